//! STL files as exporters write them, and as accidents leave them.

mod common;

use common::{Random, mapped, solid, touches};
use geometry::meshes::{self, Triangle};
use geometry::{Error, Solid};
use glam::{DVec3, dvec3};

const ONE: DVec3 = DVec3::ONE;

fn cube() -> Vec<Triangle> {
    meshes::cuboid(-ONE, ONE, [2; 3])
}

fn ascii(triangles: &[Triangle]) -> String {
    let mut bytes = Vec::new();
    meshes::write_ascii_stl(&mut bytes, triangles).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn binary(triangles: &[Triangle]) -> Vec<u8> {
    let mut bytes = Vec::new();
    meshes::write_binary_stl(&mut bytes, triangles).unwrap();
    bytes
}

fn load_scaled(bytes: impl AsRef<[u8]>, scale: f64, translate: DVec3) -> Result<Solid, Error> {
    let file = tempfile::Builder::new().suffix("part.stl").tempfile().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Solid::from_stl(&file, scale, translate)
}

fn load(bytes: impl AsRef<[u8]>) -> Result<Solid, Error> {
    load_scaled(bytes, 1.0, DVec3::ZERO)
}

#[track_caller]
fn assert_is_cube(found: &Solid, error: f64) {
    let (exact, mut random) = (Solid::cuboid(-ONE, ONE).unwrap(), Random(1));
    for _ in 0..500 {
        let point = random.point(1.4);
        let expected = exact.signed_distance(point).distance;
        assert!((found.signed_distance(point).distance - expected).abs() <= error);
        assert!((touches(found, point, 2.0)[0].distance - expected).abs() <= error);
    }
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, words: &str) {
    let message = load(bytes).unwrap_err().to_string();
    assert!(message.contains("part.stl") && message.contains(words), "{message}");
}

#[test]
fn every_spelling_of_a_file_gives_the_same_solid() {
    let text = ascii(&cube());
    let mut solid_header = binary(&cube());
    solid_header[..6].copy_from_slice(b"solid ");
    let mut uncounted = binary(&cube());
    uncounted[80..84].fill(0);
    let variants = [
        solid_header,
        uncounted,
        [binary(&cube()), b"\r\n".to_vec()].concat(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("\u{feff}{}", text.replace('\n', "\r\n").to_uppercase()).into(),
        text.replace("e0", ".0D+00").into(),
        text.replace("e0", ",0").replace('\n', "\r").into(),
        text.replace("shape", "Gehäuse vertex 2").into(),
        text.replace("endsolid shape", "").into(),
        (ascii(&cube()[..20]) + &ascii(&cube()[20..])).into(),
    ];
    for bytes in variants {
        assert_is_cube(&load(bytes).unwrap(), 1e-14);
    }
    let in_millimetres = binary(&mapped(&cube(), |p| 1000.0 * (p + 2.0)));
    assert_is_cube(&load_scaled(in_millimetres, 0.001, -2.0 * ONE).unwrap(), 1e-14);
}

#[test]
fn flipped_repeated_and_degenerate_triangles_are_mended() {
    let mut random = Random(2);
    for _ in 0..20 {
        let mut triangles = cube();
        for _ in 0..10 {
            let [a, b, c] = triangles[random.below(48)];
            triangles.extend([[b, a, c], [a, a, b], [a, a.midpoint(b), b], [c; 3]]);
        }
        for index in 0..triangles.len() {
            triangles[index].swap(0, random.below(3));
            triangles.swap(index, random.below(index + 1));
        }
        assert_is_cube(&solid(&triangles), 1e-14);
    }
}

#[test]
fn nearly_equal_vertices_and_t_junctions_are_closed() {
    let mut random = Random(3);
    assert_is_cube(&solid(&mapped(&cube(), |p| p + random.point(1e-6))), 1e-5);
    let on_top = |triangle: &Triangle| triangle.iter().all(|corner| corner.z == 1.0);
    let fine_top = meshes::cuboid(-ONE, ONE, [7; 3]).into_iter().filter(on_top);
    let coarse_rest = meshes::cuboid(-ONE, ONE, [1; 3]).into_iter().filter(|t| !on_top(t));
    assert_is_cube(&solid(&fine_top.chain(coarse_rest).collect::<Vec<_>>()), 1e-14);
}

#[test]
fn nested_shells_alternate_and_other_bodies_unite() {
    let nested = solid(&[1.0, 3.0, 2.0].map(|half| mapped(&cube(), |p| half * p)).concat());
    for (x, is_solid) in [(0.0, true), (1.5, false), (2.5, true), (3.5, false)] {
        assert_eq!(nested.contains(x * DVec3::X), is_solid);
    }
    assert_eq!(touches(&nested, 1.9 * DVec3::X, 0.2)[0].normal, -DVec3::X);
    // Overlapping, sharing a face, an edge or a corner, and apart.
    for shift in [dvec3(0.7, 0.3, 0.2), 2.0 * DVec3::X, dvec3(2.0, 2.0, 0.0), 2.0 * ONE, 2.5 * ONE]
    {
        let (both, mut random) =
            (solid(&[cube(), mapped(&cube(), |p| p + shift)].concat()), Random(4));
        for _ in 0..2000 {
            let point = random.point(2.5) + 1.0;
            let expected = [point, point - shift].iter().any(|p| p.abs().max_element() <= 1.0);
            assert_eq!(both.contains(point), expected, "{shift} {point}");
        }
    }
}

#[test]
fn each_fault_is_named_with_the_file() {
    let (text, bytes) = (ascii(&cube()), binary(&cube()));
    assert!(!load(binary(&cube()[1..])).unwrap().has_inside());
    assert_refused(&bytes[..1000], "announces 48 triangles and it holds 18");
    for length in 150..500 {
        assert_refused(&text[..length], "truncated");
    }
    assert_refused(
        text.replacen("vertex -1e0", "vertex NaN", 1),
        "line 4: expected a finite number",
    );
    assert_refused(binary(&[[DVec3::NAN; 3]]), "triangle 1 has a coordinate that is NaN");
    assert_refused("", "empty");
    assert_refused(ascii(&[]), "empty");
    assert_refused(binary(&[]), "empty");
    assert_refused("v 0 0 0\nf 1 2 3\n", "not an STL file");
    assert_refused("solid ".to_owned() + &"x".repeat(1 << 20), "not an STL file");
    assert_refused([&bytes[..80], &[0xff; 4], &bytes[84..]].concat(), "announces 4294967295");
}

#[test]
fn damaged_files_are_refused_or_usable() {
    let mut random = Random(5);
    let ball = meshes::sphere(DVec3::ZERO, 1.0, 3);
    let mut refused = 0;
    for original in [binary(&ball), ascii(&ball).into_bytes()] {
        for _ in 0..1500 {
            let mut bytes = original.clone();
            let (at, other) = (random.below(bytes.len()), random.below(bytes.len()));
            match random.below(4) {
                0 => bytes.truncate(at),
                1 => bytes[at] = random.below(256) as u8,
                2 => bytes.swap(at, other),
                _ => drop(bytes.drain(at.min(other)..at.max(other))),
            }
            match load(bytes) {
                Ok(solid) => assert!(solid.signed_distance(random.point(2.0)).distance.is_finite()),
                Err(_) => refused += 1,
            }
        }
    }
    assert!((1500..3000).contains(&refused));
}

#[test]
fn tangles_of_closed_bodies_never_panic() {
    let mut random = Random(6);
    for _ in 0..1000 {
        let mut triangles = Vec::new();
        for _ in 0..=random.below(5) {
            let [a, b, c, d] = [(); 4].map(|()| random.point(1.4).round());
            triangles.extend([[a, b, c], [a, b, d], [a, c, d], [b, c, d]]);
        }
        if let Ok(tangle) = Solid::from_triangles(&triangles) {
            let (from, to) = (random.point(1.5), random.point(1.5));
            assert!(
                tangle.contains(from) == tangle.contains(to) || tangle.crossing(from, to).is_some()
            );
            assert!(touches(&tangle, from, 1.0).iter().all(|touch| touch.normal.is_normalized()));
        }
    }
}

#[test]
fn a_drum_of_needles_acts_like_the_smooth_one() {
    let needles = meshes::cylinder(-DVec3::Z, DVec3::Z, 1.0, 60_000, 1);
    let drum = load(binary(&needles)).unwrap().with_fluid_inside(true);
    let smooth = Solid::cylinder(-DVec3::Z, DVec3::Z, 1.0).unwrap().with_fluid_inside(true);
    let mut random = Random(7);
    for _ in 0..3000 {
        let point = 0.97 * smooth.signed_distance(random.point(1.3)).point;
        let (expected, found) = (touches(&smooth, point, 0.06), touches(&drum, point, 0.06));
        assert_eq!(expected.len(), found.len());
        for a in expected {
            let same = |b: &geometry::Touch| {
                (a.distance - b.distance).abs() < 2e-6 && a.normal.distance(b.normal) < 3e-3
            };
            assert!(found.iter().any(same), "{a:?} {found:?}");
        }
    }
}
