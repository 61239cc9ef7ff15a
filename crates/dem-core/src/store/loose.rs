//! The springs of contacts while no list holds them.

use glam::DVec3;

use crate::neighbours::pair_list::Pair;
use crate::store::springs::{KINDS, Spring};

/// Ends a chain. As a holder, it is nobody.
pub(super) const END: u32 = u32::MAX;

/// A spring as its first side sees it, in the chains of both sides.
#[derive(Clone, Copy)]
pub(super) struct Record {
    partners: [u64; 2],
    next: [u32; 2],
    /// Where its stretches begin. Only those that are not zero are kept.
    pub first: u32,
    pub is_stretched: [bool; KINDS],
}

/// Where a particle's chain begins.
#[derive(Clone, Copy)]
struct Head {
    link: u32,
    /// The [`bit_of`] each partner. Most listed pairs have no spring, and need not follow the chain.
    partners: u32,
}

const NO_CHAIN: Head = Head { link: END, partners: 0 };

#[inline]
fn bit_of(partner: u64) -> u32 {
    1 << (partner.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 59)
}

/// Each own particle's springs as a chain. A link is twice a record's index, plus the side.
#[derive(Clone, Default)]
pub(crate) struct LooseSprings {
    heads: Vec<Head>,
    records: Vec<Record>,
    pub(super) stretches: Vec<DVec3>,
}

impl LooseSprings {
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    pub fn clear(&mut self) {
        if !self.records.is_empty() {
            self.heads.fill(NO_CHAIN);
            (self.records, self.stretches) = (Vec::new(), Vec::new());
        }
    }

    /// Adds a spring that a newly arrived particle brings along.
    pub fn push(&mut self, holder: u32, spring: &Spring) {
        self.heads.resize(self.heads.len().max(holder as usize + 1), NO_CHAIN);
        let (stretches, first) = (spring.stretches(), self.stretches.len());
        self.stretches.extend(stretches.into_iter().filter(|&stretch| stretch != DVec3::ZERO));
        let is_stretched = stretches.map(|stretch| stretch != DVec3::ZERO);
        self.link([holder, END], [spring.partner; 2], first, is_stretched);
    }

    /// The spring of `particle` with `partner`, and which of its sides the particle is.
    #[inline]
    pub(super) fn find(&self, particle: usize, partner: u64) -> Option<(&Record, usize)> {
        let head = self.heads[particle];
        if head.partners & bit_of(partner) == 0 {
            return None;
        }
        let mut link = head.link as usize;
        loop {
            let (record, side) = (self.records.get(link / 2)?, link % 2);
            if record.partners[side] == partner {
                return Some((record, side));
            }
            link = record.next[side] as usize;
        }
    }

    /// Its stretches begin at `first`. Ghosts lie beyond the end of `heads`, and get no chain.
    #[inline]
    pub(super) fn link(
        &mut self,
        holders: Pair,
        partners: [u64; 2],
        first: usize,
        is_stretched: [bool; KINDS],
    ) {
        let mut record = Record { partners, next: [END; 2], first: first as u32, is_stretched };
        for side in 0..2 {
            if let Some(head) = self.heads.get_mut(holders[side] as usize) {
                let link = (2 * self.records.len() + side) as u32;
                record.next[side] = std::mem::replace(&mut head.link, link);
                head.partners |= bit_of(partners[side]);
            }
        }
        self.records.push(record);
    }

    #[inline]
    pub fn of(&self, particle: usize) -> impl Iterator<Item = Spring> {
        let mut link = self.heads[particle].link;
        std::iter::from_fn(move || {
            let (record, side) = (self.records.get(link as usize / 2)?, link as usize % 2);
            let sign = 1.0 - 2.0 * f64::from(link % 2);
            link = record.next[side];
            let mut kept = self.stretches[record.first as usize..].iter();
            let stretches = record.is_stretched.map(|is_stretched| {
                sign * is_stretched.then(|| kept.next()).flatten().unwrap_or(&DVec3::ZERO)
            });
            Some(Spring::new(record.partners[side], DVec3::ZERO, stretches))
        })
    }

    /// Follows a rearrangement of the particles.
    pub fn reorder(&mut self, order: &[u32]) {
        let head_of = |&old: &u32| self.heads.get(old as usize).copied().unwrap_or(NO_CHAIN);
        self.heads = order.iter().map(head_of).collect();
    }
}
