//! The shapes of grains that are not spheres.
//!
//! A [`Clump`] is a rigid set of spheres, which make its contacts. Its mass and its drag are those of
//! the shape that they stand for. Lengths are in the diameter of equal volume, from the centre of
//! mass, and along the principal axes. `docs/shapes.md` gives the method.

mod algebra;
mod ellipsoid;
mod resistance;
mod shape;
mod union;

pub use resistance::Resistance;
pub use shape::{Clump, Form, MOST_SPHERES, Sphere};
