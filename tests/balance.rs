//! Blocks move between ranks, and nothing else changes.

use crate::cases::{pyramid, vessel};
use crate::support::{Case, Run, assert_same_file, assert_same_state};

/// Runs on three ranks, of which the even deal leaves some nearly idle.
fn assert_unchanged_by_moving_blocks(case: &Case, blocks: [usize; 3]) {
    let alone = case.run();
    let shared = case.blocks(blocks).ranks(3).env("RUST_LOG", "debug");
    let (balanced, left) = (shared.run(), shared.set("parallel.balance", false).run());
    assert!(balanced.log.contains("busiest rank"), "no block moved:\n{}", balanced.log);
    assert!(!left.log.contains("busiest rank"));
    let imbalance = |run: &Run| run.summary()["imbalance"].as_f64().unwrap();
    assert_eq!(imbalance(&alone), 1.0);
    assert!(imbalance(&balanced) < imbalance(&left));
    assert_same_state(&alone, &balanced);
    assert_same_file("series.csv", &alone, &balanced);
}

#[test]
fn a_heap_keeps_its_friction_memory_when_its_blocks_move() {
    assert_unchanged_by_moving_blocks(&pyramid().set("time.end", 0.1), [2, 2, 3]);
}

#[test]
fn a_bed_in_a_fluid_has_the_same_bits_when_its_blocks_move() {
    assert_unchanged_by_moving_blocks(&vessel(), [1, 2, 4]);
}
