//! Solids that move, and solids that go.

use parallel::{World, for_each_block};

use super::Simulation;
use crate::setup::cover::Stirrers;

impl Simulation {
    /// Tells the fluid where the moving solids are before an update, counted from time zero.
    pub(super) fn place_stirrers(&mut self, update: u64) {
        let Some(coupling) = &self.coupling else { return };
        let Some(stirrers) = Stirrers::of(&self.problem, coupling.units, self.solids_time) else {
            return;
        };
        let (spell, motions) = (stirrers.spell_of(update), stirrers.motions(update));
        let is_due = self.blocks.iter().any(|block| block.surveyed != Some(spell));
        for_each_block(is_due, &mut self.blocks, |block| {
            let Some(fluid) = &mut block.fluid else { return };
            if block.surveyed.replace(spell) != Some(spell) {
                stirrers.survey(spell, fluid);
            }
            fluid.lattice_mut().move_solids(&motions);
        });
    }

    /// The updates of the lattice before the present step.
    pub(super) fn updates(&self) -> u64 {
        self.step * u64::from(self.problem.case.time.lattice_steps)
    }

    /// Takes the solids whose time is over out of the lattice, and wakes the grains that may have
    /// rested on them. Collective.
    pub(super) fn open_gates(&mut self, world: &World) {
        let now = self.time();
        let before = std::mem::replace(&mut self.solids_time, now);
        let solids = self.problem.case.solids.iter();
        if solids.into_iter().any(|solid| solid.is_there(before) && !solid.is_there(now)) {
            self.blocks.iter_mut().for_each(|block| block.grains.wake());
            self.renew_scratch(world);
        }
    }
}
