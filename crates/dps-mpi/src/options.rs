//! What a run is told besides its case file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use case_file::{LoadOptions, Loaded, MeshReader, ParticleFile, ParticleFiles, ParticleRecord};
use coupling::{Drag, Lift};
use output::checkpoint::Stored;
use solver::CustomClosures;
use storage::SnapshotParticles;

use crate::Error;

/// How to run a case. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Each is `KEY=VALUE`, as `--set` takes it.
    pub overrides: Vec<String>,
    /// Displaces the case's output directory.
    pub output: Option<PathBuf>,
    /// Threads for each rank; by default the cores that the rank was given. Only a process's first
    /// run can set them.
    pub threads: Option<usize>,
    /// Whether to go on from the output directory's checkpoint.
    pub resume: bool,
    /// Displaces the case's drag law. A run that is resumed must be given the same again.
    pub drag: Option<Drag>,
    /// Displaces the case's lift. A run that is resumed must be given the same again.
    pub lift: Option<Lift>,
}

impl Options {
    /// Reads the case on one rank.
    pub(crate) fn load(&self, path: &Path) -> Result<Loaded, Error> {
        self.load_with(path, None, None, &geometry::Solid::from_file)
    }

    /// A run that is `resumed` keeps its chosen values. The particle files that are `known` are not opened.
    pub(crate) fn load_with(
        &self,
        path: &Path,
        resumed: Option<&Stored>,
        known: Option<&BTreeMap<usize, ParticleFile>>,
        meshes: MeshReader,
    ) -> Result<Loaded, Error> {
        let mut options = LoadOptions::default();
        options.snapshot_reader = Some(&read_snapshot);
        options.resumed = resumed.map(|stored| stored.case.as_str());
        options.particle_files = known.map_or(ParticleFiles::Read, ParticleFiles::Known);
        let mut loaded = case_file::load_with_meshes(path, &self.overrides, &options, meshes)?;
        if let Some(directory) = &self.output {
            loaded.case.output.directory.clone_from(directory);
        }
        Ok(loaded)
    }

    /// Where the case at `path` writes, found without reading its input files.
    pub(crate) fn output_directory(&self, path: &Path) -> Result<PathBuf, Error> {
        let own = case_file::output_directory(path, &self.overrides)?;
        Ok(self.output.clone().unwrap_or(own))
    }

    pub(crate) fn closures(&self) -> CustomClosures {
        CustomClosures { drag: self.drag.clone(), lift: self.lift }
    }
}

/// Streams the particles of one of our snapshots.
pub(crate) fn read_snapshot(
    path: &Path,
    each: &mut dyn FnMut(ParticleRecord),
) -> Result<(), String> {
    let particles = SnapshotParticles::open(path).map_err(|error| error.to_string())?;
    let mut orientations = particles.orientations().map_err(|error| error.to_string())?.into_iter();
    for particle in particles {
        let particle = particle.map_err(|error| error.to_string())?;
        let mut record = ParticleRecord::at(particle.position);
        record.diameter = Some(particle.diameter);
        record.density = Some(particle.density);
        record.velocity = Some(particle.velocity);
        record.angular_velocity = Some(particle.angular_velocity);
        record.orientation = orientations.next();
        each(record);
    }
    Ok(())
}
