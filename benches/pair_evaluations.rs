//! Pair evaluations per second on each instruction set, as CSV. An argument keeps the lines whose
//! name contains it.
//!
//! The time is that of whole substeps in one periodic block, with ghosts and integration. A pair
//! counts once for each of its two particles. The best of many short runs is taken.

use std::sync::Arc;
use std::time::Instant;

use dem_core::*;
use glam::DVec3;
use lanes::Isa;

const SUBSTEP: f64 = 1e-4;

/// Spheres of unit diameter, shaken off the sites of a face-centred lattice.
struct Load {
    name: &'static str,
    fraction: f64,
    shake: f64,
    law: NormalLaw,
    cutoff: f64,
}

const LOADS: [Load; 3] = [
    Load { name: "lubrication", fraction: 0.3, shake: 0.2, law: NormalLaw::Linear, cutoff: 1.0 },
    Load { name: "linear", fraction: 0.76, shake: 0.002, law: NormalLaw::Linear, cutoff: 0.0 },
    Load { name: "hertz", fraction: 0.76, shake: 0.002, law: NormalLaw::Hertz, cutoff: 0.0 },
];

fn block(load: &Load, isa: Isa, cells: u64) -> (Grains, Vec<Particle>) {
    let spacing = (4.0 * sphere_volume(1.0) / load.fraction).cbrt();
    let space = Space::new(DVec3::splat(spacing * cells as f64), [true; 3]);
    let material = Material {
        duration: 0.1,
        youngs_modulus: 1e3,
        poisson_ratio: 0.3,
        restitution: 0.9,
        friction: 0.3,
        rolling_friction: 0.0,
        cohesion: 0.0,
    };
    let film = Lubrication {
        viscosity: 1e-3,
        cutoff: load.cutoff,
        film: Film::Floored(1e-5),
        only_dissipates: false,
        slow_interval: 1,
    };
    let physics = Physics {
        isa,
        space,
        contact: ContactModel::new(load.law, TangentialLaw::History, &[material], SUBSTEP),
        lubrication: (load.cutoff > 0.0).then_some(film),
        surfaces: Vec::new(),
        gravity: DVec3::ZERO,
        added_density: 0.0,
        heaviest_density: 1.0,
        diameters: [1.0; 2],
        max_stray: 0.1,
        speed_limit: None,
        least_inertia: 0.0,
        rest: None,
        bulk: Default::default(),
    };
    let image = |n: i32| {
        let shift =
            DVec3::from([n % 3 - 1, n / 3 % 3 - 1, n / 9 - 1].map(f64::from)) * space.size();
        Neighbour { bounds: SpaceBox { min: shift, max: shift + space.size() }, shift }
    };
    let neighbours: Vec<Neighbour> = (0..27).filter(|&n| n != 13).map(image).collect();

    let particles: Vec<Particle> = (0..4 * cells.pow(3))
        .map(|id| {
            let corner = DVec3::from(
                [id / 4 % cells, id / 4 / cells % cells, id / 4 / cells / cells].map(|n| n as f64),
            );
            let site = [DVec3::ONE, DVec3::X, DVec3::Y, DVec3::Z][id as usize % 4];
            let noise =
                DVec3::from([1.0, 2.0, 3.0].map(|k: f64| (k * (id * id % 100_003) as f64).sin()));
            let position = space.wrap((corner + 0.5 * site) * spacing + 0.1 + load.shake * noise);
            let traits = Traits { id, density: 1.0, ..Traits::default() };
            Particle {
                position,
                velocity: 1e-3 * noise,
                diameter: 1.0,
                traits,
                ..Particle::default()
            }
        })
        .collect();
    let mut grains = Grains::new(
        Arc::new(physics),
        SpaceBox { min: DVec3::ZERO, max: space.size() },
        &neighbours,
    );
    grains.insert(particles.iter().copied());
    (grains, particles)
}

/// Partners within range of a particle, from a sample.
fn partners(particles: &[Particle], size: DVec3, range: f64) -> f64 {
    let sample = particles.iter().step_by(37);
    let near = |a: &Particle, b: &Particle| {
        let separation = a.position - b.position;
        (separation - (separation / size).round() * size).length() < range
    };
    let pairs: usize =
        sample.clone().map(|a| particles.iter().filter(|b| near(a, b)).count() - 1).sum();
    pairs as f64 / sample.count() as f64
}

fn main() {
    let filter =
        std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    println!("name,particles,partners,substep_ms,million_pairs_per_second");
    for (load, isa) in
        LOADS.iter().flat_map(|load| Isa::available().into_iter().map(move |isa| (load, isa)))
    {
        let name = format!("{}-{}", load.name, isa.name());
        if !name.contains(&filter) {
            continue;
        }
        let (mut grains, particles) = block(load, isa, 17);
        let (mut messages, mut best, began) = (vec![Vec::new(); 26], f64::INFINITY, Instant::now());
        while began.elapsed().as_secs_f64() < 1.5 {
            let start = Instant::now();
            messages.iter_mut().for_each(Vec::clear);
            grains.send_ghosts(&mut messages);
            // What leaves for one image arrives from the opposite one.
            messages.reverse();
            grains.advance_interior(dem_core::Due::default());
            grains.receive_ghosts(&messages);
            grains.advance_border(dem_core::Due::default());
            best = best.min(start.elapsed().as_secs_f64());
        }
        let partners = partners(&particles, grains.physics().space.size(), 1.0 + load.cutoff);
        let rate = partners * particles.len() as f64 / best / 1e6;
        println!("{name},{},{partners:.1},{:.2},{rate:.0}", particles.len(), 1e3 * best);
    }
}
