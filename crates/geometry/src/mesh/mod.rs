//! Triangle meshes. Normals point outwards and distances are positive outside.
//!
//! Half-edge `3t + k` runs from corner `k` of triangle `t` to its next corner.

mod feature;
mod hint;
mod image;
mod nearest;
mod needles;
mod parts;
mod ray;
mod repair;
mod sheets;
mod shells;
mod tree;

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, DVec4};

pub use hint::Hint;
pub(crate) use image::Counter;
pub(crate) use parts::Parts;
pub use parts::Transform;
pub(crate) use repair::{MAX_TRIANGLES, Soup};
pub use sheets::Opening;

use crate::{Bounds, MeshFault, Touch};
use image::{Store, put, take};
use tree::Tree;

const NONE: u32 = u32::MAX;

pub(crate) struct Mesh {
    vertices: Store<DVec3>,
    triangles: Store<[u32; 3]>,
    /// For each half-edge, the one that runs against it in the neighbouring triangle.
    twins: Store<u32>,
    /// For each half-edge, the unit normal that points from it into its triangle, and that times
    /// any of its points.
    edge_planes: Store<DVec4>,
    facet_of: Store<u32>,
    facets: Store<Facet>,
    /// For each triangle, a bit for each edge and vertex that it answers for.
    owned: Store<u8>,
    tree: Tree,
    pub bounds: Bounds,
    /// The overlap between the regions of neighbouring features, which rounding cannot open.
    tolerance: f64,
    /// Added to every bound that rules something out. Far above `tolerance`.
    padding: f64,
    /// Tells a hint which mesh it was made on.
    fingerprint: u64,
    /// Whether it has no thickness, and so no inside.
    is_sheet: bool,
}

/// Connected triangles in one plane. They share its normal, so all give the same bits.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Facet {
    /// By the winding, which is outwards from each shell taken alone.
    normal: DVec3,
    offset: f64,
    triangles: u32,
    /// 1 if the shell is a cavity, so that `normal` points into the shape.
    cavity: u32,
}

impl Facet {
    fn is_cavity(&self) -> bool {
        self.cavity == 1
    }

    /// The touch of its plane, by the winding.
    #[inline]
    fn touch(&self, centre: DVec3) -> Touch {
        Touch { normal: self.normal, distance: self.normal.dot(centre) - self.offset }
    }

    /// Turns a touch that follows the winding into one that points out of the shape.
    #[inline]
    fn outwards(&self, touch: Touch) -> Touch {
        if self.is_cavity() { touch.reversed() } else { touch }
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Mesh of {} triangles in {:?}", self.triangles.len(), self.bounds)
    }
}

fn next(half_edge: u32) -> u32 {
    if half_edge % 3 == 2 { half_edge - 2 } else { half_edge + 1 }
}

/// Twice the area, along the normal.
fn area_vector([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

impl Mesh {
    fn new(
        vertices: Vec<DVec3>,
        triangles: Vec<[u32; 3]>,
        twins: Vec<u32>,
        is_sheet: bool,
    ) -> Result<Self, MeshFault> {
        let mut hasher = DefaultHasher::new();
        let mut bounds = Bounds::EMPTY;
        for triangle in &triangles {
            let corners = triangle.map(|vertex| vertices[vertex as usize]);
            if !area_vector(corners).length().is_normal() {
                return Err(MeshFault::Collapsed);
            }
            for corner in corners {
                bounds = bounds.including(corner);
                corner.to_array().iter().for_each(|x| hasher.write_u64(x.to_bits()));
            }
        }
        let mut mesh = Self {
            facet_of: vec![NONE; triangles.len()].into(),
            vertices: vertices.into(),
            triangles: triangles.into(),
            twins: twins.into(),
            edge_planes: Store::default(),
            facets: Store::default(),
            owned: Store::default(),
            tree: Tree::default(),
            bounds,
            tolerance: 2e-14 * bounds.magnitude(),
            padding: 1e-9 * bounds.magnitude(),
            fingerprint: hasher.finish(),
            is_sheet,
        };
        mesh.merge_facets();
        mesh.edge_planes = (0..mesh.twins.len() as u32)
            .map(|edge| mesh.edge_plane(edge))
            .collect::<Vec<_>>()
            .into();
        mesh.owned = mesh.share_out_features().into();
        mesh.tree = Tree::new(&mesh);

        Ok(mesh)
    }

    fn write_image(&self, out: &mut dyn Write) -> io::Result<()> {
        put(
            out,
            &[self.bounds.min, self.bounds.max, DVec3::new(self.tolerance, self.padding, 0.0)],
        )?;
        put(out, &[self.fingerprint, self.is_sheet.into()])?;
        put(out, &self.vertices)?;
        put(out, &self.triangles)?;
        put(out, &self.twins)?;
        put(out, &self.edge_planes)?;
        put(out, &self.facet_of)?;
        put(out, &self.facets)?;
        put(out, &self.owned)?;
        put(out, &self.tree.nodes)?;
        put(out, &self.tree.triangles)
    }

    fn from_image(image: &mut &'static [u8]) -> Option<Self> {
        let [min, max, margins] = take::<DVec3>(image)?[..] else { return None };
        let [fingerprint, is_sheet] = take::<u64>(image)?[..] else { return None };
        Some(Self {
            vertices: take(image)?,
            triangles: take(image)?,
            twins: take(image)?,
            edge_planes: take(image)?,
            facet_of: take(image)?,
            facets: take(image)?,
            owned: take(image)?,
            tree: Tree { nodes: take(image)?, triangles: take(image)? },
            bounds: Bounds { min, max },
            tolerance: margins.x,
            padding: margins.y,
            fingerprint,
            is_sheet: is_sheet == 1,
        })
    }

    fn merge_facets(&mut self) {
        let flatness = 0.1 * self.tolerance;
        let mut pending = Vec::new();
        for seed in 0..self.triangles.len() as u32 {
            if self.facet_of[seed as usize] != NONE {
                continue;
            }
            let corners = self.corners(seed);
            let area = area_vector(corners);
            let normal = area / area.length();
            let mut facet =
                Facet { normal, offset: normal.dot(corners[0]), triangles: 0, cavity: 0 };
            self.facet_of[seed as usize] = self.facets.len() as u32;
            pending.push(seed);
            while let Some(triangle) = pending.pop() {
                facet.triangles += 1;
                for half_edge in 3 * triangle..3 * triangle + 3 {
                    let neighbour = self.twin(half_edge) / 3;
                    if self.facet_of[neighbour as usize] != NONE {
                        continue;
                    }
                    let corners = self.corners(neighbour);
                    if corners.iter().all(|&c| (normal.dot(c) - facet.offset).abs() <= flatness)
                        && area_vector(corners).dot(normal) > 0.0
                    {
                        self.facet_of[neighbour as usize] = self.facets.len() as u32;
                        pending.push(neighbour);
                    }
                }
            }
            self.facets.push(facet);
        }
    }

    fn corners(&self, triangle: u32) -> [DVec3; 3] {
        self.triangles[triangle as usize].map(|vertex| self.vertices[vertex as usize])
    }

    fn facet(&self, triangle: u32) -> &Facet {
        &self.facets[self.facet_of[triangle as usize] as usize]
    }

    fn origin(&self, half_edge: u32) -> DVec3 {
        self.vertices[self.triangles.as_flattened()[half_edge as usize] as usize]
    }

    fn twin(&self, half_edge: u32) -> u32 {
        self.twins[half_edge as usize]
    }

    /// Whether a half-edge is on the rim of its facet.
    fn is_rim(&self, half_edge: u32) -> bool {
        self.facet_of[half_edge as usize / 3] != self.facet_of[self.twin(half_edge) as usize / 3]
    }

    /// The half-edges that leave the same vertex as `first`.
    fn fan(&self, first: u32) -> impl Iterator<Item = u32> + Clone {
        std::iter::successors(Some(first), move |&half_edge| {
            Some(next(self.twin(half_edge))).filter(|&following| following != first)
        })
    }
}
