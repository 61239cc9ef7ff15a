//! A list of pairs, each named once.

use lanes::MAX_WIDTH;

use crate::neighbours::bounded::Bounded;

/// The indices of two particles. The first is the block's own; the second may be a ghost.
pub(crate) type Pair = [u32; 2];

/// Fills up a vector. A particle exerts no force on itself.
pub(crate) const NO_PAIR: Pair = [0, 0];

/// Consecutive pairs are spread so far apart.
const SPREAD: usize = 16;

/// Pairs in whole vectors. Unless the list is empty, its last is [`NO_PAIR`], and others may be.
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
    /// Takes the pairs of `list` of which one is awake, and gives the others to `resting`.
    pub fn choose(&mut self, list: &PairList, is_still: &[bool], mut resting: Option<&mut Self>) {
        self.clear();
        resting.iter_mut().for_each(|resting| resting.clear());
        let length = u64::BITS as usize;
        for (first, pairs) in (0..).step_by(length).zip(list.pairs().chunks(length)) {
            let (bounded, [mut are_still, mut are_blank]) =
                (Bounded::new(pairs, is_still.len()), [0_u64; 2]);
            for (at, [one, other]) in pairs.iter().enumerate().rev() {
                let [a, b] = bounded.of(is_still, at);
                are_still = are_still << 1 | u64::from(a & b);
                are_blank = are_blank << 1 | u64::from(one == other);
            }
            let filled = !are_blank & u64::MAX >> (length - pairs.len());
            self.append(first, pairs, filled & !are_still);
            if let Some(resting) = &mut resting {
                resting.append(first, pairs, filled & are_still);
            }
        }
        for selection in [self].into_iter().chain(resting).filter(|own| !own.pairs.is_empty()) {
            let padded = (selection.pairs.len() + 1).next_multiple_of(MAX_WIDTH);
            selection.pairs.resize(padded, NO_PAIR);
            selection.slots.resize(padded, list.pairs().len() as u32 - 1);
        }
    }

    fn clear(&mut self) {
        self.pairs.clear();
        self.slots.clear();
    }

    /// Appends the `wanted` ones of the `pairs` from the slot `first` on.
    #[inline]
    fn append(&mut self, first: u32, pairs: &[Pair], mut wanted: u64) {
        if wanted == u64::MAX {
            self.pairs.extend_from_slice(pairs);
            return self.slots.extend(first..first + u64::BITS);
        }
        while wanted != 0 {
            self.pairs.push(pairs[wanted.trailing_zeros() as usize]);
            self.slots.push(first + wanted.trailing_zeros());
            wanted &= wanted - 1;
        }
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
        self.pad();
        self.0.shrink_to(self.0.len() + self.0.len() / 4);
    }

    fn pad(&mut self) {
        if !self.0.is_empty() {
            self.0.resize((self.0.len() + 1).next_multiple_of(MAX_WIDTH), NO_PAIR);
        }
    }

    /// Blanks the pairs that have a stale particle, and tells `freed` of each slot and what it held.
    #[inline]
    pub fn blank(&mut self, is_stale: &[bool], mut freed: impl FnMut(usize, Pair)) {
        for (slot, pair) in self.0.iter_mut().enumerate() {
            let [first, second] = *pair;
            if is_stale[first as usize] | is_stale[second as usize] && first != second {
                freed(slot, std::mem::replace(pair, NO_PAIR));
            }
        }
    }

    /// Puts the pairs of `more` into the blank slots, or else at the end. Returns the slot of each.
    pub fn absorb(&mut self, more: &Self) -> Vec<u32> {
        let mut coming = more.0.iter().copied().take_while(|&pair| pair != NO_PAIR).peekable();
        let mut slots = Vec::with_capacity(more.0.len());
        for (slot, blank) in (0..).zip(&mut self.0).filter(|(_, pair)| **pair == NO_PAIR) {
            let Some(pair) = coming.next() else { break };
            *blank = pair;
            slots.push(slot);
        }
        if coming.peek().is_some() || self.0.last().is_some_and(|&last| last != NO_PAIR) {
            let end = self.0.len() as u32;
            self.0.extend(coming);
            slots.extend(end..self.0.len() as u32);
            self.pad();
        }
        slots
    }

    #[inline(always)]
    pub fn pairs(&self) -> &[Pair] {
        &self.0
    }
}
