//! Feeds, outflows and sinks.

use super::last;
use crate::support::{Case, assert_same_file, assert_same_state, distance, sphere_volume};

/// Two feeds share a region that spans a periodic face and is cut by a rod. Particles leave by an
/// outflow and by a sink.
const STREAM: &str = r#"
[domain]
size = [0.012, 0.006, 0.006]
cell_size = 0.001
gravity = [0, 0, 0]
[boundary]
x_min = { type = "inflow", velocity = [0.1, 0, 0] }
x_max = "outflow"
y = "periodic"
[fluid]
density = 1000
viscosity = 0.01
velocity = [0.1, 0, 0]
[time]
steps = 240
step = 4e-4
[[particles]]
density = 2000
diameter = 0.0008
feed = { rate = 1e-3, start = 0.01 }
region = { min = [0.003, 0, 0], max = [0.008, 0.006, 0.006] }
velocity = [0.1, 0, 0]
[[particles]]
density = 1500
diameter = { distribution = "lognormal", median = 0.0005, sigma = 0.1 }
feed = { rate = 1e-4, end = 0.07 }
region = { min = [0.004, 0, 0.001], max = [0.007, 0.006, 0.005] }
velocity = [0.1, 0, 0]
[[particles]]
density = 2000
diameter = 0.0007
count = 20
[[solids]]
shape = "cylinder"
start = [0.006, 0, 0.003]
end = [0.006, 0.006, 0.003]
radius = 0.0008
[[sinks]]
min = [0.009, 0, 0]
max = [0.011, 0.003, 0.003]
[output]
series_interval = 0.004
snapshot_interval = 0
"#;

/// Nothing carries the particles away.
const STILL: &str = r#"
[domain]
size = [0.006, 0.006, 0.012]
gravity = [0, 0, 0]
[boundary]
x = "periodic"
[time]
steps = 40
step = 1e-3
[contact]
duration = 1e-3
[[particles]]
density = 2000
diameter = 0.001
feed = { rate = 1e-3, start = 0.02, end = 0.035 }
region = { min = [0, 0, 0], max = [0.006, 0.006, 0.005] }
"#;

#[test]
fn fed_less_removed_is_present_on_any_layout_and_across_a_pause() {
    let case = Case::new(STREAM);
    let serial = case.run();
    let [present, fed, removed] = ["particles", "fed", "removed"].map(|name| serial.series(name));
    for row in 0..present.len() {
        assert_eq!(present[row], 20.0 + fed[row] - removed[row]);
    }
    assert!(last(fed) > 150.0 && last(removed) > 50.0, "{}", serial.text("series.csv"));
    let particles = serial.last().particles;
    assert!(particles.windows(2).all(|pair| pair[0].id < pair[1].id), "an id is used twice");

    let parallel = case.blocks([2, 2, 1]).run();
    assert_same_state(&serial, &parallel);
    assert_same_file("series.csv", &serial, &parallel);

    let paused = case.set("time.steps", 131).blocks([2, 1, 2]).run();
    let paused = case.set("time.steps", 141).resume(&paused).ranks(2).blocks([2, 1, 1]).run();
    let resumed = case.resume(&paused).blocks([1, 3, 1]).run();
    assert_same_state(&serial, &resumed);
    for name in ["fed", "removed"] {
        assert_eq!(last(resumed.series(name)), last(serial.series(name)));
    }
}

#[test]
fn a_late_feed_into_an_empty_domain_keeps_its_rate() {
    // The upper rank never has a particle.
    // With fifty substeps a step, each step has a batch.
    let run = Case::new(STILL).set("time.substeps", 50).ranks(2).blocks([1, 1, 2]).run();
    let per_second = 1e-3 / (2000.0 * sphere_volume(0.001));
    for (time, fed) in run.series("time").into_iter().zip(run.series("fed")) {
        let expected = per_second * (time.clamp(0.02, 0.035) - 0.02);
        assert!((fed - expected).abs() < 0.5 + per_second * 1e-3, "{fed} by {time} s");
    }
    assert_eq!(last(run.series("particles")), (per_second * 0.015).round());
    assert!(!run.log.contains("too full"), "{}", run.log);
}

#[test]
fn a_region_too_full_to_feed_warns_once_and_overlaps_nothing() {
    let obstacle = "[[particles]]\ndensity = 2000\ndiameter = 0.002\nfixed = true\n\
                    positions = [[0.0001, 0.003, 0.003]]\n";
    let run = Case::new(format!("{STILL}{obstacle}"))
        .set("particles.0.feed.rate", 1.0)
        .blocks([2, 2, 2])
        .run();
    assert_eq!(run.log.matches("too full to feed").count(), 1, "{}", run.log);
    assert!(run.series("max_overlap").iter().all(|&overlap| overlap == 0.0));
    let particles = run.last().particles;
    assert!(particles.len() > 50);
    for (index, a) in particles.iter().enumerate() {
        for b in &particles[..index] {
            for shift in [-0.006, 0.0, 0.006] {
                let [x, y, z] = b.position;
                assert!(distance(a.position, [x + shift, y, z]) >= 0.5 * (a.diameter + b.diameter));
            }
        }
    }
}

#[test]
fn a_feed_into_a_solid_is_refused() {
    let solid = super::block("plug", [-0.001; 3], [0.007; 3]);
    Case::new(format!("{STILL}{solid}")).fail(2).expect_error(&["particles.0", "no room"]);
}
