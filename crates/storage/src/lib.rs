//! The files of a run: its output directory, snapshots, tables and checkpoints. No physics.
//!
//! A call marked *collective* is made by every rank of the communicator, and returns the same
//! error on all of them if it fails on any. [`agree`] does the same for the work of a single rank,
//! such as a [`Table`] or [`write_text`]. No rank needs more memory than its own part takes.
//!
//! ```no_run
//! use std::path::Path;
//!
//! use grid::CellBox;
//! use storage::{Array, Checkpoint, CheckpointWriter, OutputDirectory};
//!
//! # fn main() -> storage::Result<()> {
//! let universe = mpi::initialize().unwrap();
//! let world = universe.world();
//! let directory = OutputDirectory::prepare(&world, Path::new("output/example"))?;
//! let blocks = [CellBox::from_size([4, 4, 4])];
//! let height = Array { name: "height", unit: "m", width: 1, default: 0.0 };
//!
//! CheckpointWriter::new([4, 4, 4], &blocks)
//!     .text("step", "120")
//!     .field(height, |block, values| {
//!         values.extend(blocks[block].cells().map(|[_, _, z]| f64::from(z)));
//!     })
//!     .table("markers", &[height], |_, sink| sink([1, 2, 3], &[3.5]))
//!     .write(&world, directory.path())?;
//!
//! let checkpoint = Checkpoint::open_latest(&world, directory.path())?;
//! assert_eq!(checkpoint.text("step")?, "120");
//! checkpoint.field("height", 1, &blocks, |_, values| assert_eq!(values[63], 3.0))?;
//! # Ok(())
//! # }
//! ```

mod atomic;
mod checkpoint;
mod collective;
mod directory;
mod error;
mod filler;
mod shared_file;
mod snapshot;
mod stripes;
mod table;

pub use atomic::write_text;
pub use checkpoint::{Array, Checkpoint, CheckpointWriter, RowSink};
pub use collective::agree;
pub use directory::OutputDirectory;
pub use error::{Error, Result};
pub use snapshot::{
    FluidBlock, MeanField, Means, Mesh, Particle, ParticleProperty, Snapshot, SnapshotParticles,
    SnapshotSeries,
};
pub use table::Table;
