//! The loops over listed pairs: one particle in each lane, summing its partners in order.

use lanes::{Lanes, MAX_WIDTH, Quad, Triple, Vector};

use crate::contact::{Constants, Contact, Memory};
use crate::lubrication::{Gap, Lubrication, Share};
use crate::material::ContactModel;
use crate::pair_list::{Indices, PairList};
use crate::particle::{Label, Motion};
use crate::tally::Tally;

/// The particles of a block and its ghosts, as they are at the start of a substep.
#[derive(Clone, Copy)]
pub(crate) struct Bodies<'a> {
    pub motion: &'a [Motion],
    /// Angular velocity and inverse moment of inertia.
    pub spin: &'a [Quad],
    pub labels: &'a [Label],
}

/// The force and torque that build up on a particle during a substep.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Load {
    pub force: Quad,
    pub torque: Quad,
}

/// The stretch of one spring for each lane of a slot.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Stretch(pub [[f64; MAX_WIDTH]; 3]);

impl Stretch {
    #[inline(always)]
    fn load<L: Lanes>(&self, lanes: L, lane: usize) -> Triple<L> {
        let [x, y, z] = &self.0;
        Triple([
            Vector::load(lanes, &x[lane..]),
            Vector::load(lanes, &y[lane..]),
            Vector::load(lanes, &z[lane..]),
        ])
    }

    #[inline(always)]
    fn store<L: Lanes>(&mut self, lane: usize, stretch: Triple<L>) {
        for axis in 0..3 {
            stretch.0[axis].store(&mut self.0[axis][lane..]);
        }
    }
}

/// The springs of a contact list, slot by slot. A kind that the model lacks is empty.
#[derive(Default)]
pub(crate) struct SlotSprings {
    /// Bit `n` tells that lane `n` was in contact. Other lanes' springs are slack.
    pub engaged: Vec<u8>,
    pub shear: Vec<Stretch>,
    pub roll: Vec<Stretch>,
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
fn rows<'a, L: Lanes, T>(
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

/// Adds `share` of the lubrication to the `loads` of the particles from `first` on.
#[inline(always)]
pub(crate) fn add_lubrication<L: Lanes>(
    lanes: L,
    (lubrication, share, substep): (&Lubrication, Share, f64),
    list: &PairList,
    motion: &[Motion],
    (first, loads): (usize, &mut [Load]),
) {
    let zero = Triple::splat(lanes, [0.0; 3]);
    for team in &list.teams {
        for part in 0..MAX_WIDTH / L::WIDTH {
            let first_lane = part * L::WIDTH;
            let members = rows::<L, _>(motion, &team.members, first_lane);
            let own = Sphere::gather(lanes, |lane| members[lane]);
            let mut force = zero;
            for slot in &list.slots[team.slots.clone()] {
                let partners = rows::<L, _>(motion, slot, first_lane);
                let other = Sphere::gather(lanes, |lane| partners[lane]);
                let separation = other.position - own.position;
                let distance = separation.dot(separation).sqrt();
                let reach = own.radius + other.radius;
                // One division serves for two.
                let inverse = 1.0 / (distance * reach);
                let mean_diameter = (own.radius * other.radius * 4.0) * (inverse * distance);
                let gap = Gap {
                    separation,
                    inverse_distance: inverse * reach,
                    width: distance - reach,
                    velocity: own.velocity - other.velocity,
                    mean_diameter,
                    scale: mean_diameter,
                    mobility: own.inverse_inertia + other.inverse_inertia,
                };
                force += lubrication.force(&gap, share, substep);
            }
            let members = &team.members[first_lane..];
            force.scatter(zero.0[0], |lane, force| {
                accumulate(&mut loads[members[lane] as usize - first].force, force);
            });
        }
    }
}

/// Adds the contacts to the `loads` of the particles from `first` on, and advances their springs.
#[inline(always)]
pub(crate) fn add_contacts<L: Lanes>(
    lanes: L,
    model: &ContactModel,
    (list, springs): (&PairList, &mut SlotSprings),
    bodies: Bodies<'_>,
    (first, loads): (usize, &mut [Load]),
    tally: &mut Tally,
) {
    let zero = Triple::splat(lanes, [0.0; 3]);
    let mut constants = Constants::gather(lanes, |_| model.pair(0, 0));
    let mut deepest_of_all = zero.0[0];
    for team in &list.teams {
        for part in 0..MAX_WIDTH / L::WIDTH {
            let first_lane = part * L::WIDTH;
            let our_lanes = (((1_u32 << L::WIDTH) - 1) << first_lane) as u8;
            let members = rows::<L, _>(bodies.motion, &team.members, first_lane);
            let own = Sphere::gather(lanes, |lane| members[lane]);
            let spins = rows::<L, _>(bodies.spin, &team.members, first_lane);
            let (own_spin, _) = Triple::gather(lanes, |lane| spins[lane]);
            let (mut force, mut torque, mut deepest) = (zero, zero, zero.0[0]);

            for index in team.slots.clone() {
                let slot = &list.slots[index];
                let partners = rows::<L, _>(bodies.motion, slot, first_lane);
                let (position, radius) = Triple::gather(lanes, |lane| &partners[lane].place);
                let separation = position - own.position;
                let distance_squared = separation.dot(separation);
                let reach = own.radius + radius;
                let touching = distance_squared.lt(reach * reach) & distance_squared.gt(0.0);
                let engaged = &mut springs.engaged[index];
                if !touching.any() && *engaged & our_lanes == 0 {
                    continue;
                }
                *engaged = *engaged & !our_lanes | (touching.bits() << first_lane) as u8;

                let (velocity, inverse_inertia) =
                    Triple::gather(lanes, |lane| &partners[lane].pace);
                let spins = rows::<L, _>(bodies.spin, slot, first_lane);
                let (spin, _) = Triple::gather(lanes, |lane| spins[lane]);
                if !model.is_uniform() {
                    let ours = rows::<L, _>(bodies.labels, &team.members, first_lane);
                    let theirs = rows::<L, _>(bodies.labels, slot, first_lane);
                    constants = Constants::gather(lanes, |lane| {
                        model.pair(ours[lane].material, theirs[lane].material)
                    });
                }

                let distance = distance_squared.sqrt();
                let mobility = own.inverse_inertia + inverse_inertia;
                let inverse = 1.0 / (distance * mobility);
                let normal = separation * (inverse * mobility);
                let rim = (own_spin * own.radius + spin * radius).cross(normal);
                let contact = Contact {
                    touching,
                    normal,
                    overlap: reach - distance,
                    slip: (own.velocity - velocity) + rim,
                    turning: own_spin - spin,
                    own_radius: own.radius,
                    reduced_radius: if model.needs_reduced_radius() {
                        own.radius * radius / reach
                    } else {
                        reach
                    },
                    reduced_mass: inverse * distance,
                };
                let mut memory = Memory { shear: zero, roll: zero };
                if model.remembers_shear() {
                    memory.shear = springs.shear[index].load(lanes, first_lane);
                }
                if model.rolls {
                    memory.roll = springs.roll[index].load(lanes, first_lane);
                }
                let response = model.respond(&contact, &constants, &mut memory);
                if model.remembers_shear() {
                    springs.shear[index].store(first_lane, memory.shear);
                }
                if model.rolls {
                    springs.roll[index].store(first_lane, memory.roll);
                }
                force += response.force;
                torque += response.torque;
                deepest = deepest.max(touching.select(contact.overlap, 0.0));
                tally.impacts += u64::from(response.began.bits().count_ones());
            }

            let members = &team.members[first_lane..];
            force.scatter(zero.0[0], |lane, force| {
                accumulate(&mut loads[members[lane] as usize - first].force, force);
            });
            torque.scatter(zero.0[0], |lane, torque| {
                accumulate(&mut loads[members[lane] as usize - first].torque, torque);
            });
            deepest_of_all = deepest_of_all.max(deepest / (own.radius * 2.0));
        }
    }
    tally.max_overlap = tally.max_overlap.max(deepest_of_all.greatest());
}
