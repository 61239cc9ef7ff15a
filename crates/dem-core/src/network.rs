//! The force of each contact, for the output. Finding it changes nothing of the state.

use glam::DVec3;
use lanes::MAX_WIDTH;

use crate::contact::pair_loop::Contacts;
use crate::neighbours::pair_list::{NO_PAIR, Pair};
use crate::store::bodies::{Bodies, Load};
use crate::store::particle::{Label, put, take, vector_of};
use crate::store::springs::SlotSprings;
use crate::{Grains, Overlapped, Tally};

/// Pairs that are evaluated together.
const BATCH: usize = 1024;

/// A contact, as a particle that moves has it.
#[derive(Clone, Copy, Debug)]
pub struct ContactForce {
    /// The particle's index in its block.
    pub particle: usize,
    /// What it touches.
    pub other: Overlapped,
    /// Whether that moves too, and so has the same contact.
    pub is_mutual: bool,
    /// From the particle's centre to that of its sphere that makes the contact.
    pub offset: DVec3,
    /// The unit vector toward that.
    pub normal: DVec3,
    /// From the sphere's centre to the point of contact.
    pub distance: f64,
    /// From it to the other's centre, or to the surface.
    pub length: f64,
    /// How deep the two overlap.
    pub overlap: f64,
    /// On the particle, without that of the film.
    pub force: DVec3,
}

impl Grains {
    /// The contacts that a substep at `time` would have. The ghosts must be up to date. Those of a
    /// large ghost go into its owner's message. Call [`Self::complete_contacts`] next.
    pub fn contacts(&mut self, time: f64, messages: &mut [Vec<f64>]) -> Vec<ContactForce> {
        if self.is_empty() || self.runaway.is_some() {
            return Vec::new();
        }
        self.scratch.time = time;
        self.list_interior();
        self.list_border();
        let bodies = Bodies { isolation: None, ..Bodies::of(&self.state, &self.scratch.labels) };
        let mut all =
            self.scratch.surfaces.contacts(&self.physics, time, bodies, self.first_ghost());
        for (number, list) in self.scratch.all_pairs().into_iter().enumerate() {
            let (pairs, springs) = list.with_springs();
            let touches = |&slot: &usize| {
                let [a, b] = pairs[slot].map(|side| &bodies.motion[side as usize]);
                (f64::MIN_POSITIVE..a.radius() + b.radius())
                    .contains(&a.position().distance(b.position()))
            };
            let slots: Vec<usize> = (0..pairs.len()).filter(touches).collect();
            for slots in slots.chunks(BATCH) {
                let pairs: Vec<Pair> = slots.iter().map(|&slot| pairs[slot]).collect();
                self.add_pairs(&pairs, springs.picked(slots), (bodies, number == 2), &mut all);
            }
        }
        let mut first = self.first_ghost();
        for (border, message) in self.scratch.borders.iter().zip(messages) {
            let ghosts = first..first + border.ghosts.len();
            first = ghosts.end;
            for contact in all.extract_if(.., |contact| ghosts.contains(&contact.particle)) {
                let (
                    Overlapped::Particle(other),
                    ContactForce { normal, distance, length, overlap, force, .. },
                ) = (contact.other, contact)
                else {
                    continue;
                };
                let earlier = border.ghosts[..contact.particle - ghosts.start]
                    .iter()
                    .filter(|label| label.is_large());
                put(
                    message,
                    &[[
                        earlier.count() as f64,
                        other as f64,
                        contact.is_mutual.into(),
                        distance,
                        length,
                        overlap,
                    ]],
                );
                put(message, &[normal, force]);
            }
        }
        all
    }

    /// Adds what the neighbours have sent to the block's contacts, and sorts them by particle and then by
    /// what it touches.
    pub fn complete_contacts(&self, all: &mut Vec<ContactForce>, messages: &[Vec<f64>]) {
        for (border, mut message) in
            self.scratch.borders.iter().zip(messages.iter().map(Vec::as_slice))
        {
            while !message.is_empty() {
                let [number, other, is_mutual, distance, length, overlap]: [f64; 6] =
                    take(&mut message);
                let [normal, force]: [DVec3; 2] = take(&mut message);
                all.push(ContactForce {
                    particle: border.large[number as usize] as usize,
                    other: Overlapped::Particle(other as u64),
                    is_mutual: is_mutual != 0.0,
                    offset: DVec3::ZERO,
                    normal,
                    distance,
                    length,
                    overlap,
                    force,
                });
            }
        }
        all.sort_by_key(|contact| {
            (self.particle_of(contact.particle), contact.particle, contact.other)
        });
        for contact in all {
            let (sphere, motion) = (contact.particle, &self.state.motion);
            contact.particle = self.particle_of(sphere);
            contact.offset = motion[sphere].position() - motion[contact.particle].position();
            if let Overlapped::Particle(id) = &mut contact.other {
                *id %= Label::SPHERE;
            }
        }
    }

    /// Each pair gets a copy of its two particles, so that its force is not summed with others.
    fn add_pairs(
        &self,
        pairs: &[Pair],
        mut springs: SlotSprings,
        (bodies, with_ghosts): (Bodies<'_>, bool),
        all: &mut Vec<ContactForce>,
    ) {
        let sides = || pairs.as_flattened().iter().map(|&side| side as usize);
        let motion: Vec<_> = sides().map(|side| bodies.motion[side]).collect();
        let spin: Vec<_> = sides().map(|side| bodies.spin[side]).collect();
        let labels: Vec<_> = sides().map(|side| bodies.labels[side]).collect();
        let mobility: Vec<f64> = bodies
            .mobility
            .iter()
            .flat_map(|values| sides().flat_map(|side| values[side].iter().copied()))
            .collect();
        let mut copies: Vec<Pair> = (0..pairs.len() as u32).map(|n| [2 * n, 2 * n + 1]).collect();
        copies.resize((pairs.len() + 1).next_multiple_of(MAX_WIDTH), NO_PAIR);
        let mut loads = vec![Load::default(); motion.len()];
        self.physics.isa.run(Contacts {
            physics: &self.physics,
            pairs: &copies,
            slots: &(0..copies.len() as u32).collect::<Vec<_>>(),
            pace: 1.0,
            springs: &mut springs,
            clock: self.scratch.clock,
            bodies: Bodies {
                motion: &motion,
                spin: &spin,
                labels: &labels,
                isolation: None,
                mobility: bodies.mobility.map(|values| values.packed(&mobility)),
            },
            loads: &mut loads,
            tally: &mut Tally::default(),
        });
        for (copy, particle) in sides().enumerate() {
            let (own, other) = (&motion[copy], &motion[copy ^ 1]);
            let (normal, between) = (other.position() - own.position()).normalize_and_length();
            let overlap = own.radius() + other.radius() - between;
            if (particle < self.first_ghost() || with_ghosts) && own.moves() {
                all.push(ContactForce {
                    particle,
                    other: Overlapped::Particle(labels[copy ^ 1].id),
                    is_mutual: other.moves(),
                    offset: DVec3::ZERO,
                    normal,
                    distance: own.radius() - 0.5 * overlap,
                    length: between,
                    overlap,
                    force: vector_of(&loads[copy].force),
                });
            }
        }
    }
}
