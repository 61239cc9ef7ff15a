//! A shape, the side of it that holds the fluid, and its motion.

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use crate::mesh::{Parts, Soup};
use crate::motion::Pose;
use crate::primitive::{Frustum, Primitive};
use crate::surface::{SAME_SURFACE_COSINE, Side, keep_distinct};
use crate::{Bounds, Error, Hint, Motion, Nearest, Opening, Touch, Transform, stl};

/// An obstacle or a vessel. Clones share their mesh.
#[derive(Debug, Clone)]
pub struct Solid {
    shape: Form,
    fluid_inside: bool,
    velocity: DVec3,
    angular_velocity: DVec3,
    pivot: DVec3,
    motion: Option<Arc<Motion>>,
    /// `None` where the shape is given.
    pose: Option<Pose>,
}

#[derive(Debug, Clone)]
enum Form {
    Primitive(Primitive),
    Mesh(Arc<Parts>),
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
        Self {
            shape,
            fluid_inside: false,
            velocity: zero,
            angular_velocity: zero,
            pivot: zero,
            motion: None,
            pose: None,
        }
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

    /// The surface in an STL or OBJ file, scaled about the origin and then moved.
    pub fn from_stl(path: impl AsRef<Path>, scale: f64, translate: DVec3) -> Result<Self, Error> {
        Self::from_file(path.as_ref(), Transform { scale, translate, ..Transform::NONE })
    }

    /// The surface in an STL file, ASCII or binary, or in an OBJ file.
    ///
    /// The file's normals and windings are ignored. A shell within another is a cavity, and what
    /// encloses nothing is a sheet with two sides. Needle triangles finer than single precision can
    /// describe are merged, which moves a closed surface by about a millionth of its size.
    pub fn from_file(path: &Path, transform: Transform) -> Result<Self, Error> {
        require_positive("scale", transform.scale)?;
        require_finite("translate", transform.translate)?;
        require(
            transform.rotate.0.length().is_normal(),
            "rotate.axis",
            "a direction, and not zero",
        )?;
        let parts = stl::read(path, transform)
            .map_err(|fault| Error::Stl { path: path.to_owned(), fault })?;
        Ok(Self::new(Form::Mesh(Arc::new(parts))))
    }

    /// The surface that some triangles make, mended like those of a file.
    pub fn from_triangles(triangles: &[[DVec3; 3]]) -> Result<Self, Error> {
        Ok(Self::new(Form::Mesh(Arc::new(Parts::new(Soup::of(triangles)?, Transform::NONE)?))))
    }

    /// Writes the mesh, if it has one, for [`from_image`](Self::from_image) in the same program.
    pub fn write_image(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        if let Form::Mesh(parts) = &self.shape { parts.write_image(out) } else { Ok(()) }
    }

    /// A solid whose mesh stays in an image, which must begin at a whole word.
    pub fn from_image(image: &'static [u8]) -> Option<Self> {
        Some(Self::new(Form::Mesh(Arc::new(Parts::from_image(image)?))))
    }

    /// The memory that its mesh takes.
    pub fn bytes(&self) -> usize {
        let mut counter = crate::mesh::Counter(0);
        self.write_image(&mut counter).map_or(0, |()| counter.0)
    }

    /// Makes the shape a vessel: the fluid is within it and all else is solid. A shape without an
    /// inside stays as it is.
    #[must_use]
    pub fn with_fluid_inside(self, fluid_inside: bool) -> Self {
        Self { fluid_inside: fluid_inside && self.has_inside(), ..self }
    }

    /// Lets the shape itself move, about the pivot of [`with_spin`](Self::with_spin).
    #[must_use]
    pub fn with_motion(self, motion: Option<Motion>) -> Self {
        Self { motion: motion.map(Arc::new), ..self }
    }

    /// How the shape itself moves, if it does.
    pub fn motion(&self) -> Option<&Motion> {
        self.motion.as_deref()
    }

    /// The solid where its motion has taken it by a time. Ask it about a point of the domain
    /// through [`in_window`](Self::in_window).
    #[must_use]
    pub fn at(&self, time: f64) -> Self {
        let pose =
            self.motion().map(|motion| motion.pose(time, self.pivot, self.bounds().centre()));
        Self { pose, ..self.clone() }
    }

    /// Along a periodic axis a solid that has moved is seen through a window of one period, which has
    /// the solid in its middle. This is the place in it of a point of the domain.
    #[inline]
    pub fn in_window(&self, mut point: DVec3) -> DVec3 {
        if let (Some(pose), Some(motion)) = (&self.pose, &self.motion) {
            for axis in (0..3).filter(|&axis| motion.repeats[axis] > 0.0) {
                point[axis] = (point[axis] - pose.window[axis]).rem_euclid(motion.repeats[axis]);
            }
        }
        point
    }

    /// The centre of its turning, wherever that is now.
    pub fn pivot(&self) -> DVec3 {
        self.pose.as_ref().map_or(self.pivot, |pose| pose.anchor)
    }

    #[inline]
    fn onto_shape(&self, point: DVec3) -> DVec3 {
        self.pose.as_ref().map_or(point, |pose| pose.onto_shape(point))
    }

    #[inline]
    fn turned(&self, vector: DVec3) -> DVec3 {
        self.pose.as_ref().map_or(vector, |pose| pose.rotation * vector)
    }

    /// Whether any of the shape is closed.
    pub fn has_inside(&self) -> bool {
        match &self.shape {
            Form::Primitive(_) => true,
            Form::Mesh(parts) => parts.has_inside(),
        }
    }

    /// Its sheets, if it has any.
    pub fn opening(&self) -> Option<Opening> {
        match &self.shape {
            Form::Primitive(_) => None,
            Form::Mesh(parts) => parts.opening,
        }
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

    /// The box around the surface before it has moved. A vessel's matter lies outside it too.
    pub fn bounds(&self) -> Bounds {
        match &self.shape {
            Form::Primitive(primitive) => primitive.bounds(),
            Form::Mesh(mesh) => mesh.bounds,
        }
    }

    /// The vertices and the triangles of the surface in the domain. A round shape gets facets.
    pub fn skin(&self) -> (Vec<DVec3>, Vec<[u32; 3]>) {
        let (mut vertices, triangles) = match &self.shape {
            Form::Primitive(shape) => {
                Soup::of(&shape.triangles()).map(Soup::into_parts).unwrap_or_default()
            }
            Form::Mesh(parts) => parts.skin(),
        };
        if let Some(pose) = &self.pose {
            vertices.iter_mut().for_each(|vertex| *vertex = pose.off_shape(*vertex) + pose.window);
        }
        (vertices, triangles)
    }

    /// A bound on the speed of any point of the shape.
    pub fn top_speed(&self) -> f64 {
        let Some(motion) = self.motion() else { return 0.0 };
        let turning = |corner: DVec3| motion.angular_velocity.cross(corner - self.pivot).length();
        let fastest = self.bounds().corners().map(turning).fold(0.0, f64::max);
        (motion.velocity.length() + fastest) * motion.course.largest_factor()
    }

    /// The velocity with which the surface slides within itself, at a point with that unit normal.
    pub fn sliding_velocity(&self, point: DVec3, normal: DVec3) -> DVec3 {
        let own = self.velocity + self.angular_velocity.cross(self.onto_shape(point) - self.pivot);
        self.turned(own).reject_from_normalized(normal)
    }

    /// The velocity of the surface at a point with the given unit normal.
    pub fn surface_velocity(&self, point: DVec3, normal: DVec3) -> DVec3 {
        let sliding = self.sliding_velocity(point, normal);
        let carried =
            |pose: &Pose| pose.velocity + pose.angular_velocity.cross(point - pose.anchor);
        self.pose.as_ref().map_or(sliding, |pose| sliding + carried(pose))
    }

    /// Whether its surface has any velocity, at any time.
    pub fn moves(&self) -> bool {
        self.velocity != DVec3::ZERO
            || self.angular_velocity != DVec3::ZERO
            || self.motion.is_some()
    }

    /// The angular velocity of the surface.
    pub fn angular_velocity(&self) -> DVec3 {
        let own = self.turned(self.angular_velocity);
        self.pose.as_ref().map_or(own, |pose| own + pose.angular_velocity)
    }

    /// Whether a point is in the solid matter, of which a closed surface is a part.
    pub fn contains(&self, point: DVec3) -> bool {
        let side = match &self.shape {
            Form::Primitive(primitive) => primitive.side(self.onto_shape(point)),
            Form::Mesh(parts) => parts.side(self.onto_shape(point)),
        };
        side != if self.fluid_inside { Side::Inside } else { Side::Outside }
    }

    /// The nearest point of the surface, with its distance, which is positive in the fluid.
    pub fn signed_distance(&self, point: DVec3) -> Nearest {
        self.gauged(point, 0.0).0
    }

    /// The same, with the thickness of the wall there, if that is less than `most` and the point is
    /// within as much of its flat side. Otherwise the thickness is `most`.
    pub fn gauged(&self, point: DVec3, most: f64) -> (Nearest, f64) {
        let mut share = 1.0;
        let own = self.onto_shape(point);
        let (Touch { normal, distance }, face, is_sheet) = match &self.shape {
            Form::Primitive(shape) => {
                let touch = shape.nearest(own);
                let face = if most > 0.0 { shape.face_toward(touch.normal) } else { touch.normal };
                (self.facing_fluid(touch), face, false)
            }
            Form::Mesh(parts) => parts.nearest(own, self.fluid_inside),
        };
        // Beyond a rim, unlike a crease, the sheet's own plane has no surface any nearer.
        let is_beyond_rim = || {
            let aside = (normal * distance).reject_from_normalized(face);
            let in_plane = point - self.turned(normal * distance - aside);
            aside.length() > 1e-4 * most
                && self.signed_distance(in_plane).distance > 0.99 * aside.length()
        };
        if distance.abs() < most
            && face.dot(normal).abs() > SAME_SURFACE_COSINE
            && !(is_sheet && is_beyond_rim())
        {
            let within = own - (distance + 1e-6 * most) * normal;
            let beyond = within - face * most.copysign(face.dot(normal));
            share = if is_sheet { 0.0 } else { self.own_crossing(within, beyond).unwrap_or(1.0) };
        }
        let normal = self.turned(normal);
        (Nearest { distance, point: point - distance * normal, normal }, share * most)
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
        let centre = self.onto_shape(region.centre());
        let around = match self.pose {
            Some(_) => Bounds::of([centre]).widened(radius),
            None => region.widened(margin),
        };
        around.overlaps(self.bounds())
            && match &self.shape {
                Form::Primitive(shape) => shape.nearest(centre).distance.abs() <= radius,
                Form::Mesh(mesh) => mesh.is_within(centre, radius),
            }
    }

    /// The fraction of a segment, from 0 to 1, at which it first meets the surface.
    ///
    /// There always is one if [`contains`](Self::contains) differs between the ends. There may be
    /// one if it does not: through a thin wall, or grazing an edge.
    pub fn crossing(&self, from: DVec3, to: DVec3) -> Option<f64> {
        self.own_crossing(self.onto_shape(from), self.onto_shape(to))
    }

    fn own_crossing(&self, from: DVec3, to: DVec3) -> Option<f64> {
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
        let centre = self.onto_shape(centre);
        let mut keep = |touch: Touch| {
            if touch.distance.abs() <= reach {
                out.push(touch);
            }
        };
        match &self.shape {
            Form::Mesh(parts) => parts.minima((centre, reach), self.fluid_inside, hint, keep),
            Form::Primitive(shape) if !self.fluid_inside => keep(shape.nearest(centre)),
            Form::Primitive(shape) if shape.side(centre) != Side::Outside => {
                shape.inner_walls(centre, |wall| keep(wall.reversed()));
            }
            Form::Primitive(shape) => {
                let nearest = shape.nearest(centre);
                if nearest.distance <= reach {
                    keep(nearest.reversed());
                    shape.inner_walls(centre, |wall| {
                        if wall.distance < -nearest.distance {
                            keep(wall.reversed());
                        }
                    });
                }
            }
        }
        if out.len() > 1 {
            keep_distinct(out);
        }
        if let Some(pose) = &self.pose {
            out.iter_mut().for_each(|touch| touch.normal = pose.rotation * touch.normal);
        }
    }

    fn facing_fluid(&self, outward: Touch) -> Touch {
        if self.fluid_inside { outward.reversed() } else { outward }
    }
}
