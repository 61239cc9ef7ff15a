//! The tables of a run, as the plots that the page draws.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::path::Path;

use serde_json::{Value, json};

use crate::curve::Curve;
use crate::page::files_in;
use crate::quantity::{self, Label};
use crate::table::Table;

/// Points in all plots together, at some 25 bytes each.
const MOST_POINTS: usize = 120_000;
const MOST_TRACKS: usize = 48;

/// One table, or one particle's rows of a table: a curve for each column.
struct Sheet {
    name: String,
    abscissa: String,
    curves: Vec<(String, Curve)>,
}

#[derive(Default)]
pub struct Plots {
    series: Vec<Sheet>,
    tracks: Vec<Sheet>,
    probes: Vec<Sheet>,
    profiles: Vec<Sheet>,
}

impl Plots {
    pub fn read(directory: &Path, case: Option<&toml::Table>, notes: &mut Vec<String>) -> Self {
        let mut read = |path: &Path, abscissa, key| {
            let name = path.strip_prefix(directory).unwrap_or(path).display();
            let mut note = |text: String| notes.push(format!("{name}: {text}"));
            read_sheets(path, abscissa, key, &mut note).unwrap_or_else(|error| {
                if error.kind() != ErrorKind::NotFound {
                    note(format!("left out: {error}"));
                }
                Vec::new()
            })
        };
        let tables = |folder| files_in(&directory.join(folder), "csv").into_iter();
        let mut plots = Self {
            series: read(&directory.join("series.csv"), "time", None),
            tracks: read(&directory.join("tracks.csv"), "time", Some("id")),
            probes: tables("probes").flat_map(|path| read(&path, "time", None)).collect(),
            profiles: tables("profiles").flat_map(|path| read(&path, "position", None)).collect(),
        };
        for sheet in &mut plots.profiles {
            if let Some(axis) = case.and_then(|case| profile_axis(case, &sheet.name)) {
                sheet.abscissa = format!("{axis} (m)");
            }
        }
        plots
    }

    /// The last row of the series, by column.
    pub fn latest(&self) -> Value {
        let mut row = serde_json::Map::new();
        for (column, curve) in self.series.iter().flat_map(|sheet| &sheet.curves) {
            if let Some(&[time, value]) = curve.points(0).last() {
                row.insert("time".into(), time.into());
                row.insert(column.clone(), value.into());
            }
        }
        row.into()
    }

    pub fn to_json(&self) -> Value {
        let kinds = [
            ("series", &self.series),
            ("profiles", &self.profiles),
            ("probes", &self.probes),
            ("tracks", &self.tracks),
        ];
        let sheets = kinds.iter().flat_map(|(_, sheets)| sheets.iter());
        let limit = MOST_POINTS / sheets.map(|sheet| sheet.curves.len()).sum::<usize>().max(1);
        let list = |sheets: &[Sheet]| sheets.iter().map(|s| s.to_json(limit)).collect::<Value>();
        kinds.iter().map(|&(kind, sheets)| (kind, list(sheets))).collect()
    }
}

impl Sheet {
    /// The components of a vector share a plot.
    fn to_json(&self, limit: usize) -> Value {
        let mut quantities: Vec<(&str, Vec<Value>)> = Vec::new();
        for (column, curve) in &self.curves {
            let (quantity, axis) = quantity::split(column);
            let points: Vec<_> = curve.points(limit).iter().map(|p| p.map(shorten)).collect();
            let line = json!({ "column": column, "axis": axis, "points": points });
            match quantities.iter_mut().find(|(name, _)| *name == quantity) {
                Some((_, lines)) => lines.push(line),
                None => quantities.push((quantity, vec![line])),
            }
        }
        // The latest row shows what does not change.
        let changes = |quantity: &str| {
            self.curves.iter().any(|(column, curve)| {
                quantity::split(column).0 == quantity && !curve.is_constant()
            })
        };
        quantities
            .retain(|(name, _)| *name != "step" && (self.abscissa != "time (s)" || changes(name)));
        let plot = |(name, lines): &(&str, Vec<Value>)| {
            let Label { title, unit } = quantity::label(name);
            json!({ "title": title, "unit": unit, "lines": lines })
        };
        let plots: Value = quantities.iter().map(plot).collect();
        json!({ "name": self.name, "abscissa": self.abscissa, "plots": plots })
    }
}

/// Nine digits: enough for any plot, and half the text.
fn shorten(value: f64) -> f64 {
    format!("{value:.8e}").parse().unwrap_or(value)
}

/// One sheet, or one for each value in the column `key`.
fn read_sheets(
    path: &Path,
    abscissa: &str,
    key: Option<&str>,
    note: &mut impl FnMut(String),
) -> io::Result<Vec<Sheet>> {
    let mut table = Table::open(path)?;
    let columns = table.columns.clone();
    let x = table.column(abscissa).unwrap_or(0);
    let key = key.and_then(|key| table.column(key));
    let plotted: Vec<_> = (0..columns.len()).filter(|&c| c != x && Some(c) != key).collect();
    let mut curves = BTreeMap::new();
    let mut too_many = false;
    let (collisions, mut before, mut longest) = (table.column("collisions"), f64::NAN, 0.0_f64);
    while let Some(row) = table.next_row()? {
        let id = key.map(|key| row[key] as u64);
        if curves.len() == MOST_TRACKS && !curves.contains_key(&id) {
            too_many = true;
        } else if row[x].is_finite() {
            let curves = curves.entry(id).or_insert_with(|| vec![Curve::default(); plotted.len()]);
            // A count over a shorter interval than the others would look like a fall.
            let interval = row[x] - std::mem::replace(&mut before, row[x]);
            longest = longest.max(interval);
            let stretch =
                if interval > 0.0 && interval < 0.999 * longest { longest / interval } else { 1.0 };
            for (curve, &column) in curves.iter_mut().zip(&plotted) {
                curve.push(
                    row[x],
                    row[column] * if Some(column) == collisions { stretch } else { 1.0 },
                );
            }
        }
    }
    if too_many {
        note(format!("only the first {MOST_TRACKS} particles are plotted"));
    }
    if table.damaged_rows > 0 {
        note(format!("rows left out because they are damaged: {}", table.damaged_rows));
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let sheet = |(id, curves): (Option<u64>, Vec<Curve>)| Sheet {
        name: id.map_or(stem.to_string(), |id| format!("Particle {id}")),
        abscissa: match quantity::label(&columns[x]).unit {
            "" => columns[x].clone(),
            unit => format!("{} ({unit})", columns[x]),
        },
        curves: plotted.iter().map(|&column| columns[column].clone()).zip(curves).collect(),
    };
    Ok(curves.into_iter().map(sheet).collect())
}

fn profile_axis<'a>(case: &'a toml::Table, name: &str) -> Option<&'a str> {
    let named = |profile: &&toml::Value| profile.get("name").and_then(|n| n.as_str()) == Some(name);
    case.get("profiles")?.as_array()?.iter().find(named)?.get("axis")?.as_str()
}
