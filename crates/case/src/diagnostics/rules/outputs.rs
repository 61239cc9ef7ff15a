//! `[output]`, `[[probes]]` and `[[profiles]]`.

use std::path::Path;

use super::{Context, NO_FLUID, check_inside, names, region_within};
use crate::diagnostics::Item;
use crate::schema::{Case, Output, Placement, Probe, Profile};

pub(super) fn output(output: &mut Output, item: &Item, context: &Context) {
    if !item.get("directory").given() {
        let stem = context.case_path.file_stem().map(|stem| stem.to_string_lossy());
        output.directory = Path::new("output").join(stem.as_deref().unwrap_or("case"));
    }
    if !item.get("mean_fields").given() {
        output.mean_fields = item.get("average_from").given();
    }
    output.particle_fields.sort_by_key(|field| field.name());
    output.particle_fields.dedup();
    output.track.sort_unstable();
    output.track.dedup();
}

pub(super) fn probes(probes: &mut [Probe], list: &Item, context: &Context) {
    let items = list.items();
    if !context.has_fluid && !items.is_empty() {
        list.cannot_act(NO_FLUID);
    }
    for ((probe, item), name) in probes.iter_mut().zip(&items).zip(names(&items, "probe")) {
        probe.name = name;
        check_inside(&item.get("position"), probe.position, context.domain);
    }
}

pub(super) fn profiles(profiles: &mut [Profile], list: &Item, context: &Context) {
    let items = list.items();
    for ((profile, item), name) in profiles.iter_mut().zip(&items).zip(names(&items, "profile")) {
        profile.name = name;
        region_within(&mut profile.region, &item.get("region"), context.domain);
    }
}

/// Refuses what would watch or remove particles that do not exist.
pub(super) fn check_against_particles(root: &Item, case: &Case) {
    if root.get("particles").is_faulty() {
        return;
    }
    if case.particles.is_empty() && !case.sinks.is_empty() {
        root.get("sinks").cannot_act("without [[particles]]");
    }
    let output = root.get("output");
    if case.particles.is_empty() && case.output.contacts {
        output.get("contacts").cannot_act("without [[particles]]");
    }
    if case.particles.is_empty() && !case.output.particle_fields.is_empty() {
        output.get("particle_fields").cannot_act("without [[particles]]");
    }
    if case.output.riverbed && (case.particles.is_empty() || case.fluid.is_none()) {
        output.get("riverbed").cannot_act("without both [fluid] and [[particles]]");
    }
    let count_is_open = case.particles.iter().any(|group| {
        matches!(group.placement, Placement::Feed(_))
            || (group.mean_volume * group.region.volume()).is_nan()
    });
    let count = case.particle_count();
    for id in output.get("track").items() {
        if !count_is_open && id.count().is_some_and(|id| id >= count) {
            id.fault(format!("names no particle: the case has {count}, and ids count from 0"));
        }
    }
}
