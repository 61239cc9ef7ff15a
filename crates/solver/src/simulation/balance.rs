//! Moving whole blocks between ranks to even out the work. It changes no bit of the result.

use parallel::{Layout, World};

use super::Simulation;
use super::start::furnish;
use crate::block::Block;

// Nanoseconds on one core, roughly. Only their ratios matter.
const PER_CELL: u64 = 15;
const PER_COUPLED_PARTICLE: u64 = 450;
const PER_PARTICLE_SUBSTEP: u64 = 10;
const PER_PAIR: u64 = 7;

/// What a block is made from.
enum Source {
    Kept(Box<Block>),
    /// What [`Block::pack`] gave.
    State(Vec<f64>),
}

impl Simulation {
    /// Deals the blocks anew if that relieves the busiest rank. Collective.
    pub fn rebalance(&mut self, world: &World) {
        let blocks: usize = self.partition.layout.counts().iter().product();
        if !self.problem.case.parallel.balance
            || !self.has_particles()
            || world.ranks() == 1
            || blocks == world.ranks()
        {
            return;
        }
        let old = self.partition.layout.clone();
        let mut weights = vec![0; blocks];
        for (number, block) in old.blocks_of(world.rank()).zip(&self.blocks) {
            weights[number] = self.work_of(block);
        }
        world.sum(&mut weights);
        let before = old.imbalance(&weights);
        if !self.partition.layout.rebalance(&weights) {
            return;
        }
        let new = &self.partition.layout;
        log::debug!(
            "step {}: the busiest rank's work falls from {before:.2} to {:.2} of the mean",
            self.step,
            new.imbalance(&weights)
        );

        self.move_blocks(world, &old);
    }

    /// Makes every block anew from its state alone, which changes no bit of the result. Collective.
    pub fn renew_scratch(&mut self, world: &World) {
        self.prepare_to_replace_blocks();
        let old = std::mem::take(&mut self.blocks);
        let (problem, partition) = (&self.problem, &self.partition);
        let states: Vec<_> =
            old.into_iter().map(|block| Source::State(block.pack(problem, partition))).collect();
        self.rebuild(world, states);
    }

    /// Hands the blocks from their owners in `old` to those of the present layout.
    fn move_blocks(&mut self, world: &World, old: &Layout) {
        self.prepare_to_replace_blocks();
        let new = &self.partition.layout;
        let (had, has) = (old.blocks_of(world.rank()), new.blocks_of(world.rank()));
        let (mut kept, mut departures) = (Vec::new(), Vec::new());
        for (number, block) in had.clone().zip(std::mem::take(&mut self.blocks)) {
            if has.contains(&number) {
                kept.push(Source::Kept(Box::new(block)));
            } else {
                let state = block.pack(&self.problem, &self.partition);
                departures.push((new.owner(number), state.into_iter().map(f64::to_bits).collect()));
            }
        }
        let senders: Vec<usize> = has
            .clone()
            .filter(|number| !had.contains(number))
            .map(|number| old.owner(number))
            .collect();
        let arrivals = world.hand_over(&departures, &senders);
        drop(departures);

        let mut arrivals = arrivals
            .into_iter()
            .map(|words| Source::State(words.into_iter().map(f64::from_bits).collect()));
        let mut kept = kept.into_iter();
        let sources = has
            .flat_map(|number| if had.contains(&number) { kept.next() } else { arrivals.next() });
        self.rebuild(world, sources);
    }

    /// Every particle is then inside its block, and every block about to renew its ghosts.
    fn prepare_to_replace_blocks(&mut self) {
        self.swarm.send_home(&mut self.blocks);
        self.tally = self.take_tally();
    }

    /// Connects this rank's blocks anew, each from its source.
    fn rebuild(&mut self, world: &World, sources: impl IntoIterator<Item = Source>) {
        let (problem, partition) = (&self.problem, &self.partition);
        let exchange = problem.exchange(world, partition);
        let grains =
            partition.empty_grains(world, &exchange, &problem.physics, &problem.properties);
        for ((cells, grains), source) in
            partition.own_cells(world).into_iter().zip(grains).zip(sources)
        {
            self.blocks.push(match source {
                Source::Kept(block) => *block,
                Source::State(state) => {
                    let mut block = Block::new(cells, grains, None);
                    furnish(
                        &mut block,
                        problem,
                        partition,
                        self.coupling.as_ref(),
                        self.solids_time,
                    );
                    block.unpack(problem, &state);
                    block
                }
            });
        }
        self.swarm.exchange = exchange;
        for block in &mut self.blocks {
            block.particles_changed();
            block.couple(|fluid, _| fluid.clear_ghost_deposits());
        }
        self.finish_restoring();
    }

    /// The busiest rank's work over the mean. Collective.
    pub fn imbalance(&self, world: &World) -> f64 {
        let mut all = [self.blocks.iter().map(|block| self.work_of(block)).sum::<u64>()];
        let mut most = [all[0] as f64];
        world.sum(&mut all);
        world.max(&mut most);
        most[0] * world.ranks() as f64 / all[0] as f64
    }

    /// The work of one step. It is counted rather than timed, so that noise moves no block.
    fn work_of(&self, block: &Block) -> u64 {
        let time = &self.problem.case.time;
        let (particles, pairs) = (block.grains.len() as u64, block.grains.pairs() as u64);
        let substeps = u64::from(time.substeps)
            * (PER_PARTICLE_SUBSTEP * (block.grains.first_ghost() - block.grains.resting()) as u64
                + PER_PAIR * pairs);
        let (cells, coupled) =
            if block.fluid.is_some() { (block.cells.count() as u64, particles) } else { (0, 0) };
        1 + PER_CELL * cells * u64::from(time.lattice_steps)
            + u64::from(time.subcycles) * (substeps + PER_COUPLED_PARTICLE * coupled)
    }
}
