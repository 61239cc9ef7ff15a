//! Letting a bed come to rest before time zero.
//!
//! It first falls under a gravity strong enough to take few substeps, which is then eased down to
//! the real, buoyant one while a drag damps the bed's slowest vibration. There is no friction
//! meanwhile, because friction would lock in the stress of the strong gravity. Only at the end does
//! the bed have the run's own contacts, whose friction stops the last creeping.

use std::f64::consts::PI;

use case_file::{Case, ContactLaw, Group, Packing};
use dem_core::{
    ContactModel, Due, Forcing, Grains, NormalLaw, Particle, Physics, TangentialLaw, Traits,
};
use glam::DVec3;
use lanes::ExactSum;
use parallel::for_each_block;

use super::{
    Population, STARTING_MOTION, Site, Stage, set_going, spin_drag, standing_still, starting_motion,
};
use crate::StartError;
use crate::group::Posed;
use crate::setup::particles::{contact, materials};

/// The strong gravity presses the lowest contact by about this share of a diameter.
const SQUEEZE: f64 = 0.02;
/// The most that a particle moves in a substep, in the smallest diameter.
const TRAVEL: f64 = 0.1;
/// The root-mean-square speed, over √(g·d), at which the bed has landed, and at which it rests.
const LANDED: f64 = 0.1;
const REST: f64 = 0.01;
/// Only the bed's rest matters, so a substep need be no more than stable.
const SUBSTEPS_IN_CONTACT: f64 = 5.0;
const RESTITUTION: f64 = 0.7;
const SUBSTEPS_PER_REPORT: u32 = 25;

/// What sets the pace of settling.
struct Column {
    /// The depth of the bed, in diameters.
    layers: f64,
    /// Of a grain under its real, buoyant weight.
    acceleration: f64,
    /// The duration of a linear contact that is as stiff as the run's are at the bed's bottom.
    duration: f64,
}

pub(super) fn beds(case: &Case) -> impl Iterator<Item = &Group> + Clone {
    case.particles.iter().filter(|group| group.packing == Packing::Settled)
}

impl Column {
    fn of(site: Site<'_>) -> Self {
        let (case, real) = (&site.problem.case, &*site.problem.physics);
        let gravity = DVec3::from(case.domain.gravity);
        let axis = gravity.abs().max_position();
        let fluid_density = case.fluid.as_ref().map_or(0.0, |fluid| fluid.density);
        let layers_of = |group: &Group| {
            let region = super::spread::region(case, group);
            let depth =
                group.count as f64 * group.mean_volume / region.volume() * region.size()[axis];
            depth / (0.6 * group.mean_diameter())
        };
        let layers = beds(case).map(layers_of).sum::<f64>().max(2.0);
        let inertia = |group: &Group| {
            real.inertial_density(group.density, group.mean_diameter()) + real.added_density
        };
        let weight = |group: &Group| (group.density - fluid_density).abs() * gravity.length();
        let acceleration =
            beds(case).map(|group| weight(group) / inertia(group)).fold(0.0, f64::max);
        let duration_of = |group: &Group| {
            let material = &case.materials[group.material];
            material.duration.unwrap_or_else(|| {
                let modulus = 0.5 * material.youngs_modulus.unwrap_or(f64::NAN)
                    / (1.0 - material.poisson_ratio.powi(2));
                let force = layers * weight(group) * group.mean_volume;
                let overlap =
                    libm::pow(1.5 * force / (modulus * group.mean_diameter().sqrt()), 2.0 / 3.0);
                PI * (0.5 * inertia(group) * group.mean_volume * overlap / force).sqrt()
            })
        };
        Self {
            layers,
            acceleration,
            duration: beds(case).map(duration_of).fold(f64::INFINITY, f64::min),
        }
    }
}

/// Settles the groups that ask for it. Collective.
pub(super) fn settle(site: Site<'_>, population: Population) -> Result<Population, StartError> {
    let (case, real) = (&site.problem.case, &*site.problem.physics);
    let Column { layers, acceleration, duration } = Column::of(site);
    if acceleration == 0.0 {
        return Ok(population);
    }
    // All begin at rest, and the others wait as obstacles.
    let rows = population.into_iter().map(|particles| {
        let mut rows = Vec::new();
        for &(ref particle, orientation) in &particles {
            let settles = site.group_of(&particle.traits).packing == Packing::Settled;
            let traits = Traits { fixed: u16::from(!settles), ..particle.traits };
            let (velocity, angular_velocity) = (DVec3::ZERO, DVec3::ZERO);
            site.begin_row(
                (Particle { velocity, angular_velocity, traits, ..*particle }, orientation),
                &mut rows,
            );
            rows.extend(starting_motion(particle));
        }
        rows
    });
    let stride = duration / (SUBSTEPS_IN_CONTACT * case.ringing_factor());
    let mut bed = Bed::new(site, linear_contact(case, duration, stride), rows);

    let (frequency, smallest) = (PI / duration, real.diameters[0]);
    let mut boost =
        (0.5 * SQUEEZE * smallest * frequency * frequency / (layers * acceleration)).max(1.0);
    let (damping, spell) = (frequency / layers, 4.0 * layers / frequency);
    let slow = |boost: f64, share: f64| share * (boost * acceleration * smallest).sqrt();
    // Long enough to cross the domain at the speed limit, twice.
    let height = case.domain.size[DVec3::from(case.domain.gravity).abs().max_position()];
    let spells = 20 + (2.0 * height * stride / (TRAVEL * smallest * spell)) as u32;
    bed.run_until(slow(boost, LANDED), spells, [spell, boost, 0.1 * damping])?;
    while boost > 1.0 {
        boost = (boost / 3.0).max(1.0);
        bed.run(spell, boost, damping)?;
    }
    bed.run(spell, 1.0, damping)?;
    // Hertz's stiffest contacts are stiffer than the mean, and strong dashpots need more substeps.
    let restitution =
        case.materials.iter().map(|material| material.restitution).fold(1.0, f64::min);
    let stable = duration / ((-30.0 * libm::log(restitution)).max(12.0) * case.ringing_factor());
    let substep = match case.contact.law {
        // The run's own substep is sized for no contact then.
        _ if case.particles.iter().all(|group| group.fixed) => stable,
        ContactLaw::Linear => real.substep(),
        ContactLaw::Hertz => real.substep().max(stable),
    };
    bed = bed.with_contact(contact(case, substep));
    if !bed.run_until(slow(1.0, REST), 60, [spell, 1.0, damping])? {
        let text = "the bed has not quite come to rest, and starts as it is; check that it has a floor to rest on";
        site.warn("restless bed", text.into());
    }
    let woken = |(mut particle, orientation): Posed| {
        particle.traits.fixed = site.group_of(&particle.traits).fixed.into();
        (particle, orientation)
    };
    let blocks = bed.stage.into_blocks().into_iter();
    Ok(blocks.map(|grains| set_going(&grains).map(woken).collect()).collect())
}

/// The case's materials, all with one linear law.
fn linear_contact(case: &Case, duration: f64, substep: f64) -> ContactModel {
    let mut materials = materials(case);
    for material in &mut materials {
        (material.duration, material.restitution) = (duration, RESTITUTION);
    }
    ContactModel::new(NormalLaw::Linear, TangentialLaw::Viscous, &materials, substep)
        .without_friction()
}

struct Bed<'a> {
    site: Site<'a>,
    stage: Stage,
    substep: f64,
}

impl<'a> Bed<'a> {
    fn new(
        site: Site<'a>,
        contact: ContactModel,
        rows: impl IntoIterator<Item = Vec<f64>>,
    ) -> Self {
        let real = &*site.problem.physics;
        let mut physics = Physics {
            contact,
            lubrication: None,
            surfaces: real.surfaces.iter().map(standing_still).collect(),
            max_stray: 0.6 * real.diameters[0],
            rest: None,
            ..real.clone()
        };
        let substep = physics.substep();
        physics.speed_limit = Some(TRAVEL * real.diameters[0] / substep);
        Self { site, substep, stage: site.stage(physics, &STARTING_MOTION, rows) }
    }

    /// The same bed, to go on with other contacts.
    fn with_contact(self, contact: ContactModel) -> Self {
        let rows = self.stage.into_blocks().into_iter().map(|grains| {
            let mut rows = Vec::new();
            grains.for_each_particle_row(|_, row| rows.extend_from_slice(row));
            rows
        });
        Self::new(self.site, contact, rows)
    }

    /// Repeats [`Self::run`] until the bed is as slow as `speed`, and tells whether it came to that.
    fn run_until(
        &mut self,
        speed: f64,
        most: u32,
        [seconds, boost, damping]: [f64; 3],
    ) -> Result<bool, StartError> {
        for _ in 0..most {
            if self.run(seconds, boost, damping)? <= speed {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Runs under `boost` times the real weight and a drag at the rate `damping`, and returns the
    /// root-mean-square speed at the end.
    fn run(&mut self, seconds: f64, boost: f64, damping: f64) -> Result<f64, StartError> {
        let case = &self.site.problem.case;
        let gravity = boost * DVec3::from(case.domain.gravity);
        let fluid_density = case.fluid.as_ref().map_or(0.0, |fluid| fluid.density);
        for_each_block(true, &mut self.stage.blocks, |grains| {
            for index in 0..grains.len() {
                let (particle, inverse) =
                    (grains.particle(index), grains.motion()[index].inverse_inertia());
                let force = gravity * (particle.mass() - fluid_density * particle.volume());
                let drag = if inverse > 0.0 { damping / inverse } else { 0.0 };
                let spin_drag = spin_drag(case, &particle, drag, false);
                grains
                    .set_forcing(index, &Forcing { force, drag, spin_drag, ..Forcing::default() });
            }
        });
        let (mut left, mut speed) = ((seconds / self.substep).ceil() as u32, 0.0);
        while left > 0 {
            for _ in 0..left.min(SUBSTEPS_PER_REPORT) {
                self.stage.swarm.substep(&mut self.stage.blocks, Due::default());
            }
            (left, speed) = (left.saturating_sub(SUBSTEPS_PER_REPORT), self.speed());
            self.site
                .report(format_args!("the bed moves at {speed:.1e} m/s under {boost:.0} g"))?;
        }
        Ok(speed)
    }

    fn speed(&self) -> f64 {
        let mut sums = [ExactSum::default(); 2];
        let motions = self.stage.blocks.iter().flat_map(Grains::motion);
        for motion in motions.filter(|motion| motion.inverse_inertia() > 0.0) {
            sums[0] += motion.velocity().length_squared();
            sums[1] += 1.0;
        }
        self.site.world.sum(&mut sums);
        (sums[0].value() / sums[1].value().max(1.0)).sqrt()
    }
}
