//! The fluid at points, interpolated linearly between the cells that have fluid.

use std::array::from_fn;

use glam::DVec3;
use grid::CellBox;
use lanes::ExactSum;
use parallel::World;
use solver::Simulation;

use crate::row::{Row, push_vector};

/// Each probe's file and its row.
pub(crate) fn rows(world: &World, simulation: &Simulation) -> Vec<(String, Row)> {
    let case = &simulation.problem.case;
    let Some(coupling) = simulation.coupling.as_ref().filter(|_| !case.probes.is_empty()) else {
        return Vec::new();
    };
    let (cells, periodic) = (case.cells().map(|count| count as i32), case.periodic());
    // The velocity, the pressure, the solid fraction, the temperature and the weight.
    let mut sums = vec![[ExactSum::default(); 7]; case.probes.len()];
    for (probe, sums) in case.probes.iter().zip(&mut sums) {
        let place = DVec3::from(probe.position) / coupling.units.length - 0.5;
        for corner in CellBox::from_size([2; 3]).shifted(place.floor().as_ivec3().into()).cells() {
            let weight =
                (1.0 - (place - DVec3::from(corner.map(f64::from))).abs()).element_product();
            let cell =
                from_fn(|a| if periodic[a] { corner[a].rem_euclid(cells[a]) } else { corner[a] });
            for fluid in simulation.blocks.iter().filter_map(|block| block.fluid.as_ref()) {
                fluid.sample(CellBox::of_cell(cell), simulation.step > 0, |_, sample| {
                    let Some(sample) = sample else { return };
                    let [u, v, w] = sample.velocity.into();
                    for (sum, value) in sums.iter_mut().zip([
                        u,
                        v,
                        w,
                        sample.pressure,
                        sample.solid_fraction,
                        sample.temperature,
                        1.0,
                    ]) {
                        *sum += weight * value;
                    }
                });
            }
        }
    }
    world.sum(&mut sums);

    let row_of = |sums: &[ExactSum; 7]| {
        let [u, v, w, pressure, solid_fraction, temperature, _] =
            sums.map(|sum| sum.value() / sums[6].value());
        let mut row = vec![("time".to_owned(), simulation.time())];
        push_vector(&mut row, "velocity", [u, v, w]);
        row.push(("pressure".into(), pressure + simulation.problem.reference_pressure()));
        row.push(("solid_fraction".into(), solid_fraction));
        row.extend(case.has_heat().then(|| ("temperature".into(), temperature)));
        row
    };
    case.probes
        .iter()
        .zip(&sums)
        .map(|(probe, sums)| (format!("probes/{}.csv", probe.name), row_of(sums)))
        .collect()
}
