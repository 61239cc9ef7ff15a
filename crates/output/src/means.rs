//! The time means on the cells, from the sums that the blocks keep.

use glam::DVec3;
use parallel::World;
use solver::{Block, MeanSums, Simulation};
use storage::{MeanField, Means};

/// This rank's part; `None` if the run keeps none, or has no sample yet. Collective.
pub(crate) fn of(world: &World, simulation: &Simulation) -> Option<Means> {
    let (case, partition) = (&simulation.problem.case, &simulation.partition);
    let blocks = || simulation.blocks.iter().filter_map(|block| block.means.as_ref());
    let mut samples = [blocks().next()?.values()[0].samples];
    world.max(&mut samples);
    if samples[0] == 0.0 {
        return None;
    }
    // A cell that nothing has been in has zeros, as one in a solid has in a snapshot.
    let mean = |sum: [f64; 3], weight: f64| {
        if weight > 0.0 { DVec3::from(sum) / weight } else { DVec3::ZERO }
    };
    let field = |name, unit, width: usize, value: &dyn Fn(&MeanSums) -> DVec3| {
        let numbers = |sums: &MeanSums| value(sums).to_array().into_iter().take(width);
        let values =
            blocks().map(|block| block.values().iter().flat_map(numbers).collect()).collect();
        MeanField { name, unit, width, values }
    };
    let (reference, volume) =
        (simulation.problem.reference_pressure(), partition.cell_size().element_product());
    let mut fields = Vec::new();
    if case.fluid.is_some() {
        fields.extend([
            field("velocity", "m/s", 3, &|sums| mean(sums.fluid_flux, sums.fluid)),
            field("pressure", "Pa", 1, &|sums| {
                mean([sums.pressure; 3], sums.wet_samples) + reference
            }),
            field("solid_fraction", "1", 1, &|sums| {
                mean([sums.wet_samples - sums.fluid; 3], sums.wet_samples)
            }),
        ]);
    } else {
        fields.push(field("solid_fraction", "1", 1, &|sums| {
            mean([sums.volume; 3], sums.samples * volume)
        }));
    }
    if simulation.has_particles() {
        fields.push(field("particle_velocity", "m/s", 3, &|sums| {
            mean(sums.volume_flux, sums.volume)
        }));
    }
    let phases = [
        ("temperature", case.fluid.is_some()),
        ("particle_temperature", simulation.has_particles()),
    ];
    for (phase, (name, _)) in
        phases.into_iter().enumerate().filter(|(_, (_, exists))| *exists && case.has_heat())
    {
        let of_block = |block: &Block| {
            let both = block
                .means
                .as_ref()?
                .values()
                .iter()
                .zip(block.mean_temperatures.as_ref()?.values());
            Some(
                both.map(|(sums, heat)| mean([heat[phase]; 3], [sums.fluid, sums.volume][phase]).x)
                    .collect(),
            )
        };
        fields.push(MeanField {
            name,
            unit: "K",
            width: 1,
            values: simulation.blocks.iter().filter_map(of_block).collect(),
        });
    }
    Some(Means {
        time: simulation.time(),
        average_from: case.output.average_from,
        origin: case.domain.origin,
        domain_size: case.domain.size,
        cells: partition.layout.cells(),
        blocks: partition.own_cells(world),
        fields,
    })
}
