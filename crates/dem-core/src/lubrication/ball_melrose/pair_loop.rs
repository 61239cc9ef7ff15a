//! The loop over lubricated pairs: one pair in each lane.

use lanes::{Kernel, Lanes, Triple, Vector, prefetch};

use super::law::{FilmForce, FilmLaw, Gap};
use crate::neighbours::bounded::Bounded;
use crate::neighbours::pair_geometry::PairGeometry;
use crate::neighbours::pair_list::Pair;
use crate::store::bodies::{BATCH, Load, add_forces, batch_length, force_rounder};
use crate::store::particle::Motion;

/// The lengths from which a gap is worked out.
#[derive(Clone, Copy)]
struct Lengths<L: Lanes> {
    distance: Vector<L>,
    /// This and the next are only loaded if sizes differ.
    radii_sum: Vector<L>,
    radii_product: Vector<L>,
}

/// One vector of pairs, which the stages fill in from the top.
#[derive(Clone, Copy)]
struct Stages<L: Lanes> {
    lengths: Lengths<L>,
    gap: Gap<L>,
    rounder: Vector<L>,
    narrowness: Vector<L>,
    logarithm: Vector<L>,
    force: FilmForce<L>,
}

impl<L: Lanes> Stages<L> {
    /// Holds what is the same for all pairs if every particle has this `radius`.
    #[inline(always)]
    fn blank(radius: Vector<L>, force_range: f64) -> Self {
        let zero = radius.constant(0.0);
        Self {
            lengths: Lengths { distance: zero, radii_sum: zero, radii_product: zero },
            gap: Gap {
                separation: Triple([zero; 3]),
                inverse_distance: zero,
                width: zero,
                velocity: Triple([zero; 3]),
                mean_radius: radius,
                inverse_reduced_mass: zero,
            },
            rounder: force_rounder(radius * 2.0, force_range),
            narrowness: zero,
            logarithm: zero,
            force: FilmForce { per_separation: zero, per_velocity: zero },
        }
    }
}

/// Adds the lubrication of `pairs` to `loads`.
pub(crate) struct Films<'a> {
    pub law: FilmLaw,
    pub force_range: f64,
    /// The radius, if all particles have the same.
    pub radius: Option<f64>,
    pub pairs: &'a [Pair],
    pub motion: &'a [Motion],
    pub loads: &'a mut [Load],
}

impl Kernel for Films<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        // Each call is compiled apart, without the work that its case has no need of.
        match (self.law.is_plain(), self.radius.is_some()) {
            (true, true) => self.evaluate::<L, true, true>(lanes),
            (true, false) => self.evaluate::<L, true, false>(lanes),
            (false, true) => self.evaluate::<L, false, true>(lanes),
            (false, false) => self.evaluate::<L, false, false>(lanes),
        }
    }
}

impl Films<'_> {
    #[inline(always)]
    fn evaluate<L: Lanes, const PLAIN: bool, const ONE_SIZE: bool>(self, lanes: L) {
        let Self { force_range, radius, pairs, motion, loads, .. } = self;
        let law = if PLAIN { self.law.plain() } else { self.law };
        let common_radius = Vector::splat(lanes, radius.unwrap_or(0.0));
        let mut batch = [Stages::blank(common_radius, force_range); BATCH];
        for (number, pairs) in pairs.chunks(batch_length::<L>()).enumerate() {
            let coming = self.pairs.get((number + 1) * batch_length::<L>()..).unwrap_or_default();
            let batch = &mut batch[..pairs.len() / L::WIDTH];
            let bounded = Bounded::new(pairs, motion.len());
            for (stages, pairs) in batch.iter_mut().zip(bounded.vectors::<L>()) {
                let Stages { lengths, gap, .. } = stages;
                let geometry = PairGeometry::of(lanes, motion, pairs);
                gap.separation = geometry.separation;
                gap.velocity = geometry.velocity;
                lengths.distance = geometry.separation.length();
                if !ONE_SIZE {
                    lengths.radii_sum = geometry.radii_sum;
                    lengths.radii_product = geometry.radii_product();
                }
                if !PLAIN {
                    gap.inverse_reduced_mass = geometry.inverse_reduced_mass;
                }
            }
            for Stages { lengths, gap, rounder, narrowness, .. } in batch.iter_mut() {
                let Lengths { distance, radii_sum, radii_product } = *lengths;
                if ONE_SIZE {
                    gap.width = common_radius.mul_add(-2.0, distance);
                    gap.inverse_distance = 1.0 / distance;
                } else {
                    // One division serves for two.
                    let inverse = 1.0 / (distance * radii_sum);
                    gap.inverse_distance = inverse * radii_sum;
                    gap.width = distance - radii_sum;
                    gap.mean_radius = ((radii_product + radii_product) * distance) * inverse;
                    *rounder = force_rounder(radii_sum, force_range);
                }
                *narrowness = law.narrowness(gap);
            }
            for (vector, stages) in batch.iter_mut().enumerate() {
                stages.logarithm = stages.narrowness.ln();
                fetch_ahead::<L>(motion, coming, vector);
            }
            for Stages { gap, narrowness, logarithm, force, .. } in batch.iter_mut() {
                *force = law.force(gap, *narrowness, *logarithm);
            }
            for (stages, pairs) in batch.iter().zip(pairs.chunks_exact(L::WIDTH)) {
                // Adding the rounder and taking it off again rounds the force.
                let rounder = Triple([stages.rounder; 3]);
                add_forces(loads, pairs, stages.force.added_to(rounder, &stages.gap) - rounder);
            }
        }
    }
}

/// Asks for the second particles of one vector of `pairs`. No processor foresees their order.
#[inline(always)]
fn fetch_ahead<L: Lanes>(motion: &[Motion], pairs: &[Pair], vector: usize) {
    if let Some(pairs) = pairs.get(vector * L::WIDTH..(vector + 1) * L::WIDTH) {
        for &[_, second] in pairs {
            prefetch(motion, second as usize);
        }
    }
}
