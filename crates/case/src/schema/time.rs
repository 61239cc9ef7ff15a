//! The length of the run, and its steps.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::key::{Need, key};
use crate::limits::{MOST, MOST_SUBSTEPS};

/// The length of the run and its three nested steps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Time {
    /// The length of the run, s.
    ///
    /// The plan turns it into `steps`, so a checked case has none.
    #[schemars(transform = key().at_least(0).displaces("steps").free_at_resume())]
    pub(crate) end: Option<f64>,
    /// The length of the run in steps, in place of end.
    #[schemars(transform = key().at_most(MOST).optional().displaces("end").free_at_resume())]
    pub steps: u64,
    /// The step in which the fluid and the particles are coupled once, s.
    #[schemars(transform = key().above(0).chosen())]
    pub step: f64,
    /// Updates of the lattice in one step. Only "vans".
    #[schemars(transform = key()
        .at_least(1).at_most(MOST_SUBSTEPS).chosen().needs(Need::Fluid).tolerated().formerly(1))]
    pub lattice_steps: u32,
    /// Subcycles in each step.
    #[schemars(transform = key().at_least(1).at_most(MOST_SUBSTEPS).chosen())]
    pub subcycles: u32,
    /// Substeps in each subcycle.
    #[schemars(transform = key().at_least(1).at_most(MOST_SUBSTEPS).chosen())]
    pub substeps: u32,
    /// Spend less work on what is slow, at a small error. On, except in "gns".
    #[schemars(transform = key().optional())]
    pub multirate: bool,
    /// With multirate, grains at rest take fewer substeps.
    #[schemars(transform = key().default(true).formerly(false).kept_at_resume())]
    pub rest: bool,
    /// The least response time of a grain, s; one that responds sooner gets more inertia. Only "vans".
    #[schemars(transform = key().at_least(0).chosen().needs(Need::Vans).tolerated().formerly(0))]
    pub response_time: f64,
    /// Multiplies the fluid's inertia, but not its weight or drag. Only "vans".
    #[schemars(transform = key().at_least(1).chosen().needs(Need::Vans).tolerated().formerly(1))]
    pub fluid_inertia: f64,
    /// Pause with a checkpoint after so long.
    #[schemars(transform = key().above(0).free_at_resume())]
    pub wall_clock_minutes: Option<f64>,
}

impl Time {
    /// The simulated time at the last step, s.
    pub fn end(&self) -> f64 {
        self.steps as f64 * self.step
    }

    /// The length of one update of the lattice, s.
    pub fn lattice_step(&self) -> f64 {
        self.step / f64::from(self.lattice_steps)
    }

    /// The length of a subcycle, s.
    pub fn subcycle(&self) -> f64 {
        self.step / f64::from(self.subcycles)
    }

    /// The length of a substep, s.
    pub fn substep(&self) -> f64 {
        self.subcycle() / f64::from(self.substeps)
    }

    /// The whole number of steps nearest to an interval, and at least one.
    pub fn steps_in(&self, interval: f64) -> u64 {
        ((interval / self.step).round() as u64).max(1)
    }
}
