//! Lists of partners, packed so that each vector lane follows one particle.

use std::ops::Range;

use lanes::{MAX_WIDTH, prefetch};

/// How many slots ahead of their use values are asked for.
pub(crate) const LOOKAHEAD: usize = 8;

/// Teams are picked among so many consecutive particles, whose partners fit the nearest cache.
const HUDDLE: usize = 64;

/// One index for each lane.
pub(crate) type Indices = [u32; MAX_WIDTH];

/// The partners of consecutive particles, each particle's in the order of their ids.
#[derive(Default)]
pub(crate) struct Partners {
    ends: Vec<u32>,
    indices: Vec<u32>,
}

impl Partners {
    pub fn clear(&mut self) {
        self.ends.clear();
        self.indices.clear();
    }

    /// Adds the next particle, with those of `candidates` that are marked as kept.
    #[inline(always)]
    pub fn push(&mut self, candidates: impl ExactSizeIterator<Item = (u32, bool)>) {
        let mut end = self.indices.len();
        self.indices.resize(end + candidates.len(), 0);
        for (index, kept) in candidates {
            self.indices[end] = index;
            end += usize::from(kept);
        }
        self.indices.truncate(end);
        self.ends.push(end as u32);
    }

    fn of(&self, particle: usize) -> &[u32] {
        let start = if particle == 0 { 0 } else { self.ends[particle - 1] };
        &self.indices[start as usize..self.ends[particle] as usize]
    }
}

/// Particles that share the lanes of a vector, and the slots that hold their partners.
pub(crate) struct Team {
    pub members: Indices,
    pub slots: Range<usize>,
}

/// Partners by team and slot. A lane with no partner left names its own particle.
#[derive(Default)]
pub(crate) struct PairList {
    pub teams: Vec<Team>,
    pub slots: Vec<Indices>,
}

impl PairList {
    /// Packs the partners of the particles from `first` on. Particles with about as many partners
    /// go into one team, which keeps the lanes full.
    pub fn pack(&mut self, first: usize, partners: &Partners, order: &mut Vec<u64>) {
        self.teams.clear();
        self.slots.clear();
        order.clear();
        order.extend((0..partners.ends.len()).filter_map(|particle| {
            let count = partners.of(particle).len() as u64;
            let huddle = (particle / HUDDLE) as u64;
            // Up and down in turn, so that a team across two huddles is even too.
            let rank = if huddle.is_multiple_of(2) { count } else { 0xff_ffff - count };
            (count > 0).then_some(huddle << 56 | rank << 32 | particle as u64)
        }));
        order.sort_unstable();

        let particle_of = |key: u64| key as u32 as usize;
        let length_of = |team: &[u64]| {
            team.iter().map(|&key| partners.of(particle_of(key)).len()).max().unwrap_or(0)
        };
        self.slots.reserve_exact(order.chunks(MAX_WIDTH).map(length_of).sum());
        for team in order.chunks(MAX_WIDTH) {
            let members: Indices = std::array::from_fn(|lane| {
                (first + particle_of(team[lane.min(team.len() - 1)])) as u32
            });
            let start = self.slots.len();
            self.slots.resize(start + length_of(team), members);
            for (lane, &key) in team.iter().enumerate() {
                for (slot, &partner) in
                    self.slots[start..].iter_mut().zip(partners.of(particle_of(key)))
                {
                    slot[lane] = partner;
                }
            }
            self.teams.push(Team { members, slots: start..self.slots.len() });
        }
    }

    /// Asks for the `values` of the partners that come some slots after `slot`. No processor can
    /// foresee their order.
    #[inline(always)]
    pub fn prefetch<T>(&self, slot: usize, values: &[T]) {
        prefetch(&self.slots, slot + 4 * LOOKAHEAD);
        if let Some(partners) = self.slots.get(slot + LOOKAHEAD) {
            for &partner in partners {
                prefetch(values, partner as usize);
            }
        }
    }

    /// Visits every listed pair, as (slot, lane, particle, partner).
    pub fn for_each_pair(&self, mut visit: impl FnMut(usize, usize, usize, usize)) {
        for team in &self.teams {
            for slot in team.slots.clone() {
                for (lane, (&particle, &partner)) in
                    team.members.iter().zip(&self.slots[slot]).enumerate()
                {
                    if particle != partner {
                        visit(slot, lane, particle as usize, partner as usize);
                    }
                }
            }
        }
    }
}
