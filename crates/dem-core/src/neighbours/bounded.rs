//! Pairs whose indices have been checked all at once, so that a loop need not check each.

use lanes::Lanes;

use crate::neighbours::pair_list::Pair;

/// Some pairs. Every index in them is below `bound`.
#[derive(Clone, Copy)]
pub(crate) struct Bounded<'a> {
    pairs: &'a [Pair],
    bound: usize,
}

impl<'a> Bounded<'a> {
    /// # Panics
    /// If an index is not below `bound`.
    #[inline(always)]
    pub fn new(pairs: &'a [Pair], bound: usize) -> Self {
        let mut greatest = 0;
        for &index in pairs.as_flattened() {
            greatest = greatest.max(index);
        }
        assert!(pairs.is_empty() || (greatest as usize) < bound, "a listed particle is missing");
        Self { pairs, bound }
    }

    #[inline(always)]
    pub fn pairs(self) -> &'a [Pair] {
        self.pairs
    }

    /// Its whole vectors.
    #[inline(always)]
    pub fn vectors<L: Lanes>(self) -> impl Iterator<Item = Self> {
        self.pairs.chunks_exact(L::WIDTH).map(move |pairs| Self { pairs, bound: self.bound })
    }

    /// The `values` of the two of the pair in `lane`.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn of<T>(self, values: &[T], lane: usize) -> [&T; 2] {
        let (values, [first, second]) = (&values[..self.bound], self.pairs[lane]);
        // SAFETY: `new` has seen that both are below `bound`, which is the length of `values`. The
        // pairs are borrowed, so they cannot have changed since.
        unsafe { [values.get_unchecked(first as usize), values.get_unchecked(second as usize)] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_what_plain_indexing_does() {
        let (values, pairs) = ([10, 11, 12, 13, 14], [[0, 3], [3, 1], [2, 2]]);
        for (lane, pair) in pairs.iter().enumerate() {
            let plain = pair.map(|index| &values[index as usize]);
            assert_eq!(Bounded::new(&pairs, 4).of(&values, lane), plain);
        }
    }

    #[test]
    #[should_panic(expected = "missing")]
    fn an_index_at_the_bound_is_refused() {
        Bounded::new(&[[0, 1], [2, 4]], 4);
    }

    #[test]
    #[should_panic(expected = "out of range")]
    fn so_are_too_few_values() {
        Bounded::new(&[[0, 1]], 4).of(&[0; 3], 0);
    }
}
