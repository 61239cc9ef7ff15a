//! Reading a checkpoint of format 1, whose numbers had places and no names.
//!
//! This file names them, and is never to change but to follow a renamed array.

use grid::CellBox;
use solver::{Array, Part, Rows};
use storage::{Checkpoint, Error};

/// The name of some numbers, and where they begin.
type Place = (&'static str, usize);

/// A particle's record began with so many words, and went on with its contacts.
const PARTICLE_WORDS: usize = 32;

/// One word held the group, the material and whether the particle is fixed. The last two are
/// given places after the others. The schemes shared the places from 13 on.
const PARTICLE: [Place; 17] = [
    ("position", 0),
    ("velocity", 3),
    ("angular_velocity", 6),
    ("diameter", 9),
    ("id", 10),
    ("group", 11),
    ("density", 12),
    ("primed", 13),
    ("fluid_velocity_before", 14),
    ("fluid_acceleration", 17),
    ("velocity_before", 20),
    ("mean_drag", 20),
    ("induced_velocity", 23),
    ("impulse", 26),
    ("drag_impulse", 29),
    ("material", 32),
    ("fixed", 33),
];

const CONTACT_WORDS: usize = 10;

/// The particle that holds the contact is given a place after the others.
const CONTACT: [Place; 5] =
    [("partner", 0), ("shear", 1), ("roll", 4), ("normal", 7), ("particle", 10)];

const FEED_SITE: [Place; 2] = [("feed", 0), ("next_particle", 1)];

const CELL_CHANNELS: usize = 28;

/// `vans` had no flux of the particles, and its populations carried the fluid's alone. The caller
/// makes up for both.
const CELL: [Place; 3] = [("populations", 0), ("medium", 19), ("lift_reaction", 23)];

/// Hands `take` the rows of `part` for each of `blocks`, if format 1 had such a part. Collective.
pub(super) fn read(
    file: &Checkpoint<'_>,
    part: &Part,
    blocks: &[CellBox],
    mut take: impl FnMut(usize, &[f64]),
) -> Result<(), Error> {
    let mut rows = vec![Vec::new(); blocks.len()];
    match part.rows {
        Rows::Particles => {
            let picker = Picker::new(&PARTICLE, part);
            file.records("particles", blocks, |block, _, record| {
                let (words, _) = split(record)?;
                let mut numbers = [0.0; PARTICLE_WORDS + 2];
                numbers[..PARTICLE_WORDS].copy_from_slice(&words.map(f64::from_bits));
                let packed = words[11];
                numbers[10..12].copy_from_slice(&[words[10] as f64, (packed as u32).into()]);
                numbers[32..]
                    .copy_from_slice(&[32, 48].map(|shift| ((packed >> shift) as u16).into()));
                picker.pick(&numbers, &mut rows[block]);
                Ok(())
            })?;
        }
        Rows::Contacts => {
            let picker = Picker::new(&CONTACT, part);
            file.records("particles", blocks, |block, _, record| {
                let (particle, contacts) = split(record)?;
                for words in contacts {
                    let mut numbers = [particle[10] as f64; CONTACT_WORDS + 1];
                    numbers[..CONTACT_WORDS].copy_from_slice(&words.map(f64::from_bits));
                    numbers[0] = words[0] as f64;
                    picker.pick(&numbers, &mut rows[block]);
                }
                Ok(())
            })?;
        }
        Rows::FeedSites => {
            let picker = Picker::new(&FEED_SITE, part);
            file.records("feeds", blocks, |block, _, record| {
                let words: [u64; 2] = record.try_into().map_err(|_| "it names no site")?;
                picker.pick(&words.map(|word| word as f64), &mut rows[block]);
                Ok(())
            })?;
        }
        Rows::Means => return Ok(()),
        Rows::Cells if CELL.iter().all(|&(name, _)| name != part.name) => return Ok(()),
        Rows::Cells => {
            let picker = Picker::new(&CELL, part);
            return file.field("cells", CELL_CHANNELS, blocks, |block, values| {
                let mut rows = Vec::new();
                values.chunks(CELL_CHANNELS).for_each(|cell| picker.pick(cell, &mut rows));
                take(block, &rows);
            });
        }
    }
    rows.into_iter().enumerate().for_each(|(block, rows)| take(block, &rows));
    Ok(())
}

fn split(
    record: &[u64],
) -> Result<(&[u64; PARTICLE_WORDS], &[[u64; CONTACT_WORDS]]), &'static str> {
    match record.split_first_chunk().map(|(particle, rest)| (particle, rest.as_chunks())) {
        Some((particle, (contacts, []))) => Ok((particle, contacts)),
        _ => Err("a particle's record has the wrong length"),
    }
}

/// Each array of a part, with its place if format 1 had it.
struct Picker(Vec<(Array, Option<usize>)>);

impl Picker {
    fn new(places: &[Place], part: &Part) -> Self {
        let place_of = |array: &Array| {
            places.iter().find(|(name, _)| *name == array.name).map(|&(_, place)| place)
        };
        Self(part.arrays.iter().map(|array| (*array, place_of(array))).collect())
    }

    /// Appends the part's row to `rows`.
    fn pick(&self, numbers: &[f64], rows: &mut Vec<f64>) {
        for &(Array { width, default, .. }, place) in &self.0 {
            match place {
                Some(place) => rows.extend_from_slice(&numbers[place..][..width]),
                None => rows.extend(std::iter::repeat_n(default, width)),
            }
        }
    }
}
