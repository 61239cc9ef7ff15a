//! The state at one time, in SI units, for other programs to read.

mod means;
mod mesh;
mod read;
mod series;
mod write;
mod xdmf;

use grid::CellBox;

pub(crate) use means::{MEAN, MEAN_INDEX};
pub use means::{MeanField, Means};
pub(crate) use mesh::MESHES;
pub use mesh::Mesh;
pub use read::SnapshotParticles;
pub use series::SnapshotSeries;

pub(crate) const FOLDER: &str = "snapshots";
pub(crate) const FINAL: &str = "final.h5";
pub(crate) const FLUID_INDEX: &str = "fluid.xdmf";
pub(crate) const PARTICLE_INDEX: &str = "particles.xdmf";

const FORMAT_VERSION: u64 = 1;
/// Particles in one read or write, which bounds the memory of the copy.
const BATCH: usize = 1 << 15;

/// One rank's part of a snapshot. All but the blocks and the particles is the same on every rank.
#[derive(Clone, Copy, Debug)]
pub struct Snapshot<'a> {
    /// The number of steps taken.
    pub step: u64,
    /// The simulated time, in s.
    pub time: f64,
    /// The edge of a cell, in m.
    pub cell_size: f64,
    /// The edges of the domain, in m.
    pub domain_size: [f64; 3],
    /// Its lower corner, in m.
    pub origin: [f64; 3],
    /// This rank's blocks, or `None` in a dry run. The blocks of all ranks fill the domain.
    pub fluid: Option<&'a [FluidBlock]>,
    /// This rank's particles.
    pub particles: &'a [Particle],
    /// What else is shown of them.
    pub properties: &'a [ParticleProperty],
    /// This rank's lines between the particles that touch, if they are shown.
    pub contacts: Option<&'a Mesh>,
    /// This rank's triangles of the solids, if there are any.
    pub solids: Option<&'a Mesh>,
    /// This rank's spheres that make contacts, if any particle is a clump.
    pub spheres: Option<&'a Mesh>,
    /// Whether the blocks have temperatures.
    pub has_heat: bool,
}

/// Further numbers for each of a rank's particles, which become a dataset of their own.
#[derive(Clone, Debug, PartialEq)]
pub struct ParticleProperty {
    /// The name of the dataset.
    pub name: &'static str,
    /// Its unit.
    pub unit: &'static str,
    /// The numbers of one particle.
    pub width: usize,
    /// Those of each particle in turn.
    pub values: Vec<f64>,
}

/// The fluid of one block, in the order of [`CellBox::cells`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FluidBlock {
    /// The block's own cells, without ghosts.
    pub cells: CellBox,
    /// The fluid's velocity, in m/s.
    pub velocity: Vec<[f64; 3]>,
    /// The pressure less its hydrostatic part, in Pa.
    pub pressure: Vec<f64>,
    /// The share of each cell that particles fill.
    pub solid_fraction: Vec<f64>,
    /// The fluid's temperature, in K; empty without heat.
    pub temperature: Vec<f64>,
}

/// A particle as a snapshot holds it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Particle {
    /// Names the particle for the whole run.
    pub id: u64,
    /// The centre, in m.
    pub position: [f64; 3],
    /// In m/s.
    pub velocity: [f64; 3],
    /// In rad/s.
    pub angular_velocity: [f64; 3],
    /// In m.
    pub diameter: f64,
    /// In kg/m³.
    pub density: f64,
    /// The group of the case that the particle comes from.
    pub group: u32,
}

/// What the XDMF files need to know of a snapshot.
#[derive(Clone, Debug)]
struct Header {
    step: u64,
    time: f64,
    cell_size: f64,
    domain_size: [f64; 3],
    origin: [f64; 3],
    /// In the order of [`MESHES`].
    meshes: [Option<mesh::MeshHeader>; 3],
    has_heat: bool,
    /// Cells along x, y and z, if there is a fluid.
    cells: Option<[usize; 3]>,
    particles: usize,
    /// The name and kind of each further dataset of the particles, by name.
    properties: Vec<(String, Kind)>,
}

/// A dataset of a snapshot.
struct Quantity<'a> {
    name: &'a str,
    units: &'a str,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Scalar,
    Vector,
    /// So many reals, but not one or three.
    Row(usize),
    Id,
    Index,
}

impl Kind {
    fn of_reals(width: usize) -> Self {
        match width {
            1 => Self::Scalar,
            3 => Self::Vector,
            _ => Self::Row(width),
        }
    }

    /// The axes after those that count cells or particles.
    fn components(&self) -> &[usize] {
        match self {
            Self::Vector => &[3],
            Self::Row(width) => std::slice::from_ref(width),
            Self::Scalar | Self::Id | Self::Index => &[],
        }
    }

    fn bytes(self) -> usize {
        match self {
            Self::Scalar | Self::Id => 8,
            Self::Vector => 24,
            Self::Row(width) => 8 * width,
            Self::Index => 4,
        }
    }
}

/// The datasets of the fluid.
fn fluid_quantities(has_heat: bool) -> &'static [Quantity<'static>] {
    &FLUID[..3 + usize::from(has_heat)]
}

static FLUID: [Quantity; 4] = [
    Quantity { name: "velocity", units: "m/s", kind: Kind::Vector },
    Quantity { name: "pressure", units: "Pa", kind: Kind::Scalar },
    Quantity { name: "solid_fraction", units: "1", kind: Kind::Scalar },
    Quantity { name: "temperature", units: "K", kind: Kind::Scalar },
];

const PARTICLES: [Quantity; 7] = [
    Quantity { name: "id", units: "1", kind: Kind::Id },
    Quantity { name: "position", units: "m", kind: Kind::Vector },
    Quantity { name: "velocity", units: "m/s", kind: Kind::Vector },
    Quantity { name: "angular_velocity", units: "rad/s", kind: Kind::Vector },
    Quantity { name: "diameter", units: "m", kind: Kind::Scalar },
    Quantity { name: "density", units: "kg/m^3", kind: Kind::Scalar },
    Quantity { name: "group", units: "1", kind: Kind::Index },
];

/// The numbers 0, 1, 2, … of the particles, without which ParaView's XDMF 3 reader draws none.
const VERTICES: Quantity = Quantity { name: "vertices", units: "1", kind: Kind::Id };

/// The snapshot of `step`, from the output directory.
fn name_of(step: u64) -> String {
    format!("{FOLDER}/step_{step:010}.h5")
}

/// The step of a file in [`FOLDER`], if it is a snapshot.
pub(crate) fn step_of(name: &str) -> Option<u64> {
    let step = name.strip_prefix("step_")?.strip_suffix(".h5")?.parse().ok()?;
    (name_of(step) == format!("{FOLDER}/{name}")).then_some(step)
}
