//! Di Felice (1994): fitted to settling, fluidized and packed beds, on Dallavalle's lone sphere.

use std::f64::consts::LOG10_E;

pub(super) fn factor(reynolds: f64, solid: f64) -> f64 {
    let root = 0.63 * reynolds.sqrt() + 4.8;
    let lone = root * root / 24.0;
    if solid == 0.0 {
        return lone;
    }
    let decades = 1.5 - LOG10_E * libm::log(reynolds);
    let exponent = 3.7 - 0.65 * libm::exp(-0.5 * decades * decades);
    lone * super::power(1.0 - solid, 1.0 - exponent)
}
