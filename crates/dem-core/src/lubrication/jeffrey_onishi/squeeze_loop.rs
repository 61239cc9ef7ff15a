//! The loop over near pairs where only the leading term of squeezing cannot wait.

use lanes::{Kernel, Lanes, Triple, Vector, prefetch};

use super::law::{Gap, Law};
use super::slots::Slots;
use crate::lubrication::Films;
use crate::neighbours::bounded::Bounded;
use crate::neighbours::pair_geometry::PairGeometry;
use crate::store::bodies::{BATCH, add_forces, batch_length, force_rounder};

/// Adds the fast share of a law that [only squeezes](Law::only_squeezes).
pub(crate) struct Squeezing<'a, 'b> {
    pub law: Law,
    pub force_range: f64,
    pub films: Films<'a, 'b>,
}

/// One vector of pairs, which the stages fill in from the top.
#[derive(Clone, Copy)]
struct Stages<L: Lanes> {
    geometry: PairGeometry<L>,
    distance: Vector<L>,
    normal: Triple<L>,
    mean_radius: Vector<L>,
    narrowness: Vector<L>,
}

impl<L: Lanes> Stages<L> {
    #[inline(always)]
    fn gap(&self) -> Gap<L> {
        let zero = self.distance.constant(0.0);
        Gap {
            normal: self.normal,
            width: self.distance - self.geometry.radii_sum,
            mean_radius: self.mean_radius,
            velocity: self.geometry.velocity,
            inverse_reduced_mass: self.geometry.inverse_reduced_mass,
            lever: zero,
            // Only its size counts here.
            contrast: self.mean_radius / self.geometry.smaller_radius - 1.0,
            isolation: zero,
            rim_spins: [Triple([zero; 3]); 2],
            inverse_rim_inertia: zero,
        }
    }
}

impl Kernel for Squeezing<'_, '_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { law, force_range, films } = self;
        let Films { pairs: taken, mut springs, clock, bodies, loads } = films;
        let (geometry, zero) = (PairGeometry::blank(lanes), Vector::splat(lanes, 0.0));
        let normal = geometry.separation;
        let mut batch =
            [Stages { geometry, distance: zero, normal, mean_radius: zero, narrowness: zero };
                BATCH];
        for (start, pairs) in
            (0..).step_by(batch_length::<L>()).zip(taken.pairs.chunks(batch_length::<L>()))
        {
            let batch = &mut batch[..pairs.len() / L::WIDTH];
            if let Some(springs) = &springs {
                for place in start..start + pairs.len() {
                    prefetch(&springs.film_thickness, taken.slot(place) as usize);
                }
            }
            let bounded = Bounded::new(pairs, bodies.motion.len());
            for (stages, pairs) in batch.iter_mut().zip(bounded.vectors::<L>()) {
                stages.geometry = PairGeometry::of(lanes, bodies.motion, pairs);
                stages.distance = stages.geometry.separation.length();
            }
            for stages in batch.iter_mut() {
                let (geometry, distance) = (&stages.geometry, stages.distance);
                // One division serves for two. Padding pairs a particle with itself.
                let inverse = 1.0 / (distance * geometry.radii_sum);
                let is_pair = distance.gt(0.0);
                stages.normal =
                    geometry.separation * is_pair.select(inverse * geometry.radii_sum, 0.0);
                let mean_radius = geometry.radii_product() * (distance * (inverse + inverse));
                stages.mean_radius = is_pair.select(mean_radius, geometry.smaller_radius);
                stages.narrowness = law.narrowness(&stages.gap());
            }
            for (vector, (stages, pairs)) in
                batch.iter().zip(pairs.chunks_exact(L::WIDTH)).enumerate()
            {
                let mut slots = None;
                if let Some(springs) = &mut springs {
                    slots =
                        Some(Slots::new(lanes, springs, taken, start + vector * L::WIDTH, clock));
                }
                let repulsion = law.repulsion(&stages.gap(), stages.narrowness, slots.as_mut());
                let rounder = force_rounder(stages.geometry.radii_sum, force_range);
                add_forces(loads, pairs, (stages.normal * -repulsion).rounded(rounder));
            }
        }
    }
}
