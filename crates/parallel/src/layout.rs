//! The division of the domain into blocks, and of the blocks among ranks.

use std::array::from_fn;
use std::ops::Range;

use grid::{Cell, CellBox};

use crate::balance::{even_starts, heaviest};
use crate::curve::hilbert_distance;

/// A grid of blocks. Blocks are numbered along Hilbert's curve, and each rank owns a stretch of it.
#[derive(Clone, Debug)]
pub struct Layout {
    cells: [usize; 3],
    periodic: [bool; 3],
    counts: [usize; 3],
    /// Each block's place in the grid, with x running fastest.
    place_of_block: Vec<u32>,
    block_at_place: Vec<u32>,
    /// Each rank's first block, and then the number of blocks.
    starts: Vec<usize>,
}

/// A block's neighbour: another block, or a periodic image of any block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// The neighbour's number.
    pub block: usize,
    /// How many lengths of the domain the image is moved by.
    pub image: [i32; 3],
    /// The same in cells: added to the neighbour's coordinates to get this block's.
    pub shift: Cell,
    /// The neighbour's cells, in this block's coordinates.
    pub cells: CellBox,
}

impl Layout {
    /// `counts` blocks along the axes, dealt evenly to `ranks`.
    ///
    /// # Panics
    /// If a block would have no cell or a rank no block.
    pub fn new(cells: [usize; 3], periodic: [bool; 3], counts: [usize; 3], ranks: usize) -> Self {
        let blocks: usize = counts.iter().product();
        assert!(ranks <= blocks && (0..3).all(|axis| counts[axis] <= cells[axis]));
        let bits = counts.iter().map(|count| count.next_power_of_two().ilog2()).max().unwrap_or(0);
        let mut place_of_block: Vec<u32> = (0..blocks as u32).collect();
        place_of_block.sort_by_cached_key(|&place| {
            hilbert_distance(unravel(place, counts).map(|n| n as u32), bits)
        });
        let mut block_at_place = vec![0; blocks];
        for (block, &place) in place_of_block.iter().enumerate() {
            block_at_place[place as usize] = block as u32;
        }
        let starts = (0..=ranks).map(|rank| rank * blocks / ranks).collect();
        Self { cells, periodic, counts, place_of_block, block_at_place, starts }
    }

    /// The domain's cells along each axis.
    pub fn cells(&self) -> [usize; 3] {
        self.cells
    }

    /// Blocks along each axis.
    pub fn counts(&self) -> [usize; 3] {
        self.counts
    }

    /// The numbers of a rank's blocks.
    pub fn blocks_of(&self, rank: usize) -> Range<usize> {
        self.starts[rank]..self.starts[rank + 1]
    }

    /// The rank that owns a block.
    pub fn owner(&self, block: usize) -> usize {
        self.starts.partition_point(|&start| start <= block) - 1
    }

    /// A block's cells.
    pub fn cells_of(&self, block: usize) -> CellBox {
        self.cells_at(unravel(self.place_of_block[block], self.counts))
    }

    /// All neighbours that a block would meet if it grew by `reach` cells along the axes.
    pub fn links(&self, block: usize, reach: [i32; 3]) -> Vec<Link> {
        let home = unravel(self.place_of_block[block], self.counts);
        let mut around = CellBox::of_cell(home);
        for axis in 0..3 {
            let exists =
                |place: i32| self.periodic[axis] || (0..self.counts[axis] as i32).contains(&place);
            let edge = |place: i32| self.edge(axis, place);
            while exists(around.min[axis] - 1)
                && edge(home[axis]) - edge(around.min[axis]) < reach[axis]
            {
                around.min[axis] -= 1;
            }
            while exists(around.max[axis])
                && edge(around.max[axis]) - edge(home[axis] + 1) < reach[axis]
            {
                around.max[axis] += 1;
            }
        }
        let link = |place: Cell| {
            let [x, y, z] = from_fn(|a| place[a].rem_euclid(self.counts[a] as i32) as usize);
            let image: [i32; 3] = from_fn(|a| place[a].div_euclid(self.counts[a] as i32));
            Link {
                block: self.block_at_place[(z * self.counts[1] + y) * self.counts[0] + x] as usize,
                image,
                shift: from_fn(|a| image[a] * self.cells[a] as i32),
                cells: self.cells_at(place),
            }
        };
        around.cells().filter(|&place| place != home).map(link).collect()
    }

    /// The busiest rank's work over the mean, given each block's.
    pub fn imbalance(&self, weights: &[u64]) -> f64 {
        (heaviest(weights, &self.starts) * (self.starts.len() as u64 - 1)) as f64
            / weights.iter().sum::<u64>() as f64
    }

    /// Deals the blocks anew by their work, if that relieves the busiest rank by a twentieth.
    pub fn rebalance(&mut self, weights: &[u64]) -> bool {
        let starts = even_starts(weights, self.starts.len() - 1);
        let is_worth_it = 20 * heaviest(weights, &starts) < 19 * heaviest(weights, &self.starts);
        if is_worth_it {
            self.starts = starts;
        }
        is_worth_it
    }

    /// The most hops between neighbours that news needs to reach every rank.
    pub fn diameter(&self) -> usize {
        let ranks = self.starts.len() - 1;
        let hops = self.counts.map(|count| count - 1);
        // The populations go along two axes at a time.
        hops.into_iter().fold(hops.iter().sum::<usize>().div_ceil(2), usize::max).min(ranks - 1)
    }

    /// The first cell of the blocks at `place` along `axis`, which may lie in a periodic image.
    fn edge(&self, axis: usize, place: i32) -> i32 {
        (i64::from(place) * self.cells[axis] as i64).div_euclid(self.counts[axis] as i64) as i32
    }

    fn cells_at(&self, place: Cell) -> CellBox {
        CellBox {
            min: from_fn(|a| self.edge(a, place[a])),
            max: from_fn(|a| self.edge(a, place[a] + 1)),
        }
    }
}

fn unravel(place: u32, [nx, ny, _]: [usize; 3]) -> Cell {
    let place = place as usize;
    [place % nx, place / nx % ny, place / (nx * ny)].map(|n| n as i32)
}

/// Blocks along each axis that give `workers` the least work each, halos included, or `None` if
/// there are fewer cells than workers. Along a `layered` axis the work lies in so many cells at one
/// end, so a cut across it relieves the busiest block only once it goes through those.
pub fn choose_block_counts(
    cells: [usize; 3],
    workers: usize,
    halo: f64,
    layered: Option<(usize, f64)>,
) -> Option<[usize; 3]> {
    let cost = |counts: [usize; 3]| {
        let side = |axis: usize| {
            let depth =
                layered.filter(|layer| layer.0 == axis).map_or(f64::INFINITY, |layer| layer.1);
            let length = (cells[axis] as f64 / counts[axis] as f64).min(depth);
            // Rows along x are the ones that vectors run along, so a tie goes to keeping them long.
            length.ceil() + halo * (2.02 - 0.01 * axis as f64)
        };
        side(0) * side(1) * side(2) * counts.iter().product::<usize>().div_ceil(workers) as f64
    };
    let most = 2 * workers;
    let mut best: Option<(f64, [usize; 3])> = None;
    for x in 1..=cells[0].min(most) {
        for y in 1..=cells[1].min(most / x) {
            for z in
                workers.div_ceil(x * y)..=cells[2].min(most / (x * y)).max(workers.div_ceil(x * y))
            {
                if z <= cells[2] && best.is_none_or(|(least, _)| cost([x, y, z]) < least) {
                    best = Some((cost([x, y, z]), [x, y, z]));
                }
            }
        }
    }
    best.map(|(_, counts)| counts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uneven_blocks_cover_every_cell_once() {
        let layout = Layout::new([7, 5, 4], [false; 3], [3, 2, 3], 5);
        for cell in CellBox::from_size([7, 5, 4]).cells() {
            assert_eq!((0..18).filter(|&block| layout.cells_of(block).contains(cell)).count(), 1);
        }
        assert!((0..5).all(|rank| layout.blocks_of(rank).all(|block| layout.owner(block) == rank)));
    }

    #[test]
    fn every_link_has_its_reverse() {
        let layout = Layout::new([7, 1, 9], [true, true, false], [3, 1, 4], 1);
        for block in 0..12 {
            for link in layout.links(block, [5; 3]) {
                let reverse = link.image.map(|n| -n);
                let back = layout.links(link.block, [5; 3]);
                assert!(back.iter().any(|back| back.block == block && back.image == reverse));
                assert_eq!(layout.cells_of(link.block).shifted(link.shift), link.cells);
            }
        }
    }

    #[test]
    fn a_bed_is_cut_into_columns_and_a_cube_into_cubes() {
        assert_eq!(choose_block_counts([64; 3], 8, 2.0, None), Some([2, 2, 2]));
        assert_eq!(choose_block_counts([64; 3], 16, 2.0, Some((2, 16.0))), Some([4, 4, 1]));
        assert_eq!(
            choose_block_counts([128, 128, 512], 4096, 2.0, Some((2, 512.0))).map(|n| n[2] >= 32),
            Some(true)
        );
        assert_eq!(choose_block_counts([2, 2, 1], 5, 2.0, None), None);
    }
}
