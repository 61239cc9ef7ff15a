//! One rank's part of a run.

mod apparatus;
mod balance;
mod drive;
mod fault;
mod heat;
mod population;
mod pressure;
mod projection;
mod start;
mod step;
mod visits;

use std::sync::Arc;

use coupling::Coupling;
use dem_core::{DeepOverlap, Tally};
use glam::DVec3;
use lanes::ExactSum;
use parallel::World;

use self::population::Supply;
pub use self::population::{Exit, Leaver};
use crate::Warning;
use crate::block::Block;
use crate::partition::Partition;
use crate::setup::Problem;
use crate::swarm::Swarm;
use crate::timers::{Timers, Work};
use crate::tracks::Tracks;

/// One rank's blocks, at one step of a run.
pub struct Simulation {
    /// All that is fixed.
    pub problem: Problem,
    /// `None` in a dry run.
    pub coupling: Option<Arc<Coupling>>,
    /// The blocks of all ranks.
    pub partition: Partition,
    /// The messages to the neighbours.
    pub swarm: Swarm,
    /// This rank's blocks.
    pub blocks: Vec<Block>,
    /// Steps done.
    pub step: u64,
    /// The mean flux of a held flow, when it was last measured.
    pub last_flux: DVec3,
    /// Particles that have left this rank's blocks through an outflow or a sink, until the output takes them.
    pub leavers: Vec<Leaver>,
    /// The lattice has the solids that were there at this time: the start of the last step.
    solids_time: f64,
    /// What was counted in blocks that have been replaced since.
    tally: Tally,
    /// The deepest of this rank's overlaps that were too deep, with the step that it ended in.
    pub deep_overlap: Option<(u64, DeepOverlap)>,
    /// The heat that each solid and then each face has given the fluid on this rank, and then the same
    /// for the particles, until the output takes it.
    pub heat_given: Vec<ExactSum>,
    /// What the user has yet to be told.
    pub warnings: Vec<Warning>,
    /// What the feeds keep outside the blocks.
    pub supply: Supply,
    /// The paths of the tracked particles since the last output.
    pub tracks: Tracks,
    /// Where the time has gone.
    pub timers: Timers,
}

impl Simulation {
    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.step as f64 * self.problem.case.time.step
    }

    /// Whether the case has any group of particles.
    pub fn has_particles(&self) -> bool {
        !self.problem.case.particles.is_empty()
    }

    fn is_coupled(&self) -> bool {
        self.has_particles() && self.coupling.is_some()
    }

    /// What this rank has counted since the last call.
    pub fn take_tally(&mut self) -> Tally {
        let mut tally = std::mem::take(&mut self.tally);
        self.blocks.iter_mut().for_each(|block| tally.merge(&block.grains.take_tally()));
        tally
    }

    /// Dates the overlaps of the step that has just ended.
    fn note_deep_overlaps(&mut self) {
        let mut deepest = None;
        let overlaps = self.blocks.iter_mut().filter_map(|block| block.grains.take_deep_overlap());
        overlaps.for_each(|overlap| overlap.challenge(&mut deepest));
        let record = self.deep_overlap.map_or(0.0, |(_, overlap)| overlap.depth);
        if let Some(overlap) = deepest.filter(|overlap| overlap.depth > record) {
            self.deep_overlap = Some((self.step, overlap));
        }
    }

    /// A hash of the whole state, the same on any layout. Collective.
    pub fn state_hash(&self, world: &World) -> u128 {
        let mut sums = [0_u64; 2];
        for block in &self.blocks {
            let [high, low] = block.state_hash(&self.problem, &self.partition);
            sums = [sums[0].wrapping_add(high), sums[1].wrapping_add(low)];
        }
        world.sum(&mut sums);
        u128::from(sums[0]) << 64 | u128::from(sums[1])
    }

    /// Books the time since the last lap.
    pub fn lap(&mut self, work: Work) {
        self.timers.lap(work, self.swarm.exchange.take_time_waited());
    }
}
