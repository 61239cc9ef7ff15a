//! Shapes, and grains that are far wider than the others or than a cell.

use std::sync::Arc;

use case_file::{Case, Group, Placement};
use clump::Resistance;
use coupling::{GHOST_LAYERS, Sizes, Sizing, Treatment};
use dem_core::{Bulk, Conduction};
use lbm_core::Grip;

/// The gap, in cells, down to which the lattice holds the film between two resolved surfaces.
const RESOLVED_GAP: f64 = 1.0;
/// The ghost layers serve the size below which this share of the particles lie,
const COMMON: f64 = 0.8;
/// and whatever is at most so many times as wide.
const LIKE: f64 = 2.5;

pub(super) fn bulk(case: &Case) -> Bulk {
    let clumps =
        case.particles.iter().filter(|_| case.has_clumps()).map(|group| group.clump.clone());
    let resolved =
        case.particles.iter().filter(|group| group.largest_diameter >= group.resolved_from);
    let radii = resolved.map(|group| {
        // A clump's fine tips keep their whole films, or all grains as coarse as those would lose theirs.
        let [finest, thickest] = group.thicknesses();
        0.499 * group.smallest_diameter.max(group.resolved_from) * finest.max(0.75 * thickest)
    });
    let gap = if case.fluid.is_some() { Conduction::GAP } else { f64::MIN_POSITIVE };
    Bulk {
        clumps: clumps.collect(),
        large_beyond: large_beyond(case),
        resolved: radii
            .reduce(f64::min)
            .zip(case.domain.cell_size)
            .map(|(radius, cell)| [radius, RESOLVED_GAP * cell]),
        conduction_gap: if case.has_heat() { gap } else { 0.0 },
    }
}

/// The greatest extent of any particle.
pub(super) fn greatest_extent(case: &Case) -> f64 {
    case.particles.iter().map(|group| group.largest_diameter * group.extent()).fold(0.0, f64::max)
}

/// The extent beyond which particles are too few and too large to size the ghost layers by. A feed
/// must see all that is near it, so what is fed never is.
fn large_beyond(case: &Case) -> Option<f64> {
    let is_fed = |group: &&Group| matches!(group.placement, Placement::Feed(_));
    let ends = |group: &Group| {
        [group.smallest_diameter, group.largest_diameter].map(|diameter| diameter * group.extent())
    };
    let mut usual: Vec<_> = case
        .particles
        .iter()
        .map(|group| (group.quantile(COMMON) * group.extent(), group.count))
        .collect();
    usual.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = COMMON * case.particle_count() as f64;
    let (common, _) = usual.into_iter().find(|&(_, count)| {
        left -= count as f64;
        left <= 0.0
    })?;
    let like = case
        .particles
        .iter()
        .map(ends)
        .filter(|ends| ends[0] <= LIKE * common)
        .map(|ends| ends[1].min(LIKE * common));
    let fed = case.particles.iter().filter(is_fed).map(|group| ends(group)[1]);
    let most = like.chain(fed).fold(0.0, f64::max) * (1.0 + 1e-9);
    let cell = case.fluid.as_ref().and(case.domain.cell_size).unwrap_or(0.0);
    (greatest_extent(case) > (2.0 * most).max(cell * (1.0 + 1e-6))).then_some(most)
}

/// `None` unless some particles are wider than a cell.
pub(crate) fn sizes(case: &Case) -> Option<Sizes> {
    let cell = case.fluid.as_ref().and(case.domain.cell_size)?;
    let sizing = |group: &Group| Sizing {
        narrow: cell * group.narrow_cells(),
        resolved: group.resolved_from,
    };
    let unresolved =
        || case.particles.iter().filter(|group| group.smallest_diameter < group.resolved_from);
    let stretch = |group: &Group| match (Sizing { resolved: f64::INFINITY, ..sizing(group) })
        .treatment(group.largest_diameter.min(group.resolved_from))
    {
        Treatment::Wide(stretch) => stretch,
        _ => 1,
    };
    let sizes = Sizes {
        groups: case.particles.iter().map(sizing).collect(),
        widest_stretch: unresolved().map(stretch).max().unwrap_or(1),
        has_resolved: case.has_resolved(),
        has_unresolved: unresolved().next().is_some(),
        has_obstacles: case.has_resolved() || !case.solids.is_empty(),
    };
    (sizes.widest_stretch > 1 || sizes.has_resolved).then_some(sizes)
}

/// How many cells from its block a grain may touch others, with a cell for straying.
pub(crate) fn visiting_reach(case: &Case) -> i32 {
    let Some((sizes, cell)) = sizes(case).zip(case.domain.cell_size) else { return 0 };
    let resolved = 0.5 * greatest_extent(case) / cell + Grip::REACH + f64::from(GHOST_LAYERS);
    (1.5 * f64::from(sizes.widest_stretch)).max(f64::from(sizes.has_resolved) * resolved).ceil()
        as i32
        + 1
}

/// The resistance of each group of clumps that the lattice may not resolve; empty if there is none.
pub(super) fn resistances(case: &Case) -> Vec<Option<Arc<Resistance>>> {
    let is_needed = case.fluid.is_some()
        && case.has_clumps()
        && case.particles.iter().any(|group| group.smallest_diameter < group.resolved_from);
    let of_group =
        |group: &Group| group.clump.as_deref().map(|clump| Arc::new(Resistance::of(clump)));
    case.particles.iter().filter(|_| is_needed).map(of_group).collect()
}
