//! Forces from outside, and the step of Newton's equations.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;
use lanes::{Lanes, Quad, Triple, Vector};

use crate::Physics;
use crate::bodies::{Load, Sphere};
use crate::particle::{Motion, quad_of, vector_of};

/// What acts on a particle from outside, until it is set again: a force less `drag` times the
/// velocity, and a torque less `spin_drag` times the angular velocity. Both drags are implicit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forcing {
    /// The force on the particle at rest.
    pub force: DVec3,
    /// Force per velocity.
    pub drag: f64,
    /// The torque on the particle at rest.
    pub torque: DVec3,
    /// Torque per angular velocity.
    pub spin_drag: f64,
}

/// The part of a [`Forcing`] that every run has, as the integrator loads it.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Drive {
    /// Force and drag.
    pull: Quad,
    /// The slow share of the lubrication, and the change of velocity per force and substep.
    slow: Quad,
}

/// The rest, which the integrator leaves in memory if no particle has a drag or a torque.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Brake {
    /// Torque and spin drag.
    twist: Quad,
    /// The sum of the velocities that the drag saw, and how far into a substep it looks.
    seen: Quad,
}

impl Forcing {
    #[inline]
    pub(crate) fn split(&self, inverse_inertia: f64, substep: f64) -> (Drive, Brake) {
        // A Padé form of the weight that makes the relaxation exact: ½ when slow, 1 when stiff.
        let stiffness = self.drag * inverse_inertia * substep;
        let weight = (3.0 + stiffness) / (6.0 + stiffness);
        let gain = inverse_inertia * substep / (1.0 + weight * stiffness);
        (
            Drive { pull: quad_of(self.force, self.drag), slow: quad_of(DVec3::ZERO, gain) },
            Brake {
                twist: quad_of(self.torque, self.spin_drag),
                seen: quad_of(DVec3::ZERO, weight),
            },
        )
    }
}

impl Drive {
    pub fn set_slow_force(&mut self, force: &Quad) {
        self.slow[..3].copy_from_slice(&force[..3]);
    }

    /// Whether the integrator needs `brake`.
    #[inline]
    pub fn needs(&self, brake: &Brake) -> bool {
        self.pull[3] != 0.0 || brake.twist != [0.0; 4]
    }

    /// The impulse that the drag on the particle's own velocity has taken from it so far.
    #[inline]
    pub fn impulse_lost(&self, brake: &Brake, substep: f64) -> DVec3 {
        vector_of(&brake.seen) * (self.pull[3] * substep)
    }
}

/// How far particles have moved, each as the square of a ratio or a length.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Travel {
    /// The longest stride of this substep; infinite if any is not a number.
    pub stride: f64,
    /// The longest way from an anchor.
    pub displacement: f64,
    /// Whether any particle has used up its leeway.
    pub off_anchor: bool,
}

impl Travel {
    pub fn merge(self, other: Self) -> Self {
        Self {
            stride: self.stride.max(other.stride),
            displacement: self.displacement.max(other.displacement),
            off_anchor: self.off_anchor || other.off_anchor,
        }
    }
}

/// Consecutive particles before and after a substep.
pub(crate) struct Stepping<'a> {
    pub motion: &'a [Motion],
    pub spin: &'a [Quad],
    pub anchors: &'a [Quad],
    pub drives: &'a [Drive],
    /// `None` if no particle needs its own.
    pub brakes: Option<&'a mut [Brake]>,
    pub next_motion: &'a mut [Motion],
    pub next_spin: &'a mut [Quad],
}

/// One semi-implicit Euler step under `loads` and the drives.
#[inline(always)]
pub(crate) fn integrate<L: Lanes>(
    lanes: L,
    physics: &Physics,
    loads: &[Load],
    particles: Stepping<'_>,
) -> Travel {
    let Stepping { motion, spin, anchors, drives, mut brakes, next_motion, next_spin } = particles;
    let (count, substep) = (motion.len(), physics.substep());
    let rounder = Triple::splat(lanes, [physics.space.rounder; 3]);
    let (mut longest_stride, mut farthest) = (Vector::splat(lanes, 0.0), Vector::splat(lanes, 0.0));
    let mut off_anchor = false;
    for first in (0..count).step_by(L::WIDTH) {
        // Spare lanes repeat the last particle.
        let at = |lane: usize| (first + lane).min(count - 1);
        let own = Sphere::gather(lanes, |lane| &motion[at(lane)]);
        let (pull, drag) = Triple::gather(lanes, |lane| &drives[at(lane)].pull);
        let (slow, gain) = Triple::gather(lanes, |lane| &drives[at(lane)].slow);

        let (force, _) = Triple::gather(lanes, |lane| &loads[at(lane)].force);
        let change = own.velocity.mul_add(-drag, pull + slow + force) * gain;
        let mut velocity = own.velocity + change;
        if let Some(limit) = physics.speed_limit {
            velocity = velocity * (limit / velocity.dot(velocity).sqrt()).min(1.0);
        }
        let stride = velocity.mul_add(substep, rounder) - rounder;
        let position = own.position + stride;
        position.scatter(own.radius, |lane, place| next_motion[at(lane)].place = place);
        velocity.scatter(own.inverse_inertia, |lane, pace| next_motion[at(lane)].pace = pace);

        let (turning, inverse_moment) = Triple::gather(lanes, |lane| &spin[at(lane)]);

        let (torque, _) = Triple::gather(lanes, |lane| &loads[at(lane)].torque);
        let spin_gain = inverse_moment * substep;
        let turning = if let Some(brakes) = &mut brakes {
            let (seen, weight) = Triple::gather(lanes, |lane| &brakes[at(lane)].seen);
            (seen + change.mul_add(weight, own.velocity))
                .scatter(weight, |lane, seen| brakes[at(lane)].seen = seen);
            let (twist, spin_drag) = Triple::gather(lanes, |lane| &brakes[at(lane)].twist);
            (twist + torque).mul_add(spin_gain, turning) * (1.0 / spin_gain.mul_add(spin_drag, 1.0))
        } else {
            torque.mul_add(spin_gain, turning)
        };
        turning.scatter(inverse_moment, |lane, spin| next_spin[at(lane)] = spin);

        let (anchor, leeway) = Triple::gather(lanes, |lane| &anchors[at(lane)]);
        let displacement = (position - anchor).dot(position - anchor);
        off_anchor |= displacement.gt(leeway * leeway).any();
        farthest = displacement.max(farthest);
        longest_stride = stride.dot(stride).min(f64::INFINITY).max(longest_stride);
    }
    Travel { stride: longest_stride.greatest(), displacement: farthest.greatest(), off_anchor }
}
