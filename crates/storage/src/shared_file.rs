//! One HDF5 file that all ranks write.
//!
//! Rank 0 alone reserves the space and makes every group, attribute and dataset. All ranks then write
//! their parts to the datasets' places as plain bytes. So neither HDF5 nor MPI-IO has to work in
//! parallel, and nothing needs the locks that some file systems lack.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io;

use std::path::Path;

use grid::CellBox;
use hdf5::dataset::{AllocTime, FillTime};
use hdf5::file::LibraryVersion;
use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, Group, H5Type, Hyperslab, Location, SliceOrIndex};

use mpi::topology::SimpleCommunicator;

use rustix::fs::{FallocateFlags, fallocate, fstatvfs};
use rustix::io::Errno;

use crate::atomic::{discard, partial_name, remove_if_present, rename};
use crate::checkpoint::Checksum;
use crate::collective::{agree, on_root, sum};
use crate::error::Context;
use crate::filler::{Filler, Place, places_in};
use crate::{Error, Result};

/// Room for the superblock, the groups and the attributes.
const STRUCTURE_BYTES: u64 = 64 << 10;

/// What is known of a file before it is made.
pub(crate) struct SharedFile<'a> {
    /// The final name, for messages. The file is written under its [`partial_name`].
    pub path: &'a Path,
    /// The size of all datasets.
    pub data_bytes: u64,
    /// Bytes at the start of the file that HDF5 leaves alone.
    pub user_block: u64,
}

impl SharedFile<'_> {
    /// Calls `lay_out` on rank 0, then `fill` on every rank, and syncs the file. Returns the checksum of this
    /// rank's part, if `fill` has begun one, and the places of the datasets. A failure removes it. Collective.
    pub fn write(
        &self,
        world: &SimpleCommunicator,
        lay_out: impl FnOnce(&hdf5::File) -> hdf5::Result<()>,
        fill: impl FnOnce(&mut Filler),
    ) -> Result<(Option<Checksum>, BTreeMap<String, Place>)> {
        let partial = partial_name(self.path);
        let filled = on_root(world, || self.create(&partial, lay_out).writing(self.path)).and_then(
            |places| {
                let file = OpenOptions::new().write(true).open(&partial).map_err(|cause| {
                    format!("{cause}; the directory must be on a file system that all ranks share")
                });
                let file = agree(world, file.writing(self.path))?;
                let mut filler = Filler::new(world, &file, places.clone());
                fill(&mut filler);
                Ok((agree(world, filler.finish().writing(self.path))?, places))
            },
        );
        filled.or_else(|error| abandon(world, &partial, error))
    }

    /// The same, and then gives the file its name.
    pub fn publish(
        &self,
        world: &SimpleCommunicator,
        lay_out: impl FnOnce(&hdf5::File) -> hdf5::Result<()>,
        fill: impl FnOnce(&mut Filler),
    ) -> Result<()> {
        self.write(world, lay_out, fill)?;
        let partial = partial_name(self.path);
        on_root(world, || rename(&partial, self.path).writing(self.path))
            .or_else(|error| abandon(world, &partial, error))
    }

    fn create(
        &self,
        partial: &Path,
        lay_out: impl FnOnce(&hdf5::File) -> hdf5::Result<()>,
    ) -> io::Result<BTreeMap<String, Place>> {
        // A new inode, since the ranks of a killed run may still be writing to the old one.
        remove_if_present(partial)?;
        let plain = File::create_new(partial)?;
        // HDF5 cannot close a file on a full disk, so it must not meet one. It empties the file
        // as it opens it, which is why the space is reserved in two steps.
        let bytes = self.data_bytes + STRUCTURE_BYTES;
        reserve(&plain, STRUCTURE_BYTES).map_err(|cause| no_room(bytes, &cause))?;
        let file = hdf5::File::with_options()
            .with_fapl(|access| {
                access
                    .libver_bounds(LibraryVersion::V18, LibraryVersion::V18)
                    .alignment(1, 8)
                    .file_locking(false)
            })
            .with_fcpl(|creation| creation.userblock(self.user_block))
            .create(partial)
            .map_err(io::Error::other)?;
        file.flush().map_err(io::Error::other)?;
        reserve(&plain, bytes).map_err(|cause| no_room(bytes, &cause))?;
        let places = lay_out(&file).and_then(|()| places_in(&file));
        places.and_then(|places| file.close().map(|()| places)).map_err(io::Error::other)
    }
}

/// Opens a file that is whole, and so needs no lock.
pub(crate) fn open(path: &Path) -> hdf5::Result<hdf5::File> {
    hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).open(path)
}

/// Removes a file that `error` has left unfinished on all ranks. Collective.
pub(crate) fn abandon<T>(world: &SimpleCommunicator, partial: &Path, error: Error) -> Result<T> {
    on_root(world, || {
        discard(partial);
        Ok(())
    })?;
    Err(error)
}

/// Claims `bytes` of disk or, where the file system cannot, checks that they are free.
fn reserve(file: &File, bytes: u64) -> io::Result<()> {
    loop {
        match fallocate(file, FallocateFlags::empty(), 0, bytes) {
            Err(Errno::INTR) => {}
            Err(Errno::OPNOTSUPP | Errno::NOSYS | Errno::INVAL) => {
                // A file system that reports no size at all may still have room.
                let full = fstatvfs(file).is_ok_and(|disk| {
                    disk.f_blocks > 0 && disk.f_bavail.saturating_mul(disk.f_frsize) < bytes
                });
                return if full { Err(Errno::NOSPC.into()) } else { Ok(()) };
            }
            result => return Ok(result?),
        }
    }
}

fn no_room(bytes: u64, cause: &io::Error) -> io::Error {
    let megabytes = bytes as f64 / 1e6;
    io::Error::other(format!("{cause}; it needs {megabytes:.1} MB, so free some space"))
}

/// Makes a dataset with its place in the file fixed, and writes nothing to it.
pub(crate) fn allocate<T: H5Type>(
    group: &Group,
    name: &str,
    shape: &[usize],
) -> hdf5::Result<Dataset> {
    let builder = group.new_dataset::<T>().no_chunk();
    builder.alloc_time(Some(AllocTime::Early)).fill_time(FillTime::Never).shape(shape).create(name)
}

pub(crate) fn set_scalar<T: H5Type>(on: &Location, name: &str, value: T) -> hdf5::Result<()> {
    on.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub(crate) fn set_units(on: &Location, units: &str) -> hdf5::Result<()> {
    set_scalar(on, "units", units.parse::<VarLenUnicode>().map_err(|cause| cause.to_string())?)
}

pub(crate) fn set_triple<T: H5Type>(on: &Location, name: &str, value: [T; 3]) -> hdf5::Result<()> {
    on.new_attr::<T>().shape(3).create(name)?.write_raw(&value[..])
}

/// Reads `count` entries along the first axis.
pub(crate) fn read_rows<T: H5Type>(
    dataset: &Dataset,
    first: usize,
    count: usize,
) -> hdf5::Result<Vec<T>> {
    let others = dataset.shape().into_iter().skip(1).map(|extent| SliceOrIndex::from(0..extent));
    let part: Hyperslab =
        std::iter::once((first..first + count).into()).chain(others).collect::<Vec<_>>().into();
    Ok(dataset.read_slice::<T, _, ndarray::IxDyn>(part)?.into_raw_vec_and_offset().0)
}

fn z_first([x, y, z]: [usize; 3]) -> [usize; 3] {
    [z, y, x]
}

/// The shape of a field: z, y, x, and then the `components` of a cell.
pub(crate) fn field_shape(cells: [usize; 3], components: &[usize]) -> Vec<usize> {
    [&z_first(cells), components].concat()
}

/// Refuses blocks that would leave part of a field unwritten, or lie outside it. Collective.
pub(crate) fn check_cover(
    world: &SimpleCommunicator,
    path: &Path,
    cells: [usize; 3],
    blocks: impl Iterator<Item = CellBox> + Clone,
) -> Result<()> {
    let domain = CellBox::from_size(cells);
    let given = sum(world, blocks.clone().map(|block| block.count() as u64).sum());
    let inside = sum(world, blocks.map(|block| block.intersection(domain).count() as u64).sum());
    if given == inside && inside == domain.count() as u64 {
        return Ok(());
    }
    let cause = format!("the blocks hold {given} cells, {inside} of them in a domain of {cells:?}");
    Err(Error::write(path, cause))
}
