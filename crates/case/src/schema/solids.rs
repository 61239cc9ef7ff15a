//! Obstacles and vessels.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ZERO;
use super::key::{Need, key, tag};

/// A body that fluid and particles both see.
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
    /// Triangles from a file: a vertex lies at `scale * vertex + translate`.
    Stl {
        /// An STL file, ASCII or binary.
        ///
        /// In a checked case the path is absolute.
        file: PathBuf,
        /// Metres in one unit of the file.
        #[schemars(transform = key().above(0).default(1))]
        scale: f64,
        /// Added after scaling, m.
        #[schemars(transform = key().default(ZERO))]
        translate: [f64; 3],
    },
}

impl Shape {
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
