//! Tests of the whole program: they run the binary on small cases and read what it writes.
//!
//! `DPS_MPI` names another binary than the one just built, and `MPIRUN` another launcher than
//! `mpirun`, with any options of its own.

mod apparatus;
mod balance;
mod cases;
mod clumps;
mod cluster;
mod cohesion;
mod collisions;
mod commands;
mod configs;
mod conservation;
mod converge;
mod errors;
mod examples;
mod films;
mod flow;
mod formats;
mod friction;
mod heat;
mod incompressible;
mod invariance;
mod layout;
mod loads;
mod materials;
mod messages;
mod multirate;
mod paper;
mod restart;
mod rivers;
mod setup;
mod sizes;
mod state;
mod support;
mod sweep;
mod switches;
mod warnings;
