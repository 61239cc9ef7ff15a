//! Koch and Hill (2001): resolved flow through fixed arrays, Re up to about 200.

pub(super) fn factor(reynolds: f64, solid: f64) -> f64 {
    let fluid = 1.0 - solid;
    let square = fluid * fluid;
    let creeping = if solid < 0.4 {
        let entropy = if solid > 0.0 { solid * libm::log(solid) } else { 0.0 };
        (1.0 + 3.0 * (0.5 * solid).sqrt() + 135.0 / 64.0 * entropy + 16.14 * solid)
            / (1.0 + solid * (0.681 + solid * (-8.48 + 8.16 * solid)))
    } else {
        10.0 * solid / (square * fluid)
    };
    let inertial = 0.0673 + 0.212 * solid + 0.0232 / (square * square * fluid);
    // Their Reynolds number is that of the radius.
    square * (creeping + 0.5 * inertial * reynolds)
}
