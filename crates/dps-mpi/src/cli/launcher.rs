//! Running with and without an MPI launcher.

use std::env;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

use dps_mpi::{Error, World};

/// A launcher that MPI can talk to gives each process one of these.
const RANK_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"];

/// Under these, MPI may find the other ranks by other means.
const TASK_VARIABLES: [&str; 3] = ["SLURM_STEP_ID", "ALPS_APP_PE", "PALS_RANKID"];

const SIZE_VARIABLES: [&str; 2] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"];
const ALONE: &str = "DPS_MPI_ALONE";
const ISOLATED: &str = "OMPI_MCA_ess_singleton_isolated";

fn is_set(name: &str) -> bool {
    env::var_os(name).is_some()
}

fn number(name: &str) -> Option<u64> {
    env::var(name).ok()?.parse().ok()
}

/// Whether this is the first of the processes that a launcher has started, or the only one.
pub fn is_first() -> bool {
    let task = || number("SLURM_PROCID").filter(|_| is_in_step());
    RANK_VARIABLES.into_iter().find_map(number).or_else(task).is_none_or(|rank| rank == 0)
}

/// A batch script has SLURM's variables too, but no step of its own.
fn is_in_step() -> bool {
    number("SLURM_STEP_ID").is_some_and(|step| step < 1 << 31)
}

/// Does `work` in one process, however many an MPI launcher has started. It does not start MPI,
/// which a process that has come after a run in the same launch could not.
pub fn once(work: impl FnOnce() -> ExitCode) -> ExitCode {
    let is_first = RANK_VARIABLES.into_iter().find_map(number).is_none_or(|rank| rank == 0);
    if is_first { work() } else { ExitCode::SUCCESS }
}

/// Refuses to let each of several tasks run the whole case, as they do under the launcher of another MPI.
pub fn check_ranks(world: &World) -> Result<(), Error> {
    let of_step = || {
        ["SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"]
            .into_iter()
            .find_map(number)
            .filter(|_| is_in_step())
    };
    let tasks = SIZE_VARIABLES.into_iter().find_map(number).or_else(of_step).unwrap_or(1);
    if tasks == 1 || world.ranks() > 1 || is_set(ALONE) {
        return Ok(());
    }
    Err(Error::Input(format!(
        "the launcher has started {tasks} tasks, but MPI has not joined them, so each would run the whole case. Use the \
`mpirun` of the MPI that the program was built with, or give `srun` the right `--mpi`, such as pmix (see `srun --mpi=list`). \
If each task is meant to run a case of its own, set {ALONE}=1"
    )))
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
