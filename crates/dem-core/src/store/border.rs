//! What a block tells its neighbours: ghosts at every substep, and migrants now and then.
//!
//! A send list holds the particles that a neighbour gets as ghosts. It lasts until some particle
//! of the block has moved by [`Physics::max_stray`](crate::Physics::max_stray). Messages describe
//! themselves, so blocks renew their send lists without asking one another.

use glam::DVec3;
use lanes::prefetch;

use crate::rest::RESTING;
use crate::store::grains::State;
use crate::store::particle::{Label, put, take};
use crate::store::rearrange::{Arrival, Arrivals};
use crate::store::springs::SpringFormat;
use crate::{Grains, Motion, Particle, Sent, SpaceBox};

/// Another block, or a periodic image of any block.
#[derive(Clone, Copy, Debug)]
pub struct Neighbour {
    /// The space that it owns, in this block's coordinates.
    pub bounds: SpaceBox,
    /// Added to its positions to get this block's.
    pub shift: DVec3,
}

pub(crate) struct Border {
    neighbour: Neighbour,
    send_list: Vec<u32>,
    send_list_is_new: bool,
    /// Those of it that move in every substep.
    moving: Vec<u32>,
    /// Those of it that are large.
    pub large: Vec<u32>,
    /// The neighbour's send list.
    pub ghosts: Vec<Label>,
    /// What those ghosts were sent when they were made.
    ghost_properties: Vec<f64>,
    /// What never changes of their motion: radius, inverse inertia and inverse moment of inertia.
    ghost_constants: Vec<[f64; 3]>,
    /// The indices of those that move in every substep.
    moving_ghosts: Vec<u32>,
    /// Their properties and motion in the last message that had all of them.
    last_whole: Vec<f64>,
}

impl Border {
    pub fn new(&neighbour: &Neighbour) -> Self {
        Self {
            neighbour,
            send_list: Vec::new(),
            send_list_is_new: true,
            moving: Vec::new(),
            large: Vec::new(),
            ghost_constants: Vec::new(),
            moving_ghosts: Vec::new(),
            last_whole: Vec::new(),
            ghosts: Vec::new(),
            ghost_properties: Vec::new(),
        }
    }
}

/// Numbers in a message for each ghost's motion.
const GHOST_LENGTH: usize = 9;
/// What a message begins with, unless that is the length of a new send list. The first has all
/// ghosts and their properties, and the second only the motion of those that neither rest nor are fixed.
const ALL: f64 = -1.0;
const MOVING: f64 = -2.0;

impl Grains {
    pub(crate) fn choose_send_lists(&mut self) {
        let (mut core, width) = (SpaceBox::EVERYWHERE, self.physics.ghost_width());
        for Border { neighbour, send_list, send_list_is_new, .. } in &mut self.scratch.borders {
            send_list.clear();
            *send_list_is_new = true;
            for axis in 0..3 {
                if neighbour.bounds.max[axis] <= self.bounds.min[axis] {
                    core.min[axis] = self.bounds.min[axis] + width;
                } else if neighbour.bounds.min[axis] >= self.bounds.max[axis] {
                    core.max[axis] = self.bounds.max[axis] - width;
                }
            }
        }
        self.scratch.rim.clear();
        let spheres = (0..).zip(&self.state.motion).zip(&self.scratch.labels);
        for ((index, motion), label) in
            spheres.skip(self.state.first_spheres.len().saturating_sub(1))
        {
            if core.contains(motion.position()) {
                continue;
            }
            let (range, mut is_seen) =
                (self.physics.ghost_range(motion.radius(), label.is_large()), false);
            for border in &mut self.scratch.borders {
                if border.neighbour.bounds.distance_squared(motion.position()) < range * range {
                    border.send_list.push(index);
                    is_seen = true;
                }
            }
            if is_seen {
                self.scratch.rim.push(index);
            }
        }
        for Border { send_list, large, .. } in &mut self.scratch.borders {
            large.clear();
            large.extend(
                send_list.iter().filter(|&&index| self.scratch.labels[index as usize].is_large()),
            );
        }
    }

    /// Tells whether the particle or ghost at an index moves in every substep.
    fn is_moving(state: &State) -> impl Fn(&u32) -> bool {
        let resting = state.properties.column(&[RESTING]).map(|at| state.properties.values(at));
        move |&index| {
            state.motion[index as usize].moves()
                && resting.is_none_or(|resting| resting[index as usize][0] == 0.0)
        }
    }

    /// Appends what has changed of the ghosts for each neighbour to its message, which stays empty
    /// if nothing has: its kind, what new ghosts get once, the properties, and last the motion.
    pub fn send_ghosts(&mut self, messages: &mut [Vec<f64>]) {
        let are_stale = self.state.properties.take_ghosts_are_stale();
        let have_changed = self.state.properties.take_have_changed();
        let State { motion, spin, properties, .. } = &self.state;
        for (border, message) in self.scratch.borders.iter_mut().zip(messages) {
            let is_new = std::mem::take(&mut border.send_list_is_new) || are_stale;
            let is_whole = is_new || have_changed && !border.send_list.is_empty();
            if is_new {
                message.push(border.send_list.len() as f64);
                for index in border.send_list.iter().map(|&index| index as usize) {
                    put(message, &[self.scratch.labels[index]]);
                    message.extend([
                        motion[index].radius(),
                        motion[index].inverse_inertia(),
                        spin[index][3],
                    ]);
                }
                properties.send(Sent::WithNewGhost, &border.send_list, message);
            } else if is_whole || !border.moving.is_empty() {
                message.push(if is_whole { ALL } else { MOVING });
            }
            if is_whole {
                properties.send(Sent::EachSubstep, &border.send_list, message);
                border.moving.clear();
                border
                    .moving
                    .extend(border.send_list.iter().copied().filter(Self::is_moving(&self.state)));
            }
            let (sent, start) =
                (if is_whole { &border.send_list } else { &border.moving }, message.len());
            message.resize(start + sent.len() * GHOST_LENGTH, 0.0);
            for (place, record) in
                message[start..].as_chunks_mut::<GHOST_LENGTH>().0.iter_mut().enumerate()
            {
                if let Some(&coming) = sent.get(place + 16) {
                    prefetch(motion, coming as usize);
                    prefetch(spin, coming as usize);
                }
                let Motion { position: [x, y, z, _], velocity: [u, v, w, _] } =
                    motion[sent[place] as usize];
                let [a, b, c, _] = spin[sent[place] as usize];
                *record = [x, y, z, u, v, w, a, b, c];
            }
        }
    }

    /// Takes in the new send lists among `messages`, and makes all ghosts anew but for their motion.
    fn renew_ghosts(&mut self, messages: &[Vec<f64>]) {
        self.unlist_border();
        let (own, width) = (self.first_ghost(), self.state.properties.width(Sent::WithNewGhost));
        self.scratch.labels.truncate(own);
        for (border, message) in self.scratch.borders.iter_mut().zip(messages) {
            if let Some((&count @ 0.0.., mut rest)) = message.split_first() {
                border.ghosts.clear();
                border.ghost_constants.clear();
                for _ in 0..count as usize {
                    border.ghosts.push(take(&mut rest));
                    border.ghost_constants.push(take(&mut rest));
                }
                rest[..border.ghosts.len() * width].clone_into(&mut border.ghost_properties);
            }
            self.scratch.labels.extend_from_slice(&border.ghosts);
        }
        let State { motion, spin, properties, .. } = &mut self.state;
        motion.truncate(own);
        spin.truncate(own);
        for border in &self.scratch.borders {
            for &[radius, inverse_inertia, inverse_moment] in &border.ghost_constants {
                motion.push(Motion {
                    position: [0.0, 0.0, 0.0, radius],
                    velocity: [0.0, 0.0, 0.0, inverse_inertia],
                });
                spin.push([0.0, 0.0, 0.0, inverse_moment]);
            }
        }
        let constants =
            self.scratch.borders.iter().map(|border| border.ghost_properties.as_slice());
        properties.set_ghosts(Sent::WithNewGhost, own, constants);
    }

    /// Takes in what the neighbours' [`Self::send_ghosts`] wrote.
    pub fn receive_ghosts(&mut self, messages: &[Vec<f64>]) {
        let own = self.first_ghost();
        let known: usize = self.scratch.borders.iter().map(|border| border.ghosts.len()).sum();
        let is_renewed = self.scratch.labels.len() != own + known
            || messages.iter().any(|message| message.first().is_some_and(|&kind| kind >= 0.0));
        if is_renewed {
            self.renew_ghosts(messages);
        }
        let is_whole = |message: &Vec<f64>| message.first().is_some_and(|&kind| kind >= ALL);
        let width = self.state.properties.width(Sent::EachSubstep);
        for (border, message) in
            self.scratch.borders.iter_mut().zip(messages).filter(|(_, message)| is_whole(message))
        {
            let length = border.ghosts.len() * (width + GHOST_LENGTH);
            message[message.len() - length..].clone_into(&mut border.last_whole);
        }
        let has_whole = is_renewed || messages.iter().any(is_whole);
        if has_whole {
            let latest = self
                .scratch
                .borders
                .iter()
                .map(|border| &border.last_whole[..border.ghosts.len() * width]);
            self.state.properties.set_ghosts(Sent::EachSubstep, own, latest);
        }
        let mut first = own as u32;
        for (border, message) in self.scratch.borders.iter_mut().zip(messages) {
            let (shift, all) = (border.neighbour.shift, first..first + border.ghosts.len() as u32);
            first = all.end;
            if is_renewed || is_whole(message) {
                let records = &border.last_whole[border.ghosts.len() * width..];
                place_ghosts(&mut self.state, all.clone(), records, shift);
                border.moving_ghosts.clear();
                border.moving_ghosts.extend(all.filter(Self::is_moving(&self.state)));
            }
            if let Some((&MOVING, records)) = message.split_first() {
                place_ghosts(&mut self.state, border.moving_ghosts.iter().copied(), records, shift);
            }
        }
        if self.scratch.border_pairs.is_listed
            && !self.scratch.skin.holds(own, &self.state.motion[own..])
        {
            self.unlist_border();
        }
    }

    /// Appends each particle that has left the block to its new owner's message. Call
    /// [`Self::immigrate`] next.
    pub fn emigrate(&mut self, messages: &mut [Vec<f64>]) {
        let rim = self.scratch.rim.iter().map(|&index| index as usize);
        let target_of = |index: usize| {
            let position = self.state.motion[index].position();
            let mut neighbours = self.scratch.borders.iter().map(|border| border.neighbour.bounds);
            let has_left = index < self.len() && !self.bounds.contains(position);
            has_left
                .then(|| Some((index, neighbours.position(|other| other.contains(position))?)))?
        };
        let (emigrants, targets): (Vec<usize>, Vec<usize>) =
            (0..self.clump_count()).chain(rim).filter_map(target_of).unzip();
        self.unlist_for_change(&emigrants, 0);
        let format = SpringFormat::of(&self.physics);
        let mut springs = Vec::new();
        for (&index, target) in emigrants.iter().zip(targets) {
            let shift = self.scratch.borders[target].neighbour.shift;
            let position = self.state.motion[index].position() - shift;
            let message = &mut messages[target];
            put(message, &[Particle { position, ..self.unwrapped(index) }]);
            put(message, &[self.scratch.drives[index]]);
            put(message, &[self.scratch.implicit_drags[index]]);
            if self.physics.holds_film_torque() {
                message.extend_from_slice(&self.scratch.slow_loads[index].twisting);
            }
            if self.physics.rest.is_some() {
                put(message, &[self.scratch.loads[index]]);
            }
            self.state.properties.append_state(index, message);
            for sphere in self.spheres_of(index) {
                self.springs_of(sphere, &self.state.loose, &mut springs);
                message.push(springs.len() as f64);
                springs.iter().for_each(|spring| format.put(spring, message));
            }
        }
        self.scratch.emigrants = emigrants;
        self.scratch.skin.begin_migration();
    }

    /// Takes in what the neighbours' [`Self::emigrate`] wrote. A message may be empty.
    pub fn immigrate(&mut self, messages: &[Vec<f64>]) {
        let format = SpringFormat::of(&self.physics);
        let (mut arrivals, mut sphere) = (Arrivals::default(), 0);
        for mut message in messages.iter().map(Vec::as_slice) {
            while !message.is_empty() {
                let arrival = Arrival {
                    particle: take(&mut message),
                    drive: take(&mut message),
                    implicit_drag: take(&mut message),
                };
                if self.physics.holds_film_torque() {
                    arrivals.slow_torques.push(take(&mut message));
                }
                if self.physics.rest.is_some() {
                    arrivals.loads.push(take(&mut message));
                }
                let properties;
                (properties, message) = message.split_at(self.state.properties.state_width());
                arrivals.push(arrival, properties);
                for _ in 0..self
                    .physics
                    .clump(arrival.particle.traits.group)
                    .map_or(1, |clump| clump.spheres.len())
                {
                    for _ in 0..take::<f64>(&mut message) as usize {
                        arrivals.springs.push((sphere, format.take(&mut message)));
                    }
                    sphere += 1;
                }
            }
        }
        if self.scratch.skin.end_migration() || !arrivals.particles.is_empty() {
            self.rearrange(arrivals);
        }
    }
}

#[inline(always)]
fn place_ghosts(
    state: &mut State,
    indices: impl Iterator<Item = u32>,
    records: &[f64],
    shift: DVec3,
) {
    for (index, &[x, y, z, u, v, w, a, b, c]) in indices.zip(records.as_chunks::<GHOST_LENGTH>().0)
    {
        let (motion, spin) = (&mut state.motion[index as usize], &mut state.spin[index as usize]);
        motion.position[..3].copy_from_slice(&[x + shift.x, y + shift.y, z + shift.z]);
        motion.velocity[..3].copy_from_slice(&[u, v, w]);
        spin[..3].copy_from_slice(&[a, b, c]);
    }
}
