//! Particles that come in through a feed, and those that leave.

use case_file::Case;
use parallel::{World, for_each_block};

use super::Simulation;
use crate::Warning;
use crate::feed::{FED_AT, FeedSite, Feeder};
use crate::group::posed;
use crate::setup::{Problem, heat};
use crate::swarm::worth_threads;
use crate::timers::Work;

/// Taking particles in costs a block as much as several substeps, so it is done once in so many.
const SUBSTEPS_PER_BATCH: u64 = 25;

/// What the feeds keep outside the blocks.
#[derive(Default)]
pub struct Supply {
    /// The number of particles at time zero, from which the fed ones' ids go on.
    pub first_id: u64,
}

/// Where a particle has left.
#[derive(Clone, Copy, Debug)]
pub enum Exit {
    /// Through the outflow with this index.
    Face(usize),
    /// In the sink with this index.
    Sink(usize),
}

/// A particle that has left, as plain bytes to be sent between ranks.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Leaver {
    /// Its id.
    pub id: u64,
    /// The end of the step in which it left.
    pub time: f64,
    /// The time since it came.
    pub age: f64,
    /// Its group.
    pub group: u32,
    /// The faces, and then the sinks.
    exit: u32,
}

impl Leaver {
    /// Where it has left.
    pub fn exit(&self) -> Exit {
        let exit = self.exit as usize;
        exit.checked_sub(6).map_or(Exit::Face(exit), Exit::Sink)
    }
}

fn steps_per_batch(case: &Case) -> u64 {
    SUBSTEPS_PER_BATCH.div_ceil(u64::from(case.time.subcycles) * u64::from(case.time.substeps))
}

impl Simulation {
    /// Feeds the particles that are due by the end of this step and have room.
    pub(super) fn feed(&mut self) {
        let Self { problem, partition, swarm, blocks, supply, step, .. } = self;
        let (problem, partition, first_id) = (&*problem, &*partition, supply.first_id);
        if problem.feeders.is_empty() || !(*step + 1).is_multiple_of(steps_per_batch(&problem.case))
        {
            return;
        }
        for (index, feeder) in problem.feeders.iter().enumerate() {
            let time = (*step + 1) as f64 * problem.case.time.step;
            let due = feeder.due(time);
            if due == 0 {
                continue;
            }
            swarm.refresh_ghosts(blocks);
            for_each_block(worth_threads(blocks), blocks, |block| {
                let make = |number| {
                    let id = first_id + number * problem.feeders.len() as u64 + index as u64;
                    Some(feeder.particle(number, id, &problem.case, &problem.physics, partition))
                        .filter(|particle| !Feeder::is_blocked(&problem.physics, particle, time))
                };
                let fed = block.queues.take_due(&problem.feeders, index, due, &block.grains, make);
                block.grains.insert_with(
                    fed.into_iter().map(|particle| posed(&problem.case, particle)),
                    &[FED_AT.starting_at(time)],
                );
                heat::welcome(&problem.case, &mut block.grains);
                block.particles_changed();
            });
        }
        self.lap(Work::Particles);
    }

    /// The particles fed so far, if the case has a feed. Warns of one that is behind. Collective.
    pub fn count_fed(&mut self, world: &World) -> Option<u64> {
        let Problem { feeders, case, .. } = &self.problem;
        if feeders.is_empty() {
            return None;
        }
        let mut counts = vec![0; feeders.len()];
        for FeedSite { feeder, next } in self.blocks.iter().flat_map(|block| block.queues.sites()) {
            counts[feeder] += next / feeders[feeder].turns();
        }
        world.sum(&mut counts);

        let last_batch = (self.step - self.step % steps_per_batch(case)) as f64 * case.time.step;
        for (feeder, &fed) in feeders.iter().zip(&counts) {
            // A few always wait for a passing particle.
            let due = feeder.due(last_batch);
            let tolerated = (due / 10).max(5).min(feeder.turns());
            if due - fed > tolerated {
                let text = format!(
                    "the region of `particles.{}` is too full to feed: by t = {:.4e} s only {fed} \
                     of {due} particles have found room, and the rest wait. Enlarge `region`, \
                     raise `velocity` or lower `feed.rate`",
                    feeder.group,
                    self.time()
                );
                self.warnings.push(Warning { topic: format!("feed {}", feeder.group), text });
            }
        }
        Some(counts.iter().sum())
    }

    /// Removes the particles whose centres are in a sink or beyond an outflow face.
    pub(super) fn remove_leavers(&mut self) {
        let case = &self.problem.case;
        if case.sinks.is_empty() && !case.has_outflow() {
            return;
        }
        let time = (self.step + 1) as f64 * case.time.step;
        for block in &mut self.blocks {
            let (grains, mut indices) = (&block.grains, Vec::new());
            let fed_at =
                (!self.problem.feeders.is_empty()).then(|| grains.values(grains.column(&[FED_AT])));
            for (index, (motion, traits)) in grains.motion().iter().zip(grains.traits()).enumerate()
            {
                if let Some(exit) =
                    self.problem.exit_at(self.problem.physics.space.wrap(motion.position()))
                {
                    let age = time - fed_at.map_or(0.0, |fed_at| fed_at[index][0]);
                    self.leavers.push(Leaver {
                        id: traits.id,
                        time,
                        age,
                        group: traits.group,
                        exit: exit as u32,
                    });
                    indices.push(index);
                }
            }
            if !indices.is_empty() {
                block.grains.remove(indices);
                block.particles_changed();
            }
        }
        self.lap(Work::Particles);
    }
}
