//! How the loops over pairs load particles and hand back forces.

use bytemuck::{Pod, Zeroable};
use lanes::{Lanes, MAX_WIDTH, Quad, Triple, Vector};

use crate::Values;
use crate::neighbours::pair_list::Pair;
use crate::store::grains::State;
use crate::store::particle::{Label, Motion};

/// The most vectors of pairs that go through each stage of a force together. One pair's arithmetic is a
/// chain of some 200 cycles, longer than a processor looks ahead; stages keep its units busy.
pub(crate) const BATCH: usize = 16;

/// The pairs in a batch. With more, its stages would not stay in the first cache.
pub(crate) const fn batch_length<L: Lanes>() -> usize {
    if BATCH * L::WIDTH < 64 { BATCH * L::WIDTH } else { 64 }
}

/// The particles of a block and its ghosts, as they are at the start of a substep.
#[derive(Clone, Copy)]
pub(crate) struct Bodies<'a> {
    pub motion: &'a [Motion],
    /// Angular velocity and inverse moment of inertia.
    pub spin: &'a [Quad],
    pub labels: &'a [Label],
    /// `None` unless the run declares [`ISOLATION`](crate::ISOLATION).
    pub isolation: Option<Values<&'a [f64]>>,
    /// `None` unless the run has clumps. See [`MOBILITY`](crate::clumps::MOBILITY).
    pub mobility: Option<Values<&'a [f64]>>,
}

impl<'a> Bodies<'a> {
    #[inline]
    pub fn of(state: &'a State, labels: &'a [Label]) -> Self {
        let isolation = state.isolation.map(|at| state.properties.values(at));
        let mobility = state.mobility.map(|at| state.properties.values(at));
        Self { motion: &state.motion, spin: &state.spin, labels, isolation, mobility }
    }
}

/// What builds up on a particle during a substep. The fourth numbers are zero.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Load {
    pub force: Quad,
    /// The torque over the radius, which friction makes the same for both of a pair.
    pub twisting: Quad,
}

impl Load {
    pub fn add(&mut self, other: &Self) {
        for axis in 0..3 {
            self.force[axis] += other.force[axis];
            self.twisting[axis] += other.twisting[axis];
        }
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
