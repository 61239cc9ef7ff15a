//! The way from a file to a case: decode, parse, override, validate, read, check.

use std::collections::BTreeMap;
use std::path::Path;

use crate::diagnostics::{CaseError, Item, Report, default_node, rules, validate};
use crate::document::{self, Node, Value};
use crate::grammar::CASE;
use crate::schema::{Case, Equations, ParticleFile, ParticleRecord};
use crate::text::Lines;
use crate::{overrides, resume};

/// The version of the format that this crate writes, and the latest that it reads.
pub const FORMAT_VERSION: u32 = 1;
/// The largest case file, in bytes of UTF-8.
const LARGEST_FILE: usize = 16 << 20;

/// A case that is read and checked, but whose chosen values are still blank.
pub struct Draft {
    /// A blank is NaN, or the least count.
    pub case: Case,
    /// What the user wrote, and where.
    pub source: Source,
}

/// The keys of a case as they were written, and what there is to say about them.
pub struct Source {
    tree: Node,
    resumed: Option<Node>,
    report: Report,
}

impl Source {
    /// The case file with its overrides.
    pub fn root(&self) -> Item<'_> {
        Item::root(&self.tree, &self.report)
    }

    /// The stored case of the run that is being resumed.
    pub fn resumed(&self) -> Option<Item<'_>> {
        self.resumed.as_ref().map(|tree| Item::root(tree, &self.report))
    }

    /// An error with every fault so far, if there is one.
    pub fn verdict(&self) -> Result<(), CaseError> {
        self.report.verdict()
    }

    /// Adds a warning that is about no single key.
    pub fn warn(&self, message: String) {
        self.report.warn(message);
    }

    /// Each value that was filled in, with its reason.
    pub fn notes(&self) -> Vec<String> {
        self.report.notes.borrow().clone()
    }

    /// The warnings so far.
    pub fn warnings(&self) -> Vec<String> {
        self.report.warnings.borrow().clone()
    }
}

/// Streams the particles of the snapshot at a path into a callback, or says why it cannot.
pub type SnapshotReader<'a> =
    &'a dyn Fn(&Path, &mut dyn FnMut(ParticleRecord)) -> Result<(), String>;

/// What to do about the particle files that a case names.
#[derive(Clone, Copy, Default)]
pub enum ParticleFiles<'a> {
    /// Read each through.
    #[default]
    Read,
    /// Open none. Their groups stay blank, so the draft cannot be planned.
    Skip,
    /// Take what an earlier run found in them, by the index of the group. Only a file of another
    /// name is opened.
    Known(&'a BTreeMap<usize, ParticleFile>),
}

/// What only the caller can supply. Start from the default and set fields.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct LoadOptions<'a> {
    /// Without it, a group whose `file` is a snapshot is refused.
    pub snapshot_reader: Option<SnapshotReader<'a>>,
    /// The [`Case::to_toml`] of a run that is being resumed. What the case leaves to the program
    /// then keeps that run's values, which a later end or a later release would otherwise change.
    pub resumed: Option<&'a str>,
    /// A resumed run has its particles, so it needs no file of them.
    pub particle_files: ParticleFiles<'a>,
}

/// Reads a case file and applies overrides of the form `KEY=VALUE` in their order.
pub fn read(path: &Path, overrides: &[String], options: &LoadOptions) -> Result<Draft, CaseError> {
    let (text, guessed_code_page) = read_file(path).map_err(|error| {
        CaseError::plain(format!("cannot read the case file {}: {error}", path.display()))
    })?;
    let draft = read_text(&text, path, overrides, options)?;
    let beyond_comments = |line: &str| line.split('#').next().is_some_and(|code| !code.is_ascii());
    if guessed_code_page && text.lines().any(beyond_comments) {
        draft.source.warn(format!(
            "{} is not Unicode, so its names were read as Windows-1252; save it as UTF-8 if they come out wrong",
            path.display()
        ));
    }
    Ok(draft)
}

/// Reads a case from text as if it were the file at `path`, which need not exist. The path
/// names the case in messages and in the output directory, and input files are found beside it.
pub fn read_text(
    text: &str,
    path: &Path,
    overrides: &[String],
    options: &LoadOptions,
) -> Result<Draft, CaseError> {
    let report = Report::new(&path.display().to_string(), text, overrides);
    let mut tree = document::parse_file(&report);
    report.verdict()?;
    overrides::apply(&mut tree, &report);
    check_version(&tree, &report)?;
    validate(&mut tree, *CASE, "", &report);
    take_defaults_of_gns(&mut tree);
    let resumed = options.resumed.map(parse_stored).transpose()?;
    if let Some(stored) = &resumed {
        resume::keep_defaults(&mut tree, stored, &report);
    }

    let root = Item::root(&tree, &report);
    let mut case = crate::read::case(&root);
    case.format_version = FORMAT_VERSION.into();
    rules::apply(&mut case, &root, path, options);
    report.verdict()?;
    crate::frame::enter(&mut case);
    Ok(Draft { case, source: Source { tree, resumed, report } })
}

/// Gives the keys of `[model]` that are left out the defaults that they have in `gns`.
fn take_defaults_of_gns(tree: &mut Node) {
    let Value::Table(root) = &mut tree.value else { return };
    let Some(Node { value: Value::Table(model), .. }) = root.get_mut("model") else { return };
    let gns = Value::Text(Equations::Gns.name().into());
    if model.get("equations").is_none_or(|equations| equations.value != gns) {
        return;
    }
    for (name, node) in model.iter_mut().filter(|(_, node)| !node.given) {
        let key = CASE.at(&["model"]).and_then(|model| model.child(name));
        if let Some(literal) = key.and_then(|key| key.default_in_gns) {
            *node = default_node(literal, node.origin);
        }
    }
}

/// The validated tree of a stored case, whose input files need not exist any more.
pub(crate) fn parse_stored(text: &str) -> Result<Node, CaseError> {
    let report = Report::new("the stored case", text, &[]);
    let mut tree = document::parse_file(&report);
    report.verdict()?;
    check_version(&tree, &report)?;
    resume::add_former_values(&mut tree, *CASE);
    validate(&mut tree, *CASE, "", &report);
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
