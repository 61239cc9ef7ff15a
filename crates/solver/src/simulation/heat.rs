//! The stages of a step in which heat moves.

use coupling::{Errand, Fluid, GHOST_LAYERS};
use dem_core::{HEAT_CAPACITY, TEMPERATURE};
use lanes::ExactSum;
use parallel::{Phase, for_each_block, halo};

use super::Simulation;
use crate::setup::heat::surface_numbers;
use crate::swarm::worth_threads;
use crate::timers::Work;

impl Simulation {
    /// Whether what happens once in so many `steps` does so at the end of the present one.
    fn is_due(&self, steps: u32) -> bool {
        (self.step + 1).is_multiple_of(steps.into())
    }

    /// Begins a step: tells the fluid whether heat will move on at its end.
    pub(super) fn announce_heat(&mut self) {
        let Some(thermal) = self.problem.scales.thermal else { return };
        let is_due = self.is_due(thermal.interval);
        let fluids = self.blocks.iter_mut().filter_map(|block| block.fluid.as_mut());
        fluids.for_each(|fluid| fluid.announce_heat(is_due));
        if is_due && self.is_coupled() {
            self.share_warmth();
        }
    }

    fn share_warmth(&mut self) {
        self.swarm.exchange.round(
            Phase::Flow,
            worth_threads(&mut self.blocks),
            &mut self.blocks,
            |block, links, outboxes| {
                let Some(fluid) = &mut block.fluid else { return };
                fluid.note_warmth();
                let Some(warmth) = fluid.noted_warmth() else { return };
                for (link, outbox) in links.iter().zip(outboxes) {
                    halo::pack(warmth, block.cells, link, GHOST_LAYERS, outbox);
                }
            },
            |_| {},
            |block, links, inboxes| {
                let Some(warmth) = block.fluid.as_mut().and_then(Fluid::noted_warmth) else {
                    return;
                };
                for (link, inbox) in links.iter().zip(inboxes) {
                    halo::copy(warmth, link, &mut inbox.as_slice());
                }
            },
        );
    }

    /// Gives the fluid its buoyancy for the coming updates.
    pub(super) fn buoy(&mut self) {
        // The particles' deposit wipes it out in every step.
        let is_due = self.problem.scales.thermal.is_some_and(|heat| {
            self.has_particles() || self.step.is_multiple_of(heat.interval.into())
        });
        if is_due && self.coupling.as_ref().is_some_and(|coupling| coupling.is_buoyant()) {
            for_each_block(true, &mut self.blocks, |block| block.couple(|fluid, _| fluid.buoy()));
        }
    }

    /// Ends a step: heat moves as far as it is due to.
    pub(super) fn move_heat(&mut self) {
        let Some(thermal) = self.problem.scales.thermal else { return };
        if self.is_due(thermal.interval) && self.coupling.is_some() {
            self.carry_heat(thermal.interval, thermal.parts);
        }
        if self.is_due(thermal.conduction_steps) {
            self.conduct(f64::from(thermal.conduction_steps) * self.problem.case.time.step);
        }
    }

    fn carry_heat(&mut self, steps: u32, parts: u32) {
        for part in 0..parts {
            let left = f64::from(steps) * (1.0 - (f64::from(part) + 0.5) / f64::from(parts));
            let (factors, is_first) =
                (self.problem.inflow_factors((self.step + 1) as f64 - left), part == 0);
            self.swarm.exchange.round(
                Phase::Flow,
                true,
                &mut self.blocks,
                |block, links, outboxes| {
                    let Some(fluid) = &mut block.fluid else { return };
                    fluid.begin_heat(is_first, factors);
                    for field in fluid.heat_fields(is_first) {
                        for (link, outbox) in links.iter().zip(&mut *outboxes) {
                            halo::pack(field, block.cells, link, GHOST_LAYERS, outbox);
                        }
                    }
                },
                |_| {},
                |block, links, inboxes| {
                    let Some(fluid) = &mut block.fluid else { return };
                    for (link, mut message) in links.iter().zip(inboxes.iter().map(Vec::as_slice)) {
                        fluid
                            .heat_fields(is_first)
                            .iter_mut()
                            .for_each(|field| halo::copy(field, link, &mut message));
                    }
                    fluid.advance_heat(is_first, part + 1 == parts);
                },
            );
        }
        for fluid in self.blocks.iter_mut().filter_map(|block| block.fluid.as_mut()) {
            fluid.take_heat_given(&mut self.heat_given);
        }
        self.lap(Work::Fluid);
        if self.has_particles() {
            self.ask(Errand::Feel);
            for_each_block(worth_threads(&mut self.blocks), &mut self.blocks, |block| {
                block.couple(|fluid, grains| fluid.warm_particles(grains));
            });
            self.answer(Errand::Warm);
            self.lap(Work::Coupling);
        }
    }

    /// Lets the particles trade heat with each other and with the surfaces, for so many `seconds`.
    fn conduct(&mut self, seconds: f64) {
        let Some(conduction) = &self.problem.conduction else { return };
        for block in &mut self.blocks {
            block.grains.pass_to_spheres(block.grains.column(&[TEMPERATURE, HEAT_CAPACITY]));
            block.particles_changed();
        }
        self.swarm.refresh_ghosts(&mut self.blocks);
        let time = (self.step + 1) as f64 * self.problem.case.time.step;
        let (threaded, none) =
            (worth_threads(&mut self.blocks), vec![ExactSum::default(); conduction.surfaces.len()]);
        let mut all: Vec<_> = self
            .blocks
            .iter_mut()
            .map(|block| (&mut block.grains, Vec::new(), none.clone()))
            .collect();
        self.swarm.exchange.round(
            Phase::Returns,
            threaded,
            &mut all,
            |(grains, heats, _), _, outboxes| {
                *heats = grains.conduct(conduction, seconds, outboxes)
            },
            |_| {},
            |(grains, heats, given), _, inboxes| {
                grains.warm(conduction, [time, seconds], (std::mem::take(heats), inboxes), given)
            },
        );
        let first = self.heat_given.len() / 2;
        for (_, _, given) in all {
            surface_numbers(&self.problem.case)
                .zip(given)
                .for_each(|(number, heat)| self.heat_given[first + number] += heat);
        }
        self.lap(Work::Particles);
    }
}
