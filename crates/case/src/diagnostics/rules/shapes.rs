//! A group's `shape`, and how the lattice meets its grains.

use std::path::Path;
use std::sync::Arc;

use clump::{Clump, MOST_SPHERES, Sphere};

use super::{Context, ROUND_OFF};
use crate::diagnostics::Item;
use crate::schema::{Case, GrainShape, Group, Lubrication, SizeDistribution, norm};
use crate::text::{Lines, short};

/// Grains that are so many cells thick are resolved by default, and no thinner ones can be.
const RESOLVED_CELLS: [f64; 2] = [8.0, 3.0];

/// Builds the group's clump, if it has one.
pub(super) fn shape(group: &mut Group, item: &Item, context: &Context) {
    let shape = item.get("shape");
    let clump = match &mut group.shape {
        GrainShape::Sand if !context.is_vans => {
            shape.cannot_act("as \"sand\" without a fluid, or with equations = \"gns\"");
            None
        }
        GrainShape::Sphere | GrainShape::Sand => {
            item.get("axis").cannot_act("on spheres");
            None
        }
        &mut GrainShape::Rod { aspect } if aspect < 1.0 => {
            shape
                .get("aspect")
                .fault("must be at least 1 for a rod; a flat grain is a \"spheroid\"");
            None
        }
        &mut GrainShape::Rod { aspect } => aspect.is_finite().then(|| Clump::rod(aspect)),
        &mut GrainShape::Spheroid { aspect } => aspect.is_finite().then(|| Clump::spheroid(aspect)),
        GrainShape::Clump { spheres, file } => {
            if file.take().is_some() {
                shape.get("spheres").cannot_act("beside `file`");
                let rows = context.input_file(&shape.get("file")).map(|path| read_spheres(&path));
                *spheres = rows
                    .and_then(|rows| rows.map_err(|problem| shape.get("file").fault(problem)).ok())
                    .unwrap_or_default();
            } else if !shape.get("spheres").given() {
                shape.fault(
                    "needs `spheres` = [[x, y, z, diameter], ...], or a `file` of such rows",
                );
            }
            of_rows(spheres, &shape)
        }
    };
    if group.axis.is_some_and(|axis| norm(axis) == 0.0) {
        item.get("axis").fault("is zero, but must be a direction");
    }
    if let (Some(clump), GrainShape::Clump { .. }, false) =
        (&clump, &group.shape, item.get("diameter").given())
    {
        group.diameter = SizeDistribution::Single(clump.drawn_diameter);
    }
    group.clump = clump.map(Arc::new);
}

fn of_rows(rows: &[[f64; 4]], item: &Item) -> Option<Clump> {
    if rows.is_empty() || rows.as_flattened().iter().any(|number| number.is_nan()) {
        return None;
    }
    if let Some(row) = rows.iter().position(|row| row[3] <= 0.0) {
        item.fault(format!(
            "gives sphere {row} a diameter of {}; each row is [x, y, z, diameter]",
            rows[row][3]
        ));
        return None;
    }
    let spheres: Vec<_> = rows
        .iter()
        .map(|&[x, y, z, diameter]| Sphere { centre: [x, y, z].into(), radius: 0.5 * diameter })
        .collect();
    let clump = Clump::of_spheres(&spheres);
    let slenderness = clump.extent() / clump.diameters()[0];
    if !(0.0..=100.0).contains(&slenderness) {
        item.fault(format!("is {} times as long as its finest sphere, and 100 is the most; are its centres and diameters in one unit?", short(slenderness)));
        return None;
    }
    Some(clump)
}

/// Rows of four numbers. A header may name the last a radius.
fn read_spheres(path: &Path) -> Result<Vec<[f64; 4]>, String> {
    let failed = |problem: String| format!("cannot be used: {}: {problem}", path.display());
    let mut lines = Lines::open(path, 1 << 16).map_err(|cause| failed(cause.to_string()))?;
    let (mut rows, mut line, mut number, mut factor) = (Vec::new(), String::new(), 0, 1.0);
    while lines.read(&mut line).map_err(|cause| failed(cause.to_string()))? {
        number += 1;
        let text = line.split('#').next().unwrap_or_default().to_lowercase();
        let text = if text.contains(';') { text.replace(',', ".") } else { text };
        let fields: Vec<&str> =
            text.split([',', ';', ' ', '\t', '"']).filter(|field| !field.is_empty()).collect();
        let numbers: Vec<f64> = fields
            .iter()
            .filter_map(|field| field.parse().ok())
            .filter(|x: &f64| x.is_finite())
            .collect();
        match (&fields[..], &numbers[..]) {
            ([], _) => {}
            ([_, _, _, _], &[x, y, z, size]) if rows.len() < MOST_SPHERES => {
                rows.push([x, y, z, factor * size])
            }
            ([_, _, _, last], []) if rows.is_empty() => {
                factor = if last.starts_with('r') { 2.0 } else { 1.0 }
            }
            _ => {
                return Err(failed(format!(
                    "line {number} is not one of up to {MOST_SPHERES} rows of x, y, z and the diameter"
                )));
            }
        }
    }
    if rows.is_empty() { Err(failed("it holds no sphere".into())) } else { Ok(rows) }
}

/// Fills in the diameter from which the group is resolved.
pub(super) fn resolution(group: &mut Group, item: &Item, context: &Context) {
    group.resolved_from = f64::INFINITY;
    let Some(cell) = context.domain.cell_size.filter(|_| context.is_vans) else { return };
    let [usual, least] =
        RESOLVED_CELLS.map(|cells| cells * cell / group.thicknesses()[1] * (1.0 - ROUND_OFF));
    match group.resolved {
        Some(true) if group.parcel > 1.0 => item.get("resolved").cannot_act("on parcels"),
        Some(true) if group.smallest_diameter < least => item.get("resolved").fault(format!(
            "needs grains that are at least {} cells thick, and the finest has {}; lower `domain.cell_size`, or leave it out",
            RESOLVED_CELLS[1],
            short(RESOLVED_CELLS[1] * group.smallest_diameter / least)
        )),
        Some(true) => group.resolved_from = 0.0,
        None if group.parcel == 1.0 => group.resolved_from = usual,
        _ => {}
    }
}

/// The paper's models know only spheres that fit into a cell.
pub(super) fn check_model(item: &Item, group: &Group, case: &Case) {
    let is_resolved = group.largest_diameter >= group.resolved_from;
    if case.fluid.is_some() && !case.is_vans() && group.clump.is_some() {
        item.get("shape").cannot_act("with equations = \"gns\", which is the paper's model");
    } else if (is_resolved || group.clump.is_some())
        && case.model.lubrication_cutoff > 0.0
        && case.model.lubrication == Lubrication::BallMelrose
    {
        item.fault("is resolved or of clumps, which `model.lubrication` = \"ball-melrose\" does not know; remove that key");
    }
}
