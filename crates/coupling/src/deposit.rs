//! What particles have spread onto the cells.

use grid::{CellBox, Field};
use lanes::{Lanes, Quad, Triple};

use crate::{Coupling, GHOST_LAYERS};

/// A field that is zero wherever no particle has been, so that work on it can skip the rest.
#[derive(Clone, Debug)]
pub struct Deposit {
    /// Four quantities in each cell, in lattice units.
    pub field: Field<Quad>,
    /// The field is zero outside this box.
    pub occupied: CellBox,
}

impl Deposit {
    /// One without cells.
    pub fn none() -> Self {
        Self::around(CellBox::EMPTY)
    }

    /// Zero in a block's `cells` and in its ghost layers.
    pub(crate) fn around(cells: CellBox) -> Self {
        Self { field: Field::new(cells.grown(GHOST_LAYERS), [0.0; 4]), occupied: CellBox::EMPTY }
    }

    pub(crate) fn clear_outside(&mut self, cells: CellBox) {
        for cell in self.occupied.cells().filter(|&cell| !cells.contains(cell)) {
            self.field[cell] = [0.0; 4];
        }
        self.occupied = self.occupied.intersection(cells);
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

/// Keeps sums exact up to a volume flux of ½ and a solid fraction of 4 in a cell.
pub(crate) const FLUX_ROUNDER: Quad = [0.375, 0.375, 0.375, 3.0];

/// From a particle's force and volume to what it deposits.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    per_force: f64,
    pub per_volume: f64,
    /// For a force and a volume.
    pub rounder: Quad,
}

impl Scale {
    pub fn new(coupling: &Coupling) -> Self {
        // Sums stay exact up to a force of ½ and a solid fraction of 4 in a cell, and for
        // particles much heavier than the fluid up to a force that much larger.
        let heaviness = (coupling.heaviest_density / coupling.units.density / 16.0) as u32;
        let force = 0.375 * f64::from(heaviness.min(1 << 30).next_power_of_two());
        // The force of one update falls as a step is cut into more of them.
        let force = force / f64::from(1 << coupling.lattice_steps.min(16).ilog2());
        Self {
            per_force: 1.0 / coupling.units.force(),
            per_volume: 1.0 / coupling.units.volume(),
            rounder: [force, force, force, 3.0],
        }
    }

    /// For a force and a drag per flux. That is far from 1 in stiff beds, so its quanta are coarser.
    pub fn load_rounder(&self) -> Quad {
        let [x, y, z, _] = self.rounder;
        [x, y, z, 1.5 * f64::from(1 << 20)]
    }

    #[inline(always)]
    pub fn reaction<L: Lanes>(&self, force: Triple<L>) -> Triple<L> {
        force * -self.per_force
    }
}
