//! A case as TOML, with every value spelt out.

use serde_json::{Map, Value, json};

use crate::grammar::{CASE, Kind, Physics};
use crate::schema::{Case, Equations};

impl Case {
    /// The case with every default and chosen value filled in, and absolute paths to its input
    /// files. It loads again to an equal case, bit for bit.
    pub fn to_toml(&self) -> String {
        let mut case = json!(crate::frame::stated(self));
        self.lay_out_materials(&mut case);
        for (index, group) in self.particles.iter().enumerate() {
            group.implied_keys().for_each(|key| case["particles"][index][key] = Value::Null);
        }
        self.prune(&mut case, *CASE);

        let mut text = String::new();
        for (name, value) in entries(&case) {
            let mut section = |heading: String, table: &Value| {
                text += &format!("\n{heading}\n");
                text.extend(assignments(table).map(|line| line + "\n"));
            };
            match (CASE.child(name).map(|key| key.kind), value) {
                (Some(Kind::Named(..)), _) => entries(value)
                    .for_each(|(own, table)| section(format!("[{name}.{}]", bare(own)), table)),
                (_, Value::Array(tables)) => {
                    tables.iter().for_each(|table| section(format!("[[{name}]]"), table));
                }
                (_, Value::Object(_)) => section(format!("[{name}]"), value),
                _ => text += &format!("{name} = {}\n", literal(value)),
            }
        }
        text
    }

    /// The first material is part of `[contact]`, and the others stand under their names.
    fn lay_out_materials(&self, case: &mut Value) {
        for (key, value) in entries(&json!(self.materials[0])) {
            case["contact"][key] = value.clone();
        }
        let named = self.materials[1..].iter().map(|own| (own.name.clone(), json!(own)));
        case["materials"] = named.collect::<Map<_, _>>().into();
    }

    /// Removes the keys that have no value or cannot act, and names the materials.
    fn prune(&self, value: &mut Value, kind: Kind) {
        let is_gns = self.model.equations == Equations::Gns;
        let physics = Physics { has_fluid: self.fluid.is_some(), is_gns };
        match (kind, &mut *value) {
            (Kind::Material, Value::Number(index)) => {
                let index = index.as_u64().filter(|&index| index > 0);
                *value = json!(index.map(|index| &self.materials[index as usize].name));
            }
            (Kind::List(_, least, _), Value::Array(items)) if items.len() < least => {
                *value = Value::Null;
            }
            (Kind::List(inner, ..), Value::Array(items)) => {
                items.iter_mut().for_each(|item| self.prune(item, *inner));
            }
            (Kind::Named(inner, _), Value::Object(table)) => {
                table.values_mut().for_each(|entry| self.prune(entry, *inner));
            }
            (_, Value::Object(table)) => {
                let keys = kind.keys(|tag| table.get(tag)?.as_str());
                table.retain(|name, value| {
                    keys.iter().find(|key| key.name == name).is_some_and(|key| {
                        self.prune(value, key.kind);
                        !value.is_null() && physics.lack(key).is_none()
                    })
                });
            }
            _ => {}
        }
    }
}

fn entries(table: &Value) -> impl Iterator<Item = (&String, &Value)> {
    table.as_object().into_iter().flatten()
}

fn assignments(table: &Value) -> impl Iterator<Item = String> {
    entries(table).map(|(key, value)| format!("{key} = {}", literal(value)))
}

/// A value as TOML spells it. A number has the shortest digits that read back to the same bits.
fn literal(value: &Value) -> String {
    match value {
        Value::Number(number) if number.is_f64() => {
            format!("{:?}", number.as_f64().unwrap_or(f64::NAN))
        }
        Value::String(text) => quoted(text),
        Value::Array(items) => {
            let items: Vec<String> = items.iter().map(literal).collect();
            if items.len() > 8 {
                format!("[\n  {},\n]", items.join(",\n  "))
            } else {
                format!("[{}]", items.join(", "))
            }
        }
        Value::Object(_) => format!("{{ {} }}", assignments(value).collect::<Vec<_>>().join(", ")),
        _ => value.to_string(),
    }
}

/// A key, in quotes only if it needs them.
fn bare(key: &str) -> String {
    let is_bare = key.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter));
    if is_bare { key.to_owned() } else { quoted(key) }
}

/// Always on one line, as a key has to be.
fn quoted(text: &str) -> String {
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_control() => format!("\\u{:04X}", u32::from(letter)),
        _ => letter.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
