//! Upper limits on the step, and on one update of the lattice.

use case::schema::{Case, Equations, Fluid, Group, norm};
use case::short;

use super::{Limit, least_over_grains, limit};
use crate::estimates::{Expectation, Grain};

/// U·δt/Δx, for an update of δt.
const LATTICE_SPEED: f64 = 0.1;
/// ν·δt/Δx², at which the relaxation time is 1.
const LATTICE_VISCOSITY: f64 = 1.0 / 6.0;
/// ΔP/(ρ·c_s²).
const COMPRESSION: f64 = 0.03;
/// U·Δt/Δx, for a step of Δt: without `time.multirate`, and with it.
const TRAVEL: [f64; 2] = [0.2, 0.4];
/// g·Δt²/Δx.
const LATTICE_GRAVITY: f64 = 0.002;
/// The implicit drag of a dense bed follows a change with a lag of Δt²·β/(ρ_f·ε). This is that lag
/// over the time in which the flow passes a cell, likewise. The first also holds for a changing inflow.
const DRAG_LAG: [f64; 2] = [0.01, 0.1];
/// β·Δt/(ρ_f·ε). Explicit drag diverges at 2.
pub(crate) const DRAG_NUMBER: f64 = 1.5;
/// The flow leads a wave by half an update, and its force is held for a step.
const UPDATES_IN_WAVE: f64 = 2000.0;
const STEPS_IN_WAVE: f64 = 200.0;
/// The pressure around a solid that moves is never steady on the lattice, so sound must be faster.
const STIRRER_SPEED: f64 = 0.05;
const UPDATES_IN_SWING: f64 = 500.0;

/// The drag on a resolved grain is explicit, and is ten times a lone one's in a crowd or at a wall.
const STEPS_IN_RESPONSE: f64 = 8.0;

/// The shortest response time of the grains that move and are resolved.
fn resolved_response(case: &Case, fluid: &Fluid) -> f64 {
    let groups = case
        .particles
        .iter()
        .filter(|group| !group.fixed && group.largest_diameter >= group.resolved_from);
    let finest = |group: &Group| {
        Grain::of(
            group,
            group.smallest_diameter.max(group.resolved_from) * group.thicknesses()[1].min(1.0),
        )
    };
    groups.map(|group| finest(group).response_time(case, fluid)).fold(f64::INFINITY, f64::min)
}

/// The least time in which a solid that may push fluid out of the domain changes its speed.
fn shortest_stroke(case: &Case) -> Option<f64> {
    let motions = case
        .solids
        .iter()
        .filter(|solid| solid.stops_fluid() && case.has_outflow())
        .filter_map(|solid| solid.motion.as_ref());
    let changes = motions.filter(|motion| motion.velocity != [0.0; 3]).flat_map(|motion| {
        let ramps = motion
            .table
            .windows(2)
            .map(|rows| (rows[1][0] - rows[0][0]) / (rows[1][1] - rows[0][1]).abs());
        let is_sudden = motion.period.is_none() && (motion.start > 0.0 || motion.end.is_some());
        ramps
            .chain(motion.period.map(|period| period / std::f64::consts::TAU))
            .chain(is_sudden.then_some(0.0))
    });
    changes.reduce(f64::min)
}

fn shortest_swing(case: &Case) -> Option<f64> {
    let stirrers = case.solids.iter().filter(|solid| solid.stops_fluid());
    stirrers.filter_map(|solid| solid.motion.as_ref()?.period).reduce(f64::min)
}

/// Beyond these the lattice is no longer accurate.
pub(crate) fn on_update(case: &Case, expected: &Expectation) -> Vec<Limit> {
    let (Some(fluid), Some(cell)) = (&case.fluid, case.domain.cell_size) else { return Vec::new() };
    let speed = expected.fluid_speed;
    let limits = [
        limit(
            LATTICE_SPEED * cell / speed.value,
            format!(
                "the Mach number: a tenth of a cell an update at {} m/s ({})",
                short(speed.value),
                speed.cause
            ),
        ),
        limit(
            LATTICE_VISCOSITY * cell * cell / (fluid.viscosity / case.lattice_density()),
            "viscosity: a relaxation time of at most 1".into(),
        ),
        fluid.wave.and_then(|wave| {
            limit(
                wave.period / UPDATES_IN_WAVE,
                format!("the wave: {UPDATES_IN_WAVE} updates in its period"),
            )
        }),
        limit(
            STIRRER_SPEED * cell / expected.solid_speed,
            format!(
                "a moving solid: {STIRRER_SPEED} of a cell an update at {} m/s",
                short(expected.solid_speed)
            ),
        )
        .filter(|_| case.has_stirrers()),
        shortest_stroke(case).and_then(|change| {
            let length = case.domain.size.into_iter().fold(0.0, f64::max);
            let crossing = 0.5 * change * cell / (3.0_f64.sqrt() * length);
            let cause = "a piston: sound crosses the domain in half the";
            limit(
                crossing.max(0.25 * STIRRER_SPEED * cell / expected.solid_speed),
                format!("{cause} {} s in which its speed changes", short(change)),
            )
        }),
        shortest_swing(case).and_then(|period| {
            limit(
                period / UPDATES_IN_SWING,
                format!("a swinging solid: {UPDATES_IN_SWING} updates in its period"),
            )
        }),
        limit(
            cell * (COMPRESSION * case.lattice_density() / (3.0 * expected.pressure)).sqrt(),
            format!(
                "pressure: {} Pa may compress the lattice fluid by 3%",
                short(expected.pressure)
            ),
        ),
    ];
    limits.into_iter().flatten().collect()
}

/// Beyond these the coupling is no longer accurate.
pub(crate) fn on_step(case: &Case, expected: &Expectation) -> Vec<Limit> {
    let (Some(fluid), Some(cell)) = (&case.fluid, case.domain.cell_size) else { return Vec::new() };
    let gravity = norm(case.domain.gravity);
    let fall = |grain: Grain| (LATTICE_GRAVITY * cell / grain.acceleration(case, gravity)).sqrt();
    let fall = limit(
        least_over_grains(expected, fall),
        "buoyant gravity: at most 0.002 in lattice units".into(),
    );
    let mut limits = vec![fall.filter(|_| expected.moves)];
    let Some(drag) = expected.drag else { return Vec::new() };
    if case.model.equations == Equations::Gns {
        let cause = "the explicit drag of \"gns\": a drag number of 1.5";
        limits.push(limit(DRAG_NUMBER / drag.fluid_rate, cause.into()));
    } else {
        let speed = expected.fluid_speed;
        let [travel, lag] =
            [TRAVEL, DRAG_LAG].map(|bounds| bounds[usize::from(case.time.multirate)]);
        let lagging = |share: f64, change: f64| {
            let (percent, seconds) = (100.0 * share, short(change));
            let cause =
                format!("drag: a lag of {percent}% of the {seconds} s in which the flow changes");
            limit((share * change / drag.fluid_rate).sqrt(), cause)
        };
        limits.extend([
            limit(
                travel * cell / speed.value,
                format!(
                    "travel: {travel} of a cell at {} m/s ({})",
                    short(speed.value),
                    speed.cause
                ),
            ),
            lagging(lag, cell / speed.value).map(|limit| match 1.0 / drag.fluid_rate {
                value if case.time.multirate && value > limit.value => {
                    Limit { value, reason: "set by drag: a lag of one step".into() }
                }
                _ => limit,
            }),
            lagging(DRAG_LAG[0], expected.inflow_change),
            limit(
                resolved_response(case, fluid) / STEPS_IN_RESPONSE,
                format!("a resolved grain: {STEPS_IN_RESPONSE} steps in its response time"),
            ),
            fluid.wave.and_then(|wave| {
                limit(
                    wave.period / STEPS_IN_WAVE,
                    format!("the wave: {STEPS_IN_WAVE} steps in its period"),
                )
            }),
        ]);
    }
    limits.into_iter().flatten().collect()
}
