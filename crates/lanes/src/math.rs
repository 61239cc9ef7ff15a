//! The logarithm, from operations that round alike everywhere.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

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
}

#[cfg(test)]
mod tests {
    use crate::{Isa, Kernel, Lanes, Vector};

    struct Logarithms(Vec<f64>);

    impl Kernel for Logarithms {
        type Output = Vec<f64>;

        #[inline(always)]
        fn run<L: Lanes>(mut self, lanes: L) -> Vec<f64> {
            for chunk in self.0.chunks_exact_mut(L::WIDTH) {
                Vector::load(lanes, chunk).ln().store(chunk);
            }
            self.0
        }
    }

    #[test]
    fn the_logarithm_is_accurate_and_the_same_on_every_instruction_set() {
        let inputs: Vec<_> = (-4000..4000).map(|n| 1.0137_f64.powi(n)).collect();
        let scalar = Isa::available()[0].run(Logarithms(inputs.clone()));
        for (x, ln) in inputs.iter().zip(&scalar) {
            assert!((ln - x.ln()).abs() <= 2e-12 * x.ln().abs(), "ln {x} = {ln}");
        }
        for isa in Isa::available() {
            assert_eq!(isa.run(Logarithms(inputs.clone())), scalar, "{}", isa.name());
        }
    }
}
