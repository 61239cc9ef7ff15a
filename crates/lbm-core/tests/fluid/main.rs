//! The lattice against exact solutions, a plain reference, and itself on other layouts.

mod exact;
mod flow;
mod open_faces;
mod reference;
mod same_bits;
mod shapes;
mod solids;
mod stability;
