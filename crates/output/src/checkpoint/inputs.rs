//! What a run was given besides the text of its case.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use case_file::{ParticleFile, Placement};
use coupling::Lift;
use parallel::World;
use serde::{Deserialize, Serialize};
use solver::Problem;
use storage::{Error, agree};
use xxhash_rust::xxh3::Xxh3;

/// The input files and the closures of a run. It is part of the checkpoint format.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Inputs {
    /// What each particle file held, by the index of its group.
    pub particle_files: BTreeMap<usize, ParticleFile>,
    /// The hash of each STL file, by its place among the case's shapes, which begin with the solids. Only the root has them.
    stl_hashes: BTreeMap<usize, String>,
    /// The law that a program has put in place of the case's, by `drag` or `lift`.
    closures: BTreeMap<String, String>,
}

impl Inputs {
    /// Those of a run that has just been loaded. Collective.
    pub fn of(world: &World, problem: &Problem) -> Result<Self, Error> {
        let mut inputs = Self { closures: displaced_closures(problem), ..Self::default() };
        for (index, group) in problem.case.particles.iter().enumerate() {
            if let Placement::File(file) = &group.placement {
                inputs.particle_files.insert(index, file.clone());
            }
        }
        let hashed = stl_files(problem).filter(|_| world.is_root()).map(|(index, _, path)| {
            let hash = hash_of(path).map_err(|cause| Error::Read {
                path: path.display().to_string(),
                cause: cause.to_string(),
            })?;
            Ok((index, hash))
        });
        inputs.stl_hashes = agree(world.communicator(), hashed.collect())?;
        Ok(inputs)
    }

    /// Why a run with these inputs cannot go on from `checkpoint`, which had `stored`. Collective.
    pub(super) fn conflict(
        &self,
        world: &World,
        problem: &Problem,
        stored: &Self,
        checkpoint: &Path,
    ) -> Option<String> {
        let checkpoint = checkpoint.display();
        let changed_file = stl_files(problem).find_map(|(index, key, path)| {
            (self.stl_hashes.get(&index)? != stored.stl_hashes.get(&index)?).then(|| {
                format!(
                    "{}, the file of `{key}`, has changed since the run that wrote \
                     {checkpoint}; put the earlier file back, or start afresh without --resume",
                    path.display()
                )
            })
        });
        let changed_closures = ["drag", "lift"].map(|closure| {
            let [then, now] = [stored, self].map(|inputs| inputs.closures.get(closure));
            let cure = match then {
                Some(_) => {
                    format!("resume from the program that set `Options::{closure}`, with that law")
                }
                None => format!("leave `Options::{closure}` unset"),
            };
            (then != now).then(|| {
                let [then, now] = [then, now].map(|law| law.map_or("case's own", String::as_str));
                format!(
                    "{checkpoint} was written with the {then} {closure} law, but this run has the \
                     {now} one; {cure}, or start afresh"
                )
            })
        });
        let conflicts: Vec<String> =
            changed_closures.into_iter().chain([changed_file]).flatten().collect();
        world.first_text((!conflicts.is_empty()).then(|| (0.0, conflicts.join("\n"))))
    }
}

fn stl_files(problem: &Problem) -> impl Iterator<Item = (usize, String, &Path)> {
    problem
        .case
        .shapes()
        .enumerate()
        .filter_map(|(index, (key, shape))| Some((index, key, shape.file()?)))
}

/// Of the bytes and not of the mended surface, so that every release finds the same.
fn hash_of(path: &Path) -> io::Result<String> {
    let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
    let mut hasher = Xxh3::new();
    while !file.fill_buf()?.is_empty() {
        hasher.update(file.buffer());
        file.consume(file.buffer().len());
    }
    Ok(format!("{:032x}", hasher.digest128()))
}

/// A law that the case names anyway displaces nothing, and neither does one that cannot act.
fn displaced_closures(problem: &Problem) -> BTreeMap<String, String> {
    let Problem { case, closures, .. } = problem;
    if case.fluid.is_none() || case.particles.is_empty() {
        return BTreeMap::new();
    }
    let drag = closures.drag.as_ref().map(|drag| format!("{drag:?}"));
    let lift = closures.lift.map(|lift| match lift {
        Lift::None => case_file::Lift::None.name(),
        Lift::Saffman => case_file::Lift::Saffman.name(),
        Lift::SaffmanMei => case_file::Lift::SaffmanMei.name(),
        _ => "custom",
    });
    [("drag", drag.as_deref(), case.model.drag.name()), ("lift", lift, case.model.lift.name())]
        .into_iter()
        .filter_map(|(closure, given, own)| {
            Some((closure.into(), given.filter(|&given| given != own)?.into()))
        })
        .collect()
}
