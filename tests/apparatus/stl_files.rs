//! Solids from STL files.

use std::fs;

use geometry::meshes::{self, Triangle};
use glam::{DVec3, dvec3};

use super::{BOX, block};
use crate::support::{Case, assert_close, assert_same_state, length, sphere};

const SOLID: &str = "\n[[solids]]\nshape = 'stl'\nfile = 'shape.stl'\n";

fn binary(triangles: &[Triangle]) -> Vec<u8> {
    let mut bytes = Vec::new();
    meshes::write_binary_stl(&mut bytes, triangles).unwrap();
    bytes
}

fn with_file(text: &str, bytes: &[u8]) -> Case {
    let case = Case::new(format!("{BOX}{text}{SOLID}"));
    fs::write(case.path("shape.stl"), bytes).unwrap();
    case
}

/// A height that single precision holds exactly.
const TOP: f64 = 1.0 / 256.0;

fn slab(cells: usize) -> Vec<Triangle> {
    meshes::cuboid(DVec3::splat(0.001), dvec3(0.009, 0.009, TOP), [cells, cells, 1])
}

fn rolling_ball() -> String {
    sphere(0.001, 2500.0, [0.002, 0.003, TOP + 0.0005], [0.1, 0.04, 0.0])
}

#[test]
fn a_sphere_rolls_over_triangles_as_over_a_flat_face() {
    let plain = block("slab", [0.001; 3], [0.009, 0.009, TOP]);
    let flat = Case::new(format!("{BOX}{}{plain}", rolling_ball())).run().last().particles[0];
    let meshed = with_file(&rolling_ball(), &binary(&slab(60))).run().last().particles[0];
    assert_close("the speed", length(meshed.velocity), length(flat.velocity), 1e-6);
    let rolling = 5.0 / 7.0 * 0.1_f64.hypot(0.04);
    assert_close("the rolling speed", length(meshed.velocity), rolling, 0.01);
}

#[test]
fn no_fast_particle_leaves_a_closed_vessel() {
    let corners = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]]
        .map(|corner| 0.0045 * DVec3::from(corner));
    let faces = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]].map(|face| face.map(|n| corners[n]));
    let gas = "[[particles]]\ndensity = 2500\ndiameter = 0.0007\ncount = 60\n\
               velocity = [16, 9, 7]\n[contact]\nrestitution = 1\nfriction = 0\n";
    let run = with_file(gas, &binary(&faces))
        .set("solids.0.translate", "[0.005,0.005,0.005]")
        .set("solids.0.fluid_inside", true)
        .set("time.end", 0.003)
        .run();
    for snapshot in run.snapshots() {
        assert_eq!(snapshot.particles.len(), 60);
        for particle in snapshot.particles {
            let offset = DVec3::from(particle.position) - 0.005;
            let is_inside = |corner: &DVec3| offset.dot(*corner) > -corner.length_squared() / 3.0;
            assert!(corners.iter().all(is_inside), "{particle:?}");
        }
    }
}

#[test]
fn a_sloppy_file_gives_the_same_run() {
    let clean = slab(4);
    let mut sloppy = clean.clone();
    sloppy.iter_mut().step_by(3).for_each(|triangle| triangle.swap(0, 1));
    sloppy.extend([clean[5], clean[6], [clean[0][0], clean[0][0], clean[0][1]]]);
    let mut bytes = binary(&sloppy);
    bytes[..11].copy_from_slice(b"solid slab\n");
    let mut text = Vec::new();
    let single = |triangle: &Triangle| triangle.map(|corner| corner.as_vec3().as_dvec3());
    meshes::write_ascii_stl(&mut text, &clean.iter().map(single).collect::<Vec<_>>()).unwrap();

    let expected = with_file(&rolling_ball(), &binary(&clean)).run();
    for bytes in [bytes, text] {
        assert_same_state(&expected, &with_file(&rolling_ball(), &bytes).run());
    }
}

#[test]
fn a_broken_file_is_named_with_its_fault() {
    let (triangles, whole) = (slab(2), binary(&slab(2)));
    let millimetres: Vec<_> = triangles.iter().map(|face| face.map(|at| 1e3 * at)).collect();
    for (bytes, words) in [
        (whole[..whole.len() - 70].to_vec(), ["shape.stl", "truncated"]),
        (binary(&millimetres), ["misses the domain", "scale = 0.001"]),
    ] {
        with_file(&rolling_ball(), &bytes).fail(2).expect_error(&words);
    }
}
