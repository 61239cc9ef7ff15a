//! Inflow and outflow.

use grid::CellBox;
use lbm_core::{Equations, Face, Setup};

use crate::flow::*;
use crate::shapes::{Round, Shapes};

#[test]
fn uniform_flow_passes_between_slip_faces_undisturbed() {
    for equations in EQUATIONS {
        let mut setup = setup(equations, [3, 4, 10], 0.01, &[]);
        setup.faces.fill(Face::Slip);
        (setup.faces[4], setup.faces[5]) = (inflow(|_| [0.0, 0.0, 0.1]), OUTFLOW);
        let mut flow = Flow::new(&setup);
        flow.inflow_factor = 0.5;
        flow.initialise(|_| (0.0, [0.0, 0.0, 0.05], 1.0));
        let before = flow.populations([0; 3]);
        flow.run(100);
        for cell in flow.domain().cells() {
            let after = flow.populations(cell);
            assert!(before.iter().zip(after).all(|(a, b)| (a - b).abs() < 1e-14), "{cell:?}");
        }
    }
}

#[test]
fn an_inflow_delivers_exactly_its_flux() {
    let spout = |[x, y, _]: [f64; 3]| [0.0, 0.0, if x <= 3.0 && y >= 4.0 { 1e-3 } else { 0.0 }];
    for equations in EQUATIONS {
        let mut setup = setup(equations, [9, 9, 6], 0.01, &[]);
        setup.faces.fill(WALL);
        setup.faces[4] = inflow(spout);
        let mut flow = Flow::new(&setup);
        flow.run(20);
        assert!((flow.mass() / (20.0 * 15.0 * 1e-3) - 1.0).abs() < 1e-13);

        setup.faces[4] = inflow(|_| [0.0, 0.0, 1e-3]);
        let mut column = Flow::new(&setup);
        column.set_solids(&Shapes(vec![Round::pipe([4.4, 4.6], 3.7)]));
        column.run(20);
        let area = column.layer(2, 0).cells().filter(|&c| !column.blocks[0].is_solid(c)).count();
        assert!((column.mass() / (20.0 * area as f64 * 1e-3) - 1.0).abs() < 1e-13);
    }
}

#[test]
fn channel_flow_from_inflow_to_outflow_converges_at_second_order() {
    for equations in EQUATIONS {
        assert_order(&format!("Open channel, {equations:?}"), 1.8, &[8, 16, 32], |n| {
            let height = n as f64;
            let parabola = move |z: f64| 0.4 * z * (height - z) / height.powi(3);
            let inlet = inflow(move |[_, _, z]| [parabola(z), 0.0, 0.0]);
            let faces = [(0, inlet), (1, OUTFLOW), (4, WALL), (5, WALL)];
            let mut flow = Flow::new(&setup(equations, [2 * n, 1, n], 0.05, &faces));
            flow.initialise(|cell| (0.0, [parabola(centre(cell)[2]), 0.0, 0.0], 1.0));
            flow.run(12 * n * n);
            relative_error(flow.domain().cells().flat_map(|cell| {
                [(flow.flux(cell)[0], parabola(centre(cell)[2])), (flow.flux(cell)[2], 0.0)]
            }))
        });
    }
}

/// Sound takes 173 steps through the column. A fixed pressure would let it ring for 10⁵.
#[test]
fn a_sudden_start_dies_away_and_leaves_the_outflows_pressure() {
    for (equations, viscosity) in [(Equations::Gns, 0.01), (Equations::Vans, 0.0001 / 3.0)] {
        let outflow = Face::Outflow { density_deviation: 0.02 };
        let faces = [(4, inflow(|_| [0.0, 0.0, 0.02])), (5, outflow)];
        let mut flow = Flow::new(&setup(equations, [1, 1, 100], viscosity, &faces));
        flow.run(20 * 173);
        for cell in flow.domain().cells() {
            let density = flow.density_deviation(cell);
            assert!((density - 0.02).abs() < 2e-5, "{equations:?} {cell:?} {density}");
        }
    }
}

#[test]
fn a_bed_on_the_inflow_has_darcys_pressure_drop_and_a_smooth_flux() {
    let (speed, beta) = (0.01, 0.05);
    let faces = [(4, inflow(move |_| [0.0, 0.0, speed])), (5, OUTFLOW)];
    let setup =
        Setup { smagorinsky: 0.1, ..setup(Equations::Vans, [4, 4, 40], 0.0001 / 3.0, &faces) };
    let mut flow = Flow::new(&setup);
    flow.initialise(|cell| (0.0, [0, 1, 2].map(|a| 1e-4 * noise(cell, a)), 1.0));
    flow.set_bed(CellBox::from_size([4, 4, 20]), 0.6);
    for step in 0..10_000 {
        flow.inflow_factor = (f64::from(step) / 100.0).min(1.0);
        flow.step();
        flow.apply_drag(|_| beta);
    }
    flow.assert_stable();
    let pressure = |z| mean(flow.layer(2, z), |cell| flow.density_deviation(cell)) / 3.0;
    // The fluid also gives back the momentum flux ū²/ε − ū² as it leaves the bed.
    let drop = 19.5 * beta * speed - speed * speed * (1.0 / 0.4 - 1.0);
    assert!((pressure(0) / drop - 1.0).abs() < 1e-3, "{}", pressure(0) / drop);
    assert!(pressure(39).abs() < 1e-5 * drop, "{}", pressure(39) / drop);
    for cell in flow.domain().cells() {
        assert!((flow.flux(cell)[2] / speed - 1.0).abs() < 0.01, "{cell:?} {:?}", flow.flux(cell));
    }
}

/// As above a bed whose grains could fall far faster than the water seeps through it.
#[test]
fn an_outflow_feeds_no_ripples_into_a_slow_stream() {
    for (width, damping, speed) in
        [(3, 1e-3, 0.0), (3, 2.5e-3, 9e-6), (5, 1e-2, 0.0), (5, 0.2, 0.0)]
    {
        let faces = [(4, inflow(move |_| [0.0, 0.0, speed])), (5, OUTFLOW)];
        let setup = Setup { damping, ..setup(Equations::Vans, [width, 1, 20], 1e-6, &faces) };
        let mut flow = Flow::new(&setup);
        flow.initialise(|cell| (0.0, [1e-10 * noise(cell, 0), 0.0, speed], 1.0));
        let ripples = |flow: &Flow| -> f64 {
            flow.domain().cells().map(|cell| flow.flux(cell)[0].powi(2)).sum()
        };
        let before = ripples(&flow);
        flow.run(80_000);
        assert!(ripples(&flow) < before, "{width} cells wide, with a damping of {damping}");
    }
}
