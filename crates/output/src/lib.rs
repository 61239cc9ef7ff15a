//! The observers of a simulation, and the files that they write: series, probes, profiles,
//! snapshots and checkpoints. All that is here is collective, and no observer changes
//! the state.

pub mod checkpoint;
mod directory;
mod faces;
mod groups;
mod heat;
mod loads;
mod means;
mod mixing;
mod probes;
mod profiles;
mod riverbed;
mod row;
mod series;
mod snapshot;
mod watch;

pub use directory::{Ledger, Output};
pub use row::Row;
