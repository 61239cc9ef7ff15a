//! All that a run needs to go on, on any layout.
//!
//! A checkpoint holds named texts and small arrays, fields over the domain's cells, and streams
//! of records that each belong to a cell. What they mean is the caller's business.

mod read;
mod records;
mod seal;
mod write;

pub use read::Checkpoint;
pub use records::RecordSink;
pub use write::CheckpointWriter;

pub(crate) const LATEST: &str = "checkpoint.h5";
pub(crate) const PREVIOUS: &str = "checkpoint.previous.h5";

const FORMAT_VERSION: u64 = 1;
