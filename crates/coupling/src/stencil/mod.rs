//! The three-point stencil of Roma, Peskin and Berger (1999), as a product over the axes.

mod locator;
mod shares;

use glam::{DVec3, Vec3};
use grid::{CellBox, Field};
use lanes::{Lanes, Quad, Row};

pub(crate) use self::locator::{FaceRule, Locator, open_neighbours, unhidden_neighbours};
pub(crate) use self::shares::{EVEN, shares};

/// One bit for each of the 27 cells around a cell, x fastest.
pub(crate) const ALL_OPEN: u32 = (1 << 27) - 1;

/// The bit of the neighbour at `offset`.
#[inline(always)]
pub(crate) const fn bit_of([x, y, z]: [i32; 3]) -> u32 {
    1 << (9 * (z + 1) + 3 * (y + 1) + x + 1)
}

/// Whether the cell that has these bits is itself fluid.
#[inline(always)]
pub(crate) const fn has_fluid(open: u32) -> bool {
    open & bit_of([0; 3]) != 0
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
    /// From the particle to the centroid of its weights, in cells. It is zero but beside a wall.
    pub bias: [f32; 3],
}

/// The weights of the cells before, at and after a point that is `offset` from its cell's centre.
#[inline(always)]
fn three_point(offset: f64) -> [f64; 3] {
    let root = (1.0 - 3.0 * offset * offset).sqrt();
    let (outer, lean) = ((2.0 - root) * (1.0 / 6.0), 0.5 * offset);
    [outer - lean, 1.0 - 2.0 * outer, outer + lean]
}

impl Stencil {
    /// Takes all weight from a grain that the fluid meets in another way.
    pub fn disable(&mut self) {
        *self =
            Self { weights: [[0.0; 3]; 3], open: ALL_OPEN, shares: None, bias: [0.0; 3], ..*self };
    }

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

    /// The centroid of the weights, from the middle cell.
    #[inline(always)]
    fn centroid(&self) -> [f64; 3] {
        let [x, y, z] = &self.weights;
        if self.is_plain() {
            [x[2] - x[0], y[2] - y[0], z[2] - z[0]]
        } else {
            self.uneven_centroid()
        }
    }

    fn uneven_centroid(&self) -> [f64; 3] {
        let mut centroid = [0.0; 3];
        for (cell, (_, weight)) in self.cells([0; 3]).into_iter().enumerate() {
            for (sum, place) in centroid.iter_mut().zip([cell % 3, cell / 3 % 3, cell / 9]) {
                *sum += weight * (place as f64 - 1.0);
            }
        }
        centroid
    }

    /// From the centre of the middle cell to the particle, in cells.
    #[inline(always)]
    pub fn offsets(&self) -> [f64; 3] {
        (DVec3::from(self.centroid()) - Vec3::from(self.bias).as_dvec3()).into()
    }

    /// Where its middle cell lies in any of the block's fields.
    #[inline(always)]
    pub fn middle<T>(&self, field: &Field<T>) -> usize {
        self.first as usize + field.strides().iter().sum::<usize>()
    }

    /// Its 27 cells, given any of the block's fields.
    pub fn cells_in<T>(&self, field: &Field<T>) -> CellBox {
        let (first, [_, row, plane]) = (self.first as usize, field.strides());
        let corner = [first % row, first % plane / row, first / plane].map(|index| index as i32);
        CellBox::from_size([3; 3]).shifted(corner).shifted(field.cells().min)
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

    /// The least of each of the field's numbers, and at most zero, in 27 cells that lie `reach` apart
    /// around the middle one.
    #[inline(always)]
    pub fn least<L: Lanes>(&self, lanes: L, field: &Field<[Quad; 1]>, reach: usize) -> Row<L> {
        let [step, row, plane] = field.strides().map(|stride| stride * reach);
        let corner = self.middle(field) - (step + row + plane);
        let mut columns = [Row::splat(lanes, 0.0); 3];
        for z in 0..3 {
            for y in 0..3 {
                let cells = &field.values()[corner + z * plane + y * row..][..=2 * step];
                for x in 0..3 {
                    columns[x] = columns[x].min(Row::of(lanes, &cells[x * step][0]));
                }
            }
        }
        columns[0].min(columns[1]).min(columns[2])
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
