//! Neighbour lists: which pairs may interact, and when to look again.

pub(crate) mod bounded;
pub(crate) mod listing;
pub(crate) mod pair_geometry;
pub(crate) mod pair_list;
pub(crate) mod pairs;
pub(crate) mod search;
pub(crate) mod sieve;
pub(crate) mod skin;
mod upkeep;
