//! The snapshots of a run, and the XDMF files that list them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use mpi::topology::SimpleCommunicator;

use super::read::read_header;
use super::write::write;
use super::{
    FINAL, FLUID_INDEX, FOLDER, Header, MESHES, PARTICLE_INDEX, Snapshot, name_of, step_of, xdmf,
};
use crate::Result;
use crate::atomic::{remove_if_present, write_text};
use crate::collective::on_root;
use crate::directory::names_in;
use crate::error::Context;

/// Writes snapshots, and keeps the XDMF files in step with them.
#[derive(Debug)]
pub struct SnapshotSeries {
    directory: PathBuf,
    /// By step. Only rank 0 knows those from before a resume.
    snapshots: BTreeMap<u64, Header>,
    final_state: Option<Header>,
}

impl SnapshotSeries {
    /// An empty series in the output directory.
    pub fn new(directory: &Path) -> Self {
        Self { directory: directory.into(), snapshots: BTreeMap::new(), final_state: None }
    }

    /// Goes on from a checkpoint at `step`: removes later snapshots, which the run will write
    /// again, and rebuilds the XDMF files from the others. Collective.
    pub fn resume(world: &SimpleCommunicator, directory: &Path, step: u64) -> Result<Self> {
        let mut series = Self::new(directory);
        on_root(world, || series.rebuild(step))?;
        Ok(series)
    }

    /// Writes `snapshots/step_N.h5`. Collective.
    pub fn write(&mut self, world: &SimpleCommunicator, snapshot: &Snapshot) -> Result<()> {
        let folder = self.directory.join(FOLDER);
        on_root(world, || fs::create_dir_all(&folder).writing(&folder))?;
        let header = write(world, &self.directory.join(name_of(snapshot.step)), snapshot)?;
        self.snapshots.insert(header.step, header);
        on_root(world, || self.write_indexes())
    }

    /// Writes `final.h5`, which ends the series unless a snapshot has the same step. Collective.
    pub fn write_final(&mut self, world: &SimpleCommunicator, snapshot: &Snapshot) -> Result<()> {
        self.final_state = Some(write(world, &self.directory.join(FINAL), snapshot)?);
        on_root(world, || self.write_indexes())
    }

    fn rebuild(&mut self, last_step: u64) -> Result<()> {
        let readable = |path: &Path| {
            read_header(path).inspect_err(|e| log::warn!("left out of the XDMF files: {e}")).ok()
        };
        let folder = self.directory.join(FOLDER);
        let names = if folder.exists() { names_in(&folder).reading(&folder)? } else { Vec::new() };
        let mut later = Vec::new();
        for step in names.iter().filter_map(|name| step_of(name)) {
            let path = self.directory.join(name_of(step));
            if step > last_step {
                later.push(path);
            } else if let Some(header) = readable(&path) {
                self.snapshots.insert(step, header);
            }
        }
        let path = self.directory.join(FINAL);
        match path.exists().then(|| readable(&path)).flatten() {
            Some(header) if header.step > last_step => later.push(path),
            header => self.final_state = header,
        }
        // In this order the XDMF files never name a file that is gone.
        self.write_indexes()?;
        later.iter().try_for_each(|path| remove_if_present(path).writing(path))
    }

    fn write_indexes(&self) -> Result<()> {
        let mut files: Vec<_> =
            self.snapshots.iter().map(|(&n, h)| (name_of(n), h.clone())).collect();
        let last = self.snapshots.keys().next_back();
        if let Some(header) = self.final_state.clone().filter(|header| Some(&header.step) > last) {
            files.push((FINAL.into(), header));
        }
        let meshes = [0, 1, 2].map(|kind| (MESHES[kind].1, xdmf::mesh(&files, kind)));
        for (name, text) in
            [(FLUID_INDEX, xdmf::fluid(&files)), (PARTICLE_INDEX, xdmf::particles(&files))]
                .into_iter()
                .chain(meshes)
        {
            let path = self.directory.join(name);
            match text {
                Some(text) => write_text(&path, &text)?,
                None => remove_if_present(&path).writing(&path)?,
            }
        }
        Ok(())
    }
}
