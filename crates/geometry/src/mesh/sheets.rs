//! Surfaces that enclose nothing. A sheet is kept as a closed surface of no thickness: each of its
//! triangles twice, back to back. So it answers the same questions as any other mesh.

use glam::DVec3;

use super::repair::{EdgeUse, edge_uses};
use super::{area_vector, next};
use crate::Bounds;

/// Sets of the sides of triangles. Side `2t` is the front of triangle `t`, and `2t + 1` its back.
struct Rooms(Vec<u32>);

impl Rooms {
    fn of(&mut self, mut side: u32) -> u32 {
        while self.0[side as usize] != side {
            self.0[side as usize] = self.0[self.0[side as usize] as usize];
            side = self.0[side as usize];
        }
        side
    }

    /// Joins the sides that face each other around an edge.
    fn join_around(&mut self, edge: &[EdgeUse], vertices: &[DVec3], origins: &[u32]) {
        let [start, end] = edge[0].ends.map(|vertex| vertices[vertex as usize]);
        let (first, second) = (end - start).normalize().any_orthonormal_pair();
        let second = second * first.cross(second).dot(end - start).signum();
        let wing = |&EdgeUse { ends, half_edge }: &EdgeUse| {
            let apex = vertices[origins[next(next(half_edge)) as usize] as usize] - start;
            let leading = 2 * (half_edge / 3) + u32::from(origins[half_edge as usize] != ends[0]);
            (libm::atan2(apex.dot(second), apex.dot(first)), leading)
        };
        let mut wings: Vec<_> = edge.iter().map(wing).collect();
        wings.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (index, &(_, leading)) in wings.iter().enumerate() {
            let [a, b] =
                [leading, wings[(index + 1) % wings.len()].1 ^ 1].map(|side| self.of(side));
            self.0[a as usize] = b;
        }
    }
}

/// The triangles that part a body from what is around it, and the others: open surfaces, fins and
/// the partitions within a body.
pub(super) fn split(vertices: &[DVec3], triangles: &[[u32; 3]]) -> [Vec<[u32; 3]>; 2] {
    let mut rooms = Rooms((0..2 * triangles.len() as u32).collect());
    for edge in edge_uses(triangles).chunk_by(|a, b| a.ends == b.ends) {
        rooms.join_around(edge, vertices, triangles.as_flattened());
    }
    let mut sides =
        |triangle: usize| [0, 1].map(|side| rooms.of(2 * triangle as u32 + side) as usize);
    let sides: Vec<[usize; 2]> = (0..triangles.len()).map(&mut sides).collect();
    // The sides that look into the room around a body enclose a positive volume.
    let (apex, mut volumes) =
        (Bounds::of(vertices.iter().copied()).centre(), vec![0.0; 2 * sides.len()]);
    for (triangle, &[front, back]) in triangles.iter().zip(&sides).filter(|(_, s)| s[0] != s[1]) {
        let corners = triangle.map(|vertex| vertices[vertex as usize]);
        let volume = area_vector(corners).dot(corners[0] - apex);
        volumes[front] += volume;
        volumes[back] -= volume;
    }
    let mut parts = [Vec::new(), Vec::new()];
    for (&triangle, rooms) in triangles.iter().zip(&sides) {
        let [front, back] = rooms.map(|room| volumes[room] > 0.0);
        parts[usize::from(front == back)].push(triangle);
    }
    parts
}

/// Each triangle and then its back, with the twin of each half-edge. A front goes on into the
/// triangle beside it. It turns into its own back at a rim, and where more than two triangles meet.
pub(super) fn doubled(triangles: &[[u32; 3]]) -> (Vec<[u32; 3]>, Vec<u32>) {
    let front = |half_edge: u32| 6 * (half_edge / 3) + half_edge % 3;
    let back = |half_edge: u32| 6 * (half_edge / 3) + 5 - half_edge % 3;
    let (origins, mut twins) = (triangles.as_flattened(), vec![0; 6 * triangles.len()]);
    let mut join = |a: u32, b: u32| (twins[a as usize], twins[b as usize]) = (b, a);
    for edge in edge_uses(triangles).chunk_by(|a, b| a.ends == b.ends) {
        if let &[EdgeUse { half_edge: a, .. }, EdgeUse { half_edge: b, .. }] = edge {
            let agree = origins[a as usize] != origins[b as usize];
            join(front(a), if agree { front(b) } else { back(b) });
            join(back(a), if agree { back(b) } else { front(b) });
        } else {
            edge.iter().for_each(|used| join(front(used.half_edge), back(used.half_edge)));
        }
    }
    (triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [a, c, b]]).collect(), twins)
}

/// The open part of a mesh.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Opening {
    /// The area of the sheets.
    pub area: f64,
    /// The length of the edges that have one triangle only.
    pub rim: f64,
    /// A point on the rim, if there is one.
    pub near: Option<DVec3>,
}

impl Opening {
    pub(super) fn of(vertices: &[DVec3], sheets: &[[u32; 3]], all: &[[u32; 3]]) -> Self {
        let area =
            |triangle: &[u32; 3]| area_vector(triangle.map(|v| vertices[v as usize])).length();
        let uses = edge_uses(all);
        let free = uses.chunk_by(|a, b| a.ends == b.ends).filter(|edge| edge.len() == 1);
        let mut free = free.map(|edge| edge[0].ends.map(|vertex| vertices[vertex as usize]));
        Self {
            area: 0.5 * sheets.iter().map(area).sum::<f64>(),
            rim: free.clone().map(|[a, b]| a.distance(b)).sum(),
            near: free.next().map(|[a, b]| a.midpoint(b)),
        }
    }
}
