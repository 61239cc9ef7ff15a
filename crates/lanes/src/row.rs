//! The four numbers of one particle or cell, side by side in a register.

use std::ops::{Add, Mul, Sub};

use bytemuck::cast;

use crate::{Lanes, MAX_WIDTH, Quad};

/// A [`Quad`] in a register. Work on rows needs no transposition.
#[derive(Clone, Copy, Debug)]
pub struct Row<L: Lanes> {
    pub(crate) lanes: L,
    pub(crate) raw: L::Row,
}

/// One row for each lane. Only the first `L::WIDTH` count.
pub type Rows<L> = [Row<L>; MAX_WIDTH];

impl<L: Lanes> Row<L> {
    /// Loads `quad`.
    #[inline(always)]
    pub fn of(lanes: L, quad: &Quad) -> Self {
        Self { lanes, raw: cast(*quad) }
    }

    /// `value` four times.
    #[inline(always)]
    pub fn splat(lanes: L, value: f64) -> Self {
        Self::of(lanes, &[value; 4])
    }

    /// The four numbers.
    #[inline(always)]
    pub fn to_quad(self) -> Quad {
        cast(self.raw)
    }

    /// `self * factor + term`, rounded once.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        Self { raw: self.lanes.row_mul_add(self.raw, factor.raw, term.raw), ..self }
    }

    /// The lesser of each two numbers.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self { raw: self.lanes.row_min(self.raw, other.raw), ..self }
    }

    /// The sum of the squares of the first three numbers.
    #[inline(always)]
    pub fn length_squared(self) -> f64 {
        let [x, y, z, _] = (self * self).to_quad();
        x + y + z
    }

    /// Adds the row to `sum`.
    #[inline(always)]
    pub fn add_to(self, sum: &mut Quad) {
        *sum = (Self::of(self.lanes, sum) + self).to_quad();
    }

    /// Subtracts the row from `sum`.
    #[inline(always)]
    pub fn subtract_from(self, sum: &mut Quad) {
        *sum = (Self::of(self.lanes, sum) - self).to_quad();
    }
}

macro_rules! arithmetic {
    ($Trait:ident $method:ident $backend:ident) => {
        impl<L: Lanes> $Trait for Row<L> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self { raw: self.lanes.$backend(self.raw, other.raw), ..self }
            }
        }
    };
}

arithmetic!(Add add row_add);
arithmetic!(Sub sub row_sub);
arithmetic!(Mul mul row_mul);
