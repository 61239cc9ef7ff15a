//! The force of a contact, for a particle against another or against a surface.
//!
//! Both sides of a pair evaluate it. Every expression is symmetric in the two, so that their forces
//! cancel to the last bit and their springs stay mirror images.

use lanes::{Lanes, Mask, Triple, Vector};

use crate::material::{ContactModel, NormalLaw, PairConstants};

/// A sphere's tangential inertia at its surface, over its mass.
const TANGENTIAL_INERTIA: f64 = 2.0 / 7.0;

/// One contact in each lane, seen from the particle that gets the force.
pub(crate) struct Contact<L: Lanes> {
    /// The lanes that are in contact. The others may hold anything, NaN included.
    pub touching: Mask<L>,
    /// Unit vector toward the partner.
    pub normal: Triple<L>,
    pub overlap: Vector<L>,
    /// Velocity of the own surface against the partner's.
    pub slip: Triple<L>,
    /// Own angular velocity less the partner's.
    pub turning: Triple<L>,
    pub own_radius: Vector<L>,
    /// Only read where [`ContactModel::needs_reduced_radius`].
    pub reduced_radius: Vector<L>,
    pub reduced_mass: Vector<L>,
}

/// The stretch of the springs.
pub(crate) struct Memory<L: Lanes> {
    pub shear: Triple<L>,
    pub roll: Triple<L>,
}

pub(crate) struct Response<L: Lanes> {
    pub force: Triple<L>,
    pub torque: Triple<L>,
    /// The lanes whose contact began in the last substep.
    pub began: Mask<L>,
}

/// [`PairConstants`] for each lane.
#[derive(Clone, Copy)]
pub(crate) struct Constants<L: Lanes> {
    elastic: [Vector<L>; 4],
    adhesive: [Vector<L>; 4],
}

impl<L: Lanes> Constants<L> {
    #[inline(always)]
    pub fn gather<'a>(lanes: L, of_lane: impl Fn(usize) -> &'a PairConstants) -> Self {
        Self {
            elastic: Vector::gather(lanes, |lane| &of_lane(lane).elastic),
            adhesive: Vector::gather(lanes, |lane| &of_lane(lane).adhesive),
        }
    }

    /// The constants with both frictions multiplied by `grip`.
    #[inline(always)]
    pub fn with_grip(mut self, grip: Vector<L>) -> Self {
        self.elastic[3] *= grip;
        self.adhesive[0] *= grip;
        self
    }
}

impl ContactModel {
    #[inline(always)]
    pub(crate) fn needs_reduced_radius(&self) -> bool {
        self.normal == NormalLaw::Hertz || self.rolls || self.coheres
    }

    /// The force and torque of `contact`. Advances `memory` by one substep.
    #[inline(always)]
    pub(crate) fn respond<L: Lanes>(
        &self,
        contact: &Contact<L>,
        constants: &Constants<L>,
        memory: &mut Memory<L>,
    ) -> Response<L> {
        let &Contact { touching, normal, overlap, reduced_radius, reduced_mass, .. } = contact;
        let [stiffness, damping, shear_ratio, friction] = constants.elastic;
        let [rolling_friction, pull, _, _] = constants.adhesive;
        let (stiffness, damping) = match self.normal {
            NormalLaw::Linear => (stiffness * reduced_mass, damping * reduced_mass),
            NormalLaw::Hertz => {
                let stiffness = stiffness * (reduced_radius * overlap.abs()).sqrt();
                (stiffness, damping * (stiffness * reduced_mass).sqrt())
            }
        };

        // The first and the last substep of a collision stand for the time that was really spent
        // in contact. Otherwise the restitution would depend on where in a substep it begins.
        let approach = contact.slip.dot(normal);
        let depth_rate = overlap * (1.0 / self.substep);
        let began = touching & !depth_rate.gt(approach);
        let partial = approach.mul_add(0.5, approach.gt(0.0).select(depth_rate, -depth_rate));
        let damped_rate = depth_rate.lt(approach.abs()).select(partial, approach);
        let pressing = stiffness.mul_add(overlap, damping * damped_rate);

        let sliding = normal.mul_add(-approach, contact.slip);
        let slider = Slider {
            stiffness: stiffness * shear_ratio,
            damping: damping * TANGENTIAL_INERTIA,
            substep: self.substep,
        };
        let shear_force = if self.remembers_shear() {
            let in_plane = normal.mul_add(-memory.shear.dot(normal), memory.shear);
            let (force, stretch) = slider.resist(in_plane, sliding, friction * pressing.max(0.0));
            memory.shear = stretch.masked(touching);
            force
        } else {
            let force = sliding * damping;
            force * coulomb_scale(force, friction * pressing.abs())
        };
        let mut torque = shear_force.cross(normal) * contact.own_radius;

        if self.rolls {
            let limit = rolling_friction * pressing.max(0.0);
            let (force, stretch) =
                slider.resist(memory.roll, contact.turning * reduced_radius, limit);
            memory.roll = stretch.masked(touching);
            torque = force.mul_add(-reduced_radius, torque);
        }
        let repulsion = if self.coheres { pressing - pull * reduced_radius } else { pressing };
        Response {
            force: (-normal.mul_add(repulsion, shear_force)).masked(touching),
            torque: torque.masked(touching),
            began,
        }
    }
}

/// A spring and a dashpot that give way at a limit (Cundall and Strack 1979).
struct Slider<L: Lanes> {
    stiffness: Vector<L>,
    damping: Vector<L>,
    substep: f64,
}

impl<L: Lanes> Slider<L> {
    /// The force along the motion, and the new stretch.
    #[inline(always)]
    fn resist(
        &self,
        stretch: Triple<L>,
        rate: Triple<L>,
        limit: Vector<L>,
    ) -> (Triple<L>, Triple<L>) {
        let stretch = rate.mul_add(self.substep, stretch);
        let force = stretch.mul_add(self.stiffness, rate * self.damping);
        let scale = coulomb_scale(force, limit);
        (force * scale, stretch * scale)
    }
}

/// The factor, at most one, that brings `force` within `limit`.
#[inline(always)]
fn coulomb_scale<L: Lanes>(force: Triple<L>, limit: Vector<L>) -> Vector<L> {
    (limit / force.dot(force).sqrt()).min(1.0)
}
