//! The nearest point of a mesh.

use glam::DVec3;

use super::Mesh;
use crate::surface::{Side, Touch};

/// The nearest point of one triangle.
struct Foot {
    triangle: u32,
    /// From it to the point asked about.
    offset: DVec3,
    /// Whether it is within the face, and not on an edge.
    is_in_face: bool,
}

impl Mesh {
    fn foot(&self, triangle: u32, point: DVec3) -> Foot {
        let [a, b, c] = self.corners(triangle);
        let normal = self.facet(triangle).normal;
        let from_edge = |[start, end]: [DVec3; 2]| {
            let (edge, offset) = (end - start, point - start);
            (normal.cross(edge).dot(offset) < 0.0)
                .then(|| offset - (offset.dot(edge) / edge.length_squared()).clamp(0.0, 1.0) * edge)
        };
        let beyond_edge = [[a, b], [b, c], [c, a]]
            .into_iter()
            .filter_map(from_edge)
            .min_by(|p, q| p.length_squared().total_cmp(&q.length_squared()));
        let offset = beyond_edge.unwrap_or(normal.dot(point - a) * normal);
        Foot { triangle, offset, is_in_face: beyond_edge.is_none() }
    }

    /// Also returns the normal of the face there, with either sign.
    pub fn nearest(&self, point: DVec3) -> (Touch, DVec3) {
        let mut least = f64::INFINITY;
        let mut nearest = Foot { triangle: 0, offset: DVec3::NAN, is_in_face: true };
        if point.is_finite() {
            self.tree.search_nearest(point, |triangle| {
                let foot = self.foot(triangle, point);
                if foot.offset.length_squared() < least {
                    least = foot.offset.length_squared();
                    nearest = foot;
                }
                least
            });
        }
        let Foot { triangle, offset, is_in_face } = nearest;
        let distance = match if self.is_sheet { Side::Outside } else { self.side(point) } {
            Side::Inside => -least.sqrt(),
            Side::On => 0.0,
            Side::Outside => least.sqrt(),
        };
        let facet = self.facet(triangle);
        let normal = if distance.abs() <= self.padding {
            if facet.is_cavity() { -facet.normal } else { facet.normal }
        } else if is_in_face {
            (facet.normal.dot(offset) * distance).signum() * facet.normal
        } else {
            offset / distance
        };
        (Touch { normal, distance }, facet.normal)
    }

    /// Whether some of the surface is within `radius` of `point`.
    pub fn is_within(&self, point: DVec3, radius: f64) -> bool {
        !self.tree.search(
            |node| node.distance_squared(point) <= radius * radius,
            |triangle| self.foot(triangle, point).offset.length_squared() > radius * radius,
        )
    }
}
