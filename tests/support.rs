//! Running the program and reading its results.
//!
//! ```ignore
//! let case = Case::new(TEXT).set("time.steps", 5);
//! let (serial, parallel) = (case.run(), case.ranks(3).blocks([3, 3, 3]).run());
//! assert_same_state(&serial, &parallel);
//! ```

mod job;
mod launch;
mod results;

use std::f64::consts::PI;
use std::fmt::Display;
use std::path::{Path, PathBuf};

pub use job::Job;
pub use launch::Case;
pub use results::{Particle, Run, Snapshot, assert_same_file, assert_same_state};

pub type Vector = [f64; 3];

/// The root of the repository.
pub fn repository() -> PathBuf {
    // The compiler knows this file by its path from the root, or by an absolute one.
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    root.join(Path::new(file!())).ancestors().nth(2).expect("this file is in tests/").to_owned()
}

/// A case under `configs/`, without snapshots.
pub fn example(name: &str) -> Case {
    Case::from_file(repository().join(format!("configs/{name}.toml")))
        .set("output.snapshot_interval", 0)
}

/// A `[[particles]]` group of one sphere. More keys may follow it.
pub fn sphere(diameter: f64, density: f64, position: Vector, velocity: Vector) -> String {
    format!(
        "\n[[particles]]\ndiameter = {diameter:?}\ndensity = {density:?}\n\
         positions = [{position:?}]\nvelocity = {velocity:?}\n"
    )
}

pub fn sphere_volume(diameter: f64) -> f64 {
    PI / 6.0 * diameter.powi(3)
}

pub fn length(vector: Vector) -> f64 {
    distance(vector, [0.0; 3])
}

pub fn distance(a: Vector, b: Vector) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

pub fn last(values: Vec<f64>) -> f64 {
    *values.last().unwrap()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Holds `measured` to `expected`, within the share `tolerance` of it.
#[track_caller]
pub fn assert_close(what: impl Display, measured: f64, expected: f64, tolerance: f64) {
    let error = measured / expected - 1.0;
    assert!(
        error.abs() <= tolerance,
        "{what} is {measured:e}, not {expected:e}: off by {error:.2e}, with {tolerance:e} allowed"
    );
}
