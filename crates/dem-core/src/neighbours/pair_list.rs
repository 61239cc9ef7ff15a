//! A list of pairs, each named once.

use lanes::MAX_WIDTH;

/// The indices of two particles. The first is the block's own; the second may be a ghost.
pub(crate) type Pair = [u32; 2];

/// Fills up a vector. A particle exerts no force on itself.
pub(crate) const NO_PAIR: Pair = [0, 0];

/// Consecutive pairs are spread so far apart.
const SPREAD: usize = 16;

/// Pairs in whole vectors. Unless the list is empty, its last is [`NO_PAIR`].
#[derive(Default)]
pub(crate) struct PairList(Vec<Pair>);

/// Some pairs of a [`PairList`], in the same form, each with its slot in that list.
#[derive(Default)]
pub(crate) struct Selection {
    pub pairs: Vec<Pair>,
    pub slots: Vec<u32>,
}

/// The pairs that a loop takes.
#[derive(Clone, Copy)]
pub(crate) struct Taken<'a> {
    pub pairs: &'a [Pair],
    /// The slot of each, unless that is its place.
    pub slots: Option<&'a [u32]>,
}

impl Taken<'_> {
    #[inline(always)]
    pub fn slot(&self, place: usize) -> u32 {
        self.slots.map_or(place as u32, |slots| slots[place])
    }
}

impl Selection {
    /// Takes the pairs of `list` of which both are still, or else the others.
    pub fn choose(&mut self, list: &PairList, is_still: &[bool], both_still: bool) {
        let (all, mut count) = (list.pairs(), 0);
        self.pairs.resize(all.len(), NO_PAIR);
        self.slots.resize(all.len(), 0);
        for (slot, &pair @ [first, second]) in (0..).zip(all) {
            (self.pairs[count], self.slots[count]) = (pair, slot);
            let is_wanted = (is_still[first as usize] & is_still[second as usize]) == both_still;
            count += usize::from(is_wanted & (first != second));
        }
        let padded = if count > 0 { (count + 1).next_multiple_of(MAX_WIDTH) } else { 0 };
        self.pairs.truncate(count);
        self.pairs.resize(padded, NO_PAIR);
        self.slots.truncate(count);
        self.slots.resize(padded, all.len().saturating_sub(1) as u32);
    }

    pub fn taken(&self) -> Taken<'_> {
        Taken { pairs: &self.pairs, slots: Some(&self.slots) }
    }
}

impl PairList {
    pub fn taken(&self) -> Taken<'_> {
        Taken { pairs: &self.0, slots: None }
    }

    /// Replaces the list by those of `candidates` that `is_wanted` holds for.
    #[inline(always)]
    pub fn choose(&mut self, candidates: &[Pair], is_wanted: impl Fn(Pair) -> bool) {
        self.0.clear();
        let (mut run, mut count) = ([NO_PAIR; SPREAD * MAX_WIDTH], 0);
        for candidates in candidates.chunks(u64::BITS as usize) {
            let mut wanted = 0_u64;
            for (at, &pair) in candidates.iter().enumerate() {
                wanted |= u64::from(is_wanted(pair)) << at;
            }
            while wanted != 0 {
                run[count] = candidates[wanted.trailing_zeros() as usize];
                (count, wanted) = (count + 1, wanted & (wanted - 1));
                if count == run.len() {
                    // One particle's pairs go into different vectors, so that its sums need not wait.
                    self.0
                        .extend((0..count).map(|at| run[at % MAX_WIDTH * SPREAD + at / MAX_WIDTH]));
                    count = 0;
                }
            }
        }
        self.0.extend_from_slice(&run[..count]);
        if !self.0.is_empty() {
            self.0.resize((self.0.len() + 1).next_multiple_of(MAX_WIDTH), NO_PAIR);
        }
        self.0.shrink_to(self.0.len() + self.0.len() / 4);
    }

    #[inline(always)]
    pub fn pairs(&self) -> &[Pair] {
        &self.0
    }
}
