//! The particles at time zero. Each block makes its own, and the result is that of one block.

mod relax;
mod relay;
mod scatter;
mod settle;
mod spread;

use std::cell::RefCell;

use std::sync::Arc;

use case_file::{Case, Group, Packing, ParticleRecord, Placement, SnapshotReader};
use dem_core::{
    CLUMP_PROPERTIES, Grains, Particle, Physics, Property, Sent, Surface, SurfaceShape, Traits,
};
use geometry::Motion;
use glam::{DQuat, DVec3};
use parallel::World;

use self::scatter::Scatter;
use crate::error::agree;
use crate::group::{Posed, member, posed};
use crate::partition::Partition;
use crate::setup::{Problem, heat};
use crate::swarm::Swarm;
use crate::{InputError, StartError, Warning};

/// Hears how far a packing has come, and may stop it.
pub trait Overseer {
    /// Takes a few words on the progress, and tells whether to go on.
    fn goes_on(&self, progress: std::fmt::Arguments<'_>) -> bool;
}

/// Nobody watches.
impl Overseer for () {
    fn goes_on(&self, _: std::fmt::Arguments<'_>) -> bool {
        true
    }
}

/// The particles of each of this rank's blocks.
type Population = Vec<Vec<Posed>>;

/// What every stage of a packing needs.
#[derive(Clone, Copy)]
struct Site<'a> {
    world: &'a World,
    problem: &'a Problem,
    partition: &'a Partition,
    warnings: &'a RefCell<Vec<Warning>>,
    overseer: &'a dyn Overseer,
}

impl Site<'_> {
    /// Collective.
    fn report(&self, progress: std::fmt::Arguments<'_>) -> Result<(), StartError> {
        let mut stops = [u64::from(!self.overseer.goes_on(progress))];
        self.world.sum(&mut stops);
        if stops[0] > 0 { Err(StartError::Interrupted) } else { Ok(()) }
    }

    fn warn(&self, topic: &str, text: String) {
        self.warnings.borrow_mut().push(Warning { topic: topic.into(), text });
    }

    fn group_of(&self, traits: &Traits) -> &Group {
        &self.problem.case.particles[traits.group as usize]
    }

    /// Appends what the row of a particle begins with in any stage.
    fn begin_row(&self, (particle, DQuat { w, x, y, z }): Posed, rows: &mut Vec<f64>) {
        particle.begin_row(rows);
        // The mobility, which follows from the rest, comes first.
        if self.problem.physics.has_clumps() {
            rows.extend([0.0; 6].into_iter().chain([w, x, y, z]));
        }
    }

    /// Blocks of their own for a stage, with its own physics and properties. Each is given the
    /// rows of its particles.
    fn stage(
        &self,
        physics: Physics,
        properties: &[Property],
        rows: impl IntoIterator<Item = Vec<f64>>,
    ) -> Stage {
        let shapes = if physics.has_clumps() { &CLUMP_PROPERTIES[..] } else { &[] };
        let properties = &[shapes, properties].concat();
        let exchange = self.partition.exchange(self.world, &physics, true);
        let mut blocks =
            self.partition.empty_grains(self.world, &exchange, &Arc::new(physics), properties);
        blocks.iter_mut().zip(rows).for_each(|(grains, rows)| grains.insert_rows(&rows));
        Stage { swarm: Swarm::new(exchange), blocks }
    }
}

/// The particles while one stage of a packing moves them.
struct Stage {
    swarm: Swarm,
    blocks: Vec<Grains>,
}

impl Stage {
    /// Each block's particles, once all are in their blocks. Collective.
    fn into_blocks(mut self) -> Vec<Grains> {
        self.swarm.send_home(&mut self.blocks);
        self.blocks
    }
}

/// The velocity and the angular velocity that a particle will start the run with.
const STARTING_MOTION: [Property; 2] = [
    Property::new("starting_velocity", "m/s", 3, Sent::OnMigration),
    Property::new("starting_angular_velocity", "rad/s", 3, Sent::OnMigration),
];

/// The values of [`STARTING_MOTION`].
fn starting_motion(particle: &Particle) -> impl Iterator<Item = f64> {
    [particle.velocity, particle.angular_velocity].into_iter().flat_map(<[f64; 3]>::from)
}

/// The particles of a block, each with its [`STARTING_MOTION`] in place of the stage's.
fn set_going(grains: &Grains) -> impl Iterator<Item = Posed> {
    let [velocity, angular_velocity] =
        STARTING_MOTION.map(|property| grains.values(grains.column(&[property])));
    (0..grains.len()).map(move |index| {
        (
            Particle {
                velocity: DVec3::from_slice(&velocity[index]),
                angular_velocity: DVec3::from_slice(&angular_velocity[index]),
                ..grains.particle(index)
            },
            grains.orientation(index),
        )
    })
}

/// Fills the empty `blocks`. Collective.
pub(crate) fn populate(
    world: &World,
    problem: &Problem,
    partition: &Partition,
    read: SnapshotReader<'_>,
    overseer: &dyn Overseer,
    blocks: &mut [Grains],
) -> Result<Vec<Warning>, StartError> {
    let warnings = RefCell::default();
    let site = Site { world, problem, partition, warnings: &warnings, overseer };
    // Loose groups are fitted in last, around a bed that has already settled.
    let has_bed = problem.case.particles.iter().any(|group| group.packing == Packing::Settled);
    let (mut first, mut loose): (Population, Population) =
        (vec![Vec::new(); blocks.len()], vec![Vec::new(); blocks.len()]);
    let waits = |group: &Group| {
        has_bed && is_scattered(group) && group.packing == Packing::Random && !group.fixed
    };

    let mut first_id = 0;
    for (index, group) in problem.case.particles.iter().enumerate() {
        let population = if waits(group) { &mut loose } else { &mut first };
        first_id += agree(world, place(site, read, index, first_id, blocks, population))?;
    }

    first = relax::relax(site, first, |group| is_scattered(group) && !waits(group))?;
    if has_bed {
        first = settle::settle(site, first)?;
        first.iter_mut().zip(loose).for_each(|(particles, loose)| particles.extend(loose));
        first = relax::relax(site, first, waits)?;
    }
    for (grains, particles) in blocks.iter_mut().zip(first) {
        grains.insert_with(particles, &[]);
        heat::welcome(&problem.case, grains);
    }
    Ok(warnings.into_inner())
}

/// The drag on a clump's spin that goes with a `drag` on its velocity. It holds one whose axis is given.
fn spin_drag(case: &Case, particle: &Particle, drag: f64, keeps_axis: bool) -> f64 {
    let group = &case.particles[particle.traits.group as usize];
    let inertia = group.clump.as_ref().map_or(0.0, |clump| clump.inertia.y);
    drag * inertia
        * particle.diameter.powi(2)
        * if keeps_axis && group.axis.is_some() { 1e12 } else { 1.0 }
}

/// A surface as it is before time zero.
fn standing_still(surface: &Surface) -> Surface {
    let shape = match surface.shape.clone() {
        SurfaceShape::Plane { normal, offset, .. } => {
            SurfaceShape::Plane { normal, offset, velocity: DVec3::ZERO }
        }
        SurfaceShape::Solid(solid) => {
            let zero = DVec3::ZERO;
            // It keeps its periodic images.
            let halted = solid.motion().map(|motion| Motion {
                velocity: zero,
                angular_velocity: zero,
                ..motion.clone()
            });
            SurfaceShape::Solid(solid.with_velocity(zero).with_spin(zero, zero).with_motion(halted))
        }
    };
    Surface { shape, lubricated: false, pivot: None, ..*surface }
}

fn is_scattered(group: &Group) -> bool {
    matches!(group.placement, Placement::Fraction(_) | Placement::Count)
}

/// Adds a group's particles to the blocks that they are in, and returns their number on all ranks.
fn place(
    Site { world, problem, .. }: Site<'_>,
    read: SnapshotReader<'_>,
    index: usize,
    first_id: u64,
    blocks: &[Grains],
    population: &mut Population,
) -> Result<u64, InputError> {
    let (group, space) = (&problem.case.particles[index], problem.physics.space);
    if is_scattered(group) {
        let scatter = Scatter::new(problem, index)?;
        for (grains, particles) in blocks.iter().zip(population) {
            scatter.fill(grains.bounds(), first_id, particles);
        }
        return Ok(scatter.count());
    }

    let (mut number, mut buried, barriers) = (0, None, problem.barriers().collect::<Vec<_>>());
    let mut take = |record: ParticleRecord| {
        let position = space.wrap(space.snap(record.position.into()));
        if let Some(block) = blocks.iter().position(|grains| grains.bounds().contains(position)) {
            let mut particle =
                Particle { position, ..member(&problem.case, index, number, first_id + number) };
            particle.diameter = record.diameter.unwrap_or(particle.diameter);
            particle.traits.density = record.density.unwrap_or(group.density);
            if !group.fixed {
                particle.velocity = record.velocity.map_or(particle.velocity, DVec3::from);
                particle.angular_velocity =
                    record.angular_velocity.map_or(particle.angular_velocity, DVec3::from);
                let solid =
                    barriers.iter().find(|(_, solid)| solid.contains(solid.in_window(position)));
                buried = buried.or(solid.map(|&(solid, _)| (number, solid)));
            }
            let given =
                record.orientation.zip(group.clump.as_ref()).filter(|_| group.axis.is_none());
            population[block].push(given.map_or_else(
                || posed(&problem.case, particle),
                |([w, x, y, z], clump)| {
                    (particle, DQuat::from_xyzw(x, y, z, w).normalize() * clump.principal)
                },
            ));
        }
        number += 1;
    };
    match &group.placement {
        Placement::Positions(positions) => {
            positions.iter().for_each(|&position| take(ParticleRecord::at(position)))
        }
        Placement::File(_) => {
            relay::read(world, (&problem.case, group), read, &mut take).map_err(InputError)?
        }
        Placement::Fraction(_) | Placement::Count | Placement::Feed(_) => {}
    }
    match buried {
        Some((number, solid)) => Err(InputError(format!(
            "particle {number} of `particles.{index}` lies inside `solids.{solid}`; move it, or check the solid's `fluid_inside`"
        ))),
        None => Ok(number),
    }
}
