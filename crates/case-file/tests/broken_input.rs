//! Seeded damage to good files ends in a case or a message, never in a panic.

mod common;

use common::*;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const SCRAPS: &[&str] = &[
    "",
    "\n",
    "\r",
    "\t",
    "\"",
    "'",
    "[",
    "]",
    "{",
    "}",
    "=",
    ",",
    ";",
    ".",
    "#",
    "-",
    "é",
    "−",
    "\u{feff}",
    "\\",
    "D",
    "e99",
    "0",
    "ITEM: ATOMS",
    "\0",
];
const VALUES: &[&str] = &[
    "0",
    "-1",
    "1",
    "0.5",
    "3",
    "1e-3",
    "1e-9",
    "1e9",
    "1e-30",
    "1e30",
    "nan",
    "auto",
    "true",
    "[]",
    "{}",
    "[1,2,3]",
    "periodic",
    "é",
    "[",
    "99999999999999999999",
];
const TABLE: &str = include_str!("cases/bed.csv");
const DUMP: &str = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp ff\n0 1\n0 1\n0 1\nITEM: ATOMS id xs ys zs radius\n1 0.1 0.2 0.3 1e-4\n2 0.4 0.5 0.6 2e-4\n";

fn damaged(texts: &'static [&'static str]) -> impl Strategy<Value = String> {
    let edits = prop::collection::vec((any::<Index>(), 0..6_usize, select(SCRAPS)), 1..4);
    (select(texts), edits).prop_map(|(text, edits)| {
        let mut letters: Vec<char> = text.chars().collect();
        for (at, length, scrap) in edits {
            let start = at.index(letters.len());
            letters.splice(start..letters.len().min(start + length), scrap.chars());
        }
        letters.into_iter().collect()
    })
}

/// The dotted path of every table, entry and value.
fn paths(value: &toml::Value, prefix: &str) -> Vec<String> {
    let children: Vec<(String, &toml::Value)> = match value {
        toml::Value::Table(table) => {
            table.iter().map(|(key, child)| (key.clone(), child)).collect()
        }
        toml::Value::Array(items) => {
            items.iter().enumerate().map(|(index, child)| (index.to_string(), child)).collect()
        }
        _ => Vec::new(),
    };
    let below = |(key, child): (String, _)| {
        [vec![format!("{prefix}{key}")], paths(child, &format!("{prefix}{key}."))].concat()
    };
    children.into_iter().flat_map(below).collect()
}

/// What is accepted must be fit to run, and must load again as it is written.
fn check(text: &str, overrides: &str) {
    match try_load(text, overrides) {
        Err(error) => assert!(error.to_string().starts_with("error: ")),
        Ok(first) => {
            assert!(first.case.time.substep() > 0.0 && first.case.time.end().is_finite());
            assert_eq!(case(&first.case.to_toml(), ""), first.case);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_case_never_panics(text in damaged(&[EVERYTHING, SETTLING, DRY])) {
        check(&text, "");
    }

    #[test]
    fn extreme_overrides_never_panic(
        text in select(&[EVERYTHING, SETTLING, COLUMN, DRY, WATER][..]),
        settings in prop::collection::vec((any::<Index>(), select(VALUES)), 1..3),
    ) {
        let paths = paths(&toml::Value::Table(text.parse().unwrap()), "");
        let overrides = settings.iter().map(|(at, value)| format!("{}={value} ", at.get(&paths)));
        check(text, &overrides.collect::<String>());
    }

    #[test]
    fn a_damaged_override_never_panics(setting in damaged(&["boundary.z_min={type=wall,velocity=[.1,0,0]}", "particles[0].diameter.sigma=0.25"])) {
        check(COLUMN, &setting);
    }

    #[test]
    fn a_damaged_particle_file_never_panics(
        text in damaged(&[TABLE, DUMP]),
        tail in prop::option::weighted(0.2, prop::collection::vec(any::<u8>(), 0..40)),
    ) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, [text.into_bytes(), tail.unwrap_or_default()].concat()).unwrap();
        let _ = case_file::read_particles(file.path(), |record| {
            assert!(record.position.iter().all(|x| !x.is_nan()));
        });
    }
}
