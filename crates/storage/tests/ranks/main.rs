//! Collective calls under a real launcher. MPI starts once in a process, so this program runs
//! itself under `$MPIRUN` (default `mpirun`), with the job of each launch in the environment.

mod checkpoints;
mod damage;
mod directories;
mod layout;
mod snapshots;

use std::env;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use rustix::process::{Pid, Signal, kill_process};

const JOB: &str = "STORAGE_TEST_JOB";
const ROOT: &str = "STORAGE_TEST_ROOT";
const KILLS: usize = 4;

type Test = fn(&SimpleCommunicator, &Path);

macro_rules! named {
    ($($test:path),* $(,)?) => { [$((stringify!($test), $test as Test)),*] };
}

fn main() {
    match (env::var(JOB), env::var_os(ROOT)) {
        (Ok(job), Some(root)) => work(&job, Path::new(&root)),
        _ => drive(),
    }
}

fn drive() {
    let root = tempfile::tempdir().unwrap();
    let pass = |ranks, job| {
        let (passed, output) = launch(ranks, job, root.path());
        assert!(passed && !output.contains("HDF5"), "{job} on {ranks} ranks:\n{output}");
        print!("{output}");
    };
    (1..=3).for_each(|ranks| pass(ranks, "tests"));
    (1..=3).for_each(|ranks| pass(ranks, "read all layouts"));
    for kill in 0..KILLS {
        let (passed, output) = launch(1 + kill % 2, &format!("killed {kill}"), root.path());
        assert!(!passed && output.contains(damage::KILLING), "kill {kill}:\n{output}");
    }
    pass(3, "after the kills");
}

/// Whether the job passed, and what it printed.
fn launch(ranks: usize, job: &str, root: &Path) -> (bool, String) {
    let launcher = env::var("MPIRUN").unwrap_or_else(|_| "mpirun".into());
    let log = root.join("log");
    let output = File::create(&log).unwrap();
    let mut words = launcher.split_whitespace();
    let mut child = Command::new(words.next().unwrap())
        .args(words)
        .args(["-n", &ranks.to_string()])
        .arg(env::current_exe().unwrap())
        .env(JOB, job)
        .env(ROOT, root)
        .env("OMPI_ALLOW_RUN_AS_ROOT", "1")
        .env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")
        .env("OMPI_MCA_rmaps_base_oversubscribe", "1")
        .env("OMPI_MCA_hwloc_base_binding_policy", "none")
        .env("OMPI_MCA_mpi_yield_when_idle", "1")
        .env("OMPI_MCA_odls_base_sigkill_timeout", "0")
        .stdin(Stdio::null())
        .stdout(output.try_clone().unwrap())
        .stderr(output)
        .spawn()
        .unwrap_or_else(|error| panic!("cannot start {launcher}: {error}; set MPIRUN"));
    for _ in 0..15_000 {
        if let Some(status) = child.try_wait().unwrap() {
            return (status.success(), fs::read_to_string(&log).unwrap());
        }
        sleep(Duration::from_millis(20));
    }
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    child.wait().unwrap();
    panic!("{job} hangs on {ranks} ranks:\n{}", fs::read_to_string(&log).unwrap());
}

fn work(job: &str, root: &Path) {
    // Unwinding would finalise MPI, and wait there for the ranks that did not fail.
    std::panic::set_hook(Box::new(|failure| {
        eprintln!("{failure}");
        std::process::exit(1);
    }));
    let universe = mpi::initialize().unwrap();
    let world = &universe.world();
    let report = |name: &str| {
        if world.rank() == 0 {
            println!("test {name} on {} ranks ... ok", world.size());
        }
    };
    let written_by = |ranks: i32| root.join(format!("written by {ranks}"));
    match job {
        "tests" => {
            for (number, (name, test)) in tests().into_iter().enumerate() {
                let directory = root.join(format!("{}-{number}", world.size()));
                fs::create_dir_all(&directory).unwrap();
                test(world, &directory);
                report(name);
            }
            fs::create_dir_all(written_by(world.size())).unwrap();
            checkpoints::write(world, &written_by(world.size()), 7, checkpoints::MANY).unwrap();
        }
        "read all layouts" => {
            for ranks in 1..=3 {
                assert_eq!(checkpoints::read(world, &written_by(ranks)), (7, None));
            }
            report("a_checkpoint_of_any_layout_is_read");
        }
        "after the kills" => {
            damage::resume_after_kill(world, &root.join("killed"));
            report("a_kill_leaves_a_whole_checkpoint");
        }
        _ => {
            let number = job.strip_prefix("killed ").unwrap().parse().unwrap();
            damage::write_until_killed(world, &root.join("killed"), number);
        }
    }
}

fn tests() -> Vec<(&'static str, Test)> {
    named![
        snapshots::a_snapshot_holds_every_cell_and_particle,
        snapshots::a_snapshot_needs_no_fluid_and_no_particle,
        snapshots::a_resumed_series_equals_an_unbroken_one,
        snapshots::a_fault_on_one_rank_is_the_error_of_all,
        snapshots::a_file_that_is_no_snapshot_is_refused,
        checkpoints::the_previous_checkpoint_is_kept,
        checkpoints::entries_may_be_empty,
        checkpoints::a_failed_write_leaves_both_checkpoints,
        checkpoints::a_wrong_request_is_the_error_of_all,
        damage::any_damage_is_noticed,
        damage::a_damaged_checkpoint_never_displaces_the_previous_one,
        damage::a_later_format_is_refused_by_name,
        directories::a_directory_serves_one_run_at_a_time,
        directories::a_long_path_with_a_colon_is_an_ordinary_one,
        directories::an_impossible_directory_is_the_error_of_all,
    ]
    .into()
}
