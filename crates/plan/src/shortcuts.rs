//! What `time.multirate` leaves out or scales, where it plays no part: films in a gas, and inertia
//! in a creeping flow. Only a crowd of particles is worth either.

use std::f64::consts::PI;

use case::schema::{Case, Fluid, Group, InitialFlow, Placement, norm};
use case::{Source, short};

use crate::choice::{Choice, round_down};
use crate::estimates::{Expectation, Grain, creeping_exchange, lies_level};
use crate::stillness::FEWEST_PARTICLES;

/// The speed that a film takes from a collision, over that of a slow one.
const NEGLIGIBLE_FILM: f64 = 0.003;
/// ρ_p·U·d/(9μ) of the finest grain, at the speed U of the fastest. Grains rebound from 10 on.
const STOKES: f64 = 0.5;
/// U·W/ν across the vessel: where only settling stirs the fluid, and where it is driven.
const REYNOLDS: [f64; 2] = [5.0, 1.0];
/// A scaled response, over the time in which an inflow changes.
const LAG: f64 = 0.01;
/// A smaller factor does not repay its error.
const LEAST_FACTOR: f64 = 4.0;
const LARGEST_FACTOR: f64 = 1e9;

/// Turns the films off if they cannot matter.
pub(crate) fn drop_films(case: &mut Case, expected: &Expectation, source: &Source) {
    let cutoff = Choice::of(source, "model", "lubrication_cutoff");
    let is_named =
        ["lubrication", "roughness"].iter().any(|key| source.root().get("model").get(key).given());
    let is_free = case.time.multirate && case.is_vans() && cutoff.fixed().is_none() && !is_named;
    let Some(fluid) = case.fluid.as_ref().filter(|_| is_free && is_crowd(expected)) else { return };
    let gravity = norm(case.domain.gravity);
    let share = |grain: &Grain| {
        // Reynolds' film between two such grains, from the cutoff down to the roughness.
        let logarithm = libm::log(case.model.lubrication_cutoff / case.model.roughness);
        let loss = 0.75 * PI * fluid.viscosity * grain.diameter * grain.diameter * logarithm
            / grain.inertia(case);
        let fall = (grain.acceleration(case, gravity) * grain.diameter).sqrt();
        loss / if gravity > 0.0 { fall } else { 0.1 * expected.impact_speed.value }
    };
    let share = expected.grains.iter().map(share).fold(0.0, f64::max);
    if share < NEGLIGIBLE_FILM {
        case.model.lubrication_cutoff = 0.0;
        cutoff.item.note(
            "0",
            &format!("a film would take only {}% from a slow collision", short(100.0 * share)),
        );
    }
}

pub(crate) fn is_crowd(expected: &Expectation) -> bool {
    expected.moves && expected.particles >= FEWEST_PARTICLES
}

/// Fills in `time.response_time` and `time.fluid_inertia`.
pub(crate) fn scale_inertia(case: &mut Case, expected: &Expectation, source: &Source) {
    let [response, inertia] =
        ["response_time", "fluid_inertia"].map(|key| Choice::of(source, "time", key));
    let Some(fluid) = case.fluid.as_ref().filter(|_| case.is_vans()) else { return };
    // Whoever gives one of these has the real inertia in mind.
    let keys = [("time", "step"), ("time", "substeps"), ("contact", "duration")];
    let is_planned =
        keys.iter().all(|(table, key)| Choice::of(source, table, key).fixed().is_none());
    let is_thrown = |group: &Group| {
        norm(group.velocity) + norm(group.angular_velocity) > 0.0
            || matches!(&group.placement, Placement::File(file) if file.largest_speed > expected.impact_speed.value / 2.0)
    };
    let is_free = case.time.multirate
        && is_planned
        && is_crowd(expected)
        && !case.has_resolved()
        && !case.particles.iter().any(is_thrown);
    let [time, factor] = proposal(case, fluid, expected).filter(|_| is_free).unwrap_or([0.0, 1.0]);
    case.time.response_time = response.fixed().unwrap_or(time);
    case.time.fluid_inertia = inertia.fixed().unwrap_or(factor);
    if case.time.response_time > 0.0 {
        response.seconds(
            time,
            &format!("the grains' inertia is scaled up to a Stokes number of at most {STOKES}"),
        );
    }
    if case.time.fluid_inertia > 1.0 && !inertia.item.given() {
        let reason = "the fluid's inertia is scaled up while its flow stays viscous; the drag is the real fluid's";
        inertia.item.note(&short(case.time.fluid_inertia), reason);
    }
}

/// The response time and the fluid's factor, unless inertia plays a part.
fn proposal(case: &Case, fluid: &Fluid, expected: &Expectation) -> Option<[f64; 2]> {
    let width = width(case);
    let speed = expected
        .impact_speed
        .value
        .max(expected.stream_speed())
        .max(overturning_speed(case, fluid, width));
    let finest = expected.grains.iter().min_by(|a, b| a.diameter.total_cmp(&b.diameter))?;
    let time = (0.5 * STOKES * finest.diameter / speed).min(LAG * expected.inflow_change);
    let sphere = Grain { parcel: 1.0, ..*finest };
    let gain = time / sphere.response_time(case, fluid);
    if gain < LEAST_FACTOR || time > case::LARGEST {
        return None;
    }
    let is_driven = expected.imposed_speed.value > 0.0 || expected.bed_stress > 0.0;
    let diffusion = width * width / fluid.kinematic_viscosity();
    let factor = (REYNOLDS[usize::from(is_driven)] * width / (speed * diffusion))
        .min(LAG * PI * PI * expected.inflow_change / diffusion)
        .min(gain)
        .min(LARGEST_FACTOR);
    // A flow that is given at the start may be there to die away.
    let may_scale = factor >= LEAST_FACTOR && fluid.initial == InitialFlow::Uniform([0.0; 3]);
    Some([round_down(time), if may_scale { round_down(factor) } else { 1.0 }])
}

/// The way across which viscosity spreads momentum: the domain's middle side.
fn width(case: &Case) -> f64 {
    let mut sides = case.domain.size;
    sides.sort_by(f64::total_cmp);
    sides[1]
}

/// How fast a suspension may flow as a heavy fluid, unless it starts level and on the bottom.
fn overturning_speed(case: &Case, fluid: &Fluid, width: f64) -> f64 {
    let gravity = case.domain.gravity;
    let is_upright =
        case.solids.is_empty() && gravity.iter().filter(|&&part| part != 0.0).count() == 1;
    let speed = |group: &Group| {
        let fraction = match group.placement {
            Placement::Fraction(_) | Placement::Count if is_upright && lies_level(case, group) => {
                0.0
            }
            Placement::Feed(_) => case::DENSEST_GROUP,
            _ => group.fraction_of_region(),
        };
        creeping_exchange(fluid, fraction * (group.density - fluid.density) * norm(gravity), width)
    };
    case.particles.iter().filter(|group| !group.fixed).map(speed).fold(0.0, f64::max)
}

/// Warns of a run that ends before the scaled inertia has ceased to matter.
pub(crate) fn warn_of_short_run(case: &Case, source: &Source) {
    let Some(fluid) = &case.fluid else { return };
    let (time, width) = (&case.time, width(case));
    let mut start_up = 5.0 * time.response_time;
    if time.fluid_inertia > 1.0 {
        start_up =
            start_up.max(case.lattice_density() * width * width / (PI * PI * fluid.viscosity));
    }
    if time.steps > 0 && time.end() < start_up {
        source.root().get("time").warn(format!(
            "ends within the first {} s, in which the scaled inertia slows the start; to see the start itself, set `time.response_time` = 0 and `time.fluid_inertia` = 1",
            short(start_up)
        ));
    }
}
