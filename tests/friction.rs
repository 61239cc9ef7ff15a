//! Lasting contacts: sliding, rolling, heaps and cohesion.

use std::f64::consts::PI;

use crate::cases::{PYRAMID_DIAMETER, pyramid};
use crate::support::{Case, assert_close, distance, sphere, sphere_volume};

const GRAVITY: f64 = 9.81;
const RADIUS: f64 = 0.005;

/// A sphere that slides along the floor at 0.5 m/s.
fn slider() -> Case {
    let head = "domain.size = [1, 0.1, 0.1]\ntime.end = 0.2\ncontact.duration = 5e-4\n";
    Case::new(head.to_owned() + &sphere(2.0 * RADIUS, 2500.0, [0.1, 0.05, RADIUS], [0.5, 0.0, 0.0]))
}

#[test]
fn a_sliding_sphere_ends_up_rolling_at_five_sevenths_of_its_speed() {
    for law in ["history", "viscous"] {
        let end = slider().set("contact.tangential", law).run().last().particles[0];
        assert_close(format!("{law}: the speed"), end.velocity[0], 0.5 * 5.0 / 7.0, 1e-3);
        assert_close(
            format!("{law}: the rim's speed"),
            end.spin[1] * RADIUS,
            0.5 * 5.0 / 7.0,
            1e-3,
        );
    }
}

#[test]
fn a_sliding_sphere_slows_by_the_friction_of_its_floor() {
    let icy = (slider().set("time.end", 0.1).set("materials.ice.friction", 0.05))
        .set("boundary.z_min", "{ type = 'wall', material = 'ice' }");
    let end = icy.run().last();
    let loss = 0.5 - end.particles[0].velocity[0];
    assert_close("the loss of speed", loss, 0.05 * GRAVITY * end.time, 0.01);
    assert_eq!(slider().set("boundary.z_min", "slip").run().last().particles[0].velocity[0], 0.5);
}

#[test]
fn rolling_friction_brakes_a_rolling_sphere_by_its_torque() {
    let case = slider().set("particles.0.angular_velocity", format!("[0, {}, 0]", 0.5 / RADIUS));
    let end = case.set("contact.rolling_friction", 0.1).run().last();
    let loss = 0.5 - end.particles[0].velocity[0];
    assert_close("the loss of speed", loss, 5.0 / 7.0 * 0.1 * GRAVITY * end.time, 0.01);
}

#[test]
fn a_pyramid_stands_above_its_critical_friction_and_falls_below_it() {
    let sinking = |case: Case| {
        let heights = case.set("output.track", "[3]").run().column("tracks.csv", "z");
        (heights[0] - heights[heights.len() - 1]) / PYRAMID_DIAMETER
    };
    assert!(sinking(pyramid().set("contact.friction", 0.34)).abs() < 1e-3);
    assert!(sinking(pyramid().set("contact.friction", 0.30)) > 0.5);
    let creep = sinking(pyramid().set("contact.tangential", "viscous"));
    assert!(creep > 1e-2, "without memory it must creep, but it sank by {creep:e}");
}

#[test]
fn a_poured_heap_stands_still_for_ten_seconds() {
    let case = Case::new(
        "
        domain.size = [0.3, 0.3, 0.1]
        time.end = 12
        contact = { duration = 3e-3, restitution = 0.3, friction = 0.6, rolling_friction = 0.3 }
        output.snapshot_interval = 2
        [[particles]]
        density = 2500
        diameter = 0.01
        count = 80
        region = { min = [0.125, 0.125, 0], max = [0.175, 0.175, 0.04] }
        ",
    );
    let snapshots = case.run().snapshots();
    let (formed, last) = (&snapshots[1].particles, &snapshots[snapshots.len() - 1].particles);
    let raised = last.iter().filter(|grain| grain.position[2] > 0.01).count();
    assert!(raised >= 10, "only {raised} grains lie on others");
    for (before, after) in formed.iter().zip(last) {
        let creep = distance(before.position, after.position) / after.diameter;
        assert!(creep < 1e-3, "grain {} crept by {creep:e} diameters", after.id);
    }
}

/// Derjaguin's pull-off force is 4πγR, with the reduced radius R.
#[test]
fn cohesion_holds_a_hanging_sphere_up_to_its_pull_off_force() {
    let weight = 2500.0 * sphere_volume(2.0 * RADIUS) * GRAVITY;
    let touching = RADIUS * (1.0 - 1e-7);
    let hanging = |z: f64| sphere(2.0 * RADIUS, 2500.0, [0.05, 0.05, z], [0.0; 3]);
    let head = "domain.size = [0.1, 0.1, 0.1]\ntime.end = 0.05\ncontact.duration = 5e-4\n";
    let from_ceiling = head.to_owned() + &hanging(0.1 - touching);
    let from_sphere =
        head.to_owned() + &hanging(0.08 - 2.0 * touching) + &hanging(0.08) + "fixed = true";
    for (text, reduced_radius) in [(from_ceiling, RADIUS), (from_sphere, 0.5 * RADIUS)] {
        for (share, holds) in [(1.02, true), (0.98, false)] {
            let cohesion = share * weight / (4.0 * PI * reduced_radius);
            let run = Case::new(&text).set("contact.cohesion", cohesion).run();
            let heights = run.series("particle_position_z");
            let drop = heights[0] - heights[heights.len() - 1];
            assert_eq!(
                drop < 1e-3 * RADIUS,
                holds,
                "a drop of {drop:e} m at {share} of its weight"
            );
        }
    }
}
