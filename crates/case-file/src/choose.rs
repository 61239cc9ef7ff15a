//! The values that a case may leave to the program, and the limits that set them.

mod drive;
mod estimator;
mod expectation;
mod grain;
mod limits;
mod scales;

pub use scales::Scales;

use crate::case::{Case, ContactLaw, Equations};
use crate::grammar::LARGEST;
use crate::item::Item;
use crate::keys::{MOST, MOST_BINS, MOST_SUBSTEPS};
use crate::text::short;
use expectation::Expectation;
use limits::{Limit, least};

/// Substeps in a step without a fluid.
const DRY_SUBSTEPS: u64 = 50;
/// Subcycles in `gns`, as Rettinger and Rüde have them.
const GNS_SUBCYCLES: u64 = 10;
/// With fewer substeps a collision gains energy at random.
const FEWEST_SUBSTEPS_IN_CONTACT: f64 = 4.0;
const HIGHEST_MACH: f64 = 0.5;
/// A value typed to three digits may pass its limit by this factor without a warning.
const SLACK: f64 = 1.01;
const ROWS: f64 = 200.0;
const SNAPSHOTS: f64 = 20.0;

/// A key that the program may choose, and its value in the run that is being resumed.
struct Choice<'a> {
    item: Item<'a>,
    earlier: Option<Item<'a>>,
}

impl Choice<'_> {
    /// The value that is not the program's to choose.
    fn fixed(&self) -> Option<f64> {
        let item = [Some(&self.item), self.earlier.as_ref()]
            .into_iter()
            .flatten()
            .find(|item| item.given())?;
        Some(item.count().map_or(item.real(), |count| count as f64))
    }

    /// The fixed value, or else the proposed one, which is logged with its reason.
    fn settle(&self, unit: &str, proposed: f64, reason: &str) -> f64 {
        let (value, reason) = self
            .fixed()
            .map_or((proposed, reason), |value| (value, "as in the run that is resumed"));
        if !self.item.given() {
            let shown = if unit.is_empty() {
                value.to_string()
            } else {
                format!("{} {unit}", short(value))
            };
            self.item.note(&shown, reason);
        }
        value
    }

    fn warn_beyond(&self, value: f64, limits: &[Limit]) {
        for limit in limits.iter().filter(|limit| value > SLACK * limit.value) {
            self.item.warn(format!(
                "is {} s, above the {} s {}",
                short(value),
                short(limit.value),
                limit.reason
            ));
        }
    }
}

/// Fills in the steps, contact durations, intervals and bins.
pub(crate) fn fill_in<'a>(case: &mut Case, root: &Item<'a>, earlier: Option<&Item<'a>>) -> Scales {
    let choice = |table: &str, key: &str| Choice {
        item: root.get(table).get(key),
        earlier: earlier.map(|root| root.get(table).get(key)),
    };
    let time = root.get("time");
    let [step, subcycles, substeps] =
        ["step", "subcycles", "substeps"].map(|key| choice("time", key));
    let (end, steps) = (time.get("end").given_real(), time.get("steps").count());
    let horizon = end.or_else(|| Some(steps? as f64 * step.fixed()?));
    let expected = Expectation::of(case, horizon);

    let usual_subcycles = if case.model.equations == Equations::Gns && !case.time.multirate {
        GNS_SUBCYCLES
    } else {
        1
    };
    let least_subcycles = subcycles.fixed().unwrap_or(usual_subcycles as f64);
    let fixed_substep = step
        .fixed()
        .zip(substeps.fixed())
        .map(|(step, substeps)| step / (least_subcycles * substeps));
    choose_duration(case, &expected, &choice("contact", "duration"), fixed_substep);
    let substep_limits = limits::on_substep(case, &expected);

    let mut step_limits = limits::on_step(case, &expected, steps.filter(|_| horizon.is_none()));
    if let Some(step_value) = step.fixed() {
        step.warn_beyond(step_value, &step_limits);
    }
    let planned_substeps = substeps.fixed().or(case.fluid.is_none().then_some(DRY_SUBSTEPS as f64));
    if let (Some(substeps), Some(substep)) = (planned_substeps, least(&substep_limits)) {
        let count = least_subcycles * substeps;
        let reason =
            format!("{count} substeps of the {} s {}", short(substep.value), substep.reason);
        step_limits.push(Limit { value: count * substep.value, reason });
    }
    step_limits.extend(
        end.filter(|&end| end > 0.0).map(|value| Limit { value, reason: "the whole run".into() }),
    );
    let idle = Limit { value: 1.0, reason: "nothing moves".into() };
    let limit = least(&step_limits).unwrap_or(&idle);
    case.time.step = step.settle("s", round_down(limit.value), &limit.reason);

    let (count, reason) = subcycle_count(case, &expected, usual_subcycles);
    case.time.subcycles =
        whole(subcycles.settle("", count, reason), MOST_SUBSTEPS, &subcycles.item) as u32;
    let (count, reason) = match least(&substep_limits) {
        Some(limit) => (
            round_up(case.time.subcycle() / limit.value).max(1.0),
            format!("a substep within the {} s {}", short(limit.value), limit.reason),
        ),
        None => (1.0, "no particle moves".into()),
    };
    // Rounding the step down must not turn the planned substeps into fewer.
    let count =
        planned_substeps.filter(|_| step.fixed().is_none() && expected.moves).unwrap_or(count);
    case.time.substeps =
        whole(substeps.settle("", count, &reason), MOST_SUBSTEPS, &substeps.item) as u32;
    case.time.steps = steps.unwrap_or_else(|| {
        whole(round_up(end.unwrap_or(0.0) / case.time.step), MOST, &time.get("end"))
    });

    check_substep(case, &expected, &substeps.item, &substep_limits);
    check_step(case, &expected, &step.item);
    choose_intervals(
        case,
        ["series_interval", "snapshot_interval", "average_from"].map(|key| choice("output", key)),
    );
    choose_bins(case, &root.get("profiles"));
    let scales = Scales::of(case, &Expectation::of(case, Some(case.time.end())));
    scales.warn_of_range(case, root);
    scales
}

fn choose_duration(
    case: &mut Case,
    expected: &Expectation,
    duration: &Choice,
    fixed_substep: Option<f64>,
) {
    let limits = limits::on_duration(expected);
    if case.contact.law == ContactLaw::Hertz {
        return;
    }
    let idle = Limit { value: 1e-4, reason: "no particle moves".into() };
    let limit = least(&limits).unwrap_or(&idle);
    let resolved = fixed_substep
        .filter(|_| expected.moves)
        .map_or(0.0, |substep| limits::SUBSTEPS_IN_LINEAR_CONTACT * substep);
    let (proposed, reason) = if resolved > limit.value {
        (resolved, "the shortest that the given substep resolves")
    } else {
        (round_down(limit.value), limit.reason.as_str())
    };
    let value = if case.particles.is_empty() {
        duration.fixed().unwrap_or(proposed)
    } else {
        duration.settle("s", proposed, reason)
    };
    check_scale(value, &duration.item);
    duration.warn_beyond(value, &limits);
    for material in &mut case.materials {
        let own = *material.duration.get_or_insert(value);
        for limit in limits.iter().filter(|limit| own != value && own > SLACK * limit.value) {
            let (name, own, most) = (&material.name, short(own), short(limit.value));
            duration.item.report.warn(format!(
                "`materials.{name}.duration` is {own} s, above the {most} s {}",
                limit.reason
            ));
        }
    }
}

fn subcycle_count(case: &Case, expected: &Expectation, usual: u64) -> (f64, &'static str) {
    match expected.drag.filter(|_| case.model.equations == Equations::Gns) {
        _ if !expected.moves => (1.0, "no particle moves"),
        _ if case.fluid.is_none() => (1.0, "there is no fluid"),
        None => (1.0, "drag is implicit in \"vans\""),
        Some(_) if !case.time.multirate => (usual as f64, "the usual count in \"gns\""),
        Some(drag) => {
            let for_fluid = drag.fluid_rate * case.time.step / limits::DRAG_NUMBER;
            let for_particles = 2.0 * case.time.step / drag.response_time;
            let reason = "the fewest with a drag number below 1.5 and a subcycle under half the particles' response time";
            (round_up(for_fluid.max(for_particles)).max(1.0), reason)
        }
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
    for limit in limits.iter().filter(|limit| substep > SLACK * limit.value) {
        let (substep, most, count) = (short(substep), short(limit.value), needed(limit.value));
        item.warn(format!(
            "gives a substep of {substep} s, above the {most} s {}; {count} would do",
            limit.reason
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

fn check_scale(seconds: f64, item: &Item) {
    if !(1.0 / LARGEST..=LARGEST).contains(&seconds) {
        item.fault(format!(
            "would be {} s, which is beyond any physical scale; are all values in SI units?",
            short(seconds)
        ));
    }
}

fn choose_intervals(case: &mut Case, [series, snapshots, average]: [Choice; 3]) {
    let time = &case.time;
    let share = |parts: f64| time.steps_in(time.end() / parts) as f64 * time.step;
    if time.end() > LARGEST {
        series.item.fault("cannot be chosen for a run so far beyond any physical length");
    }
    let output = &mut case.output;
    output.series_interval =
        series.settle("s", share(ROWS), "about 200 rows a run, and at least a step");
    output.snapshot_interval =
        snapshots.settle("s", share(SNAPSHOTS), "about 20 snapshots a run, and at least a step");
    let half = 0.5 * time.end();
    let averages = output.riverbed || !case.profiles.is_empty();
    output.average_from = if averages {
        average.settle("s", half, "half the run")
    } else {
        average.fixed().unwrap_or(half)
    };
    if averages && output.average_from > time.end() {
        average.item.warn(format!(
            "is after the end of the run at {} s, so nothing is averaged",
            short(time.end())
        ));
    }
}

/// One bin a cell; without cells, one to the largest diameter.
fn choose_bins(case: &mut Case, list: &Item) {
    let width = case.domain.cell_size.unwrap_or(case.largest_diameter());
    let reason =
        if case.domain.cell_size.is_some() { "one a cell" } else { "one to the largest diameter" };
    for (profile, item) in
        case.profiles.iter_mut().zip(list.items()).filter(|(profile, _)| profile.bins == 0)
    {
        let length = profile.region.size()[profile.axis.index()];
        profile.bins = ((length / width).round() as usize).clamp(1, MOST_BINS as usize);
        item.get("bins").note(&profile.bins.to_string(), reason);
    }
}

fn whole(count: f64, most: i64, item: &Item) -> u64 {
    if count.is_nan() || count > most as f64 {
        item.fault(format!(
            "calls for a count of {}, but at most {most} is possible; are all values in SI units?",
            short(count)
        ));
        return most as u64;
    }
    count as u64
}

/// Rounds up, but not for the round-off in a ratio of decimals.
fn round_up(ratio: f64) -> f64 {
    (ratio * (1.0 - 1e-12)).ceil()
}

/// Keeps three significant digits, so that the log shows the very value that is used.
fn round_down(value: f64) -> f64 {
    let digits = format!("{value:.12e}");
    let cut = digits
        .split_once('e')
        .and_then(|(mantissa, exponent)| format!("{}e{exponent}", mantissa.get(..4)?).parse().ok());
    cut.unwrap_or(value)
}
