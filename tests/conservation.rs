//! Particles, their volume and momentum are never lost.

use crate::support::{Case, Run, Snapshot, Vector, assert_close, distance, length, sphere};

/// A cube of six cells, for eight blocks that meet in its middle.
const CUBE: &str = "
    domain = { size = [0.006, 0.006, 0.006], cell_size = 0.001, gravity = [0, 0, 0] }
    fluid = { density = 1000, viscosity = 1e-3 }
";
const PERIODIC: &str = "{ x = 'periodic', y = 'periodic', z = 'periodic' }";
const DIAMETER: f64 = 4e-4;

#[track_caller]
fn assert_volume_is_deposited(snapshot: &Snapshot) {
    let what = format!("the deposited volume at t = {:e} s", snapshot.time);
    assert_close(what, snapshot.deposited_volume(), snapshot.particle_volume(), 1e-12);
}

/// The largest change of the total momentum along `axis`.
fn drift(run: &Run, axis: &str) -> f64 {
    let momentum = run.series(&format!("momentum_{axis}"));
    momentum.iter().map(|value| (value - momentum[0]).abs()).fold(0.0, f64::max)
}

/// Grains that move along x: on the corner, edges and faces of blocks, and close to the faces,
/// edges and corners of the domain.
fn grains_on_borders() -> Case {
    let places = [2.1e-4, 0.003, 0.0052];
    let mut text = format!("{CUBE}time = {{ steps = 5, step = 1e-4, subcycles = 1 }}\n");
    for index in 0..27 {
        let position = [index % 3, index / 3 % 3, index / 9].map(|place| places[place]);
        text += &sphere(DIAMETER, 2500.0, position, [0.05, 0.0, 0.0]);
    }
    Case::new(text).set("output.snapshot_interval", 1e-4).ranks(2).blocks([2, 2, 2])
}

#[test]
fn all_volume_is_deposited_at_walls_solids_and_block_corners() {
    let ledge = "[{ shape = 'box', min = [0.0035, 0.001, 0.001], max = [0.0049, 0.004, 0.004] }]";
    for equations in ["gns", "vans"] {
        let run = grains_on_borders().set("model.equations", equations).set("solids", ledge).run();
        let snapshots = run.snapshots();
        assert_eq!(snapshots.len(), 6);
        snapshots.iter().for_each(assert_volume_is_deposited);
    }
}

/// Slip walls take no momentum along themselves, so the fluid gains what the grains lose.
#[test]
fn all_force_is_deposited_at_walls_and_block_corners() {
    let vans = grains_on_borders().set("boundary", "{ x = 'periodic', y = 'slip', z = 'slip' }");
    // From its second step on, the paper's model has a pressure force without a reaction.
    let gns = vans.set("model.equations", "gns").set("time.steps", 1);
    for case in [vans, gns] {
        let run = case.run();
        let grains = run.last().particles;
        let lost: f64 = grains.iter().map(|grain| grain.mass() * (0.05 - grain.velocity[0])).sum();
        assert!(lost > 1e-3 * 0.05 * 27.0 * grains[0].mass(), "the grains felt no drag");
        let share = drift(&run, "x") / lost;
        assert!(share < 1e-9, "{share:e} of the force is missing in `{}`", run.command);
    }
}

#[test]
fn grains_cross_every_periodic_face_edge_and_corner_whole() {
    for (sign, equations) in [(1.0, "vans"), (-1.0, "gns")] {
        // One of each two opposite directions. The grains set out in turn, so that none meet.
        let directions =
            (0..13).map(|n| [n % 3, n / 3 % 3, n / 9].map(|k| sign * f64::from(k - 1)));
        let starts: Vec<(Vector, Vector)> = (directions.enumerate())
            .map(|(turn, direction)| {
                let lead = 0.0028 - 1.5e-4 * turn as f64;
                (direction.map(|along| 0.003 + lead * along), direction.map(|along| 0.25 * along))
            })
            .collect();
        let time = "time = { steps = 50, step = 2e-4, subcycles = 2, substeps = 10 }";
        let mut text = format!("{CUBE}boundary = {PERIODIC}\n{time}\ncontact.duration = 2e-4");
        for &(position, velocity) in &starts {
            text += &sphere(1e-4, 1e8, position, velocity);
        }
        let case = Case::new(text).set("model.equations", equations);
        let run = case.set("output.snapshot_interval", 4e-4).ranks(3).blocks([2, 2, 2]).run();
        for snapshot in run.snapshots() {
            assert!(snapshot.particles.iter().map(|grain| grain.id).eq(0..13));
            assert_volume_is_deposited(&snapshot);
        }
        for (grain, (start, velocity)) in run.last().particles.iter().zip(starts) {
            let flown = [0, 1, 2].map(|a| (start[a] + 0.01 * velocity[a]).rem_euclid(0.006));
            assert!(distance(grain.position, flown) < 2e-5, "{grain:?} is not at {flown:?}");
        }
    }
}

#[test]
fn a_periodic_suspension_keeps_its_momentum_for_a_thousand_steps() {
    let case = Case::new(format!(
        "
        domain = {{ size = [0.004, 0.004, 0.004], cell_size = 0.001, gravity = [2, -3, -9] }}
        boundary = {PERIODIC}
        fluid = {{ density = 1000, viscosity = 1e-3, body_force = 'balance' }}
        time.steps = 1000
        output.snapshot_interval = 0
        particles = [
            {{ density = 2500, diameter = 7e-4, fraction = 0.15 }},
            {{ density = 1500, diameter = 5e-4, fraction = 0.05, velocity = [0.02, 0, 0] }},
        ]
        "
    ));
    let run = case.run();
    let grains = run.last().particles;
    let scale: f64 = grains.iter().map(|grain| grain.mass() * length(grain.velocity)).sum();
    for axis in ["x", "y", "z"] {
        let share = drift(&run, axis) / scale;
        assert!(share < 1e-10, "the momentum along {axis} drifts by {share:e}");
    }
}
