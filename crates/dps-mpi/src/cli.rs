//! The command line.

mod examples;
mod hints;
mod launcher;
mod manual;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint, value_parser};
use clap_complete::Shell;
use dps_mpi::{Error, Options, World};
use log::{Level, LevelFilter};

use self::launcher::once;

/// Lattice Boltzmann flow with millions of discrete particles
///
/// Runs the case in a TOML file, in SI units. Put `mpirun -n N` in front to use N ranks.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, arg_required_else_help = true)]
#[command(after_long_help = manual::topics())]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: Option<Run>,
}

#[derive(Args)]
struct Run {
    /// The case to run
    #[arg(value_name = "CASE.toml", value_hint = ValueHint::FilePath)]
    case: PathBuf,
    /// Override a key of the case, as in time.steps=20; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Write the results here instead of the case's output.directory
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: Option<PathBuf>,
    /// Threads for each rank [default: the cores that the rank was given]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Go on from the checkpoint in the output directory
    #[arg(long)]
    resume: bool,
}

#[derive(Args)]
struct Check {
    /// The case to check
    #[arg(value_name = "CASE.toml", value_hint = ValueHint::FilePath)]
    case: PathBuf,
    /// Override a key of the case, as in time.steps=20; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Show the layout on this many ranks [default: one, on this machine]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    ranks: Option<u32>,
    /// Threads for each rank [default: 1 with --ranks, else this machine's cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

#[derive(Args)]
struct Converge {
    /// The case to try
    #[arg(value_name = "CASE.toml", value_hint = ValueHint::FilePath)]
    case: PathBuf,
    /// Override a key of the case, as in time.end=2; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Write the runs, the table and the page here [default: output/CASE-convergence]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    output: Option<PathBuf>,
    /// Threads for each rank [default: the cores that the rank was given]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Write an example case into the working directory, or list the examples
    New {
        /// The example to write as EXAMPLE.toml
        example: Option<String>,
    },
    /// Show a case's faults, or its size, time steps and layout, without running it
    Check(Check),
    /// Run a case again with a shorter step, stiffer contacts and finer cells, and compare
    Converge(Converge),
    /// Write DIR/report.html, a page with the plots and pictures of a run
    Report {
        /// The run's output directory
        #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
        directory: PathBuf,
    },
    /// Draw the particles of a snapshot, coloured by speed
    Picture {
        /// A run's final.h5, or a file in its snapshots folder
        #[arg(value_hint = ValueHint::FilePath)]
        snapshot: PathBuf,
        /// The picture to write
        #[arg(value_name = "OUT.png", value_hint = ValueHint::FilePath)]
        png: PathBuf,
    },
    /// Print the JSON Schema of the case file, for completion in an editor
    Schema,
    /// Print the completions for a shell
    Completions {
        /// The shell that will read them
        shell: Shell,
    },
    /// Print the manual page; read it with `dps-mpi manual | man -l -`
    Manual,
}

pub fn main() -> ExitCode {
    match Cli::try_parse() {
        Ok(Cli { command: Some(Command::Converge(converge)), .. }) => converge.execute(),
        Ok(Cli { command: Some(command), .. }) => {
            once(|| exit_with(command.execute().and_then(|text| print(&text))))
        }
        Ok(Cli { run, .. }) => run.map_or(ExitCode::from(2), Run::execute),
        Err(error) => once(|| refuse(&error)),
    }
}

impl Command {
    /// Returns what is to be printed.
    fn execute(self) -> Result<String, Error> {
        let captured = |write: &dyn Fn(&mut Vec<u8>) -> io::Result<()>| {
            let mut bytes = Vec::new();
            write(&mut bytes).map_err(|cause| Error::System(cause.to_string()))?;
            Ok(String::from_utf8_lossy(&bytes).into_owned())
        };
        match self {
            Self::New { example: None } => Ok(examples::list()),
            Self::New { example: Some(name) } => examples::write(&name),
            Self::Check(check) => check.execute(),
            Self::Converge(_) => unreachable!("every rank takes part in it"),
            Self::Report { directory } => {
                Ok(format!("{}\n", report::write(directory).map_err(from_report)?.display()))
            }
            Self::Picture { snapshot, png } => {
                report::picture(snapshot, &png).map_err(from_report)?;
                Ok(format!("{}\n", png.display()))
            }
            Self::Schema => Ok(case_file::json_schema()),
            Self::Completions { shell } => captured(&|out| {
                clap_complete::generate(shell, &mut Cli::command(), "dps-mpi", out);
                Ok(())
            }),
            Self::Manual => captured(&|out| manual::write(Cli::command(), out)),
        }
    }
}

impl Check {
    fn execute(self) -> Result<String, Error> {
        let mut options = Options::default();
        options.overrides = self.overrides;
        options.threads = self.threads.map(usize::from);
        dps_mpi::check(&self.case, &options, self.ranks.map(|ranks| ranks as usize))
            .map_err(|error| with_hint(error, hints::for_case(&self.case)))
    }
}

impl Run {
    fn execute(self) -> ExitCode {
        let mut options = Options::default();
        options.overrides = self.overrides;
        options.output = self.output;
        options.threads = self.threads.map(usize::from);
        options.resume = self.resume;
        on_every_rank(|world| {
            (dps_mpi::run(world, &self.case, &options).map(drop))
                .map_err(|error| with_hint(error, hints::for_first_word(&self.case)))
        })
    }
}

impl Converge {
    fn execute(self) -> ExitCode {
        let mut options = Options::default();
        options.overrides = self.overrides;
        options.output = self.output;
        options.threads = self.threads.map(usize::from);
        on_every_rank(|world| match dps_mpi::converge(world, &self.case, &options) {
            Ok(text) if world.is_root() => print(&text),
            Ok(_) => Ok(()),
            Err(error) => Err(with_hint(error, hints::for_case(&self.case))),
        })
    }
}

/// Does `work` under MPI. Only the root prints its error.
fn on_every_rank(work: impl FnOnce(&World) -> Result<(), Error>) -> ExitCode {
    launcher::simplify_lone_start();
    let world = World::start();
    if let Err(error) = launcher::check_ranks(&world) {
        return if launcher::is_first() {
            exit_with(Err(error))
        } else {
            ExitCode::from(error.exit_status())
        };
    }
    start_logging(world.is_root());
    // The other ranks would wait for ever for one that had panicked.
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report_panic(panic);
        World::abort(1)
    }));

    let result = work(&world);
    if world.is_root() {
        exit_with(result)
    } else {
        ExitCode::from(result.err().map_or(0, |error| error.exit_status()))
    }
}

/// Prints the help or the version, or why the arguments make no sense.
fn refuse(error: &clap::Error) -> ExitCode {
    // The parser takes a misspelt command for the case, and so blames the word after it.
    let is_command = |word: &str| word == "help" || Command::has_subcommand(word);
    let first = std::env::args_os().nth(1).and_then(|word| word.into_string().ok());
    let unknown = first.filter(|word| {
        word.chars().all(char::is_alphabetic) && !is_command(word) && !Path::new(word).exists()
    });
    if let Some(word) = unknown.filter(|_| error.use_stderr()) {
        let error = Error::Input(format!("`{word}` is neither a command nor a case file"));
        return exit_with(Err(with_hint(error, hints::for_first_word(word.as_ref()))));
    }
    let _ = error.print();
    ExitCode::from(if error.use_stderr() { 2 } else { 0 })
}

fn with_hint(error: Error, hint: Option<String>) -> Error {
    match (error, hint) {
        (Error::Input(message), Some(hint)) => Error::Input(format!("{message}\nhelp: {hint}")),
        (error, _) => error,
    }
}

fn from_report(error: report::Error) -> Error {
    use report::Error::{NoParticles, NoResults, NotPng, Read};
    match error {
        NoResults { .. } | NotPng { .. } | NoParticles { .. } | Read { .. } => {
            Error::Input(error.to_string())
        }
        _ => Error::System(error.to_string()),
    }
}

/// A reader that stops early, as `head` does, is no failure.
fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::System(format!("cannot write to the standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

fn exit_with(result: Result<(), Error>) -> ExitCode {
    result.map_or_else(
        |error| {
            let _ = writeln!(io::stderr(), "error: {error}");
            ExitCode::from(error.exit_status())
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Only the root logs. `RUST_LOG` sets how much.
fn start_logging(is_root: bool) {
    if !is_root {
        return;
    }
    // A line takes the place of the progress bar, which is then drawn again below it.
    let wipe = if dps_mpi::log_is_on_terminal() { "\r\x1b[K" } else { "" };
    env_logger::Builder::new()
        .filter_level(LevelFilter::Info)
        .parse_default_env()
        .format(move |out, record| match record.level() {
            Level::Warn => writeln!(out, "{wipe}warning: {}", record.args()),
            _ => writeln!(out, "{wipe}{}", record.args()),
        })
        .init();
}
