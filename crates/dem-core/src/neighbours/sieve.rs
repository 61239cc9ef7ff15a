//! Sieves the listed pairs for those that act in a substep, so that every lane of a law has work.

use lanes::{Kernel, Lanes, MAX_WIDTH, Triple, Vector, prefetch};

use crate::Motion;
use crate::neighbours::bounded::Bounded;
use crate::neighbours::pair_geometry::PairGeometry;
use crate::neighbours::pair_list::{NO_PAIR, Pair, Taken};

/// Pairs that are sieved in one go. Their particles stay in the cache for the laws.
pub(crate) const SIEVEFUL: usize = 4096;

/// Pairs that one word tells apart.
const WORD: usize = u64::BITS as usize;

/// How many slots ahead of their use particles are asked for. No processor foresees their order.
const LOOKAHEAD: usize = 96;

/// Outweighs any round-off between the tests here and those of a law.
const SLACK: f64 = 1e-9;

/// Where a film that [only squeezes](crate::Lubrication::only_squeezes) acts.
#[derive(Clone, Copy)]
pub(crate) struct FilmRange {
    /// The widest gap, in diameters.
    pub widest: f64,
    /// A film is thin within this time's travel of contact,
    pub thin_time: f64,
    /// and where it may be stiff: below this gap, per squared diameter and inverse reduced mass.
    pub stiff_gap: f64,
    pub substep: f64,
}

/// The pairs that a sieve has kept, with their slots.
pub(crate) struct Kept {
    pairs: [Pair; SIEVEFUL + MAX_WIDTH],
    slots: [u32; SIEVEFUL + MAX_WIDTH],
    count: usize,
}

/// What one sieveful holds.
pub(crate) struct Sieved {
    pub touching: Kept,
    /// Films that are plain dashpots.
    pub open_films: Kept,
    /// Those that may be averaged along their path, be stiff, or remember.
    pub thin_films: Kept,
}

impl Kept {
    const NONE: Self =
        Self { pairs: [NO_PAIR; SIEVEFUL + MAX_WIDTH], slots: [0; SIEVEFUL + MAX_WIDTH], count: 0 };

    pub fn pairs(&self) -> &[Pair] {
        &self.pairs[..self.count]
    }

    pub fn slots(&self) -> &[u32] {
        &self.slots[..self.count]
    }

    pub fn taken(&self) -> Taken<'_> {
        Taken { pairs: self.pairs(), slots: Some(self.slots()) }
    }

    /// Keeps the pair at the place `first` plus that of each bit of `wanted`.
    #[inline(always)]
    fn keep(&mut self, all: Taken<'_>, first: usize, mut wanted: u64) {
        let mut count = self.count;
        while wanted != 0 {
            let place = first + wanted.trailing_zeros() as usize;
            (self.pairs[count], self.slots[count]) = (all.pairs[place], all.slot(place));
            (count, wanted) = (count + 1, wanted & (wanted - 1));
        }
        self.count = count;
    }

    /// Fills up the last vector.
    #[inline(always)]
    fn pad(&mut self, width: usize, spare_slot: u32) {
        while !self.count.is_multiple_of(width) {
            (self.pairs[self.count], self.slots[self.count]) = (NO_PAIR, spare_slot);
            self.count += 1;
        }
    }
}

impl Sieved {
    pub fn new() -> Box<Self> {
        Box::new(Self { touching: Kept::NONE, open_films: Kept::NONE, thin_films: Kept::NONE })
    }
}

/// Sieves the [`SIEVEFUL`] of `pairs` from the place `first` on.
pub(crate) struct Sieve<'a> {
    pub pairs: Taken<'a>,
    pub first: usize,
    pub motion: &'a [Motion],
    /// Without it, only contacts are looked for.
    pub films: Option<FilmRange>,
    /// Whether the film in each slot may lag behind its gap. Empty if none can.
    pub may_lag: &'a [bool],
    pub sieved: &'a mut Sieved,
}

impl Kernel for Sieve<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        // Each call is compiled apart, without the work that its case has no need of.
        match self.films {
            Some(range) => self.sieve(lanes, Some(range)),
            None => self.sieve(lanes, None),
        }
    }
}

impl Sieve<'_> {
    #[inline(always)]
    fn sieve<L: Lanes>(self, lanes: L, films: Option<FilmRange>) {
        let Self { pairs: all, first, motion, may_lag, sieved, .. } = self;
        let Sieved { touching, open_films, thin_films } = sieved;
        (touching.count, open_films.count, thin_films.count) = (0, 0, 0);
        let candidates = &all.pairs[first..all.pairs.len().min(first + SIEVEFUL)];
        for (first, candidates) in (first..).step_by(WORD).zip(candidates.chunks(WORD)) {
            let [mut touches, mut is_near, mut is_thin] = [0_u64; 3];
            let vectors = Bounded::new(candidates, motion.len()).vectors::<L>();
            for (at, pairs) in (0..).step_by(L::WIDTH).zip(vectors) {
                let coming = first + at + LOOKAHEAD;
                if let Some(coming) = all.pairs.get(coming..coming + L::WIDTH) {
                    coming.iter().for_each(|&[_, second]| prefetch(motion, second as usize));
                }
                let geometry = PairGeometry::of(lanes, motion, pairs);
                let square = geometry.separation.dot(geometry.separation);
                let reach = geometry.radii_sum;
                // Padding pairs a particle with itself.
                touches |= u64::from((square.lt(reach * reach) & square.gt(0.0)).bits()) << at;
                if let Some(range) = films {
                    let [near, thin] = range.find(&geometry, square);
                    is_near |= u64::from(near) << at;
                    is_thin |= u64::from(thin) << at;
                }
            }
            touching.keep(all, first, touches);
            if films.is_some() {
                if !may_lag.is_empty() {
                    for at in 0..candidates.len() {
                        is_thin |= u64::from(may_lag[all.slot(first + at) as usize]) << at;
                    }
                }
                open_films.keep(all, first, is_near & !is_thin);
                thin_films.keep(all, first, is_thin);
            }
        }
        for kept in [touching, open_films, thin_films] {
            kept.pad(L::WIDTH, all.slot(all.pairs.len() - 1));
        }
    }
}

impl FilmRange {
    /// The lanes that may have a film, and those in which it may be thin. `square` is the distance's.
    #[inline(always)]
    fn find<L: Lanes>(&self, geometry: &PairGeometry<L>, square: Vector<L>) -> [u32; 2] {
        let (reach, Triple([x, y, z])) = (geometry.radii_sum, geometry.velocity);
        // No less than the closing speed, and without a root.
        let speed = x.abs() + y.abs() + z.abs();
        // A contact that is deeper than a substep's travel has no film.
        let nearest = speed.mul_add(-self.substep, reach * (1.0 - SLACK)).max(0.0);
        let stiff = (reach * self.stiff_gap).mul_add(geometry.inverse_reduced_mass, 1.0 + SLACK);
        let thin = speed.mul_add(self.thin_time, reach * stiff);
        let widest = reach * (1.0 + SLACK + self.widest);
        let is_open = square.gt(nearest * nearest);
        [(is_open & square.lt(widest * widest)).bits(), (is_open & square.lt(thin * thin)).bits()]
    }
}
