//! The particles' forces in the volume-averaged model.
//!
//! The drag is implicit on both sides. The particle integrates it with its own velocity, and the
//! fluid's answer to a change of drag is foreseen as that of the particle's share of the cell.
//! The fluid then gets back exactly the impulse that the particles took.

use dem_core::{Grains, ISOLATION};
use lanes::{Kernel, Lanes, Triple, Vector};

use super::clumps;
use super::disturbance::{Disturbance, isolation};
use crate::batch::{Batch, Forcings, Grain};
use crate::bodies::reading;
use crate::closures::bounded;
use crate::heat::SURROUNDINGS;
use crate::memory::memory;
use crate::workspace::Workspace;
use crate::{Coupling, History};

memory! {
    /// What `vans` remembers.
    struct VansMemory in VANS_MEMORY {
        /// Zero until the particle has met the fluid.
        primed: Vector = "1",
        /// The fluid's velocity at the particle, one step ago.
        fluid_velocity_before: Triple = "m/s",
        /// Du/Dt at the particle.
        fluid_acceleration: Triple = "m/s^2",
        /// ∇P at the particle.
        pressure_gradient: Triple = "Pa/m",
        /// The particle's own velocity at the start of the step.
        first_velocity: Triple = "m/s",
        /// The part of its velocity that the lattice has not been given yet.
        withheld_velocity: Triple = "m/s",
        /// The mean drag of the last step.
        mean_drag: Triple = "N",
        /// How much of the slip the particle's own force on the fluid hides.
        induced_velocity: Triple = "m/s",
        /// What the lattice has lost so far in this step, but for the drag.
        impulse: Triple = "N s",
        /// The impulse of the drag so far in this step.
        drag_impulse: Triple = "N s",
    }
}

/// Hands each particle its forces for one subcycle.
pub(super) struct Forces<'a> {
    pub workspace: &'a Workspace,
    pub grains: &'a mut Grains,
    pub begins_step: bool,
}

impl Kernel for Forces<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { workspace, grains, begins_step } = self;
        let coupling = &*workspace.coupling;
        let (density, step) = (coupling.units.density, coupling.step());
        let (zero, column) = (Vector::splat(lanes, 0.0), grains.column(VANS_MEMORY));
        let for_films = coupling.films_fade.then(|| grains.column(&[ISOLATION]));
        let for_heat = coupling.heat.as_ref().map(|_| grains.column(&[SURROUNDINGS]));
        let subgrid = coupling.subgrid.in_block(grains);
        for batch in Batch::all(lanes, &workspace.stencils) {
            let [(fluid_velocity, deposited)] =
                batch.read_field(workspace, &workspace.flow, reading::FLOW);
            let [(pressure_gradient, fineness), (vorticity, _), (convection, steepness)] =
                batch.read_field(workspace, &workspace.gradients, reading::GRADIENTS);
            batch.fetch_ahead(grains);
            // Beside a wall the stencil reads farther out than the particle is, where the flow
            // along the wall is faster by its shear.
            let fluid_velocity =
                vorticity.cross(batch.bias()).mul_add(-coupling.units.length, fluid_velocity);
            let (grain, mut memory) =
                (batch.gauged_grain(workspace, grains), VansMemory::load(&batch, grains, column));
            let present = bounded(deposited);
            let crowding = present / (1.0 - present);
            let (mut felt, mut denser) = (fluid_velocity, zero);
            if let Some((bed, column)) = subgrid.bed {
                (felt, denser) =
                    bed.shelter(coupling, (&batch, grains, column), felt, [present, steepness]);
            }
            if let Some((dispersion, column)) = subgrid.dispersion {
                felt += dispersion.stir(
                    workspace,
                    (&batch, grains, column),
                    grain.velocity,
                    (felt, isolation(bounded(present + denser))),
                );
            }
            if let Some([_, stretch]) = grain.wide {
                // What is finer than the cells is lost on a grain that is wider.
                (felt, denser) = (
                    fluid_velocity.chosen(stretch.gt(1.0), felt),
                    stretch.gt(1.0).select(0.0, denser),
                );
            }
            let apparent_slip = felt - grain.velocity;
            let mut own = Disturbance::of(
                coupling,
                &batch,
                &grain,
                present,
                apparent_slip + memory.induced_velocity,
            );

            own.solid_fraction = bounded(own.solid_fraction + denser);
            let primed = std::mem::replace(&mut memory.primed, zero.constant(1.0)).gt(0.0);
            if begins_step {
                // The reactions to added mass and to pressure move the fluid in turn, and with it
                // these two. Lagging each by its gain keeps that stable.
                let change = (fluid_velocity - memory.fluid_velocity_before).masked(primed);
                let measured = change.mul_add(1.0 / step, convection);
                memory.fluid_velocity_before = fluid_velocity;
                memory.fluid_acceleration += (measured - memory.fluid_acceleration)
                    * (1.0 / (1.0 + 2.0 * coupling.added_mass * crowding));
                let gain = 0.5 * (1.0 + coupling.added_mass) * density * crowding
                    / (grain.inertial_density(grains) + coupling.added_mass * density);
                let lag = (memory.pressure_gradient - pressure_gradient).masked(primed);
                memory.pressure_gradient = lag.mul_add(gain / (1.0 + gain), pressure_gradient);

                memory.first_velocity = grain.velocity;
                memory.impulse = grain.velocity * mass_on_lattice(coupling, &grain);
                memory.drag_impulse = Triple([zero; 3]);
                if coupling.self_correction {
                    memory.induced_velocity = own.induced_velocity(coupling, &grain, &memory);
                }
            } else {
                memory.drag_impulse += -impulse_lost(&batch, grains);
            }

            let slip = apparent_slip.mul_add(own.slip_factor, memory.induced_velocity);
            let size = relative_size(coupling, &grain, fineness, deposited);
            let mut resistance = coupling.drag_per_slip(&grain, slip, own.solid_fraction, size);
            let (fluid_spin, mut pulling_slip, mut twist) = (vorticity * 0.5, slip, None);
            if let Some(is_clump) = grain.is_clump.filter(|is_clump| is_clump.any()) {
                // The greatest resistance is implicit, and what the others lack of it explicit.
                let [(force, stiffness), torque] = clumps::pulls(
                    (workspace, &batch, grains),
                    (slip, resistance),
                    (fluid_spin, own.solid_fraction),
                );
                resistance = is_clump.select(stiffness, resistance);
                (pulling_slip, twist) =
                    ((force * (1.0 / resistance)).chosen(is_clump, slip), Some((is_clump, torque)));
            }
            if let Some(column) = for_heat {
                let mut values = grains.values_mut(column);
                batch.write(
                    (Triple([slip.length(), own.solid_fraction, fluid_velocity.length()]), zero),
                    |index, around, _| around.write_to_slice(&mut values[index]),
                );
            }
            if let Some((history, column)) = subgrid.history {
                // In a crowd the neighbours cut the boundary layer short.
                let (known, alone) =
                    (primed.select(zero.constant(1.0), 0.0), isolation(own.solid_fraction));
                let (past, present) = History::recall(
                    history,
                    coupling,
                    (&batch, grains, column),
                    &grain,
                    slip,
                    known,
                );
                let steady = pulling_slip * resistance;
                resistance += alone * present;
                pulling_slip = past.mul_add(alone, steady) * (1.0 / resistance);
            }
            // The velocity that the particle's share of the fluid gains in a step, per force.
            let yielding = step / density * crowding / grain.volume;
            let drag = resistance / (1.0 + resistance * yielding);
            let pull = memory.mean_drag.mul_add(yielding, grain.velocity + pulling_slip) * drag;
            let (spin, _) = batch.read(|index| (grains.angular_velocity(index), 0.0));
            let mut spin_drag = zero;
            let mut others = coupling.lift_on(&grain, slip, vorticity)
                - memory.pressure_gradient * grain.volume
                + memory.fluid_acceleration * coupling.added_mass_of(&grain);
            if coupling.magnus {
                others += coupling.magnus_lift(&grain, slip, spin - fluid_spin);
            }
            memory.impulse += others * coupling.subcycle;
            memory.drag_impulse += pull * coupling.subcycle;
            memory.store(&batch, grains, column);

            if let Some(column) = for_films {
                let mut values = grains.values_mut(column);
                batch.write((slip, isolation(own.solid_fraction)), |index, _, isolation| {
                    values[index][0] = isolation;
                });
            }

            if coupling.viscous_torque {
                spin_drag = coupling.torque_per_spin(&grain, fluid_spin - spin);
            }
            let force = pull + others + coupling.external_force(lanes, &grain);
            let mut torque = fluid_spin * spin_drag;
            if let Some((is_clump, (steady, stiffness))) = twist.filter(|_| coupling.viscous_torque)
            {
                (torque, spin_drag) = (
                    spin.mul_add(stiffness, steady).chosen(is_clump, torque),
                    is_clump.select(stiffness, spin_drag),
                );
            }
            batch.drive(grains, &Forcings { force, drag, torque, spin_drag });
        }
        if let Some(column) = for_films {
            grains.pass_to_spheres(column);
        }
    }
}

/// Among mixed sizes, the diameter over the Sauter mean around it. `fineness` is Σφ·d_min/d.
#[inline(always)]
pub(super) fn relative_size<L: Lanes>(
    coupling: &Coupling,
    grain: &Grain<L>,
    fineness: Vector<L>,
    solid_fraction: Vector<L>,
) -> Option<Vector<L>> {
    let smallest = coupling.mixed_sizes?;
    let ratio = grain.diameter * fineness / (smallest * solid_fraction);
    Some(solid_fraction.gt(0.0).select(ratio.max(1e-3), 1.0))
}

/// The mass with which the lattice follows a particle: that of the fluid in its place, since the
/// lattice carries the mixture, and the added mass.
#[inline(always)]
fn mass_on_lattice<L: Lanes>(coupling: &Coupling, grain: &Grain<L>) -> Vector<L> {
    (1.0 + coupling.added_mass) * coupling.units.density * grain.volume
}

#[inline(always)]
fn impulse_lost<L: Lanes>(batch: &Batch<'_, L>, grains: &Grains) -> Triple<L> {
    batch.read(|index| (grains.impulse_lost(index), 0.0)).0
}

/// Ends the step: returns the mean force with which each particle has drawn on the lattice. One that
/// has just been fed has only brought its own volume's momentum.
#[inline(always)]
pub(super) fn settle_force<L: Lanes>(
    coupling: &Coupling,
    batch: &Batch<'_, L>,
    grains: &Grains,
    grain: &Grain<L>,
    memory: &mut VansMemory<L>,
) -> Triple<L> {
    let (primed, rate) = (memory.primed.gt(0.0), 1.0 / coupling.step());
    memory.mean_drag = ((memory.drag_impulse - impulse_lost(batch, grains)) * rate).masked(primed);
    let mass =
        primed.select(mass_on_lattice(coupling, grain), coupling.units.density * grain.volume);
    // The lattice rings with a period of two updates. A force that is held for an even number of
    // them cannot feed that; with an odd number the lattice gets the step's mean velocity.
    let share = 0.5 * f64::from(coupling.lattice_steps % 2);
    let withheld = ((grain.velocity - memory.first_velocity) * share).masked(primed);
    let kept_back = withheld - std::mem::replace(&mut memory.withheld_velocity, withheld);
    let others = kept_back
        .mul_add(coupling.units.density * grain.volume, memory.impulse - grain.velocity * mass);
    [memory.impulse, memory.drag_impulse] = [Triple::splat(batch.lanes, [0.0; 3]); 2];
    others.mul_add(rate, memory.mean_drag)
}
