//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::Result;
use crate::error::Context;

/// Follows the name of a file while it is being written.
pub(crate) const PARTIAL: &str = ".partial";

/// Replaces the file at `path` by `text`. A reader sees the old file or the new one, and a
/// failure leaves the old one. For one rank; see [`agree`](crate::agree).
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    let partial = partial_name(path);
    File::create(&partial)
        .and_then(|mut file| {
            file.write_all(text.as_bytes())?;
            file.sync_all()
        })
        .and_then(|()| rename(&partial, path))
        .inspect_err(|_| discard(&partial))
        .writing(path)
}

pub(crate) fn partial_name(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(PARTIAL);
    name.into()
}

/// Renames a file so that the new name outlasts a power cut.
pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)?;
    let parent = to.parent().filter(|parent| !parent.as_os_str().is_empty());
    // Some network file systems cannot sync a directory; the rename itself has succeeded.
    let _ = File::open(parent.unwrap_or(Path::new("."))).and_then(|parent| parent.sync_all());
    Ok(())
}

pub(crate) fn remove_if_present(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        result => result,
    }
}

/// Clears up after a failure, whose own error is the one to report.
pub(crate) fn discard(partial: &Path) {
    let _ = fs::remove_file(partial);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_names_the_file_and_leaves_the_old_text() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("summary.json");
        write_text(&path, "first").unwrap();
        write_text(&path, "second").unwrap();
        assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
        fs::create_dir(partial_name(&path)).unwrap();
        assert!(write_text(&path, "third").unwrap_err().to_string().contains("summary.json"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "second");
    }
}
