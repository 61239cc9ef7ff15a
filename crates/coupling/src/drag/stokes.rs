//! Stokes (1851): one sphere in creeping flow, whatever surrounds it.

pub(super) fn factor(_reynolds: f64, _solid: f64) -> f64 {
    1.0
}
