//! What can go wrong with a file.

use std::fmt::Display;
use std::path::Path;

use serde::{Deserialize, Serialize};

/// The result of an operation on files.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure, with the file that it concerns. Causes are text so that they can cross ranks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    /// A file or directory could not be made or written.
    #[error("cannot write {path}: {cause}")]
    Write { path: String, cause: String },
    /// A file could not be read, or does not hold what was asked for.
    #[error("cannot read {path}: {cause}")]
    Read { path: String, cause: String },
    /// A checkpoint is not as it was written.
    #[error("{path} is damaged: {cause}")]
    Damaged { path: String, cause: String },
    /// A file comes from a later version of the program.
    #[error(
        "{path} has format_version {found}, and this program reads up to {supported}; \
         use the version of the program that wrote it"
    )]
    LaterFormat { path: String, found: u64, supported: u64 },
    /// Another run holds the directory's lock.
    #[error("another run is writing to {path}; wait for it, or choose another output directory")]
    InUse { path: String },
    /// There is nothing to resume from.
    #[error("no checkpoint to resume from in {path}: {cause}")]
    NoCheckpoint { path: String, cause: String },
}

impl Error {
    pub(crate) fn write(path: &Path, cause: impl Display) -> Self {
        Self::Write { path: path.display().to_string(), cause: cause.to_string() }
    }

    pub(crate) fn read(path: &Path, cause: impl Display) -> Self {
        Self::Read { path: path.display().to_string(), cause: cause.to_string() }
    }

    pub(crate) fn damaged(path: &Path, cause: impl Display) -> Self {
        Self::Damaged { path: path.display().to_string(), cause: cause.to_string() }
    }

    pub(crate) fn no_checkpoint(directory: &Path, cause: impl Display) -> Self {
        Self::NoCheckpoint { path: directory.display().to_string(), cause: cause.to_string() }
    }
}

/// Refuses a file whose version is later than the `supported` one.
pub(crate) fn check_version(path: &Path, found: u64, supported: u64) -> Result<()> {
    if found > supported {
        return Err(Error::LaterFormat { path: path.display().to_string(), found, supported });
    }
    Ok(())
}

/// Gives an error of the system or of HDF5 the name of its file.
pub(crate) trait Context<T> {
    fn writing(self, path: &Path) -> Result<T>;
    fn reading(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> Context<T> for std::result::Result<T, E> {
    fn writing(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::write(path, cause))
    }

    fn reading(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::read(path, cause))
    }
}
