//! The command line.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};
use dps_mpi::{Error, Options, World};
use log::{Level, LevelFilter};

/// Lattice Boltzmann flow with millions of discrete particles. Put `mpirun -n N` in front to use
/// N ranks.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: Option<Run>,
}

#[derive(Args)]
struct Run {
    /// The case to run
    #[arg(value_name = "CASE.toml")]
    case: PathBuf,
    /// Override a key of the case, as in time.steps=20; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Write the results here instead of the case's output.directory
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Threads for each rank [default: the cores that the rank was given]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Go on from the checkpoint in the output directory
    #[arg(long)]
    resume: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Write DIR/report.html, a page with the plots and pictures of a run
    Report {
        /// The run's output directory
        #[arg(value_name = "DIR")]
        directory: PathBuf,
    },
}

pub fn main() -> ExitCode {
    match Cli::try_parse() {
        Ok(Cli { command: Some(command), .. }) => once(|| exit_with(command.execute())),
        Ok(Cli { run, .. }) => run.map_or(ExitCode::from(2), Run::execute),
        Err(error) => once(|| {
            let _ = error.print();
            ExitCode::from(if error.use_stderr() { 2 } else { 0 })
        }),
    }
}

impl Command {
    fn execute(self) -> Result<(), Error> {
        match self {
            Self::Report { directory } => {
                let page =
                    report::write(directory).map_err(|error| Error::Input(error.to_string()))?;
                let _ = writeln!(std::io::stdout(), "{}", page.display());
                Ok(())
            }
        }
    }
}

impl Run {
    fn execute(self) -> ExitCode {
        let world = World::start();
        start_logging(world.is_root());
        // The other ranks would wait for ever for one that had panicked.
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            report_panic(panic);
            World::abort(1)
        }));

        let mut options = Options::default();
        options.overrides = self.overrides;
        options.output = self.output;
        options.threads = self.threads.map(usize::from);
        options.resume = self.resume;
        let result = dps_mpi::run(&world, &self.case, &options).map(drop);
        if world.is_root() {
            exit_with(result)
        } else {
            ExitCode::from(result.err().map_or(0, |error| error.exit_status()))
        }
    }
}

/// Does `work` in one process, however many a launcher has started.
fn once(work: impl FnOnce() -> ExitCode) -> ExitCode {
    let launched = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"]
        .iter()
        .any(|name| std::env::var_os(name).is_some());
    let world = launched.then(World::start);
    if world.as_ref().is_none_or(World::is_root) { work() } else { ExitCode::SUCCESS }
}

fn exit_with(result: Result<(), Error>) -> ExitCode {
    result.map_or_else(
        |error| {
            let _ = writeln!(std::io::stderr(), "error: {error}");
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
    env_logger::Builder::new()
        .filter_level(LevelFilter::Info)
        .parse_default_env()
        .format(|out, record| match record.level() {
            Level::Warn => writeln!(out, "warning: {}", record.args()),
            _ => writeln!(out, "{}", record.args()),
        })
        .init();
}
