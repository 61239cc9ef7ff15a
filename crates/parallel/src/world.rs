//! All ranks together. Every call here is collective, so the time loop makes none between outputs.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Root, Source};

/// MPI counts in an `i32`.
const LARGEST_MESSAGE: usize = 1 << 30;

/// The ranks of a run. Without a launcher there is one.
pub struct World {
    communicator: SimpleCommunicator,
    /// Ends MPI when dropped; `None` if someone else started it.
    _universe: Option<Universe>,
}

impl World {
    /// Starts MPI, unless the program already has. Only the calling thread may use the result.
    pub fn start() -> Self {
        let universe =
            mpi::initialize_with_threading(mpi::Threading::Funneled).map(|(universe, _)| universe);
        Self { communicator: SimpleCommunicator::world(), _universe: universe }
    }

    /// For libraries that make their own collective calls.
    pub fn communicator(&self) -> &SimpleCommunicator {
        &self.communicator
    }

    /// This rank's number.
    pub fn rank(&self) -> usize {
        self.communicator.rank() as usize
    }

    /// The number of ranks.
    pub fn ranks(&self) -> usize {
        self.communicator.size() as usize
    }

    /// Whether this is the rank that speaks for all.
    pub fn is_root(&self) -> bool {
        self.rank() == 0
    }

    /// The number of ranks that share this one's memory.
    pub fn ranks_on_node(&self) -> usize {
        self.node().ranks()
    }

    /// The ranks that share this one's memory. Their root is the first of them.
    #[doc(hidden)]
    pub fn node(&self) -> Self {
        Self { communicator: self.communicator.split_shared(0), _universe: None }
    }

    /// The root's values, on every rank.
    #[doc(hidden)]
    pub fn broadcast<T: Pod>(&self, values: &[T]) -> Vec<T> {
        let (root, mut length) = (self.communicator.process_at_rank(0), values.len() as u64);
        root.broadcast_into(&mut length);
        let mut all =
            if self.is_root() { values.to_vec() } else { vec![T::zeroed(); length as usize] };
        cast_slice_mut::<T, u8>(&mut all)
            .chunks_mut(LARGEST_MESSAGE)
            .for_each(|part| root.broadcast_into(part));
        all
    }

    /// Replaces values that are made of `i64` words by their wrapping sums over the ranks.
    pub fn sum<T: Pod>(&self, values: &mut [T]) {
        self.reduce::<u64>(cast_slice_mut(values), SystemOperation::sum());
    }

    /// Replaces each value by its greatest over the ranks.
    pub fn max(&self, values: &mut [f64]) {
        self.reduce(values, SystemOperation::max());
    }

    fn reduce<T: Equivalence + Copy>(&self, values: &mut [T], operation: SystemOperation) {
        let own = values.to_vec();
        self.communicator.all_reduce_into(&own[..], values, operation);
    }

    /// The values of all ranks, in their order, on the root; nothing elsewhere.
    pub fn gather<T: Pod>(&self, values: &[T]) -> Vec<T> {
        self.gather_in_rounds(values, LARGEST_MESSAGE / self.ranks())
    }

    /// The same, where a rank sends at most so many bytes at a time.
    #[doc(hidden)]
    pub fn gather_in_rounds<T: Pod>(&self, values: &[T], most: usize) -> Vec<T> {
        let (root, bytes): (_, &[u8]) = (self.communicator.process_at_rank(0), cast_slice(values));
        let (length, mut longest) = (bytes.len() as u64, [bytes.len() as u64]);
        self.reduce(&mut longest, SystemOperation::max());
        let rounds = (0..longest[0] as usize).step_by(most);
        let part = |first: usize, length: usize| first.min(length)..length.min(first + most);
        if !self.is_root() {
            root.gather_into(&length);
            rounds.for_each(|first| root.gather_varcount_into(&bytes[part(first, bytes.len())]));
            return Vec::new();
        }
        let mut lengths = vec![0_u64; self.ranks()];
        root.gather_into_root(&length, &mut lengths[..]);
        let mut all = vec![T::zeroed(); lengths.iter().sum::<u64>() as usize / size_of::<T>()];
        for first in rounds {
            let counts: Vec<i32> =
                lengths.iter().map(|&length| part(first, length as usize).len() as i32).collect();
            let offsets: Vec<i32> = counts
                .iter()
                .scan(0, |end, count| Some(std::mem::replace(end, *end + count)))
                .collect();
            let mut arrived = vec![0_u8; counts.iter().sum::<i32>() as usize];
            let mut parts = PartitionMut::new(&mut arrived[..], &counts[..], &offsets[..]);
            root.gather_varcount_into_root(&bytes[part(first, bytes.len())], &mut parts);
            let mut rest = cast_slice_mut::<T, u8>(&mut all);
            for (&length, offset) in lengths.iter().zip(offsets) {
                let (own, part) = (
                    rest.split_off_mut(..length as usize).unwrap_or_default(),
                    part(first, length as usize),
                );
                own[part.clone()].copy_from_slice(&arrived[offset as usize..][..part.len()]);
            }
        }
        all
    }

    /// On the root, each of a few values combined over the ranks by `add`; elsewhere, the rank's own.
    pub fn fold<T: Pod>(&self, values: &[T], add: impl Fn(&mut T, T)) -> Vec<T> {
        let mut totals = values.to_vec();
        if values.is_empty() {
            return totals;
        }
        for (place, value) in self.gather(values).into_iter().enumerate().skip(values.len()) {
            add(&mut totals[place % values.len()], value);
        }
        totals
    }

    /// Sends each of `parcels` to its rank, and receives one from each of `senders`, in order.
    pub fn hand_over(&self, parcels: &[(usize, Vec<u64>)], senders: &[usize]) -> Vec<Vec<u64>> {
        const TAG: i32 = 100;
        let process = |rank: usize| self.communicator.process_at_rank(rank as i32);
        mpi::request::scope(|scope| {
            let sends: Vec<_> = parcels
                .iter()
                .map(|(rank, words)| process(*rank).immediate_send_with_tag(scope, &words[..], TAG))
                .collect();
            let arrivals =
                senders.iter().map(|&rank| process(rank).receive_vec_with_tag(TAG).0).collect();
            sends.into_iter().for_each(|send| send.wait_without_status());
            arrivals
        })
    }

    /// The text with the least `precedence` among the ranks that have one, on every rank.
    pub fn first_text(&self, own: Option<(f64, String)>) -> Option<String> {
        let precedence = own.as_ref().map_or(f64::INFINITY, |(precedence, _)| *precedence);
        let mut least = [precedence];
        self.reduce(&mut least, SystemOperation::min());
        if least[0] == f64::INFINITY {
            return None;
        }
        let mut speaker =
            [if precedence == least[0] { self.communicator.rank() } else { i32::MAX }];
        self.reduce(&mut speaker, SystemOperation::min());
        let speaker = self.communicator.process_at_rank(speaker[0]);
        let mut text = own.map_or_else(Vec::new, |(_, text)| text.into_bytes());
        let mut length = text.len() as u64;
        speaker.broadcast_into(&mut length);
        text.resize(length as usize, 0);
        speaker.broadcast_into(&mut text[..]);
        Some(String::from_utf8_lossy(&text).into_owned())
    }

    /// Ends every rank at once, for a failure that the others cannot be told of.
    pub fn abort(status: i32) -> ! {
        SimpleCommunicator::world().abort(status)
    }
}
