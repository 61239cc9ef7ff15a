//! Which pairs a search looks for, and into which lists they go.

use std::cell::RefCell;

use lanes::{Kernel, Lanes, Row};

use crate::Physics;
use crate::neighbours::pair_list::{Pair, PairList};
use crate::neighbours::search::{Bins, Found, Seeker, diameter_bound};
use crate::neighbours::skin::Reference;
use crate::store::bodies::Bodies;
use crate::store::particle::{Label, Motion};

thread_local! {
    pub(crate) static SEARCH: RefCell<(Bins, Found)> = RefCell::default();
}

/// The lists of one set of pairs.
#[derive(Default)]
pub(crate) struct Lists {
    /// The pairs that may have a memory: those that may touch, or whose film may be stiff.
    pub contacts: PairList,
    /// Without those, if their films are evaluated with them.
    pub fast_films: PairList,
    pub slow_films: PairList,
}

/// Which pairs to look for.
#[derive(Clone, Copy)]
pub(crate) enum Among<'a> {
    /// Of any two spheres from the index `first` on that have a reference position.
    Themselves { first: usize },
    /// Those of them that have a stale one, in a block without clumps.
    Stale { is_stale: &'a [bool] },
    /// Of a sphere of the rim and one from the index `first_ghost` on, of which both or none are large.
    Ghosts { rim: &'a [u32], first_ghost: usize },
    /// Of an own sphere that is not large, and a ghost that is.
    Guests { first: usize, first_ghost: usize },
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
            Among::Stale { is_stale } => {
                bins.fill(0, references, motion, cutoff);
                for index in (0..references.len()).filter(|&index| is_stale[index]) {
                    bins.find(lanes, seeker(index), usize::MAX, found);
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
            // Two stale ones have each found the other.
            Among::Stale { is_stale } => found.revise(|pair @ [first, second]| {
                (second < first || !is_stale[second as usize]).then_some(pair)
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

impl Lists {
    /// Replaces them by the pairs that may act while each particle keeps within its skin.
    pub fn fill(
        &mut self,
        among: Among<'_>,
        references: &[Reference],
        physics: &Physics,
        bodies: Bodies<'_>,
    ) {
        SEARCH.with_borrow_mut(|(bins, found)| {
            physics.isa.run(Listing {
                lists: self,
                among,
                references,
                bodies,
                physics,
                bins,
                found,
            })
        });
    }
}

struct Listing<'a> {
    lists: &'a mut Lists,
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
        let Self { lists, among, references, bodies, physics, bins, found } = self;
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
        let Some(lubrication) = &physics.lubrication else {
            return sorter.choose(&mut lists.contacts, found, None);
        };
        let contact_cutoff = physics.contact_cutoff();
        sorter.choose(&mut lists.contacts, found, Some(contact_cutoff));
        if lubrication.is_split() {
            sorter.choose(&mut lists.slow_films, found, None);
        }
        if lubrication.only_squeezes() {
            return;
        }
        let near = lubrication.is_split().then_some(lubrication.fast_cutoff());
        if lubrication.stiff_films().any() {
            sorter.choose_beyond(&mut lists.fast_films, found, contact_cutoff, near);
        } else {
            sorter.choose(&mut lists.fast_films, found, near);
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
