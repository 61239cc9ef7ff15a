//! The loop over pairs that may touch. It sieves out those that do, so that every lane has work.

use lanes::{Kernel, Lanes, MAX_WIDTH, Row, Triple, Vector, prefetch};

use crate::clumps::Mobility;
use crate::contact::coefficients::Coefficients;
use crate::contact::law::{Contact, NormalForce, TrialForce};
use crate::neighbours::pair_geometry::PairGeometry;
use crate::neighbours::pair_list::{NO_PAIR, Pair, Taken};
use crate::store::bodies::{BATCH, Bodies, Load, add_forces, add_loads, force_rounder, held};
use crate::store::springs::{SlotSprings, Stretch};
use crate::{ContactModel, DeepOverlap, Overlapped, Physics, Tally};

/// Pairs that are sieved together.
const SIEVE: usize = u64::BITS as usize;

/// Room for a batch, and for the sieveful that overfills it.
const ROOM: usize = BATCH * MAX_WIDTH + SIEVE;

/// How many slots ahead of their use particles are asked for. No processor foresees their order.
const LOOKAHEAD: usize = 96;

/// Adds the contacts among `pairs` to `loads`, and advances their springs.
pub(crate) struct Contacts<'a> {
    pub physics: &'a Physics,
    pub pairs: Taken<'a>,
    /// The substeps that this one stands for: the period for resting pairs, and else one.
    pub pace: f64,
    pub springs: &'a mut SlotSprings,
    pub clock: f64,
    pub bodies: Bodies<'a>,
    pub loads: &'a mut [Load],
    pub tally: &'a mut Tally,
}

/// How far particles have been asked for, and how far they may be.
struct Ahead<'a> {
    fetched: &'a mut usize,
    limit: usize,
}

/// What is loaded from the two particles of each pair.
#[derive(Clone, Copy)]
struct Loaded<L: Lanes> {
    geometry: PairGeometry<L>,
    distance: Vector<L>,
    /// Each side's angular velocity times its radius, summed.
    rim_spin: Triple<L>,
}

/// One vector of contacts. Each stage fills in one field from those before it.
#[derive(Clone, Copy)]
struct Stages<L: Lanes> {
    loaded: Loaded<L>,
    contact: Contact<L>,
    rounder: Vector<L>,
    normal: NormalForce<L>,
    trial: TrialForce<L>,
    coulomb_factor: Vector<L>,
}

impl<L: Lanes> Stages<L> {
    #[inline(always)]
    fn blank(lanes: L) -> Self {
        let (zero, none) = (Vector::splat(lanes, 0.0), Triple::splat(lanes, [0.0; 3]));
        Self {
            loaded: Loaded { geometry: PairGeometry::blank(lanes), distance: zero, rim_spin: none },
            contact: Contact {
                touching: zero.gt(0.0),
                normal: none,
                overlap: zero,
                relative_velocity: none,
                reduced_radius: zero,
                reduced_mass: zero,
            },
            rounder: zero,
            normal: NormalForce {
                repulsion: zero,
                closing_speed: zero,
                tangential_stiffness: zero,
                tangential_damping: zero,
            },
            trial: TrialForce { force: none, stretch: none, limit: zero },
            coulomb_factor: zero,
        }
    }
}

impl Kernel for Contacts<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(mut self, lanes: L) {
        let model = &self.physics.contact;
        let uniform = Coefficients::gather(lanes, |_| model.coefficients(0, 0));
        let mut batch = [Stages::blank(lanes); BATCH];

        let (mut slots, mut pairs) = ([0_u32; ROOM], [NO_PAIR; ROOM]);
        let mut listed = self.pairs.pairs.chunks(SIEVE);
        let mut slot = 0;
        let mut count = 0;
        let mut fetched = LOOKAHEAD;
        loop {
            while count < BATCH * L::WIDTH {
                let Some(candidates) = listed.next() else { break };
                let mut touching = self.sieve(lanes, slot, candidates, &mut fetched);
                while touching != 0 {
                    let at = touching.trailing_zeros() as usize;
                    (slots[count], pairs[count]) = (self.pairs.slot(slot + at), candidates[at]);
                    count += 1;
                    touching &= touching - 1;
                }
                slot += SIEVE;
            }
            if count == 0 {
                return;
            }
            let taken = count.next_multiple_of(L::WIDTH).min(BATCH * L::WIDTH);
            for padding in count..taken {
                (slots[padding], pairs[padding]) =
                    (self.pairs.slot(self.pairs.pairs.len() - 1), NO_PAIR);
            }
            let batch = &mut batch[..taken / L::WIDTH];
            let ahead = Ahead { fetched: &mut fetched, limit: slot + 5 * LOOKAHEAD };
            self.evaluate(lanes, &uniform, batch, &slots[..taken], &pairs[..taken], ahead);
            slots.copy_within(taken..taken + SIEVE, 0);
            pairs.copy_within(taken..taken + SIEVE, 0);
            count = count.saturating_sub(taken);
        }
    }
}

impl Contacts<'_> {
    /// Asks for the particles and springs of one more vector of slots, unless those before `limit`
    /// are on their way. Called between sums, it keeps the memory busy while they are done.
    #[inline(always)]
    fn fetch_ahead<L: Lanes>(&self, fetched: &mut usize, limit: usize) {
        let Bodies { motion, spin, .. } = self.bodies;
        let slot = *fetched;
        if let Some(pairs) = self.pairs.pairs.get(slot..slot + L::WIDTH).filter(|_| slot < limit) {
            *fetched += L::WIDTH;
            prefetch(self.pairs.pairs, slot + LOOKAHEAD);
            for &[first, second] in pairs {
                prefetch(motion, first as usize);
                prefetch(motion, second as usize);
                prefetch(spin, second as usize);
            }
            let spring = self.pairs.slot(slot) as usize;
            for line in 0..L::WIDTH / 2 {
                prefetch(&self.springs.shear, spring + 2 * line);
            }
        }
    }

    /// One bit for each of the `candidates` from `slot` on, set if it touches.
    #[inline(always)]
    fn sieve<L: Lanes>(
        &self,
        lanes: L,
        slot: usize,
        candidates: &[Pair],
        fetched: &mut usize,
    ) -> u64 {
        let motion = self.bodies.motion;
        let mut touching = 0;
        for (first, candidates) in (0..).step_by(L::WIDTH).zip(candidates.chunks_exact(L::WIDTH)) {
            self.fetch_ahead::<L>(fetched, slot + first + LOOKAHEAD);
            let PairGeometry { separation, radii_sum, .. } =
                PairGeometry::of(lanes, motion, candidates);
            let square = separation.dot(separation);
            touching |=
                u64::from((square.lt(radii_sum * radii_sum) & square.gt(0.0)).bits()) << first;
        }
        touching
    }

    #[inline(always)]
    fn coefficients<L: Lanes>(
        &self,
        lanes: L,
        uniform: &Coefficients<Vector<L>>,
        pairs: &[Pair],
    ) -> Coefficients<Vector<L>> {
        let model = &self.physics.contact;
        if model.has_one_material() {
            return *uniform;
        }
        let labels = self.bodies.labels;
        Coefficients::gather(lanes, |lane| {
            let [first, second] = pairs[lane];
            model.coefficients(labels[first as usize].material, labels[second as usize].material)
        })
    }

    /// Takes a batch of contacts through each stage in turn.
    #[inline(always)]
    fn evaluate<L: Lanes>(
        &mut self,
        lanes: L,
        uniform: &Coefficients<Vector<L>>,
        batch: &mut [Stages<L>],
        slots: &[u32],
        pairs: &[Pair],
        Ahead { fetched, limit: fetch_limit }: Ahead<'_>,
    ) {
        let (pace, since) = (self.pace, self.clock + 1.0 - self.pace);
        let model = &self.physics.contact;
        let force_range = self.physics.force_range();
        let vectors = || slots.chunks_exact(L::WIDTH).zip(pairs.chunks_exact(L::WIDTH));
        for (stages, (_, pairs)) in batch.iter_mut().zip(vectors()) {
            stages.loaded = self.load(lanes, pairs);
        }
        for stages in batch.iter_mut() {
            stages.contact = stages.loaded.contact(model, pace);
            stages.rounder = force_rounder(stages.loaded.geometry.radii_sum, force_range);
        }
        if let Some(mobility) = self.bodies.mobility {
            for (Stages { loaded, contact, .. }, (_, pairs)) in batch.iter_mut().zip(vectors()) {
                let own = Mobility::gather(lanes, mobility, |lane| pairs[lane][0] as usize);
                let both =
                    own.plus(Mobility::gather(lanes, mobility, |lane| pairs[lane][1] as usize));
                contact.reduced_mass =
                    1.0 / (loaded.geometry.inverse_reduced_mass + both.along(contact.normal));
            }
        }
        for (stages, (_, pairs)) in batch.iter_mut().zip(vectors()) {
            let coefficients = self.coefficients(lanes, uniform, pairs);
            stages.normal = model.normal_force(&stages.contact, &coefficients);
            self.count(stages, pairs);
            self.fetch_ahead::<L>(fetched, fetch_limit);
        }
        for (stages, (slots, pairs)) in batch.iter_mut().zip(vectors()) {
            let stretch = match model.remembers_shear() {
                true => recall(lanes, &self.springs.shear, slots, since),
                false => Triple::splat(lanes, [0.0; 3]),
            };
            let coefficients = self.coefficients(lanes, uniform, pairs);
            stages.trial =
                model.trial_friction(&stages.contact, &coefficients, &stages.normal, stretch);
        }
        for stages in batch.iter_mut() {
            stages.coulomb_factor = stages.trial.coulomb_factor();
            self.fetch_ahead::<L>(fetched, fetch_limit);
        }
        for (stages, (slots, pairs)) in batch.iter().zip(vectors()) {
            let &Stages { ref contact, ref normal, ref trial, coulomb_factor, rounder, .. } =
                stages;
            let coefficients = self.coefficients(lanes, uniform, pairs);
            let load = model.load(contact, &coefficients, normal, trial.force * coulomb_factor);
            let (mut force, mut twisting) =
                (load.force.rounded(rounder), load.torque_per_radius.rounded(rounder));
            if pace > 1.0 {
                (force, twisting) = (force * pace, twisting * pace);
            }
            add_loads(self.loads, pairs, force, [twisting; 2]);
            if model.remembers_shear() {
                let stretch = trial.stretch_left(contact, coulomb_factor);
                remember(&mut self.springs.shear, slots, stretch, self.clock);
            }
        }
        if model.bonds() {
            for (stages, (slots, pairs)) in batch.iter().zip(vectors()) {
                let cohesion = self.coefficients(lanes, uniform, pairs).cohesion;
                let age = recall(lanes, &self.springs.age, slots, since);
                let bond = model.bond(&stages.contact, &cohesion, &stages.normal, age);
                remember(&mut self.springs.age, slots, bond.age, self.clock);
                add_forces(self.loads, pairs, bond.force.rounded(stages.rounder) * pace);
            }
        }
        if model.rolls {
            for (stages, (slots, pairs)) in batch.iter().zip(vectors()) {
                let coefficients = self.coefficients(lanes, uniform, pairs);
                self.add_rolling_friction(lanes, stages, &coefficients, slots, pairs);
            }
        }
    }

    #[inline(always)]
    fn load<L: Lanes>(&self, lanes: L, pairs: &[Pair]) -> Loaded<L> {
        let Bodies { motion, spin, .. } = self.bodies;
        let geometry = PairGeometry::of(lanes, motion, pairs);
        let mut rim_spins = [Row::splat(lanes, 0.0); MAX_WIDTH];
        for lane in 0..L::WIDTH {
            let (a, b) = (pairs[lane][0] as usize, pairs[lane][1] as usize);
            rim_spins[lane] = Row::of(lanes, &spin[a]) * Row::splat(lanes, motion[a].radius())
                + Row::of(lanes, &spin[b]) * Row::splat(lanes, motion[b].radius());
            prefetch(self.loads, a);
            prefetch(self.loads, b);
        }
        Loaded {
            geometry,
            distance: geometry.separation.length(),
            rim_spin: Triple::from_rows(&rim_spins).0,
        }
    }

    #[inline(always)]
    fn add_rolling_friction<L: Lanes>(
        &mut self,
        lanes: L,
        stages: &Stages<L>,
        coefficients: &Coefficients<Vector<L>>,
        slots: &[u32],
        pairs: &[Pair],
    ) {
        let Bodies { motion, spin, .. } = self.bodies;
        let relative_spin = Triple::gather(lanes, |lane| &spin[pairs[lane][0] as usize]).0
            - Triple::gather(lanes, |lane| &spin[pairs[lane][1] as usize]).0;
        let stretch = recall(lanes, &self.springs.roll, slots, self.clock + 1.0 - self.pace);
        let rolling = self.physics.contact.rolling_friction(
            &stages.contact,
            coefficients,
            &stages.normal,
            relative_spin * self.pace,
            stretch,
        );
        remember(&mut self.springs.roll, slots, rolling.stretch, self.clock);
        let mut torques = [rolling.torque, -rolling.torque];
        for side in 0..2 {
            let (_, radius) =
                Triple::gather(lanes, |lane| &motion[pairs[lane][side] as usize].position);
            torques[side] = (torques[side] * (1.0 / radius)).rounded(stages.rounder) * self.pace;
        }
        add_loads(self.loads, pairs, Triple::splat(lanes, [0.0; 3]), torques);
    }

    /// Tallies new collisions and the deepest overlap. Both are rare.
    #[inline(always)]
    fn count<L: Lanes>(&mut self, stages: &Stages<L>, pairs: &[Pair]) {
        let Stages { contact, normal, .. } = stages;
        let mut began = self.physics.contact.began(contact, normal).bits();
        while began != 0 {
            for side in pairs[began.trailing_zeros() as usize].map(|side| side as usize) {
                self.tally.impacts +=
                    u64::from(side < self.loads.len() && self.bodies.motion[side].moves());
            }
            began &= began - 1;
        }
        let smaller_radius = stages.loaded.geometry.smaller_radius;
        let nearly_deepest = smaller_radius * (1.999_999 * self.tally.max_overlap);
        if (contact.touching & contact.overlap.gt(nearly_deepest)).any() {
            let share = contact.touching.select(contact.overlap / (smaller_radius * 2.0), 0.0);
            self.tally.max_overlap = self.tally.max_overlap.max(share.greatest());
            if self.tally.max_overlap > DeepOverlap::LIMIT {
                self.name_deep_overlaps(&share.to_array(), pairs);
            }
        }
    }

    #[cold]
    fn name_deep_overlaps(&mut self, depths: &[f64], pairs: &[Pair]) {
        let Bodies { motion, labels, .. } = self.bodies;
        for (&depth, pair) in depths.iter().zip(pairs) {
            if depth > DeepOverlap::LIMIT {
                let mut sides = pair.map(|side| (labels[side as usize].particle(), side as usize));
                sides.sort_unstable();
                let [(particle, index), (other, _)] = sides;
                let (other, position) = (Overlapped::Particle(other), motion[index].position());
                DeepOverlap { depth, particle, other, position }
                    .challenge(&mut self.tally.deep_overlap);
            }
        }
    }
}

impl<L: Lanes> Loaded<L> {
    #[inline(always)]
    fn contact(&self, model: &ContactModel, pace: f64) -> Contact<L> {
        let &Self { ref geometry, distance, mut rim_spin } = self;
        let mut velocity = geometry.velocity;
        if pace > 1.0 {
            (velocity, rim_spin) = (velocity * pace, rim_spin * pace);
        }
        // One division serves for two.
        let inverse = 1.0 / (distance * geometry.inverse_reduced_mass);
        let inverse_distance = inverse * geometry.inverse_reduced_mass;
        let normal = geometry.separation * inverse_distance;
        let midway_normal = match model.looks_back() {
            true => velocity.mul_add(inverse_distance * (0.5 * model.substep), normal),
            false => normal,
        };
        Contact {
            // Padding pairs a particle with itself.
            touching: distance.gt(0.0),
            normal,
            overlap: geometry.radii_sum - distance,
            relative_velocity: velocity + rim_spin.cross(midway_normal),
            reduced_radius: match model.needs_reduced_radius() {
                true => geometry.radii_product() / geometry.radii_sum,
                false => distance.constant(0.0),
            },
            reduced_mass: inverse * distance,
        }
    }
}

/// The stretch in each slot that has been good since `clock`, if any.
#[inline(always)]
fn recall<L: Lanes>(lanes: L, springs: &[Stretch], slots: &[u32], clock: f64) -> Triple<L> {
    let (stretch, date) = Triple::gather(lanes, |lane| &springs[slots[lane] as usize].0);
    stretch.masked(date.gt(clock - 0.5))
}

#[inline(always)]
fn remember<L: Lanes>(springs: &mut [Stretch], slots: &[u32], stretch: Triple<L>, clock: f64) {
    let rows = stretch.to_rows(stretch.0[0].constant(clock + 1.0));
    let slots = held::<L, _>(slots);
    for lane in 0..L::WIDTH {
        springs[slots[lane] as usize].0 = rows[lane].to_quad();
    }
}
