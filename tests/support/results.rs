//! What a run leaves behind, read by the documented formats and not by the program's own code.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use super::{Vector, length, sphere_volume};

/// A run that has ended.
pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    /// Both output streams, of all ranks.
    pub log: String,
    pub command: String,
    pub directory: PathBuf,
    pub(super) _home: Arc<TempDir>,
}

impl Run {
    #[track_caller]
    pub fn expect_status(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "the status of `{}`:\n{}", self.command, self.log);
        self
    }

    /// Holds that there is one error message, and that it has all of `words`. Returns it.
    #[track_caller]
    pub fn expect_error(&self, words: &[&str]) -> &str {
        let errors: Vec<&str> = self.log.split("error: ").skip(1).collect();
        assert_eq!(errors.len(), 1, "the number of errors of `{}`:\n{}", self.command, self.log);
        for word in words {
            assert!(errors[0].contains(word), "the error lacks `{word}`:\n{}", self.log);
        }
        errors[0]
    }

    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.directory.join(name))
            .unwrap_or_else(|cause| panic!("no {name} from `{}`: {cause}", self.command))
    }

    pub fn summary(&self) -> serde_json::Value {
        serde_json::from_str(&self.text("summary.json")).unwrap()
    }

    pub fn hash(&self) -> String {
        self.summary()["state_hash"].as_str().unwrap().to_owned()
    }

    /// The case as run, with the chosen values.
    pub fn case(&self) -> toml::Table {
        self.text("case.toml").parse().unwrap()
    }

    #[track_caller]
    pub fn column(&self, table: &str, heading: &str) -> Vec<f64> {
        let text = self.text(table);
        let mut rows = text.lines().map(|line| line.split(','));
        let index = rows.next().and_then(|mut header| header.position(|name| name == heading));
        let index = index.unwrap_or_else(|| panic!("{table} has no column {heading}"));
        rows.map(|mut row| row.nth(index).unwrap().parse().unwrap()).collect()
    }

    #[track_caller]
    pub fn series(&self, heading: &str) -> Vec<f64> {
        self.column("series.csv", heading)
    }

    /// A dataset of one of the run's HDF5 files, in the file's order.
    #[track_caller]
    pub fn dataset(&self, file: &str, name: &str) -> Vec<f64> {
        hdf5::File::open(self.directory.join(file))
            .unwrap()
            .dataset(name)
            .unwrap()
            .read_raw()
            .unwrap()
    }

    /// `final.h5`.
    pub fn last(&self) -> Snapshot {
        Snapshot::read(&self.directory.join("final.h5"))
    }

    /// In order of time.
    pub fn snapshots(&self) -> Vec<Snapshot> {
        let entries = fs::read_dir(self.directory.join("snapshots")).into_iter().flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths.iter().map(|path| Snapshot::read(path)).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Particle {
    pub id: u64,
    pub position: Vector,
    pub velocity: Vector,
    pub spin: Vector,
    pub diameter: f64,
    pub density: f64,
}

impl Particle {
    pub fn mass(&self) -> f64 {
        self.density * sphere_volume(self.diameter)
    }

    /// Of translation and rotation.
    pub fn kinetic_energy(&self) -> f64 {
        let rim_speed = 0.5 * self.diameter * length(self.spin);
        0.5 * self.mass() * (length(self.velocity).powi(2) + 0.4 * rim_speed.powi(2))
    }
}

pub struct Snapshot {
    pub time: f64,
    /// By id.
    pub particles: Vec<Particle>,
    cell_size: f64,
    /// The shape and the values of each dataset of `/fluid`.
    fields: BTreeMap<String, (Vec<usize>, Vec<f64>)>,
}

impl Snapshot {
    pub fn read(path: &Path) -> Self {
        let file = hdf5::File::open(path).unwrap();
        let attribute = |name| file.attr(name).unwrap().read_scalar().unwrap();
        let fields = file.group("fluid").into_iter().flat_map(|group| group.datasets().unwrap());
        Self {
            time: attribute("time"),
            particles: file.group("particles").map(read_particles).unwrap_or_default(),
            cell_size: attribute("cell_size"),
            fields: fields
                .map(|set| (set.name(), (set.shape(), set.read_raw().unwrap())))
                .collect(),
        }
    }

    /// A field of the fluid: components fastest, then x, y and z.
    pub fn field(&self, name: &str) -> &[f64] {
        &self.fields[&format!("/fluid/{name}")].1
    }

    /// The particles' volume as the fluid has it.
    pub fn deposited_volume(&self) -> f64 {
        self.field("solid_fraction").iter().sum::<f64>() * self.cell_size.powi(3)
    }

    pub fn particle_volume(&self) -> f64 {
        self.particles.iter().map(|particle| sphere_volume(particle.diameter)).sum()
    }

    /// The first entry in which the two differ.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let counts = [self, other].map(|snapshot| snapshot.particles.len());
        if self.time != other.time || counts[0] != counts[1] {
            return Some(format!("times {:?}, particles {counts:?}", [self.time, other.time]));
        }
        if let Some((a, b)) = self.particles.iter().zip(&other.particles).find(|(a, b)| a != b) {
            let fields = [
                ("id", a.id != b.id),
                ("position", a.position != b.position),
                ("velocity", a.velocity != b.velocity),
                ("angular_velocity", a.spin != b.spin),
                ("diameter", a.diameter != b.diameter),
            ];
            let name = fields.iter().find(|field| field.1).map_or("density", |field| field.0);
            return Some(format!("/particles/{name}:\n{a:?}\n{b:?}"));
        }
        self.fields.iter().find_map(|(name, (shape, ours))| {
            let theirs = &other.fields[name].1;
            let index = ours.iter().zip(theirs).position(|(a, b)| a != b)?;
            let entry = |axis: usize| index / shape[axis + 1..].iter().product::<usize>();
            let place: Vec<usize> = (0..shape.len()).map(|a| entry(a) % shape[a]).collect();
            Some(format!("{name}{place:?}: {:e} and {:e}", ours[index], theirs[index]))
        })
    }
}

fn read_particles(group: hdf5::Group) -> Vec<Particle> {
    let reals = |name| group.dataset(name).unwrap().read_raw::<f64>().unwrap();
    let [position, velocity, spin, diameter, density] =
        ["position", "velocity", "angular_velocity", "diameter", "density"].map(reals);
    let ids = group.dataset("id").unwrap().read_raw::<u64>().unwrap();
    let mut particles: Vec<Particle> = (ids.into_iter().enumerate())
        .map(|(row, id)| Particle {
            id,
            position: position.as_chunks().0[row],
            velocity: velocity.as_chunks().0[row],
            spin: spin.as_chunks().0[row],
            diameter: diameter[row],
            density: density[row],
        })
        .collect();
    particles.sort_by_key(|particle| particle.id);
    particles
}

/// Holds that two runs end with one hash. If not, it names the first field that differs in the
/// earliest snapshot that both have.
#[track_caller]
pub fn assert_same_state(a: &Run, b: &Run) {
    if a.hash() == b.hash() {
        return;
    }
    let (ours, theirs) = (a.snapshots(), b.snapshots());
    let (our_last, their_last) = (a.last(), b.last());
    let shared = ours.iter().filter_map(|snapshot| {
        Some((snapshot, theirs.iter().find(|other| other.time == snapshot.time)?))
    });
    let difference = shared.chain([(&our_last, &their_last)]).find_map(|(ours, theirs)| {
        Some(format!("first at t = {:e} s in {}", ours.time, ours.difference(theirs)?))
    });
    let difference = difference.as_deref().unwrap_or("only in state that no snapshot holds");
    panic!("the hashes of\n  {}\n  {}\ndiffer, {difference}", a.command, b.command);
}

/// Holds that two runs wrote the same text into `name`.
#[track_caller]
pub fn assert_same_file(name: &str, a: &Run, b: &Run) {
    let (ours, theirs) = (a.text(name), b.text(name));
    let context = format!("of {name} from\n  {}\n  {}", a.command, b.command);
    for (index, (ours, theirs)) in ours.lines().zip(theirs.lines()).enumerate() {
        assert_eq!(ours, theirs, "line {} {context}", index + 1);
    }
    assert_eq!(ours.lines().count(), theirs.lines().count(), "the lines {context}");
}
