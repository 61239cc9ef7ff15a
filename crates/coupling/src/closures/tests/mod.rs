//! The closures against values that were worked out apart from them.

mod drag;
mod forces;
#[rustfmt::skip]
mod tables;

use std::fmt::Arguments;

use glam::DVec3;
use lanes::{Isa, Kernel, Lanes, Triple, Vector};
use lbm_core::Setup;

use super::bounded;
use crate::batch::Grain;
use crate::{Coupling, Drag, Lift, Units};

const TOLERANCE: f64 = 1e-6;

/// The drag on a sphere of `size` times the Sauter diameter.
#[derive(Debug)]
struct Mixture {
    law: &'static str,
    speed: f64,
    solid_fraction: f64,
    size: f64,
    drag: f64,
}

/// Saffman's lift, and Mei's factor on it.
#[derive(Debug)]
struct Shear {
    reynolds: f64,
    shear_reynolds: f64,
    slip: [f64; 3],
    vorticity: [f64; 3],
    saffman: [f64; 3],
    mei: f64,
}

/// The torque on a sphere that spins in still fluid.
#[derive(Debug)]
struct Spinning {
    spin: f64,
    torque: f64,
}

/// What goes with a sphere's volume.
#[derive(Debug)]
struct Body {
    diameter: f64,
    density: f64,
    gravity: [f64; 3],
    body_force: [f64; 3],
    force: [f64; 3],
    added_mass_coefficient: f64,
    added_mass: f64,
}

/// The tables' fluid. The closures do not read the lattice.
fn coupling() -> Coupling {
    Coupling {
        magnus: false,
        sand: Vec::new(),
        subgrid: Default::default(),
        isa: Isa::widest(),
        units: Units { length: 1.0, time: 1.0, density: tables::DENSITY },
        lattice: Setup::periodic([1; 3], 0.1),
        density: tables::DENSITY,
        parcels: Vec::new(),
        viscosity: tables::VISCOSITY,
        gravity: DVec3::ZERO,
        body_force: DVec3::ZERO,
        subcycle: 1.0,
        drag: Drag::Stokes,
        lift: Lift::None,
        added_mass: 0.0,
        self_correction: false,
        viscous_torque: true,
        films_fade: false,
        mixed_sizes: None,
        heaviest_density: 1.0,
        lattice_steps: 1,
        has_particles: true,
        turnover: None,
        sizes: None,
        resistances: Vec::new(),
        heat: None,
    }
}

/// A sphere and the flow around it.
#[derive(Clone, Copy)]
struct Probe {
    diameter: f64,
    density: f64,
    slip: DVec3,
    vorticity: DVec3,
    relative_spin: DVec3,
    solid_fraction: f64,
    size: Option<f64>,
    is_sand: bool,
}

/// What each closure gives for a [`Probe`].
struct Reading {
    bounded_fraction: f64,
    drag_per_slip: f64,
    lift: DVec3,
    magnus_lift: DVec3,
    torque_per_spin: f64,
    added_mass: f64,
    external_force: DVec3,
}

impl Default for Probe {
    fn default() -> Self {
        Self {
            diameter: tables::DIAMETER,
            density: 1.0,
            slip: DVec3::ZERO,
            vorticity: DVec3::ZERO,
            relative_spin: DVec3::ZERO,
            solid_fraction: 0.0,
            size: None,
            is_sand: false,
        }
    }
}

impl Probe {
    fn measure(self, coupling: &Coupling) -> Reading {
        coupling.isa.run(Measurement { probe: self, coupling })
    }
}

struct Measurement<'a> {
    probe: Probe,
    coupling: &'a Coupling,
}

impl Kernel for Measurement<'_> {
    type Output = Reading;

    fn run<L: Lanes>(self, lanes: L) -> Reading {
        let Self { probe, coupling } = self;
        let splat = |value: f64| Vector::splat(lanes, value);
        let splat_triple = |value: DVec3| Triple::splat(lanes, value.into());
        let first = |vector: Vector<L>| vector.to_array()[0];
        let first_triple = |triple: Triple<L>| DVec3::from(triple.0.map(first));
        let grain = Grain {
            is_sand: probe.is_sand.then(|| splat(1.0).gt(0.0)),
            is_clump: None,
            wide: None,
            diameter: splat(probe.diameter),
            volume: splat(dem_core::sphere_volume(probe.diameter)),
            parcel: None,
            density: splat(probe.density),
            velocity: splat_triple(DVec3::ZERO),
        };
        let slip = splat_triple(probe.slip);
        let solid = bounded(splat(probe.solid_fraction));
        Reading {
            bounded_fraction: first(solid),
            drag_per_slip: first(coupling.drag_per_slip(
                &grain,
                slip,
                solid,
                probe.size.map(splat),
            )),
            lift: first_triple(coupling.lift_on(&grain, slip, splat_triple(probe.vorticity))),
            magnus_lift: first_triple(coupling.magnus_lift(
                &grain,
                slip,
                splat_triple(probe.relative_spin),
            )),
            torque_per_spin: first(
                coupling.torque_per_spin(&grain, splat_triple(probe.relative_spin)),
            ),
            added_mass: first(coupling.added_mass_of(&grain)),
            external_force: first_triple(coupling.external_force(lanes, &grain)),
        }
    }
}

#[track_caller]
fn assert_close(value: f64, expected: f64, what: Arguments<'_>) {
    assert!(
        (value - expected).abs() <= TOLERANCE * expected.abs(),
        "{what}: {value} for {expected}"
    );
}

#[track_caller]
fn assert_vector_close(value: DVec3, expected: DVec3, what: Arguments<'_>) {
    assert!(
        value.distance(expected) <= TOLERANCE * expected.length(),
        "{what}: {value} for {expected}"
    );
}
