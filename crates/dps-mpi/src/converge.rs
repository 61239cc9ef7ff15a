//! Runs a case again with other numerics, and tells how far its means move.

mod variants;

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use parallel::World;
use report::convergence::{Change, Means, Study};

use crate::error::agree;
use crate::{Error, Options, Status, run};

/// Other seeds that are always run, and those in all if a mean seems sensitive. With few seeds the
/// scatter often comes out too small by chance.
const FIRST_SEEDS: u64 = 2;
const MOST_SEEDS: u64 = 4;

/// The text of `dps-mpi converge`, on the root. Every rank of `world` must call it.
pub fn converge(world: &World, path: &Path, options: &Options) -> Result<String, Error> {
    let case = crate::inputs::load(world, path, options, None)?.case;
    let directory = options.output.clone().unwrap_or_else(|| {
        let mut name = case.output.directory.components().collect::<PathBuf>().into_os_string();
        name.push("-convergence");
        name.into()
    });
    let runs = Runs {
        world,
        path,
        options,
        directory: &directory,
        common: variants::common(&case),
        span: case.output.average_from..case.time.end(),
    };
    match runs.study(&case) {
        Ok(study) => {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            let page = world.is_root().then(|| study.write(&directory, &name)).transpose();
            let page = agree(world, page.map_err(|error| Error::System(error.to_string())))?;
            Ok(page.map_or_else(String::new, |page| {
                format!("{}\nThe same as a page: {}\n", study.text(), page.display())
            }))
        }
        Err(Halt::Paused) => Ok("Paused. The same command goes on from here.\n".into()),
        Err(Halt::Failed(error)) => Err(error),
    }
}

/// Why the runs did not all end.
enum Halt {
    Paused,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

struct Runs<'a> {
    world: &'a World,
    path: &'a Path,
    options: &'a Options,
    directory: &'a Path,
    /// The settings of every run.
    common: Vec<String>,
    /// The time over which means are taken, s.
    span: Range<f64>,
}

impl Runs<'_> {
    fn study(&self, case: &case_file::Case) -> Result<Study, Halt> {
        let base = self.means("base", "the case as it is", &[])?;
        // Only the root writes them, so it does not matter what the others see.
        let warnings = summary(&self.directory.join("base"))["warnings"].take();
        let warnings = serde_json::from_value(warnings).unwrap_or_default();
        let mut study =
            Study { base, seeds: Vec::new(), changes: Vec::new(), warnings, notes: Vec::new() };
        for variant in variants::all(case) {
            let variant = match variant {
                Ok(variant) => variant,
                Err(note) => {
                    study.notes.push(note);
                    continue;
                }
            };
            let variants::Variant { name, title, settings } = variant;
            let means = match self.means(name, &title, &settings) {
                Ok(means) => Some(means),
                Err(Halt::Failed(Error::Unstable(_))) => None,
                Err(Halt::Failed(Error::Input(refusal))) => {
                    let reason = refusal.lines().next().unwrap_or_default();
                    study.notes.push(format!("The case cannot run with {title}: {reason}"));
                    continue;
                }
                Err(halt) => return Err(halt),
            };
            let advice = format!("Run `converge` again with `--set {}`.", settings.join(" --set "));
            study.changes.push(Change { name, title, advice, means });
        }
        for number in 1..=MOST_SEEDS {
            let settings = variants::reseeded(case, number);
            if settings.is_empty() {
                study.notes.push("Nothing in the case is random, so it has no scatter.".into());
                break;
            } else if number > FIRST_SEEDS && !study.is_sensitive() {
                break;
            }
            study.seeds.push(self.means(&format!("seed-{number}"), "another seed", &settings)?);
        }
        Ok(study)
    }

    /// Takes the run in the folder `name` to its end, unless it is there already.
    fn means(&self, name: &str, title: &str, settings: &[String]) -> Result<Means, Halt> {
        let (world, directory) = (self.world, self.directory.join(name));
        let mut options = self.options.clone();
        options.overrides.extend(self.common.iter().chain(settings).cloned());
        options.output = Some(directory.clone());
        let case = crate::inputs::load(world, self.path, &options, None)?.case;

        // The root looks for all, since ranks may see a shared directory at different times.
        let stage = world.is_root().then(|| (0.0, stage(&directory, &case).to_owned()));
        let stage = world.first_text(stage).unwrap_or_default();
        if stage == FINISHED {
            log::info!("== {title}: done before, in {}", directory.display());
        } else {
            log::info!("== {title}");
            options.resume = stage == BEGUN;
            if run(world, self.path, &options)?.status == Status::Paused {
                return Err(Halt::Paused);
            }
        }
        let series = world.is_root().then(|| fs::read_to_string(directory.join("series.csv")));
        let unreadable = |cause: std::io::Error| {
            Error::System(format!("cannot read series.csv in {}: {cause}", directory.display()))
        };
        let series = agree(world, series.transpose().map_err(unreadable))?;
        let series = world.first_text(series.map(|text| (0.0, text))).unwrap_or_default();
        let length = case.domain.size.into_iter().fold(0.0, f64::max);
        Ok(Means::of_series(&series, self.span.clone(), length, case.domain.origin)
            .map_err(unreadable)?)
    }
}

const FINISHED: &str = "finished";
const BEGUN: &str = "begun";

/// Null if there is none.
fn summary(directory: &Path) -> serde_json::Value {
    let text = fs::read_to_string(directory.join("summary.json")).unwrap_or_default();
    serde_json::from_str(&text).unwrap_or_default()
}

/// How far an earlier run of this very case has come in `directory`.
fn stage(directory: &Path, case: &case_file::Case) -> &'static str {
    let text = |name: &str| fs::read_to_string(directory.join(name)).unwrap_or_default();
    let modified = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    let began = modified(&directory.join("case.toml"));
    let summary = summary(directory);
    let is_same = text("case.toml") == case.to_toml()
        && variants::input_files(case).all(|file| modified(file) <= began);
    if is_same && summary["status"] == FINISHED && summary["version"] == env!("CARGO_PKG_VERSION") {
        FINISHED
    } else if is_same && summary["status"] != "unstable" && directory.join("checkpoint.h5").exists()
    {
        BEGUN
    } else {
        "new"
    }
}
