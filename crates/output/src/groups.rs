//! The columns of each group of particles, and the load that each size class carries.

use bytemuck::{Pod, Zeroable};
use case_file::Case;
use lanes::ExactSum;
use parallel::World;
use solver::Simulation;

use crate::row::{Row, push_vector};
use crate::series::VectorSum;

/// Grains that are higher above the bed are in suspension, in median diameters (van Rijn 1984).
const HIGHEST_HOP: f64 = 10.0;
/// A finer sieve curve gets no columns for its classes.
const MOST_CLASSES: usize = 16;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Sums {
    particles: u64,
    position: VectorSum,
    velocity: VectorSum,
    /// ΣV·v along x: of all, of those in suspension, and of each size class.
    flux: ExactSum,
    suspended: ExactSum,
    classes: [ExactSum; MOST_CLASSES],
}

/// A lone group without a name is all of the particles, whose columns there are already.
pub(crate) fn are_shown(case: &Case) -> bool {
    case.particles.len() > 1 || case.particles.iter().any(|group| group.name.is_some())
}

pub(crate) fn prefix(case: &Case, group: usize) -> String {
    case.particles[group].name.clone().unwrap_or_else(|| format!("group{group}"))
}

pub(crate) fn extend(row: &mut Row, world: &World, simulation: &Simulation) {
    let case = &simulation.problem.case;
    let are_shown = are_shown(case);
    let bed_height = row.iter().find(|(name, _)| name == "bed_height").map(|&(_, height)| height);
    if !are_shown && bed_height.is_none() {
        return;
    }
    let hop = case.bed_group().map_or(0.0, |sand| HIGHEST_HOP * sand.diameter.median_by_mass());
    let limits_of = |group: &case_file::Group| {
        let limits = group.diameter.class_limits().into_iter().map(|limit| limit * group.parcel);
        if limits.len() < MOST_CLASSES { limits.collect() } else { Vec::new() }
    };
    let limits: Vec<Vec<f64>> = case.particles.iter().map(limits_of).collect();
    let mut sums = vec![Sums::default(); case.particles.len()];
    for grains in simulation.blocks.iter().map(|block| &block.grains) {
        for particle in (0..grains.len()).map(|index| grains.particle(index)) {
            let group = particle.traits.group as usize;
            let sums = &mut sums[group];
            sums.particles += 1;
            sums.position.add(particle.position);
            sums.velocity.add(particle.velocity);
            let Some(bed_height) = bed_height else { continue };
            let flux = particle.volume() * particle.velocity.x;
            sums.flux += flux;
            sums.classes[limits[group].partition_point(|&limit| limit <= particle.diameter)] +=
                flux;
            if particle.position.z > bed_height + hop {
                sums.suspended += flux;
            }
        }
    }
    world.sum(&mut sums);

    let area = case.domain.size[0] * case.domain.size[1];
    if bed_height.is_some() {
        let suspended: f64 = sums.iter().map(|sums| sums.suspended.value()).sum();
        row.push(("suspended_load_flux".into(), suspended / area));
    }
    for (group, sums) in sums.iter().enumerate() {
        let (prefix, count) = (prefix(case, group), sums.particles.max(1) as f64);
        if are_shown {
            row.push((format!("{prefix}_particles"), sums.particles as f64));
            push_vector(
                row,
                &format!("{prefix}_position"),
                case.domain.stated(sums.position.value() / count),
            );
            push_vector(row, &format!("{prefix}_velocity"), sums.velocity.value() / count);
        }
        if bed_height.is_none() || case.particles[group].fixed {
            continue;
        }
        if are_shown {
            row.push((format!("{prefix}_bed_load_flux"), sums.flux.value() / area));
        }
        for class in (0..=limits[group].len()).filter(|_| !limits[group].is_empty()) {
            row.push((
                format!("{prefix}_class{class}_bed_load_flux"),
                sums.classes[class].value() / area,
            ));
        }
    }
}
