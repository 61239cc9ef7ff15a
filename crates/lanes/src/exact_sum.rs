//! A sum that does not depend on the order of its terms.

use std::ops::AddAssign;

use bytemuck::{Pod, Zeroable};

const DIGITS: usize = 7;
const BASE: f64 = (1_u64 << 26) as f64;

/// A sum in fixed point, from 2⁻¹³⁰ to 2⁵², that has the same bits in any order.
///
/// It is plain `i64` words, and adding two sums adds their words, so an integer reduction over
/// ranks gives the total. Each word has room for 2³⁷ terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct ExactSum {
    /// The leading digit counts units of 2²⁶.
    digits: [i64; DIGITS],
    terms_out_of_range: i64,
}

impl ExactSum {
    /// The sum; NaN if any term was too large or not a number.
    pub fn value(&self) -> f64 {
        if self.terms_out_of_range != 0 {
            return f64::NAN;
        }
        // Carrying into balanced digits first keeps cancellation exact.
        let (mut fraction, mut carry) = (0.0, 0);
        for &digit in self.digits[1..].iter().rev() {
            let digit = digit + carry;
            carry = (digit + (1 << 25)) >> 26;
            fraction = (fraction + (digit - (carry << 26)) as f64) / BASE;
        }
        ((self.digits[0] + carry) as f64 + fraction) * BASE
    }
}

impl AddAssign<f64> for ExactSum {
    #[inline]
    fn add_assign(&mut self, term: f64) {
        if term.is_nan() || term.abs() >= BASE * BASE {
            self.terms_out_of_range += 1;
            return;
        }
        // The term is its significand times 2^`place` units of the last digit.
        let bits = term.abs().to_bits();
        let place = (bits >> 52) as i64 - (1075 - 130);
        let significand = (bits & ((1 << 52) - 1) | 1 << 52) >> (-place).clamp(0, 63);
        let place = place.max(0) as usize;
        let (aligned, sign) = (u128::from(significand) << (place % 26), term.signum() as i64);
        for part in 0..3 {
            let digit = (aligned >> (26 * part)) as i64 & ((1 << 26) - 1);
            self.digits[DIGITS - 1 - place / 26 - part] += sign * digit;
        }
    }
}

impl AddAssign for ExactSum {
    fn add_assign(&mut self, other: Self) {
        for (digit, other) in self.digits.iter_mut().zip(other.digits) {
            *digit += other;
        }
        self.terms_out_of_range += other.terms_out_of_range;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_terms_cancel_without_hiding_a_small_one() {
        let mut sum = ExactSum::default();
        for term in [1e15, -3.25e-20, 0.3, -1e15, -0.3] {
            sum += term;
        }
        assert_eq!(sum.value(), -3.25e-20);
        sum += f64::INFINITY;
        assert!(sum.value().is_nan());
    }

    #[test]
    fn one_term_comes_back_down_to_the_last_digit() {
        for term in (-400..=119).map(|power| -(1.35_f64.powi(power))).chain([0.0, 5e-324]) {
            let mut sum = ExactSum::default();
            sum += term;
            let unit = 2.0_f64.powi(-130);
            assert_eq!(sum.value(), (term / unit).trunc() * unit);
        }
    }
}
