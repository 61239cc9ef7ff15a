//! The output directory.

use std::fs;
use std::path::Path;

use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use storage::{Checkpoint, OutputDirectory};

use crate::checkpoints;
use crate::layout::{alone, common_error};

pub fn a_directory_serves_one_run_at_a_time(world: &SimpleCommunicator, root: &Path) {
    let path = &root.join("output/bed");
    let first = OutputDirectory::prepare(world, path).unwrap();
    assert_eq!(first.moved_aside(), None);
    alone(world, || storage::write_text(&path.join("summary.json"), "first").unwrap());
    // A refusal takes seconds, so one layout shows it.
    if world.size() == 2 {
        assert!(common_error(world, OutputDirectory::prepare(world, path)).contains("another run"));
    }
    drop(first);
    assert_eq!(OutputDirectory::resume(world, path).unwrap().moved_aside(), None);
    let second = OutputDirectory::prepare(world, path).unwrap();
    let aside = second.moved_aside().unwrap();
    assert_eq!(aside, path.join("previous.1"));
    assert_eq!(fs::read_to_string(aside.join("summary.json")).unwrap(), "first");
}

pub fn a_long_path_with_a_colon_is_an_ordinary_one(world: &SimpleCommunicator, root: &Path) {
    let path = &root.join("12:30 ü").join("deep/".repeat(60));
    let _directory = OutputDirectory::prepare(world, path).unwrap();
    checkpoints::write(world, path, 1, 50).unwrap();
    assert_eq!(checkpoints::read(world, path), (1, None));
}

pub fn an_impossible_directory_is_the_error_of_all(world: &SimpleCommunicator, root: &Path) {
    alone(world, || fs::write(root.join("file"), "").unwrap());
    let path = &root.join("file/output");
    assert!(common_error(world, OutputDirectory::prepare(world, path)).contains("file/output"));
    assert!(common_error(world, OutputDirectory::resume(world, path)).contains("no checkpoint"));
    assert!(common_error(world, Checkpoint::open_latest(world, root)).contains("no checkpoint"));
    assert!(common_error(world, checkpoints::write(world, path, 1, 1)).contains(".h5"));
}
