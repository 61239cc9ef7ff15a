//! What the user may have meant by a word that names no case file.

use std::fs;
use std::path::{Path, PathBuf};

use case_file::nearest;
use clap::CommandFactory;

use super::{Cli, examples};

/// For the first word of the command line, which may be a misspelt command.
pub fn for_first_word(word: &Path) -> Option<String> {
    let bare = word.to_str().filter(|text| text.chars().all(char::is_alphabetic));
    let Some(bare) = bare.filter(|_| !word.exists() && !word.with_extension("toml").exists())
    else {
        return for_case(word);
    };
    if bare == "run" {
        return Some("a run needs no command: `dps-mpi CASE.toml`".into());
    }
    if examples::names().any(|name| name == bare) {
        return for_case(word);
    }
    let program = Cli::command();
    let commands = program.get_subcommands().map(clap::Command::get_name).chain(["help"]);
    nearest(bare, commands)
        .map(|command| format!("did you mean the command `dps-mpi {command}`?"))
        .or_else(|| for_case(word))
}

/// `None` if the case is there.
pub fn for_case(case: &Path) -> Option<String> {
    if case.is_dir() {
        let (stored, directory) = (case.join("case.toml"), case.display());
        return stored.is_file().then(|| {
            format!(
                "for the run in this directory, use `dps-mpi report {directory}`, or \
                 `dps-mpi {} --output {directory} --resume`",
                stored.display()
            )
        });
    }
    if case.exists() {
        return None;
    }
    let name = case.file_name()?.to_str()?;
    let stem = name.strip_suffix(".toml").unwrap_or(name);
    let neighbours = cases_beside(case);
    let example = |name: &str| format!("`dps-mpi new {name}` writes the example of that name");
    let hint = if examples::names().any(|name| name == stem)
        && !neighbours.iter().any(|name| name == stem)
    {
        example(stem)
    } else if let Some(stem) = nearest(stem, neighbours.iter().map(String::as_str)) {
        format!("did you mean {}?", case.with_file_name(format!("{stem}.toml")).display())
    } else if let Some(name) = nearest(stem, examples::names()) {
        example(name)
    } else {
        "`dps-mpi new` lists examples to start from, and `dps-mpi --help` the commands".into()
    };
    Some(hint)
}

/// The stems of the case files in the same folder.
fn cases_beside(case: &Path) -> Vec<String> {
    let folder = PathBuf::from(".").join(case.parent().unwrap_or(case));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut stems: Vec<String> = entries
        .filter_map(|entry| Some(entry.file_name().to_str()?.strip_suffix(".toml")?.to_owned()))
        .collect();
    stems.sort();
    stems
}
