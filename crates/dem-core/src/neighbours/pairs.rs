//! The lists of one set of pairs: those that may touch, and those that may have a film.

use std::cell::RefCell;

use lanes::{Kernel, Lanes, Row};

use crate::contact::pair_loop::Contacts;
use crate::lubrication::settings::Share;
use crate::lubrication::{Films, add_films, squeezing_range};
use crate::neighbours::pair_list::{Pair, PairList, Selection, Taken};
use crate::neighbours::search::{Bins, Found, Seeker, diameter_bound};
use crate::neighbours::sieve::{FilmRange, SIEVEFUL, Sieve, Sieved};
use crate::neighbours::skin::Reference;
use crate::store::bodies::{Bodies, Load};
use crate::store::particle::{Label, Motion};
use crate::store::springs::{LooseSprings, SlotSprings};
use crate::{Physics, Tally};

thread_local! {
    pub(crate) static SEARCH: RefCell<(Bins, Found)> = RefCell::default();
    static SIEVED: RefCell<Box<Sieved>> = RefCell::new(Sieved::new());
}

#[derive(Default)]
pub(crate) struct Pairs {
    /// Whether the lists hold. Until then, their springs are loose.
    pub is_listed: bool,
    /// The pairs that may have a memory: those that may touch, or whose film may be stiff.
    contacts: PairList,
    springs: SlotSprings,
    /// Without the pairs whose film may be stiff.
    fast_films: PairList,
    slow_films: PairList,
    /// While any particle rests, the lists' parts with and without an awake one.
    sorted: Option<Box<Sorted>>,
    is_sorted: bool,
}

#[derive(Default)]
struct Sorted {
    live_contacts: Selection,
    resting_contacts: Selection,
    fast_films: Selection,
    slow_films: Selection,
}

/// Which pairs to look for.
#[derive(Clone, Copy)]
pub(crate) enum Among<'a> {
    /// Of any two spheres from the index `first` on that have a reference position.
    Themselves { first: usize },
    /// Of a sphere of the rim and one from the index `first_ghost` on, of which both or none are large.
    Ghosts { rim: &'a [u32], first_ghost: usize },
    /// Of an own sphere that is not large, and a ghost that is.
    Guests { first: usize, first_ghost: usize },
}

/// Where the forces of a substep go.
pub(crate) struct Sums<'a> {
    pub loads: &'a mut [Load],
    /// `None` unless the slow share of the lubrication is due.
    pub slow_loads: Option<&'a mut [Load]>,
    pub tally: &'a mut Tally,
    /// Whether the substep ends a period, so that the resting pairs are due.
    pub ends_period: bool,
}

impl Pairs {
    pub fn count(&self) -> usize {
        match &self.sorted {
            Some(sorted) => sorted.live_contacts.pairs.len() + sorted.fast_films.pairs.len(),
            None => self.contacts.pairs().len() + self.fast_films.pairs().len(),
        }
    }

    /// The pairs that may touch, and of which one is awake.
    pub fn live_contacts(&self) -> &[Pair] {
        self.sorted.as_ref().map_or(self.contacts.pairs(), |sorted| &sorted.live_contacts.pairs)
    }

    /// The pairs that may touch, and their springs.
    pub fn with_springs(&self) -> (&[Pair], &SlotSprings) {
        (self.contacts.pairs(), &self.springs)
    }

    pub fn forget_sorting(&mut self) {
        self.is_sorted = false;
    }

    pub fn is_sorted(&self) -> bool {
        self.is_sorted
    }

    /// Sets the pairs of two still particles aside. `is_still` is empty if none rests.
    pub fn sort(&mut self, is_still: &[bool]) {
        self.is_sorted = true;
        if is_still.is_empty() {
            self.sorted = None;
            return;
        }
        let sorted = self.sorted.get_or_insert_default();
        sorted.live_contacts.choose(&self.contacts, is_still, false);
        sorted.resting_contacts.choose(&self.contacts, is_still, true);
        sorted.fast_films.choose(&self.fast_films, is_still, false);
        sorted.slow_films.choose(&self.slow_films, is_still, false);
    }

    pub fn list(
        &mut self,
        among: Among<'_>,
        references: &[Reference],
        physics: &Physics,
        bodies: Bodies<'_>,
        loose: &LooseSprings,
        clock: f64,
    ) {
        SEARCH.with_borrow_mut(|(bins, found)| {
            physics.isa.run(Listing {
                pairs: self,
                among,
                references,
                bodies,
                physics,
                bins,
                found,
            });
        });
        self.springs.seat(self.contacts.pairs(), physics, bodies, loose, clock);
        (self.is_listed, self.is_sorted) = (true, false);
    }

    pub fn copy_springs(&self, clock: f64, bodies: Bodies<'_>, loose: &mut LooseSprings) {
        if self.is_listed {
            self.springs.copy_to(self.contacts.pairs(), clock, bodies, loose);
        }
    }

    /// Gives up the lists. This must come before the indices in them change their meaning.
    pub fn unlist(
        &mut self,
        [period_start, clock]: [f64; 2],
        bodies: Bodies<'_>,
        loose: &mut LooseSprings,
    ) {
        if let Some(sorted) = self.sorted.as_ref().filter(|_| self.is_listed && self.is_sorted) {
            self.springs.prolong(&sorted.resting_contacts.slots, period_start, clock);
        }
        self.copy_springs(clock, bodies, loose);
        self.is_listed = false;
    }

    /// The deepest overlap of two listed particles, in the smaller diameter.
    pub fn overlap(&self, motion: &[Motion]) -> f64 {
        let overlap = |&[first, second]: &Pair| {
            let (a, b) = (&motion[first as usize], &motion[second as usize]);
            let overlap = a.radius() + b.radius() - a.position().distance(b.position());
            if first == second { 0.0 } else { overlap / (2.0 * a.radius().min(b.radius())) }
        };
        self.contacts.pairs().iter().map(overlap).fold(0.0, f64::max)
    }

    /// Adds the pairs' forces, and advances their springs to the substep after `clock`.
    pub fn add_loads(&mut self, physics: &Physics, bodies: Bodies<'_>, clock: f64, sums: Sums<'_>) {
        let Sums { loads, slow_loads, tally, ends_period } = sums;
        let [contacts, fast_films, slow_films] = match &self.sorted {
            Some(sorted) => [&sorted.live_contacts, &sorted.fast_films, &sorted.slow_films]
                .map(Selection::taken),
            None => [&self.contacts, &self.fast_films, &self.slow_films].map(PairList::taken),
        };
        let (springs, squeezing) = (&mut self.springs, squeezing_range(physics));
        let films = |share, pairs: Taken<'_>, springs: Option<&mut _>, loads: &mut [Load]| {
            add_films(physics, share, Films { pairs, springs, clock, bodies, loads })
        };
        let is_stiff = physics.stiff_films().any();
        if let Some(lubrication) = physics.lubrication.filter(|_| squeezing.is_none()) {
            let near = if lubrication.is_split() { Share::Fast } else { Share::Whole };
            films(near, fast_films, None, loads);
            if is_stiff {
                films(near, contacts, Some(springs), loads);
            }
        }
        if let Some(slow_loads) = slow_loads {
            films(Share::Slow, slow_films, None, slow_loads);
        }
        let mut add_near = |pairs: Taken<'_>, pace: f64, range: Option<FilmRange>| {
            for first in (0..pairs.pairs.len()).step_by(SIEVEFUL) {
                SIEVED.with_borrow_mut(|sieved| {
                    let (motion, may_lag) = (bodies.motion, &springs.may_lag);
                    physics.isa.run(Sieve { pairs, first, motion, films: range, may_lag, sieved });
                    let Sieved { touching, open_films, thin_films } = &**sieved;
                    let (pairs, slots) = (touching.pairs(), touching.slots());
                    if !pairs.is_empty() {
                        physics.isa.run(Contacts {
                            physics,
                            pairs,
                            slots,
                            pace,
                            springs,
                            clock,
                            bodies,
                            loads,
                            tally,
                        });
                    }
                    films(Share::Fast, open_films.taken(), None, loads);
                    films(Share::Fast, thin_films.taken(), is_stiff.then_some(springs), loads);
                });
            }
        };
        add_near(contacts, 1.0, squeezing);
        if let (Some(sorted), Some(rest), true) = (&self.sorted, physics.rest, ends_period) {
            add_near(sorted.resting_contacts.taken(), rest.period.into(), None);
        }
    }
}

/// The search for the pairs that may come within `cutoff` diameters.
pub(crate) struct Search<'a> {
    pub references: &'a [Reference],
    pub motion: &'a [Motion],
    pub labels: &'a [Label],
    pub physics: &'a Physics,
    pub cutoff: f64,
    /// Whether the fixed spheres of the rim have pairs too.
    pub with_fixed: bool,
}

impl Search<'_> {
    #[inline(always)]
    pub fn run<L: Lanes>(self, lanes: L, among: Among<'_>, bins: &mut Bins, found: &mut Found) {
        let Self { references, motion, labels, physics, cutoff, with_fixed } = self;
        let seeker =
            |index: usize| Seeker::new(index as u32, &references[index], motion[index].radius());
        let is_large = |index: u32| labels[index as usize].is_large();
        found.clear();
        match among {
            Among::Themselves { first } => {
                bins.fill(first, references, motion, cutoff);
                for index in first..references.len() {
                    bins.find(lanes, seeker(index), bins.place_of(index - first), found);
                }
            }
            Among::Ghosts { rim, first_ghost } => {
                bins.fill(first_ghost, references, motion, cutoff);

                for &index in rim {
                    if with_fixed || motion[index as usize].moves() {
                        bins.find(lanes, seeker(index as usize), usize::MAX, found);
                    }
                }
            }
            Among::Guests { first, first_ghost } => {
                let mut guests = (first_ghost..references.len())
                    .filter(|&index| is_large(index as u32))
                    .peekable();
                if guests.peek().is_some() {
                    bins.fill(first, &references[..first_ghost], motion, cutoff);
                }
                for index in guests {
                    bins.find(lanes, seeker(index), usize::MAX, found);
                }
            }
        }
        bins.collect::<L>(found);
        match among {
            Among::Themselves { .. } if physics.has_clumps() => found.revise(|pair| {
                let [first, second] = pair.map(|side| labels[side as usize].particle());
                (first != second).then_some(pair)
            }),
            Among::Ghosts { .. } if physics.bulk.large_beyond.is_some() => {
                found.revise(|pair| (is_large(pair[0]) == is_large(pair[1])).then_some(pair))
            }
            Among::Guests { .. } => {
                found.revise(|[ghost, own]| (!is_large(own)).then_some([own, ghost]))
            }
            _ => {}
        }
    }
}

struct Listing<'a> {
    pairs: &'a mut Pairs,
    among: Among<'a>,
    references: &'a [Reference],
    bodies: Bodies<'a>,
    physics: &'a Physics,
    bins: &'a mut Bins,
    found: &'a mut Found,
}

impl Kernel for Listing<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { pairs, among, references, bodies, physics, bins, found } = self;
        let Bodies { motion, labels, .. } = bodies;
        let search = Search {
            references,
            motion,
            labels,
            physics,
            cutoff: physics.cutoff(),
            with_fixed: false,
        };
        search.run(lanes, among, bins, found);

        let found = found.pairs();
        let sorter = Sorter { lanes, references, motion };
        match &physics.lubrication {
            None => sorter.choose(&mut pairs.contacts, found, None),
            Some(lubrication) => {
                if lubrication.is_split() {
                    sorter.choose(&mut pairs.slow_films, found, None);
                }
                let near = lubrication.is_split().then_some(lubrication.fast_cutoff());
                let stiff = lubrication.stiff_films();
                if lubrication.only_squeezes() {
                } else if stiff.any() {
                    sorter.choose_beyond(
                        &mut pairs.fast_films,
                        found,
                        physics.contact_cutoff(),
                        near,
                    );
                } else {
                    sorter.choose(&mut pairs.fast_films, found, near);
                }
                sorter.choose(&mut pairs.contacts, found, Some(physics.contact_cutoff()));
            }
        }
    }
}

/// Sorts what a search has found into lists.
struct Sorter<'a, L> {
    lanes: L,
    references: &'a [Reference],
    motion: &'a [Motion],
}

impl<L: Lanes> Sorter<'_, L> {
    /// Lists the pairs that are not both fixed, and whose gap may fall below `cutoff` diameters.
    #[inline(always)]
    fn choose(&self, list: &mut PairList, found: &[Pair], cutoff: Option<f64>) {
        list.choose(
            found,
            #[inline(always)]
            |pair| self.passes(pair, cutoff),
        );
    }

    /// The same, without those that a cutoff of `least` would list.
    #[inline(always)]
    fn choose_beyond(&self, list: &mut PairList, found: &[Pair], least: f64, cutoff: Option<f64>) {
        list.choose(
            found,
            #[inline(always)]
            |pair| self.passes(pair, cutoff) & !self.passes(pair, Some(least)),
        );
    }

    #[inline(always)]
    fn passes(&self, [first, second]: Pair, cutoff: Option<f64>) -> bool {
        let Self { lanes, references, motion } = *self;
        let (a, b) = (&motion[first as usize], &motion[second as usize]);
        let moves = a.moves() | b.moves();
        let Some(cutoff) = cutoff else { return moves };
        let (here, there) = (&references[first as usize], &references[second as usize]);
        let extent = (a.radius() + b.radius() + here.skin() + there.skin()) * (1.0 + 1e-9);
        let range = extent + cutoff * diameter_bound(a.radius(), b.radius());
        moves
            & ((Row::of(lanes, &here.0) - Row::of(lanes, &there.0)).length_squared()
                < range * range)
    }
}
