//! Obstacles and vessels.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::key::{Need, key, tag};
use super::{ActsOn, Region, ZERO, norm};

/// A body in the way of the fluid and the particles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Solid {
    /// The name in the output.
    ///
    /// It is unique in its list, and safe in a file name or a CSV header.
    #[schemars(transform = key().optional())]
    pub name: String,
    /// The surface.
    #[serde(flatten)]
    pub shape: Shape,
    /// True makes it a vessel.
    #[schemars(transform = key().default(false))]
    pub fluid_inside: bool,
    /// A name under `[materials]`; by default `[contact]`.
    ///
    /// An index into the case's materials.
    #[schemars(transform = key().material())]
    pub material: usize,
    /// The surface slides in place, m/s.
    #[schemars(transform = key().default(ZERO))]
    pub velocity: [f64; 3],
    /// The surface spins in place, rad/s.
    #[schemars(transform = key().default(ZERO))]
    pub angular_velocity: [f64; 3],
    /// The centre of spin, m; by default the shape's.
    ///
    /// Torques are about it too. `None` only for an STL surface, whose file is not read here: then
    /// it is the centre of the surface's bounds.
    pub pivot: Option<[f64; 3]>,
    /// Nikuradse's k_s for the wall model, m.
    #[schemars(transform = key().at_least(0).default(0).needs(Need::Vans))]
    pub roughness: f64,
    /// It rubs the particles and not the fluid.
    #[schemars(transform = key().default(false).needs(Need::Vans))]
    pub fluid_slip: bool,
    /// The shape itself moves, about the pivot.
    pub motion: Option<Motion>,
    /// The solid is gone from this time on, s; by default never.
    #[schemars(transform = key().above(0).none_is("never"))]
    pub until: Option<f64>,
    /// What it stops.
    #[schemars(transform = key().default(ActsOn::Both))]
    pub acts_on: ActsOn,
    /// K. By default it is insulated.
    #[schemars(transform = key().above(0))]
    pub temperature: Option<f64>,
}

impl Solid {
    /// Whether the particles meet it.
    pub fn stops_particles(&self) -> bool {
        self.acts_on != ActsOn::Fluid
    }

    /// Whether the fluid meets it.
    pub fn stops_fluid(&self) -> bool {
        self.acts_on != ActsOn::Particles
    }

    /// Whether it is there at a time.
    pub fn is_there(&self, time: f64) -> bool {
        self.until.is_none_or(|until| time < until)
    }

    /// Whether the fluid meets it in the same place for the whole run.
    pub fn is_lasting_wall(&self) -> bool {
        self.stops_fluid() && self.motion.is_none() && self.until.is_none()
    }
}

/// The motion of a solid's shape.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Motion {
    /// Of the pivot, m/s.
    #[schemars(transform = key().default(ZERO))]
    pub velocity: [f64; 3],
    /// About the pivot, rad/s.
    #[schemars(transform = key().default(ZERO))]
    pub angular_velocity: [f64; 3],
    /// It stands still before this time, s.
    #[schemars(transform = key().at_least(0).default(0))]
    pub start: f64,
    /// It stands still after this time, s; by default never.
    #[schemars(transform = key().above(0).none_is("never"))]
    pub end: Option<f64>,
    /// Makes both velocities the amplitudes of a sine of this period, s.
    #[schemars(transform = key().above(0).displaces("table"))]
    pub period: Option<f64>,
    /// Rows of `[time, factor]` on both velocities.
    #[schemars(transform = key().optional().entries(1, 100_000).displaces("period"))]
    pub table: Vec<[f64; 2]>,
}

/// A turn about an axis through the origin of a file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Rotate {
    /// The direction of the axis.
    pub axis: [f64; 3],
    /// Anticlockwise, as seen from the tip of the axis.
    pub degrees: f64,
}

/// A part of space that is filled or fed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(transform = tag("Its shape, with the keys that a solid has for it.").default("box"))]
pub struct Zone {
    /// Its surface.
    #[serde(flatten)]
    pub shape: Shape,
}

/// A part of space in which particles are removed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[schemars(transform = tag("Its shape, with the keys that a solid has for it.").default("box"))]
#[non_exhaustive]
pub struct Sink {
    /// The name in the output.
    pub name: Option<String>,
    /// Its surface.
    #[serde(flatten)]
    pub shape: Shape,
}

/// The surface of a solid. All lengths are in metres.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "shape", rename_all = "kebab-case")]
#[schemars(transform = tag("The surface."))]
pub enum Shape {
    /// A box with edges along the axes.
    Box {
        /// The lower corner, m.
        min: [f64; 3],
        /// The upper corner, m.
        max: [f64; 3],
    },
    /// A sphere.
    Sphere {
        /// m.
        center: [f64; 3],
        /// m.
        #[schemars(transform = key().above(0))]
        radius: f64,
    },
    /// A cylinder with flat ends.
    Cylinder {
        /// The centre of one end, m.
        start: [f64; 3],
        /// The centre of the other end, m.
        end: [f64; 3],
        /// m.
        #[schemars(transform = key().above(0))]
        radius: f64,
    },
    /// A cone with flat ends, of which one may be a point.
    Cone {
        /// The centre of one end, m.
        start: [f64; 3],
        /// The centre of the other end, m.
        end: [f64; 3],
        /// The radius at `start`, m.
        #[schemars(transform = key().at_least(0))]
        start_radius: f64,
        /// The radius at `end`, m.
        #[schemars(transform = key().at_least(0))]
        end_radius: f64,
    },
    /// Triangles from a file, which are scaled, then turned, then moved.
    Stl {
        /// An STL file, ASCII or binary, or an OBJ file.
        ///
        /// In a checked case the path is absolute.
        file: PathBuf,
        /// Metres in one unit of the file.
        #[schemars(transform = key().above(0).default(1))]
        scale: f64,
        /// A turn, after scaling.
        rotate: Option<Rotate>,
        /// Added last, m.
        #[schemars(transform = key().default(ZERO))]
        translate: [f64; 3],
    },
}

impl Shape {
    /// The file that holds it, if one does.
    pub fn file(&self) -> Option<&Path> {
        if let Self::Stl { file, .. } = self { Some(file) } else { None }
    }

    /// The least box that holds the shape, unless the shape is in a file or is faulty.
    pub fn bounds(&self) -> Option<Region> {
        let discs = |start: [f64; 3], end: [f64; 3], radii: [f64; 2]| {
            let along = [0, 1, 2].map(|axis| end[axis] - start[axis]);
            let spread = along.map(|part| (1.0 - (part / norm(along)).powi(2)).max(0.0).sqrt());
            [
                (start, spread.map(|share| share * radii[0])),
                (end, spread.map(|share| share * radii[1])),
            ]
        };
        let [(a, around_a), (b, around_b)] = match *self {
            Self::Box { min, max } => [(min, ZERO), (max, ZERO)],
            Self::Sphere { center, radius } => [(center, [radius; 3]); 2],
            Self::Cylinder { start, end, radius } => discs(start, end, [radius; 2]),
            Self::Cone { start, end, start_radius, end_radius } => {
                discs(start, end, [start_radius, end_radius])
            }
            Self::Stl { .. } => return None,
        };
        [a, b, around_a, around_b].as_flattened().iter().all(|x| x.is_finite()).then(|| Region {
            min: [0, 1, 2].map(|axis| (a[axis] - around_a[axis]).min(b[axis] - around_b[axis])),
            max: [0, 1, 2].map(|axis| (a[axis] + around_a[axis]).max(b[axis] + around_b[axis])),
        })
    }

    /// The points that say where it is.
    pub(crate) fn positions(&mut self) -> Vec<&mut [f64; 3]> {
        match self {
            Self::Sphere { center: point, .. } | Self::Stl { translate: point, .. } => vec![point],
            Self::Box { min: a, max: b }
            | Self::Cylinder { start: a, end: b, .. }
            | Self::Cone { start: a, end: b, .. } => vec![a, b],
        }
    }

    /// The middle of the shape or of its axis; `None` for an STL surface.
    pub fn center(&self) -> Option<[f64; 3]> {
        match self {
            Self::Sphere { center, .. } => Some(*center),
            Self::Box { min: a, max: b }
            | Self::Cylinder { start: a, end: b, .. }
            | Self::Cone { start: a, end: b, .. } => {
                Some([0, 1, 2].map(|axis| 0.5 * (a[axis] + b[axis])))
            }
            Self::Stl { .. } => None,
        }
    }
}
