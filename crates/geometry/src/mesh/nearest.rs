//! The nearest point of a mesh.

use glam::DVec3;

use super::Mesh;
use crate::surface::{Side, Touch};

impl Mesh {
    /// From the nearest point of a triangle to `point`, and whether that is within its face.
    fn offset_from(&self, triangle: u32, point: DVec3) -> (DVec3, bool) {
        let [a, b, c] = self.corners(triangle);
        let normal = self.facet(triangle).normal;
        let from_edge = |(start, end): (DVec3, DVec3)| {
            let (edge, offset) = (end - start, point - start);
            (normal.cross(edge).dot(offset) < 0.0)
                .then(|| offset - (offset.dot(edge) / edge.length_squared()).clamp(0.0, 1.0) * edge)
        };
        [(a, b), (b, c), (c, a)]
            .into_iter()
            .filter_map(from_edge)
            .min_by(|p, q| p.length_squared().total_cmp(&q.length_squared()))
            .map_or((normal.dot(point - a) * normal, true), |offset| (offset, false))
    }

    pub fn nearest(&self, point: DVec3) -> Touch {
        let (mut least, mut nearest) = (f64::INFINITY, (0, (DVec3::NAN, true)));
        if point.is_finite() {
            self.tree.search_nearest(point, |triangle| {
                let candidate = self.offset_from(triangle, point);
                if candidate.0.length_squared() < least {
                    (least, nearest) = (candidate.0.length_squared(), (triangle, candidate));
                }
                least
            });
        }
        let (triangle, (offset, is_in_face)) = nearest;
        let distance = match self.side(point) {
            Side::Inside => -least.sqrt(),
            Side::On => 0.0,
            Side::Outside => least.sqrt(),
        };
        let facet = self.facet(triangle);
        let normal = if distance.abs() <= self.padding {
            if facet.is_cavity { -facet.normal } else { facet.normal }
        } else if is_in_face {
            (facet.normal.dot(offset) * distance).signum() * facet.normal
        } else {
            offset / distance
        };
        Touch { normal, distance }
    }

    /// Whether some of the surface is within `radius` of `point`.
    pub fn is_within(&self, point: DVec3, radius: f64) -> bool {
        !self.tree.search(
            |node| node.distance_squared(point) <= radius * radius,
            |triangle| self.offset_from(triangle, point).0.length_squared() > radius * radius,
        )
    }
}
