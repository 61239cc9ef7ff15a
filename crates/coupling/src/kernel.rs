//! The three-point kernel of Roma, Peskin and Berger (1999), as a product over the axes.

use dem_core::Space;
use glam::DVec3;
use grid::{Cell, CellBox, Field};
use lanes::{Lanes, Quad, Row};

use crate::Coupling;
use crate::shares::EVEN;

/// The cells before the middle one along each axis. Shifted, they are those after it.
const BEFORE: [u32; 3] = [0o111_111_111, 0o007_007_007, 0o000_000_777];

/// One bit for each of the 27 cells around a cell, x fastest.
pub(crate) const ALL_OPEN: u32 = (1 << 27) - 1;

/// The bit of the neighbour at `offset`.
#[inline(always)]
pub(crate) const fn bit_of([x, y, z]: [i32; 3]) -> u32 {
    1 << (9 * (z + 1) + 3 * (y + 1) + x + 1)
}

/// A particle's weights on the 27 cells around it. They sum to one over the cells with fluid.
#[derive(Clone, Copy)]
pub(crate) struct Stencil {
    weights: [[f64; 3]; 3],
    /// Where the first of the 27 cells lies in the block's fields.
    first: u32,
    /// The cells that take their weight.
    open: u32,
    /// Beside a solid, a further factor on each cell's weight.
    shares: Option<[u8; 27]>,
}

/// Finds the stencils of one block's particles.
pub(crate) struct Locator<'a> {
    pub coupling: &'a Coupling,
    pub space: Space,
    /// Which neighbours of each cell have fluid.
    pub open: &'a Field<u32>,
    /// Each cell's share beside solids, over the same cells as `open`.
    pub shares: Option<&'a Field<u8>>,
    /// The cells that a particle of this block can be in.
    pub range: CellBox,
}

impl Locator<'_> {
    /// The stencil at `position`, and its middle cell.
    #[inline(always)]
    pub fn locate(&self, position: DVec3) -> (Stencil, Cell) {
        // Weights come from the wrapped position, so that every image has the same bits.
        let wrapped = self.space.wrap(position);
        let place = wrapped * (1.0 / self.coupling.units.length);
        let (mut weights, mut cell, mut beyond_faces) = ([[0.0; 3]; 3], [0; 3], 0);
        for axis in 0..3 {
            let cells = self.coupling.lattice.cells[axis] as i32;
            let inside = (place[axis] as i32).clamp(0, cells - 1);
            weights[axis] = three_point((place[axis] - f64::from(inside) - 0.5).clamp(-0.5, 0.5));
            if (inside == 0 || inside == cells - 1) && !self.coupling.is_periodic(axis) {
                self.keep_inside(&mut weights[axis], [inside == 0, inside == cells - 1]);
                beyond_faces |= (u32::from(inside == 0) * BEFORE[axis])
                    | (u32::from(inside == cells - 1) * (BEFORE[axis] << [2, 6, 18][axis]));
            }
            let image = i32::from(position[axis] > wrapped[axis])
                - i32::from(position[axis] < wrapped[axis]);
            cell[axis] =
                (inside + image * cells).clamp(self.range.min[axis], self.range.max[axis] - 1);
        }
        let first = self.open.offset([cell[0] - 1, cell[1] - 1, cell[2] - 1]) as u32;
        let shares = self.shares.and_then(|shares| uneven_shares(shares, first as usize));
        // Cells beyond a face have no weight by now, and need no further care.
        let mut stencil = Stencil { weights, first, open: self.open[cell] | beyond_faces, shares };
        if !stencil.is_plain() {
            stencil.rescale_to_open_cells();
        }
        (stencil, cell)
    }

    /// Takes the weights from behind the faces. `gns` drops them, to rescale the rest; `vans`
    /// mirrors them, which keeps a uniform suspension uniform up to the wall.
    fn keep_inside(&self, weights: &mut [f64; 3], at_face: [bool; 2]) {
        for (outer, at_face) in [0, 2].into_iter().zip(at_face) {
            if at_face {
                let behind = std::mem::take(&mut weights[outer]);
                if self.coupling.is_gns() {
                    *weights = weights.map(|weight| weight / (1.0 - behind));
                } else {
                    weights[1] += behind;
                }
            }
        }
    }
}

/// The shares of the 27 cells from `first`, unless all are even.
#[inline(always)]
fn uneven_shares(field: &Field<u8>, first: usize) -> Option<[u8; 27]> {
    let ([_, row, plane], mut shares) = (field.strides(), [EVEN; 27]);
    for (line, shares) in shares.as_chunks_mut::<3>().0.iter_mut().enumerate() {
        shares.copy_from_slice(&field.values()[first + line / 3 * plane + line % 3 * row..][..3]);
    }
    (shares != [EVEN; 27]).then_some(shares)
}

/// The weights of the cells before, at and after a point that is `offset` from its cell's centre.
#[inline(always)]
pub(crate) fn three_point(offset: f64) -> [f64; 3] {
    let root = (1.0 - 3.0 * offset * offset).sqrt();
    let (outer, lean) = ((2.0 - root) * (1.0 / 6.0), 0.5 * offset);
    [outer - lean, 1.0 - 2.0 * outer, outer + lean]
}

impl Stencil {
    /// Whether the weights are a product over the axes.
    #[inline(always)]
    fn is_plain(&self) -> bool {
        self.open == ALL_OPEN && self.shares.is_none()
    }

    #[inline(always)]
    fn weight(&self, neighbour: usize) -> f64 {
        let [x, y, z] = &self.weights;
        let weight = z[neighbour / 9] * y[neighbour / 3 % 3] * x[neighbour % 3];
        let share = self.shares.as_ref().map_or(1, |shares| shares[neighbour]);
        if self.open >> neighbour & 1 == 1 { weight * f64::from(share) } else { 0.0 }
    }

    fn rescale_to_open_cells(&mut self) {
        let sum: f64 = (0..27).map(|neighbour| self.weight(neighbour)).sum();
        // In a gap too narrow to hold a cell centre, a particle is hidden from the fluid.
        let scale = if sum > 1e-9 { 1.0 / sum } else { 0.0 };
        self.weights[0] = self.weights[0].map(|weight| weight * scale);
    }

    /// The sum of the squared weights: the share of its own deposit that a particle reads back.
    #[inline(always)]
    pub fn self_weight(&self) -> f64 {
        if !self.is_plain() {
            return (0..27).map(|neighbour| self.weight(neighbour) * self.weight(neighbour)).sum();
        }
        self.weights.iter().map(|[a, b, c]| a * a + b * b + c * c).product()
    }

    /// Where each of the nine rows of three cells begins in a field, and its weight.
    #[inline(always)]
    fn row(&self, [_, row, plane]: [usize; 3], y: usize, z: usize) -> (usize, f64) {
        (self.first as usize + z * plane + y * row, self.weights[2][z] * self.weights[1][y])
    }

    /// Each cell's place in a field, with its weight. Slower than working by rows, which needs
    /// weights that are a product over the axes.
    fn cells(&self, strides: [usize; 3]) -> [(usize, f64); 27] {
        let mut cells = [(0, 0.0); 27];
        for z in 0..3 {
            for y in 0..3 {
                for x in 0..3 {
                    let neighbour = 9 * z + 3 * y + x;
                    cells[neighbour] = (self.row(strides, y, z).0 + x, self.weight(neighbour));
                }
            }
        }
        cells
    }

    /// The field at the particle. Cells without fluid must hold zeros.
    #[inline(always)]
    pub fn interpolate<L: Lanes, const N: usize>(
        &self,
        lanes: L,
        field: &Field<[Quad; N]>,
    ) -> [Row<L>; N] {
        let (values, strides) = (field.values(), field.strides());
        let mut sums = [Row::splat(lanes, 0.0); N];
        if self.shares.is_some() {
            for (cell, weight) in self.cells(strides) {
                for part in 0..N {
                    sums[part] = Row::of(lanes, &values[cell][part])
                        .mul_add(Row::splat(lanes, weight), sums[part]);
                }
            }
            return sums;
        }
        let mut columns = [sums; 3];
        for z in 0..3 {
            for y in 0..3 {
                let (first, weight) = self.row(strides, y, z);
                let (cells, weight) = (&values[first..first + 3], Row::splat(lanes, weight));
                for x in 0..3 {
                    for part in 0..N {
                        columns[x][part] =
                            Row::of(lanes, &cells[x][part]).mul_add(weight, columns[x][part]);
                    }
                }
            }
        }
        for x in 0..3 {
            for part in 0..N {
                sums[part] =
                    columns[x][part].mul_add(Row::splat(lanes, self.weights[0][x]), sums[part]);
            }
        }
        sums
    }

    /// Spreads `amount` over the cells. Each share is first rounded to a quantum by adding and
    /// subtracting `rounder`, so the sums are exact and their order cannot matter.
    #[inline(always)]
    pub fn spread<L: Lanes>(
        &self,
        lanes: L,
        field: &mut Field<Quad>,
        amount: Row<L>,
        rounder: &Quad,
    ) {
        let (strides, rounder) = (field.strides(), Row::of(lanes, rounder));
        let values = field.values_mut();
        if !self.is_plain() {
            for (cell, weight) in self.cells(strides) {
                (amount.mul_add(Row::splat(lanes, weight), rounder) - rounder)
                    .add_to(&mut values[cell]);
            }
            return;
        }
        let mut line = [amount; 3];
        for x in 0..3 {
            line[x] = amount * Row::splat(lanes, self.weights[0][x]);
        }
        for z in 0..3 {
            for y in 0..3 {
                let (first, weight) = self.row(strides, y, z);
                let (cells, weight) = (&mut values[first..first + 3], Row::splat(lanes, weight));
                for x in 0..3 {
                    (line[x].mul_add(weight, rounder) - rounder).add_to(&mut cells[x]);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_meet_the_three_conditions_that_define_them() {
        for step in -10..=10 {
            let offset = f64::from(step) / 20.0;
            let [a, b, c] = three_point(offset);
            assert!((a + b + c - 1.0).abs() < 1e-15);
            assert!((c - a - offset).abs() < 1e-15, "the first moment");
            assert!((a * a + b * b + c * c - 0.5).abs() < 1e-15);
        }
    }
}
