//! The Verlet skin: what decides when lists are rebuilt and particles migrate. None of it changes
//! the result.

use glam::DVec3;
use lanes::Quad;

use crate::integrate::drive::Travel;
use crate::store::particle::{quad_of, vector_of};
use crate::{Motion, Physics};

/// Substeps that lists should last: a rebuild costs about as much as five.
const LIST_LIFE: f64 = 64.0;

/// Where a particle was when it was listed, and its share of the skin, as one row of a vector.
#[derive(Clone, Copy)]
pub(crate) struct Reference(pub Quad);

impl Reference {
    #[inline(always)]
    pub fn position(&self) -> DVec3 {
        vector_of(&self.0)
    }

    /// How far the particle may move from there.
    #[inline(always)]
    pub fn skin(&self) -> f64 {
        self.0[3]
    }
}

#[derive(Default)]
pub(crate) struct Skin {
    /// Of each particle and ghost.
    pub references: Vec<Reference>,
    /// The least skin of a particle, adapted to how long the lists last.
    least: f64,
    substeps_since_listing: u32,
    /// How far any particle has moved from its reference position.
    displacement: f64,
    /// How far any particle had moved between the last migration and the listing, at most.
    stray: f64,
    substeps_since_migration: u64,
    migrating: bool,
}

impl Skin {
    pub fn new(physics: &Physics) -> Self {
        Self { least: 0.02 * physics.diameters[0], ..Self::default() }
    }

    /// Takes new reference positions from index `first` on: of all particles, or of the ghosts.
    pub fn renew(&mut self, first: usize, motion: &[Motion], physics: &Physics) {
        if first == 0 {
            self.stray += std::mem::take(&mut self.displacement);
            self.substeps_since_listing = 0;
        }
        self.references.truncate(first);
        // A fast particle gets a wide skin, so that a few of them do not wear out everyone's lists.
        self.references.extend(motion.iter().map(|motion| {
            let ahead = motion.velocity().length() * physics.substep() * (1.5 * LIST_LIFE);
            Reference(quad_of(motion.position(), ahead.min(motion.radius() * 1.5).max(self.least)))
        }));
    }

    /// Whether the particles from index `first` on are within their skin.
    pub fn holds(&self, first: usize, motion: &[Motion]) -> bool {
        motion.iter().zip(&self.references[first..]).fold(true, |holds, (motion, reference)| {
            let skin = reference.skin();
            holds & (motion.position().distance_squared(reference.position()) <= skin * skin)
        })
    }

    /// Notes a substep, and widens the skin if a particle has used it up too soon.
    pub fn follow(&mut self, travel: &Travel, physics: &Physics) {
        // A resting particle is not among those of each substep.
        let known = if physics.rest.is_some() { self.displacement } else { 0.0 };
        self.displacement = travel.farthest.max(known);
        self.substeps_since_listing = self.substeps_since_listing.saturating_add(1);
        self.substeps_since_migration += 1;
        if travel.is_beyond_skin {
            let life = f64::from(self.substeps_since_listing) / LIST_LIFE;
            let skin = self.least / life.clamp(0.25, 2.0).sqrt();
            self.least = skin.clamp(0.005 * physics.diameters[0], 0.15 * physics.diameters[0]);
        }
    }

    /// How far any particle may be from where it was at the last migration, in so many substeps.
    pub fn stray_after(&self, substeps: f64) -> f64 {
        (self.stray + self.displacement)
            * (1.0 + substeps / self.substeps_since_migration.max(1) as f64)
    }

    pub fn begin_migration(&mut self) {
        (self.stray, self.displacement, self.substeps_since_migration) = (0.0, 0.0, 0);
        self.migrating = true;
    }

    /// Whether this block has just emigrated.
    pub fn end_migration(&mut self) -> bool {
        std::mem::take(&mut self.migrating)
    }
}
