//! Groups of particles.

use std::path::PathBuf;
use std::sync::Arc;

use clump::Clump;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::key::{Need, key};
use super::{GrainShape, Packing, Region, Shape, SizeDistribution, ZERO, Zone, sphere_volume};
use crate::limits::{DENSEST_GROUP, MOST};

/// The keys of a group of which exactly one is given.
pub(crate) const PLACEMENTS: [&str; 5] = ["fraction", "count", "positions", "file", "feed"];

/// One `[[particles]]` table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Group {
    /// The prefix of its columns in the series.
    pub name: Option<String>,
    /// kg/m³. Needed unless a file gives it.
    ///
    /// Where a file gives each particle's own, this is their mean.
    #[schemars(transform = key().above(0).optional())]
    pub density: f64,
    /// m, or a distribution. Needed unless a file gives it.
    ///
    /// Where a file gives each particle's own, this is the diameter of the mean volume.
    #[schemars(transform = key().above(0).optional())]
    pub diameter: SizeDistribution,
    /// Where the particles come from.
    #[serde(flatten)]
    pub placement: Placement,
    /// The number of grains in the region.
    #[serde(rename = "count")]
    #[schemars(transform = key().at_most(MOST).optional().one_of(PLACEMENTS))]
    pub(crate) stated_count: u64,
    /// Each particle is so many diameters wide, and stands for the cube of that in grains.
    #[schemars(transform = key().at_least(1).at_most(1000).default(1))]
    pub parcel: f64,
    /// The shape of its grains. Their diameter is that of equal volume.
    #[schemars(transform = key().default("sphere"))]
    pub shape: GrainShape,
    /// The axis of a shape at the start; by default random.
    pub axis: Option<[f64; 3]>,
    /// The lattice resolves its grains; by default those that are wide enough.
    #[schemars(transform = key().needs(Need::Vans))]
    pub resolved: Option<bool>,
    /// At the start and when fed, K; by default the fluid's.
    #[schemars(transform = key().above(0))]
    pub temperature: Option<f64>,
    /// W/(m·K). Needed with heat.
    #[schemars(transform = key().above(0))]
    pub conductivity: Option<f64>,
    /// J/(kg·K). Needed with heat.
    #[schemars(transform = key().above(0))]
    pub heat_capacity: Option<f64>,
    /// What is filled or fed; by default the domain.
    #[serde(rename = "region")]
    #[schemars(transform = key().optional())]
    pub zone: Zone,
    /// The box around the part of that within the domain. For positions and files, the domain.
    #[serde(skip)]
    pub region: Region,
    /// The names of a file's columns, where it has none or the wrong ones.
    #[schemars(transform = key().optional().entries(1, 1000))]
    pub columns: Vec<String>,
    /// Metres in one unit of a file.
    #[schemars(transform = key().above(0).default(1))]
    pub scale: f64,
    /// Added to a file's positions after scaling, m.
    #[schemars(transform = key().default(ZERO))]
    pub translate: [f64; 3],
    /// The state at time zero.
    ///
    /// `Settled` only with a fraction or a count.
    #[schemars(transform = key().default(Packing::Random))]
    pub packing: Packing,
    /// At the start, m/s.
    ///
    /// Also when fed. A file's own comes first.
    #[schemars(transform = key().default(ZERO))]
    pub velocity: [f64; 3],
    /// At the start, rad/s.
    ///
    /// Also when fed. A file's own comes first.
    #[schemars(transform = key().default(ZERO))]
    pub angular_velocity: [f64; 3],
    /// Hold the particles in place.
    #[schemars(transform = key().default(false))]
    pub fixed: bool,
    /// Seed of positions and diameters.
    #[schemars(transform = key().default(1))]
    pub seed: u64,
    /// A name under `[materials]`; by default `[contact]`.
    ///
    /// An index into the case's materials.
    #[schemars(transform = key().material())]
    pub material: usize,
    /// The particles at time zero, under any placement. It counts parcels, and the next three
    /// are of their size.
    #[serde(skip)]
    pub count: u64,
    /// m.
    #[serde(skip)]
    pub smallest_diameter: f64,
    /// m.
    #[serde(skip)]
    pub largest_diameter: f64,
    /// The mean by number, m³.
    #[serde(skip)]
    pub mean_volume: f64,
    /// Its shape, unless its contacts are a sphere's.
    #[serde(skip)]
    pub clump: Option<Arc<Clump>>,
    /// The diameter from which the lattice resolves its particles, m; infinite if it resolves none.
    #[serde(skip)]
    pub resolved_from: f64,
}

impl Group {
    /// The diameter of the sphere about a particle's centre that holds it, over the particle's.
    pub fn extent(&self) -> f64 {
        self.clump.as_deref().map_or(1.0, Clump::extent)
    }

    /// The diameter of its finest and of its thickest sphere, over the particle's.
    pub fn thicknesses(&self) -> [f64; 2] {
        self.clump.as_deref().map_or([1.0; 2], Clump::diameters)
    }

    /// The widest particle, in cells, that fits the stencil without stretching it.
    pub fn narrow_cells(&self) -> f64 {
        (3.0 / self.extent()).min(1.0) * (1.0 + 1e-9)
    }

    /// Whether its region is other than a box.
    pub fn is_shaped(&self) -> bool {
        !matches!(self.zone.shape, Shape::Box { .. })
    }

    /// The share of its region that it fills at time zero.
    pub fn fraction_of_region(&self) -> f64 {
        self.count as f64 * self.mean_volume / self.region.volume()
    }

    /// The diameter of the particle below which the share `u` lies, by number, m.
    pub fn quantile(&self, u: f64) -> f64 {
        self.parcel * self.diameter.quantile(u)
    }

    /// The diameter of a particle of the mean volume, m.
    pub fn mean_diameter(&self) -> f64 {
        libm::cbrt(self.mean_volume / sphere_volume(1.0))
    }

    /// What ranks it among the groups: whether it moves, and then its volume at time zero.
    pub(super) fn bulk(&self) -> (bool, u64) {
        (!self.fixed, (self.count as f64 * self.mean_volume).to_bits())
    }

    /// The keys that follow from the placement, and so are not written.
    pub(crate) fn implied_keys(&self) -> impl Iterator<Item = &'static str> {
        let file = if let Placement::File(file) = &self.placement { Some(file) } else { None };
        let is_packed = matches!(self.placement, Placement::Fraction(_) | Placement::Count);
        let keys = [
            ("density", file.is_some_and(|file| file.has_density)),
            ("diameter", file.is_some_and(|file| file.has_diameter)),
            ("count", self.placement != Placement::Count),
            ("region", !is_packed && !matches!(self.placement, Placement::Feed(_))),
            ("packing", !is_packed),
            ("scale", file.is_none()),
            ("translate", file.is_none()),
            ("columns", file.is_none()),
        ];
        keys.into_iter().filter_map(|(key, is_implied)| is_implied.then_some(key))
    }
}

/// Where a group's particles come from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(from = "PlacementKeys", into = "PlacementKeys")]
pub enum Placement {
    /// This share of the region's volume, which gives [`Group::count`].
    Fraction(f64),
    /// [`Group::count`] particles in the region.
    Count,
    /// These centres, m.
    Positions(Vec<[f64; 3]>),
    /// The rows of a file, in their order.
    File(ParticleFile),
    /// Into the region as the run goes on.
    Feed(Feed),
}

/// The keys that give a [`Placement`] other than a count.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
struct PlacementKeys {
    /// The share of the region's volume to fill.
    #[schemars(transform = key().at_least(0).at_most(DENSEST_GROUP).one_of(PLACEMENTS))]
    fraction: Option<f64>,
    /// Centres, m.
    #[schemars(transform = key().one_of(PLACEMENTS).displaces("packing").displaces("region"))]
    positions: Option<Vec<[f64; 3]>>,
    /// A table, a dump or data file of LAMMPS or LIGGGHTS, or a snapshot.
    #[schemars(transform = key().one_of(PLACEMENTS).displaces("packing").displaces("region"))]
    file: Option<PathBuf>,
    /// A steady supply into the region.
    #[schemars(transform = key().one_of(PLACEMENTS).displaces("packing"))]
    feed: Option<Feed>,
}

impl From<PlacementKeys> for Placement {
    /// A file becomes the placement only once the rules have surveyed it.
    fn from(keys: PlacementKeys) -> Self {
        (keys.fraction.map(Self::Fraction))
            .or(keys.positions.map(Self::Positions))
            .or(keys.feed.map(Self::Feed))
            .unwrap_or(Self::Count)
    }
}

impl From<Placement> for PlacementKeys {
    fn from(placement: Placement) -> Self {
        let mut keys = Self::default();
        match placement {
            Placement::Fraction(fraction) => keys.fraction = Some(fraction),
            Placement::Count => {}
            Placement::Positions(positions) => keys.positions = Some(positions),
            Placement::File(file) => keys.file = Some(file.path),
            Placement::Feed(feed) => keys.feed = Some(feed),
        }
        keys
    }
}

/// A steady supply of particles.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Feed {
    /// kg/s.
    #[schemars(transform = key().above(0))]
    pub rate: f64,
    /// s.
    #[schemars(transform = key().at_least(0).default(0))]
    pub start: f64,
    /// s; by default never.
    #[schemars(transform = key().above(0).none_is("never"))]
    pub end: Option<f64>,
}

/// A file of particles, and what one pass over it found.
///
/// It is part of the checkpoint format, so a new field needs `#[serde(default)]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ParticleFile {
    /// An absolute path.
    pub path: PathBuf,
    /// The name that the case has for it, which differs from the path's if it is a link.
    pub name: String,
    /// The number of records.
    pub count: u64,
    /// Whether the records have diameters.
    pub has_diameter: bool,
    /// Whether the records have densities.
    pub has_density: bool,
    /// Whether the records have velocities.
    pub has_velocity: bool,
    /// Whether the records have angular velocities.
    pub has_angular_velocity: bool,
    /// The least and greatest diameter, m.
    pub diameter_range: [f64; 2],
    /// The least and greatest density, kg/m³.
    pub density_range: [f64; 2],
    /// m³.
    pub total_volume: f64,
    /// kg.
    pub total_mass: f64,
    /// The greatest speed in the file, m/s.
    pub largest_speed: f64,
    /// The box around the centres.
    pub bounds: Region,
}

/// One particle of a file. What the file lacks comes from the particle's group.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ParticleRecord {
    /// m.
    pub position: [f64; 3],
    /// m.
    pub diameter: Option<f64>,
    /// kg/m³.
    pub density: Option<f64>,
    /// m/s.
    pub velocity: Option<[f64; 3]>,
    /// rad/s.
    pub angular_velocity: Option<[f64; 3]>,
    /// The quaternion (w, x, y, z) that turns its shape; only a snapshot has it.
    pub orientation: Option<[f64; 4]>,
}

impl ParticleRecord {
    /// A record that has only a position.
    pub fn at(position: [f64; 3]) -> Self {
        Self { position, ..Self::default() }
    }

    /// Multiplies its lengths and its velocity.
    pub(crate) fn scale_by(&mut self, scale: f64) {
        let numbers = self.position.iter_mut().chain(self.velocity.iter_mut().flatten());
        numbers.chain(&mut self.diameter).for_each(|number| *number *= scale);
    }
}
