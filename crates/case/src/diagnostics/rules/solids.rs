//! `[[solids]]`.

use super::{Context, check_touches, names, ordered};
use crate::diagnostics::Item;
use crate::schema::{Region, Shape, Solid};

pub(super) fn solids(solids: &mut [Solid], list: &Item, context: &Context) {
    let items = list.items();
    for ((solid, item), name) in solids.iter_mut().zip(&items).zip(names(&items, "solid")) {
        solid.name = name;
        shape(&mut solid.shape, item, context);
        solid.pivot = solid.pivot.or(solid.shape.center());
        if solid.fluid_slip && solid.roughness > 0.0 {
            item.get("roughness").cannot_act("with fluid_slip = true");
        }
        if let Some(bounds) = bounds(&solid.shape) {
            check_touches(item, bounds, context.domain);
        }
    }
}

fn shape(shape: &mut Shape, item: &Item, context: &Context) {
    if let Shape::Cylinder { start, end, .. } | Shape::Cone { start, end, .. } = shape
        && start == end
    {
        item.get("end").fault("must differ from `start`");
    }
    match shape {
        Shape::Box { min, max } => {
            Region { min: *min, max: *max } = ordered(Region { min: *min, max: *max }, item);
        }
        Shape::Cone { start_radius: 0.0, end_radius: 0.0, .. } => {
            item.get("end_radius").fault("and `start_radius` cannot both be 0");
        }
        Shape::Stl { file, .. } => {
            *file = context.input_file(&item.get("file")).unwrap_or_default();
        }
        _ => {}
    }
}

/// A box that holds the shape, unless the shape is in a file or is faulty.
fn bounds(shape: &Shape) -> Option<Region> {
    let (a, b, reach) = match *shape {
        Shape::Box { min, max } => (min, max, 0.0),
        Shape::Sphere { center, radius } => (center, center, radius),
        Shape::Cylinder { start, end, radius } => (start, end, radius),
        Shape::Cone { start, end, start_radius, end_radius } => {
            (start, end, start_radius.max(end_radius))
        }
        Shape::Stl { .. } => return None,
    };
    a.iter().chain(&b).all(|x| x.is_finite()).then(|| Region {
        min: [0, 1, 2].map(|axis| a[axis].min(b[axis]) - reach),
        max: [0, 1, 2].map(|axis| a[axis].max(b[axis]) + reach),
    })
}
