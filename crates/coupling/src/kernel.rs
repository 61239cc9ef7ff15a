//! The three-point kernel of Roma, Peskin and Berger (1999), as a product over the axes.

use dem_core::Space;
use glam::DVec3;
use grid::{Cell, CellBox, Field};

use lanes::{Lanes, Quad, Vector};

use crate::Coupling;
use crate::shares::EVEN;

/// Numbers in three cells of the widest field.
const LONGEST_ROW: usize = 36;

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
        let (mut weights, mut cell, mut beyond_faces) = ([[0.0; 3]; 3], [0; 3], false);
        for axis in 0..3 {
            let cells = self.coupling.lattice.cells[axis] as i32;
            let inside = (place[axis] as i32).clamp(0, cells - 1);
            weights[axis] = three_point((place[axis] - f64::from(inside) - 0.5).clamp(-0.5, 0.5));
            if (inside == 0 || inside == cells - 1) && !self.coupling.is_periodic(axis) {
                self.keep_inside(&mut weights[axis], [inside == 0, inside == cells - 1]);
                beyond_faces = true;
            }
            let image = i32::from(position[axis] > wrapped[axis])
                - i32::from(position[axis] < wrapped[axis]);
            cell[axis] =
                (inside + image * cells).clamp(self.range.min[axis], self.range.max[axis] - 1);
        }
        let first = self.open.offset([cell[0] - 1, cell[1] - 1, cell[2] - 1]) as u32;
        let shares = self.shares.and_then(|shares| uneven_shares(shares, first as usize));
        let mut stencil = Stencil { weights, first, open: self.open[cell], shares };
        if stencil.open != ALL_OPEN || beyond_faces || shares.is_some() {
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
                if !self.coupling.is_gns() {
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
        if self.open != ALL_OPEN || self.shares.is_some() {
            return (0..27).map(|neighbour| self.weight(neighbour) * self.weight(neighbour)).sum();
        }
        self.weights.iter().map(|[a, b, c]| a * a + b * b + c * c).product()
    }

    /// Where each of the nine rows of three cells begins in a field, and its weight.
    #[inline(always)]
    fn row(&self, [_, row, plane]: [usize; 3], y: usize, z: usize) -> (usize, f64) {
        (self.first as usize + z * plane + y * row, self.weights[2][z] * self.weights[1][y])
    }

    /// Visits each cell's place in a field, with its weight. Slower than working by rows, which
    /// needs weights that are a product over the axes.
    #[inline(always)]
    fn for_each_cell(&self, strides: [usize; 3], mut visit: impl FnMut(usize, f64)) {
        for z in 0..3 {
            for y in 0..3 {
                for x in 0..3 {
                    visit(self.row(strides, y, z).0 + x, self.weight(9 * z + 3 * y + x));
                }
            }
        }
    }

    /// The field at the particle. Cells without fluid must hold zeros.
    #[inline(always)]
    pub fn interpolate<L: Lanes, const N: usize>(
        &self,
        lanes: L,
        field: &Field<[f64; N]>,
    ) -> [f64; N] {
        const { assert!(N * 3 <= LONGEST_ROW) };
        if self.shares.is_some() {
            let mut sum = [0.0; N];
            self.for_each_cell(field.strides(), |cell, weight| {
                for (sum, value) in sum.iter_mut().zip(&field.values()[cell]) {
                    *sum += weight * value;
                }
            });
            return sum;
        }
        let (values, strides) = (field.values().as_flattened(), field.strides());
        // The three cells of a row lie side by side, so the vectors run across all their channels.
        let mut sums = [Vector::splat(lanes, 0.0); LONGEST_ROW];
        for z in 0..3 {
            for y in 0..3 {
                let (first, weight) = self.row(strides, y, z);
                let row = &values[N * first..][..3 * N];
                for part in 0..(3 * N).div_ceil(L::WIDTH) {
                    sums[part] = Vector::load(lanes, &row[part_start::<L>(part, 3 * N)..])
                        .mul_add(weight, sums[part]);
                }
            }
        }
        let mut columns = [0.0; LONGEST_ROW];
        for part in 0..(3 * N).div_ceil(L::WIDTH) {
            sums[part].store(&mut columns[part_start::<L>(part, 3 * N)..]);
        }
        let ([before, at, after], mut sum) = (self.weights[0], [0.0; N]);
        for channel in 0..N {
            sum[channel] = before * columns[channel]
                + at * columns[N + channel]
                + after * columns[2 * N + channel];
        }
        sum
    }

    /// Spreads `amount` over the cells. Each share is first rounded to a quantum by adding and
    /// subtracting `rounder`, so the sums are exact and their order cannot matter.
    #[inline(always)]
    pub fn spread(&self, field: &mut Field<Quad>, amount: Quad, rounder: Quad) {
        if self.shares.is_some() {
            return self.for_each_cell(field.strides(), |cell, weight| {
                for (channel, sum) in field.values_mut()[cell].iter_mut().enumerate() {
                    *sum += (weight * amount[channel] + rounder[channel]) - rounder[channel];
                }
            });
        }
        let (strides, mut line) = (field.strides(), [amount; 3]);
        for x in 0..3 {
            for channel in 0..4 {
                line[x][channel] *= self.weights[0][x];
            }
        }
        let values = field.values_mut();
        for z in 0..3 {
            for y in 0..3 {
                let (first, weight) = self.row(strides, y, z);
                let (cells, open) = (&mut values[first..][..3], self.open >> (9 * z + 3 * y));
                for x in 0..3 {
                    let (weight, mut cell) =
                        (if open >> x & 1 == 1 { weight } else { 0.0 }, cells[x]);
                    for channel in 0..4 {
                        cell[channel] +=
                            (weight * line[x][channel] + rounder[channel]) - rounder[channel];
                    }
                    cells[x] = cell;
                }
            }
        }
    }
}

/// Where vector number `part` begins in a row. The last one overlaps, so that it ends with the row.
#[inline(always)]
fn part_start<L: Lanes>(part: usize, length: usize) -> usize {
    (part * L::WIDTH).min(length - L::WIDTH)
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
