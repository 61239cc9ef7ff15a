//! The numbers that characterise a case.

use std::fmt;

use case::schema::{Case, Group, InitialFlow, Placement, norm};
use case::short;
use geometry::Solid;

use crate::estimates::{Expectation, Grain, open_share, volume_by};
use crate::{SoundDamping, Stillness, Thermal};
use crate::{closures, limits};

// Resident bytes of plain cases. They err on the low side, since a case that seems not to fit is refused.
const MEMORY_PER_PARTICLE: f64 = 1100.0;
const MEMORY_PER_CELL: f64 = 540.0;
/// More for each particle where there are films, and with them more forces that keep a memory.
const MEMORY_IN_LIQUID: f64 = 400.0;
/// Of a clump.
const MEMORY_PER_SPHERE: f64 = 500.0;
/// These two are for each cell.
const MEMORY_FOR_HEAT: f64 = 320.0;
const MEMORY_FOR_RESOLVED: f64 = 80.0;
/// Bytes of a snapshot, without heat or clumps.
const SNAPSHOT_PER_PARTICLE: f64 = 108.0;
const SNAPSHOT_PER_CELL: f64 = 40.0;
/// A row of eleven numbers in text.
const TRACK_ROW: f64 = 200.0;
/// Points at which a region is tried for solids, for a count within about half a per cent.
const COUNT_SAMPLES: u32 = 1 << 15;

/// The flow that runs along the walls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Current {
    /// m/s.
    pub speed: f64,
    /// The way across it, m.
    pub width: f64,
    /// From a wall to the middle of that way, or to a free surface, m.
    pub depth: f64,
}

/// Estimates made before a run. `None` marks a number that does not apply to the case.
///
/// The particle numbers are those of the median grain, by mass, of the group with the most
/// volume. It displays as one line for each number that applies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scales {
    /// The largest speed that the lattice is expected to carry, m/s.
    pub fluid_speed: Option<f64>,
    /// What sizes seeded eddies.
    pub current: Current,
    /// The speed of the hardest collision, m/s.
    pub impact_speed: Option<f64>,
    /// Of a lone grain, m/s.
    pub terminal_speed: Option<f64>,
    /// From `fluid_speed` and the shortest side that is not periodic, if there is one.
    pub flow_reynolds: Option<f64>,
    /// From the terminal speed.
    pub particle_reynolds: Option<f64>,
    /// ρ_p·u·d/(9μ) at the terminal speed.
    pub stokes: Option<f64>,
    /// d·sqrt(|ρ_p/ρ_f − 1|·g·d)/ν.
    pub galileo: Option<f64>,
    /// From the stress that the drive puts on the bed, or else the initial friction velocity.
    pub shields: Option<f64>,
    /// `fluid_speed` over the lattice's speed of sound.
    pub mach: Option<f64>,
    /// Of the clear fluid, in updates of the lattice.
    pub relaxation_time: Option<f64>,
    /// β·Δt/(ρ_f·ε) in the densest suspension.
    pub drag_number: Option<f64>,
    /// What damps the lattice's sound.
    pub sound_damping: Option<SoundDamping>,
    /// The shortest collision, s.
    pub contact_duration: Option<f64>,
    /// What tells a grain at rest from one in motion; `None` if none may rest.
    pub stillness: Option<Stillness>,
    /// `None` without heat.
    pub thermal: Option<Thermal>,
    /// Those at the start, and those fed by the end as far as they fit.
    pub particles: u64,
    /// Over all ranks.
    pub memory_bytes: f64,
    /// Of the meshes, which each node holds once.
    pub mesh_bytes: f64,
    /// Snapshots, the final state and tracks; checkpoints are not counted.
    pub output_bytes: f64,
}

pub(crate) fn mach(case: &Case, speed: f64) -> Option<f64> {
    case.fluid.as_ref()?;
    Some(3.0_f64.sqrt() * speed * case.time.lattice_step() / case.domain.cell_size?)
}

impl Scales {
    pub(crate) fn of(
        case: &Case,
        expected: &Expectation,
        barriers: &[Solid],
        zones: &[Option<Solid>],
    ) -> Self {
        let fluid = case.fluid.as_ref();
        let time = &case.time;
        let volume = |group: &Group| volume_by(group, time.end(), &case.domain);
        let main = case
            .particles
            .iter()
            .filter(|group| volume(group) > 0.0)
            .max_by(|a, b| volume(a).total_cmp(&volume(b)));
        let grain = main.map(|group| Grain::of(group, group.diameter.median_by_mass()));
        let gravity = norm(case.domain.gravity);
        let sinking = fluid
            .zip(grain)
            .filter(|(fluid, grain)| gravity > 0.0 && grain.density != fluid.density);
        let terminal_speed = sinking.map(|(fluid, grain)| grain.terminal_speed(fluid, gravity));
        let particle_reynolds =
            sinking.zip(terminal_speed).map(|((fluid, grain), speed)| grain.reynolds(fluid, speed));
        let shields = sinking.and_then(|(fluid, grain)| {
            let stress = match fluid.initial {
                _ if expected.bed_stress > 0.0 => expected.bed_stress,
                InitialFlow::Logarithmic { friction_velocity, .. } => {
                    fluid.density * friction_velocity * friction_velocity
                }
                _ => return None,
            };
            let has_floor =
                (0..3).any(|axis| case.domain.gravity[axis] != 0.0 && !case.periodic()[axis]);
            has_floor.then(|| {
                stress / ((grain.density - fluid.density).abs() * gravity * grain.real_diameter())
            })
        });
        let speed = expected.fluid_speed.value;
        let width = (0..3)
            .filter(|&axis| !case.periodic()[axis])
            .map(|axis| case.domain.size[axis])
            .reduce(f64::min);

        let count = |(group, zone): (&Group, &Option<Solid>)| {
            let solids = barriers.iter().chain(zone);
            let is_thinned =
                matches!(group.placement, Placement::Fraction(_)) && solids.clone().count() > 0;
            let share =
                if is_thinned { open_share(&group.region, solids, COUNT_SAMPLES) } else { 1.0 };
            (share * volume(group) / group.mean_volume).round()
        };
        let particles: f64 = case.particles.iter().zip(zones).map(count).sum();
        let spheres =
            |group: &Group| group.clump.as_ref().map_or(0.0, |clump| clump.spheres.len() as f64);
        let spheres: f64 =
            case.particles.iter().zip(zones).map(|both| spheres(both.0) * count(both)).sum();
        let has_films = case.lubricant().is_some();
        let per_particle = MEMORY_PER_PARTICLE + f64::from(has_films) * MEMORY_IN_LIQUID;
        let per_cell = MEMORY_PER_CELL
            + f64::from(case.has_heat()) * MEMORY_FOR_HEAT
            + f64::from(case.has_resolved()) * MEMORY_FOR_RESOLVED;
        let cells = fluid.map_or(0.0, |_| case.cells().iter().map(|&cells| cells as f64).product());
        let snapshots =
            1.0 + case.snapshot_steps().map_or(0.0, |every| (time.steps / every + 1) as f64);
        let track_rows =
            case.output.track.len() as f64 * time.steps as f64 * f64::from(time.subcycles);
        Self {
            fluid_speed: fluid.map(|_| speed),
            current: Current {
                speed: expected.current,
                width: closures::width(case),
                depth: closures::depth(case),
            },
            impact_speed: expected.moves.then_some(expected.impact_speed.value),
            terminal_speed,
            flow_reynolds: fluid
                .zip(width)
                .map(|(fluid, width)| speed * width / fluid.kinematic_viscosity()),
            particle_reynolds,
            stokes: sinking
                .zip(particle_reynolds)
                .map(|((fluid, grain), reynolds)| reynolds * grain.density / (9.0 * fluid.density)),
            galileo: sinking.map(|(fluid, grain)| grain.galileo(fluid, gravity)),
            shields,
            mach: mach(case, speed),
            relaxation_time: fluid.zip(case.domain.cell_size).map(|(fluid, cell)| {
                0.5 + 3.0 * fluid.viscosity / case.lattice_density() * time.lattice_step()
                    / (cell * cell)
            }),
            drag_number: expected.drag.map(|drag| drag.fluid_rate * time.step),
            sound_damping: SoundDamping::of(case, expected, time.lattice_steps.into()),
            contact_duration: limits::shortest_contact(case, expected),
            stillness: Stillness::of(case, expected),
            thermal: Thermal::of(case, expected),
            particles: particles as u64,
            memory_bytes: per_particle * particles + MEMORY_PER_SPHERE * spheres + per_cell * cells,
            mesh_bytes: 0.0,
            output_bytes: snapshots
                * (SNAPSHOT_PER_PARTICLE * particles + SNAPSHOT_PER_CELL * cells)
                + TRACK_ROW * track_rows,
        }
    }
}

impl fmt::Display for Scales {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let rows = [
            ("largest fluid speed", self.fluid_speed, " m/s"),
            ("impact speed", self.impact_speed, " m/s"),
            ("terminal speed", self.terminal_speed, " m/s"),
            ("flow Reynolds number", self.flow_reynolds, ""),
            ("particle Reynolds number", self.particle_reynolds, ""),
            ("Stokes number", self.stokes, ""),
            ("Galileo number", self.galileo, ""),
            ("Shields number", self.shields, ""),
            ("Prandtl number", self.thermal.and_then(|heat| heat.prandtl), ""),
            ("Biot number", self.thermal.and_then(|heat| heat.biot), ""),
            ("lattice Mach number", self.mach, ""),
            ("relaxation time - 1/2", self.relaxation_time.map(|time| time - 0.5), ""),
            ("drag number", self.drag_number, ""),
            ("contact duration", self.contact_duration, " s"),
            ("memory", Some((self.memory_bytes + self.mesh_bytes) / 1e6), " MB"),
            ("output", Some(self.output_bytes / 1e6), " MB"),
        ];
        rows.iter().try_for_each(|(name, value, unit)| {
            value.map_or(Ok(()), |value| writeln!(out, "{name:<26}{}{unit}", short(value)))
        })
    }
}
