//! The one pass over a block that collides and streams.

use std::marker::PhantomData;
use std::mem::take;

use lanes::{Isa, Kernel, Lanes};
use rayon::prelude::*;

use crate::chunk::{BATCH, CHUNK, Chunk, Finding};
use crate::collision::{Collision, Gns, State, Vans};
use crate::medium::{LocalTable, MediumRows, Upcoming};
use crate::populations::{Numbering, Populations};
use crate::solids::SolidCells;
use crate::stencil::DIRECTIONS;
use crate::{Medium, Model, Setup};

/// Fewer cells than this are not worth another thread's while.
const MIN_SLAB: usize = 128 * CHUNK;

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
        let count = self.numbering.count().next_multiple_of(CHUNK);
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
        let mut states = [State::zero(lanes); BATCH];
        let mut finding = None;

        for in_slab in (0..slab.count).step_by(CHUNK) {
            let first = slab.first + in_slab;
            let solid = solid.chunk(first);
            if solid == u64::MAX {
                continue;
            }
            let occupied = match &medium {
                Some(medium) => {
                    suspension.read(lanes, setup, medium, &mut rows, (numbering, first))
                }
                None => false,
            };
            let table = if occupied { &suspension } else { &clear_fluid };
            let next = |medium| Upcoming::new(medium, setup.model, numbering, first + CHUNK);
            let mut chunk =
                Chunk::new(&mut slab.directions, in_slab, medium.as_ref().and_then(next));
            if solid != 0 {
                chunk.clear(solid);
            }
            let found =
                chunk.collide::<C, L>(lanes, (table, setup.smagorinsky), solid, &mut states);
            finding = finding.or(found.map(|(at, cause)| (first + at, cause)));
        }
        finding
    }
}
