//! Rounds of messages between neighbouring blocks. Each kind of round has its own neighbours.

use std::time::{Duration, Instant};

use mpi::topology::SimpleCommunicator;
use rayon::prelude::*;

use crate::network::{Mailbox, Network, News};
use crate::{Layout, Link, World};

/// What a round carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Populations, or another field's nearest layer. No block gets any across a corner alone.
    Cells,
    /// Ghost particles. A migration is announced in this round.
    Ghosts,
    /// Migrating particles. Only ranks that announced it send.
    Migrants,

    /// The flow in the ghost cells.
    Flow,
    /// What particles have put on the cells.
    Deposits,
    /// What blocks have summed on the ghosts of large particles, back to their owners.
    Returns,
    /// Grains that are wider than a cell, to the blocks that they touch, and those blocks' sums back.
    Visits,
}
impl Phase {
    fn network(self) -> usize {
        match self {
            Self::Cells => 0,
            Self::Ghosts | Self::Migrants | Self::Returns => 1,
            Self::Flow => 2,
            Self::Deposits => 3,
            Self::Visits => 4,
        }
    }
}

/// How far the rounds reach. Zero leaves a round without neighbours.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// [`Phase::Ghosts`] and [`Phase::Migrants`]: one length, in the cells of each axis.
    pub particles: [f64; 3],
    /// [`Phase::Flow`], in cells along each axis.
    pub flow: i32,
    /// [`Phase::Deposits`], likewise.
    pub deposits: i32,
    /// [`Phase::Visits`], likewise.
    pub visits: i32,
}

/// One rank's end of the messages between blocks.
pub struct Exchange {
    communicator: SimpleCommunicator,
    networks: [Network; 5],
    will_migrate: bool,
    meeting: f64,
    waited: Duration,
}

impl Exchange {
    /// Connects this rank's blocks to all that are within reach.
    pub fn new(world: &World, layout: &Layout, reach: Reach) -> Self {
        // The gaps are the cells between two blocks along each axis, and −1 where they overlap on it.
        let network = |cells: [i32; 3], is_wanted: &dyn Fn([i32; 3]) -> bool| {
            let links = |block: usize| {
                let (own, mut links) = (layout.cells_of(block), layout.links(block, cells));
                let gap = |other: &Link, a: usize| {
                    (other.cells.min[a] - own.max[a]).max(own.min[a] - other.cells.max[a]).max(-1)
                };
                links.retain(|link| is_wanted([0, 1, 2].map(|axis| gap(link, axis))));
                (block, links)
            };
            Network::new(layout.blocks_of(world.rank()).map(links), |block| layout.owner(block))
        };
        let is_near = |gaps: [i32; 3]| {
            (0..3).map(|a| (f64::from(gaps[a].max(0)) / reach.particles[a]).powi(2)).sum::<f64>()
                < 1.0 + 1e-9
        };
        Self {
            communicator: SimpleCommunicator::world(),
            networks: [
                network([1; 3], &|gaps| gaps.contains(&-1)),
                network(reach.particles.map(|cells| cells.ceil() as i32), &is_near),
                network([reach.flow; 3], &|_| true),
                network([reach.deposits; 3], &|_| true),
                network([reach.visits; 3], &|_| true),
            ],
            will_migrate: false,
            meeting: f64::INFINITY,
            waited: Duration::ZERO,
        }
    }

    /// The links of this rank's block at `index`, in the order of its messages.
    pub fn links(&self, phase: Phase, index: usize) -> &[Link] {
        &self.networks[phase.network()].mailboxes[index].links
    }

    /// Asks all ranks to meet after `step`, which must be far enough ahead for the request to
    /// reach them in the ordinary rounds. The earliest request wins.
    pub fn call_meeting(&mut self, step: u64) {
        self.meeting = self.meeting.min(step as f64);
    }

    /// Whether a meeting has been called for `step`.
    pub fn is_meeting(&self, step: u64) -> bool {
        self.meeting <= step as f64
    }

    /// Forgets all requests. Call it on every rank, while they meet.
    pub fn end_meeting(&mut self) {
        self.meeting = f64::INFINITY;
    }

    /// Tells the neighbours, in the next round of ghosts, that migrants will follow it.
    pub fn announce_migration(&mut self) {
        self.will_migrate = true;
    }

    /// Whether this rank has announced a migration.
    pub fn will_migrate(&self) -> bool {
        self.will_migrate
    }

    /// Whether this rank or a neighbour has, so that a round of migrants is due.
    pub fn migration_is_due(&self) -> bool {
        self.will_migrate
            || self.networks[Phase::Migrants.network()].peers.iter().any(|peer| peer.will_migrate)
    }

    /// The time spent on messages to and from other ranks, waiting included, since the last call.
    pub fn take_time_waited(&mut self) -> Duration {
        std::mem::take(&mut self.waited)
    }

    /// One round. Each block fills its outboxes in `pack`, works in `meanwhile` as the messages
    /// travel, and reads its inboxes in `unpack`. With `threaded`, blocks do so side by side.
    pub fn round<B: Send>(
        &mut self,
        phase: Phase,
        threaded: bool,
        blocks: &mut [B],
        pack: impl Fn(&mut B, &[Link], &mut [Vec<f64>]) + Sync,
        meanwhile: impl Fn(&mut B) + Sync,
        unpack: impl Fn(&mut B, &[Link], &[Vec<f64>]) + Sync,
    ) {
        let network = &mut self.networks[phase.network()];
        let alone = network.peers.is_empty();
        with_mailboxes(threaded, blocks, &mut network.mailboxes, |block, mailbox| {
            mailbox.outboxes.iter_mut().for_each(Vec::clear);
            pack(block, &mailbox.links, &mut mailbox.outboxes);
        });
        network.deliver_locally();
        if !alone {
            let (began, mut worked) = (Instant::now(), Duration::ZERO);
            let news = News { meeting: self.meeting, will_migrate: self.will_migrate };
            self.meeting = network.trade(
                &self.communicator,
                (phase as i32, phase == Phase::Migrants),
                news,
                || {
                    let began = Instant::now();
                    for_each_block(threaded, blocks, &meanwhile);
                    worked = began.elapsed();
                },
            );
            self.waited += began.elapsed() - worked;
        }
        if phase == Phase::Migrants {
            self.will_migrate = false;
        }
        with_mailboxes(threaded, blocks, &mut network.mailboxes, |block, mailbox| {
            if alone {
                meanwhile(block);
            }
            unpack(block, &mailbox.links, &mailbox.inboxes);
        });
    }
}

fn is_shared(threaded: bool, blocks: usize) -> bool {
    threaded && blocks > 1 && rayon::current_num_threads() > 1
}

/// Does `work` on every block: side by side if `threaded`.
pub fn for_each_block<B: Send>(threaded: bool, blocks: &mut [B], work: impl Fn(&mut B) + Sync) {
    if is_shared(threaded, blocks.len()) {
        blocks.par_iter_mut().for_each(&work);
    } else {
        blocks.iter_mut().for_each(work);
    }
}

fn with_mailboxes<B: Send>(
    threaded: bool,
    blocks: &mut [B],
    mailboxes: &mut [Mailbox],
    work: impl Fn(&mut B, &mut Mailbox) + Sync,
) {
    if is_shared(threaded, blocks.len()) {
        (blocks, mailboxes).into_par_iter().for_each(|(block, mailbox)| work(block, mailbox));
    } else {
        blocks.iter_mut().zip(mailboxes).for_each(|(block, mailbox)| work(block, mailbox));
    }
}
