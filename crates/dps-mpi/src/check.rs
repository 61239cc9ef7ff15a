//! What a run of a case would be, found without running it and without MPI.

use std::path::Path;

use case_file::{Placement, Region, short};
use solver::{Partition, Problem};

use crate::cost::{self, Cost};
use crate::pace::Pace;
use crate::words::{bytes, count, duration, extent, whole};
use crate::{Error, Options, machine};

/// No cluster holds more, and even the list of such a case's blocks would not fit here.
const MOST_MEMORY: f64 = 1e15;

/// The text of `dps-mpi check`. Without `ranks` it describes one rank on this machine.
pub fn check(path: &Path, options: &Options, ranks: Option<usize>) -> Result<String, Error> {
    let mut loaded = options.load(path)?;
    let (notes, mut warnings) =
        (std::mem::take(&mut loaded.notes), std::mem::take(&mut loaded.warnings));
    let memory = loaded.scales.memory_bytes + loaded.scales.mesh_bytes;
    if memory > MOST_MEMORY {
        let problem = format!(
            "the case needs about {} of memory; use fewer particles or a larger `domain.cell_size`",
            bytes(memory)
        );
        return Err(Error::Input(problem).in_file(path));
    }
    let present = machine::memory();
    if ranks.is_none() && memory > present {
        warnings.push(format!(
            "the case needs about {} of memory, and this machine has {}; run it on several nodes",
            bytes(memory),
            bytes(present)
        ));
    }

    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = options.threads.unwrap_or_else(|| if ranks.is_some() { 1 } else { cores() });
    let ranks = ranks.unwrap_or(1);
    let problem = Problem::new(loaded, options.closures())
        .map_err(|error| Error::from(error).in_file(path))?;
    let partition =
        problem.partition(ranks, threads).map_err(|error| Error::from(error).in_file(path))?;

    let sections = [
        ("Size", size(&problem)),
        ("Extents", extents(&problem)),
        ("Estimates", problem.scales.to_string().lines().map(String::from).collect()),
        ("Time", time(&problem)),
        ("Chosen by the program", notes),
        ("Parcels", parcels(&problem)),
        ("Layout", layout(&problem, &partition, ranks, threads)),
        ("Cost", cost(&problem, &partition, ranks, threads)),
    ];
    let mut text = String::new();
    for (title, lines) in sections.iter().filter(|(_, lines)| !lines.is_empty()) {
        text += &format!("{title}\n  {}\n\n", lines.join("\n  "));
    }
    text.extend(warnings.iter().map(|warning| format!("warning: {warning}\n")));
    Ok(format!("{text}{}: no faults, {}\n", path.display(), count(warnings.len(), "warning")))
}

/// Aligned with the table of the case's scales.
fn row(name: &str, value: impl std::fmt::Display) -> String {
    format!("{name:<26}{value}")
}

fn size(Problem { case, scales, .. }: &Problem) -> Vec<String> {
    let mut rows = vec![row("domain", format!("{} m", extent(case.domain.size.map(short))))];
    if case.fluid.is_some() {
        let cells = count(case.cells().iter().product::<usize>(), "cell");
        rows.push(row("fluid", format!("{} = {cells}", extent(case.cells()))));
    }
    if !case.particles.is_empty() {
        let groups = count(case.particles.len(), "group");
        rows.push(row("particles", format!("{} in {groups}", whole(scales.particles))));
    }
    if !case.solids.is_empty() {
        let names: Vec<&str> = case.solids.iter().map(|solid| solid.name.as_str()).collect();
        rows.push(row("solids", names.join(", ")));
    }
    rows.push(row("output directory", case.output.directory.display()));
    rows
}

/// Where the solids and the particles of the files lie, beside the domain.
fn extents(Problem { case, solids, .. }: &Problem) -> Vec<String> {
    let mut rows = Vec::new();
    for (spec, solid) in case.solids.iter().zip(solids) {
        let kind = match (solid.opening(), solid.has_inside()) {
            (None, _) => "",
            (Some(_), true) => ", with open sheets",
            (Some(_), false) => ", an open sheet",
        };
        rows.push(row(&spec.name, format!("{}{kind}", case_file::extent(case, solid))));
    }
    for (index, group) in case.particles.iter().enumerate() {
        if let Placement::File(file) = &group.placement
            && file.count > 0
        {
            let [min, max] =
                [file.bounds.min, file.bounds.max].map(|corner| case.domain.stated(corner));
            rows.push(row(&format!("particles.{index}.file"), Region { min, max }));
        }
    }
    if !rows.is_empty() {
        rows.insert(0, row("domain", case.domain.stated_region()));
    }
    rows
}

fn time(Problem { case, .. }: &Problem) -> Vec<String> {
    let time = &case.time;
    let steps = format!("{} of {} s", count(time.steps, "step"), short(time.step));
    let mut rows = vec![row("run", format!("{} s in {steps}", short(time.end())))];
    if time.lattice_steps > 1 {
        let updates = count(time.lattice_steps, "update");
        rows.push(row("lattice", format!("{updates} of {} s a step", short(time.lattice_step()))));
    }
    if case.particles.iter().any(|group| !group.fixed) {
        let (subcycles, substeps) =
            (count(time.subcycles, "subcycle"), count(time.substeps, "substep"));
        rows.push(row("step", format!("{subcycles} of {substeps} of {} s", short(time.substep()))));
    }
    rows
}

fn cost(problem: &Problem, partition: &Partition, ranks: usize, threads: usize) -> Vec<String> {
    let pace = Pace::of(problem);
    let cost = Cost::of(problem, partition, [ranks, threads], pace);
    let (work, share) = cost.dominant();
    let paying = cost::paying_ranks(problem, threads, pace);
    let verdict = if ranks > paying { ", so these are too many" } else { "" };
    vec![
        row(
            "wall clock",
            format!(
                "about {}, as a rule within a factor of two, on cores like these",
                duration(cost.seconds())
            ),
        ),
        row("most of it", format!("{work}, {:.0}%", 100.0 * share)),
        row("more ranks pay", format!("up to about {}{verdict}", whole(paying as u64))),
    ]
}

/// What parcels get wrong.
fn parcels(Problem { case, .. }: &Problem) -> Vec<String> {
    let widest = case.particles.iter().map(|group| group.parcel).fold(1.0, f64::max);
    if widest == 1.0 {
        return Vec::new();
    }
    vec![
        row("true to the grains", "weight, drag, settling speed, mass rates and solid fraction"),
        row(
            "as for a wider sphere",
            format!(
                "collisions, films, friction and cohesion, at up to {} diameters",
                short(widest)
            ),
        ),
        row(
            "so expect",
            "bouncier collisions, more scatter, thicker wall layers, and a later start of bed load",
        ),
    ]
}

fn layout(problem: &Problem, partition: &Partition, ranks: usize, threads: usize) -> Vec<String> {
    let layout = &partition.layout;
    let blocks: usize = layout.counts().iter().product();
    let span = |total: usize, parts: usize| match (total / parts, total.div_ceil(parts)) {
        (least, most) if least == most => least.to_string(),
        (least, most) => format!("{least}–{most}"),
    };
    let mut rows = vec![
        row("ranks", format!("{ranks}, with {} each", count(threads, "thread"))),
        row("blocks", format!("{}, {} a rank", extent(layout.counts()), span(blocks, ranks))),
    ];
    if problem.case.fluid.is_some() {
        let cells = [0, 1, 2].map(|axis| span(layout.cells()[axis], layout.counts()[axis]));
        rows.push(row("cells a block", extent(cells)));
    }
    if problem.scales.particles > 0 {
        let mean = problem.scales.particles.div_ceil(ranks as u64);
        rows.push(row("particles a rank", format!("{} on average", whole(mean))));
    }
    let memory = bytes(problem.scales.memory_bytes / ranks as f64);
    rows.push(row("memory a rank", format!("{memory} on average, besides MPI's own")));
    if problem.scales.mesh_bytes > 0.0 {
        rows.push(row(
            "memory for meshes",
            format!("{} more on each node", bytes(problem.scales.mesh_bytes)),
        ));
    }
    rows
}
