//! The volume, the inertia and the surface of spheres that may overlap.

use std::f64::consts::PI;

use glam::{DMat3, DVec2, DVec3};

use crate::Sphere;

/// Columns along each side of the box around the spheres.
const COLUMNS: u32 = 256;

/// The integrals of 1, of x and of x·xᵀ.
struct Moments(f64, DVec3, DMat3);

impl Moments {
    /// Adds a part whose own second moments about its centre are `spread` per volume.
    fn add(&mut self, volume: f64, centre: DVec3, spread: DVec3) {
        let outer = DMat3::from_cols(centre * centre.x, centre * centre.y, centre * centre.z);
        self.0 += volume;
        self.1 += centre * volume;
        self.2 += (outer + DMat3::from_diagonal(spread)) * volume;
    }
}

/// Visits each column along z with its place, its area and the spheres' chords in it, from below.
fn for_each_column(spheres: &[Sphere], mut visit: impl FnMut(DVec2, f64, &[[f64; 2]])) {
    let corner = |side: f64| spheres.iter().map(move |s| s.centre.truncate() + side * s.radius);
    let min = corner(-1.0).fold(DVec2::INFINITY, DVec2::min);
    let width = (corner(1.0).fold(DVec2::NEG_INFINITY, DVec2::max) - min) / f64::from(COLUMNS);
    let mut chords = Vec::new();
    for column in 0..COLUMNS * COLUMNS {
        let place = DVec2::new((column % COLUMNS).into(), (column / COLUMNS).into());
        let place = min + (place + 0.5) * width;
        chords.clear();
        for Sphere { centre, radius } in spheres {
            let square = radius * radius - place.distance_squared(centre.truncate());
            if square > 0.0 {
                chords.push([centre.z - square.sqrt(), centre.z + square.sqrt()]);
            }
        }
        chords.sort_by(|a, b| a[0].total_cmp(&b[0]));
        visit(place, width.x * width.y, &chords);
    }
}

/// The volume, its centre, and the inertia about that per mass. The spheres are summed exactly, and
/// only what they have in common is taken off by columns.
pub(crate) fn mass_properties(spheres: &[Sphere]) -> (f64, DVec3, DMat3) {
    let (mut sums, origin) = (Moments(0.0, DVec3::ZERO, DMat3::ZERO), spheres[0].centre);
    for &Sphere { centre, radius } in spheres {
        let volume = 4.0 / 3.0 * PI * radius * radius * radius;
        sums.add(volume, centre - origin, DVec3::splat(0.2 * radius * radius));
    }
    for_each_column(spheres, |place, area, chords| {
        let mut top = f64::NEG_INFINITY;
        for &[low, high] in chords {
            let length = high.min(top) - low;
            if length > 0.0 {
                let centre = place.extend(low + 0.5 * length) - origin;
                sums.add(-area * length, centre, DVec3::Z * (length * length / 12.0));
            }
            top = top.max(high);
        }
    });
    let (volume, centre) = (sums.0, sums.1 / sums.0);
    sums.add(-volume, centre, DVec3::ZERO);
    let second = sums.2 / volume;
    let trace = second.x_axis.x + second.y_axis.y + second.z_axis.z;
    (volume, origin + centre, DMat3::from_diagonal(DVec3::splat(trace)) - second)
}

/// The area of the shadow along each axis.
pub(crate) fn shadows(spheres: &[Sphere]) -> DVec3 {
    DVec3::from([0, 1, 2].map(|axis| {
        let turned = |&Sphere { centre, radius }: &Sphere| Sphere {
            centre: [1, 2, 0].map(|step| centre[(axis + step) % 3]).into(),
            radius,
        };
        let mut shadow = 0.0;
        for_each_column(&spheres.iter().map(turned).collect::<Vec<_>>(), |_, area, chords| {
            shadow += if chords.is_empty() { 0.0 } else { area };
        });
        shadow
    }))
}

/// About `count` points that are spread evenly over the surface, and the area of each.
pub(crate) fn surface(spheres: &[Sphere], count: usize) -> (Vec<DVec3>, f64) {
    let whole = |sphere: &Sphere| 4.0 * PI * sphere.radius * sphere.radius;
    let points = |area: f64| {
        let mut points = Vec::new();
        for (index, sphere) in spheres.iter().enumerate() {
            let own = (whole(sphere) / area).round().max(1.0);
            // Fibonacci's spiral.
            let on_sphere = (0..own as u32).map(|number| {
                let height = 1.0 - (2.0 * f64::from(number) + 1.0) / own;
                let turn = PI * (3.0 - 5.0_f64.sqrt()) * f64::from(number + 7 * index as u32);
                let (ring, (sine, cosine)) = ((1.0 - height * height).sqrt(), libm::sincos(turn));
                sphere.centre + DVec3::new(ring * cosine, ring * sine, height) * sphere.radius
            });
            // Of two spheres that are the same, the first counts.
            let buries = |point: DVec3, (other, by): (usize, &Sphere)| {
                let slack = if other < index { 1.0 + 1e-9 } else { 1.0 - 1e-9 };
                point.distance(by.centre) < slack * by.radius
            };
            let is_bare = |&point: &DVec3| !spheres.iter().enumerate().any(|by| buries(point, by));
            points.extend(on_sphere.filter(is_bare));
        }
        points
    };
    let trial = spheres.iter().map(whole).sum::<f64>() / (8 * count) as f64;
    let area = trial * points(trial).len().max(1) as f64 / count as f64;
    (points(area), area)
}
