//! How fast this machine is, from a short trial of each kind of kernel.
//!
//! The lattice gains far more from wide vectors than the particles do, so one trial cannot stand for both.

use std::sync::Arc;
use std::time::{Duration, Instant};

use dem_core::{
    ContactModel, Due, Grains, Material, NormalLaw, Particle, Physics, Space, SpaceBox,
    TangentialLaw, Traits,
};
use glam::DVec3;
use grid::CellBox;
use lbm_core::{Lattice, Setup};
use solver::Problem;

/// Spheres along an edge of the trial's cube.
const EDGE: u64 = 16;

/// Seconds, with the data in the processor's cache.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// Of one update of a clear cell.
    pub cell: f64,
    /// Of one substep of a sphere that touches six others.
    pub sphere: f64,
}

impl Pace {
    pub fn of(problem: &Problem) -> Self {
        let setup = Setup::periodic([16; 3], 0.1);
        let cells = CellBox::from_size(setup.cells);
        let mut lattice = Lattice::new(problem.physics.isa, &setup, cells);
        let mut grains = cube(problem);
        let substep = || {
            grains.send_ghosts(&mut []);
            grains.advance_interior(Due::default());
            grains.receive_ghosts(&[]);
            grains.advance_border(Due::default());
        };
        Self {
            cell: median_lap(|| lattice.collide_and_stream(None)) / cells.count() as f64,
            sphere: median_lap(substep) / EDGE.pow(3) as f64,
        }
    }
}

fn median_lap(mut work: impl FnMut()) -> f64 {
    let (began, mut laps) = (Instant::now(), Vec::new());
    // On a busy machine one lap may take all that time.
    while began.elapsed() < Duration::from_millis(20) || laps.len() < 20 {
        let lap = Instant::now();
        work();
        laps.push(lap.elapsed());
    }
    laps.sort_unstable();
    laps[laps.len() / 2].as_secs_f64()
}

/// Spheres that press on each other, with a substep too short for them to part.
fn cube(problem: &Problem) -> Grains {
    let material = Material {
        duration: 1.0,
        youngs_modulus: f64::NAN,
        poisson_ratio: 0.3,
        restitution: 0.9,
        friction: 0.3,
        rolling_friction: 0.0,
        cohesion: 0.0,
    };
    let size = DVec3::splat(EDGE as f64 + 1.0);
    let physics = Physics {
        isa: problem.physics.isa,
        space: Space::new(size, [false; 3]),
        contact: ContactModel::new(NormalLaw::Linear, TangentialLaw::History, &[material], 1e-5),
        lubrication: None,
        surfaces: Vec::new(),
        gravity: DVec3::ZERO,
        added_density: 0.0,
        least_inertia: 0.0,
        heaviest_density: 1.0,
        diameters: [1.01; 2],
        max_stray: 0.1,
        speed_limit: None,
        rest: None,
        bulk: Default::default(),
    };
    let mut grains = Grains::new(Arc::new(physics), SpaceBox { min: DVec3::ZERO, max: size }, &[]);
    grains.insert((0..EDGE.pow(3)).map(|id| Particle {
        position: DVec3::from([id, id / EDGE, id / EDGE / EDGE].map(|n| (n % EDGE + 1) as f64)),
        diameter: 1.01,
        traits: Traits { id, density: 1.0, ..Traits::default() },
        ..Particle::default()
    }));
    grains
}
