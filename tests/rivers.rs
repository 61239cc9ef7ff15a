//! Slopes, held flows, waves, walls in turbulence, and the closures for what the cells miss.

use std::f64::consts::{PI, TAU};

use crate::support::{Case, assert_close, assert_same_state, mean, repository};

const CHANNEL: &str = "
    domain = { size = [0.024, 0.012, 0.012], cell_size = 0.001 }
    boundary = { x = 'periodic', y = 'periodic', z_max = 'slip' }
    fluid = { density = 1000, viscosity = 1e-3, mean_velocity = [0.6, 0, 0] }
    time.end = 0.03
";

const SAND: &str = "
    [[particles]]
    density = 2650
    diameter = { distribution = 'sieve', sizes = [1e-4, 2e-4, 4e-4], passing = [0, 0.5, 1] }
    shape = { kind = 'sand' }
    count = 60
    name = 'sand'

    [[solids]]
    shape = 'cylinder'
    start = [0.012, 0.005, -1]
    end = [0.012, 0.005, 1]
    radius = 0.002
    roughness = 2e-4
";

fn film() -> Case {
    Case::from_file(repository().join("configs/validation/film.toml"))
}

fn late(values: &[f64]) -> f64 {
    mean(&values[values.len() / 2..])
}

#[test]
fn a_film_on_a_slope_has_nusselts_speed() {
    let speed = *film().run().series("fluid_velocity_x").last().unwrap();
    assert_close("the mean speed", speed, 9.81 * 0.01 * 0.01 * 0.01 / (3.0 * 1e-4), 0.01);
}

#[test]
fn a_wall_that_lets_the_fluid_slip_does_not_brake_it() {
    let face = film().set("boundary.z_min", "{ type = 'wall', fluid_slip = true }");
    let slab = "{ shape = 'box', min = [-1, -1, -1], max = [1, 1, 0.0012], fluid_slip = true }";
    for case in [face, film().set("solids.0", slab)] {
        let run = case.set("time.end", 0.1).run();
        let [speed, time] = ["fluid_velocity_x", "time"].map(|c| *run.series(c).last().unwrap());
        assert_close("the speed", speed, 9.81 * 0.01 * time, 0.01);
    }
}

#[test]
fn tilted_gravity_is_warned_of_as_a_slope() {
    let tilted = film().set("domain.slope", 0).set("domain.gravity", "[0.0981, 0, -9.81]");
    assert!(tilted.set("time.steps", 1).run().log.contains("set `domain.slope` = 0.01"));
}

#[test]
fn a_wave_has_the_layer_of_stokes() {
    let run = (film().set("domain.slope", 0).set("domain.cell_size", 0.00025))
        .set("fluid.wave", "{ velocity = [0.01, 0, 0], period = 0.1 }")
        .set("time.end", 0.8)
        .set("output.average_from", 100)
        .run();
    let (phase, layer) = (TAU * run.last().time / 0.1, (1e-4 * 0.1 / PI).sqrt());
    let [heights, speeds] =
        ["position", "fluid_velocity_x"].map(|column| run.column("profiles/depth.csv", column));
    for (height, speed) in heights.iter().zip(speeds) {
        let exact = phase.sin() - (-height / layer).exp() * (phase - height / layer).sin();
        assert!((speed / 0.01 - exact).abs() < 0.01, "{speed} m/s at {height} m");
    }
}

/// Dean (1978): C_f = 0.073·Re^−¼ between plates. This is half of such a channel, with fewer
/// cells than the 20 that `scripts/validate wall-friction` holds to 8%.
#[test]
fn a_held_channel_keeps_its_flow_and_has_the_friction_of_dean() {
    let run = Case::new(CHANNEL).set("time.end", 1.5).run();
    let speeds = run.series("fluid_velocity_x");
    assert!(speeds.iter().all(|speed| (speed / 0.6 - 1.0).abs() < 0.005), "{speeds:?}");
    let friction = (late(&run.series("driving_force_x")) * 0.012 / 1000.0).sqrt();
    assert_close("u*", friction, 0.6 * (0.5 * 0.073 * 14_400_f64.powf(-0.25)).sqrt(), 0.15);
}

#[test]
fn a_sandy_channel_keeps_its_bits_on_any_layout_output_and_resume() {
    let case = Case::new(format!("{CHANNEL}{SAND}")).set("time.end", 0.01);
    let case = case.set("model.bed_surface", true).set("output.riverbed", true);
    let whole = case.run();
    let model = &whole.case()["model"];
    assert!(["wall_model", "dispersion"].iter().all(|key| model[key].as_bool().unwrap()));
    assert_eq!(model["history"].as_str(), Some("mei-adrian"));
    let other = case.ranks(2).blocks([3, 2, 4]).set("output.series_interval", 0.004);
    assert_same_state(&whole, &other.run());
    let first = case.set("time.end", 0.0047).blocks([2, 1, 3]).run();
    assert_same_state(&whole, &case.resume(&first).run());

    let last = |column: &str| *whole.series(column).last().unwrap();
    let classes = last("sand_class0_bed_load_flux") + last("sand_class1_bed_load_flux");
    assert_close("the classes' flux", classes, last("bed_load_flux"), 1e-9);
}

#[test]
fn an_inflow_brings_its_eddies_on_any_layout() {
    let case = Case::new(CHANNEL).set("fluid.mean_velocity", "auto");
    let case = (case.set("boundary.x_max", "outflow"))
        .set("boundary.x_min", "{ type = 'inflow', velocity = [0.6, 0, 0], eddies = 0.1 }")
        .set("probes.0", "{ name = 'near', position = [0.003, 0.006, 0.006] }")
        .set("time.end", 0.1);
    let run = case.run();
    let squares: Vec<_> =
        run.column("probes/near.csv", "velocity_y").iter().map(|v| v * v).collect();
    let share = late(&squares).sqrt() / 0.6;
    assert!((0.02..0.15).contains(&share), "{share}");
    assert_same_state(&run, &case.blocks([2, 3, 2]).run());
}

/// The exact solution has 0.4585 of the terminal speed at νt/a² = 1, and 0.78 without the history.
#[test]
fn a_released_sphere_is_slowed_by_its_history() {
    let run = Case::new(
        "domain = { size = [0.0096, 0.0096, 0.0096], cell_size = 8e-4, gravity = [0, 0, -0.1] }
        fluid = { density = 1000, viscosity = 1e-3 }
        time = { step = 2.5e-5, steps = 100 }
        particles = [{ density = 2500, diameter = 1e-4, positions = [[0.005, 0.005, 0.005]] }]",
    )
    .run();
    let terminal = 1500.0 * 0.1 * 1e-8 / 18e-3;
    assert_close("the speed", -run.last().particles[0].velocity[2], 0.4585 * terminal, 0.02);
}
