//! The momentum and density of a region's cells, for the caller.

use grid::{CellBox, Field};
use lanes::{Kernel, Lanes, Vector};

use crate::chunk::CHUNK;
use crate::collision::Moments;
use crate::populations::{Numbering, Populations};
use crate::prefetch::prefetch;
use crate::solids::SolidCells;
use crate::stencil::DIRECTIONS;

pub(crate) struct MomentsKernel<'a> {
    pub populations: &'a Populations,
    pub numbering: &'a Numbering,
    pub solid: &'a SolidCells,
    /// Cells that both the block and the field have.
    pub region: CellBox,
    pub into: &'a mut Field<[f64; 4]>,
}

impl Kernel for MomentsKernel<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let length = self.region.size()[0];
        let count = self.populations.streamed(0).len();
        let mut directions: [&[f64]; DIRECTIONS] = Default::default();
        for q in 0..DIRECTIONS {
            directions[q] = &self.populations.streamed(q)[..count];
        }
        for first_cell in self.region.rows() {
            let first = self.numbering.index(first_cell);
            let row = self.into.row_mut(first_cell, length);
            for (number, quads) in row.chunks_mut(L::WIDTH).enumerate() {
                let at = first + number * L::WIDTH;
                // One check serves all directions, because they are known to be equally long.
                assert!(at < count && count - at >= L::WIDTH);
                let mut f = [Vector::splat(lanes, 0.0); DIRECTIONS];
                for q in 0..DIRECTIONS {
                    f[q] = Vector::load(lanes, &directions[q][at..]);
                    prefetch(directions[q], at + CHUNK);
                }
                let Moments { momentum: [x, y, z], density_deviation, .. } = Moments::of(&f);
                Vector::scatter([x, y, z, density_deviation], |lane, quad| {
                    if let Some(slot) = quads.get_mut(lane) {
                        *slot = quad;
                    }
                });
            }
            if self.solid.any() {
                for (x, quad) in row.iter_mut().enumerate() {
                    if self.solid.contains(first + x) {
                        *quad = [0.0; 4];
                    }
                }
            }
        }
    }
}
