//! Nothing but the case decides the bits.

use grid::{CellBox, Field};
use lanes::Isa;
use lbm_core::{EffectiveViscosity, Equations, Face, Load, Reservoir, Setup};

use crate::flow::*;
use crate::shapes::{Round, Shapes};

const CELLS: [usize; 3] = [11, 6, 9];
const STEPS: usize = 7;

/// Every kind of face meets every other at some edge.
fn setups() -> impl Iterator<Item = Setup> {
    let p = || Face::Periodic;
    let slip = || Face::Slip;
    let lid = || Face::Wall { velocity: [0.02, -0.01, 0.03] };
    let jet = || inflow(|[x, y, z]| [0.002 * y, 0.001 * z, 0.003 * x]);
    let drain = || Face::Outflow { density_deviation: 0.01 };
    let faces = [
        [p(), p(), p(), p(), p(), p()],
        [p(), p(), p(), p(), WALL, slip()],
        [slip(), drain(), p(), p(), jet(), OUTFLOW],
        [jet(), OUTFLOW, slip(), lid(), slip(), drain()],
        [lid(), slip(), jet(), slip(), lid(), jet()],
    ];
    faces
        .into_iter()
        .flat_map(|faces| EQUATIONS.map(|equations| stirred(equations, CELLS, faces.clone())))
}

fn stirred(equations: Equations, cells: [usize; 3], faces: [Face; 6]) -> Setup {
    let effective_viscosity = EffectiveViscosity::KriegerDougherty;
    let body_force = [1e-4, -0.0, -2e-4];
    Setup {
        wall_model: None,
        cells,
        faces,
        equations,
        viscosity: 1e-3,
        smagorinsky: 0.1,
        body_force,
        effective_viscosity,
        damping: 0.1,
        reservoir: (equations == Equations::Vans).then_some(Reservoir { rate: 0.1, capacity: 2.0 }),
    }
}

/// Solids across a corner, through two faces, and with a plane on a border of blocks.
fn solids() -> Shapes {
    let column = Round { spin: 0.01, ..Round::cylinder([5.2, 3.1], 1.4) };
    let ball = Round { centre: [10.0, 0.7, 8.1], axes: [1.0; 3], radius: 2.3, ..column };
    let slab = Round { centre: [0.0, 0.0, 3.5], axes: [0.0, 0.0, 1.0], radius: 0.5, ..column };
    Shapes(vec![column, ball, slab])
}

fn start(isa: Isa, setup: &Setup, blocks: [usize; 3], with_solids: bool) -> Flow {
    let mut flow = Flow::divided(isa, setup, blocks);
    flow.initialise(|cell| (0.01 * noise(cell, 3), [0, 1, 2].map(|a| 0.03 * noise(cell, a)), 1.0));
    if with_solids {
        flow.set_solids(&solids());
    }
    flow.inflow_factor = 0.7;
    flow.occupied = CellBox { min: [-1, 2, 1], max: [8, 9, 7] };
    for cell in flow.occupied.cells() {
        let [x, y, z, flux] = [4, 5, 6, 7].map(|stream| 1e-3 * noise(cell.map(i32::abs), stream));
        let solid = 0.3 + 300.0 * x;
        (flow.field[cell], flow.solid_flux[cell]) = ([x, y, z, solid], [flux, -z, y, 0.0]);
    }
    flow
}

/// The bits of the populations and of their moments, and the loads.
fn finish(mut flow: Flow, steps: usize) -> (Vec<u64>, [Load; 3]) {
    flow.run(steps);
    let mut moments = Field::new(flow.domain(), [f64::NAN; 4]);
    flow.blocks.iter().for_each(|block| block.moments(flow.domain(), &mut moments));
    let populations = flow.domain().cells().flat_map(|cell| flow.populations(cell));
    let values = populations.chain(moments.values().iter().flatten().copied());
    let bits = values.inspect(|value| assert!(value.is_finite())).map(f64::to_bits).collect();
    (bits, [0, 1, 2].map(|solid| flow.load(solid)))
}

#[test]
fn every_instruction_set_and_layout_gives_the_same_bits() {
    for (setup, solids) in setups().flat_map(|setup| [(setup.clone(), false), (setup, true)]) {
        let run = |isa, blocks| finish(start(isa, &setup, blocks, solids), STEPS);
        let expected = run(Isa::widest(), [1; 3]);
        for isa in Isa::available() {
            assert!(run(isa, [1; 3]) == expected, "{} {setup:?}", isa.name());
        }
        for blocks in [[2; 3], [3; 3], [11, 1, 2], [1, 6, 9]] {
            assert!(run(Isa::widest(), blocks) == expected, "{blocks:?} {setup:?}");
        }
    }
}

#[test]
fn threads_give_the_same_bits() {
    for setup in setups().skip(4).take(2) {
        let setup = Setup { cells: [37, 29, 31], ..setup };
        let run = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| finish(start(Isa::widest(), &setup, [1; 3], true), 3))
        };
        assert!(run(1) == run(3));
    }
}

#[test]
fn a_restart_on_another_layout_goes_on_with_the_same_bits() {
    for (setup, stop) in setups().flat_map(|setup| [(setup.clone(), 3), (setup, 4)]) {
        // The levels of reservoirs are their caller's to store.
        let setup = Setup { reservoir: None, ..setup };
        let mut first = start(Isa::widest(), &setup, [2, 1, 2], true);
        first.run(stop);
        let mut second = start(Isa::widest(), &setup, [1, 3, 1], true);
        for block in &mut second.blocks {
            block.initialise(|_| (f64::NAN, [f64::NAN; 3], 1.0));
            for cell in block.cells().cells() {
                block.set_populations(cell, first.populations(cell));
            }
        }
        assert!(finish(first, 3) == finish(second, 3), "{setup:?}");
    }
}

#[test]
fn cells_outside_the_occupied_box_count_as_zeros_and_are_not_read() {
    for setup in setups() {
        let [mut wide, mut poisoned] = [(); 2].map(|()| start(Isa::widest(), &setup, [1; 3], true));
        wide.occupied = wide.field.cells();
        for cell in wide.occupied.cells().filter(|&cell| !poisoned.occupied.contains(cell)) {
            (poisoned.field[cell], poisoned.solid_flux[cell]) = ([f64::NAN; 4], [f64::NAN; 4]);
        }
        assert!(finish(wide, STEPS) == finish(poisoned, STEPS), "{setup:?}");
    }
}

#[test]
fn moments_fill_their_region_and_nothing_else() {
    let flow = start(Isa::widest(), &setups().next().unwrap(), [2, 1, 1], true);
    let (block, region) = (&flow.blocks[1], CellBox { min: [2, 1, 2], max: [10, 4, 20] });
    let mut moments = Field::new(block.cells().grown(3), [7.0; 4]);
    block.moments(region, &mut moments);
    for cell in moments.cells().cells() {
        if !region.intersection(block.cells()).contains(cell) {
            assert_eq!(moments[cell], [7.0; 4]);
        } else if block.is_solid(cell) {
            assert_eq!(moments[cell], [0.0; 4]);
        } else {
            assert!((moments[cell][3] - 0.01 * noise(cell, 3)).abs() < 1e-16);
        }
    }
}
