//! What a run writes.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use super::key::key;
use super::{Axis, ParticleField, Region};
use crate::limits::MOST_BINS;

/// A point at which the fluid is sampled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Probe {
    /// The name in the output.
    ///
    /// It is unique in its list, and safe in a file name or a CSV header.
    #[schemars(transform = key().optional())]
    pub name: String,
    /// m.
    pub position: [f64; 3],
}

/// Averages over equal slabs of a region.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Profile {
    /// The name in the output.
    ///
    /// It is unique in its list, and safe in a file name or a CSV header.
    #[schemars(transform = key().optional())]
    pub name: String,
    /// The slabs are stacked along this axis.
    pub axis: Axis,
    /// The number of slabs; by default one a cell.
    #[schemars(transform = key().at_least(1).at_most(MOST_BINS).chosen())]
    pub bins: usize,
    /// What is averaged over; by default the domain.
    #[schemars(transform = key().optional())]
    pub region: Region,
}

/// What is written, and when.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Output {
    /// From the working directory; by default output/NAME.
    #[serde(serialize_with = "lossy")]
    #[schemars(transform = key().optional())]
    pub directory: PathBuf,
    /// Simulated seconds between rows.
    ///
    /// See [`Case::series_steps`](super::Case::series_steps).
    #[schemars(transform = key().above(0).chosen())]
    pub series_interval: f64,
    /// Simulated seconds; 0 for the final state only.
    ///
    /// See [`Case::snapshot_steps`](super::Case::snapshot_steps).
    #[schemars(transform = key().at_least(0).chosen())]
    pub snapshot_interval: f64,
    /// Wall clock; 0 for the end and pauses only.
    #[schemars(transform = key().at_least(0).default(30))]
    pub checkpoint_minutes: f64,
    /// Ids written at every subcycle.
    ///
    /// They are sorted and distinct.
    #[schemars(transform = key().optional())]
    pub track: Vec<u64>,
    /// Time means start at this time, s.
    #[schemars(transform = key().at_least(0).chosen())]
    pub average_from: f64,
    /// Add bed-load flux, Shields number and bed height.
    #[schemars(transform = key().default(false))]
    pub riverbed: bool,
    /// Write the time means on the cells; by default if `average_from` is given.
    #[schemars(transform = key().optional())]
    pub mean_fields: bool,
    /// What snapshots add for each particle.
    #[schemars(transform = key().optional().entries(0, 64))]
    pub particle_fields: Vec<ParticleField>,
    /// Snapshots add the network of contacts.
    #[schemars(transform = key().default(false))]
    pub contacts: bool,
}

/// `--output` may name a directory that is not Unicode.
fn lossy<S: Serializer>(path: &Path, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(&path.to_string_lossy())
}
