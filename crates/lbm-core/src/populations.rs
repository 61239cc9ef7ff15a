//! One copy of a block's populations, streamed in place.
//!
//! Each direction has an array over the block's cells, with x running fastest and no gap between
//! rows. A collision writes each population into the slot of its opposite. Streaming then moves
//! nothing: it changes where each direction's array is taken to begin, back and forth between two
//! places (the AA pattern).
//!
//! There are no ghost cells. A population that leaves the block lands in a margin, or in the slot
//! of one that has yet to enter at the other side. So all that leaves must be read before
//! anything that enters is written.

use std::array::from_fn;

use bytemuck::{cast_slice, cast_slice_mut};
use grid::{Cell, CellBox};
use memmap2::MmapMut;

use crate::chunk::CHUNK;
use crate::stencil::{DIRECTIONS, VELOCITIES, opposite};

/// Values in a cache line and in a small page.
const LINE: usize = 8;
const PAGE: usize = 512;
/// Each array begins this much later in its page than the one before, so that the 19 streams
/// fall into different cache sets.
const STAGGER: usize = 3 * LINE;

/// The order of a block's cells in memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Numbering {
    pub cells: CellBox,
    size: [usize; 3],
}

impl Numbering {
    pub fn new(cells: CellBox) -> Self {
        assert!(u32::try_from(cells.count()).is_ok(), "{cells:?} is too large for one block");
        Self { cells, size: cells.size() }
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.size[0] * self.size[1] * self.size[2]
    }

    #[inline]
    pub fn index(&self, cell: Cell) -> usize {
        assert!(self.cells.contains(cell), "{cell:?} is outside the block {:?}", self.cells);
        let local = |a: usize| (cell[a] - self.cells.min[a]) as usize;
        local(0) + self.size[0] * (local(1) + self.size[1] * local(2))
    }

    #[inline]
    pub fn cell(&self, index: usize) -> Cell {
        let [nx, ny, _] = self.size;
        let local = [index % nx, index / nx % ny, index / nx / ny];
        from_fn(|a| self.cells.min[a] + local[a] as i32)
    }

    pub fn indices(&self, region: CellBox) -> Vec<u32> {
        region.cells().map(|cell| self.index(cell) as u32).collect()
    }

    fn offset(&self, [x, y, z]: [i32; 3]) -> isize {
        x as isize + self.size[0] as isize * (y as isize + self.size[1] as isize * z as isize)
    }
}

/// The populations, less their weights.
pub(crate) struct Populations {
    memory: MmapMut,
    /// The distance between two arrays.
    stride: usize,
    /// The cells, and room for a chunk that begins at the last.
    length: usize,
    /// Where each direction begins now.
    begin: [usize; DIRECTIONS],
    /// Where each direction began before the last step, and will after the next.
    other_begin: [usize; DIRECTIONS],
}

impl Populations {
    /// A fluid at rest.
    pub fn new(numbering: &Numbering) -> Self {
        let length = numbering.count() + CHUNK;
        let margin = (numbering.offset([1, 1, 1]) as usize).next_multiple_of(LINE);
        let stride = (length + 2 * margin).next_multiple_of(PAGE) + STAGGER;
        let memory = MmapMut::map_anon(DIRECTIONS * stride * size_of::<f64>())
            .expect("there is memory for the block's populations");
        // Huge pages only save time, so a refusal does not matter.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);

        let begin: [usize; DIRECTIONS] = from_fn(|q| q * stride + margin);
        let other_begin =
            from_fn(|q| begin[opposite(q)].wrapping_add_signed(-numbering.offset(VELOCITIES[q])));
        Self { memory, stride, length, begin, other_begin }
    }

    /// Direction `q` of every cell, streamed and ready to collide.
    #[inline(always)]
    pub fn streamed(&self, q: usize) -> &[f64] {
        &cast_slice(&self.memory)[self.begin[q]..][..self.length]
    }

    #[inline(always)]
    pub fn streamed_mut(&mut self, q: usize) -> &mut [f64] {
        &mut cast_slice_mut(&mut self.memory)[self.begin[q]..][..self.length]
    }

    /// Direction `q` as it left each cell in the last collision, until arrivals overwrite it.
    #[inline(always)]
    pub fn collided(&self, q: usize) -> &[f64] {
        &cast_slice(&self.memory)[self.other_begin[opposite(q)]..][..self.length]
    }

    /// [`Self::streamed_mut`] for all directions at once.
    pub fn all_mut(&mut self) -> [&mut [f64]; DIRECTIONS] {
        let mut directions: [&mut [f64]; DIRECTIONS] = Default::default();
        let swapped = self.begin[1] >= 2 * self.stride;
        let arrays = cast_slice_mut(&mut self.memory).chunks_exact_mut(self.stride);
        for (number, array) in arrays.enumerate() {
            let q = if swapped { opposite(number) } else { number };
            directions[q] = &mut array[self.begin[q] - number * self.stride..][..self.length];
        }
        directions
    }

    /// Streams, once every cell has collided into its opposite slots.
    pub fn stream(&mut self) {
        std::mem::swap(&mut self.begin, &mut self.other_begin);
    }

    #[inline]
    pub fn of_cell(&self, index: usize) -> [f64; DIRECTIONS] {
        let values: &[f64] = cast_slice(&self.memory);
        from_fn(|q| values[self.begin[q] + index])
    }

    #[inline]
    pub fn set_cell(&mut self, index: usize, populations: [f64; DIRECTIONS]) {
        let values: &mut [f64] = cast_slice_mut(&mut self.memory);
        for q in 0..DIRECTIONS {
            values[self.begin[q] + index] = populations[q];
        }
    }
}
