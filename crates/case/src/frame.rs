//! Between the case as it is stated and the case as it is run, in which a slope is a tilted gravity
//! and a body force.

use crate::schema::{BodyForce, Case, norm};

/// What [`enter`] has replaced.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Stated {
    level: Option<([f64; 3], Option<BodyForce>)>,
}

/// From the stated case to the one that is run.
pub(crate) fn enter(case: &mut Case) {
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
    if let Some((gravity, body_force)) = case.stated.level {
        case.domain.gravity = gravity;
        if let Some((fluid, body_force)) = case.fluid.as_mut().zip(body_force) {
            fluid.body_force = body_force;
        }
    }
    case
}
