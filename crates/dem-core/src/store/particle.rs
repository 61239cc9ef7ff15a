//! What every particle has. All else is a declared [`Property`].

use std::f64::consts::PI;

use bytemuck::{Pod, Zeroable, cast_slice, pod_read_unaligned};
use glam::DVec3;
use lanes::Quad;

use crate::{Property, Sent};

/// One sphere, apart from its declared properties and its contacts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Particle {
    /// Position of the centre.
    pub position: DVec3,
    /// Velocity of the centre.
    pub velocity: DVec3,
    /// Angular velocity.
    pub angular_velocity: DVec3,
    /// Diameter.
    pub diameter: f64,
    /// The rest, which a substep neither reads nor changes.
    pub traits: Traits,
}

/// What a substep neither reads nor changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Traits {
    /// Unique in the whole run, and below 2³⁸.
    pub id: u64,
    /// The group that the particle came from.
    pub group: u32,
    /// Index of its material.
    pub material: u16,
    /// Not zero for a particle that never moves.
    pub fixed: u16,
    /// Density.
    pub density: f64,
}

/// The volume of a sphere.
#[inline]
pub fn sphere_volume(diameter: f64) -> f64 {
    PI / 6.0 * diameter * diameter * diameter
}

impl Particle {
    /// Its members by name, in the order of [`Self::to_numbers`].
    pub(crate) const PROPERTIES: [Property; 9] = [
        Property::new("position", "m", 3, Sent::EachSubstep),
        Property::new("velocity", "m/s", 3, Sent::EachSubstep),
        Property::new("angular_velocity", "rad/s", 3, Sent::EachSubstep),
        Property::new("diameter", "m", 1, Sent::EachSubstep),
        Property::new("id", "1", 1, Sent::WithNewGhost),
        Property::new("material", "1", 1, Sent::WithNewGhost),
        Property::new("group", "1", 1, Sent::OnMigration),
        Property::new("fixed", "1", 1, Sent::OnMigration),
        Property::new("density", "kg/m^3", 1, Sent::OnMigration),
    ];

    /// How many numbers those are.
    pub(crate) const WIDTH: usize = 15;

    /// Whole numbers are small enough to be exact.
    pub(crate) fn to_numbers(self) -> [f64; Self::WIDTH] {
        let [[x, y, z], [u, v, w], [a, b, c]] =
            [self.position, self.velocity, self.angular_velocity].map(<[f64; 3]>::from);
        let Traits { id, group, material, fixed, density } = self.traits;
        let [id, material, group, fixed] = [id as f64, material.into(), group.into(), fixed.into()];
        [x, y, z, u, v, w, a, b, c, self.diameter, id, material, group, fixed, density]
    }

    pub(crate) fn from_numbers(numbers: &[f64; Self::WIDTH]) -> Self {
        let &[x, y, z, u, v, w, a, b, c, diameter, id, material, group, fixed, density] = numbers;
        Self {
            position: DVec3::new(x, y, z),
            velocity: DVec3::new(u, v, w),
            angular_velocity: DVec3::new(a, b, c),
            diameter,
            traits: Traits {
                id: id as u64,
                group: group as u32,
                material: material as u16,
                fixed: fixed as u16,
                density,
            },
        }
    }

    /// Volume.
    pub fn volume(&self) -> f64 {
        sphere_volume(self.diameter)
    }

    /// Mass.
    pub fn mass(&self) -> f64 {
        self.traits.density * self.volume()
    }

    /// Moment of inertia.
    pub fn moment_of_inertia(&self) -> f64 {
        0.1 * self.mass() * self.diameter * self.diameter
    }

    /// Whether the particle never moves.
    pub fn is_fixed(&self) -> bool {
        self.traits.fixed != 0
    }
}

/// What a neighbour reads of a particle at every substep: one cache line.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Motion {
    /// Position and radius.
    pub(crate) position: Quad,
    /// Velocity and inverse inertia, which is zero for a fixed particle.
    pub(crate) velocity: Quad,
}

impl Motion {
    /// Position of the centre. It may lie just past a periodic face.
    #[inline]
    pub fn position(&self) -> DVec3 {
        vector_of(&self.position)
    }

    /// Velocity of the centre.
    #[inline]
    pub fn velocity(&self) -> DVec3 {
        vector_of(&self.velocity)
    }

    /// Radius.
    #[inline]
    pub fn radius(&self) -> f64 {
        self.position[3]
    }

    #[inline]
    pub(crate) fn moves(&self) -> bool {
        self.inverse_inertia() > 0.0
    }

    /// One over the mass and the added mass; zero for a fixed particle.
    #[inline]
    pub fn inverse_inertia(&self) -> f64 {
        self.velocity[3]
    }
}

/// What a sphere's neighbours need to know of it once.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Label {
    /// The particle's id. A sphere of a clump adds its own number, from one, times [`Self::SPHERE`].
    pub id: u64,
    pub material: u16,
    pub group: u16,
    /// Not zero if the particle is [large](crate::Bulk::large_beyond).
    pub large: u32,
}

impl Label {
    pub const SPHERE: u64 = 1 << 38;

    #[inline]
    pub fn particle(&self) -> u64 {
        self.id % Self::SPHERE
    }

    #[inline]
    pub fn is_large(&self) -> bool {
        self.large != 0
    }
}

#[inline]
pub(crate) fn vector_of(quad: &Quad) -> DVec3 {
    DVec3::new(quad[0], quad[1], quad[2])
}

#[inline]
pub(crate) fn quad_of(vector: DVec3, last: f64) -> Quad {
    [vector.x, vector.y, vector.z, last]
}

/// Appends plain data to a message.
#[inline]
pub(crate) fn put<T: Pod>(message: &mut Vec<f64>, values: &[T]) {
    message.extend_from_slice(cast_slice(values));
}

/// Takes plain data off the front of a message.
#[inline]
pub(crate) fn take<T: Pod>(message: &mut &[f64]) -> T {
    let (head, rest) = message.split_at(size_of::<T>() / size_of::<f64>());
    *message = rest;
    pod_read_unaligned(cast_slice(head))
}
