//! Filling the datasets of a file that has been laid out. It makes no call to HDF5.

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use bytemuck::{Pod, cast_slice};
use grid::CellBox;
use mpi::topology::SimpleCommunicator;
use serde::{Deserialize, Serialize};

use crate::checkpoint::Checksum;
use crate::stripes::Pieces;

/// A rank writes a stretch of so many bytes itself. Shorter ones wait to be joined with the others'.
const LARGE: usize = 256 << 10;

/// Where a dataset lies in its file.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Place {
    pub start: u64,
    pub shape: Vec<usize>,
    /// The bytes of one number.
    pub item: usize,
}

impl Place {
    pub fn of(dataset: &hdf5::Dataset) -> hdf5::Result<Self> {
        // With a user block, HDF5 makes up an offset for an empty dataset.
        let start = dataset.offset().filter(|_| dataset.size() > 0).unwrap_or(0);
        Ok(Self { start, shape: dataset.shape(), item: dataset.dtype()?.size() })
    }

    /// The bytes of one entry of the first so many axes.
    fn stride(&self, axes: usize) -> u64 {
        (self.item * self.shape.iter().skip(axes).product::<usize>()) as u64
    }

    /// The unbroken stretches that `cells` of a field take up, in their order.
    pub fn stretches(&self, cells: CellBox) -> impl Iterator<Item = Range<u64>> + use<> {
        let ([x, y, z], size) =
            ([3, 2, 1].map(|axes| self.stride(axes)), cells.size().map(|count| count as u64));
        let start = self.start;
        let mut rows = cells
            .rows()
            .map(move |[i, j, k]| start + i as u64 * x + j as u64 * y + k as u64 * z)
            .peekable();
        std::iter::from_fn(move || {
            let first = rows.next()?;
            let mut end = first + size[0] * x;
            while rows.next_if_eq(&end).is_some() {
                end += size[0] * x;
            }
            Some(first..end)
        })
    }
}

/// Every dataset in a group and below it, by its path from the root.
pub(crate) fn places_in(group: &hdf5::Group) -> hdf5::Result<BTreeMap<String, Place>> {
    let mut places = BTreeMap::new();
    for dataset in group.datasets()? {
        places.insert(dataset.name()[1..].to_owned(), Place::of(&dataset)?);
    }
    for inner in group.groups()? {
        places.extend(places_in(&inner)?);
    }
    Ok(places)
}

/// One rank's end of the filling. A failure is kept until the end, so that no rank leaves early.
pub(crate) struct Filler<'a> {
    world: &'a SimpleCommunicator,
    file: &'a File,
    places: BTreeMap<String, Place>,
    pieces: Pieces,
    waiting: Vec<u8>,
    /// Of all that this rank has given, if it is kept.
    pub checksum: Option<Checksum>,
    fault: Option<String>,
}

impl<'a> Filler<'a> {
    pub fn new(
        world: &'a SimpleCommunicator,
        file: &'a File,
        places: BTreeMap<String, Place>,
    ) -> Self {
        Self {
            world,
            file,
            places,
            pieces: Pieces::default(),
            waiting: Vec::new(),
            checksum: None,
            fault: None,
        }
    }

    pub fn fail(&mut self, cause: impl ToString) {
        self.fault.get_or_insert_with(|| cause.to_string());
    }

    fn put(&mut self, offset: u64, bytes: &[u8]) {
        if let Some(checksum) = &mut self.checksum {
            checksum.add(offset, bytes);
        }
        if bytes.len() < LARGE {
            self.pieces.push(offset..offset + bytes.len() as u64);
            self.waiting.extend_from_slice(bytes);
        } else if let Err(cause) = self.file.write_all_at(bytes, offset) {
            self.fail(cause);
        }
    }

    /// Gives `count` entries along the first axis of a dataset.
    pub fn rows<T: Pod>(&mut self, name: &str, first: usize, count: usize, values: &[T]) {
        let place = &self.places[name];
        let (stride, bytes) = (place.stride(1), cast_slice(values));
        if bytes.len() as u64 != count as u64 * stride || first + count > place.shape[0] {
            return self.fail(format!("{name} was given {} values for {count} rows", values.len()));
        }
        self.put(place.start + first as u64 * stride, bytes);
    }

    /// Gives the values of `cells` in a field, in the order of [`CellBox::cells`].
    pub fn cells(&mut self, name: &str, cells: CellBox, values: &[f64]) {
        let (place, mut bytes) = (&self.places[name], cast_slice::<_, u8>(values));
        if bytes.len() as u64 != cells.count() as u64 * place.stride(3) {
            return self.fail(format!(
                "{name} was given {} values for {} cells",
                values.len(),
                cells.count()
            ));
        }
        for stretch in place.stretches(cells) {
            let part;
            (part, bytes) = bytes.split_at((stretch.end - stretch.start) as usize);
            self.put(stretch.start, part);
        }
    }

    /// Writes what is waiting. Collective.
    pub fn flush(&mut self) {
        let (pieces, waiting) =
            (std::mem::take(&mut self.pieces), std::mem::take(&mut self.waiting));
        if let Err(cause) = pieces.write(self.world, self.file, &waiting) {
            self.fail(cause);
        }
    }

    /// Brings all to the disk, or tells this rank's first failure. Collective.
    pub fn finish(mut self) -> Result<Option<Checksum>, String> {
        self.flush();
        if let Err(cause) = self.file.sync_all() {
            self.fail(cause);
        }
        self.fault.map_or(Ok(self.checksum), Err)
    }
}
