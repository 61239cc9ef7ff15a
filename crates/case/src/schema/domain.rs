//! The box, and boxes within it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::key::key;

/// The box, which starts at the origin.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Domain {
    /// Lengths in m, each a whole number of cells.
    #[schemars(transform = key().above(0))]
    pub size: [f64; 3],
    /// The edge of a cell, m. Needed with a fluid.
    #[schemars(transform = key().above(0))]
    pub cell_size: Option<f64>,
    /// m/s². Acts on particles, less buoyancy.
    #[schemars(transform = key().default(vec![0.0, 0.0, -9.81]))]
    pub gravity: [f64; 3],
    /// The sine of the bed's fall along x. It pulls each phase by its own density.
    ///
    /// In a checked case it is already part of `gravity` and of the fluid's body force.
    #[schemars(transform = key().at_least(-1).at_most(1).default(0))]
    pub slope: f64,
}

impl Domain {
    /// Cells along each axis; `[1, 1, 1]` without a cell size.
    pub fn cells(&self) -> [usize; 3] {
        self.size.map(|length| self.cell_size.map_or(1, |cell| (length / cell).round() as usize))
    }

    /// The whole box.
    pub fn region(&self) -> Region {
        Region { min: [0.0; 3], max: self.size }
    }
}

/// A box with edges along the axes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Region {
    /// The lower corner, m.
    pub min: [f64; 3],
    /// The upper corner, m.
    pub max: [f64; 3],
}

impl Region {
    /// Edge lengths, m.
    pub fn size(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.max[axis] - self.min[axis])
    }

    /// m³.
    pub fn volume(&self) -> f64 {
        self.size().iter().product()
    }

    /// Whether a point lies inside or on the surface.
    pub fn contains(&self, point: [f64; 3]) -> bool {
        (0..3).all(|axis| self.min[axis] <= point[axis] && point[axis] <= self.max[axis])
    }
}
