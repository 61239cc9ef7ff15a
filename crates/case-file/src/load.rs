//! The way from a file to a case: decode, parse, override, validate, read, choose.

use std::path::Path;

use crate::case::{Case, ParticleRecord};
use crate::choose::{self, Scales};
use crate::document::{self, Node, Value};
use crate::error::{CaseError, Report};
use crate::item::Item;
use crate::keys::{CASE, FORMAT_VERSION};
use crate::text::Lines;
use crate::validate::validate;
use crate::{overrides, read};

/// The largest case file, in bytes of UTF-8.
const LARGEST_FILE: usize = 16 << 20;

/// A case, and what there is to tell the user about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The case, fully resolved.
    pub case: Case,
    /// Each chosen value, with the limit that set it.
    pub notes: Vec<String>,
    /// Where the case passes a limit or leaves the method's range.
    pub warnings: Vec<String>,
    /// The estimates behind the choices.
    pub scales: Scales,
}

/// Streams the particles of the snapshot at a path into a callback, or says why it cannot.
pub type SnapshotReader<'a> =
    &'a dyn Fn(&Path, &mut dyn FnMut(ParticleRecord)) -> Result<(), String>;

/// What only the caller can supply. Start from the default and set fields.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct LoadOptions<'a> {
    /// Without it, a group whose `file` is a snapshot is refused.
    pub snapshot_reader: Option<SnapshotReader<'a>>,
    /// The [`Case::to_toml`] of a run that is being resumed. What the case leaves to the program
    /// then keeps that run's values, which a later end would otherwise change.
    pub resumed: Option<&'a str>,
}

/// Reads a case file and applies overrides of the form `KEY=VALUE` in their order.
pub fn load(path: impl AsRef<Path>, overrides: &[String]) -> Result<Loaded, CaseError> {
    load_with(path, overrides, &LoadOptions::default())
}

/// [`load`] with options.
pub fn load_with(
    path: impl AsRef<Path>,
    overrides: &[String],
    options: &LoadOptions,
) -> Result<Loaded, CaseError> {
    let path = path.as_ref();
    let (text, guessed_code_page) = read_file(path).map_err(|error| {
        CaseError::plain(format!("cannot read the case file {}: {error}", path.display()))
    })?;
    let mut loaded = load_text(&text, path, overrides, options)?;
    let beyond_comments = |line: &str| line.split('#').next().is_some_and(|code| !code.is_ascii());
    if guessed_code_page && text.lines().any(beyond_comments) {
        loaded.warnings.push(format!(
            "{} is not Unicode, so its names were read as Windows-1252; save it as UTF-8 if they come out wrong",
            path.display()
        ));
    }
    Ok(loaded)
}

/// Reads a case from text as if it were the file at `path`, which need not exist. The path
/// names the case in messages and in the output directory, and input files are found beside it.
pub fn load_text(
    text: &str,
    path: impl AsRef<Path>,
    overrides: &[String],
    options: &LoadOptions,
) -> Result<Loaded, CaseError> {
    let path = path.as_ref();
    let report = Report::new(&path.display().to_string(), text, overrides);
    let mut tree = document::parse_file(&report);
    report.verdict()?;
    overrides::apply(&mut tree, &report);
    check_version(&tree, &report)?;
    validate(&mut tree, CASE, "", &report);

    let root = Item::root(&tree, &report);
    let mut case = read::case(&root, path, options);
    report.verdict()?;
    let earlier = options.resumed.map(parse_stored).transpose()?;
    let earlier = earlier.as_ref().map(|tree| Item::root(tree, &report));
    let scales = choose::fill_in(&mut case, &root, earlier.as_ref());
    report.verdict()?;
    Ok(Loaded { case, scales, notes: report.notes.take(), warnings: report.warnings.take() })
}

/// The validated tree of a stored case, whose input files need not exist any more.
pub(crate) fn parse_stored(text: &str) -> Result<Node, CaseError> {
    let report = Report::new("the stored case", text, &[]);
    let mut tree = document::parse_file(&report);
    report.verdict()?;
    check_version(&tree, &report)?;
    validate(&mut tree, CASE, "", &report);
    report.verdict().map(|()| tree)
}

/// A later format is refused before its keys are taken for misspellings.
fn check_version(tree: &Node, report: &Report) -> Result<(), CaseError> {
    let Value::Table(table) = &tree.value else { return Ok(()) };
    let Some(node) = table.get("format_version") else { return Ok(()) };
    let version = match node.value {
        Value::Integer(version) => version as f64,
        Value::Real(version) => version,
        _ => return Ok(()),
    };
    if version > f64::from(FORMAT_VERSION) {
        let message = format!(
            "`format_version` is {version}, but this program reads up to {FORMAT_VERSION}; use a later dps-mpi"
        );
        report.fault(node.origin, message);
        return report.verdict();
    }
    Ok(())
}

/// The text, and whether its code page had to be guessed.
fn read_file(path: &Path) -> std::io::Result<(String, bool)> {
    let mut lines = Lines::open(path, LARGEST_FILE)?;
    let (mut text, mut line) = (String::new(), String::new());
    while lines.read(&mut line)? {
        text.push_str(&line);
        text.push('\n');
        if text.len() > LARGEST_FILE {
            return Err(std::io::Error::other(format!(
                "it is larger than {} MB; put long lists of particles in a `file`",
                LARGEST_FILE >> 20
            )));
        }
    }
    Ok((text, lines.guessed_code_page))
}
