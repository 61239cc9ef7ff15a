//! The walls and solids that bound the particles.

use geometry::Solid;
use glam::DVec3;

use super::faces;
use crate::Physics;
use crate::rest::WAKING_GAP;

/// A wall or a solid.
#[derive(Clone, Debug)]
pub struct Surface {
    /// Where it is.
    pub shape: SurfaceShape,
    /// Index of its material.
    pub material: u16,
    /// Whether it has friction.
    pub has_friction: bool,
    /// Whether it holds a film of fluid. A porous or free surface does not.
    pub lubricated: bool,
    /// The point about which to tally its torque; `None` tallies no load.
    pub pivot: Option<DVec3>,
}

/// The form of a [`Surface`].
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a run has only a few")]
pub enum SurfaceShape {
    /// A plane without end.
    Plane {
        /// The unit normal, toward the particles.
        normal: DVec3,
        /// The normal times any point of the plane.
        offset: f64,
        /// The plane slides in itself.
        velocity: DVec3,
    },
    /// An obstacle or a vessel.
    Solid(Solid),
}

impl Surface {
    /// Its angular velocity.
    pub(super) fn spin(&self) -> DVec3 {
        match &self.shape {
            SurfaceShape::Plane { .. } => DVec3::ZERO,
            SurfaceShape::Solid(solid) => solid.angular_velocity(),
        }
    }

    /// How far from a particle's centre the surface acts.
    pub(super) fn reach(&self, radius: f64, physics: &Physics) -> f64 {
        let film = physics.lubrication.filter(|_| self.lubricated).map_or(0.0, |film| film.cutoff);
        let waking = physics.rest.filter(|_| self.moves()).map_or(0.0, |_| WAKING_GAP);
        radius * (1.0 + 2.0 * film.max(waking))
    }

    fn moves(&self) -> bool {
        match &self.shape {
            SurfaceShape::Plane { velocity, .. } => *velocity != DVec3::ZERO,
            SurfaceShape::Solid(solid) => solid.moves(),
        }
    }

    /// Whether the surface may act on a particle that stays within `skin` of `reference`.
    pub(super) fn is_near(
        &self,
        reference: DVec3,
        skin: f64,
        radius: f64,
        physics: &Physics,
    ) -> bool {
        let range = (self.reach(radius, physics) + skin) * (1.0 + 1e-9);
        match &self.shape {
            SurfaceShape::Plane { normal, offset, .. } => normal.dot(reference) - offset < range,
            SurfaceShape::Solid(solid) => {
                faces::images(&physics.space, physics.space.wrap(reference), range)
                    .any(|image| solid.has_surface_near(image, image, range))
            }
        }
    }
}
