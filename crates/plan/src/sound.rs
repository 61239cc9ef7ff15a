//! The lattice's sound in `vans`: how it is damped, and how fast it should be.
//!
//! Real water is as good as incompressible. The lattice comes the nearer to that, the more updates
//! it takes in a step.

use case::schema::{Case, norm};
use case::short;

use crate::choice::round_up;
use crate::estimates::{Expectation, GAS, Grain};
use crate::limits::{self, Limit, least, limit};

/// U/c, for the speed c of slow sound.
const MACH: f64 = 0.25;
/// ΔP/(ρ·c²), and that with `time.multirate` in a gas, whose own is of this size.
const COMPRESSION: [f64; 2] = [0.01, 0.03];
/// The time in which pressure seeps through a bed, over that in which the flow changes.
const SEEPAGE: f64 = 0.01;
/// The time in which sound crosses the domain, over that in which an inflow changes.
const SURGE: f64 = 0.5;
/// A suspension that adds less than this share to the fluid's weight cannot make a vessel ring.
const LEAST_LOADING: f64 = 0.05;

// Nanoseconds on one core, roughly. Only their ratios matter.
const PER_CELL_UPDATE: f64 = 20.0;
const PER_COUPLED_PARTICLE: f64 = 450.0;
const PER_PARTICLE_SUBSTEP: f64 = 50.0;

/// The store of mass in each cell that damps sound. The particles' forces answer the pressure one
/// step late, which without it would feed waves of about that period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SoundDamping {
    /// The share of a cell's excess density that seeps into the store in one update.
    pub rate: f64,
    /// The store's capacity over the cell's. Slow sound travels at c_s/√(1 + capacity).
    pub capacity: f64,
}

impl SoundDamping {
    /// `None` where none is needed.
    pub(crate) fn of(case: &Case, expected: &Expectation, updates: f64) -> Option<Self> {
        if !case.is_vans() {
            return None;
        }
        // An odd number of updates makes the lattice follow the particles late, which feeds it too.
        let is_late = updates > 1.0 && updates % 2.0 == 1.0;
        let least_density = if is_late { 1.5 } else { 0.9 } * case.lattice_density();
        let is_light = |grain: &Grain| grain.inertial_density(case) < least_density;
        // The store relaxes in about a third of a step. Light particles, which the pressure throws
        // about, need a larger one.
        if case.particles.is_empty() {
            None
        } else if expected.grains.iter().any(is_light) {
            Some(Self {
                rate: (8.0 / updates).min(0.8),
                capacity: (2.0 * updates).clamp(6.0, 24.0),
            })
        } else {
            let capacity = (0.25 * updates).clamp(0.5, 2.0);
            Some(Self { rate: ((capacity + 0.3) / updates).min(0.1), capacity })
        }
    }
}

/// The updates in a step of `case.time.step`, and the limit that calls for them. `substep` is the
/// longest that the particles can take, if any moves.
pub(crate) fn updates(
    case: &Case,
    expected: &Expectation,
    substep: Option<f64>,
) -> Option<(f64, Limit)> {
    let (mut count, mut found) = (1.0, None);
    // More updates get a larger store, which slows the sound again; a few rounds settle that.
    for _ in 0..6 {
        let mut all = limits::on_update(case, expected);
        let needed = least(&all)?.value;
        if let Some(damping) = SoundDamping::of(case, expected, count) {
            let affordable = affordable_update(case, expected, substep).min(0.25 * needed);
            all.extend(wishes(case, expected, damping, affordable));
        }
        let limit = least(&all)?.clone();
        count = round_up(case.time.step / (limits::SLACK * limit.value)).max(count);
        // An odd number makes the lattice follow the particles half a step late.
        if expected.moves {
            count += count % 2.0;
        }
        found = Some(limit);
    }
    Some((count, found?))
}

/// The update at which the lattice costs as much as the particles do.
fn affordable_update(case: &Case, expected: &Expectation, substep: Option<f64>) -> f64 {
    let cells: f64 = case.cells().iter().map(|&cells| cells as f64).product();
    let per_second = PER_COUPLED_PARTICLE / case.time.step
        + substep.map_or(0.0, |substep| PER_PARTICLE_SUBSTEP / substep);
    cells * PER_CELL_UPDATE / (expected.particles * per_second)
}

/// Updates for a sound that is fast beside the flow. Those that may ask for very many are held to
/// the `affordable` one; the run itself warns if that was too long.
fn wishes(
    case: &Case,
    expected: &Expectation,
    damping: SoundDamping,
    affordable: f64,
) -> Vec<Limit> {
    let (Some(fluid), Some(cell)) = (&case.fluid, case.domain.cell_size) else { return Vec::new() };
    let update_for =
        |sound_squared: f64| cell / (3.0 * (1.0 + damping.capacity) * sound_squared).sqrt();
    let held = |update: f64, cause: String| match update < affordable {
        true => limit(affordable, format!("cost, short of the {} s for {cause}", short(update))),
        false => limit(update, cause),
    };
    let speed = expected.fluid_speed.value;
    let mach = limit(
        update_for((speed / MACH).powi(2)),
        format!("the Mach number: slow sound at four times {} m/s", short(speed)),
    );
    let is_gas = expected.grains.iter().all(|grain| grain.density > GAS * fluid.density);
    let share = COMPRESSION[usize::from(case.time.multirate && expected.moves && is_gas)];
    let compression = limit(
        update_for(expected.pressure / (share * case.lattice_density())),
        format!(
            "pressure: {} Pa compress the lattice fluid by {}%",
            short(expected.pressure),
            100.0 * share
        ),
    );

    let mut change = expected.inflow_change;
    if !expected.moves {
        change = change.min(cell / expected.fluid_speed.value);
    }
    let seepage = held(
        update_for(expected.seepage / (SEEPAGE * change)),
        format!("seepage: pressure passes the bed in 1% of {} s", short(change)),
    );

    let longest = (0..3).filter(|&axis| !case.periodic()[axis]).map(|axis| case.domain.size[axis]);
    let crossing = SURGE * expected.inflow_change;
    let surge = held(
        update_for((longest.fold(0.0, f64::max) / crossing).powi(2)),
        format!("a changing inflow: sound crosses the domain in {} s", short(crossing)),
    );

    let gravity = norm(case.domain.gravity);
    let height =
        (0..3).map(|a| case.domain.size[a] * case.domain.gravity[a].abs()).sum::<f64>() / gravity;
    let loading = expected.suspended_weight / (fluid.density * gravity * height);
    let start_up = |grain: &Grain| {
        let response = grain.response_time(case, fluid);
        (0.25 * response).max(0.02 * grain.diameter / grain.terminal_speed(fluid, gravity))
    };
    let crossing = expected.grains.iter().map(start_up).fold(f64::INFINITY, f64::min);
    let ringing = held(
        update_for((1.0 + loading) * (height / crossing).powi(2)),
        format!("ringing: sound crosses the closed vessel in {} s", short(crossing)),
    );
    [mach, compression, seepage, surge, ringing.filter(|_| loading > LEAST_LOADING)]
        .into_iter()
        .flatten()
        .collect()
}
