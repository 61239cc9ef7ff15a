//! Inside tests and segment crossings. Their signs come from exact arithmetic (Shewchuk's
//! predicates), so no line slips between two triangles and the two always agree.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Mesh;
use crate::surface::{Bounds, Side};

/// Positive if the points run anticlockwise.
fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    let [a, b, c] = [a, b, c].map(|DVec2 { x, y }| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}

/// Positive if `point` is behind the triangle, and in proportion to its distance.
fn depth([a, b, c]: [DVec3; 3], point: DVec3) -> f64 {
    let [a, b, c, d] = [a, b, c, point].map(|DVec3 { x, y, z }| robust::Coord3D { x, y, z });
    robust::orient3d(a, b, c, d)
}

fn have_both_signs(values: [f64; 3]) -> bool {
    values.iter().any(|&value| value > 0.0) && values.iter().any(|&value| value < 0.0)
}

fn lies_on(corners: [DVec3; 3], point: DVec3) -> bool {
    Bounds::of(corners).holds(point)
        && depth(corners, point) == 0.0
        && [DVec3::xy, DVec3::yz, DVec3::zx].iter().all(|view| {
            let ([a, b, c], point) = (corners.map(view), view(point));
            !have_both_signs([turn(a, b, point), turn(b, c, point), turn(c, a, point)])
        })
}

/// Whether `point`, nudged by (ε, ε²) to break ties, is to the left of the line from `a` to `b`.
fn is_left(a: DVec2, b: DVec2, point: DVec2) -> bool {
    let turn = turn(a, b, point);
    if turn != 0.0 {
        turn > 0.0
    } else if a.y != b.y {
        a.y > b.y
    } else {
        b.x > a.x
    }
}

impl Mesh {
    /// Visits each triangle straight above `point`, with whether it is wound upwards.
    /// Returns whether the point lies on the surface.
    pub(super) fn cast_upwards(&self, point: DVec3, mut visit: impl FnMut(u32, bool)) -> bool {
        let mut is_on_surface = false;
        self.tree.search(
            |node| node.meets(point, DVec3::Z, f64::INFINITY),
            |triangle| {
                let corners = self.corners(triangle);
                is_on_surface |= lies_on(corners, point);
                let ([a, b, c], foot) = (corners.map(DVec3::xy), point.xy());
                let upwards = is_left(a, b, foot);
                if upwards == is_left(b, c, foot) && upwards == is_left(c, a, foot) {
                    let depth = depth(corners, point);
                    if turn(a, b, c) != 0.0 && depth != 0.0 && (depth > 0.0) == upwards {
                        visit(triangle, upwards);
                    }
                }
                true
            },
        );
        is_on_surface
    }

    pub fn side(&self, point: DVec3) -> Side {
        if !self.bounds.holds(point) {
            return Side::Outside;
        }
        // A winding number rather than parity, so that overlapping bodies make their union.
        let mut winding = 0;
        let is_on_surface = self.cast_upwards(point, |triangle, upwards| {
            winding += if upwards != self.facet(triangle).is_cavity() { 1 } else { -1 };
        });
        match (is_on_surface, winding) {
            (true, _) => Side::On,
            (false, 0) => Side::Outside,
            (false, _) => Side::Inside,
        }
    }

    pub fn crossing(&self, from: DVec3, to: DVec3) -> Option<f64> {
        if !(from + to).is_finite() {
            return None;
        }
        let mut first = f64::INFINITY;
        self.tree.search(
            |node| node.meets(from, to - from, 1.0),
            |triangle| {
                let corners @ [a, b, c] = self.corners(triangle);
                let (before, after) = (depth(corners, from), depth(corners, to));
                if before == 0.0 {
                    // A segment that runs in this plane meets another triangle where it arrives.
                    if lies_on(corners, from) {
                        first = 0.0;
                    }
                } else if (after == 0.0 || (before > 0.0) != (after > 0.0))
                    && !have_both_signs(
                        [[a, b], [b, c], [c, a]].map(|[p, q]| depth([from, p, q], to)),
                    )
                {
                    first = first.min(before / (before - after));
                }
                true
            },
        );
        first.is_finite().then_some(first)
    }
}
