//! How the loops over pairs load particles and hand back forces.

use lanes::{Lanes, MAX_WIDTH, Quad, Row, Triple, Vector};

use crate::pair_list::Pair;
use crate::particle::{Label, Motion};

/// Vectors of pairs that go through each stage of a force together. One pair's arithmetic is a
/// chain of some 200 cycles, longer than a processor looks ahead; stages keep its units busy.
pub(crate) const BATCH: usize = 16;

/// The particles of a block and its ghosts, as they are at the start of a substep.
#[derive(Clone, Copy)]
pub(crate) struct Bodies<'a> {
    pub motion: &'a [Motion],
    /// Angular velocity and inverse moment of inertia.
    pub spin: &'a [Quad],
    pub labels: &'a [Label],
}

/// What builds up on a particle during a substep. The fourth numbers are zero.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Load {
    pub force: Quad,
    /// The torque over the radius, which friction makes the same for both of a pair.
    pub twisting: Quad,
}

/// One pair in each lane. Taking the second of a pair first only turns the vectors around.
#[derive(Clone, Copy)]
pub(crate) struct Meeting<L: Lanes> {
    /// From the first to the second.
    pub separation: Triple<L>,
    /// The sum of the radii.
    pub reach: Vector<L>,
    pub smaller_radius: Vector<L>,
    /// The first one's velocity less the second's.
    pub velocity: Triple<L>,
    /// The sum of the inverse inertias.
    pub mobility: Vector<L>,
}

impl<L: Lanes> Meeting<L> {
    /// Subtracts before it transposes, which halves the shuffling.
    #[inline(always)]
    pub fn of(lanes: L, motion: &[Motion], pairs: &[Pair]) -> Self {
        let signs = Row::of(lanes, &[-1.0, -1.0, -1.0, 1.0]);
        let [mut places, mut least, mut paces] = [[signs; MAX_WIDTH]; 3];
        for lane in 0..L::WIDTH {
            let (first, second) =
                (&motion[pairs[lane][0] as usize], &motion[pairs[lane][1] as usize]);
            let (here, there) = (Row::of(lanes, &first.place), Row::of(lanes, &second.place));
            (places[lane], least[lane]) = (here.mul_add(signs, there), here.min(there));
            paces[lane] = Row::of(lanes, &second.pace).mul_add(signs, Row::of(lanes, &first.pace));
        }
        let ((separation, reach), (velocity, mobility)) =
            (Triple::from_rows(&places), Triple::from_rows(&paces));
        Self { separation, reach, smaller_radius: Triple::from_rows(&least).1, velocity, mobility }
    }

    /// The product of the radii.
    #[inline(always)]
    pub fn radii_product(&self) -> Vector<L> {
        self.smaller_radius * (self.reach - self.smaller_radius)
    }
}

/// What rounds the forces of pairs so that every particle's sum is exact, in whatever order it is
/// taken. `range` is [`Physics::force_range`](crate::Physics::force_range).
#[inline(always)]
pub(crate) fn force_rounder<L: Lanes>(reach: Vector<L>, range: f64) -> Vector<L> {
    ((reach * reach) * (reach * range)).rounder()
}

/// One index for each lane, all read before any is used. Where loads may not overtake stores to
/// unknown places, as in many virtual machines, reading them one by one makes a slow chain.
#[inline(always)]
pub(crate) fn held<L: Lanes, T: Copy>(indices: &[T]) -> [T; MAX_WIDTH] {
    let mut held = [indices[0]; MAX_WIDTH];
    held[..L::WIDTH].copy_from_slice(&indices[..L::WIDTH]);
    held
}

/// Adds each lane's force to the first of its pair, and the reaction to the second. Ghosts lie
/// beyond the end of `loads`.
#[inline(always)]
pub(crate) fn add_forces<L: Lanes>(loads: &mut [Load], pairs: &[Pair], force: Triple<L>) {
    let (pairs, rows) = (held::<L, _>(pairs), force.to_rows(force.0[0].constant(0.0)));
    for lane in 0..L::WIDTH {
        let [first, second] = pairs[lane];
        rows[lane].add_to(&mut loads[first as usize].force);
        if let Some(load) = loads.get_mut(second as usize) {
            rows[lane].subtract_from(&mut load.force);
        }
    }
}

/// The same, with the torque over the radius of the first and of the second.
#[inline(always)]
pub(crate) fn add_loads<L: Lanes>(
    loads: &mut [Load],
    pairs: &[Pair],
    force: Triple<L>,
    twisting: [Triple<L>; 2],
) {
    let (pairs, zero) = (held::<L, _>(pairs), force.0[0].constant(0.0));
    let (force, twisting) =
        (force.to_rows(zero), [twisting[0].to_rows(zero), twisting[1].to_rows(zero)]);
    for lane in 0..L::WIDTH {
        let [first, second] = pairs[lane];
        let load = &mut loads[first as usize];
        force[lane].add_to(&mut load.force);
        twisting[0][lane].add_to(&mut load.twisting);
        if let Some(load) = loads.get_mut(second as usize) {
            force[lane].subtract_from(&mut load.force);
            twisting[1][lane].add_to(&mut load.twisting);
        }
    }
}
