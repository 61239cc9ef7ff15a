//! A group's file, with its particles scaled and moved into the domain.

use std::path::Path;

use super::{Findings, Layout, ParticleFileError, Sink, is_snapshot, malformed, read_text};

use crate::load::SnapshotReader;
use crate::schema::{Case, Domain, Group, ParticleRecord, Placement};

pub(crate) struct Reading<'a> {
    pub path: &'a Path,
    pub group: &'a Group,
    pub domain: &'a Domain,
    pub periodic: [bool; 3],
    pub snapshot_reader: Option<SnapshotReader<'a>>,
}

impl Reading<'_> {
    /// Hands `sink` each particle, scaled and translated, in the frame that the user has stated.
    pub(super) fn stream(&self, sink: Sink) -> Result<Findings, ParticleFileError> {
        let &Group { ref columns, scale, translate, .. } = self.group;
        let mut translated = |mut record: ParticleRecord| {
            record.position = [0, 1, 2].map(|axis| record.position[axis] + translate[axis]);
            sink(record)
        };
        if !is_snapshot(self.path) {
            return read_text(self.path, Layout { columns, scale }, &mut translated);
        } else if !columns.is_empty() {
            return Err(malformed(self.path, "a snapshot names its own columns; remove `columns`"));
        }
        let reader = self
            .snapshot_reader
            .ok_or_else(|| malformed(self.path, "snapshots cannot be read here"))?;
        let mut outcome = Ok(());
        let read = reader(self.path, &mut |mut record| {
            record.scale_by(scale);
            if outcome.is_ok() {
                outcome = translated(record);
            }
        });
        read.and(outcome)
            .map(|()| Findings::default())
            .map_err(|problem| malformed(self.path, problem))
    }

    /// A stated position, from the domain's lower corner and wrapped along the periodic axes.
    pub(super) fn in_domain(&self, position: [f64; 3]) -> [f64; 3] {
        let position = [0, 1, 2].map(|axis| position[axis] - self.domain.origin[axis]);
        let wrapped = |axis: usize| position[axis].rem_euclid(self.domain.size[axis]);
        [0, 1, 2].map(|axis| if self.periodic[axis] { wrapped(axis) } else { position[axis] })
    }
}

/// Calls `each` for every particle in the file of a checked case's group, as the run has it.
pub fn read_group(
    case: &Case,
    group: &Group,
    snapshot_reader: SnapshotReader,
    mut each: impl FnMut(ParticleRecord),
) -> Result<(), ParticleFileError> {
    let Placement::File(file) = &group.placement else { return Ok(()) };
    let (domain, periodic) = (&case.domain, case.periodic());
    let reading = Reading {
        path: &file.path,
        group,
        domain,
        periodic,
        snapshot_reader: Some(snapshot_reader),
    };
    let mut place = |record: ParticleRecord| {
        each(ParticleRecord { position: reading.in_domain(record.position), ..record });
        Ok(())
    };
    reading.stream(&mut place).map(drop)
}
