//! The force and the torque on a clump that the lattice does not resolve.

use std::f64::consts::PI;

use clump::Resistance;
use glam::{DMat3, DVec3};

use crate::Coupling;

/// The pitching torque over Munk's moment in potential flow: in creeping flow (Cox 1965), and at least.
const PITCHING: [f64; 2] = [1.2, 0.3];

/// A clump in a flow.
pub(crate) struct Encounter {
    /// Its principal axes.
    pub axes: DMat3,
    /// Of the real grain, and the particle's diameter over that.
    pub diameter: f64,
    pub parcel: f64,
    pub solid_fraction: f64,
    /// The drag per slip that the crowd adds to that of a sphere.
    pub crowding: f64,
    pub slip: DVec3,
    /// The fluid's spin less its own.
    pub spin: DVec3,
    pub strain: DMat3,
}

/// A steady force or torque, and the most by which it falls for each gain of velocity or spin.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pull {
    pub steady: DVec3,
    pub stiffness: f64,
}

impl Coupling {
    /// The shape's Stokes resistance, plus Hölzer and Sommerfeld's terms of inertia along each axis.
    pub(crate) fn pull_on_clump(&self, shape: &Resistance, flow: &Encounter) -> [Pull; 2] {
        let &Encounter { axes, diameter, parcel, solid_fraction, .. } = flow;
        let to_body = axes.transpose();
        let (slip, spin, strain) =
            (to_body * flow.slip, to_body * flow.spin, to_body * flow.strain * axes);
        let per_speed = self.density / self.viscosity * diameter;
        let reynolds = (1.0 - solid_fraction) * per_speed * slip.length();
        let root = reynolds.sqrt();

        let strains =
            [strain.x_axis.x, strain.y_axis.y, strain.x_axis.y, strain.y_axis.z, strain.z_axis.x];
        let mut causes = [0.0; 11];
        slip.write_to_slice(&mut causes);
        (spin * diameter).write_to_slice(&mut causes[3..]);
        causes[6..].copy_from_slice(&strains.map(|rate| rate * diameter));
        let creeping =
            shape.stokes.map(|row| row.iter().zip(causes).map(|(a, b)| a * b).sum::<f64>());
        let most =
            |first: usize| (first..first + 3).map(|row| shape.stokes[row][row]).fold(0.0, f64::max);

        let inertial = (shape.form_drag * reynolds + shape.skin_drag * root) * (PI / 8.0);
        // Ergun's two terms, for grains with this much more surface.
        let (viscous, surface) = (150.0 * solid_fraction, 1.0 / shape.sphericity);
        let crowding = flow.crowding
            * surface
            * (1.0 + (surface - 1.0) * viscous / (viscous + 1.75 * reynolds).max(1e-30));
        let scale = self.viscosity * diameter * parcel.powi(3);
        let force = Pull {
            steady: axes
                * ((DVec3::from_slice(&creeping) + inertial * slip) * scale + slip * crowding),
            stiffness: (most(0) + inertial.max_element()) * scale + crowding,
        };

        // A sphere's spin is braked as Dennis and others found, and a long shape's tumbling as its drag.
        let spinning =
            ((12.9 * (per_speed * diameter * spin.length()).sqrt() + 128.4) / (64.0 * PI)).max(1.0);
        let slenderness = 1.0 - shape.added_mass.min_element() / shape.added_mass.max_element();
        let factor = spinning.max(1.0 + slenderness * inertial.max_element() / most(0));
        let munk = (shape.added_mass * slip).cross(slip)
            * (self.density * PI / 6.0 * (diameter * parcel).powi(3));
        let pitching = (PITCHING[0] / (1.0 + 0.2 * root)).max(PITCHING[1]);
        // A parcel turns as fast as a grain.
        let torque = Pull {
            steady: axes
                * (DVec3::from_slice(&creeping[3..]) * (scale * diameter * factor)
                    + munk * pitching)
                * (parcel * parcel),
            stiffness: most(3) * scale * factor * (diameter * parcel).powi(2),
        };
        [force, torque]
    }
}
