//! The resistance of the fluid film between two surfaces (Ball and Melrose 1997).

use std::f64::consts::PI;

use lanes::{Lanes, Triple, Vector};

/// Gaps, in diameters, between which a pair passes from the fast share to the slow one.
const HANDOVER: [f64; 2] = [0.05, 0.15];

/// Lubrication between particles, and between a particle and a wall.
#[derive(Clone, Copy, Debug)]
pub struct Lubrication {
    /// Dynamic viscosity of the fluid.
    pub viscosity: f64,
    /// The widest gap that counts, in a pair's mean diameter, or at a wall in the particle's own.
    pub cutoff: f64,
    /// What keeps the force finite as the gap closes.
    pub film: Film,
    /// Whether to drop the logarithms where they turn negative and would add energy.
    pub only_dissipates: bool,
    /// Evaluate distant pairs once in this many substeps; 1 evaluates every pair at every one.
    pub slow_interval: u32,
}

/// What keeps the force finite as a gap closes.
#[derive(Clone, Copy, Debug)]
pub enum Film {
    /// The gap counts as no less than this length. Needs substeps that resolve it.
    Floored(f64),
    /// The gap is widened by a roughness. The force is averaged along each substep's path, and no
    /// pair loses more than a third of its closing speed in one, so any substep will do.
    Rough {
        /// A length.
        absolute: f64,
        /// Added to it, in diameters.
        relative: f64,
    },
}

/// Which part of the force to evaluate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Share {
    Whole,
    Fast,
    Slow,
}

/// One gap in each lane, seen from the particle that gets the force.
pub(crate) struct Gap<L: Lanes> {
    /// Points toward the partner.
    pub separation: Triple<L>,
    /// One over the length of `separation`.
    pub inverse_distance: Vector<L>,
    pub width: Vector<L>,
    /// Own velocity less the partner's.
    pub velocity: Triple<L>,
    /// The harmonic mean of the two diameters.
    pub mean_diameter: Vector<L>,
    /// The diameter that the cutoff and the roughness are measured in.
    pub scale: Vector<L>,
    /// The sum of the two inverse inertias.
    pub mobility: Vector<L>,
}

impl Lubrication {
    /// The widest gap, in diameters, that is evaluated at every substep.
    pub(crate) fn fast_cutoff(&self) -> f64 {
        if self.is_split() { HANDOVER[1] } else { self.cutoff }
    }

    pub(crate) fn is_split(&self) -> bool {
        self.slow_interval > 1 && self.cutoff > HANDOVER[1]
    }

    /// The force across `gap`. A lane whose `separation` is zero gets none.
    #[inline(always)]
    pub(crate) fn force<L: Lanes>(&self, gap: &Gap<L>, share: Share, substep: f64) -> Triple<L> {
        let &Gap { width, mean_diameter, scale, .. } = gap;
        let approach = gap.velocity.dot(gap.separation) * gap.inverse_distance;
        let open = width.gt(0.0);
        let half_diameter = mean_diameter * 0.5;
        let viscous = PI * self.viscosity;

        let (film, roughness) = match self.film {
            Film::Floored(least) => (width.max(least), width.constant(0.0)),
            Film::Rough { absolute, relative } => {
                let roughness = scale.mul_add(relative, absolute);
                (width.max(0.0) + roughness, roughness)
            }
        };
        let narrowness = half_diameter / film;
        let logarithm = narrowness.ln();
        let logarithm = if self.only_dissipates { logarithm.max(0.0) } else { logarithm };
        let logarithm = open.select(logarithm, 0.0);
        let mut narrowness = open.select(narrowness, 0.0);
        if let Film::Rough { .. } = self.film {
            let half_path = approach.abs() * (0.5 * substep);
            let hurried = width.lt(half_path * 8.0) & width.gt(-half_path);
            if hurried.any() {
                let mean = mean_inverse_film(width, half_path, roughness);
                narrowness = hurried.select(half_diameter * mean, narrowness);
            }
        }

        // The paper's a_sq, and its a_sh with the factor that multiplies it.
        let logarithmic =
            mean_diameter.mul_add(1.5 * viscous * 0.45, film * (1.5 * viscous * 9.0 / 84.0));
        let shear_scale = half_diameter * viscous;
        let mut squeeze = (shear_scale * 1.5).mul_add(narrowness, logarithmic * logarithm);
        let mut shear = shear_scale * logarithm;
        if let Film::Rough { .. } = self.film {
            // Twelve neighbours at this limit are still stable in an explicit step.
            let limit = 1.0 / (3.0 * substep);
            if (squeeze * gap.mobility).gt(0.25 * limit).any() {
                squeeze = capped(squeeze, gap.mobility, limit);
                shear = capped(shear, gap.mobility, 0.25 * limit);
            }
        }
        if share != Share::Whole {
            let slow = ((width / scale - HANDOVER[0]) * (1.0 / (HANDOVER[1] - HANDOVER[0])))
                .max(0.0)
                .min(1.0);
            let weight = if share == Share::Slow { slow } else { 1.0 - slow };
            squeeze *= weight;
            shear *= weight;
        }

        let acts = width.lt(scale * self.cutoff) & gap.inverse_distance.lt(f64::INFINITY);
        let along = acts.select((shear - squeeze) * approach * gap.inverse_distance, 0.0);
        let across = acts.select(-shear, 0.0);
        gap.velocity.mul_add(across, gap.separation * along)
    }
}

/// `resistance`, but no more than damps the pair at `rate`.
#[inline(always)]
fn capped<L: Lanes>(resistance: Vector<L>, mobility: Vector<L>, rate: f64) -> Vector<L> {
    (resistance * mobility).gt(rate).select(rate / mobility, resistance)
}

/// The mean of 1/(gap + roughness) over a path around `width`, counting zero while in contact.
#[inline(always)]
fn mean_inverse_film<L: Lanes>(
    width: Vector<L>,
    half_path: Vector<L>,
    roughness: Vector<L>,
) -> Vector<L> {
    let widest = (width + half_path).max(0.0) + roughness;
    let narrowest = (width - half_path).max(0.0) + roughness;
    (widest / narrowest).ln() / (half_path + half_path)
}
