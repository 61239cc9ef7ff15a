//! Times the queries on meshes of a thousand and of a million triangles, read from binary STL.
//!
//! The shapes have radius 1. Probes of radius 0.02 and reach 0.04 go round the wall, each moving
//! the share of its diameter per query that the first argument gives (default 1e-4).

use std::hint::black_box;
use std::time::Instant;

use geometry::{Hint, Solid, meshes};
use glam::{DVec3, dvec3};

const PROBES: usize = 100;
const STEPS: usize = 2000;

/// Nanoseconds per call, in the fastest of three rounds.
fn time(calls: usize, mut round: impl FnMut()) -> f64 {
    let seconds = |_| {
        let start = Instant::now();
        round();
        start.elapsed().as_secs_f64()
    };
    (0..3).map(seconds).fold(f64::INFINITY, f64::min) * 1e9 / calls as f64
}

fn time_touches(solid: &Solid, path: &[DVec3]) -> f64 {
    let (mut hints, mut out) = ([Hint::default(); PROBES], Vec::new());
    let mut step = |centres: &[DVec3]| {
        for (&centre, hint) in centres.iter().zip(&mut hints) {
            solid.touches_with_hint(centre, 0.04, hint, &mut out);
            assert!(!black_box(&out).is_empty());
        }
    };
    // Each round goes on from the last, as a simulation would.
    let mut steps = path.chunks(PROBES);
    time(PROBES * STEPS, || steps.by_ref().take(STEPS).for_each(&mut step))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let stride = 0.04 * std::env::args().nth(1).map_or(Ok(1e-4), |text| text.parse::<f64>())?;
    let cylinder = |facets, rings| meshes::cylinder(-DVec3::Z, DVec3::Z, 1.0, facets, rings);
    println!("shape     triangles  load/s | ns: vessel obstacle on cap no hint contains crossing");
    for name in ["sphere", "cylinder", "slivers"] {
        for is_fine in [false, true] {
            let triangles = match (name, is_fine) {
                ("sphere", _) => meshes::sphere(DVec3::ZERO, 1.0, if is_fine { 500 } else { 16 }),
                ("cylinder", _) if is_fine => cylinder(1000, 499),
                ("cylinder", _) => cylinder(50, 9),
                _ => cylinder(if is_fine { 250_000 } else { 250 }, 1),
            };
            let file = tempfile::NamedTempFile::new()?;
            meshes::write_binary_stl(&file, &triangles)?;
            let start = Instant::now();
            let obstacle = Solid::from_stl(&file, 1.0, DVec3::ZERO)?;
            let load = start.elapsed().as_secs_f64();
            let vessel = obstacle.clone().with_fluid_inside(true);

            let path = |place: &dyn Fn(DVec3) -> DVec3| -> Vec<DVec3> {
                let at = |index: usize| {
                    let angle = (index % PROBES) as f64 + (index / PROBES) as f64 * stride;
                    let (sine, cosine) = libm::sincos(angle);
                    place(dvec3(cosine, 0.8 * sine, 0.6 * sine))
                };
                (0..3 * STEPS * PROBES).map(at).collect()
            };
            let on_wall = |p: DVec3, radius: f64| match name {
                "sphere" => radius * p,
                _ => (radius * p.truncate().normalize()).extend(p.z),
            };
            let inside = path(&|p| on_wall(p, 0.98));
            let on_cap =
                path(&|p| if name == "sphere" { 0.98 * p } else { (0.9 * p).with_z(-0.98) });
            let sample: Vec<_> = inside.iter().step_by(301).copied().collect();
            let each = |query: &mut dyn FnMut(DVec3)| {
                time(sample.len(), || sample.iter().for_each(|&p| query(p)))
            };
            let mut out = Vec::new();
            println!(
                "{name:9} {:9} {load:7.2} | {:10.0} {:8.0} {:6.0} {:7.0} {:8.0} {:8.0}",
                triangles.len(),
                time_touches(&vessel, &inside),
                time_touches(&obstacle, &path(&|p| on_wall(p, 1.02))),
                time_touches(&vessel, &on_cap),
                each(&mut |p| vessel.touches(p, 0.04, &mut out)),
                each(&mut |p| _ = black_box(vessel.contains(p))),
                each(&mut |p| _ = black_box(vessel.crossing(p, 1.05 * p))),
            );
        }
    }
    Ok(())
}
