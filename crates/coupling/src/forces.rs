//! The forces that both fluid models share, in SI units.

use std::f64::consts::PI;

use dem_core::{Grains, sphere_volume};
use glam::DVec3;
use lbm_core::MIN_FLUID_FRACTION;

use crate::Coupling;

/// What the closures need to know of a particle.
pub(crate) struct Grain {
    pub diameter: f64,
    pub volume: f64,
    pub density: f64,
    pub velocity: DVec3,
}

impl Grain {
    #[inline(always)]
    pub fn of(grains: &Grains, index: usize) -> Self {
        let motion = &grains.motion()[index];
        let diameter = 2.0 * motion.radius();
        Self {
            diameter,
            volume: sphere_volume(diameter),
            density: grains.traits()[index].density,
            velocity: motion.velocity(),
        }
    }
}

/// A solid fraction within the range that the closures can take.
#[inline(always)]
pub(crate) fn bounded(solid_fraction: f64) -> f64 {
    solid_fraction.clamp(0.0, 1.0 - MIN_FLUID_FRACTION)
}

impl Coupling {
    /// Weight, buoyancy and the particle's share of the body force. None has a reaction.
    #[inline(always)]
    pub(crate) fn external_force(&self, grain: &Grain) -> DVec3 {
        ((grain.density - self.units.density) * self.gravity + self.body_force) * grain.volume
    }

    /// The mass of fluid that moves with the particle.
    #[inline(always)]
    pub(crate) fn added_mass_of(&self, grain: &Grain) -> f64 {
        self.added_mass * self.units.density * grain.volume
    }

    /// Drag per slip. `size` is the particle's diameter over the Sauter mean around it.
    #[inline(always)]
    pub(crate) fn drag_per_slip(
        &self,
        grain: &Grain,
        slip: DVec3,
        solid_fraction: f64,
        size: Option<f64>,
    ) -> f64 {
        let reynolds = (1.0 - solid_fraction) * self.units.density * grain.diameter * slip.length()
            / self.viscosity;
        let factor = match size {
            None => self.drag.factor(reynolds, solid_fraction),
            Some(size) => self.drag.factor_in_mixture(reynolds, solid_fraction, size),
        };
        3.0 * PI * self.viscosity * grain.diameter * factor
    }

    #[inline(always)]
    pub(crate) fn lift_on(&self, grain: &Grain, slip: DVec3, vorticity: DVec3) -> DVec3 {
        self.lift.force(slip, vorticity, grain.diameter, (self.units.density, self.viscosity))
    }

    /// Torque per angular velocity against the fluid's: Kirchhoff's πμd³, and beyond a Reynolds
    /// number of 32 the fit of Dennis, Singh and Ingham (1980).
    #[inline(always)]
    pub(crate) fn torque_per_spin(&self, grain: &Grain, relative_spin: DVec3) -> f64 {
        let area = grain.diameter * grain.diameter;
        let reynolds = self.units.density * area * relative_spin.length() / self.viscosity;
        self.viscosity * area * grain.diameter * ((12.9 * reynolds.sqrt() + 128.4) / 64.0).max(PI)
    }
}
