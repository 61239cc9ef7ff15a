//! The loop over lubricated pairs: one pair in each lane.

use lanes::{Kernel, Lanes, MAX_WIDTH, Row, Triple, Vector, prefetch};

use super::law::{Gap, Law};
use super::slots::Slots;
use crate::lubrication::Films;
use crate::neighbours::bounded::Bounded;
use crate::neighbours::pair_geometry::PairGeometry;
use crate::neighbours::pair_list::Pair;
use crate::store::bodies::{BATCH, Bodies, Load, add_loads, batch_length, force_rounder};

/// One vector of pairs, which the stages fill in from the top.
#[derive(Clone, Copy)]
struct Stages<L: Lanes> {
    separation: Triple<L>,
    distance: Vector<L>,
    /// Only loaded if sizes differ.
    radii: [Vector<L>; 2],
    gap: Gap<L>,
    rounder: Vector<L>,
    narrowness: Vector<L>,
    logarithm: Vector<L>,
}

impl<L: Lanes> Stages<L> {
    /// Holds what is the same for all pairs if every particle has this `radius`.
    #[inline(always)]
    fn blank(radius: Vector<L>, force_range: f64) -> Self {
        let zero = radius.constant(0.0);
        let none = Triple([zero; 3]);
        Self {
            separation: none,
            distance: zero,
            radii: [radius; 2],
            gap: Gap {
                normal: none,
                width: zero,
                lever: zero,
                mean_radius: radius,
                contrast: zero,
                isolation: radius.constant(1.0),
                velocity: none,
                rim_spins: [none; 2],
                inverse_reduced_mass: zero,
                inverse_rim_inertia: zero,
            },
            rounder: force_rounder(radius * 2.0, force_range),
            narrowness: zero,
            logarithm: zero,
        }
    }
}

/// Adds the lubrication of `pairs` to `loads`.
pub(crate) struct Lubricating<'a, 'b> {
    pub law: Law,
    pub force_range: f64,
    /// The radius, if all particles have the same.
    pub radius: Option<f64>,
    pub films: Films<'a, 'b>,
}

impl Kernel for Lubricating<'_, '_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        // Each call is compiled apart, without the work that its case has no need of.
        match (self.films.springs.is_some(), self.radius.is_some()) {
            (true, true) => self.evaluate::<L, true, true>(lanes),
            (true, false) => self.evaluate::<L, true, false>(lanes),
            (false, true) => self.evaluate::<L, false, true>(lanes),
            (false, false) => self.evaluate::<L, false, false>(lanes),
        }
    }
}

impl Lubricating<'_, '_> {
    #[inline(always)]
    fn evaluate<L: Lanes, const STIFF: bool, const ONE_SIZE: bool>(self, lanes: L) {
        let Self { law, force_range, radius, films } = self;
        let Films { pairs: taken, mut springs, clock, bodies, loads } = films;
        let all = taken.pairs;
        let radius = radius.unwrap_or(0.0);
        let mut batch = [Stages::blank(Vector::splat(lanes, radius), force_range); BATCH];
        for (start, pairs) in
            (0..).step_by(batch_length::<L>()).zip(all.chunks(batch_length::<L>()))
        {
            let coming = all.get(start + batch_length::<L>()..).unwrap_or_default();
            let batch = &mut batch[..pairs.len() / L::WIDTH];
            let bounded = Bounded::new(pairs, bodies.motion.len());
            for (stages, pairs) in batch.iter_mut().zip(bounded.vectors::<L>()) {
                stages.gather::<STIFF, ONE_SIZE>(lanes, bodies, pairs);
            }
            for Stages { separation, distance, radii, gap, rounder, narrowness, .. } in
                batch.iter_mut()
            {
                let (distance, [first, second]) = (*distance, *radii);
                let radii_sum = first + second;
                // Padding pairs a particle with itself.
                gap.normal = *separation * distance.gt(0.0).select(1.0 / distance, 0.0);
                gap.width = distance - radii_sum;
                if ONE_SIZE {
                    gap.lever = distance * (0.5 / radius);
                } else {
                    let inverse_sum = 1.0 / radii_sum;
                    gap.lever = distance * inverse_sum;
                    gap.mean_radius = first * second * (inverse_sum + inverse_sum);
                    gap.contrast = (first - second) * inverse_sum;
                    *rounder = force_rounder(radii_sum, force_range);
                }
                *narrowness = law.narrowness(gap);
            }
            for (vector, stages) in batch.iter_mut().enumerate() {
                stages.logarithm = stages.narrowness.ln();
                fetch_ahead::<L>(bodies, loads, coming, vector);
            }
            for (vector, (stages, pairs)) in
                batch.iter().zip(pairs.chunks_exact(L::WIDTH)).enumerate()
            {
                let &Stages { ref gap, rounder, narrowness, logarithm, .. } = stages;
                let first = start + vector * L::WIDTH;
                let mut slots = match &mut springs {
                    Some(springs) if STIFF => Some(Slots::new(lanes, springs, taken, first, clock)),
                    _ => None,
                };
                let load = law.load::<L, ONE_SIZE>(gap, narrowness, logarithm, slots.as_mut());
                let [first, second] = load.torques_per_radius;
                let torques = [first.rounded(rounder), second.rounded(rounder)];
                add_loads(loads, pairs, load.force.rounded(rounder), torques);
            }
        }
    }
}

impl<L: Lanes> Stages<L> {
    #[inline(always)]
    fn gather<const STIFF: bool, const ONE_SIZE: bool>(
        &mut self,
        lanes: L,
        Bodies { motion, spin, isolation, .. }: Bodies<'_>,
        pairs: Bounded<'_>,
    ) {
        let geometry = PairGeometry::of(lanes, motion, pairs);
        self.separation = geometry.separation;
        self.distance = geometry.separation.length();
        self.gap.velocity = geometry.velocity;
        self.gap.inverse_reduced_mass = geometry.inverse_reduced_mass;
        let mut inverse_inertias = [self.distance; 2];
        for side in 0..2 {
            let mut rows = [Row::splat(lanes, 0.0); MAX_WIDTH];
            let mut radii = [0.0; MAX_WIDTH];
            for lane in 0..L::WIDTH {
                rows[lane] = Row::of(lanes, pairs.of(spin, lane)[side]);
                radii[lane] = pairs.of(motion, lane)[side].radius();
            }
            if !ONE_SIZE {
                self.radii[side] = Vector::load(lanes, &radii);
            }
            let (radius, (angular_velocity, inverse_moment)) =
                (self.radii[side], Triple::from_rows(&rows));
            self.gap.rim_spins[side] = angular_velocity * radius;
            inverse_inertias[side] = inverse_moment * radius * radius;
        }
        if let Some(isolation) = isolation {
            let mut sums = [0.0; MAX_WIDTH];
            for lane in 0..L::WIDTH {
                let [first, second] = pairs.pairs()[lane];
                sums[lane] = isolation[first as usize][0] + isolation[second as usize][0];
            }
            self.gap.isolation = Vector::load(lanes, &sums) * 0.5;
        }
        if STIFF {
            self.gap.inverse_rim_inertia = inverse_inertias[0] + inverse_inertias[1];
        }
    }
}

/// Asks for the second particles of one vector of `pairs`. No processor foresees their order.
#[inline(always)]
fn fetch_ahead<L: Lanes>(bodies: Bodies<'_>, loads: &[Load], pairs: &[Pair], vector: usize) {
    if let Some(pairs) = pairs.get(vector * L::WIDTH..(vector + 1) * L::WIDTH) {
        for &[_, second] in pairs {
            prefetch(bodies.motion, second as usize);
            prefetch(bodies.spin, second as usize);
            prefetch(loads, second as usize);
        }
    }
}
