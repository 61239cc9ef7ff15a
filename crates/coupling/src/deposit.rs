//! What particles have spread onto the cells.

use grid::{CellBox, Field};
use lanes::Quad;

/// A field that is zero wherever no particle has been, so that work on it can skip the rest.
#[derive(Clone, Debug)]
pub struct Deposit {
    /// Four quantities in each cell, in lattice units.
    pub field: Field<Quad>,
    /// The field is zero outside this box.
    pub occupied: CellBox,
}

impl Deposit {
    pub(crate) fn new(cells: CellBox) -> Self {
        Self { field: Field::new(cells, [0.0; 4]), occupied: CellBox::EMPTY }
    }

    pub(crate) fn clear(&mut self) {
        self.field.fill(std::mem::take(&mut self.occupied), [0.0; 4]);
    }

    /// Adds `sign` times `other`, which is exact for deposits of one quantum.
    pub(crate) fn add(&mut self, other: &Self, sign: f64) {
        let length = other.occupied.size()[0];
        for first in other.occupied.rows() {
            let sums = self.field.row_mut(first, length).as_flattened_mut();
            for (sum, term) in sums.iter_mut().zip(other.field.row(first, length).as_flattened()) {
                *sum += sign * term;
            }
        }
        self.occupied = self.occupied.hull(other.occupied);
    }
}
