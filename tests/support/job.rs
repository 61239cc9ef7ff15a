//! A test that drives a simulation itself. MPI starts once in a process, so such a test starts
//! itself again with [`Case::in_test`](super::Case::in_test), and finds its job there.

use std::path::{Path, PathBuf};

use case_file::ParticleRecord;
use dem_core::Property;
use output::Output;
use output::checkpoint::{Inputs, Stored};
use parallel::World;
use solver::{CustomClosures, Problem, Simulation};
use storage::OutputDirectory;

const VARIABLE: &str = "DPS_MPI_TEST_JOB";

pub struct Job {
    pub world: World,
    file: PathBuf,
    /// As the program would get them.
    arguments: Vec<String>,
    directory: PathBuf,
}

impl Job {
    pub(super) fn variable(
        file: &Path,
        arguments: &[String],
        directory: &Path,
    ) -> (String, String) {
        (VARIABLE.into(), serde_json::to_string(&(file, arguments, directory)).unwrap())
    }

    /// `None` in the test that cargo started.
    pub fn find() -> Option<Self> {
        let (file, arguments, directory) =
            serde_json::from_str(&std::env::var(VARIABLE).ok()?).unwrap();
        // Unwinding would end MPI, and wait there for the ranks that did not fail.
        std::panic::set_hook(Box::new(|failure| {
            eprintln!("{failure}");
            std::process::exit(1);
        }));
        rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
        Some(Self { world: World::start(), file, arguments, directory })
    }

    pub fn resumes(&self) -> bool {
        self.arguments.iter().any(|word| word == "--resume")
    }

    fn problem(&self, properties: &[Property]) -> Problem {
        let overrides: Vec<String> =
            self.arguments.iter().filter(|word| !word.starts_with("--")).cloned().collect();
        let loaded = case_file::load(&self.file, &overrides).unwrap();
        let mut problem = Problem::new(loaded, CustomClosures::default()).unwrap();
        problem.properties.extend(properties);
        problem
    }

    /// The case at time zero, with these further properties.
    pub fn start(&self, properties: &[Property]) -> Simulation {
        let problem = self.problem(properties);
        let partition = problem.partition(self.world.ranks(), 1).unwrap();
        let no_files = |_: &Path, _: &mut dyn FnMut(ParticleRecord)| Err("no files".to_owned());
        Simulation::start(&self.world, problem, partition, &no_files, &()).unwrap()
    }

    /// The case at its checkpoint, with these further properties.
    pub fn restore(&self, properties: &[Property]) -> Simulation {
        let problem = self.problem(properties);
        let partition = problem.partition(self.world.ranks(), 1).unwrap();
        let stored = Stored::open(&self.world, &self.directory).unwrap();
        stored.restore(&self.world, problem, partition, &Inputs::default()).unwrap().0
    }

    pub fn new_output(&self) -> Output {
        let directory = OutputDirectory::prepare(self.world.communicator(), &self.directory);
        Output::new(directory.unwrap(), Inputs::default())
    }

    /// The sum over the ranks.
    pub fn sum(&self, count: usize) -> usize {
        let mut sum = [count as u64];
        self.world.sum(&mut sum);
        sum[0] as usize
    }
}
