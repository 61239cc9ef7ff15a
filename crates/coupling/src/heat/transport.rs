//! The fluid's volume and its heat, carried through the sides of the cells by the same fluxes.
//!
//! So heat is conserved and a uniform temperature stays uniform, whatever the fluxes are. A small
//! potential flow is added to them, which holds that volume to the one that the particles leave.

use grid::{CellBox, Field};
use lbm_core::{Lattice, Setup};

use super::HeatField;
use super::carrying::Planes;
use crate::GHOST_LAYERS;

/// The places in [`Transport::fields`]. Those before [`FLUX`](field::FLUX) change in every part of a step.
pub(crate) mod field {
    pub const VOLUME: usize = 0;
    pub const WARMTH: usize = 1;
    pub const POTENTIAL: usize = 2;
    /// The fluid's volume flux along each axis in one part.
    pub const FLUX: usize = 3;
    /// One where fluid can pass to the next cell along each axis, else zero.
    pub const OPEN: usize = 6;
    /// The diffusivity times the fluid fraction, in one part.
    pub const CONDUCTIVITY: usize = 9;
    pub const COUNT: usize = 10;
}

/// The fields of one block and its ghost layers.
pub(crate) struct Transport {
    pub fields: [HeatField; field::COUNT],
    pub(super) planes: Planes,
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
        Self { fields, planes: Planes::new(wide) }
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
