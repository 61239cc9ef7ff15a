//! Starting the program, alone or under MPI, and never waiting for ever.

use std::fmt::Display;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::{Job, Run};

/// Far beyond what any case takes: a run that reaches it hangs.
const TIME_OUT: Duration = Duration::from_secs(120);

/// Lets Open MPI run as root, start quickly and share few cores. Other libraries ignore these.
const OPEN_MPI: [(&str, &str); 9] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_ess_singleton_isolated", "1"),
    ("OMPI_MCA_odls_base_sigkill_timeout", "0"),
];

/// A case and the way to run it. Each setter returns a changed copy, and each run gets a new
/// output directory unless [`Self::output`] names one.
#[derive(Clone)]
pub struct Case {
    /// The working directory, which lives as long as any copy or run does.
    home: Arc<TempDir>,
    file: PathBuf,
    arguments: Vec<String>,
    environment: Vec<(String, String)>,
    output: Option<PathBuf>,
    ranks: Option<usize>,
    /// Zero leaves them to the program.
    threads: usize,
    last_rank_prefix: Vec<String>,
    /// The test that runs in place of the program.
    test: Option<&'static str>,
    command: Option<&'static str>,
}

impl Case {
    pub fn new(text: impl AsRef<str>) -> Self {
        let case = Self::from_file("input.toml");
        fs::write(case.path("input.toml"), text.as_ref()).unwrap();
        case
    }

    pub fn from_file(file: impl Into<PathBuf>) -> Self {
        Self {
            home: Arc::new(TempDir::new().unwrap()),
            file: file.into(),
            arguments: Vec::new(),
            environment: Vec::new(),
            output: None,
            ranks: None,
            threads: 1,
            last_rank_prefix: Vec::new(),
            test: None,
            command: None,
        }
    }

    /// A path in the working directory.
    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut copy = self.clone();
        change(&mut copy);
        copy
    }

    pub fn set(&self, key: &str, value: impl Display) -> Self {
        self.with(|case| case.arguments.extend(["--set".into(), format!("{key}={value}")]))
    }

    pub fn blocks(&self, counts: [usize; 3]) -> Self {
        self.set("parallel.blocks", format!("{counts:?}"))
    }

    /// Runs under the launcher, also for one rank.
    pub fn ranks(&self, ranks: usize) -> Self {
        self.with(|case| case.ranks = Some(ranks))
    }

    pub fn threads(&self, threads: usize) -> Self {
        self.with(|case| case.threads = threads)
    }

    pub fn env(&self, name: &str, value: &str) -> Self {
        self.with(|case| case.environment.push((name.into(), value.into())))
    }

    pub fn output(&self, directory: &Path) -> Self {
        self.with(|case| case.output = Some(directory.to_owned()))
    }

    /// Goes on from `earlier`, in its directory.
    pub fn resume(&self, earlier: &Run) -> Self {
        self.resume_in(&earlier.directory)
    }

    pub fn resume_in(&self, directory: &Path) -> Self {
        self.output(directory).with(|case| case.arguments.push("--resume".into()))
    }

    /// Starts the last of several ranks through a command such as `env`.
    pub fn last_rank_through(&self, prefix: &[&str]) -> Self {
        self.with(|case| case.last_rank_prefix = prefix.iter().map(|&word| word.into()).collect())
    }

    /// Starts the test of this full name in place of the program. It then finds a [`Job`].
    pub fn in_test(&self, name: &'static str) -> Self {
        self.with(|case| case.test = Some(name))
    }

    /// Starts `dps-mpi converge` in place of a run.
    pub fn converge(&self) -> Self {
        self.with(|case| case.command = Some("converge"))
    }

    /// Runs, and expects the exit status 0.
    #[track_caller]
    pub fn run(&self) -> Run {
        self.start().finish().expect_status(0)
    }

    /// Runs, and expects the exit status `status`.
    #[track_caller]
    pub fn fail(&self, status: i32) -> Run {
        self.start().finish().expect_status(status)
    }

    pub fn start(&self) -> Running {
        let scratch = TempDir::new_in(self.home.path()).unwrap().keep();
        let directory = self.output.clone().unwrap_or_else(|| scratch.join("results"));
        let words = self.command_line(&directory);
        let log = scratch.join("log.txt");
        let sink = File::create(&log).unwrap();
        let child = Command::new(&words[0])
            .args(&words[1..])
            .current_dir(self.home.path())
            .envs(OPEN_MPI)
            // Launchers that start at once would race to make one session directory.
            .env("OMPI_MCA_orte_tmpdir_base", &scratch)
            .env_remove("RUST_LOG")
            .envs(self.test.map(|_| Job::variable(&self.file, &self.arguments, &directory)))
            .envs(self.environment.iter().cloned())
            .stdin(Stdio::null())
            .stdout(sink.try_clone().unwrap())
            .stderr(sink)
            .spawn()
            .unwrap_or_else(|cause| panic!("cannot start {}: {cause}", words[0]));
        let settings = self.environment.iter().map(|(name, value)| format!("{name}={value}"));
        let command = settings.chain(words).collect::<Vec<_>>().join(" ");
        Running { child, began: Instant::now(), command, directory, log, home: self.home.clone() }
    }

    fn command_line(&self, directory: &Path) -> Vec<String> {
        let built = option_env!("CARGO_BIN_EXE_dps-mpi").map(String::from);
        let mut program = vec![std::env::var("DPS_MPI").ok().or(built).expect("set DPS_MPI")];
        program.extend(self.command.map(String::from));
        program.push(self.file.display().to_string());
        program.extend_from_slice(&self.arguments);
        program.extend((self.threads > 0).then(|| format!("--threads={}", self.threads)));
        program.push(format!("--output={}", directory.display()));
        if let Some(test) = self.test {
            let tests = std::env::current_exe().unwrap().display().to_string();
            program = vec![tests, "--exact".into(), "--nocapture".into(), test.into()];
        }
        let Some(ranks) = self.ranks else { return program };

        let launcher = std::env::var("MPIRUN").unwrap_or_else(|_| "mpirun".into());
        let mut words: Vec<String> = launcher.split_whitespace().map(String::from).collect();
        let apart = usize::from(!self.last_rank_prefix.is_empty());
        words.extend(["-n".into(), (ranks - apart).to_string()]);
        words.extend_from_slice(&program);
        if apart > 0 {
            words.extend([":", "-n", "1"].map(String::from));
            words.extend_from_slice(&self.last_rank_prefix);
            words.extend(program);
        }
        words
    }
}

/// A run in progress. Dropping it ends it.
pub struct Running {
    child: Child,
    began: Instant,
    command: String,
    directory: PathBuf,
    log: PathBuf,
    home: Arc<TempDir>,
}

impl Running {
    /// The program, or its launcher.
    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    /// Waits until `series.csv` has so many rows.
    #[track_caller]
    pub fn wait_for_rows(&mut self, rows: usize) {
        let series = self.directory.join("series.csv");
        while fs::read_to_string(&series).map_or(0, |text| text.lines().count()) <= rows {
            assert!(self.is_alive(), "`{}` ended early:\n{}", self.command, self.log());
            self.nap();
        }
    }

    /// Waits until the log has `words`.
    #[track_caller]
    pub fn wait_for_words(&mut self, words: &str) {
        while !self.log().contains(words) {
            assert!(self.is_alive(), "`{}` ended early:\n{}", self.command, self.log());
            self.nap();
        }
    }

    #[track_caller]
    pub fn finish(mut self) -> Run {
        while self.is_alive() {
            self.nap();
        }
        Run {
            status: self.child.wait().unwrap().code(),
            log: self.log(),
            command: self.command.clone(),
            directory: self.directory.clone(),
            _home: self.home.clone(),
        }
    }

    fn is_alive(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap()).into_owned()
    }

    #[track_caller]
    fn nap(&self) {
        assert!(self.began.elapsed() < TIME_OUT, "`{}` hangs:\n{}", self.command, self.log());
        sleep(Duration::from_millis(4));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if self.is_alive() {
            // A launcher that is killed outright leaves its ranks behind.
            let _ = kill_process(self.pid(), Signal::TERM);
            let asked = Instant::now();
            while self.is_alive() && asked.elapsed() < Duration::from_secs(5) {
                sleep(Duration::from_millis(20));
            }
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}
