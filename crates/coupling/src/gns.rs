//! The particles' forces as Rettinger and Rüde's Algorithm 1 has them: all explicit.

use dem_core::{Forcing, Grains};
use glam::DVec3;
use lanes::{Kernel, Lanes};

use crate::flow::vector_at;
use crate::fluid::Fields;
use crate::forces::{Grain, bounded};
use crate::memory::Memory;

/// Deposits the reaction to lift and added mass, and notes all of the force but the drag.
pub(crate) struct LiftAndAddedMass<'a> {
    pub fields: &'a mut Fields,
    pub grains: &'a mut Grains,
    pub forces: &'a mut Vec<DVec3>,
    pub begins_step: bool,
}

impl Kernel for LiftAndAddedMass<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { fields, grains, forces, begins_step } = self;
        let coupling = &*fields.coupling;
        let velocity = if begins_step { &fields.velocity } else { &fields.revised_velocity };
        forces.clear();
        for (index, stencil) in fields.stencils.iter().enumerate() {
            let grain = Grain::of(grains, index);
            let fluid_velocity = vector_at(&stencil.interpolate(lanes, velocity), 0);
            let gradients = stencil.interpolate(lanes, &fields.gradients);
            let memory = Memory::of(grains, index);
            if memory.primed == 0.0 {
                (memory.primed, memory.fluid_velocity_before, memory.lagged) =
                    (1.0, fluid_velocity, grain.velocity);
            }
            if begins_step {
                let change = fluid_velocity - memory.fluid_velocity_before;
                memory.fluid_acceleration = change / coupling.units.time + vector_at(&gradients, 8);
            }
            let acceleration = (grain.velocity - memory.lagged) / coupling.subcycle;
            memory.lagged = grain.velocity;

            let force =
                coupling.lift_on(&grain, fluid_velocity - grain.velocity, vector_at(&gradients, 4))
                    + coupling.added_mass_of(&grain) * (memory.fluid_acceleration - acceleration);
            stencil.spread(
                &mut fields.spare.field,
                fields.scale.reaction(force),
                fields.scale.rounder,
            );
            forces.push(
                force - grain.volume * vector_at(&gradients, 0) + coupling.external_force(&grain),
            );
        }
    }
}

/// Deposits the reaction to the drag, and hands each particle its whole force.
pub(crate) struct DragAndRest<'a> {
    pub fields: &'a mut Fields,
    pub grains: &'a mut Grains,
    pub forces: &'a [DVec3],
}

impl Kernel for DragAndRest<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { fields, grains, forces } = self;
        for (index, (stencil, &rest)) in fields.stencils.iter().zip(forces).enumerate() {
            let grain = Grain::of(grains, index);
            let flow = stencil.interpolate(lanes, &fields.revised_velocity);
            let slip = vector_at(&flow, 0) - grain.velocity;
            let drag = slip * fields.coupling.drag_per_slip(&grain, slip, bounded(flow[3]), None);
            stencil.spread(
                &mut fields.spare.field,
                fields.scale.reaction(drag),
                fields.scale.rounder,
            );
            grains.set_forcing(index, &Forcing { force: rest + drag, ..Forcing::default() });
        }
    }
}
