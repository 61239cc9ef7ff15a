//! Feeding particles into a region at a steady rate, with no overlap and no global exchange.
//!
//! The region is cut into sites that each have room for one particle. The sites take turns in a
//! shuffled order, so a particle's number gives its site, its place, its id and when it is due.
//! A particle whose place is taken waits, and holds up only the later ones of its own site.

use std::collections::{BTreeSet, HashMap};

use case_file::{Case, Feed, Placement};
use dem_core::{Grains, Particle, Physics, Shape};
use glam::DVec3;
use grid::{Cell, CellBox};
use parallel::{World, for_each_block};

use crate::Error;
use crate::packing::member;
use crate::random::Random;
use crate::setup::Model;
use crate::setup::partition::Partition;
use crate::simulation::Simulation;
use crate::swarm::worth_threads;
use crate::timers::Work;

/// The least width of a site, in the largest diameter. The slack keeps particles from stacking.
const PITCH: f64 = 1.1;

/// Every rank lists all sites, so a vast region gets wider ones.
const MOST_SITES: f64 = 1_048_576.0;

/// Taking particles in costs a block as much as several substeps, so it is done once in so many.
const SUBSTEPS_PER_BATCH: u64 = 25;

/// Kinds of random numbers, clear of those of the packings.
const SHUFFLE: u64 = 1 << 32;
const JITTER: u64 = 2 << 32;

/// The sites of one fed group, the same on every rank.
pub(crate) struct Feeder {
    group: usize,
    feed: Feed,
    particles_per_second: f64,
    origin: DVec3,
    pitch: DVec3,
    /// Those that are clear of walls and solids, in the order of their turns.
    sites: Vec<Cell>,
}

impl Feeder {
    /// One for each group that has a feed.
    pub fn all(case: &Case, physics: &Physics) -> Result<Vec<Self>, Error> {
        let of_group = |(index, group): (usize, &case_file::Group)| match group.placement {
            Placement::Feed(feed) => Some(Self::new(case, physics, index, feed)),
            _ => None,
        };
        case.particles.iter().enumerate().filter_map(of_group).collect()
    }

    fn new(case: &Case, physics: &Physics, index: usize, feed: Feed) -> Result<Self, Error> {
        let group = &case.particles[index];
        let size = DVec3::from(group.region.size());
        let mut counts = (size / (PITCH * group.largest_diameter)).floor().max(DVec3::ONE);
        while counts.element_product() > MOST_SITES {
            counts = (0.9 * counts).floor().max(DVec3::ONE);
        }
        let mut feeder = Self {
            group: index,
            feed,
            particles_per_second: feed.rate / (group.density * group.mean_volume),
            origin: group.region.min.into(),
            pitch: size / counts,
            sites: Vec::new(),
        };
        let mut sites: Vec<Cell> = CellBox::from_size(counts.to_array().map(|n| n as usize))
            .cells()
            .filter(|&site| is_clear(physics, feeder.centre(site), 0.5 * group.largest_diameter))
            .collect();
        if sites.is_empty() {
            return Err(Error::Input(format!(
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

    fn turns(&self) -> u64 {
        self.sites.len() as u64
    }

    fn site_of(&self, number: u64) -> Cell {
        self.sites[(number % self.turns()) as usize]
    }

    fn centre(&self, site: Cell) -> DVec3 {
        self.origin + (DVec3::from(site.map(f64::from)) + 0.5) * self.pitch
    }

    /// The cell whose block feeds particle `number`.
    fn home_of(&self, number: u64, partition: &Partition) -> Cell {
        partition.cell_at(self.centre(self.site_of(number)))
    }

    /// How many particles are due by `time`.
    fn due(&self, time: f64) -> u64 {
        let span = time.min(self.feed.end.unwrap_or(time)) - self.feed.start;
        (self.particles_per_second * span).round() as u64
    }

    /// Particle `number`, wholly within its site and with its centre in its home.
    fn particle(&self, number: u64, id: u64, model: &Model, partition: &Partition) -> Particle {
        let particle = member(model, self.group, number, id);
        let (centre, space) = (self.centre(self.site_of(number)), model.physics.space);
        let play = (0.5 * self.pitch - 0.501 * particle.diameter).max(DVec3::ZERO);
        let home = DVec3::from(self.home_of(number, partition).map(f64::from));
        let min = (centre - play).max(home * partition.cell_size());
        let max = (centre + play).min((home + 1.0) * partition.cell_size());
        let seed = model.case.particles[self.group].seed;
        let share = Random::new(seed, JITTER + self.group as u64, number).point();
        let jittered = min + share * (max - min);
        let fits = is_clear(&model.physics, jittered, 0.5 * particle.diameter);
        Particle { position: space.snap(if fits { jittered } else { centre }), ..particle }
    }

    /// Those of `candidates` that overlap no particle and no ghost, with their numbers.
    fn unobstructed(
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
        let widest = by_site.values().map(|(_, particle)| particle.diameter).fold(0.0, f64::max);
        let overhang = (0.501 * widest - 0.5 * self.pitch).max(DVec3::ZERO);
        for other in grains.motion_with_ghosts() {
            let (place, reach) = (other.position() - self.origin, other.radius() + overhang);
            let min = ((place - reach) / self.pitch).floor().as_ivec3().into();
            let max = (((place + reach) / self.pitch).floor() + 1.0).as_ivec3().into();
            for site in (CellBox { min, max }).intersection(sought).cells() {
                let overlaps = |(_, particle): &(u64, Particle)| {
                    particle.position.distance(other.position())
                        < 0.5 * particle.diameter + other.radius()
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

/// Whether a sphere is in the fluid and overlaps no wall or solid.
fn is_clear(physics: &Physics, centre: DVec3, radius: f64) -> bool {
    let radius = radius * (1.0 - 1e-9);
    physics.surfaces.iter().all(|surface| match &surface.shape {
        Shape::Plane { normal, offset, .. } => normal.dot(centre) - offset >= radius,
        Shape::Solid(solid) => !solid.is_near(centre, centre, radius),
    })
}

/// For each feeder, the number of the next particle at each of one block's sites.
#[derive(Default)]
pub(crate) struct Queues(Vec<BTreeSet<u64>>);

impl Queues {
    /// The sites of the block of `cells`, before anything is fed.
    pub fn new(feeders: &[Feeder], partition: &Partition, cells: CellBox) -> Self {
        let own_turns = |feeder: &Feeder| {
            (0..feeder.turns()).filter(|&n| cells.contains(feeder.home_of(n, partition))).collect()
        };
        Self(feeders.iter().map(own_turns).collect())
    }

    /// The whole state: for each site, its feeder and the number of its next particle.
    pub fn records(&self) -> impl Iterator<Item = [u64; 2]> {
        (0..).zip(&self.0).flat_map(|(feeder, queue)| queue.iter().map(move |&next| [feeder, next]))
    }

    /// The cell that a record belongs to.
    pub fn home_of([feeder, next]: [u64; 2], feeders: &[Feeder], partition: &Partition) -> Cell {
        feeders[feeder as usize].home_of(next, partition)
    }

    /// Takes back one of [`Self::records`]; `None` if it names no site of this block.
    pub fn restore(&mut self, record: &[u64], feeders: &[Feeder]) -> Option<()> {
        let &[feeder, next] = record else { return None };
        let queue = self.0.get_mut(feeder as usize)?;
        queue.take(&(next % feeders[feeder as usize].turns()))?;
        queue.insert(next);
        Some(())
    }
}

/// What the feeds keep outside the blocks.
#[derive(Default)]
pub(crate) struct Supply {
    /// The number of particles at time zero, from which the fed ones' ids go on.
    pub first_id: u64,
    /// The groups whose backlog has been reported.
    reported: BTreeSet<usize>,
}

fn steps_per_batch(case: &Case) -> u64 {
    SUBSTEPS_PER_BATCH.div_ceil(u64::from(case.time.subcycles) * u64::from(case.time.substeps))
}

impl Simulation {
    /// Feeds the particles that are due by the end of this step and have room.
    pub fn feed(&mut self) {
        let Self { model, partition, swarm, blocks, supply, step, .. } = self;
        let (model, partition, first_id) = (&*model, &*partition, supply.first_id);
        if model.feeders.is_empty() || !(*step + 1).is_multiple_of(steps_per_batch(&model.case)) {
            return;
        }
        for (index, feeder) in model.feeders.iter().enumerate() {
            let due = feeder.due((*step + 1) as f64 * model.case.time.step);
            if due == 0 {
                continue;
            }
            swarm.refresh_ghosts(blocks);
            for_each_block(worth_threads(blocks), blocks, |block| {
                let queue = &mut block.queues.0[index];
                let candidates = queue.range(..due).map(|&number| {
                    let id = first_id + number * model.feeders.len() as u64 + index as u64;
                    (number, feeder.particle(number, id, model, partition))
                });
                let clear = feeder.unobstructed(candidates, &block.grains);
                for (number, _) in &clear {
                    queue.remove(number);
                    queue.insert(number + feeder.turns());
                }
                block.grains.insert(clear.into_iter().map(|(_, particle)| (particle, &[][..])));
                block.particles_changed();
            });
        }
        self.lap(Work::Particles);
    }

    /// The particles fed so far, if the case has a feed. Warns of one that is behind. Collective.
    pub fn count_fed(&mut self, world: &World) -> Option<u64> {
        let Model { feeders, case, .. } = &self.model;
        if feeders.is_empty() {
            return None;
        }
        let mut counts = vec![0; feeders.len()];
        for [feeder, next] in self.blocks.iter().flat_map(|block| block.queues.records()) {
            counts[feeder as usize] += next / feeders[feeder as usize].turns();
        }
        world.sum(&mut counts);

        let last_batch = (self.step - self.step % steps_per_batch(case)) as f64 * case.time.step;
        for (feeder, &fed) in feeders.iter().zip(&counts) {
            // A few always wait for a passing particle.
            let due = feeder.due(last_batch);
            let tolerated = (due / 10).max(5).min(feeder.turns());
            if due - fed > tolerated && self.supply.reported.insert(feeder.group) {
                log::warn!(
                    "the region of `particles.{}` is too full to feed: by t = {:.4e} s only {fed} \
                     of {due} particles have found room, and the rest wait. Enlarge `region`, \
                     raise `velocity` or lower `feed.rate`",
                    feeder.group,
                    self.time()
                );
            }
        }
        Some(counts.iter().sum())
    }
}
