//! The files of a run. All that is here is collective, and none of it changes the state.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use case_file::{FACE_NAMES, Sink};
use dem_core::Tally;
use parallel::World;
use serde::{Deserialize, Serialize};
use solver::{Exit, Simulation};
use storage::{Error, OutputDirectory, SnapshotSeries, Table, agree};

use crate::checkpoint::Inputs;
use crate::profiles::{Fluctuations, Profiles, Temperatures};
use crate::row::{Row, push_vector};
use crate::watch::{Peaks, Watch};
use crate::{faces, groups, heat, loads, means, mixing, probes, riverbed, series, snapshot};

const REMOVED: &str = "removed.csv";

/// What the output must remember across a pause. It is part of the checkpoint format.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Ledger {
    /// The length in bytes of each table, by its path in the directory.
    table_lengths: BTreeMap<String, u64>,
    /// The step of the series' last row.
    last_row: Option<u64>,
    /// Particles that have left.
    removed: u64,
    /// What has been tallied since that row.
    max_overlap: f64,
    impacts: u64,
    surface_loads: Vec<i64>,
    heat_given: Vec<i64>,
    /// The latest flows of heat, as bits.
    heat_flows: Vec<u64>,
    profiles: Profiles,
    profile_fluctuations: Fluctuations,
    profile_temperatures: Temperatures,
    watch: Watch,
}

/// Adds exact sums word by word.
fn add_words(sums: &mut Vec<i64>, terms: &[i64]) {
    sums.resize(terms.len(), 0);
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

/// The output directory of a run.
pub struct Output {
    directory: OutputDirectory,
    snapshots: SnapshotSeries,
    /// Open on the root only.
    tables: BTreeMap<String, Table>,
    ledger: Ledger,
    pub(crate) inputs: Inputs,
    /// Whether the directory's `checkpoint.h5` has been verified by this run.
    pub has_whole_checkpoint: bool,
}

impl Output {
    /// The output of a new run.
    pub fn new(directory: OutputDirectory, inputs: Inputs) -> Self {
        let snapshots = SnapshotSeries::new(directory.path());
        Self {
            directory,
            snapshots,
            tables: BTreeMap::new(),
            ledger: Ledger::default(),
            inputs,
            has_whole_checkpoint: false,
        }
    }

    /// The output of a run that goes on from `step`. What was written after it is dropped.
    pub fn resume(
        world: &World,
        directory: OutputDirectory,
        step: u64,
        mut ledger: Ledger,
        inputs: Inputs,
    ) -> Result<Self, Error> {
        // Release 0.1.0 had no such table, so any that is there was written after its checkpoint.
        ledger.table_lengths.entry(REMOVED.into()).or_default();
        let snapshots = SnapshotSeries::resume(world.communicator(), directory.path(), step)?;
        Ok(Self {
            directory,
            snapshots,
            tables: BTreeMap::new(),
            ledger,
            inputs,
            has_whole_checkpoint: false,
        })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.directory.path()
    }

    /// Writes a small file from the root, whole or not at all.
    pub fn write_text(
        &self,
        world: &World,
        name: &str,
        text: impl FnOnce() -> String,
    ) -> Result<(), Error> {
        let written = if world.is_root() {
            self.prepare_folder_of(name).and_then(|path| storage::write_text(&path, &text()))
        } else {
            Ok(())
        };
        agree(world.communicator(), written)
    }

    /// Whether the series' last row is that of `step`.
    pub fn has_row_at(&self, step: u64) -> bool {
        self.ledger.last_row == Some(step)
    }

    /// Adds a row to the series and the probes, and a sample to the profiles. Returns the series' row.
    pub fn write_row(&mut self, world: &World, simulation: &mut Simulation) -> Result<Row, Error> {
        self.collect(world, simulation)?;
        let Ledger { last_row, removed, max_overlap, impacts, surface_loads, .. } =
            &mut self.ledger;
        let tally = Tally {
            max_overlap: std::mem::take(max_overlap),
            impacts: std::mem::take(impacts),
            surface_loads: bytemuck::cast_slice(&std::mem::take(surface_loads)).to_vec(),
            ..Tally::default()
        };
        let steps = simulation.step - last_row.replace(simulation.step).unwrap_or(0);
        let fed = simulation.count_fed(world);
        let mut peaks = Peaks::default();
        let mut row = series::row(world, simulation, &tally, fed, *removed, &mut peaks);
        riverbed::extend(&mut row, world, simulation);
        loads::extend(&mut row, world, simulation, tally, steps);
        // New columns go last, so that a table of an earlier release can go on without them.
        faces::extend(&mut row, world, simulation);
        series::count_resting(&mut row, world, simulation);
        if let Some(coupling) = simulation.coupling.as_ref()
            && simulation
                .problem
                .case
                .fluid
                .as_ref()
                .is_some_and(|fluid| fluid.mean_velocity.is_some())
        {
            push_vector(&mut row, "driving_force", coupling.body_force);
        }
        groups::extend(&mut row, world, simulation);
        mixing::extend(&mut row, world, simulation);
        let given = std::mem::take(&mut self.ledger.heat_given);
        heat::renew_flows(
            &mut self.ledger.heat_flows,
            simulation,
            bytemuck::cast_slice(&given),
            steps,
        );
        heat::extend(&mut row, world, simulation, bytemuck::cast_slice(&self.ledger.heat_flows));
        self.ledger.watch.look(world, simulation, Some((&row, &peaks)));

        let mut rows = probes::rows(world, simulation);
        rows.push(("series.csv".into(), row.clone()));
        let appended = rows.into_iter().filter(|_| world.is_root()).try_for_each(|(name, row)| {
            let (columns, values): (Vec<String>, Vec<f64>) = row.into_iter().unzip();
            self.table(&name, &columns)?.append([values])
        });
        agree(world.communicator(), appended)?;

        let Ledger { profiles, profile_fluctuations, profile_temperatures, .. } = &mut self.ledger;
        for (name, text) in
            profiles.sample((profile_fluctuations, profile_temperatures), world, simulation)
        {
            self.write_text(world, &name, || text)?;
        }
        simulation.add_to_means();
        Ok(row)
    }

    /// Writes the time means on the cells, if there are any.
    pub fn write_means(&self, world: &World, simulation: &Simulation) -> Result<(), Error> {
        means::of(world, simulation)
            .map_or(Ok(()), |means| means.write(world.communicator(), self.path()))
    }

    /// The warnings that have arisen since the last call.
    pub fn take_new_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.ledger.watch.news)
    }

    /// The warnings of the case, and those of the run since time zero.
    pub fn warnings(&mut self, world: &World, simulation: &mut Simulation) -> Vec<String> {
        self.ledger.watch.look(world, simulation, None);
        simulation.problem.warnings.iter().chain(self.ledger.watch.warnings()).cloned().collect()
    }

    /// Moves what the ranks have counted and tracked into the ledger and the tracks' table.
    fn collect(&mut self, world: &World, simulation: &mut Simulation) -> Result<(), Error> {
        let mut tally = simulation.take_tally();
        if self.ledger.last_row.is_none() {
            simulation.swarm.refresh_ghosts(&mut simulation.blocks);
            tally.max_overlap = simulation
                .blocks
                .iter_mut()
                .map(|block| block.grains.overlap())
                .fold(0.0, f64::max);
        }
        tally.surface_loads.resize(simulation.problem.physics.surfaces.len(), Default::default());
        let mut counts = [tally.impacts, simulation.leavers.len() as u64];
        world.sum(&mut counts);
        world.sum(&mut tally.surface_loads);
        world.max(std::slice::from_mut(&mut tally.max_overlap));

        let ledger = &mut self.ledger;
        ledger.max_overlap = ledger.max_overlap.max(tally.max_overlap);
        ledger.impacts += counts[0];
        ledger.removed += counts[1];
        add_words(&mut ledger.surface_loads, bytemuck::cast_slice(&tally.surface_loads));
        if simulation.problem.case.has_heat() {
            world.sum(&mut simulation.heat_given);
            add_words(&mut ledger.heat_given, bytemuck::cast_slice(&simulation.heat_given));
            simulation.heat_given.fill(Default::default());
        }

        self.list_leavers(world, simulation)?;
        let Some(mut rows) = simulation.tracks.gather(world) else {
            return Ok(());
        };
        for row in &mut rows {
            let position = simulation.problem.case.domain.stated([row[2], row[3], row[4]]);
            row[2..5].copy_from_slice(&position);
        }
        let appended = if world.is_root() {
            let columns = simulation.tracks.columns();
            self.table("tracks.csv", columns)
                .and_then(|table| table.append(rows.iter().map(|row| &row[..columns.len()])))
        } else {
            Ok(())
        };
        agree(world.communicator(), appended)
    }

    /// Adds the particles that have left to `removed.csv`, by time and id.
    fn list_leavers(&mut self, world: &World, simulation: &mut Simulation) -> Result<(), Error> {
        let case = &simulation.problem.case;
        if !simulation.has_particles() || case.sinks.is_empty() && !case.has_outflow() {
            return Ok(());
        }
        let mut leavers = world.gather(&std::mem::take(&mut simulation.leavers));
        leavers.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.id.cmp(&b.id)));
        let name_of = |(index, sink): (usize, &Sink)| {
            sink.name.clone().unwrap_or_else(|| format!("sink{index}"))
        };
        let sinks: Vec<String> = case.sinks.iter().enumerate().map(name_of).collect();
        let rows = leavers.iter().map(|leaver| {
            let exit = match leaver.exit() {
                Exit::Face(face) => FACE_NAMES[face],
                Exit::Sink(sink) => &sinks[sink],
            };
            ([leaver.id as f64, leaver.group.into(), leaver.time, leaver.age], Some(exit))
        });
        let appended = if world.is_root() {
            self.table(REMOVED, &["id", "group", "time", "age", "exit"])
                .and_then(|table| table.append_named(rows))
        } else {
            Ok(())
        };
        agree(world.communicator(), appended)
    }

    fn prepare_folder_of(&self, name: &str) -> Result<PathBuf, Error> {
        let path = self.path().join(name);
        let folder = path.parent().unwrap_or(self.path());
        if folder.is_dir() {
            return Ok(path);
        }
        std::fs::create_dir_all(folder).map_err(|cause| Error::Write {
            path: folder.display().to_string(),
            cause: cause.to_string(),
        })?;
        Ok(path)
    }

    fn table(&mut self, name: &str, columns: &[impl AsRef<str>]) -> Result<&mut Table, Error> {
        if !self.tables.contains_key(name) {
            let path = self.prepare_folder_of(name)?;
            let table = match self.ledger.table_lengths.get(name) {
                Some(&length) => Table::resume(&path, columns, length)?,
                None => Table::create(&path, columns)?,
            };
            self.tables.insert(name.to_owned(), table);
        }
        Ok(self.tables.get_mut(name).expect("it has just been opened"))
    }

    /// Writes a snapshot of the series, or the final one.
    pub fn write_snapshot(
        &mut self,
        world: &World,
        simulation: &mut Simulation,
        is_final: bool,
    ) -> Result<(), Error> {
        snapshot::with(world, simulation, |snapshot| match is_final {
            true => self.snapshots.write_final(world.communicator(), snapshot),
            false => self.snapshots.write(world.communicator(), snapshot),
        })?;
        Ok(())
    }

    /// Brings the ledger up to date and the tables onto the disk, for a checkpoint.
    pub(crate) fn settle(
        &mut self,
        world: &World,
        simulation: &mut Simulation,
    ) -> Result<&Ledger, Error> {
        self.collect(world, simulation)?;
        self.ledger.watch.look(world, simulation, None);
        agree(world.communicator(), self.tables.values().try_for_each(Table::sync))?;
        self.ledger
            .table_lengths
            .extend(self.tables.iter().map(|(name, table)| (name.clone(), table.len())));
        Ok(&self.ledger)
    }
}
