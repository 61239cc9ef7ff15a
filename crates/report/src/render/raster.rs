//! The samples of a picture that a triangle covers.

use glam::{DVec3, Vec2, Vec3};

use super::camera::{Camera, OVERSAMPLING};

/// Visits those whose point of the triangle lies in the domain, with its nearness and the normal
/// that faces the viewer.
pub fn triangle(camera: &Camera, corners: [DVec3; 3], mut visit: impl FnMut(usize, f32, Vec3)) {
    let [width, height] = camera.size.map(|pixels| pixels * OVERSAMPLING);
    let [a, b, c] = corners.map(|corner| camera.project(corner));
    let across = (b - a).cross(c - a);
    let Some(normal) = (across * across.z.signum()).try_normalize().filter(|_| across.z != 0.0)
    else {
        return;
    };
    let (min, max) = (a.min(b).min(c), a.max(b).max(c));
    for y in min.y as usize..((max.y + 1.0) as usize).min(height) {
        for x in min.x as usize..((max.x + 1.0) as usize).min(width) {
            let at = Vec2::new(x as f32, y as f32) + 0.5;
            let share =
                |p: Vec3, q: Vec3| (p.truncate() - at).perp_dot(q.truncate() - at) / across.z;
            let shares = Vec3::new(share(b, c), share(c, a), share(a, b));
            let [u, v, w] = (shares / shares.element_sum()).as_dvec3().into();
            if shares.min_element() >= 0.0
                && camera.shows(corners[0] * u + corners[1] * v + corners[2] * w)
            {
                visit(y * width + x, shares.dot(Vec3::new(a.z, b.z, c.z)), normal);
            }
        }
    }
}
