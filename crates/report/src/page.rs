//! Gathers a run's results into the page, whose script lays them out.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::plots::Plots;
use crate::{Error, film, river};

/// A case that lists its particles can be of any length.
const MOST_TEXT_BYTES: u64 = 256 << 10;
const MOST_NOTES: usize = 20;

pub fn html(directory: &Path) -> Result<String, Error> {
    fs::read_dir(directory).map_err(|cause| Error::Read { path: directory.into(), cause })?;
    let results = ["case.toml", "summary.json", "series.csv", "snapshots", "final.h5"];
    if !results.iter().any(|name| directory.join(name).exists()) {
        return Err(Error::NoResults { path: directory.into() });
    }
    let mut notes = Vec::new();
    let case_text = read_text(directory, "case.toml", &mut notes);
    let case: Option<toml::Table> = case_text.as_ref().and_then(|text| text.parse().ok());
    let summary = read_text(directory, "summary.json", &mut notes).and_then(|text| {
        serde_json::from_str::<serde_json::Map<String, Value>>(&text)
            .inspect_err(|error| notes.push(format!("summary.json: left out: {error}")))
            .ok()
    });
    let plots = Plots::read(directory, case.as_ref(), &mut notes);
    let film = film::make(directory, &mut notes);
    if notes.len() > MOST_NOTES {
        let more = notes.drain(MOST_NOTES..).count();
        notes.push(format!("and {more} more"));
    }
    let whole_path = fs::canonicalize(directory).unwrap_or(directory.into());
    let data = json!({
        "format_version": 1,
        "name": whole_path.file_name().unwrap_or_default().to_string_lossy(),
        "summary": summary,
        "latest": plots.latest(),
        "planned": case.as_ref().and_then(|case| case.get("time")),
        "tables": plots.to_json(),
        "river": case.as_ref().and_then(|case| river::plots(directory, case)),
    "film": film,
        "case": case_text,
        "notes": notes,
    });
    // Without a `<`, no text from the run can end the element that holds it.
    let data = data.to_string().replace('<', "\\u003c");
    Ok(format!(
        include_str!("../page/page.html"),
        style = include_str!("../page/style.css"),
        data = data,
        script = concat!(
            include_str!("../page/elements.js"),
            include_str!("../page/plot.js"),
            include_str!("../page/film.js"),
            include_str!("../page/sections.js"),
        ),
    ))
}

/// The files with an extension, by name; none if the folder is not there.
pub fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    paths
}

fn read_text(directory: &Path, name: &str, notes: &mut Vec<String>) -> Option<String> {
    let mut bytes = Vec::new();
    let file = File::open(directory.join(name));
    match file.and_then(|file| file.take(MOST_TEXT_BYTES).read_to_end(&mut bytes)) {
        Ok(length) => {
            if length as u64 == MOST_TEXT_BYTES {
                notes.push(format!("{name}: only the first {} KiB are shown", length >> 10));
            }
            return Some(String::from_utf8_lossy(&bytes).into());
        }
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        Err(error) => notes.push(format!("{name}: left out: {error}")),
    }
    None
}
