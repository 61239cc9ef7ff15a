//! Ranks, threads, blocks and instruction sets never change a bit of the result.

use crate::cases::{STREAMS_SIZE, streams, vessel};
use crate::support::{Case, Particle, Run, assert_same_file, assert_same_state, distance, sphere};

/// Ranks, threads, and blocks along each axis.
const LAYOUTS: [(usize, usize, usize); 4] = [(1, 2, 1), (2, 2, 2), (3, 1, 3), (8, 1, 2)];

/// Returns the run on one rank, thread and block.
fn assert_same_on_all_layouts(case: &Case) -> Run {
    let serial = case.blocks([1; 3]).run();
    for (ranks, threads, blocks) in LAYOUTS {
        let run = case.ranks(ranks).threads(threads).blocks([blocks; 3]).run();
        let summary = run.summary();
        assert_eq!([&summary["ranks"], &summary["threads"]], [ranks, threads]);
        assert_eq!(summary["blocks"], serde_json::json!([blocks, blocks, blocks]));
        assert_same_state(&serial, &run);
        assert_same_file("series.csv", &serial, &run);
        assert_same_file("tracks.csv", &serial, &run);
        assert_eq!(serial.last().difference(&run.last()), None, "from `{}`", run.command);
    }
    serial
}

/// Equal hashes show little unless particles collide, change blocks and outrun their lists.
fn assert_streams_agree(equations: &str, faces: &str) {
    let run = assert_same_on_all_layouts(&streams(equations, faces));
    let (before, after) = (run.snapshots().remove(0).particles, run.last().particles);
    let count = |holds: &dyn Fn(&Particle, &Particle) -> bool| {
        before.iter().zip(&after).filter(|(a, b)| holds(a, b)).count()
    };
    let octant = |of: &Particle| [0, 1, 2].map(|a| of.position[a] < 0.5 * STREAMS_SIZE[a]);
    assert!(run.series("collisions").iter().sum::<f64>() > 100.0);
    assert!(count(&|a, b| octant(a) != octant(b)) > 100);
    assert!(count(&|a, b| distance(a.position, b.position) > 2.0 * a.diameter) > 100);
}

#[test]
fn a_periodic_box_in_gns_is_the_same_on_any_layout() {
    assert_streams_agree("gns", "periodic");
}

#[test]
fn a_periodic_box_in_vans_is_the_same_on_any_layout() {
    assert_streams_agree("vans", "periodic");
}

#[test]
fn a_walled_box_in_gns_is_the_same_on_any_layout() {
    assert_streams_agree("gns", "wall");
}

#[test]
fn a_walled_box_in_vans_is_the_same_on_any_layout() {
    assert_streams_agree("vans", "wall");
}

#[test]
fn a_vessel_with_a_mixed_bed_and_open_ends_is_the_same_on_any_layout() {
    let run = assert_same_on_all_layouts(&vessel());
    assert!(run.series("collisions").iter().sum::<f64>() > 20.0);
    assert!(*run.series("removed").last().unwrap() > 5.0);
}

#[test]
fn a_dry_box_of_very_unequal_grains_is_the_same_on_any_layout() {
    let run = assert_same_on_all_layouts(&Case::new(
        r#"
        domain.size = [0.02, 0.02, 0.02]
        boundary = { x = "periodic", y = "periodic" }
        time.end = 0.004
        contact = { duration = 1.5e-4, rolling_friction = 0.05 }
        output = { track = [0, 500], snapshot_interval = 0.002 }
        particles = [
            { density = 2500, diameter = 5e-3, count = 12, velocity = [0.6, 0.5, -0.4] },
            { density = 2500, diameter = 5e-4, count = 1100, velocity = [-0.3, 0, 0.2] },
        ]
        "#,
    ));
    assert!(run.series("collisions").iter().sum::<f64>() > 100.0);
}

/// The values of `DPS_SIMD` that this machine can run, but for `scalar`.
fn vector_units() -> Vec<&'static str> {
    #[cfg(target_arch = "x86_64")]
    let units = [
        ("avx2", is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")),
        ("avx512", is_x86_feature_detected!("avx512dq") && is_x86_feature_detected!("avx512vl")),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let units = [("neon", cfg!(target_arch = "aarch64"))];
    units.into_iter().filter_map(|(name, is_present)| is_present.then_some(name)).collect()
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    let paper = streams("gns", "periodic").set("contact.tangential", "viscous");
    for case in [paper, streams("vans", "wall"), vessel()] {
        let scalar = case.env("DPS_SIMD", "scalar").run();
        assert_eq!(scalar.summary()["simd"], "scalar");
        for name in vector_units() {
            let run = case.env("DPS_SIMD", name).run();
            assert_eq!(run.summary()["simd"], name);
            assert_same_state(&scalar, &run);
        }
    }
}

#[test]
fn more_output_leaves_the_trajectory_alone() {
    for case in [streams("gns", "periodic"), vessel()] {
        let quiet = (case.set("output.series_interval", 1).set("output.snapshot_interval", 0))
            .set("output.track", "auto")
            .set("output.checkpoint_minutes", 0);
        let loud = (case.set("output.series_interval", 2e-4).set("output.snapshot_interval", 2e-4))
            .set("output.checkpoint_minutes", 1e-9)
            .set("output.riverbed", true)
            .set("probes", "[{ position = [0.001, 0.003, 0.003] }]")
            .set("profiles", "[{ axis = 'z' }]");
        let (quiet, loud) = (quiet.run(), loud.ranks(2).run());
        assert_eq!([quiet.series("step").len(), loud.series("step").len()], [2, 21]);
        assert_same_state(&quiet, &loud);
    }
}

#[test]
fn ranks_without_particles_keep_up_also_when_the_last_one_has_left() {
    let text = "
        domain = { size = [0.004, 0.004, 0.012], cell_size = 0.001 }
        fluid = { density = 1000, viscosity = 1e-3 }
        time = { steps = 30, step = 2e-4 }
        sinks = [{ min = [0, 0, 0], max = [0.004, 0.004, 0.001] }]
        output = { track = [0], snapshot_interval = 2e-3 }
    ";
    let wet = Case::new(text.to_owned() + &sphere(5e-4, 8e3, [2e-3; 3], [0.0, 0.0, -0.3]));
    for case in [wet.set("fluid", "auto"), wet] {
        let parallel = case.ranks(3).blocks([1, 1, 3]).run();
        let counts = parallel.series("particles");
        assert_eq!([counts[0], counts[counts.len() - 2]], [1.0, 0.0]);
        assert_same_state(&case.run(), &parallel);
    }
}
