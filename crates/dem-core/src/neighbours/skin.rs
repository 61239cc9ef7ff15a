//! The Verlet skin: what decides when lists are rebuilt and particles migrate. None of it changes
//! the result.

use std::mem::take;

use glam::DVec3;
use lanes::Quad;

use crate::integrate::drive::Travel;
use crate::store::order::Order;
use crate::store::particle::{quad_of, vector_of};
use crate::{Motion, Physics};

/// Substeps that lists should last: a rebuild costs about as much as five.
const LIST_LIFE: f64 = 64.0;

/// The share of its skin that a particle may have used, and keep its pairs when lists are mended.
const SLACK: f64 = 0.25;

/// Where a particle was when it was listed, and its share of the skin, as one row of a vector.
#[derive(Clone, Copy)]
pub(crate) struct Reference(pub Quad);

impl Reference {
    /// A fast particle gets a wide skin, so that a few of them do not wear out everyone's lists.
    #[inline]
    fn new(motion: &Motion, least: f64, physics: &Physics) -> Self {
        let ahead = motion.velocity().length() * physics.substep() * (1.5 * LIST_LIFE);
        Self(quad_of(motion.position(), ahead.min(motion.radius() * 1.5).max(least)))
    }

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
    /// Whether each own particle's pairs are missing from the lists; empty if the lists are whole.
    is_stale: Vec<bool>,
    /// How often one has gone stale since the particles were last sorted in memory.
    unsorted: usize,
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
            self.stray += take(&mut self.displacement);
            self.substeps_since_listing = 0;
            self.is_stale.clear();
        }
        self.references.truncate(first);
        let least = self.least;
        self.references.extend(motion.iter().map(|motion| Reference::new(motion, least, physics)));
    }

    /// How far from its reference position a particle may be, once the lists are mended.
    fn slack(&self, physics: &Physics) -> f64 {
        (SLACK * self.least).min(physics.max_stray / 16.0)
    }

    /// Marks the `own` particles that have moved farther than that, and those that are `going`.
    /// Returns how many were not stale before, and how many are now.
    pub fn mark_stale(
        &mut self,
        own: &[Motion],
        going: impl Iterator<Item = usize>,
        physics: &Physics,
    ) -> [usize; 2] {
        let count = |is_stale: &[bool]| is_stale.iter().filter(|&&is_stale| is_stale).count();
        let (before, slack) = (count(&self.is_stale), self.slack(physics));
        self.is_stale.resize(own.len(), false);
        for ((is_stale, motion), reference) in
            self.is_stale.iter_mut().zip(own).zip(&self.references)
        {
            let most = slack.min(SLACK * reference.skin());
            *is_stale |= motion.position().distance_squared(reference.position()) > most * most;
        }
        going.for_each(|index| self.is_stale[index] = true);
        let after = count(&self.is_stale);
        self.unsorted += after - before;
        [after - before, after]
    }

    pub fn is_stale(&self) -> &[bool] {
        &self.is_stale
    }

    /// Takes new reference positions of the stale ones among the `own` particles, if the lists are
    /// not whole, and returns which those were.
    pub fn renew_stale(&mut self, own: &[Motion], physics: &Physics) -> Option<Vec<bool>> {
        let is_stale = Some(take(&mut self.is_stale)).filter(|marks| !marks.is_empty())?;
        for index in (0..own.len()).filter(|&index| is_stale[index]) {
            self.references[index] = Reference::new(&own[index], self.least, physics);
        }
        // The others' reference positions may be older than the last migration.
        let slack = self.slack(physics);
        self.stray += std::mem::replace(&mut self.displacement, slack) + slack;
        self.substeps_since_listing = 0;
        Some(is_stale)
    }

    /// Follows an `order` that only fills gaps, once the `own` particles have grown to `count`.
    pub fn reorder(&mut self, own: usize, count: usize, order: &Order) {
        self.references.truncate(own);
        self.references.resize(count, Reference([0.0; 4]));
        self.is_stale.resize(count, true);
        self.unsorted += count - own;
        order.apply(&mut self.references);
        order.apply(&mut self.is_stale);
    }

    /// Whether so many of `count` particles have moved that their order in memory has decayed.
    pub fn has_lost_order(&self, count: usize) -> bool {
        self.unsorted > count
    }

    pub fn note_sorting(&mut self) {
        self.unsorted = 0;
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
        take(&mut self.migrating)
    }
}
