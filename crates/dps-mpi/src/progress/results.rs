//! The few lines at the end of a run: its main results, and where the time went.

use std::path::Path;

use case_file::short;

use crate::words::{duration, vector, whole};
use crate::{Seconds, Status, Summary};

/// The series' columns that are shown if they are there and not zero, with their names and units.
const RESULTS: [(&str, &str, &str); 9] = [
    ("particles", "particles", ""),
    ("removed", "particles removed", ""),
    ("particle_velocity", "mean particle velocity", " m/s"),
    ("fluid_velocity", "mean fluid velocity", " m/s"),
    ("kinetic_energy", "kinetic energy", " J"),
    ("max_overlap", "deepest overlap", " diameters"),
    ("shields_number", "Shields number", ""),
    ("bed_load_flux", "bed-load flux", " m²/s"),
    ("bed_height", "bed height", " m"),
];

pub(super) fn text(summary: &Summary, last_row: &[(String, f64)], directory: &Path) -> String {
    let directory = directory.display();
    let (verb, next) = match summary.status {
        Status::Finished => ("finished", format!("to see them: dps-mpi report {directory}")),
        Status::Paused => ("paused", "to go on, repeat the command with --resume".into()),
        Status::Unstable => ("stopped", "final.h5 has the last state".into()),
    };
    let mut text = format!(
        "{verb} at step {}, t = {} s, after {}\n",
        summary.steps,
        short(summary.time),
        duration(summary.seconds.total)
    );
    let mut row = |name: &str, value: String| text += &format!("  {name:<24}{value}\n");
    let column =
        |name: &str| last_row.iter().find(|(found, _)| found == name).map(|&(_, value)| value);
    if let Some(time) = column("time").filter(|&time| time != summary.time) {
        row("last row of the series", format!("t = {} s", short(time)));
    }
    for (key, name, unit) in RESULTS {
        let components = ["x", "y", "z"].map(|axis| column(&format!("{key}_{axis}")));
        let value = match (column(key), components) {
            (Some(value), _) if value > 0.0 && value.fract() == 0.0 && unit.is_empty() => {
                whole(value as u64)
            }
            (Some(value), _) if value != 0.0 => short(value),
            (_, [Some(x), Some(y), Some(z)]) if [x, y, z] != [0.0; 3] => vector([x, y, z]),
            _ => continue,
        };
        row(name, value + unit);
    }
    row("time spent", shares(&summary.seconds));
    format!("{text}results are in {directory}; {next}")
}

/// The kinds of work that took a percent or more, the largest first.
fn shares(seconds: &Seconds) -> String {
    let mut parts = [
        ("particles", seconds.particles),
        ("fluid", seconds.fluid),
        ("coupling", seconds.coupling),
        ("exchange", seconds.exchange),
        ("output", seconds.output),
        ("set-up", seconds.total - seconds.time_loop - seconds.output),
    ]
    .map(|(name, time)| (name, 100.0 * time / seconds.total));
    parts.sort_by(|a, b| b.1.total_cmp(&a.1));
    let shown = parts.iter().filter(|(_, percent)| *percent >= 1.0);
    shown.map(|(name, percent)| format!("{name} {percent:.0}%")).collect::<Vec<_>>().join(", ")
}
