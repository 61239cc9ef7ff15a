//! The box, and boxes within it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ZERO;
use super::key::key;

/// The box.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Domain {
    /// Lengths in m, each a whole number of cells.
    #[schemars(transform = key().above(0))]
    pub size: [f64; 3],
    /// The lower corner, m. All positions, in and out, are in its frame.
    ///
    /// A checked case counts its positions from this corner, and the output adds it again.
    #[schemars(transform = key().default(ZERO))]
    pub origin: [f64; 3],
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

    /// A position of a checked case, in the frame that the user has stated.
    pub fn stated(&self, position: impl Into<[f64; 3]>) -> [f64; 3] {
        let position = position.into();
        [0, 1, 2].map(|axis| position[axis] + self.origin[axis])
    }

    /// The whole box, in that frame.
    pub fn stated_region(&self) -> Region {
        Region { min: self.origin, max: self.stated(self.size) }
    }
}

/// A box with edges along the axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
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

    /// What it has in common with another.
    pub fn intersection(&self, other: &Self) -> Self {
        Self {
            min: [0, 1, 2].map(|axis| self.min[axis].max(other.min[axis])),
            max: [0, 1, 2].map(|axis| self.max[axis].min(other.max[axis])),
        }
    }

    /// Whether a point lies inside or on the surface.
    pub fn contains(&self, point: [f64; 3]) -> bool {
        (0..3).all(|axis| self.min[axis] <= point[axis] && point[axis] <= self.max[axis])
    }
}

impl std::fmt::Display for Region {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [min, max] = [self.min, self.max].map(crate::text::triple);
        write!(out, "{min} to {max} m")
    }
}
