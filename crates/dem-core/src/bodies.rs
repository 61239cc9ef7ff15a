//! How the loops over pairs load particles and hand back forces.

use lanes::{Lanes, MAX_WIDTH, Quad, Triple, Vector};

use crate::pair_list::Indices;
use crate::particle::{Label, Motion};

/// Vectors of pairs that go through each stage of a force together. One pair's arithmetic is a
/// chain of some 200 cycles, longer than a processor looks ahead; stages keep its units busy.
pub(crate) const BATCH: usize = 12;

/// The particles of a block and its ghosts, as they are at the start of a substep.
#[derive(Clone, Copy)]
pub(crate) struct Bodies<'a> {
    pub motion: &'a [Motion],
    /// Angular velocity and inverse moment of inertia.
    pub spin: &'a [Quad],
    pub labels: &'a [Label],
}

/// The force and torque that build up on a particle during a substep. The fourth numbers are junk.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Load {
    pub force: Quad,
    pub torque: Quad,
}

/// One particle in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Sphere<L: Lanes> {
    pub position: Triple<L>,
    pub radius: Vector<L>,
    pub velocity: Triple<L>,
    pub inverse_inertia: Vector<L>,
}

impl<L: Lanes> Sphere<L> {
    #[inline(always)]
    pub fn gather<'a>(lanes: L, of_lane: impl Fn(usize) -> &'a Motion) -> Self {
        let (position, radius) = Triple::gather(lanes, |lane| &of_lane(lane).place);
        let (velocity, inverse_inertia) = Triple::gather(lanes, |lane| &of_lane(lane).pace);
        Self { position, radius, velocity, inverse_inertia }
    }
}

/// The entries of `values` that the lanes from `first_lane` on point to.
#[inline(always)]
pub(crate) fn rows<'a, L: Lanes, T>(
    values: &'a [T],
    indices: &Indices,
    first_lane: usize,
) -> [&'a T; MAX_WIDTH] {
    let mut rows = [&values[0]; MAX_WIDTH];
    for lane in 0..L::WIDTH {
        rows[lane] = &values[indices[first_lane + lane] as usize];
    }
    rows
}

#[inline(always)]
pub(crate) fn accumulate(sum: &mut Quad, term: Quad) {
    for component in 0..4 {
        sum[component] += term[component];
    }
}

/// The loads of a window's particles.
pub(crate) struct Loads<'a> {
    /// The index of the window's first particle.
    pub first: usize,
    pub loads: &'a mut [Load],
}

impl Loads<'_> {
    #[inline(always)]
    pub fn of(&mut self, particle: usize) -> &mut Load {
        &mut self.loads[particle - self.first]
    }

    /// Adds each lane's force to the particle that `members` names for it.
    #[inline(always)]
    pub fn add_forces<L: Lanes>(&mut self, members: &[u32], force: Triple<L>) {
        force.scatter(force.0[0], |lane, force| {
            accumulate(&mut self.of(members[lane] as usize).force, force)
        });
    }

    #[inline(always)]
    pub fn add_torques<L: Lanes>(&mut self, members: &[u32], torque: Triple<L>) {
        torque.scatter(torque.0[0], |lane, torque| {
            accumulate(&mut self.of(members[lane] as usize).torque, torque)
        });
    }
}
