//! How well the groups are mixed: Lacey's (1954) index, over boxes of a few dozen particles.

use glam::DVec3;
use parallel::World;
use solver::Simulation;

use crate::row::Row;

const PARTICLES_PER_BOX: f64 = 25.0;
/// The least edge of a box, in the largest diameter.
const NARROWEST: f64 = 3.0;
/// The most counts that are summed over the ranks.
const MOST_COUNTS: f64 = 131_072.0;

/// It needs two groups that move.
pub(crate) fn extend(row: &mut Row, world: &World, simulation: &Simulation) {
    let problem = &simulation.problem;
    let (case, groups) = (&problem.case, problem.case.particles.len());
    let moving = case.particles.iter().filter(|group| !group.fixed);
    if moving.clone().count() < 2 {
        return;
    }
    let volume = case.domain.region().volume();
    let filled = moving.map(|group| group.region.volume()).sum::<f64>().min(volume);
    let per_box = PARTICLES_PER_BOX * filled / problem.scales.particles.max(1) as f64;
    let (size, mut edge) = (
        DVec3::from(case.domain.size),
        libm::cbrt(per_box).max(NARROWEST * case.largest_diameter()),
    );
    let boxes_of = |edge: f64| (size / edge).round().max(DVec3::ONE);
    while boxes_of(edge).element_product() * groups as f64 > MOST_COUNTS {
        edge *= 1.1;
    }
    let boxes = boxes_of(edge);
    let mut counts = vec![0_u64; boxes.element_product() as usize * groups];
    for grains in simulation.blocks.iter().map(|block| &block.grains) {
        for particle in (0..grains.len())
            .map(|index| grains.particle(index))
            .filter(|particle| !particle.is_fixed())
        {
            let place =
                (particle.position / size * boxes).floor().max(DVec3::ZERO).min(boxes - 1.0);
            let serial = (place.z * boxes.y + place.y) * boxes.x + place.x;
            counts[serial as usize * groups + particle.traits.group as usize] += 1;
        }
    }
    world.sum(&mut counts);
    row.push(("mixing_index".into(), index(&counts, groups)));
}

/// Pearson's χ² of the boxes' make-up is Lacey's variance, with each box weighted by its count.
/// The index is 0 where every box holds one group, and 1 on average where chance has filled them.
fn index(counts: &[u64], groups: usize) -> f64 {
    let totals: Vec<f64> = (0..groups)
        .map(|group| counts[group..].iter().step_by(groups).sum::<u64>() as f64)
        .collect();
    let (all, present) =
        (totals.iter().sum::<f64>(), totals.iter().filter(|&&total| total > 0.0).count() as f64);
    let (mut chi_squared, mut occupied) = (0.0, 0.0);
    for counts in counts.chunks(groups) {
        let held = counts.iter().sum::<u64>() as f64;
        occupied += f64::from(held > 0.0);
        for (&count, total) in counts.iter().zip(&totals).filter(|&(_, total)| held * total > 0.0) {
            let expected = held * total / all;
            chi_squared += (count as f64 - expected).powi(2) / expected;
        }
    }
    if present < 2.0 {
        return 0.0;
    }
    (all - chi_squared / (present - 1.0)) / (all - (occupied - 1.0))
}

#[cfg(test)]
mod tests {
    use super::index;

    #[test]
    fn the_index_is_laceys_for_two_groups_in_equal_boxes() {
        assert!(index(&[10, 0, 0, 10, 10, 0, 0, 10], 2).abs() < 1e-12);
        // The shares 0.8 and 0.2 have a variance of 0.09, apart 0.25, and by chance 0.25/10 × 3/4.
        let lacey = (0.25 - 0.09) / (0.25 - 0.01875);
        assert!((index(&[8, 2, 2, 8, 8, 2, 2, 8], 2) - lacey).abs() < 1e-12);
    }
}
