//! The particles of one block, and their arrangement in memory.

use std::mem::take;
use std::sync::Arc;

use glam::DVec3;
use lanes::Quad;

use crate::border::{Border, Neighbour};
use crate::drive::{Brake, Drive};
use crate::particle::{Label, quad_of, vector_of};
use crate::substep::Listkeeper;
use crate::window::{WINDOW, Window};
use crate::{Bounds, Forcing, Motion, Particle, Physics, Spring, Tally, Traits};

/// The particles of one block, followed in memory by ghosts of its neighbours' particles.
pub struct Grains {
    pub(crate) physics: Arc<Physics>,
    pub(crate) bounds: Bounds,
    pub(crate) borders: Vec<Border>,

    pub(crate) motion: Vec<Motion>,
    pub(crate) spin: Vec<Quad>,
    pub(crate) labels: Vec<Label>,
    /// Like `traits`, for the block's own particles only.
    pub(crate) drives: Vec<Drive>,
    pub(crate) brakes: Vec<Brake>,
    pub(crate) traits: Vec<Traits>,
    /// Whether any particle has needed its brake.
    pub(crate) braked: bool,

    pub(crate) windows: Vec<Window>,
    /// The first so many windows hold no particle that can meet a ghost.
    pub(crate) interior_windows: usize,
    pub(crate) lists: Listkeeper,
    /// Particles that have been sent to another block, in rising order.
    pub(crate) emigrants: Vec<usize>,
    /// What windows that no longer exist had counted.
    tally: Tally,
}

/// Particles on their way into a block.
#[derive(Default)]
pub(crate) struct Arrivals {
    pub particles: Vec<(Particle, (Drive, Brake))>,
    /// With the index into `particles`, in rising order.
    pub springs: Vec<(u32, Spring)>,
}

impl Grains {
    /// An empty block. `neighbours` are all blocks and periodic images within
    /// [`Physics::ghost_width`]; messages go to them and come from them in this order.
    pub fn new(physics: Arc<Physics>, bounds: Bounds, neighbours: &[Neighbour]) -> Self {
        Self {
            lists: Listkeeper::new(&physics),
            physics,
            bounds,
            borders: neighbours.iter().map(Border::new).collect(),
            motion: Vec::new(),
            spin: Vec::new(),
            labels: Vec::new(),
            drives: Vec::new(),
            brakes: Vec::new(),
            braked: false,
            traits: Vec::new(),
            windows: Vec::new(),
            interior_windows: 0,
            emigrants: Vec::new(),
            tally: Tally::default(),
        }
    }

    /// The laws and surroundings.
    pub fn physics(&self) -> &Physics {
        &self.physics
    }

    /// The part of space that the block owns.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The number of the block's own particles.
    pub fn len(&self) -> usize {
        self.traits.len()
    }

    /// Whether the block has no particle of its own.
    pub fn is_empty(&self) -> bool {
        self.traits.is_empty()
    }

    /// The motion of the block's own particles. Their order holds until the next substep,
    /// insertion or removal.
    pub fn motion(&self) -> &[Motion] {
        &self.motion[..self.len()]
    }

    /// The motion of the block's own particles and then of the ghosts, as last received.
    pub fn motion_with_ghosts(&self) -> &[Motion] {
        &self.motion
    }

    /// The traits of the block's own particles.
    pub fn traits(&self) -> &[Traits] {
        &self.traits
    }

    /// The block's own particle at `index`, wrapped into the domain.
    pub fn particle(&self, index: usize) -> Particle {
        let particle = self.unwrapped(index);
        Particle { position: self.physics.space.wrap(particle.position), ..particle }
    }

    pub(crate) fn unwrapped(&self, index: usize) -> Particle {
        let motion = &self.motion[index];
        Particle {
            position: motion.position(),
            velocity: motion.velocity(),
            angular_velocity: vector_of(&self.spin[index]),
            diameter: 2.0 * motion.radius(),
            traits: self.traits[index],
        }
    }

    /// The angular velocity of the particle at `index`.
    #[inline]
    pub fn angular_velocity(&self, index: usize) -> DVec3 {
        vector_of(&self.spin[index])
    }

    /// The cargo of the particle at `index`.
    #[inline]
    pub fn cargo_mut(&mut self, index: usize) -> &mut crate::Cargo {
        &mut self.traits[index].cargo
    }

    /// Replaces what drives the particle at `index`. The slow forces are due in the next substep.
    #[inline]
    pub fn set_forcing(&mut self, index: usize, forcing: &Forcing) {
        let (drive, brake) =
            forcing.split(self.motion[index].inverse_inertia(), self.physics.substep());
        self.braked |= drive.needs(&brake);
        (self.drives[index], self.brakes[index]) = (drive, brake);
    }

    /// The impulse that the forcing's `drag` has taken from the particle since it was set.
    #[inline]
    pub fn impulse_lost(&self, index: usize) -> DVec3 {
        self.drives[index].impulse_lost(&self.brakes[index], self.physics.substep())
    }

    /// Visits the whole state of every own particle: itself and its springs, ordered by partner.
    pub fn for_each_state(&self, mut visit: impl FnMut(&Particle, &[Spring])) {
        let mut own = Vec::new();
        for (number, window) in self.windows.iter().enumerate() {
            let springs = window.springs(&self.labels);
            let mut springs = springs.iter().peekable();
            for index in number * WINDOW..self.len().min((number + 1) * WINDOW) {
                own.clear();
                while let Some((_, spring)) =
                    springs.next_if(|(particle, _)| *particle as usize == index)
                {
                    own.push(*spring);
                }
                visit(&self.particle(index), &own);
            }
        }
    }

    /// Adds particles that lie within the block's bounds, each with its springs.
    pub fn insert<'a>(&mut self, particles: impl IntoIterator<Item = (Particle, &'a [Spring])>) {
        let mut arrivals = Arrivals::default();
        for (mut particle, springs) in particles {
            particle.position = self.physics.space.snap(particle.position);
            let forcing =
                Forcing { force: self.physics.gravity * particle.mass(), ..Forcing::default() };
            let drive = forcing.split(self.inverse_inertia(&particle), self.physics.substep());
            let index = arrivals.particles.len() as u32;
            arrivals.springs.extend(springs.iter().map(|&spring| (index, spring)));
            arrivals.particles.push((particle, drive));
        }
        if !arrivals.particles.is_empty() {
            self.rearrange(arrivals);
        }
    }

    /// Removes the particles whose wrapped position `leaves` holds for, and returns them.
    pub fn remove(&mut self, leaves: impl Fn(DVec3) -> bool) -> Vec<Particle> {
        let space = self.physics.space;
        self.emigrants = (0..self.len())
            .filter(|&index| leaves(space.wrap(self.motion[index].position())))
            .collect();
        let removed: Vec<Particle> =
            self.emigrants.iter().map(|&index| self.particle(index)).collect();
        if !removed.is_empty() {
            self.rearrange(Arrivals::default());
        }
        removed
    }

    /// Stops each moving particle at the sides of the box that `room` gives it, if any. The box
    /// must hold the particle's place at the start of the last substep.
    pub fn confine(&mut self, room: impl Fn(&Traits, f64) -> Option<Bounds>) {
        for (motion, traits) in self.motion.iter_mut().zip(&self.traits) {
            if let Some(room) =
                room(traits, motion.radius()).filter(|room| !room.contains(motion.position()))
            {
                let inside = self.physics.space.snap(motion.position().max(room.min).min(room.max));
                let velocity =
                    DVec3::select(inside.cmpeq(motion.position()), motion.velocity(), DVec3::ZERO);
                motion.place = quad_of(inside, motion.radius());
                motion.pace = quad_of(velocity, motion.inverse_inertia());
            }
        }
    }

    /// What has been counted since the last call.
    pub fn take_tally(&mut self) -> Tally {
        for window in &mut self.windows {
            self.tally.merge(&take(&mut window.tally));
        }
        take(&mut self.tally)
    }

    /// Vectors of pairs that a substep evaluates: a measure of the block's work.
    pub fn slots(&self) -> usize {
        self.windows.iter().map(Window::slots).sum()
    }

    fn inverse_inertia(&self, particle: &Particle) -> f64 {
        let density = particle.traits.density + self.physics.added_density;
        if particle.is_fixed() { 0.0 } else { 1.0 / (density * particle.volume()) }
    }

    /// Drops the emigrants, takes in the arrivals and rebuilds all that depends on the order of the
    /// particles. Every change of the block's population takes this one path.
    pub(crate) fn rearrange(&mut self, arrivals: Arrivals) {
        let own = self.len();
        let mut springs: Vec<(u32, Spring)> = Vec::new();
        self.tally = self.take_tally();
        for window in take(&mut self.windows) {
            springs.append(&mut window.springs(&self.labels));
        }
        springs
            .extend(arrivals.springs.iter().map(|&(index, spring)| (own as u32 + index, spring)));

        self.motion.truncate(own);
        self.spin.truncate(own);
        for (particle, (drive, brake)) in arrivals.particles {
            let inverse_moment =
                if particle.is_fixed() { 0.0 } else { 1.0 / particle.moment_of_inertia() };
            self.motion.push(Motion {
                place: quad_of(particle.position, 0.5 * particle.diameter),
                pace: quad_of(particle.velocity, self.inverse_inertia(&particle)),
            });
            self.spin.push(quad_of(particle.angular_velocity, inverse_moment));
            self.braked |= drive.needs(&brake);
            self.drives.push(drive);
            self.brakes.push(brake);
            self.traits.push(particle.traits);
        }

        let order = self.order_by_place();
        self.motion = permuted(&self.motion, &order);
        self.spin = permuted(&self.spin, &order);
        self.drives = permuted(&self.drives, &order);
        self.brakes = permuted(&self.brakes, &order);
        let mut spring_starts = vec![0; self.traits.len() + 1];
        self.traits = permuted(&self.traits, &order);
        self.labels = self
            .traits
            .iter()
            .map(|traits| Label { id: traits.id, material: traits.material.into() })
            .collect();

        for (particle, _) in &springs {
            spring_starts[*particle as usize + 1] += 1;
        }
        for particle in 1..spring_starts.len() {
            spring_starts[particle] += spring_starts[particle - 1];
        }
        for (number, members) in order.chunks(WINDOW).enumerate() {
            let first = number * WINDOW;
            let held = members.iter().enumerate().flat_map(|(place, &old)| {
                let held = &springs[spring_starts[old as usize]..spring_starts[old as usize + 1]];
                held.iter().map(move |&(_, spring)| ((first + place) as u32, spring))
            });
            self.windows.push(Window::new(first, members.len(), held.collect()));
        }
        self.choose_rosters();
        self.lists.forget();
    }

    /// The particles that stay, those of the interior first, each kind along Morton's curve.
    fn order_by_place(&mut self) -> Vec<u32> {
        let per_length = 1.0 / self.physics.diameters[0];
        let origin = self.bounds.min.max(DVec3::ZERO);
        let core = self.core();
        let mut emigrants = take(&mut self.emigrants).into_iter().peekable();
        let mut keys: Vec<(u64, u32)> = Vec::with_capacity(self.motion.len());
        for (index, motion) in self.motion.iter().enumerate() {
            if emigrants.next_if_eq(&index).is_none() {
                let at = (motion.position() - origin) * per_length;
                let [x, y, z] = at.to_array().map(|bin| every_third_bit(bin as u64));
                let at_border = u64::from(!core.contains(motion.position()));
                keys.push((at_border << 63 | z << 2 | y << 1 | x, index as u32));
            }
        }
        keys.sort_unstable();
        let interior = keys.partition_point(|&(key, _)| key >> 63 == 0);
        self.interior_windows = interior / WINDOW;
        keys.into_iter().map(|(_, index)| index).collect()
    }
}

/// The low 21 bits of `number`, each followed by two zeros.
fn every_third_bit(number: u64) -> u64 {
    let masks = [
        0x001f_0000_0000_ffff,
        0x001f_0000_ff00_00ff,
        0x100f_00f0_0f00_f00f,
        0x10c3_0c30_c30c_30c3,
        0x1249_2492_4924_9249,
    ];
    [32, 16, 8, 4, 2]
        .into_iter()
        .zip(masks)
        .fold(number & 0x1f_ffff, |bits, (shift, mask)| (bits | bits << shift) & mask)
}

fn permuted<T: Copy>(values: &[T], order: &[u32]) -> Vec<T> {
    order.iter().map(|&index| values[index as usize]).collect()
}

impl AsMut<Grains> for Grains {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}
