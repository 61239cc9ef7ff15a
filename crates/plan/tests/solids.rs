//! The solids are loaded before the steps are chosen.

#[path = "../../case-file/tests/common/mod.rs"]
mod common;

use common::*;
use geometry::meshes::{self, Triangle};
use glam::{DVec3, dvec3};
use tempfile::NamedTempFile;

fn saved(triangles: &[Triangle]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    meshes::write_ascii_stl(file.as_file(), triangles).unwrap();
    file
}

fn stl(file: &NamedTempFile) -> String {
    format!("solids.0={{shape=stl,file='{}'}}", file.path().display())
}

#[test]
fn a_spinning_stl_takes_the_step_of_the_same_shape_as_a_primitive() {
    let rod = meshes::cylinder(dvec3(0.01, 0.01, 0.01), dvec3(0.01, 0.01, 0.03), 0.003, 24, 1);
    let block = meshes::cuboid(dvec3(0.007, 0.006, 0.01), dvec3(0.013, 0.014, 0.03), [2, 3, 1]);
    let as_cylinder = "{shape=cylinder,start=[0.01,0.01,0.01],end=[0.01,0.01,0.03],radius=0.003}";
    let as_box = "{shape=box,min=[0.007,0.006,0.01],max=[0.013,0.014,0.03]}";
    // The block's edges are 5 mm from its middle, and 10 mm from the opposite edge.
    for (triangles, primitive, pivot, arm) in [
        (&rod, as_cylinder, "auto", 0.003),
        (&block, as_box, "auto", 0.005),
        (&block, as_box, "[0.007,0.006,0]", 0.01),
    ] {
        let spin = format!(
            "domain.size=[0.12,0.12,0.04] solids.0.angular_velocity=[0,0,70] solids.0.pivot={pivot}"
        );
        let file = saved(triangles);
        let mesh = loaded(WATER, &format!("{} {spin}", stl(&file)));
        assert_close(mesh.scales.fluid_speed.unwrap(), 70.0 * arm, 1e-5);
        assert_eq!(mesh.case.time, case(WATER, &format!("solids.0={primitive} {spin}")).time);
    }
}

#[test]
fn every_broken_stl_is_refused_at_once_with_its_line() {
    let cube =
        |corner: f64| meshes::cuboid(DVec3::splat(corner), DVec3::splat(2.0 * corner), [1; 3]);
    let files = [saved(&[]), saved(&cube(2.0))];
    let tables = files
        .each_ref()
        .map(|file| format!("[[solids]]\nshape = 'stl'\nfile = '{}'\n", file.path().display()));
    let error = try_load(&format!("{WATER}{}", tables.concat()), "").unwrap_err();
    let [empty, far] = error.faults() else { panic!("{error}") };
    assert!(empty.message.starts_with("`solids.0` (solid0): "), "{error}");
    assert!(far.message.starts_with("`solids.1` (solid1): "), "{error}");
    assert_eq!([empty.line, far.line], [Some(10), Some(13)]);
}

#[test]
fn a_probe_inside_a_solid_gets_a_warning() {
    let ball = "solids.0={shape=sphere,center=[0.005,0.005,0.02],radius=0.003,name=ball}";
    let warnings =
        |z: f64| loaded(WATER, &format!("{ball} probes.0.position=[0.005,0.005,{z}]")).warnings;
    assert_eq!(
        warnings(0.02),
        [
            "`solids.0` (ball) holds the probe `probe0`, which lies inside it; move that into the fluid"
        ]
    );
    assert_eq!(warnings(0.03), [""; 0]);
}
