//! The eddies that the lattice cannot hold, as a random velocity that each particle feels.
//!
//! It is σ·ξ, where ξ follows a Langevin equation of unit variance with the drift ∇σ (Wilson,
//! Thurtell and Kidd 1981). That drift keeps well-mixed tracers mixed, however σ varies.

use std::sync::Arc;

use dem_core::{Column, Grains, Motion, Property, Sent};
use glam::{DVec3, Vec3};
use lanes::{Lanes, MAX_WIDTH, Triple, Vector};

use super::noise::draw;
use crate::batch::Batch;
use crate::derivatives::vector_of;
use crate::memory;
use crate::stencil::{ALL_OPEN, Stencil, bit_of};
use crate::workspace::Workspace;

/// ξ, and how many random numbers the particle has drawn.
pub(super) const EDDY: Property = Property::new("eddy", "1", 4, Sent::OnMigration);

/// σ/(Δx·|S|) and 1/(T·|S|). Kolmogorov's spectrum beyond the cells gives the first, and the second
/// is then the Lagrangian time 2σ²/(C₀·ε) at C₀ = 2.1, with Lilly's dissipation (0.17·Δx)²·|S|³.
const STRENGTH: f64 = 0.23;
const RATE: f64 = 1.0 / 1.7;

/// The distance from a point to the nearest wall that is closed to the fluid, and its normal.
pub type NearestWall = Arc<dyn Fn(DVec3) -> Option<(f64, DVec3)> + Send + Sync>;

/// The dispersion of a run.
#[derive(Clone)]
pub struct Dispersion {
    /// Seed of the eddies.
    pub seed: u64,
    /// Walls turn eddies back.
    pub nearest_wall: NearestWall,
}

/// The strain rate in the eight cells around a particle, which lies at `offsets` from the first.
/// It is negative in those without fluid.
#[inline(always)]
fn corners(workspace: &Workspace, stencil: &Stencil, offsets: [f64; 3]) -> [f64; 8] {
    let (middle, strides) = (stencil.middle(&workspace.open), workspace.open.strides());
    let (open, gradients) = (workspace.open.values()[middle], workspace.gradients.values());
    let (mut cells, mut bits) = ([middle; 8], [bit_of([0; 3]).ilog2(); 8]);
    for (axis, shift) in [1, 3, 9].into_iter().enumerate() {
        let sign = if offsets[axis] < 0.0 { -1 } else { 1 };
        for near in 0..1 << axis {
            let far = near + (1 << axis);
            cells[far] = cells[near].wrapping_add_signed(sign as isize * strides[axis] as isize);
            bits[far] = bits[near].wrapping_add_signed(sign * shift);
        }
    }
    let mut strains = [-1.0; 8];
    for corner in 0..8 {
        if open == ALL_OPEN || open >> bits[corner] & 1 == 1 {
            strains[corner] = gradients[cells[corner]][1][3];
        }
    }
    strains
}

/// The strain rate at each particle and its gradient over one cell, linear between the cells with fluid.
#[inline(always)]
fn strain_rate<L: Lanes>(workspace: &Workspace, batch: &Batch<'_, L>) -> (Vector<L>, Triple<L>) {
    let (mut places, mut strains) = ([[0.0; MAX_WIDTH]; 3], [[0.0; MAX_WIDTH]; 8]);
    for lane in 0..L::WIDTH {
        let offsets = batch.stencil(lane).offsets();
        let corners = corners(workspace, batch.stencil(lane), offsets);
        (0..3).for_each(|axis| places[axis][lane] = offsets[axis]);
        (0..8).for_each(|corner| strains[corner][lane] = corners[corner]);
    }
    let zero = Vector::splat(batch.lanes, 0.0);
    // The weight of the nearer and of the farther cell along each axis, and how it rises.
    let [mut shares, mut rises] = [[[zero; 2]; 3]; 2];
    for axis in 0..3 {
        let offset = Vector::load(batch.lanes, &places[axis]);
        let sign = offset.lt(0.0).select(-1.0, 1.0);
        (shares[axis], rises[axis]) = ([1.0 - offset.abs(), offset.abs()], [-sign, sign]);
    }
    let ([mut weights, mut sum], [mut slopes, mut slope_of_sum]) =
        ([zero; 2], [Triple([zero; 3]); 2]);
    for corner in 0..8 {
        let [a, b, c] = [corner & 1, corner >> 1 & 1, corner >> 2];
        let (x, y, z) = (shares[0][a], shares[1][b], shares[2][c]);
        let strain = Vector::load(batch.lanes, &strains[corner]);
        let is_open = !strain.lt(0.0);
        let weight = is_open.select(x * y * z, 0.0);
        let slope = Triple([rises[0][a] * (y * z), rises[1][b] * (x * z), rises[2][c] * (x * y)])
            .masked(is_open);
        (weights, sum) = (weights + weight, sum + weight * strain);
        (slopes, slope_of_sum) = (slopes + slope, slope_of_sum + slope * strain);
    }
    let scale = 1.0 / weights.max(1e-3);
    (sum * scale, (slope_of_sum - slopes * (sum * scale)) * scale)
}

impl Dispersion {
    /// Advances the eddies of a batch that moves at `velocity`, and returns what they add to the
    /// `flow` that it reads. They fade in a crowd.
    #[inline(always)]
    pub(crate) fn stir<L: Lanes>(
        &self,
        workspace: &Workspace,
        (batch, grains, column): (&Batch<'_, L>, &mut Grains, Column),
        velocity: Triple<L>,
        (flow, isolation): (Triple<L>, Vector<L>),
    ) -> Triple<L> {
        let (cell, span) = (workspace.coupling.units.length, workspace.coupling.subcycle);
        let (strain, slope) = strain_rate(workspace, batch);
        let strength = STRENGTH * cell * strain;
        let [x, y, z, count] = memory::load::<L, 4>(batch, grains, column);
        let before = Triple([x, y, z]);

        // A particle that slips leaves its eddy sooner (Csanady 1963).
        let Triple([x, y, z]) = before.mul_add(strength * isolation, flow - velocity);
        let (x, y, z) = (x / cell, y / cell, z / cell);
        let decay = span * (RATE * RATE * strain * strain + (x * x + y * y + z * z)).sqrt();
        let kept = count.gt(0.0).select(1.0 / (1.0 + decay * (1.0 + 0.5 * decay)), 0.0);
        let mut eddy = before * kept
            + slope * (STRENGTH * span * 0.5 * (1.0 + kept))
            + draw(self.seed, batch, grains, count) * (1.0 - kept * kept).sqrt();

        let mut blocked = Triple::splat(batch.lanes, [0.0; 3]);
        if (0..L::WIDTH).any(|lane| batch.stencil(lane).bias != [0.0; 3]) {
            let (eddies, flows) = (eddy.to_rows(strength), flow.to_rows(strength));
            let mut turned = [[[0.0; 4]; 2]; MAX_WIDTH];
            for lane in 0..L::WIDTH {
                let (eddy, flow) = (eddies[lane].to_quad(), flows[lane].to_quad());
                let particle = (&grains.motion()[batch.index(lane)], batch.stencil(lane));
                let [eddy, blocked] = self.turn_back(
                    workspace,
                    particle,
                    (vector_of(&eddy), eddy[3]),
                    vector_of(&flow),
                );
                turned[lane] = [eddy.extend(0.0).into(), blocked.extend(0.0).into()];
            }
            eddy = Triple::gather(batch.lanes, |lane| &turned[lane][0]).0;
            blocked = Triple::gather(batch.lanes, |lane| &turned[lane][1]).0;
        }
        let Triple([x, y, z]) = eddy;
        memory::store(&[x, y, z, count + 1.0], batch, grains, column);
        eddy * (strength * isolation) - blocked
    }

    /// What a wall leaves of one particle's eddy, and what it blocks of the `flow`.
    fn turn_back(
        &self,
        workspace: &Workspace,
        (motion, stencil): (&Motion, &Stencil),
        (mut eddy, strength): (DVec3, f64),
        flow: DVec3,
    ) -> [DVec3; 2] {
        let (cell, span) = (workspace.coupling.units.length, workspace.coupling.subcycle);
        let bias = Vec3::from(stencil.bias).as_dvec3() * cell;
        let wall = (bias != DVec3::ZERO).then(|| (self.nearest_wall)(motion.position())).flatten();
        let Some((distance, normal)) = wall.filter(|&(distance, _)| distance < 1.5 * cell) else {
            return [eddy, DVec3::ZERO];
        };
        let toward = eddy.dot(normal).min(0.0);
        if distance - 1.01 * motion.radius() + strength * toward * span < 0.0 {
            eddy -= 2.0 * toward * normal;
        }
        // The stencil reads farther out, and so a flow through the wall that would gather tracers.
        let farther = bias.dot(normal).max(0.0);
        [eddy, normal * (flow.dot(normal) * farther / (farther + distance.max(motion.radius())))]
    }
}
