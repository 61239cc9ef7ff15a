//! Reads a case file into a [`Case`]: checked, in SI units, with every default and chosen
//! value filled in.

mod case;

pub use case::*;
