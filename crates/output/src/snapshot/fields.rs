//! What a snapshot adds for each particle, if the case asks for it.

use case_file::ParticleField;
use dem_core::{ContactForce, Grains};
use glam::DVec3;
use solver::{FED_AT, Problem, Simulation};
use storage::ParticleProperty;

/// Whether a field is made from the particles' contacts.
pub(super) fn needs_contacts(field: &ParticleField) -> bool {
    !matches!(field, ParticleField::FluidForce | ParticleField::Age)
}

/// `contacts` has those of each block.
pub(super) fn of(
    field: ParticleField,
    simulation: &Simulation,
    contacts: &[Vec<ContactForce>],
) -> ParticleProperty {
    let (unit, width) = match field {
        ParticleField::FluidForce | ParticleField::ContactForce => ("N", 3),
        ParticleField::Stress => ("Pa", 9),
        ParticleField::Age => ("s", 1),
        _ => ("1", 1),
    };
    let (problem, mut values) = (&simulation.problem, Vec::new());
    for (block, contacts) in simulation.blocks.iter().zip(contacts) {
        let (grains, mut rest) = (&block.grains, &contacts[..]);
        let fed_at =
            problem.properties.contains(&FED_AT).then(|| grains.values(grains.column(&[FED_AT])));
        for index in 0..grains.len() {
            let own;
            (own, rest) =
                rest.split_at(rest.iter().take_while(|contact| contact.particle == index).count());
            let sum = |term: &dyn Fn(&ContactForce) -> DVec3| {
                own.iter().map(term).sum::<DVec3>().to_array()
            };
            match field {
                ParticleField::FluidForce => {
                    values.extend(fluid_force(problem, grains, index).to_array())
                }
                ParticleField::ContactForce => values.extend(sum(&|contact| contact.force)),
                // Love and Weber's mean stress, with compression positive.
                ParticleField::Stress => values.extend((0..3).flat_map(|axis| {
                    let volume = grains.particle(index).volume();
                    sum(&|contact| {
                        contact.force
                            * (-(contact.offset[axis] + contact.normal[axis] * contact.distance)
                                / volume)
                    })
                })),
                ParticleField::Age => {
                    values.push(simulation.time() - fed_at.map_or(0.0, |fed_at| fed_at[index][0]))
                }
                _ => values.push(own.len() as f64),
            }
        }
    }
    ParticleProperty { name: field.name(), unit, width, values }
}

/// With buoyancy, as of the last step; zero before the first.
fn fluid_force(problem: &Problem, grains: &Grains, index: usize) -> DVec3 {
    let outside = grains.outside_force(index);
    if problem.case.fluid.is_none() || outside == DVec3::ZERO {
        return DVec3::ZERO;
    }
    outside - problem.physics.gravity * grains.particle(index).mass()
}
