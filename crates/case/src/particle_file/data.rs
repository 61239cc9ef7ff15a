//! Data files of LAMMPS and LIGGGHTS, in the atom styles `sphere`, `granular` and `atomic`.

use std::collections::HashMap;
use std::path::Path;

use super::columns::{Columns, Quantity};
use super::{Findings, Layout, ParticleFileError, Sink, Source, malformed};
use crate::schema::Region;
use crate::text;

const MOST_HEADER_LINES: usize = 30;
/// The velocities may come in another order than the atoms, so they are held meanwhile.
const MOST_VELOCITIES: usize = 50_000_000;
/// Each may be followed by three numbers that count periodic images.
const SPHERE: &[&str] = &["id", "type", "diameter", "density", "x", "y", "z"];
const ATOMIC: &[&str] = &["id", "type", "x", "y", "z"];

fn words(line: &str) -> Vec<&str> {
    line.split('#').next().unwrap_or_default().split_whitespace().collect()
}

fn count_in(line: &str) -> Option<u64> {
    if let [count, "atoms"] = words(line)[..] { count.parse().ok() } else { None }
}

/// Whether the file begins with a count of atoms and a box.
pub(super) fn is_data(source: &mut Source) -> Result<bool, ParticleFileError> {
    let mut has_count = false;
    for _ in 0..MOST_HEADER_LINES {
        if !source.advance()? {
            break;
        }
        has_count |= count_in(&source.line).is_some();
        if has_count && words(&source.line).ends_with(&["xlo", "xhi"]) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Hands `take` the words of each row of one section, and the style in its heading.
fn read_section(
    path: &Path,
    name: &str,
    mut take: impl FnMut(&[&str], &str) -> Result<(), String>,
) -> Result<(Option<u64>, Region), ParticleFileError> {
    let (mut source, mut style) = (Source::open(path)?, None);
    let (mut count, mut bounds) = (None, Region::default());
    while source.advance()? {
        let words = words(&source.line);
        match words[..] {
            [] => {}
            [first, ..] if first.starts_with(char::is_alphabetic) => {
                let comment = source.line.split_once('#').map_or("", |(_, style)| style.trim());
                style = (words == [name]).then(|| comment.to_owned());
            }
            _ if style.is_some() => take(&words, style.as_deref().unwrap_or_default())
                .map_err(|problem| source.fault(problem))?,
            [low, high, key @ ("xlo" | "ylo" | "zlo"), _] => {
                let axis = usize::from(key.as_bytes()[0] - b'x');
                let ends = text::real(low).zip(text::real(high));
                (bounds.min[axis], bounds.max[axis]) =
                    ends.ok_or_else(|| source.fault("the box needs two finite numbers"))?;
            }
            _ => count = count.or(count_in(&source.line)),
        }
    }
    Ok((count, bounds))
}

fn number(word: &str) -> Result<f64, String> {
    text::real(word).ok_or_else(|| {
        format!("\"{}\" is not a finite number", word.chars().take(40).collect::<String>())
    })
}

/// The velocity and the spin of each atom, by its id.
fn velocities(path: &Path, scale: f64) -> Result<HashMap<u64, [[f64; 3]; 2]>, ParticleFileError> {
    let mut all = HashMap::new();
    read_section(path, "Velocities", |words, _| {
        if ![4, 7].contains(&words.len()) {
            return Err("a row of Velocities needs an id and three or six numbers".into());
        } else if all.len() == MOST_VELOCITIES {
            return Err(format!(
                "there are over {MOST_VELOCITIES} velocities; write a dump instead"
            ));
        }
        let mut motion = [[0.0; 3]; 2];
        for (value, word) in motion.as_flattened_mut().iter_mut().zip(&words[1..]) {
            *value = number(word)?;
        }
        all.insert(number(words[0])? as u64, [motion[0].map(|speed| speed * scale), motion[1]]);
        Ok(())
    })?;
    Ok(all)
}

fn columns(width: usize, style: &str, layout: Layout) -> Result<Columns, String> {
    let fits = |names: &[&str]| [names.len(), names.len() + 3].contains(&width);
    let names: Vec<&str> = match style {
        _ if !layout.columns.is_empty() => layout.columns.iter().map(String::as_str).collect(),
        "" | "sphere" | "granular" if fits(SPHERE) => SPHERE.into(),
        "" | "atomic" => ATOMIC.into(),
        _ => Vec::new(),
    };
    if names.is_empty() || !fits(&names) {
        return Err(format!(
            "the rows of this LAMMPS data file are not {}; name their {width} columns with `columns`",
            SPHERE.join(", ")
        ));
    }
    let quantities: Vec<_> = names.iter().map(|name| Some(Quantity::of(name)?.0)).collect();
    Columns::new(&quantities, layout.scale)
}

pub(super) fn read(path: &Path, layout: Layout, sink: Sink) -> Result<Findings, ParticleFileError> {
    let (velocities, mut first, mut found) = (velocities(path, layout.scale)?, None, 0);
    let (count, bounds) = read_section(path, "Atoms", |words, style| {
        let (width, columns) = match &first {
            Some(known) => known,
            None => first.insert((words.len(), columns(words.len(), style, layout)?)),
        };
        if words.len() != *width {
            return Err(format!("the row has {} fields, but the first has {width}", words.len()));
        }
        let mut record = columns.record(|column| number(words[column]))?;
        if !velocities.is_empty() {
            let motion = velocities.get(&(number(words[0])? as u64));
            [record.velocity, record.angular_velocity] =
                motion.copied().unwrap_or_default().map(Some);
        }
        found += 1;
        sink(record)
    })?;
    if count != Some(found) {
        let count = count.unwrap_or(0);
        return Err(malformed(
            path,
            format!("it announces {count} atoms, and Atoms has {found}; copy it again"),
        ));
    }
    let has_box = bounds.size().iter().all(|&length| length > 0.0);
    Ok(Findings { bounds: has_box.then_some(bounds), ..Findings::default() })
}
