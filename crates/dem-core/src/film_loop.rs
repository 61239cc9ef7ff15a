//! The loop over lubricated pairs: one particle in each lane, summing its partners in order.

use lanes::{Lanes, MAX_WIDTH, Triple, Vector};

use crate::bodies::{BATCH, Loads, Sphere, rows};
use crate::lubrication::{FilmLaw, Gap};
use crate::pair_list::PairList;
use crate::particle::Motion;

/// One vector of pairs on its way through the stages.
#[derive(Clone, Copy)]
struct Pending<'a, L: Lanes> {
    gap: Gap<L>,
    narrowness: Vector<L>,
    logarithm: Vector<L>,
    /// The lanes' particles if these are their last partners, and otherwise empty.
    completes: &'a [u32],
}

/// Adds the lubrication of the listed pairs to `loads`. Calls `meanwhile` once a slot.
#[inline(always)]
pub(crate) fn add_lubrication<L: Lanes>(
    lanes: L,
    law: FilmLaw,
    list: &PairList,
    motion: &[Motion],
    loads: &mut Loads<'_>,
    mut meanwhile: impl FnMut(),
) {
    if list.teams.is_empty() {
        return;
    }

    let (zero, mut sum) = (Vector::splat(lanes, 0.0), Triple::splat(lanes, [0.0; 3]));
    let gap = Gap {
        separation: sum,
        inverse_distance: zero,
        width: zero,
        velocity: sum,
        mean_radius: zero,
        mobility: zero,
    };
    let mut batch = [Pending { gap, narrowness: zero, logarithm: zero, completes: &[] }; BATCH];
    let mut count = 0;
    for team in &list.teams {
        for part in 0..MAX_WIDTH / L::WIDTH {
            let first_lane = part * L::WIDTH;
            let members = rows::<L, _>(motion, &team.members, first_lane);
            let own = Sphere::gather(lanes, |lane| members[lane]);
            for index in team.slots.clone() {
                if part == 0 {
                    list.prefetch(index, motion);
                    meanwhile();
                }
                let partners = rows::<L, _>(motion, &list.slots[index], first_lane);
                let other = Sphere::gather(lanes, |lane| partners[lane]);
                let separation = other.position - own.position;
                // Until the next stage, three fields hold what they will be made from.
                batch[count].gap = Gap {
                    separation,
                    inverse_distance: separation.dot(separation),
                    width: own.radius + other.radius,
                    velocity: own.velocity - other.velocity,
                    mean_radius: own.radius * other.radius,
                    mobility: own.inverse_inertia + other.inverse_inertia,
                };
                batch[count].completes =
                    if index + 1 == team.slots.end { &team.members[first_lane..] } else { &[] };
                count += 1;
                if count == BATCH {
                    finish(&law, &mut batch, &mut sum, loads);
                    count = 0;
                }
            }
        }
    }
    finish(&law, &mut batch[..count], &mut sum, loads);
}

#[inline(always)]
fn finish<L: Lanes>(
    law: &FilmLaw,
    batch: &mut [Pending<'_, L>],
    sum: &mut Triple<L>,
    loads: &mut Loads<'_>,
) {
    for Pending { gap, .. } in batch.iter_mut() {
        gap.inverse_distance = gap.inverse_distance.sqrt();
    }
    for Pending { gap, narrowness, .. } in batch.iter_mut() {
        let (distance, reach, product) = (gap.inverse_distance, gap.width, gap.mean_radius);
        // One division serves for two.
        let inverse = 1.0 / (distance * reach);
        gap.inverse_distance = inverse * reach;
        gap.width = distance - reach;
        gap.mean_radius = ((product + product) * distance) * inverse;
        *narrowness = law.narrowness(gap);
    }
    for pending in batch.iter_mut() {
        pending.logarithm = pending.narrowness.ln();
    }
    for pending in batch.iter() {
        *sum += law.force(&pending.gap, pending.narrowness, pending.logarithm);
        if !pending.completes.is_empty() {
            loads.add_forces(pending.completes, *sum);
            *sum = Triple([pending.logarithm.constant(0.0); 3]);
        }
    }
}
