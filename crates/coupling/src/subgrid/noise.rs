//! Random numbers that depend on nothing but a particle and how many it has drawn.

use glam::DVec3;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Three numbers with a mean of zero and a variance of one.
pub(super) fn draw(seed: u64, id: u64, count: f64) -> DVec3 {
    let bits = xxh3_64_with_seed([id, count as u64].map(u64::to_le_bytes).as_flattened(), seed);
    let uniform =
        |shift: u32| ((bits >> shift & 0x1f_ffff) as f64 + 0.5) / f64::from(1 << 20) - 1.0;
    DVec3::from([0, 21, 42].map(uniform)) * 3.0_f64.sqrt()
}
