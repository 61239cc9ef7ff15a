//! One block's D3Q19 lattice, in lattice units. It knows no particles, MPI or files.
//!
//! A step is [`Lattice::collide_and_stream`], one exchange with the neighbouring blocks, and
//! [`Lattice::apply_boundaries`]. The result has the same bits for any instruction set, thread
//! count and division into blocks. `docs/fluid.md` gives the method.
//!
//! ```
//! use grid::CellBox;
//! use lanes::Isa;
//! use lbm_core::{Face, Lattice, Setup};
//!
//! // A closed box whose lid slides along x.
//! let mut setup = Setup::periodic([8, 8, 8], 0.1);
//! setup.faces.fill(Face::Wall { velocity: [0.0; 3] });
//! setup.faces[5] = Face::Wall { velocity: [0.05, 0.0, 0.0] };
//!
//! let mut lattice = Lattice::new(Isa::widest(), &setup, CellBox::from_size(setup.cells));
//! for _ in 0..100 {
//!     lattice.collide_and_stream(None);
//!     // With other blocks or periodic faces, `pack_leaving` and `unpack_arriving` come here.
//!     lattice.apply_boundaries(1.0);
//! }
//! assert_eq!(lattice.instability(), None);
//! ```

mod chunk;
mod collision;
mod cover;
mod cut_links;
mod exchange;
mod faces;
mod hold;
mod instability;
mod lattice;
mod load;
mod medium;
mod moments;
mod outflow;
mod populations;
mod prefetch;
mod reservoir;
mod setup;
mod solids;
mod stencil;
mod sweep;
mod viscosity;
mod wall_law;
mod wall_layer;

pub use cover::{COVER_RANGE, Covered, Rigid, THICK, swelling};
pub use hold::{Grip, Hold};
pub use instability::Instability;
pub use lattice::Lattice;
pub use load::Load;
pub use medium::{MIN_FLUID_FRACTION, MIN_SOLID_FRACTION, Medium};
pub use reservoir::Reservoir;
pub use setup::{Equations, Face, InflowFactors, InflowProfile, Setup};
pub use solids::{Crossing, Solids};
pub use stencil::{DIRECTIONS, VELOCITIES, WEIGHTS};
pub use viscosity::EffectiveViscosity;
pub use wall_law::WallModel;
pub use wall_layer::{NearWall, UPDATES_PER_RUB};
