//! The one pass over a block that collides and streams.

use std::marker::PhantomData;
use std::mem::take;

use lanes::{Isa, Kernel, Lanes, MAX_WIDTH, Vector};
use rayon::prelude::*;

use crate::collision::{Collision, Gns, Vans};
use crate::medium::{LocalTable, MediumRows};
use crate::populations::{Numbering, Populations};
use crate::solids::SolidCells;
use crate::stencil::{DIRECTIONS, opposite};
use crate::{Instability, Medium, Model, Setup};

/// The cells that are worked on together: one word of [`SolidCells`]. Chunks run on across the
/// ends of rows, so that short rows fill the vectors too.
pub(crate) const CHUNK: usize = u64::BITS as usize;

/// Fewer cells than this are not worth another thread's while.
const MIN_SLAB: usize = 128 * CHUNK;

/// The number of the first unstable cell, and what is wrong with it.
type Finding = Option<(usize, Instability)>;

/// What the pass reads.
pub(crate) struct Sweep<'a> {
    pub isa: Isa,
    pub setup: &'a Setup,
    pub numbering: &'a Numbering,
    pub solid: &'a SolidCells,
    pub medium: Option<Medium<'a>>,
}

impl Sweep<'_> {
    pub fn collide_and_stream(&self, populations: &mut Populations) -> Finding {
        let count = self.numbering.count().next_multiple_of(MAX_WIDTH);
        let mut rest = Slab { first: 0, count, directions: populations.all_mut() };
        let threads = if count < 2 * MIN_SLAB { 1 } else { rayon::current_num_threads() };
        let finding = if threads == 1 {
            self.collide(rest)
        } else {
            let size = count.div_ceil(4 * threads).max(MIN_SLAB).next_multiple_of(CHUNK);
            let slabs: Vec<_> = (0..count.div_ceil(size)).map(|_| rest.split_off(size)).collect();
            let findings = slabs.into_par_iter().filter_map(|slab| self.collide(slab));
            findings.min_by_key(|&(index, _)| index)
        };
        populations.stream();
        finding
    }

    fn collide(&self, slab: Slab) -> Finding {
        match self.setup.model {
            Model::Gns => self.isa.run(SlabKernel(self, slab, PhantomData::<Gns>)),
            Model::Vans => self.isa.run(SlabKernel(self, slab, PhantomData::<Vans>)),
        }
    }
}

/// The populations of `count` consecutive cells. No other cell reads or writes their slots.
struct Slab<'a> {
    first: usize,
    count: usize,
    directions: [&'a mut [f64]; DIRECTIONS],
}

impl Slab<'_> {
    /// Takes away the first `count` cells, or all that are left.
    fn split_off(&mut self, count: usize) -> Self {
        let count = count.min(self.count);
        let mut head = Self { first: self.first, count, directions: Default::default() };
        for q in 0..DIRECTIONS {
            (head.directions[q], self.directions[q]) =
                take(&mut self.directions[q]).split_at_mut(count);
        }
        self.first += count;
        self.count -= count;
        head
    }

    /// Puts the marked cells of a chunk at rest, so that what streams into a solid dies there.
    #[inline(always)]
    fn clear(&mut self, chunk: usize, cells: u64) {
        for (group, marks) in cells.to_le_bytes().into_iter().enumerate() {
            // Groups that are all solid do not collide.
            if marks != 0 && marks != u8::MAX {
                let mut kept = [0; MAX_WIDTH];
                for lane in 0..MAX_WIDTH {
                    kept[lane] = u64::from(marks >> lane & 1).wrapping_sub(1);
                }
                for direction in &mut self.directions {
                    let values = &mut direction[chunk + group * MAX_WIDTH..][..MAX_WIDTH];
                    for lane in 0..MAX_WIDTH {
                        values[lane] = f64::from_bits(values[lane].to_bits() & kept[lane]);
                    }
                }
            }
        }
    }
}

struct SlabKernel<'a, C>(&'a Sweep<'a>, Slab<'a>, PhantomData<C>);

impl<C: Collision> Kernel for SlabKernel<'_, C> {
    type Output = Finding;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Finding {
        let Self(&Sweep { setup, numbering, solid, medium, .. }, mut slab, _) = self;
        let clear_fluid = LocalTable::clear_fluid(lanes, setup);
        let mut suspension = LocalTable::clear_fluid(lanes, setup);
        let mut rows = MediumRows::ZERO;
        let mut finding = None;

        for chunk in (0..slab.count).step_by(CHUNK) {
            let first = slab.first + chunk;
            let solid = solid.chunk(first);
            if solid == u64::MAX {
                continue;
            } else if solid != 0 {
                slab.clear(chunk, solid);
            }
            let occupied = match &medium {
                Some(medium) => {
                    suspension.read(lanes, setup, medium, &mut rows, (numbering, first))
                }
                None => false,
            };
            let table = if occupied { &suspension } else { &clear_fluid };

            for at in (0..CHUNK).step_by(L::WIDTH) {
                if (solid >> (at - at % MAX_WIDTH)) as u8 == u8::MAX {
                    continue;
                }
                let mut f = [Vector::splat(lanes, 0.0); DIRECTIONS];
                for q in 0..DIRECTIONS {
                    f[q] = Vector::load(lanes, &slab.directions[q][chunk + at..]);
                }
                let vitals = C::collide(&mut f, table.load(lanes, at), setup.smagorinsky);
                for q in 0..DIRECTIONS {
                    f[opposite(q)].store(&mut slab.directions[q][chunk + at..]);
                }
                let unstable = vitals.unstable_lanes() & !(solid >> at) as u32;
                if unstable != 0 && finding.is_none() {
                    let lane = unstable.trailing_zeros() as usize;
                    finding = Some((first + at + lane, vitals.cause(lane)));
                }
            }
        }
        finding
    }
}
