//! The one pass over a block that collides and streams.

use std::marker::PhantomData;
use std::mem::take;

use lanes::{Isa, Kernel, Lanes};
use rayon::prelude::*;

use crate::chunk::{BATCH, CHUNK, Chunk, Finding};
use crate::collision::{Collision, Constants, Gns, Vans};
use crate::hold::HeldChunk;
use crate::medium::{LocalTable, MediumRows, Upcoming};
use crate::populations::{Numbering, Populations};
use crate::solids::SolidCells;
use crate::stencil::DIRECTIONS;
use crate::{Equations, Medium, Setup};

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
    pub fn collide_and_stream(
        &self,
        populations: &mut Populations,
        levels: &mut [f64],
        held: &mut [HeldChunk],
    ) -> Finding {
        let count = self.numbering.count().next_multiple_of(CHUNK);
        let mut rest = Slab { first: 0, count, directions: populations.all_mut(), levels, held };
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
        match self.setup.equations {
            Equations::Gns => self.isa.run(SlabKernel(self, slab, PhantomData::<(Gns, Gns)>)),
            Equations::Vans => {
                self.isa.run(SlabKernel(self, slab, PhantomData::<(Vans<false>, Vans<true>)>))
            }
        }
    }
}

/// The populations of `count` consecutive cells. No other cell reads or writes their slots.
struct Slab<'a> {
    first: usize,
    count: usize,
    directions: [&'a mut [f64]; DIRECTIONS],
    /// The levels of those cells' reservoirs, as far as the block has any.
    levels: &'a mut [f64],
    /// Empty unless the block has resolved bodies.
    held: &'a mut [HeldChunk],
}

impl Slab<'_> {
    /// Takes away the first `count` cells, or all that are left.
    fn split_off(&mut self, count: usize) -> Self {
        let count = count.min(self.count);
        let levels = take(&mut self.levels);
        let (levels, rest) = levels.split_at_mut(count.min(levels.len()));
        self.levels = rest;
        let held = take(&mut self.held);
        let (held, rest) = held.split_at_mut((count / CHUNK).min(held.len()));
        self.held = rest;
        let mut head =
            Self { first: self.first, count, directions: Default::default(), levels, held };
        for q in 0..DIRECTIONS {
            (head.directions[q], self.directions[q]) =
                take(&mut self.directions[q]).split_at_mut(count);
        }
        self.first += count;
        self.count -= count;
        head
    }
}

/// Collides a slab, by the first collision where a chunk is clear and by the second where it is not.
struct SlabKernel<'a, Clear, Laden>(&'a Sweep<'a>, Slab<'a>, PhantomData<(Clear, Laden)>);

impl<Clear: Collision, Laden: Collision> Kernel for SlabKernel<'_, Clear, Laden> {
    type Output = Finding;

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Finding {
        let Self(&Sweep { setup, numbering, solid, medium, .. }, mut slab, _) = self;
        let constants = Constants::of(setup);
        let mut clear_fluid = LocalTable::clear_fluid(lanes, setup);
        let body_force = clear_fluid.force;
        let mut suspension = LocalTable::clear_fluid(lanes, setup);
        let mut rows = MediumRows::ZERO;
        let mut clear_states = [Clear::blank(lanes); BATCH];
        let mut laden_states = [Laden::blank(lanes); BATCH];
        let mut last_levels = [0.0; CHUNK];
        let mut finding = None;
        for in_slab in (0..slab.count).step_by(CHUNK) {
            let first = slab.first + in_slab;
            let solid = solid.chunk(first);
            if solid == u64::MAX {
                continue;
            }
            // The block's last chunk reaches beyond its levels, and works on a copy of them.
            let levels = slab.levels.get_mut(in_slab..).unwrap_or_default();
            let partial = if levels.len() < CHUNK { levels.len() } else { 0 };
            last_levels[..partial].copy_from_slice(&levels[..partial]);
            let whole_levels = levels.first_chunk_mut().unwrap_or(&mut last_levels);

            let next = |medium| Upcoming::new(medium, numbering, first + CHUNK);
            let next = medium.as_ref().and_then(next);
            let mut chunk = Chunk::new(&mut slab.directions, in_slab, whole_levels, next);
            if solid != 0 {
                chunk.clear(solid);
            }
            let is_laden = match &medium {
                Some(medium) => rows.collect(medium, numbering, first),
                None => false,
            };
            if is_laden {
                suspension.read(lanes, setup, &rows);
            }
            let mut held = slab.held.get_mut(in_slab / CHUNK).filter(|held| held.is_held);
            if let Some(held) = &mut held {
                chunk.hold(lanes, held, if is_laden { &mut suspension } else { &mut clear_fluid });
            }
            let found = if is_laden {
                chunk.collide::<Laden, L>(lanes, &suspension, constants, solid, &mut laden_states)
            } else {
                chunk.collide::<Clear, L>(lanes, &clear_fluid, constants, solid, &mut clear_states)
            };
            if held.is_some() && !is_laden {
                clear_fluid.force = body_force;
            }
            finding = finding.or(found.map(|(at, cause)| (first + at, cause)));
            levels[..partial].copy_from_slice(&last_levels[..partial]);
        }
        finding
    }
}
