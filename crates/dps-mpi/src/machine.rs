//! The cores and memory that a rank has been given.

use parallel::World;
use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind, System};

use crate::Error;

/// This rank's share of its node.
pub(crate) struct Machine {
    ranks: usize,
    ranks_on_node: usize,
    system: System,
}

impl Machine {
    /// Collective.
    pub fn of(world: &World) -> Self {
        let wanted = RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing());
        Self {
            ranks: world.ranks(),
            ranks_on_node: world.ranks_on_node(),
            system: System::new_with_specifics(wanted),
        }
    }

    /// Starts the threads, the calling one among them, and returns how many there are.
    pub fn start_threads(&self, asked: Option<usize>) -> usize {
        // A rank that is not bound to cores of its own shares the node's with the other ranks.
        let allowed = std::thread::available_parallelism().map_or(1, usize::from);
        let granted =
            std::env::var("SLURM_CPUS_PER_TASK").ok().and_then(|cores| cores.parse().ok());
        let share = granted.unwrap_or(self.system.cpus().len() / self.ranks_on_node);
        let threads = asked.unwrap_or(allowed.min(share)).max(1);
        if let Err(error) =
            rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()
        {
            log::debug!("keeping the threads that there are: {error}");
        }
        rayon::current_num_threads()
    }

    /// Refuses a case that needs `bytes` over all ranks if this node's part does not fit.
    pub fn check_memory(&self, bytes: f64) -> Result<(), Error> {
        let present = memory();
        let needed = bytes * self.ranks_on_node as f64 / self.ranks as f64;
        if needed > present {
            return Err(Error::Input(format!(
                "the case needs about {:.1} GB of memory on a node that has {:.1} GB; use more nodes, \
                 fewer particles or a larger `domain.cell_size`",
                needed / 1e9,
                present / 1e9
            )));
        }
        Ok(())
    }
}

/// The bytes that this node may use; infinite where the system does not say.
pub(crate) fn memory() -> f64 {
    let wanted = RefreshKind::nothing().with_memory(MemoryRefreshKind::everything());
    let system = System::new_with_specifics(wanted);
    let limit = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    match system.total_memory().min(limit) {
        0 => f64::INFINITY,
        bytes => bytes as f64,
    }
}
