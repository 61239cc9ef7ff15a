//! Solids, and the questions that a fluid and its particles ask of them.
//!
//! A [`Solid`] is a box, a sphere, a cylinder, a cone or a triangle mesh, used as an
//! obstacle or as a vessel. Every answer is a pure function of its arguments, so all ranks agree
//! to the bit.
//!
//! ```
//! use geometry::{Hint, Solid};
//! use glam::{DVec3, dvec3};
//!
//! let column = Solid::cylinder(DVec3::ZERO, DVec3::Z, 0.5)?.with_fluid_inside(true);
//! assert!(column.contains(dvec3(0.6, 0.0, 0.5)));
//!
//! // A grain in the corner feels the floor and the side.
//! let (mut hint, mut touches) = (Hint::default(), Vec::new());
//! column.touches_with_hint(dvec3(0.48, 0.0, 0.01), 0.05, &mut hint, &mut touches);
//! assert_eq!(touches.len(), 2);
//! assert_eq!(touches[0].normal, DVec3::Z);
//! # Ok::<(), geometry::Error>(())
//! ```

mod error;
mod mesh;
pub mod meshes;
mod motion;
mod obj;
mod placement;
mod primitive;
mod solid;
mod stl;
mod surface;

pub use error::{Error, MeshFault, Misplaced};
pub use mesh::{Hint, Opening, Transform};
pub use motion::{Course, Motion};
pub use solid::Solid;
pub use surface::{Bounds, Nearest, Touch};
