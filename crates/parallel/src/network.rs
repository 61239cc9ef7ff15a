//! The links of one kind of round, and their messages.
//!
//! Each link has an outbox and an inbox. Between blocks of one rank the two are swapped; all that
//! goes to another rank travels as one message, behind a header that spreads news.
//!
//! Receives are posted before the sends, so their room must be known beforehand. Both ends work it
//! out from the earlier messages, and one that outgrows it is followed by its remainder.

use std::collections::BTreeMap;
use std::mem::take;

use mpi::point_to_point::{Destination, Source};
use mpi::request::{multiple_scope, scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;

use crate::Link;

/// The numbers for which there is room at first.
const FIRST_ROOM: usize = 1 << 10;
/// Added to the tag of a remainder.
const REMAINDER: i32 = 16;
/// The length of the message, and then the [`News`].
const HEADER: usize = 3;

/// A block's links, each with its two buffers.
pub(crate) struct Mailbox {
    pub links: Vec<Link>,
    pub outboxes: Vec<Vec<f64>>,
    pub inboxes: Vec<Vec<f64>>,
}

/// What every message tells.
#[derive(Clone, Copy)]
pub(crate) struct News {
    /// The earliest step for which a meeting has been called.
    pub meeting: f64,
    pub will_migrate: bool,
}

/// A local block's index, and the index of one of its links.
type Port = (usize, usize);

/// A neighbouring rank.
#[derive(Default)]
pub(crate) struct Peer {
    rank: i32,
    /// In the order in which the peer lists its `arrivals`.
    departures: Vec<Port>,
    arrivals: Vec<Port>,
    sent: Vec<f64>,
    /// The length of the peer's `received`.
    room: usize,
    received: Vec<f64>,
    pub will_migrate: bool,
}

pub(crate) struct Network {
    pub mailboxes: Vec<Mailbox>,
    /// Links between two blocks of this rank: from an outbox to an inbox.
    local: Vec<(Port, Port)>,
    pub peers: Vec<Peer>,
}

fn room_for(length: usize) -> usize {
    length + length / 2
}

impl Network {
    /// `links` has those of each of this rank's blocks, behind its number.
    pub fn new(
        links: impl Iterator<Item = (usize, Vec<Link>)>,
        owner: impl Fn(usize) -> usize,
    ) -> Self {
        // Both ends name a message by (sender, receiver, image as the sender sees it).
        let (mut departures, mut arrivals, mut mailboxes) =
            (BTreeMap::new(), BTreeMap::new(), Vec::new());
        for (index, (block, links)) in links.enumerate() {
            for (number, link) in links.iter().enumerate() {
                departures.insert((block, link.block, link.image), (index, number));
                arrivals.insert((link.block, block, link.image.map(|n| -n)), (index, number));
            }
            let boxes = vec![Vec::new(); links.len()];
            mailboxes.push(Mailbox { outboxes: boxes.clone(), inboxes: boxes, links });
        }
        let (mut local, mut peers) = (Vec::new(), BTreeMap::<usize, Peer>::new());
        for (name, &port) in &departures {
            match arrivals.remove(name) {
                Some(arrival) => local.push((port, arrival)),
                None => peers.entry(owner(name.1)).or_default().departures.push(port),
            }
        }
        for (name, port) in arrivals {
            peers.entry(owner(name.0)).or_default().arrivals.push(port);
        }
        let ready = |(rank, peer)| Peer {
            rank: rank as i32,
            room: FIRST_ROOM,
            received: vec![0.0; FIRST_ROOM],
            ..peer
        };
        Self { mailboxes, local, peers: peers.into_iter().map(ready).collect() }
    }

    /// Delivers the messages between this rank's own blocks.
    pub fn deliver_locally(&mut self) {
        for &((from, outbox), (to, inbox)) in &self.local {
            let message = take(&mut self.mailboxes[from].outboxes[outbox]);
            self.mailboxes[from].outboxes[outbox] =
                std::mem::replace(&mut self.mailboxes[to].inboxes[inbox], message);
        }
    }

    /// Sends one message to each peer, does other work, and takes one from each as they come. With
    /// `only_migrants`, only those send that have announced it. Returns the earliest meeting.
    pub fn trade(
        &mut self,
        communicator: &SimpleCommunicator,
        (tag, only_migrants): (i32, bool),
        news: News,
        work: impl FnOnce(),
    ) -> f64 {
        let Self { mailboxes, peers, .. } = self;
        let mut incoming: Vec<_> = peers.iter_mut().map(|peer| take(&mut peer.received)).collect();
        let mut outgoing: Vec<_> = peers.iter_mut().map(|peer| take(&mut peer.sent)).collect();
        let (mut meeting, mut lengths) = (news.meeting, vec![0; peers.len()]);
        let process = |peer: &Peer| communicator.process_at_rank(peer.rank);
        multiple_scope(peers.len(), |receiving, receives| {
            let mut senders = Vec::with_capacity(peers.len());
            for (index, (peer, buffer)) in peers.iter().zip(&mut incoming).enumerate() {
                if peer.will_migrate || !only_migrants {
                    receives.add(process(peer).immediate_receive_into_with_tag(
                        receiving,
                        &mut buffer[..],
                        tag,
                    ));
                    senders.push(index);
                } else {
                    peer.arrivals
                        .iter()
                        .for_each(|&(block, link)| mailboxes[block].inboxes[link].clear());
                }
            }
            scope(|sending| {
                let mut sends = Vec::with_capacity(peers.len());
                for (peer, message) in peers
                    .iter_mut()
                    .zip(&mut outgoing)
                    .filter(|_| news.will_migrate || !only_migrants)
                {
                    peer.compose(message, news, mailboxes);
                    let (first, remainder) = message.split_at(message.len().min(peer.room));
                    sends.push(process(peer).immediate_send_with_tag(sending, first, tag));
                    if !remainder.is_empty() {
                        sends.push(process(peer).immediate_send_with_tag(
                            sending,
                            remainder,
                            tag + REMAINDER,
                        ));
                        peer.room = room_for(message.len());
                    }
                }
                work();
                for _ in 0..senders.len() {
                    let (number, _, first) = receives.wait_any().expect("a receive is pending");
                    let (peer, length) = (&mut peers[senders[number]], first[0] as usize);
                    let mut whole = Vec::new();
                    if length > first.len() {
                        whole.extend_from_slice(first);
                        whole.resize(length, 0.0);
                        process(peer)
                            .receive_into_with_tag(&mut whole[first.len()..], tag + REMAINDER);
                    }
                    let told = peer.deal(first.get(..length).unwrap_or(&whole), mailboxes);
                    (meeting, lengths[senders[number]]) = (meeting.min(told.meeting), length);
                    peer.will_migrate = told.will_migrate && !only_migrants;
                }
                sends.into_iter().for_each(|send| send.wait_without_status());
            });
        });
        for (((peer, mut received), sent), length) in
            peers.iter_mut().zip(incoming).zip(outgoing).zip(lengths)
        {
            if length > received.len() {
                received = vec![0.0; room_for(length)];
            }
            (peer.received, peer.sent) = (received, sent);
        }
        meeting
    }
}

impl Peer {
    fn compose(&self, message: &mut Vec<f64>, news: News, mailboxes: &[Mailbox]) {
        message.clear();
        message.extend([0.0, news.meeting, news.will_migrate.into()]);
        for &(block, link) in &self.departures {
            let outbox = &mailboxes[block].outboxes[link];
            message.push(outbox.len() as f64);
            message.extend_from_slice(outbox);
        }
        message[0] = message.len() as f64;
    }

    fn deal(&self, message: &[f64], mailboxes: &mut [Mailbox]) -> News {
        let mut rest = &message[HEADER..];
        for &(block, link) in &self.arrivals {
            let (content, after) = rest[1..].split_at(rest[0] as usize);
            content.clone_into(&mut mailboxes[block].inboxes[link]);
            rest = after;
        }
        News { meeting: message[1], will_migrate: message[2] != 0.0 }
    }
}
