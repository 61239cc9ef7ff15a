//! Running with and without an MPI launcher.

use std::env;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

use dps_mpi::World;

/// A launcher that MPI can talk to gives each process one of these.
const RANK_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"];

/// Under these, MPI may find the other ranks by other means.
const TASK_VARIABLES: [&str; 3] = ["SLURM_STEP_ID", "ALPS_APP_PE", "PALS_RANKID"];

const ISOLATED: &str = "OMPI_MCA_ess_singleton_isolated";

fn is_set(name: &str) -> bool {
    env::var_os(name).is_some()
}

/// Does `work` in one process, however many a launcher has started.
pub fn once(work: impl FnOnce() -> ExitCode) -> ExitCode {
    let world = RANK_VARIABLES.into_iter().any(is_set).then(World::start);
    if world.as_ref().is_none_or(World::is_root) { work() } else { ExitCode::SUCCESS }
}

/// Spares a lone process Open MPI's daemon and its search for networks. Other libraries ignore
/// these settings, and the user's own win.
///
/// A process cannot safely change its own environment, so it starts again with the new one. If
/// that fails it goes on as it is.
pub fn simplify_lone_start() {
    if RANK_VARIABLES.into_iter().chain(TASK_VARIABLES).chain([ISOLATED]).any(is_set) {
        return;
    }
    // Isolated processes would share one session directory, which the first to end removes.
    let unused = tempfile::Builder::new().prefix("dps-mpi.").tempdir();
    let (Ok(program), Ok(session)) = (env::current_exe(), unused.map(|dir| dir.path().to_owned()))
    else {
        return;
    };
    let defaults = [(ISOLATED, "1"), ("OMPI_MCA_pml", "ob1"), ("OMPI_MCA_btl", "self")];
    let _ = Command::new(program)
        .args(env::args_os().skip(1))
        .envs(defaults.into_iter().filter(|(name, _)| !is_set(name)))
        .env("OMPI_MCA_orte_top_session_dir", session)
        .exec();
}
