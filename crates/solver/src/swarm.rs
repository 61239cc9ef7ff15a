//! Substeps of all of a rank's particles, with the messages that they need.

use dem_core::{ContactForce, Due, Grains};
use parallel::{Exchange, Phase};

/// Below this many particles a rank's blocks take turns on one thread.
const PARTICLES_WORTH_THREADS: usize = 1_000;

/// One rank's end of the particles' messages.
pub struct Swarm {
    /// The rounds of messages.
    pub exchange: Exchange,
    /// Substeps since the start, the same on every rank.
    clock: u64,
}

impl Swarm {
    pub(crate) fn new(exchange: Exchange) -> Self {
        Self { exchange, clock: 0 }
    }

    /// Advances every particle by one substep, in one round of messages. One more carries migrants when
    /// there are any, and one the loads on large particles.
    pub fn substep<B: AsMut<Grains> + Send>(&mut self, blocks: &mut [B], due: Due) {
        let threaded = worth_threads(blocks);
        self.migrate_if_due(blocks);
        self.clock += 1;
        if blocks.iter_mut().any(|block| block.as_mut().wants_migration(self.clock)) {
            self.exchange.announce_migration();
        }
        self.exchange.round(
            Phase::Ghosts,
            threaded,
            blocks,
            |block, _, outboxes| block.as_mut().send_ghosts(outboxes),
            |block| block.as_mut().advance_interior(due),
            |block, _, inboxes| {
                block.as_mut().receive_ghosts(inboxes);
                block.as_mut().advance_border(due);
            },
        );
        if blocks.first_mut().is_some_and(|block| block.as_mut().has_guests()) {
            self.exchange.round(
                Phase::Returns,
                threaded,
                blocks,
                |block, _, outboxes| block.as_mut().return_loads(outboxes),
                |_| {},
                |block, _, inboxes| {
                    block.as_mut().collect_loads(inboxes);
                    block.as_mut().finish_substep(due);
                },
            );
        }
    }

    /// Each block's contacts at a time, by particle. Every rank must call it.
    pub fn contacts<B: AsMut<Grains> + Send>(
        &mut self,
        blocks: &mut [B],
        time: f64,
    ) -> Vec<Vec<ContactForce>> {
        self.refresh_ghosts(blocks);
        let mut both: Vec<_> =
            blocks.iter_mut().map(|block| (block.as_mut(), Vec::new())).collect();
        self.exchange.round(
            Phase::Returns,
            false,
            &mut both,
            |(grains, contacts), _, outboxes| *contacts = grains.contacts(time, outboxes),
            |_| {},
            |(grains, contacts), _, inboxes| grains.complete_contacts(contacts, inboxes),
        );
        both.into_iter().map(|(_, contacts)| contacts).collect()
    }

    /// Brings the ghosts up to date without moving anything. Every rank must call it.
    pub fn refresh_ghosts<B: AsMut<Grains> + Send>(&mut self, blocks: &mut [B]) {
        self.migrate_if_due(blocks);
        self.trade_ghosts(blocks);
    }

    /// Hands every particle to the block that it is in. Every rank must call it.
    pub fn send_home<B: AsMut<Grains> + Send>(&mut self, blocks: &mut [B]) {
        self.migrate_if_due(blocks);
        self.exchange.announce_migration();
        self.trade_ghosts(blocks);
        self.migrate_if_due(blocks);
    }

    fn trade_ghosts<B: AsMut<Grains> + Send>(&mut self, blocks: &mut [B]) {
        self.exchange.round(
            Phase::Ghosts,
            worth_threads(blocks),
            blocks,
            |block, _, outboxes| block.as_mut().send_ghosts(outboxes),
            |_| {},
            |block, _, inboxes| block.as_mut().receive_ghosts(inboxes),
        );
    }

    fn migrate_if_due<B: AsMut<Grains> + Send>(&mut self, blocks: &mut [B]) {
        if !self.exchange.migration_is_due() {
            return;
        }
        let announced = self.exchange.will_migrate();
        self.exchange.round(
            Phase::Migrants,
            worth_threads(blocks),
            blocks,
            |block, _, outboxes| {
                if announced {
                    block.as_mut().emigrate(outboxes);
                }
            },
            |_| {},
            |block, _, inboxes| block.as_mut().immigrate(inboxes),
        );
    }
}

/// Whether the blocks have enough particles to repay waking other threads.
pub(crate) fn worth_threads<B: AsMut<Grains>>(blocks: &mut [B]) -> bool {
    blocks.len() > 1
        && blocks.iter_mut().map(|block| block.as_mut().len()).sum::<usize>()
            >= PARTICLES_WORTH_THREADS
}
