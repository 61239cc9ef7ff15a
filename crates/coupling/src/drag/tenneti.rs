//! Tenneti, Garg and Subramaniam (2011): resolved flow through fixed arrays, Re up to 300.

pub(super) fn factor(reynolds: f64, solid: f64) -> f64 {
    let fluid = 1.0 - solid;
    let cube = solid * solid * solid;
    let viscous = (super::schiller_naumann(reynolds) + 5.81 * solid + 0.48 * libm::cbrt(solid) / fluid) / fluid;
    viscous + cube * reynolds * (0.95 * fluid * fluid + 0.61 * cube)
}
