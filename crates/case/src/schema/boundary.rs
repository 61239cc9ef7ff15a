//! The six faces of the domain.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::key::{Need, key, tag};
use super::{InflowProfile, ZERO};

/// The keys of the faces: face `2 * axis + side`.
pub const FACE_NAMES: [&str; 6] = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"];

/// The keys of `[boundary]`. A face wins over its axis.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Boundary {
    /// Both faces across x.
    #[schemars(transform = key().default("wall"))]
    x: Face,
    /// Both faces across y.
    #[schemars(transform = key().default("wall"))]
    y: Face,
    /// Both faces across z.
    #[schemars(transform = key().default("wall"))]
    z: Face,
    /// The near face across x.
    x_min: Option<Face>,
    /// The far face across x.
    x_max: Option<Face>,
    /// The near face across y.
    y_min: Option<Face>,
    /// The far face across y.
    y_max: Option<Face>,
    /// The near face across z.
    z_min: Option<Face>,
    /// The far face across z.
    z_max: Option<Face>,
}

impl Boundary {
    pub fn serialize<S: Serializer>(faces: &[Face; 6], out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(FACE_NAMES.iter().zip(faces))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<[Face; 6], D::Error> {
        let Self { x, y, z, x_min, x_max, y_min, y_max, z_min, z_max } =
            Deserialize::deserialize(input)?;
        let faces = [(x_min, &x), (x_max, &x), (y_min, &y), (y_max, &y), (z_min, &z), (z_max, &z)];
        Ok(faces.map(|(face, axis)| face.unwrap_or_else(|| axis.clone())))
    }
}

/// One face of the domain.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Face {
    /// What the face does.
    #[serde(flatten)]
    pub kind: FaceKind,
    /// A name under `[materials]`; by default `[contact]`.
    ///
    /// An index into the case's materials.
    #[schemars(transform = key().material())]
    pub material: usize,
    /// K; of an open face, that of the fluid that enters. By default it is insulated.
    #[schemars(transform = key().above(0))]
    pub temperature: Option<f64>,
}

/// What a face does to fluid and particles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "kebab-case")]
#[schemars(transform = tag("What the face does.").default("wall"))]
pub enum FaceKind {
    /// Joined to the opposite face.
    Periodic,
    /// No slip.
    Wall {
        /// The wall slides in its plane, m/s.
        #[schemars(transform = key().default(ZERO))]
        velocity: [f64; 3],
        /// Nikuradse's k_s for the wall model, m.
        #[schemars(transform = key().at_least(0).default(0).needs(Need::Vans))]
        roughness: f64,
        /// It rubs the particles and not the fluid.
        #[schemars(transform = key().default(false).needs(Need::Fluid))]
        fluid_slip: bool,
    },
    /// No flow through it and no shear stress on it.
    Slip,
    /// An imposed velocity; a wall to particles.
    Inflow(Inflow),
    /// An imposed pressure; particles leave here.
    Outflow {
        /// Pa, less the hydrostatic part.
        #[schemars(transform = key().default(0).needs(Need::Fluid))]
        pressure: f64,
    },
}

impl FaceKind {
    /// Whether fluid passes through it, into the domain or out.
    pub fn is_open(&self) -> bool {
        matches!(self, Self::Inflow(_) | Self::Outflow { .. })
    }

    /// Whether it is a wall that the fluid sticks to.
    pub fn is_no_slip(&self) -> bool {
        matches!(self, Self::Wall { fluid_slip: false, .. })
    }
}

/// An imposed superficial velocity on a face or on part of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Inflow {
    /// The mean superficial velocity, m/s.
    ///
    /// It is the mean over the open part, before [`Inflow::factor`].
    pub velocity: [f64; 3],
    /// The shape across the opening.
    #[schemars(transform = key().default(InflowProfile::Uniform))]
    pub profile: InflowProfile,
    /// The opening: center and radius, or min and max.
    ///
    /// The rest of the face is wall.
    #[serde(default, deserialize_with = "whole_patch")]
    pub patch: Option<Patch>,
    /// The velocity rises from zero over this time, s.
    #[schemars(transform = key().at_least(0).default(0))]
    pub ramp: f64,
    /// Rows of `[time, factor]`.
    ///
    /// The times rise. It is empty for a steady inflow.
    #[schemars(transform = key().optional().entries(1, 100_000))]
    pub table: Vec<[f64; 2]>,
    /// R.m.s. of the eddies that enter, over the inflow's speed.
    #[schemars(transform = key().at_least(0).at_most(1).default(0).needs(Need::Vans))]
    pub eddies: f64,
    /// Patches of the face that have a velocity of their own.
    #[schemars(transform = key().optional().entries(1, 4096))]
    pub jets: Vec<Jet>,
}

/// A part of an inflow with its own velocity. It shares the inflow's ramp and table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Jet {
    /// The mean superficial velocity, m/s.
    pub velocity: [f64; 3],
    /// The shape across the opening.
    #[schemars(transform = key().default(InflowProfile::Uniform))]
    pub profile: InflowProfile,
    /// The opening: center and radius, or min and max.
    #[serde(default, deserialize_with = "whole_patch")]
    pub patch: Option<Patch>,
}

impl Inflow {
    /// The inflow's own opening, and then its jets. Where two overlap, the later one counts.
    pub fn openings(&self) -> impl Iterator<Item = Jet> {
        let own = Jet { velocity: self.velocity, profile: self.profile, patch: self.patch };
        std::iter::once(own).chain(self.jets.iter().copied())
    }

    /// The volume flux along `axis`, which is normal to a face of that `area`, before the factor.
    pub fn flux(&self, axis: usize, area: f64) -> f64 {
        let area_of = |patch: Option<Patch>| patch.map_or(area, |patch| patch.area(axis).min(area));
        let added = |jet: &Jet| {
            let is_within =
                self.patch.zip(jet.patch).is_none_or(|(own, jet)| own.holds(jet.center(), axis));
            (jet.velocity[axis] - f64::from(is_within) * self.velocity[axis]) * area_of(jet.patch)
        };
        self.velocity[axis] * area_of(self.patch) + self.jets.iter().map(added).sum::<f64>()
    }

    /// A bound on the size of [`Inflow::factor`].
    pub fn largest_factor(&self) -> f64 {
        self.table.iter().map(|row| row[1].abs()).reduce(f64::max).unwrap_or(1.0)
    }

    /// What multiplies the velocity at a time: the ramp times the table, which is linear
    /// between its rows and constant beyond its ends.
    pub fn factor(&self, time: f64) -> f64 {
        let ramp = if self.ramp > 0.0 { (time / self.ramp).clamp(0.0, 1.0) } else { 1.0 };
        let (past, future) = self.table.split_at(self.table.partition_point(|row| row[0] <= time));
        ramp * match (past.last(), future.first()) {
            (Some([t0, f0]), Some([t1, f1])) => f0 + (f1 - f0) * (time - t0) / (t1 - t0),
            (Some([_, factor]), None) | (None, Some([_, factor])) => *factor,
            (None, None) => 1.0,
        }
    }
}

/// The open part of an inflow face. The coordinate normal to the face plays no part.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Patch {
    /// A round opening.
    Disc {
        /// The centre of a round opening, m.
        center: [f64; 3],
        /// The radius of a round opening, m.
        #[schemars(transform = key().above(0))]
        radius: f64,
    },
    /// A rectangular opening.
    Rectangle {
        /// The lower corner of a rectangular opening, m.
        min: [f64; 3],
        /// The upper corner of a rectangular opening, m.
        max: [f64; 3],
    },
}

impl Patch {
    fn center(self) -> [f64; 3] {
        match self {
            Self::Disc { center, .. } => center,
            Self::Rectangle { min, max } => [0, 1, 2].map(|axis| min[axis].midpoint(max[axis])),
        }
    }

    /// Its area in a face across `axis`.
    pub fn area(self, axis: usize) -> f64 {
        match self {
            Self::Disc { radius, .. } => std::f64::consts::PI * radius * radius,
            Self::Rectangle { min, max } => {
                [1, 2].map(|n| max[(axis + n) % 3] - min[(axis + n) % 3]).iter().product()
            }
        }
    }

    fn holds(self, point: [f64; 3], axis: usize) -> bool {
        let across = [1, 2].map(|n| (axis + n) % 3);
        match self {
            Self::Disc { center, radius } => {
                across.map(|a| (point[a] - center[a]).powi(2)).iter().sum::<f64>() < radius * radius
            }
            Self::Rectangle { min, max } => {
                across.iter().all(|&a| (min[a]..max[a]).contains(&point[a]))
            }
        }
    }

    /// The points that say where it is.
    pub(crate) fn positions(&mut self) -> Vec<&mut [f64; 3]> {
        match self {
            Self::Disc { center, .. } => vec![center],
            Self::Rectangle { min, max } => vec![min, max],
        }
    }
}

/// A patch that lacks a key reads as none, and a rule refuses it.
fn whole_patch<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Patch>, D::Error> {
    Ok(Patch::deserialize(input).ok())
}
