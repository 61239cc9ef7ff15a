//! The cases that ship with the program.

use std::fs;
use std::path::{Path, PathBuf};

use toml::Value;

use crate::support::{Case, repository, sphere_volume};

/// In a case with more particles, and in a bed that must settle, groups are thinned to [`FEW`].
const MOST_PARTICLES: f64 = 30_000.0;
const FEW: f64 = 100.0;

fn cases_under(directory: &Path) -> Vec<PathBuf> {
    let mut cases = Vec::new();
    for path in fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            cases.extend(cases_under(&path));
        } else if path.extension().is_some_and(|extension| extension == "toml") {
            cases.push(path);
        }
    }
    cases
}

fn number(value: &Value) -> f64 {
    value.as_float().or(value.as_integer().map(|whole| whole as f64)).unwrap()
}

/// Roughly how many particles a group places at random.
fn count_of(group: &Value, domain_volume: f64) -> f64 {
    let Some(fraction) = group.get("fraction") else {
        return group.get("count").map_or(0.0, number);
    };
    let volume = group.get("region").filter(|region| region.get("max").is_some()).map_or(
        domain_volume,
        |region| {
            (0..3).map(|axis| number(&region["max"][axis]) - number(&region["min"][axis])).product()
        },
    );
    let diameter = &group["diameter"];
    let finest = diameter.get("sizes").map(|sizes| &sizes[0]);
    let typical = diameter.get("median").or(finest).unwrap_or(diameter);
    number(fraction) * volume / sphere_volume(number(typical))
}

#[test]
fn every_example_runs_and_every_case_of_a_study_loads() {
    let paths = cases_under(&repository().join("configs"));
    assert!(!paths.is_empty());
    for path in paths {
        // The studies run these, with settings of their own.
        if path.parent().is_some_and(|folder| folder.ends_with("validation")) {
            case_file::load(&path, &[]).unwrap_or_else(|error| panic!("{error}"));
            continue;
        }
        let file: toml::Table = fs::read_to_string(&path).unwrap().parse().unwrap();
        let volume: f64 = (0..3).map(|axis| number(&file["domain"]["size"][axis])).product();
        let groups = file.get("particles").and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
        let particles: f64 = groups.iter().map(|group| count_of(group, volume)).sum();

        let mut case = Case::from_file(&path);
        for (index, group) in groups.iter().enumerate() {
            let settles = group.get("packing").and_then(Value::as_str) == Some("settled");
            if (particles > MOST_PARTICLES || settles) && count_of(group, volume) > FEW {
                case = case.set(&format!("particles.{index}.count"), FEW);
            }
        }
        let run = (case.set("time.steps", 2).set("output.snapshot_interval", 0))
            .set("output.average_from", "auto")
            .run();
        assert_eq!(run.summary()["status"], "finished", "{}", path.display());
        assert_eq!(run.series("step").last(), Some(&2.0), "{}", path.display());
        for heading in ["kinetic_energy", "momentum_z"] {
            assert!(run.series(heading).iter().all(|value| value.is_finite()), "{}", run.command);
        }
    }
}
