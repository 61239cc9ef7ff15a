//! The forces that both fluid models share, in SI units.

use std::f64::consts::PI;

use lanes::{Lanes, Triple, Vector};
use lbm_core::MIN_FLUID_FRACTION;

use crate::Coupling;
use crate::batch::Grain;

/// A solid fraction within the range that the closures can take.
#[inline(always)]
pub(crate) fn bounded<L: Lanes>(solid_fraction: Vector<L>) -> Vector<L> {
    solid_fraction.max(0.0).min(1.0 - MIN_FLUID_FRACTION)
}

/// A lone grain's drag over Stokes', from Ferguson and Church's (2004) speed of natural sand.
#[inline(always)]
fn natural_sand<L: Lanes>(reynolds: Vector<L>) -> Vector<L> {
    let root = reynolds.sqrt() + (reynolds + 96.0).sqrt();
    root * root * (1.0 / 96.0)
}

#[inline(always)]
fn tanh<L: Lanes>(x: Vector<L>) -> Vector<L> {
    1.0 - 2.0 / ((x + x).exp() + 1.0)
}

impl Coupling {
    /// Weight, buoyancy and the particle's share of the body force. None has a reaction.
    #[inline(always)]
    pub(crate) fn external_force<L: Lanes>(&self, lanes: L, grain: &Grain<L>) -> Triple<L> {
        let gravity = Triple::splat(lanes, self.gravity.into());
        let body_force = Triple::splat(lanes, self.body_force.into());
        gravity.mul_add(grain.density - self.density, body_force) * grain.volume
    }

    /// The mass of fluid that moves with the particle.
    #[inline(always)]
    pub(crate) fn added_mass_of<L: Lanes>(&self, grain: &Grain<L>) -> Vector<L> {
        self.added_mass * self.units.density * grain.volume
    }

    /// Drag per slip. `size` is the particle's diameter over the Sauter mean around it. A clump
    /// gets Stokes' drag in place of the lone sphere's, for its own closure to replace.
    #[inline(always)]
    pub(crate) fn drag_per_slip<L: Lanes>(
        &self,
        grain: &Grain<L>,
        slip: Triple<L>,
        solid_fraction: Vector<L>,
        size: Option<Vector<L>>,
    ) -> Vector<L> {
        let per_speed = self.density / self.viscosity * grain.diameter;
        let reynolds = (1.0 - solid_fraction) * per_speed * slip.length();
        let stokes = grain.in_all(3.0 * PI * self.viscosity * grain.diameter);
        let mut factor = self.drag.factors_in_mixture(reynolds, solid_fraction, size);
        if grain.is_sand.is_some() || grain.is_clump.is_some() {
            // What the crowd adds stays that of spheres.
            let sphere = self.drag.factors(reynolds, reynolds.constant(0.0));
            if let Some(is_sand) = grain.is_sand {
                factor += is_sand.select(natural_sand(reynolds) - sphere, 0.0);
            }
            if let Some(is_clump) = grain.is_clump {
                factor += is_clump.select(1.0 - sphere, 0.0);
            }
        }
        stokes * factor
    }

    /// Loth's (2008) lift on a sphere that spins against the fluid around it.
    #[inline(always)]
    pub(crate) fn magnus_lift<L: Lanes>(
        &self,
        grain: &Grain<L>,
        slip: Triple<L>,
        spin: Triple<L>,
    ) -> Triple<L> {
        let speed = slip.length();
        let reynolds = self.density / self.viscosity * grain.diameter * speed;
        let ratio = spin.length() * grain.diameter / speed.max(1e-100);
        let loss = (0.825 + 0.15 * tanh(0.28 * (ratio - 2.0))) * tanh(0.18 * reynolds.sqrt());
        slip.cross(spin) * (0.75 * self.density * grain.volume * (1.0 - loss))
    }

    #[inline(always)]
    pub(crate) fn lift_on<L: Lanes>(
        &self,
        grain: &Grain<L>,
        slip: Triple<L>,
        vorticity: Triple<L>,
    ) -> Triple<L> {
        let lift = self.lift.force(slip, vorticity, grain.diameter, self.density, self.viscosity);
        lift * grain.in_all(grain.diameter.constant(1.0))
    }

    /// Torque per angular velocity against the fluid's: Kirchhoff's πμd³, and beyond a Reynolds
    /// number of 32 the fit of Dennis, Singh and Ingham (1980).
    #[inline(always)]
    pub(crate) fn torque_per_spin<L: Lanes>(
        &self,
        grain: &Grain<L>,
        relative_spin: Triple<L>,
    ) -> Vector<L> {
        let square = grain.diameter * grain.diameter;
        let reynolds = self.density / self.viscosity * square * relative_spin.length();
        let one = self.viscosity
            * square
            * grain.diameter
            * ((12.9 * reynolds.sqrt() + 128.4) * (1.0 / 64.0)).max(PI);
        // A parcel's spin dies away as fast as a grain's.
        match grain.parcel {
            Some(parcel) => grain.in_all(one) * (parcel * parcel),
            None => one,
        }
    }
}
