//! The particles' forces in the volume-averaged model.
//!
//! The drag is implicit on both sides. The particle integrates it with its own velocity, and the
//! fluid's answer to a change of drag is foreseen as that of the particle's share of the cell.
//! The fluid then gets back exactly the impulse that the particles took.

use std::f64::consts::PI;

use dem_core::{Forcing, Grains};
use glam::DVec3;
use lanes::{Kernel, Lanes};

use crate::Coupling;
use crate::flow::vector_at;
use crate::fluid::Fields;
use crate::forces::{Grain, bounded};
use crate::memory::Memory;

/// The radius, in cells, of the sphere whose Stokes mobility a force spread by the kernel has. The
/// lattice slips past a concentrated force, the more so the higher its viscosity. Both numbers are
/// properties of the kernel and the collision; `docs/method.md` says how to measure them.
#[inline(always)]
fn kernel_radius(lattice_viscosity: f64) -> f64 {
    1.0 / (0.843 + 1.015 * lattice_viscosity)
}

/// Hands each particle its forces for one subcycle.
pub(crate) struct Forces<'a> {
    pub fields: &'a Fields,
    pub grains: &'a mut Grains,
    pub begins_step: bool,
}

impl Kernel for Forces<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { fields, grains, begins_step } = self;
        let coupling = &*fields.coupling;
        let units = &coupling.units;
        for (index, stencil) in fields.stencils.iter().enumerate() {
            let grain = Grain::of(grains, index);
            let flow = stencil.interpolate(lanes, &fields.velocity);
            let gradients = stencil.interpolate(lanes, &fields.gradients);
            let (fluid_velocity, present) = (vector_at(&flow, 0), bounded(flow[3]));
            let (spin, lost) = (grains.angular_velocity(index), grains.impulse_lost(index));
            let added_mass = coupling.added_mass_of(&grain);
            // The velocity that the particle's share of the fluid gains in a step, per force.
            let yielding = units.time * present / ((1.0 - present) * units.density * grain.volume);

            let own_fraction = stencil.self_weight() * grain.volume / units.volume();
            let isolation = if coupling.self_correction {
                isolation(bounded(present - own_fraction))
            } else {
                0.0
            };
            let solid_fraction = bounded(present - isolation * own_fraction);

            let memory = Memory::of(grains, index);
            if memory.primed == 0.0 {
                (memory.primed, memory.fluid_velocity_before) = (1.0, fluid_velocity);
            }
            if begins_step {
                // The reaction to added mass moves the fluid in turn; lagging it keeps that stable.
                let measured = (fluid_velocity - memory.fluid_velocity_before) / units.time
                    + vector_at(&gradients, 8);
                let feedback = 2.0 * added_mass * yielding / units.time;
                memory.fluid_acceleration +=
                    (measured - memory.fluid_acceleration) / (1.0 + feedback);
                (memory.impulse, memory.drag_impulse) = (added_mass * grain.velocity, DVec3::ZERO);
                if coupling.self_correction {
                    follow_induced_flow(
                        coupling,
                        memory,
                        fluid_velocity - grain.velocity,
                        isolation,
                    );
                }
            } else {
                memory.drag_impulse -= lost;
            }

            let undisturbed = fluid_velocity + memory.induced;
            let (slip, vorticity) = (undisturbed - grain.velocity, vector_at(&gradients, 4));
            let size = coupling.mixed_sizes.filter(|_| flow[3] > 0.0).map(|smallest| {
                let fineness = stencil.interpolate(lanes, &fields.auxiliary.field)[3];
                (grain.diameter / smallest * fineness / flow[3]).max(1e-3)
            });
            let resistance = coupling.drag_per_slip(&grain, slip, solid_fraction, size);
            let drag = resistance / (1.0 + resistance * yielding);
            let pull = drag * (undisturbed + yielding * memory.lagged);
            let others = coupling.lift_on(&grain, slip, vorticity)
                - grain.volume * vector_at(&gradients, 0)
                + added_mass * memory.fluid_acceleration;
            memory.impulse += others * coupling.subcycle;
            memory.drag_impulse += pull * coupling.subcycle;

            let fluid_spin = 0.5 * vorticity;
            let spin_drag = if coupling.viscous_torque {
                coupling.torque_per_spin(&grain, fluid_spin - spin)
            } else {
                0.0
            };
            let force = pull + others + coupling.external_force(&grain);
            grains.set_forcing(
                index,
                &Forcing { force, drag, torque: spin_drag * fluid_spin, spin_drag },
            );
        }
    }
}

/// How much of a particle's own volume stands out from its surroundings, the rest being made up
/// for by the neighbours that it keeps away: the hard-sphere structure factor at long wavelengths
/// (Percus and Yevick 1958).
#[inline(always)]
fn isolation(solid_fraction: f64) -> f64 {
    let fluid = 1.0 - solid_fraction;
    let root = fluid * fluid / (1.0 + 2.0 * solid_fraction);
    root * root
}

/// Advances the flow that the particle's drag induces at its own place, by one step.
#[inline(always)]
fn follow_induced_flow(coupling: &Coupling, memory: &mut Memory, slip: DVec3, isolation: f64) {
    let radius = kernel_radius(coupling.lattice.viscosity) * coupling.units.length;
    let diffusivity = coupling.viscosity / coupling.units.density;
    // Joins Oseen's first correction, 3/8, to the far limit for a Gaussian force, 4/(3π).
    let oseen = 1.0 / (1.0 + 0.4 * radius * (slip + memory.induced).length() / diffusivity);
    let steady = memory.lagged * (isolation * oseen / (6.0 * PI * coupling.viscosity * radius));
    let rise_time = 2.0 / PI * radius * radius / diffusivity * oseen;
    memory.induced += (steady - memory.induced) / (1.0 + rise_time / coupling.units.time);
}

/// The mean force of the fluid on the particle at `index` over the step that has just ended.
#[inline(always)]
pub(crate) fn settle_force(coupling: &Coupling, grains: &mut Grains, index: usize) -> DVec3 {
    let (grain, lost) = (Grain::of(grains, index), grains.impulse_lost(index));
    let memory = Memory::of(grains, index);
    if memory.primed == 0.0 {
        return DVec3::ZERO;
    }
    memory.lagged = (std::mem::take(&mut memory.drag_impulse) - lost) / coupling.units.time;
    let others =
        std::mem::take(&mut memory.impulse) - coupling.added_mass_of(&grain) * grain.velocity;
    memory.lagged + others / coupling.units.time
}
