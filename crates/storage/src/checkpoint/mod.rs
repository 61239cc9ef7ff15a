//! All that a run needs to go on, on any layout.
//!
//! A checkpoint holds named texts, fields over the domain's cells, and tables of named arrays whose
//! rows each belong to a cell. Format 1 had streams of records in place of the tables. What they
//! mean is the caller's business.

mod index;
mod owners;
mod read;
mod seal;
mod table;
mod write;

pub use read::Checkpoint;
pub(crate) use seal::Checksum;
pub use table::{Array, RowSink};
pub use write::CheckpointWriter;

pub(crate) const LATEST: &str = "checkpoint.h5";
pub(crate) const PREVIOUS: &str = "checkpoint.previous.h5";

const FORMAT_VERSION: u64 = 2;
