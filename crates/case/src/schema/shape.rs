//! The shape of a group's grains.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::key::{key, tag};

/// The shape of a group's grains.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[schemars(transform = tag("The kind of shape.").default("sphere"))]
pub enum GrainShape {
    /// A sphere.
    Sphere,
    /// A sphere in contact, with the drag of natural sand of that sieve size.
    Sand,
    /// An ellipsoid that is round about its axis.
    Spheroid {
        /// Its length along the axis, over its width.
        #[schemars(transform = key().at_least(0.2).at_most(20))]
        aspect: f64,
    },
    /// A cylinder with round ends.
    Rod {
        /// Its length along the axis, over its width.
        #[schemars(transform = key().at_least(0.2).at_most(20))]
        aspect: f64,
    },
    /// Spheres that are joined rigidly, and may overlap.
    Clump {
        /// Rows of `[x, y, z, diameter]`. They are scaled to the group's diameter, if it has one.
        #[schemars(transform = key().optional().entries(1, clump::MOST_SPHERES).displaces("file"))]
        spheres: Vec<[f64; 4]>,
        /// A table of those rows.
        ///
        /// A checked case has its rows in `spheres` instead.
        #[schemars(transform = key().displaces("spheres"))]
        file: Option<PathBuf>,
    },
}
