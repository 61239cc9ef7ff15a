//! For the tests of the laws: a sphere and its partner, put through a block's own substeps.

use std::sync::Arc;

use glam::DVec3;
use lanes::Isa;

use crate::{
    ContactModel, Grains, Neighbour, Particle, Physics, Space, SpaceBox, Surface, SurfaceShape,
    Tally, Traits,
};

/// From the sphere toward its partner, along no axis.
pub const TOWARD: DVec3 = DVec3::new(2.0 / 7.0, 3.0 / 7.0, 6.0 / 7.0);

/// The spacing of the scenes in one block, and how many stand in a row.
const SPACING: f64 = 0.008;
const ROW: usize = 20;

const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Sphere {
    pub diameter: f64,
    pub density: f64,
    pub velocity: [f64; 3],
    pub spin: [f64; 3],
    pub material: u16,
    pub fixed: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Wall {
    pub velocity: [f64; 3],
    pub material: u16,
    pub has_friction: bool,
    pub lubricated: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Partner {
    Sphere(Sphere),
    Wall(Wall),
}

#[derive(Clone, Copy, Debug)]
pub struct Scene {
    pub sphere: Sphere,
    pub partner: Partner,
    /// Negative for an overlap.
    pub gap: f64,
}

/// What a body has gained.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Change {
    pub velocity: [f64; 3],
    pub spin: [f64; 3],
}

/// What has become of a scene.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    pub sphere: Change,
    pub partner: Change,
}

impl Sphere {
    pub fn mass(&self) -> f64 {
        self.density * crate::sphere_volume(self.diameter)
    }

    fn particle(&self, id: usize, position: DVec3) -> Particle {
        Particle {
            position,
            velocity: self.velocity.into(),
            angular_velocity: self.spin.into(),
            diameter: self.diameter,
            traits: Traits {
                id: id as u64,
                density: self.density,
                material: self.material,
                fixed: self.fixed.into(),
                ..Traits::default()
            },
        }
    }
}

/// Dry surroundings without gravity.
pub fn physics(contact: ContactModel) -> Physics {
    Physics {
        isa: Isa::widest(),
        space: Space::new(DVec3::splat(SPACING * (ROW + 2) as f64), [false; 3]),
        contact,
        lubrication: None,
        surfaces: Vec::new(),
        gravity: DVec3::ZERO,
        added_density: 0.0,
        heaviest_density: 0.0,
        diameters: [f64::INFINITY, 0.0],
        max_stray: 4e-4,
        speed_limit: None,
        least_inertia: 0.0,
        rest: None,
        bulk: Default::default(),
    }
}

/// Scenes side by side in one block. Their walls must be alike, and then so must their gaps.
pub struct Stage {
    grains: Grains,
    before: Vec<Particle>,
    scene_count: usize,
}

impl Stage {
    pub fn new(mut physics: Physics, scenes: &[Scene]) -> Self {
        let (along, across) = TOWARD.any_orthonormal_pair();
        let middle = 0.5 * physics.space.size();
        let mut before = Vec::new();
        for (index, Scene { sphere, partner, gap }) in scenes.iter().enumerate() {
            let [column, row] = [index % ROW, index / ROW].map(|n| n as f64 - 0.5 * ROW as f64);
            let centre = middle + (along * column + across * row) * (SPACING / 2.0_f64.sqrt());
            let surface = centre + TOWARD * (0.5 * sphere.diameter + gap);
            before.push(sphere.particle(2 * index, centre));
            match *partner {
                Partner::Sphere(other) => {
                    before.push(
                        other.particle(2 * index + 1, surface + TOWARD * (0.5 * other.diameter)),
                    );
                }
                Partner::Wall(Wall { velocity, material, has_friction, lubricated }) => {
                    let offset = -TOWARD.dot(surface);
                    let shape =
                        SurfaceShape::Plane { normal: -TOWARD, offset, velocity: velocity.into() };
                    physics.surfaces = vec![Surface {
                        shape,
                        material,
                        has_friction,
                        lubricated,
                        pivot: None,
                        until: f64::INFINITY,
                    }];
                }
            }
        }
        for particle in &before {
            let [smallest, largest] = physics.diameters;
            physics.diameters = [smallest.min(particle.diameter), largest.max(particle.diameter)];
            physics.heaviest_density = physics.heaviest_density.max(particle.traits.density);
        }
        let mut grains = Grains::new(Arc::new(physics), SpaceBox::EVERYWHERE, &[]);
        grains.insert(before.iter().copied());
        Self { grains, before, scene_count: scenes.len() }
    }

    /// Takes one substep. `with_slow` tells whether the slow share of the lubrication is due.
    pub fn advance(&mut self, with_slow: bool) {
        self.grains.advance_interior(crate::Due { slow_films: with_slow, ..Default::default() });
        self.grains.receive_ghosts(&[]);
        self.grains.advance_border(crate::Due { slow_films: with_slow, ..Default::default() });
        assert_eq!(self.grains.runaway(), None);
    }

    /// Takes one substep of a lone pair with each sphere in a block of its own, where the other is
    /// a ghost. Returns the two blocks.
    pub fn advance_in_two_blocks(&self) -> [Grains; 2] {
        let cut = 0.5 * (self.before[0].position.z + self.before[1].position.z);
        let mut halves = [SpaceBox::EVERYWHERE; 2];
        halves[0].max.z = cut;
        halves[1].min.z = cut;
        let physics = Arc::new(self.grains.physics().clone());
        let mut messages = [vec![Vec::new()], vec![Vec::new()]];
        let mut blocks = [0, 1].map(|side| {
            let other = Neighbour { bounds: halves[1 - side], shift: DVec3::ZERO };
            let mut block = Grains::new(physics.clone(), halves[side], &[other]);
            block.insert([self.before[side]]);
            block.send_ghosts(&mut messages[1 - side]);
            block
        });
        for (block, messages) in blocks.iter_mut().zip(&messages) {
            block.advance_interior(crate::Due::default());
            block.receive_ghosts(messages);
            block.advance_border(crate::Due::default());
        }
        blocks
    }

    /// The sphere of the first scene, as it is now.
    pub fn first_sphere(&self) -> Particle {
        let mut all = (0..self.grains.len()).map(|index| self.grains.particle(index));
        all.find(|particle| particle.traits.id == 0).expect("a sphere")
    }

    /// The sphere of the first scene and its partner, as they are now.
    pub fn first_pair(&self) -> [Particle; 2] {
        let all = || (0..self.grains.len()).map(|index| self.grains.particle(index));
        [0, 1].map(|id| all().find(|particle| particle.traits.id == id).expect("a pair"))
    }

    pub fn take_tally(&mut self) -> Tally {
        self.grains.take_tally()
    }

    /// What has become of each scene so far.
    pub fn outcomes(&self) -> Vec<Outcome> {
        let mut outcomes = vec![Outcome::default(); self.scene_count];
        for after in (0..self.grains.len()).map(|index| self.grains.particle(index)) {
            let id = after.traits.id;
            let before = &self.before[self.before.partition_point(|other| other.traits.id < id)];
            let outcome = &mut outcomes[id as usize / 2];
            *(if id % 2 == 0 { &mut outcome.sphere } else { &mut outcome.partner }) = Change {
                velocity: (after.velocity - before.velocity).into(),
                spin: (after.angular_velocity - before.angular_velocity).into(),
            };
        }
        outcomes
    }
}

/// Holds the part along [`TOWARD`] and the part across it each to its own size, so that a large
/// one hides no error in the other. A part counts as at least a tenth of the whole, because the
/// force of a pair is rounded.
#[track_caller]
pub fn assert_close(
    value: impl Into<DVec3>,
    expected: impl Into<DVec3>,
    what: &dyn std::fmt::Debug,
) {
    let (value, expected) = (value.into(), expected.into());
    let least = 0.1 * expected.length();
    for part in [DVec3::project_onto_normalized, DVec3::reject_from_normalized] {
        let error = part(value - expected, TOWARD).length();
        let bound = TOLERANCE * part(expected, TOWARD).length().max(least);
        assert!(error <= bound, "{value} for {expected} in {what:?}");
    }
}
