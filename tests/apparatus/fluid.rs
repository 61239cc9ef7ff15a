//! The fluid at solids and inflows.

use std::f64::consts::PI;

use super::last;
use crate::support::{Case, assert_close, assert_same_state, mean};

/// A periodic pipe whose ends lie in the faces.
const PIPE: &str = r#"
[domain]
size = [0.004, 0.016, 0.016]
cell_size = 0.001
gravity = [0, 0, 0]
[boundary]
x = "periodic"
[fluid]
density = 1000
viscosity = 0.1
[time]
end = 1.0
[[solids]]
name = "pipe"
shape = "cylinder"
start = [0, 0.008, 0.008]
end = [0.004, 0.008, 0.008]
radius = 0.007
fluid_inside = true
"#;

const CHANNEL: &str = r#"
[domain]
size = [0.012, 0.008, 0.008]
cell_size = 0.001
[boundary]
x_min = { type = "inflow", velocity = [0.002, 0, 0] }
x_max = { type = "outflow", pressure = 50 }
[fluid]
density = 1000
viscosity = 0.01
[time]
end = 10.0
[[profiles]]
name = "along"
axis = "x"
[output]
average_from = 9.0
"#;

#[test]
fn a_pipe_that_ends_in_periodic_faces_is_open_to_fluid_and_particles() {
    let grain = crate::support::sphere(0.0005, 1000.0, [0.002, 0.008, 0.008], [0.0; 3]);
    let run = Case::new(format!("{PIPE}{grain}")).set("fluid.body_force", "[80,0,0]").run();
    let peak = 80.0 * 0.007 * 0.007 / (4.0 * 0.1);
    assert_close("the grain's speed", run.last().particles[0].velocity[0], peak, 0.03);
    let drive = 80.0 * PI * 0.007 * 0.007 * 0.004;
    assert_close("the force on the pipe", last(run.series("pipe_fluid_force_x")), drive, 0.03);
}

#[test]
fn a_spinning_drum_drags_the_fluid_round_a_fixed_rod_with_couettes_torque() {
    let rod = "[[solids]]\nname = 'rod'\nshape = 'cylinder'\nradius = 0.003\n\
               start = [0, 0.008, 0.008]\nend = [0.004, 0.008, 0.008]\n";
    let run = Case::new(format!("{PIPE}{rod}")).set("solids.0.angular_velocity", "[1,0,0]").run();
    let torque = 4.0 * PI * 0.1 * 0.004 / (0.003_f64.powi(-2) - 0.007_f64.powi(-2));
    assert_close("the rod's torque", last(run.series("rod_fluid_torque_x")), torque, 0.05);
    assert_close("the drum's torque", last(run.series("pipe_fluid_torque_x")), -torque, 0.05);
}

#[test]
fn a_uniform_suspension_stays_uniform_up_to_a_curved_wall() {
    // Particles far smaller than a cell, so that the wall keeps them from little of it.
    let dust = "[[particles]]\ndensity = 1000\ndiameter = 1e-4\nfraction = 0.05\n";
    let case = Case::new(format!("{PIPE}{dust}"))
        .set("solids.0.radius", 0.005)
        .set("time", "{steps=1,step=1e-5}");
    let run = case.run();
    let state = run.last();
    assert_close("the volume", state.deposited_volume(), state.particle_volume(), 1e-9);
    for (row, fractions) in state.field("solid_fraction").chunks(4).enumerate() {
        let radius = ((row % 16) as f64 - 7.5).hypot((row / 16) as f64 - 7.5);
        if radius < 5.0 {
            assert_close(format!("φ at {radius} cells"), mean(fractions), 0.05, 0.15);
        } else {
            assert_eq!(fractions, [0.0; 4]);
        }
    }
    assert_same_state(&run, &case.blocks([2, 3, 2]).run());
}

#[test]
fn a_patch_delivers_its_flux_times_the_table() {
    let case = Case::new(CHANNEL).set("boundary.x_min.table", "[[0,0],[1,2],[2,0.5]]");
    let disc = ("{center=[0,0.0043,0.004],radius=0.0022}", PI * 0.0022 * 0.0022);
    let rectangle = ("{min=[0,0.0015,0.002],max=[0,0.0055,0.005]}", 0.004 * 0.003);
    for ((patch, area), profile) in [(disc, "uniform"), (disc, "parabolic"), (rectangle, "uniform")]
    {
        let run =
            case.set("boundary.x_min.patch", patch).set("boundary.x_min.profile", profile).run();
        let flux = run.column("profiles/along.csv", "fluid_velocity_x")[6] * 0.008 * 0.008;
        assert_close(format!("the flux of {patch}"), flux, 0.5 * 0.002 * area, 0.01);
    }
}

#[test]
fn a_parabolic_inflow_under_a_free_surface_is_half_a_parabola() {
    let probes = "[[probes]]\nname = 'a'\nposition = [0.002, 0.004, 0.006]\n\
                  [[probes]]\nname = 'b'\nposition = [0.0115, 0.004, 0.006]\n";
    let run = Case::new(format!("{CHANNEL}{probes}"))
        .set("boundary.y", "periodic")
        .set("boundary.z_max", "slip")
        .set("boundary.x_min.profile", "parabolic")
        .run();
    let probe = |name: &str, column| last(run.column(&format!("probes/{name}.csv"), column));
    assert_close("the speed", probe("a", "velocity_x"), 0.003 * (1.0 - 0.25 * 0.25), 0.02);
    assert_close("the outlet's pressure", probe("b", "pressure"), 50.0, 1e-4);
    let drop = 3.0 * 0.01 * 0.002 / (0.008 * 0.008) * 0.0095;
    assert_close("the drop", probe("a", "pressure") - probe("b", "pressure"), drop, 0.1);
}
