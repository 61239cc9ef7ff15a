//! Grains at rest, which take one substep for every [`Rest::period`] of the others.
//!
//! Their inertia is multiplied by the square of the period, and the dashpots between them by the
//! period. Springs and outside forces stay as they are, so a resting bed bears the same loads, and
//! gives way under the same. A grain is reviewed at the end of each period, by its own motion and
//! that of what is beside it, so the result does not depend on the blocks.

use glam::DVec3;
use lanes::{Kernel, Lanes};

use crate::neighbours::bounded::Bounded;
use crate::neighbours::pair_geometry::PairGeometry;
use crate::neighbours::pair_list::Pair;
use crate::store::particle::{quad_of, vector_of};
use crate::{Column, Grains, Motion, Property, Sent};

/// How near, in diameters, something fast wakes a grain. It is then awake before it is struck.
pub(crate) const WAKING_GAP: f64 = 0.05;
/// A calm grain stays within this share of its diameter of one place.
const CALM_RANGE: f64 = 0.002;

pub(crate) const RESTING: Property = Property::new("resting", "1", 1, Sent::EachSubstep);
const CALM: [Property; 2] = [
    Property::new("calm_position", "m", 3, Sent::OnMigration),
    Property::new("calm_periods", "1", 1, Sent::OnMigration),
];

/// When grains count as at rest.
#[derive(Clone, Copy, Debug)]
pub struct Rest {
    /// The substeps for which a resting grain takes one. It must divide those of a subcycle.
    pub period: u32,
    /// The periods for which a grain must have been calm.
    pub patience: f64,
    /// A grain wakes at this speed, of its own or against something beside it.
    pub speed: f64,
}

impl Rest {
    /// What the particles of such a run must have.
    pub const PROPERTIES: [Property; 3] = [RESTING, CALM[0], CALM[1]];
}

/// What a review has found beside a particle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Company {
    pub touches: bool,
    pub is_stirred: bool,
}

/// Which of a block's particles rest. It is scratch.
#[derive(Default)]
pub(crate) struct Roll {
    /// Whether the rest of this follows the particles as they are.
    is_called: bool,
    /// Whether each particle and ghost is resting or fixed. It is empty unless an own one rests.
    pub is_still: Vec<bool>,
    /// The own particles for which that is false, and those for which it is true.
    pub awake: Vec<u32>,
    pub still: Vec<u32>,
    /// Whether any own particle rests, or may after the next review.
    has_calm: bool,
    /// Of each own particle during a review.
    pub company: Vec<Company>,
    /// The block's clock at the start of the period.
    pub period_start: f64,
}

impl Roll {
    pub fn any_rests(&self) -> bool {
        !self.is_still.is_empty()
    }

    /// Notes that the particles have changed their order.
    pub fn forget(&mut self) {
        self.is_called = false;
    }
}

impl Grains {
    /// How many of the block's own particles are at rest.
    pub fn resting(&self) -> usize {
        let Some(column) = self.state.properties.column(&[RESTING]) else { return 0 };
        (0..self.len()).filter(|&index| self.values(column)[index][0] > 0.0).count()
    }

    /// Wakes every particle, between two steps.
    pub fn wake(&mut self) {
        let Some(resting) = self.state.properties.column(&[RESTING]) else { return };
        let calm = self.column(&CALM);
        for index in 0..self.len() {
            self.values_mut(resting)[index][0] = 0.0;
            self.values_mut(calm)[index][3] = 0.0;
        }
        // The lists' dates tell resting springs from old ones only while the roll holds.
        self.unlist();
        self.scratch.roll.forget();
    }

    /// Sorts the own particles into awake and still, unless that holds already.
    pub(crate) fn call_roll(&mut self) {
        let Some(rest) = self.physics.rest.filter(|_| !self.scratch.roll.is_called) else { return };
        let resting = self.state.properties.values(self.column(&[RESTING]));
        let calm = self.state.properties.values(self.column(&CALM));
        let (own, first_ghost, roll) = (self.len(), self.first_ghost(), &mut self.scratch.roll);
        roll.is_called = true;
        roll.has_calm = (0..own).any(|index| calm[index][3] + 1.0 >= rest.patience);
        roll.is_still.clear();
        roll.awake.clear();
        roll.still.clear();
        if (0..own).any(|index| resting[index][0] > 0.0) {
            for (index, motion) in self.state.motion[..own].iter().enumerate() {
                let is_still = resting[index][0] > 0.0 || !motion.moves();
                roll.is_still.push(is_still);

                if is_still { &mut roll.still } else { &mut roll.awake }.push(index as u32);
            }
            roll.is_still
                .extend(self.state.motion[own..first_ghost].iter().map(|sphere| !sphere.moves()));
        }
        self.scratch.interior_pairs.forget_sorting();
        self.scratch.border_pairs.forget_sorting();
        self.scratch.surfaces.forget_sorting();
    }

    /// Adds the ghosts to the roll.
    pub(crate) fn call_ghosts(&mut self) {
        if self.scratch.roll.any_rests() {
            let resting = self.state.properties.values(self.column(&[RESTING]));
            let (own, is_still) = (self.first_ghost(), &mut self.scratch.roll.is_still);
            is_still.truncate(own);
            let ghosts = self.state.motion.iter().enumerate().skip(own);
            is_still.extend(ghosts.map(|(at, ghost)| resting[at][0] > 0.0 || !ghost.moves()));
        }
    }

    /// Begins a review: notes what is beside each particle, before the period's last substep moves it.
    pub(crate) fn survey_company(&mut self, rest: Rest) {
        let (own, roll) = (self.first_ghost(), &mut self.scratch.roll);
        roll.company.clear();
        if roll.has_calm {
            roll.company.resize(own, Company::default());
            for pairs in [
                &self.scratch.interior_pairs,
                &self.scratch.border_pairs,
                &self.scratch.guest_pairs,
            ] {
                self.physics.isa.run(Survey {
                    pairs: pairs.live_contacts(),
                    motion: &self.state.motion,
                    speed: rest.speed,
                    company: &mut roll.company,
                });
            }
        }
    }

    /// Ends a period: lets grains rest, and wakes others.
    pub(crate) fn review(&mut self, rest: Rest) {
        let columns: [Column; 2] = [self.column(&[RESTING]), self.column(&CALM)];
        let (period, space) = (f64::from(rest.period), self.physics.space);
        let (clumps, labels) = (self.clump_count(), &self.scratch.labels);
        let (own, state, roll) = (self.len(), &mut self.state, &mut self.scratch.roll);
        let (mut has_changed, mut has_calm) = (false, false);
        // Clumps and large grains stay awake, unless a checkpoint has them at rest.
        for (index, motion) in state.motion[..own].iter_mut().enumerate().skip(clumps) {
            let was_resting = state.properties.values(columns[0])[index][0] > 0.0;
            if !motion.moves() || labels[index].is_large() && !was_resting {
                continue;
            }
            let calm = &mut state.properties.values_mut(columns[1])[index];
            let company = roll.company.get(index).copied().unwrap_or_default();
            let rim_velocity = vector_of(&state.spin[index]) * motion.radius();
            let square = motion.velocity().length_squared().max(rim_velocity.length_squared());
            let pace = if was_resting { period } else { 1.0 };
            let is_slow = square * (pace * pace) < rest.speed * rest.speed;
            let mut rests = was_resting && is_slow && !company.is_stirred;
            if !rests {
                let position = space.wrap(motion.position());
                let drift = position - DVec3::from_slice(calm);
                if was_resting
                    || drift.length_squared() > (2.0 * CALM_RANGE * motion.radius()).powi(2)
                {
                    calm.copy_from_slice(&quad_of(position, 0.0));
                } else {
                    calm[3] += 1.0;
                    rests = calm[3] >= rest.patience
                        && is_slow
                        && company.touches
                        && !company.is_stirred;
                }
                if rests {
                    // Its trembling would be heavy from now on, so only its mean motion goes on.
                    let mean = drift / (calm[3] * period * self.physics.substep());
                    motion.velocity = quad_of(mean, motion.inverse_inertia());
                    state.spin[index] = quad_of(DVec3::ZERO, state.spin[index][3]);
                }
            }
            has_calm |= calm[3] + 1.0 >= rest.patience;
            if rests != was_resting {
                state.properties.values_mut(columns[0])[index][0] = rests.into();
                has_changed = true;
            }
        }
        (roll.has_calm, roll.period_start) = (has_calm, self.scratch.clock);
        roll.is_called &= !has_changed;
        if roll.any_rests() {
            state.properties.note_change();
        }
        roll.company.clear();
        // The ghosts have been reviewed by their own blocks.
        self.scratch.border_pairs.forget_sorting();
    }
}

/// Notes the company that `pairs` give to each own particle.
struct Survey<'a> {
    pairs: &'a [Pair],
    motion: &'a [Motion],
    speed: f64,
    company: &'a mut [Company],
}

impl Kernel for Survey<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { pairs, motion, speed, company } = self;
        for pairs in Bounded::new(pairs, motion.len()).vectors::<L>() {
            let PairGeometry { separation, radii_sum, smaller_radius, velocity, .. } =
                PairGeometry::of(lanes, motion, pairs);
            let square = separation.dot(separation);
            let near = smaller_radius.mul_add(2.0 * WAKING_GAP, radii_sum);
            let touching = (square.lt(radii_sum * radii_sum) & square.gt(0.0)).bits();
            let stirred =
                (square.lt(near * near) & velocity.dot(velocity).gt(speed * speed)).bits();
            for (lane, pair) in pairs.pairs().iter().enumerate() {
                for &side in pair {
                    if let Some(company) = company.get_mut(side as usize) {
                        company.touches |= touching >> lane & 1 == 1;
                        company.is_stirred |= stirred >> lane & 1 == 1;
                    }
                }
            }
        }
    }
}
