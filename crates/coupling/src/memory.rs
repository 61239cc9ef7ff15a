//! What the coupling remembers of a particle. It travels as the particle's cargo.

use bytemuck::{Pod, Zeroable, must_cast_mut};
use dem_core::Grains;
use glam::DVec3;

/// The order of the fields is part of the checkpoint format.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Memory {
    /// Zero until the particle has met the fluid.
    pub primed: f64,
    /// The last step's fluid velocity at the particle's present place.
    pub fluid_velocity_before: DVec3,
    /// Du/Dt at the particle.
    pub fluid_acceleration: DVec3,
    /// In `gns` the particle's velocity one subcycle ago; in `vans` the last step's mean drag.
    pub lagged: DVec3,
    /// `vans`: how much of the slip the particle's own force on the fluid hides.
    pub induced: DVec3,
    /// `vans`: the impulse of all but the drag so far in this step.
    pub impulse: DVec3,
    /// `vans`: the impulse of the drag so far in this step.
    pub drag_impulse: DVec3,
}

impl Memory {
    #[inline]
    pub fn of(grains: &mut Grains, index: usize) -> &mut Self {
        must_cast_mut(grains.cargo_mut(index))
    }
}
