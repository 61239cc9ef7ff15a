//! The output directory: its lock, and the results of earlier runs.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::Duration;

use mpi::topology::SimpleCommunicator;

use crate::atomic::{PARTIAL, discard};
use crate::collective::on_root;
use crate::error::Context;
use crate::{Error, Result, checkpoint, snapshot};

/// All that a run leaves. Checkpoints come first, so that a directory whose results were only
/// partly moved aside cannot be resumed.
const RESULTS: [&str; 21] = [
    checkpoint::PREVIOUS,
    checkpoint::LATEST,
    snapshot::FOLDER,
    snapshot::FINAL,
    snapshot::FLUID_INDEX,
    snapshot::PARTICLE_INDEX,
    snapshot::MESHES[0].1,
    snapshot::MESHES[1].1,
    snapshot::MESHES[2].1,
    snapshot::MEAN,
    snapshot::MEAN_INDEX,
    "removed.csv",
    "case.toml",
    "summary.json",
    "series.csv",
    "tracks.csv",
    "probes.csv",
    "probes",
    "profiles.csv",
    "profiles",
    "report.html",
];
const LOCK: &str = ".dps-mpi.lock";
const ASIDE: &str = "previous.";

/// The ranks of a killed run outlive their launcher by a moment, and the lock with them.
const LOCK_ATTEMPTS: u32 = 60;
const LOCK_PAUSE: Duration = Duration::from_millis(50);

/// An output directory that this run has to itself, until this is dropped or the process ends.
#[derive(Debug)]
pub struct OutputDirectory {
    path: PathBuf,
    moved_aside: Option<PathBuf>,
    _lock: Option<File>,
}

impl OutputDirectory {
    /// Makes and locks the directory for a fresh run. Earlier results move into a subfolder
    /// `previous.N`, so read any input that may be among them first; other files stay. Collective.
    pub fn prepare(world: &SimpleCommunicator, path: &Path) -> Result<Self> {
        Self::claim(world, path)?.cleared(world)
    }

    /// The first half of [`prepare`](Self::prepare), which leaves the results where they are. Collective.
    pub fn claim(world: &SimpleCommunicator, path: &Path) -> Result<Self> {
        on_root(world, || fs::create_dir_all(path).writing(path))?;
        Self::resume(world, path)
    }

    /// The second half, which moves them aside. Collective.
    pub fn cleared(self, world: &SimpleCommunicator) -> Result<Self> {
        let folder = on_root(world, || move_results_aside(&self.path).writing(&self.path))?;
        Ok(Self { moved_aside: folder.map(|name| self.path.join(name)), ..self })
    }

    /// Locks the directory of a run that goes on. Collective.
    pub fn resume(world: &SimpleCommunicator, path: &Path) -> Result<Self> {
        let mut held = None;
        on_root(world, || {
            if !path.is_dir() {
                return Err(Error::no_checkpoint(path, "there is no such directory"));
            }
            held = Some(lock(path)?);
            remove_partial_files(path);
            Ok(())
        })?;
        Ok(Self { path: path.into(), moved_aside: None, _lock: held })
    }

    /// Where the directory is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where [`prepare`](Self::prepare) put the earlier results, if there were any.
    pub fn moved_aside(&self) -> Option<&Path> {
        self.moved_aside.as_deref()
    }
}

fn lock(directory: &Path) -> Result<File> {
    let file = OpenOptions::new().append(true).create(true).open(directory.join(LOCK));
    let file = file.writing(directory)?;
    for _ in 0..LOCK_ATTEMPTS {
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => sleep(LOCK_PAUSE),
            // Lustre and NFS may be mounted without locks, and a run there goes without.
            Ok(()) | Err(TryLockError::Error(_)) => return Ok(file),
        }
    }
    Err(Error::InUse { path: directory.display().to_string() })
}

/// The names in `directory` that are text, as all of ours are.
pub(crate) fn names_in(directory: &Path) -> io::Result<Vec<String>> {
    let names = fs::read_dir(directory)?.map(|entry| Ok(entry?.file_name().into_string().ok()));
    names.filter_map(io::Result::transpose).collect()
}

/// Removes what a killed run was writing.
fn remove_partial_files(directory: &Path) {
    for folder in [directory.to_owned(), directory.join(snapshot::FOLDER)] {
        for name in names_in(&folder).unwrap_or_default() {
            let Some((whole, _)) = name.split_once(PARTIAL) else { continue };
            if RESULTS.contains(&whole) || snapshot::step_of(whole).is_some() {
                discard(&folder.join(&name));
            }
        }
    }
}

/// Returns the name of the subfolder, if one was needed.
fn move_results_aside(directory: &Path) -> io::Result<Option<String>> {
    let names = names_in(directory)?;
    let results: Vec<_> = RESULTS.iter().filter(|&ours| names.iter().any(|n| n == ours)).collect();
    if results.is_empty() {
        return Ok(None);
    }
    let numbers = names.iter().filter_map(|name| name.strip_prefix(ASIDE)?.parse::<u32>().ok());
    let name = format!("{ASIDE}{}", u64::from(numbers.max().unwrap_or(0)) + 1);
    let folder = directory.join(&name);
    fs::create_dir(&folder)?;
    for result in results {
        fs::rename(directory.join(result), folder.join(result))?;
    }
    Ok(Some(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted_names(directory: &Path) -> Vec<String> {
        let mut names = names_in(directory).unwrap();
        names.sort();
        names
    }

    #[test]
    fn earlier_results_move_aside_in_order_and_other_files_stay() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path();
        fs::write(path.join("bed.csv"), "mine").unwrap();
        assert_eq!(move_results_aside(path).unwrap(), None);
        for run in ["1", "2"] {
            fs::write(path.join("series.csv"), run).unwrap();
            fs::create_dir(path.join("snapshots")).unwrap();
            assert_eq!(move_results_aside(path).unwrap(), Some(format!("previous.{run}")));
        }
        assert_eq!(sorted_names(path), ["bed.csv", "previous.1", "previous.2"]);
        assert_eq!(sorted_names(&path.join("previous.2")), ["series.csv", "snapshots"]);
        assert_eq!(fs::read_to_string(path.join("previous.1/series.csv")).unwrap(), "1");
    }

    #[test]
    fn only_our_own_partial_files_are_removed() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path();
        fs::create_dir(path.join("snapshots")).unwrap();
        let ours = ["checkpoint.h5.partial", "snapshots/step_0000000007.h5.partial"];
        for name in ours.into_iter().chain(["checkpoint.h5", "thesis.partial"]) {
            fs::write(path.join(name), "").unwrap();
        }
        remove_partial_files(path);
        assert_eq!(sorted_names(path), ["checkpoint.h5", "snapshots", "thesis.partial"]);
        assert!(sorted_names(&path.join("snapshots")).is_empty());
    }

    #[test]
    fn a_second_run_is_refused_until_the_first_has_ended() {
        let directory = tempfile::tempdir().unwrap();
        let first = lock(directory.path()).unwrap();
        assert!(matches!(lock(directory.path()), Err(Error::InUse { .. })));
        drop(first);
        lock(directory.path()).unwrap();
    }
}
