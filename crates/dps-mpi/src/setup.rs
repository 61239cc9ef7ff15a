//! From a case to what the solver's crates need.

mod fluid;
mod inflow;
pub(crate) mod initial_flow;
pub(crate) mod particles;
pub(crate) mod partition;
pub(crate) mod solids;

use std::sync::Arc;

use case_file::{Case, Loaded, Scales};
use coupling::Coupling;
use dem_core::Physics;
use glam::DVec3;
use lanes::Isa;

use crate::feed::Feeder;
use crate::{Error, Options};

/// All that is fixed for the length of a run, the same on every rank.
pub(crate) struct Model {
    pub case: Case,
    pub scales: Scales,
    pub solids: Vec<geometry::Solid>,
    pub physics: Arc<Physics>,
    pub feeders: Vec<Feeder>,
    /// The custom closures of [`Options`].
    closures: Options,
}

impl Model {
    pub fn new(Loaded { case, scales, .. }: Loaded, options: &Options) -> Result<Self, Error> {
        inflow::check(&case)?;
        let isa = Isa::from_env().map_err(|error| Error::Input(error.to_string()))?;
        let solids = solids::build(&case)?;
        let physics = Arc::new(particles::physics(&case, &scales, &solids, isa));
        let feeders = Feeder::all(&case, &physics)?;
        Ok(Self { case, scales, solids, physics, feeders, closures: options.clone() })
    }

    /// `None` in a dry run. `body_force` is the case's, or the one that balances the particles.
    pub fn coupling(&self, body_force: DVec3) -> Option<Arc<Coupling>> {
        fluid::coupling(self, body_force).map(Arc::new)
    }

    /// The pressure that a lattice density of one stands for: the mean of the outflows'.
    pub fn reference_pressure(&self) -> f64 {
        fluid::reference_pressure(&self.case)
    }

    /// What multiplies the inflow's velocity during `step`.
    pub fn inflow_factor(&self, step: u64) -> f64 {
        inflow::factor(&self.case, (step as f64 + 0.5) * self.case.time.step)
    }
}
