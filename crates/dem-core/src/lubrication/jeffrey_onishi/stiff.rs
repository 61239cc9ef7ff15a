//! Films that are too stiff for an explicit substep.
//!
//! As much of a resistance as the substep bears acts as a plain dashpot. The excess acts through
//! the stiffest spring that it bears, as a Maxwell element that is integrated implicitly. So a
//! steady motion meets the true resistance, and a gap takes the true impulse to close or to open,
//! at any substep. The error is the spring's stretch, which falls with the square of the substep.

use std::f64::consts::PI;

use lanes::{Lanes, Triple, Vector};

use super::law::{Gap, LOGARITHMS_END, Law, PUMPING};
use crate::sphere_volume;

// Dashpots are given as the share of a pair's speed that they take in one substep, and springs as
// the square of their frequency times the substep. With twelve neighbours that touch and six more
// near by, these leave the contacts a quarter of the limit of stability.

/// The dashpot of the leading term of squeezing, and the spring of its excess.
const SQUEEZE_RATE: f64 = 1.0 / 6.0;
/// The dashpot of squeezing with its logarithm.
const FASTEST_SQUEEZE_RATE: f64 = 0.25;
const SHEAR_RATE: f64 = 1.0 / 24.0;
const SHEAR_SPRING: f64 = 1.0 / 16.0;

/// How far, in diameters, a spring may stretch beyond the gap at which its film turns stiff.
const STRETCH: f64 = 0.03;

/// Which films of a run can be too stiff for its substep. Only those have a memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StiffFilms {
    /// The widest gap between two particles, in their mean diameter; zero if none is stiff.
    pub(crate) range: f64,
    /// Whether shearing and pumping can be stiff, besides squeezing.
    pub(crate) in_shear: bool,
    /// Whether the logarithmic terms are so weak that they are all in the slow share.
    pub(crate) holds_logarithms: bool,
}

/// What decides how stiff the films of a particle are.
#[derive(Clone, Copy, Debug)]
pub struct FilmLoading {
    /// The fluid's dynamic viscosity.
    pub viscosity: f64,
    /// This and the next are in diameters.
    pub cutoff: f64,
    /// What widens every gap.
    pub roughness: f64,
    /// The length of a substep.
    pub substep: f64,
    /// The added mass per volume.
    pub added_density: f64,
}

impl FilmLoading {
    /// The stiff films of particles that are no smaller and no lighter than these. A pair of two
    /// kinds is no stiffer than a pair of the stiffer kind.
    pub fn stiff_films(&self, diameter: f64, density: f64) -> StiffFilms {
        let Self { viscosity, cutoff, roughness, substep, added_density } = *self;
        // The rate of a dashpot of πμ·radius between two such particles, per density.
        let rate = PI * viscosity * diameter * substep / sphere_volume(diameter);
        let (moving, spinning) = (rate / (density + added_density), 2.5 * rate / density);
        let squeezed = 0.75 * moving / SQUEEZE_RATE;
        let mut sheared = cutoff;
        for _ in 0..3 {
            // Each bound on the gap shortens the lever arms, and so gives a better one.
            let lever = 1.0 + sheared.max(0.0);
            let logarithm = SHEAR_RATE / (moving + lever * lever * spinning);
            let thickness = (cutoff.min(LOGARITHMS_END) + roughness) * libm::exp(-logarithm);
            sheared = thickness * (1.0 + 1e-9) - roughness;
        }
        // At a surface, squeezing is stiff twice as far out.
        let is_stiff = 2.0 * squeezed > roughness || sheared > 0.0;
        StiffFilms {
            range: if is_stiff { (squeezed + STRETCH).max(sheared).min(cutoff) } else { 0.0 },
            in_shear: sheared > 0.0,
            holds_logarithms: false,
        }
    }
}

impl StiffFilms {
    /// Those of either.
    pub fn or(self, other: Self) -> Self {
        Self {
            range: self.range.max(other.range),
            in_shear: self.in_shear || other.in_shear,
            ..self
        }
    }

    /// The same in a run whose slow share is held so long that it would have the stiff films `held`.
    pub fn with_slow_share(self, held: Self) -> Self {
        Self { holds_logarithms: !held.in_shear, ..self }
    }

    pub(crate) fn any(&self) -> bool {
        self.range > 0.0
    }
}

/// What a stiff film remembers. Each is a vector that turns around with the pair.
#[derive(Clone, Copy)]
pub(crate) enum Remembered {
    /// The normal times the film's own thickness, which lags behind the gap.
    Thickness,
    /// The force of the spring that is sheared.
    Shear,
    /// The normal crossed with the force of the spring that is pumped.
    Pump,
}

/// The memory of one vector of films. What is not remembered anew in a substep returns to zero.
pub(crate) trait Memory<L: Lanes> {
    fn recall(&self, what: Remembered) -> Triple<L>;
    fn remember(&mut self, what: Remembered, value: Triple<L>);
}

/// The factor on 1/h in the resistance to squeezing, 6πμR².
#[inline(always)]
fn reynolds<L: Lanes>(law: &Law, gap: &Gap<L>) -> Vector<L> {
    gap.mean_radius * gap.mean_radius * (1.5 * law.pi_viscosity)
}

/// The thickness below which the leading term of squeezing has an excess.
#[inline(always)]
pub(super) fn onset<L: Lanes>(law: &Law, gap: &Gap<L>) -> Vector<L> {
    reynolds(law, gap) * (gap.inverse_reduced_mass * (law.substep / SQUEEZE_RATE))
}

/// A bound on that between two spheres, per inverse reduced mass and square of their radii's sum.
pub(crate) fn widest_onset(viscosity: f64, substep: f64) -> f64 {
    0.375 * PI * viscosity * substep / SQUEEZE_RATE
}

/// `resistance`, but no more than the substep bears. Only its logarithm can be too much, and only
/// where the leading term is far greater.
#[inline(always)]
pub(super) fn bearable_squeeze<L: Lanes>(
    law: &Law,
    gap: &Gap<L>,
    resistance: Vector<L>,
) -> Vector<L> {
    let rate = gap.inverse_reduced_mass * (law.substep / FASTEST_SQUEEZE_RATE);
    let is_too_much = (resistance * rate).gt(1.0);
    if is_too_much.any() { is_too_much.select(1.0 / rate, resistance) } else { resistance }
}

/// The repulsion from the excess of squeezing, unless no lane has any.
///
/// With x the thickness over its onset, the excess takes the impulse 6πμR²·Δ(x − 1 − ln x). The
/// spring matches the dashpot at the onset, so the implicit step has a closed form.
#[inline(always)]
pub(super) fn squeeze_force<L: Lanes>(
    law: &Law,
    gap: &Gap<L>,
    closing_speed: Vector<L>,
    memory: &mut impl Memory<L>,
) -> Option<Vector<L>> {
    let (width, matched) = (gap.width, onset(law, gap));
    let onset = matched.min(gap.mean_radius * law.thickest);
    let roughness = gap.mean_radius * law.roughness;
    let recalled = memory.recall(Remembered::Thickness);
    let square = recalled.dot(recalled);
    let width_before = closing_speed.mul_add(law.substep, width);
    let has_crossed =
        (width.min(width_before).max(0.0) + roughness).lt(onset) & width.max(width_before).gt(0.0);
    let acts = (square.gt(0.0) | has_crossed) & width.lt(gap.mean_radius * law.remembered_within);
    if !acts.any() {
        return None;
    }

    let thickness = square.gt(0.0).select(square.sqrt(), law.thickness(gap, width_before));
    let per_onset = 1.0 / onset;
    let (before, least) = (thickness * per_onset, roughness * per_onset);
    let unstretched = (width + roughness) * per_onset;
    // The level is 1 + ln x within the onset, and x beyond it.
    let level_before = before.lt(1.0).select(before.ln() + 1.0, before);
    let mut level = (unstretched - before).mul_add(onset / matched, level_before);
    let mut after = level.lt(1.0).select((level - 1.0).exp(), level);
    let is_drained = acts & after.lt(least);
    if is_drained.any() {
        level = is_drained.select(least.ln() + 1.0, level);
        after = is_drained.select(least, after);
    }
    let lags = acts & after.min(unstretched).lt(1.0) & (width.gt(0.0) | !is_drained);
    memory.remember(Remembered::Thickness, (gap.normal * (after * onset)).masked(lags));
    let impulse = reynolds(law, gap) * ((after - level) - (before - level_before));
    Some(acts.select(impulse * (1.0 / law.substep), 0.0))
}

/// Replaces the `forces` of shearing and of pumping at these `speeds`, where the `resistance` to
/// shearing has an excess.
#[inline(always)]
pub(super) fn relax_shear<L: Lanes>(
    law: &Law,
    gap: &Gap<L>,
    resistance: Vector<L>,
    speeds: [Triple<L>; 2],
    forces: &mut [Triple<L>; 2],
    memory: &mut impl Memory<L>,
) {
    let inverse_mass =
        (gap.lever * gap.lever).mul_add(gap.inverse_rim_inertia, gap.inverse_reduced_mass);
    let rate = inverse_mass * law.substep;
    let is_stiff = (resistance * rate).gt(SHEAR_RATE);
    if !is_stiff.any() {
        return;
    }
    let (normal, mass_per_substep) = (gap.normal, 1.0 / rate);
    let (dashpot, spring) = (mass_per_substep * SHEAR_RATE, mass_per_substep * SHEAR_SPRING);
    let excess = resistance - dashpot;
    let kept = excess / (excess + spring);

    let [shearing, pumping] = speeds;
    let before = memory.recall(Remembered::Shear);
    let in_plane = normal.mul_add(-before.dot(normal), before);
    let shear = shearing.mul_add(spring, in_plane) * kept;
    memory.remember(Remembered::Shear, shear.masked(is_stiff));
    forces[0] = shearing.mul_add(dashpot, shear).chosen(is_stiff, forces[0]);

    let before = memory.recall(Remembered::Pump).cross(normal);
    let pump = pumping.mul_add(spring * PUMPING, before) * kept;
    memory.remember(Remembered::Pump, normal.cross(pump).masked(is_stiff));
    forces[1] = pumping.mul_add(dashpot * PUMPING, pump).chosen(is_stiff, forces[1]);
}
