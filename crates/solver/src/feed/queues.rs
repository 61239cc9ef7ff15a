//! What a block remembers of the feeds.

use std::collections::BTreeSet;

use dem_core::{Grains, Particle};
use grid::CellBox;

use super::Feeder;
use crate::partition::Partition;

/// The state of one site.
#[derive(Clone, Copy)]
pub(crate) struct FeedSite {
    /// The index of its feeder.
    pub feeder: usize,
    /// The number of its next particle.
    pub next: u64,
}

/// For each feeder, the number of the next particle at each of one block's sites.
#[derive(Default)]
pub(crate) struct Queues(Vec<BTreeSet<u64>>);

impl Queues {
    /// The sites of the block of `cells`, before anything is fed.
    pub fn new(feeders: &[Feeder], partition: &Partition, cells: CellBox) -> Self {
        let own_turns = |feeder: &Feeder| {
            (0..feeder.turns()).filter(|&n| cells.contains(feeder.home_of(n, partition))).collect()
        };
        Self(feeders.iter().map(own_turns).collect())
    }

    /// Takes the particles of the `index`th feeder that are numbered below `due` and have room
    /// among `grains`. `make` gives the particle of a number, unless a solid is in its place.
    pub(crate) fn take_due(
        &mut self,
        feeders: &[Feeder],
        index: usize,
        due: u64,
        grains: &Grains,
        make: impl Fn(u64) -> Option<Particle>,
    ) -> Vec<Particle> {
        let (feeder, queue) = (&feeders[index], &mut self.0[index]);
        let candidates = queue.range(..due).filter_map(|&number| Some((number, make(number)?)));
        let clear = feeder.unobstructed(candidates, grains);
        for (number, _) in &clear {
            queue.remove(number);
            queue.insert(number + feeder.turns());
        }
        clear.into_iter().map(|(_, particle)| particle).collect()
    }

    /// The whole state.
    pub fn sites(&self) -> impl Iterator<Item = FeedSite> {
        let queues = self.0.iter().enumerate();
        queues.flat_map(|(feeder, queue)| queue.iter().map(move |&next| FeedSite { feeder, next }))
    }

    /// Takes back one of [`Self::sites`]; `None` if it is no site of this block.
    pub fn restore(
        &mut self,
        FeedSite { feeder, next }: FeedSite,
        feeders: &[Feeder],
    ) -> Option<()> {
        let queue = self.0.get_mut(feeder)?;
        queue.take(&(next % feeders[feeder].turns()))?;
        queue.insert(next);
        Some(())
    }
}
