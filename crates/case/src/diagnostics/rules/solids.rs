//! `[[solids]]`, `[[sinks]]`, and the shapes of both and of regions.

use super::{Context, NO_FLUID, check_rising, check_touches, names, ordered, region_within};
use crate::diagnostics::Item;
use crate::schema::{ActsOn, Group, Motion, Region, Shape, Sink, Solid};

pub(super) fn solids(solids: &mut [Solid], list: &Item, context: &Context) {
    let items = list.items();
    for ((solid, item), name) in solids.iter_mut().zip(&items).zip(names(&items, "solid")) {
        solid.name = name;
        shape(&mut solid.shape, item, context);
        solid.pivot = solid.pivot.or(solid.shape.center());
        if let Some(own) = &solid.motion {
            motion(own, &item.get("motion"));
        } else if let Some(bounds) = solid.shape.bounds() {
            check_touches(item, bounds, context.domain);
        }
        in_fluid(solid, item, context);
    }
}

/// Refuses what a solid cannot do to this fluid.
fn in_fluid(solid: &Solid, item: &Item, context: &Context) {
    if solid.acts_on == ActsOn::Fluid && !context.has_fluid {
        item.get("acts_on").cannot_act(NO_FLUID);
    }
    if solid.motion.is_some() && solid.stops_fluid() && context.has_fluid && !context.is_vans {
        item.get("motion")
            .cannot_act("on the fluid with equations = \"gns\", which is the paper's model");
    }
    let idle = match solid.motion {
        _ if !solid.stops_fluid() => Some("with acts_on = \"particles\""),
        Some(_) => Some("beside `motion`, since the fluid sticks to a solid that moves"),
        None => None,
    };
    if let Some(reason) = idle.filter(|_| solid.fluid_slip) {
        item.get("fluid_slip").cannot_act(reason);
    }
    let idle = idle.or(solid.fluid_slip.then_some("with fluid_slip = true"));
    if let Some(reason) = idle.filter(|_| solid.roughness > 0.0) {
        item.get("roughness").cannot_act(reason);
    }
}

fn motion(motion: &Motion, item: &Item) {
    check_rising(&motion.table, &item.get("table"));
    if motion.period.is_some() {
        item.get("table").cannot_act("beside `period`");
    }
    if motion.end.is_some_and(|end| end <= motion.start) {
        item.get("end").fault("must be later than `start`");
    }
    if [motion.velocity, motion.angular_velocity] == [[0.0; 3]; 2] {
        item.warn("has no `velocity` and no `angular_velocity`, so the solid stands still");
    }
}

pub(super) fn sinks(sinks: &mut [Sink], list: &Item, context: &Context) {
    let items = list.items();
    for ((sink, item), name) in sinks.iter_mut().zip(&items).zip(names(&items, "sink")) {
        sink.name = sink.name.is_some().then_some(name);
        shape(&mut sink.shape, item, context);
        if let Some(bounds) = sink.shape.bounds() {
            check_touches(item, bounds, context.domain);
        }
    }
}

/// A box must lie within the domain. Any other shape is cut off at its faces.
pub(super) fn region(group: &mut Group, item: &Item, context: &Context) {
    if let Shape::Box { min, max } = &mut group.zone.shape {
        group.region = Region { min: *min, max: *max };
        region_within(&mut group.region, item, context.domain);
        Region { min: *min, max: *max } = group.region;
        return;
    }
    shape(&mut group.zone.shape, item, context);
    let domain = context.domain.stated_region();
    group.region = group.zone.shape.bounds().unwrap_or(domain).intersection(&domain);
    if group.region.size().iter().any(|&length| length <= 0.0) {
        item.fault(format!("misses the domain, which spans {domain}; are its lengths in metres?"));
        group.region = domain;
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
