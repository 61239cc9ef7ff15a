//! Hilbert's curve in three dimensions.

/// How far along the curve through a cube of 2^`bits` a side the point lies (Skilling 2004).
pub(crate) fn hilbert_distance(mut point: [u32; 3], bits: u32) -> u64 {
    // Undo the turns and reflections of each level, from the coarsest down.
    for level in (1..bits).rev() {
        let finer = (1 << level) - 1;
        for axis in 0..3 {
            if point[axis] >> level & 1 == 1 {
                point[0] ^= finer;
            } else {
                let differing = (point[0] ^ point[axis]) & finer;
                point[0] ^= differing;
                point[axis] ^= differing;
            }
        }
    }
    // The interleaved bits are now the distance's Gray code.
    let (mut distance, mut parity) = (0, 0);
    for level in (0..bits).rev() {
        for coordinate in point {
            parity ^= u64::from(coordinate >> level & 1);
            distance = distance << 1 | parity;
        }
    }
    distance
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_steps_from_each_point_to_a_neighbour() {
        let mut points: Vec<_> = (0..512).map(|n| [n % 8, n / 8 % 8, n / 64]).collect();
        points.sort_by_key(|&point| hilbert_distance(point, 3));
        for pair in points.windows(2) {
            assert_eq!((0..3).map(|a| pair[0][a].abs_diff(pair[1][a])).sum::<u32>(), 1);
        }
    }
}
