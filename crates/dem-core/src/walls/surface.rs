//! The walls and solids that bound the particles.

use geometry::Solid;
use glam::DVec3;

use super::faces;
use crate::Physics;
use crate::neighbours::skin::Reference;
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
    /// The point about which to tally its torque, before it has moved; `None` tallies no load.
    pub pivot: Option<DVec3>,
    /// The time from which it is gone.
    pub until: f64,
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

/// A surface as it is at one time.
pub(super) struct Placed<'a> {
    pub surface: &'a Surface,
    /// A solid that has moved.
    moved: Option<Box<Solid>>,
    /// A bound on the way that its shape goes in a substep.
    stride: f64,
    /// Whether its shape moves now, or will before the resting grains have been reviewed twice.
    pub is_under_way: bool,
}

impl Surface {
    /// Whether its shape moves at any time.
    pub fn travels(&self) -> bool {
        matches!(&self.shape, SurfaceShape::Solid(solid) if solid.motion().is_some())
    }

    pub(super) fn at(&self, time: f64, physics: &Physics) -> Placed<'_> {
        let mut placed = Placed { surface: self, moved: None, stride: 0.0, is_under_way: false };
        if let SurfaceShape::Solid(solid) = &self.shape
            && let Some(motion) = solid.motion()
        {
            let soon = time + 2.0 * period(physics) * physics.substep();
            placed.moved = Some(Box::new(solid.at(time)));
            placed.stride = solid.top_speed() * physics.substep();
            placed.is_under_way =
                [time, soon].iter().any(|&time| motion.rates(time) != [DVec3::ZERO; 2]);
        }
        placed
    }

    fn moves(&self) -> bool {
        match &self.shape {
            SurfaceShape::Plane { velocity, .. } => *velocity != DVec3::ZERO,
            SurfaceShape::Solid(solid) => solid.moves(),
        }
    }
}

/// The substeps between two reviews of the resting grains, if there are any.
fn period(physics: &Physics) -> f64 {
    physics.rest.map_or(0.0, |rest| rest.period.into())
}

impl Placed<'_> {
    pub fn solid(&self) -> Option<&Solid> {
        match &self.surface.shape {
            SurfaceShape::Plane { .. } => None,
            SurfaceShape::Solid(solid) => Some(self.moved.as_deref().unwrap_or(solid)),
        }
    }

    /// How far from a particle's centre the surface acts.
    pub fn reach(&self, radius: f64, physics: &Physics) -> f64 {
        let film =
            physics.lubrication.filter(|_| self.surface.lubricated).map_or(0.0, |film| film.cutoff);
        let waking = physics.rest.filter(|_| self.surface.moves()).map_or(0.0, |_| WAKING_GAP);
        radius * (1.0 + 2.0 * film.max(waking)) + self.stride * period(physics)
    }

    /// Whether the surface may act, within so many `substeps`, on a particle that stays within the
    /// skin of its reference position.
    pub fn is_near(
        &self,
        reference: &Reference,
        radius: f64,
        substeps: f64,
        physics: &Physics,
    ) -> bool {
        let range = (self.reach(radius, physics) + reference.skin() + substeps * self.stride)
            * (1.0 + 1e-9);
        if let SurfaceShape::Plane { normal, offset, .. } = self.surface.shape {
            return normal.dot(reference.position()) - offset < range;
        }
        self.solid().is_some_and(|solid| {
            let centre = solid.in_window(physics.space.wrap(reference.position()));
            faces::images(&physics.space, centre, range)
                .any(|image| solid.has_surface_near(image, image, range))
        })
    }
}
