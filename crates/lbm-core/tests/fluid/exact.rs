//! Flows with exact solutions. The viscosity is fixed and speeds fall as the cells shrink.

use std::f64::consts::TAU;

use lbm_core::{EffectiveViscosity, Face, Model, Setup};

use crate::flow::*;

const VISCOSITY: f64 = 0.05;
const SIZES: [usize; 3] = [8, 16, 32];

fn channel(model: Model, height: usize, top: Face) -> Setup {
    setup(model, [1, 1, height], VISCOSITY, &[(4, WALL), (5, top)])
}

fn steps_to_settle(height: usize) -> usize {
    (2.0 * (height * height) as f64 / VISCOSITY) as usize
}

fn profile_error(flow: &Flow, exact: impl Fn(f64) -> f64) -> f64 {
    relative_error(flow.domain().cells().map(|cell| (flow.flux(cell)[0], exact(centre(cell)[2]))))
}

/// A channel of `width` between two walls, of which the lattice has `height` cells.
fn poiseuille_error(model: Model, height: usize, width: usize, top: Face) -> f64 {
    let force = 0.1 / (width as f64).powi(3);
    let mut flow =
        Flow::new(&Setup { body_force: [force, 0.0, 0.0], ..channel(model, height, top) });
    flow.run(steps_to_settle(width));
    profile_error(&flow, |z| force / (2.0 * VISCOSITY) * z * (width as f64 - z))
}

#[test]
fn poiseuille_flow_converges_at_second_order() {
    for model in MODELS {
        let error = |n| poiseuille_error(model, n, n, WALL);
        assert_order(&format!("Poiseuille, {model:?}"), 1.95, &SIZES, error);
    }
}

#[test]
fn a_slip_face_is_a_plane_of_symmetry() {
    for model in MODELS {
        let half = poiseuille_error(model, 8, 16, Face::Slip);
        assert!((half / poiseuille_error(model, 16, 16, WALL) - 1.0).abs() < 1e-9);
    }
}

/// The third moments of `vans` are cubic in the speed, so it is exact in the limit of slow flow.
#[test]
fn couette_flow_is_exact_also_in_a_suspension() {
    let cases = [(Model::Gns, 0.05, 1e-12), (Model::Vans, 5e-6, 1e-12), (Model::Vans, 0.05, 1e-5)];
    for ((model, speed, bound), solid) in cases.into_iter().flat_map(|c| [(c, 0.0), (c, 0.3)]) {
        let mut flow = Flow::new(&channel(model, 8, Face::Wall { velocity: [speed, 0.0, 0.0] }));
        flow.set_bed(flow.domain(), solid);
        flow.run(2 * steps_to_settle(8));
        let error = profile_error(&flow, |z| (1.0 - solid) * speed * z / 8.0);
        println!("Couette, {model:?}, speed {speed}, φ = {solid}: error {error:.1e}");
        assert!(error < bound);
    }
}

#[test]
fn darcy_brinkman_flow_converges_at_second_order() {
    for model in MODELS {
        assert_order(&format!("Darcy–Brinkman, {model:?}"), 1.9, &[16, 32, 64], |n| {
            let (height, solid) = (n as f64, 0.4);
            let (depth, force) = (height / 8.0, 1.0 / height.powi(3));
            let beta = VISCOSITY / (depth * depth);
            let mut flow =
                Flow::new(&Setup { body_force: [force, 0.0, 0.0], ..channel(model, n, WALL) });
            flow.set_bed(flow.domain(), solid);
            for _ in 0..(15.0 / beta) as usize {
                flow.step();
                flow.apply_drag(|_| beta);
            }
            let shape = |z: f64| 1.0 - ((z - height / 2.0) / depth).cosh() / 4.0_f64.cosh();
            profile_error(&flow, |z| (1.0 - solid) * force / beta * shape(z))
        });
    }
}

#[test]
fn a_drifting_taylor_green_vortex_converges_at_second_order() {
    for (model, fluid) in MODELS.into_iter().flat_map(|model| [(model, 1.0), (model, 0.6)]) {
        assert_order(
            &format!("Taylor–Green, {model:?}, ε = {fluid}"),
            1.9,
            &[16, 32, 64],
            |n| {
                let (k, speed, steps) = (TAU / n as f64, 0.4 / n as f64, n * n / 4);
                let drift = [speed, 0.5 * speed];
                let exact = |cell, time: f64| {
                    let [x, y] = [0, 1].map(|a| k * (centre(cell)[a] - drift[a] * time));
                    let swirl = speed * (-2.0 * VISCOSITY * k * k * time).exp();
                    let pressure = -0.25 * swirl * swirl * ((2.0 * x).cos() + (2.0 * y).cos());
                    let u = [-swirl * x.cos() * y.sin(), swirl * x.sin() * y.cos()];
                    (3.0 * fluid * pressure, u.map(|u| fluid * u))
                };
                let mut flow = Flow::new(&setup(model, [n, n, 1], VISCOSITY, &[]));
                flow.set_bed(flow.domain(), 1.0 - fluid);
                flow.initialise(|cell| {
                    let (density, [x, y]) = exact(cell, 0.0);
                    (density, [x + fluid * drift[0], y + fluid * drift[1], 0.0], fluid)
                });
                flow.run(steps);
                relative_error(flow.domain().cells().flat_map(|cell| {
                    let swirl = exact(cell, steps as f64).1;
                    [0, 1].map(|a| (flow.flux(cell)[a] - fluid * drift[a], swirl[a]))
                }))
            },
        );
    }
}

/// A wave of solid fraction travels through fluid, which must make way for it.
#[test]
fn displaced_fluid_converges_at_second_order() {
    assert_order("Displacement, Vans", 1.9, &[16, 32, 64], |n| {
        let (k, speed) = (TAU / n as f64, 0.2 / n as f64);
        let wave = |cell, time: usize| 0.2 * (k * (centre(cell)[0] - speed * time as f64)).sin();
        let mut flow = Flow::new(&setup(Model::Vans, [n, 1, 1], VISCOSITY, &[]));
        flow.occupied = flow.domain();
        let steps = 4 * n * n;
        for time in 0..steps {
            for cell in flow.domain().cells() {
                flow.previous[cell][3] = 0.3 + wave(cell, time);
                flow.field[cell][3] = 0.3 + wave(cell, time + 1);
            }
            flow.step();
        }
        // The next collision lies midway between two moves of the particles.
        let exact = |cell| -speed * 0.5 * (wave(cell, steps) + wave(cell, steps + 1));
        relative_error(flow.domain().cells().map(|cell| (flow.flux(cell)[0], exact(cell))))
    });
}

/// The bulk viscosity that damps sound, 1/9, would give a pressure of S/9.
#[test]
fn a_mass_source_meets_no_bulk_stress() {
    let (n, strength) = (32, 1e-7);
    let mut flow = Flow::new(&setup(Model::Vans, [n, 1, 1], 1e-4, &[]));
    flow.occupied = flow.domain();
    let source = |cell| strength * (TAU / n as f64 * centre(cell)[0]).sin();
    flow.domain().cells().for_each(|cell| flow.field[cell][3] = source(cell));
    flow.run(10_000);
    for cell in flow.domain().cells() {
        let pressure = (flow.density_deviation(cell) + 0.5 * source(cell)) / 3.0;
        assert!(pressure.abs() < 0.01 * strength / 9.0, "{pressure:e}");
    }
}

#[test]
fn a_shear_wave_decays_at_each_effective_viscosity() {
    let eilers_packing = |solid: f64| (1.0 + 1.25 * solid / (1.0 - solid / 0.64)).powi(2);
    let laws = [
        (EffectiveViscosity::None, 0.3, 1.0),
        (EffectiveViscosity::Einstein, 0.3, 1.75),
        (EffectiveViscosity::Eilers, 0.5, 1.8 * 1.8),
        (EffectiveViscosity::EilersPacking, 0.3, eilers_packing(0.3)),
        (EffectiveViscosity::EilersPacking, 0.7, eilers_packing(0.576)),
        (EffectiveViscosity::KriegerDougherty, 0.32, 2.0_f64.powf(1.6)),
        (EffectiveViscosity::KriegerDougherty, 0.7, 10.0_f64.powf(1.6)),
    ];
    for model in MODELS {
        let decayed = |effective_viscosity, solid: f64, viscosity| {
            let setup = Setup { effective_viscosity, ..setup(model, [16, 1, 1], viscosity, &[]) };
            let mut flow = Flow::new(&setup);
            flow.set_bed(flow.domain(), solid);
            let wave = |cell| 1e-3 * (TAU / 16.0 * centre(cell)[0]).sin();
            flow.initialise(|cell| (0.0, [0.0, wave(cell), 0.0], 1.0 - solid));
            flow.run(100);
            flow.flux([4, 0, 0])[1]
        };
        for (law, solid, factor) in laws {
            let expected = decayed(EffectiveViscosity::None, solid, 1e-3 * factor);
            assert!((decayed(law, solid, 1e-3) / expected - 1.0).abs() < 1e-12, "{law:?}");
        }
    }
}

/// In an open channel the stress is known at each height, and the eddy viscosity is C²·du/dz.
#[test]
fn the_eddy_viscosity_is_smagorinskys_and_root_two_larger_as_printed() {
    for (model, factor) in [(Model::Vans, 1.0), (Model::Gns, 2.0_f64.sqrt())] {
        let (height, force, viscosity, constant) = (32, 1e-5, 0.02, 1.5);
        let mut setup = channel(model, height, Face::Slip);
        (setup.viscosity, setup.smagorinsky, setup.body_force[0]) = (viscosity, constant, force);
        let mut flow = Flow::new(&setup);
        flow.run(200_000);
        let rate = (flow.flux([0, 0, 9])[0] - flow.flux([0, 0, 7])[0]) / 2.0;
        let stress = setup.body_force[0] * (height as f64 - 8.5);
        let eddy_viscosity = stress / rate - viscosity;
        let ratio = eddy_viscosity / (factor * constant * constant * rate);
        assert!((ratio - 1.0).abs() < 0.01, "{model:?}: {ratio}");
    }
}

#[test]
fn mass_and_momentum_change_only_by_source_and_force() {
    for model in MODELS {
        let mut setup = setup(model, [7, 6, 5], 1e-3, &[]);
        (setup.smagorinsky, setup.body_force) = (0.1, [1e-5, 0.0, -2e-5]);
        let mut flow = Flow::new(&setup);
        flow.occupied = flow.domain();
        flow.initialise(|cell| (0.0, [0, 1, 2].map(|a| 0.01 * noise(cell, a)), 1.0));
        let totals = |flow: &Flow| {
            let momentum = |a| flow.domain().cells().map(|cell| flow.momentum(cell)[a]).sum();
            [momentum(0), momentum(1), momentum(2), flow.mass()]
        };
        let mut expected = totals(&flow);
        for cell in flow.domain().cells() {
            let [x, y, z, change] = [3, 4, 5, 6].map(|stream| 1e-4 * noise(cell, stream));
            let solid = 0.3 + 0.1 * noise(cell, 7);
            (flow.field[cell], flow.previous[cell][3]) = ([x, y, z, solid], solid - change);
            let source = if model == Model::Vans { solid - flow.previous[cell][3] } else { 0.0 };
            for a in 0..3 {
                let body = (1.0 - solid + 0.5 * source) * setup.body_force[a];
                expected[a] += 200.0 * (flow.field[cell][a] + body);
            }
            expected[3] += 200.0 * source;
        }
        flow.run(200);
        for (found, expected) in totals(&flow).into_iter().zip(expected) {
            assert!((found - expected).abs() < 1e-13, "{model:?}: {:e}", found - expected);
        }
    }
}

#[test]
fn a_box_with_sliding_and_slip_faces_keeps_its_mass() {
    for model in MODELS {
        let sliding = |velocity| Face::Wall { velocity };
        let mut setup = setup(model, [6, 5, 7], 0.02, &[]);
        let (belt, lid) = (sliding([0.0, 0.02, 0.03]), sliding([0.05, 0.01, 0.0]));
        setup.faces = [belt, Face::Slip, Face::Slip, WALL, Face::Slip, lid];
        let mut flow = Flow::new(&setup);
        flow.run(500);
        assert!(flow.flux([3, 2, 6])[0] > 0.01);
        assert!(flow.mass().abs() < 1e-13, "{:e}", flow.mass());
    }
}
