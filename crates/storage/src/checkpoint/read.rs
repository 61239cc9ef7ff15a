//! Reading a checkpoint on any layout.

use std::fmt::Display;
use std::fs::File;
use std::path::{Path, PathBuf};

use grid::{Cell, CellBox};
use mpi::topology::SimpleCommunicator;

use super::index::{for_each_chunk_touching, home};
use super::seal::verify;
use super::table::{Array, TableReader};
use super::{LATEST, PREVIOUS};
use crate::collective::{agree, on_root, sum};
use crate::error::Context;
use crate::filler::Place;
use crate::shared_file::{self, read_rows};
use crate::stripes::Pieces;
use crate::{Error, Result};

/// A checkpoint of which every byte has been verified. All that returns a `Result` is collective.
pub struct Checkpoint<'a> {
    world: &'a SimpleCommunicator,
    path: PathBuf,
    file: hdf5::File,
    version: u64,
    cells: [usize; 3],
    fallback: Option<Error>,
}

impl<'a> Checkpoint<'a> {
    /// Opens `checkpoint.h5` in `directory` or, if that is missing or damaged,
    /// `checkpoint.previous.h5`. A later format is refused, since going on from the previous
    /// checkpoint would overwrite it.
    pub fn open_latest(world: &'a SimpleCommunicator, directory: &Path) -> Result<Self> {
        let (latest, previous) = (directory.join(LATEST), directory.join(PREVIOUS));
        if on_root(world, || Ok(!latest.exists() && !previous.exists()))? {
            return Err(Error::no_checkpoint(directory, "none was written; start the run afresh"));
        }
        let fault = match Self::open(world, &latest) {
            Err(fault) if !matches!(fault, Error::LaterFormat { .. }) => fault,
            result => return result,
        };
        match Self::open(world, &previous) {
            Ok(checkpoint) => Ok(Self { fallback: Some(fault), ..checkpoint }),
            Err(refusal @ Error::LaterFormat { .. }) => Err(refusal),
            Err(second) => Err(Error::no_checkpoint(directory, format!("{fault}; {second}"))),
        }
    }

    /// Verifies and opens one file.
    pub fn open(world: &'a SimpleCommunicator, path: &Path) -> Result<Self> {
        let version = verify(world, path)?;
        let opened = shared_file::open(path).and_then(|file| {
            let cells = file.attr("cells")?.read_raw::<usize>()?;
            Ok((file, cells.try_into().map_err(|_| "its cells are not three numbers")?))
        });
        let (file, cells) = agree(world, opened.reading(path))?;
        Ok(Self { world, path: path.into(), file, version, cells, fallback: None })
    }

    /// The file that was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What was wrong with `checkpoint.h5`, if this is the previous checkpoint.
    pub fn fallback(&self) -> Option<&Error> {
        self.fallback.as_ref()
    }

    /// The version of the format that it was written in.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// The domain's cells along x, y and z.
    pub fn cells(&self) -> [usize; 3] {
        self.cells
    }

    /// Whether there is an entry of this name, of any kind.
    pub fn contains(&self, name: &str) -> bool {
        let kinds = ["texts", "fields", "tables", "records"];
        kinds.iter().any(|kind| self.file.link_exists(&format!("{kind}/{name}")))
    }

    /// A text.
    pub fn text(&self, name: &str) -> Result<String> {
        let bytes = self.read_entry("texts", name, |entry| self.file.dataset(entry)?.read_raw())?;
        String::from_utf8(bytes).reading(&self.path)
    }

    /// Hands `take` the index of each of `boxes` with its values of a field: `channels` for each
    /// cell, in the order of [`CellBox::cells`]. The boxes may be any within the domain.
    pub fn field(
        &self,
        name: &str,
        channels: usize,
        boxes: &[CellBox],
        mut take: impl FnMut(usize, &[f64]),
    ) -> Result<()> {
        let (place, file) = self.read_entry("fields", name, |entry| {
            let place = Place::of(&self.file.dataset(entry)?)?;
            if place.shape.get(3) != Some(&channels) || place.item != size_of::<f64>() {
                return Err(
                    format!("its shape {:?} has not {channels} channels", place.shape).into()
                );
            }
            let domain = CellBox::from_size(self.cells);
            match boxes
                .iter()
                .find(|&&cells| !cells.is_empty() && cells.intersection(domain) != cells)
            {
                Some(cells) => {
                    Err(format!("{cells:?} is not within its {:?} cells", self.cells).into())
                }
                None => Ok((place, File::open(&self.path).map_err(|cause| cause.to_string())?)),
            }
        })?;
        let mut pieces = Pieces::default();
        boxes
            .iter()
            .flat_map(|&cells| place.stretches(cells))
            .for_each(|stretch| pieces.push(stretch));
        let mut values = vec![0.0; boxes.iter().map(|cells| cells.count() * channels).sum()];
        let read = pieces.read(self.world, &file, bytemuck::cast_slice_mut(&mut values));
        agree(self.world, read.reading(&self.path))?;
        let mut rest = &values[..];
        for (index, cells) in boxes.iter().enumerate() {
            take(index, rest.split_off(..cells.count() * channels).unwrap_or_default());
        }
        Ok(())
    }

    /// The rows of a table that belong to each of `blocks`, one after another, each as the numbers
    /// of `arrays`. The order depends on the layout that wrote them.
    ///
    /// It is an error unless the blocks of all ranks take as many rows as the table holds.
    pub fn table(&self, name: &str, arrays: &[Array], blocks: &[CellBox]) -> Result<Vec<Vec<f64>>> {
        let reader = self.read_entry("tables", name, |entry| {
            TableReader::open(&self.file.group(entry)?, arrays)
        })?;
        let dealt = reader.deal(self.world, CellBox::from_size(self.cells), blocks);
        let (rows, taken) = agree(self.world, dealt.reading(&self.path))?;
        let (taken, stored) = (sum(self.world, taken), reader.stored());
        if taken != stored {
            let cause = format!("the blocks took {taken} of its {stored} rows");
            return Err(self.fault(&format!("tables/{name}"), cause));
        }
        Ok(rows)
    }

    /// Hands `take` each record of format 1 that belongs to one of `blocks`, after the block's
    /// index and the record's cell. The order depends on the layout that wrote them.
    ///
    /// It is an error unless the blocks of all ranks take as many records as the stream holds.
    /// An error from `take` ends the reading and reaches every rank.
    pub fn records(
        &self,
        name: &str,
        blocks: &[CellBox],
        mut take: impl FnMut(usize, Cell, &[u64]) -> std::result::Result<(), String>,
    ) -> Result<()> {
        let domain = CellBox::from_size(self.cells);
        let mut taken = 0;
        let stored: u64 = self.read_entry("records", name, |entry| {
            let group = self.file.group(entry)?;
            let stream = group.dataset("words")?;
            for_each_chunk_touching(&group, blocks, |chunk, touched| {
                let mut words = &read_rows(&stream, chunk.first, chunk.length)?[..];
                while !words.is_empty() {
                    let (cell, record) = take_record(&mut words).ok_or("a record is cut short")?;
                    let home = home(cell, domain);
                    if let Some(&block) = touched.iter().find(|&&b| blocks[b].contains(home)) {
                        take(block, cell, record)?;
                        taken += 1;
                    }
                }
                Ok(())
            })?;
            group.attr("count")?.read_scalar()
        })?;
        let taken = sum(self.world, taken);
        if taken != stored {
            let cause = format!("the blocks took {taken} of its {stored} records");
            return Err(self.fault(&format!("records/{name}"), cause));
        }
        Ok(())
    }

    fn read_entry<T>(
        &self,
        kind: &str,
        name: &str,
        read: impl FnOnce(&str) -> hdf5::Result<T>,
    ) -> Result<T> {
        let entry = format!("{kind}/{name}");
        let result =
            if self.file.link_exists(&entry) { read(&entry) } else { Err("it is missing".into()) };
        agree(self.world, result.map_err(|cause| self.fault(&entry, cause)))
    }

    fn fault(&self, entry: &str, cause: impl Display) -> Error {
        Error::read(&self.path, format!("/{entry}: {cause}"))
    }
}

/// Takes the first record off `words`, or gives `None` if they end within it. A record is two words,
/// `x | y << 32` and `z | length << 32`, and then `length` words.
fn take_record<'a>(words: &mut &'a [u64]) -> Option<(Cell, &'a [u64])> {
    let (&[xy, z_length], rest) = words.split_first_chunk()?;
    let (record, rest) = rest.split_at_checked((z_length >> 32) as usize)?;
    *words = rest;
    Some(([xy as i32, (xy >> 32) as i32, z_length as i32], record))
}
