//! The fluid's volume and its heat, carried through the sides of the cells by the same fluxes.
//!
//! So heat is conserved and a uniform temperature stays uniform, whatever the fluxes are. A small
//! potential flow is added to them, which holds that volume to the one that the particles leave.

use grid::{CellBox, Field};
use lanes::{Kernel, Lanes, MAX_WIDTH, Vector};
use lbm_core::{Lattice, Setup};

use super::HeatField;
use crate::GHOST_LAYERS;

/// The places in [`Transport::fields`]. Those before [`FLUX`](field::FLUX) change in every part of a step.
pub(crate) mod field {
    pub const VOLUME: usize = 0;
    pub const WARMTH: usize = 1;
    /// After the potential, the fluid's volume flux along each axis in one part.
    pub const FLUX: usize = 3;
    /// One where fluid can pass to the next cell along each axis, else zero.
    pub const OPEN: usize = 6;
    /// The last is the diffusivity times the fluid fraction, in one part.
    pub const COUNT: usize = 10;
}

/// No more than this share of a cell's fluid leaves it or trades heat in one part.
const MOST_TURNOVER: f64 = 0.95;
/// The eddy viscosity over the eddy diffusivity.
const TURBULENT_PRANDTL: f64 = 0.85;

/// The fields of one block and its ghost layers.
pub(crate) struct Transport {
    pub fields: [HeatField; field::COUNT],
    /// Through the upper side of each cell along each axis: the flow's volume, and the conductance.
    carried: [Vec<f64>; 3],
    conductances: [Vec<f64>; 3],
    /// The same with the potential flow, and then the volume and the heat that pass.
    wanted: [Vec<f64>; 3],
    volumes: [Vec<f64>; 3],
    heats: [Vec<f64>; 3],
    /// What keeps each cell's turnover within bounds, and how far its outflow may be steepened.
    scales: Vec<f64>,
    rooms: Vec<f64>,
}

impl Transport {
    pub fn new(setup: &Setup, lattice: &Lattice) -> Self {
        let (cells, domain) = (lattice.cells(), CellBox::from_size(setup.cells));
        let wide = cells.grown(GHOST_LAYERS);
        let mut fields: [HeatField; field::COUNT] =
            std::array::from_fn(|kind| Field::new(wide, [f64::from(kind == field::VOLUME)]));
        for cell in cells.cells() {
            for axis in
                (0..3).filter(|&axis| setup.is_periodic(axis) || cell[axis] + 1 < domain.max[axis])
            {
                fields[field::OPEN + axis][cell] = [lattice.is_linked(cell, axis, 1).into()];
            }
        }
        let blank = || vec![0.0; wide.count()];
        let [carried, conductances, wanted, volumes, heats] =
            [(); 5].map(|()| [blank(), blank(), blank()]);
        Self {
            fields,
            carried,
            conductances,
            wanted,
            volumes,
            heats,
            scales: blank(),
            rooms: blank(),
        }
    }

    #[inline(always)]
    pub fn values(&self, kind: usize) -> &[f64] {
        self.fields[kind].values().as_flattened()
    }

    #[inline(always)]
    pub fn values_mut(&mut self, kind: usize) -> &mut [f64] {
        self.fields[kind].values_mut().as_flattened_mut()
    }

    /// Adds a `volume` of fluid to the cell at a place, or takes up to half of its own. Returns the volume
    /// and the warmth that have come in. Without a `warmth` they are the cell's.
    pub fn pour(&mut self, at: usize, volume: f64, warmth: Option<f64>) -> [f64; 2] {
        let (before, own) = (self.values(field::VOLUME)[at], self.values(field::WARMTH)[at]);
        let (volume, warmth) =
            (volume.max(-0.5 * before), warmth.filter(|_| volume > 0.0).unwrap_or(own));
        self.values_mut(field::VOLUME)[at] = before + volume;
        self.values_mut(field::WARMTH)[at] = own + (warmth - own) * (volume / (before + volume));
        [volume, warmth]
    }

    /// Joins the cell at a place to a `warmth`, implicitly, and returns the heat that it gains.
    #[inline]
    pub fn join(&mut self, at: usize, conductance: f64, warmth: f64) -> f64 {
        let volume = self.values(field::VOLUME)[at];
        let own = &mut self.values_mut(field::WARMTH)[at];
        let change = (warmth - *own) * (conductance / (volume + conductance));
        *own += change;
        change * volume
    }
}

/// One part of a step. The ghost layers must be up to date, and are spoilt.
pub(crate) struct Carrying<'a> {
    pub transport: &'a mut Transport,
    /// Whether the flow is new,
    pub is_first: bool,
    /// and then Smagorinsky's constant, or zero.
    pub smagorinsky: f64,
}

impl Kernel for Carrying<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { transport, is_first, smagorinsky } = self;
        let Transport { fields, carried, conductances, wanted, volumes, heats, scales, rooms } =
            transport;
        let (strides, count) = (fields[0].strides(), fields[0].values().len());
        // Whole planes are swept, and what lies too far out is never used.
        let planes = |below: usize, above: usize| {
            (below * strides[2]..count - above * strides[2]).step_by(L::WIDTH)
        };
        let at = std::convert::identity(
            #[inline(always)]
            |values: &[f64], place: usize| Vector::load(lanes, &values[place..]),
        );
        let [volume, warmth, potential, x, y, z, a, b, c, conductivity] =
            fields.each_mut().map(|field| field.values_mut().as_flattened_mut());
        let (fluxes, open) = ([&*x, &*y, &*z], [&*a, &*b, &*c]);

        if is_first && smagorinsky > 0.0 {
            for i in (strides[2]..count - strides[2] - MAX_WIDTH).step_by(L::WIDTH) {
                let mut gradient = [[at(volume, i); 3]; 3];
                for axis in 0..3 {
                    let (ahead, behind) = (i + strides[axis], i - strides[axis]);
                    for part in 0..3 {
                        let own = at(fluxes[part], i);
                        let rise = (at(fluxes[part], ahead) - own) * at(open[axis], i);
                        gradient[axis][part] =
                            (own - at(fluxes[part], behind)).mul_add(at(open[axis], behind), rise);
                    }
                }
                let mut square = Vector::splat(lanes, 0.0);
                for axis in 0..3 {
                    let (stretch, shear) = (
                        gradient[axis][axis],
                        gradient[axis][(axis + 1) % 3] + gradient[(axis + 1) % 3][axis],
                    );
                    square += (stretch * stretch).mul_add(2.0, shear * shear);
                }
                let (own, factor) =
                    (at(conductivity, i), 0.5 * smagorinsky * smagorinsky / TURBULENT_PRANDTL);
                own.gt(0.0).select(square.sqrt().mul_add(factor, own), 0.0).store(&mut scales[i..]);
            }
            conductivity.copy_from_slice(scales);
        }
        for axis in 0..3 {
            for i in planes(1, 2) {
                let (next, is_open) = (i + strides[axis], at(open[axis], i));
                if is_first {
                    let (here, there) = (at(conductivity, i), at(conductivity, next));
                    (((here + there) * 0.5).min(here.min(there) * 8.0) * is_open)
                        .store(&mut conductances[axis][i..]);
                    ((at(fluxes[axis], i) + at(fluxes[axis], next)) * (is_open * 0.5))
                        .store(&mut carried[axis][i..]);
                }
                let fall = at(potential, i) - at(potential, next);
                fall.mul_add(is_open, at(&carried[axis], i)).store(&mut wanted[axis][i..]);
            }
        }
        for i in planes(2, 2) {
            let [mut leaving, mut trading] = [Vector::splat(lanes, 0.0); 2];
            for axis in 0..3 {
                let behind = i - strides[axis];
                leaving += at(&wanted[axis], i).max(0.0) - at(&wanted[axis], behind).min(0.0);
                trading += at(&conductances[axis], i) + at(&conductances[axis], behind);
            }
            let (most, turnover) = (at(volume, i) * MOST_TURNOVER, leaving + trading);
            (most / turnover.max(most)).store(&mut scales[i..]);
            ((most - turnover).max(0.0) / leaving.max(1e-300)).store(&mut rooms[i..]);
        }
        for axis in 0..3 {
            let stride = strides[axis];
            for i in planes(2, 3) {
                let (flux, next) = (at(&wanted[axis], i), i + stride);
                let is_forward = flux.gt(0.0);
                let (here, there) = (at(warmth, i), at(warmth, next));
                let behind = (here - at(warmth, i - stride)) * at(open[axis], i - stride);
                let beyond = (at(warmth, next + stride) - there) * at(open[axis], next);
                let (rise, upwind) = (there - here, is_forward.select(behind, beyond));
                let [scale, room, held] = [
                    is_forward.select(at(scales, i), at(scales, next)),
                    is_forward.select(at(rooms, i), at(rooms, next)),
                    is_forward.select(at(volume, i), at(volume, next)),
                ];
                // Leonard's (1991) third order, within what leaves every cell between its neighbours.
                let (flux, step, before) = (flux * scale, rise.abs(), upwind.abs());
                let courant = flux.abs() / held;
                let slope = (2.0 - courant).mul_add(step, (1.0 + courant) * before)
                    * ((1.0 - courant) * (1.0 / 6.0));
                let steepening =
                    (rise * upwind).gt(0.0).select(slope.min(step).min(before * room), 0.0);
                let steepening = rise.gt(0.0).select(steepening, -steepening);
                let passing = is_forward.select(here + steepening, there - steepening);
                let conductance = at(&conductances[axis], i) * at(scales, i).min(at(scales, next));
                flux.store(&mut volumes[axis][i..]);
                (flux * passing - conductance * rise).store(&mut heats[axis][i..]);
            }
        }
        for i in planes(3, 3) {
            let [mut gained, mut heat] = [Vector::splat(lanes, 0.0); 2];
            for axis in 0..3 {
                gained += at(&volumes[axis], i - strides[axis]) - at(&volumes[axis], i);
                heat += at(&heats[axis], i - strides[axis]) - at(&heats[axis], i);
            }
            let (after, own) = ((at(volume, i) + gained).max(1e-9), at(warmth, i));
            after.store(&mut volume[i..]);
            (own + (heat - gained * own) / after).store(&mut warmth[i..]);
        }
    }
}
