//! Reads a case file into a [`Case`]: checked, in SI units, with every default and chosen
//! value filled in. It also streams the particle tables that a case names.
//!
//! This is the front of two crates: `case` reads and checks the text, and `plan` loads the solids
//! and then chooses the steps.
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

use std::path::{Path, PathBuf};

pub use case::schema::*;
pub use case::{
    CaseError, FORMAT_VERSION, Fault, LoadOptions, ParticleFileError, ParticleFiles,
    SnapshotReader, is_snapshot, json_schema, read_group, read_particles,
};
#[doc(hidden)]
pub use case::{nearest, short, triple};
pub use plan::{Current, Loaded, MeshReader, Scales, Stillness, Thermal, extent};

/// Reads a case file and applies overrides of the form `KEY=VALUE` in their order.
pub fn load(path: impl AsRef<Path>, overrides: &[String]) -> Result<Loaded, CaseError> {
    load_with(path, overrides, &LoadOptions::default())
}

/// [`load`] with options.
pub fn load_with(
    path: impl AsRef<Path>,
    overrides: &[String],
    options: &LoadOptions,
) -> Result<Loaded, CaseError> {
    load_with_meshes(path.as_ref(), overrides, options, &geometry::Solid::from_file)
}

/// The same, with the caller's own way to a mesh.
pub fn load_with_meshes(
    path: &Path,
    overrides: &[String],
    options: &LoadOptions,
    meshes: MeshReader,
) -> Result<Loaded, CaseError> {
    plan::plan(case::read(path, overrides, options)?, meshes)
}

/// Where a case writes its results. It reads no input file but the case's own.
pub fn output_directory(path: &Path, overrides: &[String]) -> Result<PathBuf, CaseError> {
    let mut options = LoadOptions::default();
    options.particle_files = ParticleFiles::Skip;
    Ok(case::read(path, overrides, &options)?.case.output.directory)
}

/// Reads a case from text as if it were the file at `path`, which need not exist. The path
/// names the case in messages and in the output directory, and input files are found beside it.
pub fn load_text(
    text: &str,
    path: impl AsRef<Path>,
    overrides: &[String],
    options: &LoadOptions,
) -> Result<Loaded, CaseError> {
    plan::plan(
        case::read_text(text, path.as_ref(), overrides, options)?,
        &geometry::Solid::from_file,
    )
}
