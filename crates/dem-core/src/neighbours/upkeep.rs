//! When a block's lists are made, mended and given up.
//!
//! Where few particles move far, as over a bed, only their pairs are listed anew.

use std::mem::take;

use crate::Grains;
use crate::neighbours::listing::Among;
use crate::neighbours::pairs::Pairs;
use crate::store::bodies::Bodies;
use crate::store::grains::Scratch;

/// Mending costs as much as listing anew once this share of the particles is stale.
const MOST_STALE: f64 = 0.2;

impl Grains {
    pub(crate) fn list_interior(&mut self) {
        let first = self.clump_count();
        let (physics, own) = (&*self.physics, &self.state.motion[..self.first_ghost()]);
        let time = self.scratch.time;
        let Scratch { interior_pairs, surfaces, skin, labels, clock, .. } = &mut self.scratch;
        let (bodies, loose) =
            (Bodies { motion: own, ..Bodies::of(&self.state, labels) }, &self.state.loose);
        if !interior_pairs.is_listed {
            skin.renew(0, own, physics);
            let among = Among::Themselves { first };
            interior_pairs.list(among, &skin.references, physics, bodies, loose, *clock);
        } else if let Some(is_stale) = skin.renew_stale(own, physics) {
            let (among, mut more) = (Among::Stale { is_stale: &is_stale }, Pairs::default());
            more.list(among, &skin.references[..own.len()], physics, bodies, loose, *clock);
            interior_pairs.absorb(&more);
        } else if surfaces.holds_at(time) {
            return;
        }
        surfaces.list(first, &skin.references, own, physics, time);
    }

    pub(crate) fn list_border(&mut self) {
        if self.scratch.border_pairs.is_listed {
            return;
        }
        let (physics, first, first_ghost) =
            (&*self.physics, self.clump_count(), self.first_ghost());
        self.scratch.skin.renew(first_ghost, &self.state.motion[first_ghost..], physics);
        let bodies = Bodies::of(&self.state, &self.scratch.labels);
        let among = Among::Ghosts { rim: &self.scratch.rim, first_ghost };
        self.scratch.border_pairs.list(
            among,
            &self.scratch.skin.references,
            physics,
            bodies,
            &self.state.loose,
            self.scratch.clock,
        );
        if physics.bulk.large_beyond.is_some() {
            self.scratch.guest_pairs.list(
                Among::Guests { first, first_ghost },
                &self.scratch.skin.references,
                physics,
                bodies,
                &self.state.loose,
                self.scratch.clock,
            );
        }
        self.state.loose.clear();
    }

    pub(crate) fn unlist_border(&mut self) {
        self.unlist_from(1);
    }

    pub(crate) fn unlist(&mut self) {
        self.unlist_from(0);
    }

    /// Readies the lists for the particles at the indices `leaving` to go, and for some to come.
    pub(crate) fn unlist_for_change(&mut self, leaving: &[usize], arriving: usize) {
        if self.scratch.skin.has_lost_order(self.len()) {
            return self.unlist();
        }
        self.unlist_moved(leaving, arriving);
    }

    /// Gives up the pairs of the particles that have moved far or are `leaving`, and of as many of
    /// the last, which may take their places. If those are many, it gives up all.
    pub(crate) fn unlist_moved(&mut self, leaving: &[usize], arriving: usize) {
        if !self.scratch.interior_pairs.is_listed || self.physics.has_clumps() {
            return self.unlist();
        }
        let own = &self.state.motion[..self.len()];
        let going = leaving.iter().copied().chain(own.len() - leaving.len()..own.len());
        let [newly_stale, stale] = self.scratch.skin.mark_stale(own, going, &self.physics);
        if (stale + arriving) as f64 > MOST_STALE * own.len() as f64 {
            return self.unlist();
        }
        self.unlist_border();
        let Scratch { interior_pairs, skin, roll, labels, clock, .. } = &mut self.scratch;
        interior_pairs.unsort([roll.period_start, *clock]);
        if newly_stale > 0 {
            let mut loose = take(&mut self.state.loose);
            let bodies = Bodies::of(&self.state, labels);
            interior_pairs.unlist_stale(skin.is_stale(), *clock, bodies, &mut loose);
            self.state.loose = loose;
        }
    }

    /// Gives up the lists from one of [`Scratch::all_pairs`] on.
    fn unlist_from(&mut self, first: usize) {
        let Scratch { interior_pairs, border_pairs, guest_pairs, roll, labels, clock, .. } =
            &mut self.scratch;
        let mut loose = take(&mut self.state.loose);
        for pairs in [interior_pairs, border_pairs, guest_pairs].into_iter().skip(first) {
            pairs.unsort([roll.period_start, *clock]);
            pairs.unlist(*clock, Bodies::of(&self.state, labels), &mut loose);
        }
        self.state.loose = loose;
    }
}
