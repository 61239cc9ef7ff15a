//! `dps-mpi new`: the example cases that are inside the program.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use dps_mpi::Error;

struct Example {
    name: &'static str,
    text: &'static str,
    /// The files that the case names, by their paths from it.
    inputs: &'static [(&'static str, &'static [u8])],
}

static EXAMPLES: &[Example] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

pub fn names() -> impl Iterator<Item = &'static str> {
    EXAMPLES.iter().map(|example| example.name)
}

/// Each example with the first line of its comment.
pub fn list() -> String {
    let width = names().map(str::len).max().unwrap_or(0);
    let line = |example: &Example| {
        let comment = example.text.lines().find_map(|line| line.strip_prefix('#'));
        format!("  {:width$}  {}\n", example.name, comment.unwrap_or_default().trim())
    };
    let lines: String = EXAMPLES.iter().map(line).collect();
    format!("`dps-mpi new EXAMPLE` writes one of these as EXAMPLE.toml:\n\n{lines}")
}

/// Writes an example into the working directory, and says what to do next.
pub fn write(name: &str) -> Result<String, Error> {
    let name = name.strip_suffix(".toml").unwrap_or(name);
    let Some(example) = EXAMPLES.iter().find(|example| example.name == name) else {
        let cure = case_file::nearest(name, names()).map_or_else(
            || format!(". {}", list().trim_end()),
            |nearest| format!("; did you mean `{nearest}`? `dps-mpi new` lists them all"),
        );
        return Err(Error::Input(format!("there is no example `{name}`{cure}")));
    };
    let case = format!("{name}.toml");
    let written = example.write_into(Path::new(""), &case)?.join(", ");
    Ok(format!(
        "wrote {written}; next:\n  dps-mpi check {case}\n  dps-mpi {case}\n  dps-mpi report output/{name}\n"
    ))
}

impl Example {
    /// Writes nothing if anything is in the way. Returns the names of the new files.
    fn write_into<'a>(&self, folder: &Path, case: &'a str) -> Result<Vec<&'a str>, Error> {
        // Two examples may share an input.
        let is_there = |name, bytes| fs::read(folder.join(name)).is_ok_and(|found| found == bytes);
        let mut files = vec![(case, self.text.as_bytes())];
        files.extend(self.inputs.iter().copied().filter(|&(name, bytes)| !is_there(name, bytes)));
        if let Some((name, _)) = files.iter().find(|(name, _)| folder.join(name).exists()) {
            return Err(Error::Input(format!(
                "{name} exists already; move it away, or work in another directory"
            )));
        }
        for &(name, bytes) in &files {
            create(&folder.join(name), bytes)
                .map_err(|cause| Error::System(format!("cannot write {name}: {cause}")))?;
        }
        Ok(files.into_iter().map(|(name, _)| name).collect())
    }
}

fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)?.write_all(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inputs_are_written_beside_the_case_and_a_changed_one_stops_everything() {
        let example = Example { name: "pier", text: "case", inputs: &[("shapes/a.stl", b"solid")] };
        let home = tempfile::tempdir().unwrap();
        let folder = home.path();
        assert_eq!(example.write_into(folder, "one.toml").unwrap(), ["one.toml", "shapes/a.stl"]);
        assert_eq!(example.write_into(folder, "two.toml").unwrap(), ["two.toml"]);

        fs::write(folder.join("shapes/a.stl"), "mine").unwrap();
        assert!(example.write_into(folder, "three.toml").is_err());
        assert!(!folder.join("three.toml").exists());
        assert_eq!(fs::read_to_string(folder.join("shapes/a.stl")).unwrap(), "mine");
    }
}
