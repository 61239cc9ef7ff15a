//! The particle files of other programs: any set of grains reads back from each form, and damage
//! is refused or read, but never a panic.

mod common;

use std::io::Write;

use case_file::{ParticleRecord, read_group};
use common::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// x, y, z, diameter, density and a speed along x.
type Grain = [f64; 6];

/// Each form's file name, its further settings and its bytes.
fn forms(grains: &[Grain]) -> Vec<(&'static str, &'static str, Vec<u8>)> {
    let rows = |row: &dyn Fn(usize, Grain) -> String| {
        (1..).zip(grains).map(|(id, &grain)| row(id, grain) + "\n").collect::<String>()
    };
    let count = grains.len();
    let plain = rows(&|_, [x, y, z, d, rho, u]| format!("{x} {y} {z} {} {rho} {u} 0 0", d / 2.0));
    let data = format!(
        "written by a test\n\n{count} atoms\n1 atom types\n\n0 0.1 xlo xhi\n0 0.1 ylo yhi\n0 0.2 zlo zhi\n\nAtoms # sphere\n\n{}\nVelocities\n\n{}",
        rows(&|id, [x, y, z, d, rho, _]| format!("{id} 1 {d} {rho} {x} {y} {z} 0 0 0")),
        rows(&|id, _| format!("{} {} 0 0 0 0 0", count + 1 - id, grains[count - id][5])),
    );
    let dump = format!(
        "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n{count}\nITEM: BOX BOUNDS ff ff ff\n0 0.1\n0 0.1\n0 0.2\nITEM: ATOMS x y z radius density vx vy vz\n{plain}"
    );
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(dump.as_bytes()).unwrap();
    vec![
        ("bed.data", "", data.into()),
        ("bed.dump.gz", "", packed.finish().unwrap()),
        (
            "bed.txt",
            "",
            format!("x (m)  y (m)  z (m)  radius (m)  density  vx  vy  vz\n{plain}").into(),
        ),
        (
            "bed.txt",
            "particles.0.columns=['x','y','z','r','rho','vx','vy','vz']",
            plain.clone().into(),
        ),
        ("particle_input.dat", "", plain.into()),
    ]
}

fn read(name: &str, settings: &str, bytes: &[u8]) -> Result<Vec<ParticleRecord>, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    let case = try_load(DRY, &format!("particles.0.file={} {settings}", path.display()))
        .map_err(|error| error.to_string())?
        .case;
    let mut records = Vec::new();
    read_group(&case, &case.particles[0], &|_, _| Ok(()), |record| records.push(record)).unwrap();
    Ok(records)
}

fn grains() -> impl Strategy<Value = Vec<Grain>> {
    prop::collection::vec(
        [0.01..0.09, 0.01..0.09, 0.01..0.19, 1e-3..4e-3, 500.0..8000.0, -1.0..1.0],
        1..12,
    )
}

proptest! {
    #![proptest_config(Config { cases: 32, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_form_gives_the_grains_that_were_written(grains in grains()) {
        for (name, settings, bytes) in forms(&grains) {
            let numbers = |record: &ParticleRecord| {
                let [x, y, z] = record.position;
                [x, y, z, record.diameter.unwrap(), record.density.unwrap(), record.velocity.unwrap()[0]]
            };
            let found: Vec<Grain> = read(name, settings, &bytes).unwrap().iter().map(numbers).collect();
            prop_assert_eq!(&found, &grains, "{}", name);
        }
    }

    #[test]
    fn a_damaged_file_is_read_or_refused(grains in grains(), at: prop::sample::Index, byte: u8, cuts: bool) {
        for (name, settings, mut bytes) in forms(&grains) {
            let at = at.index(bytes.len());
            if cuts { bytes.truncate(at) } else { bytes[at] = byte }
            if let Ok(records) = read(name, settings, &bytes) {
                prop_assert!(records.iter().all(|record| record.position.iter().all(|x| x.is_finite())));
            }
        }
    }
}

#[test]
fn a_grain_beyond_a_periodic_face_is_wrapped_and_one_beyond_a_wall_gets_its_cure() {
    let table = b"x,y,z\n-0.00003,0.05,0.05\n0.347,0.05,0.05\n";
    let records = read("bed.csv", "boundary.x=periodic", table).unwrap();
    assert_close(records[0].position[0], 0.09997, 1e-12);
    assert_close(records[1].position[0], 0.047, 1e-12);
    let centred = b"x,y,z\n-0.04,0.05,0.05\n0.04,0.05,0.05\n";
    assert!(read("bed.csv", "", centred).unwrap_err().contains("domain.origin"));
    assert_close(
        read("bed.csv", "domain.origin=[-0.05,0,0]", centred).unwrap()[0].position[0],
        0.01,
        1e-12,
    );
}

#[test]
fn a_gzip_file_that_swells_without_end_is_refused() {
    let packed = |text: &[u8]| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        packer.write_all(text).unwrap();
        packer.finish().unwrap()
    };
    let comments = packed(format!("#{}\n", "x".repeat(60_000)).as_bytes()).repeat(1200);
    assert!(
        read("bed.csv.gz", "", &[packed(b"x,y,z\n"), comments].concat())
            .unwrap_err()
            .contains("unpacks to over")
    );
}
