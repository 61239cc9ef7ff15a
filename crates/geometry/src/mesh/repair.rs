//! Turns loose triangles, as exporters write them, into a surface with as few open edges as may be.

use std::collections::HashMap;

use glam::DVec3;

use super::{area_vector, next};
use crate::{Bounds, MeshFault};

pub(crate) const MAX_TRIANGLES: usize = 20_000_000;
/// Keeps the fourth power of a length finite.
const MAX_COORDINATE: f64 = 1e30;
/// Gaps that are closed, over the largest coordinate: from single precision to six printed digits.
const GAPS: [f64; 3] = [2e-7, 2e-6, 2e-5];
/// Comparisons spent on one search for T-junctions, so that a shredded file is refused soon.
const JUNCTION_BUDGET: usize = 50_000_000;

/// Triangles whose exactly equal corners are shared.
#[derive(Default)]
pub(crate) struct Soup {
    index_of: HashMap<[u64; 3], u32>,
    vertices: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
}

/// An edge, as one of its triangles has it.
#[derive(Clone, Copy)]
pub(super) struct EdgeUse {
    /// In ascending order.
    pub ends: [u32; 2],
    pub half_edge: u32,
}

/// A vertex, and how far along some line it lies.
struct Station {
    along: f64,
    vertex: u32,
}

/// All half-edges, with those of one edge side by side.
pub(super) fn edge_uses(triangles: &[[u32; 3]]) -> Vec<EdgeUse> {
    let origins = triangles.as_flattened();
    let edge_use = |half_edge: u32| {
        let (a, b) = (origins[half_edge as usize], origins[next(half_edge) as usize]);
        EdgeUse { ends: [a.min(b), a.max(b)], half_edge }
    };
    let mut uses: Vec<_> = (0..origins.len() as u32).map(edge_use).collect();
    uses.sort_unstable_by_key(|&EdgeUse { ends: [a, b], half_edge }| {
        (u64::from(a) << 32 | u64::from(b), half_edge)
    });
    uses
}

impl Soup {
    pub fn of(triangles: &[[DVec3; 3]]) -> Result<Self, MeshFault> {
        let mut soup = Self::default();
        triangles.iter().try_for_each(|&corners| soup.push(corners))?;
        Ok(soup)
    }

    pub fn into_parts(self) -> (Vec<DVec3>, Vec<[u32; 3]>) {
        (self.vertices, self.triangles)
    }

    pub fn push(&mut self, corners: [DVec3; 3]) -> Result<(), MeshFault> {
        if self.triangles.len() == MAX_TRIANGLES {
            return Err(MeshFault::TooLarge { limit: MAX_TRIANGLES });
        }
        if !corners.iter().all(|corner| corner.length() < MAX_COORDINATE) {
            return Err(MeshFault::NotFinite { triangle: self.triangles.len() + 1 });
        }
        self.triangles.push(corners.map(|corner| {
            // Adding zero turns −0 into +0.
            let corner = corner + 0.0;
            *self.index_of.entry(corner.to_array().map(f64::to_bits)).or_insert_with(|| {
                self.vertices.push(corner);
                self.vertices.len() as u32 - 1
            })
        }));
        Ok(())
    }

    /// Also tells whether every edge is used an even number of times.
    /// Only open edges are mended, so a sound mesh keeps details of any size.
    pub(crate) fn mend(mut self) -> Result<(Self, bool), MeshFault> {
        self.index_of = HashMap::new();
        let magnitude = Bounds::of(self.vertices.iter().copied()).magnitude();
        let mut open = self.tidy(magnitude);
        for gap in GAPS.map(|gap| gap * magnitude) {
            if !open.is_empty() && self.weld(&open, gap) {
                open = self.tidy(magnitude);
            }
            // A pass splits one edge of each triangle.
            for _ in 0..3 {
                if !self.split_at_junctions(&open, gap) {
                    break;
                }
                open = self.tidy(magnitude);
            }
        }
        if self.triangles.is_empty() {
            return Err(MeshFault::Empty);
        }
        Ok((self, open.is_empty()))
    }

    fn vertex(&self, index: u32) -> DVec3 {
        self.vertices[index as usize]
    }

    /// Drops degenerate and repeated triangles, and returns the open edges.
    fn tidy(&mut self, magnitude: f64) -> Vec<EdgeUse> {
        self.triangles.retain(|triangle| {
            let [a, b, c] = triangle.map(|vertex| self.vertices[vertex as usize]);
            let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
            area_vector([a, b, c]).length() > 1e-13 * magnitude * longest
        });
        let keyed = |(index, &(mut key)): (usize, &[u32; 3])| {
            key.sort_unstable();
            (key, index as u32)
        };
        let mut sorted: Vec<_> = self.triangles.iter().enumerate().map(keyed).collect();
        sorted.sort_unstable();
        let mut copies = vec![0_u32; sorted.len()];
        for group in sorted.chunk_by(|a, b| a.0 == b.0) {
            copies[group[0].1 as usize] = group.len() as u32;
        }
        drop(sorted);
        let with_copies = |all: &[[u32; 3]], keep: fn(u32) -> bool| -> Vec<[u32; 3]> {
            all.iter().zip(&copies).filter(|(_, n)| keep(**n)).map(|(t, _)| *t).collect()
        };
        let distinct = with_copies(&self.triangles, |copies| copies > 0);
        let open = open_edges(&distinct);
        // Bodies that share a face both list it. It is then no part of the surface.
        if !open.is_empty() && distinct.len() < self.triangles.len() {
            let unshared = with_copies(&self.triangles, |copies| copies % 2 == 1);
            if !unshared.is_empty() && open_edges(&unshared).is_empty() {
                self.triangles = unshared;
                return Vec::new();
            }
        }
        self.triangles = distinct;
        open
    }

    /// Moves each end of an open edge onto a vertex within `gap`. Returns whether any moved.
    fn weld(&mut self, open: &[EdgeUse], gap: f64) -> bool {
        let mut is_used = vec![false; self.vertices.len()];
        self.triangles.as_flattened().iter().for_each(|&vertex| is_used[vertex as usize] = true);
        let loose = ends(open);
        let cell = |point: DVec3| (point / (2.0 * gap)).floor().as_ivec3().to_array();
        let mut target: Vec<u32> = (0..self.vertices.len() as u32).collect();
        let mut grid: HashMap<[i32; 3], Vec<u32>> = HashMap::new();
        for &vertex in &target {
            if is_used[vertex as usize] && loose.binary_search(&vertex).is_err() {
                grid.entry(cell(self.vertex(vertex))).or_default().push(vertex);
            }
        }
        let mut has_moved = false;
        for vertex in loose {
            let point = self.vertex(vertex);
            let cells = [cell(point - gap), cell(point + gap)];
            let nearest = (0..8)
                .filter_map(|k| {
                    grid.get(&[cells[k & 1][0], cells[k >> 1 & 1][1], cells[k >> 2][2]])
                })
                .flat_map(|members| members.iter().take(64))
                .map(|&other| (point.distance(self.vertex(other)), other))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            match nearest {
                Some((distance, other)) if distance <= gap => {
                    target[vertex as usize] = other;
                    has_moved = true;
                }
                _ => grid.entry(cell(point)).or_default().push(vertex),
            }
        }
        self.triangles.as_flattened_mut().iter_mut().for_each(|v| *v = target[*v as usize]);
        has_moved
    }

    /// Splits open edges at loose vertices that lie on them. Returns whether it split any.
    fn split_at_junctions(&mut self, open: &[EdgeUse], gap: f64) -> bool {
        // Sorted along a direction that no drawing's edges are square to.
        let slant = DVec3::new(0.48, 0.6, 0.64);
        let mut loose: Vec<_> = ends(open)
            .into_iter()
            .map(|vertex| Station { along: self.vertex(vertex).dot(slant), vertex })
            .collect();
        loose.sort_by(|a, b| a.along.total_cmp(&b.along));
        let mut is_split = vec![false; self.triangles.len()];
        let mut comparisons = 0;
        for &EdgeUse { half_edge, .. } in open {
            let (triangle, k) = (half_edge as usize / 3, half_edge as usize % 3);
            if is_split[triangle] {
                continue;
            }
            let [a, b, apex] = [0, 1, 2].map(|turn| self.triangles[triangle][(k + turn) % 3]);
            let (start, end) = (self.vertex(a), self.vertex(b));
            let (p, q) = (start.dot(slant), end.dot(slant));
            let [low, high] =
                [p.min(q) - gap, p.max(q) + gap].map(|x| loose.partition_point(|v| v.along < x));
            comparisons += high - low;
            if comparisons > JUNCTION_BUDGET {
                return false;
            }
            let on_edge = |&Station { vertex, .. }: &Station| {
                let (offset, edge) = (self.vertex(vertex) - start, end - start);
                let along = offset.dot(edge) / edge.length_squared();
                let is_between = along > 0.0 && along < 1.0 && vertex != b && vertex != apex;
                (is_between && offset.distance(along * edge) <= gap)
                    .then_some(Station { along, vertex })
            };
            let mut junctions: Vec<_> = loose[low..high].iter().filter_map(on_edge).collect();
            junctions.sort_by(|a, b| a.along.total_cmp(&b.along));
            let mut previous = a;
            for Station { vertex: junction, .. } in junctions {
                self.triangles.push([previous, junction, apex]);
                self.triangles[triangle] = [junction, b, apex];
                previous = junction;
                is_split[triangle] = true;
                comparisons += 100;
            }
        }
        is_split.contains(&true)
    }
}

fn open_edges(triangles: &[[u32; 3]]) -> Vec<EdgeUse> {
    let uses = edge_uses(triangles);
    uses.chunk_by(|a, b| a.ends == b.ends)
        .filter(|edge| edge.len() % 2 == 1)
        .map(|edge| edge[0])
        .collect()
}

fn ends(edges: &[EdgeUse]) -> Vec<u32> {
    let mut ends: Vec<u32> = edges.iter().flat_map(|edge| edge.ends).collect();
    ends.sort_unstable();
    ends.dedup();
    ends
}
