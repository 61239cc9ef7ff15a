//! Solids for the tests.

use std::array::from_fn;

use grid::{Cell, CellBox};
use lbm_core::{Crossing, Solids};

use crate::flow::centre;

/// A sphere, or with a zero in `axes` a cylinder, or with two zeros a slab.
#[derive(Clone, Copy)]
pub struct Round {
    pub centre: [f64; 3],
    pub axes: [f64; 3],
    pub radius: f64,
    pub fluid_inside: bool,
    /// The angular velocity about z.
    pub spin: f64,
}

impl Round {
    pub fn cylinder([x, y]: [f64; 2], radius: f64) -> Self {
        Self { centre: [x, y, 0.0], axes: [1.0, 1.0, 0.0], radius, fluid_inside: false, spin: 0.0 }
    }

    pub fn pipe(centre: [f64; 2], radius: f64) -> Self {
        Self { fluid_inside: true, ..Self::cylinder(centre, radius) }
    }

    pub fn offset(&self, point: [f64; 3]) -> [f64; 3] {
        from_fn(|a| (point[a] - self.centre[a]) * self.axes[a])
    }

    pub fn distance(&self, point: [f64; 3]) -> f64 {
        dot(self.offset(point), self.offset(point)).sqrt()
    }

    fn fraction(&self, cell: Cell, direction: [i32; 3]) -> Option<f64> {
        let from = self.offset(centre(cell));
        let link = from_fn(|a| f64::from(direction[a]) * self.axes[a]);
        let (a, b) = (dot(link, link), dot(link, from));
        let root = (b * b - a * (dot(from, from) - self.radius * self.radius)).sqrt();
        let fraction = (if self.fluid_inside { root } else { -root } - b) / a;
        (0.0..=1.0).contains(&fraction).then_some(fraction)
    }
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|n| a[n] * b[n]).sum()
}

pub struct Shapes(pub Vec<Round>);

impl Solids for Shapes {
    fn is_solid(&self, cell: Cell) -> bool {
        self.0.iter().any(|s| (s.distance(centre(cell)) < s.radius) != s.fluid_inside)
    }

    fn crossing(&self, cell: Cell, direction: [i32; 3]) -> Option<Crossing> {
        let crossings = self.0.iter().enumerate().filter_map(|(solid, shape)| {
            let fraction = shape.fraction(cell, direction)?;
            let [x, y, _] =
                shape.offset(from_fn(|a| centre(cell)[a] + fraction * f64::from(direction[a])));
            Some(Crossing { fraction, velocity: [-shape.spin * y, shape.spin * x, 0.0], solid })
        });
        crossings.min_by(|a, b| a.fraction.total_cmp(&b.fraction))
    }

    fn may_have_surface(&self, cells: CellBox) -> bool {
        let middle = from_fn(|a| f64::from(cells.min[a] + cells.max[a]) / 2.0);
        let half = cells.size().map(|n| n as f64 / 2.0);
        self.0.iter().any(|s| (s.distance(middle) - s.radius).abs() <= dot(half, half).sqrt())
    }
}
