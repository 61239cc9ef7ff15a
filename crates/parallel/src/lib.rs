//! Blocks, their owners, and the messages between neighbours. It knows no physics.
//!
//! A [`Layout`] cuts the domain into blocks and deals them to ranks along a space-filling curve.
//! An [`Exchange`] carries one message to each neighbouring rank in each round, and [`halo`] packs
//! fields into those messages. A [`World`] has the collective calls, which only outputs use.

mod balance;
mod curve;
mod exchange;
pub mod halo;
mod layout;
mod network;
mod world;

pub use exchange::{Exchange, Phase, Reach, for_each_block};
pub use layout::{Layout, Link, choose_block_counts};
pub use world::World;
