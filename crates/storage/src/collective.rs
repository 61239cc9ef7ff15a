//! How ranks come to one answer.

use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Root};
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
