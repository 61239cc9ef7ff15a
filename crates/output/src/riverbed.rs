//! What a river engineer asks of a bed under a flow along x, with z upward.

use coupling::Treatment;
use lanes::ExactSum;
use parallel::World;
use solver::Simulation;

use crate::row::Row;

/// The bed's surface is where the solid fraction is half that of a packing.
const SURFACE_FRACTION: f64 = 0.3;

pub(crate) fn extend(row: &mut Row, world: &World, simulation: &Simulation) {
    let case = &simulation.problem.case;
    let Some(coupling) = simulation.coupling.as_ref().filter(|_| case.output.riverbed) else {
        return;
    };
    let [nx, ny, nz] = case.cells();
    // The solid fraction of each layer of cells, then the solids' flux and their force on the fluid.
    let mut sums = vec![ExactSum::default(); nz + 2];
    for block in &simulation.blocks {
        for (index, (motion, traits)) in
            block.grains.motion().iter().zip(block.grains.traits()).enumerate()
        {
            let volume = dem_core::sphere_volume(2.0 * motion.radius());
            sums[nz] += volume * motion.velocity().x;
            if simulation.step > 0
                && coupling.treatment(traits.group, 2.0 * motion.radius()) == Treatment::Resolved
            {
                // It deposits nothing, and the fluid in its place hands it the body force.
                let weight = (traits.density - coupling.density) * coupling.gravity.x;
                sums[nz + 1] +=
                    (weight + coupling.body_force.x) * volume - block.grains.outside_force(index).x;
            }
        }
        let Some(fluid) = &block.fluid else { continue };
        fluid.sample(block.cells, simulation.step > 0, |cell, sample| {
            if let Some(sample) = sample.filter(|sample| sample.solid_fraction != 0.0) {
                sums[cell[2] as usize] += sample.solid_fraction;
                sums[nz + 1] += sample.force.x;
            }
        });
    }
    world.sum(&mut sums);

    let (cell_size, area) = (coupling.units.length, case.domain.size[0] * case.domain.size[1]);
    let fractions: Vec<f64> = sums[..nz].iter().map(|sum| sum.value() / (nx * ny) as f64).collect();
    let height = surface_height(&fractions);
    // The water in the pores is driven too, but not by the flow above the bed.
    let pore_water: f64 = (fractions.iter().enumerate())
        .map(|(layer, fraction)| (1.0 - fraction) * (height - layer as f64).clamp(0.0, 1.0))
        .sum();
    let stress = -sums[nz + 1].value() / area - coupling.body_force.x * pore_water * cell_size;
    let weight = case.bed_group().map_or(f64::NAN, |sand| {
        (sand.density - coupling.density)
            * coupling.gravity.length()
            * sand.diameter.median_by_mass()
    });
    let columns = [
        ("bed_load_flux", sums[nz].value() / area),
        ("bed_height", height * cell_size),
        ("bed_stress", stress),
        ("shields_number", stress / weight),
    ];
    row.extend(columns.map(|(name, value)| (name.to_owned(), value)));
}

/// The highest level, in cells, at which the layers' solid fraction falls through the surface's.
fn surface_height(fractions: &[f64]) -> f64 {
    let Some(top) = fractions.iter().rposition(|&fraction| fraction >= SURFACE_FRACTION) else {
        return 0.0;
    };
    match fractions.get(top + 1) {
        Some(above) => {
            top as f64 + 0.5 + (fractions[top] - SURFACE_FRACTION) / (fractions[top] - above)
        }
        None => fractions.len() as f64,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sharp_bed_ends_at_the_top_of_its_last_layer() {
        assert_eq!(surface_height(&[0.6, 0.6, 0.6, 0.0, 0.0]), 3.0);
        assert_eq!(surface_height(&[0.1, 0.0]), 0.0);
    }
}
