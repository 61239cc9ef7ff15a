//! The step, the lattice's updates in it, its subcycles, and their substeps.

use case::schema::{Case, Equations};
use case::{Item, MOST_SUBSTEPS, Source, short};

use crate::choice::{Choice, check_scale, round_down, round_up, warn_beyond};
use crate::estimates::Expectation;
use crate::limits::{self, Limit, SLACK, least};
use crate::{Stillness, duration, scales, sound};

/// Substeps in a step without a fluid.
const DRY_SUBSTEPS: f64 = 50.0;
/// Subcycles in `gns`, as Rettinger and Rüde have them.
const GNS_SUBCYCLES: f64 = 10.0;
/// With fewer substeps a collision gains energy at random.
const FEWEST_SUBSTEPS_IN_CONTACT: f64 = 4.0;
/// A chosen step is no longer than so many of the longest updates of the lattice.
const MOST_UPDATES: f64 = 1000.0;
const HIGHEST_MACH: f64 = 0.5;

/// A count is as good as whole within this.
const WHOLE: f64 = 0.125;
const FEWEST_FITTED: f64 = 3.0;

/// A count that the program would choose.
struct Proposal {
    count: f64,
    reason: String,
}

impl Proposal {
    fn new(count: f64, reason: impl Into<String>) -> Self {
        Self { count, reason: reason.into() }
    }

    fn settle(&self, choice: &Choice) -> u32 {
        choice.count(self.count, &self.reason, MOST_SUBSTEPS) as u32
    }
}

/// Fills in the contact's duration and the steps.
pub(crate) fn choose(case: &mut Case, expected: &Expectation, source: &Source) {
    let [step, updates, subcycles, substeps] = ["step", "lattice_steps", "subcycles", "substeps"]
        .map(|key| Choice::of(source, "time", key));

    let is_single_rate_gns = case.model.equations == Equations::Gns && !case.time.multirate;
    let least_subcycles =
        subcycles.fixed().unwrap_or(if is_single_rate_gns { GNS_SUBCYCLES } else { 1.0 });
    let fixed_substep = step
        .fixed()
        .zip(substeps.fixed())
        .map(|(step, substeps)| step / (least_subcycles * substeps));
    duration::choose(case, expected, fixed_substep, source);
    let common_duration = limits::common_duration(case, expected);
    let may_fit = step.fixed().is_none() && (case.fluid.is_none() || substeps.fixed().is_none());
    let is_whole = common_duration.is_some_and(|duration| {
        let count = fixed_substep.map(|substep| duration / substep);
        may_fit || count.is_some_and(|count| (count - count.round()).abs() < WHOLE)
    });
    let mut substep_limits = limits::on_substep(case, expected, is_whole);
    let fitted = common_duration
        .filter(|_| may_fit)
        .and_then(|duration| fit_substep(duration, &mut substep_limits));

    let mut step_limits = limits::on_step(case, expected);
    step_limits.extend(crate::heat::on_step(case));
    if let Some(seconds) = step.fixed() {
        warn_beyond(seconds, &step_limits, &step.item);
    }
    let update_limits = limits::on_update(case, expected);
    let has_own_clock = case.is_vans();
    let most_updates = match updates.fixed() {
        _ if !has_own_clock || step_limits.is_empty() => 1.0,
        fixed => fixed.unwrap_or(MOST_UPDATES),
    };
    step_limits.extend(update_limits.iter().map(|limit| limit.times(most_updates)));
    let planned_substeps = substeps.fixed().or(case.fluid.is_none().then_some(DRY_SUBSTEPS));
    if let (Some(substeps), Some(substep)) = (planned_substeps, least(&substep_limits)) {
        let count = least_subcycles * substeps;
        let reason =
            format!("{count} substeps of the {} s {}", short(substep.value), substep.reason);
        step_limits.push(Limit { value: count * substep.value, reason });
    }
    let idle = Limit { value: 1.0, reason: "nothing moves".into() };
    let limit = least(&step_limits).unwrap_or(&idle);
    let mut seconds = limit.value;
    let mut planned_substeps = planned_substeps;
    if let (Some(substep), None) = (fitted, planned_substeps) {
        let most = (limit.value / (least_subcycles * substep)).floor();
        let count = in_equal_periods(case, expected, most, f64::floor);
        // A step of a few substeps would lose more than it gains.
        if count >= FEWEST_FITTED {
            (seconds, planned_substeps) = (least_subcycles * count * substep, Some(count));
        } else {
            substep_limits = limits::on_substep(case, expected, false);
        }
    }
    case.time.step = step.seconds(round_down(seconds), &limit.reason);

    if has_own_clock {
        let substep = least(&substep_limits).map(|limit| limit.value);
        let proposal = propose_updates(case, expected, substep);
        case.time.lattice_steps = proposal.settle(&updates);
    }
    check_update(
        case,
        &update_limits,
        if updates.item.given() { &updates.item } else { &step.item },
    );
    case.time.subcycles = propose_subcycles(case, expected).settle(&subcycles);
    let mut proposal = propose_substeps(case, &substep_limits);
    // Rounding the step down must not turn the planned substeps into fewer.
    if let Some(planned) = planned_substeps.filter(|_| step.fixed().is_none() && expected.moves) {
        proposal.count = planned;
    }
    if planned_substeps.is_none() {
        proposal.count = in_equal_periods(case, expected, proposal.count, round_up);
    }
    case.time.substeps = proposal.settle(&substeps);

    check_substep(case, expected, &substeps.item, &substep_limits);
    check_step(case, expected, &step.item);
}

/// Shortens the least of `limits` until a collision lasts a whole number of substeps, and returns it.
fn fit_substep(duration: f64, limits: &mut Vec<Limit>) -> Option<f64> {
    let mut limit = least(limits)?.clone();
    limit.value = duration / round_up(duration / limit.value);
    limits.insert(0, limit);
    Some(limits[0].value)
}

/// A count of substeps near `count` that resting grains can take in periods of equal length.
fn in_equal_periods(case: &Case, expected: &Expectation, count: f64, round: fn(f64) -> f64) -> f64 {
    let periods = round_up(count / f64::from(Stillness::LONGEST_PERIOD)).max(1.0);
    Stillness::of(case, expected).map_or(count, |_| periods * round(count / periods))
}

fn propose_updates(case: &Case, expected: &Expectation, substep: Option<f64>) -> Proposal {
    match sound::updates(case, expected, substep) {
        Some((count, limit)) => Proposal::new(
            count,
            format!("an update within the {} s {}", short(limit.value), limit.reason),
        ),
        None => Proposal::new(1.0, "nothing moves"),
    }
}

/// `item` is the key that can mend it.
fn check_update(case: &Case, limits: &[Limit], item: &Item) {
    let update = case.time.lattice_step();
    if case.model.equations == Equations::Gns {
        return warn_beyond(update, limits, item);
    }
    for limit in limits.iter().filter(|limit| limit.is_passed_by(update)) {
        item.warn(format!(
            "gives a lattice update of {} s, above the {} s {}; `time.lattice_steps` = {} would do",
            short(update),
            short(limit.value),
            limit.reason,
            round_up(case.time.step / limit.value)
        ));
    }
}

fn propose_subcycles(case: &Case, expected: &Expectation) -> Proposal {
    match expected.drag.filter(|_| case.model.equations == Equations::Gns) {
        _ if !expected.moves => Proposal::new(1.0, "no particle moves"),
        _ if case.fluid.is_none() => Proposal::new(1.0, "there is no fluid"),
        None => Proposal::new(1.0, "drag is implicit in \"vans\""),
        Some(_) if !case.time.multirate => {
            Proposal::new(GNS_SUBCYCLES, "the usual count in \"gns\"")
        }
        Some(drag) => {
            let for_fluid = drag.fluid_rate * case.time.step / limits::DRAG_NUMBER;
            let for_particles = 2.0 * case.time.step / drag.response_time;
            let reason = "the fewest with a drag number below 1.5 and a subcycle under half the particles' response time";
            Proposal::new(round_up(for_fluid.max(for_particles)).max(1.0), reason)
        }
    }
}

fn propose_substeps(case: &Case, limits: &[Limit]) -> Proposal {
    match least(limits) {
        Some(limit) => Proposal::new(
            round_up(case.time.subcycle() / limit.value).max(1.0),
            format!("a substep within the {} s {}", short(limit.value), limit.reason),
        ),
        None => Proposal::new(1.0, "no particle moves"),
    }
}

fn check_substep(case: &Case, expected: &Expectation, item: &Item, limits: &[Limit]) {
    let substep = case.time.substep();
    let needed = |longest: f64| round_up(case.time.subcycle() / longest);
    if let (Some(duration), Some(limit)) = (limits::shortest_contact(case, expected), least(limits))
        && SLACK * duration < FEWEST_SUBSTEPS_IN_CONTACT * substep
        && case.time.substeps < MOST_SUBSTEPS as u32
    {
        return item.fault(format!(
            "leaves {} substeps in a contact of {} s, and fewer than {FEWEST_SUBSTEPS_IN_CONTACT} cannot work; raise it to {}, or leave it out",
            short(duration / substep),
            short(duration),
            needed(limit.value)
        ));
    }
    for limit in limits.iter().filter(|limit| limit.is_passed_by(substep)) {
        item.warn(format!(
            "gives a substep of {} s, above the {} s {}; {} would do",
            short(substep),
            short(limit.value),
            limit.reason,
            needed(limit.value)
        ));
    }
}

/// Only speeds that the case itself states can have it refused; estimates may be too high.
fn check_step(case: &Case, expected: &Expectation, item: &Item) {
    check_scale(case.time.step, item);
    let mach = scales::mach(case, expected.imposed_speed.value).unwrap_or(0.0);
    if mach > HIGHEST_MACH {
        item.fault(format!(
            "gives a lattice Mach number of {} at {} m/s ({}), and above {HIGHEST_MACH} the fluid cannot be stable; shorten it, or leave it out",
            short(mach),
            short(expected.imposed_speed.value),
            expected.imposed_speed.cause
        ));
    }
}
