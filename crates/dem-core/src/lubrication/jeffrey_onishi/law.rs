//! The terms of Jeffrey and Onishi's (1984) resistances that diverge as a gap closes.
//!
//! They fall into three motions that do not act on each other. *Squeezing* is along the line of
//! centres. *Shearing* is the difference of the two surfaces' velocities across that line, and
//! *pumping* their sum, which drags fluid through the gap. Both are taken in the frame that turns
//! with the line, so a rigid motion has none of the three, and their forces keep angular momentum.
//!
//! Every expression is symmetric in the two of a pair, so two blocks that share it get mirror
//! images to the last bit.

use std::f64::consts::PI;

use lanes::{Lanes, Triple, Vector};

use super::stiff::{self, Memory, StiffFilms};
use crate::lubrication::settings::Share;
use crate::{Film, Lubrication};

/// The gap, in diameters, at which ln(radius/gap) vanishes. The logarithms end there at the latest.
pub(super) const LOGARITHMS_END: f64 = 0.5;

/// The resistance to pumping, over that to shearing.
pub(super) const PUMPING: f64 = 0.6;

/// Within this many half substeps' travel of contact, 1/h is averaged along the path.
pub(crate) const AVERAGED_WITHIN: f64 = 8.0;

/// One gap in each lane, seen from the first of its two bodies.
#[derive(Clone, Copy)]
pub(crate) struct Gap<L: Lanes> {
    /// Unit vector toward the second body, or zero in a lane that holds no pair.
    pub normal: Triple<L>,
    pub width: Vector<L>,
    /// The distance of the centres over the sum of the radii. It lengthens both radii into lever
    /// arms that meet.
    pub lever: Vector<L>,
    /// The harmonic mean of the two radii.
    pub mean_radius: Vector<L>,
    /// The first radius less the second, over their sum: −1 against a wall.
    pub contrast: Vector<L>,
    /// The mean of their [`ISOLATION`](super::ISOLATION).
    pub isolation: Vector<L>,
    /// The first one's velocity less the second's.
    pub velocity: Triple<L>,
    /// Each one's angular velocity times its radius.
    pub rim_spins: [Triple<L>; 2],
    pub inverse_reduced_mass: Vector<L>,
    /// Each one's squared radius over its moment of inertia, summed.
    pub inverse_rim_inertia: Vector<L>,
}

/// What a film does to its two bodies.
#[derive(Clone, Copy)]
pub(crate) struct FilmLoad<L: Lanes> {
    /// On the first. The second gets the opposite.
    pub force: Triple<L>,
    pub torques_per_radius: [Triple<L>; 2],
}

/// The constants of [`Lubrication`], worked out once for a loop over gaps.
///
/// A load takes three calls, [`Self::narrowness`], its logarithm and [`Self::load`], so that a
/// loop can do each for many gaps in turn. Lengths are per mean radius.
#[derive(Clone, Copy)]
pub(crate) struct Law {
    share: Share,
    /// The diameter that the settings are given in.
    diameter: f64,
    pub(super) roughness: f64,
    cutoff: f64,
    /// The thickness of the film at the cutoff.
    pub(super) thickest: f64,
    /// The logarithm of the narrowness at which the logarithms end.
    logarithms_end: f64,
    /// What is taken off the narrowness in the resistance to squeezing.
    offset: f64,
    pub(super) pi_viscosity: f64,
    pub(super) substep: f64,
    /// The widest gap that has a memory.
    pub(super) remembered_within: f64,
    stiff: StiffFilms,
    /// See [`Bulk::resolved`](crate::Bulk::resolved).
    resolved: Option<[f64; 2]>,
}

impl Law {
    /// The law for `share` of the load between two particles, unless the run has another. It falls
    /// to zero at the cutoff.
    pub fn between_particles(
        lubrication: &Lubrication,
        share: Share,
        substep: f64,
    ) -> Option<Self> {
        let Lubrication { viscosity, cutoff, film, .. } = *lubrication;
        let Film::JeffreyOnishi { roughness, stiff } = film else { return None };
        let thickest = cutoff + roughness;
        Some(Self {
            share,
            diameter: 2.0,
            roughness: 2.0 * roughness,
            cutoff: 2.0 * cutoff,
            thickest: 2.0 * thickest,
            logarithms_end: match cutoff > LOGARITHMS_END {
                true => libm::log(thickest / (LOGARITHMS_END + roughness)),
                false => 0.0,
            },
            offset: 1.0,
            pi_viscosity: PI * viscosity,
            substep,
            remembered_within: 2.0 * stiff.range,
            stiff,
            resolved: None,
        })
    }

    /// The law at a surface, where the mean radius is the particle's diameter. It keeps the whole
    /// of 1/h, which with Stokes' drag is within 7% of Brenner's (1961) exact result at any gap.
    pub fn at_surface(lubrication: &Lubrication, substep: f64) -> Option<Self> {
        let law = Self::between_particles(lubrication, Share::Whole, substep)?;
        Some(Self {
            diameter: 1.0,
            roughness: 0.5 * law.roughness,
            cutoff: 0.5 * law.cutoff,
            thickest: 0.5 * law.thickest,
            offset: 0.0,
            remembered_within: 0.5 * law.cutoff,
            ..law
        })
    }

    /// The same law, less what a lattice holds between the spheres that it resolves.
    pub fn beside(self, resolved: Option<[f64; 2]>) -> Self {
        Self { resolved, ..self }
    }

    /// The narrowness up to which the lattice holds the film; zero where it holds none.
    #[inline(always)]
    fn resolved_narrowness<L: Lanes>(&self, gap: &Gap<L>) -> Option<Vector<L>> {
        let [radius, width] = self.resolved?;
        let is_resolved = gap.mean_radius.gt((gap.contrast.abs() + 1.0) * radius);
        Some(is_resolved.select(
            gap.mean_radius * self.thickest / gap.mean_radius.mul_add(self.roughness, width),
            0.0,
        ))
    }

    /// The gap and the roughness.
    #[inline(always)]
    pub(super) fn thickness<L: Lanes>(&self, gap: &Gap<L>, width: Vector<L>) -> Vector<L> {
        gap.mean_radius.mul_add(self.roughness, width.max(0.0))
    }

    /// The film's thickness at the cutoff, over its thickness now.
    #[inline(always)]
    pub fn narrowness<L: Lanes>(&self, gap: &Gap<L>) -> Vector<L> {
        gap.mean_radius * self.thickest / self.thickness(gap, gap.width)
    }

    /// The load across `gap`. `EQUAL` promises that the contrast is zero. Without a `memory` the
    /// gaps must be beyond the range of the stiff films, or the share must be the slow one.
    #[inline(always)]
    pub fn load<L: Lanes, const EQUAL: bool>(
        &self,
        gap: &Gap<L>,
        narrowness: Vector<L>,
        logarithm: Vector<L>,
        memory: Option<&mut impl Memory<L>>,
    ) -> FilmLoad<L> {
        let closing_speed = gap.velocity.dot(gap.normal);
        let across = gap.normal.mul_add(-closing_speed, gap.velocity);
        let (arm, [first, second]) = (gap.normal * gap.lever, gap.rim_spins);
        let shearing = across + (first + second).cross(arm);
        let mut pumping = (first - second).cross(arm);
        if !EQUAL {
            pumping = across.mul_add(gap.contrast, pumping);
        }

        // With R the reduced radius: 2πμR·ln, and 6πμR²/h + (2.7 − 1.5·contrast²)·πμR·ln.
        let viscous = gap.mean_radius * gap.isolation * self.pi_viscosity;
        let mut end = logarithm.constant(self.logarithms_end);
        if let Some(resolved) = self.resolved_narrowness(gap) {
            end = end.max(resolved.max(1.0).ln());
        }
        let mut shear = viscous * (logarithm - end).max(0.0);
        let logarithmic = match EQUAL {
            true => shear * 1.35,
            false => shear * (gap.contrast * gap.contrast).mul_add(-0.75, 1.35),
        };
        let mut squeeze = self.leading_squeeze(gap, closing_speed, narrowness);
        // There is none in a contact, where the real gap does not change.
        let mut logarithmic = gap.width.gt(0.0).select(logarithmic, 0.0);
        if self.share != Share::Whole {
            let weight = self.share.weight(gap.width, gap.mean_radius * self.diameter);
            squeeze *= weight;
            if !self.stiff.holds_logarithms {
                (shear, logarithmic) = (shear * weight, logarithmic * weight);
            }
        }
        squeeze += logarithmic;

        let mut repulsion = squeeze * closing_speed;
        let mut forces = [shearing * shear, pumping * (shear * PUMPING)];
        if let Some(memory) = memory {
            repulsion = stiff::bearable_squeeze(self, gap, squeeze) * closing_speed;
            if let Some(excess) = stiff::squeeze_force(self, gap, closing_speed, memory) {
                repulsion += excess;
            }
            if self.stiff.in_shear {
                stiff::relax_shear(self, gap, shear, [shearing, pumping], &mut forces, memory);
            }
        }

        let [shear_force, pump_force] = forces;
        let resisted =
            if EQUAL { shear_force } else { pump_force.mul_add(gap.contrast, shear_force) };
        FilmLoad {
            force: -gap.normal.mul_add(repulsion, resisted),
            torques_per_radius: [
                (shear_force + pump_force).cross(arm),
                (shear_force - pump_force).cross(arm),
            ],
        }
    }

    /// Whether this is a fast share that leaves all logarithms to the slow one.
    pub fn only_squeezes(&self) -> bool {
        self.share == Share::Fast && self.stiff.holds_logarithms
    }

    /// The whole load of such a share, along the line of centres.
    #[inline(always)]
    pub fn repulsion<L: Lanes>(
        &self,
        gap: &Gap<L>,
        narrowness: Vector<L>,
        memory: Option<&mut impl Memory<L>>,
    ) -> Vector<L> {
        let closing_speed = gap.velocity.dot(gap.normal);
        let weight = Share::Fast.weight(gap.width, gap.mean_radius * self.diameter);
        let mut repulsion =
            self.leading_squeeze(gap, closing_speed, narrowness) * weight * closing_speed;
        if let Some(memory) = memory
            && let Some(excess) = stiff::squeeze_force(self, gap, closing_speed, memory)
        {
            repulsion += excess;
        }
        repulsion
    }

    /// The leading term of the resistance to squeezing, less what a stiff film has in excess. There
    /// is none in a contact.
    #[inline(always)]
    fn leading_squeeze<L: Lanes>(
        &self,
        gap: &Gap<L>,
        closing_speed: Vector<L>,
        mut narrowness: Vector<L>,
    ) -> Vector<L> {
        let (width, thickest) = (gap.width, gap.mean_radius * self.thickest);
        let (is_open, onset) = (width.gt(0.0), stiff::onset(self, gap).min(thickest));
        if self.thickness(gap, width).lt(onset).any() {
            narrowness = self.thickness(gap, width).lt(onset).select(thickest / onset, narrowness);
        }
        narrowness = is_open.select(narrowness, 0.0);

        let half_path = closing_speed.abs() * (0.5 * self.substep);
        let mut is_averaged = width.gt(-half_path) & width.lt(half_path * AVERAGED_WITHIN);
        if self.share == Share::Slow {
            is_averaged = is_averaged & Share::is_slow(width, gap.mean_radius * self.diameter);
        }
        if is_averaged.any() {
            let near = self.thickness(gap, width - half_path);
            let far = self.thickness(gap, width + half_path);
            let integral = (far.max(onset) / near.max(onset)).ln()
                + (far.min(onset) - near.min(onset)) / onset;
            narrowness = is_averaged.select(thickest * integral / (half_path * 2.0), narrowness);
        }
        let mut offset = narrowness.constant(self.offset);
        if let Some(resolved) = self.resolved_narrowness(gap) {
            offset = offset.max(resolved);
        }
        let reynolds = (narrowness - offset).max(0.0)
            * (gap.mean_radius * (1.5 * self.pi_viscosity / self.thickest));

        width.lt(gap.mean_radius * self.cutoff).select(reynolds, 0.0)
    }
}
