//! `[[particles]]`.

use super::{AXES, Context, ROUND_OFF, check_inside, outside, shapes, sizes, solids};
use crate::diagnostics::Item;
use crate::limits::{DENSEST_GROUP, MOST};
use crate::load::ParticleFiles;
use crate::particle_file::{Reading, Survey};
use crate::schema::{
    Case, GrainShape, Group, PLACEMENTS, Packing, ParticleFile, Placement, Region, SizeDistribution,
};
use crate::text::short;

/// Random close packing, which groups in one place cannot exceed together.
const DENSEST_MIXTURE: f64 = 0.64;

pub(super) fn group(group: &mut Group, index: usize, item: &Item, context: &Context) {
    shapes::shape(group, item, context);
    sizes::distribution(&mut group.diameter, &item.get("diameter"));
    let (parcel, grains) = (group.parcel, group.parcel.powi(3));
    group.smallest_diameter = parcel * group.diameter.smallest();
    group.largest_diameter = parcel * group.diameter.largest();
    group.mean_volume = grains * group.diameter.mean_volume();
    group.count = (group.stated_count as f64 / grains).round() as u64;
    if group.count == 0 && group.stated_count > 0 && parcel > 1.0 {
        item.get("count").warn("is less than half a parcel, so the group is empty");
    }
    solids::region(group, &item.get("region"), context);
    if place(group, index, item, context).is_none() {
        // The count is unknown, so nothing that depends on it is checked.
        group.mean_volume = f64::NAN;
    }
    shapes::resolution(group, item, context);
    let is_drawn = matches!(group.shape, GrainShape::Clump { .. });
    for key in ["density", "diameter"] {
        let is_implied = item.get("file").given() || (is_drawn && key == "diameter");
        if !item.get(key).given() && !is_implied {
            item.get(key).fault("is missing");
        }
    }
    for (key, motion) in
        [("velocity", group.velocity), ("angular_velocity", group.angular_velocity)]
    {
        if group.fixed && motion.iter().any(|part| part.abs() > 0.0) {
            item.get(key).cannot_act("with fixed = true");
        }
    }
}

/// Checks the placement and fills in the count.
fn place(group: &mut Group, index: usize, item: &Item, context: &Context) -> Option<()> {
    let mut given = PLACEMENTS.into_iter().filter(|key| item.get(key).given());
    let Some(key) = given.next() else {
        item.fault("needs one of `fraction`, `count`, `positions`, `file` and `feed`");
        return None;
    };
    let beside = format!("beside `{key}`");
    given.for_each(|other| item.get(other).cannot_act(&beside));
    if matches!(key, "positions" | "file") {
        item.get("region").cannot_act(&beside);
    }
    if key != "file" {
        ["columns", "scale", "translate"]
            .iter()
            .for_each(|other| item.get(other).cannot_act(&beside));
    }
    if group.packing == Packing::Settled && !matches!(key, "fraction" | "count") {
        item.get("packing").cannot_act(&beside);
    }

    let source = item.get(key);
    match (key, &group.placement) {
        ("fraction", &Placement::Fraction(fraction)) => {
            let count = (fraction * group.region.volume() / group.mean_volume).round();
            if count > MOST as f64 {
                source.fault(format!(
                    "gives {} particles, which fit in no memory; is the diameter in metres?",
                    short(count)
                ));
            } else if count == 0.0 && fraction > 0.0 {
                source.warn("is less than half a particle, so the group is empty");
            }
            group.count = count as u64;
        }
        ("count", _) => {
            // Rounding a fraction to a count may add half a particle.
            if (group.count as f64 - 0.5) * group.mean_volume
                > DENSEST_GROUP * group.region.volume()
            {
                source.fault(format!(
                    "fills {} of its region, but spheres cannot be packed at random above {DENSEST_GROUP}; lower it or enlarge the region",
                    short(group.fraction_of_region())
                ));
                return None;
            }
        }
        ("positions", Placement::Positions(positions)) => {
            for (entry, position) in source.items().iter().zip(positions) {
                check_inside(entry, *position, context.domain);
            }
            check_distinct(positions, &source);
            group.count = positions.len() as u64;
        }
        ("feed", Placement::Feed(feed)) => {
            if group.fixed {
                item.get("fixed").cannot_act(&beside);
            }
            if feed.end.is_some_and(|end| end <= feed.start) {
                source.get("end").fault("must be later than `start`");
            }
        }
        _ => {
            let file = particle_file(group, index, &source, context)?;
            if file.count > 0 {
                from_file(group, item, file);
            } else if item.get("diameter").given() && item.get("density").given() {
                source.warn("holds no particle, so the group is empty");
            } else {
                source.fault(format!(
                    "cannot be used: {}: it holds no particle",
                    file.path.display()
                ));
            }
        }
    }
    (!source.is_faulty()).then_some(())
}

/// Two spheres with one centre have no direction in which to part.
fn check_distinct(positions: &[[f64; 3]], list: &Item) {
    let mut seen = std::collections::BTreeSet::new();
    let mut is_repeat = |position: &[f64; 3]| {
        position.iter().all(|x| x.is_finite()) && !seen.insert(position.map(f64::to_bits))
    };
    if let Some(index) = positions.iter().position(&mut is_repeat) {
        list.items()[index].fault("repeats an earlier position");
    }
}

/// What the file of the `index`th group holds, unless it is faulty or skipped.
fn particle_file(
    group: &Group,
    index: usize,
    source: &Item,
    context: &Context,
) -> Option<ParticleFile> {
    let name = source.text()?.rsplit(['/', '\\']).next()?;
    let known = match context.options.particle_files {
        ParticleFiles::Read => None,
        ParticleFiles::Skip => return None,
        ParticleFiles::Known(files) => files.get(&index),
    };
    if let Some(file) = known.filter(|file| file.name == name || file.path.ends_with(name)) {
        return Some(file.clone());
    }

    let path = context.input_file(source)?;
    let reading = Reading {
        path: &path,
        group,
        domain: context.domain,
        periodic: context.periodic,
        snapshot_reader: context.options.snapshot_reader,
    };
    let survey = Survey::of(&reading, |position| outside(position, context.domain))
        .map_err(|error| source.fault(format!("cannot be used: {error}")))
        .ok()?;
    survey.remarks.iter().for_each(|remark| source.warn(remark));
    let first = survey.first;
    Some(ParticleFile {
        path,
        name: name.into(),
        count: survey.count,
        has_diameter: first.diameter.is_some(),
        has_density: first.density.is_some(),
        has_velocity: first.velocity.is_some(),
        has_angular_velocity: first.angular_velocity.is_some(),
        diameter_range: match first.diameter {
            Some(_) => survey.diameter_range,
            None => [group.smallest_diameter, group.largest_diameter],
        },
        density_range: if survey.count > 0 { survey.density_range } else { [group.density; 2] },
        total_volume: survey.total_volume,
        total_mass: survey.total_mass,
        largest_speed: survey.largest_speed,
        bounds: if survey.count > 0 { survey.bounds } else { context.domain.region() },
    })
}

/// Lets what `file` gives displace the group's own keys.
fn from_file(group: &mut Group, item: &Item, file: ParticleFile) {
    let yields = "is not used, since the file gives each particle's own";
    for (key, in_file) in [("diameter", file.has_diameter), ("density", file.has_density)] {
        match (item.get(key).given(), in_file) {
            (false, false) if key == "diameter" && group.largest_diameter > 0.0 => {}
            (false, false) => item
                .get(key)
                .fault(format!("is missing, and {} has no such column", file.path.display())),
            (true, true) => item.get(key).warn(yields),
            _ => {}
        }
    }
    for (key, motion, in_file) in [
        ("velocity", &mut group.velocity, file.has_velocity),
        ("angular_velocity", &mut group.angular_velocity, file.has_angular_velocity),
    ] {
        if in_file && std::mem::take(motion) != [0.0; 3] {
            item.get(key).warn(yields);
        }
    }

    group.count = file.count;
    if file.has_diameter {
        let [smallest, largest] = file.diameter_range;
        (group.smallest_diameter, group.largest_diameter) = (smallest, largest);
        group.mean_volume = file.total_volume / file.count as f64;
        group.diameter = SizeDistribution::Single(
            group.mean_diameter().max(smallest).min(largest) / group.parcel,
        );
    }
    let [lightest, densest] = file.density_range;
    if file.has_density {
        group.density = (file.total_mass / file.total_volume).max(lightest).min(densest);
    }
    group.placement = Placement::File(file);
}

/// The rules that join the groups to each other, to the cells and to the faces.
pub(super) fn check_together(root: &Item, case: &Case) {
    let items = root.get("particles").items();
    for (item, group) in items.iter().zip(&case.particles) {
        check_room(item, group, case);
        shapes::check_model(item, group, case);
        if group.parcel > 1.0 && case.fluid.is_some() && !case.is_vans() {
            item.get("parcel").cannot_act("with equations = \"gns\", which is the paper's model");
        }
        if group.packing == Packing::Settled {
            let held =
                (0..3).any(|axis| case.domain.gravity[axis] != 0.0 && !case.periodic()[axis]);
            if !held && case.solids.is_empty() {
                item.get("packing")
                    .fault("is \"settled\", which needs gravity and a floor to settle on");
            }
        }
    }
    check_overlapping_regions(&items, &case.particles);
    let volume: f64 =
        case.particles.iter().map(|group| group.count as f64 * group.mean_volume).sum();
    let filled = volume / case.domain.region().volume();
    if filled > 0.9 {
        root.get("particles").fault(format!(
            "would fill {} of the domain's volume, which spheres cannot",
            short(filled)
        ));
    }
}

fn check_room(item: &Item, group: &Group, case: &Case) {
    let from_file = matches!(&group.placement, Placement::File(file) if file.has_diameter);
    let source = item.get(if from_file { "file" } else { "diameter" });
    let diameter = group.largest_diameter * group.extent();
    let in_parcels = if group.parcel > 1.0 { " in its parcels" } else { "" };
    let measure = if group.clump.is_some() { "length" } else { "diameter" };
    let reaches = format!("reaches a {measure} of {} m{in_parcels}", short(diameter));
    if let Some(cell) = case.domain.cell_size.filter(|_| case.fluid.is_some() && !case.is_vans())
        && diameter > cell * (1.0 + ROUND_OFF)
    {
        return source.fault(format!(
            "{reaches}, but in \"gns\" a particle may be no wider than a cell, which is {} m; raise `domain.cell_size`, or remove `model.equations`",
            short(cell)
        ));
    }
    // A lone or fixed sphere can meet nothing twice. It need only keep clear of its own images.
    let is_alone = group.clump.is_none()
        && case
            .particles
            .iter()
            .all(|other| other.fixed || other.count == 1 && case.particles.len() == 1);
    let period = match is_alone && diameter > case.domain.cell_size.unwrap_or(f64::INFINITY) {
        true => diameter,
        false => 2.0 * diameter * (1.0 + case.model.lubrication_cutoff),
    };
    for axis in 0..3 {
        let (name, length) = (AXES[axis], case.domain.size[axis] * (1.0 + ROUND_OFF));
        if case.periodic()[axis] && length < period {
            return source.fault(format!(
                "{reaches}, so the periodic length along {name} must be at least {} m, for no two grains to meet twice; enlarge `domain.size`",
                short(period)
            ));
        } else if length < group.largest_diameter * group.thicknesses()[1] {
            return source.fault(format!("{reaches}, which is wider than the domain along {name}"));
        }
    }
}

/// Looks at the lower corner of each overlap of two regions.
fn check_overlapping_regions(items: &[Item], groups: &[Group]) {
    let filled: Vec<(&Item, Region, f64)> = items
        .iter()
        .zip(groups)
        .filter_map(|(item, group)| match group.placement {
            _ if group.is_shaped() => None,
            Placement::Fraction(fraction) => Some((item, group.region, fraction)),
            Placement::Count => Some((item, group.region, group.fraction_of_region())),
            _ => None,
        })
        .collect();
    let holds = |region: &Region, point: [f64; 3]| {
        (0..3).all(|axis| {
            region.min[axis] <= point[axis] && point[axis] < region.max[axis] * (1.0 - ROUND_OFF)
        })
    };
    for (later, (item, region, _)) in filled.iter().enumerate() {
        for (other_item, other, _) in &filled[..later] {
            let corner = [0, 1, 2].map(|axis| region.min[axis].max(other.min[axis]));
            if !holds(region, corner) || !holds(other, corner) {
                continue;
            }
            let here = filled.iter().filter(|(_, region, _)| holds(region, corner));
            let sum: f64 = here.map(|(.., fraction)| fraction).sum();
            if sum > DENSEST_MIXTURE + ROUND_OFF {
                return item.fault(format!(
                    "overlaps `{}`, and the groups there fill {} of the volume; a random packing cannot exceed {DENSEST_MIXTURE}",
                    other_item.path,
                    short(sum)
                ));
            }
        }
    }
}
