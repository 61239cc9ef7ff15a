//! Puts the cases at the top of `configs/` into the program, with the files that they name.

use std::fmt::Write;
use std::path::{Component, Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let configs = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("../../configs");
    println!("cargo::rerun-if-changed=../../configs");

    let mut cases: Vec<PathBuf> =
        fs::read_dir(&configs)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>()?;
    cases.retain(|path| path.is_file() && path.extension().is_some_and(|end| end == "toml"));
    cases.sort_by_key(|path| path.with_extension(""));

    let mut list = String::new();
    for case in cases {
        let name = case.file_stem().unwrap_or_default();
        write!(list, "Example {{ name: {name:?}, text: include_str!({case:?}), inputs: &[")?;
        for input in inputs(&fs::read_to_string(&case)?, &configs) {
            write!(list, "({input:?}, include_bytes!({:?})),", configs.join(input))?;
        }
        list += "] },\n";
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("examples.rs"), format!("&[{list}]"))?)
}

/// The strings of a case that name a file at or below its folder.
fn inputs<'a>(case: &'a str, folder: &Path) -> Vec<&'a str> {
    let leads_down = |name: &str| {
        Path::new(name).components().all(|c| matches!(c, Component::Normal(_) | Component::CurDir))
    };
    let mut names: Vec<&str> = (case.lines())
        .flat_map(|line| line.split(['"', '\'']).skip(1).step_by(2))
        .filter(|name| leads_down(name) && folder.join(name).is_file())
        .collect();
    names.sort_unstable();
    names.dedup();
    names
}
