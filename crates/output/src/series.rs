//! The columns of `series.csv` that every run has.

use bytemuck::{Pod, Zeroable};

use dem_core::Tally;
use glam::DVec3;
use lanes::ExactSum;
use parallel::World;
use solver::Simulation;

use crate::row::{Row, push_vector};
use crate::watch::Peaks;

/// A sum of vectors that does not depend on their order.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct VectorSum([ExactSum; 3]);

impl VectorSum {
    pub fn add(&mut self, term: DVec3) {
        for axis in 0..3 {
            self.0[axis] += term[axis];
        }
    }

    pub fn value(&self) -> DVec3 {
        self.0.map(|sum| sum.value()).into()
    }
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Sums {
    particles: u64,
    moving: u64,
    fluid_cells: u64,
    kinetic_energy: ExactSum,
    speed_squared: ExactSum,
    position: VectorSum,
    velocity: VectorSum,
    fluid_velocity: VectorSum,
    momentum: VectorSum,
    volume_flux: VectorSum,
    compression: ExactSum,
}

pub(crate) fn row(
    world: &World,
    simulation: &Simulation,
    tally: &Tally,
    fed: Option<u64>,
    removed: u64,
    peaks: &mut Peaks,
) -> Row {
    let mut sums = Sums::default();
    for block in &simulation.blocks {
        sums.particles += block.grains.len() as u64;
        let particles = (0..block.grains.len()).map(|index| block.grains.particle(index));
        for particle in particles.filter(|particle| !particle.is_fixed()) {
            let (speed_squared, spin_squared) =
                (particle.velocity.length_squared(), particle.angular_velocity.length_squared());
            sums.moving += 1;
            sums.kinetic_energy += 0.5
                * (particle.mass() * speed_squared + particle.moment_of_inertia() * spin_squared);
            sums.speed_squared += speed_squared;
            sums.position.add(particle.position);
            sums.velocity.add(particle.velocity);
            sums.momentum.add(particle.mass() * particle.velocity);
        }
        if let Some(fluid) = &block.fluid {
            fluid.sample(block.cells, simulation.step > 0, |cell, sample| {
                if let Some(sample) = sample {
                    peaks.note(cell, &sample);
                    sums.fluid_cells += 1;
                    sums.fluid_velocity.add(sample.velocity);
                    sums.momentum.add(sample.momentum);
                    sums.volume_flux.add(sample.volume_flux);
                    sums.compression += sample.compression;
                }
            });
        }
    }
    world.sum(std::slice::from_mut(&mut sums));

    peaks.mean_flux = sums.volume_flux.value() / sums.fluid_cells.max(1) as f64;
    peaks.compressed_cells = sums.compression.value();
    let moving = sums.moving.max(1) as f64;
    let velocity = sums.velocity.value() / moving;
    let named = |(name, value): (&str, f64)| (name.to_owned(), value);
    let mut row = Row::from(
        [
            ("step", simulation.step as f64),
            ("time", simulation.time()),
            ("particles", sums.particles as f64),
            ("kinetic_energy", sums.kinetic_energy.value()),
            ("max_overlap", tally.max_overlap),
        ]
        .map(named),
    );
    push_vector(
        &mut row,
        "particle_position",
        simulation.problem.case.domain.stated(sums.position.value() / moving),
    );
    push_vector(&mut row, "particle_velocity", velocity);
    push_vector(
        &mut row,
        "fluid_velocity",
        sums.fluid_velocity.value() / sums.fluid_cells.max(1) as f64,
    );
    push_vector(&mut row, "momentum", sums.momentum.value());
    let variance = (sums.speed_squared.value() / moving - velocity.length_squared()).max(0.0);
    row.extend(
        [("velocity_variance", variance), ("collisions", 0.5 * tally.impacts as f64)].map(named),
    );

    let case = &simulation.problem.case;
    row.extend(fed.map(|fed| named(("fed", fed as f64))));
    if fed.is_some() || !case.sinks.is_empty() || case.has_outflow() {
        row.push(named(("removed", removed as f64)));
    }
    row
}

/// Adds the number of particles at rest, if they take fewer substeps.
pub(crate) fn count_resting(row: &mut Row, world: &World, simulation: &Simulation) {
    if simulation.problem.physics.rest.is_some() {
        let mut count: [u64; 1] =
            [simulation.blocks.iter().map(|block| block.grains.resting() as u64).sum()];
        world.sum(&mut count);
        row.push(("resting".into(), count[0] as f64));
    }
}
