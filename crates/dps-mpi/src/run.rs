//! A run from its case file to its last output.

use std::path::Path;
use std::time::Instant;

use case_file::Loaded;
use output::Output;
use output::checkpoint::{self, Inputs, Stored};
use parallel::World;
use solver::{Problem, Simulation, Work};
use storage::OutputDirectory;

use crate::error::agree;
use crate::interrupt::Interrupts;
use crate::machine::Machine;
use crate::options::read_snapshot;
use crate::progress::{self, Herald, Progress};
use crate::summary::summarize;
use crate::{Error, Options, Status, Summary, inputs};

/// Runs the case in the file `case` to its end, or until it is asked to pause. Every rank of
/// `world` must call it, and all get the same error. It logs through the `log` crate on every
/// rank, so turn logging on for the root only.
pub fn run(world: &World, case: &Path, options: &Options) -> Result<Summary, Error> {
    let began = Instant::now();
    let mut interrupts = Interrupts::new(world, began);
    let herald = Herald::start();
    let (mut simulation, mut output) = prepare(world, case, options, &herald)?;
    output.write_text(world, "case.toml", || simulation.problem.case.to_toml())?;
    let mut progress = Progress::new(&simulation);
    let (mut last_row, resumed_at) = (Vec::new(), options.resume.then_some(simulation.step));

    let (status, fault) = loop {
        let (case, step) = (&simulation.problem.case, simulation.step);
        let (is_last, is_new) = (step == case.time.steps, Some(step) != resumed_at);
        let row_is_due = is_new && step.is_multiple_of(case.series_steps());
        let snapshot_is_due = is_new
            && case.snapshot_steps().is_some_and(|steps| is_last || step.is_multiple_of(steps));
        if is_last || row_is_due || snapshot_is_due || simulation.swarm.exchange.is_meeting(step) {
            let verdict = interrupts.meet(world, &mut simulation);
            if verdict.fault.is_some() {
                break (Status::Unstable, verdict.fault);
            }
            if row_is_due {
                last_row = output.write_row(world, &mut simulation)?;
            }
            if snapshot_is_due {
                output.write_snapshot(world, &mut simulation, false)?;
            }
            if is_last || verdict.pause || verdict.checkpoint {
                checkpoint::write(world, &mut simulation, &mut output)?;
                interrupts.checkpoint_written();
            }
            // After the checkpoint, so that a run which is extended drops this row again.
            if is_last && !output.has_row_at(step) {
                last_row = output.write_row(world, &mut simulation)?;
            }
            herald.tell(output.take_new_warnings());
            if is_last || verdict.pause {
                break (if is_last { Status::Finished } else { Status::Paused }, None);
            }
            if row_is_due {
                simulation.rebalance(world);
            }
            simulation.lap(Work::Output);
        }
        simulation.steer(world);
        simulation.advance();
        interrupts.watch(&mut simulation);
        progress.update(&simulation);
    };

    if status != Status::Paused {
        output.write_snapshot(world, &mut simulation, true)?;
    }
    output.write_means(world, &simulation)?;
    let warnings = output.warnings(world, &mut simulation);
    simulation.lap(Work::Output);
    let summary = summarize(world, &simulation, status, warnings, began.elapsed());
    output.write_text(world, "summary.json", || {
        serde_json::to_string_pretty(&summary).unwrap_or_default() + "\n"
    })?;
    progress.finish(&summary, &last_row, output.path());
    herald.finish(&summary.warnings);
    fault.map_or(Ok(summary), |fault| Err(Error::Unstable(fault)))
}

/// The state at time zero or at the checkpoint, and the directory that it writes to.
fn prepare(
    world: &World,
    path: &Path,
    options: &Options,
    herald: &Herald,
) -> Result<(Simulation, Output), Error> {
    let machine = Machine::of(world);
    // Ranks may have unequal numbers of cores, but must all cut the same blocks.
    let threads = world.broadcast(&[machine.start_threads(options.threads)])[0];
    let plan = |loaded: Loaded| {
        loaded.notes.iter().for_each(|note| log::info!("{note}"));
        herald.tell(loaded.warnings.clone());
        let planned = machine.check_memory(&loaded.scales).and_then(|()| {
            let problem = Problem::new(loaded, options.closures())?;
            Ok((problem.partition(world.ranks(), threads)?, problem))
        });
        let (partition, problem) = agree(world, planned.map_err(|error| error.in_file(path)))?;
        progress::announce(&problem, &partition, world.ranks(), threads);
        Ok::<_, Error>((problem, partition))
    };

    if options.resume {
        let directory = agree(world, options.output_directory(path))?;
        let directory = OutputDirectory::resume(world.communicator(), &directory)?;
        let stored = Stored::open(world, directory.path())?;
        let (problem, partition) = plan(inputs::load(world, path, options, Some(&stored))?)?;
        let inputs = Inputs::of(world, &problem)?;
        let is_latest = stored.is_latest();
        let (simulation, ledger) = stored.restore(world, problem, partition, &inputs)?;
        log::info!("going on from step {}, t = {:.4} s", simulation.step, simulation.time());
        let mut output = Output::resume(world, directory, simulation.step, ledger, inputs)?;
        output.has_whole_checkpoint = is_latest;
        return Ok((simulation, output));
    }

    let (problem, partition) = plan(inputs::load(world, path, options, None)?)?;
    let directory = problem.case.output.directory.clone();
    let inputs = Inputs::of(world, &problem)?;
    // Before the packing, which may take long; the results that are there stay until it is done,
    // because the particles may come from them.
    agree(world, if world.is_root() { check_writable(&directory) } else { Ok(()) })?;
    let directory = OutputDirectory::claim(world.communicator(), &directory)?;
    let task = progress::first_task(&problem);
    let simulation = progress::while_busy(task, |overseer| {
        Simulation::start(world, problem, partition, &read_snapshot, overseer)
    })
    .map_err(|error| Error::from(error).in_file(path))?;
    let directory = directory.cleared(world.communicator())?;
    if let Some(aside) = directory.moved_aside() {
        log::warn!(
            "earlier results have been moved to {}; --resume would have continued them",
            aside.display()
        );
    }
    Ok((simulation, Output::new(directory, inputs)))
}

fn check_writable(directory: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(directory)
        .and_then(|()| tempfile::tempfile_in(directory))
        .map(drop)
        .map_err(|cause| {
            Error::System(format!(
                "cannot write to {}: {cause}; choose another directory with --output",
                directory.display()
            ))
        })
}
