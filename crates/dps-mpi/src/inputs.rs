//! Loading a case on many ranks. One of all reads the particle files, and one of each node builds the
//! large meshes, which the others of that node then share.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use case_file::{Loaded, ParticleFile, Placement};
use geometry::{Solid, Transform};
use output::checkpoint::Stored;
use parallel::World;
use xxhash_rust::xxh3::xxh3_128;

use crate::error::agree;
use crate::{Error, Options};

/// Files in it are memory that processes can share.
const SHARED_MEMORY: &str = "/dev/shm";
/// A mesh of fewer bytes is not worth sharing.
const LARGE: usize = 1 << 20;

/// The case, the same on every rank. Collective.
pub(crate) fn load(
    world: &World,
    path: &Path,
    options: &Options,
    stored: Option<&Stored>,
) -> Result<Loaded, Error> {
    let node = world.node();
    let builds = || node.is_root() && node.ranks() > 1;
    let folder = builds()
        .then(|| tempfile::Builder::new().prefix("dps-mpi.").tempdir_in(SHARED_MEMORY).ok())
        .flatten();
    let name = node.broadcast(
        folder.as_ref().map_or(&[][..], |folder| folder.path().as_os_str().as_encoded_bytes()),
    );
    let images = PathBuf::from(String::from_utf8_lossy(&name).as_ref());
    let mesh = |file: &Path, transform| {
        if name.is_empty() {
            Solid::from_file(file, transform)
        } else {
            shared(file, transform, &images, node.is_root())
        }
    };

    let known =
        stored.and_then(|stored| stored.inputs.as_ref()).map(|inputs| &inputs.particle_files);
    let mut loaded = agree(
        world,
        world.is_root().then(|| options.load_with(path, stored, known, &mesh)).transpose(),
    )?;
    let found = loaded.as_ref().map(|loaded| (particle_files(loaded), &loaded.warnings));
    let found = world.broadcast(&serde_json::to_vec(&found).expect("plain data has a JSON form"));
    let (files, warnings): (BTreeMap<usize, ParticleFile>, Vec<String>) =
        serde_json::from_slice(&found)
            .map_err(|cause| Error::System(format!("cannot share the case: {cause}")))?;
    for is_turn in [node.is_root() && !world.is_root(), !node.is_root()] {
        let own = is_turn.then(|| options.load_with(path, stored, Some(&files), &mesh));
        loaded = agree(world, own.transpose())?.or(loaded);
    }
    let mut loaded = loaded.expect("every rank has had its turn");
    loaded.warnings = warnings;
    Ok(loaded)
}

fn particle_files(loaded: &Loaded) -> BTreeMap<usize, &ParticleFile> {
    let groups = loaded.case.particles.iter().enumerate();
    groups
        .filter_map(|(index, group)| {
            if let Placement::File(file) = &group.placement { Some((index, file)) } else { None }
        })
        .collect()
}

/// The mesh from its image in a folder. Where that fails, as for want of room, the rank keeps its own.
fn shared(
    file: &Path,
    transform: Transform,
    images: &Path,
    builds: bool,
) -> Result<Solid, geometry::Error> {
    let image =
        images.join(format!("{:x}", xxh3_128(format!("{file:?} {transform:?}").as_bytes())));
    if let Some(solid) = mapped(&image) {
        return Ok(solid);
    }
    let solid = Solid::from_file(file, transform)?;
    if !builds || solid.bytes() < LARGE {
        return Ok(solid);
    }
    let partial = image.with_extension("partial");
    let written = File::create_new(&partial).map(BufWriter::new).and_then(|mut out| {
        solid.write_image(&mut out)?;
        out.flush()?;
        fs::rename(&partial, &image)
    });
    if let Err(cause) = &written {
        log::warn!(
            "each rank holds its own copy of {}, since {SHARED_MEMORY} has failed: {cause}",
            file.display()
        );
    }
    Ok(written.ok().and_then(|()| mapped(&image)).unwrap_or(solid))
}

/// It stays until the process ends.
#[allow(unsafe_code)]
fn mapped(image: &Path) -> Option<Solid> {
    let file = File::open(image).ok()?;
    // SAFETY: the file must not change while it is mapped. It lies in a folder that this run has made for
    // itself, gets its name only when it is whole, and is never opened for writing again.
    let map = unsafe { memmap2::Mmap::map(&file) }.ok()?;
    Solid::from_image(Box::leak(Box::new(map)))
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    #[test]
    fn a_shared_mesh_answers_as_the_one_that_was_built() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("ball.stl");
        let mut triangles = geometry::meshes::sphere(DVec3::ZERO, 1.0, 40);
        triangles.push([2.0 * DVec3::X, 2.0 * DVec3::Y, DVec3::splat(2.0)]);
        geometry::meshes::write_binary_stl(File::create(&file).unwrap(), &triangles).unwrap();
        let own = Solid::from_file(&file, Transform::NONE).unwrap();
        shared(&file, Transform::NONE, folder.path(), true).unwrap();
        fs::remove_file(&file).unwrap();
        let other = shared(&file, Transform::NONE, folder.path(), false).unwrap();
        assert_eq!((other.opening(), other.bounds()), (own.opening(), own.bounds()));
        for point in (0..200)
            .map(|n| DVec3::new(n as f64, 0.3 * n as f64, 1.7 * n as f64).map(f64::sin) * 1.5)
        {
            assert_eq!(other.signed_distance(point), own.signed_distance(point));
        }
    }
}
