//! One substep of a block, and the upkeep of its lists.

use std::mem::take;

use crate::Grains;
use crate::integrate::drive::{Integration, Travel};
use crate::neighbours::pairs::{Among, Sums};
use crate::store::bodies::{Bodies, Load};
use crate::store::grains::Scratch;
use crate::walls::SurfaceLoads;

/// What a substep does besides the work of every one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Due {
    /// The slow share of the lubrication is evaluated.
    pub slow_films: bool,
    /// It is the last of a [period](crate::Rest::period), in which the resting grains move too.
    pub ends_period: bool,
    /// The time at its start, which says where the solids are.
    pub time: f64,
}

impl Grains {
    /// Whether the block must migrate before the substep after this one. `clock` counts the
    /// substeps of the run. Blocks ask at multiples of a power of two where they can, so that
    /// neighbours tend to migrate together and renew their lists once rather than once each.
    pub fn wants_migration(&self, clock: u64) -> bool {
        let until_next_chance = (1_u64 << clock.trailing_zeros().min(40)) as f64;
        let limit = self.physics.max_stray - self.physics.max_stride();
        !self.scratch.borders.is_empty() && self.scratch.skin.stray_after(until_next_chance) > limit
            // Without neighbours a migration only restores the order in memory.
            || self.scratch.skin.stray_after(0.0) > 8.0 * self.physics.diameters[1]
    }

    fn stands_still(&self) -> bool {
        self.is_empty() || self.runaway.is_some()
    }

    /// Starts a substep with the pairs that need no ghosts.
    pub fn advance_interior(&mut self, due: Due) {
        self.scratch.time = due.time;
        if !self.stands_still() {
            self.list_interior();
            self.call_roll();
            if !self.scratch.interior_pairs.is_sorted() {
                self.scratch.interior_pairs.sort(&self.scratch.roll.is_still);
            }
            if due.slow_films && self.physics.holds_film_torque() {
                self.scratch.slow_loads.fill(Load::default());
            }
            self.add_pair_loads(false, due);
        }
    }

    /// Ends the substep, once [`Self::receive_ghosts`] has run.
    pub fn advance_border(&mut self, due: Due) {
        if self.stands_still() {
            return;
        }
        self.list_border();
        if !self.scratch.border_pairs.is_sorted() {
            self.call_ghosts();
            self.scratch.border_pairs.sort(&self.scratch.roll.is_still);
        }
        self.add_pair_loads(true, due);
        if due.slow_films {
            for (drive, load) in self.scratch.drives.iter_mut().zip(&mut self.scratch.slow_loads) {
                drive.set_slow_force(&take(&mut load.force));
            }
        }
        let rest = self.physics.rest.filter(|_| due.ends_period);
        if let Some(rest) = rest {
            self.survey_company(rest);
        }
        self.scratch.surfaces.sort(&self.scratch.roll.is_still);
        let mut travel = self.move_particles(false);
        if rest.is_some() && self.scratch.roll.any_rests() {
            let of_still = self.move_particles(true);
            travel.farthest = travel.farthest.max(of_still.farthest);
            travel.is_beyond_skin |= of_still.is_beyond_skin;
        }
        self.scratch.clock += 1.0;
        self.scratch.skin.follow(&travel, &self.physics);
        if let Some(rest) = rest {
            self.review(rest);
        }
        if travel.is_beyond_skin {
            self.unlist();
        }
    }

    /// The surfaces come last, because their forces are not rounded, so their order matters.
    fn move_particles(&mut self, of_still: bool) -> Travel {
        let isa = self.physics.isa;
        if !self.scratch.surfaces.is_idle(of_still) {
            let Self { physics, state, scratch, tally, .. } = self;
            let &mut Scratch {
                ref mut surfaces,
                ref labels,
                ref mut loads,
                ref mut roll,
                time,
                ..
            } = scratch;
            let pace = physics.rest.filter(|_| of_still).map_or(1.0, |rest| rest.period.into());
            let (bodies, list) = (Bodies::of(state, labels), surfaces.part_mut(of_still));
            isa.run(SurfaceLoads { list, physics, time, pace, bodies, loads, tally });
            list.note_company(physics, bodies, &mut roll.company);
        }
        isa.run(Integration { grains: self, of_still })
    }

    /// The deepest overlap of two particles, once [`Self::receive_ghosts`] has run.
    pub fn overlap(&mut self) -> f64 {
        self.list_interior();
        self.list_border();
        self.scratch
            .interior_pairs
            .overlap(&self.state.motion)
            .max(self.scratch.border_pairs.overlap(&self.state.motion))
    }

    fn add_pair_loads(&mut self, at_border: bool, due: Due) {
        let pairs = if at_border {
            &mut self.scratch.border_pairs
        } else {
            &mut self.scratch.interior_pairs
        };
        let bodies = Bodies::of(&self.state, &self.scratch.labels);
        let slow_loads = due.slow_films.then_some(&mut self.scratch.slow_loads[..]);
        let sums = Sums {
            loads: &mut self.scratch.loads,
            slow_loads,
            tally: &mut self.tally,
            ends_period: due.ends_period,
        };
        pairs.add_loads(&self.physics, bodies, self.scratch.clock, sums);
    }

    pub(crate) fn list_interior(&mut self) {
        let (physics, own) = (&*self.physics, &self.state.motion[..self.state.traits.len()]);
        let time = self.scratch.time;
        if self.scratch.interior_pairs.is_listed {
            if !self.scratch.surfaces.holds_at(time) {
                self.scratch.surfaces.list(&self.scratch.skin.references, own, physics, time);
            }
            return;
        }
        self.scratch.skin.renew(0, own, physics);
        let bodies = Bodies { motion: own, ..Bodies::of(&self.state, &self.scratch.labels) };
        let references = &self.scratch.skin.references;
        self.scratch.interior_pairs.list(
            Among::Themselves,
            references,
            physics,
            bodies,
            &self.state.loose,
            self.scratch.clock,
        );
        self.scratch.surfaces.list(references, own, physics, time);
    }

    pub(crate) fn list_border(&mut self) {
        if self.scratch.border_pairs.is_listed {
            return;
        }
        let (physics, first_ghost) = (&*self.physics, self.state.traits.len());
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
        self.state.loose.clear();
    }

    pub(crate) fn unlist_border(&mut self) {
        self.scratch.border_pairs.unlist(
            [self.scratch.roll.period_start, self.scratch.clock],
            &self.scratch.labels,
            &mut self.state.loose,
        );
    }

    pub(crate) fn unlist(&mut self) {
        self.scratch.interior_pairs.unlist(
            [self.scratch.roll.period_start, self.scratch.clock],
            &self.scratch.labels,
            &mut self.state.loose,
        );
        self.unlist_border();
    }
}
