//! Runs a case: a lattice Boltzmann fluid coupled to discrete particles, on any number of ranks.
//!
//! The `dps-mpi` program is a thin shell around [`run`]. Another program can call it too, for
//! instance with a drag law of its own:
//!
//! ```no_run
//! use std::sync::Arc;
//!
//! use dps_mpi::{Drag, Options, World};
//!
//! let world = World::start();
//! let mut options = Options::default();
//! options.overrides.push("time.steps=100".into());
//! options.drag = Some(Drag::Custom(Arc::new(|reynolds, solid_fraction| {
//!     (1.0 + 3.0 / 16.0 * reynolds) / (1.0 - solid_fraction)
//! })));
//! let summary = dps_mpi::run(&world, "configs/hindered-settling.toml".as_ref(), &options)?;
//! println!("{}", summary.state_hash);
//! # Ok::<(), dps_mpi::Error>(())
//! ```

mod check;
mod converge;
mod cost;
mod error;
mod inputs;
mod interrupt;
mod machine;
mod options;
mod pace;
mod progress;
mod run;
mod summary;
mod words;

#[doc(hidden)]
pub use check::check;
#[doc(hidden)]
pub use converge::converge;
pub use coupling::{Drag, Lift};
pub use error::Error;
pub use options::Options;
pub use parallel::World;
#[doc(hidden)]
pub use progress::log_is_on_terminal;
pub use run::run;
pub use solver::Seconds;
pub use summary::{Status, Summary};
