//! The closures for the flow that is too fine for the cells.

use std::sync::Arc;

use case_file::{Case, FaceKind};
use coupling::{BedSurface, Dispersion, History, NearestWall, Subgrid};
use geometry::Solid;
use glam::DVec3;

pub(super) fn subgrid(case: &Case, solids: &[Solid]) -> Subgrid {
    let (Some(fluid), Some(cell), false) =
        (&case.fluid, case.domain.cell_size, case.particles.is_empty())
    else {
        return Subgrid::default();
    };
    let (model, diffusivity) = (&case.model, fluid.kinematic_viscosity());
    let has_wake = model.history == case_file::History::MeiAdrian;
    let is_closed = |kind: &FaceKind| matches!(kind, FaceKind::Wall { .. } | FaceKind::Slip);
    Subgrid {
        history: (1..=super::sizes::sizes(case).map_or(1, |sizes| sizes.widest_stretch))
            .filter(|_| model.history != case_file::History::None)
            .map(|stretch| {
                History::new(
                    case.time.subcycle(),
                    cell * coupling::stencil_width(stretch),
                    diffusivity,
                    has_wake,
                )
            })
            .collect(),
        dispersion: (model.dispersion).then(|| Dispersion {
            seed: fluid.seed,
            nearest_wall: nearest_wall(case, solids, is_closed),
        }),
        bed: bed_surface(case, cell).filter(|_| model.bed_surface),
    }
}

fn bed_surface(case: &Case, cell: f64) -> Option<BedSurface> {
    let (sand, down) = (case.bed_group()?, DVec3::from(case.domain.gravity));
    let axis = down.abs().max_position();
    let velocity = match case.boundary[2 * axis + usize::from(down[axis] > 0.0)].kind {
        FaceKind::Wall { velocity, .. } => velocity.into(),
        _ => DVec3::ZERO,
    };
    let diameter = sand.parcel * sand.diameter.median_by_mass();
    Some(BedSurface::new(
        DVec3::AXES[axis] * -down[axis].signum(),
        velocity,
        diameter,
        cell,
        !case.fluid.as_ref()?.seed,
    ))
}

/// Among the solids that stay in place, and the faces that count.
pub(super) fn nearest_wall(
    case: &Case,
    solids: &[Solid],
    counts: fn(&FaceKind) -> bool,
) -> NearestWall {
    let plane = |face: usize| match DVec3::AXES[face / 2] {
        axis if face.is_multiple_of(2) => (0.0, axis),
        axis => (case.domain.size[face / 2], -axis),
    };
    let planes: Vec<_> =
        (0..6).filter(|&face| counts(&case.boundary[face].kind)).map(plane).collect();
    let walls = solids.iter().zip(&case.solids).filter(|(_, spec)| spec.is_lasting_wall());
    let solids: Vec<Solid> = walls.map(|(solid, _)| solid.clone()).collect();
    Arc::new(move |point| {
        let faces = planes.iter().map(|&(offset, normal)| (offset + normal.dot(point), normal));
        let solids = solids.iter().map(|solid| solid.signed_distance(point));
        faces.chain(solids.map(|at| (at.distance, at.normal))).min_by(|a, b| a.0.total_cmp(&b.0))
    })
}
