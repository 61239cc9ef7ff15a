//! Between the case as it is stated and the case as it is run, in which positions count from the
//! lower corner, and a slope is a tilted gravity and a body force.

use crate::schema::{BodyForce, Case, Domain, FaceKind, Placement, norm};

/// What [`enter`] has replaced.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Stated {
    level: Option<([f64; 3], Option<BodyForce>)>,
    /// In the order of [`positions`]; empty if the origin is zero.
    positions: Vec<[f64; 3]>,
}

/// Every position that a case states.
fn positions(case: &mut Case) -> Vec<&mut [f64; 3]> {
    let mut all = Vec::new();
    for face in &mut case.boundary {
        if let FaceKind::Inflow(inflow) = &mut face.kind {
            let jets = inflow.jets.iter_mut().flat_map(|jet| &mut jet.patch);
            all.extend(jets.chain(&mut inflow.patch).flat_map(|patch| patch.positions()));
        }
    }
    for group in &mut case.particles {
        all.extend(group.zone.shape.positions());
        all.extend([&mut group.region.min, &mut group.region.max]);
        if let Placement::Positions(centres) = &mut group.placement {
            all.extend(centres);
        }
    }
    for solid in &mut case.solids {
        all.extend(solid.shape.positions().into_iter().chain(&mut solid.pivot));
    }
    all.extend(case.sinks.iter_mut().flat_map(|sink| sink.shape.positions()));
    all.extend(case.probes.iter_mut().map(|probe| &mut probe.position));
    all.extend(
        case.profiles
            .iter_mut()
            .flat_map(|profile| [&mut profile.region.min, &mut profile.region.max]),
    );
    all
}

/// A stated position, from the lower corner. The difference of two decimals is rounded to the
/// decimal that was meant, so that what lay on a face or a cell's border still does.
fn from_corner(domain: &Domain, position: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|axis| {
        let (origin, size, stated) = (domain.origin[axis], domain.size[axis], position[axis]);
        if origin == 0.0 {
            return stated;
        }
        let (exact, error) = (stated - origin, 4.0 * f64::EPSILON * origin.abs().max(stated.abs()));
        let decimal = |digits: usize| format!("{exact:.digits$e}").parse().unwrap_or(exact);
        let mut meant = [0.0, size].into_iter().chain([5, 11].into_iter().map(decimal));
        meant.find(|meant| (meant - exact).abs() <= error).unwrap_or(exact)
    })
}

/// From the stated case to the one that is run.
pub(crate) fn enter(case: &mut Case) {
    let domain = case.domain.clone();
    if domain.origin != [0.0; 3] {
        let shift =
            |position: &mut [f64; 3]| std::mem::replace(position, from_corner(&domain, *position));
        case.stated.positions = positions(case).into_iter().map(shift).collect();
    }
    let (gravity, slope) = (case.domain.gravity, case.domain.slope);
    if slope != 0.0 {
        case.stated.level = Some((gravity, case.fluid.as_ref().map(|fluid| fluid.body_force)));
        let pull = norm(gravity) * slope;
        case.domain.gravity = gravity.map(|part| part * (1.0 - slope * slope).sqrt());
        case.domain.gravity[0] = pull;
        if let Some(fluid) = &mut case.fluid
            && let BodyForce::Constant(force) = &mut fluid.body_force
        {
            force[0] += fluid.density * pull;
        }
    }
}

/// The case as it is stated, bit for bit, with all that has been filled in since.
pub(crate) fn stated(case: &Case) -> Case {
    let mut case = case.clone();
    let stated = std::mem::take(&mut case.stated.positions);
    positions(&mut case).into_iter().zip(stated).for_each(|(position, stated)| *position = stated);
    if let Some((gravity, body_force)) = case.stated.level {
        case.domain.gravity = gravity;
        if let Some((fluid, body_force)) = case.fluid.as_mut().zip(body_force) {
            fluid.body_force = body_force;
        }
    }
    case
}
