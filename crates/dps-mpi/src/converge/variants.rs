//! The settings that change one part of a case's numerics, and hold the others.

use std::f64::consts::SQRT_2;
use std::path::Path;

use case_file::{Case, Face, FaceKind, InitialFlow, Placement, short};

/// A cell's edge over the finer cell's, as a fraction, in the order of preference.
const REFINEMENTS: [[usize; 2]; 3] = [[2, 1], [3, 2], [4, 3]];

/// Keeps the seeds of one run clear of those of the next, if a case numbers its groups' seeds.
const SEED_STRIDE: u64 = 1000;

pub(super) struct Variant {
    /// Its folder, and its word in the table.
    pub name: &'static str,
    pub title: String,
    /// Each is `KEY=VALUE`.
    pub settings: Vec<String>,
}

/// What all runs share: their length, their rows, and no snapshots but the last.
pub(super) fn common(case: &Case) -> Vec<String> {
    let mut settings = vec![
        format!("time.end={:e}", case.time.end()),
        format!("output.series_interval={:e}", case.series_steps() as f64 * case.time.step),
        "output.snapshot_interval=0".into(),
    ];
    // A step that is given would leave the inertia as it is.
    settings.extend(inertia(case, 1.0).into_iter().flatten());
    settings
}

/// The scaled inertia divided by `less`, if the case has any.
fn inertia(case: &Case, less: f64) -> Option<[String; 2]> {
    let time = &case.time;
    (time.response_time > 0.0 || time.fluid_inertia > 1.0).then(|| {
        [
            format!("time.response_time={:e}", time.response_time / less),
            format!("time.fluid_inertia={}", (time.fluid_inertia / less).max(1.0)),
        ]
    })
}

/// The steps and the contacts' duration go as the root of the inertia.
fn less_inertia(case: &Case) -> Option<Variant> {
    let mut settings = inertia(case, 4.0)?.to_vec();
    settings.extend(contacts(case, 2.0, 1.0).into_iter().chain(steps(case, 2.0, 1.0)));
    Some(Variant { name: "inertia", title: "a quarter of the scaled inertia".into(), settings })
}

/// Each change, or a sentence on why it cannot be made.
pub(super) fn all(case: &Case) -> impl Iterator<Item = Result<Variant, String>> {
    let step =
        Variant { name: "step", title: "half the step".into(), settings: steps(case, 2.0, 1.0) };
    let contacts = moves(case).then(|| Ok(stiffer_contacts(case)));
    let cells = case.fluid.as_ref().and(case.domain.cell_size).map(|cell| finer_cells(case, cell));
    [Some(Ok(step)), contacts, cells, less_inertia(case).map(Ok)].into_iter().flatten()
}

fn moves(case: &Case) -> bool {
    case.particles.iter().any(|group| !group.fixed)
}

/// A step that is shorter by the factor `shorter`, with `more` times the substeps in it.
fn steps(case: &Case, shorter: f64, more: f64) -> Vec<String> {
    let time = &case.time;
    let mut settings = vec![format!("time.step={:e}", time.step / shorter)];
    if case.is_vans() {
        settings.push(format!("time.lattice_steps={}", time.lattice_steps));
    }
    if moves(case) {
        settings.push(format!("time.subcycles={}", time.subcycles));
        settings.push(format!("time.substeps={}", (f64::from(time.substeps) * more).ceil()));
    }
    settings
}

/// Durations that are shorter by the factor `shorter`, and moduli `stiffer` times as high.
fn contacts(case: &Case, shorter: f64, stiffer: f64) -> Vec<String> {
    let mut settings = Vec::new();
    for material in &case.materials {
        let table = match material.name.as_str() {
            "" => "contact".into(),
            name => format!("materials.{name}"),
        };
        settings.extend(
            material.duration.map(|time| format!("{table}.duration={:.3e}", time / shorter)),
        );
        settings.extend(
            material
                .youngs_modulus
                .map(|modulus| format!("{table}.youngs_modulus={:e}", stiffer * modulus)),
        );
        if case.has_heat() && material.youngs_modulus.is_some() {
            settings.push(format!("{table}.real_youngs_modulus={:e}", material.real_modulus()));
        }
    }
    settings
}

fn stiffer_contacts(case: &Case) -> Variant {
    let mut settings = contacts(case, SQRT_2, 2.0);
    settings.extend(steps(case, 1.0, SQRT_2));
    Variant { name: "contacts", title: "contacts twice as stiff".into(), settings }
}

fn finer_cells(case: &Case, cell: f64) -> Result<Variant, String> {
    let least = if case.is_vans() { 0.0 } else { case.largest_diameter() };
    let fits = |&[more, fewer]: &[usize; 2]| {
        cell * fewer as f64 / more as f64 >= least * (1.0 - 1e-9)
            && case.cells().iter().all(|cells| cells % fewer == 0)
    };
    let [more, fewer] = REFINEMENTS.into_iter().find(fits).ok_or(
        "Finer cells were not tried: none fits the domain and is as wide as the largest grain.",
    )?;
    let factor = more as f64 / fewer as f64;
    // An update keeps its relaxation time if it is shorter by the square. `vans` takes more of them.
    let shorter = if case.is_vans() { factor } else { factor * factor };
    let mut settings = vec![format!("domain.cell_size={:e}", (cell / factor).max(least))];
    let others = steps(case, shorter, 1.0 / shorter).into_iter();
    settings.extend(others.filter(|setting| !setting.starts_with("time.lattice_steps")));
    if case.is_vans() {
        let updates = (f64::from(case.time.lattice_steps) * factor).ceil();
        settings.push(format!("time.lattice_steps={updates}"));
    }
    Ok(Variant { name: "cells", title: format!("cells of {} m", short(cell / factor)), settings })
}

/// The `number`th other draw of all that is random. It is empty if nothing is.
pub(super) fn reseeded(case: &Case, number: u64) -> Vec<String> {
    let other = |seed: u64| (seed + SEED_STRIDE * number) % (1 << 62);
    let random = case.particles.iter().enumerate().filter(|(_, group)| {
        !matches!(group.placement, Placement::Positions(_) | Placement::File(_))
    });
    let mut settings: Vec<String> = random
        .map(|(index, group)| format!("particles.{index}.seed={}", other(group.seed)))
        .collect();
    if let Some(InitialFlow::Logarithmic { eddies, seed, .. }) =
        case.fluid.as_ref().map(|fluid| fluid.initial)
        && eddies > 0.0
    {
        settings.push(format!("fluid.profile.seed={}", other(seed)));
    }
    let brings_eddies =
        |face: &Face| matches!(&face.kind, FaceKind::Inflow(inflow) if inflow.eddies > 0.0);
    let is_stirred = case.model.dispersion || case.boundary.iter().any(brings_eddies);
    if let Some(fluid) = case.fluid.as_ref().filter(|fluid| fluid.eddies > 0.0 || is_stirred) {
        settings.push(format!("fluid.seed={}", other(fluid.seed)));
    }
    settings
}

pub(super) fn input_files(case: &Case) -> impl Iterator<Item = &Path> {
    let particles = case.particles.iter().filter_map(|group| match &group.placement {
        Placement::File(file) => Some(file.path.as_path()),
        _ => None,
    });
    particles.chain(case.shapes().filter_map(|(_, shape)| shape.file()))
}
