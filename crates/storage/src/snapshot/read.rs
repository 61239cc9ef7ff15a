//! Reading a snapshot on one rank.

use std::array::from_fn;
use std::path::{Path, PathBuf};

use super::mesh::{CORNERS, MeshHeader, POINTS};
use super::{BATCH, FORMAT_VERSION, Header, Kind, MESHES, PARTICLES, Particle};
use crate::error::{Context, check_version};
use crate::shared_file::read_rows;
use crate::{Error, Result};

/// The particles of a snapshot in the file's order, which depends on the layout that wrote it.
/// They are read in batches, so memory does not grow with their number. Needs no MPI.
#[derive(Debug)]
pub struct SnapshotParticles {
    path: PathBuf,
    file: hdf5::File,
    total: usize,
    read: usize,
    batch: std::vec::IntoIter<Particle>,
}

impl SnapshotParticles {
    /// Opens a snapshot, and checks its version and the shapes of its datasets.
    pub fn open(path: &Path) -> Result<Self> {
        let file = open(path)?;
        let total = count_particles(&file).map_err(|cause| not_a_snapshot(path, &cause))?;
        Ok(Self { path: path.into(), file, total, read: 0, batch: Vec::new().into_iter() })
    }

    /// The number of particles in the file.
    pub fn total(&self) -> usize {
        self.total
    }

    /// The quaternion of each particle in turn; none if the file has no clumps.
    pub fn orientations(&self) -> Result<Vec<[f64; 4]>> {
        if !self.file.link_exists("particles/orientation") {
            return Ok(Vec::new());
        }
        let numbers = self
            .file
            .dataset("particles/orientation")
            .and_then(|dataset| dataset.read_raw::<f64>());
        Ok(numbers.map_err(|cause| Error::read(&self.path, cause))?.as_chunks().0.into())
    }

    fn read_batch(&self, count: usize) -> hdf5::Result<Vec<Particle>> {
        let group = self.file.group("particles")?;
        let reals = |name| read_rows::<f64>(&group.dataset(name)?, self.read, count);
        let id = read_rows(&group.dataset("id")?, self.read, count)?;
        let groups = read_rows(&group.dataset("group")?, self.read, count)?;
        let (position, velocity) = (reals("position")?, reals("velocity")?);
        let angular_velocity = reals("angular_velocity")?;
        let (diameter, density) = (reals("diameter")?, reals("density")?);
        let particle = |n: usize| Particle {
            id: id[n],
            position: from_fn(|a| position[3 * n + a]),
            velocity: from_fn(|a| velocity[3 * n + a]),
            angular_velocity: from_fn(|a| angular_velocity[3 * n + a]),
            diameter: diameter[n],
            density: density[n],
            group: groups[n],
        };
        Ok((0..count).map(particle).collect())
    }
}

impl Iterator for SnapshotParticles {
    type Item = Result<Particle>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.batch.len() == 0 && self.read < self.total {
            let count = BATCH.min(self.total - self.read);
            match self.read_batch(count) {
                Ok(batch) => (self.batch, self.read) = (batch.into_iter(), self.read + count),
                Err(cause) => {
                    self.read = self.total;
                    return Some(Err(Error::read(&self.path, cause)));
                }
            }
        }
        self.batch.next().map(Ok)
    }
}

pub(super) fn read_header(path: &Path) -> Result<Header> {
    header_of(&open(path)?).map_err(|cause| not_a_snapshot(path, &cause))
}

fn open(path: &Path) -> Result<hdf5::File> {
    // The system says more plainly than HDF5 that a file is missing or forbidden.
    std::fs::File::open(path).reading(path)?;
    let opened = crate::shared_file::open(path).and_then(|file| {
        let version = file.attr("format_version")?.read_scalar()?;
        Ok((file, version))
    });
    let (file, version) = opened.map_err(|cause| not_a_snapshot(path, &cause))?;
    check_version(path, version, FORMAT_VERSION)?;
    Ok(file)
}

fn not_a_snapshot(path: &Path, cause: &hdf5::Error) -> Error {
    Error::read(path, format!("it is not a whole snapshot such as final.h5 ({cause})"))
}

fn header_of(file: &hdf5::File) -> hdf5::Result<Header> {
    let mut cells = None;
    if file.link_exists("fluid") {
        let [nz, ny, nx] = file.dataset("fluid/pressure")?.shape()[..] else {
            return Err("/fluid/pressure does not have three axes".into());
        };
        cells = Some([nx, ny, nz]);
    }
    let domain_size = file.attr("domain_size")?.read_raw()?;
    let mesh = |(name, ..): (&str, &str, usize)| -> hdf5::Result<Option<MeshHeader>> {
        if !file.link_exists(name) {
            return Ok(None);
        }
        let group = file.group(name)?;
        let rows =
            |name| group.dataset(name).map(|dataset| dataset.shape().first().copied().unwrap_or(0));
        let properties = further_properties(&group, &[POINTS.name, CORNERS])?;
        Ok(Some(MeshHeader { points: rows(POINTS.name)?, elements: rows(CORNERS)?, properties }))
    };
    // Release 0.1.0 wrote no origin.
    let origin = file.attr("origin").and_then(|origin| origin.read_raw()).ok();
    Ok(Header {
        origin: origin.and_then(|origin| origin.try_into().ok()).unwrap_or_default(),
        meshes: [mesh(MESHES[0])?, mesh(MESHES[1])?, mesh(MESHES[2])?],
        has_heat: cells.is_some() && file.link_exists("fluid/temperature"),
        step: file.attr("step")?.read_scalar()?,
        time: file.attr("time")?.read_scalar()?,
        cell_size: file.attr("cell_size")?.read_scalar()?,
        domain_size: domain_size.try_into().map_err(|_| "domain_size is not three numbers")?,
        cells,
        particles: count_particles(file)?,
        properties: further_properties(
            &file.group("particles")?,
            &PARTICLES.map(|quantity| quantity.name),
        )?,
    })
}

fn further_properties(group: &hdf5::Group, known: &[&str]) -> hdf5::Result<Vec<(String, Kind)>> {
    let mut names = group.member_names()?;
    names.retain(|name| !known.contains(&name.as_str()));
    names.sort();
    let with_kind = |name: String| {
        let width = group.dataset(&name)?.shape().get(1).copied().unwrap_or(1);
        Ok((name, Kind::of_reals(width)))
    };
    names.into_iter().map(with_kind).collect()
}

fn count_particles(file: &hdf5::File) -> hdf5::Result<usize> {
    let group = file.group("particles")?;
    let count = group.dataset("id")?.shape().first().copied().unwrap_or(0);
    for quantity in &PARTICLES {
        let (name, expected) = (quantity.name, [&[count], quantity.kind.components()].concat());
        let shape = group.dataset(name)?.shape();
        if shape != expected {
            return Err(format!("/particles/{name} has shape {shape:?}, not {expected:?}").into());
        }
    }
    Ok(count)
}
