//! From a case to what the solver's crates need.

pub(crate) mod cover;
pub(crate) mod eddies;
mod fluid;
pub(crate) mod heat;
pub(crate) mod inflow;
pub(crate) mod initial_flow;
mod lubrication;
pub(crate) mod particles;
pub(crate) mod sizes;
pub(crate) mod solids;
mod subgrid;

use std::sync::Arc;

use case_file::{Case, FaceKind, Loaded, Scales};
use clump::Resistance;
use coupling::{Coupling, Drag, Lift, Subgrid};
use dem_core::{Conduction, Physics, Property};
use glam::DVec3;
use lanes::Isa;
use parallel::{Exchange, World};

use self::eddies::Eddies;
use crate::feed::Feeder;
use crate::partition::Partition;
use crate::{InputError, MeanSums};

/// The solid fraction of a bed.
pub const PACKED: f64 = 0.6;

/// Closures that another program gives in place of the case's.
#[derive(Clone, Debug, Default)]
pub struct CustomClosures {
    /// Displaces the case's drag law.
    pub drag: Option<Drag>,
    /// Displaces the case's lift.
    pub lift: Option<Lift>,
}

/// All that is fixed for the length of a run, the same on every rank.
pub struct Problem {
    /// The case, with every value chosen.
    pub case: Case,
    /// Its estimated sizes and speeds.
    pub scales: Scales,
    /// Where it passes a limit or leaves what has been validated.
    pub warnings: Vec<String>,
    /// The shapes of its solids.
    pub solids: Vec<geometry::Solid>,
    /// Those of its sinks.
    pub(crate) sinks: Vec<geometry::Solid>,
    /// Each group's region as a vessel, unless it is a box.
    pub(crate) zones: Vec<Option<geometry::Solid>>,
    /// The particles' laws and surroundings.
    pub physics: Arc<Physics>,
    /// One for each fed group.
    pub(crate) feeders: Vec<Feeder>,
    /// What the particles carry besides their motion and traits.
    pub properties: Vec<Property>,
    /// What displaces the case's closures.
    pub closures: CustomClosures,
    subgrid: Subgrid,
    resistances: Vec<Option<Arc<Resistance>>>,
    /// `None` unless the run has heat and particles.
    pub(crate) conduction: Option<Conduction>,
    /// What inflows bring in, if any has eddies.
    pub(crate) inflow_eddies: Option<Eddies>,
}

/// The properties that a case needs. Each feature adds its own here, if it is on.
fn particle_properties(case: &Case, physics: &Physics) -> Vec<Property> {
    let mut properties = Vec::new();
    if case.fluid.is_some() {
        properties.extend(coupling::particle_properties(fluid::equations(case)));
    }
    if lubrication::fades_in_crowds(case) {
        properties.push(dem_core::ISOLATION);
    }
    if physics.rest.is_some() {
        properties.extend(dem_core::Rest::PROPERTIES);
    }
    if physics.has_clumps() {
        properties.extend(dem_core::CLUMP_PROPERTIES);
    }
    if case.has_resolved() {
        properties.extend(coupling::OWED);
    }
    if case.has_heat() {
        properties.extend([dem_core::TEMPERATURE, dem_core::HEAT_CAPACITY]);
        properties.extend(coupling::Heat::PROPERTIES.into_iter().filter(|_| case.fluid.is_some()));
    }
    properties
}

impl Problem {
    /// Builds what the solver needs from a loaded case.
    pub fn new(
        Loaded { case, scales, solids, sinks, zones, warnings, .. }: Loaded,
        closures: CustomClosures,
    ) -> Result<Self, InputError> {
        let isa = Isa::from_env().map_err(|error| InputError(error.to_string()))?;
        let physics = Arc::new(particles::physics(&case, &scales, &solids, isa));
        let feeders = Feeder::all(&case, &physics, &zones)?;
        let subgrid = subgrid::subgrid(&case, &solids);
        let mut properties = particle_properties(&case, &physics);
        properties.extend(subgrid.properties());
        properties.extend((!feeders.is_empty()).then_some(crate::FED_AT));
        let has_eddies = inflow::inflows(&case).any(|(_, inflow)| inflow.eddies > 0.0);
        let inflow_eddies =
            has_eddies.then(|| Eddies::new(&case, 0.5 * scales.current.width, DVec3::ZERO));
        let mut problem = Self {
            resistances: sizes::resistances(&case),
            conduction: heat::conduction(&case),
            case,
            scales,
            warnings,
            solids,
            sinks,
            zones,
            physics,
            feeders,
            properties,
            closures,
            subgrid,
            inflow_eddies,
        };
        if problem.case.output.mean_fields && !problem.keeps_means() {
            problem.warnings.push("there will be no mean.h5, since the domain is too large for so few particles to keep means on \
cells of their size; shrink `domain.size`, or set `output.mean_fields = false`".into());
        }
        Ok(problem)
    }

    /// Whether time means are kept on the cells.
    pub fn keeps_means(&self) -> bool {
        self.case.output.mean_fields && !MeanSums::are_too_many(self)
    }

    /// The solids that particles meet at time zero, with their indices.
    pub(crate) fn barriers(&self) -> impl Iterator<Item = (usize, geometry::Solid)> {
        let solids = self.solids.iter().map(|solid| solid.at(0.0)).enumerate();
        solids.filter(|&(index, _)| self.case.solids[index].stops_particles())
    }

    /// Where a particle at `position` leaves the run: by a face, or by a sink counted from six.
    pub(crate) fn exit_at(&self, position: DVec3) -> Option<usize> {
        let beyond = |face: usize| match face % 2 {
            0 => -position[face / 2],
            _ => position[face / 2] - self.case.domain.size[face / 2],
        };
        let is_open =
            |face: usize| matches!(self.case.boundary[face].kind, FaceKind::Outflow { .. });
        let face = (0..6).find(|&face| beyond(face) > 0.0 && is_open(face));
        face.or_else(|| Some(6 + self.sinks.iter().position(|sink| sink.contains(position))?))
    }

    /// The blocks for so many ranks of so many threads.
    pub fn partition(&self, ranks: usize, threads: usize) -> Result<Partition, InputError> {
        Partition::new(&self.case, &self.physics, self.scales.particles, ranks, threads)
    }

    /// This rank's end of the run's messages.
    pub(crate) fn exchange(&self, world: &World, partition: &Partition) -> Exchange {
        partition.exchange(world, &self.physics, !self.case.particles.is_empty())
    }

    /// `None` in a dry run. `body_force` is the case's, or the one that balances the particles.
    pub fn coupling(&self, body_force: DVec3) -> Option<Arc<Coupling>> {
        fluid::coupling(self, body_force).map(Arc::new)
    }

    /// The pressure that a lattice density of one stands for: the mean of the outflows'.
    pub fn reference_pressure(&self) -> f64 {
        fluid::reference_pressure(&self.case)
    }

    /// What multiplies the velocity of each face that is an inflow, after so many steps or parts of one.
    pub fn inflow_factors(&self, steps: f64) -> [f64; 6] {
        inflow::factors(&self.case, steps * self.case.time.step)
    }
}
