//! The walls that a flow runs along, and the stress on them.

use std::f64::consts::TAU;

use case::schema::{Case, FaceKind, Fluid, Packing, Shape, Wave, norm};

use super::estimator::{Estimator, KARMAN};

/// From this Reynolds number on, the flow in a pipe or a channel may be turbulent.
pub(crate) const TURBULENT: f64 = 2300.0;
/// Nikuradse's k_s of a bed, in median diameters (Engelund and Hansen 1967).
const BED_ROUGHNESS: f64 = 2.5;

/// The diameters of the pipes that hold the fluid.
pub(crate) fn pipes(case: &Case) -> impl Iterator<Item = f64> {
    case.solids.iter().filter_map(|solid| match solid.shape {
        Shape::Cylinder { radius, .. } if solid.fluid_inside && solid.stops_fluid() => {
            Some(2.0 * radius)
        }
        _ => None,
    })
}

/// The narrowest way between two walls that a flow runs along, m.
pub(crate) fn passage(case: &Case) -> Option<f64> {
    let is_walled =
        |&axis: &usize| case.boundary[2 * axis..][..2].iter().any(|face| face.kind.is_no_slip());
    (0..3).filter(is_walled).map(|axis| case.domain.size[axis]).chain(pipes(case)).reduce(f64::min)
}

impl Estimator<'_> {
    /// Nikuradse's k_s of the roughest wall or bed.
    fn roughness(&self) -> f64 {
        let faces = self.case.boundary.iter().filter_map(|face| match face.kind {
            FaceKind::Wall { roughness, .. } => Some(roughness),
            _ => None,
        });
        let beds = self.case.particles.iter().filter(|group| group.packing == Packing::Settled);
        let beds = beds.map(|group| BED_ROUGHNESS * group.diameter.median_by_mass());
        faces
            .chain(beds)
            .chain(self.case.solids.iter().map(|solid| solid.roughness))
            .fold(0.0, f64::max)
    }

    /// The stress on the floor of a channel with a mean speed, laminar or by the logarithmic law.
    pub fn channel_stress(&self, fluid: &Fluid, speed: f64, depth: f64) -> f64 {
        let viscosity = fluid.kinematic_viscosity();
        let laminar = (3.0 * viscosity * speed / depth).sqrt();
        if speed * depth < 0.25 * TURBULENT * viscosity {
            return fluid.density * laminar * laminar;
        }
        let friction = (0..8).fold(speed / 20.0, |friction, _| {
            let height = self.roughness() / 30.0 + viscosity / (9.0 * friction);
            KARMAN * speed / (libm::log(depth / height) - 1.0).max(1.0)
        });
        fluid.density * friction.max(laminar).powi(2)
    }

    /// The peak stress under a wave: Stokes', or on a rough bed Soulsby's (1997).
    pub fn wave_stress(&self, fluid: &Fluid, wave: Wave) -> f64 {
        let (speed, frequency) = (norm(wave.velocity), TAU / wave.period);
        let laminar = speed * (frequency * fluid.kinematic_viscosity()).sqrt();
        let factor = 1.39 * libm::pow(self.roughness() / 30.0 * frequency / speed, 0.52);
        fluid.density * laminar.max(0.5 * factor.min(0.3) * speed * speed)
    }
}
