//! The columns of the series in a run with heat.

use case_file::FACE_NAMES;
use dem_core::{HEAT_CAPACITY, TEMPERATURE};
use lanes::ExactSum;
use parallel::World;
use solver::Simulation;

use crate::groups;
use crate::row::Row;

/// Heat moves once in several steps. `given` is what each solid and face has given the fluid in the
/// last `steps`, and then the particles. If none has moved in those, its flow stays as it was.
pub(crate) fn renew_flows(
    flows: &mut Vec<u64>,
    simulation: &Simulation,
    given: &[ExactSum],
    steps: u64,
) {
    let Some(thermal) = simulation.problem.scales.thermal else { return };
    let surfaces = simulation.problem.case.surface_temperatures().count();
    flows.resize(2 * surfaces, 0);
    for (number, (flow, heat)) in flows.iter_mut().zip(given).enumerate() {
        let interval = u64::from([thermal.interval, thermal.conduction_steps][number / surfaces]);
        let moves = simulation.step / interval - simulation.step.saturating_sub(steps) / interval;
        if moves > 0 {
            *flow = (heat.value()
                / ((moves * interval) as f64 * simulation.problem.case.time.step))
                .to_bits();
        }
    }
}

pub(crate) fn extend(row: &mut Row, world: &World, simulation: &Simulation, flows: &[f64]) {
    let case = &simulation.problem.case;
    if !case.has_heat() {
        return;
    }
    // The heat capacity and the heat: of each group, of all particles, and of the fluid.
    let mut sums = vec![[ExactSum::default(); 2]; case.particles.len() + 2];
    let mut add = |part: usize, capacity: f64, temperature: f64| {
        sums[part][0] += capacity;
        sums[part][1] += capacity * temperature;
    };
    let (particles, fluid) = (case.particles.len(), case.particles.len() + 1);
    for block in &simulation.blocks {
        let values = block.grains.values(block.grains.column(&[TEMPERATURE, HEAT_CAPACITY]));
        for (index, traits) in block.grains.traits().iter().enumerate() {
            [traits.group as usize, particles]
                .into_iter()
                .for_each(|part| add(part, values[index][1], values[index][0]));
        }
        block.fluid.iter().for_each(|cells| {
            cells.visit_heat(|capacity, temperature| add(fluid, capacity, temperature))
        });
    }
    world.sum(&mut sums);
    let mean = |part: usize| sums[part][1].value() / sums[part][0].value();
    row.extend(case.fluid.as_ref().map(|_| ("fluid_temperature".into(), mean(fluid))));
    row.extend(
        simulation.has_particles().then(|| ("particle_temperature".into(), mean(particles))),
    );
    row.push(("thermal_energy".into(), sums[particles][1].value() + sums[fluid][1].value()));
    for group in (0..particles).filter(|_| groups::are_shown(case)) {
        row.push((format!("{}_temperature", groups::prefix(case, group)), mean(group)));
    }
    let solids = case.solids.iter().map(|solid| (solid.name.as_str(), solid.temperature.is_some()));
    let faces = FACE_NAMES.into_iter().zip(&case.boundary);
    let faces = faces.map(|(name, face)| {
        (name, face.temperature.is_some() || face.kind.is_open() && case.fluid.is_some())
    });
    let (to_fluid, to_particles) = flows.split_at(flows.len() / 2);
    for (number, (name, has_heat)) in solids.chain(faces).enumerate() {
        row.extend(
            has_heat
                .then(|| (format!("{name}_heat_flow"), to_fluid[number] + to_particles[number])),
        );
    }
}
