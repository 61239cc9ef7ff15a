//! The particles as the fluid sees them.

use std::array::from_fn;

use grid::{Cell, CellBox, Field};
use lanes::{Lanes, Quad, Vector};

use crate::chunk::CHUNK;
use crate::populations::Numbering;
use crate::prefetch::prefetch;
use crate::{Model, Setup};

/// The least fluid fraction that the lattice uses, however dense the particles are.
pub const MIN_FLUID_FRACTION: f64 = 0.2;

/// The particles' force on the fluid and their solid fraction, as [F_x, F_y, F_z, φ] in each cell.
#[derive(Clone, Copy, Debug)]
pub struct Medium<'a> {
    /// The force during this step, and the solid fraction after the particles' move.
    pub field: &'a Field<[f64; 4]>,
    /// The same one step earlier. Only `vans` reads it, and only its solid fraction.
    pub previous: &'a Field<[f64; 4]>,
    /// Outside this box both fields count as zero and are not read.
    pub occupied: CellBox,
}

/// Both fields from a cell onward, for asking ahead of time.
#[derive(Clone, Copy)]
pub(crate) struct Upcoming<'a>([&'a [Quad]; 2]);

impl<'a> Upcoming<'a> {
    /// `None` unless the block has a cell `first`, and it is occupied.
    #[inline(always)]
    pub fn new(medium: &Medium<'a>, model: Model, block: &Numbering, first: usize) -> Option<Self> {
        let cell = block.cell(first);
        medium.occupied.contains(cell).then(|| {
            let now = medium.field.row(cell, 1);
            Self([now, if model == Model::Vans { medium.previous.row(cell, 1) } else { now }])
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

/// The fluid fraction and the whole force in one cell, for the boundaries.
#[inline]
pub(crate) fn fraction_and_force(
    setup: &Setup,
    medium: Option<Medium>,
    cell: Cell,
) -> (f64, [f64; 3]) {
    let (mut now, mut solid) = ([0.0; 4], 0.0);
    if let Some(medium) = medium.filter(|medium| medium.occupied.contains(cell)) {
        now = medium.field[cell];
        solid = match setup.model {
            Model::Gns => now[3],
            Model::Vans => 0.5 * (now[3] + medium.previous[cell][3]),
        };
    }
    let fraction = (1.0 - solid).max(MIN_FLUID_FRACTION);
    (fraction, from_fn(|a| now[a] + fraction * setup.body_force[a]))
}

/// What a collision needs besides the populations.
#[derive(Clone, Copy)]
pub(crate) struct Local<L: Lanes> {
    /// The particles' force and the fluid's share of the body force.
    pub force: [Vector<L>; 3],
    /// 1/ε.
    pub inverse_fraction: Vector<L>,
    /// The mass source S.
    pub source: Vector<L>,
    /// The relaxation time without the eddy viscosity.
    pub relaxation_time: Vector<L>,
}

/// [`Local`] for a chunk of cells. Clear fluid and suspension collide by the same code, from two
/// such tables, and so agree in every bit where the medium is zero.
#[repr(align(64))]
pub(crate) struct LocalTable([[f64; CHUNK]; 6]);

impl LocalTable {
    #[inline(always)]
    pub fn clear_fluid<L: Lanes>(lanes: L, setup: &Setup) -> Self {
        let mut table = Self([[0.0; CHUNK]; 6]);
        let zero = Vector::splat(lanes, 0.0);
        let local = local(setup, [zero; 4], zero);
        for first in (0..CHUNK).step_by(L::WIDTH) {
            table.store(first, local);
        }
        table
    }

    /// Fills the table for the cells from `first`, unless none of them is occupied.
    #[inline(always)]
    pub fn read<L: Lanes>(
        &mut self,
        lanes: L,
        setup: &Setup,
        medium: &Medium,
        rows: &mut MediumRows,
        (numbering, first): (&Numbering, usize),
    ) -> bool {
        if !rows.collect(medium, setup.model, numbering, first) {
            return false;
        }
        for first in (0..CHUNK).step_by(L::WIDTH) {
            let quads = &rows.now[first..][..L::WIDTH];
            let now = Vector::gather(lanes, |lane| &quads[lane]);
            self.store(first, local(setup, now, Vector::load(lanes, &rows.solid_before[first..])));
        }
        true
    }

    #[inline(always)]
    fn store<L: Lanes>(&mut self, first: usize, local: Local<L>) {
        for a in 0..3 {
            local.force[a].store(&mut self.0[a][first..]);
        }
        local.inverse_fraction.store(&mut self.0[3][first..]);
        local.source.store(&mut self.0[4][first..]);
        local.relaxation_time.store(&mut self.0[5][first..]);
    }

    #[inline(always)]
    pub fn load<L: Lanes>(&self, lanes: L, first: usize) -> Local<L> {
        let [x, y, z, inverse_fraction, source, relaxation_time] = &self.0;
        Local {
            force: [
                Vector::load(lanes, &x[first..]),
                Vector::load(lanes, &y[first..]),
                Vector::load(lanes, &z[first..]),
            ],
            inverse_fraction: Vector::load(lanes, &inverse_fraction[first..]),
            source: Vector::load(lanes, &source[first..]),
            relaxation_time: Vector::load(lanes, &relaxation_time[first..]),
        }
    }
}

#[inline(always)]
fn local<L: Lanes>(setup: &Setup, now: [Vector<L>; 4], solid_before: Vector<L>) -> Local<L> {
    let [x, y, z, solid_now] = now;
    let (solid, source) = match setup.model {
        Model::Gns => (solid_now, solid_now.constant(0.0)),
        Model::Vans => ((solid_now + solid_before) * 0.5, solid_now - solid_before),
    };
    // In this order a NaN passes through the floor, to be found as an instability.
    let fraction = solid.constant(MIN_FLUID_FRACTION).max(1.0 - solid);
    let [body_x, body_y, body_z] = setup.body_force;
    let thickening = setup.effective_viscosity.factor(1.0 - fraction);
    Local {
        force: [
            fraction.mul_add(body_x, x),
            fraction.mul_add(body_y, y),
            fraction.mul_add(body_z, z),
        ],
        inverse_fraction: 1.0 / fraction,
        source,
        relaxation_time: thickening.mul_add(3.0 * setup.viscosity, 0.5),
    }
}

/// The medium of a chunk of cells, joined from the rows that the chunk spans.
#[repr(align(64))]
pub(crate) struct MediumRows {
    now: [Quad; CHUNK],
    solid_before: [f64; CHUNK],
}

impl MediumRows {
    pub const ZERO: Self = Self { now: [[0.0; 4]; CHUNK], solid_before: [0.0; CHUNK] };

    #[inline(always)]
    fn collect(&mut self, medium: &Medium, model: Model, block: &Numbering, first: usize) -> bool {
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
                self.clear(filled, at);
                filled = at + length;
                self.now[at..filled].copy_from_slice(medium.field.row(from, length));
                if model == Model::Vans {
                    let before = medium.previous.row(from, length);
                    for (solid, quad) in self.solid_before[at..filled].iter_mut().zip(before) {
                        *solid = quad[3];
                    }
                }
            }
            done += (end - x) as usize;
            x = cells.min[0];
            (y, z) = if y + 1 < cells.max[1] { (y + 1, z) } else { (cells.min[1], z + 1) };
        }
        if filled > 0 {
            self.clear(filled, CHUNK);
        }
        filled > 0
    }

    #[inline(always)]
    fn clear(&mut self, from: usize, to: usize) {
        if from < to {
            self.now[from..to].fill([0.0; 4]);
            self.solid_before[from..to].fill(0.0);
        }
    }
}
