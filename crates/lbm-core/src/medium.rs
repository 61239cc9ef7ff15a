//! The particles as the fluid sees them.

use std::array::from_fn;

use grid::{Cell, CellBox, Field};
use lanes::{Lanes, Quad, Vector};

use crate::chunk::CHUNK;
use crate::populations::Numbering;
use crate::prefetch::prefetch;
use crate::{Equations, Setup};

/// The least fluid fraction that the lattice uses, however dense the particles are.
pub const MIN_FLUID_FRACTION: f64 = 0.2;

/// Below this solid fraction, round-off decides the particles' mean velocity in a cell.
pub const MIN_SOLID_FRACTION: f64 = 1e-9;

/// What the particles have deposited.
#[derive(Clone, Copy, Debug)]
pub struct Medium<'a> {
    /// The force on the lattice and the solid fraction, as [F_x, F_y, F_z, φ].
    pub field: &'a Field<Quad>,
    /// In `vans` the particles' volume flux J, as the first three numbers. `None` is particles at rest.
    pub solid_flux: Option<&'a Field<Quad>>,
    /// Outside this box both fields count as zero and are not read.
    pub occupied: CellBox,
}

/// Both fields from a cell onward, for asking ahead of time.
#[derive(Clone, Copy)]
pub(crate) struct Upcoming<'a>([&'a [Quad]; 2]);

impl<'a> Upcoming<'a> {
    /// `None` unless the block has a cell `first`, and it is occupied.
    #[inline(always)]
    pub fn new(medium: &Medium<'a>, block: &Numbering, first: usize) -> Option<Self> {
        let cell = block.cell(first);
        medium.occupied.contains(cell).then(|| {
            Self([medium.field, medium.solid_flux.unwrap_or(medium.field)].map(|f| f.row(cell, 1)))
        })
    }

    /// Asks for part `number` of a chunk's 16 parts. A cache line has two cells, and the parts
    /// reach half again as far as the chunk, because the fields' rows are longer than the block's.
    #[inline(always)]
    pub fn prefetch(&self, number: usize) {
        for line in 3 * number..3 * number + 3 {
            prefetch(self.0[0], 2 * line);
            prefetch(self.0[1], 2 * line);
        }
    }
}

/// What the boundaries need to know of a cell.
pub(crate) struct AtBoundary {
    /// The share of the cell that a moving wall carries along: the fluid in `gns`, all in `vans`.
    pub carried_share: f64,
    /// The particles' force and the fluid's share of the body force.
    pub force: [f64; 3],
}

impl AtBoundary {
    #[inline]
    pub fn of(setup: &Setup, medium: Option<Medium>, cell: Cell) -> Self {
        let occupied = medium.filter(|medium| medium.occupied.contains(cell));
        let deposit = occupied.map_or([0.0; 4], |medium| medium.field[cell]);
        let fraction = (1.0 - deposit[3]).max(MIN_FLUID_FRACTION);
        Self {
            carried_share: if setup.equations == Equations::Gns { fraction } else { 1.0 },
            force: from_fn(|a| deposit[a] + fraction * setup.body_force[a]),
        }
    }
}

/// What a collision needs besides the populations.
#[derive(Clone, Copy)]
pub(crate) struct Local<L: Lanes> {
    /// The particles' force and the fluid's share of the body force.
    pub force: [Vector<L>; 3],
    /// The relaxation time without the eddy viscosity.
    pub relaxation_time: Vector<L>,
    /// `gns`: 1/ε.
    pub inverse_fraction: Vector<L>,
    /// `vans`: φ.
    pub solid_fraction: Vector<L>,
    /// `vans`: J.
    pub solid_flux: [Vector<L>; 3],
    /// `vans`: 1/(φε).
    pub drift_weight: Vector<L>,
}

/// [`Local`] for a chunk of cells. Clear fluid and suspension collide from two such tables, and
/// agree in every bit where the medium is zero.
#[repr(align(64))]
pub(crate) struct LocalTable {
    pub force: [[f64; CHUNK]; 3],
    relaxation_time: [f64; CHUNK],
    inverse_fraction: [f64; CHUNK],
    solid_fraction: [f64; CHUNK],
    solid_flux: [[f64; CHUNK]; 3],
    drift_weight: [f64; CHUNK],
}

impl LocalTable {
    #[inline(always)]
    pub fn clear_fluid<L: Lanes>(lanes: L, setup: &Setup) -> Self {
        let zeros = [0.0; CHUNK];
        let mut table = Self {
            force: [zeros; 3],
            relaxation_time: zeros,
            inverse_fraction: zeros,
            solid_fraction: zeros,
            solid_flux: [zeros; 3],
            drift_weight: zeros,
        };
        for first in (0..CHUNK).step_by(L::WIDTH) {
            table.store(setup, first, [Vector::splat(lanes, 0.0); 4]);
        }
        table
    }

    /// Fills the table from the rows that [`MediumRows::collect`] has found.
    #[inline(always)]
    pub fn read<L: Lanes>(&mut self, lanes: L, setup: &Setup, rows: &MediumRows) {
        for first in (0..CHUNK).step_by(L::WIDTH) {
            let quads = &rows.field[first..][..L::WIDTH];
            self.store(setup, first, Vector::gather(lanes, |lane| &quads[lane]));
            if setup.equations == Equations::Vans {
                let quads = &rows.solid_flux[first..][..L::WIDTH];
                let flux = Vector::gather(lanes, |lane| &quads[lane]);
                for a in 0..3 {
                    flux[a].store(&mut self.solid_flux[a][first..]);
                }
            }
        }
    }

    /// `deposit` is [F, φ].
    #[inline(always)]
    fn store<L: Lanes>(&mut self, setup: &Setup, first: usize, deposit: [Vector<L>; 4]) {
        let solid = deposit[3];
        // In this order a NaN passes through the floor, to be found as an instability.
        let fraction = solid.constant(MIN_FLUID_FRACTION).max(1.0 - solid);
        for a in 0..3 {
            fraction.mul_add(setup.body_force[a], deposit[a]).store(&mut self.force[a][first..]);
        }
        let thickening = setup.effective_viscosity.factor(1.0 - fraction);
        thickening.mul_add(3.0 * setup.viscosity, 0.5).store(&mut self.relaxation_time[first..]);
        match setup.equations {
            Equations::Gns => (1.0 / fraction).store(&mut self.inverse_fraction[first..]),
            Equations::Vans => {
                solid.store(&mut self.solid_fraction[first..]);
                let weight = 1.0 / (solid.max(MIN_SOLID_FRACTION) * fraction);
                weight.store(&mut self.drift_weight[first..]);
            }
        }
    }

    #[inline(always)]
    pub fn load<L: Lanes>(&self, lanes: L, first: usize) -> Local<L> {
        let ([x, y, z], [u, v, w]) = (&self.force, &self.solid_flux);
        Local {
            force: [
                Vector::load(lanes, &x[first..]),
                Vector::load(lanes, &y[first..]),
                Vector::load(lanes, &z[first..]),
            ],
            relaxation_time: Vector::load(lanes, &self.relaxation_time[first..]),
            inverse_fraction: Vector::load(lanes, &self.inverse_fraction[first..]),
            solid_fraction: Vector::load(lanes, &self.solid_fraction[first..]),
            solid_flux: [
                Vector::load(lanes, &u[first..]),
                Vector::load(lanes, &v[first..]),
                Vector::load(lanes, &w[first..]),
            ],
            drift_weight: Vector::load(lanes, &self.drift_weight[first..]),
        }
    }
}

/// The medium of a chunk of cells, joined from the rows that the chunk spans.
#[repr(align(64))]
pub(crate) struct MediumRows {
    field: [Quad; CHUNK],
    solid_flux: [Quad; CHUNK],
}

impl MediumRows {
    pub const ZERO: Self = Self { field: [[0.0; 4]; CHUNK], solid_flux: [[0.0; 4]; CHUNK] };

    /// Takes the chunk that begins at the block's cell `first`, unless none of its cells is occupied.
    #[inline(always)]
    pub fn collect(&mut self, medium: &Medium, block: &Numbering, first: usize) -> bool {
        let (occupied, cells) = (medium.occupied, block.cells);
        let count = CHUNK.min(block.count() - first);
        let [mut x, mut y, mut z] = block.cell(first);
        let (mut done, mut filled) = (0, 0);
        while done < count {
            let end = cells.max[0].min(x + (count - done) as i32);
            let from = [x.max(occupied.min[0]), y, z];
            if from[0] < end && occupied.contains(from) {
                let length = (end.min(occupied.max[0]) - from[0]) as usize;
                let at = done + (from[0] - x) as usize;
                self.clear(medium, filled..at);
                filled = at + length;
                self.field[at..filled].copy_from_slice(medium.field.row(from, length));
                if let Some(flux) = medium.solid_flux {
                    self.solid_flux[at..filled].copy_from_slice(flux.row(from, length));
                }
            }
            done += (end - x) as usize;
            x = cells.min[0];
            (y, z) = if y + 1 < cells.max[1] { (y + 1, z) } else { (cells.min[1], z + 1) };
        }
        if filled > 0 {
            self.clear(medium, filled..CHUNK);
        }
        filled > 0
    }

    #[inline(always)]
    fn clear(&mut self, medium: &Medium, cells: std::ops::Range<usize>) {
        if !cells.is_empty() {
            self.field[cells.clone()].fill([0.0; 4]);
            if medium.solid_flux.is_some() {
                self.solid_flux[cells].fill([0.0; 4]);
            }
        }
    }
}
