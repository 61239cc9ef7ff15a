//! Forces from outside, and the step of Newton's equations.

use bytemuck::{Pod, Zeroable};
use glam::DVec3;
use lanes::{Kernel, Lanes, Quad, Row, prefetch};

use crate::Grains;
use crate::store::bodies::Load;
use crate::store::particle::{quad_of, vector_of};

/// How many particles ahead of their use the integrator asks for them.
const LOOKAHEAD: usize = 24;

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
    force_and_drag: Quad,
    /// The slow share of the lubrication, and the change of velocity per force and substep.
    slow: Quad,
}

/// The rest, which the integrator leaves in memory if no particle has a drag or a torque.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct ImplicitDrag {
    pub torque_and_drag: Quad,
    /// The sum of the velocities that the drag saw, and how far into a substep it looks.
    seen: Quad,
}

impl Forcing {
    #[inline]
    pub(crate) fn split(&self, inverse_inertia: f64, substep: f64) -> (Drive, ImplicitDrag) {
        // A Padé form of the weight that makes the relaxation exact: ½ when slow, 1 when stiff.
        let stiffness = self.drag * inverse_inertia * substep;
        let weight = (3.0 + stiffness) / (6.0 + stiffness);
        let gain = inverse_inertia * substep / (1.0 + weight * stiffness);
        (
            Drive {
                force_and_drag: quad_of(self.force, self.drag),
                slow: quad_of(DVec3::ZERO, gain),
            },
            ImplicitDrag {
                torque_and_drag: quad_of(self.torque, self.spin_drag),
                seen: quad_of(DVec3::ZERO, weight),
            },
        )
    }
}

impl Drive {
    pub fn set_slow_force(&mut self, force: &Quad) {
        self.slow[..3].copy_from_slice(&force[..3]);
    }

    pub fn force_at(&self, velocity: DVec3) -> DVec3 {
        vector_of(&self.force_and_drag) - velocity * self.force_and_drag[3]
    }

    /// Whether the integrator needs `implicit_drag`.
    #[inline]
    pub fn needs(&self, implicit_drag: &ImplicitDrag) -> bool {
        self.force_and_drag[3] != 0.0 || implicit_drag.torque_and_drag != [0.0; 4]
    }

    /// The impulse that the drag on the particle's own velocity has taken from it so far.
    #[inline]
    pub fn impulse_lost(&self, implicit_drag: &ImplicitDrag, substep: f64) -> DVec3 {
        vector_of(&implicit_drag.seen) * (self.force_and_drag[3] * substep)
    }
}

/// A particle that would have moved farther in one substep than the method allows. Its block stands
/// still from then on, so that no later substep meets a position out of range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Runaway {
    /// The particle's id.
    pub id: u64,
    /// Where it is.
    pub position: DVec3,
    /// Its speed, which may not be a number.
    pub speed: f64,
}

/// How far particles are from their reference positions.
#[derive(Default)]
pub(crate) struct Travel {
    pub farthest: f64,
    /// Whether any particle has used up its Verlet skin.
    pub is_beyond_skin: bool,
}

impl Travel {
    pub fn or(self, other: Self) -> Self {
        Self {
            farthest: self.farthest.max(other.farthest),
            is_beyond_skin: self.is_beyond_skin | other.is_beyond_skin,
        }
    }
}

/// The mean of exp(−t) up to `span`, to third order, in a form that never overshoots.
#[inline(always)]
fn mean_decay(span: f64) -> f64 {
    let series = 1.0 + span * (0.5 + span * (1.0 / 6.0));
    series / (1.0 + span * series)
}

/// Out of line, so that no loop waits for its root and its division unless it needs them.
#[cold]
#[inline(never)]
fn share_within(limit: f64, speed_squared: f64) -> f64 {
    limit / speed_squared.sqrt()
}

/// One semi-implicit Euler step under the drives and the loads, which it clears.
pub(crate) struct Integration<'a> {
    pub grains: &'a mut Grains,
    /// Whether it is of the still particles, for a whole period, and not of the others.
    pub of_still: bool,
}

impl Kernel for Integration<'_> {
    type Output = Travel;

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Travel {
        let Self { grains, of_still } = self;
        let count = grains.len();
        let physics = &*grains.physics;
        let (motion, spin) = (&mut grains.state.motion[..count], &mut grains.state.spin[..count]);
        let drives = &grains.scratch.drives[..count];
        let implicit_drags = &mut grains.scratch.implicit_drags[..count];
        let loads = &mut grains.scratch.loads[..count];
        let references = &grains.scratch.skin.references[..count];
        let has_drag = grains.scratch.has_drag;
        let roll = &grains.scratch.roll;
        let chosen = roll.any_rests().then_some(if of_still { &roll.still } else { &roll.awake });
        let slow_loads = physics.holds_film_torque().then_some(&grains.scratch.slow_loads);
        let period = physics.rest.filter(|_| of_still).map_or(1.0, |rest| f64::from(rest.period));
        let (pace, per_pace) = (Row::splat(lanes, period), Row::splat(lanes, 1.0 / period));
        let speed_limit = physics.speed_limit;
        let substep = physics.substep();
        let longest_stride = physics.max_stride() * physics.max_stride();
        // The fourth number of each row is a constant of the particle, and these masks keep it.
        let spatial = Row::of(lanes, &[1.0, 1.0, 1.0, 0.0]);
        let fourth = Row::of(lanes, &[0.0, 0.0, 0.0, 1.0]);
        let time = spatial * Row::splat(lanes, substep);
        let (gain, time, spin_time) = (spatial * per_pace, time * pace, time * per_pace);
        let seen_for = spatial * pace;
        let rounder = Row::splat(lanes, physics.space.rounder);

        let mut farthest = 0.0;
        let mut is_beyond_skin = false;
        for place in 0..chosen.map_or(count, Vec::len) {
            let index = chosen.map_or(place, |indices| indices[place] as usize);
            let coming = match chosen {
                Some(indices) => indices.get(place + LOOKAHEAD).map_or(index, |&at| at as usize),
                None => index + LOOKAHEAD,
            };
            prefetch(motion, coming);
            prefetch(drives, coming);
            prefetch(loads, coming);
            prefetch(spin, coming);
            prefetch(references, coming);
            if has_drag {
                prefetch(implicit_drags, coming);
            }
            if let Some(slow_loads) = slow_loads {
                prefetch(slow_loads, coming);
            }
            let (motion, spin, drive) = (&mut motion[index], &mut spin[index], &drives[index]);
            let (mut force, mut twisting) =
                (Row::of(lanes, &loads[index].force), Row::of(lanes, &loads[index].twisting));
            loads[index] = Load::default();
            if of_still {
                (force, twisting) = (force * per_pace, twisting * per_pace);
            }
            if let Some(slow_loads) = slow_loads {
                twisting = twisting + Row::of(lanes, &slow_loads[index].twisting);
            }

            let before = Row::of(lanes, &motion.velocity);
            let force = Row::of(lanes, &drive.force_and_drag) + Row::of(lanes, &drive.slow) + force;
            let change = (force - before * Row::splat(lanes, drive.force_and_drag[3]))
                * (gain * Row::splat(lanes, drive.slow[3]));
            let mut velocity = before + change;
            if let Some(limit) = speed_limit
                && velocity.length_squared() > limit * limit
            {
                let share = Row::splat(lanes, share_within(limit, velocity.length_squared()));
                velocity = velocity * share.mul_add(spatial, fourth);
            }
            let stride = velocity.mul_add(time, rounder) - rounder;
            let is_in_range = stride.length_squared() <= longest_stride;
            if !is_in_range {
                let (id, position) =
                    (grains.scratch.labels[index].id, physics.space.wrap(motion.position()));
                if grains.runaway.is_none_or(|other| id < other.id) {
                    let speed = velocity.length_squared().sqrt();
                    grains.runaway = Some(Runaway { id, position, speed });
                }
                continue;
            }

            let turning = Row::of(lanes, spin);
            let radius = Row::splat(lanes, motion.radius());
            let spin_gain = Row::splat(lanes, spin[3]) * spin_time;
            let turning = if has_drag {
                let ImplicitDrag { torque_and_drag, seen } = &mut implicit_drags[index];
                let middle = change.mul_add(Row::splat(lanes, seen[3]), before);
                (middle * seen_for).add_to(seen);
                let spin_drag = torque_and_drag[3];
                let torque = twisting.mul_add(radius, Row::of(lanes, torque_and_drag))
                    - turning * Row::splat(lanes, spin_drag);
                let share = Row::splat(lanes, mean_decay(spin[3] * substep * spin_drag));
                torque.mul_add(spin_gain * share, turning)
            } else {
                (twisting * radius).mul_add(spin_gain, turning)
            };
            let position = Row::of(lanes, &motion.position) + stride;
            (motion.position, motion.velocity, *spin) =
                (position.to_quad(), velocity.to_quad(), turning.to_quad());

            let reference = &references[index];
            let displacement = (position - Row::of(lanes, &reference.0)).length_squared();
            is_beyond_skin |= displacement > reference.skin() * reference.skin();
            farthest = if displacement > farthest { displacement } else { farthest };
        }
        Travel { farthest: f64::sqrt(farthest), is_beyond_skin }
    }
}
