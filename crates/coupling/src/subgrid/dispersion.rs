//! The eddies that the lattice cannot hold, as a random velocity that each particle feels.
//!
//! It is σ·ξ, where ξ follows a Langevin equation of unit variance with the drift ∇σ (Wilson,
//! Thurtell and Kidd 1981). That drift keeps well-mixed tracers mixed, however σ varies.

use std::array::from_fn;
use std::sync::Arc;

use dem_core::{Grains, Property, Sent};
use glam::DVec3;
use lanes::{Lanes, MAX_WIDTH, Triple, Vector};

use super::noise::draw;
use crate::batch::Batch;
use crate::stencil::{Stencil, bit_of};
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

/// The strain rate at a particle and its gradient over one cell, linear between the cells with fluid.
fn strain_rate(workspace: &Workspace, stencil: &Stencil) -> (f64, DVec3) {
    let strides = workspace.open.strides().map(|stride| stride as isize);
    let (middle, offsets) = (stencil.middle(&workspace.open), stencil.offsets());
    let open = workspace.open.values()[middle];
    let signs = offsets.map(|offset| if offset < 0.0 { -1 } else { 1 });
    let (mut weights, mut sum) = (0.0, 0.0);
    let (mut slopes, mut slope_of_sum) = (DVec3::ZERO, DVec3::ZERO);
    for corner in 0..8 {
        let is_far = [1, 2, 4].map(|bit| corner & bit != 0);
        let shift: [i32; 3] = from_fn(|a| if is_far[a] { signs[a] } else { 0 });
        if open & bit_of(shift) == 0 {
            continue;
        }
        let [x, y, z] =
            from_fn(|a| if is_far[a] { offsets[a].abs() } else { 1.0 - offsets[a].abs() });
        let rising =
            DVec3::from(from_fn(|a| f64::from(if is_far[a] { signs[a] } else { -signs[a] })));
        let cell = middle.wrapping_add_signed((0..3).map(|a| shift[a] as isize * strides[a]).sum());
        let (value, slope) =
            (workspace.gradients.values()[cell][1][3], rising * DVec3::new(y * z, x * z, x * y));
        (weights, sum) = (weights + x * y * z, sum + x * y * z * value);
        (slopes, slope_of_sum) = (slopes + slope, slope_of_sum + slope * value);
    }
    let scale = 1.0 / weights.max(1e-3);
    (sum * scale, (slope_of_sum - slopes * (sum * scale)) * scale)
}

impl Dispersion {
    /// Advances one particle's eddy, and returns what it adds to the `flow` that the particle reads.
    fn stir_one(
        &self,
        workspace: &Workspace,
        stencil: &Stencil,
        grains: &mut Grains,
        index: usize,
        (flow, isolation): (DVec3, f64),
    ) -> DVec3 {
        let (cell, span) = (workspace.coupling.units.length, workspace.coupling.subcycle);
        let (motion, id) = (grains.motion()[index], grains.traits()[index].id);
        let (strain, slope) = strain_rate(workspace, stencil);
        let strength = STRENGTH * cell * strain;
        let column = grains.column(&[EDDY]);
        let state = &mut grains.values_mut(column)[index];
        let (mut eddy, count) = (DVec3::from_slice(state), state[3]);

        // A particle that slips leaves its eddy sooner (Csanady 1963).
        let slip =
            eddy.mul_add(DVec3::splat(strength * isolation), flow - motion.velocity()) / cell;
        let decay = span * (RATE * RATE * strain * strain + slip.length_squared()).sqrt();
        let kept = if count == 0.0 { 0.0 } else { 1.0 / (1.0 + decay * (1.0 + 0.5 * decay)) };
        eddy = eddy * kept
            + slope * (STRENGTH * span * 0.5 * (1.0 + kept))
            + draw(self.seed, id, count) * (1.0 - kept * kept).sqrt();

        let mut blocked = DVec3::ZERO;
        let bias = DVec3::from(stencil.bias.map(f64::from)) * cell;
        let wall = (bias != DVec3::ZERO).then(|| (self.nearest_wall)(motion.position())).flatten();
        if let Some((distance, normal)) = wall.filter(|&(distance, _)| distance < 1.5 * cell) {
            let toward = eddy.dot(normal).min(0.0);
            if distance - 1.01 * motion.radius() + strength * toward * span < 0.0 {
                eddy -= 2.0 * toward * normal;
            }
            // The stencil reads farther out, and so a flow through the wall that would gather tracers.
            let farther = bias.dot(normal).max(0.0);
            blocked =
                normal * (flow.dot(normal) * farther / (farther + distance.max(motion.radius())));
        }
        state.copy_from_slice(&eddy.extend(count + 1.0).to_array());
        eddy * (strength * isolation) - blocked
    }

    /// What the eddies add to the `flow` that a batch reads. They fade in a crowd.
    #[inline(always)]
    pub(crate) fn stir<L: Lanes>(
        &self,
        workspace: &Workspace,
        batch: &Batch<'_, L>,
        grains: &mut Grains,
        (flow, isolation): (Triple<L>, Vector<L>),
    ) -> Triple<L> {
        let (mut added, first) = ([DVec3::ZERO; MAX_WIDTH], batch.index(0));
        batch.write((flow, isolation), |index, flow, isolation| {
            added[index - first] = self.stir_one(
                workspace,
                batch.stencil(index - first),
                grains,
                index,
                (flow, isolation),
            );
        });
        batch.read(|index| (added[index - first], 0.0)).0
    }
}
