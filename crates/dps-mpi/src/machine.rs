//! The cores and memory that a rank has been given.

use std::fs;
use std::path::Path;

use case_file::Scales;
use parallel::World;

use crate::Error;

/// This rank's share of its node.
pub(crate) struct Machine {
    ranks: usize,
    ranks_on_node: usize,
    /// A core that several ranks may run on counts for each in part.
    cores: usize,
}

impl Machine {
    /// Collective.
    pub fn of(world: &World) -> Self {
        let (node, own) = (world.node(), allowed_cores());
        let mut users = own.clone();
        node.sum(&mut users);
        let cores: f64 =
            own.iter().zip(users).map(|(&own, users)| own as f64 / users.max(1) as f64).sum();
        Self { ranks: world.ranks(), ranks_on_node: node.ranks(), cores: (cores + 1e-6) as usize }
    }

    /// Starts the threads, the calling one among them, and returns how many there are.
    pub fn start_threads(&self, asked: Option<usize>) -> usize {
        let allowed = std::thread::available_parallelism().map_or(1, usize::from);
        let granted =
            std::env::var("SLURM_CPUS_PER_TASK").ok().and_then(|cores| cores.parse().ok());
        let threads = asked.unwrap_or(allowed.min(granted.unwrap_or(self.cores))).max(1);
        if let Err(error) =
            rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global()
        {
            log::debug!("keeping the threads that there are: {error}");
        }
        rayon::current_num_threads()
    }

    /// Refuses a case if this node's part of it does not fit.
    pub fn check_memory(&self, scales: &Scales) -> Result<(), Error> {
        let present = memory();
        let needed =
            scales.memory_bytes * self.ranks_on_node as f64 / self.ranks as f64 + scales.mesh_bytes;
        if needed > present {
            return Err(Error::Input(format!(
                "the case needs about {:.1} GB of memory on a node where it may use {:.1} GB; ask for more \
                 memory or more nodes, or use fewer particles or a larger `domain.cell_size`",
                needed / 1e9,
                present / 1e9
            )));
        }
        Ok(())
    }
}

/// 1 for each core that this rank may run on, and 0 for the others.
fn allowed_cores() -> Vec<u64> {
    const MOST: usize = 1024;
    #[cfg(target_os = "linux")]
    if let Ok(allowed) = rustix::thread::sched_getaffinity(None) {
        return (0..MOST).map(|core| allowed.is_set(core).into()).collect();
    }
    let count = std::thread::available_parallelism().map_or(1, usize::from);
    (0..MOST).map(|core| (core < count).into()).collect()
}

/// The bytes that this job may use on this node; infinite where the system does not say.
pub(crate) fn memory() -> f64 {
    memory_under(Path::new("/"))
}

/// A scheduler limits the job's control group, which is one of those that this process is within.
fn memory_under(root: &Path) -> f64 {
    let read = |path: &Path| fs::read_to_string(root.join(path)).unwrap_or_default();
    let number = |text: &str| text.trim().parse().unwrap_or(f64::INFINITY);
    let totals = read("proc/meminfo".as_ref());
    let total = totals.lines().find_map(|line| line.strip_prefix("MemTotal:")?.strip_suffix("kB"));
    let mut least = total.map_or(f64::INFINITY, |kilobytes| 1024.0 * number(kilobytes));
    for line in read("proc/self/cgroup".as_ref()).lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (folder, limit) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            least = least.min(number(&read(&Path::new(folder).join(group).join(limit))));
        }
    }
    least
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_limit_of_the_groups_around_a_process_counts() {
        for (membership, folder, limit) in
            [("0::", "", "memory.max"), ("5:cpu,memory:", "memory/", "memory.limit_in_bytes")]
        {
            let root = tempfile::tempdir().unwrap();
            let write = |name: &str, text: &str| {
                fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
                fs::write(root.path().join(name), text).unwrap();
            };
            write("proc/meminfo", "MemTotal:     1000 kB\nMemFree: 1 kB\n");
            write("proc/self/cgroup", &format!("{membership}/slurm/job_7/step_0\n"));
            write(&format!("sys/fs/cgroup/{folder}slurm/job_7/step_0/{limit}"), "max\n");
            write(&format!("sys/fs/cgroup/{folder}slurm/job_8/{limit}"), "10\n");
            assert_eq!(memory_under(root.path()), 1_024_000.0);
            write(&format!("sys/fs/cgroup/{folder}slurm/job_7/{limit}"), "5000\n");
            assert_eq!(memory_under(root.path()), 5000.0);
        }
    }
}
