//! One block's particles, in SI units. It knows no lattice, MPI or files.
//!
//! [`Grains`] holds the particles of a block and ghosts of its neighbours'. A substep is
//! [`Grains::send_ghosts`], [`Grains::advance_interior`] while the messages travel, and
//! [`Grains::advance_border`]. The result has the same bits for any instruction set and
//! division into blocks, and whenever lists are rebuilt or particles migrate.
//! `docs/particles.md` gives the method.

mod anchors;
mod bodies;
mod border;
mod contact;
mod contact_loop;
mod drive;
mod film_loop;
mod grains;
mod lubrication;
mod material;
mod pair_list;
mod pairs;
mod particle;
mod physics;
mod rearrange;
mod search;
mod space;
mod springs;
mod substep;
mod surface;
mod tally;

pub use border::Neighbour;
pub use drive::{Forcing, Runaway};
pub use grains::Grains;
pub use lubrication::{Film, Lubrication};
pub use material::{ContactModel, Material, NormalLaw, TangentialLaw};
pub use particle::{Cargo, Motion, Particle, Spring, Traits, sphere_volume};
pub use physics::Physics;
pub use space::{Bounds, Space};

pub use surface::{Shape, Surface};
pub use tally::Tally;
