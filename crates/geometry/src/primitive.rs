//! The analytic shapes. All are convex; normals point outwards and distances are positive outside.

use glam::{DVec2, DVec3, dvec2};

use crate::meshes::{self, Triangle};
use crate::surface::{Bounds, Side, Touch};

#[derive(Debug, Clone)]
pub(crate) enum Primitive {
    Cuboid(Bounds),
    Sphere { centre: DVec3, radius: f64 },
    Frustum(Frustum),
}

impl Primitive {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Cuboid(bounds) => *bounds,
            Self::Sphere { centre, radius } => Bounds::of([*centre]).widened(*radius),
            Self::Frustum(frustum) => frustum.bounds(),
        }
    }

    pub fn side(&self, point: DVec3) -> Side {
        let level = match self {
            Self::Cuboid(bounds) => (bounds.min - point).max(point - bounds.max).max_element(),
            Self::Sphere { centre, radius } => point.distance(*centre) - radius,
            Self::Frustum(frustum) => frustum.level(frustum.meridian(point).place),
        };
        if level < 0.0 {
            Side::Inside
        } else if level == 0.0 {
            Side::On
        } else {
            Side::Outside
        }
    }

    pub fn nearest(&self, point: DVec3) -> Touch {
        match self {
            Self::Cuboid(bounds) => {
                let offset = point - point.clamp(bounds.min, bounds.max);
                let distance = offset.length();
                if distance > 0.0 {
                    return Touch { normal: offset / distance, distance };
                }
                let faces = cuboid_faces(bounds, point);
                faces.into_iter().fold(faces[0], |a, b| if b.distance > a.distance { b } else { a })
            }
            Self::Sphere { centre, radius } => Touch {
                normal: (point - *centre).normalize_or(DVec3::Z),
                distance: point.distance(*centre) - radius,
            },
            Self::Frustum(frustum) => frustum.nearest(point),
        }
    }

    /// The outward normal of the face that is most nearly square to the normal of a touch.
    pub fn face_toward(&self, normal: DVec3) -> DVec3 {
        match self {
            Self::Cuboid(_) => {
                let axis = normal.abs().max_position();
                DVec3::AXES[axis] * normal[axis].signum()
            }
            Self::Sphere { .. } => normal,
            Self::Frustum(frustum) => {
                let faces =
                    frustum.walls().map(|wall| frustum.touch(normal, wall.normal, 0.0).normal);
                faces.max_by(|a, b| a.dot(normal).total_cmp(&b.dot(normal))).unwrap_or(normal)
            }
        }
    }

    /// Triangles that are close to the shape, to draw it with.
    pub fn triangles(&self) -> Vec<Triangle> {
        const FACETS: usize = 64;
        match self {
            Self::Cuboid(bounds) => meshes::cuboid(bounds.min, bounds.max, [1; 3]),
            Self::Sphere { centre, radius } => meshes::sphere(*centre, *radius, FACETS / 2),
            &Self::Frustum(Frustum { start, axis, length, radii, .. }) => {
                meshes::cone(start, start + length * axis, radii, FACETS, 1)
            }
        }
    }

    /// Visits each wall that a point in the shape, or just out of it, faces.
    pub fn inner_walls(&self, point: DVec3, mut visit: impl FnMut(Touch)) {
        match self {
            Self::Cuboid(bounds) => cuboid_faces(bounds, point).into_iter().for_each(visit),
            Self::Sphere { .. } => visit(self.nearest(point)),
            Self::Frustum(frustum) => {
                let Meridian { place, radial } = frustum.meridian(point);
                for wall in frustum.walls() {
                    let height = wall.height(place);
                    if height > 0.0 || (0.0..=wall.length).contains(&wall.along(place)) {
                        visit(frustum.touch(radial, wall.normal, height));
                    }
                }
            }
        }
    }

    /// The fraction of a segment at which it first meets the surface.
    pub fn crossing(&self, from: DVec3, to: DVec3) -> Option<f64> {
        // The sides of the ends decide, so that rounding cannot lose a crossing.
        match (self.side(from), self.side(to)) {
            (Side::On, _) => Some(0.0),
            (Side::Inside, Side::Inside) => None,
            (Side::Inside, Side::On) => Some(1.0),
            (Side::Inside, Side::Outside) => Some(1.0 - self.entry(to, from).unwrap_or(1.0)),
            (Side::Outside, Side::Outside) => self.entry(from, to),
            (Side::Outside, _) => Some(self.entry(from, to).unwrap_or(1.0)),
        }
    }

    fn entry(&self, from: DVec3, to: DVec3) -> Option<f64> {
        let step = to - from;
        match self {
            Self::Cuboid(bounds) => (0..3)
                .try_fold([0.0, 1.0], |span, k| {
                    clip(span, from[k], step[k], bounds.min[k], bounds.max[k])
                })
                .map(|span| span[0]),
            Self::Sphere { centre, radius } => {
                first_within([0.0, 1.0], from - *centre, step, *radius, 0.0)
            }
            Self::Frustum(frustum) => {
                let offset = from - frustum.start;
                let (height, rise) = (offset.dot(frustum.axis), step.dot(frustum.axis));
                first_within(
                    clip([0.0, 1.0], height, rise, 0.0, frustum.length)?,
                    offset - height * frustum.axis,
                    step - rise * frustum.axis,
                    frustum.radii[0] + frustum.taper * height,
                    frustum.taper * rise,
                )
            }
        }
    }
}

fn cuboid_faces(bounds: &Bounds, point: DVec3) -> [Touch; 6] {
    std::array::from_fn(|face| match (face / 2, face % 2) {
        (k, 0) => Touch { normal: -DVec3::AXES[k], distance: bounds.min[k] - point[k] },
        (k, _) => Touch { normal: DVec3::AXES[k], distance: point[k] - bounds.max[k] },
    })
}

/// The part of `span` in which `start + t * step` lies between `low` and `high`.
pub(crate) fn clip(span: [f64; 2], start: f64, step: f64, low: f64, high: f64) -> Option<[f64; 2]> {
    if step == 0.0 {
        return (low..=high).contains(&start).then_some(span);
    }
    let (a, b) = ((low - start) / step, (high - start) / step);
    let span = [span[0].max(a.min(b)), span[1].min(a.max(b))];
    (span[0] <= span[1]).then_some(span)
}

/// The first t in `span` with |offset + t·step| ≤ radius + t·growth.
fn first_within(
    span: [f64; 2],
    offset: DVec3,
    step: DVec3,
    radius: f64,
    growth: f64,
) -> Option<f64> {
    let (offset, radius) = (offset + span[0] * step, radius + span[0] * growth);
    let a = step.length_squared() - growth * growth;
    let b = offset.dot(step) - radius * growth;
    let c = offset.length_squared() - radius * radius;
    if c <= 0.0 {
        return Some(span[0]);
    }
    // b² − ac, arranged so that it does not cancel on a line through a cone's tip.
    let discriminant =
        (radius * step - growth * offset).length_squared() - offset.cross(step).length_squared();
    let root = discriminant.sqrt();
    let advance = if b <= 0.0 { c / (root - b) } else { -(b + root) / a };
    (advance >= 0.0 && span[0] + advance <= span[1]).then_some(span[0] + advance)
}

/// A cylinder or a cone, treated in its meridian plane (distance from the axis, height).
#[derive(Debug, Clone)]
pub(crate) struct Frustum {
    start: DVec3,
    axis: DVec3,
    length: f64,
    radii: [f64; 2],
    taper: f64,
    walls: [Wall; 3],
}

/// A point as a frustum sees it.
struct Meridian {
    /// In the meridian plane.
    place: DVec2,
    /// From the axis to the point, which says which way that plane faces.
    radial: DVec3,
}

/// A cap or the side, as a segment of the meridian plane.
#[derive(Debug, Clone, Copy)]
struct Wall {
    start: DVec2,
    normal: DVec2,
    length: f64,
}

impl Wall {
    fn height(&self, place: DVec2) -> f64 {
        (place - self.start).dot(self.normal)
    }

    fn along(&self, place: DVec2) -> f64 {
        (place - self.start).dot(self.normal.perp())
    }
}

impl Frustum {
    pub fn new(start: DVec3, end: DVec3, radii: [f64; 2]) -> Self {
        let length = start.distance(end);
        let slant = dvec2(radii[1] - radii[0], length);
        let wall = |start, normal, length| Wall { start, normal, length };
        Self {
            start,
            axis: (end - start) / length,
            length,
            radii,
            taper: slant.x / length,
            walls: [
                wall(dvec2(radii[0], 0.0), -slant.perp() / slant.length(), slant.length()),
                wall(DVec2::ZERO, DVec2::NEG_Y, radii[0]),
                wall(dvec2(radii[1], length), DVec2::Y, radii[1]),
            ],
        }
    }

    fn walls(&self) -> impl Iterator<Item = &Wall> {
        self.walls.iter().filter(|wall| wall.length > 0.0)
    }

    fn bounds(&self) -> Bounds {
        let spread = (1.0 - self.axis * self.axis).map(|square| square.max(0.0).sqrt());
        let (start, end) = (self.start, self.start + self.length * self.axis);
        let [a, b] = self.radii.map(|radius| radius * spread);
        Bounds::of([start - a, start + a, end - b, end + b])
    }

    fn meridian(&self, point: DVec3) -> Meridian {
        let height = (point - self.start).dot(self.axis);
        let radial = point - self.start - height * self.axis;
        Meridian { place: dvec2(radial.length(), height), radial }
    }

    fn level(&self, place: DVec2) -> f64 {
        self.walls().map(|wall| wall.height(place)).fold(f64::MIN, f64::max)
    }

    fn touch(&self, radial: DVec3, normal: DVec2, distance: f64) -> Touch {
        // On the axis `radial` is rounding noise, which may point along it.
        let outwards = radial
            .reject_from_normalized(self.axis)
            .try_normalize()
            .filter(|direction| direction.dot(self.axis).abs() < 1e-12)
            .unwrap_or_else(|| self.axis.any_orthonormal_vector());
        Touch { normal: normal.x * outwards + normal.y * self.axis, distance }
    }

    fn nearest(&self, point: DVec3) -> Touch {
        let Meridian { place, radial } = self.meridian(point);
        let is_outside = self.level(place) > 0.0;
        let (mut normal, mut distance) = (DVec2::X, f64::INFINITY);
        for wall in self.walls() {
            let (height, along) = (wall.height(place), wall.along(place));
            let beyond = along - along.clamp(0.0, wall.length);
            let (wall_normal, wall_distance) = if is_outside && beyond != 0.0 {
                let offset = height * wall.normal + beyond * wall.normal.perp();
                (offset.normalize_or(wall.normal), offset.length())
            } else {
                (wall.normal, if is_outside { height.abs() } else { height })
            };
            if wall_distance.abs() < distance.abs() {
                normal = wall_normal;
                distance = wall_distance;
            }
        }
        self.touch(radial, normal, distance)
    }
}
