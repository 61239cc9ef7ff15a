//! The coupling of one block's fluid and particles. It knows no MPI or files.
//!
//! [`Coupling::stages`] lists the stages of a step. The caller takes every block's [`Fluid`] through
//! them, and exchanges the fields that each names. Particles are in SI units and fields in lattice
//! units, and [`Units`] is the only bridge. `docs/method.md` gives the equations.

mod batch;
mod bodies;
mod cell_fields;
mod closures;
mod coupling;
mod deposit;
mod derivatives;
mod fluid;
mod heat;
mod memory;
mod schemes;
mod stencil;
mod subgrid;
mod units;
mod workspace;

pub use bodies::{Errand, Host, OWED, Sizes, Sizing, Treatment};
pub use cell_fields::CellField;
pub use closures::{Drag, Lift};
pub use coupling::{Coupling, Turnover};
pub use deposit::Deposit;
pub use fluid::{CellSample, Fluid};
pub use heat::{Heat, HeatField, Nusselt};
pub use schemes::{Balanced, Mixture, Occasion, Stage, Start, particle_properties, stencil_width};
pub use subgrid::{BedSurface, Dispersion, History, NearestWall, Subgrid};
pub use units::Units;
pub use workspace::GHOST_LAYERS;
