//! Files of particles, read as a stream so that no reader holds them all.

mod columns;
mod data;
mod dump;
mod fields;
mod reading;
mod survey;
mod table;

use std::io;
use std::path::{Path, PathBuf};

pub(crate) use reading::Reading;
pub use reading::read_group;
pub(crate) use survey::Survey;

use crate::schema::{ParticleRecord, Region};
use crate::text::Lines;

const LONGEST_LINE: usize = 1 << 16;

/// Why a file of particles cannot be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ParticleFileError {
    /// The file cannot be opened, or is not text.
    #[error("{}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What the system or the decoder said.
        cause: io::Error,
    },
    /// The file's content is wrong.
    #[error("{}{}: {problem}", path.display(), line.map(|line| format!(", line {line}")).unwrap_or_default())]
    Malformed {
        /// The file.
        path: PathBuf,
        /// The line, from 1, if one line is at fault.
        line: Option<u64>,
        /// What is wrong, and the cure.
        problem: String,
    },
}

/// Calls `each` for every particle of a table, of a LAMMPS or LIGGGHTS data file, or of the last
/// frame of their text dump, in the order of the file. The content tells which it is.
pub fn read_particles(
    path: &Path,
    mut each: impl FnMut(ParticleRecord),
) -> Result<(), ParticleFileError> {
    read_text(path, Layout { columns: &[], scale: 1.0 }, &mut |record| {
        each(record);
        Ok(())
    })
    .map(drop)
}

/// Whether a path names one of the program's HDF5 snapshots, which this crate does not read.
pub fn is_snapshot(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        ["h5", "hdf5"].iter().any(|known| extension.eq_ignore_ascii_case(known))
    })
}

/// Takes a record, or says what is wrong with it.
type Sink<'a> = &'a mut dyn FnMut(ParticleRecord) -> Result<(), String>;

/// What the case says of a file's numbers.
#[derive(Clone, Copy)]
struct Layout<'a> {
    /// They take the place of the file's own headings.
    columns: &'a [String],
    /// Metres in one unit of length.
    scale: f64,
}

/// What a file has besides its particles.
#[derive(Default)]
struct Findings {
    /// On what was passed over or guessed.
    remarks: Vec<String>,
    /// The box of the program that wrote it, in the file's units.
    bounds: Option<Region>,
}

fn read_text(path: &Path, layout: Layout, sink: Sink) -> Result<Findings, ParticleFileError> {
    if let Some(line) = dump::last_frame(&mut Source::open(path)?, layout)? {
        dump::read(&mut Source::open(path)?, line, layout, sink)
    } else if data::is_data(&mut Source::open(path)?)? {
        data::read(path, layout, sink)
    } else {
        table::read(&mut Source::open(path)?, layout, sink)
    }
}

/// The lines of a file that hold anything.
struct Source<'a> {
    path: &'a Path,
    lines: Lines,
    line: String,
}

impl<'a> Source<'a> {
    fn open(path: &'a Path) -> Result<Self, ParticleFileError> {
        let lines = Lines::open(path, LONGEST_LINE).map_err(|cause| unreadable(path, cause))?;
        Ok(Self { path, lines, line: String::new() })
    }

    /// Moves to the next line; false at the end of the file.
    fn advance(&mut self) -> Result<bool, ParticleFileError> {
        const MOST_EMPTY_LINES: usize = 2_000_000;
        for _ in 0..MOST_EMPTY_LINES {
            if !self.lines.read(&mut self.line).map_err(|cause| unreadable(self.path, cause))? {
                return Ok(false);
            }
            if !self.line.trim().is_empty() {
                return Ok(true);
            }
        }
        Err(self.fault(format!("follows {MOST_EMPTY_LINES} empty lines")))
    }

    /// A fault in the current line.
    fn fault(&self, problem: impl Into<String>) -> ParticleFileError {
        ParticleFileError::Malformed {
            path: self.path.to_owned(),
            line: Some(self.lines.number),
            problem: problem.into(),
        }
    }
}

fn unreadable(path: &Path, cause: io::Error) -> ParticleFileError {
    ParticleFileError::Unreadable { path: path.to_owned(), cause }
}

/// A fault in the file as a whole.
fn malformed(path: &Path, problem: impl Into<String>) -> ParticleFileError {
    ParticleFileError::Malformed { path: path.to_owned(), line: None, problem: problem.into() }
}
