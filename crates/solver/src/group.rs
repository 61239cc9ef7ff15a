//! The particles of a group, before they have a place.

use case_file::Case;
use dem_core::{Particle, Traits};
use glam::DVec3;

use crate::random::evenly_spread;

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
