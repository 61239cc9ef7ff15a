//! The fluid's force and torque on a solid.

use std::array::from_fn;
use std::ops::AddAssign;

use bytemuck::{Pod, Zeroable};

/// Fixed-point steps in one lattice unit.
const SCALE: f64 = (1u128 << 64) as f64;
const HALF_SCALE: f64 = (1u64 << 32) as f64;

/// A force and a torque in fixed point, so that their sum over blocks does not depend on its
/// order. It is plain bytes, to be sent between ranks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Load {
    force: [i128; 3],
    /// About the domain's origin.
    torque: [i128; 3],
}

impl Load {
    pub(crate) fn at(point: [f64; 3], force: [f64; 3]) -> Self {
        // Two conversions to 64 bits take a fraction of the time of one to 128.
        let fixed = |value: f64| {
            let high = (value * HALF_SCALE) as i64;
            (i128::from(high) << 32)
                + i128::from(((value * HALF_SCALE - high as f64) * HALF_SCALE) as i64)
        };
        Self { force: force.map(fixed), torque: cross(point, force).map(fixed) }
    }

    /// The force, with the pressure counted from that at ρ = 1.
    pub fn force(&self) -> [f64; 3] {
        self.force.map(|steps| steps as f64 / SCALE)
    }

    /// The torque about `point`, which is given in cell sizes from the domain's origin.
    pub fn torque_about(&self, point: [f64; 3]) -> [f64; 3] {
        let of_force = cross(point, self.force());
        from_fn(|a| self.torque[a] as f64 / SCALE - of_force[a])
    }
}

impl AddAssign for Load {
    fn add_assign(&mut self, other: Self) {
        // Only the loads of an unstable run are large enough to wrap.
        for a in 0..3 {
            self.force[a] = self.force[a].wrapping_add(other.force[a]);
            self.torque[a] = self.torque[a].wrapping_add(other.torque[a]);
        }
    }
}

fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
