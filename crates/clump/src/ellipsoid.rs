//! The integrals that give an ellipsoid's drag (Oberbeck 1876), its torque (Jeffery 1922) and its
//! added mass (Lamb 1932).

use std::f64::consts::TAU;

use glam::DVec3;

/// ∫dλ/Δ, and ∫dλ/((a² + λ)·Δ) for each semi-axis a, where Δ² is the product of the three a² + λ.
pub(crate) fn integrals(axes: DVec3) -> (f64, DVec3) {
    // In ln λ they fall off exponentially at both ends, so the trapezoidal rule is as good as exact.
    const STEP: f64 = 0.25;
    (-160..=240).fold((0.0, DVec3::ZERO), |(whole, parts), number| {
        let lambda = libm::exp(STEP * f64::from(number));
        let squares = axes * axes + lambda;
        let term = STEP * lambda / squares.element_product().sqrt();
        (whole + term, parts + term / squares)
    })
}

/// The area of a spheroid about z.
pub(crate) fn spheroid_area(axes: DVec3) -> f64 {
    let (radius, aspect) = (axes.x, axes.z / axes.x);
    let eccentricity = (1.0 - 1.0 / (aspect * aspect)).abs().sqrt().max(1e-9);
    let arc = if aspect > 1.0 { libm::asin(eccentricity) } else { libm::asinh(eccentricity) };
    TAU * radius * radius * (1.0 + aspect * arc / eccentricity)
}
