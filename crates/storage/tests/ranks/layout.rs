//! Uneven layouts, and values that follow from their place.

use grid::{Cell, CellBox};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives};
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub const CELLS: [usize; 3] = [7, 5, 4];

/// Blocks for writing. Of three ranks, the middle one has none.
pub fn blocks(world: &SimpleCommunicator) -> Vec<CellBox> {
    cut([&[0, 2, 7], &[0, 1, 5], &[0, 3, 4]], |n| is_mine(world, n as u64))
}

/// Blocks for reading, with other borders and other owners.
pub fn other_blocks(world: &SimpleCommunicator) -> Vec<CellBox> {
    cut([&[0, 3, 4, 7], &[0, 5], &[0, 1, 2, 4]], |n| n as i32 % world.size() == world.rank())
}

/// The last rank has a third of all things, and rank 0 the others.
pub fn is_mine(world: &SimpleCommunicator, thing: u64) -> bool {
    world.rank() == if thing.is_multiple_of(3) { world.size() - 1 } else { 0 }
}

fn cut(borders: [&[i32]; 3], keep: impl Fn(usize) -> bool) -> Vec<CellBox> {
    let pieces = CellBox::from_size(borders.map(|borders| borders.len() - 1)).cells();
    let corner = |piece: Cell, side| [0, 1, 2].map(|a| borders[a][piece[a] as usize + side]);
    let kept = pieces.enumerate().filter(|&(n, _)| keep(n));
    kept.map(|(_, piece)| CellBox { min: corner(piece, 0), max: corner(piece, 1) }).collect()
}

pub fn value([x, y, z]: Cell, channel: usize) -> f64 {
    f64::from(x + 10 * y + 100 * z) + 0.125 * channel as f64
}

pub fn random(seed: u64, draw: u64) -> u64 {
    xxh3_64_with_seed(&draw.to_le_bytes(), seed)
}

/// Does `work` on rank 0 while the others wait.
pub fn alone(world: &SimpleCommunicator, work: impl FnOnce()) {
    world.barrier();
    if world.rank() == 0 {
        work();
    }
    world.barrier();
}

/// The message of an error that every rank must have.
pub fn common_error<T>(world: &SimpleCommunicator, result: storage::Result<T>) -> String {
    let message = result.err().expect("the call should fail").to_string();
    let mine = xxh3_64_with_seed(message.as_bytes(), 0);
    let mut all = vec![0; world.size() as usize];
    world.all_gather_into(&mine, &mut all[..]);
    assert!(all.iter().all(|&other| other == mine), "ranks differ: {message}");
    message
}
