//! The lists and the vector loops, against all pairs taken plainly.

use std::f64::consts::PI;
use std::sync::Arc;

use dem_core::*;
use glam::DVec3;
use lanes::Isa;

const SUBSTEP: f64 = 1e-3;
const VISCOSITY: f64 = 0.01;

/// Spheres whose sizes span a factor of ten, with room between them.
fn cloud() -> Vec<Particle> {
    let mut state = 1_u64;
    let mut random = || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 44) as f64 / f64::from(1 << 20)
    };
    let mut particles: Vec<Particle> = Vec::new();
    while particles.len() < 700 {
        let id = particles.len() as u64;
        let diameter = if id < 3 { 10.0 } else { 1.0 + 2.0 * random() * random() };
        let position = 5.0 + 18.0 * DVec3::new(random(), random(), random());
        if particles
            .iter()
            .all(|other| other.position.distance(position) > 0.501 * (diameter + other.diameter))
        {
            let velocity = DVec3::new(random(), random(), random()) * 4.0 - 2.0;
            let traits = Traits { id, density: 2.0, material: id as u16 % 2, ..Traits::default() };
            particles.push(Particle {
                position,
                velocity,
                diameter,
                traits,
                ..Particle::default()
            });
        }
    }
    particles
}

fn physics(isa: Isa, law: NormalLaw, film: Film, slow_interval: u32) -> Physics {
    let soft = Material {
        duration: 0.03,
        youngs_modulus: 1e4,
        poisson_ratio: 0.3,
        restitution: 0.8,
        friction: 0.4,
        rolling_friction: 0.1,
        cohesion: 0.1,
    };
    Physics {
        isa,
        space: Space::new(DVec3::splat(28.0), [false; 3]),
        contact: ContactModel::new(
            law,
            TangentialLaw::History,
            &[soft, Material { friction: 0.1, ..soft }],
            SUBSTEP,
        ),
        lubrication: Some(Lubrication {
            viscosity: VISCOSITY,
            cutoff: 1.0,
            film,
            only_dissipates: false,
            slow_interval,
        }),
        surfaces: Vec::new(),
        gravity: DVec3::ZERO,
        added_density: 0.0,
        heaviest_density: 2.0,
        diameters: [1.0, 10.0],
        max_stray: 0.5,
        speed_limit: None,
        least_inertia: 0.0,
        rest: None,
        bulk: Default::default(),
    }
}

/// The particles by id after some substeps, and the number of collisions.
fn advance(physics: Physics, particles: &[Particle], substeps: u32) -> (Vec<Particle>, u64) {
    let mut grains = Grains::new(Arc::new(physics), SpaceBox::EVERYWHERE, &[]);
    grains.insert(particles.iter().copied());
    for substep in 0..substeps {
        grains
            .advance_interior(dem_core::Due { slow_films: substep % 4 == 0, ..Default::default() });
        grains.receive_ghosts(&[]);
        grains.advance_border(dem_core::Due { slow_films: substep % 4 == 0, ..Default::default() });
    }
    assert_eq!(grains.runaway(), None);
    let mut after: Vec<Particle> = (0..grains.len()).map(|index| grains.particle(index)).collect();
    after.sort_by_key(|particle| particle.traits.id);
    (after, grains.take_tally().impacts / 2)
}

/// The lubrication on `a` as Rettinger and Rüde print it.
fn ball_and_melrose(a: &Particle, b: &Particle) -> DVec3 {
    let d = 2.0 * a.diameter * b.diameter / (a.diameter + b.diameter);
    let h = a.position.distance(b.position) - 0.5 * (a.diameter + b.diameter);
    if h <= 0.0 || h >= d {
        return DVec3::ZERO;
    }
    let log = (d / (2.0 * h)).ln();
    let squeeze =
        1.5 * PI * VISCOSITY * d * (d / (4.0 * h) + 18.0 / 40.0 * log + 9.0 / 84.0 * h / d * log);
    let shear = 0.5 * PI * VISCOSITY * d * log * (d + h).powi(2) / 4.0;
    let (normal, velocity) = ((b.position - a.position).normalize(), a.velocity - b.velocity);
    let along = normal * velocity.dot(normal);
    -squeeze * along - shear * (2.0 / (h + d)).powi(2) * (velocity - along)
}

/// The step to which a pair's force is rounded: one that would move a sphere as wide as both by a
/// few last bits of the largest diameter.
fn rounding_of(a: &Particle, b: &Particle) -> f64 {
    let mass = 2.0 * PI / 6.0 * (a.diameter + b.diameter).powi(3);
    let step = 4.0 * f64::EPSILON * 10.0 * mass / (SUBSTEP * SUBSTEP);
    if ball_and_melrose(a, b) == DVec3::ZERO { 0.0 } else { step }
}

#[test]
fn every_pair_in_range_is_found_and_gets_the_papers_force() {
    let before = cloud();
    for (isa, slow_interval) in Isa::available().into_iter().flat_map(|isa| [(isa, 1), (isa, 4)]) {
        let (after, _) = advance(
            physics(isa, NormalLaw::Linear, Film::Floored(1e-9), slow_interval),
            &before,
            1,
        );
        for (a, moved) in before.iter().zip(&after) {
            let expected: DVec3 = before.iter().map(|b| ball_and_melrose(a, b)).sum();
            let force = (moved.velocity - a.velocity) * a.mass() / SUBSTEP;
            let rounding: f64 = before.iter().map(|b| rounding_of(a, b)).sum();
            assert!(
                force.distance(expected) < 1e-8 + rounding,
                "{}: {force} for {expected}",
                isa.name()
            );
        }
    }
}

#[test]
fn collisions_keep_the_momentum_and_the_same_bits_on_every_instruction_set() {
    let before = cloud();
    let momentum = |all: &[Particle]| all.iter().map(|p| p.mass() * p.velocity).sum::<DVec3>();
    for law in [NormalLaw::Linear, NormalLaw::Hertz] {
        let run = |isa| {
            advance(
                physics(isa, law, Film::Rough { absolute: 0.0, relative: 1e-3 }, 4),
                &before,
                150,
            )
        };
        let (after, collisions) = run(Isa::widest());
        assert!(collisions > 100, "only {collisions} collisions");
        assert!(momentum(&after).distance(momentum(&before)) < 1e-9);
        for isa in Isa::available() {
            assert!(run(isa).0 == after, "{} differs", isa.name());
        }
    }
}

#[test]
fn closing_a_film_too_stiff_for_the_substep_takes_its_whole_impulse() {
    let (gap, roughness, gravity) = (0.01_f64, 1e-7, 0.1);
    let sphere = |id, z| Particle {
        position: DVec3::new(9.0, 9.0, z),
        diameter: 1.0,
        traits: Traits { id, density: 2.0, fixed: u16::from(id == 0), ..Traits::default() },
        ..Particle::default()
    };
    let pair = [sphere(0, 9.0), sphere(1, 10.0 + gap)];
    // Reynolds' 3πμd²/8h over the gap. The next terms add under 1%.
    let impulse = 3.0 / 8.0 * PI * VISCOSITY * (gap / roughness).ln();
    let touches_after = |share: f64| {
        let film = Film::Rough { absolute: roughness, relative: 0.0 };
        let physics = Physics {
            gravity: DVec3::NEG_Z * gravity,
            ..physics(Isa::widest(), NormalLaw::Linear, film, 1)
        };
        let substeps = share * impulse / (pair[1].mass() * gravity * SUBSTEP);
        advance(physics, &pair, substeps as u32).0[1].position.z < 10.0
    };
    assert!(!touches_after(0.97));
    assert!(touches_after(1.05));
}

/// A block mends its lists where few particles move, and makes them anew where many do.
#[test]
fn a_few_fast_spheres_meet_the_same_others_whether_or_not_a_far_crowd_moves() {
    let mut bed = cloud();
    for particle in &mut bed {
        particle.velocity *= if particle.traits.id % 70 == 5 { 5.0 } else { 0.0 };
    }
    let mut all = bed.clone();
    all.extend(cloud().into_iter().map(|far| Particle {
        position: far.position + 50.0 * DVec3::X,
        velocity: 10.0 * DVec3::X,
        traits: Traits { id: far.traits.id + 1000, ..far.traits },
        ..far
    }));
    let film = Film::Rough { absolute: 0.0, relative: 1e-3 };
    let space = Space::new(DVec3::splat(100.0), [false; 3]);
    let run = |particles| {
        advance(
            Physics { space, ..physics(Isa::widest(), NormalLaw::Linear, film, 4) },
            particles,
            400,
        )
    };
    let ((alone, collisions), (in_company, _)) = (run(&bed), run(&all));
    assert!(collisions > 20, "only {collisions} collisions");
    assert!(alone == in_company[..bed.len()]);
}
