//! Finding pairs, with one grid of bins for each octave of size.
//!
//! Each particle has a reference position, where it was when it was listed, and a Verlet skin: how
//! far it may move from there. A pair is listed if it could come within range while both keep
//! within their skin.

use glam::DVec3;
use lanes::{Lanes, MAX_WIDTH, Vector};

use crate::neighbours::pair_list::Pair;
use crate::neighbours::skin::Reference;
use crate::store::bodies::held;
use crate::store::particle::Motion;

/// Most octaves of size. Anything larger shares the last.
const OCTAVES: usize = 8;

/// The bins of one octave.
#[derive(Clone, Copy)]
struct Level {
    min: DVec3,
    max: DVec3,
    count: usize,
    /// The largest radius.
    radius: f64,
    /// The largest radius plus skin.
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

/// Some particles, sorted into bins.
#[derive(Default)]
pub(crate) struct Bins {
    /// The widest gap of interest, in a pair's mean diameter.
    cutoff: f64,
    levels: Vec<Level>,
    starts: Vec<u32>,
    /// Each particle's bin, and once they are sorted its place.
    place_of: Vec<u32>,
    indices: Vec<u32>,
    /// x, y, z, radius, and radius plus skin, in the order of `indices`.
    columns: [Vec<f64>; 5],
}

impl Bins {
    /// Sorts the particles from index `first` on.
    pub fn fill(&mut self, first: usize, references: &[Reference], motion: &[Motion], cutoff: f64) {
        let (references, motion) = (&references[first..], &motion[first..]);
        self.cutoff = cutoff;
        let extent_of = |particle: usize| motion[particle].radius() + references[particle].skin();
        let smallest = (0..references.len()).map(extent_of).fold(f64::INFINITY, f64::min);
        let octave_of = |particle: usize| {
            (((extent_of(particle) / smallest) as u32).max(1).ilog2() as usize).min(OCTAVES - 1)
        };

        let mut levels = [Level::EMPTY; OCTAVES];
        for (particle, reference) in references.iter().enumerate() {
            let level = &mut levels[octave_of(particle)];
            level.min = level.min.min(reference.position());
            level.max = level.max.max(reference.position());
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
        self.place_of.clear();
        for (particle, reference) in references.iter().enumerate() {
            let level = &levels[octave_of(particle)];
            let bin = level.index(level.bin_of(reference.position()));
            self.place_of.push(bin as u32);
            self.starts[bin] += 1;
        }
        for bin in 0..bin_count {
            self.starts[bin + 1] += self.starts[bin];
        }
        self.indices.resize(references.len() + MAX_WIDTH, 0);
        for column in &mut self.columns {
            column.resize(references.len() + MAX_WIDTH, 0.0);
        }
        for (particle, &Reference([x, y, z, _])) in references.iter().enumerate() {
            let start = &mut self.starts[self.place_of[particle] as usize];
            *start -= 1;
            self.place_of[particle] = *start;
            self.indices[*start as usize] = (first + particle) as u32;
            let values = [x, y, z, motion[particle].radius(), extent_of(particle)];
            for (column, value) in self.columns.iter_mut().zip(values) {
                column[*start as usize] = value;
            }
        }
        self.levels.clear();
        self.levels.extend(levels.into_iter().filter(|level| level.count > 0));
    }

    /// Where the sorted particle number `member` lies. Small particles come before large ones.
    #[inline(always)]
    pub fn place_of(&self, member: usize) -> usize {
        self.place_of[member] as usize
    }

    /// Scans for the neighbours of `seeker` whose place is before `limit`. End with
    /// [`Self::collect`].
    #[inline(always)]
    pub fn find<L: Lanes>(&self, lanes: L, seeker: Seeker, limit: usize, found: &mut Found) {
        if found.scans.len() > 256 {
            self.collect::<L>(found);
        }
        let Seeker { centre, radius, extent, .. } = seeker;
        for level in &self.levels {
            let range = extent + level.extent + self.cutoff * diameter_bound(radius, level.radius);
            if (centre + range).cmplt(level.min).any() || (centre - range).cmpgt(level.max).any() {
                continue;
            }
            let (low, high) = (level.bin_of(centre - range), level.bin_of(centre + range));
            for z in low[2]..high[2] + 1 {
                for y in low[1]..high[1] + 1 {
                    let start = self.starts[level.index([low[0], y, z])] as usize;
                    if start >= limit {
                        return;
                    }
                    let end = self.starts[level.index([high[0], y, z]) + 1] as usize;
                    self.scan(lanes, start..end.min(limit), seeker, found);
                }
            }
        }
    }

    /// Turns what has been scanned into pairs, without a branch that could be foreseen wrongly.
    #[inline(always)]
    pub fn collect<L: Lanes>(&self, found: &mut Found) {
        let Found { scans, room, count } = found;
        if room.len() < *count + (scans.len() + 1) * MAX_WIDTH {
            room.resize(*count + 2 * (scans.len() + 1) * MAX_WIDTH, [0; 2]);
        }
        let mut kept = *count;
        for &[particle, place, hits] in scans.iter() {
            let partners = held::<L, _>(&self.indices[place as usize..]);
            for lane in 0..L::WIDTH {
                room[kept] = [particle, partners[lane]];
                kept += (hits >> lane & 1) as usize;
            }
        }
        *count = kept;
        scans.clear();
    }

    /// Notes those of `places` that are within range.
    #[inline(always)]
    fn scan<L: Lanes>(
        &self,
        lanes: L,
        places: std::ops::Range<usize>,
        seeker: Seeker,
        found: &mut Found,
    ) {
        let Seeker { particle, centre, radius, extent } = seeker;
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
            let hits = (dx * dx + dy * dy + dz * dz).lt(range * range).bits() & valid;
            found.scans.push([particle, place as u32, hits]);
            place += L::WIDTH;
        }
    }
}

/// A particle whose neighbours are looked for.
#[derive(Clone, Copy)]
pub(crate) struct Seeker {
    particle: u32,
    centre: DVec3,
    radius: f64,
    /// The radius and the skin.
    extent: f64,
}

impl Seeker {
    #[inline(always)]
    pub fn new(particle: u32, reference: &Reference, radius: f64) -> Self {
        // The slack outweighs any round-off in the tests against the reference positions.
        let extent = (radius + reference.skin()) * (1.0 + 1e-9);
        Self { particle, centre: reference.position(), radius, extent }
    }
}

/// The pairs of one search.
#[derive(Default)]
pub(crate) struct Found {
    /// A particle, the first of a vector of places, and a bit for each that is within range.
    scans: Vec<[u32; 3]>,
    room: Vec<Pair>,
    count: usize,
}

impl Found {
    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Replaces or drops each pair.
    #[inline(always)]
    pub fn revise(&mut self, revised: impl Fn(Pair) -> Option<Pair>) {
        let mut kept = 0;
        for place in 0..self.count {
            if let Some(pair) = revised(self.room[place]) {
                self.room[kept] = pair;
                kept += 1;
            }
        }
        self.count = kept;
    }

    pub fn pairs(&self) -> &[Pair] {
        &self.room[..self.count]
    }
}

/// No less than the harmonic mean of the diameters, without a division, and exact for equal ones.
#[inline(always)]
pub(crate) fn diameter_bound(radius: f64, other: f64) -> f64 {
    (radius + other).min(4.0 * radius.min(other))
}
