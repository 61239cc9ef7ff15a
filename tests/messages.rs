//! Between two outputs a rank talks to its neighbours only, as seen from outside the program.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use crate::support::{Case, Run, assert_same_state, repository};

/// A ring of slabs, in which opposite ranks are not neighbours.
const RANKS: usize = 4;
const SLAB_WIDTH: f64 = 0.005;

const INTERVALS: usize = 2;
const STEPS_BETWEEN_OUTPUTS: usize = 6;
const SUBCYCLES: usize = 2;
const SUBSTEPS: usize = 5;

/// The tags of the kinds of round. From `REMAINDER` on they are of a message that has outgrown its room.
const CELLS: usize = 0;
const FLOW: usize = 3;
const DEPOSITS: usize = 4;
const REMAINDER: usize = 16;
const GHOSTS: usize = 1;
const MIGRANTS: usize = 2;

/// Grains that a stream carries along the ring, by a quarter of a slab.
fn stream(equations: &str) -> Case {
    let step = 2.0e-4;
    Case::new(format!(
        r#"
        domain = {{ size = [0.02, 0.003, 0.003], cell_size = 0.001, gravity = [0.0, 0.0, 0.0] }}
        boundary = {{ x = "periodic", y = "periodic", z = "periodic" }}
        fluid = {{ density = 1000.0, viscosity = 0.01, velocity = [0.5, 0.0, 0.0] }}
        time = {{ step = {step}, subcycles = {SUBCYCLES}, substeps = {SUBSTEPS} }}
        model.equations = "{equations}"
        contact.duration = 5.0e-4
        [[particles]]
        density = 2500.0
        diameter = 5.0e-4
        fraction = 0.05
        velocity = [0.5, 0.0, 0.0]
        "#
    ))
    .set("time.lattice_steps", if equations == "vans" { 2 } else { 1 })
    .set("time.steps", INTERVALS * STEPS_BETWEEN_OUTPUTS)
    .set("output.series_interval", step * STEPS_BETWEEN_OUTPUTS as f64)
    .set("output.snapshot_interval", step * STEPS_BETWEEN_OUTPUTS as f64)
}

/// Runs `case` on the ring under the interposer, and returns each rank's trace too.
fn traced(case: &Case) -> (Run, Vec<String>) {
    let library = case.path("interposer.so");
    let built = Command::new(std::env::var("MPICC").unwrap_or_else(|_| "mpicc".into()))
        .args(["-shared", "-fPIC", "-o"])
        .args([&library, &repository().join("tests/messages/interposer.c")])
        .output()
        .expect("MPI's C compiler is installed");
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let ring = case.ranks(RANKS).blocks([RANKS, 1, 1]);
    let run = ring.env("LD_PRELOAD", library.to_str().unwrap()).run();
    let trace_of = |rank| fs::read_to_string(case.path(&format!("{rank}.trace"))).unwrap();
    (run, (0..RANKS).map(trace_of).collect())
}

/// Receives with one tag, and the sends that follow them.
#[derive(Debug, Default)]
struct Round {
    tag: usize,
    sent_to: Vec<usize>,
    received_from: Vec<usize>,
}

/// The rounds of a part of a trace that has no collective.
fn rounds_of(calls: &[&str]) -> Vec<Round> {
    let mut rounds: Vec<Round> = Vec::new();
    for call in calls {
        let words: Vec<&str> = call.split(' ').collect();
        assert_ne!(words[0], "blocking-send");
        let is_send = words[0] == "send";
        let [peer, tag] = [words[1], words[2]].map(|word| word.parse().unwrap());
        if tag >= REMAINDER {
            continue;
        }
        let has_ended = |last: &Round| last.tag != tag || !is_send && !last.sent_to.is_empty();
        if rounds.last().is_none_or(has_ended) {
            rounds.push(Round { tag, ..Round::default() });
        }
        let round = rounds.last_mut().unwrap();
        if is_send { &mut round.sent_to } else { &mut round.received_from }.push(peer);
    }
    rounds
}

/// Holds a rank's trace to the rule, and returns its number of rounds of migrants.
///
/// Outputs show as collectives. So if the last stretches without one each hold all the rounds of
/// the steps from one output to the next, there is no collective among those steps.
fn check_trace(trace: &str, cell_rounds_a_step: usize) -> Result<usize, String> {
    let calls: Vec<&str> = trace.lines().skip(1).collect();
    let stretches = calls.rsplit(|call| call.starts_with("collective"));
    let stretches: Vec<Vec<Round>> =
        stretches.filter(|calls| !calls.is_empty()).take(INTERVALS).map(rounds_of).collect();
    assert_eq!(stretches.len(), INTERVALS, "the interposer saw too little:\n{trace}");

    let due = [cell_rounds_a_step, SUBCYCLES * SUBSTEPS].map(|n| n * STEPS_BETWEEN_OUTPUTS);
    for rounds in &stretches {
        let seen = [&[CELLS, FLOW, DEPOSITS][..], &[GHOSTS]]
            .map(|tags| rounds.iter().filter(|r| tags.contains(&r.tag)).count());
        if seen != due {
            return Err(format!("{seen:?} rounds between two collectives, not {due:?}"));
        }
    }
    let rounds = || stretches.iter().flatten();
    let peers: BTreeSet<usize> = rounds()
        .flat_map(|round| round.sent_to.iter().chain(&round.received_from))
        .copied()
        .collect();
    if peers.len() != 2 {
        return Err(format!("a slab has two neighbours, not {peers:?}"));
    }
    for round in rounds() {
        for ends in [&round.sent_to, &round.received_from] {
            let is_once_each = BTreeSet::from_iter(ends).len() == ends.len();
            if !is_once_each || ends.len() < peers.len() && round.tag != MIGRANTS {
                return Err(format!("not one message a neighbour: {round:?}"));
            }
        }
    }
    Ok(rounds().filter(|round| round.tag == MIGRANTS).count())
}

fn assert_only_neighbours_talk(equations: &str, cell_rounds_a_step: usize) {
    let case = stream(equations);
    let (run, traces) = traced(&case);
    for (rank, trace) in traces.iter().enumerate() {
        let migrations = check_trace(trace, cell_rounds_a_step)
            .unwrap_or_else(|fault| panic!("rank {rank}: {fault}"));
        assert!(migrations > 0, "rank {rank} saw no migration");
    }
    // One more message would show, whoever got it.
    let (before, after) = traces[0].split_at(traces[0].rfind("\nsend ").unwrap());
    for peer in 1..RANKS {
        let planted = format!("{before}\nsend {peer} {CELLS} 8{after}");
        assert!(check_trace(&planted, cell_rounds_a_step).is_err(), "a message to {peer}");
    }
    // The right result needs both true neighbours, so a rank's two peers are those.
    assert_same_state(&case.run(), &run);

    let slabs = |snapshot: usize| -> Vec<usize> {
        let particles = &run.snapshots()[snapshot].particles;
        particles.iter().map(|grain| (grain.position[0] / SLAB_WIDTH) as usize).collect()
    };
    assert_ne!(slabs(0), slabs(INTERVALS), "no grain changed its rank");
}

/// The flow, the deposits, and the populations in each of two updates.
const VANS_CELL_ROUNDS: usize = 4;

#[test]
fn between_outputs_vans_sends_one_message_a_neighbour_and_round_and_nothing_else() {
    assert_only_neighbours_talk("vans", VANS_CELL_ROUNDS);
}

#[test]
fn between_outputs_gns_sends_one_message_a_neighbour_and_round_and_nothing_else() {
    // The flow and the populations, and in each subcycle the lift and the deposits.
    assert_only_neighbours_talk("gns", 2 + 2 * SUBCYCLES);
}

#[test]
fn a_planted_barrier_is_found() {
    // About one barrier between two outputs.
    let sends = 2 * 2 * (STEPS_BETWEEN_OUTPUTS - 1);
    let (_, traces) = traced(&stream("vans").env("PLANT_BARRIER_EVERY", &sends.to_string()));
    for trace in &traces {
        let fault = check_trace(trace, VANS_CELL_ROUNDS).unwrap_err();
        assert!(fault.contains("between two collectives"), "{fault}");
    }
}
