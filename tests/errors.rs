//! A run that cannot go on ends on all ranks, with one message that names the cause.

use crate::support::Case;

fn column() -> Case {
    Case::new(
        "
        domain = { size = [0.004, 0.004, 0.018], cell_size = 0.001 }
        fluid = { density = 1000, viscosity = 1e-3 }
        time.steps = 3
        particles = [{ density = 2500, diameter = 5e-4, count = 20 }]
        ",
    )
}

/// Holds the refusal without a launcher and on three ranks.
#[track_caller]
fn assert_refused(case: &Case, status: i32, words: &[&str]) {
    for case in [case.clone(), case.ranks(3)] {
        let run = case.fail(status);
        run.expect_error(words);
        assert!(!run.directory.exists(), "a refused case made its output directory");
    }
}

#[test]
fn a_misspelt_key_is_named_with_its_file_and_its_right_spelling() {
    let case = Case::new(
        "domain = { size = [0.004, 0.004, 0.004], cell_size = 0.001 }\ntime.steps = 1\n\
         [fluid]\ndensity = 1000\nviscosity = 1e-3\nbody_forse = [1, 0, 0]\n",
    );
    assert_refused(&case, 2, &["input.toml:6", "body_forse", "body_force"]);
}

#[test]
fn a_negative_size_is_named() {
    assert_refused(&column().set("domain.size.1", -0.004), 2, &["domain.size", "-0.004"]);
}

#[test]
fn a_particle_wider_than_a_cell_is_refused_in_gns() {
    assert_refused(
        &column().set("particles.0.diameter", 0.0015).set("model.equations", "gns"),
        2,
        &["diameter", "cell_size"],
    );
}

#[test]
fn a_missing_case_file_is_named() {
    assert_refused(&Case::from_file("absent.toml"), 2, &["absent.toml"]);
}

#[test]
fn more_ranks_than_blocks_are_refused() {
    let run = column().blocks([1, 1, 2]).ranks(3).fail(2);
    run.expect_error(&["ranks (3)", "blocks (2)", "parallel.blocks"]);
}

#[test]
fn an_unwritable_directory_is_named() {
    // Permissions do not stop root, but nobody can make a directory inside a file.
    let case = column();
    assert_refused(&case.output(&case.path("input.toml/results")), 1, &["input.toml/results"]);
}

#[test]
fn an_error_on_one_rank_alone_ends_all_ranks() {
    let run = column().ranks(3).last_rank_through(&["env", "DPS_SIMD=abacus"]).fail(2);
    run.expect_error(&["DPS_SIMD=abacus"]);
}

#[test]
fn a_run_that_goes_unstable_in_one_block_says_where_when_and_what_to_change() {
    // The paper's explicit drag diverges at this step, and only the top block has particles.
    let case = (column().set("model.equations", "gns").set("model.lubrication_cutoff", 0))
        .set("time", "{ steps = 100000, step = 2e-3, subcycles = 1, substeps = 40 }")
        .set("output", "{ series_interval = 1000, snapshot_interval = 0 }")
        .set("particles.0", "{ density = 2500, diameter = 5e-5, count = 20 }")
        .set("particles.0.region", "{ min = [0, 0, 0.015], max = [0.004, 0.004, 0.017] }");
    for case in [case.clone(), case.ranks(3).blocks([1, 1, 3])] {
        let run = case.fail(3);
        let message = run.expect_error(&["unstable in step ", "t = ", "`time.step`"]);
        let place = message.split_once(" at (").and_then(|(_, rest)| rest.split_once(") m"));
        let height: f64 = place.unwrap().0.rsplit(", ").next().unwrap().parse().unwrap();
        assert!((0.012..=0.018).contains(&height), "{message}");
        assert_eq!(run.summary()["status"], "unstable");
        assert!(run.summary()["steps"].as_u64().unwrap() < 100, "it ran on to the next output");
    }
}
