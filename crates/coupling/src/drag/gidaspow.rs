//! Gidaspow (1994): Ergun's packed bed above a solid fraction of 0.2, Wen and Yu below.

pub(super) fn factor(reynolds: f64, solid: f64) -> f64 {
    if solid > 0.2 {
        (150.0 * solid + 1.75 * reynolds) / (18.0 * (1.0 - solid))
    } else {
        super::wen_yu::factor(reynolds, solid)
    }
}
