//! Bad cases are refused with the key, the line and the cure.

mod common;

use common::*;

/// Each row is overrides, and words of the one fault that they cause.
#[track_caller]
fn assert_refused(text: &str, rows: &[(&str, &str)]) {
    for (overrides, words) in rows {
        let Err(error) = try_load(text, overrides) else { panic!("{overrides} was accepted") };
        let found = matches!(error.faults(), [fault] if fault.message.contains(words));
        assert!(found, "{overrides} should say only \"{words}\":\n{error}");
    }
}

#[test]
fn all_faults_come_at_once_with_their_lines_underlined() {
    let text =
        COLUMN.replace("viscosity", "viscocity").replace("5e-4", "-5e-4").replace("0.04", "0.0405");
    let error = try_load(&text, "model.drag=tenetti").unwrap_err();
    let lines: Vec<_> = error.faults().iter().map(|fault| fault.line).collect();
    assert_eq!(lines, [Some(3), Some(7), Some(12), None]);
    let shown = error.to_string();
    for part in [
        "test.toml:7:1",
        "7 | viscocity = 1e-3\n  | ^^^^^^^^^\n",
        "did you mean `viscosity`?",
        "--set model.drag=tenetti",
        "did you mean \"tenneti\"?",
    ] {
        assert!(shown.contains(part), "no {part} in\n{shown}");
    }
}

#[test]
fn wrong_values_are_refused() {
    assert_refused(
        COLUMN,
        &[
            ("fluid.density=nan", "`fluid.density` must be a finite number"),
            ("domain.gravity.0=1", "`domain.gravity` must be a list of 3"),
            ("domain.size.1=-0.01", "`domain.size.1` must be above 0"),
            ("time.steps=2.5", "must be a whole number"),
            ("time.end=1e300", "beyond any physical scale"),
            ("contact.restitution=1.1", "at most 1"),
            ("particles.0.fraction=0.61", "cannot be packed"),
            ("format_version=2 novelty=1", "reads up to 1"),
            ("domain.viscosity=1", "did you mean `fluid.viscosity`"),
            ("time.stepp=auto", "unknown key `time.stepp`"),
            ("particles.2.seed=1", "takes an index"),
            ("time.end", "KEY=VALUE"),
            ("particles.0.material=glas materials.glass={}", "did you mean \"glass\""),
            ("probes.0={name=\"../a\",position=[0,0,0]}", "names files and columns"),
            (
                "particles.0.diameter={distribution=sieve,sizes=[1e-4,2e-4],passing=[0.1,1]}",
                "must start at 0",
            ),
        ],
    );
}

#[test]
fn keys_that_cannot_act_are_refused_by_name() {
    assert_refused(
        DRY,
        &[
            ("model.drag=stokes", "`model.drag` cannot act without [fluid]"),
            ("boundary.z_min={type=outflow,pressure=1}", "`boundary.z_min.pressure` cannot act"),
            ("probes.0.position=[0,0,0]", "`probes` cannot act"),
            ("output.riverbed=true", "`output.riverbed` cannot act"),
            (
                "contact={law=hertz,youngs_modulus=1e8,duration=1e-4}",
                "`contact.duration` cannot act",
            ),
            ("contact.youngs_modulus=1e8", "`contact.youngs_modulus` cannot act"),
            ("contact.law=hertz", "`contact.youngs_modulus` is missing"),
            ("materials.a.tangential=viscous", "all materials share it"),
            ("boundary.x_min={type=slip,velocity=[0,1,0]}", "`boundary.x_min.velocity` cannot act"),
            (
                "particles.0.feed.rate=1 particles.0.packing=settled",
                "`particles.0.packing` cannot act",
            ),
            (
                "particles.0.fixed=true particles.0.velocity=[1,0,0]",
                "`particles.0.velocity` cannot act",
            ),
            ("time={end=1,steps=1}", "`time.steps` cannot act"),
            ("particles=auto", "a case needs [fluid], [[particles]] or both"),
        ],
    );
    assert_refused(SETTLING, &[("model.roughness=1e-3", "`model.roughness` cannot act")]);
}

#[test]
fn impossible_geometry_is_refused() {
    assert_refused(
        COLUMN,
        &[
            ("domain.size.0=0.0105", "whole number of cells"),
            ("domain.size.0=3e6", "fewer than 2^31"),
            ("domain.cell_size=auto", "`domain.cell_size` is missing"),
            ("particles.0.diameter=1.01e-3 model.equations=gns", "no wider than a cell"),
            ("particles.0.diameter=1e-12", "fit in no memory"),
            ("particles.0.count=1e5", "cannot be packed"),
            ("particles.1={density=1,diameter=1e-4,fraction=0.45}", "overlaps `particles.0`"),
            ("particles.0.positions=[[0,0,0.05]]", "z = 0.05 is not between 0 and 0.04"),
            ("particles.0.positions=[[0,0,0],[0,0,0]]", "repeats an earlier position"),
            ("boundary.y_max=periodic", "`boundary.y_min` is not"),
            ("boundary.x=periodic domain.size.0=0.001", "at least 0.0015 m"),
            ("boundary.z_max.velocity=[0,0,1]", "slides in its own plane"),
            ("boundary.z_min={type=inflow,velocity=[0,0,0.1]}", "closed domain"),
            ("solids.0={shape=sphere,center=[5,5,20],radius=2}", "are its lengths in metres"),
            ("solids.0={shape=stl,file=absent.stl}", "absent.stl, which cannot be opened"),
            ("parallel.blocks=[11,1,1]", "more blocks than the 10 cells"),
            ("output.track=[1e6]", "names no particle"),
        ],
    );
}

#[test]
fn layers_that_only_touch_may_both_be_dense() {
    let layer = |index, low, high| {
        format!(
            "particles.{index}={{density=2500,diameter=5e-4,fraction=0.6,region={{min=[0,0,{low}],max=[0.01,0.01,{high}]}}}} "
        )
    };
    assert_eq!(case(COLUMN, &(layer(0, 0.0, 0.01) + &layer(1, 0.01, 0.02))).particles.len(), 2);
}

#[test]
fn steps_that_cannot_work_are_refused() {
    assert_refused(SETTLING, &[("time.substeps=1 time.subcycles=1", "fewer than 4 cannot work")]);
    assert_refused(
        WATER,
        &[("fluid.velocity=[1,0,0] time.step=3e-4 time.lattice_steps=1", "Mach number of 0.5196")],
    );
}

#[test]
fn a_decimal_comma_is_never_taken_for_two_numbers() {
    assert_refused(&COLUMN.replace("0.001", "0,001"), &[("", "decimal point")]);
    assert!(try_load(&COLUMN.replace("[0.01, 0.01, 0.04]", "[0,01, 1]"), "").is_err());
}

#[test]
fn runaway_and_binary_files_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("case.toml");
    let refusal = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        case_file::load(&path, &[]).unwrap_err().to_string()
    };
    assert!(
        refusal(format!("#{}\n", "a".repeat(1 << 20)).repeat(17).as_bytes())
            .contains("larger than 16 MB")
    );
    assert!(refusal(&[0; 100]).contains("binary data"));
    assert!(refusal(format!("a = {}", "[".repeat(100_000)).as_bytes()).contains("not valid TOML"));
    assert!(refusal("1,2,3\n".repeat(10_000).as_bytes()).contains("only the first 40 faults"));
    assert!(
        case_file::load(folder.path(), &[]).unwrap_err().to_string().contains("not a regular file")
    );
}
