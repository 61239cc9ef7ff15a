//! The page and the picture, from output directories that the tests write.

use std::fs::{self, File};
use std::io::Cursor;
use std::path::Path;

use base64::Engine;
use ndarray::{Array1, Array2, Array3, Array4};
use serde_json::{Value, json};

/// A centre, a diameter and a speed.
type Sphere = ([f64; 3], f64, f64);

/// A unit cube. Its fluid, of 8 × 6 × 4 cells, has a pressure that rises with x and with z.
fn write_snapshot(path: &Path, step: u64, fluid: bool, spheres: &[Sphere]) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let file =
        hdf5::File::with_options().with_fapl(|p| p.file_locking(false)).create(path).unwrap();
    for (name, value) in [("format_version", 1), ("step", step)] {
        file.new_attr::<u64>().create(name).unwrap().write_scalar(&value).unwrap();
    }
    file.new_attr::<f64>().create("time").unwrap().write_scalar(&(step as f64 / 4.0)).unwrap();
    file.new_attr_builder().with_data(&[1.0; 3][..]).create("domain_size").unwrap();
    let set = || file.new_dataset_builder();
    if fluid {
        let pressure = Array3::from_shape_fn((4, 6, 8), |(k, _, i)| (i + 10 * k) as f64);
        let velocity = Array4::from_shape_fn((4, 6, 8, 3), |(.., c)| [2.0, 3.0, 6.0][c]);
        set().with_data(&pressure).create("fluid/pressure").unwrap();
        set().with_data(&(&pressure / 100.0)).create("fluid/solid_fraction").unwrap();
        set().with_data(&velocity).create("fluid/velocity").unwrap();
    }
    let position = Array2::from_shape_fn((spheres.len(), 3), |(n, c)| spheres[n].0[c]);
    let velocity = Array2::from_shape_fn((spheres.len(), 3), |(n, c)| [spheres[n].2, 0.0, 0.0][c]);
    let diameter: Array1<f64> = spheres.iter().map(|sphere| sphere.1).collect();
    set().with_data(&position).create("particles/position").unwrap();
    set().with_data(&velocity).create("particles/velocity").unwrap();
    set().with_data(&diameter).create("particles/diameter").unwrap();
}

fn run_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let run = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = run.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    run
}

/// What the page's script is given, cut out as a browser would.
fn data_of(run: &Path) -> Value {
    let page = fs::read_to_string(report::write(run).unwrap()).unwrap();
    let data = page.split_once(r#"id="data">"#).unwrap().1.split_once("</script").unwrap().0;
    serde_json::from_str(data).unwrap()
}

fn each(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

/// The width, the height, and the samples as they are stored.
fn decode(png: Vec<u8>) -> (usize, usize, Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
    let mut samples = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut samples).unwrap();
    (frame.width as usize, frame.height as usize, samples)
}

#[test]
fn every_column_is_plotted_with_its_unit_and_vectors_share_a_plot() {
    let series =
        "step,time,pier_fluid_torque_x,pier_fluid_torque_z,bed_stress,novel\n0,0,1,2,3,4\n";
    let data = data_of(run_with(&[("series.csv", series)]).path());
    let plots = &data["tables"]["series"][0]["plots"];
    assert_eq!(each(plots, "title"), json!(["Fluid torque on pier", "Bed stress", "Novel"]));
    assert_eq!(each(plots, "unit"), json!(["N·m", "Pa", ""]));
    assert_eq!(each(&plots[0]["lines"], "points"), json!([[[0.0, 1.0]], [[0.0, 2.0]]]));
}

#[test]
fn a_run_in_progress_shows_what_is_whole() {
    let run = run_with(&[
        ("series.csv", "time,fed\n0,5\n1,6\n2,7"),
        ("tracks.csv", "time,i"),
        ("snapshots/step_0000000002.h5.partial", "half"),
    ]);
    let snapshot = run.path().join("snapshots/step_0000000001.h5");
    write_snapshot(&snapshot, 1, true, &[([0.5; 3], 0.1, 0.0)]);
    let writer = File::open(&snapshot).unwrap();
    writer.lock().unwrap();
    let data = data_of(run.path());
    assert_eq!(data["latest"], json!({ "time": 1.0, "fed": 6.0 }));
    assert_eq!(each(&data["film"]["frames"], "time"), json!([0.25]));
    assert_eq!((&data["summary"], &data["notes"]), (&Value::Null, &json!([])));
}

#[test]
fn tracks_are_split_by_particle_and_profiles_keep_their_gaps() {
    let run = run_with(&[
        ("case.toml", "[[profiles]]\nname = 'bed'\naxis = 'z'\n"),
        ("tracks.csv", "time,id,vz\n0,7,1\n0,3,2\n1,7,3\n"),
        ("profiles/bed.csv", "position,pressure\n1,2\n2,NaN\n"),
        ("probes/wake.csv", "time,velocity_x\n1,2\n"),
    ]);
    let tables = &data_of(run.path())["tables"];
    let points = |sheet: &Value| sheet["plots"][0]["lines"][0]["points"].clone();
    assert_eq!(each(&tables["tracks"], "name"), json!(["Particle 3", "Particle 7"]));
    assert_eq!(points(&tables["tracks"][1]), json!([[0.0, 1.0], [1.0, 3.0]]));
    assert_eq!(points(&tables["profiles"][0]), json!([[1.0, 2.0], [2.0, null]]));
    assert_eq!(tables["profiles"][0]["abscissa"], "z (m)");
    assert_eq!(tables["probes"][0]["plots"][0]["unit"], "m/s");
}

#[test]
fn text_from_the_case_stays_text() {
    let case = "# </script><!-- <b>bold</b> & {data}\n";
    assert_eq!(data_of(run_with(&[("case.toml", case)]).path())["case"], case);
}

#[test]
fn damaged_files_are_named_and_the_rest_is_shown() {
    let files = [("series.csv", "time,fed\n0,x\n1,6\n"), ("summary.json", "{"), ("final.h5", "no")];
    let data = data_of(run_with(&files).path());
    assert!(files.iter().all(|(name, _)| data["notes"].to_string().contains(name)));
    assert_eq!(data["latest"]["fed"], 6.0);
}

#[test]
fn a_directory_without_results_is_refused_and_left_alone() {
    let run = run_with(&[]);
    assert!(matches!(report::write(run.path()), Err(report::Error::NoResults { .. })));
    assert_eq!(fs::read_dir(run.path()).unwrap().count(), 0);
}

#[test]
fn a_dry_run_has_pictures_and_no_slices() {
    let run = run_with(&[]);
    let spheres = [([0.2; 3], 0.1, 1.0), ([0.7; 3], 0.2, 3.0), ([f64::NAN; 3], 0.1, f64::NAN)];
    write_snapshot(&run.path().join("snapshots/step_0000000004.h5"), 4, false, &spheres);
    write_snapshot(&run.path().join("final.h5"), 4, false, &spheres);
    let film = &data_of(run.path())["film"];
    assert_eq!(each(&film["colourings"], "high"), json!([3.0, 0.2]));
    assert_eq!(each(&film["frames"], "slices"), json!([[]]));
}

#[test]
fn slices_have_z_upwards_and_a_long_run_is_thinned_to_its_ends() {
    let run = run_with(&[]);
    for step in 0..150 {
        write_snapshot(&run.path().join(format!("snapshots/step_{step:010}.h5")), step, true, &[]);
    }
    let film = &data_of(run.path())["film"];
    assert_eq!(film["colourings"], json!([]));
    assert_eq!(each(&film["fields"], "high"), json!([7.0, 37.0]));
    let frames = film["frames"].as_array().unwrap();
    assert!((50..=101).contains(&frames.len()));
    assert_eq!([&frames[0]["step"], &frames[frames.len() - 1]["step"]], [0, 149]);
    let encoded = frames[0]["slices"][1][0].as_str().unwrap().split_once(',').unwrap().1;
    let (width, height, levels) = decode(base64::prelude::BASE64_STANDARD.decode(encoded).unwrap());
    assert_eq!((width, height), (8, 4));
    assert_eq!(levels.iter().max(), Some(&levels[7]));
    assert_eq!(levels.iter().min(), Some(&levels[24]));
}

#[test]
fn the_nearer_sphere_hides_the_farther_in_either_order() {
    let run = run_with(&[]);
    let (snapshot, png) = (run.path().join("final.h5"), run.path().join("picture.png"));
    // The viewer is on the side of +x, −y and +z. Fast is red, and at rest is blue.
    let (near, far) = (([0.6, 0.3, 0.6], 0.4, 1.0), ([0.4, 0.7, 0.4], 0.4, 0.0));
    for spheres in [[near, far], [far, near]] {
        write_snapshot(&snapshot, 0, false, &spheres);
        report::picture(&snapshot, &png).unwrap();
        let (width, height, samples) = decode(fs::read(&png).unwrap());
        let centre = &samples[3 * (height / 2 * width + width / 2)..];
        assert!(centre[0] / 2 > centre[2], "{:?} is not red", &centre[..3]);
    }
    assert!(matches!(report::picture(&snapshot, &snapshot), Err(report::Error::NotPng { .. })));
}

#[test]
fn a_river_is_plotted_beside_its_laws() {
    let case = "
        domain = { size = [1, 1, 0.11], gravity = [0, 0, -10] }
        boundary = { x_min.type = 'periodic', z_min.type = 'wall', z_max.type = 'slip' }
        fluid = { density = 1000, viscosity = 1e-3 }
        particles = [{ density = 2600 }]
        profiles = [{ name = 'depth', axis = 'z' }]
        output.average_from = 1";
    let series = "time,bed_stress,shields_number,bed_height,bed_load_flux\n\
                  0,9,9,9,9\n1,1.6,0.1,0.01,1e-5\n2,1.6,0.1,0.01,3e-5\n";
    let profile = "position,solid_fraction,fluid_velocity_x\n\
                   0.005,0.6,0\n0.035,1e-3,0.5\n0.06,1e-5,0.6\n";
    let files = [("case.toml", case), ("series.csv", series), ("profiles/depth.csv", profile)];
    let plots = &data_of(run_with(&files).path())["river"];
    let hold = |[plot, line, point]: [usize; 3], expected: f64| {
        let found = plots[plot]["lines"][line]["points"][point][1].as_f64().unwrap();
        assert!((found / expected - 1.0).abs() < 0.03, "{found} in plot {plot}");
    };
    // The grains are of 1 mm, u* is 0.04 m/s, and Ferguson and Church have such a sphere fall at 0.18 m/s.
    hold([0, 0, 0], 0.158);
    hold([1, 1, 1], 0.04 * (2.5 * 20_f64.ln() + 8.5));
    hold([2, 1, 1], -3.0 - 0.18 / (0.41 * 0.04) * 3_f64.log10());
}
