//! Random numbers that depend on nothing but a particle and how many it has drawn.

use dem_core::Grains;
use lanes::{Lanes, MAX_WIDTH, Triple, Vector};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::batch::Batch;

/// Three numbers for each particle, with a mean of zero and a variance of one.
#[inline(always)]
pub(super) fn draw<L: Lanes>(
    seed: u64,
    batch: &Batch<'_, L>,
    grains: &Grains,
    counts: Vector<L>,
) -> Triple<L> {
    let (counts, mut drawn) = (counts.to_array(), [[0.0; MAX_WIDTH]; 3]);
    for lane in 0..L::WIDTH {
        let id = grains.traits()[batch.index(lane)].id;
        let key = [id.to_le_bytes(), (counts[lane] as u64).to_le_bytes()];
        let bits = xxh3_64_with_seed(key.as_flattened(), seed);
        for axis in 0..3 {
            drawn[axis][lane] = f64::from((bits >> (21 * axis)) as u32 & 0x1f_ffff);
        }
    }
    let mut uniform = Triple::splat(batch.lanes, [0.0; 3]);
    for axis in 0..3 {
        let whole = Vector::load(batch.lanes, &drawn[axis]);
        uniform.0[axis] = (whole + 0.5) * (1.0 / f64::from(1 << 20)) - 1.0;
    }
    uniform * 3.0_f64.sqrt()
}
