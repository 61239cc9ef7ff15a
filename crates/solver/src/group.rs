//! The particles of a group, before they have a place.

use std::f64::consts::TAU;

use case_file::{Case, GrainShape, Placement};
use dem_core::{Particle, Traits};
use glam::{DQuat, DVec3};

use crate::random::{Random, evenly_spread};

/// A kind of random numbers, clear of those of the packings and the feeds.
const ORIENTATION: u64 = 3 << 40;

/// The `number`th particle of a group, at the origin.
pub(crate) fn member(case: &Case, group_index: usize, number: u64, id: u64) -> Particle {
    let group = &case.particles[group_index];
    let moving = |velocity: [f64; 3]| if group.fixed { DVec3::ZERO } else { velocity.into() };
    Particle {
        position: DVec3::ZERO,
        velocity: moving(group.velocity),
        angular_velocity: moving(group.angular_velocity),
        diameter: group.quantile(evenly_spread(group.seed, number)),
        traits: Traits {
            id,
            group: group_index as u32,
            material: group.material as u16,
            fixed: group.fixed.into(),
            density: group.density,
        },
    }
}

/// A particle, and what turns its principal axes into those of the domain.
pub(crate) type Posed = (Particle, DQuat);

/// Gives a particle the orientation that it starts with. The user's own clump stays as it was drawn
/// where the user places it.
pub(crate) fn posed(case: &Case, particle: Particle) -> Posed {
    let group = &case.particles[particle.traits.group as usize];
    let Some(clump) = &group.clump else { return (particle, DQuat::IDENTITY) };
    let is_placed = matches!(group.placement, Placement::Positions(_) | Placement::File(_));
    let turn = match group.axis.map(|axis| DVec3::from(axis).normalize()) {
        Some(axis) if axis.z < -1.0 + 1e-12 => DQuat::from_xyzw(1.0, 0.0, 0.0, 0.0),
        Some(axis) => DQuat::from_xyzw(-axis.y, axis.x, 0.0, 1.0 + axis.z).normalize(),
        None if is_placed && matches!(group.shape, GrainShape::Clump { .. }) => DQuat::IDENTITY,
        None => {
            // Shoemake's (1992) uniform rotation.
            let [share, first, second] =
                Random::new(group.seed, ORIENTATION, particle.traits.id).point().into();
            let [(a, b), (c, d)] = [first, second].map(|turns| libm::sincos(TAU * turns));
            let (low, high) = (share.sqrt(), (1.0 - share).sqrt());
            DQuat::from_xyzw(high * a, high * b, low * c, low * d)
        }
    };
    (particle, turn * clump.principal)
}
