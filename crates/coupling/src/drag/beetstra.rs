//! Beetstra, van der Hoef and Kuipers (2007): resolved flow through fixed arrays, Re up to 1000.

use super::{creeping_array, power};

pub(super) fn factor(reynolds: f64, solid: f64) -> f64 {
    let fluid = 1.0 - solid;
    let rise = reynolds * (1.0 / fluid + 3.0 * solid * fluid) + 8.4 * power(reynolds, 0.657);
    let delay = 1.0 + power(10.0, 3.0 * solid) * power(reynolds, -0.5 - 2.0 * solid);
    fluid * (creeping_array(solid) + 0.413 / (24.0 * fluid * fluid) * rise / delay)
}
