//! What tells a grain at rest from one in motion.

use case::schema::{Case, Fluid, InitialFlow, norm};

use crate::estimates::{Expectation, Grain};

/// With fewer particles, no shortcut of `time.multirate` repays its error.
pub(crate) const FEWEST_PARTICLES: f64 = 100.0;

/// The pace of grains that nothing supports.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stillness {
    /// The least, over the grains, of √(a·d) for their acceleration a and of their terminal speed.
    pub speed: f64,
    /// The longest that a grain takes to travel its diameter at its own such speed.
    pub time: f64,
    /// Whether a steady flow runs over the bed from the start, so that it never ceases to tremble.
    /// Under a wave, or a flow that sets in, the bed starts from rest and must not be late.
    pub is_swept: bool,
}

impl Stillness {
    /// The most substeps for which a resting grain takes one.
    pub const LONGEST_PERIOD: u32 = 12;

    /// `None` unless grains may rest, and there is something to rest on.
    pub(crate) fn of(case: &Case, expected: &Expectation) -> Option<Self> {
        let gravity = norm(case.domain.gravity);
        let has_floor =
            (0..3).any(|axis| case.domain.gravity[axis] != 0.0 && !case.periodic()[axis]);
        let has_support =
            has_floor || !case.solids.is_empty() || case.particles.iter().any(|group| group.fixed);
        let speed_of = |grain: &Grain| {
            let terminal = case.fluid.as_ref().map(|fluid| grain.terminal_speed(fluid, gravity));
            (grain.acceleration(case, gravity) * grain.diameter)
                .sqrt()
                .min(terminal.unwrap_or(f64::INFINITY))
        };
        let speed = expected.grains.iter().map(speed_of).reduce(f64::min)?;
        let time = expected
            .grains
            .iter()
            .map(|grain| grain.diameter / speed_of(grain))
            .fold(0.0, f64::max);
        let has_spheres = case.particles.iter().any(|group| !group.fixed && group.clump.is_none());
        let is_worth_it = case.time.rest
            && has_spheres
            && expected.moves
            && expected.particles >= FEWEST_PARTICLES;
        let is_steady = |fluid: &Fluid| {
            let starts_at_rest =
                fluid.initial == InitialFlow::Uniform([0.0; 3]) && fluid.mean_velocity.is_none();
            fluid.wave.is_none() && !starts_at_rest
        };
        let is_swept = case.fluid.as_ref().is_some_and(is_steady) && expected.bed_stress > 0.0;
        (is_worth_it && has_support && speed > 0.0).then_some(Self { speed, time, is_swept })
    }
}
