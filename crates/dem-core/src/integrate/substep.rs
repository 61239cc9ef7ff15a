//! One substep of a block.

use std::mem::take;

use crate::Grains;
use crate::integrate::drive::{Integration, Travel};
use crate::neighbours::pairs::Sums;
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

    /// Ends the substep, once [`Self::receive_ghosts`] has run. If the block [has guests](Self::has_guests),
    /// their loads are traded first, and [`Self::finish_substep`] ends it.
    pub fn advance_border(&mut self, due: Due) {
        if self.stands_still() {
            return;
        }
        self.list_border();
        if !self.scratch.border_pairs.is_sorted() {
            self.call_ghosts();
            self.scratch.border_pairs.sort(&self.scratch.roll.is_still);
            self.scratch.guest_pairs.sort(&self.scratch.roll.is_still);
        }
        self.add_pair_loads(true, due);
        if self.has_guests() { self.add_guest_loads(due) } else { self.finish_substep(due) }
    }

    /// Moves the particles under their loads.
    pub fn finish_substep(&mut self, due: Due) {
        if self.stands_still() {
            return;
        }
        if due.slow_films {
            self.gather_slow_loads();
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
            travel = travel.or(self.move_particles(true));
        }
        self.scratch.clock += 1.0;
        self.scratch.skin.follow(&travel, &self.physics);
        if let Some(rest) = rest {
            self.review(rest);
        }
        if travel.is_beyond_skin {
            self.unlist_moved(&[], 0);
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
        if of_still || self.clump_count() == 0 {
            return isa.run(Integration { grains: self, of_still });
        }
        self.turn_clumps();
        let travel = isa.run(Integration { grains: self, of_still });
        travel.or(self.place_spheres(true))
    }

    /// The deepest overlap of two particles, once [`Self::receive_ghosts`] has run.
    pub fn overlap(&mut self) -> f64 {
        self.list_interior();
        self.list_border();
        self.scratch
            .all_pairs()
            .iter()
            .map(|pairs| pairs.overlap(&self.state.motion))
            .fold(0.0, f64::max)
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

    /// For these pairs the sums go on over the ghosts.
    fn add_guest_loads(&mut self, due: Due) {
        let Scratch { guest_pairs, guest_loads, loads, slow_loads, labels, clock, .. } =
            &mut self.scratch;
        if guest_pairs.with_springs().0.is_empty() && guest_pairs.count() == 0 && !due.slow_films {
            return;
        }
        let (own, has_slow) = (loads.len(), due.slow_films && !slow_loads.is_empty());
        loads.resize(labels.len(), Load::default());
        if has_slow {
            slow_loads.resize(labels.len(), Load::default());
        }
        let sums = Sums {
            loads,
            slow_loads: has_slow.then_some(&mut slow_loads[..]),
            tally: &mut self.tally,
            ends_period: due.ends_period,
        };
        guest_pairs.add_loads(&self.physics, Bodies::of(&self.state, labels), *clock, sums);
        guest_loads[0].extend(loads.drain(own..));
        if has_slow {
            guest_loads[1].extend(slow_loads.drain(own..));
        }
    }
}
