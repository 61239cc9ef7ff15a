//! The derivatives of the flow that particles read.

use glam::DVec3;
use grid::{CellBox, Field};
use lanes::{Kernel, Lanes, Quad};
use lbm_core::MIN_SOLID_FRACTION;

use crate::Units;
use crate::stencil::{ALL_OPEN, bit_of, has_fluid};
use crate::workspace::Flow;

/// ∇P, ∇×u_f and w·∇u_f, in SI units, each padded to four numbers. In `gns` w is u_f. In `vans` it is
/// u_f less the particles' mean velocity, and the first is padded with Σφ·d_min/d.
pub(crate) type Gradients = [Quad; 3];

#[inline(always)]
pub(crate) fn vector_of(quad: &Quad) -> DVec3 {
    DVec3::new(quad[0], quad[1], quad[2])
}

/// How a derivative is taken where a neighbour has no fluid.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum AtWalls {
    /// The neighbour has the cell's own value.
    OwnValue,
    /// From the other side alone.
    OneSided,
}

/// Fills `region` of `gradients`. `flow` and `moments` must hold one more layer.
pub(crate) struct Derivatives<'a> {
    pub units: &'a Units,
    pub at_walls: AtWalls,
    pub region: CellBox,
    pub open: &'a Field<u32>,
    pub moments: &'a Field<Quad>,
    pub flow: &'a Field<Flow>,
    /// `vans`: [J, Σφ·d_min/d].
    pub solid_flux: Option<&'a Field<Quad>>,
    /// Whether the second gradient is padded with the strain rate.
    pub wants_strain: bool,
    /// The direction along which the fall of φ over a cell pads the third.
    pub up: Option<DVec3>,
    pub gradients: &'a mut Field<Gradients>,
    /// Filled too, if it has any cells.
    pub strain: &'a mut Field<[Quad; 2]>,
}

impl Kernel for Derivatives<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let (length, units) = (self.region.size()[0], self.units);
        let (per_length, pressure) = (1.0 / units.length, units.pressure_per_density());
        let around = Around {
            velocity: self.flow.values().as_flattened(),
            moments: self.moments.values(),
            strides: self.open.strides().map(|stride| stride as isize),
        };
        for first in self.region.rows() {
            let start = self.open.offset(first);
            for (cell, out) in (start..).zip(self.gradients.row_mut(first, length)) {
                let open = self.open.values()[cell];
                let [dx, dy, dz] = if open == ALL_OPEN {
                    around.isotropic(cell, ALL_OPEN)
                } else if !has_fluid(open) {
                    continue;
                } else if self.at_walls == AtWalls::OwnValue {
                    around.isotropic(cell, open)
                } else {
                    around.one_sided(cell, open)
                };
                let mut u = around.velocity[cell];
                if let Some(solid_flux) = self.solid_flux {
                    let flux = &solid_flux.values()[cell];
                    let per_flux = units.velocity() / u[3].max(MIN_SOLID_FRACTION);
                    for axis in 0..3 {
                        u[axis] -= flux[axis] * per_flux;
                    }
                    out[0][3] = flux[3];
                }
                if self.wants_strain {
                    let shears = DVec3::new(dx[1] + dy[0], dy[2] + dz[1], dz[0] + dx[2]);
                    let stretches = DVec3::new(dx[0], dy[1], dz[2]);
                    out[1][3] = (shears.length_squared() + 2.0 * stretches.length_squared()).sqrt()
                        * per_length;
                }
                if let Some(strain) = self.strain.values_mut().get_mut(cell) {
                    let (mean, half) = ((dx[0] + dy[1] + dz[2]) / 3.0, 0.5 * per_length);
                    strain[0] =
                        [(dx[0] - mean) * per_length, (dy[1] - mean) * per_length, 0.0, 0.0];
                    strain[1] = [
                        (dx[1] + dy[0]) * half,
                        (dy[2] + dz[1]) * half,
                        (dz[0] + dx[2]) * half,
                        0.0,
                    ];
                }
                if let Some(up) = self.up {
                    out[2][3] = -around.solid_gradient(cell, open).dot(up);
                }
                let curl = [dy[2] - dz[1], dz[0] - dx[2], dx[1] - dy[0]];
                for axis in 0..3 {
                    out[0][axis] = [dx, dy, dz][axis][3] * (pressure * per_length);
                    out[1][axis] = curl[axis] * per_length;
                    out[2][axis] =
                        (u[0] * dx[axis] + u[1] * dy[axis] + u[2] * dz[axis]) * per_length;
                }
            }
        }
    }
}

/// [u_f, ρ − 1] around a cell.
struct Around<'a> {
    velocity: &'a [Quad],
    moments: &'a [Quad],
    strides: [isize; 3],
}

impl Around<'_> {
    /// The difference across a cell along `offset`. A neighbour without fluid has the cell's value.
    #[inline(always)]
    fn difference(&self, cell: usize, offset: [i32; 3], open: u32) -> Quad {
        let [x, y, z] = offset;
        let stride = x as isize + y as isize * self.strides[1] + z as isize * self.strides[2];
        let ahead =
            if open & bit_of(offset) != 0 { cell.wrapping_add_signed(stride) } else { cell };
        let behind =
            if open & bit_of([-x, -y, -z]) != 0 { cell.wrapping_add_signed(-stride) } else { cell };
        let (a, b) = (&self.velocity[ahead], &self.velocity[behind]);
        [a[0] - b[0], a[1] - b[1], a[2] - b[2], self.moments[ahead][3] - self.moments[behind][3]]
    }

    /// The lattice gradient 3·Σ w·c·ψ(x + c) of Ramadugu and others (2013).
    #[inline(always)]
    fn isotropic(&self, cell: usize, open: u32) -> [Quad; 3] {
        let (x, y, z) = (
            self.difference(cell, [1, 0, 0], open),
            self.difference(cell, [0, 1, 0], open),
            self.difference(cell, [0, 0, 1], open),
        );
        let (x_plus_y, x_minus_y) =
            (self.difference(cell, [1, 1, 0], open), self.difference(cell, [1, -1, 0], open));
        let (y_plus_z, y_minus_z) =
            (self.difference(cell, [0, 1, 1], open), self.difference(cell, [0, 1, -1], open));
        let (z_plus_x, z_minus_x) =
            (self.difference(cell, [1, 0, 1], open), self.difference(cell, [-1, 0, 1], open));
        let mut gradient = [[0.0; 4]; 3];
        for n in 0..4 {
            gradient[0][n] = (2.0 * x[n] + x_plus_y[n] + x_minus_y[n] + z_plus_x[n] - z_minus_x[n])
                * (1.0 / 12.0);
            gradient[1][n] = (2.0 * y[n] + y_plus_z[n] + y_minus_z[n] + x_plus_y[n] - x_minus_y[n])
                * (1.0 / 12.0);
            gradient[2][n] = (2.0 * z[n] + z_plus_x[n] + z_minus_x[n] + y_plus_z[n] - y_minus_z[n])
                * (1.0 / 12.0);
        }
        gradient
    }

    /// The rise of φ over a cell along each axis, one-sided at a wall.
    #[inline(always)]
    fn solid_gradient(&self, cell: usize, open: u32) -> DVec3 {
        let mut gradient = DVec3::ZERO;
        for (axis, offset) in [[1, 0, 0], [0, 1, 0], [0, 0, 1]].into_iter().enumerate() {
            let [ahead, behind] =
                [offset, offset.map(|n| -n)].map(|offset| isize::from(open & bit_of(offset) != 0));
            let solid = |cells: isize| {
                self.velocity[cell.wrapping_add_signed(cells * self.strides[axis])][3]
            };
            gradient[axis] =
                (solid(ahead) - solid(-behind)) * if ahead + behind == 2 { 0.5 } else { 1.0 };
        }
        gradient
    }

    /// Differences along the axes, one-sided at a wall, so that a linear field stays exact there.
    fn one_sided(&self, cell: usize, open: u32) -> [Quad; 3] {
        [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|offset| {
            let sides = bit_of(offset) | bit_of(offset.map(|n| -n));
            let scale = if open & sides == sides { 0.5 } else { 1.0 };
            self.difference(cell, offset, open).map(|difference| difference * scale)
        })
    }
}
