//! What the series notes for the watchers while it sums over the cells.

use coupling::CellSample;
use glam::DVec3;
use grid::Cell;

/// The greatest value so far. Of cells that tie it has the least, whatever their order.
#[derive(Clone, Copy, Default)]
pub(super) struct Peak {
    pub value: f64,
    pub cell: Cell,
}

impl Peak {
    fn note(&mut self, cell: Cell, value: f64) {
        if value > self.value || value == self.value && cell < self.cell {
            *self = Self { value, cell };
        }
    }
}

#[derive(Default)]
pub(crate) struct Peaks {
    pub(super) speed_squared: Peak,
    pub(super) solid_fraction: Peak,
    /// Of the cells of all ranks, as is the next.
    pub mean_flux: DVec3,
    /// The volume that the fluid has lost by being compressed, in cells.
    pub compressed_cells: f64,
}

impl Peaks {
    pub fn note(&mut self, cell: Cell, sample: &CellSample) {
        self.speed_squared.note(cell, sample.velocity.length_squared());
        self.solid_fraction.note(cell, sample.solid_fraction - sample.resolved_fraction);
    }
}
