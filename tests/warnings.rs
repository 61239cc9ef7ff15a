//! What a run says about itself.

use crate::support::{Case, Run, sphere};

fn warnings(run: &Run) -> Vec<String> {
    serde_json::from_value(run.summary()["warnings"].clone()).unwrap()
}

/// The one warning that has these words.
#[track_caller]
fn warning_of(run: &Run, words: &str) -> String {
    let mut found = warnings(run);
    found.retain(|warning| warning.contains(words));
    assert_eq!(found.len(), 1, "{}", run.log);
    found.remove(0)
}

/// Two like pairs meet head on at 2 m/s after 0.5 ms, each across a border of blocks.
fn two_collisions(duration: f64) -> Case {
    let pair = |y| {
        sphere(1e-3, 2500.0, [3e-3, y, 4e-3], [1.0, 0.0, 0.0])
            + &sphere(1e-3, 2500.0, [5e-3, y, 4e-3], [-1.0, 0.0, 0.0])
    };
    Case::new(format!(
        "domain = {{ size = [8e-3, 8e-3, 8e-3], gravity = [0, 0, 0] }}\n\
         contact = {{ duration = {duration}, restitution = 1.0 }}\n\
         time = {{ step = 1e-5, steps = 150 }}\noutput.series_interval = 1.0\n{}{}",
        pair(6e-3),
        pair(2e-3)
    ))
}

#[test]
fn an_overlap_between_two_rows_is_told_once_on_any_layout_and_across_a_pause() {
    // A linear spring gives way by V·T/π, half a duration after the touch.
    let case = two_collisions(0.2 * std::f64::consts::PI * 1e-3 / 2.0);
    let serial = case.run();
    let warning = warning_of(&serial, "overlap of particle");
    for words in ["particle 0 with particle 1", "20%", "(0.0036, 0.006, 0.004)"] {
        assert!(warning.contains(words), "{warning}");
    }
    let time: f64 =
        warning.split("t = ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((time - 6.57e-4).abs() < 2e-5, "{warning}");
    assert!(serial.log.trim_end().ends_with(&warning), "{}", serial.log);
    assert_eq!(warnings(&case.ranks(2).blocks([2, 2, 1]).run()), warnings(&serial));
    for pause in [62, 100] {
        let first = case.set("time.steps", pause).run();
        assert_eq!(warnings(&case.resume(&first).run()), warnings(&serial));
    }
    assert_eq!(warnings(&two_collisions(2e-5).run()), [""; 0]);
}

#[test]
fn a_particle_that_sinks_into_the_floor_names_it() {
    let text = "domain.size = [8e-3, 8e-3, 8e-3]\ncontact.duration = 1e-3\ntime.end = 2e-3";
    let grain = sphere(1e-3, 2500.0, [4e-3, 4e-3, 6e-4], [0.0, 0.0, -1.0]);
    let warning = warning_of(&Case::new(text.to_owned() + &grain).run(), "overlap of particle 0");
    assert!(warning.contains("`z_min`") && warning.contains("`contact.duration`"), "{warning}");
}

const WATER: &str = "domain = { size = [8e-3, 8e-3, 8e-3], cell_size = 1e-3, gravity = [0, 0, 0] }
boundary = { x = 'periodic', y = 'periodic', z = 'periodic' }
fluid = { density = 1000.0, viscosity = 1e-3 }
time = { step = 1e-3, steps = 10 }
";

#[test]
fn a_flow_that_outruns_its_step_is_told() {
    // After 10 ms at 20 m/s² it goes 0.2 cells a step, and sound 1/√3.
    let case = Case::new(WATER).set("fluid.body_force", "[2e4, 0, 0]").set("time.lattice_steps", 1);
    let warning = warning_of(&case.run(), "Mach number reached 0.3");
    assert!(
        warning.contains("t = 0.01 s") && warning.contains("`time.lattice_steps`"),
        "{warning}"
    );
    assert_eq!(warning_of(&case.ranks(2).run(), "Mach number reached"), warning);
    assert_eq!(warnings(&case.set("time.lattice_steps", "auto").run()), [""; 0]);
}

#[test]
fn an_overfull_cell_is_told() {
    // Each of them puts (2/3)³ of its volume into the cell that it is centred in: 0.155.
    let grain = sphere(1e-3, 2500.0, [4.5e-3, 2.5e-3, 6.5e-3], [0.0; 3]) + "fixed = true\n";
    let warning = warning_of(&Case::new(WATER.to_owned() + &grain.repeat(6)).run(), "fraction re");
    assert!(warning.contains("0.93") && warning.contains("(0.0045, 0.0025, 0.0065)"), "{warning}");
}

#[test]
fn a_case_outside_the_validated_range_is_told_which_key_takes_it_there() {
    let case = Case::new(
        "
        domain = { size = [0.008, 0.008, 0.008], cell_size = 0.002 }
        boundary = { x = 'periodic', y = 'periodic' }
        fluid = { density = 1000, viscosity = 1e-3, body_force = [0, 0, 0] }
        time.steps = 1
        particles = [{ density = 2500, diameter = 1e-3, count = 2 }]
        ",
    );
    assert_eq!(warnings(&case.run()), [""; 0]);
    let (crowd, driven) = (case.set("particles.0.count", 100), case.set("fluid.body_force.0", 1));
    let turbulent = driven.set("domain.size.2", 0.04).set("fluid.body_force.0", 100);
    let bed = crowd.set("particles.0.packing", "settled").set("fluid.body_force.0", 400);
    for (case, words) in [
        (case.set("particles.0.diameter", 5e-6), "`particles.0.diameter` is below 10 µm"),
        (case.set("particles.0.density", 20), "`particles.0.density` is below a tenth"),
        (case.set("fluid.viscosity", 1e-5), "particle Reynolds number of"),
        (case.set("particles.1", "{ density = 2500, diameter = 3e-5, count = 1 }"), "size ratio"),
        (case.set("model.lift", "saffman"), "`model.lift`"),
        (crowd.set("model.drag", "clift-gauvin"), "`model.drag`"),
        (crowd.set("model.effective_viscosity", "krieger-dougherty"), "films add once more"),
        (driven.clone(), "4 cells across"),
        (turbulent.set("model.wall_model", false), "the wall model is off"),
        (turbulent.clone(), "`domain.size` repeats after 4 cells"),
        (bed.set("model.bed_surface", false), "bed load is validated"),
    ] {
        warning_of(&case.run(), words);
    }
}
