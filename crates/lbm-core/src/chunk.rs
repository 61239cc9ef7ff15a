//! The collision of 64 consecutive cells.

use std::array::from_fn;

use lanes::{Lanes, MAX_WIDTH, Vector};

use crate::Instability;
use crate::collision::{Cells, Collision, Constants, Moments};
use crate::hold::HeldChunk;
use crate::medium::{LocalTable, Upcoming};
use crate::prefetch::prefetch;
use crate::stencil::{DIRECTIONS, opposite};

/// The cells that are worked on together, and whose solid ones one word marks. Chunks run on
/// across the ends of rows, so that short rows fill the vectors too.
pub(crate) const CHUNK: usize = u64::BITS as usize;

/// The vectors that pass through one half of the collision before the other half.
pub(crate) const BATCH: usize = CHUNK / MAX_WIDTH;

/// The distance in cells at which prefetching begins.
const AHEAD: usize = 2 * CHUNK;

/// The number of the first unstable cell, and what is wrong with it.
pub(crate) type Finding = Option<(usize, Instability)>;

/// The populations of a chunk of cells.
pub(crate) struct Chunk<'a> {
    directions: [&'a mut [f64; CHUNK]; DIRECTIONS],
    /// The levels of the cells' reservoirs, if they have any.
    levels: &'a mut [f64; CHUNK],
    /// The direction that this chunk prefetches for the next 19. Memory serves one long run
    /// faster than 19 short ones.
    prefetched: Option<usize>,
    next_medium: Option<Upcoming<'a>>,
}

impl<'a> Chunk<'a> {
    /// The chunk that begins at `first` in each of `directions`.
    #[inline(always)]
    pub fn new(
        directions: &'a mut [&mut [f64]; DIRECTIONS],
        first: usize,
        levels: &'a mut [f64; CHUNK],
        next_medium: Option<Upcoming<'a>>,
    ) -> Self {
        let is_far_from_end = first + AHEAD + DIRECTIONS * CHUNK <= directions[0].len();
        let prefetched = is_far_from_end.then_some(first / CHUNK % DIRECTIONS);
        let mut directions = directions.iter_mut();
        let directions = from_fn(|_| {
            let chunk = directions.next().and_then(|values| values[first..].first_chunk_mut());
            chunk.expect("every direction has whole chunks")
        });
        Self { directions, levels, prefetched, next_medium }
    }

    #[inline(always)]
    fn load<L: Lanes>(&self, lanes: L, at: usize) -> Cells<L> {
        let mut f = [Vector::splat(lanes, 0.0); DIRECTIONS];
        for q in 0..DIRECTIONS {
            f[q] = Vector::load(lanes, &self.directions[q][at..]);
        }
        f
    }

    /// Asks for a share of what comes next, in one `half` of the collision of the cells from `at`.
    #[inline(always)]
    fn prefetch_next(&self, at: usize, half: usize) {
        if !at.is_multiple_of(MAX_WIDTH) {
            return;
        }
        if let Some(q) = self.prefetched {
            for line in half * DIRECTIONS / 2..(half + 1) * DIRECTIONS / 2 {
                prefetch(self.directions[q], AHEAD + at * DIRECTIONS + line * MAX_WIDTH);
            }
        }
        if let Some(medium) = &self.next_medium {
            medium.prefetch(2 * (at / MAX_WIDTH) + half);
        }
    }

    /// Puts the marked cells at rest, so that what streams into a solid dies there.
    #[inline(always)]
    pub fn clear(&mut self, cells: u64) {
        let mut kept = [0; CHUNK];
        for cell in 0..CHUNK {
            kept[cell] = (cells >> cell & 1).wrapping_sub(1);
        }
        for values in &mut self.directions {
            for cell in 0..CHUNK {
                values[cell] = f64::from_bits(values[cell].to_bits() & kept[cell]);
            }
        }
    }

    /// Adds the drag of resolved bodies to the forces in `table`.
    #[inline(always)]
    pub fn hold<L: Lanes>(&self, lanes: L, held: &mut HeldChunk, table: &mut LocalTable) {
        for at in (0..CHUNK).step_by(L::WIDTH) {
            held.pull(lanes, at, Moments::of(&self.load(lanes, at)).momentum, &mut table.force);
        }
    }

    /// Collides every cell. The finding counts from the chunk's first cell.
    #[inline(always)]
    pub fn collide<C: Collision, L: Lanes>(
        &mut self,
        lanes: L,
        table: &LocalTable,
        constants: Constants,
        solid: u64,
        states: &mut [C::State<L>; BATCH],
    ) -> Finding {
        let mut finding = None;
        for first in (0..CHUNK).step_by(BATCH * L::WIDTH) {
            let place = |number: usize| first + number * L::WIDTH;
            let mut rates = Rates::new(lanes);
            let mut densities = rates.0;
            for number in 0..BATCH {
                let at = place(number);
                self.prefetch_next(at, 0);
                if number > 0 {
                    rates.begin(number - 1);
                }
                let vitals;
                (vitals, rates.0[number]) = C::measure(
                    &self.load(lanes, at),
                    table.load(lanes, at),
                    constants,
                    &mut states[number],
                );
                densities[number] = match constants.reservoir {
                    Some(reservoir) => {
                        reservoir.trade(lanes, vitals.density_deviation, &mut self.levels[at..])
                    }
                    None => vitals.density_deviation,
                };
                let unstable = vitals.unstable_lanes() & !(solid >> at) as u32;
                if unstable != 0 && finding.is_none() {
                    let lane = unstable.trailing_zeros() as usize;
                    finding = Some((at + lane, vitals.cause(lane)));
                }
            }
            rates.begin(BATCH - 1);
            for number in 0..2 {
                rates.go_on(number, table.load(lanes, place(number)).relaxation_time);
            }
            rates.finish(0);
            for number in 0..BATCH {
                let at = place(number);
                self.prefetch_next(at, 1);
                if number + 1 < BATCH {
                    rates.finish(number + 1);
                }
                if number + 2 < BATCH {
                    rates.go_on(number + 2, table.load(lanes, place(number + 2)).relaxation_time);
                }
                let mut slots = Slots { lanes, directions: &mut self.directions, at };
                C::relax(
                    &mut slots,
                    table.load(lanes, at),
                    &states[number],
                    densities[number],
                    rates.0[number],
                );
            }
        }
        finding
    }
}

/// The populations of one vector of a chunk's cells.
pub(crate) struct Slots<'a, 'b, L: Lanes> {
    lanes: L,
    directions: &'a mut [&'b mut [f64; CHUNK]; DIRECTIONS],
    at: usize,
}

impl<L: Lanes> Slots<'_, '_, L> {
    /// A population before the collision, until its opposite is put.
    #[inline(always)]
    pub fn get(&self, q: usize) -> Vector<L> {
        Vector::load(self.lanes, &self.directions[q][self.at..])
    }

    /// Stores a collided population in the slot of its opposite, which streams it.
    #[inline(always)]
    pub fn put(&mut self, q: usize, population: Vector<L>) {
        population.store(&mut self.directions[opposite(q)][self.at..]);
    }
}

/// 1/τ with the eddy viscosity, for a batch, from E². Each of its three slow operations is started a vector
/// before the next, so that other work fills the wait.
struct Rates<L: Lanes>([Vector<L>; BATCH]);

impl<L: Lanes> Rates<L> {
    #[inline(always)]
    fn new(lanes: L) -> Self {
        Self([Vector::splat(lanes, 0.0); BATCH])
    }

    #[inline(always)]
    fn begin(&mut self, number: usize) {
        self.0[number] = self.0[number].sqrt();
    }

    #[inline(always)]
    fn go_on(&mut self, number: usize, laminar_time: Vector<L>) {
        self.0[number] = laminar_time + laminar_time.mul_add(laminar_time, self.0[number]).sqrt();
    }

    #[inline(always)]
    fn finish(&mut self, number: usize) {
        self.0[number] = 2.0 / self.0[number];
    }
}
