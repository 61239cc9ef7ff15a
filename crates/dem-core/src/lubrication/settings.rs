//! What a run chooses of its lubrication.

use lanes::{Lanes, Mask, Vector};

use crate::StiffFilms;

/// Gaps, in diameters, between which a pair passes from the fast share to the slow one.
pub(super) const HANDOVER: std::ops::Range<f64> = 0.05..0.15;

/// Which part of the force to evaluate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Share {
    Whole,
    /// That of near pairs, at every substep.
    Fast,
    /// That of distant pairs, which is held for several substeps.
    Slow,
}

impl Share {
    /// How much of the force across a gap of `width` is this share, unless it is the whole. It
    /// changes linearly across the handover.
    #[inline(always)]
    pub fn weight<L: Lanes>(self, width: Vector<L>, diameter: Vector<L>) -> Vector<L> {
        let beyond = width / diameter - HANDOVER.start;
        let slow = (beyond * (1.0 / (HANDOVER.end - HANDOVER.start))).max(0.0).min(1.0);
        if self == Self::Slow { slow } else { 1.0 - slow }
    }

    /// The gaps that have a slow share.
    #[inline(always)]
    pub fn is_slow<L: Lanes>(width: Vector<L>, diameter: Vector<L>) -> Mask<L> {
        width.gt(diameter * HANDOVER.start)
    }
}

/// Lubrication between particles, and between a particle and a wall.
#[derive(Clone, Copy, Debug)]
pub struct Lubrication {
    /// Dynamic viscosity of the fluid.
    pub viscosity: f64,
    /// The widest gap that counts, in a pair's mean diameter, or at a wall in the particle's own.
    pub cutoff: f64,
    /// The law, and what keeps its force finite as the gap closes.
    pub film: Film,
    /// Whether to drop Ball and Melrose's logarithms where they turn negative and would add energy.
    pub only_dissipates: bool,
    /// Evaluate distant pairs once in this many substeps; 1 evaluates every pair at every one.
    pub slow_interval: u32,
}

/// A law, and what keeps its force finite as a gap closes. The first two are Ball and Melrose's.
#[derive(Clone, Copy, Debug)]
pub enum Film {
    /// The gap counts as no less than this length. Needs substeps that resolve it.
    Floored(f64),
    /// The gap is widened by a roughness. The force is averaged along each substep's path, and no
    /// pair loses more than a third of its closing speed in one, but closing the gap takes the same
    /// impulse at any substep.
    Rough {
        /// A length.
        absolute: f64,
        /// Added to it, in diameters.
        relative: f64,
    },
    /// The law with spin and torques. Its resistance is the true one at any substep.
    JeffreyOnishi {
        /// Widens the gap, in diameters.
        roughness: f64,
        /// Must take in those of every particle that moves.
        stiff: StiffFilms,
    },
}

impl Lubrication {
    /// The films that have a memory.
    pub(crate) fn stiff_films(&self) -> StiffFilms {
        match self.film {
            Film::JeffreyOnishi { stiff, .. } => stiff,
            Film::Floored(_) | Film::Rough { .. } => StiffFilms::default(),
        }
    }

    /// Whether a torque is held from one evaluation of the distant pairs to the next.
    pub(crate) fn holds_torque(&self) -> bool {
        self.is_split() && matches!(self.film, Film::JeffreyOnishi { .. })
    }

    /// The widest gap, in diameters, that is evaluated at every substep.
    pub(crate) fn fast_cutoff(&self) -> f64 {
        if self.is_split() { HANDOVER.end } else { self.cutoff }
    }

    /// Whether the fast share is the leading term of squeezing alone, which no contact has.
    pub(crate) fn only_squeezes(&self) -> bool {
        self.is_split() && self.stiff_films().holds_logarithms
    }

    /// Whether distant pairs are evaluated less often than near ones.
    pub(crate) fn is_split(&self) -> bool {
        self.slow_interval > 1 && self.cutoff > HANDOVER.end
    }
}
