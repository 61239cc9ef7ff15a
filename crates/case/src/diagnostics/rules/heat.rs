//! The keys of heat, wherever they stand.

use super::AXES;
use crate::diagnostics::Item;
use crate::schema::{Case, FACE_NAMES, FaceKind, Nusselt};

/// Of whatever is given none, K.
const ROOM_TEMPERATURE: f64 = 293.15;
const NO_HEAT: &str = "without heat, which any `temperature` turns on";

pub(super) fn check(root: &Item, case: &mut Case) {
    let (fluid, groups) = (root.get("fluid"), root.get("particles").items());
    let owners = || groups.iter().chain(case.fluid.as_ref().map(|_| &fluid));
    if !case.has_heat() {
        for key in ["conductivity", "heat_capacity", "expansion"] {
            owners().for_each(|owner| owner.get(key).cannot_act(NO_HEAT));
        }
        let materials = root.get("materials");
        let tables = materials.names().into_iter().map(|name| materials.get(name));
        tables
            .chain([root.get("contact")])
            .for_each(|table| table.get("real_youngs_modulus").cannot_act(NO_HEAT));
        if case.is_vans() && case.model.nusselt != Nusselt::Gunn {
            root.get("model").get("nusselt").cannot_act(NO_HEAT);
        }
        return;
    }
    if case.fluid.is_some() && !case.is_vans() {
        return root.get("model").get("equations").fault(
            "is \"gns\", the paper's model, which has no heat; remove it, or every `temperature`",
        );
    }
    for owner in owners() {
        for (key, unit) in [("conductivity", "W/(m·K)"), ("heat_capacity", "J/(kg·K)")] {
            if !owner.get(key).given() {
                owner.get(key).fault(format!("is missing; heat needs it, in {unit}"));
            }
        }
    }
    if case.model.nusselt != Nusselt::Gunn
        && case.particles.iter().all(|group| group.smallest_diameter >= group.resolved_from)
    {
        root.get("model")
            .get("nusselt")
            .cannot_act("without grains that are too fine to be resolved");
    }
    if case.fluid.is_some() && case.domain.gravity == [0.0; 3] {
        fluid.get("expansion").cannot_act("without gravity");
    }
    for (index, face) in
        case.boundary.iter().enumerate().filter(|(_, face)| face.temperature.is_some())
    {
        let boundary = root.get("boundary");
        let item = boundary
            .get(FACE_NAMES[index])
            .if_given()
            .unwrap_or_else(|| boundary.get(AXES[index / 2]));
        if face.kind == FaceKind::Periodic || face.kind.is_open() && case.fluid.is_none() {
            item.get("temperature").cannot_act("on a face that nothing touches or enters by");
        }
    }
    let start = case.fluid.as_mut().map_or(ROOM_TEMPERATURE, |own| {
        if own.temperature.is_none() {
            fluid.get("temperature").note("293.15 K", "room temperature");
        }
        *own.temperature.get_or_insert(ROOM_TEMPERATURE)
    });
    for (group, item) in case.particles.iter_mut().zip(&groups) {
        if group.temperature.is_none() && item.get("file").given() {
            item.get("temperature")
                .warn(format!("is not read from the file, so all its grains start at {start} K"));
        } else if group.temperature.is_none() {
            item.get("temperature").note(&format!("{start} K"), "that of the fluid, or of a room");
        }
        group.temperature.get_or_insert(start);
    }
    if case.temperatures().any(|temperature| temperature < 150.0) {
        root.get("fluid")
            .get("temperature")
            .warn("or another temperature is below 150 K; they are in kelvin, and not in °C");
    }
}
