//! What a block keeps of its particles, and what it sends to its neighbours.

pub(crate) mod bodies;
pub(crate) mod border;
pub(crate) mod grains;
pub(crate) mod guests;
pub(crate) mod loose;
pub(crate) mod order;
pub(crate) mod particle;
pub(crate) mod properties;
pub(crate) mod rearrange;
pub(crate) mod rows;
pub(crate) mod springs;
