//! Contacts that are too deep for the particles to count as rigid.

use glam::DVec3;

/// What a particle overlaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Overlapped {
    /// The particle with this id.
    Particle(u64),
    /// The surface with this index.
    Surface(usize),
}

/// A contact that is deeper than [`Self::LIMIT`].
#[derive(Clone, Copy, Debug)]
pub struct DeepOverlap {
    /// In the diameter of the smaller particle.
    pub depth: f64,
    /// The particle's id.
    pub particle: u64,
    /// The other side, whose id is the greater.
    pub other: Overlapped,
    /// The particle's centre, which may lie just past a periodic face.
    pub position: DVec3,
}

impl DeepOverlap {
    /// Twice what the chosen contacts allow for the hardest impact.
    pub const LIMIT: f64 = 0.1;

    /// Takes the place of `deepest` if it is deeper. The ids settle a tie, so that the order in
    /// which contacts are met does not matter.
    #[cold]
    pub fn challenge(self, deepest: &mut Option<Self>) {
        let rank = |overlap: &Self| (-overlap.depth, overlap.particle, overlap.other);
        if deepest.is_none_or(|deepest| rank(&self) < rank(&deepest)) {
            *deepest = Some(self);
        }
    }
}
