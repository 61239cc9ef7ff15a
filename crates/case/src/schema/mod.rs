//! The case: plain data in SI units. Each field declares the key of its name, and the first
//! paragraph of its doc comment is what the user is told of it.

mod boundary;
mod choices;
mod contact;
mod domain;
mod fluid;
mod heat;
pub(crate) mod key;
mod model;
mod outputs;
mod particles;
mod shape;
mod sizes;
mod solids;
mod time;

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::frame::Stated;
use crate::limits::MOST_CELLS_ALONG;
pub use boundary::{FACE_NAMES, Face, FaceKind, Inflow, Jet, Patch};
pub use choices::{
    ActsOn, Axis, ContactLaw, Drag, EffectiveViscosity, Equations, History, InflowProfile, Lift,
    Lubrication, Magnus, Nusselt, Packing, ParticleField, Tangential,
};
pub use contact::{Contact, Material};
pub use domain::{Domain, Region};
pub use fluid::{BodyForce, Fluid, InitialFlow, Wave};
use key::{Need, key};
pub use model::Model;
pub use outputs::{Output, Probe, Profile};
pub(crate) use particles::PLACEMENTS;
pub use particles::{Feed, Group, ParticleFile, ParticleRecord, Placement};
pub use shape::GrainShape;
pub use sizes::{SizeDistribution, sphere_volume};
pub use solids::{Motion, Rotate, Shape, Sink, Solid, Zone};
pub use time::Time;

const ZERO: [f64; 3] = [0.0; 3];

/// The length of a vector.
pub fn norm([x, y, z]: [f64; 3]) -> f64 {
    (x * x + y * y + z * z).sqrt()
}

/// A whole case, as it is run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Case {
    /// The version of this format.
    #[schemars(transform = key().at_least(1).default(1).free_at_resume())]
    pub(crate) format_version: u64,
    /// The box.
    pub domain: Domain,
    /// The six faces.
    ///
    /// In the order of [`FACE_NAMES`]: face `2 * axis + side`.
    #[serde(with = "boundary::Boundary")]
    #[schemars(transform = key().default_empty())]
    pub boundary: [Face; 6],
    /// Leave out for a dry granular run.
    pub fluid: Option<Fluid>,
    /// The length of the run and its steps.
    pub time: Time,
    /// Equations and closures.
    ///
    /// In a dry run every closure is off.
    #[schemars(transform = key().default_empty().needs(Need::Fluid).kept_at_resume())]
    pub model: Model,
    /// The contact law and the default material.
    ///
    /// The field has the laws that all materials share.
    #[schemars(with = "contact::ContactKeys")]
    #[schemars(transform = key().default_empty())]
    pub contact: Contact,
    /// Materials that differ from `[contact]`.
    ///
    /// Index 0 is `[contact]`; the others follow in the order of their names.
    #[schemars(with = "BTreeMap<String, contact::ContactKeys>")]
    #[schemars(transform = key().optional().entries(0, 64))]
    pub materials: Vec<Material>,
    /// Groups of particles.
    ///
    /// In the order of their ids.
    #[schemars(transform = key().optional().entries(0, 256))]
    pub particles: Vec<Group>,
    /// Obstacles and vessels.
    #[schemars(transform = key().optional().entries(0, 4096))]
    pub solids: Vec<Solid>,
    /// Parts of space in which particles are removed.
    #[schemars(transform = key().optional().entries(0, 4096))]
    pub sinks: Vec<Sink>,
    /// Points at which the fluid is sampled.
    #[schemars(transform = key().optional().entries(0, 4096))]
    pub probes: Vec<Probe>,
    /// Averages over slabs along an axis.
    #[schemars(transform = key().optional().entries(0, 256))]
    pub profiles: Vec<Profile>,
    /// What is written, and when.
    #[schemars(transform = key().default_empty().free_at_resume())]
    pub output: Output,
    /// The division into blocks.
    #[schemars(transform = key().default_empty().free_at_resume())]
    pub parallel: Parallel,
    /// What the file says, where the checked case differs from that.
    #[serde(skip)]
    pub(crate) stated: Stated,
}

impl Case {
    /// Cells along each axis; `[1, 1, 1]` in a dry run without a cell size.
    pub fn cells(&self) -> [usize; 3] {
        self.domain.cells()
    }

    /// Whether each axis is periodic.
    pub fn periodic(&self) -> [bool; 3] {
        [0, 1, 2].map(|axis| self.boundary[2 * axis].kind == FaceKind::Periodic)
    }

    /// Whether any face is an outflow.
    pub fn has_outflow(&self) -> bool {
        self.boundary.iter().any(|face| matches!(face.kind, FaceKind::Outflow { .. }))
    }

    /// Whether the fluid meets a solid whose shape moves.
    pub fn has_stirrers(&self) -> bool {
        self.fluid.is_some()
            && self.solids.iter().any(|solid| solid.motion.is_some() && solid.stops_fluid())
    }

    /// The shape of each solid, sink and region, with the key of its table.
    pub fn shapes(&self) -> impl Iterator<Item = (String, &Shape)> {
        let solids =
            self.solids.iter().enumerate().map(|(n, solid)| (format!("solids.{n}"), &solid.shape));
        let sinks =
            self.sinks.iter().enumerate().map(|(n, sink)| (format!("sinks.{n}"), &sink.shape));
        let zones = self
            .particles
            .iter()
            .enumerate()
            .map(|(n, group)| (format!("particles.{n}.region"), &group.zone.shape));
        solids.chain(sinks).chain(zones)
    }

    /// Whether the case has a fluid, under the volume-averaged equations.
    pub fn is_vans(&self) -> bool {
        self.fluid.is_some() && self.model.equations == Equations::Vans
    }

    /// The density that the fluid's inertia has; zero in a dry run.
    pub fn lattice_density(&self) -> f64 {
        self.fluid.as_ref().map_or(0.0, |fluid| fluid.density * self.time.fluid_inertia)
    }

    /// The fluid, if it forms films between the particles.
    pub fn lubricant(&self) -> Option<&Fluid> {
        self.fluid.as_ref().filter(|_| self.model.lubrication_cutoff > 0.0)
    }

    /// The added mass per volume that is part of a particle's inertia.
    pub fn added_density(&self) -> f64 {
        if self.is_vans() { self.model.added_mass * self.lattice_density() } else { 0.0 }
    }

    /// The least that a particle's density times the square of its diameter is in its inertia.
    pub fn least_inertia(&self) -> f64 {
        self.fluid.as_ref().map_or(0.0, |fluid| 18.0 * fluid.viscosity * self.time.response_time)
    }

    /// Whether any particle stands for more than one grain.
    pub fn has_parcels(&self) -> bool {
        self.particles.iter().any(|group| group.parcel > 1.0)
    }

    /// The group that has the most volume at time zero, and moves if any does.
    pub fn main_group(&self) -> Option<&Group> {
        self.particles.iter().max_by_key(|group| group.bulk())
    }

    /// The same among the groups that mostly fit into a cell, if there are any.
    pub fn bed_group(&self) -> Option<&Group> {
        let fits = |group: &&Group| {
            self.domain.cell_size.is_none_or(|cell| {
                group.parcel * group.diameter.median_by_mass() <= cell * group.narrow_cells()
            })
        };
        self.particles.iter().filter(fits).max_by_key(|group| group.bulk()).or(self.main_group())
    }

    /// Particles at time zero. Fed particles are not counted.
    pub fn particle_count(&self) -> u64 {
        self.particles.iter().fold(0, |sum, group| sum.saturating_add(group.count))
    }

    /// Whether any group is of clumps.
    pub fn has_clumps(&self) -> bool {
        self.particles.iter().any(|group| group.clump.is_some())
    }

    /// How much faster a bed of its clumps may ring than one of spheres, since several of a clump's
    /// spheres touch at once.
    pub fn ringing_factor(&self) -> f64 {
        let spheres =
            self.particles.iter().filter_map(|group| Some(group.clump.as_ref()?.spheres.len()));
        (0.5 * spheres.max().unwrap_or(0).clamp(2, 8) as f64).sqrt()
    }

    /// Whether the lattice resolves any particle.
    pub fn has_resolved(&self) -> bool {
        self.particles.iter().any(|group| group.largest_diameter >= group.resolved_from)
    }

    /// The largest diameter of any group; zero without particles.
    pub fn largest_diameter(&self) -> f64 {
        self.particles.iter().map(|group| group.largest_diameter).fold(0.0, f64::max)
    }

    /// The materials that a particle can touch, by index.
    pub fn materials_in_use(&self) -> BTreeSet<usize> {
        let is_open =
            |face: &&Face| matches!(face.kind, FaceKind::Periodic | FaceKind::Outflow { .. });
        let faces = self.boundary.iter().filter(|face| !is_open(face)).map(|face| face.material);
        let groups = self.particles.iter().map(|group| group.material);
        faces.chain(groups).chain(self.solids.iter().map(|solid| solid.material)).collect()
    }

    /// Steps between two rows of the series.
    pub fn series_steps(&self) -> u64 {
        self.time.steps_in(self.output.series_interval)
    }

    /// Steps between two snapshots; `None` if only the final state is written.
    pub fn snapshot_steps(&self) -> Option<u64> {
        let interval = self.output.snapshot_interval;
        (interval > 0.0).then(|| self.time.steps_in(interval))
    }
}

/// The division into blocks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Parallel {
    /// Blocks along each axis.
    ///
    /// `None` leaves the choice to the solver.
    #[schemars(transform = key().at_least(1).at_most(MOST_CELLS_ALONG).chosen())]
    pub blocks: Option<[usize; 3]>,
    /// Move blocks between ranks to even out the work.
    #[schemars(transform = key().default(true))]
    pub balance: bool,
}
