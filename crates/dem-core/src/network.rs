//! The force of each contact, for the output. Finding it changes nothing of the state.

use glam::DVec3;
use lanes::MAX_WIDTH;

use crate::contact::pair_loop::Contacts;
use crate::neighbours::pair_list::{NO_PAIR, Pair, Taken};
use crate::store::bodies::{Bodies, Load};
use crate::store::particle::vector_of;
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
    /// The unit vector toward that.
    pub normal: DVec3,
    /// From the particle's centre to the point of contact.
    pub distance: f64,
    /// From it to the other's centre, or to the surface.
    pub length: f64,
    /// How deep the two overlap.
    pub overlap: f64,
    /// On the particle, without that of the film.
    pub force: DVec3,
}

impl Grains {
    /// The contacts that a substep at `time` would have, by particle and then by what it touches.
    /// The ghosts must be up to date.
    pub fn contacts(&mut self, time: f64) -> Vec<ContactForce> {
        if self.is_empty() || self.runaway.is_some() {
            return Vec::new();
        }
        self.scratch.time = time;
        self.list_interior();
        self.list_border();
        let bodies = Bodies { isolation: None, ..Bodies::of(&self.state, &self.scratch.labels) };
        let mut all = self.scratch.surfaces.contacts(&self.physics, time, bodies, self.len());
        for list in [&self.scratch.interior_pairs, &self.scratch.border_pairs] {
            let (pairs, springs) = list.with_springs();
            let touches = |&slot: &usize| {
                let [a, b] = pairs[slot].map(|side| &bodies.motion[side as usize]);
                (f64::MIN_POSITIVE..a.radius() + b.radius())
                    .contains(&a.position().distance(b.position()))
            };
            let slots: Vec<usize> = (0..pairs.len()).filter(touches).collect();
            for slots in slots.chunks(BATCH) {
                let pairs: Vec<Pair> = slots.iter().map(|&slot| pairs[slot]).collect();
                self.add_pairs(&pairs, springs.picked(slots), bodies, &mut all);
            }
        }
        all.sort_by_key(|contact| (contact.particle, contact.other));
        all
    }

    /// Each pair gets a copy of its two particles, so that its force is not summed with others.
    fn add_pairs(
        &self,
        pairs: &[Pair],
        mut springs: SlotSprings,
        bodies: Bodies<'_>,
        all: &mut Vec<ContactForce>,
    ) {
        let sides = || pairs.as_flattened().iter().map(|&side| side as usize);
        let motion: Vec<_> = sides().map(|side| bodies.motion[side]).collect();
        let spin: Vec<_> = sides().map(|side| bodies.spin[side]).collect();
        let labels: Vec<_> = sides().map(|side| bodies.labels[side]).collect();
        let mut copies: Vec<Pair> = (0..pairs.len() as u32).map(|n| [2 * n, 2 * n + 1]).collect();
        copies.resize((pairs.len() + 1).next_multiple_of(MAX_WIDTH), NO_PAIR);
        let mut loads = vec![Load::default(); motion.len()];
        self.physics.isa.run(Contacts {
            physics: &self.physics,
            pairs: Taken { pairs: &copies, slots: None },
            pace: 1.0,
            springs: &mut springs,
            clock: self.scratch.clock,
            bodies: Bodies { motion: &motion, spin: &spin, labels: &labels, isolation: None },
            loads: &mut loads,
            tally: &mut Tally::default(),
        });
        for (copy, particle) in sides().enumerate() {
            let (own, other) = (&motion[copy], &motion[copy ^ 1]);
            let (normal, between) = (other.position() - own.position()).normalize_and_length();
            let overlap = own.radius() + other.radius() - between;
            if particle < self.len() && own.moves() {
                all.push(ContactForce {
                    particle,
                    other: Overlapped::Particle(labels[copy ^ 1].id),
                    is_mutual: other.moves(),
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
