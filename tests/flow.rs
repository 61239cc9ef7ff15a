//! The fluid, and its hold on a lone particle, against exact solutions.

use crate::cases::CREEPING;
use crate::support::{Case, Run, assert_close, assert_same_state, distance, sphere};

const CELL: f64 = 1e-3;
const FORCE: f64 = 20.0;
const VISCOSITY: f64 = 0.01;

/// A channel of sixteen cells, for as long as it takes to reach its steady state.
fn channel() -> Case {
    Case::new(format!(
        "
        domain = {{ size = [0.002, 0.002, 0.016], cell_size = {CELL} }}
        boundary = {{ x = 'periodic', y = 'periodic' }}
        fluid = {{ density = 1200, viscosity = {VISCOSITY}, body_force = [{FORCE}, 0, 0] }}
        model.smagorinsky = 0
        time.end = 30
        output = {{ snapshot_interval = 0, series_interval = 10 }}
        "
    ))
}

/// Holds the flow above `floor` to Poiseuille's parabola, within 1% of its peak.
#[track_caller]
fn assert_parabolic(run: &Run, floor: f64) {
    let (end, height) = (run.last(), 0.016);
    let exact = |z: f64| FORCE / (2.0 * VISCOSITY) * (z - floor) * (floor + height - z);
    let peak = exact(floor + 0.5 * height);
    for (index, &velocity) in end.field("velocity").as_chunks::<3>().0.iter().enumerate() {
        let z = ((index / 4) as f64 + 0.5) * CELL;
        let error = distance(velocity, [exact(z).max(0.0), 0.0, 0.0]) / peak;
        assert!(error < 0.01, "{velocity:?} at z = {z} is off by {error:e} of the peak");
    }
}

#[test]
fn a_driven_channel_reaches_the_parabola_of_poiseuille() {
    for equations in ["gns", "vans"] {
        assert_parabolic(&channel().set("model.equations", equations).run(), 0.0);
    }
}

#[test]
fn a_wall_on_a_block_border_swallows_no_fluid() {
    let floor = "[{ shape = 'box', min = [-1, -1, -1], max = [1, 1, 0.008] }]";
    let case = channel().set("domain.size.2", 0.024).set("solids", floor);
    let divided = case.blocks([1, 2, 3]).run();
    assert_same_state(&case.blocks([1; 3]).run(), &divided);
    assert_parabolic(&divided, 0.008);
}

/// Kirchhoff's torque πμd³ω on a moment of inertia of πρd⁵/60.
#[test]
fn a_spinning_sphere_slows_at_the_viscous_rate() {
    let head = "
        domain = { size = [0.008, 0.008, 0.008], cell_size = 0.002, gravity = [0, 0, 0] }
        time = { steps = 50, step = 1e-5, substeps = 5 }
    ";
    let grain = sphere(1e-4, 2500.0, [0.004; 3], [0.0; 3]) + "angular_velocity = [30, -40, 50]";
    let end = Case::new([CREEPING, head, &grain].concat()).run().last();
    let decay = (-60.0 * 1e-3 * end.time / (2500.0 * 1e-4 * 1e-4)).exp();
    for (spin, first) in end.particles[0].spin.into_iter().zip([30.0, -40.0, 50.0]) {
        assert_close("the spin", spin, first * decay, 0.01);
    }
}

#[test]
fn every_drag_law_gives_the_same_flow_at_another_scale() {
    // Gravity stays, so times grow as the root of lengths and the viscosity keeps Reynolds' number.
    let slip = |drag: &str, scale: f64, density: f64| {
        let mut text = format!(
            "
            domain = {{ size = [{side}, {side}, {side}], cell_size = {cell} }}
            boundary = {{ x = 'periodic', y = 'periodic', z = 'periodic' }}
            fluid = {{ density = {density}, viscosity = {viscosity}, body_force = 'balance' }}
            time = {{ steps = 30, step = {step}, substeps = 20 }}
            model.drag = '{drag}'
            output.snapshot_interval = 0
            ",
            side = 3e-3 * scale,
            cell = 1e-3 * scale,
            viscosity = 1e-6 * density * scale.powf(1.5),
            step = 4e-4 * scale.sqrt(),
        );
        for index in 0..27 {
            let place = [index % 3, index / 3 % 3, index / 9];
            let position = place.map(|k| (f64::from(k) * 0.95 + 0.4) * 1e-3 * scale);
            text += &sphere(7e-4 * scale, 2.5 * density, position, [0.0; 3]);
        }
        Case::new(text).run().series("particle_velocity_z").pop().unwrap() / scale.sqrt()
    };
    let laws =
        ["stokes", "di-felice", "tenneti", "wen-yu", "gidaspow", "beetstra", "tang", "koch-hill"];
    for drag in laws {
        assert_close(drag, slip(drag, 30.0, 1.3), slip(drag, 1.0, 1000.0), 1e-8);
    }
}

#[test]
fn air_leaves_a_fixed_bed_without_ripples() {
    let run = (crate::support::example("validation/fixed-bed").set("domain.cell_size", 0.003))
        .set("domain.size", "[0.018, 0.018, 0.048]")
        .set("fluid", "{ density = 1.2, viscosity = 1.8e-5 }")
        .set("boundary.z_min.velocity", "[0, 0, 2]")
        .set("particles.0", "{ density = 2500, diameter = 0.003, fraction = 0.55, fixed = true }")
        .set("time.steps", 120)
        .run();
    for velocity in run.last().field("velocity").chunks(3) {
        assert_close("the speed between the grains", velocity[2], 2.0 / 0.45, 0.4);
    }
}
