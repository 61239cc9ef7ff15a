//! The loop over lubricated pairs: one pair in each lane.

use lanes::{Kernel, Lanes, Triple, Vector, prefetch};

use crate::bodies::{BATCH, Load, Meeting, add_forces, force_rounder};
use crate::lubrication::{FilmLaw, Gap};
use crate::pair_list::Pair;
use crate::particle::Motion;

/// One vector of pairs on its way through the stages.
#[derive(Clone, Copy)]
struct Pending<L: Lanes> {
    gap: Gap<L>,
    rounder: Vector<L>,
    narrowness: Vector<L>,
    logarithm: Vector<L>,
}

/// Adds the lubrication of `pairs` to `loads`.
pub(crate) struct Films<'a> {
    pub law: FilmLaw,
    pub force_range: f64,
    pub pairs: &'a [Pair],
    pub motion: &'a [Motion],
    pub loads: &'a mut [Load],
}

impl Kernel for Films<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let law = self.law;
        if law.is_plain() { self.evaluate(lanes, law.plain()) } else { self.evaluate(lanes, law) }
    }
}

impl Films<'_> {
    #[inline(always)]
    fn evaluate<L: Lanes>(self, lanes: L, law: FilmLaw) {
        let Self { force_range, pairs, motion, loads, .. } = self;
        let (zero, none) = (Vector::splat(lanes, 0.0), Triple::splat(lanes, [0.0; 3]));
        let gap = Gap {
            separation: none,
            inverse_distance: zero,
            width: zero,
            velocity: none,
            mean_radius: zero,
            mobility: zero,
        };
        let mut batch = [Pending { gap, rounder: zero, narrowness: zero, logarithm: zero }; BATCH];
        for (number, pairs) in pairs.chunks(BATCH * L::WIDTH).enumerate() {
            let coming = self.pairs.get((number + 1) * BATCH * L::WIDTH..).unwrap_or_default();
            let batch = &mut batch[..pairs.len() / L::WIDTH];
            for (pending, pairs) in batch.iter_mut().zip(pairs.chunks_exact(L::WIDTH)) {
                let meeting = Meeting::of(lanes, motion, pairs);
                // Until the next stage, three fields hold what they will be made from.
                pending.gap = Gap {
                    separation: meeting.separation,
                    inverse_distance: meeting.separation.length(),
                    width: meeting.reach,
                    velocity: meeting.velocity,
                    mean_radius: meeting.radii_product(),
                    mobility: meeting.mobility,
                };
            }
            for Pending { gap, rounder, narrowness, .. } in batch.iter_mut() {
                let (distance, reach, product) = (gap.inverse_distance, gap.width, gap.mean_radius);
                // One division serves for two.
                let inverse = 1.0 / (distance * reach);
                gap.inverse_distance = inverse * reach;
                gap.width = distance - reach;
                gap.mean_radius = ((product + product) * distance) * inverse;
                *narrowness = law.narrowness(gap);
                *rounder = force_rounder(reach, force_range);
            }
            for (vector, pending) in batch.iter_mut().enumerate() {
                pending.logarithm = pending.narrowness.ln();
                if let Some(pairs) = coming.get(vector * L::WIDTH..(vector + 1) * L::WIDTH) {
                    for &[_, second] in pairs {
                        prefetch(motion, second as usize);
                    }
                }
            }
            for (pending, pairs) in batch.iter().zip(pairs.chunks_exact(L::WIDTH)) {
                let (film, shift) =
                    ((pending.narrowness, pending.logarithm), Triple([pending.rounder; 3]));
                add_forces(loads, pairs, law.add_force(&pending.gap, film, shift) - shift);
            }
        }
    }
}
