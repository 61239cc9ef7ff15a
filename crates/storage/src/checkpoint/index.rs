//! The index of a stream of format 1, by which a reader picks the chunks near its blocks.

use std::array::from_fn;

use grid::{Cell, CellBox};
use hdf5::Group;

use crate::shared_file::read_rows;

/// The words of a row of the index.
const INDEX_WORDS: usize = 8;

/// Rows of the index in one read.
const INDEX_BATCH: usize = 1 << 12;

/// A row of the index: some consecutive words.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    /// Holds the [`home`] of each record.
    pub hull: CellBox,
    pub first: usize,
    pub length: usize,
}

impl Chunk {
    pub fn decode(row: &[u64; INDEX_WORDS]) -> Self {
        let corner = |first: usize| from_fn(|a| row[first + a] as i32);
        let hull = CellBox { min: corner(0), max: corner(3) };
        Self { hull, first: row[6] as usize, length: row[7] as usize }
    }
}

/// The cell of the domain that is nearest to `cell`, so that every record has an owner.
pub(super) fn home(cell: Cell, domain: CellBox) -> Cell {
    from_fn(|a| cell[a].min(domain.max[a] - 1).max(0))
}

/// Visits the chunks of `group` that touch any of `blocks`, and says which they touch.
pub(super) fn for_each_chunk_touching(
    group: &Group,
    blocks: &[CellBox],
    mut visit: impl FnMut(Chunk, Vec<usize>) -> hdf5::Result<()>,
) -> hdf5::Result<()> {
    let index = group.dataset("index")?;
    let chunks = index.size() / INDEX_WORDS;
    for first in (0..chunks).step_by(INDEX_BATCH) {
        let rows = read_rows(&index, first, INDEX_BATCH.min(chunks - first))?;
        for chunk in rows.as_chunks().0.iter().map(Chunk::decode) {
            let touches = |&block: &usize| !blocks[block].intersection(chunk.hull).is_empty();
            let touched: Vec<_> = (0..blocks.len()).filter(touches).collect();
            if !touched.is_empty() {
                visit(chunk, touched)?;
            }
        }
    }
    Ok(())
}
