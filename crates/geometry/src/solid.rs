//! A shape, the side of it that holds the fluid, and the motion of its surface.

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use crate::mesh::{Mesh, Soup};
use crate::primitive::{Frustum, Primitive};
use crate::surface::{Side, keep_distinct};
use crate::{Bounds, Error, Hint, Nearest, Touch, stl};

/// An obstacle or a vessel. Clones share their mesh.
#[derive(Debug, Clone)]
pub struct Solid {
    shape: Form,
    fluid_inside: bool,
    velocity: DVec3,
    angular_velocity: DVec3,
    pivot: DVec3,
}

#[derive(Debug, Clone)]
enum Form {
    Primitive(Primitive),
    Mesh(Arc<Mesh>),
}

fn require(holds: bool, key: &'static str, requirement: &'static str) -> Result<(), Error> {
    holds.then_some(()).ok_or(Error::Dimension { key, requirement })
}

fn require_finite(key: &'static str, point: DVec3) -> Result<(), Error> {
    require(point.length().is_finite(), key, "three finite numbers")
}

fn require_positive(key: &'static str, value: f64) -> Result<(), Error> {
    require(value > 0.0 && value.is_finite(), key, "a finite number above zero")
}

impl Solid {
    fn new(shape: Form) -> Self {
        let zero = DVec3::ZERO;
        Self { shape, fluid_inside: false, velocity: zero, angular_velocity: zero, pivot: zero }
    }

    /// A box along the axes.
    pub fn cuboid(min: DVec3, max: DVec3) -> Result<Self, Error> {
        require_finite("min", min)?;
        require_finite("max", max)?;
        require(min.cmplt(max).all(), "max", "above `min` on every axis")?;
        Ok(Self::new(Form::Primitive(Primitive::Cuboid(Bounds { min, max }))))
    }

    /// A sphere.
    pub fn sphere(centre: DVec3, radius: f64) -> Result<Self, Error> {
        require_finite("center", centre)?;
        require_positive("radius", radius)?;
        Ok(Self::new(Form::Primitive(Primitive::Sphere { centre, radius })))
    }

    /// A cylinder with flat caps.
    pub fn cylinder(start: DVec3, end: DVec3, radius: f64) -> Result<Self, Error> {
        require_positive("radius", radius)?;
        Self::cone(start, end, radius, radius)
    }

    /// A frustum with flat caps. Either radius may be zero.
    pub fn cone(
        start: DVec3,
        end: DVec3,
        start_radius: f64,
        end_radius: f64,
    ) -> Result<Self, Error> {
        require_finite("start", start)?;
        require_finite("end", end)?;
        require(start.distance(end) > 0.0, "end", "another point than `start`")?;
        for (key, radius) in [("start_radius", start_radius), ("end_radius", end_radius)] {
            require(radius >= 0.0 && radius.is_finite(), key, "finite and not negative")?;
        }
        require(
            start_radius + end_radius > 0.0,
            "end_radius",
            "above zero if `start_radius` is zero",
        )?;
        let frustum = Frustum::new(start, end, [start_radius, end_radius]);
        Ok(Self::new(Form::Primitive(Primitive::Frustum(frustum))))
    }

    /// The closed surface in an ASCII or binary STL file, scaled about the origin and then moved.
    ///
    /// The file's normals and windings are ignored. A shell within another is a cavity.
    /// Needle triangles finer than single precision can describe are merged, which moves the
    /// surface by about a millionth of its size.
    pub fn from_stl(path: impl AsRef<Path>, scale: f64, translate: DVec3) -> Result<Self, Error> {
        require_positive("scale", scale)?;
        require_finite("translate", translate)?;
        let path = path.as_ref();
        let mesh = stl::read(path, scale, translate)
            .map_err(|fault| Error::Stl { path: path.to_owned(), fault })?;
        Ok(Self::new(Form::Mesh(Arc::new(mesh))))
    }

    /// The closed surface that some triangles make, mended like those of an STL file.
    pub fn from_triangles(triangles: &[[DVec3; 3]]) -> Result<Self, Error> {
        let mut soup = Soup::default();
        triangles.iter().try_for_each(|&corners| soup.push(corners))?;
        Ok(Self::new(Form::Mesh(Arc::new(Mesh::new(soup, 1.0, DVec3::ZERO)?))))
    }

    /// Makes the shape a vessel: the fluid is within it and all else is solid.
    #[must_use]
    pub fn with_fluid_inside(self, fluid_inside: bool) -> Self {
        Self { fluid_inside, ..self }
    }

    /// Lets the surface slide in place, like a belt.
    #[must_use]
    pub fn with_velocity(self, velocity: DVec3) -> Self {
        Self { velocity, ..self }
    }

    /// Lets the surface spin in place about `pivot`, like a drum.
    #[must_use]
    pub fn with_spin(self, angular_velocity: DVec3, pivot: DVec3) -> Self {
        Self { angular_velocity, pivot, ..self }
    }

    /// Whether this is a vessel.
    pub fn fluid_inside(&self) -> bool {
        self.fluid_inside
    }

    /// The box around the surface. A vessel's matter lies outside it too.
    pub fn bounds(&self) -> Bounds {
        match &self.shape {
            Form::Primitive(primitive) => primitive.bounds(),
            Form::Mesh(mesh) => mesh.bounds,
        }
    }

    /// The corners of a mesh's triangles. A simple shape has none.
    pub fn vertices(&self) -> &[DVec3] {
        match &self.shape {
            Form::Primitive(_) => &[],
            Form::Mesh(mesh) => &mesh.vertices,
        }
    }

    /// The velocity of the surface at a point with the given unit normal. It is tangential,
    /// because the shape stays where it is.
    pub fn surface_velocity(&self, point: DVec3, normal: DVec3) -> DVec3 {
        (self.velocity + self.angular_velocity.cross(point - self.pivot))
            .reject_from_normalized(normal)
    }

    /// Whether its surface has any velocity.
    pub fn moves(&self) -> bool {
        self.velocity != DVec3::ZERO || self.angular_velocity != DVec3::ZERO
    }

    /// The angular velocity with which the surface slides.
    pub fn angular_velocity(&self) -> DVec3 {
        self.angular_velocity
    }

    /// Whether a point is in the solid matter, of which the surface is a part.
    pub fn contains(&self, point: DVec3) -> bool {
        let side = match &self.shape {
            Form::Primitive(primitive) => primitive.side(point),
            Form::Mesh(mesh) => mesh.side(point),
        };
        side != if self.fluid_inside { Side::Inside } else { Side::Outside }
    }

    /// The nearest point of the surface, with its distance, which is positive in the fluid.
    pub fn signed_distance(&self, point: DVec3) -> Nearest {
        let Touch { normal, distance } = self.facing_fluid(match &self.shape {
            Form::Primitive(primitive) => primitive.nearest(point),
            Form::Mesh(mesh) => mesh.nearest(point),
        });
        Nearest { distance, point: point - distance * normal, normal }
    }

    /// Whether solid matter may lie in a box or within `margin` of it. `false` is certain; `true`
    /// may also come from matter that is only that near to the sphere around the box.
    pub fn is_near(&self, min: DVec3, max: DVec3, margin: f64) -> bool {
        let region = Bounds { min, max };
        self.surface_is_near(region, margin) || self.contains(region.centre())
    }

    /// Like [`is_near`](Self::is_near), but for the surface alone, which takes much less time.
    pub fn has_surface_near(&self, min: DVec3, max: DVec3, margin: f64) -> bool {
        self.surface_is_near(Bounds { min, max }, margin)
    }

    pub(crate) fn surface_is_near(&self, region: Bounds, margin: f64) -> bool {
        let margin = margin + 1e-12 * region.magnitude();
        let radius = 0.5 * region.size().length() + margin;
        region.widened(margin).overlaps(self.bounds())
            && match &self.shape {
                Form::Primitive(shape) => shape.nearest(region.centre()).distance.abs() <= radius,
                Form::Mesh(mesh) => mesh.is_within(region.centre(), radius),
            }
    }

    /// The fraction of a segment, from 0 to 1, at which it first meets the surface.
    ///
    /// There always is one if [`contains`](Self::contains) differs between the ends. There may be
    /// one if it does not: through a thin wall, or grazing an edge.
    pub fn crossing(&self, from: DVec3, to: DVec3) -> Option<f64> {
        match &self.shape {
            Form::Primitive(primitive) => primitive.crossing(from, to),
            Form::Mesh(mesh) => mesh.crossing(from, to),
        }
    }

    /// Replaces the contents of `out` by one touch for each surface within `reach` of `centre`,
    /// the nearest first. Nothing is allocated once `out` has grown to its working size.
    ///
    /// A touch is a local minimum of the distance. Of minima whose normals are within 20° only the
    /// nearest is kept, so that a faceted wall acts like a smooth one. A centre that is deeper
    /// than `reach` in the solid touches nothing.
    pub fn touches(&self, centre: DVec3, reach: f64, out: &mut Vec<Touch>) {
        self.collect_touches(centre, reach, None, out);
    }

    /// The same bits as [`touches`](Self::touches), much sooner on a mesh if `hint` was last used
    /// on this solid, nearby, and with no smaller a reach.
    pub fn touches_with_hint(
        &self,
        centre: DVec3,
        reach: f64,
        hint: &mut Hint,
        out: &mut Vec<Touch>,
    ) {
        self.collect_touches(centre, reach, Some(hint), out);
    }

    fn collect_touches(
        &self,
        centre: DVec3,
        reach: f64,
        hint: Option<&mut Hint>,
        out: &mut Vec<Touch>,
    ) {
        out.clear();
        let mut keep = |touch: Touch| {
            if touch.distance.abs() <= reach {
                out.push(self.facing_fluid(touch));
            }
        };
        match (&self.shape, hint) {
            (Form::Mesh(mesh), Some(hint)) => hint.minima(mesh, centre, reach, keep),
            (Form::Mesh(mesh), None) => mesh.minima(centre, reach, keep),
            (Form::Primitive(shape), _) if !self.fluid_inside => keep(shape.nearest(centre)),
            (Form::Primitive(shape), _) if shape.side(centre) != Side::Outside => {
                shape.inner_walls(centre, keep);
            }
            (Form::Primitive(shape), _) => {
                let nearest = shape.nearest(centre);
                if nearest.distance <= reach {
                    keep(nearest);
                    shape.inner_walls(centre, |wall| {
                        if wall.distance < -nearest.distance {
                            keep(wall);
                        }
                    });
                }
            }
        }
        if out.len() > 1 {
            keep_distinct(out);
        }
    }

    fn facing_fluid(&self, outward: Touch) -> Touch {
        if self.fluid_inside { outward.reversed() } else { outward }
    }
}
