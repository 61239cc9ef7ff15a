//! The terms in which every kind of shape answers.

use glam::{BVec3, DVec3};

/// cos 20°. Minima whose normals are closer than this are facets of one curved wall.
pub(crate) const SAME_SURFACE_COSINE: f64 = 0.939_692_620_785_908_4;

/// A box along the axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    /// The lowest corner.
    pub min: DVec3,
    /// The highest corner.
    pub max: DVec3,
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    /// The least box that holds the points.
    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::including)
    }

    pub(crate) fn including(self, point: DVec3) -> Self {
        Self { min: self.min.min(point), max: self.max.max(point) }
    }

    pub(crate) fn widened(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// Its middle.
    pub fn centre(self) -> DVec3 {
        0.5 * (self.min + self.max)
    }

    /// Its edges.
    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    /// The largest coordinate, which sets the size of rounding errors.
    pub(crate) fn magnitude(self) -> f64 {
        self.min.abs().max(self.max.abs()).max_element()
    }

    pub(crate) fn corners(self) -> impl Iterator<Item = DVec3> {
        (0..8).map(move |k| {
            DVec3::select(BVec3::new(k & 1 != 0, k & 2 != 0, k & 4 != 0), self.max, self.min)
        })
    }

    pub(crate) fn holds(self, point: DVec3) -> bool {
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }
}

/// The point of a surface that is nearest to a given point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Nearest {
    /// Positive in the fluid, negative in the solid.
    pub distance: f64,
    /// The point on the surface.
    pub point: DVec3,
    /// The unit normal there, towards the fluid.
    pub normal: DVec3,
}

/// A surface within reach of a sphere's centre. It lies at `centre - distance * normal`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Touch {
    /// The unit normal, towards the fluid.
    pub normal: DVec3,
    /// From the surface to the centre; negative if the centre has slipped behind it.
    pub distance: f64,
}

impl Touch {
    pub(crate) fn reversed(self) -> Self {
        Self { normal: -self.normal, distance: -self.distance }
    }
}

/// Where a point lies with respect to a closed surface.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Inside,
    On,
    Outside,
}

/// Reduces local minima of the distance, in any order, to one per surface, the nearest first.
pub(crate) fn keep_distinct(minima: &mut Vec<Touch>) {
    let key = |touch: &Touch| {
        let normal = touch.normal.to_array().map(f64::to_bits);
        (touch.distance.abs().to_bits(), touch.distance.is_sign_negative(), normal)
    };
    minima.sort_unstable_by_key(key);
    let mut kept = 1;
    for index in 1..minima.len() {
        let touch = minima[index];
        // Only the nearest surface can be one that the centre has slipped behind. Any other that
        // turns its back on the centre is the far side of a thin wall.
        let is_distinct = |nearer: &Touch| nearer.normal.dot(touch.normal) < SAME_SURFACE_COSINE;
        if touch.distance >= 0.0 && minima[..kept].iter().all(is_distinct) {
            minima[kept] = touch;
            kept += 1;
        }
    }
    minima.truncate(kept);
}
