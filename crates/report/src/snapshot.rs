//! Reading a snapshot piece by piece.

use std::path::{Path, PathBuf};

use glam::DVec3;
use hdf5::{Hyperslab, SliceOrIndex};
use ndarray::{IxDyn, s};

use crate::Error;

const FORMAT_VERSION: u64 = 1;
/// Particles in one read.
const BATCH: usize = 1 << 15;

pub struct Snapshot {
    path: PathBuf,
    file: hdf5::File,
    pub step: u64,
    pub time: f64,
    pub domain_size: DVec3,
    /// Positions are handed out from this corner.
    pub origin: DVec3,
    pub has_solids: bool,
    /// Along x, y and z, if there is a fluid.
    pub cells: Option<[usize; 3]>,
    pub particles: usize,
    /// The spheres to draw, and the group that holds them: the particles, unless some are clumps.
    spheres: (usize, &'static str),
    pub has_heat: bool,
}

pub struct Sphere {
    pub centre: DVec3,
    pub diameter: f64,
    pub speed: f64,
    /// NaN without heat.
    pub temperature: f64,
}

impl Snapshot {
    pub fn open(path: &Path) -> Result<Self, Error> {
        std::fs::File::open(path).map_err(|cause| Error::Read { path: path.into(), cause })?;
        Self::read_header(path).map_err(|cause| Error::Snapshot { path: path.into(), cause })
    }

    fn read_header(path: &Path) -> hdf5::Result<Self> {
        // A snapshot is whole once it has its name, so a lock could only get in the way.
        let file = hdf5::File::with_options().with_fapl(|p| p.file_locking(false)).open(path)?;
        let version: u64 = file.attr("format_version")?.read_scalar()?;
        if version > FORMAT_VERSION {
            return Err(format!("its format_version {version} needs a newer dps-mpi").into());
        }
        let domain_size = match file.attr("domain_size")?.read_raw::<f64>()?[..] {
            [x, y, z] if [x, y, z].iter().all(|edge| edge.is_normal() && *edge > 0.0) => {
                DVec3::new(x, y, z)
            }
            _ => return Err("domain_size is not three lengths".into()),
        };
        let shape = |group, name| {
            file.link_exists(group).then(|| file.dataset(name).map(|set| set.shape())).transpose()
        };
        let cells = match shape("fluid", "fluid/pressure")?.as_deref() {
            None => None,
            Some(&[z, y, x]) if x.min(y).min(z) > 0 => Some([x, y, z]),
            Some(_) => return Err("fluid/pressure is not nz × ny × nx".into()),
        };
        let particles = shape("particles", "particles/diameter")?;
        let count = |shape: Option<Vec<usize>>| shape.and_then(|shape| shape.first().copied());
        let particles = count(particles).unwrap_or(0);
        let spheres = count(shape("spheres", "spheres/diameter")?)
            .map_or((particles, "particles"), |count| (count, "spheres"));
        let origin =
            file.attr("origin").and_then(|origin| origin.read_raw::<f64>()).unwrap_or_default();
        Ok(Self {
            origin: <[f64; 3]>::try_from(origin).unwrap_or_default().into(),
            has_solids: file.link_exists("solids"),
            path: path.into(),
            step: file.attr("step")?.read_scalar()?,
            time: file.attr("time")?.read_scalar()?,
            domain_size,
            cells,
            particles,
            spheres,
            has_heat: file.link_exists("particles/temperature"),
            file,
        })
    }

    pub fn for_each_sphere(&self, mut visit: impl FnMut(Sphere)) -> Result<(), Error> {
        let (count, group) = self.spheres;
        let dataset = |name: &str| self.file.dataset(&format!("{group}/{name}"));
        let mut batch = |first: usize| -> hdf5::Result<()> {
            let end = count.min(first + BATCH);
            let vectors = |name| dataset(name)?.read_slice_2d(s![first..end, 0..3]);
            let positions = vectors(if group == "spheres" { "points" } else { "position" })?;
            let velocities = vectors("velocity")?;
            let diameters = dataset("diameter")?.read_slice_1d(first..end)?;
            let temperatures = self
                .has_heat
                .then(|| dataset("temperature")?.read_slice_1d(first..end))
                .transpose()?;
            let mut temperatures = temperatures.into_iter().flatten();
            let rows = positions.outer_iter().zip(velocities.outer_iter()).zip(diameters);
            for ((x, v), diameter) in rows {
                let speed = DVec3::new(v[0], v[1], v[2]).length();
                visit(Sphere {
                    centre: DVec3::new(x[0], x[1], x[2]) - self.origin,
                    diameter,
                    speed,
                    temperature: temperatures.next().unwrap_or(f64::NAN),
                });
            }
            Ok(())
        };
        (0..count).step_by(BATCH).try_for_each(&mut batch).map_err(|e| self.error(e))
    }

    /// Visits the corners of each triangle of the solids, and whether it is a vessel's.
    pub fn for_each_triangle(&self, mut visit: impl FnMut([DVec3; 3], bool)) -> Result<(), Error> {
        let mut all = || -> hdf5::Result<()> {
            let corners: Vec<usize> = self.file.dataset("solids/corners")?.read_raw()?;
            let reals = |name| self.file.dataset(name)?.read_raw::<f64>();
            let (points, is_vessel) = (reals("solids/points")?, reals("solids/is_vessel")?);
            let point = |index: usize| {
                points
                    .as_chunks()
                    .0
                    .get(index)
                    .map_or(DVec3::NAN, |&point| DVec3::from(point) - self.origin)
            };
            for (corners, is_vessel) in corners.as_chunks::<3>().0.iter().zip(is_vessel) {
                visit(corners.map(point), is_vessel != 0.0);
            }
            Ok(())
        };
        if self.has_solids { all().map_err(|cause| self.error(cause)) } else { Ok(()) }
    }

    /// Part of a dataset of the fluid, with the last axis running fastest.
    pub fn read_fluid(&self, name: &str, part: Vec<SliceOrIndex>) -> Result<Vec<f64>, Error> {
        self.file
            .dataset(&format!("fluid/{name}"))
            .and_then(|set| set.read_slice::<f64, _, IxDyn>(Hyperslab::from(part)))
            .map(|values| values.into_iter().collect())
            .map_err(|cause| self.error(cause))
    }

    fn error(&self, cause: hdf5::Error) -> Error {
        Error::Snapshot { path: self.path.clone(), cause }
    }
}
