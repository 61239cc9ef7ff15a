//! Wen and Yu (1966): a lone sphere's drag times a power of the fluid fraction.

pub(super) fn factor(reynolds: f64, solid: f64) -> f64 {
    // Newton's constant coefficient takes over where the two meet, near Re = 1000.
    let lone = super::schiller_naumann(reynolds).max(0.44 * reynolds / 24.0);
    lone * super::power(1.0 - solid, -2.65)
}
