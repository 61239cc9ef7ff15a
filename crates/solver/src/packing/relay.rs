//! A particle file is read by the root alone, which hands its records on.

use case_file::{Case, Group, ParticleRecord, SnapshotReader};
use parallel::World;

/// The records of one message.
const BATCH: usize = 1 << 14;

/// A record as plain numbers, with NaN for what the file lacks.
type Numbers = [[f64; 3]; 5];

fn encode(record: ParticleRecord) -> Numbers {
    let [velocity, spin] =
        [record.velocity, record.angular_velocity].map(|vector| vector.unwrap_or([f64::NAN; 3]));
    let [w, x, y, z] = record.orientation.unwrap_or([f64::NAN; 4]);
    [
        record.position,
        velocity,
        spin,
        [record.diameter, record.density, Some(w)].map(|number| number.unwrap_or(f64::NAN)),
        [x, y, z],
    ]
}

fn decode(
    [position, velocity, spin, [diameter, density, w], [x, y, z]]: Numbers,
) -> ParticleRecord {
    let mut record = ParticleRecord::at(position);
    [record.velocity, record.angular_velocity] =
        [velocity, spin].map(|vector| (!vector[0].is_nan()).then_some(vector));
    [record.diameter, record.density] =
        [diameter, density].map(|number| (!number.is_nan()).then_some(number));
    record.orientation = (!w.is_nan()).then_some([w, x, y, z]);
    record
}

/// Calls `each` on every rank with every record of a group's file. Only the root gets an error. Collective.
pub(super) fn read(
    world: &World,
    (case, group): (&Case, &Group),
    snapshot_reader: SnapshotReader<'_>,
    mut each: impl FnMut(ParticleRecord),
) -> Result<(), String> {
    // A batch that is not full is the last.
    let mut hand_on = |batch: &[Numbers]| {
        let batch = world.broadcast(batch);
        batch.iter().for_each(|&numbers| each(decode(numbers)));
        batch.len() == BATCH
    };
    if !world.is_root() {
        while hand_on(&[]) {}
        return Ok(());
    }
    let mut batch = Vec::new();
    let result = case_file::read_group(case, group, snapshot_reader, |record| {
        batch.push(encode(record));
        if batch.len() == BATCH {
            hand_on(&std::mem::take(&mut batch));
        }
    });
    hand_on(&batch);
    result.map_err(|error| error.to_string())
}
