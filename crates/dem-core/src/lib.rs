//! One block's particles, in SI units. It knows no lattice, MPI or files.
//!
//! [`Grains`] holds the particles of a block and ghosts of its neighbours'. A substep is
//! [`Grains::send_ghosts`], [`Grains::advance_interior`] while the messages travel, and
//! [`Grains::advance_border`]. The result has the same bits for any instruction set and
//! division into blocks, and whenever lists are rebuilt or particles migrate.
//! `docs/particles.md` gives the method.

mod clumps;
mod conduction;
mod contact;
mod integrate;
mod lubrication;
mod neighbours;
mod network;
mod overlap;
mod physics;
mod rest;
#[cfg(test)]
mod scene;
mod space;
mod store;
mod tally;
mod walls;

pub use clumps::{CLUMP_PROPERTIES, ORIENTATION};
pub use conduction::{Conduction, Conductor, HEAT_CAPACITY, TEMPERATURE};
pub use contact::material::{ContactModel, Material, NormalLaw, TangentialLaw};
pub use integrate::drive::{Forcing, Runaway};
pub use integrate::substep::Due;
pub use lubrication::jeffrey_onishi::ISOLATION;
pub use lubrication::jeffrey_onishi::stiff::{FilmLoading, StiffFilms};
pub use lubrication::settings::{Film, Lubrication};
pub use network::ContactForce;
pub use overlap::{DeepOverlap, Overlapped};
pub use physics::{Bulk, Physics};
pub use rest::Rest;
pub use space::{Space, SpaceBox};
pub use store::border::Neighbour;
pub use store::grains::Grains;
pub use store::particle::{Motion, Particle, Traits, sphere_volume};
pub use store::properties::{Column, Property, Sent, Values};
pub use store::rows::{contact_row, particle_row};
pub use tally::Tally;
pub use walls::surface::{Surface, SurfaceShape};
