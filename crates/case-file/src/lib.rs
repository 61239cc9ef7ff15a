//! Reads a case file into a [`Case`]: checked, in SI units, with every default and chosen
//! value filled in. It also streams the particle tables that a case names.
//!
//! ```
//! let text = "
//!     domain = { size = [0.01, 0.01, 0.02], cell_size = 0.001 }
//!     fluid = { density = 1000, viscosity = 1e-3 }
//!     particles = [{ density = 2500, diameter = 5e-4, count = 1e3 }]
//!     time.end = 1
//! ";
//! let overrides = ["model.drag=wen-yu".to_owned()];
//! let loaded = case_file::load_text(text, "column.toml", &overrides, &Default::default())?;
//! assert_eq!(loaded.case.cells(), [10, 10, 20]);
//! assert_eq!(loaded.case.model.drag, case_file::Drag::WenYu);
//! assert!(loaded.notes.iter().any(|note| note.starts_with("time.step = ")));
//! # Ok::<(), case_file::CaseError>(())
//! ```

mod case;
mod choose;
mod compare;
mod document;
mod error;
mod grammar;
mod item;
mod json_schema;
mod keys;
mod load;
mod overrides;
mod particle_file;
mod read;
mod text;
mod validate;
mod write;

pub use case::*;
pub use choose::Scales;
pub use error::{CaseError, Fault};
pub use json_schema::json_schema;
pub use keys::FORMAT_VERSION;
pub use load::{LoadOptions, Loaded, SnapshotReader, load, load_text, load_with};
pub use particle_file::{ParticleFileError, is_snapshot, read_particles};
#[doc(hidden)]
pub use text::{nearest, short};
