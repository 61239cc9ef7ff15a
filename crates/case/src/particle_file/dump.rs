//! Text dumps of LAMMPS and LIGGGHTS, in the styles `atom` and `custom`.

use super::columns::{Columns, Quantity};
use super::{Findings, Layout, ParticleFileError, Sink, Source, malformed};
use crate::schema::Region;
use crate::text;

const MOST_TITLE_LINES: usize = 20;
/// The spellings of the coordinates, best first, and whether they are shares of the box.
const COORDINATES: [(&str, bool); 4] = [("", false), ("s", true), ("u", false), ("su", true)];

/// What follows `ITEM:` in a line, in capitals.
fn item(line: &str) -> Option<String> {
    let (start, rest) = line.trim_start().split_at_checked(5)?;
    let words = || rest.split_whitespace().collect::<Vec<_>>().join(" ").to_uppercase();
    start.eq_ignore_ascii_case("ITEM:").then(words)
}

/// The line at which the last frame starts, or `None` if the file is not a dump.
pub(super) fn last_frame(
    source: &mut Source,
    layout: Layout,
) -> Result<Option<u64>, ParticleFileError> {
    let mut last = None;
    let mut titles = 0;
    while titles < MOST_TITLE_LINES && source.advance()? {
        match item(&source.line).as_deref() {
            Some("TIMESTEP") => last = Some(source.lines.number),
            Some("UNITS") => {
                if source.advance()?
                    && !["si", "lj"].contains(&source.line.trim())
                    && layout.scale == 1.0
                {
                    return Err(
                        source.fault("the dump is not in SI units; write it with `units si`, or give its `scale`")
                    );
                }
            }
            Some(_) => last = last.or(Some(source.lines.number)),
            None => titles += usize::from(last.is_none()),
        }
    }
    Ok(last)
}

/// Reads the frame that starts at a line.
pub(super) fn read(
    source: &mut Source,
    first_line: u64,
    layout: Layout,
    sink: Sink,
) -> Result<Findings, ParticleFileError> {
    let mut count = None;
    let mut bounds = None;
    while source.advance()? {
        let Some(item) = item(&source.line).filter(|_| source.lines.number >= first_line) else {
            continue;
        };
        if item == "NUMBER OF ATOMS" {
            count = numbers(source)?
                .first()
                .copied()
                .filter(|count| count.fract() == 0.0 && *count >= 0.0);
        } else if item.starts_with("BOX BOUNDS") {
            let rows = [numbers(source)?, numbers(source)?, numbers(source)?];
            // A tilted box has more numbers in a row.
            bounds =
                rows.iter().all(|row| row.len() == 2).then(|| rows.map(|row| [row[0], row[1]]));
        } else if let Some(headings) = item.strip_prefix("ATOMS") {
            let count =
                count.ok_or_else(|| source.fault("the frame has no whole NUMBER OF ATOMS"))?;
            let headings =
                if layout.columns.is_empty() { headings.into() } else { layout.columns.join(" ") };
            atoms(source, &headings.to_lowercase(), count as u64, (bounds, layout.scale), sink)?;
            let corners = |rows: [[f64; 2]; 3]| Region {
                min: rows.map(|row| row[0]),
                max: rows.map(|row| row[1]),
            };
            return Ok(Findings { bounds: bounds.map(corners), ..Findings::default() });
        }
    }
    Err(malformed(
        source.path,
        "the last frame has no ITEM: ATOMS; if the file was cut short, remove that frame",
    ))
}

fn numbers(source: &mut Source) -> Result<Vec<f64>, ParticleFileError> {
    if !source.advance()? {
        return Err(source.fault("the file ends inside its last frame; remove that frame"));
    }
    let numbers: Option<Vec<f64>> = source.line.split_whitespace().map(text::real).collect();
    numbers.ok_or_else(|| source.fault("this line should hold numbers only"))
}

fn atoms(
    source: &mut Source,
    headings: &str,
    count: u64,
    (bounds, scale): (Option<[[f64; 2]; 3]>, f64),
    sink: Sink,
) -> Result<(), ParticleFileError> {
    let headings: Vec<&str> = headings.split_whitespace().collect();
    let names = |suffix: &str| ["x", "y", "z"].map(|axis| format!("{axis}{suffix}"));
    let (coordinates, scaled) = COORDINATES
        .iter()
        .map(|&(suffix, scaled)| (names(suffix), scaled))
        .find(|(names, _)| names.iter().all(|name| headings.contains(&name.as_str())))
        .ok_or_else(|| source.fault("the columns x y z are missing"))?;
    if scaled && bounds.is_none() {
        return Err(
            source.fault("scaled coordinates need the BOX BOUNDS of an untilted box; dump x y z")
        );
    }
    let quantity = |heading: &&str| match coordinates.iter().position(|name| name == heading) {
        Some(axis) => Some(Quantity::Position(axis)),
        // Computes and variables, such as `v_x` and `d_r`, are the user's own.
        None if heading.contains(['_', '[']) => None,
        None => Quantity::of(heading)
            .map(|(quantity, _)| quantity)
            .filter(|quantity| !matches!(quantity, Quantity::Position(_))),
    };
    let quantities: Vec<_> = headings.iter().map(quantity).collect();
    let columns = Columns::new(&quantities, scale).map_err(|problem| source.fault(problem))?;

    for read in 0..count {
        if !source.advance()? {
            return Err(source.fault(format!(
                "the file ends after {read} of the last frame's {count} atoms; remove that frame"
            )));
        }
        let fields: Vec<&str> = source.line.split_whitespace().collect();
        if fields.len() != headings.len() {
            return Err(source.fault(format!(
                "the row has {} fields, but ITEM: ATOMS names {}",
                fields.len(),
                headings.len()
            )));
        }
        let number = |column: usize| {
            text::real(fields[column])
                .ok_or_else(|| format!("column \"{}\" is not a finite number", headings[column]))
        };
        let mut record = columns.record(number).map_err(|problem| source.fault(problem))?;
        if let Some(bounds) = bounds.filter(|_| scaled) {
            for (x, [low, high]) in record.position.iter_mut().zip(bounds) {
                *x = low * scale + *x * (high - low);
            }
        }
        sink(record).map_err(|problem| source.fault(problem))?;
    }
    while source.advance()? {
        if !source.line.trim_start().starts_with('#') {
            return Err(source.fault(format!(
                "the frame has more rows than its NUMBER OF ATOMS, which is {count}"
            )));
        }
    }
    Ok(())
}
