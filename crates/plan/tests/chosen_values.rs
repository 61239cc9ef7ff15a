//! Each limit, in a case where it binds, against a value worked out from its definition.

#[path = "../../case-file/tests/common/mod.rs"]
mod common;

use std::f64::consts::PI;

use case_file::Loaded;
use common::*;

const PERIODIC: &str =
    "boundary.x=periodic boundary.y=periodic boundary.z=periodic fluid.body_force=balance";

/// Chosen times are cut to three digits.
#[track_caller]
fn assert_set_by(loaded: &Loaded, key: &str, value: f64, limit: f64, reason: &str) {
    assert!(value <= limit * (1.0 + 1e-9) && value > 0.99 * limit, "{key}: {value} for {limit}");
    let logged = |note: &String| note.starts_with(&format!("{key} = ")) && note.contains(reason);
    assert!(loaded.notes.iter().any(logged), "{:#?}", loaded.notes);
    assert_eq!(loaded.warnings, [""; 0]);
}

#[track_caller]
fn assert_step(text: &str, overrides: &str, limit: f64, reason: &str) {
    let loaded = loaded(text, overrides);
    assert_set_by(&loaded, "time.step", loaded.case.time.step, limit, reason);
}

#[test]
fn the_fastest_flow_crosses_a_tenth_of_a_cell() {
    assert_step(WATER, "boundary.z_max.velocity=[0.5,0,0]", 1e-4 / 0.5, "a moving wall");
    let inflow = "boundary.z_min={type=inflow,velocity=[0,0,0.1],profile=parabolic,table=[[0,1],[1,2]]} boundary.z_max=outflow";
    assert_step(WATER, inflow, 1e-4 / (0.1 * 2.25 * 2.0), "the inflow");
    let drum = "solids.0={shape=cylinder,start=[0.005,0.005,0],end=[0.005,0.005,0.04],radius=0.004,angular_velocity=[0,0,50]}";
    assert_step(WATER, drum, 1e-4 / (50.0 * 0.004), "a moving solid");
    // Plane Poiseuille flow peaks at f·h²/(2μ), and a turbulent one near 20 u*.
    assert_step(WATER, "boundary.x=periodic fluid.body_force=[1,0,0]", 1e-4 / 0.0125, "driven");
    assert_close(
        case(WATER, "boundary.x=periodic fluid.body_force=[2000,0,0]").time.step,
        5e-5,
        0.01,
    );
    // At 0.1 m/s² the hundredth pass through 1 cm ends at sqrt(0.2) m/s.
    let free = format!("{PERIODIC} fluid.body_force=[100,0,0]");
    assert_step(WATER, &free, 1e-4 / 0.2_f64.sqrt(), "driven");
    let warnings = loaded(WATER, &format!("{free} time.end=10")).warnings;
    assert!(warnings[0].contains("nothing resists reach 1 m/s"), "{warnings:#?}");
}

#[test]
fn only_the_outputs_intervals_depend_on_the_runs_length() {
    let fed = "particles.1={density=2500,diameter=4e-4,feed={rate=1e-4}}";
    let free = format!("{PERIODIC} fluid.body_force=[100,0,0]");
    for (text, overrides) in [(COLUMN, fed), (DRY, fed), (COLUMN, &free), (WATER, "")] {
        let [first, others @ ..] = ["end=1e-9", "end=0.1", "end=1e3", "steps=1", "steps=1e6"]
            .map(|length| loaded(text, &format!("{overrides} time.{length}")));
        for other in others {
            assert_eq!(first.case.physics_differences(&other.case), [""; 0], "{overrides}");
            // The solver sizes its lists and its slow forces by these.
            let speeds = |loaded: &Loaded| (loaded.scales.fluid_speed, loaded.scales.impact_speed);
            assert_eq!(speeds(&first), speeds(&other), "{overrides}");
        }
    }
}

#[test]
fn viscosity_pressure_and_gravity_limit_the_step() {
    assert_step(WATER, "fluid.viscosity=1", 1e-6 / 6e-3, "viscosity");
    let fine = format!("{PERIODIC} particles.0.diameter=2e-4 particles.0.count=1");
    assert_step(
        COLUMN,
        &format!(
            "{fine} domain.gravity=[0,0,-98.1] fluid.density=2 fluid.viscosity=1e-3 time.multirate=false"
        ),
        (2e-6_f64 / 98.1 * 2501.0 / 2498.0).sqrt(),
        "gravity",
    );
    let bed = "particles.0.fixed=true particles.0.fraction=0.6 boundary.z_min={type=inflow,velocity=[0,0,0.01]} boundary.z_max=outflow";
    let ergun: f64 =
        0.04 * (150.0 * 1e-3 * 0.36 * 0.01 / 25e-8 + 1.75 * 1000.0 * 0.6 * 1e-4 / 5e-4) / 0.064;
    let one_update = format!("{bed} time.lattice_steps=1");
    assert_step(COLUMN, &one_update, 1e-3 * (10.0 / ergun).sqrt(), "pressure");
    let time = case(COLUMN, bed).time;
    assert_eq!((time.subcycles, time.substeps), (1, 1));
}

#[test]
fn grains_cross_a_fifth_of_a_cell_in_a_step_of_two_updates() {
    let stream = format!("{PERIODIC} fluid.velocity=[2,0,0] time.multirate=false");
    assert_step(COLUMN, &stream, 2e-4 / 2.0, "travel");
    assert_eq!(case(COLUMN, &stream).time.lattice_steps, 2);
}

#[test]
fn a_step_of_ones_own_gets_the_updates_that_it_needs() {
    let belt = "boundary.z_max.velocity=[0.5,0,0] time.step=1e-3";
    assert_eq!(case(WATER, belt).time.lattice_steps, 5);
    // Slow sound compresses the fluid by at most 1% under the weight of the grains.
    let loaded = loaded(COLUMN, "boundary.z_max=outflow time.step=1e-4");
    let capacity = loaded.scales.sound_damping.unwrap().capacity;
    let sound = 1e-3 / loaded.case.time.lattice_step() / (3.0 * (1.0 + capacity)).sqrt();
    assert!(0.2 * 1500.0 * 9.81 * 0.04 < 0.01 * 1000.0 * sound * sound);
    assert_eq!(loaded.case.time.lattice_steps % 2, 0);
}

#[test]
fn terminal_speeds_meet_stokes_and_newton() {
    let speed = |overrides| loaded(COLUMN, overrides).scales.terminal_speed.unwrap();
    assert_close(speed("fluid.viscosity=1"), 1500.0 * 9.81 * 25e-8 / 18.0, 1e-3);
    assert_close(
        speed("fluid.viscosity=1e-5"),
        (4.0_f64 * 1.5 * 9.81 * 5e-4 / (3.0 * 0.44)).sqrt(),
        1e-9,
    );
}

#[test]
fn the_shields_number_of_a_channel_is_its_bed_stress_over_a_grains_weight() {
    let channel = "boundary.x=periodic boundary.y=periodic boundary.z_max=slip fluid.body_force=[50,0,0] particles.0.fraction=0.15";
    assert_close(
        loaded(COLUMN, channel).scales.shields.unwrap(),
        50.0 * 0.03 / (1500.0 * 9.81 * 5e-4),
        1e-3,
    );
}

#[test]
fn a_dry_contact_is_sized_by_free_fall_or_by_the_beds_weight() {
    let few = loaded(DRY, "");
    let duration = few.case.materials[0].duration.unwrap();
    assert_set_by(
        &few,
        "contact.duration",
        duration,
        0.05 * PI * 0.002 / (2.0_f64 * 9.81 * 0.2).sqrt(),
        "impact",
    );
    assert_set_by(&few, "time.step", few.case.time.step, 50.0 * duration / 8.0, "50 substeps");
    assert_eq!((few.case.time.subcycles, few.case.time.substeps), (1, 50));

    let deep = loaded(COLUMN, "fluid.viscosity=1 time.multirate=false");
    let (mass, load) = (3000.0 * PI / 6.0 * 125e-12, 0.2 * 1500.0 * 9.81 * 0.04 * 25e-8);
    let stiffness = load / (0.005 * 5e-4);
    let duration = deep.case.materials[0].duration.unwrap();
    assert_set_by(
        &deep,
        "contact.duration",
        duration,
        PI * (0.5 * mass / stiffness).sqrt(),
        "weight",
    );
    assert!(deep.case.time.substep() <= 0.1 * 3000.0 * 25e-8 / 18.0);
}

#[test]
fn each_load_sets_the_duration_where_it_is_the_greatest() {
    let assert_duration = |text, overrides: &str, mass: f64, stiffness: f64, reason| {
        let loaded = loaded(text, overrides);
        let duration = loaded.case.materials[0].duration.unwrap();
        assert_set_by(
            &loaded,
            "contact.duration",
            duration,
            PI * (mass / stiffness).sqrt(),
            reason,
        );
    };
    let volume = |diameter: f64| PI / 6.0 * diameter.powi(3);
    let silt = "particles.0={density=2500,diameter=2e-5,count=1}";
    let weight = 1500.0 * 9.81 * volume(2e-5);
    assert_duration(WATER, silt, 1500.0 * volume(2e-5), weight / 1e-7, "a grain's weight");

    let pull = 4.0 * PI * 50.0 * 5e-4;
    assert_duration(DRY, "contact.cohesion=50", 1250.0 * volume(0.002), pull / 1e-5, "cohesion");

    // Two springs, each pressed by 5% of 2 mm, take up the energy of a fall through the domain.
    let coarse = "particles.1={density=2500,diameter=0.01,count=1}";
    let energy = 2500.0 * volume(0.01) * 9.81 * 0.2;
    assert_duration(DRY, coarse, 2500.0 * volume(0.002), energy / 1e-8, "lands on a lighter");

    // Ergun's drop at 1 cm/s, over a cake at 0.6 that is a third of the column deep.
    let suction = "particles.0.density=1000 boundary.z_min={type=inflow,velocity=[0,0,-0.01]} boundary.z_max=outflow";
    let drop = 0.04 / 3.0
        * (150.0 * 1e-3 * 0.36 * 0.01 / 25e-8 + 1.75 * 1000.0 * 0.6 * 1e-4 / 5e-4)
        / 0.064;
    assert_duration(COLUMN, suction, 750.0 * volume(5e-4), drop * 25e-8 / 2.5e-6, "cake");
}

#[test]
fn fixed_grains_that_catch_nothing_stiffen_no_contact() {
    let flow = "boundary.z_min={type=inflow,velocity=[0,0,0.1]} boundary.z_max=outflow particles.0.region={min=[0,0,0.01],max=[0.01,0.01,0.02]}";
    let is_filter = |min: &str, max: &str| {
        let layer = format!(
            "particles.1={{density=2500,diameter=5e-4,fraction=0.5,fixed=true,region={{min={min},max={max}}}}}"
        );
        loaded(COLUMN, &format!("{flow} {layer}")).notes.iter().any(|note| note.contains("cake"))
    };
    assert!(is_filter("[0,0,0.03]", "[0.01,0.01,0.032]"));
    assert!(!is_filter("[0,0,0.002]", "[0.01,0.01,0.004]"), "a distributor");
    assert!(!is_filter("[0,0,0.03]", "[0.003,0.01,0.032]"), "a ledge");
}

#[test]
fn a_hertz_contact_lasts_as_long_as_its_energy_balance_says() {
    let Loaded { case, scales, .. } = loaded(DRY, "contact.law=hertz contact.youngs_modulus=1e9");
    let (mass, speed) = (2500.0 * PI / 12.0 * 8e-9, scales.impact_speed.unwrap());
    let stiffness = 4.0 / 3.0 * 1e9 / (2.0 * 0.91) * 5e-4_f64.sqrt();
    let overlap = (1.25 * mass * speed * speed / stiffness).powf(0.4);
    assert_close(scales.contact_duration.unwrap(), 2.9433 * overlap / speed, 1e-3);
    assert_close(case.time.substep(), 2.9433 * overlap / speed / 20.0, 0.011);
}

#[test]
fn subcycles_follow_the_model() {
    let subcycles = |overrides: &str| {
        case(SETTLING, &format!("time.subcycles=auto {overrides}")).time.subcycles
    };
    assert_eq!(
        [subcycles(""), subcycles("model.equations=vans"), subcycles("time.multirate=true")],
        [10, 1, 1]
    );
    // A lone response time of 104 µs, hindered 5.29 times, is 1/19.2 of the step.
    assert_eq!(subcycles("time.multirate=true particles.0.diameter=2.5e-5"), 39);
}

#[test]
fn a_value_past_a_limit_gets_a_warning_that_names_it() {
    for (text, overrides, words) in [
        (COLUMN, "time.step=5e-4 time.multirate=false", "set by drag"),
        (COLUMN, "time.step=5e-4 time.lattice_steps=1", "set by pressure"),
        (COLUMN, "contact.duration=1e-2", "an overlap of 5%"),
        (SETTLING, "time.substeps=2", "15 substeps in a contact"),
        (SETTLING, "particles.0.diameter=5e-5", "diverges above 2"),
        (COLUMN, "model.equations=gns", "in a vessel"),
        (COLUMN, "materials.spare={}", "is not used"),
        (DRY, "contact.law=hertz contact.youngs_modulus=1e5", "is so low"),
        (
            DRY,
            "contact.law=hertz contact.youngs_modulus=1e8 contact.cohesion=500",
            "cohesion makes an overlap",
        ),
        (
            DRY,
            "contact.law=hertz contact.youngs_modulus=1e8 particles.1={density=2500,diameter=0.02,count=1}",
            "lands on a lighter",
        ),
    ] {
        let warnings = loaded(text, overrides).warnings;
        assert!(
            warnings.iter().any(|warning| warning.contains(words)),
            "{overrides}: {warnings:#?}"
        );
    }
}

#[test]
fn an_end_is_rounded_up_to_steps_but_not_for_round_off() {
    let time = |overrides| case(WATER, overrides);
    assert_eq!(time("time.end=0.07 time.step=0.01").time.steps, 7);
    assert_eq!(time("time.end=0.0701 time.step=0.01").time.steps, 8);
    let long = time("time.step=1e-3");
    assert_eq!((long.series_steps(), long.snapshot_steps()), (10, Some(100)));
    assert_eq!(time("time.steps=3 output.snapshot_interval=0").snapshot_steps(), None);
}

#[test]
fn a_bed_rests_early_only_under_a_flow_that_is_steady_from_the_start() {
    let bed = "boundary.x=periodic particles.0={density=2500,diameter=5e-4,count=200}";
    let (pushed, moving) = ("fluid.body_force=[100,0,0]", "fluid.velocity=[0.1,0,0]");
    for (overrides, expected) in [
        (format!("{pushed} {moving}"), true),
        ("fluid.mean_velocity=[0.1,0,0]".to_owned(), true),
        (pushed.to_owned(), false),
        (format!("{moving} fluid.wave={{velocity=[0.1,0,0],period=2}}"), false),
    ] {
        let stillness = loaded(WATER, &format!("{bed} {overrides}")).scales.stillness;
        assert_eq!(stillness.map(|stillness| stillness.is_swept), Some(expected), "{overrides}");
    }
}
