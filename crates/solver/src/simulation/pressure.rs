//! Starting `vans` as an incompressible fluid would: with the inflow passing through all of it, and
//! with the pressure that bears its load. Otherwise a run begins with a shock.

use std::f64::consts::PI;

use case_file::{Case, Equations, FaceKind, InitialFlow, Packing};
use coupling::{Balanced, Coupling, Deposit, Errand, Fluid, Start};
use glam::DVec3;
use grid::{Cell, Field};
use lanes::Quad;
use lbm_core::Face;
use parallel::{Phase, World, for_each_block};

use super::Simulation;
use super::projection::{Projection, project};
use super::visits::hosts;
use crate::Warning;
use crate::block::{Block, receive_deposits, send_deposits};

/// The flow is made to avoid a bed as it would after sound has crossed the domain so many times.
const CROSSINGS: f64 = 4.0;

fn vector_of(quad: &Quad) -> DVec3 {
    DVec3::from_slice(quad)
}

fn has_face(case: &Case, is_wanted: fn(&FaceKind) -> bool) -> bool {
    case.boundary.iter().any(|face| is_wanted(&face.kind))
}

/// Whether a vector has a part along an axis that is not periodic.
fn meets_a_face(case: &Case, vector: [f64; 3]) -> bool {
    (0..3).any(|axis| vector[axis] != 0.0 && !case.periodic()[axis])
}

fn starts_to_move(case: &Case) -> bool {
    case.fluid.as_ref().is_some_and(|fluid| {
        fluid.initial != InitialFlow::Uniform([0.0; 3]) || fluid.mean_velocity.is_some()
    }) || case.particles.iter().any(|group| group.velocity != [0.0; 3])
}

/// Whether the flux that the case starts with may not fit its faces.
fn needs_flux(case: &Case) -> bool {
    has_face(case, |kind| matches!(kind, FaceKind::Inflow(_)))
        || case.has_stirrers()
        || case.has_resolved() && starts_to_move(case)
        || !case.solids.is_empty()
            && case.fluid.as_ref().is_some_and(|fluid| fluid.mean_velocity.is_some())
        || case.particles.iter().any(|group| group.count > 0 && meets_a_face(case, group.velocity))
}

/// Whether anything presses on the fluid from the start.
fn needs_pressure(case: &Case, coupling: &Coupling) -> bool {
    let has_weight = case.particles.iter().any(|group| group.count > 0 && !group.fixed);
    needs_flux(case)
        || has_face(case, |kind| matches!(kind, FaceKind::Outflow { .. }))
        || meets_a_face(case, coupling.body_force.into())
        || has_weight && meets_a_face(case, case.domain.gravity)
}

/// The updates in which slow sound crosses the longest side that is not periodic.
fn crossing_updates(coupling: &Coupling) -> f64 {
    let setup = &coupling.lattice;
    let sides = (0..3).filter(|&axis| !setup.is_periodic(axis)).map(|axis| setup.cells[axis]);
    let capacity = setup.reservoir.map_or(0.0, |reservoir| reservoir.capacity);
    sides.max().unwrap_or(0) as f64 * (3.0 * (1.0 + capacity)).sqrt()
}

/// That of a moving solid or a resolved grain in a cell.
fn held_velocity(fluid: &Fluid, cell: Cell) -> Option<DVec3> {
    fluid.lattice().held_velocity(cell).map(DVec3::from).or_else(|| fluid.held_velocity(cell))
}

fn flux_of(fluid: &Fluid) -> Field<Quad> {
    let cells = fluid.lattice().cells();
    let mut moments = Field::new(cells, [0.0; 4]);
    fluid.lattice().moments(cells, &mut moments);
    for cell in cells.cells() {
        if let Some(held) = held_velocity(fluid, cell) {
            held.write_to_slice(&mut moments[cell]);
        }
    }
    moments
}

impl Simulation {
    /// Collective. It is the one part of a run that sums over all ranks outside the output.
    pub(super) fn balance_pressure(&mut self, world: &World) {
        let case = &self.problem.case;
        let Some(coupling) = self.coupling.clone() else { return };
        if case.model.equations != Equations::Vans || !needs_pressure(case, &coupling) {
            return;
        }
        if needs_flux(case) {
            self.fit_flux(world, &coupling);
        }
        self.fit_pressure(world, &coupling);
    }

    /// Takes out of the flux the gradient that makes it fit the faces.
    fn fit_flux(&mut self, world: &World, coupling: &Coupling) {
        let (loads, inflow) = (self.expect_loads(coupling), self.problem.inflow_factors(0.0));
        let fluids = || self.blocks.iter().filter_map(|block| block.fluid.as_ref());
        let fluxes: Vec<_> = fluids().map(flux_of).collect();
        let projection = |((fluid, load), flux): ((&Fluid, &Deposit), &Field<Quad>)| {
            let drive = |cell: Cell| {
                if let Some(held) = held_velocity(fluid, cell) {
                    return (held, 0.0);
                }
                let mobility = mobility(coupling, load, cell);
                (vector_of(&flux[cell]) / mobility, mobility)
            };
            Projection::new(&coupling.lattice, fluid.lattice(), drive, inflow, [0.0; 6])
        };
        let mut parts: Vec<_> = fluids().zip(&loads).zip(&fluxes).map(projection).collect();
        if !project(world, &mut self.swarm.exchange, &mut parts) {
            return self.warn_of_no_balance();
        }
        self.start_from(|block, cell| Balanced {
            flux: vector_of(&fluxes[block][cell]) + parts[block].correction(cell),
            density_deviation: 0.0,
            force: DVec3::ZERO,
        });
    }

    /// Finds the pressure with which the flux goes on fitting them.
    fn fit_pressure(&mut self, world: &World, coupling: &Coupling) {
        let (loads, setup) = (self.expect_loads(coupling), &coupling.lattice);
        let updates = f64::from(coupling.lattice_steps);
        let [before, after] = [0.0, 1.0].map(|steps| self.problem.inflow_factors(steps));
        let inflow_rate = std::array::from_fn(|face| (after[face] - before[face]) / updates);
        let outflows = setup.faces.each_ref().map(|face| match face {
            Face::Outflow { density_deviation } => density_deviation / 3.0,
            _ => 0.0,
        });
        let force = |load: &Deposit, cell: Cell| {
            vector_of(&load_in(load, cell)) + DVec3::from(setup.body_force)
        };
        let fluids = || self.blocks.iter().filter_map(|block| block.fluid.as_ref());
        let fluxes: Vec<_> = fluids().map(flux_of).collect();
        let projection = |(fluid, load): (&Fluid, &Deposit)| {
            let drive = |cell: Cell| match fluid.lattice().held_velocity(cell) {
                Some(_) => (DVec3::ZERO, 0.0),
                None => (force(load, cell), mobility(coupling, load, cell)),
            };
            Projection::new(setup, fluid.lattice(), drive, inflow_rate, outflows)
        };
        let mut parts: Vec<_> = fluids().zip(&loads).map(projection).collect();
        if !project(world, &mut self.swarm.exchange, &mut parts) {
            return self.warn_of_no_balance();
        }
        self.start_from(|block, cell| Balanced {
            flux: vector_of(&fluxes[block][cell]),
            density_deviation: 3.0 * parts[block].potential(cell),
            force: parts[block].gradient(cell),
        });
    }

    fn warn_of_no_balance(&mut self) {
        let text = "no pressure balances the start, so the fluid's volume cannot be conserved; check \
            that all that comes in through an inflow can reach an outflow, and so can all that a solid pushes";
        self.warnings.push(Warning { topic: "start".into(), text: text.into() });
    }

    fn start_from(&mut self, state: impl Fn(usize, Cell) -> Balanced) {
        let fluids = self.blocks.iter_mut().filter_map(|block| block.fluid.as_mut());
        for (block, mut mixture) in fluids.filter_map(Fluid::mixture).enumerate() {
            mixture.start_from(|cell| state(block, cell));
        }
    }

    /// What the particles will put on each block's cells, as [force, drag per flux].
    fn expect_loads(&mut self, coupling: &Coupling) -> Vec<Deposit> {
        let mut loads = vec![Deposit::none(); self.blocks.len()];
        if !self.has_particles() {
            return loads;
        }
        self.read_flow();
        self.ask(Errand::Read);
        self.ask(Errand::Weigh);
        let has_wide = self.runs(Errand::Spread);
        let groups = self.problem.case.particles.iter();
        let is_settled: Vec<bool> = groups.map(|group| group.packing == Packing::Settled).collect();
        let sound_time = crossing_updates(coupling) * coupling.units.time / PI;
        let start = Start { sound_time, is_settled: &is_settled };
        let mut both: Vec<(&mut Block, &mut Deposit)> =
            self.blocks.iter_mut().zip(&mut loads).collect();
        for_each_block(true, &mut both, |(block, load)| {
            block.couple(|fluid, grains| {
                if let Some(mut mixture) = fluid.mixture() {
                    **load = mixture.expect_load(grains, &start);
                }
            })
        });
        if has_wide {
            self.swarm.exchange.round(
                Phase::Visits,
                true,
                &mut both,
                |(block, _), links, outboxes| {
                    let hosts = hosts(block, links);
                    block.couple(|fluid, grains| {
                        fluid.send_visitors(grains, (Errand::Spread, |_| false), &hosts, outboxes)
                    });
                },
                |_| {},
                |(block, load), _, inboxes| {
                    block.couple(|fluid, _| fluid.receive_loads(load, inboxes))
                },
            );
        }
        self.swarm.exchange.round(
            Phase::Deposits,
            true,
            &mut both,
            |(_, load), links, outboxes| send_deposits(vec![load], links, outboxes),
            |_| {},
            |(_, load), links, inboxes| receive_deposits(vec![load], links, inboxes),
        );
        loads
    }
}

fn load_in(load: &Deposit, cell: Cell) -> Quad {
    if load.occupied.contains(cell) { load.field[cell] } else { [0.0; 4] }
}

/// How readily the flux in a cell answers a force, beside that in clear fluid.
fn mobility(coupling: &Coupling, load: &Deposit, cell: Cell) -> f64 {
    1.0 / (1.0 + load_in(load, cell)[3] * CROSSINGS * crossing_updates(coupling))
}
