//! The whole state of a run, to and from a checkpoint. Nothing in it depends on the layout.

mod format_1;
mod inputs;

use std::path::Path;

use grid::CellBox;
use parallel::World;
use serde::{Deserialize, Serialize};
use solver::{Part, Partition, Problem, Simulation};
use storage::{Array, Checkpoint, CheckpointWriter, Error, agree};

pub use self::inputs::Inputs;
use crate::{Ledger, Output};

const CASE: &str = "case";
const INPUTS: &str = "inputs";
const RUN: &str = "run";
const LEDGER: &str = "ledger";

/// The state that belongs to no cell or particle.
#[derive(Serialize, Deserialize)]
struct Run {
    step: u64,
    body_force: [f64; 3],
    #[serde(default)]
    first_fed_id: u64,
    #[serde(default)]
    last_flux: [f64; 3],
}

/// Writes the checkpoint of `output`. Collective.
pub fn write(world: &World, simulation: &mut Simulation, output: &mut Output) -> Result<(), Error> {
    let ledger = to_json(output.settle(world, simulation)?);
    let Simulation { problem, blocks, partition, coupling, .. } = &*simulation;
    let body_force = coupling.as_ref().map_or([0.0; 3], |coupling| coupling.body_force.into());
    let boxes = partition.own_cells(world);
    let parts = Part::all(problem);
    let mut writer = CheckpointWriter::new(partition.layout.cells(), &boxes);
    writer.text(CASE, &simulation.problem.case.to_toml());
    let (first_fed_id, last_flux) = (simulation.supply.first_id, simulation.last_flux.into());
    writer.text(RUN, &to_json(&Run { step: simulation.step, body_force, first_fed_id, last_flux }));
    writer.text(INPUTS, &to_json(&output.inputs));
    writer.text(LEDGER, &ledger);
    for part in &parts {
        if part.rows.are_cells() {
            writer.field(arrays_of(part)[0], move |block, values| {
                blocks[block]
                    .visit(part, problem, partition, |_, row| values.extend_from_slice(row));
            });
        } else {
            writer.table(part.name, &arrays_of(part), move |block, sink| {
                blocks[block].visit(part, problem, partition, sink);
            });
        }
    }
    writer.trust_latest(output.has_whole_checkpoint).write(world.communicator(), output.path())?;
    output.has_whole_checkpoint = true;
    Ok(())
}

fn arrays_of(part: &Part) -> Vec<Array<'static>> {
    let stored =
        |&solver::Array { name, unit, width, default }| Array { name, unit, width, default };
    part.arrays.iter().map(stored).collect()
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data has a JSON form")
}

/// Why a run cannot go on from a checkpoint.
#[derive(Debug, thiserror::Error)]
pub enum ResumeError {
    /// The checkpoint is of another run.
    #[error("{0}")]
    Refused(String),
    /// The case that it holds does not load.
    #[error(transparent)]
    Case(#[from] case_file::CaseError),
    /// It cannot be read.
    #[error(transparent)]
    Storage(#[from] Error),
}

/// A checkpoint that has passed its checksum.
pub struct Stored<'a> {
    file: Checkpoint<'a>,
    /// The case that wrote it.
    pub case: String,
    /// What else that run was given. Format 1 does not say.
    pub inputs: Option<Inputs>,
}

impl<'a> Stored<'a> {
    /// The latest whole checkpoint in `directory`. Collective.
    pub fn open(world: &'a World, directory: &Path) -> Result<Self, Error> {
        let file = Checkpoint::open_latest(world.communicator(), directory)?;
        if let Some(cause) = file.fallback() {
            log::warn!("{cause}; going on from {} instead", file.path().display());
        }
        let mut stored = Self { case: file.text(CASE)?, inputs: None, file };
        if stored.file.contains(INPUTS) {
            stored.inputs = Some(stored.json(INPUTS)?);
        }
        Ok(stored)
    }

    /// Whether this is `checkpoint.h5`, and not the one before it.
    pub fn is_latest(&self) -> bool {
        self.file.fallback().is_none()
    }

    fn json<T: for<'de> Deserialize<'de>>(&self, name: &str) -> Result<T, Error> {
        serde_json::from_str(&self.file.text(name)?).map_err(|cause| self.unreadable(name, cause))
    }

    fn unreadable(&self, name: &str, cause: impl ToString) -> Error {
        let path = format!("`{name}` of {}", self.file.path().display());
        Error::Read { path, cause: cause.to_string() }
    }

    /// The run as it was stored, on this layout. Collective.
    pub fn restore(
        self,
        world: &World,
        problem: Problem,
        partition: Partition,
        inputs: &Inputs,
    ) -> Result<(Simulation, Ledger), ResumeError> {
        let path = self.file.path().display();
        let run: Run = self.json(RUN)?;
        let differences = problem.case.physics_differences_from_toml(&self.case)?;
        if !differences.is_empty() {
            return Err(ResumeError::Refused(format!(
                "the case differs from the one that wrote {path} in `{}`; undo that, or start afresh without --resume",
                differences.join("`, `")
            )));
        }
        if let Some(stored) = &self.inputs
            && let Some(conflict) = inputs.conflict(world, &problem, stored, self.file.path())
        {
            return Err(ResumeError::Refused(conflict));
        }
        if run.step > problem.case.time.steps {
            return Err(ResumeError::Refused(format!(
                "{path} is at step {}, past the case's last step, {}; raise `time.end` or `time.steps`",
                run.step, problem.case.time.steps
            )));
        }

        if self.file.version() == 1 && problem.properties.contains(&solver::FED_AT) {
            log::warn!(
                "{path} does not say when its particles were fed, so their ages count from time zero"
            );
        }
        let boxes = partition.own_cells(world);
        let mut simulation =
            Simulation::empty(world, problem, partition, run.step, run.body_force.into());
        simulation.last_flux = run.last_flux.into();
        simulation.supply.first_id = run.first_fed_id;
        let Simulation { problem, blocks, .. } = &mut simulation;
        for part in Part::all(problem) {
            let mut restored = Ok(());
            self.read(&part, &boxes, |block, rows| {
                restored = restored.and_then(|()| blocks[block].restore(&part, problem, rows));
            })?;
            agree(
                world.communicator(),
                restored.map_err(|cause| self.unreadable(part.name, cause)),
            )?;
        }
        simulation.finish_restoring();
        if !self.file.contains("solid_flux") {
            simulation.add_solid_flux();
        }
        Ok((simulation, self.json(LEDGER)?))
    }

    /// Hands `take` the rows of `part` for each of `blocks`, if the checkpoint has it. Collective.
    fn read(
        &self,
        part: &Part,
        blocks: &[CellBox],
        mut take: impl FnMut(usize, &[f64]),
    ) -> Result<(), Error> {
        if self.file.version() == 1 {
            format_1::read(&self.file, part, blocks, take)
        } else if !self.file.contains(part.name) {
            Ok(())
        } else if part.rows.are_cells() {
            self.file.field(part.name, part.arrays[0].width, blocks, take)
        } else {
            let rows = self.file.table(part.name, &arrays_of(part), blocks)?;
            rows.into_iter().enumerate().for_each(|(block, rows)| take(block, &rows));
            Ok(())
        }
    }
}
