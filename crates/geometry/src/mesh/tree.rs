//! A bounding volume hierarchy of oriented boxes, each with a bound on the normals within it.
//!
//! A local minimum of the distance sees the centre along one of its normals. That rules out all
//! but a few boxes on each level, however many triangles are within reach.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec3, Vec3};

use super::image::Store;
use super::{Mesh, NONE};
use crate::Bounds;
use crate::primitive::clip;

const LEAF_TRIANGLES: usize = 6;
/// Below this depth nodes are halved by count, which bounds the depth by `MAX_DEPTH`.
const FREE_DEPTH: usize = 36;
const MAX_DEPTH: usize = 64;
/// Covers the single precision in which bounds on unit normals are kept.
const SPREAD_PADDING: f32 = 2e-6;

#[derive(Default)]
pub(super) struct Tree {
    /// Depth first: a node's first child follows it.
    pub nodes: Store<Node>,
    pub triangles: Store<u32>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Node {
    /// Into the node's axes: along its triangles, across them, and normal to them.
    rotation: DMat3,
    centre: DVec3,
    half_size: DVec3,
    /// The largest component of any unit normal along each axis.
    spread: Vec3,
    /// The facet of all its triangles, or `NONE`.
    pub facet: u32,
    /// The span, along the first axis, of the parts that belong to a facet's rim.
    rim: [f64; 2],
    /// Its [`Content`]: a count of zero makes a branch.
    content: [u32; 2],
}

#[derive(Clone, Copy)]
enum Content {
    Branch {
        second_child: u32,
    },
    /// A stretch of [`Tree::triangles`].
    Leaf {
        first: u32,
        count: u8,
    },
}

impl From<Content> for [u32; 2] {
    fn from(content: Content) -> Self {
        match content {
            Content::Branch { second_child } => [second_child, 0],
            Content::Leaf { first, count } => [first, count.into()],
        }
    }
}

impl Node {
    #[inline]
    fn content(&self) -> Content {
        match self.content {
            [second_child, 0] => Content::Branch { second_child },
            [first, count] => Content::Leaf { first, count: count as u8 },
        }
    }

    fn local(&self, point: DVec3) -> DVec3 {
        self.rotation * point - self.centre
    }

    pub fn distance_squared(&self, point: DVec3) -> f64 {
        (self.local(point).abs() - self.half_size).max(DVec3::ZERO).length_squared()
    }

    /// Whether `from + t * step` is in the box for some t from 0 to `end`.
    pub fn meets(&self, from: DVec3, step: DVec3, end: f64) -> bool {
        let (from, step, half) = (self.local(from), self.rotation * step, self.half_size);
        (0..3)
            .try_fold([0.0, end], |span, k| clip(span, from[k], step[k], -half[k], half[k]))
            .is_some()
    }

    /// Whether a point within `skin` of `centre` may have a local minimum here, within `reach`.
    #[inline]
    pub fn may_face(&self, centre: DVec3, reach: f64, skin: f64) -> bool {
        let offset = self.local(centre).abs();
        let gap = (offset - self.half_size).max(DVec3::ZERO);
        let farthest = reach.min((offset + self.half_size).element_sum() + skin);
        gap.length_squared() <= (reach + skin) * (reach + skin)
            && gap.cmple(self.spread.as_dvec3() * farthest + skin).all()
    }

    /// In a node of one facet, whether its part of the rim can neither pass under nor touch any
    /// point within `skin` of `centre`.
    pub fn is_clear_of_rim(&self, centre: DVec3, reach: f64, skin: f64) -> bool {
        let margin = skin + f64::from(self.spread.x) * reach;
        let along = self.rotation.row(0).dot(centre);
        along + margin < self.rim[0] || along - margin > self.rim[1]
    }
}

/// A node that a search for the nearest point has yet to enter.
#[derive(Clone, Copy, Default)]
struct Pending {
    node: usize,
    distance_squared: f64,
}

/// What building needs of a triangle, kept together for the cache's sake.
struct Item {
    triangle: u32,
    /// The middle of its bounds, from the middle of the mesh.
    place: Vec3,
    /// Its own axes, each times the largest component of a normal along it.
    normal_box: [Vec3; 3],
}

/// Axes along a triangle's middle edge, which suits slivers and halves of rectangles alike.
fn axes([a, b, c]: [DVec3; 3], normal: DVec3) -> [DVec3; 3] {
    let mut edges = [b - a, c - b, a - c];
    edges.sort_unstable_by(|p, q| p.length_squared().total_cmp(&q.length_squared()));
    let across = normal.cross(edges[1].normalize());
    let across =
        if across.length() > 1e-3 { across.normalize() } else { normal.any_orthonormal_vector() };
    [across.cross(normal), across, normal]
}

impl Tree {
    pub fn new(mesh: &Mesh) -> Self {
        let item = |triangle| {
            let corners = mesh.corners(triangle);
            let axes = axes(corners, mesh.facet(triangle).normal);
            let spread = mesh.normal_spread(triangle, axes);
            let place =
                (Bounds::of(corners).centre() - mesh.bounds.centre()) / mesh.bounds.magnitude();
            Item {
                triangle,
                place: place.as_vec3(),
                normal_box: [0, 1, 2].map(|k| (spread[k] * axes[k]).as_vec3()),
            }
        };
        let mut items: Vec<_> = (0..mesh.triangles.len() as u32).map(item).collect();
        let mut tree = Self::default();
        tree.grow(mesh, &mut items, 0);
        tree.nodes.0.to_mut().shrink_to_fit();
        tree
    }

    fn grow(&mut self, mesh: &Mesh, items: &mut [Item], depth: usize) {
        let index = self.nodes.len();
        if items.len() <= LEAF_TRIANGLES {
            let first = self.triangles.len() as u32;
            self.nodes.push(enclose(
                mesh,
                items,
                Content::Leaf { first, count: items.len() as u8 },
            ));
            self.triangles.0.to_mut().extend(items.iter().map(|item| item.triangle));
            return;
        }
        // The second child's place is known once the first has grown.
        self.nodes.push(enclose(mesh, items, Content::Branch { second_child: NONE }));
        // Cutting space rather than the count in half parts a cap from the side that it closes.
        let places = Bounds::of(items.iter().map(|item| item.place.as_dvec3()));
        let axis = places.size().max_position();
        let middle = places.centre()[axis];
        let mut split = 0;
        for k in 0..items.len() {
            if f64::from(items[k].place[axis]) < middle {
                items.swap(k, split);
                split += 1;
            }
        }
        if split == 0 || split == items.len() || depth >= FREE_DEPTH {
            items.sort_by(|a, b| a.place[axis].total_cmp(&b.place[axis]));
            split = items.len() / 2;
        }
        let (first, second) = items.split_at_mut(split);
        self.grow(mesh, first, depth + 1);
        self.nodes[index].content =
            Content::Branch { second_child: self.nodes.len() as u32 }.into();
        self.grow(mesh, second, depth + 1);
    }

    /// Visits the triangles under the nodes that `enter` admits, until `visit` returns `false`.
    /// Returns whether it came to the end.
    #[inline]
    pub fn search(
        &self,
        enter: impl Fn(&Node) -> bool,
        mut visit: impl FnMut(u32) -> bool,
    ) -> bool {
        let mut pending = [0_u32; MAX_DEPTH];
        let (mut index, mut height) = (0, 0);
        loop {
            let node = &self.nodes[index];
            if enter(node) {
                match node.content() {
                    Content::Branch { second_child } => {
                        pending[height] = second_child;
                        height += 1;
                        index += 1;
                        continue;
                    }
                    Content::Leaf { first, count } => {
                        if !self.leaf(first, count).iter().all(|&triangle| visit(triangle)) {
                            return false;
                        }
                    }
                }
            }
            if height == 0 {
                return true;
            }
            height -= 1;
            index = pending[height] as usize;
        }
    }

    /// Visits triangles near `point` first. `visit` returns the squared distance still of interest.
    pub fn search_nearest(&self, point: DVec3, mut visit: impl FnMut(u32) -> f64) {
        let mut pending = [Pending::default(); MAX_DEPTH];
        let mut height = 1;
        let mut limit = f64::INFINITY;
        while height > 0 {
            height -= 1;
            let Pending { node, distance_squared } = pending[height];
            if distance_squared >= limit {
                continue;
            }
            match self.nodes[node].content() {
                Content::Leaf { first, count } => {
                    self.leaf(first, count).iter().for_each(|&triangle| limit = visit(triangle));
                }
                Content::Branch { second_child } => {
                    let [a, b] = [node + 1, second_child as usize].map(|node| Pending {
                        node,
                        distance_squared: self.nodes[node].distance_squared(point),
                    });
                    [pending[height], pending[height + 1]] =
                        if a.distance_squared < b.distance_squared { [b, a] } else { [a, b] };
                    height += 2;
                }
            }
        }
    }

    fn leaf(&self, first: u32, count: u8) -> &[u32] {
        &self.triangles[first as usize..][..count.into()]
    }
}

fn enclose(mesh: &Mesh, items: &[Item], content: Content) -> Node {
    // The most central triangle lends its axes.
    let mean = items.iter().map(|item| item.place.as_dvec3()).sum::<DVec3>() / items.len() as f64;
    let off_centre = |item: &&Item| item.place.distance_squared(mean.as_vec3()).to_bits();
    let central = items.iter().min_by_key(off_centre).map_or(0, |item| item.triangle);
    let [along, across, normal] = axes(mesh.corners(central), mesh.facet(central).normal);
    let rotation = DMat3::from_cols(along, across, normal).transpose();
    let rough_rotation = rotation.as_mat3();

    let mut facet = mesh.facet_of[central as usize];
    let (mut bounds, mut rim, mut spread) = (Bounds::EMPTY, Bounds::EMPTY, Vec3::ZERO);
    for &Item { triangle, normal_box, .. } in items {
        let corners = mesh.corners(triangle).map(|corner| rotation * corner);
        bounds = corners.into_iter().fold(bounds, Bounds::including);
        spread = spread.max(normal_box.iter().map(|&side| (rough_rotation * side).abs()).sum());
        if mesh.facet_of[triangle as usize] != facet {
            facet = NONE;
        }
        // A vertex is owned through a half-edge of the rim, so this takes in the vertices too.
        for k in (0..3).filter(|&k| facet != NONE && mesh.is_rim(3 * triangle + k as u32)) {
            rim = rim.including(corners[k]).including(corners[(k + 1) % 3]);
        }
    }
    Node {
        rotation,
        centre: bounds.centre(),
        half_size: 0.5 * bounds.size() + mesh.padding,
        spread: spread + SPREAD_PADDING,
        facet,
        rim: [rim.min.x - mesh.padding, rim.max.x + mesh.padding],
        content: content.into(),
    }
}
