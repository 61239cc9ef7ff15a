//! What a run can be expected to reach, estimated from what its case states.

mod drive;
mod estimator;
mod expectation;
mod grain;
mod impact;
mod loads;
mod slumping;
mod stresses;
mod walls;

pub(crate) use estimator::volume_by;
pub(crate) use expectation::Expectation;
pub(crate) use grain::{Grain, hertz_modulus};
pub(crate) use impact::GAS;
pub(crate) use loads::{Demand, IMPACT_OVERLAP, Pressed, finest_fixed};
pub(crate) use slumping::{creeping_exchange, lies_level};
pub(crate) use stresses::open_share;
pub(crate) use walls::{TURBULENT, passage, pipes};
