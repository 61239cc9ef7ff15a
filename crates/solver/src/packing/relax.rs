//! Pushing scattered particles apart until none overlaps another.
//!
//! They are swollen a little and given soft, smooth, damped contacts in a time of their own. Once
//! no swollen pair overlaps by as much as the swelling, the real particles are clear of each other.

use case_file::{Group, Packing};
use dem_core::{
    Bulk, ContactModel, Due, Forcing, Grains, Material, Motion, NormalLaw, Particle, Physics,
    Property, Sent, SpaceBox, Surface, TangentialLaw, Traits,
};
use glam::DVec3;
use parallel::for_each_block;

use super::{
    Population, STARTING_MOTION, Site, Stage, scatter, set_going, spin_drag, spread,
    standing_still, starting_motion,
};
use crate::group::Posed;
use crate::{InputError, Problem, StartError};

/// The first is quick. The second is for a packing that jams under the first.
const SWELLINGS: [f64; 2] = [1.01, 1.001];

/// An overlap of this share of the swelling leaves the real particles a gap.
const CLEAR: f64 = 0.9;

/// A packing that jams with deeper overlaps than this is refused.
const TOLERABLE: f64 = 0.02;

const SUBSTEPS_PER_CHECK: u32 = 25;

/// Checks without a gain of 3%, after which the packing counts as jammed.
const PATIENCE: u32 = 12;

/// Moves the particles of the groups that `is_free` holds for. Collective.
pub(super) fn relax(
    site: Site<'_>,
    mut population: Population,
    is_free: impl Fn(&Group) -> bool + Sync,
) -> Result<Population, StartError> {
    let groups = &site.problem.case.particles;
    if !groups.iter().any(|group| is_free(group) && group.count > 0) {
        return Ok(population);
    }
    let mut left = f64::INFINITY;
    for swelling in SWELLINGS {
        // The next, smaller swelling cannot make up for a deep jam.
        if left > 0.0 && (left == f64::INFINITY || left < 2.0 * TOLERABLE) {
            (population, left) = push_apart(site, population, &is_free, swelling)?;
        }
    }
    if left > TOLERABLE {
        return Err(InputError(format!(
            "the particles do not fit into their regions: they jam with overlaps of {:.0}% of a diameter. \
             Lower `fraction` or `count`, or widen `region`; walls leave less room than a periodic box",
            100.0 * left )).into());
    } else if left > 0.0 {
        let text = format!(
            "the packing is jammed, and particles overlap by up to {:.2}% of a diameter; lower `fraction`",
            100.0 * left
        );
        site.warn("jammed packing", text);
    }
    Ok(population)
}

/// Also returns the deepest overlap that may be left, in diameters: below zero if there is none.
fn push_apart(
    site: Site<'_>,
    population: Population,
    is_free: impl Fn(&Group) -> bool,
    swelling: f64,
) -> Result<(Population, f64), StartError> {
    let groups = &site.problem.case.particles;
    let rows = population.into_iter().map(|particles| {
        let mut rows = Vec::new();
        for posed in &particles {
            disguise(site, posed, is_free(site.group_of(&posed.0.traits)), swelling, &mut rows);
        }
        rows
    });
    let properties = [&STARTING_MOTION[..], &REAL_BODY].concat();
    let mut stage = site.stage(physics(site.problem, swelling), &properties, rows);
    let Stage { swarm, blocks } = &mut stage;
    let problem = site.problem;
    let regions: Vec<_> = groups.iter().map(|group| spread::region(&problem.case, group)).collect();
    let confined = |traits: &Traits, motion: &Motion| {
        let (index, position, radius) =
            (traits.group as usize, motion.position(), motion.radius() / swelling);
        let zone = Some(&problem.zones[index]).filter(|_| traits.fixed == 0)?;
        let room = headroom(
            scatter::room(problem, &regions[index], radius, traits.id),
            &groups[index],
            problem.case.domain.gravity,
        );
        let mut inside = position.max(room.min).min(room.max);
        if let Some(zone) =
            zone.as_ref().filter(|zone| zone.has_surface_near(inside, inside, radius))
        {
            let wall = zone.signed_distance(inside);
            // No farther back than it has come in a substep.
            inside += wall.normal
                * (radius - wall.distance).min(-motion.velocity().dot(wall.normal)).max(0.0);
        }
        (inside != position).then_some(inside)
    };
    let (mut best, mut checks_since_gain, mut overlap) = (f64::INFINITY, 0, [f64::INFINITY]);
    while overlap[0] > CLEAR * (swelling - 1.0) && checks_since_gain < PATIENCE {
        // Deep overlaps need strong damping; the slow squeeze near jamming needs momentum.
        let damping = if overlap[0] > 0.2 { 0.3 } else { 0.04 };
        for_each_block(true, blocks, |grains| {
            for index in 0..grains.len() {
                let drag = damping * grains.particle(index).mass();
                let spin_drag = spin_drag(&problem.case, &grains.particle(index), drag, true);
                grains.set_forcing(index, &Forcing { drag, spin_drag, ..Forcing::default() });
            }
        });
        for _ in 0..SUBSTEPS_PER_CHECK {
            swarm.substep(blocks, Due::default());
            blocks.iter_mut().for_each(|grains| grains.confine(confined));
        }
        // The tally covers the surfaces; the state that is kept must be clear too.
        swarm.refresh_ghosts(blocks);
        overlap = [blocks
            .iter_mut()
            .map(|grains| grains.take_tally().max_overlap.max(grains.overlap()))
            .fold(0.0, f64::max)];
        site.world.max(&mut overlap);
        site.report(format_args!("the deepest overlap is {:.1}%", 100.0 * overlap[0]))?;
        checks_since_gain = if overlap[0] < 0.97 * best { 0 } else { checks_since_gain + 1 };
        best = if checks_since_gain == 0 { overlap[0] } else { best };
    }

    let population =
        stage.into_blocks().into_iter().map(|grains| revealed(site, &grains)).collect();
    Ok((population, overlap[0] * swelling - (swelling - 1.0)))
}

/// A bed that will settle anyway may swell against gravity.
fn headroom(mut room: SpaceBox, group: &Group, gravity: [f64; 3]) -> SpaceBox {
    let axis = DVec3::from(gravity).abs().max_position();
    if group.packing == Packing::Settled {
        let height = 0.15 * group.region.size()[axis];
        if gravity[axis] < 0.0 { room.max[axis] += height } else { room.min[axis] -= height }
    }
    room
}

/// A substep is one unit of time, and a collision lasts five.
fn physics(problem: &Problem, swelling: f64) -> Physics {
    let real = &*problem.physics;
    let material = Material {
        duration: 5.0 * problem.case.ringing_factor(),
        youngs_modulus: f64::NAN,
        poisson_ratio: 0.3,
        restitution: 0.9,
        friction: 0.0,
        rolling_friction: 0.0,
        cohesion: 0.0,
    };
    let smooth =
        |surface: &Surface| Surface { material: 0, has_friction: false, ..standing_still(surface) };
    let max_stray = 0.6 * real.diameters[0];
    Physics {
        contact: ContactModel::new(NormalLaw::Linear, TangentialLaw::Viscous, &[material], 1.0),
        lubrication: None,
        surfaces: real.surfaces.iter().map(smooth).collect(),
        gravity: DVec3::ZERO,
        added_density: 0.0,
        least_inertia: 0.0,
        rest: None,
        heaviest_density: 1.0,
        diameters: real.diameters.map(|diameter| diameter * swelling),
        max_stray,
        speed_limit: Some(0.2 * max_stray),
        bulk: Bulk {
            large_beyond: real.bulk.large_beyond.map(|extent| extent * swelling),
            ..real.bulk.clone()
        },
        ..real.clone()
    }
}

/// What a particle gives up while it relaxes. Its group has the rest.
const REAL_BODY: [Property; 2] = [
    Property::new("real_diameter", "m", 1, Sent::OnMigration),
    Property::new("real_density", "kg/m^3", 1, Sent::OnMigration),
];

/// Appends the row of the particle as it relaxes.
fn disguise(
    site: Site<'_>,
    &(ref real, orientation): &Posed,
    free: bool,
    swelling: f64,
    rows: &mut Vec<f64>,
) {
    let traits = Traits { material: 0, fixed: u16::from(!free), density: 1.0, ..real.traits };
    let (position, diameter) = (real.position, real.diameter * swelling);
    site.begin_row(
        (Particle { position, diameter, traits, ..Particle::default() }, orientation),
        rows,
    );
    rows.extend(starting_motion(real).chain([real.diameter, real.traits.density]));
}

fn revealed(site: Site<'_>, grains: &Grains) -> Vec<Posed> {
    let [diameter, density] = REAL_BODY.map(|property| grains.values(grains.column(&[property])));
    let reveal = |(index, (relaxed, orientation)): (usize, Posed)| {
        let group = site.group_of(&relaxed.traits);
        let traits = Traits {
            material: group.material as u16,
            fixed: group.fixed.into(),
            density: density[index][0],
            ..relaxed.traits
        };
        (Particle { diameter: diameter[index][0], traits, ..relaxed }, orientation)
    };
    set_going(grains).enumerate().map(reveal).collect()
}
