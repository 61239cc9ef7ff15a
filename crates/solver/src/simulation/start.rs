//! The state at time zero, and the frame that a stored state is put into.

use std::sync::Arc;

use case_file::{BodyForce, SnapshotReader};
use coupling::{Coupling, Errand, Fluid, Occasion};
use dem_core::{Grains, Tally};
use glam::DVec3;
use grid::Field;
use lanes::ExactSum;
use parallel::{Exchange, World, for_each_block};

use super::Simulation;
use super::population::Supply;
use crate::block::Block;
use crate::feed::Queues;
use crate::partition::Partition;
use crate::setup::solids::OnLattice;
use crate::setup::{Problem, initial_flow};
use crate::swarm::Swarm;
use crate::timers::Timers;
use crate::tracks::Tracks;
use crate::{MeanSums, Overseer, StartError, packing};

impl Simulation {
    /// Places the particles and starts the fluid. Collective.
    pub fn start(
        world: &World,
        problem: Problem,
        partition: Partition,
        read: SnapshotReader<'_>,
        overseer: &dyn Overseer,
    ) -> Result<Self, StartError> {
        let exchange = problem.exchange(world, &partition);
        let mut grains =
            partition.empty_grains(world, &exchange, &problem.physics, &problem.properties);
        let warnings = packing::populate(world, &problem, &partition, read, overseer, &mut grains)?;
        let body_force = body_force(world, &problem, &grains);
        let mut simulation =
            Self::assemble(world, problem, partition, exchange, grains, (0, body_force));
        simulation.warnings = warnings;
        let mut count = [simulation.blocks.iter().map(|block| block.grains.len() as u64).sum()];
        world.sum(&mut count);
        simulation.supply.first_id = count[0];
        simulation.place_stirrers(0);
        simulation.visit(Errand::Hold);
        simulation.deposit(Occasion::WithinStep);
        if let Some(fluid) = &simulation.problem.case.fluid {
            let velocity = initial_flow::velocity(&simulation.problem.case, &fluid.initial);
            for_each_block(true, &mut simulation.blocks, |block| {
                block.couple(|fluid, _| fluid.start(&velocity));
            });
        }
        simulation.start_flow(world);
        simulation.balance_pressure(world);
        simulation.tracks.record(0.0, &simulation.blocks);
        simulation.timers = Timers::start();
        Ok(simulation)
    }

    /// Blocks without particles and with a clear fluid at rest, to restore the state of `step` into. When all
    /// its parts are in, call [`Self::finish_restoring`].
    pub fn empty(
        world: &World,
        problem: Problem,
        partition: Partition,
        step: u64,
        body_force: DVec3,
    ) -> Self {
        let exchange = problem.exchange(world, &partition);
        let grains =
            partition.empty_grains(world, &exchange, &problem.physics, &problem.properties);
        Self::assemble(world, problem, partition, exchange, grains, (step, body_force))
    }

    /// Makes what follows from the restored state.
    pub fn finish_restoring(&mut self) {
        self.place_stirrers(self.updates());
        self.visit(Errand::Hold);
        self.spread_restored_deposits();
    }

    /// The blocks of `grains`, each with a clear fluid at rest.
    fn assemble(
        world: &World,
        problem: Problem,
        partition: Partition,
        exchange: Exchange,
        grains: Vec<Grains>,
        (step, body_force): (u64, DVec3),
    ) -> Self {
        let solids_time = step.saturating_sub(1) as f64 * problem.case.time.step;
        let coupling = problem.coupling(body_force);
        let mut blocks: Vec<Block> = partition
            .own_cells(world)
            .into_iter()
            .zip(grains)
            .map(|(cells, grains)| Block::new(cells, grains, None))
            .collect();
        for_each_block(true, &mut blocks, |block| {
            furnish(block, &problem, &partition, coupling.as_ref(), solids_time)
        });
        let tracks = Tracks::new(&problem.case);
        Self {
            heat_given: vec![ExactSum::default(); 2 * problem.case.surface_temperatures().count()],
            problem,
            coupling,
            partition,
            swarm: Swarm::new(exchange),
            blocks,
            step,
            solids_time,
            last_flux: DVec3::ZERO,
            leavers: Vec::new(),
            tally: Tally::default(),
            deep_overlap: None,
            warnings: Vec::new(),
            supply: Supply::default(),
            tracks,
            timers: Timers::start(),
        }
    }
}

/// Gives a new block its feeding sites and a clear fluid at rest, among the solids of a time.
pub(super) fn furnish(
    block: &mut Block,
    problem: &Problem,
    partition: &Partition,
    coupling: Option<&Arc<Coupling>>,
    time: f64,
) {
    block.means = MeanSums::of_block(problem, block.cells);
    block.mean_temperatures = (problem.keeps_means() && problem.case.has_heat())
        .then(|| Field::new(block.cells, [0.0; 2]));
    block.queues = Queues::new(&problem.feeders, partition, block.cells);
    block.fluid = coupling.map(|coupling| {
        let solids = OnLattice::of(problem, coupling.units, time);
        let mut fluid = Fluid::new(Arc::clone(coupling), block.cells, solids.as_ref());
        if let Some(solids) = solids.filter(|_| !problem.case.particles.is_empty()) {
            fluid.fit_stencils_to(|place| solids.contain(place));
        }
        fluid
    });
}

/// The case's body force, or the one that carries the moving particles' buoyant weight.
fn body_force(world: &World, problem: &Problem, grains: &[Grains]) -> DVec3 {
    let Some(fluid) = &problem.case.fluid else {
        return DVec3::ZERO;
    };
    if let BodyForce::Constant(force) = fluid.body_force {
        return force.into();
    }
    let mut excess_mass = [ExactSum::default()];
    let particles =
        grains.iter().flat_map(|grains| (0..grains.len()).map(|index| grains.particle(index)));
    for particle in particles.filter(|particle| !particle.is_fixed()) {
        excess_mass[0] += (particle.traits.density - fluid.density) * particle.volume();
    }
    world.sum(&mut excess_mass);
    DVec3::from(problem.case.domain.gravity)
        * (-excess_mass[0].value() / problem.case.domain.region().volume())
}
