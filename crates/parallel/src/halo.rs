//! Parts of fields in messages. A message names its own cells, and is empty if it has none.

use std::array::from_fn;

use grid::{CellBox, Field};

use crate::Link;

/// Appends those cells of `region` that lie within `width` of the neighbour.
pub fn pack<const N: usize>(
    field: &Field<[f64; N]>,
    region: CellBox,
    (link, width): (&Link, i32),
    message: &mut Vec<f64>,
) {
    let region = region.intersection(link.cells.grown(width));
    if region.is_empty() {
        return;
    }
    message.extend(region.min.into_iter().chain(region.max).map(f64::from));
    for first in region.rows() {
        message.extend_from_slice(field.row(first, region.size()[0]).as_flattened());
    }
}

/// Overwrites the cells that the neighbour packed.
pub fn copy<const N: usize>(field: &mut Field<[f64; N]>, link: &Link, message: &[f64]) {
    unpack(field, link, message, |row, values| row.copy_from_slice(values));
}

/// Adds to the cells that the neighbour packed, and returns them.
pub fn add<const N: usize>(field: &mut Field<[f64; N]>, link: &Link, message: &[f64]) -> CellBox {
    unpack(field, link, message, |row, values| {
        row.iter_mut().zip(values).for_each(|(sum, term)| *sum += term);
    })
}

fn unpack<const N: usize>(
    field: &mut Field<[f64; N]>,
    link: &Link,
    message: &[f64],
    merge: impl Fn(&mut [f64], &[f64]),
) -> CellBox {
    let Some((corners, values)) = message.split_first_chunk::<6>() else {
        return CellBox::EMPTY;
    };
    let region =
        CellBox { min: from_fn(|a| corners[a] as i32), max: from_fn(|a| corners[3 + a] as i32) };
    let (region, length) = (region.shifted(link.shift), region.size()[0]);
    for (first, values) in region.rows().zip(values.chunks_exact(N * length)) {
        merge(field.row_mut(first, length).as_flattened_mut(), values);
    }
    region
}
