//! The flow at a bed's surface, within cells that are wider than its grains.
//!
//! The stencil smears a level surface into a logistic curve of the solid fraction, so the fraction
//! that a grain reads tells its height. It is then given the fraction and the speed at that height,
//! in a logarithmic flow over the bed, and the gusts of the eddies between its size and a cell's.

use dem_core::{Column, Grains, Property, Sent};
use glam::DVec3;
use lanes::{Lanes, Triple, Vector};

use super::noise::draw;
use crate::batch::Batch;
use crate::{Coupling, memory};

/// A gust of unit variance, and how many random numbers the particle has drawn.
pub(super) const GUST: Property = Property::new("gust", "1", 4, Sent::OnMigration);

/// The solid fraction of a bed.
const PACKED: f64 = 0.6;
/// The width of that curve in cells: the one with the slope of a step that is deposited and read.
const WIDTH: f64 = 0.47;
/// The same in diameters, for the share of a grain's face that stands above a level.
const FACE_WIDTH: f64 = 0.2;
/// z₀ = k_s/30 in diameters, with Engelund and Hansen's k_s = 2.5 d.
const ROUGHNESS_HEIGHT: f64 = 2.5 / 30.0;
const KARMAN: f64 = 0.41;
/// The r.m.s. gust along the flow, across it and upward, in u* (Nezu and Nakagawa 1993).
const GUSTS: [f64; 3] = [2.3, 1.63, 1.27];
/// At a wall, the first is this share of the speed.
const STRONGEST_GUST: f64 = 0.4;

/// A bed on a floor.
#[derive(Clone, Copy, Debug)]
pub struct BedSurface {
    up: DVec3,
    floor_velocity: DVec3,
    cell_ratio: f64,
    /// In diameters. It is the stencil's own if the cells are as narrow as the grains.
    face_width: f64,
    /// The share of the gusts that is finer than the cells, and their size in metres.
    unresolved: f64,
    gust_size: f64,
    seed: u64,
}

/// The share of a logistic window that lies below `widths` of its widths under its middle.
#[inline(always)]
fn share_below<L: Lanes>(widths: Vector<L>) -> Vector<L> {
    1.0 / (1.0 + widths.max(-15.0).min(500.0).exp())
}

/// κ·u/u* over a window of `width` diameters, of which the share `below` lies in the bed.
#[inline(always)]
fn mean_flow<L: Lanes>(below: Vector<L>, width: f64) -> Vector<L> {
    let above = 1.0 - below;
    above * (below.ln() * (-width / ROUGHNESS_HEIGHT) / above + 1.0).ln()
}

#[inline(always)]
fn ramp<L: Lanes>(value: Vector<L>, [from, to]: [f64; 2]) -> Vector<L> {
    ((value - from) * (1.0 / (to - from))).max(0.0).min(1.0)
}

impl BedSurface {
    /// `up` is the unit vector away from the floor, and `diameter` the bed's median.
    pub fn new(up: DVec3, floor_velocity: DVec3, diameter: f64, cell_size: f64, seed: u64) -> Self {
        let cell_ratio = (cell_size / diameter).max(1.0);
        let face_width = FACE_WIDTH + (WIDTH - FACE_WIDTH) / (cell_ratio * cell_ratio);
        // By Kolmogorov's spectrum.
        let unresolved = (1.0 - libm::pow(cell_ratio, -2.0 / 3.0)).sqrt();
        let gust_size = (diameter * cell_size).sqrt();
        Self { up, floor_velocity, cell_ratio, face_width, unresolved, gust_size, seed }
    }

    pub(crate) fn up(&self) -> DVec3 {
        self.up
    }

    /// The velocity at a grain's own height, and the change of the solid fraction to there.
    /// `steepness` is the fall of the solid fraction over one cell upward.
    #[inline(always)]
    pub(crate) fn shelter<L: Lanes>(
        &self,
        coupling: &Coupling,
        (batch, grains, column): (&Batch<'_, L>, &mut Grains, Column),
        velocity: Triple<L>,
        [solid, steepness]: [Vector<L>; 2],
    ) -> (Triple<L>, Vector<L>) {
        let below = (solid * (1.0 / PACKED)).max(1e-4).min(0.99);
        // A suspension is far less steep than a surface, and so is the scatter within a bed.
        let of_surface = below * (1.0 - below) * (PACKED / WIDTH);
        let confidence =
            ramp(steepness / of_surface, [0.25, 0.5]) * ramp(steepness / below, [0.01, 0.03]);
        let is_surface = confidence.gt(0.0);
        if !is_surface.any() {
            return (velocity, solid.constant(0.0));
        }
        let height = (1.0 / below - 1.0).ln() * (WIDTH * self.cell_ratio);
        let at_grain = mean_flow(share_below(height * (1.0 / self.face_width)), self.face_width);
        let up = Triple::splat(batch.lanes, self.up.into());
        let relative = velocity - Triple::splat(batch.lanes, self.floor_velocity.into());
        let along = up.mul_add(-relative.dot(up), relative);
        let friction = along * (KARMAN / mean_flow(below, WIDTH * self.cell_ratio));
        let friction_speed = friction.length();

        let [x, y, z, count] = memory::load::<L, 4>(batch, grains, column);
        let noise = draw(self.seed, batch, grains, count);
        let kept = 1.0 / friction_speed.mul_add(coupling.subcycle / self.gust_size, 1.0);
        let before = Triple([x, y, z]);
        let Triple([x, y, z]) =
            before.mul_add(kept, noise * (1.0 - kept * kept).sqrt()).chosen(is_surface, before);
        memory::store(&[x, y, z, is_surface.select(count + 1.0, count)], batch, grains, column);

        let speed = at_grain * (1.0 / KARMAN);
        let strength = (speed * (STRONGEST_GUST / GUSTS[0])).min(1.0) * self.unresolved;
        let sideways =
            up.cross(friction).mul_add(y * GUSTS[1], up * (z * friction_speed * GUSTS[2]));
        let own = friction.mul_add((x * strength).mul_add(GUSTS[0], speed), sideways * strength);
        let felt = (own - along).mul_add(confidence, velocity).chosen(is_surface, velocity);
        let denser = confidence * PACKED * (share_below(height * (1.0 / WIDTH)) - below);
        (felt, is_surface.select(denser, 0.0))
    }
}
