//! A closed vessel whose contents swing to and fro on the lattice's sound.
//!
//! Between two closed faces the mean flux of an incompressible mixture is zero.

use case_file::short;

use super::spell::Spell;
use super::{Finding, Sight};

/// The mean flux, over the highest speed that the particles have had along the same axis.
const LIMIT: f64 = 0.2;
/// What the advice aims at. The swing falls at least as fast as the speed of sound rises.
const SOUND: f64 = 0.05;
/// Particles are taken to have at least this share of the speed expected of the fluid, so that a bed
/// at rest raises no alarm.
const LEAST_SPEED: f64 = 0.005;

pub(super) fn look(sight: &Sight<'_>, memory: &mut Vec<f64>) -> Option<Finding> {
    let (problem, (_, cells)) = (&sight.simulation.problem, sight.output?);
    let (case, least) = (&problem.case, LEAST_SPEED * problem.scales.fluid_speed?);
    let is_open = |face: &case_file::Face| face.kind.is_open();
    if case.boundary.iter().any(is_open) || case.particles.is_empty() || least == 0.0 {
        return None;
    }
    if memory.is_empty() {
        memory.extend([least, least, least, 0.0, 0.0, 0.0, 0.0]);
        memory.extend([sight.simulation.time(), 0.0, 0.0, 0.0]);
    }
    let (speeds, rest) = memory.split_first_chunk_mut::<3>()?;
    // The cells' sum has a steady error where a wall slides, so only the swing about its mean counts.
    let ([sums @ .., rows], spell) = rest.split_first_chunk_mut::<4>()?;
    *rows += 1.0;
    let mut swing = 0.0_f64;
    for axis in (0..3).filter(|&axis| !case.periodic()[axis]) {
        let mean = sight.column(&format!("particle_velocity_{}", ["x", "y", "z"][axis]));
        speeds[axis] =
            speeds[axis].max((mean * mean + sight.column("velocity_variance") / 3.0).sqrt());
        sums[axis] += cells.mean_flux[axis];
        swing = swing.max((cells.mean_flux[axis] - sums[axis] / *rows).abs() / speeds[axis]);
    }

    let spell = Spell::note(sight, spell, swing, LIMIT)?;
    Some(Finding {
        severity: spell.duration,
        precedence: [0.0; 3],
        text: format!(
            "the closed vessel rings: for {} s all that is in it swung to and fro at over {:.0}% of \
             the particles' speed, and at {:.0}% at {}, because the lattice's sound is too slow. {}",
            short(spell.duration),
            100.0 * LIMIT,
            100.0 * spell.worst,
            sight.when(spell.step_of_worst),
            sight.quicken_sound(spell.worst.min(1.0) / SOUND)
        ),
    })
}
