//! The signs that a run has gone wrong.

use std::fmt;

use lanes::{Lanes, Vector};

const MAX_SPEED: f64 = 0.5;
const MIN_DENSITY: f64 = 0.3;
const MAX_DENSITY: f64 = 3.0;

/// Why a cell's state can no longer be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instability {
    /// The density or the velocity is infinite or not a number.
    NotFinite,
    /// The superficial speed has reached half a cell a step.
    TooFast,
    /// The density is outside 0.3 to 3.
    DensityOutOfRange,
}

impl fmt::Display for Instability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotFinite => "the fluid's state is no longer finite",
            Self::TooFast => "the fluid moves more than half a cell in a step",
            Self::DensityOutOfRange => "the pressure is beyond what the lattice can carry",
        })
    }
}

/// What a collision tells of its cells' health.
#[derive(Clone, Copy)]
pub(crate) struct Vitals<L: Lanes> {
    pub density_deviation: Vector<L>,
    pub speed_squared: Vector<L>,
}

impl<L: Lanes> Vitals<L> {
    /// One bit for each lane that is out of range. NaN fails every comparison.
    #[inline(always)]
    pub fn unstable_lanes(self) -> u32 {
        let sound = self.speed_squared.lt(MAX_SPEED * MAX_SPEED)
            & self.density_deviation.gt(MIN_DENSITY - 1.0)
            & self.density_deviation.lt(MAX_DENSITY - 1.0);
        !sound.bits() & ((1 << L::WIDTH) - 1)
    }

    /// What is wrong in one of the unstable lanes.
    #[inline(always)]
    pub fn cause(self, lane: usize) -> Instability {
        let speed_squared = self.speed_squared.to_array()[lane];
        if !(speed_squared + self.density_deviation.to_array()[lane]).is_finite() {
            Instability::NotFinite
        } else if speed_squared >= MAX_SPEED * MAX_SPEED {
            Instability::TooFast
        } else {
            Instability::DensityOutOfRange
        }
    }
}
