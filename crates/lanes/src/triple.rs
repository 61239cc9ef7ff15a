//! One vector of space in each lane.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use crate::vector::Operand;
use crate::{Lanes, Mask, Quad, Rows, Vector};

/// One vector of space in each lane: its x, y and z.
#[derive(Clone, Copy, Debug)]
pub struct Triple<L: Lanes>(pub [Vector<L>; 3]);

impl<L: Lanes> Triple<L> {
    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(lanes: L, [x, y, z]: [f64; 3]) -> Self {
        Self([Vector::splat(lanes, x), Vector::splat(lanes, y), Vector::splat(lanes, z)])
    }

    /// Each lane's row, as a vector of space and the number after it.
    #[inline(always)]
    pub fn from_rows(rows: &Rows<L>) -> (Self, Vector<L>) {
        let [x, y, z, last] = Vector::from_rows(rows);
        (Self([x, y, z]), last)
    }

    /// The reverse of [`Self::from_rows`].
    #[inline(always)]
    pub fn to_rows(self, last: Vector<L>) -> Rows<L> {
        let [x, y, z] = self.0;
        Vector::to_rows([x, y, z, last])
    }

    /// Loads one quad for each lane, as a vector of space and the number after it.
    #[inline(always)]
    pub fn gather<'a>(lanes: L, quad_of_lane: impl Fn(usize) -> &'a Quad) -> (Self, Vector<L>) {
        let [x, y, z, last] = Vector::gather(lanes, quad_of_lane);
        (Self([x, y, z]), last)
    }

    /// Hands each lane's quad to `put`: the reverse of [`Self::gather`].
    #[inline(always)]
    pub fn scatter(self, last: Vector<L>, put: impl FnMut(usize, Quad)) {
        let [x, y, z] = self.0;
        Vector::scatter([x, y, z, last], put);
    }

    /// The scalar product.
    #[inline(always)]
    pub fn dot(self, other: Self) -> Vector<L> {
        let ([x, y, z], [a, b, c]) = (self.0, other.0);
        z.mul_add(c, y.mul_add(b, x * a))
    }

    /// The length.
    #[inline(always)]
    pub fn length(self) -> Vector<L> {
        self.dot(self).sqrt()
    }

    /// Each component as a multiple of the quantum that [`Vector::rounder`] stands for.
    #[inline(always)]
    pub fn rounded(self, rounder: Vector<L>) -> Self {
        let shift = Self([rounder; 3]);
        (self + shift) - shift
    }

    /// The vector product.
    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        let ([x, y, z], [a, b, c]) = (self.0, other.0);
        Self([y.mul_add(c, -(z * b)), z.mul_add(a, -(x * c)), x.mul_add(b, -(y * a))])
    }

    /// `self * factor + term`, each component rounded once.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<L>, term: Self) -> Self {
        let ([x, y, z], [a, b, c]) = (self.0, term.0);
        Self([x.mul_add(factor, a), y.mul_add(factor, b), z.mul_add(factor, c)])
    }

    /// `self` where `mask` holds, and `other` elsewhere.
    #[inline(always)]
    pub fn chosen(self, mask: Mask<L>, other: Self) -> Self {
        let ([x, y, z], [a, b, c]) = (self.0, other.0);
        Self([mask.select(x, a), mask.select(y, b), mask.select(z, c)])
    }

    /// `self` where `mask` holds, and zero elsewhere.
    #[inline(always)]
    pub fn masked(self, mask: Mask<L>) -> Self {
        let [x, y, z] = self.0;
        Self([mask.select(x, 0.0), mask.select(y, 0.0), mask.select(z, 0.0)])
    }
}

impl<L: Lanes> Add for Triple<L> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let ([x, y, z], [a, b, c]) = (self.0, other.0);
        Self([x + a, y + b, z + c])
    }
}

impl<L: Lanes> AddAssign for Triple<L> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<L: Lanes> Sub for Triple<L> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let ([x, y, z], [a, b, c]) = (self.0, other.0);
        Self([x - a, y - b, z - c])
    }
}

impl<L: Lanes, T: Operand<L>> Mul<T> for Triple<L> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: T) -> Self {
        let [x, y, z] = self.0;
        Self([x * factor, y * factor, z * factor])
    }
}

impl<L: Lanes> Neg for Triple<L> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        let [x, y, z] = self.0;
        Self([-x, -y, -z])
    }
}
