//! The case reference lists the keys, defaults and words that the parser has, and no others.

mod common;

use std::collections::BTreeMap;

use serde_json::Value;

const MANUAL: &str = include_str!("../../../docs/case-file.md");

/// What the schema says of a key, over all the variants of its table.
#[derive(Default)]
struct Declared {
    default: Option<Value>,
    required: bool,
    words: Vec<String>,
}

fn collect(schema: &Value, path: &str, keys: &mut BTreeMap<String, Declared>) {
    let below = schema["anyOf"].as_array().into_iter().flatten().chain(schema.get("items"));
    below.for_each(|inner| collect(inner, path, keys));
    if let Some(key) = keys.get_mut(path) {
        key.words.extend(schema["enum"].as_array().into_iter().flatten().map(Value::to_string));
    }
    for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
        let child = match path {
            "" => name.clone(),
            "boundary" => "boundary.FACE".into(),
            _ => format!("{path}.{name}"),
        };
        let key = keys.entry(child.clone()).or_default();
        key.default = key.default.take().or(inner.get("default").cloned());
        key.required |= schema["required"].as_array().unwrap().contains(&name.as_str().into());
        collect(inner, &child, keys);
    }
}

#[test]
fn the_reference_has_one_true_row_for_each_key() {
    let mut keys = BTreeMap::new();
    collect(&serde_json::from_str(&case_file::json_schema()).unwrap(), "", &mut keys);
    let tables: Vec<String> =
        keys.keys().filter_map(|path| Some(path.rsplit_once('.')?.0.to_owned())).collect();
    // A material has the keys of [contact].
    keys.retain(|path, _| !tables.contains(path) && path != "materials");

    // A region and a sink have the keys of a solid's shape.
    let is_shapes = |path: &str| {
        let own = path.strip_prefix("particles.region.").or(path.strip_prefix("sinks."));
        own.is_some_and(|key| !["shape", "name", "min", "max"].contains(&key))
    };
    keys.retain(|path, _| !is_shapes(path));

    let rows: BTreeMap<&str, Vec<&str>> = MANUAL
        .split("| key | default | meaning |\n")
        .skip(1)
        .flat_map(|table| table.lines().skip(1).take_while(|line| line.starts_with('|')))
        .map(|line| line.split('|').map(str::trim).collect::<Vec<_>>())
        .map(|cells| (cells[1].trim_matches('`'), cells))
        .collect();
    assert_eq!(rows.keys().collect::<Vec<_>>(), keys.keys().collect::<Vec<_>>());

    for (path, key) in &keys {
        let (default, meaning) = (rows[path.as_str()][2], rows[path.as_str()][3]);
        let literal = default
            .strip_prefix('`')
            .map(|rest| serde_json::from_str(rest.trim_end_matches('`')).unwrap());
        assert_eq!(literal, key.default, "{path}");
        assert_eq!(default == "required", key.required && key.default.is_none(), "{path}");
        assert_eq!(default == "chosen", key.words.iter().any(|word| word == "\"auto\""), "{path}");
        for word in key.words.iter().filter(|word| *word != "\"auto\"") {
            assert!(meaning.contains(word), "{path} does not mention {word}");
        }
    }
}

#[test]
fn each_sample_loads_as_part_of_the_first() {
    let samples: Vec<toml::Table> = MANUAL
        .split("```toml\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap().parse().unwrap())
        .collect();
    assert!(samples.len() > 1);
    for sample in &samples {
        let mut whole = samples[0].clone();
        whole.extend(sample.clone());
        common::loaded(&whole.to_string(), "");
    }
}
