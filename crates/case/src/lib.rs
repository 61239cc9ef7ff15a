//! From the text of a case file to a checked [`Draft`], and from a case back to text. It also
//! streams the particle files that a case names. It estimates nothing: the steps are left blank
//! for the `plan` crate.

mod diagnostics;
mod document;
mod frame;
mod grammar;
mod limits;
mod load;
mod overrides;
mod particle_file;
mod read;
mod resume;
pub mod schema;
mod text;
mod write;

pub use diagnostics::{CaseError, Fault, Item};
pub use grammar::json_schema;
pub use limits::{DENSEST_GROUP, LARGEST, MOST, MOST_BINS, MOST_SUBSTEPS};
pub use load::{
    Draft, FORMAT_VERSION, LoadOptions, ParticleFiles, SnapshotReader, Source, read, read_text,
};
pub use particle_file::{ParticleFileError, is_snapshot, read_group, read_particles};
pub use text::{nearest, short, triple};
