//! Meshes against the analytic shapes, and each query against the others.

mod common;

use common::{Random, mapped, solid, touches};
use geometry::{Hint, Solid, meshes};
use glam::{DMat3, DVec3, dvec3};

const ONE: DVec3 = DVec3::ONE;

/// An analytic shape, its mesh, and a bound on the distance between the two.
fn pairs() -> Vec<(Solid, Solid, f64)> {
    let (start, end) = (dvec3(-0.3, 0.1, -0.8), dvec3(0.2, -0.1, 0.7));
    let cone =
        |a, b| (Solid::cone(start, end, a, b), meshes::cone(start, end, [a, b], 300, 3), 1e-4);
    let obstacles = [
        (Solid::cuboid(-ONE, ONE), meshes::cuboid(-ONE, ONE, [8, 4, 16]), 1e-12),
        (Solid::sphere(DVec3::ZERO, 1.0), meshes::sphere(DVec3::ZERO, 1.0, 60), 1e-3),
        cone(0.7, 0.7),
        cone(0.9, 0.4),
        cone(0.0, 0.8),
        cone(0.8, 0.0),
    ];
    let mut pairs = Vec::new();
    for (exact, triangles, error) in obstacles {
        let (exact, mesh) = (exact.unwrap(), solid(&triangles));
        pairs.push((
            exact.clone().with_fluid_inside(true),
            mesh.clone().with_fluid_inside(true),
            error,
        ));
        pairs.push((exact, mesh, error));
    }
    pairs
}

/// Meshes with saddles, spikes, rounding noise, slivers and a cavity.
fn awkward_meshes() -> Vec<Solid> {
    let ball = meshes::sphere(DVec3::ZERO, 0.9, 40);
    let rough = |p: DVec3| p * (1.0 + 0.15 * libm::sin(40.0 * p.x + 23.0 * p.y * p.z + 9.0 * p.z));
    let tilt = DMat3::from_axis_angle(dvec3(0.48, 0.6, 0.64), 0.7);
    let cube = meshes::cuboid(-0.7 * ONE, 0.7 * ONE, [20; 3]);
    let cup = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.9, 1.0], [0.5, 0.05], [0.0, 0.05]];
    [
        mapped(&ball, rough),
        mapped(&cube, |p| tilt * p),
        mapped(&cube, |p| (tilt * p).as_vec3().as_dvec3()),
        meshes::cylinder(-DVec3::Z, DVec3::Z, 0.9, 3000, 1),
        meshes::revolved(DVec3::ZERO, DVec3::X, &cup, 50),
        [ball, meshes::cuboid(-0.4 * ONE, 0.4 * ONE, [3; 3])].concat(),
    ]
    .iter()
    .flat_map(|triangles| [false, true].map(|inside| solid(triangles).with_fluid_inside(inside)))
    .collect()
}

fn all_meshes() -> impl Iterator<Item = Solid> {
    pairs().into_iter().map(|pair| pair.1).chain(awkward_meshes())
}

#[test]
fn meshes_have_the_distance_and_inside_of_their_shapes() {
    let mut random = Random(1);
    for (exact, mesh, error) in pairs() {
        for _ in 0..2000 {
            let point = random.point(1.3);
            let (expected, found) = (exact.signed_distance(point), mesh.signed_distance(point));
            assert!((expected.distance - found.distance).abs() <= error, "{exact:?} {point}");
            assert!(exact.signed_distance(found.point).distance.abs() <= error);
            assert!(exact.signed_distance(expected.point).distance.abs() <= 1e-12);
            assert_eq!(exact.contains(point), expected.distance < 0.0);
            assert_eq!(mesh.contains(point), found.distance < 0.0);
        }
    }
}

#[test]
fn meshes_have_the_touches_of_their_shapes() {
    let mut random = Random(2);
    for (exact, mesh, error) in pairs() {
        let mut mismatches = 0;
        for _ in 0..3000 {
            let point = exact.signed_distance(random.point(1.2)).point + random.point(0.08);
            // Near a cone's axis the whole ring of facets is about equally near.
            let near_axis =
                (point - dvec3(-0.3, 0.1, -0.8)).reject_from(dvec3(0.5, -0.2, 1.5)).length() < 0.1;
            if near_axis || exact.signed_distance(point).distance < 0.01 {
                continue;
            }
            let (expected, found) = (touches(&exact, point, 0.15), touches(&mesh, point, 0.15));
            // A wall at the very end of the reach may count for one and not the other.
            mismatches += usize::from(expected.len() != found.len());
            let (fewer, more) =
                if found.len() < expected.len() { (found, expected) } else { (expected, found) };
            for a in &fewer {
                let same = |b: &geometry::Touch| {
                    (a.distance - b.distance).abs() <= error && a.normal.dot(b.normal) > 0.998
                };
                assert!(more.iter().any(same), "{exact:?} {point}: {fewer:?} {more:?}");
            }
        }
        assert!(mismatches <= 3, "{exact:?}: {mismatches}");
    }
}

#[test]
fn the_first_touch_is_the_nearest_point_from_either_side() {
    let mut random = Random(3);
    for shape in all_meshes().chain(pairs().into_iter().map(|pair| pair.0)) {
        for _ in 0..1500 {
            let point = shape.signed_distance(random.point(1.2)).point + random.point(0.1);
            let (nearest, found) = (shape.signed_distance(point), touches(&shape, point, 0.2));
            assert!(
                (found[0].distance - nearest.distance).abs() < 1e-11,
                "{shape:?} {point} {found:?} {nearest:?}"
            );
            assert!(found[0].normal.distance(nearest.normal) < 1e-4, "{shape:?} {point}");
        }
    }
}

#[test]
fn a_hint_never_changes_a_bit() {
    let mut random = Random(4);
    // One hint for all solids, as a careless caller might keep it.
    let (mut hint, mut hinted, mut touching) = (Hint::default(), Vec::new(), 0);
    for mesh in all_meshes() {
        for walk in 0..40 {
            let mut centre = mesh.signed_distance(random.point(1.2)).point + random.point(0.05);
            let mut step = random.point([1e-5, 1e-4, 1e-3, 1e-2][walk % 4]);
            if walk % 5 == 0 {
                // Straight over edges and vertices.
                (centre, step) = ((centre * 8.0).round() / 8.0, DVec3::AXES[walk % 3] / 1024.0);
            }
            for index in 0..200 {
                let reach = if index % 70 < 60 { 0.07 } else { 0.2 };
                mesh.touches_with_hint(centre, reach, &mut hint, &mut hinted);
                let plain = touches(&mesh, centre, reach);
                assert_eq!(format!("{hinted:?}"), format!("{plain:?}"), "{mesh:?} {centre}");
                touching += usize::from(!plain.is_empty());
                centre += step;
            }
        }
    }
    assert!(touching > 50_000);
}

#[test]
fn a_finely_triangulated_plane_is_one_flat_touch() {
    let slab = meshes::cuboid(dvec3(-1.0, -1.0, -0.01), dvec3(1.0, 1.0, 0.0), [128, 128, 1]);
    let mut random = Random(5);
    for turn in [DMat3::IDENTITY, DMat3::from_axis_angle(dvec3(0.48, 0.6, 0.64), 0.7)] {
        let plane = solid(&mapped(&slab, |p| turn * p));
        for index in 0..4000 {
            let foot = random.point(0.9);
            let foot = if index % 2 == 0 { (foot * 128.0).round() / 128.0 } else { foot };
            let height = [0.3, 0.01, 0.0, -0.002, 1e-9][index % 5];
            let found = touches(&plane, turn * foot.with_z(height), 0.5);
            assert_eq!(found.len(), 1, "{foot} {height} {found:?}");
            assert!((found[0].distance - height).abs() < 1e-13);
            assert!(found[0].normal.distance(turn.z_axis) < 1e-12, "{found:?}");
        }
    }
}

#[test]
fn convex_corners_touch_once_and_concave_ones_once_a_wall() {
    for cube in [Solid::cuboid(-ONE, ONE).unwrap(), solid(&meshes::cuboid(-ONE, ONE, [10; 3]))] {
        let vessel = cube.clone().with_fluid_inside(true);
        for (direction, walls) in [(DVec3::X, 1), (dvec3(1.0, 1.0, 0.0), 2), (ONE, 3)] {
            let outside = touches(&cube, 1.1 * direction, 0.3);
            assert_eq!(outside.len(), 1);
            assert!(outside[0].normal.distance(direction.normalize()) < 1e-14);
            assert_eq!(touches(&vessel, 0.9 * direction, 0.3).len(), walls);
        }
    }
}

#[test]
fn points_in_line_with_edges_and_vertices_fall_on_the_right_side() {
    let cube = solid(&meshes::cuboid(-ONE, ONE, [4; 3]));
    let octahedron = solid(&mapped(&meshes::sphere(DVec3::ZERO, 1.0, 2), DVec3::round));
    for (mesh, norm) in
        [(cube, DVec3::max_element as fn(DVec3) -> f64), (octahedron, DVec3::element_sum)]
    {
        let vessel = mesh.clone().with_fluid_inside(true);
        for index in 0..11 * 11 * 11 {
            let point =
                (glam::ivec3(index % 11, index / 11 % 11, index / 121) - 5).as_dvec3() / 4.0;
            assert_eq!(mesh.contains(point), norm(point.abs()) <= 1.0, "{point}");
            assert_eq!(vessel.contains(point), norm(point.abs()) >= 1.0, "{point}");
        }
    }
}

#[test]
fn a_link_between_fluid_and_solid_crosses_on_the_surface() {
    let mut random = Random(6);
    for shape in all_meshes().chain(pairs().into_iter().map(|pair| pair.0)) {
        for index in 0..1500 {
            let on_lattice = |p: DVec3| if index % 2 == 0 { (p * 4.0).round() / 4.0 } else { p };
            let (from, to) = (on_lattice(random.point(1.3)), on_lattice(random.point(1.3)));
            let fraction = shape.crossing(from, to);
            assert!(fraction.is_some() || shape.contains(from) == shape.contains(to));
            if let Some(fraction) = fraction {
                assert!((0.0..=1.0).contains(&fraction));
                let miss = shape.signed_distance(from.lerp(to, fraction)).distance;
                assert!(miss.abs() < 1e-9, "{shape:?} {from} {to} {fraction}");
            }
            let before = from.lerp(to, fraction.unwrap_or(1.0) * random.unit());
            assert_eq!(shape.contains(before), shape.contains(from), "{shape:?} {from} {to}");
        }
    }
}

#[test]
fn is_near_keeps_every_box_with_matter_and_skips_far_ones() {
    let mut random = Random(7);
    for shape in pairs().into_iter().flat_map(|(exact, mesh, _)| [exact, mesh]) {
        for _ in 0..500 {
            let (point, size) = (random.point(1.5), random.point(0.1).abs());
            let (distance, is_near) =
                (shape.signed_distance(point).distance, shape.is_near(point, point + size, 0.05));
            assert!(if is_near { distance <= 0.05 + size.length() } else { distance > 0.05 });
        }
    }
}

#[test]
fn a_surface_moves_only_along_itself() {
    let drum = Solid::cylinder(DVec3::X, DVec3::X + DVec3::Z, 2.0)
        .unwrap()
        .with_spin(3.0 * DVec3::Z, DVec3::X);
    assert_eq!(drum.surface_velocity(3.0 * DVec3::X, DVec3::X), 6.0 * DVec3::Y);
    let belt = Solid::cuboid(-ONE, ONE).unwrap().with_velocity(dvec3(1.0, 0.0, 2.0));
    assert_eq!(belt.surface_velocity(DVec3::Z, DVec3::Z), DVec3::X);
}

#[test]
fn a_misplaced_shape_is_reported_and_millimetres_are_suspected() {
    let domain = 0.02 * ONE;
    let cuboid = |min: DVec3, max: DVec3| Solid::cuboid(min, max).unwrap();
    let fault =
        |solid: Solid| solid.check_reaches(domain).err().map(|f| (f.swallows, f.millimetres_fit));
    let pier =
        solid(&meshes::cylinder(dvec3(10.0, 10.0, 0.0), dvec3(10.0, 10.0, 20.0), 2.0, 32, 1));
    let message = pier.check_reaches(domain).unwrap_err().to_string();
    assert!(
        message.contains("misses the domain") && message.contains("scale = 0.001"),
        "{message}"
    );
    assert_eq!(fault(pier.with_fluid_inside(true)), Some((true, true)));
    assert_eq!(fault(cuboid(DVec3::ZERO, 20.0 * ONE)), Some((true, true)));
    assert_eq!(fault(cuboid(DVec3::ZERO, 20.0 * ONE).with_fluid_inside(true)), Some((false, true)));
    assert_eq!(fault(cuboid(0.03 * ONE, 0.04 * ONE)), Some((false, false)));
    assert_eq!(fault(cuboid(DVec3::ZERO, domain)), Some((true, false)));
    assert_eq!(fault(cuboid(DVec3::ZERO, domain).with_fluid_inside(true)), None);
    assert_eq!(fault(cuboid(-domain, domain.with_z(0.0))), None);
    assert_eq!(fault(cuboid(dvec3(-1.0, -1.0, 0.007), dvec3(1.0, 1.0, 0.007001))), None);
    assert_eq!(fault(Solid::sphere(0.007 * ONE, 1e-6).unwrap()), None);
}

#[test]
fn impossible_dimensions_name_their_key() {
    let message = |result: Result<Solid, geometry::Error>| result.unwrap_err().to_string();
    assert!(message(Solid::sphere(ONE, f64::NAN)).contains("`radius`"));
    assert!(message(Solid::cuboid(ONE, ONE)).contains("`max`"));
    assert!(message(Solid::cylinder(ONE, ONE, 1.0)).contains("`end`"));
    assert!(message(Solid::cone(-ONE, ONE, 0.0, 0.0)).contains("`end_radius`"));
}
