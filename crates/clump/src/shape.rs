//! Spheroids, rods and the user's own clumps.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DQuat, DVec3};

use crate::algebra::principal_axes;
use crate::union;

/// The most spheres in a clump.
pub const MOST_SPHERES: usize = 1000;
/// From one sphere of a rod or a spheroid to the next, in radii. The groove is then 8% of one deep.
const SPACING: f64 = 0.8;

/// One sphere of a clump.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sphere {
    /// Its centre.
    pub centre: DVec3,
    /// Its radius.
    pub radius: f64,
}

/// The shape that a clump's spheres stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// With these semi-axes.
    Spheroid(DVec3),
    /// A cylinder along z with round ends.
    Rod {
        /// From its middle to the centre of an end.
        half_length: f64,
        /// Its radius.
        radius: f64,
    },
    /// All that lies within any of the spheres.
    Union,
}

/// A rigid shape with the volume of a sphere of diameter one.
#[derive(Clone, Debug, PartialEq)]
pub struct Clump {
    /// What makes its contacts.
    pub spheres: Vec<Sphere>,
    /// What the fluid sees.
    pub form: Form,
    /// The principal moments of inertia, per mass. That about y lies between the others.
    pub inertia: DVec3,
    /// Turns the principal axes into those in which the shape was drawn.
    pub principal: DQuat,
    /// The diameter of equal volume, as it was drawn.
    pub drawn_diameter: f64,
}

impl Clump {
    /// A spheroid whose axis z is `aspect` times as long as the others.
    pub fn spheroid(aspect: f64) -> Self {
        let (short, long) = (aspect.min(1.0), aspect.max(1.0));
        // Spheres that touch it from within, out to the one that fits its tip.
        let (focus_squared, last) = (long * long - short * short, long - short * short / long);
        let radius_at =
            |place: f64| short * (1.0 - place * place / focus_squared.max(1e-300)).sqrt();
        let mut places = vec![last];
        while places[places.len() - 1] > 0.0 {
            let place = places[places.len() - 1];
            places.push(place - SPACING * radius_at(place.max(0.0)));
        }
        let beyond = places[places.len() - 1];
        let mut spheres = vec![Sphere { centre: DVec3::ZERO, radius: short }];
        for place in &places[..places.len() - 1] {
            let place = (place - beyond) * last / (last - beyond);
            let radius = radius_at(place);
            if aspect > 1.0 {
                spheres.extend([-place, place].map(|z| Sphere { centre: DVec3::Z * z, radius }));
                continue;
            }
            // Rings are many, so their spheres may be twice as far apart.
            let count = 2 * (PI * place / (2.0 * SPACING * radius)).ceil().max(3.0) as u32;
            spheres.extend((0..count).map(|number| {
                let (sine, cosine) = libm::sincos(TAU * f64::from(number) / f64::from(count));
                Sphere { centre: DVec3::new(cosine, sine, 0.0) * place, radius }
            }));
        }
        let inertia = DVec3::new(1.0 + aspect * aspect, 1.0 + aspect * aspect, 2.0) / 5.0;
        let form = Form::Spheroid(DVec3::new(1.0, 1.0, aspect));
        Self::scaled(spheres, form, 4.0 / 3.0 * PI * aspect, inertia, DQuat::IDENTITY)
    }

    /// A rod along z with round ends, whose whole length is `aspect` times its thickness.
    pub fn rod(aspect: f64) -> Self {
        let half_length = aspect - 1.0;
        let gaps = (2.0 * half_length / SPACING - 1e-9).ceil().max(0.0);
        let sphere = |number: u32| Sphere {
            centre: DVec3::Z * (half_length * (2.0 * f64::from(number) - gaps) / gaps.max(1.0)),
            radius: 1.0,
        };
        let (shaft, ends) = (TAU * half_length, 4.0 / 3.0 * PI);
        let across = shaft * (0.25 + half_length * half_length / 3.0)
            + ends * (0.4 + half_length * (half_length + 0.75));
        let inertia = DVec3::new(across, across, 0.5 * shaft + 0.4 * ends) / (shaft + ends);
        let spheres = (0..=gaps as u32).map(sphere).collect();
        let form = Form::Rod { half_length, radius: 1.0 };
        Self::scaled(spheres, form, shaft + ends, inertia, DQuat::IDENTITY)
    }

    /// The union of some spheres, which may overlap.
    pub fn of_spheres(drawn: &[Sphere]) -> Self {
        let (volume, centre, tensor) = union::mass_properties(drawn);
        let (inertia, axes): (DVec3, DMat3) = principal_axes(tensor);
        let sphere = |sphere: &Sphere| Sphere {
            centre: axes.transpose() * (sphere.centre - centre),
            radius: sphere.radius,
        };
        let principal = DQuat::from_mat3(&axes).normalize();
        Self::scaled(drawn.iter().map(sphere).collect(), Form::Union, volume, inertia, principal)
    }

    fn scaled(
        mut spheres: Vec<Sphere>,
        form: Form,
        volume: f64,
        inertia: DVec3,
        principal: DQuat,
    ) -> Self {
        let diameter = libm::cbrt(6.0 / PI * volume);
        for Sphere { centre, radius } in &mut spheres {
            (*centre, *radius) = (*centre / diameter, *radius / diameter);
        }
        let form = match form {
            Form::Spheroid(axes) => Form::Spheroid(axes / diameter),
            Form::Rod { half_length, radius } => {
                Form::Rod { half_length: half_length / diameter, radius: radius / diameter }
            }
            Form::Union => Form::Union,
        };
        let inertia = inertia / (diameter * diameter);
        Self { spheres, form, inertia, principal, drawn_diameter: diameter }
    }

    /// The diameter of the sphere about its centre that holds it.
    pub fn extent(&self) -> f64 {
        let reaches = self.spheres.iter().map(|sphere| sphere.centre.length() + sphere.radius);
        2.0 * reaches.fold(0.5, f64::max)
    }

    /// The diameters of its smallest and its largest sphere.
    pub fn diameters(&self) -> [f64; 2] {
        let diameters = self.spheres.iter().map(|sphere| 2.0 * sphere.radius);
        [diameters.clone().fold(f64::INFINITY, f64::min), diameters.fold(0.0, f64::max)]
    }

    /// Its volume over the sum of its spheres', and at most one.
    pub fn share(&self) -> f64 {
        let cubes = self.spheres.iter().map(|sphere| 8.0 * sphere.radius.powi(3));
        (1.0 / cubes.sum::<f64>()).min(1.0)
    }

    /// The area of the sphere of equal volume, over its own.
    pub fn sphericity(&self) -> f64 {
        let area = match self.form {
            Form::Spheroid(axes) => crate::ellipsoid::spheroid_area(axes),
            Form::Rod { half_length, radius } => 4.0 * PI * radius * (radius + half_length),
            Form::Union => {
                let (points, area) = union::surface(&self.spheres, 4000);
                points.len() as f64 * area
            }
        };
        (PI / area).min(1.0)
    }

    /// From its surface to a point: negative within, and exact near the surface.
    #[inline]
    pub fn distance(&self, point: DVec3) -> f64 {
        match self.form {
            Form::Spheroid(axes) => {
                let (level, slope) = ((point / axes).length(), (point / (axes * axes)).length());
                if level < 1e-6 { -axes.min_element() } else { level * (level - 1.0) / slope }
            }
            Form::Rod { half_length, radius } => {
                (point - DVec3::Z * point.z.clamp(-half_length, half_length)).length() - radius
            }
            Form::Union => (self.spheres.iter())
                .map(|sphere| point.distance(sphere.centre) - sphere.radius)
                .fold(f64::INFINITY, f64::min),
        }
    }
}
