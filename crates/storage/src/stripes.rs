//! Many small pieces of one file, as few large calls.
//!
//! A parallel file system is slow with small writes, and slower if two machines write into one of its
//! stripes. So each stripe has one rank, to which all others hand their pieces of it.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};

use crate::collective::trade;

const STRIPE: u64 = 4 << 20;
/// The most ranks that touch the file in one round. More could pass the 2 GiB of a message.
const MOST_AGENTS: usize = 64;

/// A stretch of the file within one stripe, and where a rank has it in memory.
#[derive(Clone, Copy)]
struct Piece {
    offset: u64,
    length: usize,
    place: usize,
}

/// The pieces that a rank wants to write or to read. In memory they follow each other.
#[derive(Default)]
pub(crate) struct Pieces {
    list: Vec<Piece>,
    bytes: usize,
}

impl Pieces {
    pub fn push(&mut self, mut part: Range<u64>) {
        while !part.is_empty() {
            let length = (part.end.min((part.start / STRIPE + 1) * STRIPE) - part.start) as usize;
            match self.list.last_mut() {
                Some(last)
                    if last.offset + last.length as u64 == part.start
                        && !part.start.is_multiple_of(STRIPE) =>
                {
                    last.length += length;
                }
                _ => self.list.push(Piece { offset: part.start, length, place: self.bytes }),
            }
            (part.start, self.bytes) = (part.start + length as u64, self.bytes + length);
        }
    }

    /// Calls `round` with each rank's pieces, for one stripe a rank at a time. Collective.
    fn in_rounds(mut self, world: &SimpleCommunicator, mut round: impl FnMut(&[&[Piece]])) {
        self.list.sort_unstable_by_key(|piece| piece.offset);
        let (ranks, mut rest) = (world.size() as usize, &self.list[..]);
        let agents = ranks.min(MOST_AGENTS);
        loop {
            let (own, mut first) =
                (rest.first().map_or(i64::MAX, |piece| (piece.offset / STRIPE) as i64), 0);
            world.all_reduce_into(&own, &mut first, SystemOperation::min());
            if first == i64::MAX {
                return;
            }
            let mut by_rank: Vec<&[Piece]> = vec![&[]; ranks];
            for stripe in (first as u64..).take(agents) {
                let rank = stripe as usize % agents * ranks / agents;
                (by_rank[rank], rest) =
                    rest.split_at(rest.partition_point(|piece| piece.offset / STRIPE <= stripe));
            }
            round(&by_rank);
        }
    }

    /// Writes `bytes` to the pieces' places. Collective, also after a failure.
    pub fn write(self, world: &SimpleCommunicator, file: &File, bytes: &[u8]) -> io::Result<()> {
        let mut result = Ok(());
        self.in_rounds(world, |by_rank| {
            let places = trade_places(world, by_rank);
            let content = |pieces: &&[Piece]| {
                pieces
                    .iter()
                    .map(|piece| &bytes[piece.place..][..piece.length])
                    .collect::<Vec<_>>()
                    .concat()
            };
            let (arrived, _) = trade(world, by_rank.iter().map(content));
            let (mut stripe, mut rest) = (Stripe::around(&places.0), &arrived[..]);
            for &[offset, length] in places.0.as_chunks().0 {
                let piece;
                (piece, rest) = rest.split_at(length as usize);
                stripe.part(offset..offset + length).copy_from_slice(piece);
            }
            for run in runs(&places.0) {
                if result.is_ok() {
                    result = file.write_all_at(stripe.part(run.clone()), run.start);
                }
            }
        });
        result
    }

    /// Reads the pieces into `bytes`. Collective, also after a failure.
    pub fn read(self, world: &SimpleCommunicator, file: &File, bytes: &mut [u8]) -> io::Result<()> {
        let mut result = Ok(());
        self.in_rounds(world, |by_rank| {
            let (places, counts) = trade_places(world, by_rank);
            let mut stripe = Stripe::around(&places);
            if result.is_ok() {
                result = file.read_exact_at(&mut stripe.bytes, stripe.start);
            }
            let mut asked = places.as_chunks::<2>().0.iter();
            let answer = |count: usize| {
                let mut answer = Vec::new();
                for &[offset, length] in asked.by_ref().take(count / 2) {
                    answer.extend_from_slice(stripe.part(offset..offset + length));
                }
                answer
            };
            let (arrived, _) = trade::<u8>(world, counts.into_iter().map(answer));
            let mut rest = &arrived[..];
            for piece in by_rank.iter().copied().flatten() {
                bytes[piece.place..][..piece.length].copy_from_slice(&rest[..piece.length]);
                rest = &rest[piece.length..];
            }
        });
        result
    }
}

/// The offset and the length of each piece of this rank's stripe, and how many numbers each rank sent.
fn trade_places(world: &SimpleCommunicator, by_rank: &[&[Piece]]) -> (Vec<u64>, Vec<usize>) {
    let places = |pieces: &&[Piece]| {
        pieces.iter().flat_map(|piece| [piece.offset, piece.length as u64]).collect()
    };
    trade(world, by_rank.iter().map(places))
}

/// The stretches that some places fill without a gap.
fn runs(places: &[u64]) -> Vec<Range<u64>> {
    let mut runs: Vec<_> =
        places.as_chunks().0.iter().map(|&[offset, length]| offset..offset + length).collect();
    runs.sort_unstable_by_key(|run| run.start);
    runs.dedup_by(|next, run| {
        let joins = next.start <= run.end;
        run.end = if joins { run.end.max(next.end) } else { run.end };
        joins
    });
    runs
}

/// The part of a stripe from the first of some places to the last.
struct Stripe {
    start: u64,
    bytes: Vec<u8>,
}

impl Stripe {
    fn around(places: &[u64]) -> Self {
        let places = || places.as_chunks::<2>().0.iter();
        let start = places().map(|[offset, _]| *offset).min().unwrap_or(0);
        let end = places().map(|[offset, length]| offset + length).max().unwrap_or(0);
        Self { start, bytes: vec![0; (end - start) as usize] }
    }

    fn part(&mut self, part: Range<u64>) -> &mut [u8] {
        &mut self.bytes[(part.start - self.start) as usize..(part.end - self.start) as usize]
    }
}
