//! The blocks of a run and the step that advances them. It opens no file.
//!
//! A [`Problem`] is all that is fixed for a run, a [`Partition`] cuts it into blocks, and a
//! [`Simulation`] is one rank's blocks at one step. Imports run one way: `partition`, `feed`,
//! `setup`, `packing`, `block`, `state`, `simulation`.

mod block;
mod error;
mod feed;
mod group;
mod means;
mod packing;
mod partition;
mod random;
mod setup;
mod simulation;
mod state;
mod swarm;
mod timers;
mod tracks;
mod warning;

pub use block::Block;
pub use error::{InputError, StartError};
pub use feed::FED_AT;
pub use means::MeanSums;
pub use packing::Overseer;
pub use partition::Partition;
pub use setup::particles::surfaces;
pub use setup::{CustomClosures, PACKED, Problem};
pub use simulation::{Exit, Leaver, Simulation};
pub use state::{Array, Part, Rows};
pub use swarm::Swarm;
pub use timers::{Seconds, Timers, Work};
pub use tracks::Tracks;
pub use warning::Warning;
