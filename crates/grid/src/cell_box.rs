//! A box of cells.

use std::array::from_fn;

/// The index of a cell along x, y and z.
pub type Cell = [i32; 3];

/// The cells from `min` up to, but not including, `max`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CellBox {
    /// The first cell.
    pub min: Cell,
    /// One past the last cell.
    pub max: Cell,
}

impl CellBox {
    /// The box without cells.
    pub const EMPTY: Self = Self { min: [0; 3], max: [0; 3] };

    /// A box of `size` cells that begins at the origin.
    pub fn from_size(size: [usize; 3]) -> Self {
        Self { min: [0; 3], max: size.map(|n| n as i32) }
    }

    /// The box of one cell.
    pub fn of_cell(cell: Cell) -> Self {
        Self { min: cell, max: cell.map(|c| c + 1) }
    }

    /// Cells along each axis.
    #[inline]
    pub fn size(self) -> [usize; 3] {
        from_fn(|a| (self.max[a] - self.min[a]).max(0) as usize)
    }

    /// The number of cells.
    pub fn count(self) -> usize {
        self.size().iter().product()
    }

    /// Whether the box has no cell.
    #[inline]
    pub fn is_empty(self) -> bool {
        (0..3).any(|a| self.max[a] <= self.min[a])
    }

    /// Whether `cell` is one of the box's cells.
    #[inline]
    pub fn contains(self, cell: Cell) -> bool {
        (0..3).all(|a| self.min[a] <= cell[a] && cell[a] < self.max[a])
    }

    /// The box with `layers` more cells on every side. An empty box stays empty.
    pub fn grown(self, layers: i32) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        Self { min: self.min.map(|c| c - layers), max: self.max.map(|c| c + layers) }
    }

    /// The box moved by `offset` cells.
    pub fn shifted(self, offset: Cell) -> Self {
        Self {
            min: from_fn(|a| self.min[a] + offset[a]),
            max: from_fn(|a| self.max[a] + offset[a]),
        }
    }

    /// The cells that are in both boxes.
    pub fn intersection(self, other: Self) -> Self {
        let common = Self {
            min: from_fn(|a| self.min[a].max(other.min[a])),
            max: from_fn(|a| self.max[a].min(other.max[a])),
        };
        if common.is_empty() { Self::EMPTY } else { common }
    }

    /// The smallest box that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        if self.is_empty() {
            return other;
        }
        if other.is_empty() {
            return self;
        }
        Self {
            min: from_fn(|a| self.min[a].min(other.min[a])),
            max: from_fn(|a| self.max[a].max(other.max[a])),
        }
    }

    /// The first cell of each row along x, with y running faster than z.
    pub fn rows(self) -> impl Iterator<Item = Cell> {
        let Self { min, max } = if self.is_empty() { Self::EMPTY } else { self };
        (min[2]..max[2]).flat_map(move |z| (min[1]..max[1]).map(move |y| [min[0], y, z]))
    }

    /// Every cell, with x running fastest.
    pub fn cells(self) -> impl Iterator<Item = Cell> {
        self.rows().flat_map(move |[first, y, z]| (first..self.max[0]).map(move |x| [x, y, z]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_empty_box_stays_empty_and_adds_nothing_to_a_hull() {
        let one = CellBox::of_cell([5, 6, 7]);
        assert!(CellBox::EMPTY.grown(2).is_empty());
        assert_eq!(CellBox::EMPTY.hull(one), one);
        assert_eq!(one.intersection(one.shifted([1, 0, 0])).cells().count(), 0);
    }

    #[test]
    fn cells_run_with_x_fastest() {
        let cells: Vec<_> = CellBox::from_size([2, 1, 2]).shifted([-1, 0, 0]).cells().collect();
        assert_eq!(cells, [[-1, 0, 0], [0, 0, 0], [-1, 0, 1], [0, 0, 1]]);
    }
}
