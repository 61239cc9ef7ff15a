//! `[boundary]`.

use super::{AXES, Context, ROUND_OFF, check_rising};
use crate::diagnostics::Item;
use crate::schema::{Domain, FACE_NAMES, Face, FaceKind, Inflow, Patch};

pub(super) fn faces(faces: &[Face; 6], boundary: &Item, context: &Context) {
    let items: [Item; 6] = std::array::from_fn(|face| {
        boundary.get(FACE_NAMES[face]).if_given().unwrap_or_else(|| boundary.get(AXES[face / 2]))
    });
    for index in 0..6 {
        face(&faces[index], &items[index], index / 2, context);
    }
    for axis in 0..3 {
        let (low, high) = (2 * axis, 2 * axis + 1);
        if [low, high].iter().all(|&face| boundary.get(FACE_NAMES[face]).given()) {
            boundary.get(AXES[axis]).cannot_act("when both of its faces are given");
        }
        for (this, opposite) in [(low, high), (high, low)] {
            let periodic = |face: usize| faces[face].kind == FaceKind::Periodic;
            if periodic(this) && !periodic(opposite) && !items[opposite].is_faulty() {
                items[this].fault(format!(
                    "is periodic but `boundary.{}` is not; make both periodic with {} = \"periodic\", or neither",
                    FACE_NAMES[opposite], AXES[axis]
                ));
            }
        }
    }
    if context.has_fluid && !items.iter().any(Item::is_faulty) {
        check_way_out(&items, faces, context.domain);
    }
}

fn face(face: &Face, item: &Item, axis: usize, context: &Context) {
    match &face.kind {
        FaceKind::Inflow(opening) => {
            if !context.has_fluid {
                item.get("type").fault("is \"inflow\", which cannot act without [fluid]; particles enter by a group's `feed`");
            }
            inflow(opening, item, axis, context.domain);
        }
        FaceKind::Wall { roughness, fluid_slip: true, .. } if *roughness > 0.0 => {
            item.get("roughness").cannot_act("with fluid_slip = true");
        }
        FaceKind::Wall { velocity, .. } if velocity[axis].abs() > 0.0 => {
            item.get("velocity").fault(format!(
                "must be 0 along {}, since a wall slides in its own plane; for flow through it use type = \"inflow\"",
                AXES[axis]
            ));
        }
        _ => {}
    }
}

fn inflow(inflow: &Inflow, item: &Item, axis: usize, domain: &Domain) {
    check_rising(&inflow.table, &item.get("table"));
    for (jet, item) in inflow.jets.iter().zip(item.get("jets").items()) {
        patch(jet.patch, &item.get("patch"), axis, domain);
    }
    if item.get("patch").given() {
        patch(inflow.patch, &item.get("patch"), axis, domain);
    }
}

fn patch(patch: Option<Patch>, item: &Item, axis: usize, domain: &Domain) {
    // With more than its own two keys, it is a mixture of both shapes.
    let (min, max) = match patch.filter(|_| item.names().len() == 2) {
        Some(Patch::Disc { center, radius }) => {
            (center.map(|x| x - radius), center.map(|x| x + radius))
        }
        Some(Patch::Rectangle { min, max }) => (min, max),
        None => return item.fault("needs either `center` and `radius`, or `min` and `max`"),
    };
    for across in [(axis + 1) % 3, (axis + 2) % 3] {
        let (name, width) = (AXES[across], max[across] - min[across]);
        if width <= 0.0 {
            item.fault(format!("must have `max` above `min` along {name}"));
        } else if max[across] <= domain.origin[across]
            || min[across] >= domain.stated(domain.size)[across]
        {
            item.fault(format!("misses its face along {name}; are its lengths in metres?"));
        } else if domain.cell_size.is_some_and(|cell| width < cell * (1.0 - ROUND_OFF)) {
            item.fault(format!(
                "is narrower than a cell along {name}; widen it or lower `domain.cell_size`"
            ));
        }
    }
}

/// The fluid is incompressible, so what flows in must be able to leave.
fn check_way_out(items: &[Item; 6], faces: &[Face; 6], domain: &Domain) {
    if faces.iter().any(|face| matches!(face.kind, FaceKind::Outflow { .. })) {
        return;
    }
    let fluxes: [f64; 6] = std::array::from_fn(|index| {
        let FaceKind::Inflow(inflow) = &faces[index].kind else { return 0.0 };
        let axis = index / 2;
        let flux = inflow.flux(axis, domain.region().volume() / domain.size[axis]);
        if index % 2 == 0 { flux } else { -flux }
    });
    let course = |index: usize| match &faces[index].kind {
        FaceKind::Inflow(inflow) if fluxes[index] != 0.0 => {
            Some((index, (inflow.ramp, &inflow.table)))
        }
        _ => None,
    };
    let mut courses = (0..6).filter_map(course);
    if let Some((first, course)) = courses.next()
        && let Some((index, _)) = courses.find(|(_, other)| *other != course)
    {
        return items[index].fault(format!(
        "differs from `boundary.{}` in `ramp` or `table`, so fluid would gather in the closed domain; give both the same, or make a face an \"outflow\"",
        FACE_NAMES[first]
    ));
    }
    let gross: f64 = fluxes.iter().map(|flux| flux.abs()).sum();
    if fluxes.iter().sum::<f64>().abs() > 1e-6 * gross
        && let Some(index) = fluxes.iter().position(|&flux| flux != 0.0)
    {
        items[index]
            .fault("drives fluid through a closed domain; make another face an \"outflow\"");
    }
}
