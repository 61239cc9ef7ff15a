//! Upper limits on the contact duration and the substep.

use std::f64::consts::PI;

use case::schema::{Case, ContactLaw, Equations};
use case::short;

use super::{Limit, least_over_grains, limit};
use crate::estimates::{Demand, Expectation, Grain, IMPACT_OVERLAP, Pressed, finest_fixed};

/// Travel in a substep, in diameters.
const TRAVEL: f64 = 0.02;
pub(crate) const SUBSTEPS_IN_LINEAR_CONTACT: f64 = 15.0;
/// With `time.multirate`. A collision that lasts a whole number of substeps ends at the phase at
/// which it began, and so has its restitution within 1% with the first. The second leaves some of the
/// stability to rolling springs and to films that are stiff in shear.
const FEWER_IN_LINEAR_CONTACT: [f64; 2] = [8.0, 12.0];
/// No film is stiff in shear if a grain takes so many contacts to respond.
const CONTACTS_IN_SLOW_RESPONSE: f64 = 125.0;
const SUBSTEPS_IN_HERTZ_CONTACT: f64 = 20.0;
/// A contact that is only pressed has no rebound to get right, and need only be stable.
const SUBSTEPS_IN_PRESSED_CONTACT: f64 = 12.0;
/// Inertia over mass, up to which those counts also resolve a grain's spin: a neutral grain's.
const USUAL_INERTIA: f64 = 1.5;
const SUBSTEPS_IN_RESPONSE_TIME: f64 = 10.0;

/// For the linear law, whose undamped overlap is V·T/π and whose stiffness is m*·π²/T².
pub(crate) fn on_duration(case: &Case, expected: &Expectation) -> Vec<Limit> {
    let (speed, finest_fixed) = (expected.impact_speed, finest_fixed(case));
    let impact = |grain: Grain| {
        IMPACT_OVERLAP * PI * (grain.diameter * grain.fineness).min(finest_fixed) / speed.value
    };
    let in_impact = limit(
        least_over_grains(expected, impact),
        format!("an overlap of 5% in an impact at {} m/s ({})", short(speed.value), speed.cause),
    );
    let duration = |contact: &Pressed| {
        let (inertia, depth) = (
            contact.grain.inertia(case),
            contact.overlap * contact.diameter * contact.grain.fineness,
        );
        match contact.demand {
            Demand::Force(force) => PI * (0.5 * inertia * depth / force.abs()).sqrt(),
            Demand::Energy(energy) => PI * depth * (inertia / energy).sqrt(),
        }
    };
    let under_loads = expected.loads.iter().filter_map(|load| {
        let worst = load.contacts.iter().min_by(|a, b| duration(a).total_cmp(&duration(b)))?;
        let percent = short(100.0 * worst.overlap);
        limit(duration(worst), format!("an overlap of {percent}% under {}", load.cause))
    });
    in_impact.into_iter().chain(under_loads).collect()
}

/// Hertz's contacts stiffen under a load, and may then ring faster than any collision.
fn on_pressed_contacts(case: &Case, expected: &Expectation, count: f64) -> Option<Limit> {
    let in_use = case.materials_in_use();
    let durations = expected.loads.iter().map(|load| {
        let indentations = load.contacts.iter().flat_map(|contact| {
            in_use.iter().filter_map(|&index| contact.indentation(case, &case.materials[index]))
        });
        (indentations.map(|at| at.duration).fold(f64::INFINITY, f64::min), &load.cause)
    });
    let (duration, cause) = durations.min_by(|a, b| a.0.total_cmp(&b.0))?;
    limit(
        duration / count,
        format!("{count} substeps in a contact of {} s under {cause}", short(duration)),
    )
}

/// Added mass stiffens a contact and does not slow a spin, so friction rocks a light grain faster.
fn rocking_factor(case: &Case, expected: &Expectation) -> f64 {
    let rocking = |inertia: f64| 1.0 + 2.5 * inertia;
    let ratios = expected.grains.iter().map(|grain| grain.inertia(case) / grain.mass(case));
    (rocking(ratios.fold(USUAL_INERTIA, f64::max)) / rocking(USUAL_INERTIA)).sqrt()
}

/// The duration of the shortest collision, if any particle moves.
pub(crate) fn shortest_contact(case: &Case, expected: &Expectation) -> Option<f64> {
    let durations = case.materials_in_use().into_iter().map(|index| {
        let material = &case.materials[index];
        let hertz = |grain: Grain| {
            grain
                .hertz_duration(case, material, expected.impact_speed.value)
                .unwrap_or(f64::INFINITY)
        };
        material.duration.unwrap_or_else(|| least_over_grains(expected, hertz))
    });
    durations.reduce(f64::min).filter(|_| expected.moves)
}

/// `is_whole` tells whether every collision will last a whole number of substeps.
pub(crate) fn on_substep(case: &Case, expected: &Expectation, is_whole: bool) -> Vec<Limit> {
    let Some(duration) = shortest_contact(case, expected) else { return Vec::new() };
    // A strong dashpot needs more of them to return its restitution within 1%.
    let restitutions =
        case.materials_in_use().into_iter().map(|material| case.materials[material].restitution);
    let damping = -libm::log(restitutions.fold(1.0, f64::min).max(0.05));
    let lubricant = case.lubricant();
    let response = lubricant.map_or(f64::INFINITY, |fluid| {
        // A parcel's films are those of a sphere of its size.
        least_over_grains(expected, |grain| {
            Grain { parcel: 1.0, diameter: grain.diameter * grain.fineness, ..grain }
                .response_time(case, fluid)
        })
    });
    let rolls = case.materials.iter().any(|material| material.rolling_friction > 0.0);
    let needs_more =
        !is_whole || rolls || case.has_clumps() || response < CONTACTS_IN_SLOW_RESPONSE * duration;
    let least = match case.time.multirate && case.model.equations == Equations::Vans {
        true => FEWER_IN_LINEAR_CONTACT[usize::from(needs_more)],
        false => SUBSTEPS_IN_LINEAR_CONTACT,
    };
    let in_contact = match case.contact.law {
        ContactLaw::Linear => {
            let when_few = (50.0 * damping).min(SUBSTEPS_IN_LINEAR_CONTACT);
            least.max(when_few.max(32.0 * damping).ceil())
        }
        ContactLaw::Hertz => SUBSTEPS_IN_HERTZ_CONTACT.max((50.0 * damping).ceil()),
    };
    let rocking = rocking_factor(case, expected) * case.ringing_factor();
    let in_contact = (in_contact * rocking).round();
    let speed = expected.impact_speed;
    let limits = [
        limit(
            duration / in_contact,
            format!("{in_contact} substeps in a contact of {} s", short(duration)),
        ),
        on_pressed_contacts(case, expected, (SUBSTEPS_IN_PRESSED_CONTACT * rocking).round()),
        limit(
            least_over_grains(expected, |grain| {
                TRAVEL * grain.diameter * grain.fineness / speed.value
            }),
            format!("a travel of 2% of a diameter at {} m/s ({})", short(speed.value), speed.cause),
        ),
        limit(
            response / SUBSTEPS_IN_RESPONSE_TIME,
            format!("lubrication: a tenth of a grain's response time of {} s", short(response)),
        ),
    ];
    limits.into_iter().flatten().collect()
}

/// The duration of every collision, if `time.multirate` may fit the substeps to it.
pub(crate) fn common_duration(case: &Case, expected: &Expectation) -> Option<f64> {
    let mut durations =
        case.materials_in_use().into_iter().map(|index| case.materials[index].duration);
    let first = durations.next()??;
    let may_fit = expected.moves && case.time.multirate && case.model.equations == Equations::Vans;
    (may_fit && durations.all(|other| other == Some(first))).then_some(first)
}
