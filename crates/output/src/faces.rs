//! The flux through each inflow and outflow, and the mean pressure on it.

use case_file::{FACE_NAMES, FaceKind};
use grid::CellBox;
use lanes::ExactSum;
use parallel::World;
use solver::Simulation;

use crate::row::Row;

/// The flux is the mixture's, into the domain, as the mean over the last step.
pub(crate) fn extend(row: &mut Row, world: &World, simulation: &Simulation) {
    let (problem, Some(coupling)) = (&simulation.problem, &simulation.coupling) else { return };
    let is_open = |&face: &usize| problem.case.boundary[face].kind.is_open();
    let faces: Vec<usize> = (0..6).filter(is_open).collect();
    if faces.is_empty() {
        return;
    }
    let inflow_factors = problem.inflow_factors((simulation.step as f64 - 0.5).max(0.0));
    let domain = CellBox::from_size(problem.case.cells());
    // The flux, and for the two layers at the face their pressure and their cells.
    let mut sums = vec![[ExactSum::default(); 5]; faces.len()];
    for fluid in simulation.blocks.iter().filter_map(|block| block.fluid.as_ref()) {
        for (&face, sums) in faces.iter().zip(&mut sums) {
            fluid.lattice().intakes(face, inflow_factors[face], |intake| sums[0] += intake);
            for depth in 0..2 {
                fluid.sample(layer(domain, face, depth as i32), true, |_, sample| {
                    if let Some(sample) = sample {
                        sums[1 + 2 * depth] += sample.pressure;
                        sums[2 + 2 * depth] += 1.0;
                    }
                });
            }
        }
    }
    world.sum(&mut sums);

    for (&face, sums) in faces.iter().zip(&sums) {
        let [flux, first, first_cells, second, second_cells] = sums.map(|sum| sum.value());
        let mut pressure = first / first_cells.max(1.0);
        // An outflow holds its pressure in its last cells, and an inflow lies half a cell beyond.
        if matches!(problem.case.boundary[face].kind, FaceKind::Inflow(_)) && second_cells > 0.0 {
            pressure += 0.5 * (pressure - second / second_cells);
        }
        let name = FACE_NAMES[face];
        row.push((format!("{name}_flux"), flux * coupling.units.volume() / coupling.units.time));
        row.push((format!("{name}_pressure"), pressure + problem.reference_pressure()));
    }
}

/// The cells that lie `depth` cells from a face.
fn layer(mut domain: CellBox, face: usize, depth: i32) -> CellBox {
    let axis = face / 2;
    domain.min[axis] = if face.is_multiple_of(2) { depth } else { domain.max[axis] - 1 - depth };
    domain.max[axis] = domain.min[axis] + 1;
    domain
}
