//! The particles' forces as Rettinger and Rüde's Algorithm 1 has them: all explicit.

use dem_core::Grains;
use glam::DVec3;
use grid::Field;
use lanes::{Kernel, Lanes, Quad, Triple, Vector};

use crate::batch::{Batch, Forcings};
use crate::closures::bounded;
use crate::memory::memory;
use crate::workspace::{Flow, Workspace};

memory! {
    /// What `gns` remembers.
    struct GnsMemory in GNS_MEMORY {
        /// Zero until the particle has met the fluid.
        primed: Vector = "1",
        /// The last step's fluid velocity at the particle's present place.
        fluid_velocity_before: Triple = "m/s",
        /// Du/Dt at the particle.
        fluid_acceleration: Triple = "m/s^2",
        /// The particle's velocity one subcycle ago.
        velocity_before: Triple = "m/s",
    }
}

/// Deposits the reaction to lift and added mass, and notes all of the force but the drag.
pub(super) struct LiftAndAddedMass<'a> {
    pub workspace: &'a Workspace,
    pub flow: &'a Field<Flow>,
    pub reaction: &'a mut Field<Quad>,
    pub grains: &'a mut Grains,
    pub forces: &'a mut Vec<DVec3>,
    pub begins_step: bool,
}

impl Kernel for LiftAndAddedMass<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { workspace, flow, reaction, grains, forces, begins_step } = self;
        let coupling = &*workspace.coupling;
        let (scale, zero) = (workspace.scale, Vector::splat(lanes, 0.0));
        let column = grains.column(GNS_MEMORY);
        forces.resize(grains.len(), DVec3::ZERO);
        for batch in Batch::all(lanes, &workspace.stencils) {
            let [(fluid_velocity, _)] = batch.interpolate(flow);
            let [(pressure_gradient, _), (vorticity, _), (convection, _)] =
                batch.interpolate(&workspace.gradients);
            let (grain, mut memory) =
                (batch.grain(&workspace.coupling, grains), GnsMemory::load(&batch, grains, column));
            let primed = std::mem::replace(&mut memory.primed, zero.constant(1.0)).gt(0.0);
            memory.fluid_velocity_before =
                memory.fluid_velocity_before.chosen(primed, fluid_velocity);
            if begins_step {
                let change = fluid_velocity - memory.fluid_velocity_before;
                memory.fluid_acceleration = change.mul_add(1.0 / coupling.units.time, convection);
            }
            let acceleration = (grain.velocity - memory.velocity_before).masked(primed)
                * (1.0 / coupling.subcycle);
            memory.velocity_before = grain.velocity;
            memory.store(&batch, grains, column);

            let force = coupling.lift_on(&grain, fluid_velocity - grain.velocity, vorticity)
                + (memory.fluid_acceleration - acceleration) * coupling.added_mass_of(&grain);
            batch.spread(reaction, (scale.reaction(force), zero), &scale.rounder);
            let rest =
                force - pressure_gradient * grain.volume + coupling.external_force(lanes, &grain);
            batch.write((rest, zero), |index, rest, _| forces[index] = rest);
        }
    }
}

/// Deposits the reaction to the drag, and hands each particle its whole force.
pub(super) struct DragAndRest<'a> {
    pub workspace: &'a Workspace,
    pub flow: &'a Field<Flow>,
    pub reaction: &'a mut Field<Quad>,
    pub grains: &'a mut Grains,
    pub forces: &'a [DVec3],
}

impl Kernel for DragAndRest<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { workspace, flow, reaction, grains, forces } = self;
        let (scale, zero) = (workspace.scale, Vector::splat(lanes, 0.0));
        for batch in Batch::all(lanes, &workspace.stencils) {
            let [(fluid_velocity, solid_fraction)] = batch.interpolate(flow);
            let grain = batch.grain(&workspace.coupling, grains);
            let slip = fluid_velocity - grain.velocity;
            let drag = slip
                * workspace.coupling.drag_per_slip(&grain, slip, bounded(solid_fraction), None);
            batch.spread(reaction, (scale.reaction(drag), zero), &scale.rounder);
            let force = drag + batch.read(|index| (forces[index], 0.0)).0;
            batch.drive(
                grains,
                &Forcings { force, drag: zero, torque: Triple([zero; 3]), spin_drag: zero },
            );
        }
    }
}

/// Deposits the particles' volume.
pub(super) struct DepositVolume<'a> {
    pub workspace: &'a Workspace,
    /// At the end of a step, the flow that the next step's Du/Dt starts from.
    pub flow_to_remember: Option<&'a Field<Flow>>,
    pub medium: &'a mut Field<Quad>,
    pub grains: &'a mut Grains,
}

impl Kernel for DepositVolume<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { workspace, flow_to_remember, medium, grains } = self;
        let (scale, column) = (workspace.scale, grains.column(GNS_MEMORY));
        let no_force = Triple::splat(lanes, [0.0; 3]);
        for batch in Batch::all(lanes, &workspace.stencils) {
            if let Some(flow) = flow_to_remember {
                let mut memory = GnsMemory::load(&batch, grains, column);
                let [(velocity, _)] = batch.interpolate(flow);
                memory.fluid_velocity_before = velocity.masked(memory.primed.gt(0.0));
                memory.store(&batch, grains, column);
            }
            let volume = batch.grain(&workspace.coupling, grains).volume * scale.per_volume;
            batch.spread(medium, (no_force, volume), &scale.rounder);
        }
    }
}
