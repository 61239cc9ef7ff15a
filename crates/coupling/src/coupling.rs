//! What all blocks of a coupled run share.

use std::sync::Arc;

use clump::Resistance;
use glam::DVec3;
use lanes::Isa;
use lbm_core::Setup;

use crate::{Drag, Heat, Lift, Sizes, Subgrid, Treatment, Units};

/// The fluid, the closures and the units of a run.
#[derive(Clone)]
pub struct Coupling {
    /// The instruction set of the kernels.
    pub isa: Isa,
    /// The lattice's units.
    pub units: Units,
    /// The domain and the fluid, in lattice units.
    pub lattice: Setup,
    /// The fluid's real density. That of [`Self::units`] is the one of its inertia.
    pub density: f64,
    /// How many diameters wide the parcels of each group are; empty if no group has any.
    pub parcels: Vec<f64>,
    /// Dynamic viscosity.
    pub viscosity: f64,
    /// Acts on particles, less their buoyancy.
    pub gravity: DVec3,
    /// An imposed pressure gradient, which acts on both phases.
    pub body_force: DVec3,
    /// The lattice's updates in one step. It is 1 in `gns`.
    pub lattice_steps: u32,
    /// The length of a subcycle.
    pub subcycle: f64,
    /// The drag law.
    pub drag: Drag,
    /// The shear lift.
    pub lift: Lift,
    /// Whether a particle's spin lifts it in `vans`.
    pub magnus: bool,
    /// Whether each group has the drag of natural sand; empty if none has.
    pub sand: Vec<bool>,
    /// What `vans` adds for the flow that is too fine for the cells.
    pub subgrid: Subgrid,
    /// The added-mass coefficient.
    pub added_mass: f64,
    /// Whether `vans` takes a particle's own disturbance out of what it feels.
    pub self_correction: bool,
    /// Whether the fluid brakes a particle's spin in `vans`.
    pub viscous_torque: bool,
    /// Whether particles have an [`ISOLATION`](dem_core::ISOLATION), which `vans` keeps up to date.
    pub films_fade: bool,
    /// The smallest real grain if sizes differ, for the drag of a mixture in `vans`.
    pub mixed_sizes: Option<f64>,
    /// The greatest density of a particle, which bounds the forces on the fluid.
    pub heaviest_density: f64,
    /// Whether the run has particles at any time.
    pub has_particles: bool,
    /// `None` unless particles are fed or sunk.
    pub turnover: Option<Turnover>,
    /// `None` unless some particles are wider than a cell.
    pub sizes: Option<Sizes>,
    /// The resistance of each group of clumps; empty if there is none.
    pub resistances: Vec<Option<Arc<Resistance>>>,
    /// `None` without heat.
    pub heat: Option<Heat>,
}

/// How the fluid of `vans` makes way for particles that appear or vanish inside the domain.
#[derive(Clone)]
pub struct Turnover {
    /// The share of their volume that pushes fluid aside in one update, if that has a way out.
    pub release: Option<f64>,
    /// Whether a particle at this position is removed when the step ends.
    pub is_sunk: Arc<dyn Fn(DVec3) -> bool + Send + Sync>,
}

impl Coupling {
    /// The same under another body force.
    pub fn with_body_force(mut self, force: DVec3) -> Self {
        self.lattice.body_force = (force * (self.units.volume() / self.units.force())).into();
        Self { body_force: force, ..self }
    }

    /// Whether some particles get a stencil that is stretched.
    pub fn has_wide(&self) -> bool {
        self.sizes.as_ref().is_some_and(|sizes| sizes.widest_stretch > 1)
    }

    /// Whether the lattice resolves some particles.
    pub fn has_resolved(&self) -> bool {
        self.sizes.as_ref().is_some_and(|sizes| sizes.has_resolved)
    }

    /// How the fluid meets a particle of a group.
    #[inline]
    pub fn treatment(&self, group: u32, diameter: f64) -> Treatment {
        self.sizes
            .as_ref()
            .map_or(Treatment::Narrow, |sizes| sizes.groups[group as usize].treatment(diameter))
    }

    /// Whether warm fluid rises.
    pub fn is_buoyant(&self) -> bool {
        self.heat.as_ref().is_some_and(|heat| heat.expansion != 0.0)
    }

    /// The length of a step.
    pub fn step(&self) -> f64 {
        self.units.time * f64::from(self.lattice_steps)
    }
}
