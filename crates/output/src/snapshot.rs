//! This rank's part of a snapshot.

mod fields;
mod meshes;

use dem_core::Property;
use glam::DQuat;
use parallel::World;
use solver::{Block, Simulation};
use storage::{FluidBlock, ParticleProperty, Snapshot};

/// Hands the snapshot to `write`. Collective.
pub(crate) fn with<T>(
    world: &World,
    simulation: &mut Simulation,
    write: impl FnOnce(&Snapshot<'_>) -> T,
) -> T {
    let (time, asked) = (simulation.time(), &simulation.problem.case.output);
    let mut contacts = vec![Vec::new(); simulation.blocks.len()];
    if simulation.has_particles()
        && (asked.contacts || asked.particle_fields.iter().any(fields::needs_contacts))
    {
        contacts = simulation.swarm.contacts(&mut simulation.blocks, time);
        simulation.blocks.iter_mut().for_each(Block::particles_changed);
    }
    let (simulation, case) = (&*simulation, &simulation.problem.case);
    let mut properties = shown_properties(simulation);
    properties.extend(
        case.output.particle_fields.iter().map(|&field| fields::of(field, simulation, &contacts)),
    );
    let fluid: Vec<FluidBlock> =
        simulation.blocks.iter().filter_map(|block| cells_of(simulation, block)).collect();
    let mut particles =
        Vec::with_capacity(simulation.blocks.iter().map(|block| block.grains.len()).sum());
    for Block { grains, .. } in &simulation.blocks {
        particles.extend((0..grains.len()).map(|index| grains.particle(index)).map(|particle| {
            storage::Particle {
                id: particle.traits.id,
                position: case.domain.stated(particle.position),
                velocity: particle.velocity.into(),
                angular_velocity: particle.angular_velocity.into(),
                diameter: particle.diameter,
                density: particle.traits.density,
                group: particle.traits.group,
            }
        }));
    }
    write(&Snapshot {
        step: simulation.step,
        time: simulation.time(),
        cell_size: case.domain.cell_size.unwrap_or(0.0),
        domain_size: case.domain.size,
        fluid: case.fluid.is_some().then_some(&fluid),
        particles: &particles,
        properties: &properties,
        origin: case.domain.origin,
        contacts: case.output.contacts.then(|| meshes::network(simulation, &contacts)).as_ref(),
        solids: (!case.solids.is_empty())
            .then(|| meshes::solids(simulation, world.is_root()))
            .as_ref(),
        spheres: case.has_clumps().then(|| meshes::spheres(simulation)).as_ref(),
        has_heat: case.has_heat(),
    })
}

fn shown_properties(simulation: &Simulation) -> Vec<ParticleProperty> {
    let gather = |&property: &Property| {
        let mut all = Vec::new();
        for Block { grains, .. } in &simulation.blocks {
            let values = grains.values(grains.column(&[property]));
            (0..grains.len()).for_each(|index| all.extend_from_slice(&values[index]));
        }
        ParticleProperty {
            name: property.name,
            unit: property.unit,
            width: property.width,
            values: all,
        }
    };
    let shown = simulation.problem.properties.iter().filter(|property| property.in_snapshots);
    let case = &simulation.problem.case;
    let parcels = case.has_parcels().then(|| {
        let traits = simulation.blocks.iter().flat_map(|block| block.grains.traits());
        let values = traits.map(|traits| case.particles[traits.group as usize].parcel).collect();
        ParticleProperty { name: "parcel", unit: "1", width: 1, values }
    });
    shown
        .map(gather)
        .chain(parcels)
        .chain(case.has_clumps().then(|| attitudes(simulation)).into_iter().flatten())
        .collect()
}

/// Each particle's turn from how its shape was drawn, and its angular momentum.
fn attitudes(simulation: &Simulation) -> [ParticleProperty; 2] {
    let [mut turns, mut momenta] = [Vec::new(), Vec::new()];
    for Block { grains, .. } in &simulation.blocks {
        for (index, traits) in grains.traits().iter().enumerate() {
            let principal = grains
                .physics()
                .clump(traits.group)
                .map_or(DQuat::IDENTITY, |clump| clump.principal);
            let DQuat { w, x, y, z } = grains.orientation(index) * principal.conjugate();
            turns.extend([w, x, y, z]);
            momenta.extend(grains.angular_momentum(index).to_array());
        }
    }
    [
        ParticleProperty { name: "orientation", unit: "1", width: 4, values: turns },
        ParticleProperty { name: "angular_momentum", unit: "kg m^2/s", width: 3, values: momenta },
    ]
}

/// A cell in a solid at rest has no velocity, a solid fraction of zero, and the fluid's first temperature.
fn cells_of(simulation: &Simulation, block: &Block) -> Option<FluidBlock> {
    let mut cells = FluidBlock { cells: block.cells, ..FluidBlock::default() };
    let reference_pressure = simulation.problem.reference_pressure();
    let start = simulation.problem.case.fluid.as_ref()?.temperature;
    block.fluid.as_ref()?.sample_all(block.cells, simulation.step > 0, |_, sample| {
        if let Some(start) = start {
            cells.temperature.push(sample.map_or(start, |sample| sample.temperature));
        }
        let sample = sample.unwrap_or_default();
        cells.velocity.push(sample.velocity.into());
        cells.pressure.push(sample.pressure + reference_pressure);
        cells.solid_fraction.push(sample.solid_fraction);
    });
    Some(cells)
}
