//! The film with spin and torques, which `vans` uses.

mod dilute;
pub(crate) mod law;
pub(crate) mod pair_loop;
mod slots;
pub(crate) mod squeeze_loop;
pub(crate) mod stiff;

#[cfg(test)]
mod tests;

use crate::{Property, Sent};

/// How far a particle is alone, from 1 down to 0 in a packing. The logarithmic terms of its films
/// count by this share, because in a crowd the drag law already holds their mean.
pub const ISOLATION: Property =
    Property::new("isolation", "1", 1, Sent::EachSubstep).starting_at(1.0);
