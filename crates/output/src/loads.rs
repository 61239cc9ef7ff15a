//! The force and torque on solids and on sliding faces.

use dem_core::Tally;
use glam::DVec3;
use parallel::World;
use solver::{Simulation, surfaces};

use crate::row::{Row, push_vector};

/// The particles' load is the mean over the last `steps`; the fluid's is that of the last step.
pub(crate) fn extend(
    row: &mut Row,
    world: &World,
    simulation: &Simulation,
    mut tally: Tally,
    steps: u64,
) {
    let problem = &simulation.problem;
    let substeps = (steps as f64
        * f64::from(problem.case.time.subcycles)
        * f64::from(problem.case.time.substeps))
    .max(1.0);
    let mut fluid_loads = vec![lbm_core::Load::default(); problem.solids.len()];
    for fluid in simulation.blocks.iter().filter_map(|block| block.fluid.as_ref()) {
        fluid_loads
            .iter_mut()
            .zip(fluid.lattice().solid_loads())
            .for_each(|(sum, load)| *sum += load);
        fluid_loads
            .iter_mut()
            .zip(fluid.lattice().moving_impulses())
            .for_each(|(sum, &impulse)| *sum += impulse);
    }
    let fluid_loads = world.fold(&fluid_loads, |sum, load| *sum += load);

    for (index, (name, surface)) in
        surfaces(&problem.case, &problem.physics.space, &problem.solids).into_iter().enumerate()
    {
        let Some(pivot) = surface.pivot else { continue };
        if simulation.has_particles() {
            let load = tally.load_on(index).map(|sum| sum.value() / substeps);
            push_vector(row, &format!("{name}_particle_force"), DVec3::from_slice(&load));
            push_vector(row, &format!("{name}_particle_torque"), DVec3::from_slice(&load[3..]));
        }
        if let Some((coupling, load)) = simulation.coupling.as_ref().zip(fluid_loads.get(index)) {
            let units = &coupling.units;
            // A moving solid has the sum over the step's updates, and about its pivot already.
            let (pivot, unit) = match problem.solids[index].motion() {
                Some(_) => (DVec3::ZERO, units.force() / f64::from(coupling.lattice_steps)),
                None => (pivot, units.force()),
            };
            let torque = DVec3::from(load.torque_about((pivot / units.length).into()));
            push_vector(row, &format!("{name}_fluid_force"), DVec3::from(load.force()) * unit);
            push_vector(row, &format!("{name}_fluid_torque"), torque * unit * units.length);
        }
    }
}
