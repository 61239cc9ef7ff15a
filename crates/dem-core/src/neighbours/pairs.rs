//! The lists of one set of pairs: those that may touch, and those that may have a film.

use std::cell::RefCell;

use crate::contact::pair_loop::Contacts;
use crate::lubrication::settings::Share;
use crate::lubrication::{Films, add_films, squeezing_range};
use crate::neighbours::listing::{Among, Lists};
use crate::neighbours::pair_list::{Pair, PairList, Selection, Taken};
use crate::neighbours::sieve::{FilmRange, SIEVEFUL, Sieve, Sieved};
use crate::neighbours::skin::Reference;
use crate::store::bodies::{Bodies, Load};
use crate::store::loose::LooseSprings;
use crate::store::particle::Motion;
use crate::store::springs::SlotSprings;
use crate::{Physics, Tally};

thread_local! {
    static SIEVED: RefCell<Box<Sieved>> = RefCell::new(Sieved::new());
}

#[derive(Default)]
pub(crate) struct Pairs {
    /// Whether the lists hold. Until then, their springs are loose.
    pub is_listed: bool,
    lists: Lists,
    /// Those of the list of contacts.
    springs: SlotSprings,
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
            None => self.lists.contacts.pairs().len() + self.lists.fast_films.pairs().len(),
        }
    }

    /// The pairs that may touch, and of which one is awake.
    pub fn live_contacts(&self) -> &[Pair] {
        self.sorted
            .as_ref()
            .map_or(self.lists.contacts.pairs(), |sorted| &sorted.live_contacts.pairs)
    }

    /// The pairs that may touch, and their springs.
    pub fn with_springs(&self) -> (&[Pair], &SlotSprings) {
        (self.lists.contacts.pairs(), &self.springs)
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
        let Sorted { live_contacts, resting_contacts, fast_films, slow_films } = &mut **sorted;
        live_contacts.choose(&self.lists.contacts, is_still, Some(resting_contacts));
        fast_films.choose(&self.lists.fast_films, is_still, None);
        slow_films.choose(&self.lists.slow_films, is_still, None);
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
        self.lists.fill(among, references, physics, bodies);
        self.springs.seat(self.lists.contacts.pairs(), physics, bodies, loose, clock);
        (self.is_listed, self.is_sorted) = (true, false);
    }

    /// Takes in the pairs of `more`, and their springs.
    pub fn absorb(&mut self, more: &Self) {
        let (Lists { contacts, fast_films, slow_films }, springs) =
            (&mut self.lists, &mut self.springs);
        let slots = contacts.absorb(&more.lists.contacts);
        springs.absorb(&more.springs, &slots, contacts.pairs().len());
        fast_films.absorb(&more.lists.fast_films);
        slow_films.absorb(&more.lists.slow_films);
        self.is_sorted = false;
    }

    pub fn copy_springs(&self, clock: f64, bodies: Bodies<'_>, loose: &mut LooseSprings) {
        if self.is_listed {
            let pairs = self.lists.contacts.pairs().iter().copied();
            self.springs.copy_to(pairs.enumerate(), clock, bodies, loose);
        }
    }

    /// Gives up the lists, once they are unsorted. This must come before the indices in them change their meaning.
    pub fn unlist(&mut self, clock: f64, bodies: Bodies<'_>, loose: &mut LooseSprings) {
        self.copy_springs(clock, bodies, loose);
        self.is_listed = false;
    }

    /// The same for the pairs that have a stale particle. The others stay in their slots.
    pub fn unlist_stale(
        &mut self,
        is_stale: &[bool],
        clock: f64,
        bodies: Bodies<'_>,
        loose: &mut LooseSprings,
    ) {
        let mut freed = Vec::new();
        self.lists.contacts.blank(is_stale, |slot, pair| freed.push((slot, pair)));
        self.springs.copy_to(freed.iter().copied(), clock, bodies, loose);
        self.springs.clear(freed.iter().map(|&(slot, _)| slot));
        self.lists.fast_films.blank(is_stale, |_, _| {});
        self.lists.slow_films.blank(is_stale, |_, _| {});
    }

    /// Only the sorting tells the springs of resting pairs from those that were let go, so they
    /// are brought up to date as it ends.
    pub fn unsort(&mut self, [period_start, clock]: [f64; 2]) {
        let was_sorted = std::mem::take(&mut self.is_sorted) && self.is_listed;
        if let Some(sorted) = self.sorted.as_ref().filter(|_| was_sorted && clock > period_start) {
            self.springs.prolong(&sorted.resting_contacts.slots, period_start, clock);
        }
    }

    /// The deepest overlap of two listed particles, in the smaller diameter.
    pub fn overlap(&self, motion: &[Motion]) -> f64 {
        let overlap = |&[first, second]: &Pair| {
            let (a, b) = (&motion[first as usize], &motion[second as usize]);
            let overlap = a.radius() + b.radius() - a.position().distance(b.position());
            if first == second { 0.0 } else { overlap / (2.0 * a.radius().min(b.radius())) }
        };
        self.lists.contacts.pairs().iter().map(overlap).fold(0.0, f64::max)
    }

    /// Adds the pairs' forces, and advances their springs to the substep after `clock`.
    pub fn add_loads(&mut self, physics: &Physics, bodies: Bodies<'_>, clock: f64, sums: Sums<'_>) {
        let Sums { loads, slow_loads, tally, ends_period } = sums;
        let [contacts, fast_films, slow_films] = match &self.sorted {
            Some(sorted) => [&sorted.live_contacts, &sorted.fast_films, &sorted.slow_films]
                .map(Selection::taken),
            None => [&self.lists.contacts, &self.lists.fast_films, &self.lists.slow_films]
                .map(PairList::taken),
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
