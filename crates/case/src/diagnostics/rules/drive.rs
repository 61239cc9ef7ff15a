//! What drives the fluid along a periodic axis: a slope, a held flow or a wave.

use super::AXES;
use crate::diagnostics::Item;
use crate::schema::{BodyForce, Case, FaceKind, Fluid, InitialFlow, norm};
use crate::text::short;

pub(super) fn check(root: &Item, case: &Case) {
    let (domain, slope) = (&case.domain, root.get("domain").get("slope"));
    if domain.slope.abs() > 0.0 && (domain.gravity[0].abs() > 0.0 || norm(domain.gravity) == 0.0) {
        slope.fault("tilts gravity toward x, so `domain.gravity` must be at right angles to x");
    }
    let Some(fluid) = &case.fluid else { return };
    let item = root.get("fluid");
    if fluid.body_force == BodyForce::Balance {
        let reason = "beside `fluid.body_force` = \"balance\"";
        item.get("wave").cannot_act(reason);
        if domain.slope.abs() > 0.0 {
            slope.cannot_act(reason);
        }
    }
    if fluid.mean_velocity.is_some() {
        item.get("wave").cannot_act("beside `fluid.mean_velocity`");
    }
    let flows = [
        (fluid.mean_velocity, item.get("mean_velocity")),
        (fluid.wave.map(|wave| wave.velocity), item.get("wave").get("velocity")),
    ];
    for (velocity, item) in flows.into_iter().filter_map(|(flow, item)| Some((flow?, item))) {
        let is_closed = |&axis: &usize| velocity[axis].abs() > 0.0 && !case.periodic()[axis];
        if let Some(name) = (0..3).find(is_closed).map(|axis| AXES[axis]) {
            item.fault(format!(
                "must be 0 along {name}, which is not periodic; set `boundary.{name}` = \"periodic\", or use an inflow"
            ));
        } else if !case.periodic().contains(&true) {
            item.cannot_act("without a periodic axis");
        }
    }
    if fluid.eddies > 0.0 && matches!(fluid.initial, InitialFlow::Logarithmic { .. }) {
        item.get("eddies").cannot_act("beside a logarithmic profile, which has its own `eddies`");
    }
    warn_of_tilt(&root.get("domain").get("gravity"), case, fluid);
}

/// Gravity acts on the particles alone, so tilting it makes no river.
fn warn_of_tilt(gravity: &Item, case: &Case, fluid: &Fluid) {
    let BodyForce::Constant(force) = fluid.body_force else { return };
    let pulls = |axis: usize| case.domain.gravity[axis].abs() > 0.0;

    let is_free = |axis: usize| {
        case.periodic()[axis]
            || case.boundary[2 * axis..][..2]
                .iter()
                .all(|face| matches!(face.kind, FaceKind::Outflow { .. }))
    };
    let has_floor = (0..3).any(|axis| pulls(axis) && !is_free(axis));
    let is_driven = fluid.mean_velocity.is_some() || fluid.wave.is_some();
    let along = (0..3).find(|&axis| pulls(axis) && is_free(axis) && force[axis] == 0.0);
    if let Some(axis) = along.filter(|_| has_floor && !is_driven) {
        gravity.warn(format!(
            "is tilted along {}, but it pulls only the particles, so the fluid will not run downhill; for a slope along x, leave gravity upright and set `domain.slope` = {}",
            AXES[axis],
            short(case.domain.gravity[axis] / norm(case.domain.gravity))
        ));
    }
}
