//! Tables of named arrays, whose rows each belong to a cell.
//!
//! Each array is one dataset, and each rank's rows are one stretch of it. To read it, each rank takes an
//! equal stretch and hands the rows on, so every byte is read once on any layout.

use grid::{Cell, CellBox};
use hdf5::{Dataset, Group};
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;

use super::index::home;
use super::owners::Owners;
use crate::collective::{Share, trade};
use crate::filler::Filler;
use crate::shared_file::{allocate, read_rows, set_units};

/// The most rows of one read or write, which bounds the memory of the copy.
const BATCH_ROWS: usize = 1 << 15;

/// Some named numbers in each row of a table, or in each cell of a field.
#[derive(Clone, Copy, Debug)]
pub struct Array<'a> {
    /// The name of its dataset.
    pub name: &'a str,
    /// Its unit.
    pub unit: &'a str,
    /// Its numbers in each row.
    pub width: usize,
    /// What a reader gets for each of them if the table lacks the array.
    pub default: f64,
}

/// Takes the rows of one block, each with its cell.
pub type RowSink<'a> = dyn FnMut(Cell, &[f64]) + 'a;

pub(super) type FillTable<'a> = Box<dyn Fn(usize, &mut RowSink<'_>) + 'a>;

/// A table that is to be written.
pub(super) struct Table<'a> {
    pub name: String,
    pub arrays: Vec<Array<'a>>,
    pub fill: FillTable<'a>,
}

impl Table<'_> {
    /// Where this rank's rows go. Collective.
    pub fn measure(&self, world: &SimpleCommunicator, blocks: usize) -> Share {
        let mut rows = 0;
        (0..blocks).for_each(|block| (self.fill)(block, &mut |_, _| rows += 1));
        Share::new(world, rows)
    }

    /// The size of each of its datasets, in bytes.
    pub fn sizes(&self, rows: &Share) -> impl Iterator<Item = usize> {
        self.arrays.iter().map(|array| array.width).chain([1]).map(|width| 8 * width * rows.total)
    }

    /// Makes its datasets in `tables`.
    pub fn lay_out(&self, tables: &Group, rows: &Share) -> hdf5::Result<()> {
        let group = tables.create_group(&self.name)?;
        allocate::<u64>(&group, "cell", &[rows.total])?;
        let arrays = group.create_group("arrays")?;
        for array in &self.arrays {
            let dataset = allocate::<f64>(&arrays, array.name, &[rows.total, array.width])?;
            set_units(&dataset, array.unit)?;
        }
        Ok(())
    }

    /// Writes this rank's rows.
    pub fn write(&self, filler: &mut Filler, share: &Share, domain: CellBox, blocks: usize) {
        let mut batch = Batch {
            first: share.first,
            cells: Vec::new(),
            columns: vec![Vec::new(); self.arrays.len()],
        };
        let width: usize = self.arrays.iter().map(|array| array.width).sum();
        for block in 0..blocks {
            (self.fill)(block, &mut |cell, mut row| {
                if row.len() != width {
                    return filler.fail(format!(
                        "{} was given a row of {}, not {width}",
                        self.name,
                        row.len()
                    ));
                }
                batch.cells.push(number_of(home(cell, domain), domain));
                for (column, array) in batch.columns.iter_mut().zip(&self.arrays) {
                    column.extend_from_slice(&row[..array.width]);
                    row = &row[array.width..];
                }
                if batch.cells.len() == BATCH_ROWS {
                    batch.flush(self, filler);
                }
            });
        }
        batch.flush(self, filler);
        if batch.first != share.first + share.count {
            filler.fail(format!("the rows of {} changed as they were written", self.name));
        }
    }
}

/// Rows that wait to be written.
struct Batch {
    first: usize,
    cells: Vec<u64>,
    columns: Vec<Vec<f64>>,
}

impl Batch {
    fn flush(&mut self, table: &Table, filler: &mut Filler) {
        let count = self.cells.len();
        filler.rows(&format!("tables/{}/cell", table.name), self.first, count, &self.cells);
        for (column, array) in self.columns.iter_mut().zip(&table.arrays) {
            filler.rows(
                &format!("tables/{}/arrays/{}", table.name, array.name),
                self.first,
                count,
                column,
            );
            column.clear();
        }
        self.first += count;
        self.cells.clear();
    }
}

/// The place of a cell among all, with x fastest.
fn number_of(cell: Cell, domain: CellBox) -> u64 {
    let ([x, y, z], [nx, ny, _]) = (cell.map(|c| c as u64), domain.size().map(|n| n as u64));
    x + nx * (y + ny * z)
}

fn cell_of(number: u64, domain: CellBox) -> Cell {
    let [nx, ny, _] = domain.size().map(|n| n as u64);
    [number % nx, number / nx % ny, number / (nx * ny)].map(|c| c as i32)
}

/// A stored table, with the arrays that are asked for.
pub(super) struct TableReader<'a> {
    cells: Dataset,
    /// Each with its dataset if the table has it.
    arrays: Vec<(Array<'a>, Option<Dataset>)>,
}

impl<'a> TableReader<'a> {
    pub fn open(group: &Group, arrays: &[Array<'a>]) -> hdf5::Result<Self> {
        let cells = group.dataset("cell")?;
        let open = |&array: &Array<'a>| {
            let path = format!("arrays/{}", array.name);
            let dataset = group.link_exists(&path).then(|| group.dataset(&path)).transpose()?;
            match dataset.as_ref().map(|dataset| dataset.shape()) {
                Some(shape) if shape != [cells.size(), array.width] => {
                    Err(format!("{path} has the shape {shape:?}, not a width of {}", array.width)
                        .into())
                }
                _ => Ok((array, dataset)),
            }
        };
        let arrays = arrays.iter().map(open).collect::<hdf5::Result<_>>()?;
        Ok(Self { cells, arrays })
    }

    /// The rows of the table, on all ranks.
    pub fn stored(&self) -> u64 {
        self.cells.size() as u64
    }

    /// The rows of each of this rank's `blocks`, and how many those are. Collective, also after a failure.
    pub fn deal(
        &self,
        world: &SimpleCommunicator,
        domain: CellBox,
        blocks: &[CellBox],
    ) -> hdf5::Result<(Vec<Vec<f64>>, u64)> {
        let (owners, ranks, stored) =
            (Owners::of(world, blocks), world.size() as usize, self.cells.size());
        let width: usize = self.arrays.iter().map(|(array, _)| array.width).sum();
        let (share, mut result) = (stored.div_ceil(ranks), Ok(()));
        let (mut rows, mut taken) = (vec![Vec::new(); blocks.len()], 0);
        for offset in (0..share).step_by(BATCH_ROWS) {
            let first = (world.rank() as usize * share + offset).min(stored);
            let mut messages = vec![Vec::new(); ranks];
            let count = BATCH_ROWS.min(share - offset).min(stored - first);
            result = result.and_then(|()| {
                self.address(first, count, |cell| owners.at(cell_of(cell, domain)), &mut messages)
            });
            for row in trade(world, messages.into_iter()).0.chunks(1 + width) {
                rows[row[0] as usize].extend_from_slice(&row[1..]);
                taken += 1;
            }
        }
        result.map(|()| (rows, taken))
    }

    /// Reads some rows into their owners' messages, each behind the index of its block.
    fn address(
        &self,
        first: usize,
        count: usize,
        owner: impl Fn(u64) -> Option<[usize; 2]>,
        messages: &mut [Vec<f64>],
    ) -> hdf5::Result<()> {
        if count == 0 {
            return Ok(());
        }
        let read = |(array, dataset): &(Array, Option<Dataset>)| match dataset {
            Some(dataset) => read_rows(dataset, first, count),
            None => Ok(vec![array.default; count * array.width]),
        };
        let values = self.arrays.iter().map(read).collect::<hdf5::Result<Vec<Vec<f64>>>>()?;
        for (row, cell) in read_rows::<u64>(&self.cells, first, count)?.into_iter().enumerate() {
            let Some([rank, block]) = owner(cell) else { continue };
            messages[rank].push(block as f64);
            for ((array, _), values) in self.arrays.iter().zip(&values) {
                messages[rank].extend_from_slice(&values[row * array.width..][..array.width]);
            }
        }
        Ok(())
    }
}
