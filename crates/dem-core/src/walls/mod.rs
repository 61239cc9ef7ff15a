//! Contact and lubrication between particles and the surfaces that bound them.

mod encounter;
mod faces;
mod film;
mod kernel;
mod list;
mod parts;
pub(crate) mod surface;

pub(crate) use kernel::SurfaceLoads;
pub(crate) use parts::Surfaces;
