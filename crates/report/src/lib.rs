//! Shows the results of a run: one self-contained HTML page, or a picture of a snapshot.
//!
//! It only reads the output directory, in one process and without starting MPI, so it works
//! while the run goes on. Its memory does not grow with the particles, rows or snapshots.
//!
//! ```no_run
//! # fn main() -> Result<(), report::Error> {
//! let page = report::write("output/riverbed")?;
//! report::picture("output/riverbed/final.h5", "riverbed.png")?;
//! # Ok(())
//! # }
//! ```

mod colour;
pub mod convergence;
mod curve;
mod error;
mod film;
mod page;
mod plots;
mod quantity;
mod render;
mod river;
mod slice;
mod snapshot;
mod table;

use std::fs::Permissions;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

pub use error::Error;

/// Writes `report.html` into a run's output directory, and returns its path.
///
/// A reader sees the old page or the new one. A table or snapshot that cannot be read is left
/// out and named on the page.
pub fn write(directory: impl AsRef<Path>) -> Result<PathBuf, Error> {
    let directory = directory.as_ref();
    let html = page::html(directory)?;
    let path = directory.join("report.html");
    replace(&path, html.as_bytes())?;
    Ok(path)
}

/// Draws the particles of a snapshot into a PNG file: shaded spheres coloured by speed, with z
/// upwards, the domain's outline, the time and a colour bar.
pub fn picture(snapshot: impl AsRef<Path>, png: impl AsRef<Path>) -> Result<(), Error> {
    let (path, png) = (snapshot.as_ref(), png.as_ref());
    // This also keeps a slip in the arguments from overwriting a result.
    if !png.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err(Error::NotPng { path: png.into() });
    }
    let snapshot = snapshot::Snapshot::open(path)?;
    if snapshot.particles == 0 && !snapshot.has_solids {
        return Err(Error::NoParticles { path: path.into() });
    }
    replace(png, &render::figure(&snapshot)?.png())
}

fn replace(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let attempt = || -> io::Result<()> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut file = tempfile::Builder::new()
            .suffix(".partial")
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(folder.unwrap_or(Path::new(".")))?;
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    };
    attempt().map_err(|cause| Error::Write { path: path.into(), cause })
}
