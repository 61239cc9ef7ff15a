//! What can be wrong with a solid, each with its cure.

use std::path::PathBuf;

use glam::DVec3;

use crate::Bounds;

/// Why a solid could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A dimension is impossible.
    #[error("`{key}` must be {requirement}")]
    Dimension {
        /// The argument at fault, by its name in a case file.
        key: &'static str,
        /// What it has to be.
        requirement: &'static str,
    },
    /// A file of triangles does not describe a surface.
    #[error("{}: {fault}", path.display())]
    Stl {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        fault: MeshFault,
    },
    /// Triangles given in memory do not describe a surface.
    #[error(transparent)]
    Mesh(#[from] MeshFault),
}

/// What is wrong with a set of triangles or with the file that holds them.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages describe the variants")]
pub enum MeshFault {
    #[error("cannot be read ({0}); check the path and its permissions")]
    Unreadable(#[from] std::io::Error),
    #[error(
        "is not an STL file; export the shape as ASCII or binary STL, or as a file that ends in .obj, uncompressed"
    )]
    NotStl,
    #[error("is empty: it holds no triangle with an area; export the shape again")]
    Empty,
    #[error(
        "is truncated, or is not STL: its header announces {announced} triangles and it holds \
         {found}; copy or export it again"
    )]
    TruncatedBinary { announced: u64, found: u64 },
    #[error("is truncated within its header, or is not STL; copy or export it again")]
    TruncatedHeader,
    #[error("is truncated: it stops at line {line}, before `endsolid`; copy or export it again")]
    TruncatedText { line: u64 },
    #[error("line {line}: expected {expected}, found {found:?}; mend the line or export it again")]
    Syntax { line: u64, expected: &'static str, found: String },
    #[error(
        "triangle {triangle} has a coordinate that is NaN, infinite or absurdly large; export the \
         shape again, and check `scale`"
    )]
    NotFinite { triangle: usize },
    #[error("its triangles lose their area when scaled and moved; check `scale` and `translate`")]
    Collapsed,
    #[error("is too large: the limit is {limit} triangles; export it with a coarser tolerance")]
    TooLarge { limit: usize },
    #[error(
        "the surface has no inside and outside: it passes through itself near {near:.6}; unite \
         its bodies in a mesh editor and export it again"
    )]
    OneSided { near: DVec3 },
}

/// A solid that does not fit its domain.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[error(
    "the shape {}: it spans {:.6} to {:.6} m, and the domain {origin} to {:.6} m; {}",
    if *.swallows { "swallows the whole domain and leaves no room for fluid" } else { "misses the domain" },
    .bounds.min + .origin, .bounds.max + .origin, .origin + .domain_size,
    if *.millimetres_fit {
        "it would fit if it were in millimetres: give lengths in metres, for an STL file with `scale = 0.001`"
    } else {
        "check its position, its units, `domain.origin` and `fluid_inside`"
    }
)]
pub struct Misplaced {
    /// Whether all of the domain is solid, rather than none of it.
    pub swallows: bool,
    /// Whether the shape would fit at a thousandth of its size.
    pub millimetres_fit: bool,
    /// Where the shape is.
    pub bounds: Bounds,
    /// The far corner of the domain.
    pub domain_size: DVec3,
    /// What the message adds to every position.
    pub origin: DVec3,
}
