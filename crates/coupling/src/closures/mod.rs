//! Closures: the laws for the forces that a fluid puts on a particle smaller than its cells.

mod clumps;
mod drag;
mod forces;
mod lift;

pub(crate) use clumps::{Encounter, Pull};
pub use drag::Drag;
pub(crate) use forces::bounded;
pub use lift::Lift;

#[cfg(test)]
mod tests;
