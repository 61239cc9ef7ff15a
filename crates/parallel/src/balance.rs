//! Cutting the curve of blocks into stretches of about equal work.

/// The work of the busiest rank, if ranks begin at `starts`.
pub(crate) fn heaviest(weights: &[u64], starts: &[usize]) -> u64 {
    starts.windows(2).map(|stretch| weights[stretch[0]..stretch[1]].iter().sum()).max().unwrap_or(0)
}

/// Where each of `ranks` begins, and then the number of blocks, such that the busiest rank has the
/// least work that is possible and every rank has a block.
pub(crate) fn even_starts(weights: &[u64], ranks: usize) -> Vec<usize> {
    let fill_up_to = |limit: u64| {
        let (mut starts, mut load) = (vec![0], 0);
        for (block, &weight) in weights.iter().enumerate() {
            let is_needed_by_a_later_rank = weights.len() - block == ranks - starts.len();
            if block > 0
                && starts.len() < ranks
                && (load + weight > limit || is_needed_by_a_later_rank)
            {
                starts.push(block);
                load = 0;
            }
            load += weight;
        }
        starts.push(weights.len());
        starts
    };
    let (mut low, mut high) = (weights.iter().copied().max().unwrap_or(0), weights.iter().sum());
    while low < high {
        let limit = low.midpoint(high);
        if heaviest(weights, &fill_up_to(limit)) <= limit { high = limit } else { low = limit + 1 }
    }
    fill_up_to(high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_other_cut_is_better_and_no_rank_is_empty() {
        for seed in 0..200_u64 {
            let weights: Vec<u64> = (1..=8)
                .map(|n| (seed * 7919 + n * n * 104_729 * (seed + n)) % 23 * (n % 3))
                .collect();
            let starts = even_starts(&weights, 3);
            assert!(starts.len() == 4 && starts.is_sorted_by(|a, b| a < b), "{starts:?}");
            let cuts = (1..8).flat_map(|a| (a + 1..8).map(move |b| [0, a, b, 8]));
            assert_eq!(
                Some(heaviest(&weights, &starts)),
                cuts.map(|cut| heaviest(&weights, &cut)).min()
            );
        }
    }
}
