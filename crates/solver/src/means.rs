//! Sums over time on the cells, from which the output makes the time means.

use dem_core::{Grains, TEMPERATURE};
use grid::{CellBox, Field};

use crate::{Array, Problem, Simulation};

/// Without a fluid, means are kept on so many cells, and so many more for each particle.
const DRY_CELLS: [f64; 2] = [4e6, 16.0];

/// The sums of one cell over the rows of the series.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct MeanSums {
    /// The rows.
    pub samples: f64,
    /// Those at which the cell had fluid.
    pub wet_samples: f64,
    /// The pressure, less the reference.
    pub pressure: f64,
    /// The fluid's share of the cell.
    pub fluid: f64,
    /// That times its velocity.
    pub fluid_flux: [f64; 3],
    /// The volume of the particles whose centres are in the cell.
    pub volume: f64,
    /// That times their velocity.
    pub volume_flux: [f64; 3],
}

impl MeanSums {
    pub(crate) const ARRAY: Array =
        Array { name: "mean_sums", unit: "SI", width: size_of::<Self>() / 8, default: 0.0 };

    pub(crate) const TEMPERATURES: Array =
        Array { name: "mean_temperature_sums", unit: "SI", width: 2, default: 0.0 };

    /// Whether a run has too many cells for its particles, which only a dry one can.
    pub(crate) fn are_too_many(problem: &Problem) -> bool {
        let cells = problem.case.domain.region().volume() / problem.physics.diameters[1].powi(3);
        problem.case.fluid.is_none()
            && cells > DRY_CELLS[0] + DRY_CELLS[1] * problem.scales.particles as f64
    }

    /// Those of a new block, if the run keeps any.
    pub(crate) fn of_block(problem: &Problem, cells: CellBox) -> Option<Field<Self>> {
        problem.keeps_means().then(|| Field::new(cells, Self::default()))
    }
}

fn add(sums: &mut [f64; 3], term: glam::DVec3) {
    (glam::DVec3::from(*sums) + term).write_to_slice(sums);
}

impl Simulation {
    /// Adds the present state to the time means, if they have begun. Every rank must call it.
    pub fn add_to_means(&mut self) {
        if !self.problem.keeps_means() || self.time() < self.problem.case.output.average_from {
            return;
        }
        self.swarm.send_home(&mut self.blocks);
        for block in &mut self.blocks {
            block.particles_changed();
            let Some(means) = &mut block.means else { continue };
            means.values_mut().iter_mut().for_each(|sums| sums.samples += 1.0);
            if let Some(fluid) = &block.fluid {
                fluid.sample(block.cells, self.step > 0, |cell, sample| {
                    let (sums, Some(sample)) = (&mut means[cell], sample) else { return };
                    sums.wet_samples += 1.0;
                    sums.pressure += sample.pressure;
                    sums.fluid += 1.0 - sample.solid_fraction;
                    if let Some(temperatures) = &mut block.mean_temperatures {
                        temperatures[cell][0] += (1.0 - sample.solid_fraction) * sample.temperature;
                    }
                    add(&mut sums.fluid_flux, (1.0 - sample.solid_fraction) * sample.velocity);
                });
            }
            for (index, particle) in
                by_id(&block.grains).map(|index| (index, block.grains.particle(index)))
            {
                let cell = self.partition.owning_cell(particle.position);
                if block.cells.contains(cell) {
                    means[cell].volume += particle.volume();
                    if let Some(temperatures) = &mut block.mean_temperatures {
                        temperatures[cell][1] += particle.volume()
                            * block.grains.values(block.grains.column(&[TEMPERATURE]))[index][0];
                    }
                    add(&mut means[cell].volume_flux, particle.volume() * particle.velocity);
                }
            }
        }
    }
}

/// The order of a sum must not depend on the layout.
fn by_id(grains: &Grains) -> impl Iterator<Item = usize> {
    let mut order: Vec<usize> = (0..grains.len()).collect();
    order.sort_unstable_by_key(|&index| grains.traits()[index].id);
    order.into_iter()
}
