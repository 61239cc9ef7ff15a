//! The shortcuts of `time.multirate`, parcels, and packings that can be stopped.

use std::time::{Duration, Instant};

use rustix::process::{Signal, kill_process};

use crate::support::{Case, Run, assert_close, assert_same_state, mean, sphere, sphere_volume};

const BED: &str = "
    domain.size = [0.008, 0.008, 0.016]
    boundary = { x = 'periodic', y = 'periodic', z_min = 'outflow' }
    time.end = 0.06
    contact = { friction = 0.5, restitution = 0.7, rolling_friction = 0.05 }
    solids = [{ name = 'floor', shape = 'box', min = [-1, -1, -1], max = [1, 1, 0.001] }]

    [[particles]]
    density = 2500
    diameter = 0.001
    count = 350
    region = { min = [0, 0, 0.001], max = [0.008, 0.008, 0.007] }
    packing = 'settled'
";

const COLUMN: &str = "
    domain = { size = [0.0016, 0.0016, 0.0096], cell_size = 0.0008 }
    boundary = { x = 'periodic', y = 'periodic' }
    fluid = { density = 900, viscosity = 0.039 }
    time.end = 8
    particles = [{ density = 1100, diameter = 4e-4, fraction = 0.3 }]
";

fn last(run: &Run, column: &str) -> f64 {
    *run.series(column).last().unwrap()
}

#[test]
fn a_resting_bed_bears_its_weight() {
    let run = Case::new(BED).run();
    assert!(last(&run, "resting") > 340.0, "{} rest", last(&run, "resting"));
    let load = run.series("floor_particle_force_z");
    let weight = 350.0 * 2500.0 * sphere_volume(0.001) * 9.81;
    assert_close("the load on the floor", mean(&load[load.len() / 2..]), -weight, 0.01);
}

/// A bead lands when the bed has long been at rest.
fn struck_bed() -> Case {
    let bead = sphere(0.0015, 7800.0, [0.004, 0.004, 0.015], [0.05, 0.0, 0.0]);
    Case::new(format!("{BED}{bead}")).set("output.series_interval", 0.001)
}

#[test]
fn a_blow_wakes_a_bed_as_if_it_had_never_rested() {
    let [rested, awake] = [true, false].map(|rest| struck_bed().set("time.rest", rest).run());
    let resting = rested.series("resting");
    assert!(resting[30] > 300.0 && resting[55] < 200.0, "{resting:?}");
    let [ours, theirs] = [&rested, &awake].map(|run| run.last().particles[350].position[2]);
    assert!(
        (ours - theirs).abs() < 3e-4,
        "the bead ends at {ours} m, and without rest at {theirs} m"
    );
}

#[test]
fn resting_keeps_the_bits_on_any_layout_and_across_a_resume() {
    let case = struck_bed();
    let whole = case.run();
    assert_same_state(&whole, &case.ranks(2).blocks([2, 3, 4]).run());
    let first = case.set("time.end", 0.044).blocks([2, 1, 3]).run();
    assert_same_state(&whole, &case.resume(&first).run());
}

#[test]
fn scaled_inertia_settles_as_richardson_and_zaki_say() {
    let run = Case::new(COLUMN).run();
    assert!(run.log.contains("time.response_time = ") && run.log.contains("time.fluid_inertia = "));
    let stokes = 200.0 * 9.81 * 4e-4 * 4e-4 / (18.0 * 0.039);
    let speeds = run.series("particle_velocity_z");
    let early = mean(&speeds[speeds.len() / 4..speeds.len() / 2]);
    assert_close("the settling speed", -early, stokes * 0.7_f64.powf(4.65), 0.15);
}

#[test]
fn a_run_too_short_for_its_scaled_inertia_is_warned_of() {
    let short = Case::new(COLUMN).set("time.end", 0.02);
    assert!(short.run().log.contains("the scaled inertia slows the start"));
    let real = short.set("time.response_time", 0).set("time.fluid_inertia", 1).run();
    assert!(!real.log.contains("scaled inertia"), "{}", real.log);
}

#[test]
fn films_are_dropped_in_air_and_not_in_water() {
    let case = Case::new(COLUMN).set("time.steps", 0).set("particles.0.diameter", 8e-4);
    let cutoff = |case: Case| case.run().case()["model"]["lubrication_cutoff"].as_float().unwrap();
    let deep = case.set("domain.size", "[0.0032, 0.0032, 0.0096]").set("particles.0.density", 8000);
    let air = deep.set("fluid", "{ density = 1.2, viscosity = 1.8e-5 }");
    assert_eq!(cutoff(air.clone()), 0.0);
    assert_eq!(cutoff(air.set("time.multirate", false)), 0.5);
    assert_eq!(cutoff(deep.set("fluid", "{ density = 1000, viscosity = 1e-3 }")), 0.5);
}

#[test]
fn parcels_have_the_mass_and_the_drag_of_their_grains() {
    let case = Case::new(
        "domain = { size = [0.008, 0.008, 0.008], cell_size = 0.002 }
        boundary = { x = 'periodic', y = 'periodic', z = 'periodic' }
        fluid = { density = 1000, viscosity = 1e-3, body_force = 'balance' }
        time.end = 0.05
        particles = [{ density = 2500, diameter = 2.5e-4, count = 12800, parcel = 4 }]",
    );
    let run = case.run();
    let end = run.last();
    assert_eq!(end.particles.len(), 200);
    assert_close("the volume", end.particle_volume(), 12_800.0 * sphere_volume(2.5e-4), 1e-12);
    // Richardson and Zaki, with Clift and Gauvin's 0.0303 m/s and their own exponent at Re = 7.6.
    let slip = last(&run, "fluid_velocity_z") - last(&run, "particle_velocity_z");
    assert_close("the slip", slip, 0.0303 * (1.0_f64 - 0.2045).powf(3.63 - 1.0), 0.15);
    let file = hdf5::File::open(run.directory.join("final.h5")).unwrap();
    assert_eq!(file.dataset("particles/parcel").unwrap().read_raw::<f64>().unwrap(), [4.0; 200]);
}

#[test]
fn a_signal_stops_a_packing() {
    let large = Case::new(BED).set("domain.size", "[0.1, 0.1, 0.016]").env("RUST_LOG", "debug");
    let large =
        large.set("particles.0.region.max", "[0.1, 0.1, 0.007]").set("particles.0.count", 55_000);
    let mut running = large.start();
    running.wait_for_words("packing: the deepest overlap");
    let asked = Instant::now();
    kill_process(running.pid(), Signal::TERM).unwrap();
    running.finish().expect_status(1).expect_error(&["stopped while the particles"]);
    assert!(asked.elapsed() < Duration::from_secs(10));
}
