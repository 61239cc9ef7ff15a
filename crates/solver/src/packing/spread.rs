//! Where a group is scattered. A bed that settles without friction runs level, so one that nothing
//! holds back starts over the whole floor, and is spared the way there.

use case_file::{Case, Group, Packing, Region};
use glam::DVec3;

use super::settle::beds;

/// The group's region, stretched together with all settled ones until they cover the floor.
pub(super) fn region(case: &Case, group: &Group) -> Region {
    let gravity = DVec3::from(case.domain.gravity);
    let is_held = |other: &Group| {
        other.packing != Packing::Settled
            && other.count > 0
            && (other.fixed || !super::is_scattered(other))
    };
    let is_free = case.solids.is_empty()
        && !beds(case).any(Group::is_shaped)
        && !case.particles.iter().any(is_held)
        && !case.has_outflow();
    let up = gravity.abs().max_position();
    if group.packing != Packing::Settled
        || !is_free
        || gravity.abs().element_sum() > gravity[up].abs()
    {
        return group.region;
    }
    let corners = beds(case).map(|bed| [bed.region.min, bed.region.max].map(DVec3::from));
    let [min, max] = corners.fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |[a, b], [min, max]| {
        [a.min(min), b.max(max)]
    });
    let mut stretch = DVec3::from(case.domain.size) / (max - min);
    stretch[up] = 1.0;
    // A layer thinner than a few grains could not be packed.
    let thinnest = beds(case)
        .map(|bed| bed.region.size()[up] / (4.0 * bed.largest_diameter))
        .fold(f64::INFINITY, f64::min);
    stretch[up] = 1.0 / stretch.element_product().min(thinnest.max(1.0));
    if stretch.abs_diff_eq(DVec3::ONE, 1e-9) {
        return group.region;
    }
    let (mut from, mut to) = (min, DVec3::ZERO);
    from[up] = if gravity[up] < 0.0 { min[up] } else { max[up] };
    to[up] = from[up];
    let [min, max] = [group.region.min, group.region.max]
        .map(|corner| to + (DVec3::from(corner) - from) * stretch);
    Region { min: min.into(), max: max.min(case.domain.size.into()).into() }
}
