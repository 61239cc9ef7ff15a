//! The particles of one block.

use std::mem::take;
use std::sync::Arc;

use glam::{DQuat, DVec3};
use lanes::{Quad, prefetch};

use crate::integrate::drive::{Drive, ImplicitDrag};
use crate::neighbours::pairs::Pairs;
use crate::neighbours::skin::Skin;
use crate::rest::Roll;
use crate::store::bodies::Load;
use crate::store::border::{Border, Neighbour};
use crate::store::loose::LooseSprings;
use crate::store::particle::{Label, quad_of, vector_of};
use crate::store::properties::Properties;
use crate::store::rearrange::Arrivals;
use crate::walls::Surfaces;
use crate::{
    Column, Forcing, ISOLATION, Motion, Particle, Physics, Property, Runaway, SpaceBox, Tally,
    Traits, Values,
};

/// The particles of one block. In memory the clumps come first, then the plain spheres, then the spheres
/// of those clumps, and last the ghosts of its neighbours' spheres.
pub struct Grains {
    pub(crate) physics: Arc<Physics>,
    pub(crate) bounds: SpaceBox,
    pub(crate) state: State,
    pub(crate) scratch: Scratch,
    pub(crate) tally: Tally,
    pub(crate) runaway: Option<Runaway>,
}

/// What the result depends on. Where an array goes on past the own particles, those are ghosts.
#[derive(Default)]
pub(crate) struct State {
    pub motion: Vec<Motion>,
    /// Angular velocity and inverse moment of inertia.
    pub spin: Vec<Quad>,
    pub traits: Vec<Traits>,
    pub properties: Properties,
    /// The springs between particles. A pair list borrows those of its pairs while it holds.
    pub loose: LooseSprings,
    /// Where [`ISOLATION`] lies, if the run declares it.
    pub isolation: Option<Column>,
    /// The same for the mobility of clumps, and for their orientation.
    pub mobility: Option<Column>,
    pub orientation: Option<Column>,
    /// Where the spheres of each own clump begin, and then where they end. Empty without any.
    pub first_spheres: Vec<u32>,
}

/// What a block works out again from the state. Between two steps, none of it changes the result.
#[derive(Default)]
pub(crate) struct Scratch {
    pub borders: Vec<Border>,
    /// Of the own particles and the ghosts.
    pub labels: Vec<Label>,
    /// This and the next are for the own particles only.
    pub drives: Vec<Drive>,
    pub implicit_drags: Vec<ImplicitDrag>,
    /// On those and on the spheres of their clumps. Zero between substeps; on a resting particle,
    /// between periods.
    pub loads: Vec<Load>,
    /// The same for the slow share of the lubrication, but its torque stays until that is due
    /// again. Empty if there is none.
    pub slow_loads: Vec<Load>,
    /// Whether any particle has had a drag or a torque.
    pub has_drag: bool,

    pub skin: Skin,
    /// Pairs of two own particles.
    pub interior_pairs: Pairs,
    /// Pairs of an own particle and a ghost.
    pub border_pairs: Pairs,
    /// Pairs of an own particle that is not large and a ghost that is.
    pub guest_pairs: Pairs,
    /// What those put on each ghost, and the same for the slow share.
    pub guest_loads: [Vec<Load>; 2],
    pub surfaces: Surfaces,
    pub roll: Roll,
    /// Counts substeps, to tell springs in use from those that were let go.
    pub clock: f64,
    /// The time of the present substep.
    pub time: f64,
    /// The particles that are some neighbour's ghosts, in rising order.
    pub rim: Vec<u32>,
    /// Particles that have been sent to another block, in rising order.
    pub emigrants: Vec<usize>,
}

impl Scratch {
    pub fn all_pairs(&self) -> [&Pairs; 3] {
        [&self.interior_pairs, &self.border_pairs, &self.guest_pairs]
    }
}

impl Grains {
    /// An empty block. `neighbours` are all blocks and periodic images within
    /// [`Physics::ghost_width`]; messages go to them and come from them in this order.
    pub fn new(physics: Arc<Physics>, bounds: SpaceBox, neighbours: &[Neighbour]) -> Self {
        let mut scratch = Scratch {
            borders: neighbours.iter().map(Border::new).collect(),
            skin: Skin::new(&physics),
            clock: 1.0,
            ..Scratch::default()
        };
        scratch.roll.period_start = scratch.clock;
        Self {
            physics,
            bounds,
            state: State::default(),
            scratch,
            tally: Tally::default(),
            runaway: None,
        }
    }

    /// Gives the particles of an empty block these properties. All blocks must have the same.
    ///
    /// # Panics
    /// If the block has particles, or if two properties share a name.
    pub fn with_properties(mut self, declared: &[Property]) -> Self {
        assert!(self.is_empty(), "properties are declared before the particles come");
        for (index, Property { name, .. }) in declared.iter().enumerate() {
            let mut earlier = Particle::PROPERTIES.iter().chain(&declared[..index]);
            assert!(earlier.all(|other| other.name != *name), "`{name}` is declared twice");
        }
        self.state.properties = Properties::new(declared);
        self.state.isolation = self.state.properties.column(&[ISOLATION]);
        self.state.orientation = self.state.properties.column(&[crate::ORIENTATION]);
        self.state.mobility = self.state.properties.column(&[crate::clumps::MOBILITY]);
        self
    }

    /// The laws and surroundings.
    pub fn physics(&self) -> &Physics {
        &self.physics
    }

    /// The part of space that the block owns.
    pub fn bounds(&self) -> SpaceBox {
        self.bounds
    }

    /// The number of the block's own particles.
    pub fn len(&self) -> usize {
        self.state.traits.len()
    }

    /// Whether the block has no particle of its own.
    pub fn is_empty(&self) -> bool {
        self.state.traits.is_empty()
    }

    /// The motion of the block's own particles. Their order holds until the next substep,
    /// insertion or removal.
    pub fn motion(&self) -> &[Motion] {
        &self.state.motion[..self.len()]
    }

    /// The motion of all spheres that make contacts: the block's own, and the ghosts as last received.
    pub fn motion_with_ghosts(&self) -> &[Motion] {
        &self.state.motion[self.clump_count()..]
    }

    /// How many of the block's own particles are clumps. They come first.
    #[inline]
    pub fn clump_count(&self) -> usize {
        self.state.first_spheres.len().saturating_sub(1)
    }

    /// The index of the first ghost: the number of particles, and of the spheres of clumps.
    #[inline]
    pub fn first_ghost(&self) -> usize {
        self.state.first_spheres.last().map_or(self.len(), |&end| end as usize)
    }

    /// The indices of the spheres that make a particle's contacts.
    #[inline]
    pub(crate) fn spheres_of(&self, index: usize) -> std::ops::Range<usize> {
        match self.state.first_spheres.get(index..index + 2) {
            Some(&[first, end]) => first as usize..end as usize,
            _ => index..index + 1,
        }
    }

    /// The particle that an own sphere is part of.
    pub(crate) fn particle_of(&self, sphere: usize) -> usize {
        if sphere < self.len() {
            return sphere;
        }
        self.state.first_spheres.partition_point(|&first| first as usize <= sphere) - 1
    }

    /// The traits of the block's own particles.
    pub fn traits(&self) -> &[Traits] {
        &self.state.traits
    }

    /// The block's own particle at `index`, wrapped into the domain.
    pub fn particle(&self, index: usize) -> Particle {
        let particle = self.unwrapped(index);
        Particle { position: self.physics.space.wrap(particle.position), ..particle }
    }

    pub(crate) fn unwrapped(&self, index: usize) -> Particle {
        let motion = &self.state.motion[index];
        Particle {
            position: motion.position(),
            velocity: motion.velocity(),
            angular_velocity: vector_of(&self.state.spin[index]),
            diameter: 2.0 * motion.radius(),
            traits: self.state.traits[index],
        }
    }

    /// The angular velocity of the particle at `index`.
    #[inline]
    pub fn angular_velocity(&self, index: usize) -> DVec3 {
        vector_of(&self.state.spin[index])
    }

    /// Where a property lies, or several that were declared in a row with one rule of sending.
    ///
    /// # Panics
    /// If they were not declared so.
    pub fn column(&self, properties: &[Property]) -> Column {
        (self.state.properties.column(properties))
            .unwrap_or_else(|| panic!("{properties:?} were not declared in a row"))
    }

    /// The values of the own particles, and then of the ghosts if they are sent to those.
    #[inline(always)]
    pub fn values(&self, column: Column) -> Values<&[f64]> {
        self.state.properties.values(column)
    }

    /// The same, to change those of the own particles.
    #[inline(always)]
    pub fn values_mut(&mut self, column: Column) -> Values<&mut [f64]> {
        self.state.properties.values_mut(column)
    }

    /// Asks for all that the coupling reads and writes of the particle at `index`, if there is one.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        prefetch(&self.state.motion, index);
        prefetch(&self.state.traits, index);
        prefetch(&self.scratch.drives, index);
        prefetch(&self.scratch.implicit_drags, index);
        prefetch(&self.state.spin, index);
        self.state.properties.prefetch(index);
    }

    /// Replaces what drives the particle at `index`. The slow forces are due in the next substep.
    #[inline(always)]
    pub fn set_forcing(&mut self, index: usize, forcing: &Forcing) {
        let (drive, implicit_drag) =
            forcing.split(self.state.motion[index].inverse_inertia(), self.physics.substep());
        self.scratch.has_drag |= drive.needs(&implicit_drag);
        (self.scratch.drives[index], self.scratch.implicit_drags[index]) = (drive, implicit_drag);
    }

    /// The impulse that the forcing's `drag` has taken from the particle since it was set.
    #[inline]
    pub fn impulse_lost(&self, index: usize) -> DVec3 {
        self.scratch.drives[index]
            .impulse_lost(&self.scratch.implicit_drags[index], self.physics.substep())
    }

    /// What acts on the particle at `index` from outside, at its present velocity.
    pub fn outside_force(&self, index: usize) -> DVec3 {
        self.scratch.drives[index].force_at(self.state.motion[index].velocity())
    }

    /// Adds new particles that lie within the block's bounds. Their properties are the defaults.
    pub fn insert(&mut self, particles: impl IntoIterator<Item = Particle>) {
        self.insert_with(particles.into_iter().map(|particle| (particle, DQuat::IDENTITY)), &[]);
    }

    /// The same with their orientations, and where some properties that are state have other defaults
    /// than they were declared with.
    pub fn insert_with(
        &mut self,
        particles: impl IntoIterator<Item = (Particle, DQuat)>,
        others: &[Property],
    ) {
        let (mut arrivals, mut defaults) =
            (Arrivals::default(), self.state.properties.default_state(others));
        let offset = self.state.properties.offset_in_state(crate::ORIENTATION.name);
        for (particle, DQuat { w, x, y, z }) in particles {
            if let Some(offset) = offset {
                defaults[offset..][..4].copy_from_slice(&[w, x, y, z]);
            }
            arrivals.push(self.newcomer(particle), &defaults);
        }
        self.admit(arrivals);
    }

    /// Removes the particles at these indices, which rise.
    pub fn remove(&mut self, indices: Vec<usize>) {
        if !indices.is_empty() {
            self.scratch.emigrants = indices;
            self.rearrange(Arrivals::default());
        }
    }

    /// Moves each particle to where `place` puts it, and stops its motion against that. It must come
    /// no farther from its place at the start of the last substep.
    pub fn confine(&mut self, place: impl Fn(&Traits, &Motion) -> Option<DVec3>) {
        for (motion, traits) in self.state.motion.iter_mut().zip(&self.state.traits) {
            if let Some(inside) =
                place(traits, motion).map(|inside| self.physics.space.snap(inside))
            {
                let inward = (inside - motion.position()).normalize_or_zero();
                let velocity = motion.velocity() - inward * motion.velocity().dot(inward).min(0.0);
                motion.position = quad_of(inside, motion.radius());
                motion.velocity = quad_of(velocity, motion.inverse_inertia());
            }
        }
        self.place_spheres(false);
    }

    /// What has been counted since the last call.
    pub fn take_tally(&mut self) -> Tally {
        take(&mut self.tally)
    }

    /// The contact that has set the tally's deepest overlap since the last call, if it is too deep.
    pub fn take_deep_overlap(&mut self) -> Option<crate::DeepOverlap> {
        self.tally.deep_overlap.take()
    }

    /// Pairs that each substep evaluates: a measure of the block's work.
    pub fn pairs(&self) -> usize {
        self.scratch.all_pairs().iter().map(|pairs| pairs.count()).sum()
    }

    /// The first particle that moved too fast.
    pub fn runaway(&self) -> Option<Runaway> {
        self.runaway
    }

    pub(crate) fn inverse_inertia(&self, particle: &Particle) -> f64 {
        let density = self.physics.inertial_density(particle.traits.density, particle.diameter)
            + self.physics.added_density;
        if particle.is_fixed() { 0.0 } else { 1.0 / (density * particle.volume()) }
    }
}

impl AsMut<Grains> for Grains {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}
