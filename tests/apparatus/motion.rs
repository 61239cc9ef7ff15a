//! Solids that move or go, and a domain with another origin.

use super::{BOX, block, last};
use crate::support::{Case, assert_close, assert_same_file, assert_same_state, distance, sphere};

#[test]
fn a_grain_rebounds_from_a_moving_plate_as_from_a_still_one_in_its_frame() {
    let rebound = |[u, w]: [f64; 2]| {
        let plate = block("plate", [0.0005; 3], [0.0095, 0.0095, 0.002])
            + &format!("motion.velocity = [{u}, 0, {w}]\n");
        let grain = sphere(0.001, 2500.0, [0.004, 0.005, 0.003], [0.2 + u, 0.0, -0.3 + w]);
        let case = Case::new(format!("{BOX}{plate}{grain}"))
            .set("domain.gravity", "[0,0,0]")
            .set("contact.duration", 1e-4);
        let ball =
            case.set("time", "{ end = 0.004, step = 1e-4, substeps = 25 }").run().last().particles
                [0];
        [ball.velocity[0] - u, ball.velocity[2] - w, 5e-4 * ball.spin[1]]
    };
    let (still, moving) = (rebound([0.0; 2]), rebound([-0.35, 0.5]));
    assert_close("the rebound", still[1], 0.27, 0.01);
    assert!(distance(still, moving) < 1e-6, "{still:?} and {moving:?}");
}

#[test]
fn a_bed_rests_against_a_gate_until_it_goes_and_then_falls_as_without_shortcuts() {
    let gate = block("gate", [0.003, 0.0, 0.0], [0.0035, 0.01, 0.01]) + "until = 0.03\n";
    let bed = "[[particles]]\ndensity = 2500\ndiameter = 8e-4\ncount = 350\npacking = 'settled'\n\
               region = { min = [0, 0, 0], max = [0.003, 0.01, 0.01] }\n";
    let case = Case::new(format!("{BOX}{gate}{bed}")).set("time.end", 0.06);
    let [quick, plain] = [true, false].map(|multirate| {
        let run = case.set("time.multirate", multirate).run();
        let (times, places) = (run.series("time"), run.series("particle_position_x"));
        let before = places[times.partition_point(|&time| time < 0.03) - 1];
        assert_close("the centre behind the gate", before, places[0], 0.01);
        last(places) - before
    });
    assert!(plain > 5e-4, "{plain}");
    assert_close("the collapse", quick, plain, 0.1);
}

#[test]
fn a_screen_stops_the_grains_and_not_the_fluid() {
    let screen = block("screen", [0.0, 0.0, 0.002], [0.01, 0.01, 0.003]);
    let grain = sphere(8e-4, 2500.0, [0.005, 0.005, 0.0036], [0.0; 3]);
    let case = Case::new(format!("{BOX}{screen}{grain}"))
        .set("domain.cell_size", 0.001)
        .set("fluid", "{ density = 1000, viscosity = 1e-3 }")
        .set("time.end", 0.1);
    let run = (case.set("solids.0.acts_on", "particles").set("boundary.z_max", "outflow"))
        .set("boundary.z_min", "{ type = 'inflow', velocity = [0, 0, 0.01] }")
        .run();
    assert_close("the flux", last(run.series("z_max_flux")), -1e-6, 0.02);
    assert_close("the height", run.last().particles[0].position[2], 0.0034, 0.01);
    let [.., z] = case.set("solids.0.acts_on", "fluid").set("time.end", 0.2).run().last().particles
        [0]
    .position;
    assert!(z < 0.002, "{z}");
}

#[test]
fn each_inflow_has_its_own_course_and_a_jet_its_own_velocity() {
    let run = Case::new(
        "domain = { size = [0.01, 0.01, 0.01], cell_size = 0.001 }
        fluid = { density = 1000, viscosity = 1e-2 }
        time.end = 0.1
        boundary.z_max = 'outflow'
        boundary.x_min = { type = 'inflow', velocity = [0.01, 0, 0], ramp = 0.4 }
        boundary.z_min = { type = 'inflow', velocity = [0, 0, 0.01], jets = [
            { velocity = [0, 0, 0.05], patch = { center = [0.005, 0.005, 0], radius = 0.002 } }] }",
    )
    .run();
    assert_close("the ramp", last(run.series("x_min_flux")), 0.25e-6, 0.02);
    assert_close(
        "the jet",
        last(run.series("z_min_flux")),
        1e-6 + 0.04 * std::f64::consts::PI * 4e-6,
        0.005,
    );
}

/// A paddle, a rod that crosses a periodic face, a gate, a feed and a sink, all moved by `origin`.
fn stirred(origin: [f64; 3]) -> Case {
    let at = |millimetres: [f64; 3]| {
        format!("{:?}", [0, 1, 2].map(|axis| origin[axis] + 1e-3 * millimetres[axis]))
    };
    let span = |min, max| format!("min = {}, max = {}", at(min), at(max));
    Case::new(format!(
        "domain = {{ size = [0.012, 0.008, 0.009], cell_size = 0.001, origin = {origin:?} }}
        boundary.x = 'periodic'
        fluid = {{ density = 1000, viscosity = 2e-3 }}
        time = {{ steps = 40, step = 2e-4 }}
        solids = [
            {{ shape = 'box', {}, motion = {{ angular_velocity = [0, 0, 90] }} }},
            {{ shape = 'cylinder', start = {}, end = {}, radius = 0.001, motion = {{ velocity = [0.3, 0, 0], start = 0.001 }} }},
            {{ shape = 'box', {}, until = 0.003 }},
        ]
        particles = [
            {{ density = 4000, diameter = 5e-4, count = 900, velocity = [0.1, 0, -0.1] }},
            {{ density = 4000, diameter = 5e-4, feed.rate = 1e-3, region = {{ shape = 'sphere', center = {}, radius = 0.002 }} }},
        ]
        sinks = [{{ name = 'drain', shape = 'sphere', center = {}, radius = 0.0015 }}]
        probes = [{{ position = {} }}]
        profiles = [{{ axis = 'z' }}]
        [output]
        series_interval = 1e-3
        snapshot_interval = 4e-3
        average_from = 0.002
        track = [3]
        contacts = true
        particle_fields = ['stress', 'age']",
        span([3.0, 3.6, 1.0], [9.0, 4.4, 3.0]),
        at([10.8, 0.0, 6.0]),
        at([10.8, 8.0, 6.0]),
        span([5.0, 0.0, 5.0], [6.2, 8.0, 9.0]),
        at([8.0, 4.0, 6.0]),
        at([2.0, 2.0, 1.0]),
        at([3.0, 6.0, 4.0]),
    ))
}

#[test]
fn solids_in_motion_give_the_same_bits_on_any_layout_and_across_a_resume() {
    let case = stirred([0.0; 3]);
    let serial = case.run();
    assert!(last(serial.series("removed")) > 5.0 && last(serial.series("fed")) > 5.0);
    // The gate goes after step 15.
    let mut resumed = case.set("time.steps", 15).blocks([2, 1, 2]).run();
    resumed = case.set("time.steps", 23).resume(&resumed).threads(2).run();
    let resumed = case.resume(&resumed).ranks(2).blocks([1, 3, 2]).run();
    for run in [case.ranks(3).blocks([3, 2, 3]).run(), resumed] {
        assert_same_state(&serial, &run);
        for name in ["series.csv", "removed.csv", "probes/probe0.csv", "mean.xdmf"] {
            assert_same_file(name, &serial, &run);
        }
        for name in ["mean/velocity", "mean/particle_velocity"] {
            assert_eq!(serial.dataset("mean.h5", name), run.dataset("mean.h5", name));
        }
    }
}

#[test]
fn another_origin_moves_the_result_and_changes_nothing_else() {
    let origin = [-0.35, 12.5, -0.004];
    let [home, away] = [[0.0; 3], origin].map(|origin| stirred(origin).run());
    for (a, b) in home.last().particles.iter().zip(away.last().particles) {
        assert!(
            distance([0, 1, 2].map(|axis| a.position[axis] + origin[axis]), b.position) < 1e-11,
            "{a:?} {b:?}"
        );
        assert!(distance(a.velocity, b.velocity) < 1e-8);
    }
    let columns = [
        ("series.csv", "group1_position_y", origin[1]),
        ("series.csv", "particle_position_x", origin[0]),
        ("series.csv", "solid0_fluid_torque_z", 0.0),
        ("tracks.csv", "y", origin[1]),
        ("profiles/profile0.csv", "position", origin[2]),
        ("probes/probe0.csv", "velocity_x", 0.0),
    ];
    for (table, column, shift) in columns {
        assert_close(
            column,
            last(away.column(table, column)) - shift,
            last(home.column(table, column)),
            1e-7,
        );
    }
    let [a, b] = [&home, &away].map(|run| run.dataset("final.h5", "solids/points"));
    assert!((0..a.len()).all(|n| (a[n] + origin[n % 3] - b[n]).abs() < 1e-11));
}
