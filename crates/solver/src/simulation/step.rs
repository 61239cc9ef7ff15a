//! The time step and its phases.

use case_file::Equations;
use coupling::{Errand, Fluid, GHOST_LAYERS, Occasion, Stage};
use dem_core::Due;
use lbm_core::{InflowFactors, UPDATES_PER_RUB};
use parallel::{Phase, for_each_block, halo};

use super::Simulation;
use crate::block::{Block, receive_deposits, send_deposits};
use crate::swarm::worth_threads;
use crate::timers::Work;

impl Simulation {
    /// One step, in the stages that the scheme lists, after [`Self::steer`]. It talks to neighbours only.
    pub fn advance(&mut self) {
        self.announce_heat();
        for stage in self.stages() {
            match stage {
                Stage::ReadFlow => self.read_flow(),
                Stage::ApplyForces { begins_step } => self.apply_forces(begins_step),
                Stage::Substeps { subcycle } => self.move_particles(subcycle),
                Stage::Feed => self.feed(),
                Stage::Deposit(occasion) => {
                    self.visit(Errand::Hold);
                    self.deposit(occasion);
                }
                Stage::UpdateLattice => {
                    self.buoy();
                    (0..self.problem.case.time.lattice_steps)
                        .for_each(|update| self.update_lattice(update));
                    self.lap(Work::Fluid);
                    self.answer(Errand::Hold);
                }
            }
        }
        self.move_heat();
        self.remove_leavers();
        self.step += 1;
        self.note_deep_overlaps();
    }

    fn stages(&self) -> Vec<Stage> {
        let subcycles = self.problem.case.time.subcycles;
        match &self.coupling {
            Some(coupling) if self.has_particles() => coupling.stages(subcycles),
            Some(_) => vec![Stage::UpdateLattice],
            None if self.has_particles() => {
                let moves = (0..subcycles).map(|subcycle| Stage::Substeps { subcycle });
                moves.chain([Stage::Feed]).collect()
            }
            None => Vec::new(),
        }
    }

    pub(super) fn read_flow(&mut self) {
        self.swarm.exchange.round(
            Phase::Flow,
            worth_threads(&mut self.blocks),
            &mut self.blocks,
            |block, links, outboxes| {
                block.couple(|fluid, _| {
                    let (moments, region) = fluid.measure_flow();
                    for (link, outbox) in links.iter().zip(outboxes) {
                        halo::pack(moments, region, link, GHOST_LAYERS, outbox);
                    }
                });
            },
            |_| {},
            |block, links, inboxes| {
                block.couple(|fluid, _| {
                    for (link, inbox) in links.iter().zip(inboxes) {
                        halo::copy(fluid.moments_mut(), link, &mut inbox.as_slice());
                    }
                    fluid.evaluate_flow();
                });
            },
        );
    }

    fn apply_forces(&mut self, begins_step: bool) {
        self.ask(Errand::Read);
        for_each_block(worth_threads(&mut self.blocks), &mut self.blocks, |block| {
            block.couple(|fluid, grains| fluid.apply_forces(grains, begins_step));
        });
        self.lap(Work::Coupling);
    }

    fn move_particles(&mut self, subcycle: u32) {
        let time = &self.problem.case.time;
        let slow_interval =
            self.problem.physics.lubrication.map_or(1, |lubrication| lubrication.slow_interval);
        let period = self.problem.physics.rest.map(|rest| rest.period);
        let begun = self.step as f64 + f64::from(subcycle) / f64::from(time.subcycles);
        let substeps = f64::from(time.subcycles) * f64::from(time.substeps);
        for substep in 0..time.substeps {
            let slow_films = substep.is_multiple_of(slow_interval);
            let ends_period = period.is_some_and(|period| (substep + 1).is_multiple_of(period));
            let time = (begun + f64::from(substep) / substeps) * time.step;
            self.swarm.substep(&mut self.blocks, Due { slow_films, ends_period, time });
        }
        self.blocks.iter_mut().for_each(Block::particles_changed);
        let steps = self.step as f64 + f64::from(subcycle + 1) / f64::from(time.subcycles);
        self.tracks.record(steps * time.step, &self.blocks);
        self.lap(Work::Particles);
    }

    pub(super) fn deposit(&mut self, occasion: Occasion) {
        if !self.is_coupled() {
            return;
        }
        let has_wide = self.runs(Errand::Spread);
        if has_wide {
            self.ask(Errand::Weigh);
            for_each_block(true, &mut self.blocks, |block| {
                block.couple(|fluid, grains| fluid.deposit(grains, occasion))
            });
            self.visit(Errand::Spread);
        }
        self.swarm.exchange.round(
            Phase::Deposits,
            worth_threads(&mut self.blocks),
            &mut self.blocks,
            |block, links, outboxes| {
                block.couple(|fluid, grains| {
                    if !has_wide {
                        fluid.deposit(grains, occasion);
                    }
                    send_deposits(fluid.fresh_deposits(), links, outboxes);
                });
            },
            |_| {},
            |block, links, inboxes| {
                block.couple(|fluid, _| {
                    receive_deposits(fluid.fresh_deposits(), links, inboxes);
                    fluid.adopt_deposits(occasion);
                });
            },
        );
        self.lap(Work::Coupling);
    }

    fn rub_walls(&mut self) {
        self.swarm.exchange.round(
            Phase::Flow,
            true,
            &mut self.blocks,
            |block, links, outboxes| {
                let Some(moments) = block.fluid.as_mut().map(Fluid::measure_all) else { return };
                for (link, outbox) in links.iter().zip(outboxes) {
                    halo::pack(moments, block.cells, link, GHOST_LAYERS, outbox);
                }
            },
            |_| {},
            |block, links, inboxes| {
                let Some(fluid) = &mut block.fluid else { return };
                for (link, inbox) in links.iter().zip(inboxes) {
                    halo::copy(fluid.moments_mut(), link, &mut inbox.as_slice());
                }
                fluid.rub_walls();
            },
        );
    }

    fn update_lattice(&mut self, update: u32) {
        let part = (f64::from(update) + 0.5) / f64::from(self.problem.case.time.lattice_steps);
        let inflow_factors = self.problem.inflow_factors(self.step as f64 + part);
        let updates = self.updates() + u64::from(update);
        self.stir_inflows(updates, inflow_factors);
        if self.problem.case.model.wall_model && updates.is_multiple_of(UPDATES_PER_RUB) {
            self.rub_walls();
        }
        self.swarm.exchange.round(
            Phase::Cells,
            true,
            &mut self.blocks,
            |block, links, outboxes| {
                let Some(fluid) = &mut block.fluid else { return };

                fluid.collide_and_stream(update);
                for (link, outbox) in links.iter().zip(outboxes) {
                    fluid.lattice_mut().pack_leaving(link.cells, outbox);
                }
            },
            |_| {},
            |block, links, inboxes| {
                let Some(fluid) = &mut block.fluid else { return };
                for (link, inbox) in links.iter().zip(inboxes) {
                    fluid.lattice_mut().unpack_arriving(link.cells, inbox);
                }
                fluid.lattice_mut().apply_boundaries(InflowFactors(inflow_factors));
            },
        );
        self.place_stirrers(updates + 1);
    }

    /// Goes on from a state of `vans` whose lattice carried the fluid's flux alone.
    pub fn add_solid_flux(&mut self) {
        if self.problem.case.model.equations != Equations::Vans || !self.is_coupled() {
            return;
        }
        self.deposit(Occasion::MissingFlux);
        let fluids = self.blocks.iter_mut().filter_map(|block| block.fluid.as_mut());
        fluids.filter_map(Fluid::mixture).for_each(|mut mixture| mixture.add_solid_flux());
    }

    /// Fills the ghost layers of deposits that have been restored cell by cell.
    pub(super) fn spread_restored_deposits(&mut self) {
        if !self.is_coupled() {
            return;
        }
        self.swarm.exchange.round(
            Phase::Deposits,
            true,
            &mut self.blocks,
            |block, links, outboxes| {
                block.couple(|fluid, _| send_deposits(fluid.lasting_deposits(), links, outboxes))
            },
            |_| {},
            |block, links, inboxes| {
                block.couple(|fluid, _| receive_deposits(fluid.lasting_deposits(), links, inboxes))
            },
        );
    }
}
