//! Finding a particle's neighbours, with one grid of bins for each octave of size.
//!
//! Each particle has an anchor, where it was when it was listed, and a leeway: how far it may move
//! from there. A pair is listed if it could come within range while both keep to their leeway.

use glam::DVec3;
use lanes::{Lanes, MAX_WIDTH, Quad, Vector};

use crate::particle::{Label, Motion, vector_of};

/// Most octaves of size. Anything larger shares the last.
const OCTAVES: usize = 8;

/// Up to this many neighbours are ordered by counting, which has no branches.
const FEW: usize = 64;

/// The bins of one octave.
#[derive(Clone, Copy)]
struct Level {
    min: DVec3,
    max: DVec3,
    count: usize,
    /// The largest radius.
    radius: f64,
    /// The largest radius plus leeway.
    extent: f64,
    bins_per_length: DVec3,
    bins: [usize; 3],
    first_bin: usize,
}

impl Level {
    const EMPTY: Self = Self {
        min: DVec3::INFINITY,
        max: DVec3::NEG_INFINITY,
        count: 0,
        radius: 0.0,
        extent: 0.0,
        bins_per_length: DVec3::ZERO,
        bins: [0; 3],
        first_bin: 0,
    };

    /// Chooses bins as wide as a search, or wider where they would outnumber the particles.
    fn divide(&mut self, cutoff: f64, first_bin: usize) {
        let mut width = 2.0 * (self.extent + cutoff * self.radius);
        loop {
            self.bins_per_length = DVec3::new(2.0, 1.0, 1.0) / width;
            let bins = ((self.max - self.min) * self.bins_per_length).floor() + 1.0;
            if bins.element_product() <= (8 * self.count + 64) as f64 {
                self.bins = bins.to_array().map(|n| n as usize);
                self.first_bin = first_bin;
                return;
            }
            width *= 1.26;
        }
    }

    #[inline(always)]
    fn bin_of(&self, point: DVec3) -> [usize; 3] {
        let at = (point - self.min) * self.bins_per_length;
        let along = |axis: usize| (at[axis] as u32 as usize).min(self.bins[axis] - 1);
        [along(0), along(1), along(2)]
    }

    #[inline(always)]
    fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        self.first_bin + (z * self.bins[1] + y) * self.bins[0] + x
    }
}

/// A neighbour, and the least that the gap to it can become.
#[derive(Clone, Copy, Default)]
pub(crate) struct Candidate {
    pub index: u32,
    pub least_gap: f64,
    /// No less than the pair's mean diameter.
    pub diameter: f64,
}

/// Room for one search at a time.
#[derive(Default)]
pub(crate) struct Found {
    places: Vec<u32>,
    keys: Vec<f64>,
    unordered: Vec<Candidate>,
    pub neighbours: Vec<Candidate>,
}

/// All particles of a block, ghosts included, sorted into bins.
#[derive(Default)]
pub(crate) struct Bins {
    /// The widest gap of interest, in a pair's mean diameter.
    cutoff: f64,
    levels: Vec<Level>,
    starts: Vec<u32>,
    bin_of_particle: Vec<u32>,
    indices: Vec<u32>,
    /// x, y, z, radius, and radius plus leeway, in the order of `indices`.
    columns: [Vec<f64>; 5],
}

impl Bins {
    pub fn fill(&mut self, anchors: &[Quad], motion: &[Motion], cutoff: f64) {
        self.cutoff = cutoff;
        let extent_of = |particle: usize| motion[particle].radius() + anchors[particle][3];
        let smallest = (0..anchors.len()).map(extent_of).fold(f64::INFINITY, f64::min);
        let octave_of = |particle: usize| {
            (((extent_of(particle) / smallest) as u32).max(1).ilog2() as usize).min(OCTAVES - 1)
        };

        let mut levels = [Level::EMPTY; OCTAVES];
        for (particle, anchor) in anchors.iter().enumerate() {
            let level = &mut levels[octave_of(particle)];
            level.min = level.min.min(vector_of(anchor));
            level.max = level.max.max(vector_of(anchor));
            level.count += 1;
            level.radius = level.radius.max(motion[particle].radius());
            level.extent = level.extent.max(extent_of(particle));
        }
        let mut bin_count = 0;
        for level in levels.iter_mut().filter(|level| level.count > 0) {
            level.divide(cutoff, bin_count);
            bin_count += level.bins.iter().product::<usize>();
        }

        // A counting sort. Filling each bin from its end leaves `starts` at its beginning.
        self.starts.clear();
        self.starts.resize(bin_count + 1, 0);
        self.bin_of_particle.clear();
        for (particle, anchor) in anchors.iter().enumerate() {
            let level = &levels[octave_of(particle)];
            let bin = level.index(level.bin_of(vector_of(anchor)));
            self.bin_of_particle.push(bin as u32);
            self.starts[bin] += 1;
        }
        for bin in 0..bin_count {
            self.starts[bin + 1] += self.starts[bin];
        }
        self.indices.resize(anchors.len(), 0);
        for column in &mut self.columns {
            column.resize(anchors.len() + MAX_WIDTH, 0.0);
        }
        for (particle, &[x, y, z, _]) in anchors.iter().enumerate() {
            let start = &mut self.starts[self.bin_of_particle[particle] as usize];
            *start -= 1;
            self.indices[*start as usize] = particle as u32;
            let values = [x, y, z, motion[particle].radius(), extent_of(particle)];
            for (column, value) in self.columns.iter_mut().zip(values) {
                column[*start as usize] = value;
            }
        }
        self.levels.clear();
        self.levels.extend(levels.into_iter().filter(|level| level.count > 0));
    }

    /// Leaves the neighbours of `particle` in `found`, in the order of their ids.
    #[inline(always)]
    pub fn find<L: Lanes>(
        &self,
        lanes: L,
        particle: usize,
        (anchor, radius): (&Quad, f64),
        labels: &[Label],
        found: &mut Found,
    ) {
        let centre = vector_of(anchor);
        // The slack outweighs any round-off in the tests against the anchors.
        let extent = (radius + anchor[3]) * (1.0 + 1e-9);
        found.places.clear();
        for level in &self.levels {
            let range = extent + level.extent + self.cutoff * diameter_bound(radius, level.radius);
            if (centre + range).cmplt(level.min).any() || (centre - range).cmpgt(level.max).any() {
                continue;
            }
            let (low, high) = (level.bin_of(centre - range), level.bin_of(centre + range));
            for z in low[2]..high[2] + 1 {
                for y in low[1]..high[1] + 1 {
                    let start = self.starts[level.index([low[0], y, z])] as usize;
                    let end = self.starts[level.index([high[0], y, z]) + 1] as usize;
                    self.scan(lanes, start..end, (centre, radius, extent), &mut found.places);
                }
            }
        }

        found.keys.clear();
        found.unordered.clear();
        let [x, y, z, radii, extents] = &self.columns;
        for &place in &found.places {
            let place = place as usize;
            let index = self.indices[place];
            if index as usize != particle {
                let distance = centre.distance(DVec3::new(x[place], y[place], z[place]));
                // Two periodic images share an id; the low bits keep their keys apart.
                let key = labels[index as usize].id * FEW as u64 + (found.keys.len() % FEW) as u64;
                found.keys.push(key as i64 as f64);
                found.unordered.push(Candidate {
                    index,
                    least_gap: distance - extent - extents[place],
                    diameter: diameter_bound(radius, radii[place]),
                });
            }
        }
        found.order_by_id(lanes, labels);
    }

    /// Notes those of `places` that are within range.
    #[inline(always)]
    fn scan<L: Lanes>(
        &self,
        lanes: L,
        places: std::ops::Range<usize>,
        (centre, radius, extent): (DVec3, f64, f64),
        within: &mut Vec<u32>,
    ) {
        let [x, y, z, radii, extents] = &self.columns;
        let mut place = places.start;
        while place < places.end {
            let dx = Vector::load(lanes, &x[place..]) - centre.x;
            let dy = Vector::load(lanes, &y[place..]) - centre.y;
            let dz = Vector::load(lanes, &z[place..]) - centre.z;
            let other = Vector::load(lanes, &radii[place..]);
            let diameter = (other + radius).min(other.min(radius) * 4.0);
            let range = diameter * self.cutoff + (Vector::load(lanes, &extents[place..]) + extent);
            let valid = (1_u32 << (places.end - place).min(L::WIDTH)) - 1;
            let mut hits = (dx * dx + dy * dy + dz * dz).lt(range * range).bits() & valid;
            while hits != 0 {
                within.push(place as u32 + hits.trailing_zeros());
                hits &= hits - 1;
            }
            place += L::WIDTH;
        }
    }
}

impl Found {
    #[inline(always)]
    fn order_by_id<L: Lanes>(&mut self, lanes: L, labels: &[Label]) {
        let count = self.unordered.len();
        self.neighbours.clone_from(&self.unordered);
        if count > FEW {
            self.neighbours.sort_unstable_by_key(|neighbour| labels[neighbour.index as usize].id);
            return;
        }
        self.keys.resize(count.next_multiple_of(L::WIDTH), f64::INFINITY);
        for (neighbour, &key) in self.unordered.iter().zip(&self.keys) {
            let mut rank = 0;
            for keys in self.keys.chunks_exact(L::WIDTH) {
                rank += Vector::load(lanes, keys).lt(key).bits().count_ones();
            }
            self.neighbours[rank as usize] = *neighbour;
        }
    }
}

/// No less than the harmonic mean of the diameters, without a division, and exact for equal ones.
#[inline(always)]
pub(crate) fn diameter_bound(radius: f64, other: f64) -> f64 {
    (radius + other).min(4.0 * radius.min(other))
}
