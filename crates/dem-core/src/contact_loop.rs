//! The loop over pairs that may touch: one particle in each lane, summing its partners in order.

use lanes::{Lanes, MAX_WIDTH, Triple, Vector, prefetch};

use crate::bodies::{BATCH, Bodies, Loads, Sphere, rows};
use crate::contact::{Constants, Contact, Pressure, Trial};
use crate::material::ContactModel;
use crate::pair_list::{LOOKAHEAD, PairList, Team};
use crate::tally::Tally;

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

impl SlotSprings {
    #[inline(always)]
    fn prefetch(&self, slot: usize) {
        for kind in [&self.shear, &self.roll] {
            if let Some(Stretch(axes)) = kind.get(slot) {
                for axis in 0..3 {
                    prefetch(axes, axis);
                }
            }
        }
    }
}

/// One vector of contacts on its way through the stages.
#[derive(Clone, Copy)]
struct Pending<'a, L: Lanes> {
    contact: Contact<L>,
    /// Each side's angular velocity times its radius, summed.
    rim: Triple<L>,
    own_radius: Vector<L>,
    pressure: Pressure<L>,
    shear: Trial<L>,
    grip: Vector<L>,
    team: &'a Team,
    slot: usize,
    first_lane: usize,
    /// Whether these are the lanes' last partners.
    completes: bool,
}

/// What the stages share, and the sums of the team in progress.
struct Stages<'a, 'b, L: Lanes> {
    lanes: L,
    model: &'a ContactModel,
    uniform: Constants<L>,
    list: &'a PairList,
    springs: &'a mut SlotSprings,
    bodies: Bodies<'a>,
    loads: &'a mut Loads<'b>,
    force: Triple<L>,
    torque: Triple<L>,
    deepest: Vector<L>,
    deepest_share: Vector<L>,
    impacts: u64,
}

/// Adds the listed contacts to `loads`, and advances their springs. Calls `meanwhile` once a slot.
#[inline(always)]
pub(crate) fn add_contacts<L: Lanes>(
    lanes: L,
    model: &ContactModel,
    (list, springs): (&PairList, &mut SlotSprings),
    bodies: Bodies<'_>,
    loads: &mut Loads<'_>,
    tally: &mut Tally,
    mut meanwhile: impl FnMut(),
) {
    let Some(team) = list.teams.first() else { return };

    let (zero, none) = (Vector::splat(lanes, 0.0), Triple::splat(lanes, [0.0; 3]));
    let uniform = Constants::gather(lanes, |_| model.pair(0, 0));
    let contact = Contact {
        touching: zero.gt(0.0),
        normal: none,
        overlap: zero,
        slip: none,
        reduced_radius: zero,
        reduced_mass: zero,
    };
    let pressure = model.press(&contact, &uniform);
    let shear = model.shear(&contact, (&pressure, &uniform), none);
    let mut batch = [Pending {
        contact,
        rim: none,
        own_radius: zero,
        pressure,
        shear,
        grip: zero,
        team,
        slot: 0,
        first_lane: 0,
        completes: false,
    }; BATCH];
    let mut stages = Stages {
        lanes,
        model,
        uniform,
        list,
        springs,
        bodies,
        loads,
        force: none,
        torque: none,
        deepest: zero,
        deepest_share: zero,
        impacts: 0,
    };

    let mut count = 0;
    for team in &list.teams {
        for part in 0..MAX_WIDTH / L::WIDTH {
            let first_lane = part * L::WIDTH;
            let our_lanes = (((1_u32 << L::WIDTH) - 1) << first_lane) as u8;
            let members = rows::<L, _>(bodies.motion, &team.members, first_lane);
            let own = Sphere::gather(lanes, |lane| members[lane]);
            let spins = rows::<L, _>(bodies.spin, &team.members, first_lane);
            let own_rim = Triple::gather(lanes, |lane| spins[lane]).0 * own.radius;

            for slot in team.slots.clone() {
                if part == 0 {
                    list.prefetch(slot, bodies.motion);
                    list.prefetch(slot, bodies.spin);
                    meanwhile();
                }
                let partners = rows::<L, _>(bodies.motion, &list.slots[slot], first_lane);
                let (position, radius) = Triple::gather(lanes, |lane| &partners[lane].place);
                let separation = position - own.position;
                let (distance_squared, reach) = (separation.dot(separation), own.radius + radius);
                let touching = distance_squared.lt(reach * reach) & distance_squared.gt(0.0);
                let engaged = &mut stages.springs.engaged[slot];
                if !touching.any() && *engaged & our_lanes == 0 {
                    continue;
                }
                *engaged = *engaged & !our_lanes | (touching.bits() << first_lane) as u8;
                if count == BATCH {
                    stages.finish(&mut batch);
                    count = 0;
                }

                let (velocity, inverse_inertia) =
                    Triple::gather(lanes, |lane| &partners[lane].pace);
                let spins = rows::<L, _>(bodies.spin, &list.slots[slot], first_lane);
                stages.springs.prefetch(slot + LOOKAHEAD);
                let pending = &mut batch[count];
                // Until the next stage, the fields hold what they will be made from.
                pending.contact = Contact {
                    touching,
                    normal: separation,
                    overlap: reach,
                    slip: own.velocity - velocity,
                    reduced_radius: own.radius * radius,
                    reduced_mass: own.inverse_inertia + inverse_inertia,
                };
                pending.grip = distance_squared.sqrt();
                pending.rim = own_rim + Triple::gather(lanes, |lane| spins[lane]).0 * radius;
                pending.own_radius = own.radius;
                (pending.team, pending.slot, pending.first_lane, pending.completes) =
                    (team, slot, first_lane, false);
                count += 1;
            }
            if count > 0 {
                batch[count - 1].completes = true;
            }
        }
    }
    stages.finish(&mut batch[..count]);
    tally.impacts += stages.impacts;
    tally.max_overlap = tally.max_overlap.max(stages.deepest_share.greatest());
}

impl<L: Lanes> Stages<'_, '_, L> {
    #[inline(always)]
    fn constants(&self, pending: &Pending<'_, L>) -> Constants<L> {
        if self.model.is_uniform() {
            return self.uniform;
        }
        let ours = rows::<L, _>(self.bodies.labels, &pending.team.members, pending.first_lane);
        let theirs =
            rows::<L, _>(self.bodies.labels, &self.list.slots[pending.slot], pending.first_lane);
        Constants::gather(self.lanes, |lane| {
            self.model.pair(ours[lane].material, theirs[lane].material)
        })
    }

    #[inline(always)]
    fn finish(&mut self, batch: &mut [Pending<'_, L>]) {
        let (lanes, model) = (self.lanes, self.model);
        let none = Triple::splat(lanes, [0.0; 3]);
        for Pending { contact, rim, grip: distance, .. } in batch.iter_mut() {
            let (reach, mobility) = (contact.overlap, contact.reduced_mass);
            // One division serves for two.
            let inverse = 1.0 / (*distance * mobility);
            contact.normal = contact.normal * (inverse * mobility);
            contact.reduced_mass = inverse * *distance;
            contact.overlap = reach - *distance;
            contact.slip += rim.cross(contact.normal);
            if model.needs_reduced_radius() {
                contact.reduced_radius = contact.reduced_radius / reach;
            }
        }
        for pending in batch.iter_mut() {
            pending.pressure = model.press(&pending.contact, &self.constants(pending));
            self.impacts +=
                u64::from(model.began(&pending.contact, &pending.pressure).bits().count_ones());
        }
        for pending in batch.iter_mut() {
            let stretch = if model.remembers_shear() {
                self.springs.shear[pending.slot].load(lanes, pending.first_lane)
            } else {
                none
            };
            pending.shear = model.shear(
                &pending.contact,
                (&pending.pressure, &self.constants(pending)),
                stretch,
            );
        }
        for pending in batch.iter_mut() {
            pending.grip = pending.shear.grip();
        }
        for pending in batch.iter() {
            let &Pending { ref contact, slot, first_lane, .. } = pending;
            let normal_part = (&pending.pressure, &self.constants(pending));
            let (force, torque) =
                model.respond(contact, normal_part, (&pending.shear, pending.grip));
            if model.remembers_shear() {
                self.springs.shear[slot]
                    .store(first_lane, pending.shear.stretch(contact, pending.grip));
            }
            self.force += force;
            self.torque = torque.mul_add(pending.own_radius, self.torque);
            self.deepest = self.deepest.max(contact.touching.select(contact.overlap, 0.0));
            if model.rolls {
                let ours = rows::<L, _>(self.bodies.spin, &pending.team.members, first_lane);
                let theirs = rows::<L, _>(self.bodies.spin, &self.list.slots[slot], first_lane);
                let turning = Triple::gather(lanes, |lane| ours[lane]).0
                    - Triple::gather(lanes, |lane| theirs[lane]).0;
                let mut stretch = self.springs.roll[slot].load(lanes, first_lane);
                self.torque += model.roll(contact, normal_part, turning, &mut stretch);
                self.springs.roll[slot].store(first_lane, stretch);
            }
            if pending.completes {
                let members = &pending.team.members[first_lane..];
                self.loads.add_forces(members, self.force);
                self.loads.add_torques(members, self.torque);
                self.deepest_share =
                    self.deepest_share.max(self.deepest / (pending.own_radius * 2.0));
                (self.force, self.torque, self.deepest) = (none, none, none.0[0]);
            }
        }
    }
}
