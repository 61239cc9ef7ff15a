//! OBJ files, and surfaces that are open.

mod common;

use common::Random;
use geometry::{Solid, Transform};
use glam::{DVec3, dvec3};

fn load(bytes: impl AsRef<[u8]>, transform: Transform) -> Option<Solid> {
    let file = tempfile::Builder::new().suffix(".obj").tempfile().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Solid::from_file(file.path(), transform).ok()
}

fn cuboid(min: DVec3, max: DVec3) -> String {
    let vertex = |n: usize| DVec3::select([1, 2, 4].map(|bit| n & bit != 0).into(), max, min);
    let vertices: String =
        (0..8).map(vertex).map(|at| format!("v {} {} {}\n", at.x, at.y, at.z)).collect();
    format!(
        "# a box\nmtllib a.mtl\n{vertices}vn 0 0 1\nf 1 2 4 3\nf 5/1 6/1 8/1 7/1\nf 1//1 2//1 6//1 5//1\nf -6 -5 -1 -2\nf 1 3 \\\n7 5\nf 2 4 8 6\n"
    )
}

#[test]
fn any_box_reads_back_as_that_box_also_when_it_is_turned() {
    let mut random = Random(1);
    let turned = Transform { rotate: (DVec3::Z, 90.0), translate: DVec3::X, scale: 2.0 };
    for _ in 0..40 {
        let min = random.point(1.0);
        let max = min + random.point(1.0).abs() + 0.1;
        let found = load(cuboid(min, max), turned).unwrap();
        let [a, b] = [min, max].map(|at| 2.0 * dvec3(-at.y, at.x, at.z) + DVec3::X);
        let exact = Solid::cuboid(a.min(b), a.max(b)).unwrap();
        for point in [(); 20].map(|()| random.point(3.0)) {
            assert!(
                (found.signed_distance(point).distance - exact.signed_distance(point).distance)
                    .abs()
                    < 1e-6
            );
        }
    }
}

#[test]
fn a_concave_face_keeps_its_notch_and_has_two_sides() {
    let sheet = load(
        "v 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nf 1 2 3 4 5 6",
        Transform::NONE,
    )
    .unwrap();
    assert!(!sheet.has_inside());
    assert_eq!(sheet.crossing(dvec3(1.2, 1.2, -1.0), dvec3(1.2, 1.2, 1.0)), None);
    for side in [1.0, -1.0] {
        let nearest = sheet.signed_distance(dvec3(0.5, 1.5, 0.25 * side));
        assert_eq!((nearest.distance, nearest.normal), (0.25, DVec3::Z * side));
    }
}

#[test]
fn a_damaged_file_is_refused_or_usable() {
    let (mut random, whole) = (Random(2), cuboid(-DVec3::ONE, DVec3::ONE).into_bytes());
    let mut refused = 0;
    for _ in 0..1000 {
        let (mut bytes, at) = (whole.clone(), random.below(whole.len()));
        bytes[at] = b"0123456789-/ \nvf\\\xff"[random.below(18)];
        match load(bytes, Transform::NONE) {
            Some(solid) => assert!(solid.signed_distance(random.point(2.0)).distance.is_finite()),
            None => refused += 1,
        }
    }
    assert!((100..900).contains(&refused));
}
