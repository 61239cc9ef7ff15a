//! One substep of a block, and the upkeep of its lists.

use std::mem::take;

use lanes::{Kernel, Lanes};

use crate::Grains;
use crate::integrate::drive::Integration;
use crate::neighbours::pairs::{Among, Sums};
use crate::store::bodies::{Bodies, Load};
use crate::store::grains::Scratch;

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

    /// Starts a substep with the pairs that need no ghosts. `with_slow` tells whether the slow
    /// share of the lubrication is due.
    pub fn advance_interior(&mut self, with_slow: bool) {
        if !self.stands_still() {
            self.list_interior();
            if with_slow && self.physics.holds_film_torque() {
                self.scratch.slow_loads.fill(Load::default());
            }
            self.add_pair_loads(false, with_slow);
        }
    }

    /// Ends the substep, once [`Self::receive_ghosts`] has run.
    pub fn advance_border(&mut self, with_slow: bool) {
        if self.stands_still() {
            return;
        }
        self.list_border();
        self.add_pair_loads(true, with_slow);
        if with_slow {
            for (drive, load) in self.scratch.drives.iter_mut().zip(&mut self.scratch.slow_loads) {
                drive.set_slow_force(&take(&mut load.force));
            }
        }
        if self.physics.holds_film_torque() {
            for (load, slow) in self.scratch.loads.iter_mut().zip(&self.scratch.slow_loads) {
                load.twisting = std::array::from_fn(|at| load.twisting[at] + slow.twisting[at]);
            }
        }
        // Last, because these forces are not rounded, so their order matters.
        let isa = self.physics.isa;
        if !self.scratch.surfaces.is_idle() {
            isa.run(SurfaceLoads(self));
        }
        let travel = isa.run(Integration(self));
        self.scratch.clock += 1.0;
        self.scratch.skin.follow(&travel, &self.physics);
        if travel.is_beyond_skin {
            self.unlist();
        }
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

    fn add_pair_loads(&mut self, at_border: bool, with_slow: bool) {
        let pairs = if at_border {
            &mut self.scratch.border_pairs
        } else {
            &mut self.scratch.interior_pairs
        };
        let bodies = Bodies::of(&self.state, &self.scratch.labels);
        let slow_loads = with_slow.then_some(&mut self.scratch.slow_loads[..]);
        let sums = Sums { loads: &mut self.scratch.loads, slow_loads, tally: &mut self.tally };
        pairs.add_loads(&self.physics, bodies, self.scratch.clock, sums);
    }

    fn list_interior(&mut self) {
        if self.scratch.interior_pairs.is_listed {
            return;
        }
        let (physics, own) = (&*self.physics, &self.state.motion[..self.state.traits.len()]);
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
        self.scratch.surfaces.list(references, own, physics);
    }

    fn list_border(&mut self) {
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
            self.scratch.clock,
            &self.scratch.labels,
            &mut self.state.loose,
        );
    }

    pub(crate) fn unlist(&mut self) {
        self.scratch.interior_pairs.unlist(
            self.scratch.clock,
            &self.scratch.labels,
            &mut self.state.loose,
        );
        self.unlist_border();
    }
}

struct SurfaceLoads<'a>(&'a mut Grains);

impl Kernel for SurfaceLoads<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Grains { physics, state, scratch, tally, .. } = self.0;
        let Scratch { surfaces, labels, loads, .. } = scratch;
        surfaces.add_loads(lanes, physics, Bodies::of(state, labels), loads, tally);
    }
}
