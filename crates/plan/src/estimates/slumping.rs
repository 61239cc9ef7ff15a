//! A suspension that flows as a heavy fluid.

use case::schema::{Case, Fluid, Group, Packing, Placement, norm};

use super::estimator::Estimator;

/// A denser group falls as a heap does.
const DENSEST_SUSPENSION: f64 = 0.3;
/// The fastest flow in a gravity current, over √(g′·h). Its front has a half (Benjamin 1968).
const FROUDE: f64 = 0.7;

/// Whether a group's region spans the vessel and reaches to where its grains go.
pub(crate) fn lies_level(case: &Case, group: &Group) -> bool {
    let domain = case.domain.region();
    let excess = group.density - case.fluid.as_ref().map_or(0.0, |fluid| fluid.density);
    (0..3).all(|axis| {
        let low = group.region.min[axis] <= domain.min[axis];
        let high = group.region.max[axis] >= domain.max[axis];
        match case.domain.gravity[axis] * excess {
            pull if pull == 0.0 || case.periodic()[axis] => low && high,
            pull if pull < 0.0 => low,
            _ => high,
        }
    })
}

/// The speed at which the heavy half and the light half of a fluid pass each other between two
/// plates, if they differ by `weight` per volume.
pub(crate) fn creeping_exchange(fluid: &Fluid, weight: f64, width: f64) -> f64 {
    weight.abs() * width * width / (64.0 * fluid.viscosity)
}

impl Estimator<'_> {
    /// The speed of the current that a suspension beside or above clear fluid makes.
    pub fn slumping_speed(&self, fluid: &Fluid) -> f64 {
        let gravity = self.case.domain.gravity;
        let slumps = |group: &&Group| {
            matches!(group.placement, Placement::Fraction(_) | Placement::Count)
                && group.packing == Packing::Random
                && group.fraction_of_region() <= DENSEST_SUSPENSION
                && !lies_level(self.case, group)
        };
        let speed = |group: &Group| {
            let excess = group.fraction_of_region() * self.excess_density(group).abs();
            let size = group.region.size();
            let drop: f64 = (0..3).map(|axis| gravity[axis].abs() * size[axis]).sum();
            let width = 2.0 * size.into_iter().fold(f64::INFINITY, f64::min);
            let inertial = FROUDE * (excess / (fluid.density + excess) * drop).sqrt();
            inertial.min(creeping_exchange(fluid, excess * norm(gravity), width))
        };
        self.moving().filter(slumps).map(speed).fold(0.0, f64::max)
    }
}
