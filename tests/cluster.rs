//! What a cluster does differently from a laptop: locks, launchers, shared files and limits.

use std::fs;
use std::process::Command;

use crate::cases::{streams, vessel};
use crate::support::{Case, Job, assert_same_state, repository};

/// The case, under a library that watches its files and may refuse it every lock.
fn watched(case: &Case) -> Case {
    let library = case.path("files.so");
    let built = Command::new("cc")
        .args(["-shared", "-fPIC", "-o"])
        .args([&library, &repository().join("tests/cluster/files.c")])
        .status();
    assert!(built.unwrap().success());
    case.env("LD_PRELOAD", library.to_str().unwrap())
        .env("FILE_LOG", case.path("files.log").to_str().unwrap())
}

/// The bytes of each call of a kind on files whose names have `name` in them, and the processes that made them.
fn calls(case: &Case, kind: &str, name: &str) -> Vec<(usize, String)> {
    let log = fs::read_to_string(case.path("files.log")).unwrap();
    let calls = log.lines().map(|line| line.splitn(4, ' ').collect::<Vec<_>>());
    calls
        .filter(|words| words[0] == kind && words[3].contains(name))
        .map(|words| (words[2].parse().unwrap(), words[1].into()))
        .collect()
}

#[test]
fn a_run_writes_and_resumes_where_no_lock_can_be_had() {
    let case = vessel().set("particles.0.packing", "random");
    // ENOLCK, as on NFS, and the 524 of Cray's DVS.
    let [nfs, cray] = ["37", "524"].map(|error| watched(&case).env("LOCK_ERROR", error));
    let first = nfs.set("time.steps", 10).ranks(2).run();
    assert_same_state(&case.run(), &cray.resume(&first).run());
}

#[test]
fn many_blocks_write_a_file_in_few_calls_and_read_no_byte_of_it_often() {
    let case = watched(&streams("vans", "wall"))
        .set("domain.size", "[0.024, 0.024, 0.024]")
        .set("output.snapshot_interval", 0);
    let first = case.set("time.steps", 1).ranks(4).blocks([4, 4, 2]).run();
    for name in ["final.h5", "checkpoint.h5"] {
        // There are 2,304 rows of cells in each field. HDF5 itself writes the file's structure in pieces.
        let writes = calls(&case, "write", name);
        assert!(writes.len() < 100, "{} writes of {name}", writes.len());
        assert!(writes.iter().any(|&(bytes, _)| bytes > 1 << 18));
    }
    let size = fs::metadata(first.directory.join("checkpoint.h5")).unwrap().len() as usize;
    fs::remove_file(case.path("files.log")).unwrap();
    case.set("time.steps", 2).resume(&first).ranks(3).blocks([3, 2, 4]).run();
    // The old one is verified and restored, and the new one verified.
    let read: usize = calls(&case, "read", "checkpoint.h5").iter().map(|&(bytes, _)| bytes).sum();
    assert!((3 * size * 9 / 10..7 * size / 2).contains(&read), "{read} of {size}");
}

#[test]
fn one_rank_reads_a_particle_file_and_one_of_a_node_a_large_mesh() {
    let case = Case::new(
        "domain.size = [0.1, 0.1, 0.1]\ntime.steps = 2\nparticles = [{ density = 2500, diameter = 0.001, file = 'bed.csv' }]
        solids = [{ shape = 'stl', file = 'ball.stl', scale = 0.02, translate = [0.05, 0.05, 0.07] }]",
    );
    let rows = (0..20_000).map(|n| {
        format!(
            "{},{},{}\n",
            0.001 + 0.002 * f64::from(n % 50),
            0.001 + 0.002 * f64::from(n / 50 % 50),
            0.0356 + 0.002 * f64::from(n / 2500)
        )
    });
    fs::write(case.path("bed.csv"), format!("x,y,z\n{}", rows.collect::<String>())).unwrap();
    let ball = geometry::meshes::sphere(glam::DVec3::ZERO, 1.0, 50);
    geometry::meshes::write_binary_stl(fs::File::create(case.path("ball.stl")).unwrap(), &ball)
        .unwrap();
    assert_same_state(&case.run(), &watched(&case).ranks(3).run());
    for name in ["bed.csv", "ball.stl"] {
        let readers = calls(&case, "read", name);
        assert!(
            readers.iter().all(|(_, process)| *process == readers[0].1) && !readers.is_empty(),
            "{name}"
        );
    }
}

#[test]
fn tasks_that_mpi_has_not_joined_are_refused_but_a_batch_script_is_not() {
    let case = streams("vans", "wall")
        .set("time.steps", 1)
        .env("SLURM_NTASKS", "4")
        .env("SLURM_PROCID", "0");
    case.run();
    let task = case.env("SLURM_STEP_ID", "0");
    task.fail(2).expect_error(&["4 tasks", "--mpi"]);
    assert!(!task.env("SLURM_PROCID", "1").fail(2).log.contains("error"));
    task.env("DPS_MPI_ALONE", "1").run();
}

#[test]
fn a_second_run_is_refused_while_the_first_still_packs() {
    let case = Case::new(
        "domain.size = [0.05, 0.05, 0.3]\ntime.steps = 1\nparticles = [{ density = 2500, diameter = 0.001, count = 1e5, packing = 'settled' }]",
    );
    let case = case.output(&case.path("shared"));
    let _first = case.start();
    while !case.path("shared/.dps-mpi.lock").exists() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    case.fail(2).expect_error(&["another run"]);
}

#[test]
fn ranks_that_share_their_cores_share_them_out() {
    let cores = std::thread::available_parallelism().unwrap().get();
    let case = streams("vans", "wall").set("time.steps", 1).threads(0);
    assert_eq!(case.run().summary()["threads"], cores);
    assert!(
        case.ranks(2).run().summary()["threads"].as_u64().unwrap() as usize <= (cores / 2).max(1)
    );
}

#[test]
fn a_gather_in_many_rounds_keeps_the_order_of_the_ranks() {
    let Some(job) = Job::find() else {
        vessel()
            .in_test("cluster::a_gather_in_many_rounds_keeps_the_order_of_the_ranks")
            .ranks(3)
            .run();
        return;
    };
    let of_rank = |rank: usize| (0..[5, 0, 31][rank]).map(move |n| (100 * rank + n) as u64);
    let all = job.world.gather_in_rounds(&of_rank(job.world.rank()).collect::<Vec<_>>(), 20);
    assert_eq!(all, (0..3).filter(|_| job.world.is_root()).flat_map(of_rank).collect::<Vec<_>>());
}
