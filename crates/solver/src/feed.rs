//! Feeding particles into a region at a steady rate, with no overlap and no global exchange.
//!
//! The region is cut into sites that each have room for one particle. The sites take turns in a
//! shuffled order, so a particle's number gives its site, its place, its id and when it is due.
//! A particle whose place is taken waits, and holds up only the later ones of its own site.

mod feeder;
mod queues;

use dem_core::{Property, Sent};
pub(crate) use feeder::Feeder;
pub(crate) use queues::{FeedSite, Queues};

/// The time at which a particle came. Particles have it in a case with a feed.
pub const FED_AT: Property = Property::new("fed_at", "s", 1, Sent::OnMigration);
