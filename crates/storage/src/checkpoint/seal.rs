//! The version and checksum at the start of a checkpoint.
//!
//! HDF5 can crash on a damaged file, so the seal lies in the file's user block and is checked with
//! plain reads. It covers every later byte, HDF5's own structures included. The checksum is a sum
//! of one hash for each word and its place, so any ranks can compute it in any parts.

use std::fs::{File, OpenOptions};
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::FORMAT_VERSION;
use crate::collective::{agree, on_root, sum};
use crate::error::{Context, check_version};
use crate::{Error, Result};

/// The smallest user block that HDF5 allows.
pub(super) const SEAL_BYTES: u64 = 512;
const MAGIC: &[u8; 24] = b"dps-mpi checkpoint\n\0\0\0\0\0";
const READ_BYTES: u64 = 1 << 20;

/// Every later format must keep this layout, so that this version can name the one it refuses.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Seal {
    version: u64,
    length: u64,
    checksum: u64,
}

impl Seal {
    fn encode(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend([self.version, self.length, self.checksum].map(u64::to_le_bytes).concat());
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        bytes.resize(SEAL_BYTES as usize, 0);
        bytes
    }

    fn decode(bytes: &[u8; SEAL_BYTES as usize]) -> Option<Self> {
        let (words, _) = bytes[MAGIC.len()..].as_chunks();
        let [version, length, checksum] = [0, 1, 2].map(|n| u64::from_le_bytes(words[n]));
        Some(Self { version, length, checksum }).filter(|seal| seal.encode() == bytes)
    }
}

/// A sum over some of a file's words.
#[derive(Clone, Copy, Default)]
pub(crate) struct Checksum(pub u64);

impl Checksum {
    /// Adds the whole words `bytes`, which lie at `offset` in the file.
    pub fn add(&mut self, offset: u64, bytes: &[u8]) {
        for (word, place) in bytes.as_chunks::<8>().0.iter().zip((offset..).step_by(8)) {
            let hash = xxh3_64([place.to_le_bytes(), *word].as_flattened());
            self.0 = self.0.wrapping_add(hash);
        }
    }

    /// Adds a part of `file`. Its last word may be short, and is then filled with zeros.
    fn add_from(&mut self, file: &File, part: Range<u64>) -> io::Result<()> {
        let mut buffer = Vec::new();
        for offset in part.clone().step_by(READ_BYTES as usize) {
            buffer.resize(READ_BYTES.min(part.end - offset) as usize, 0);
            file.read_exact_at(&mut buffer, offset)?;
            buffer.resize(buffer.len().next_multiple_of(8), 0);
            self.add(offset, &buffer);
        }
        Ok(())
    }
}

/// Seals a file. `checksum` covers its `bulk` parts as the ranks had them in memory; the rest is
/// read from the file.
pub(super) fn seal(
    path: &Path,
    mut bulk: Vec<Range<u64>>,
    mut checksum: Checksum,
) -> io::Result<()> {
    let file = OpenOptions::new().read(true).write(true).open(path)?;
    let length = file.metadata()?.len();
    bulk.sort_by_key(|part| part.start);
    let mut covered = SEAL_BYTES;
    for part in bulk {
        checksum.add_from(&file, covered..part.start)?;
        covered = part.end;
    }
    checksum.add_from(&file, covered..length)?;
    file.write_all_at(&Seal { version: FORMAT_VERSION, length, checksum: checksum.0 }.encode(), 0)?;
    file.sync_all()
}

/// Checks every byte of a checkpoint, each rank reading an equal part, and returns its format's
/// version. Collective.
pub(super) fn verify(world: &SimpleCommunicator, path: &Path) -> Result<u64> {
    let Seal { version, length, checksum: expected } = on_root(world, || read_seal(path))?;
    let part = (length - SEAL_BYTES).div_ceil(world.size() as u64).next_multiple_of(8);
    let start = SEAL_BYTES + world.rank() as u64 * part;
    let mut checksum = Checksum::default();
    let read =
        File::open(path).and_then(|file| checksum.add_from(&file, start..length.min(start + part)));
    agree(world, read.reading(path))?;
    if sum(world, checksum.0) != expected {
        return Err(Error::damaged(path, "its contents do not match its checksum"));
    }
    Ok(version)
}

fn read_seal(path: &Path) -> Result<Seal> {
    let file = File::open(path).reading(path)?;
    let length = file.metadata().reading(path)?.len();
    if length < SEAL_BYTES {
        return Err(Error::damaged(path, format!("it has only {length} bytes")));
    }
    let mut bytes = [0; SEAL_BYTES as usize];
    file.read_exact_at(&mut bytes, 0).reading(path)?;
    let seal = Seal::decode(&bytes)
        .ok_or_else(|| Error::damaged(path, "it does not begin as a checkpoint does"))?;
    check_version(path, seal.version, FORMAT_VERSION)?;
    if seal.length != length {
        let cause = format!("it has {length} bytes, and was written with {}", seal.length);
        return Err(Error::damaged(path, cause));
    }
    Ok(seal)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_flipped_bit_breaks_the_seal() {
        let seal = Seal { version: 1, length: 4096, checksum: 77 };
        let bytes: [u8; SEAL_BYTES as usize] = seal.encode().try_into().unwrap();
        assert_eq!(Seal::decode(&bytes), Some(seal));
        for bit in 0..8 * bytes.len() {
            let mut damaged = bytes;
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(Seal::decode(&damaged), None, "bit {bit}");
        }
    }

    #[test]
    fn the_checksum_depends_on_where_words_lie_and_not_on_who_adds_them() {
        let bytes: Vec<u8> = (0..64).collect();
        let of = |parts: [(u64, &[u8]); 2]| {
            let mut checksum = Checksum::default();
            parts.into_iter().for_each(|(offset, bytes)| checksum.add(offset, bytes));
            checksum.0
        };
        let whole = of([(0, &bytes), (64, &[])]);
        assert_eq!(of([(24, &bytes[24..]), (0, &bytes[..24])]), whole);
        assert_ne!(of([(0, &bytes[32..]), (32, &bytes[..32])]), whole);
    }
}
