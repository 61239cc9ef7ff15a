//! Lift, torque, added mass and buoyancy against their published formulas.

use std::f64::consts::PI;

use glam::DVec3;

use super::{Probe, assert_close, assert_vector_close, coupling, tables};
use crate::{Coupling, Drag, Lift};

fn lift_of(lift: Lift, slip: DVec3, vorticity: DVec3) -> DVec3 {
    Probe { slip, vorticity, ..Probe::default() }.measure(&Coupling { lift, ..coupling() }).lift
}

#[test]
fn the_lift_is_saffmans_times_each_laws_factor() {
    for case in tables::SHEARS {
        let custom = Lift::Custom(|reynolds, shear_reynolds| reynolds * reynolds * shear_reynolds);
        let factors = [
            (Lift::None, 0.0),
            (Lift::Saffman, 1.0),
            (Lift::SaffmanMei, case.mei),
            (custom, case.reynolds * case.reynolds * case.shear_reynolds),
        ];
        for (law, factor) in factors {
            let lift = lift_of(law, case.slip.into(), case.vorticity.into());
            let expected = DVec3::from(case.saffman) * factor;
            assert_vector_close(lift, expected, format_args!("{law:?} in {case:?}"));
        }
    }
}

#[test]
fn a_lagging_sphere_is_lifted_toward_the_faster_fluid() {
    // u = γz along x. Saffman has 6.46·μ·a²·slip·√(γ/ν), which the law rounds to 1.61·d².
    let slip = 1e-6;
    let shear = 0.01;
    let area = 0.25 * tables::DIAMETER * tables::DIAMETER;
    let saffman = 6.46 * area * slip * (shear * tables::VISCOSITY * tables::DENSITY).sqrt();
    for law in [Lift::Saffman, Lift::SaffmanMei] {
        let lift = lift_of(law, DVec3::X * slip, DVec3::Y * shear);
        assert!((lift / saffman - DVec3::Z).length() < 0.005, "{law:?}: {lift}");
    }
}

#[test]
fn there_is_no_lift_without_shear_or_without_slip() {
    for law in [Lift::Saffman, Lift::SaffmanMei, Lift::Custom(|re, shear_re| 1.0 / (re * shear_re))]
    {
        assert_eq!(lift_of(law, DVec3::X, DVec3::ZERO), DVec3::ZERO, "{law:?}");
        assert_eq!(lift_of(law, DVec3::ZERO, DVec3::Y), DVec3::ZERO, "{law:?}");
    }
}

#[test]
fn a_spinning_sphere_is_lifted_toward_the_side_that_turns_with_the_flow() {
    // Rubinow and Keller's exact creeping limit, then points of Loth's (2008) curve.
    let points = [(1e-8, 3.0, 3.0), (10.0, 2.0, 1.151), (40.0, 4.0, 1.066), (100.0, 4.0, 0.587)];
    for (reynolds, spin_ratio, coefficient) in points {
        let speed = reynolds * tables::VISCOSITY / (tables::DENSITY * tables::DIAMETER);
        let relative_spin = DVec3::Y * spin_ratio * speed / tables::DIAMETER;
        let probe = Probe { slip: DVec3::X * speed, relative_spin, ..Probe::default() };
        let unit = PI / 8.0 * tables::DENSITY * (tables::DIAMETER * speed).powi(2);
        let lift = probe.measure(&coupling()).magnus_lift / unit;
        assert!(lift.distance(DVec3::Z * coefficient) < 1e-3, "Re = {reynolds}: {lift}");
    }
}

#[test]
fn drag_bears_natural_sand_at_ferguson_and_churchs_speed() {
    let reduced_gravity = 1.65 * 9.81;
    for diameter in [5e-5_f64, 3e-4, 1e-3, 1e-2] {
        let speed = reduced_gravity * diameter * diameter
            / (18.0 * tables::VISCOSITY / tables::DENSITY
                + (0.75 * reduced_gravity * diameter.powi(3)).sqrt());
        let probe = Probe { diameter, slip: DVec3::Z * speed, is_sand: true, ..Probe::default() };
        let reading = probe.measure(&Coupling { drag: Drag::CliftGauvin, ..coupling() });
        let weight = tables::DENSITY * reduced_gravity * PI / 6.0 * diameter.powi(3);
        assert_close(reading.drag_per_slip * speed, weight, format_args!("{diameter} m"));
    }
}

#[test]
fn a_spinning_sphere_has_its_published_torque() {
    for case in tables::SPINS {
        let relative_spin = DVec3::new(1.0, -4.0, 8.0) / 9.0 * case.spin;
        let reading = Probe { relative_spin, ..Probe::default() }.measure(&coupling());
        assert_close(reading.torque_per_spin * case.spin, case.torque, format_args!("{case:?}"));
    }
}

#[test]
fn weight_buoyancy_and_added_mass_go_with_the_volume() {
    for case in tables::BODIES {
        let coupling = Coupling {
            gravity: case.gravity.into(),
            body_force: case.body_force.into(),
            added_mass: case.added_mass_coefficient,
            ..coupling()
        };
        let probe = Probe { diameter: case.diameter, density: case.density, ..Probe::default() };
        let reading = probe.measure(&coupling);
        assert_vector_close(reading.external_force, case.force.into(), format_args!("{case:?}"));
        assert_close(reading.added_mass, case.added_mass, format_args!("{case:?}"));
    }
}

#[test]
fn the_closures_take_solid_fractions_up_to_four_fifths() {
    for (solid_fraction, expected) in [(-0.1, 0.0), (0.5, 0.5), (1.2, 0.8)] {
        let reading = Probe { solid_fraction, ..Probe::default() }.measure(&coupling());
        assert_close(reading.bounded_fraction, expected, format_args!("φ = {solid_fraction}"));
    }
}
