//! The sites of a fed group, and the particle that each number stands for.

use std::collections::HashMap;

use case_file::{Case, Feed, Placement};
use dem_core::{Grains, Particle, Physics, Surface, SurfaceShape};
use geometry::Solid;
use glam::DVec3;
use grid::{Cell, CellBox};

use crate::InputError;
use crate::group::member;
use crate::partition::Partition;
use crate::random::Random;

/// The least width of a site, in the largest diameter. The slack keeps particles from stacking.
const PITCH: f64 = 1.1;

/// Every rank lists all sites, so a vast region gets wider ones.
const MOST_SITES: f64 = 1_048_576.0;

/// Kinds of random numbers, clear of those of the packings.
const SHUFFLE: u64 = 1 << 32;
const JITTER: u64 = 2 << 32;

/// The sites of one fed group, the same on every rank.
pub(crate) struct Feeder {
    pub(crate) group: usize,
    feed: Feed,
    particles_per_second: f64,
    origin: DVec3,
    pitch: DVec3,
    /// The region as a vessel, unless it is a box.
    zone: Option<Solid>,
    /// Those that are clear of walls and solids, in the order of their turns.
    sites: Vec<Cell>,
}

impl Feeder {
    /// One for each group that has a feed.
    pub(crate) fn all(
        case: &Case,
        physics: &Physics,
        zones: &[Option<Solid>],
    ) -> Result<Vec<Self>, InputError> {
        let of_group = |(index, group): (usize, &case_file::Group)| match group.placement {
            Placement::Feed(feed) => {
                Some(Self::new(case, physics, index, feed, zones[index].clone()))
            }
            _ => None,
        };
        case.particles.iter().enumerate().filter_map(of_group).collect()
    }

    fn new(
        case: &Case,
        physics: &Physics,
        index: usize,
        feed: Feed,
        zone: Option<Solid>,
    ) -> Result<Self, InputError> {
        let group = &case.particles[index];
        let (size, widest) =
            (DVec3::from(group.region.size()), group.largest_diameter * group.extent());
        let mut counts = (size / (PITCH * widest)).floor().max(DVec3::ONE);
        while counts.element_product() > MOST_SITES {
            counts = (0.9 * counts).floor().max(DVec3::ONE);
        }
        let mut feeder = Self {
            group: index,
            feed,
            particles_per_second: feed.rate / (group.density * group.mean_volume),
            origin: group.region.min.into(),
            pitch: size / counts,
            zone,
            sites: Vec::new(),
        };
        let mut sites: Vec<Cell> = CellBox::from_size(counts.to_array().map(|n| n as usize))
            .cells()
            .filter(|&site| feeder.has_room(physics, feeder.centre(site), 0.5 * widest))
            .collect();
        if sites.is_empty() {
            return Err(InputError(format!(
                "the region of `particles.{index}` has no room for a particle beside the walls and \
                 solids; enlarge or move it, or check the solids' `fluid_inside`"
            )));
        }
        let mut random = Random::new(group.seed, SHUFFLE, index as u64);
        for last in 1..sites.len() {
            sites.swap(last, (random.uniform() * (last + 1) as f64) as usize);
        }
        feeder.sites = sites;
        Ok(feeder)
    }

    /// Whether a sphere has its centre in the region, and overlaps no wall or solid that stays.
    fn has_room(&self, physics: &Physics, centre: DVec3, radius: f64) -> bool {
        // A shaft or a drum that turns covers some places for good. These times fall on any phase of a turn.
        let is_ever_clear = |surface: &Surface| {
            let times = std::iter::successors(Some(1e-3), |time| Some(1.37 * time));
            times
                .take(if surface.travels() { 48 } else { 1 })
                .any(|time| is_clear(surface, time, centre, radius))
        };
        let holds = |zone: &Solid| match zone.has_inside() {
            true => !zone.contains(centre),
            false => zone.signed_distance(centre).distance <= 0.5 * self.pitch.min_element(),
        };

        self.zone.as_ref().is_none_or(holds)
            && physics
                .surfaces
                .iter()
                .filter(|surface| surface.until == f64::INFINITY)
                .all(is_ever_clear)
    }

    /// Whether a solid that moves or goes is in a particle's place at a time.
    pub(crate) fn is_blocked(physics: &Physics, particle: &Particle, time: f64) -> bool {
        let mut passing =
            physics.surfaces.iter().filter(|surface| !is_lasting(surface) && time < surface.until);
        passing.any(|surface| {
            !is_clear(surface, time, particle.position, radius_of(physics, particle))
        })
    }

    pub(crate) fn turns(&self) -> u64 {
        self.sites.len() as u64
    }

    fn site_of(&self, number: u64) -> Cell {
        self.sites[(number % self.turns()) as usize]
    }

    fn centre(&self, site: Cell) -> DVec3 {
        self.origin + (DVec3::from(site.map(f64::from)) + 0.5) * self.pitch
    }

    /// The cell whose block feeds particle `number`.
    pub(crate) fn home_of(&self, number: u64, partition: &Partition) -> Cell {
        partition.cell_at(self.centre(self.site_of(number)))
    }

    /// How many particles are due by `time`.
    pub(crate) fn due(&self, time: f64) -> u64 {
        let span = time.min(self.feed.end.unwrap_or(time)) - self.feed.start;
        (self.particles_per_second * span).round() as u64
    }

    /// Particle `number`, wholly within its site and with its centre in its home.
    pub(crate) fn particle(
        &self,
        number: u64,
        id: u64,
        case: &Case,
        physics: &Physics,
        partition: &Partition,
    ) -> Particle {
        let particle = member(case, self.group, number, id);
        let (centre, space) = (self.centre(self.site_of(number)), physics.space);
        let play = (0.5 * self.pitch - 1.002 * radius_of(physics, &particle)).max(DVec3::ZERO);
        let home = DVec3::from(self.home_of(number, partition).map(f64::from));
        let min = (centre - play).max(home * partition.cell_size());
        let max = (centre + play).min((home + 1.0) * partition.cell_size());
        let seed = case.particles[self.group].seed;
        let share = Random::new(seed, JITTER + self.group as u64, number).point();
        let jittered = min + share * (max - min);
        let fits = self.has_room(physics, jittered, radius_of(physics, &particle));
        Particle { position: space.snap(if fits { jittered } else { centre }), ..particle }
    }

    /// Those of `candidates` that overlap no particle and no ghost, with their numbers.
    pub(super) fn unobstructed(
        &self,
        candidates: impl Iterator<Item = (u64, Particle)>,
        grains: &Grains,
    ) -> Vec<(u64, Particle)> {
        let mut by_site: HashMap<Cell, (u64, Particle)> =
            candidates.map(|candidate| (self.site_of(candidate.0), candidate)).collect();
        if by_site.is_empty() {
            return Vec::new();
        }
        let sought =
            by_site.keys().fold(CellBox::EMPTY, |hull, &site| hull.hull(CellBox::of_cell(site)));
        // In a region thinner than a particle, the particle stands out of its site.
        let widest = by_site
            .values()
            .map(|(_, particle)| 2.0 * radius_of(grains.physics(), particle))
            .fold(0.0, f64::max);
        let overhang = (0.501 * widest - 0.5 * self.pitch).max(DVec3::ZERO);
        for other in grains.motion_with_ghosts() {
            let (place, reach) = (other.position() - self.origin, other.radius() + overhang);
            let min = ((place - reach) / self.pitch).floor().as_ivec3().into();
            let max = (((place + reach) / self.pitch).floor() + 1.0).as_ivec3().into();
            for site in (CellBox { min, max }).intersection(sought).cells() {
                let overlaps = |(_, particle): &(u64, Particle)| {
                    particle.position.distance(other.position())
                        < radius_of(grains.physics(), particle) + other.radius()
                };
                if by_site.get(&site).is_some_and(overlaps) {
                    by_site.remove(&site);
                }
            }
        }
        let mut clear: Vec<_> = by_site.into_values().collect();
        clear.sort_unstable_by_key(|&(number, _)| number);
        clear
    }
}

/// Of the sphere that holds a particle.
fn radius_of(physics: &Physics, particle: &Particle) -> f64 {
    0.5 * physics.extent(particle.traits.group, particle.diameter)
}

fn is_lasting(surface: &Surface) -> bool {
    surface.until == f64::INFINITY && !surface.travels()
}

/// Whether a sphere is on the fluid's side of a surface, and does not overlap it.
fn is_clear(surface: &Surface, time: f64, centre: DVec3, radius: f64) -> bool {
    let radius = radius * (1.0 - 1e-9);
    match &surface.shape {
        SurfaceShape::Plane { normal, offset, .. } => normal.dot(centre) - offset >= radius,
        SurfaceShape::Solid(solid) => {
            let solid = solid.at(time);
            !solid.is_near(solid.in_window(centre), solid.in_window(centre), radius)
        }
    }
}
