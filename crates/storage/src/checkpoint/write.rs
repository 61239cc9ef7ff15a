//! Writing a checkpoint from all ranks.

use std::path::Path;

use grid::CellBox;

use mpi::topology::SimpleCommunicator;

use super::seal::{Checksum, SEAL_BYTES, seal, verify};
use super::table::{Array, RowSink, Table};
use super::{FORMAT_VERSION, LATEST, PREVIOUS};
use crate::atomic::{partial_name, rename};
use crate::collective::{Share, on_root, sum};
use crate::error::Context;
use crate::filler::Filler;
use crate::shared_file::{
    SharedFile, abandon, allocate, check_cover, field_shape, set_scalar, set_triple, set_units,
};
use crate::{Error, Result};

/// Room for HDF5's description of one entry.
const ENTRY_BYTES: usize = 4096;

/// Gathers what a checkpoint will hold, and then writes it.
///
/// Every rank names the same fields and tables in the same order. Texts are taken from rank 0.
/// Callbacks get the index of a block in the list given to [`new`](Self::new).
pub struct CheckpointWriter<'a> {
    cells: [usize; 3],
    blocks: &'a [CellBox],
    texts: Vec<(String, Vec<u8>)>,
    fields: Vec<Field<'a>>,
    tables: Vec<Table<'a>>,
    trusts_latest: bool,
}

type FillField<'a> = Box<dyn Fn(usize, &mut Vec<f64>) + 'a>;

struct Field<'a> {
    name: String,
    unit: String,
    channels: usize,
    fill: FillField<'a>,
}

impl<'a> CheckpointWriter<'a> {
    /// An empty checkpoint of a domain of `cells` along x, y and z, of which this rank has
    /// `blocks`. The blocks of all ranks fill the domain.
    pub fn new(cells: [usize; 3], blocks: &'a [CellBox]) -> Self {
        Self {
            cells,
            blocks,
            texts: Vec::new(),
            fields: Vec::new(),
            tables: Vec::new(),
            trusts_latest: false,
        }
    }

    /// Says whether the present `checkpoint.h5` is known to be whole, which saves reading it.
    pub fn trust_latest(&mut self, is_whole: bool) -> &mut Self {
        self.trusts_latest = is_whole;
        self
    }

    /// Adds a text.
    pub fn text(&mut self, name: &str, text: &str) -> &mut Self {
        self.texts.push((name.into(), text.into()));
        self
    }

    /// Adds a field. `fill` pushes the numbers of each cell of a block onto an empty vector, in the
    /// order of [`CellBox::cells`].
    pub fn field(&mut self, array: Array, fill: impl Fn(usize, &mut Vec<f64>) + 'a) -> &mut Self {
        let Array { name, unit, width, .. } = array;
        self.fields.push(Field {
            name: name.into(),
            unit: unit.into(),
            channels: width,
            fill: Box::new(fill),
        });
        self
    }

    /// Adds a table. `fill` gives the rows of a block, each as the numbers of `arrays`. On reading
    /// a row goes to the block that holds its cell, or the nearest cell of the domain. `fill` is
    /// called twice for each block, to measure and to write, and must give the same rows both times.
    pub fn table(
        &mut self,
        name: &str,
        arrays: &[Array<'a>],
        fill: impl Fn(usize, &mut RowSink<'_>) + 'a,
    ) -> &mut Self {
        self.tables.push(Table { name: name.into(), arrays: arrays.into(), fill: Box::new(fill) });
        self
    }

    /// Writes `checkpoint.h5` in `directory`. The one that was there becomes
    /// `checkpoint.previous.h5`, if it is whole. A failure leaves both as they were. Collective.
    pub fn write(&self, world: &SimpleCommunicator, directory: &Path) -> Result<()> {
        let path = &directory.join(LATEST);
        let partial = &partial_name(path);
        check_cover(world, path, self.cells, self.blocks.iter().copied())?;
        let extents: Vec<_> =
            self.tables.iter().map(|table| table.measure(world, self.blocks.len())).collect();

        let data_bytes = self.bytes(&extents) as u64;
        let (checksum, places) = SharedFile { path, data_bytes, user_block: SEAL_BYTES }.write(
            world,
            |file| self.lay_out(file, &extents),
            |filler| self.fill(filler, &extents),
        )?;
        let checksum = Checksum(sum(world, checksum.unwrap_or_default().0));
        let filled =
            places.iter().filter(|(name, place)| !name.starts_with("texts/") && place.start > 0);
        let bulk = filled
            .map(|(_, place)| {
                place.start
                    ..place.start + (place.item * place.shape.iter().product::<usize>()) as u64
            })
            .collect();
        on_root(world, || seal(partial, bulk, checksum).writing(path))
            .and_then(|()| {
                verify(world, partial)
                    .map_err(|fault| Error::write(path, format!("on reading it back, {fault}")))
            })
            .and_then(|_| rotate(world, directory, self.trusts_latest))
            .or_else(|error| abandon(world, partial, error))
    }

    fn bytes(&self, extents: &[Share]) -> usize {
        let cells: usize = self.cells.iter().product();
        (self.texts.iter().map(|(_, text)| text.len()))
            .chain(self.fields.iter().map(|field| 8 * cells * field.channels))
            .chain(self.tables.iter().zip(extents).flat_map(|(table, extent)| table.sizes(extent)))
            .map(|bytes| bytes + ENTRY_BYTES)
            .sum()
    }

    fn lay_out(&self, file: &hdf5::File, extents: &[Share]) -> hdf5::Result<()> {
        set_scalar(file, "format_version", FORMAT_VERSION)?;
        set_triple(file, "cells", self.cells.map(|n| n as u64))?;
        let texts = file.create_group("texts")?;
        for (name, text) in &self.texts {
            allocate::<u8>(&texts, name, &[text.len()])?.write_raw(&text[..])?;
        }
        let fields = file.create_group("fields")?;
        for Field { name, unit, channels, .. } in &self.fields {
            let dataset = allocate::<f64>(&fields, name, &field_shape(self.cells, &[*channels]))?;
            set_units(&dataset, unit)?;
        }
        let tables = file.create_group("tables")?;
        for (table, extent) in self.tables.iter().zip(extents) {
            table.lay_out(&tables, extent)?;
        }
        Ok(())
    }

    fn fill(&self, filler: &mut Filler, extents: &[Share]) {
        filler.checksum = Some(Checksum::default());
        for field in self.fields.iter().filter(|field| field.channels > 0) {
            for (block, &cells) in
                self.blocks.iter().enumerate().filter(|(_, cells)| !cells.is_empty())
            {
                let mut values = Vec::with_capacity(cells.count() * field.channels);
                (field.fill)(block, &mut values);
                filler.cells(&format!("fields/{}", field.name), cells, &values);
            }
            filler.flush();
        }
        for (table, extent) in self.tables.iter().zip(extents) {
            table.write(filler, extent, CellBox::from_size(self.cells), self.blocks.len());
        }
    }
}

/// Puts the new checkpoint in place. Between the two renames the previous one is whole.
fn rotate(world: &SimpleCommunicator, directory: &Path, trusts_latest: bool) -> Result<()> {
    let (latest, previous) = (directory.join(LATEST), directory.join(PREVIOUS));
    let worth_keeping = trusts_latest || verify(world, &latest).is_ok();
    on_root(world, || {
        if worth_keeping && latest.exists() {
            rename(&latest, &previous).writing(&previous)?;
        }
        rename(&partial_name(&latest), &latest).writing(&latest)
    })
}
