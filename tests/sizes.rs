//! Grains that are wider than a cell: with a wide stencil, and resolved.

use std::f64::consts::PI;

use crate::support::{
    Case, Run, assert_close, assert_same_file, assert_same_state, example, last, sphere_volume,
};

/// Every kind of grain in one periodic box. The largest cross its corner, and that of its blocks.
pub const ALL_KINDS: &str = "
domain = { size = [0.018, 0.018, 0.018], cell_size = 0.001, gravity = [0, 0, 0] }
boundary = { x = 'periodic', y = 'periodic', z = 'periodic' }
fluid = { density = 1000, viscosity = 3e-3 }
time = { steps = 12, step = 4e-4 }
contact.duration = 6e-4
[[particles]]
density = 5000
diameter = 0.005
resolved = true
positions = [[0.0178, 0.0179, 0.0177], [0.0088, 0.0089, 0.0087]]
velocity = [0.15, 0.14, 0.16]
angular_velocity = [10, 0, 5]
[[particles]]
density = 3000
diameter = 0.0042
resolved = true
shape = { kind = 'spheroid', aspect = 1.4 }
positions = [[0.0089, 0.0001, 0.0002]]
velocity = [0.1, -0.1, 0]
[[particles]]
density = 2500
diameter = 0.0022
count = 12
velocity = [0, -0.1, 0.05]
[[particles]]
density = 2500
diameter = 0.0011
shape = { kind = 'rod', aspect = 2 }
count = 60
velocity = [-0.1, 0, 0]
[[particles]]
density = 2500
diameter = 7e-4
count = 700
";

/// Returns the run on one block.
pub fn assert_same_on_any_layout_and_across_a_resume(case: &Case) -> Run {
    let serial = case.blocks([1; 3]).run();
    let parallel = case.blocks([2; 3]).ranks(3).run();
    assert_same_state(&serial, &parallel);
    assert_same_file("series.csv", &serial, &parallel);
    let half = case.blocks([3, 1, 2]).threads(2).set("time.steps", 5).run();
    assert_same_state(&serial, &case.blocks([1, 3, 3]).ranks(2).resume(&half).run());
    serial
}

#[test]
fn grains_of_all_kinds_keep_their_bits_and_the_momentum() {
    let run = assert_same_on_any_layout_and_across_a_resume(&Case::new(ALL_KINDS));
    assert!(run.series("collisions").iter().sum::<f64>() > 10.0);
    let particles = run.last().particles;
    assert!(particles[0].position.iter().all(|&x| x < 0.001));
    assert!(particles[1].position.iter().all(|&x| x > 0.009));
    let scale = 5000.0 * sphere_volume(0.005) * 0.15;
    for axis in ["x", "y", "z"] {
        let momentum = run.series(&format!("momentum_{axis}"));
        assert!((momentum[momentum.len() - 1] - momentum[0]).abs() < 1e-9 * scale, "{momentum:?}");
    }
}

#[test]
fn a_bead_of_two_cells_falls_at_clift_and_gauvins_speed() {
    let run = example("validation/falling-bead").set("domain.cell_size", 2.5e-4).run();
    assert_close("its speed", -last(run.column("tracks.csv", "vz")), 0.0735, 0.04);
}

#[test]
fn a_resolved_array_has_zick_and_homsys_drag_at_any_step() {
    let (side, diameter) = (0.012_f64, 0.012 * (0.75 / PI).cbrt());
    for step in [1.6e-3, 4e-4] {
        let run = (example("validation/array").set("domain.size", format!("{:?}", [side; 3])))
            .set("particles.0.diameter", diameter)
            .set("particles.0.positions", "[[0.0063, 0.0061, 0.0058]]")
            .set("particles.0.resolved", true)
            .set("time", format!("{{ end = 0.06, step = {step}, lattice_steps = 10 }}"))
            .run();
        let flux = last(run.series("fluid_velocity_x")) * (1.0 - 0.125);
        assert_close("K", 10.0 * side.powi(3) / (3.0 * PI * diameter * flux), 4.292, 0.05);
    }
}
