//! Defaults, overrides, writing a case back and comparing two.

mod common;

use case_file::*;
use common::*;

#[test]
fn the_published_settling_case_has_its_particles_and_steps() {
    let Loaded { case, warnings, scales, .. } = loaded(SETTLING, "");
    assert_eq!((case.particle_count(), case.time.steps, case.cells()), (18775, 1350, [16; 3]));
    assert_eq!(warnings, [""; 0]);
    assert!(!case.time.multirate && !case.model.self_correction);
    // Rettinger and Rüde give 0.048 m/s for these beads.
    assert_close(scales.terminal_speed.unwrap(), 0.048, 0.03);
}

#[test]
fn materials_inherit_from_contact_and_are_found_by_index() {
    let case = case(EVERYTHING, "");
    let glass = &case.materials[case.particles[1].material];
    assert_eq!((glass.restitution, glass.cohesion, glass.duration), (0.97, 1e-4, Some(5e-5)));
    let steel = &case.materials[case.boundary[3].material];
    assert_eq!((steel.friction, steel.duration), (0.1, case.materials[0].duration));
}

#[test]
fn an_inflow_follows_its_ramp_times_its_table() {
    let FaceKind::Inflow(inflow) = &case(EVERYTHING, "").boundary[4].kind else { panic!() };
    assert_eq!([0.0, 0.05, 0.5, 7.0].map(|time| inflow.factor(time)), [0.0, 0.525, 1.5, 2.0]);
}

#[test]
fn a_written_case_loads_again_from_anywhere_to_the_same_bits() {
    let cases = [
        (EVERYTHING, ""),
        (
            EVERYTHING,
            "solids.4={shape=stl,file=tetrahedron.stl,scale=1e-3} fluid.profile={type=linear,bottom=[0,0,0],top=[.1,0,0]}",
        ),
        (EVERYTHING, "boundary.z_min.patch.min=[0,0,0] boundary.z_min.patch.max=[0.01,0.01,0]"),
        (SETTLING, ""),
        (WATER, ""),
        (DRY, "boundary.z_min=outflow contact.law=hertz contact.youngs_modulus=1e9"),
    ];
    for (text, overrides) in cases {
        let first = case(text, overrides);
        let again =
            load_text(&first.to_toml(), "elsewhere/case.toml", &[], &Default::default()).unwrap();
        // Unlike equality, the printed form tells -0 from 0.
        assert_eq!(format!("{first:?}"), format!("{:?}", again.case));
        assert_eq!(again.notes, [""; 0]);
    }
}

#[test]
fn overrides_reach_keys_entries_and_missing_tables() {
    let case = case(
        COLUMN,
        "model.lift=none particles.0.seed=1e3 domain.size.2=0.08 parallel.blocks=[2,2,1] output.directory=2026-01-02 particles[1]={density=900,diameter=1D-4,count=7}",
    );
    assert_eq!((case.model.lift, case.particles[0].seed), (Lift::None, 1000));
    assert_eq!((case.cells(), case.parallel.blocks), ([10, 10, 80], Some([2, 2, 1])));
    assert_eq!(case.output.directory.to_str(), Some("2026-01-02"));
    assert_eq!((case.particles[1].count, case.particles[1].largest_diameter), (7, 1e-4));
}

#[test]
fn an_alternative_displaces_the_other_and_auto_hands_a_key_back() {
    assert_eq!(case(COLUMN, "time.steps=20").time.steps, 20);
    assert_eq!(case(COLUMN, "time.steps=20 time.end=2"), case(COLUMN, ""));
    assert_eq!(case(COLUMN, "time.step=1e-5 time.step=auto time.steps=auto"), case(COLUMN, ""));
    assert_eq!(
        case(EVERYTHING, "particles.0.positions=[[0.001,0.001,0.001]]").particles[0].count,
        1
    );
    let fluid = case(EVERYTHING, "fluid.velocity=[0.1,0,0]").fluid.unwrap();
    assert_eq!(fluid.initial, InitialFlow::Uniform([0.1, 0.0, 0.0]));
}

#[test]
fn an_axis_sets_both_faces_and_a_face_leaves_the_other() {
    let kinds = |overrides| case(COLUMN, overrides).boundary.map(|face| face.kind)[..2].to_vec();
    let wall =
        |speed| FaceKind::Wall { velocity: [0.0, speed, 0.0], roughness: 0.0, fluid_slip: false };
    assert_eq!(
        kinds("boundary.x_min=slip boundary.x=periodic"),
        [FaceKind::Periodic, FaceKind::Periodic]
    );
    assert_eq!(kinds("boundary.x=slip boundary.x_max=wall"), [FaceKind::Slip, wall(0.0)]);
    assert_eq!(kinds("boundary.x=wall boundary.x_max.velocity=[0,0.1,0]"), [wall(0.0), wall(0.1)]);
}

#[test]
fn a_short_trial_takes_the_step_of_the_whole_run() {
    assert_eq!(
        case(EVERYTHING, "time.steps=3").physics_differences(&case(EVERYTHING, "time.end=9")),
        [""; 0]
    );
}

#[test]
fn differences_name_physics_only() {
    let first = case(SETTLING, "");
    let free = "time.end=3 time.wall_clock_minutes=5 output.track=[1] parallel.blocks=[2,1,1]";
    assert_eq!(first.physics_differences(&case(SETTLING, free)), [""; 0]);
    let changed =
        case(SETTLING, "fluid.viscosity=2e-3 particles.0.seed=2 sinks.0={min=[0,0,0],max=[1,1,1]}");
    let keys = ["fluid.viscosity", "particles.0.seed", "sinks"];
    assert_eq!(first.physics_differences(&changed), keys);
    assert_eq!(first.physics_differences_from_toml(&changed.to_toml()).unwrap(), keys);
}

#[test]
fn a_stored_case_is_compared_after_its_files_have_moved() {
    let case = case(EVERYTHING, "");
    let moved = case.to_toml().replace("tests/cases/bed.csv", "gone/bed.csv");
    assert_ne!(moved, case.to_toml());
    assert_eq!(case.physics_differences_from_toml(&moved).unwrap(), [""; 0]);
    let other = moved.replace("bed.csv", "heap.csv");
    assert_eq!(case.physics_differences_from_toml(&other).unwrap(), ["particles.4.file"]);
}

#[test]
fn a_resumed_run_keeps_its_chosen_values_under_a_later_end() {
    let free_flow =
        format!("boundary = {{ x = 'periodic', y = 'periodic', z = 'periodic' }}\n{WATER}");
    let first = case(&free_flow, "fluid.body_force=[100,0,0]");
    let later = ["fluid.body_force=[100,0,0]".to_owned(), "time.end=4".to_owned()];
    assert_eq!(first.physics_differences(&case(&free_flow, &later.join(" "))), [""; 0]);

    let stored = first.to_toml();
    let mut options = LoadOptions::default();
    options.resumed = Some(&stored);
    let resumed = load_text(&free_flow, "test.toml", &later, &options).unwrap().case;
    assert_eq!(first.physics_differences(&resumed), [""; 0]);
    assert_eq!(
        (resumed.series_steps(), resumed.time.steps),
        (first.series_steps(), 2 * first.time.steps)
    );
}

/// Loads `COLUMN` to resume a run, and gives the keys that would keep it from going on.
fn resume(stored: &str, overrides: &str) -> (Loaded, Vec<String>) {
    let overrides: Vec<String> = overrides.split_whitespace().map(String::from).collect();
    let mut options = LoadOptions::default();
    options.resumed = Some(stored);
    let loaded = load_text(COLUMN, "test.toml", &overrides, &options).unwrap();
    let differences = loaded.case.physics_differences_from_toml(stored).unwrap();
    (loaded, differences)
}

#[test]
fn a_resumed_run_keeps_the_laws_that_were_the_defaults_when_it_began() {
    let earlier = case(COLUMN, "model.drag=tang model.lift=none model.smagorinsky=0.2");
    let (resumed, differences) = resume(&earlier.to_toml(), "");
    assert_eq!((resumed.case, differences), (earlier.clone(), vec![]));
    assert!(resumed.notes.contains(&"model.drag = \"tang\": as in the run that is resumed".into()));

    assert_eq!(resume(&earlier.to_toml(), "model.drag=wen-yu").1, ["model.drag"]);
    let seeded = case(COLUMN, "particles.0.seed=2");
    assert_eq!(resume(&seeded.to_toml(), "").1, ["particles.0.seed"]);
}

#[test]
fn a_stored_case_without_lattice_steps_has_one() {
    let stored = case(COLUMN, "time.lattice_steps=1").to_toml().replace("lattice_steps = 1\n", "");
    assert!(!stored.contains("lattice_steps"));
    let (resumed, differences) = resume(&stored, "");
    assert_eq!((resumed.case.time.lattice_steps, differences), (1, vec![]));
    assert_eq!(resume(&stored, "time.lattice_steps=4").1, ["time.lattice_steps"]);

    let stored = case(COLUMN, "time.lattice_steps=4").to_toml();
    assert_eq!(resume(&stored, "").0.case.time.lattice_steps, 4);
}

#[test]
fn lattice_steps_act_only_in_vans() {
    assert_eq!(case(SETTLING, "time.lattice_steps=1"), case(SETTLING, ""));
    let refusal = try_load(SETTLING, "time.lattice_steps=2").unwrap_err().to_string();
    assert!(refusal.contains("`time.lattice_steps` must be 1 with equations = \"gns\""));

    let dry = loaded(DRY, "time.lattice_steps=2");
    assert_eq!(dry.warnings, ["`time.lattice_steps` cannot act without [fluid]; remove it"]);
    assert_eq!(dry.case, case(DRY, ""));
    assert_eq!(loaded(&dry.case.to_toml(), "").warnings, [""; 0]);
}

#[test]
fn a_case_file_reads_the_same_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.toml");
    let text = format!("# 20 °C\n{COLUMN}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let forms: [Vec<u8>; 7] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        text.chars().map(|letter| letter as u8).collect(),
        text.replace("1e-3", "1.0D-3")
            .replace("0.2", ".2")
            .replace("2500", "2500.")
            .replace("0.04]", "4.d-2]")
            .into(),
    ];
    for bytes in forms {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(load(&path, &[]).unwrap().case, case(COLUMN, ""));
    }
}

#[test]
fn an_accent_saved_apart_from_its_letter_gives_the_same_name() {
    let text = format!("{COLUMN}\n[[probes]]\nname = \"entre\u{301}e\"\nposition = [0, 0, 0]\n");
    assert_eq!(try_load(&text, "").unwrap().case.probes[0].name, "entr\u{e9}e");
}
