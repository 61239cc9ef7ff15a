//! Random positions that any block can work out for itself.
//!
//! The region is cut into tiles that hold a few particles each, and particles are numbered tile by
//! tile. A block only visits its own tiles, and no part of the region is denser than another by
//! chance, which a real suspension's excluded volume would not allow either.

use case_file::{Placement, Region};
use dem_core::{Particle, SpaceBox};
use geometry::Solid;
use glam::DVec3;
use grid::{Cell, CellBox};

use super::spread;
use crate::InputError;
use crate::group::{Posed, member, posed};
use crate::random::{Random, evenly_spread};
use crate::setup::Problem;

const PARTICLES_PER_TILE: f64 = 6.0;

/// With solids, each tile is sampled at this many points a side, and there are so many tiles.
const SAMPLES: usize = 2;
const TILES_AMONG_SOLIDS: f64 = 131_072.0;

/// A place is pushed out of the solids so many times, until it is this share of a radius from them.
const NUDGES: usize = 6;
const SNUG: f64 = 0.95;

pub(super) struct Scatter<'a> {
    problem: &'a Problem,
    index: usize,
    region: Region,
    /// The solids that are in the way, and the outside of a region that is no box.
    barriers: Vec<Solid>,
    origin: DVec3,
    tile: DVec3,
    tiles: [usize; 3],
    /// How many samples with room for a particle come before each tile; empty without solids.
    free_before: Vec<u32>,
    count: u64,
}

impl<'a> Scatter<'a> {
    pub fn new(problem: &'a Problem, index: usize) -> Result<Self, InputError> {
        let group = &problem.case.particles[index];
        let region = spread::region(&problem.case, group);
        let size = DVec3::from(region.size());
        let barriers: Vec<Solid> = problem
            .barriers()
            .map(|(_, solid)| solid)
            .chain(problem.zones[index].clone())
            .collect();
        let wanted = if barriers.is_empty() {
            group.count as f64 / PARTICLES_PER_TILE
        } else {
            TILES_AMONG_SOLIDS
        };
        let counts = (size / libm::cbrt(region.volume() / wanted.max(1.0))).round().max(DVec3::ONE);
        let mut scatter = Self {
            problem,
            index,
            region,
            barriers,
            origin: region.min.into(),
            tile: size / counts,
            tiles: counts.to_array().map(|count| count as usize),
            free_before: Vec::new(),
            count: group.count,
        };
        if scatter.barriers.is_empty() {
            return Ok(scatter);
        }

        let (mut free_before, mut free, radius) =
            (vec![0], 0.0, 0.5 * group.mean_diameter() * group.extent());
        for tile in CellBox::from_size(scatter.tiles).cells() {
            let samples = scatter.samples(tile).filter(|&point| scatter.is_free(point));
            let roomy = samples
                .inspect(|_| free += 1.0)
                .filter_map(|point| scatter.fitted(point, radius, 0));
            free_before.push(free_before[free_before.len() - 1] + roomy.count() as u32);
        }
        free /= counts.element_product() * SAMPLES.pow(3) as f64;
        if free_before.last() == Some(&0) {
            return Err(InputError(format!(
                "the region of `particles.{index}` lies inside solids, or leaves no gap for a particle beside them; move it, or check their `fluid_inside`"
            )));
        }
        if let Placement::Fraction(_) = group.placement {
            scatter.count = (group.count as f64 * free).round() as u64;
        }
        Ok(Self { free_before, ..scatter })
    }

    /// The group's particles on all ranks.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Appends the particles that lie within `bounds`.
    pub fn fill(&self, bounds: SpaceBox, first_id: u64, particles: &mut Vec<Posed>) {
        let (problem, all) = (self.problem, CellBox::from_size(self.tiles));
        let group = &problem.case.particles[self.index];
        // A particle may be moved by a few radii, to fit among the solids.
        let reach = group.largest_diameter
            * group.extent()
            * if self.barriers.is_empty() { 1.0 } else { NUDGES as f64 };
        let tile_at = |point: DVec3| {
            ((point - self.origin) / self.tile).floor().clamp(DVec3::splat(-1.0), DVec3::splat(1e9))
        };
        let [min, max] = [tile_at(bounds.min - reach), tile_at(bounds.max + reach) + 1.0];
        let near = CellBox { min: min.as_ivec3().into(), max: max.as_ivec3().into() };
        for tile in near.intersection(all).cells() {
            let serial = (tile[2] as usize * self.tiles[1] + tile[1] as usize) * self.tiles[0]
                + tile[0] as usize;
            for number in self.particles_before(serial)..self.particles_before(serial + 1) {
                let particle = member(&problem.case, self.index, number, first_id + number);
                let position = self.position(tile, number, &particle);
                let position = problem.physics.space.wrap(problem.physics.space.snap(position));
                if bounds.contains(position) {
                    particles.push(posed(&problem.case, Particle { position, ..particle }));
                }
            }
        }
    }

    fn particles_before(&self, serial: usize) -> u64 {
        let (before, all) = match self.free_before.last() {
            Some(&all) => (self.free_before[serial] as usize, all as usize),
            None => (serial, self.tiles.iter().product()),
        };
        ((2 * u128::from(self.count) * before as u128 + all as u128) / (2 * all as u128)) as u64
    }

    fn point_in(&self, tile: Cell, place: DVec3) -> DVec3 {
        self.origin + (DVec3::from(tile.map(f64::from)) + place) * self.tile
    }

    fn is_free(&self, point: DVec3) -> bool {
        !self.barriers.iter().any(|solid| solid.contains(solid.in_window(point)))
    }

    fn samples(&self, tile: Cell) -> impl Iterator<Item = DVec3> {
        let sample = move |n: Cell| {
            self.point_in(tile, (DVec3::from(n.map(f64::from)) + 0.5) / SAMPLES as f64)
        };
        CellBox::from_size([SAMPLES; 3]).cells().map(sample)
    }

    /// A place beside `point` that is clear of the surfaces, so that relaxing cannot push the
    /// particle through a thin one. There is none in a solid, or in a gap that is too narrow.
    fn fitted(&self, mut point: DVec3, radius: f64, id: u64) -> Option<DVec3> {
        let (room, mut touches) = (room(self.problem, &self.region, radius, id), Vec::new());
        for _ in 0..NUDGES {
            point = Some(point.max(room.min).min(room.max)).filter(|&point| self.is_free(point))?;
            let touch = self.barriers.iter().find_map(|solid| {
                solid.touches(solid.in_window(point), SNUG * radius, &mut touches);
                touches.first().copied()
            });
            let Some(touch) = touch else { return Some(point) };
            point += touch.normal * (radius - touch.distance);
            // Only the block across a periodic face would have it, and that does not visit this tile.
            point = point.clamp(DVec3::ZERO, self.problem.physics.space.size() * (1.0 - 1e-9));
        }
        None
    }

    fn position(&self, tile: Cell, number: u64, particle: &Particle) -> DVec3 {
        let group = &self.problem.case.particles[self.index];
        let mut random = Random::new(group.seed, 1 + self.index as u64, number);
        let fitted = |point: DVec3, diameter: f64| {
            self.fitted(point, 0.5 * diameter * group.extent(), particle.traits.id)
        };
        // The tile has room for one of the mean size.
        let mut tries = (0..32).map(|_| self.point_in(tile, random.point()));
        let found = tries.find_map(|point| fitted(point, particle.diameter));
        let spare =
            || self.samples(tile).find_map(|point| fitted(point, 0.9 * group.mean_diameter()));
        found.or_else(spare).unwrap_or(self.point_in(tile, DVec3::splat(0.5)))
    }
}

/// Where the centre of a particle may be if all of it is to stay in its group's region. It
/// differs a little by the `id`, since two that met in the very same corner could never part.
pub(super) fn room(problem: &Problem, region: &Region, radius: f64, id: u64) -> SpaceBox {
    let radius = radius * (1.0 + 1e-3 * evenly_spread(0, id));
    let (min, max) = (DVec3::from(region.min), DVec3::from(region.max));
    let mut room = SpaceBox {
        min: (min + radius).min(min.midpoint(max)),
        max: (max - radius).max(min.midpoint(max)),
    };
    for (axis, periodic) in problem.case.periodic().into_iter().enumerate() {
        if periodic && max[axis] - min[axis] >= problem.case.domain.size[axis] * (1.0 - 1e-9) {
            (room.min[axis], room.max[axis]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
    }
    room
}
