//! Small versions of the cases in `configs/`, each held to a figure from outside this program.
//! A bound is that of `docs/validation*.md`, or the source's own scatter. `--nocapture` shows the
//! measured values.
//!
//! `sphere-wall` is held to the paper's case B0 in [`crate::paper`]. These figures are not held, and
//! for a case without another [`crate::configs`] only checks that it runs:
//!
//! | case | why not |
//! | --- | --- |
//! | `riverbed`, `riverbed-small`, `validation/flume` | The laws of bed load need a turbulent flow. In a small patch the stress on the bed dies away. `scripts/validate riverbed wide-cells` holds whole flumes to them. |
//! | `lock-release`, `validation/suspension`, `validation/held-pipe` | They take minutes. `scripts/validate` holds them, and [`crate::rivers`] a channel and the film. |
//! | `fluidized-bed-gas`, once it bubbles | Van Wachem's heights are those of the whole bed. A narrow piece rises as a slug and strikes the floor, so the air does not carry its whole weight either. `scripts/validate gas-bed` holds the whole bed to them. |
//! | `fluidized-bed-liquid`, its expansion | The column is too narrow for Richardson and Zaki's law, and the bed expands too far. |
//! | `hopper`, Beverloo's exponent | It takes several outlets, and a silo much wider than the widest. |
//! | `stirred-tank`, `screw-feeder`, `validation/towing-tank`, `validation/drum` | They take minutes. `scripts/validate` holds them. |
//! | `slurry-pipe` | Laws of pipe friction are for a developed flow, and the pipe is eight diameters long. |
//! | `pier-scour` | Laws of scour give the final depth, and the case shows only where the hole begins. |
//! | `dam-break`, `sheet-flow`, `settling-cloud`, `spouted-bed`, `validation/bowl`, `validation/heap` | They follow no experiment or solution. |

use std::f64::consts::PI;
use std::ops::{Range, RangeInclusive};

use crate::support::{Run, assert_close, example, length, mean, sphere_volume};

const GRAVITY: f64 = 9.81;
const WATER_DENSITY: f64 = 1000.0;
const WATER_VISCOSITY: f64 = 1e-3;
const GLASS_DENSITY: f64 = 2500.0;

/// Holds `measured` to `expected`, within the share `tolerance` of it.
#[track_caller]
fn hold(what: &str, measured: f64, expected: f64, tolerance: f64) {
    println!("{what}: {measured:.4e} against {expected:.4e}");
    assert_close(what, measured, expected, tolerance);
}

#[track_caller]
fn hold_within(what: &str, measured: f64, range: RangeInclusive<f64>) {
    println!("{what}: {measured:.4} against {range:.4?}");
    assert!(range.contains(&measured), "{what} is {measured}, outside {range:?}");
}

/// The mean of a column from the time `start` on.
fn mean_from(start: f64, run: &Run, table: &str, heading: &str) -> f64 {
    let first = run.column(table, "time").partition_point(|&time| time < start);
    mean(&run.column(table, heading)[first..])
}

/// The slope of the least-squares line.
fn slope(x: &[f64], y: &[f64]) -> f64 {
    let middle = mean(x);
    let moment = |values: &[f64]| x.iter().zip(values).map(|(x, v)| (x - middle) * v).sum::<f64>();
    moment(y) / moment(x)
}

/// The weight in water of the glass beads above a level, given in slabs of the profile `height`.
fn weight_above(slabs: f64, run: &Run) -> f64 {
    let fractions = run.column("profiles/height.csv", "solid_fraction");
    let above =
        |(slab, fraction): (u32, &f64)| fraction * (f64::from(slab) + 1.0 - slabs).clamp(0.0, 1.0);
    let share = (0..).zip(&fractions).map(above).sum::<f64>() / fractions.iter().sum::<f64>();
    share * run.last().particle_volume() * (GLASS_DENSITY - WATER_DENSITY) * GRAVITY
}

#[test]
fn hindered_settling_has_the_slip_of_the_papers_case_a0() {
    let run = (example("hindered-settling").set("domain.size", "[0.0028, 0.0028, 0.0028]"))
        .set("time.end", 0.051)
        .set("time.substeps", 10)
        .run();
    let late = |heading| mean_from(0.034, &run, "series.csv", heading);
    let slip = (late("fluid_velocity_z") - late("particle_velocity_z")) / 0.048;
    hold_within("the slip over 0.048 m/s", slip, 0.288 - 0.012..=0.288 + 0.012);
}

/// For the paper's beads, from the lone bead's speed that Baldock and others (2004) measured.
fn richardson_zaki(fraction: f64) -> f64 {
    0.048 * (1.0 - fraction).powf(3.36)
}

#[test]
fn the_front_in_the_settling_column_falls_at_the_speed_of_richardson_and_zaki() {
    let [width, height] = [0.0028, 0.0168];
    let fraction = 0.2;
    let end = (example("settling-column")
        .set("domain.size", format!("{:?}", [width, width, height])))
    .set("time.end", 0.16)
    .run()
    .last();
    // The front is where the highest quarter of the beads would end at the first solid fraction.
    let mut levels: Vec<f64> = end.particles.iter().map(|bead| bead.position[2]).collect();
    levels.sort_by(|a, b| b.total_cmp(a));
    let quarter = levels.len() / 4;
    let depth = quarter as f64 * sphere_volume(3.5e-4) / (fraction * width * width);
    let speed = (height - levels[quarter] - depth) / end.time;
    hold("the front's speed", speed, richardson_zaki(fraction), 0.12);
}

#[test]
fn the_periodic_box_settles_at_the_speed_of_richardson_and_zaki() {
    let run = example("validation/box").set("time.end", 0.06).run();
    let late = |heading| mean_from(0.04, &run, "series.csv", heading);
    // Against a vessel, in which the two fluxes cancel, the beads have 1 − φ of the slip.
    let speed = 0.7 * (late("fluid_velocity_z") - late("particle_velocity_z"));
    hold("the settling speed", speed, richardson_zaki(0.3), 0.15);
}

#[test]
fn the_liquid_bed_floats_on_its_buoyant_weight() {
    let width = 0.008;
    let steady = 0.4;
    let run = (example("fluidized-bed-liquid").set("domain.size", "[0.008, 0.008, 0.032]"))
        .set("particles.0.region.max", "[0.008, 0.008, 0.01]")
        .set("probes.0.position", "[0.004, 0.004, 0.001]")
        .set("probes.1.position", "[0.004, 0.004, 0.029]")
        .set("time.end", 0.7)
        .set("output.average_from", steady)
        .run();
    let [bottom, top] = ["probes/bottom.csv", "probes/top.csv"]
        .map(|probe| mean_from(steady, &run, probe, "pressure"));
    let weight = weight_above(0.5, &run) / (width * width);
    hold("the pressure drop", bottom - top, weight, 0.03);
}

#[test]
fn the_round_column_floats_on_its_buoyant_weight() {
    let run = (example("validation/round-column").set("domain.size.2", 0.024))
        .set("particles.0.region.max.2", 0.01)
        .set("time.end", 0.25)
        .set("output.average_from", 0.15)
        .run();
    let pressure = run.column("profiles/height.csv", "pressure");
    let drop = mean(&pressure[..2]) - pressure[pressure.len() - 1];
    let weight = weight_above(1.0, &run) / (PI * 0.01 * 0.01);
    hold("the pressure drop", drop, weight, 0.03);
}

/// Holds the pressure gradient in some slabs of the profile `height` to Ergun's, at the solid
/// fraction that they have.
#[track_caller]
fn hold_to_ergun(run: &Run, slabs: Range<usize>, tolerance: f64) {
    let case = run.case();
    let [density, viscosity, diameter, speed] = [
        &case["fluid"]["density"],
        &case["fluid"]["viscosity"],
        &case["particles"][0]["diameter"],
        &case["boundary"]["z_min"]["velocity"][2],
    ]
    .map(|value| value.as_float().unwrap());
    let [level, pressure, fraction] = ["position", "pressure", "solid_fraction"]
        .map(|heading| run.column("profiles/height.csv", heading)[slabs.clone()].to_vec());
    let solid = mean(&fraction);
    let viscous = 150.0 * viscosity * solid / diameter;
    let inertial = 1.75 * density * speed;
    let ergun = (viscous + inertial) * solid * speed / (diameter * (1.0 - solid).powi(3));
    hold("the pressure gradient", -slope(&level, &pressure), ergun, tolerance);
}

#[test]
fn the_fixed_bed_has_the_pressure_gradient_of_ergun() {
    // At these Reynolds numbers, 10 and 100, first the viscous term leads and then the inertial.
    for speed in [0.01, 0.1] {
        let run = (example("validation/fixed-bed").set("domain.size.2", 0.032))
            .set("particles.0.region.max.2", 0.024)
            .set("boundary.z_min.velocity.2", speed)
            .set("profiles.0", "{ name = 'height', axis = 'z' }")
            .set("time.steps", 200)
            .run();
        hold_to_ergun(&run, 2..10, 0.12);
    }
}

/// A periodic piece of the bed, with the drag law for packed beds.
#[test]
fn the_gas_bed_has_the_pressure_gradient_of_ergun_before_it_lifts() {
    let run = (example("fluidized-bed-gas").set("domain.size", "[0.008, 0.008, 0.03]"))
        .set("boundary.x", "periodic")
        .set("boundary.y", "periodic")
        .set("boundary.z_min.velocity.2", 0.3)
        .set("model.drag", "gidaspow")
        .set("particles.0.count", 400)
        .set("particles.0.region.max", "[0.008, 0.008, 0.024]")
        .set("probes.0.position", "[0.004, 0.004, 0.001]")
        .set("time.end", 0.1)
        .set("output.average_from", 0.08)
        .run();
    // The bed is over nine cells deep, and the stencil blurs two at either end.
    hold_to_ergun(&run, 2..7, 0.05);
}

/// Beverloo, Leniger and van de Velde (1961): W = 0.58·ρ_b·√g·(D − k·d)^(5/2), whatever the level.
/// Their k is 1.4, and lies between 1 and 2 for most grains.
#[test]
fn the_hopper_drains_steadily_at_the_rate_of_beverloo() {
    let [diameter, outlet] = [0.004, 0.032];
    let run = (example("hopper").set("domain.size.2", 0.096).set("solids.0.radius", 0.03))
        .set("time.end", 0.5)
        .run();
    let [time, removed] = ["time", "removed"].map(|heading| run.series(heading));
    let rate = |start: f64, end: f64| {
        let rows = time.partition_point(|&t| t < start)..time.partition_point(|&t| t <= end);
        slope(&time[rows.clone()], &removed[rows])
    };
    // In beads a second, from a packing that fills 0.58 of the silo.
    let beads_per_volume = 0.58 / sphere_volume(diameter);
    let beverloo =
        |k: f64| 0.58 * beads_per_volume * GRAVITY.sqrt() * (outlet - k * diameter).powf(2.5);
    hold_within("the rate", rate(0.2, 0.5), beverloo(2.0)..=beverloo(1.0));
    hold("the late rate", rate(0.35, 0.5), rate(0.2, 0.35), 0.1);
}

#[test]
fn the_pipe_carries_the_flow_of_hagen_and_poiseuille() {
    let end =
        example("validation/pipe").set("domain.size.0", 0.002).set("time.end", 15).run().last();
    // Two layers of cells, each of a square millimetre.
    let flow = end.field("velocity").iter().step_by(3).sum::<f64>() / 2.0 * 1e-6;
    hold("the flow rate", flow, PI * 4.0 * 0.01_f64.powi(4) / (8.0 * 0.01), 0.01);
}

#[test]
fn the_cylinder_has_the_drag_of_schaefer_and_turek() {
    let run = example("validation/cylinder").set("domain.size.0", 0.8).set("time.end", 10).run();
    let force = mean_from(8.0, &run, "series.csv", "cylinder_fluid_force_x");
    hold("the drag coefficient", force / (0.5 * 0.2 * 0.2 * 0.1 * 0.005), 5.58, 0.02);
}

#[test]
fn the_lone_grain_reaches_the_speed_of_stokes() {
    let end = example("validation/lone-grain").run().last();
    let stokes = (GLASS_DENSITY - WATER_DENSITY) * 0.1 * 1e-4 * 1e-4 / (18.0 * WATER_VISCOSITY);
    hold("the settling speed", -end.particles[0].velocity[2], stokes, 0.01);
}

#[test]
fn the_impact_gives_the_spins_of_kharaz_gorham_and_salman() {
    for (degrees, spin) in [(21.3_f64, 578.0), (31.2, 613.0), (50.3, 453.0)] {
        let (along, down) = degrees.to_radians().sin_cos();
        let velocity = format!("{:?}", [3.9 * along, 0.0, -3.9 * down]);
        let end = example("validation/impact").set("particles.0.velocity", velocity).run().last();
        hold(&format!("the spin after {degrees}°"), end.particles[0].spin[1], spin, 0.1);
    }
}

/// Friction has no moment about the point of contact, so whatever its law, a ball that has come to
/// roll has 5/7 of the velocity that it would have had without it.
#[test]
fn the_ball_on_the_slab_rolls_at_five_sevenths_of_a_sliding_ones_speed() {
    let end = example("validation/slab").run().last();
    let sliding = [0.15 + 1.0 * end.time, 0.05 + 0.6 * end.time, 0.0];
    hold("the speed", length(end.particles[0].velocity), 5.0 / 7.0 * length(sliding), 0.01);
}
