//! CSV tables that grow as the run goes on.

use std::fs::{File, OpenOptions};
use std::io::ErrorKind;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::error::Context;
use crate::{Error, Result};

/// A table of numbers that one rank appends to; see [`agree`](crate::agree).
///
/// Before a checkpoint, call [`sync`](Self::sync) and store [`len`](Self::len) in it.
#[derive(Debug)]
pub struct Table {
    path: PathBuf,
    file: File,
    columns: usize,
    /// How many of them the file has.
    kept: usize,
    length: u64,
}

impl Table {
    /// Starts a table with its header. A file that exists is never overwritten.
    pub fn create(path: &Path, columns: &[impl AsRef<str>]) -> Result<Self> {
        let file = File::create_new(path).writing(path)?;
        let count = columns.len();
        let mut table = Self { path: path.into(), file, columns: count, kept: count, length: 0 };
        table.append_text(&header(columns))?;
        Ok(table)
    }

    /// Goes on with a table from the [`len`](Self::len) that a checkpoint recorded, dropping the
    /// rows after it. A `length` of 0, or a missing file, starts the table anew. A table that has only
    /// the first of the `columns`, as one of an earlier release may, goes on without the others.
    pub fn resume(path: &Path, columns: &[impl AsRef<str>], length: u64) -> Result<Self> {
        let file = match OpenOptions::new().read(true).write(true).open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                if length > 0 {
                    log::warn!("{} is missing and starts again from here", path.display());
                }
                return Self::create(path, columns);
            }
            file => file.writing(path)?,
        };
        let holds = |text: &[u8], at: u64| {
            let mut found = vec![0; text.len()];
            file.read_exact_at(&mut found, at).is_ok() && found == text
        };
        let refuse = |fault| Err(Error::write(path, format!("{fault}; move it away to resume")));
        let is_stored = |&count: &usize| length == 0 || holds(&header(&columns[..count]), 0);
        let Some(kept) = (1..=columns.len()).rev().find(is_stored) else {
            return refuse("its columns are not those of this run");
        };
        if length > 0 && !holds(b"\n", length - 1) {
            return refuse("it has been changed or cut short since the checkpoint");
        }
        file.set_len(length).writing(path)?;
        let mut table = Self { path: path.into(), file, columns: columns.len(), kept, length };
        if length == 0 {
            table.append_text(&header(columns))?;
        }
        Ok(table)
    }

    /// Adds `rows` and hands them to the system, so that other programs see them at once.
    /// Every number reads back to the same bits, and whole numbers are written as integers.
    pub fn append(&mut self, rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<()> {
        self.append_named(rows.into_iter().map(|row| (row, None)))
    }

    /// The same for rows that may end in a name.
    pub fn append_named<'a>(
        &mut self,
        rows: impl IntoIterator<Item = (impl AsRef<[f64]>, Option<&'a str>)>,
    ) -> Result<()> {
        let mut text = Text::new();
        for (row, name) in rows {
            let (row, count) = (row.as_ref(), row.as_ref().len() + name.iter().len());
            if count != self.columns {
                let cause = format!("a row has {count} values for {} columns", self.columns);
                return Err(Error::write(&self.path, cause));
            }
            text.push_row(row.iter().copied().map(number).chain(name.map(label)).take(self.kept));
        }
        self.append_text(&text.into_bytes())
    }

    /// The length of the file in bytes.
    #[allow(clippy::len_without_is_empty, reason = "a table always has its header")]
    pub fn len(&self) -> u64 {
        self.length
    }

    /// Waits until every row is on the disk.
    pub fn sync(&self) -> Result<()> {
        self.file.sync_all().writing(&self.path)
    }

    fn append_text(&mut self, text: &[u8]) -> Result<()> {
        if let Err(cause) = self.file.write_all_at(text, self.length) {
            // Half a number would read as another number.
            let _ = self.file.set_len(self.length);
            return Err(Error::write(&self.path, cause));
        }
        self.length += text.len() as u64;
        Ok(())
    }
}

/// Rows that are gathered in memory, so that the file takes all of them or none.
struct Text(csv::Writer<Vec<u8>>);

impl Text {
    fn new() -> Self {
        Self(csv::Writer::from_writer(Vec::new()))
    }

    fn push_row(&mut self, cells: impl Iterator<Item = String>) {
        self.0.write_record(cells).expect("the rows are of one length");
    }

    fn into_bytes(self) -> Vec<u8> {
        self.0.into_inner().expect("memory takes any text")
    }
}

fn number(value: f64) -> String {
    // Both forms are the shortest that read back; `{:?}` has an exponent where that is shorter.
    let whole = value.fract() == 0.0 && value.abs() < 1e16;
    if whole { format!("{value}") } else { format!("{value:?}") }
}

fn label(name: &str) -> String {
    // A spreadsheet would run such a name as a formula.
    let guard = if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    format!("{guard}{name}")
}

fn header(columns: &[impl AsRef<str>]) -> Vec<u8> {
    let mut text = Text::new();
    text.push_row(columns.iter().map(|name| label(name.as_ref())));
    text.into_bytes()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use xxhash_rust::xxh3::xxh3_64;

    use super::*;

    const COLUMNS: [&str; 2] = ["step", "time"];

    #[test]
    fn numbers_read_back_to_the_same_bits() {
        let random = (0..10_000_u64).map(|n| f64::from_bits(xxh3_64(&n.to_le_bytes())));
        let edges = [0.0, -0.0, 5e-324, f64::MAX, f64::INFINITY, 9007199254740992.0];
        for value in random.chain(edges).filter(|value| !value.is_nan()) {
            let text = number(value);
            assert_eq!(text.parse::<f64>().unwrap().to_bits(), value.to_bits(), "{text}");
            assert!(text.len() <= 24, "{text}");
        }
    }

    #[test]
    fn a_resumed_table_has_no_gap_and_no_repeated_row() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("series.csv");
        let mut table = Table::create(&path, &COLUMNS).unwrap();
        table.append([[0.0, 0.0], [1000000.0, 0.25]]).unwrap();
        let length = table.len();
        table.append([[2000000.0, 0.5], [3000000.0, 0.75]]).unwrap();
        Table::resume(&path, &COLUMNS, length).unwrap().append([[2000000.0, 0.5]]).unwrap();
        let text = fs::read_to_string(&path).unwrap();
        assert_eq!(text, "step,time\n0,0\n1000000,0.25\n2000000,0.5\n");
    }

    #[test]
    fn a_table_that_does_not_match_is_refused_and_left_alone() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("series.csv");
        let mut table = Table::create(&path, &COLUMNS).unwrap();
        table.append([[1.0, 0.5]]).unwrap();
        assert!(table.append([[1.0]]).is_err());
        assert!(Table::create(&path, &COLUMNS).is_err());
        assert!(Table::resume(&path, &["step", "mass"], table.len()).is_err());
        assert!(Table::resume(&path, &COLUMNS, table.len() + 6).is_err());
        assert!(Table::resume(&path, &COLUMNS, table.len() - 1).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "step,time\n1,0.5\n");
    }

    #[test]
    fn a_missing_table_or_one_newer_than_the_checkpoint_starts_anew() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("tracks.csv");
        Table::resume(&path, &COLUMNS, 500).unwrap().append([[1.0, 2.0]]).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "step,time\n1,2\n");
        Table::resume(&path, &COLUMNS, 0).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "step,time\n");
    }

    #[test]
    fn names_stay_text() {
        assert_eq!(header(&["a,\"b\"", "=1+1", "x"]), b"\"a,\"\"b\"\"\",'=1+1,x\n");
    }
}
