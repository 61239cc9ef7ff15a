//! One part of a thermal step. Its stages follow each other through the planes of a block, so that what
//! they hand on stays in the cache.

use std::iter::StepBy;
use std::ops::Range;

use grid::CellBox;
use lanes::{Kernel, Lanes, MAX_WIDTH, Vector};

use super::{Transport, field};
use crate::GHOST_LAYERS;

/// No more than this share of a cell's fluid leaves it or trades heat in one part.
const MOST_TURNOVER: f64 = 0.95;
/// The eddy viscosity over the eddy diffusivity.
const TURBULENT_PRANDTL: f64 = 0.85;

const GHOSTS: usize = GHOST_LAYERS as usize;

/// `N` numbers for each cell of the last `KEPT` planes.
struct Ring<const N: usize, const KEPT: usize> {
    values: Vec<f64>,
    /// The cells of a plane, and room for a vector that begins at the last.
    length: usize,
}

impl<const N: usize, const KEPT: usize> Ring<N, KEPT> {
    fn new(length: usize) -> Self {
        Self { values: vec![0.0; N * KEPT * length], length }
    }

    #[inline(always)]
    fn plane(&self, z: usize) -> [&[f64]; N] {
        let mut parts = self.values[z % KEPT * N * self.length..].chunks_exact(self.length);
        std::array::from_fn(|_| parts.next().expect("a plane has all parts"))
    }

    #[inline(always)]
    fn plane_mut(&mut self, z: usize) -> [&mut [f64]; N] {
        let mut parts = self.values[z % KEPT * N * self.length..].chunks_exact_mut(self.length);
        std::array::from_fn(|_| parts.next().expect("a plane has all parts"))
    }
}

/// What one stage hands to the next. A cell's sides are its upper ones, along each axis.
pub(super) struct Planes {
    /// The volume that wants to pass each side, and then the conductance of each.
    sides: Ring<6, 2>,
    /// What keeps each cell's turnover within bounds, and how far its outflow may be steepened.
    limits: Ring<2, 2>,
    /// The volume that passes each side, and then the heat.
    passing: Ring<6, 3>,
}

impl Planes {
    pub fn new(cells: CellBox) -> Self {
        let length = (cells.size()[0] * cells.size()[1]).next_multiple_of(MAX_WIDTH) + MAX_WIDTH;
        Self { sides: Ring::new(length), limits: Ring::new(length), passing: Ring::new(length) }
    }
}

/// The ghost layers must be up to date, and are spoilt.
pub(crate) struct Carrying<'a> {
    pub transport: &'a mut Transport,
    /// Smagorinsky's constant if the flow is new and has eddies, else zero.
    pub smagorinsky: f64,
}

impl Kernel for Carrying<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Transport { fields, planes } = self.transport;
        let (strides, top) = (fields[0].strides(), fields[0].cells().size()[2] - GHOSTS);
        let fields = fields.each_mut().map(|field| field.values_mut().as_flattened_mut());
        let mut sweep = Sweep { lanes, strides, fields };
        // Each stage is as far ahead of the next as that one reaches.
        for z in 1..top + 2 {
            if self.smagorinsky > 0.0 {
                sweep.add_eddies(z, self.smagorinsky);
            }
            if z >= 2 {
                sweep.find_sides(z - 1, planes);
            }
            if z >= 3 {
                sweep.find_limits(z - 1, planes);
            }
            if z >= 4 {
                sweep.find_passing(z - 2, planes);
            }
            if z >= 6 {
                sweep.update(z - 3, planes);
            }
        }
        sweep.update(top - 1, planes);
    }
}

struct Sweep<'a, L> {
    lanes: L,
    strides: [usize; 3],
    fields: [&'a mut [f64]; field::COUNT],
}

impl<L: Lanes> Sweep<'_, L> {
    /// The places in a plane of the block's own rows, and of so many more `below` and `above` them.
    /// Whole rows are swept, and what lies too far out is never used.
    #[inline(always)]
    fn rows(&self, below: usize, above: usize) -> StepBy<Range<usize>> {
        let [_, row, plane] = self.strides;
        ((GHOSTS - below) * row..plane - (GHOSTS - above) * row).step_by(L::WIDTH)
    }

    #[inline(always)]
    fn at(&self, values: &[f64], place: usize) -> Vector<L> {
        Vector::load(self.lanes, &values[place..])
    }

    #[inline(always)]
    fn field(&self, kind: usize, place: usize) -> Vector<L> {
        self.at(self.fields[kind], place)
    }

    /// What `own`, of one plane, has at the cell before `i` along an axis. `under` is of the plane below.
    #[inline(always)]
    fn behind(&self, [own, under]: [&[f64]; 2], axis: usize, i: usize) -> Vector<L> {
        if axis < 2 { self.at(own, i - self.strides[axis]) } else { self.at(under, i) }
    }

    #[inline(always)]
    fn add_eddies(&mut self, z: usize, smagorinsky: f64) {
        let factor = 0.5 * smagorinsky * smagorinsky / TURBULENT_PRANDTL;
        for i in self.rows(2, 2) {
            let cell = z * self.strides[2] + i;
            let own = self.field(field::CONDUCTIVITY, cell);
            let mut gradient = [[own; 3]; 3];
            for axis in 0..3 {
                let (ahead, behind) = (cell + self.strides[axis], cell - self.strides[axis]);
                let is_open = field::OPEN + axis;
                for (part, flux) in (field::FLUX..field::FLUX + 3).enumerate() {
                    let here = self.field(flux, cell);
                    let rise = (self.field(flux, ahead) - here) * self.field(is_open, cell);
                    gradient[axis][part] = (here - self.field(flux, behind))
                        .mul_add(self.field(is_open, behind), rise);
                }
            }
            let mut square = own.constant(0.0);
            for axis in 0..3 {
                let (stretch, next) = (gradient[axis][axis], (axis + 1) % 3);
                let shear = gradient[axis][next] + gradient[next][axis];
                square += (stretch * stretch).mul_add(2.0, shear * shear);
            }
            (own.gt(0.0).select(square.sqrt().mul_add(factor, own), 0.0))
                .store(&mut self.fields[field::CONDUCTIVITY][cell..]);
        }
    }

    #[inline(always)]
    fn find_sides(&self, z: usize, planes: &mut Planes) {
        let sides = planes.sides.plane_mut(z);
        for i in self.rows(2, 1) {
            let cell = z * self.strides[2] + i;
            for axis in 0..3 {
                let (next, is_open) =
                    (cell + self.strides[axis], self.field(field::OPEN + axis, cell));
                let flux =
                    self.field(field::FLUX + axis, cell) + self.field(field::FLUX + axis, next);
                let fall = self.field(field::POTENTIAL, cell) - self.field(field::POTENTIAL, next);
                fall.mul_add(is_open, flux * (is_open * 0.5)).store(&mut sides[axis][i..]);
                let (here, there) =
                    (self.field(field::CONDUCTIVITY, cell), self.field(field::CONDUCTIVITY, next));
                (((here + there) * 0.5).min(here.min(there) * 8.0) * is_open)
                    .store(&mut sides[3 + axis][i..]);
            }
        }
    }

    #[inline(always)]
    fn find_limits(&self, z: usize, planes: &mut Planes) {
        let (sides, under) = (planes.sides.plane(z), planes.sides.plane(z - 1));
        let [scales, rooms] = planes.limits.plane_mut(z);
        for i in self.rows(1, 1) {
            let [mut leaving, mut trading] = [Vector::splat(self.lanes, 0.0); 2];
            for axis in 0..3 {
                let (wanted, conductances) =
                    ([sides[axis], under[axis]], [sides[3 + axis], under[3 + axis]]);
                leaving += self.at(wanted[0], i).max(0.0) - self.behind(wanted, axis, i).min(0.0);
                trading += self.at(conductances[0], i) + self.behind(conductances, axis, i);
            }
            let most = self.field(field::VOLUME, z * self.strides[2] + i) * MOST_TURNOVER;
            let turnover = leaving + trading;
            (most / turnover.max(most)).store(&mut scales[i..]);
            ((most - turnover).max(0.0) / leaving.max(1e-300)).store(&mut rooms[i..]);
        }
    }

    #[inline(always)]
    fn find_passing(&self, z: usize, planes: &mut Planes) {
        let (sides, passing) = (planes.sides.plane(z), planes.passing.plane_mut(z));
        let (own, over) = (planes.limits.plane(z), planes.limits.plane(z + 1));
        for axis in 0..3 {
            let (stride, is_open) = (self.strides[axis], field::OPEN + axis);
            let (beside, shift) = if axis < 2 { (own, stride) } else { (over, 0) };
            for i in self.rows(usize::from(axis == 1), 0) {
                let (flux, cell) = (self.at(sides[axis], i), z * self.strides[2] + i);
                let (is_forward, next) = (flux.gt(0.0), cell + stride);
                let (here, there) =
                    (self.field(field::WARMTH, cell), self.field(field::WARMTH, next));
                let behind = (here - self.field(field::WARMTH, cell - stride))
                    * self.field(is_open, cell - stride);
                let beyond =
                    (self.field(field::WARMTH, next + stride) - there) * self.field(is_open, next);
                let (rise, upwind) = (there - here, is_forward.select(behind, beyond));
                let scales = [self.at(own[0], i), self.at(beside[0], i + shift)];
                let room = is_forward.select(self.at(own[1], i), self.at(beside[1], i + shift));
                let held = is_forward
                    .select(self.field(field::VOLUME, cell), self.field(field::VOLUME, next));
                // Leonard's (1991) third order, within what leaves every cell between its neighbours.
                let flux = flux * is_forward.select(scales[0], scales[1]);
                let (step, before, courant) = (rise.abs(), upwind.abs(), flux.abs() / held);
                let slope = (2.0 - courant).mul_add(step, (1.0 + courant) * before)
                    * ((1.0 - courant) * (1.0 / 6.0));
                let steepening =
                    (rise * upwind).gt(0.0).select(slope.min(step).min(before * room), 0.0);
                let steepening = rise.gt(0.0).select(steepening, -steepening);
                let warmth = is_forward.select(here + steepening, there - steepening);
                let conductance = self.at(sides[3 + axis], i) * scales[0].min(scales[1]);
                flux.store(&mut passing[axis][i..]);
                (flux * warmth - conductance * rise).store(&mut passing[3 + axis][i..]);
            }
        }
    }

    #[inline(always)]
    fn update(&mut self, z: usize, planes: &Planes) {
        let (passing, under) = (planes.passing.plane(z), planes.passing.plane(z - 1));
        for i in self.rows(0, 0) {
            let [mut gained, mut heat] = [Vector::splat(self.lanes, 0.0); 2];
            for axis in 0..3 {
                let (volumes, heats) =
                    ([passing[axis], under[axis]], [passing[3 + axis], under[3 + axis]]);
                gained += self.behind(volumes, axis, i) - self.at(volumes[0], i);
                heat += self.behind(heats, axis, i) - self.at(heats[0], i);
            }
            let cell = z * self.strides[2] + i;
            let after = (self.field(field::VOLUME, cell) + gained).max(1e-9);
            let own = self.field(field::WARMTH, cell);
            after.store(&mut self.fields[field::VOLUME][cell..]);
            (own + (heat - gained * own) / after).store(&mut self.fields[field::WARMTH][cell..]);
        }
    }
}
