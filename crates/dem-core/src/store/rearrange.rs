//! The order of a block's particles in memory. Every change of its population takes this one path.

use std::mem::take;

use glam::DVec3;
use lanes::Quad;

use crate::integrate::drive::{Drive, ImplicitDrag};
use crate::store::bodies::Load;
use crate::store::order::Order;
use crate::store::particle::{Label, quad_of};
use crate::store::springs::Spring;
use crate::{Forcing, Grains, Motion, Particle, Traits};

/// A particle on its way into a block, with the forces that are on it.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub particle: Particle,
    pub drive: Drive,
    pub implicit_drag: ImplicitDrag,
}

/// Particles on their way into a block.
#[derive(Default)]
pub(crate) struct Arrivals {
    pub particles: Vec<Arrival>,
    /// The declared properties of each in turn.
    properties: Vec<f64>,
    /// With the number of the sphere that holds each, among all that arrive, in rising order.
    pub springs: Vec<(u32, Spring)>,
    /// The torque over the radius that distant films hold on each. Newcomers have none.
    pub slow_torques: Vec<Quad>,
    /// What has built up on each in this period, if grains may rest. Newcomers have none.
    pub loads: Vec<Load>,
}

impl Arrivals {
    pub fn push(&mut self, arrival: Arrival, properties: &[f64]) {
        self.particles.push(arrival);
        self.properties.extend_from_slice(properties);
    }
}

impl Grains {
    /// A particle that comes from outside the run, and so feels only its weight.
    pub(crate) fn newcomer(&self, mut particle: Particle) -> Arrival {
        particle.position = self.physics.space.snap(particle.position);
        let weight =
            Forcing { force: self.physics.gravity * particle.mass(), ..Forcing::default() };
        let (drive, implicit_drag) =
            weight.split(self.inverse_inertia(&particle), self.physics.substep());
        Arrival { particle, drive, implicit_drag }
    }

    /// Takes in the arrivals, if there are any.
    pub(crate) fn admit(&mut self, arrivals: Arrivals) {
        if !arrivals.particles.is_empty() {
            self.rearrange(arrivals);
        }
    }

    /// Drops the emigrants and the ghosts, and takes in the arrivals. If too many have moved for the
    /// lists to be mended, it sorts too.
    pub(crate) fn rearrange(&mut self, arrivals: Arrivals) {
        let leaving = take(&mut self.scratch.emigrants);
        self.unlist_for_change(&leaving, arrivals.particles.len());
        let (own, first_ghost) = (self.len(), self.first_ghost());
        // The index of each particle's first sphere, under which its springs are held.
        let mut holders: Vec<u32> =
            (0..own).map(|index| self.spheres_of(index).start as u32).collect();
        let mut holder_count = first_ghost;
        self.scratch.loads.truncate(own);
        self.scratch.slow_loads.truncate(own);
        self.state.motion.truncate(own);
        self.state.spin.truncate(own);
        self.state.properties.drop_ghosts(own);
        self.state.properties.extend(arrivals.particles.len(), &arrivals.properties);
        drop(arrivals.properties);
        for Arrival { particle, drive, implicit_drag } in arrivals.particles {
            let density = self.physics.inertial_density(particle.traits.density, particle.diameter);
            let inertial = Particle { traits: Traits { density, ..particle.traits }, ..particle };
            let clump = self.physics.clump(particle.traits.group);
            holders.push(holder_count as u32);
            holder_count += clump.map_or(1, |clump| clump.spheres.len());
            // A clump is turned by a kernel of its own.
            let inverse_moment = if particle.is_fixed() || clump.is_some() {
                0.0
            } else {
                1.0 / inertial.moment_of_inertia()
            };
            self.state.motion.push(Motion {
                position: quad_of(particle.position, 0.5 * particle.diameter),
                velocity: quad_of(particle.velocity, self.inverse_inertia(&particle)),
            });
            self.state.spin.push(quad_of(particle.angular_velocity, inverse_moment));
            self.scratch.has_drag |= drive.needs(&implicit_drag);
            self.scratch.drives.push(drive);
            self.scratch.implicit_drags.push(implicit_drag);
            self.state.traits.push(particle.traits);
        }
        for (index, spring) in arrivals.springs {
            self.hold_spring(first_ghost as u32 + index, spring);
        }

        let order = if self.scratch.interior_pairs.is_listed {
            let order = Order::filling_gaps(self.len(), &leaving);
            self.scratch.skin.reorder(own, self.len(), &order);
            order
        } else {
            self.scratch.skin.note_sorting();
            self.order_by_place(&leaving)
        };
        let holders = self.order_of_holders(&order, &holders);
        self.scratch.surfaces.reorder(&holders, holder_count);
        self.state.loose.reorder(&holders);
        self.state.properties.reorder(&order);
        order.apply(&mut self.state.motion);
        order.apply(&mut self.state.spin);
        order.apply(&mut self.scratch.drives);
        order.apply(&mut self.scratch.implicit_drags);
        if self.physics.holds_film_torque() {
            let held = arrivals.slow_torques.into_iter();
            let slow_loads = &mut self.scratch.slow_loads;
            slow_loads.extend(held.map(|twisting| Load { twisting, ..Load::default() }));
            slow_loads.resize(self.state.traits.len(), Load::default());
            order.apply(slow_loads);
        }
        if self.physics.rest.is_some() {
            let loads = &mut self.scratch.loads;
            loads.extend(arrivals.loads);
            loads.resize(self.state.traits.len(), Load::default());
            order.apply(loads);
        }
        order.apply(&mut self.state.traits);
        self.scratch.labels = (self.state.traits.iter())
            .zip(&self.state.motion)
            .map(|(traits, motion)| Label {
                id: traits.id,
                material: traits.material,
                group: traits.group as u16,
                large: self.physics.is_large(traits.group, 2.0 * motion.radius()).into(),
            })
            .collect();
        self.add_spheres();
        self.scratch.loads.resize(holders.len(), Load::default());
        self.scratch.roll.forget();
        if self.physics.lubrication.is_some_and(|lubrication| lubrication.is_split()) {
            self.scratch.slow_loads.resize(holders.len(), Load::default());
        }
        self.choose_send_lists();
    }

    /// Gives a particle a spring. Holders come in rising order, while no list holds.
    pub(crate) fn hold_spring(&mut self, holder: u32, spring: Spring) {
        if spring.partner < Spring::FIRST_SURFACE {
            self.state.loose.push(holder, &spring);
        } else {
            self.scratch.surfaces.hold(holder, spring);
        }
    }

    /// Whose springs each index gets, when the particles come in `order`. A clump itself gets none.
    fn order_of_holders(&self, order: &Order, holders: &[u32]) -> Vec<u32> {
        let mut all = holders.to_vec();
        order.apply(&mut all);
        for (place, &index) in order.indices.iter().enumerate() {
            let Some(clump) = self.physics.clump(self.state.traits[index as usize].group) else {
                break;
            };
            let first = std::mem::replace(&mut all[place], u32::MAX);
            all.extend(first..first + clump.spheres.len() as u32);
        }
        all
    }

    /// The particles that stay, along Morton's curve, with the clumps of each group first.
    fn order_by_place(&self, leaving: &[usize]) -> Order {
        let (physics, traits) = (&self.physics, &self.state.traits);
        let (per_length, origin) = (1.0 / physics.diameters[0], self.bounds.min.max(DVec3::ZERO));
        let places = self.state.motion.iter().map(|own| (own.position() - origin) * per_length);
        let rank = |index: usize| {
            let group = traits[index].group;
            physics.clump(group).map_or(u32::MAX, |_| group)
        };
        Order::along_curve(places, leaving, physics.has_clumps().then_some(rank))
    }
}
