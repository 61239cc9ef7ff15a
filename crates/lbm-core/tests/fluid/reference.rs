//! The vector kernels against the equations, written out with no thought of speed.

use std::array::from_fn;

use grid::Field;
use lanes::Isa;
use lbm_core::{DIRECTIONS, EffectiveViscosity, Equations, Setup, VELOCITIES, WEIGHTS};

use crate::flow::*;

type Populations = [f64; DIRECTIONS];
type Tensor = [[f64; 3]; 3];

fn c(q: usize) -> [f64; 3] {
    VELOCITIES[q].map(f64::from)
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|n| a[n] * b[n]).sum()
}

fn contract(a: Tensor, b: Tensor) -> f64 {
    (0..3).map(|n| dot(a[n], b[n])).sum()
}

fn tensor(entry: impl Fn(usize, usize) -> f64) -> Tensor {
    from_fn(|a| from_fn(|b| entry(a, b)))
}

fn delta(a: usize, b: usize) -> f64 {
    f64::from(a == b)
}

fn sum(term: impl Fn(usize) -> f64) -> f64 {
    (0..DIRECTIONS).map(term).sum()
}

struct Inputs {
    force: [f64; 3],
    fluid: f64,
    solid: f64,
    solid_flux: [f64; 3],
    damping_time: f64,
    laminar_time: f64,
    smagorinsky: f64,
}

fn gns(f: Populations, inputs: Inputs) -> Populations {
    let Inputs { force, fluid, laminar_time, smagorinsky, .. } = inputs;
    let density = sum(|q| f[q]);
    let u = from_fn(|a| (sum(|q| f[q] * c(q)[a]) + force[a] / 2.0) / density);
    let equilibrium: Populations = from_fn(|q| {
        let cu = dot(c(q), u);
        WEIGHTS[q] * density * (1.0 + 3.0 * cu + (4.5 * cu * cu - 1.5 * dot(u, u)) / fluid)
    });
    let flux = tensor(|a, b| sum(|q| c(q)[a] * c(q)[b] * (f[q] - equilibrium[q])));
    let mean_flux = (2.0 * contract(flux, flux)).sqrt();
    let eddy = 2.0 * 2.0_f64.sqrt() * smagorinsky.powi(2) * 9.0 / density * mean_flux;
    let time = laminar_time + 0.5 * ((laminar_time.powi(2) + eddy).sqrt() - laminar_time);
    from_fn(|q| {
        let bracket =
            from_fn(|a| 3.0 * c(q)[a] + (9.0 * dot(c(q), u) * c(q)[a] - 3.0 * u[a]) / fluid);
        f[q] + (equilibrium[q] - f[q]) / time
            + WEIGHTS[q] * (1.0 - 0.5 / time) * dot(bracket, force)
    })
}

/// A Hermite series, with the six third-order polynomials that D3Q19 has made orthogonal. What
/// that series leaves out of the even part of the populations is their fourth moments.
fn vans(f: Populations, inputs: Inputs) -> Populations {
    let Inputs { force, fluid, solid, solid_flux, laminar_time, damping_time, smagorinsky } =
        inputs;
    let density = sum(|q| f[q]);
    let m: [f64; 3] = from_fn(|a| sum(|q| f[q] * c(q)[a]) + force[a] / 2.0);
    let drift: [f64; 3] = from_fn(|a| solid * m[a] - solid_flux[a]);
    let slipping = tensor(|a, b| drift[a] * drift[b] / (solid * fluid));
    let hermite = |q| tensor(|a, b| c(q)[a] * c(q)[b] - delta(a, b) / 3.0);
    let half_step = tensor(|a, b| (force[a] * m[b] + m[a] * force[b]) / 2.0);
    let before = tensor(|a, b| sum(|q| hermite(q)[a][b] * f[q]));
    let excess = tensor(|a, b| before[a][b] - m[a] * m[b] - slipping[a][b] + half_step[a][b]);
    let trace = contract(excess, tensor(delta));
    let stress = tensor(|a, b| excess[a][b] - delta(a, b) * trace / 3.0);
    let mut time = laminar_time;
    for _ in 0..50 {
        let strain_rate = 1.5 / time * (2.0 * contract(stress, stress)).sqrt();
        time = laminar_time + 3.0 * smagorinsky.powi(2) * strain_rate;
    }
    let kept = 1.0 - 1.0 / damping_time;
    let central = tensor(|a, b| {
        let viscous = (1.0 - 1.0 / time) * stress[a][b] + kept * delta(a, b) * trace / 3.0;
        viscous + half_step[a][b] + slipping[a][b]
    });
    let second = tensor(|a, b| m[a] * m[b] + central[a][b]);
    let u: [f64; 3] = from_fn(|a| m[a] + drift[a] / fluid);
    let third =
        tensor(|a, b| u[b] * m[a] * m[a] + 2.0 * u[a] * central[a][b] + u[b] * central[a][a]);
    from_fn(|q| {
        let mut series = density + 4.5 * contract(hermite(q), second);
        for b in 0..3 {
            series += 3.0 * c(q)[b] * (m[b] + force[b] / 2.0);
            let [(h1, a1), (h2, a2)] =
                [(b + 1) % 3, (b + 2) % 3].map(|a| (hermite(q)[a][a] * c(q)[b], third[a][b]));
            series += 13.5 * (h1 + h2) * (a1 + a2) + 4.5 * (h1 - h2) * (a1 - a2);
        }
        let opposite = VELOCITIES.iter().position(|&v| v == VELOCITIES[q].map(|c| -c)).unwrap();
        let even = (f[q] + f[opposite]) / 2.0;
        let fourth = even - WEIGHTS[q] * (density + 4.5 * contract(hermite(q), before));
        WEIGHTS[q] * series + kept * fourth
    })
}

#[test]
fn a_step_matches_the_equations_on_every_instruction_set() {
    for (equations, isa) in Isa::available().into_iter().flat_map(|isa| EQUATIONS.map(|m| (m, isa)))
    {
        let setup = Setup {
            smagorinsky: 0.15,
            damping: 0.2,
            body_force: [1e-3, -2e-3, 3e-3],
            effective_viscosity: EffectiveViscosity::Einstein,
            ..setup(equations, [11, 3, 4], 0.01, &[])
        };
        let mut flow = Flow::divided(isa, &setup, [1; 3]);
        flow.occupied = flow.domain();
        for cell in flow.domain().cells() {
            flow.blocks[0].set_populations(cell, from_fn(|q| 0.2 * WEIGHTS[q] * noise(cell, q)));
            let [x, y, z] = [20, 21, 22].map(|stream| 0.01 * noise(cell, stream));
            let solid = 0.45 + 0.44 * noise(cell, 24);
            flow.field[cell] = [x, y, z, solid];
            flow.solid_flux[cell] =
                [25, 26, 27, 28].map(|stream| 0.1 * solid * noise(cell, stream));
        }
        // Both parities of the streaming.
        for _ in 0..2 {
            let expected = plain_step(&flow);
            flow.step();
            let mut moments = Field::new(flow.domain(), [f64::NAN; 4]);
            flow.blocks[0].moments(flow.domain(), &mut moments);
            for cell in flow.domain().cells() {
                let f = expected[cell];
                for q in 0..DIRECTIONS {
                    assert!((flow.populations(cell)[q] - f[q]).abs() < 1e-15, "{equations:?} {q}");
                }
                for a in 0..4 {
                    let moment = sum(|q| f[q] * c(q).get(a).unwrap_or(&1.0));
                    assert!((moments[cell][a] - moment).abs() < 1e-14);
                }
            }
        }
    }
}

fn plain_step(flow: &Flow) -> Field<Populations> {
    let setup = &flow.setup;
    let mut streamed = Field::new(flow.domain(), [0.0; DIRECTIONS]);
    for cell in flow.domain().cells() {
        let medium = flow.field[cell];
        let fluid = (1.0 - medium[3]).max(0.2);
        let inputs = Inputs {
            force: from_fn(|a| medium[a] + fluid * setup.body_force[a]),
            fluid,
            solid: medium[3],
            solid_flux: from_fn(|a| flow.solid_flux[cell][a]),
            damping_time: 0.5 + setup.damping,
            laminar_time: 0.5 + 3.0 * setup.viscosity * (1.0 + 2.5 * (1.0 - fluid)),
            smagorinsky: setup.smagorinsky,
        };
        let f = from_fn(|q| flow.populations(cell)[q] + WEIGHTS[q]);
        let collided =
            if setup.equations == Equations::Vans { vans(f, inputs) } else { gns(f, inputs) };
        for q in 0..DIRECTIONS {
            let to = from_fn(|a| (cell[a] + VELOCITIES[q][a]).rem_euclid(setup.cells[a] as i32));
            streamed[to][q] = collided[q] - WEIGHTS[q];
        }
    }
    streamed
}
