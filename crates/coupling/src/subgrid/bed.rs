//! The flow at a bed's surface, within cells that are wider than its grains.
//!
//! The stencil smears a level surface into a logistic curve of the solid fraction, so the fraction
//! that a grain reads tells its height. It is then given the fraction and the speed that a stencil
//! of one diameter would have read at that height, in a logarithmic flow over the bed.

use glam::DVec3;
use lanes::{Lanes, Triple, Vector};

/// The solid fraction of a bed.
const PACKED: f64 = 0.6;
/// The width of that curve in cells: the one with the slope of a step that is deposited and read.
const WIDTH: f64 = 0.47;
/// z₀ = k_s/30 in diameters, with Engelund and Hansen's k_s = 2.5 d.
const ROUGHNESS_HEIGHT: f64 = 2.5 / 30.0;

/// A bed on a floor.
#[derive(Clone, Copy, Debug)]
pub struct BedSurface {
    /// The unit vector away from the floor.
    pub up: DVec3,
    /// The floor's velocity.
    pub velocity: DVec3,
    /// The cell size over the bed's median diameter.
    pub cell_ratio: f64,
}

/// The logarithmic flow as a stencil of `cell` diameters reads it, if the share `below` of that
/// stencil lies in the bed.
#[inline(always)]
fn smeared_flow<L: Lanes>(below: Vector<L>, cell: f64) -> Vector<L> {
    let above = 1.0 - below;
    let mean_height = below.ln() * (-WIDTH * cell) / above;
    above * mean_height.mul_add(1.0 / ROUGHNESS_HEIGHT, 1.0).ln()
}

#[inline(always)]
fn ramp<L: Lanes>(value: Vector<L>, [from, to]: [f64; 2]) -> Vector<L> {
    ((value - from) * (1.0 / (to - from))).max(0.0).min(1.0)
}

impl BedSurface {
    /// The velocity at a grain's own height, and the change of the solid fraction to there.
    /// `steepness` is the fall of the solid fraction over one cell upward.
    #[inline(always)]
    pub(crate) fn shelter<L: Lanes>(
        &self,
        lanes: L,
        velocity: Triple<L>,
        solid: Vector<L>,
        steepness: Vector<L>,
    ) -> (Triple<L>, Vector<L>) {
        let below = (solid * (1.0 / PACKED)).max(1e-4).min(0.99);
        // A suspension is far less steep than a surface, and so is the scatter within a bed.
        let of_surface = below * (1.0 - below) * (PACKED / WIDTH);
        let confidence =
            ramp(steepness / of_surface, [0.25, 0.5]) * ramp(steepness / below, [0.01, 0.03]);
        if !confidence.gt(0.0).any() {
            return (velocity, solid.constant(0.0));
        }
        let height = (1.0 / below - 1.0).ln() * self.cell_ratio;
        let fine = 1.0 / (1.0 + height.max(-15.0).min(500.0).exp());
        let gain = smeared_flow(fine, 1.0) / smeared_flow(below, self.cell_ratio) - 1.0;
        let (up, relative) = (
            Triple::splat(lanes, self.up.into()),
            velocity - Triple::splat(lanes, self.velocity.into()),
        );
        let along = up.mul_add(-relative.dot(up), relative);
        let is_surface = confidence.gt(0.0);
        let felt = along.mul_add(confidence * gain, velocity).chosen(is_surface, velocity);
        (felt, is_surface.select(confidence * PACKED * (fine - below), 0.0))
    }
}
