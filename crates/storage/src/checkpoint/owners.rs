//! Which rank wants the rows of a cell.

use grid::{Cell, CellBox};
use mpi::topology::SimpleCommunicator;

use crate::collective::all_gather;

/// The blocks of all ranks, on the grid that their edges make.
pub(super) struct Owners {
    edges: [Vec<i32>; 3],
    /// The rank and its block for each box of that grid, with x fastest.
    owners: Vec<Option<[u32; 2]>>,
}

impl Owners {
    /// Collective.
    pub fn of(world: &SimpleCommunicator, blocks: &[CellBox]) -> Self {
        let own: Vec<i32> =
            blocks.iter().flat_map(|block| [block.min, block.max]).flatten().collect();
        let (corners, counts) = all_gather(world, &own);
        let edges = [0, 1, 2].map(|axis| {
            let mut edges: Vec<i32> = corners.iter().skip(axis).step_by(3).copied().collect();
            edges.sort_unstable();
            edges.dedup();
            edges
        });
        let mut all =
            Self { owners: vec![None; edges.iter().map(|edges| edges.len() + 1).product()], edges };
        let names = (0..)
            .zip(counts)
            .flat_map(|(rank, count)| (0..count as u32 / 6).map(move |block| [rank, block]));
        for (name, &[min, max]) in names.zip(corners.as_chunks::<3>().0.as_chunks().0) {
            for place in (CellBox { min: all.place_of(min), max: all.place_of(max) }).cells() {
                let serial = all.serial(place);
                all.owners[serial] = Some(name);
            }
        }
        all
    }

    fn place_of(&self, cell: Cell) -> Cell {
        [0, 1, 2].map(|axis| self.edges[axis].partition_point(|&edge| edge <= cell[axis]) as i32)
    }

    fn serial(&self, place: Cell) -> usize {
        (0..3)
            .rev()
            .fold(0, |serial, axis| serial * (self.edges[axis].len() + 1) + place[axis] as usize)
    }

    /// The rank, and the index among its blocks.
    pub fn at(&self, cell: Cell) -> Option<[usize; 2]> {
        Some(self.owners[self.serial(self.place_of(cell))]?.map(|number| number as usize))
    }
}
