//! Seeded random points and small conveniences.
#![allow(dead_code, reason = "each test file uses some")]

use geometry::meshes::Triangle;
use geometry::{Solid, Touch};
use glam::DVec3;

/// A linear congruential generator with Knuth's constants.
pub struct Random(pub u64);

impl Random {
    pub fn unit(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.unit() * limit as f64) as usize
    }

    /// Uniform in the cube from `-half` to `half`.
    pub fn point(&mut self, half: f64) -> DVec3 {
        (2.0 * DVec3::new(self.unit(), self.unit(), self.unit()) - 1.0) * half
    }
}

pub fn solid(triangles: &[Triangle]) -> Solid {
    Solid::from_triangles(triangles).unwrap()
}

pub fn touches(solid: &Solid, centre: DVec3, reach: f64) -> Vec<Touch> {
    let mut out = Vec::new();
    solid.touches(centre, reach, &mut out);
    out
}

pub fn mapped(triangles: &[Triangle], mut map: impl FnMut(DVec3) -> DVec3) -> Vec<Triangle> {
    triangles.iter().map(|triangle| triangle.map(&mut map)).collect()
}
