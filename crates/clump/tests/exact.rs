//! Shapes against exact results.

use std::f64::consts::PI;

use clump::{Clump, MOST_SPHERES, Resistance, Sphere};
use glam::DVec3;

#[track_caller]
fn assert_close(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured / expected - 1.0).abs() <= tolerance, "{measured} is not {expected}");
}

fn pair(separation: DVec3) -> Clump {
    let sphere = |centre| Sphere { centre: DVec3::new(3.0, -1.0, 2.0) + centre, radius: 0.5 };
    Clump::of_spheres(&[sphere(DVec3::ZERO), sphere(separation)])
}

#[test]
fn a_spheroid_has_oberbecks_drag_and_jefferys_spin() {
    let Resistance { stokes, added_mass, .. } = Resistance::of(&Clump::spheroid(2.0));
    assert_close(stokes[2][2] / (3.0 * PI), 0.9556, 1e-4);
    assert_close(stokes[0][0] / (3.0 * PI), 1.0944, 1e-4);
    // Bretherton's constant, (r² − 1)/(r² + 1).
    assert_close(stokes[4][10] / stokes[4][4], 0.6, 1e-9);
    // Lamb's table.
    assert_close(added_mass.z, 0.210, 3e-3);
    assert_close(added_mass.x, 0.704, 3e-3);
}

#[test]
fn beads_give_the_drag_of_a_sphere_and_of_two_that_touch() {
    let sphere = Resistance::of(&Clump::rod(1.0)).stokes;
    assert_close(sphere[0][0], 3.0 * PI, 0.01);
    assert_close(sphere[5][5], PI, 0.03);
    for direction in [DVec3::X, DVec3::new(2.0, 3.0, 6.0) / 7.0] {
        let (dimer, drag) = (pair(direction), Resistance::of(&pair(direction)).stokes);
        assert_close((dimer.principal * DVec3::Z).dot(direction).abs(), 1.0, 1e-9);
        assert_close(drag[2][2] / (3.0 * PI), 1.0241, 0.015);
        assert_close(drag[0][0] / (3.0 * PI), 1.1503, 0.015);
        assert_close(drag[1][1] / (3.0 * PI), 1.1503, 0.015);
    }
}

#[test]
fn overlapping_spheres_count_their_lens_once() {
    let lens = PI / 12.0 * (2.0 + 0.4) * 0.6 * 0.6;
    for direction in [DVec3::X, DVec3::Z, DVec3::new(2.0, 3.0, 6.0) / 7.0] {
        let dimer = pair(0.4 * direction);
        assert_close(dimer.drawn_diameter.powi(3), 2.0 - lens * 6.0 / PI, 2e-4);
    }
    let touching = pair(DVec3::Y);
    let inertia = touching.inertia * touching.drawn_diameter.powi(2);
    assert_close(inertia.z, 0.1, 1e-12);
    assert_close(inertia.x, 0.35, 1e-12);
}

#[test]
fn the_spheres_of_a_shape_fill_it_from_within() {
    for shape in [0.25, 0.5, 1.0, 1.2, 2.0, 10.0]
        .map(Clump::spheroid)
        .into_iter()
        .chain([1.4, 4.0].map(Clump::rod))
    {
        assert!(shape.spheres.len() <= MOST_SPHERES);
        let union = Clump::of_spheres(&shape.spheres);
        let volume = union.drawn_diameter.powi(3);
        assert!((0.88..1.001).contains(&volume), "{volume} of {:?}", shape.form);
        let moments = |clump: &Clump| clump.inertia.element_sum() * clump.drawn_diameter.powi(2);
        assert_close(moments(&union), shape.inertia.element_sum(), 0.07);
    }
}
