//! Letting a bed come to rest before time zero, under the run's own normal contact law.
//!
//! It first falls under a gravity strong enough to take few substeps, which is then eased down to
//! the real, buoyant one while a drag damps the bed's slowest vibration. There is no
//! friction meanwhile, because friction would lock in the stress of the strong gravity.

use std::f64::consts::PI;

use case_file::Packing;
use dem_core::{Forcing, Grains, Particle, Physics};
use glam::DVec3;
use lanes::ExactSum;
use parallel::for_each_block;

use super::{Population, Site, standing_still};
use crate::swarm::Swarm;

/// The strong gravity presses the lowest contact by about this share of a diameter.
const SQUEEZE: f64 = 0.01;

/// At rest, the root-mean-square speed is below this share of sqrt(g·d).
const REST: f64 = 0.01;

/// Settles the groups that ask for it. Collective.
pub(super) fn settle(site: Site<'_>, mut population: Population) -> Population {
    let (case, real) = (&site.model.case, &*site.model.physics);
    let settles = |particle: &Particle| site.group_of(&particle.traits).packing == Packing::Settled;
    // The others wait as obstacles, with their motion in their cargo.
    for particle in population.iter_mut().flatten() {
        let motion = [
            std::mem::take(&mut particle.velocity),
            std::mem::take(&mut particle.angular_velocity),
        ];
        particle.traits.cargo[..6].copy_from_slice(motion.map(<[f64; 3]>::from).as_flattened());
        particle.traits.fixed = u16::from(!settles(particle));
    }

    let (substep, smallest) = (real.substep(), real.diameters[0]);
    let physics = Physics {
        contact: real.contact.without_friction(),
        lubrication: None,
        surfaces: real.surfaces.iter().map(standing_still).collect(),
        max_stray: 0.6 * smallest,
        speed_limit: Some(0.01 * smallest / substep),
        ..real.clone()
    };
    let (swarm, staged) = site.stage(physics, population);
    let mut bed = Bed { site, swarm, blocks: staged };

    let beds = || case.particles.iter().filter(|group| group.packing == Packing::Settled);
    let gravity = DVec3::from(case.domain.gravity);
    let (axis, fluid_density) =
        (gravity.abs().max_position(), case.fluid.as_ref().map_or(0.0, |fluid| fluid.density));
    let depth_of = |group: &case_file::Group| {
        group.count as f64 * group.mean_volume / group.region.volume() * group.region.size()[axis]
            / 0.6
    };
    let layers = beds().map(|group| depth_of(group) / group.mean_diameter()).sum::<f64>().max(2.0);
    let acceleration = beds()
        .map(|group| (group.density - fluid_density).abs() / (group.density + real.added_density))
        .fold(0.0, f64::max)
        * gravity.length();
    let frequency = PI / site.model.scales.contact_duration.unwrap_or(15.0 * substep);

    if acceleration > 0.0 {
        let mut boost =
            (0.5 * SQUEEZE * smallest * frequency * frequency / (layers * acceleration)).max(1.0);
        let (damping, spell) =
            (frequency / layers, (4.0 * layers / (frequency * substep)).ceil() as u32);
        let slow = |boost: f64, share: f64| share * (boost * acceleration * smallest).sqrt();
        // Long enough to cross the domain at the speed limit, twice.
        let spells = 20 + (200.0 * case.domain.size[axis] / smallest) as u32 / spell;
        (0..spells).find(|_| bed.run(spell, boost, 0.1 * damping) < slow(boost, 0.03));
        while boost > 1.0 {
            boost = (boost / 3.0).max(1.0);
            bed.run(spell, boost, damping);
        }
        if (0..30).all(|_| bed.run(spell, 1.0, damping) > slow(1.0, REST)) {
            log::warn!(
                "the bed has not quite come to rest, and starts as it is; check that it has a floor to rest on"
            );
        }
    }

    bed.swarm.send_home(&mut bed.blocks);
    let woken = |mut particle: Particle| {
        let cargo = std::mem::take(&mut particle.traits.cargo);
        (particle.velocity, particle.angular_velocity) =
            (DVec3::from_slice(&cargo), DVec3::from_slice(&cargo[3..]));
        particle.traits.fixed = site.group_of(&particle.traits).fixed.into();
        particle
    };
    bed.blocks
        .into_iter()
        .map(|grains| (0..grains.len()).map(|index| woken(grains.particle(index))).collect())
        .collect()
}

struct Bed<'a> {
    site: Site<'a>,
    swarm: Swarm,
    blocks: Vec<Grains>,
}

impl Bed<'_> {
    /// Runs under `boost` times the real weight and a drag at the rate `damping`, and returns the
    /// root-mean-square speed at the end.
    fn run(&mut self, substeps: u32, boost: f64, damping: f64) -> f64 {
        let case = &self.site.model.case;
        let gravity = boost * DVec3::from(case.domain.gravity);
        let fluid_density = case.fluid.as_ref().map_or(0.0, |fluid| fluid.density);
        for_each_block(true, &mut self.blocks, |grains| {
            for index in 0..grains.len() {
                let particle = grains.particle(index);
                let force = gravity * (particle.mass() - fluid_density * particle.volume());
                let drag = damping * particle.mass();
                grains.set_forcing(index, &Forcing { force, drag, ..Forcing::default() });
            }
        });
        for _ in 0..substeps {
            self.swarm.substep(&mut self.blocks, false);
        }
        let mut sums = [ExactSum::default(); 2];
        for motion in self
            .blocks
            .iter()
            .flat_map(Grains::motion)
            .filter(|motion| motion.inverse_inertia() > 0.0)
        {
            sums[0] += motion.velocity().length_squared();
            sums[1] += 1.0;
        }
        self.site.world.sum(&mut sums);
        (sums[0].value() / sums[1].value().max(1.0)).sqrt()
    }
}
