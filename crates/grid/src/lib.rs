//! Boxes of cells and fields over them.
//!
//! Cells are named by their index in the whole domain, so that no result depends on where a
//! block begins. Cell `[i, j, k]` has its centre at `[i + ½, j + ½, k + ½]` cell sizes. A ghost
//! cell beyond a face of the domain has an index below zero or past the last cell.

mod cell_box;
mod field;

pub use cell_box::{Cell, CellBox};
pub use field::Field;
