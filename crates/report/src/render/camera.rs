//! A parallel projection that fits the domain into a picture, with z upwards.

use glam::{BVec3, DMat3, DVec3, Vec3};

/// Samples along each edge of a pixel.
pub const OVERSAMPLING: usize = 2;
/// Pixels around the domain, for the names of the axes.
const MARGIN: f64 = 40.0;

#[derive(Clone, Copy)]
pub struct Camera {
    /// In pixels.
    pub size: [usize; 2],
    pub samples_per_metre: f64,
    domain: DVec3,
    /// Into right, down and towards the viewer.
    rotation: DMat3,
}

impl Camera {
    /// Looks at the wider side from a little above, on the side of +x and −y.
    pub fn new(domain: DVec3, largest: [usize; 2]) -> Self {
        let azimuth = if domain.y > 1.5 * domain.x { 62f64 } else { 28f64 }.to_radians();
        let elevation = 22f64.to_radians();
        let right = DVec3::new(azimuth.cos(), azimuth.sin(), 0.0);
        let towards = right.cross(DVec3::Z) * elevation.cos() + DVec3::Z * elevation.sin();
        let down = right.cross(towards);
        let extent = [right, down].map(|direction| direction.abs().dot(domain));
        let fit = |axis: usize| (largest[axis] as f64 - 2.0 * MARGIN) / extent[axis];
        let pixels_per_metre = fit(0).min(fit(1));
        Self {
            size: extent.map(|length| (length * pixels_per_metre + 2.0 * MARGIN).round() as usize),
            samples_per_metre: pixels_per_metre * OVERSAMPLING as f64,
            domain,
            rotation: DMat3::from_cols(right, down, towards).transpose(),
        }
    }

    /// The column, the row and the nearness to the viewer, all in samples.
    pub fn project(&self, point: DVec3) -> Vec3 {
        let [x, y] = self.size.map(|pixels| (pixels * OVERSAMPLING) as f64 / 2.0);
        let from_centre = self.rotation * (point - self.domain / 2.0) * self.samples_per_metre;
        (from_centre + DVec3::new(x, y, 0.0)).as_vec3()
    }

    /// Whether a point is in the domain, or on it.
    pub fn shows(&self, point: DVec3) -> bool {
        (point / self.domain - 0.5).abs().max_element() < 0.5001
    }

    /// Bit n of `index` says whether the corner is at the far end of axis n.
    pub fn corner(&self, index: usize) -> Vec3 {
        let far = BVec3::new(index & 1 != 0, index & 2 != 0, index & 4 != 0);
        self.project(DVec3::select(far, self.domain, DVec3::ZERO))
    }
}
