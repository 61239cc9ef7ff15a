//! Where each of a block's particles goes in memory, when some have come or gone.

use glam::DVec3;

/// The former index of each particle that stays.
pub(crate) struct Order {
    pub indices: Vec<u32>,
    /// Whether each is in its former place, or comes from beyond the last.
    only_fills_gaps: bool,
}

impl Order {
    /// Of `count` particles, the last ones take the places of the `leaving`, whose indices rise.
    pub fn filling_gaps(count: usize, leaving: &[usize]) -> Self {
        let mut indices: Vec<u32> = (0..count as u32).collect();
        for &index in leaving.iter().rev() {
            indices.swap_remove(index);
        }
        Self { indices, only_fills_gaps: true }
    }

    /// By `rank`, and then along Morton's curve through the `places`, which are in its bins.
    pub fn along_curve(
        places: impl Iterator<Item = DVec3>,
        leaving: &[usize],
        rank: Option<impl Fn(usize) -> u32>,
    ) -> Self {
        let mut leaving = leaving.iter().peekable();
        let mut keys: Vec<(u64, u32)> = Vec::with_capacity(places.size_hint().0);
        for (index, place) in places.enumerate() {
            if leaving.next_if_eq(&&index).is_none() {
                let [x, y, z] = place.to_array().map(|bin| every_third_bit(bin as u64));
                keys.push((z << 2 | y << 1 | x, index as u32));
            }
        }
        keys.sort_unstable_by_key(|&(key, _)| key);
        if let Some(rank) = rank {
            keys.sort_by_key(|&(_, index)| rank(index as usize));
        }
        Self { indices: keys.into_iter().map(|(_, index)| index).collect(), only_fills_gaps: false }
    }

    /// Brings `values` into this order.
    pub fn apply<T: Copy>(&self, values: &mut Vec<T>) {
        if !self.only_fills_gaps {
            *values = self.indices.iter().map(|&index| values[index as usize]).collect();
            return;
        }
        self.apply_to_rows(values, 1);
    }

    /// The same for rows of `width` values.
    pub fn apply_to_rows<T: Copy>(&self, rows: &mut Vec<T>, width: usize) {
        let row = |index: u32| index as usize * width..(index as usize + 1) * width;
        if self.only_fills_gaps {
            for (new, &old) in (0..).zip(&self.indices).filter(|&(new, &old)| new != old) {
                rows.copy_within(row(old), row(new).start);
            }
            rows.truncate(self.indices.len() * width);
        } else {
            let mut ordered = Vec::with_capacity(self.indices.len() * width);
            self.indices.iter().for_each(|&index| ordered.extend_from_slice(&rows[row(index)]));
            *rows = ordered;
        }
    }
}

/// The low 21 bits of `number`, each followed by two zeros.
fn every_third_bit(number: u64) -> u64 {
    let masks = [
        0x001f_0000_0000_ffff,
        0x001f_0000_ff00_00ff,
        0x100f_00f0_0f00_f00f,
        0x10c3_0c30_c30c_30c3,
        0x1249_2492_4924_9249,
    ];
    [32, 16, 8, 4, 2]
        .into_iter()
        .zip(masks)
        .fold(number & 0x1f_ffff, |bits, (shift, mask)| (bits | bits << shift) & mask)
}
