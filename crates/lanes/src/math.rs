//! The logarithm and the exponential, from operations that round alike everywhere.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use crate::vector::Operand;
use crate::{Lanes, Vector};

/// 2⁵²: the low bits of a number this large count whole units.
const UNITS: f64 = 4_503_599_627_370_496.0;

impl<L: Lanes> Vector<L> {
    /// The natural logarithm of a positive, normal number, to a relative error below 2e-12.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let lanes = self.lanes;
        // Splits x into 2ᵉ·m with m between √½ and √2.
        let lowest = FRAC_1_SQRT_2.to_bits();
        let raised = lanes.add_u64s(
            lanes.transmute_u64s_f64s(self.raw),
            lanes.splat_u64s(1.0_f64.to_bits() - lowest),
        );
        let exponent =
            lanes.or_u64s(lanes.exponent_bits(raised), lanes.splat_u64s(UNITS.to_bits()));
        let exponent = self.with(lanes.transmute_f64s_u64s(exponent)) - (UNITS + 1023.0);
        let fraction = lanes.and_u64s(raised, lanes.splat_u64s((1 << 52) - 1));
        let mantissa = lanes.add_u64s(fraction, lanes.splat_u64s(lowest));
        let mantissa = self.with(lanes.transmute_f64s_u64s(mantissa));

        // ln m = 2·atanh s, as a series in s² that is summed in pairs to shorten its latency.
        let s = (mantissa - 1.0) / (mantissa + 1.0);
        let s2 = s * s;
        let s4 = s2 * s2;
        let series = s4.mul_add(2.0 / 13.0, s2.mul_add(2.0 / 11.0, 2.0 / 9.0)).mul_add(
            s4 * s4,
            s4.mul_add(s2.mul_add(2.0 / 7.0, 2.0 / 5.0), s2.mul_add(2.0 / 3.0, 2.0)),
        );
        s.mul_add(series, exponent * LN_2)
    }

    /// The exponential, to a relative error below 1e-12. The exponent is held within ±700.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let (lanes, shift) = (self.lanes, 1.5 * UNITS + 1023.0);
        // Splits eˣ into 2ⁿ·eʳ with |r| at most ½·ln 2. The low bits of `shifted` hold n + 1023.
        let x = self.constant(700.0).min(self.constant(-700.0).max(self));
        let shifted = x.mul_add(LOG2_E, shift);
        let r = (shifted - shift).mul_add(-LN_2, x);
        let r2 = r * r;
        let r4 = r2 * r2;
        let low = r2.mul_add(r.mul_add(1.0 / 6.0, 0.5), r + 1.0);
        let middle =
            r2.mul_add(r.mul_add(1.0 / 5040.0, 1.0 / 720.0), r.mul_add(1.0 / 120.0, 1.0 / 24.0));
        let high = r2.mul_add(1.0 / 3_628_800.0, r.mul_add(1.0 / 362_880.0, 1.0 / 40_320.0));
        let power = lanes.as_exponent(lanes.transmute_u64s_f64s(shifted.raw));
        r4.mul_add(r4.mul_add(high, middle), low) * self.with(lanes.transmute_f64s_u64s(power))
    }

    /// A number that is not negative, to a power. Zero counts as 1e-300.
    #[inline(always)]
    pub fn power(self, exponent: impl Operand<L>) -> Self {
        (self.max(1e-300).ln() * exponent).exp()
    }

    /// Adding and subtracting this rounds a number below a quarter of `self` to a quantum: a power
    /// of two of at least 2⁻⁵³·`self`. Sums of such numbers are exact up to `self`.
    #[inline(always)]
    pub fn rounder(self) -> Self {
        let lanes = self.lanes;
        let bits = lanes.transmute_u64s_f64s(self.raw);
        let exponent = lanes.and_u64s(bits, lanes.splat_u64s(f64::INFINITY.to_bits()));
        self.with(lanes.transmute_f64s_u64s(lanes.or_u64s(exponent, lanes.splat_u64s(1 << 51))))
    }
}

/// [`Vector::rounder`] of one number.
#[inline]
pub fn rounder(range: f64) -> f64 {
    f64::from_bits(range.to_bits() & f64::INFINITY.to_bits() | 1 << 51)
}

#[cfg(test)]
mod tests {
    use crate::{Isa, Kernel, Lanes, Vector};

    /// The logarithm of each number, and the exponential of that.
    struct ThereAndBack<'a>(&'a [f64]);

    impl Kernel for ThereAndBack<'_> {
        type Output = [Vec<f64>; 2];

        #[inline(always)]
        fn run<L: Lanes>(self, lanes: L) -> Self::Output {
            let [mut there, mut back] = [self.0.to_vec(), self.0.to_vec()];
            for first in (0..self.0.len()).step_by(L::WIDTH) {
                let logarithm = Vector::load(lanes, &self.0[first..]).ln();
                logarithm.store(&mut there[first..]);
                logarithm.exp().store(&mut back[first..]);
            }
            [there, back]
        }
    }

    #[test]
    fn both_are_accurate_and_the_same_on_every_instruction_set() {
        let inputs: Vec<_> = (-4000..4000).map(|n| 1.0137_f64.powi(n)).collect();
        let scalar = Isa::available()[0].run(ThereAndBack(&inputs));
        for ((x, ln), exp) in inputs.iter().zip(&scalar[0]).zip(&scalar[1]) {
            assert!((ln - x.ln()).abs() <= 2e-12 * x.ln().abs(), "ln {x} = {ln}");
            assert!((exp / ln.exp() - 1.0).abs() <= 1e-12, "exp {ln} = {exp}");
        }
        for isa in Isa::available() {
            assert_eq!(isa.run(ThereAndBack(&inputs)), scalar, "{}", isa.name());
        }
    }
}
