//! The loop over pairs that touch: one pair in each lane.

use lanes::{Kernel, Lanes, MAX_WIDTH, Row, Triple, Vector, prefetch};

use crate::clumps::Mobility;
use crate::contact::coefficients::Coefficients;
use crate::contact::law::{Contact, NormalForce, TrialForce};
use crate::neighbours::bounded::Bounded;
use crate::neighbours::pair_geometry::PairGeometry;
use crate::neighbours::pair_list::Pair;
use crate::store::bodies::{
    BATCH, Bodies, Load, add_forces, add_loads, batch_length, force_rounder, held,
};
use crate::store::springs::{SlotSprings, Stretch};
use crate::{ContactModel, DeepOverlap, Overlapped, Physics, Tally};

/// Adds the contacts of `pairs`, which must touch, to `loads`, and advances their springs.
pub(crate) struct Contacts<'a> {
    pub physics: &'a Physics,
    pub pairs: &'a [Pair],
    /// Where the springs of each are.
    pub slots: &'a [u32],
    /// The substeps that this one stands for: the period for resting pairs, and else one.
    pub pace: f64,
    pub springs: &'a mut SlotSprings,
    pub clock: f64,
    pub bodies: Bodies<'a>,
    pub loads: &'a mut [Load],
    pub tally: &'a mut Tally,
}

/// What a contact needs from memory, besides the motion that the sieve has brought.
#[derive(Clone, Copy)]
enum Part {
    Spins,
    Springs,
    Loads,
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
        let length = batch_length::<L>();
        let all = self.slots.chunks(length).zip(self.pairs.chunks(length));
        for (coming, (slots, pairs)) in (length..).step_by(length).zip(all) {
            let batch = &mut batch[..pairs.len() / L::WIDTH];
            self.evaluate(lanes, &uniform, batch, slots, pairs, coming);
        }
    }
}

impl Contacts<'_> {
    /// Asks for one `part` of what the vector of pairs from the place `first` on will need. Called
    /// between sums, it keeps the memory busy while they are done.
    #[inline(always)]
    fn fetch_ahead<L: Lanes>(&self, first: usize, part: Part) {
        let places = first..first + L::WIDTH;
        let Some((pairs, slots)) = self.pairs.get(places.clone()).zip(self.slots.get(places))
        else {
            return;
        };
        for (&pair, &slot) in pairs.iter().zip(slots) {
            let [one, other] = [pair[0] as usize, pair[1] as usize];
            match part {
                Part::Spins => {
                    prefetch(self.bodies.spin, one);
                    prefetch(self.bodies.spin, other);
                }
                Part::Springs => prefetch(&self.springs.shear, slot as usize),
                Part::Loads => {
                    prefetch(self.loads, one);
                    prefetch(self.loads, other);
                }
            }
        }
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

    /// Takes a batch of contacts through each stage in turn. The next begins at `coming`.
    #[inline(always)]
    fn evaluate<L: Lanes>(
        &mut self,
        lanes: L,
        uniform: &Coefficients<Vector<L>>,
        batch: &mut [Stages<L>],
        slots: &[u32],
        pairs: &[Pair],
        coming: usize,
    ) {
        let (pace, since) = (self.pace, self.clock + 1.0 - self.pace);
        let model = &self.physics.contact;
        let force_range = self.physics.force_range();
        let vectors = || slots.chunks_exact(L::WIDTH).zip(pairs.chunks_exact(L::WIDTH));
        let ahead = || (coming..).step_by(L::WIDTH);
        let bounded = Bounded::new(pairs, self.bodies.motion.len());
        for (stages, pairs) in batch.iter_mut().zip(bounded.vectors::<L>()) {
            stages.loaded = self.load(lanes, pairs);
        }
        for (stages, ahead) in batch.iter_mut().zip(ahead()) {
            self.fetch_ahead::<L>(ahead, Part::Spins);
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
        for ((stages, (_, pairs)), ahead) in batch.iter_mut().zip(vectors()).zip(ahead()) {
            self.fetch_ahead::<L>(ahead, Part::Springs);
            let coefficients = self.coefficients(lanes, uniform, pairs);
            stages.normal = model.normal_force(&stages.contact, &coefficients);
            self.count(stages, pairs);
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
        for (stages, ahead) in batch.iter_mut().zip(ahead()) {
            self.fetch_ahead::<L>(ahead, Part::Loads);
            stages.coulomb_factor = stages.trial.coulomb_factor();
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
    fn load<L: Lanes>(&self, lanes: L, pairs: Bounded<'_>) -> Loaded<L> {
        let Bodies { motion, spin, .. } = self.bodies;
        let geometry = PairGeometry::of(lanes, motion, pairs);
        let mut rim_spins = [Row::splat(lanes, 0.0); MAX_WIDTH];
        for lane in 0..L::WIDTH {
            let ([a, b], [first, second]) = (pairs.of(spin, lane), pairs.of(motion, lane));
            rim_spins[lane] = Row::of(lanes, a) * Row::splat(lanes, first.radius())
                + Row::of(lanes, b) * Row::splat(lanes, second.radius());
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
