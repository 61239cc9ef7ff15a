//! The rounds in which grains that are wider than a cell visit the blocks that they touch.

use coupling::{Errand, Host};
use parallel::{Link, Phase};

use super::Simulation;
use crate::block::Block;

/// Each other block once, however many of its images are neighbours.
pub(super) fn hosts(block: &Block, links: &[Link]) -> Vec<Host> {
    let host = |(place, link): (usize, &Link)| {
        let is_first = links[..place].iter().all(|earlier| earlier.block != link.block);
        Some(link.cells.shifted(link.shift.map(|n| -n)))
            .filter(|&cells| is_first && cells != block.cells)
    };
    links.iter().enumerate().map(host).collect()
}

impl Simulation {
    /// Whether any grain goes on an errand.
    pub(super) fn runs(&self, errand: Errand) -> bool {
        self.coupling.as_ref().is_some_and(|coupling| match errand {
            Errand::Hold | Errand::Warm => coupling.has_resolved(),
            Errand::Weigh => {
                coupling.has_wide()
                    && coupling.sizes.as_ref().is_some_and(|sizes| sizes.has_obstacles)
            }
            Errand::Read | Errand::Spread | Errand::Feel => coupling.has_wide(),
        })
    }

    /// The way out.
    pub(super) fn visit(&mut self, errand: Errand) {
        if !self.runs(errand) {
            return;
        }
        let problem = &self.problem;
        self.swarm.exchange.round(
            Phase::Visits,
            true,
            &mut self.blocks,
            |block, links, outboxes| {
                let hosts = hosts(block, links);
                // The stencils of the others depend on where the resolved grains are.
                if errand == Errand::Hold {
                    block.particles_changed()
                } else {
                    block.couple(|_, _| {})
                }
                if let Some(fluid) = &mut block.fluid {
                    let is_leaving = |position| problem.exit_at(position).is_some();
                    fluid.send_visitors(&block.grains, (errand, is_leaving), &hosts, outboxes);
                }
            },
            |_| {},
            |block, _, inboxes| {
                if let Some(fluid) = &mut block.fluid {
                    fluid.receive_visitors(&block.grains, errand, inboxes);
                }
            },
        );
    }

    /// The way back.
    pub(super) fn answer(&mut self, errand: Errand) {
        if self.runs(errand) {
            self.swarm.exchange.round(
                Phase::Visits,
                true,
                &mut self.blocks,
                |block, _, outboxes| block.couple(|fluid, _| fluid.send_answers(errand, outboxes)),
                |_| {},
                |block, _, inboxes| {
                    block.couple(|fluid, grains| fluid.receive_answers(grains, errand, inboxes))
                },
            );
        }
    }

    /// Both.
    pub(super) fn ask(&mut self, errand: Errand) {
        self.visit(errand);
        self.answer(errand);
    }
}
