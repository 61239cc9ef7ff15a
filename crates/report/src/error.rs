//! What can keep a page or a picture from being made.

use std::io;
use std::path::PathBuf;

/// Why a page or a picture was not written. The message includes the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say what the fields are")]
pub enum Error {
    #[error(
        "{path} holds no results: name a run's output directory, the one with case.toml and \
         series.csv"
    )]
    NoResults { path: PathBuf },
    #[error("cannot read {path}: {cause}")]
    Read { path: PathBuf, cause: io::Error },
    #[error("cannot read {path} as a snapshot: {cause}")]
    Snapshot { path: PathBuf, cause: hdf5::Error },
    #[error("{path} has no particles to draw: choose another snapshot")]
    NoParticles { path: PathBuf },
    #[error("{path}: a picture is a PNG file, so end its name with .png")]
    NotPng { path: PathBuf },
    #[error("cannot write {path}: {cause}")]
    Write { path: PathBuf, cause: io::Error },
}
