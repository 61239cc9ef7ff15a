//! How ranks come to one answer.

use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Equivalence, Root};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Result;

/// Returns `result` if it is `Ok` on every rank, and otherwise the error of the lowest rank that
/// failed, on all of them. Collective.
pub fn agree<T>(world: &SimpleCommunicator, result: Result<T>) -> Result<T> {
    let mine = if result.is_err() { world.rank() } else { world.size() };
    let mut first_failed = 0;
    world.all_reduce_into(&mine, &mut first_failed, SystemOperation::min());
    if first_failed == world.size() {
        return result;
    }
    Err(broadcast(world, first_failed, result.err()))
}

/// Does `work` on rank 0 and gives every rank its result.
pub(crate) fn on_root<T: Serialize + DeserializeOwned>(
    world: &SimpleCommunicator,
    work: impl FnOnce() -> Result<T>,
) -> Result<T> {
    broadcast(world, 0, (world.rank() == 0).then(work))
}

fn broadcast<T: Serialize + DeserializeOwned>(
    world: &SimpleCommunicator,
    sender: i32,
    value: Option<T>,
) -> T {
    let mut bytes = value
        .map(|value| serde_json::to_vec(&value).expect("numbers and text can be serialised"))
        .unwrap_or_default();
    let sender = world.process_at_rank(sender);
    let mut length = bytes.len() as u64;
    sender.broadcast_into(&mut length);
    bytes.resize(length as usize, 0);
    sender.broadcast_into(&mut bytes[..]);
    serde_json::from_slice(&bytes).expect("all ranks make the same collective calls")
}

/// The sum over all ranks, modulo 2⁶⁴.
pub(crate) fn sum(world: &SimpleCommunicator, mine: u64) -> u64 {
    let mut total = 0;
    world.all_reduce_into(&mine, &mut total, SystemOperation::sum());
    total
}

fn offsets(counts: &[i32]) -> Vec<i32> {
    counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count))).collect()
}

fn sizes(counts: &[i32]) -> Vec<usize> {
    counts.iter().map(|&count| count as usize).collect()
}

/// Sends each rank its message. Returns those that have come, in a row, and their lengths.
pub(crate) fn trade<T: Equivalence + Copy + Default>(
    world: &SimpleCommunicator,
    messages: impl Iterator<Item = Vec<T>>,
) -> (Vec<T>, Vec<usize>) {
    let (mut sent, mut lengths) = (Vec::new(), Vec::new());
    for message in messages {
        lengths.push(message.len() as i32);
        sent.extend(message);
    }
    let mut counts = vec![0; lengths.len()];
    world.all_to_all_into(&lengths[..], &mut counts[..]);
    let mut arrived = vec![T::default(); sizes(&counts).iter().sum()];
    // Some libraries take the address of an empty vector for a special one.
    sent.reserve(1);
    arrived.reserve(1);
    world.all_to_all_varcount_into(
        &Partition::new(&sent[..], &lengths[..], offsets(&lengths)),
        &mut PartitionMut::new(&mut arrived[..], &counts[..], offsets(&counts)),
    );
    (arrived, sizes(&counts))
}

/// The values of all ranks in a row, and how many each has.
pub(crate) fn all_gather(world: &SimpleCommunicator, own: &[i32]) -> (Vec<i32>, Vec<usize>) {
    let mut counts = vec![0; world.size() as usize];
    world.all_gather_into(&(own.len() as i32), &mut counts[..]);
    let mut all = vec![0; sizes(&counts).iter().sum()];
    world.all_gather_varcount_into(
        own,
        &mut PartitionMut::new(&mut all[..], &counts[..], offsets(&counts)),
    );
    (all, sizes(&counts))
}

/// A rank's part of a list to which all ranks add.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub first: usize,
    pub count: usize,
    pub total: usize,
}

impl Share {
    /// Places each rank's `count` items after those of the ranks below it.
    pub fn new(world: &SimpleCommunicator, count: usize) -> Self {
        let mut end = 0_u64;
        world.scan_into(&(count as u64), &mut end, SystemOperation::sum());
        Self { first: end as usize - count, count, total: sum(world, count as u64) as usize }
    }
}
