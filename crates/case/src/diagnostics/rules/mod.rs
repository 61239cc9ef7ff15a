//! The rules that join several keys, and the defaults that follow from other keys. What the
//! program chooses stays blank.

mod boundary;
mod drive;
mod heat;
mod materials;
mod outputs;
mod particles;
mod shapes;
mod sizes;
mod solids;

use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::diagnostics::Item;
use crate::limits::{MOST, MOST_CELLS_ALONG};
use crate::load::LoadOptions;
use crate::schema::*;
use crate::text::short;

const AXES: [&str; 3] = ["x", "y", "z"];
const NO_FLUID: &str = "without [fluid]";
/// The relative slack with which lengths typed as decimals are compared.
const ROUND_OFF: f64 = 1e-9;

/// What the rules of the later sections need to know.
struct Context<'a> {
    case_path: &'a Path,
    options: &'a LoadOptions<'a>,
    domain: &'a Domain,
    periodic: [bool; 3],
    has_fluid: bool,
    is_vans: bool,
}

pub(crate) fn apply(case: &mut Case, root: &Item, case_path: &Path, options: &LoadOptions) {
    let has_fluid = case.fluid.is_some();
    if !has_fluid && case.particles.is_empty() && !root.get("particles").is_faulty() {
        root.get("fluid")
            .fault("and `particles` are both missing; a case needs [fluid], [[particles]] or both");
    }
    let (periodic, is_vans) = (case.periodic(), case.is_vans());
    let context =
        Context { case_path, options, domain: &case.domain, periodic, has_fluid, is_vans };
    domain(&case.domain, &root.get("domain"), has_fluid);
    materials::check(root);
    model(&case.model, &root.get("model"));
    boundary::faces(&case.boundary, &root.get("boundary"), &context);
    if let Some(own) = &case.fluid {
        fluid(own, &root.get("fluid"), &case.domain);
    }
    if case.model.equations == Equations::Gns && !root.get("contact").get("revision").given() {
        case.contact.revision = 1;
    }
    time(&mut case.time, &root.get("time"), &case.model);
    let groups = case.particles.iter_mut().zip(root.get("particles").items());
    for (index, (group, item)) in groups.enumerate() {
        particles::group(group, index, &item, &context);
    }
    for (group, name) in
        case.particles.iter_mut().zip(names(&root.get("particles").items(), "group"))
    {
        group.name = group.name.is_some().then_some(name);
    }
    solids::solids(&mut case.solids, &root.get("solids"), &context);
    solids::sinks(&mut case.sinks, &root.get("sinks"), &context);
    outputs::probes(&mut case.probes, &root.get("probes"), &context);
    outputs::profiles(&mut case.profiles, &root.get("profiles"), &context);
    outputs::output(&mut case.output, &root.get("output"), &context);
    parallel(&case.parallel, &root.get("parallel"), &case.domain);

    particles::check_together(root, case);
    drive::check(root, case);
    heat::check(root, case);
    outputs::check_against_particles(root, case);
    materials::warn_of_unused(root, case);
}

fn domain(domain: &Domain, item: &Item, has_fluid: bool) {
    let Domain { size, cell_size, .. } = *domain;
    if has_fluid && cell_size.is_none() {
        item.get("cell_size").fault("is missing; a fluid needs the edge of a cell, in m");
    }
    if let Some(cell) = cell_size {
        let cells = size.map(|length| length / cell);
        for (length, cells) in item.get("size").items().iter().zip(cells) {
            if cells.round() > MOST_CELLS_ALONG as f64 {
                length.fault(format!(
                    "is {} cells, but an axis has fewer than 2^31; raise `domain.cell_size`",
                    short(cells)
                ));
            } else if (cells - cells.round()).abs() > 1e-6 + 1e-14 * cells || cells < 0.5 {
                let whole = cells.round().max(1.0);
                let cure = decimal(whole * cell);
                length.fault(format!(
                    "is {cells:.7} cells of `domain.cell_size`, but must be a whole number of cells; {whole} would be {cure} m"
                ));
            }
        }
        let total: f64 = cells.iter().product();
        if total > MOST as f64 && cells.iter().all(|&cells| cells <= MOST_CELLS_ALONG as f64) {
            item.get("cell_size")
                .fault(format!("gives {} cells, which fit in no memory", short(total)));
        }
    }
}

fn fluid(fluid: &Fluid, item: &Item, domain: &Domain) {
    let profile = item.get("profile");
    if profile.given() {
        item.get("velocity").cannot_act("beside `fluid.profile`");
    }
    if let InitialFlow::Logarithmic { bed_height, .. } = fluid.initial
        && bed_height >= domain.size[2]
    {
        profile.get("bed_height").fault("leaves no depth below the top of the domain");
    }
}

fn time(time: &mut Time, item: &Item, model: &Model) {
    match (time.end.take(), item.get("steps").given()) {
        (Some(_), true) => item.get("steps").cannot_act("beside `time.end`"),
        (None, false) => item.fault("needs `end`, in seconds, or `steps`"),
        _ => {}
    }
    if model.equations == Equations::Gns && time.lattice_steps > 1 {
        item.get("lattice_steps").fault(
            "must be 1 with equations = \"gns\", which updates the lattice once in a step; remove it",
        );
    }
    if !item.get("multirate").given() {
        time.multirate = model.equations == Equations::Vans;
    }
    if (!time.multirate || model.equations == Equations::Gns) && std::mem::take(&mut time.rest) {
        item.get("rest").cannot_act("without `time.multirate`, or in \"gns\"");
    }
    // The plan may raise them.
    time.response_time = time.response_time.max(0.0);
    time.fluid_inertia = time.fluid_inertia.max(1.0);
}

fn model(model: &Model, item: &Item) {
    if model.equations == Equations::Gns && model.lubrication != Lubrication::BallMelrose {
        item.get("lubrication").fault(
            "must be \"ball-melrose\" with equations = \"gns\", which is the paper's model; remove it",
        );
    }
    if model.lubrication_cutoff > 0.0 && model.roughness >= model.lubrication_cutoff {
        item.get("roughness")
            .fault("must be below `model.lubrication_cutoff`; both are in diameters");
    }
}

fn parallel(parallel: &Parallel, item: &Item, domain: &Domain) {
    let Some(blocks) = parallel.blocks else { return };
    for (axis, entry) in item.get("blocks").items().iter().enumerate() {
        let cells = (domain.size[axis] / domain.cell_size.unwrap_or(f64::NAN)).round();
        if blocks[axis] as f64 > cells.max(1.0) && !cells.is_nan() {
            entry
                .fault(format!("asks for more blocks than the {cells} cells along {}", AXES[axis]));
        }
    }
}

/// The region if its `min` and `max` are in order; NaN if they are not.
fn ordered(region: Region, item: &Item) -> Region {
    let Some(axis) = (0..3).find(|&axis| region.max[axis] <= region.min[axis]) else {
        return region;
    };
    item.get("max").fault(format!("must lie above `min` along {}", AXES[axis]));
    Region { min: [f64::NAN; 3], max: [f64::NAN; 3] }
}

/// An optional region lies within the domain and defaults to it.
fn region_within(region: &mut Region, item: &Item, domain: &Domain) {
    *region = if item.given() { ordered(*region, item) } else { domain.stated_region() };
    if item.given() {
        check_inside(&item.get("min"), region.min, domain);
        check_inside(&item.get("max"), region.max, domain);
    }
}

/// Says how a point lies outside the domain, if it does.
fn outside(point: [f64; 3], domain: &Domain) -> Option<String> {
    let Region { min, max } = domain.stated_region();
    let beyond = |&axis: &usize| {
        let slack = ROUND_OFF * domain.size[axis] + 4.0 * f64::EPSILON * min[axis].abs();
        point[axis] < min[axis] - slack || point[axis] > max[axis] + slack
    };
    let axis = (0..3).find(beyond)?;
    Some(format!(
        "lies outside the domain: {} = {:?} is not between {} and {} m",
        AXES[axis],
        point[axis],
        min[axis],
        decimal(max[axis])
    ))
}

/// A sum or a product of decimals, without its round-off.
fn decimal(number: f64) -> f64 {
    format!("{number:.11e}").parse().unwrap_or(number)
}

fn check_inside(item: &Item, point: [f64; 3], domain: &Domain) {
    if let Some(problem) = outside(point, domain) {
        item.fault(problem);
    }
}

fn check_touches(item: &Item, bounds: Region, domain: &Domain) {
    let Region { min, max } = domain.stated_region();
    if let Some(axis) =
        (0..3).find(|&axis| bounds.max[axis] < min[axis] || bounds.min[axis] > max[axis])
    {
        let [from, to, low, high] =
            [bounds.min, bounds.max, min, max].map(|point| short(point[axis]));
        item.fault(format!(
            "misses the domain: along {} it spans {from} to {to}, and the domain {low} to {high}; are its lengths in metres, and is `domain.origin` right?",
            AXES[axis]
        ));
    }
}

/// The times of a table of `[time, factor]` must rise.
fn check_rising(table: &[[f64; 2]], item: &Item) {
    if let Some(row) = table.windows(2).position(|rows| rows[1][0] <= rows[0][0]) {
        item.items()[row + 1].fault("must have a later time than the row before it");
    }
}

/// The `name` of each table of a list; by default the stem and the index.
fn names(items: &[Item], stem: &str) -> Vec<String> {
    let mut taken = std::collections::BTreeSet::new();
    let name_of = |(index, item): (usize, &Item)| {
        let item = item.get("name");
        // macOS may save an accent apart from its letter.
        let name: String =
            item.text().map_or_else(|| format!("{stem}{index}"), |text| text.nfc().collect());
        let plain = name.chars().all(|letter| letter.is_alphanumeric() || "_-. ".contains(letter));
        if !plain || name.starts_with(['.', '-', ' ']) || name.len() > 64 {
            item.fault("names files and columns: use up to 64 letters, digits, spaces and _ - . and start with a letter or digit");
        } else if !taken.insert(name.to_lowercase()) {
            item.fault(format!("repeats \"{name}\"; each {stem} needs a name of its own"));
        }
        name
    };
    items.iter().enumerate().map(name_of).collect()
}

impl Context<'_> {
    /// The absolute path of an input file. A relative one starts at the case file; one from the
    /// command line that is not found there starts at the working directory.
    fn input_file(&self, item: &Item) -> Option<PathBuf> {
        let written = item.text()?;
        let folder = self.case_path.parent().unwrap_or(Path::new(""));
        let first = folder.join(written);
        let found = first
            .canonicalize()
            .or_else(|error| folder.join(written.replace('\\', "/")).canonicalize().or(Err(error)))
            .or_else(|error| {
                if item.is_override() { Path::new(written).canonicalize() } else { Err(error) }
            });
        match found {
            Ok(path) if !path.is_file() => item.fault(format!("names {}, which is not a regular file", path.display())),
            Ok(path) if path.to_str().is_none() => item.fault("lies in a folder whose name is not Unicode; rename it"),
            Ok(path) => return Some(path),
            Err(error) => item.fault(format!(
                "names {}, which cannot be opened: {error}; a relative path starts at the case file",
                first.display()
            )),
        }
        None
    }
}
