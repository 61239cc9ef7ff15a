//! Tables as spreadsheets, ParaView and scripts save them.

use super::columns::{Columns, Quantity};
use super::fields::Splitter;
use super::{Findings, LONGEST_LINE, Layout, ParticleFileError, Sink, Source, malformed};
use crate::text;

/// A space stands for any run of white space.
const SEPARATORS: [char; 5] = [',', ';', '\t', '|', ' '];
const MOST_TITLE_LINES: usize = 200;
/// Columns that are passed over without a remark.
const LABELS: [&str; 9] = ["", "id", "index", "type", "group", "time", "name", "phase_id", "skip"];
/// The columns of MFiX's `particle_input.dat`.
const MFIX: [&str; 8] = ["x", "y", "z", "radius", "density", "vx", "vy", "vz"];
const NO_HEADER: &str = "no row above names the columns; name them in the case, as in columns = [\"x\", \"y\", \"z\", \"radius\"]";

struct Header {
    separator: char,
    headings: Vec<String>,
    quantities: Vec<Option<Quantity>>,
    /// Whether the line that has just been read is the first row, and not a header.
    is_at_row: bool,
    remark: Option<String>,
}

pub(super) fn read(
    source: &mut Source,
    layout: Layout,
    sink: Sink,
) -> Result<Findings, ParticleFileError> {
    let header = if layout.columns.is_empty() {
        find_header(source)?
    } else {
        find_first_row(source, layout.columns)?
    };
    for (heading, meaning) in header.headings.iter().zip(Quantity::of_all(&header.headings)) {
        if let Some((quantity, unit)) = meaning {
            quantity
                .check_unit(unit, layout.scale)
                .map_err(|problem| source.fault(format!("column \"{heading}\" {problem}")))?;
        }
    }
    let columns =
        Columns::new(&header.quantities, layout.scale).map_err(|problem| source.fault(problem))?;
    let mut decimal_mark = None;
    let mut fields = Vec::new();
    let mut is_first = true;
    let mut splitter = Splitter::new(header.separator);
    let mut is_pending = header.is_at_row && splitter.split(&source.line, &mut fields);
    while std::mem::take(&mut is_pending) || next_row(source, &mut splitter, &mut fields)? {
        let is_rule = fields.len() == 1
            && fields[0].len() > 2
            && fields[0].trim_matches(['=', '-']).is_empty();
        if is_rule || fields.iter().all(String::is_empty) || fields == header.headings {
            continue;
        }
        if std::mem::take(&mut is_first) && header.is_row_of_units(&fields, layout.scale) {
            continue;
        }
        header.check_width(&fields).map_err(|problem| source.fault(problem))?;
        let number = |column: usize| {
            let field = fields.get(column).map_or("", String::as_str);
            number(field, &mut decimal_mark)
                .map_err(|problem| format!("column \"{}\" {problem}", header.headings[column]))
        };
        columns.record(number).and_then(&mut *sink).map_err(|problem| source.fault(problem))?;
    }
    Ok(Findings { remarks: header.remarks(&columns), bounds: None })
}

/// Passes over titles and comments to the first row that names a coordinate among others.
fn find_header(source: &mut Source) -> Result<Header, ParticleFileError> {
    let mut incomplete = None;
    let mut splitters = SEPARATORS.map(Splitter::new);
    for _ in 0..MOST_TITLE_LINES {
        if !source.advance()? {
            break;
        }
        let line = source.line.trim_start_matches(['#', '%']);
        for splitter in &mut splitters {
            let separator = splitter.separator;
            let mut headings = Vec::new();
            splitter.split(line, &mut headings);
            if separator == ' ' {
                headings = with_units_joined(headings);
            }
            let header = Header::new(separator, headings);
            let Header { headings, quantities, .. } = &header;
            let coordinates =
                (0..3).filter(|&axis| quantities.contains(&Some(Quantity::Position(axis)))).count();
            // Commas among words that are parted by spaces mark a sentence, not a header.
            let is_prose = separator == ' ' && line.contains([',', ';']);
            if coordinates == 3 && !is_prose {
                return Ok(header);
            } else if coordinates > 0 && quantities.iter().flatten().count() > 1 {
                incomplete = Some(source.fault("the header needs all of the columns x, y, z"));
            }
            let numbers = headings.iter().filter(|field| number(field, &mut None).is_ok()).count();
            if numbers >= 3 && numbers == headings.len() && line == source.line {
                return match incomplete {
                    None if numbers == MFIX.len() && separator == ' ' => as_mfix(source),
                    fault => Err(fault.unwrap_or_else(|| source.fault(NO_HEADER))),
                };
            }
        }
    }
    Err(incomplete.unwrap_or_else(|| malformed(source.path, "no row names the columns x, y, z")))
}

/// Between spaces, `x (m)` and `x / m` are one heading each.
fn with_units_joined(words: Vec<String>) -> Vec<String> {
    let mut headings: Vec<String> = Vec::new();
    for word in words {
        let is_open =
            |last: &str| last.matches(['(', '[']).count() > last.matches([')', ']']).count();
        match headings.last_mut() {
            Some(last)
                if word.starts_with(['(', '[', '/']) || last.ends_with('/') || is_open(last) =>
            {
                *last += &format!(" {word}")
            }
            _ => headings.push(word),
        }
    }
    headings
}

/// Eight columns without a header are MFiX's, if the file's name suggests it.
fn as_mfix(source: &Source) -> Result<Header, ParticleFileError> {
    let name = source.path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    if !name.trim_end_matches(".gz").ends_with(".dat") {
        return Err(source.fault(NO_HEADER));
    }
    let remark = (!name.starts_with("particle_input")).then(|| {
        format!("has no header, and was read as MFiX's input; to say so, or to correct it, set columns = {MFIX:?}")
    });
    Ok(Header { is_at_row: true, remark, ..Header::new(' ', MFIX.map(String::from).into()) })
}

/// Passes over all that comes before the first row of numbers.
fn find_first_row(source: &mut Source, columns: &[String]) -> Result<Header, ParticleFileError> {
    let (mut splitters, mut fields) = (SEPARATORS.map(Splitter::new), Vec::new());
    for _ in 0..MOST_TITLE_LINES {
        if !source.advance()? {
            break;
        }
        for splitter in
            splitters.iter_mut().filter(|_| !source.line.trim_start().starts_with(['#', '%']))
        {
            splitter.split(&source.line, &mut fields);
            let numbers = fields.iter().filter(|field| number(field, &mut None).is_ok()).count();
            let is_parted_otherwise =
                splitter.separator == ',' && source.line.contains([';', '\t']);
            if numbers >= 3 && !is_parted_otherwise {
                return Ok(Header {
                    is_at_row: true,
                    ..Header::new(splitter.separator, columns.into())
                });
            }
        }
    }
    Err(malformed(source.path, "it has no row of three numbers or more"))
}

impl Header {
    fn new(separator: char, headings: Vec<String>) -> Self {
        let quantities =
            Quantity::of_all(&headings).into_iter().map(|meaning| Some(meaning?.0)).collect();
        Self { separator, headings, quantities, is_at_row: false, remark: None }
    }

    fn is_row_of_units(&self, fields: &[String], scale: f64) -> bool {
        let is_unit = |(quantity, field): (&Option<Quantity>, &String)| {
            quantity.is_none_or(|quantity| quantity.check_unit(field, scale).is_ok())
        };
        let has_number = fields.iter().any(|field| text::real(field).is_some());
        !has_number && self.quantities.iter().zip(fields).all(is_unit)
    }

    fn check_width(&self, fields: &[String]) -> Result<(), String> {
        let width = |row: &[String]| {
            row.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
        };
        let (found, expected) = (width(fields), width(&self.headings));
        // Between spaces an empty field leaves no trace, and would shift those after it.
        if found > expected || (found < expected && self.separator == ' ') {
            let commas = self.separator == ',' && found > expected;
            let cure = if commas {
                "; with decimal commas, separate the fields by semicolons"
            } else {
                ""
            };
            let names = if self.is_at_row { "`columns`" } else { "the header" };
            return Err(format!("the row has {found} fields, but {names} has {expected}{cure}"));
        }
        Ok(())
    }

    fn remarks(&self, columns: &Columns) -> Vec<String> {
        let unused =
            self.headings.iter().zip(&self.quantities).filter(
                |(heading, quantity)| match quantity {
                    None => !LABELS.contains(&heading.to_lowercase().as_str()),
                    Some(quantity) => *quantity == Quantity::Mass && columns.mass_is_unused(),
                },
            );
        let remark = |(heading, _): (&String, _)| {
            let guess = text::nearest(heading, ["diameter", "radius", "density"]);
            let guess =
                guess.map(|guess| format!("; did you mean \"{guess}\"?")).unwrap_or_default();
            format!("has a column \"{heading}\" that is not used{guess}")
        };
        unused.map(remark).chain(self.remark.clone()).collect()
    }
}

/// Reads the next row that is not a comment. A quoted field may run over several lines.
fn next_row(
    source: &mut Source,
    splitter: &mut Splitter,
    fields: &mut Vec<String>,
) -> Result<bool, ParticleFileError> {
    loop {
        if !source.advance()? {
            return Ok(false);
        }
        // A spreadsheet's `#N/A` is a broken value, not a comment.
        let line = source.line.trim_start();
        let is_error = ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NUM!", "#NAME?"]
            .iter()
            .any(|error| line.starts_with(error));
        if !line.starts_with(['#', '%']) || is_error {
            break;
        }
    }
    if splitter.split(&source.line, fields) {
        return Ok(true);
    }
    let unclosed = source.fault("a quotation mark is never closed");
    let mut row = source.line.clone();
    while row.len() < LONGEST_LINE && source.advance()? {
        row.push('\n');
        row.push_str(&source.line);
        if source.line.contains('"') && splitter.split(&row, fields) {
            return Ok(true);
        }
    }
    Err(unclosed)
}

/// A number with a decimal point or comma. `decimal_mark` holds the one that the file has used
/// so far, because "2,500" beside "0.001" could be either 2.5 or 2500.
fn number(field: &str, decimal_mark: &mut Option<char>) -> Result<f64, String> {
    if field.is_empty() {
        return Err("is empty".into());
    }
    let mark = field.chars().rfind(|letter| matches!(letter, '.' | ','));
    let respelt = || text::real(&ungrouped(field, mark)?.replace(',', "."));
    let shown = || field.chars().take(40).collect::<String>();
    let number = text::real(field)
        .or_else(respelt)
        .ok_or_else(|| format!("holds \"{}\", which is not a finite number", shown()))?;
    match (mark, *decimal_mark) {
        (Some(mark), Some(earlier)) if mark != earlier => Err(format!(
            "holds \"{}\", but earlier numbers have '{earlier}' as their decimal mark; use one mark throughout, and no thousands separator",
            shown()
        )),
        _ => {
            *decimal_mark = decimal_mark.or(mark);
            Ok(number)
        }
    }
}

/// Takes the separators out of "2 500,0" or "2,500.0", where they cannot be decimal marks.
fn ungrouped(field: &str, mark: Option<char>) -> Option<String> {
    let (whole, decimals) =
        field.split_at(mark.and_then(|mark| field.rfind(mark)).unwrap_or(field.len()));
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
    let in_threes = groups[1..]
        .iter()
        .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
    (in_threes && mark.is_none_or(|mark| !whole.contains(mark))).then(|| groups.concat() + decimals)
}
