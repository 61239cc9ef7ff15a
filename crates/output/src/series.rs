//! The columns of `series.csv` that every run has.

use bytemuck::{Pod, Zeroable};

use coupling::{OWED, Treatment};
use dem_core::Tally;
use glam::DVec3;
use lanes::{BoundedSums, ExactSum};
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
    resolved_cells: ExactSum,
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
        let grains = &block.grains;
        let particles = (0..grains.len()).map(|index| (index, grains.particle(index)));
        for (index, particle) in particles.filter(|(_, particle)| !particle.is_fixed()) {
            let (speed_squared, spin_squared) =
                (particle.velocity.length_squared(), particle.angular_velocity.length_squared());
            sums.moving += 1;
            let turning = match index < grains.clump_count() {
                true => grains.angular_momentum(index).dot(particle.angular_velocity),
                false => particle.moment_of_inertia() * spin_squared,
            };
            sums.kinetic_energy += 0.5 * (particle.mass() * speed_squared + turning);
            sums.speed_squared += speed_squared;
            sums.position.add(particle.position);
            sums.velocity.add(particle.velocity);
            sums.momentum.add(particle.mass() * particle.velocity);
            if let Some(coupling) = simulation.coupling.as_ref().filter(|coupling| {
                coupling.treatment(particle.traits.group, particle.diameter) == Treatment::Resolved
            }) {
                // The lattice has fluid in its place, and has given up what it is owed.
                let owed = DVec3::from_slice(&grains.values(grains.column(&OWED))[index]);
                sums.momentum.add(owed - coupling.density * particle.volume() * particle.velocity);
            }
        }
        if let Some((fluid, coupling)) = block.fluid.as_ref().zip(simulation.coupling.as_ref()) {
            // No speed is a thousand cells an update.
            let mut bounds = [1e3 * coupling.units.velocity(); 11];
            bounds[3..6]
                .fill(1e3 * coupling.units.velocity() * coupling.density * coupling.units.volume());
            bounds[9..].fill(1e3);
            let mut cells = BoundedSums::new(bounds);
            fluid.sample(block.cells, simulation.step > 0, |cell, sample| {
                let Some(sample) = sample else { return };
                peaks.note(cell, &sample);
                sums.fluid_cells += 1;
                let mut terms = [sample.compression; 11];
                (sample.velocity * (1.0 - sample.resolved_fraction)).write_to_slice(&mut terms);
                sample.momentum.write_to_slice(&mut terms[3..]);
                sample.volume_flux.write_to_slice(&mut terms[6..]);
                terms[10] = sample.resolved_fraction;
                cells.add(terms);
            });
            let vectors = [&mut sums.fluid_velocity, &mut sums.momentum, &mut sums.volume_flux];
            let totals = vectors
                .into_iter()
                .flat_map(|vector| &mut vector.0)
                .chain([&mut sums.compression, &mut sums.resolved_cells]);
            totals.zip(cells.finish()).for_each(|(total, sum)| *total += sum);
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
        sums.fluid_velocity.value()
            / (sums.fluid_cells.max(1) as f64 - sums.resolved_cells.value()),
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
