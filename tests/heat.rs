//! Heat in the grains and in the fluid.

use crate::sizes::{ALL_KINDS, assert_same_on_any_layout_and_across_a_resume};
use crate::support::{Case, assert_close, example, last};

/// Grains of all kinds at these temperatures, in water at 300 K.
fn warm(temperatures: [f64; 5]) -> Case {
    let case = (Case::new(ALL_KINDS).set("fluid.temperature", 300))
        .set("fluid.conductivity", 6)
        .set("fluid.heat_capacity", 4000);
    temperatures.into_iter().enumerate().fold(case, |case, (group, temperature)| {
        (case.set(&format!("particles.{group}.temperature"), temperature))
            .set(&format!("particles.{group}.conductivity"), 400)
            .set(&format!("particles.{group}.heat_capacity"), 300)
    })
}

#[test]
fn a_moving_suspension_keeps_its_heat_its_bounds_and_its_bits() {
    let run =
        assert_same_on_any_layout_and_across_a_resume(&warm([350.0, 280.0, 340.0, 290.0, 350.0]));
    let energies = run.series("thermal_energy");
    energies.iter().for_each(|&energy| assert_close("the heat", energy, energies[0], 1e-12));
    assert!(last(run.series("particle_temperature")) < run.series("particle_temperature")[0] - 1.0);
    for name in ["fluid/temperature", "particles/temperature"] {
        assert!(run.dataset("final.h5", name).iter().all(|value| (280.0..=350.0).contains(value)));
    }
}

#[test]
fn a_uniform_temperature_stays_uniform() {
    // The solver counts from the fluid's temperature, so only a difference puts it to the test.
    let run = (warm([300.0; 5]).set("particles.2.temperature", 300.0 + 1e-6)).run();
    for name in ["fluid/temperature", "particles/temperature"] {
        let values = run.dataset("final.h5", name);
        assert!(values.iter().all(|value| (-1e-12..1.0001e-6).contains(&(value - 300.0))));
    }
}

#[test]
fn a_sphere_cools_at_its_closures_rate_in_any_frame() {
    for speed in [0.0, 0.05] {
        let run = Case::new(format!(
            "domain = {{ size = [0.016, 0.016, 0.016], cell_size = 0.001, gravity = [0, 0, 0] }}
            boundary = {{ x = 'periodic', y = 'periodic', z = 'periodic' }}
            fluid = {{ density = 1000, viscosity = 1e-3, velocity = [{speed}, 0, 0], temperature = 300, conductivity = 0.6, heat_capacity = 4000 }}
            time = {{ end = 0.06, step = 1e-3 }}
            [[particles]]
            density = 2500\ndiameter = 5e-4\npositions = [[0.0083, 0.008, 0.0076]]\nvelocity = [{speed}, 0, 0]
            temperature = 350\nconductivity = 100\nheat_capacity = 800"
        ))
        .run();
        // Nu = 2 without slip.
        let rate = 12.0 * 0.6 / (2500.0 * 800.0 * 25e-8);
        let left = (last(run.series("particle_temperature")) - 300.0) / 50.0;
        assert_close("the rate", -left.ln() / last(run.series("time")), rate, 0.01);
    }
}

#[test]
fn a_cavity_has_de_vahl_davis_nusselt_number() {
    let run =
        (example("validation/cavity").set("domain.cell_size", 0.001).set("domain.size.1", 0.001))
            .set("time.end", 6)
            .run();
    let [given, taken] =
        ["x_min", "x_max"].map(|face| last(run.series(&format!("{face}_heat_flow"))));
    assert_close("Nu", given / (0.02 * 10.0 * 0.001), 2.243, 0.04);
    assert_close("the cold side", -taken, given, 1e-3);
}

#[test]
fn a_dry_ball_warms_through_hertzs_contact_at_any_stiffness() {
    let (mass, radius) = (7800.0 * crate::support::sphere_volume(0.01), 0.005);
    let contact = (0.75 * mass * 9.81 * radius * 2.0 * (1.0 - 0.09) / 2e11_f64).cbrt();
    for law in ["duration = 1e-3", "law = 'hertz', youngs_modulus = 1e8"] {
        let run = Case::new(format!(
            "domain.size = [0.02, 0.02, 0.02]
            boundary.z_min = {{ type = 'wall', temperature = 350 }}
            contact = {{ {law}, poisson_ratio = 0.3, real_youngs_modulus = 2e11 }}
            time.end = 1000
            [[particles]]
            density = 7800\ndiameter = 0.01\ncount = 1\npacking = 'settled'
            temperature = 300\nconductivity = 40\nheat_capacity = 500"
        ))
        .run();
        let left = (350.0 - last(run.series("particle_temperature"))) / 50.0;
        let rate = -left.ln() / last(run.series("time"));
        assert_close(law, rate, 4.0 * 40.0 * contact / (mass * 500.0), 0.05);
    }
}

#[test]
fn grains_carry_no_heat_from_cell_to_cell_of_their_stencil() {
    for cell in [0.002, 0.004] {
        let run = Case::new(format!(
            "domain = {{ size = [0.012, 0.012, 0.032], cell_size = {cell}, gravity = [0, 0, 0] }}
            fluid = {{ density = 1000, viscosity = 1e-3, temperature = 300, conductivity = 0.6, heat_capacity = 4000 }}
            time = {{ end = 6000, step = 2 }}
            [boundary]
            x = 'periodic'\ny = 'periodic'
            z_min = {{ type = 'wall', temperature = 320 }}
            z_max = {{ type = 'wall', temperature = 300 }}
            [[particles]]
            density = 2500\ndiameter = 0.001\nfraction = 0.05\nfixed = true
            conductivity = 0.6\nheat_capacity = 800"
        ))
        .run();
        // The grains are too few to touch, so only the water between them conducts.
        let flow = last(run.series("z_min_heat_flow"));
        assert_close("the conductivity", flow * 0.032 / (0.012 * 0.012 * 20.0), 0.95 * 0.6, 0.03);
    }
}

#[test]
fn a_cold_front_warms_nothing_whatever_other_temperatures_the_case_names() {
    let run = Case::new(
        "domain = { size = [0.012, 0.012, 0.048], cell_size = 0.004 }
        fluid = { density = 1.2, viscosity = 1.8e-5, temperature = 350, conductivity = 0.026, heat_capacity = 1005 }
        time.end = 0.2
        [boundary]
        x = 'periodic'\ny = 'periodic'
        z_min = { type = 'inflow', velocity = [0, 0, 0.3], temperature = 300 }
        z_max = { type = 'outflow', temperature = 400 }
        [[particles]]
        density = 2500\ndiameter = 0.0012\nfraction = 0.5\nfixed = true
        region = { min = [0, 0, 0.008], max = [0.012, 0.012, 0.032] }
        conductivity = 10\nheat_capacity = 840",
    )
    .run();
    let grains = run.dataset("final.h5", "particles/temperature");
    assert!(grains.iter().any(|&value| value < 349.9), "no grain has cooled");
    // The lower half is beyond the reach of what the outflow may draw in.
    let cells = run.dataset("final.h5", "fluid/temperature");
    assert!(grains.iter().chain(&cells[..cells.len() / 2]).all(|&value| value < 350.001));
}
