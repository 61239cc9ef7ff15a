//! A channel's means, beside the flume laws, the law of the wall and Rouse's profile.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use crate::table::Table;

const KARMAN: f64 = 0.41;
const CRITICAL_SHIELDS: f64 = 0.047;
/// Nikuradse's k_s of a flat bed, in diameters (Engelund and Hansen 1967).
const BED_ROUGHNESS: f64 = 2.5;
/// Below this u*·depth/ν a channel is not turbulent.
const TURBULENT: f64 = 100.0;
/// Rouse's profile is pinned to the run at this share of the depth.
const REFERENCE_LEVEL: f64 = 0.2;
const PACKED: f64 = 0.6;
const MOST_SLABS: usize = 4096;

type Line<'a> = (&'a str, Vec<[f64; 2]>);
type Row = BTreeMap<String, f64>;

/// A number of the case by its path, or NaN.
fn number(table: &toml::Value, path: &str) -> f64 {
    let find = |table, key: &str| match key.parse::<usize>() {
        Ok(index) => toml::Value::get(table, index),
        Err(_) => toml::Value::get(table, key),
    };
    let value = path.split('.').try_fold(table, find);
    value
        .and_then(|v| v.as_float().or(v.as_integer().map(|whole| whole as f64)))
        .unwrap_or(f64::NAN)
}

fn list<'a>(case: &'a toml::Value, key: &str) -> &'a [toml::Value] {
    case.get(key).and_then(toml::Value::as_array).map_or(&[], Vec::as_slice)
}

fn is(table: &toml::Value, key: &str, word: &str) -> bool {
    table.get(key).and_then(toml::Value::as_str) == Some(word)
}

/// The series' means from the time `start` on.
fn means(path: &Path, start: f64) -> Option<Row> {
    let mut table = Table::open(path).ok()?;
    let (time, mut sums, mut rows) = (table.column("time")?, vec![0.0; table.columns.len()], 0.0);
    while let Some(row) = table.next_row().ok()? {
        if row[time] >= start {
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
            rows += 1.0;
        }
    }
    (rows > 0.0).then(|| table.columns.into_iter().zip(sums.iter().map(|sum| sum / rows)).collect())
}

/// The height, the speed and the solid fraction of each slab of the first profile along z.
fn slabs(directory: &Path, case: &toml::Value) -> Option<Vec<[f64; 3]>> {
    let profile = list(case, "profiles").iter().find(|profile| is(profile, "axis", "z"))?;
    let name = Path::new(profile.get("name")?.as_str()?).file_name()?.to_str()?;
    let mut table = Table::open(&directory.join(format!("profiles/{name}.csv"))).ok()?;
    let [z, u, solid] = ["position", "fluid_velocity_x", "solid_fraction"].map(|c| table.column(c));
    let (columns, mut slabs) = ([z?, u?, solid?], Vec::new());
    while let Some(row) = table.next_row().ok()?.filter(|_| slabs.len() < MOST_SLABS) {
        slabs.push(columns.map(|column| row[column]));
    }
    Some(slabs)
}

/// The moving grains, if they are of one density.
struct Sand {
    diameter: f64,
    /// g·(ρ_p/ρ − 1).
    gravity: f64,
    /// The drag coefficient at a high Reynolds number.
    drag: f64,
}

impl Sand {
    fn of(case: &toml::Value, mean: impl Fn(&str) -> f64) -> Option<Self> {
        let fluid = number(case, "fluid.density");
        let sinks = |group: &&toml::Value| {
            group.get("fixed").and_then(toml::Value::as_bool) != Some(true)
                && number(group, "density") > fluid
        };
        let mut groups = list(case, "particles").iter().filter(sinks);
        let group = groups.next()?;
        let density = number(group, "density");
        let gravity = -number(case, "domain.gravity.2") * (density / fluid - 1.0);
        let median = mean("bed_stress") / (mean("shields_number") * fluid * gravity);
        let diameter = if median > 0.0 { median } else { number(group, "diameter") };
        let is_natural = group.get("shape").is_some_and(|shape| is(shape, "kind", "sand"));
        (diameter > 0.0 && groups.all(|other| number(other, "density") == density))
            .then_some(Self { diameter, gravity, drag: if is_natural { 1.0 } else { 0.4 } })
    }

    /// Ferguson and Church (2004).
    fn settling_speed(&self, viscosity: f64) -> f64 {
        let weight = self.gravity * self.diameter.powi(2);
        weight / (18.0 * viscosity + (0.75 * self.drag * weight * self.diameter).sqrt())
    }
}

fn plot(title: &str, unit: &str, abscissa: &str, lines: Vec<Line>) -> Value {
    let line = |(index, (name, points)): (usize, Line)| json!({ "column": name, "axis": name, "shade": (["x", "y", "z"][index]), "points": points });
    let lines: Value = lines.into_iter().enumerate().map(line).collect();
    json!({ "title": title, "unit": unit, "abscissa": abscissa, "lines": lines })
}

fn flume_laws(shields: f64, flux: f64) -> Value {
    let law = |factor: f64, power: f64| {
        let stresses = (0..=40).map(|step| f64::from(step) / 40.0 * (1.5 * shields).max(0.1));
        stresses.map(|at| [at, factor * (at - CRITICAL_SHIELDS).max(0.0).powf(power)]).collect()
    };
    let lines = vec![
        ("run", vec![[shields, flux]]),
        ("Meyer-Peter", law(8.0, 1.5)),
        ("Wong", law(4.93, 1.6)),
    ];
    plot("Bed load", "q*", "Shields number", lines)
}

/// No plots unless the run is a turbulent flow along x over a floor, and has come to its means.
pub fn plots(directory: &Path, case: &toml::Table) -> Option<Vec<Value>> {
    let case = &toml::Value::Table(case.clone());
    let face = |name: &str| case.get("boundary")?.get(name);
    let floor = face("z_min").filter(|face| is(face, "type", "wall"))?;
    face("x_min").or(face("x")).filter(|face| is(face, "type", "periodic"))?;
    let means = means(&directory.join("series.csv"), number(case, "output.average_from"))?;
    let mean = |column: &str| means.get(column).copied().unwrap_or(f64::NAN);
    let or = |value: f64, other: f64| if value.is_nan() { other } else { value };

    let (density, sand) = (number(case, "fluid.density"), Sand::of(case, mean));
    let viscosity = number(case, "fluid.viscosity") / density;
    let (base, bed) = (or(number(case, "domain.origin.2"), 0.0), mean("bed_height"));
    let has_bed = bed > base;
    let level = if has_bed { bed } else { base };
    let walls = if face("z_max").is_some_and(|face| is(face, "type", "wall")) { 2.0 } else { 1.0 };
    let depth = (base + number(case, "domain.size.2") - level) / walls;
    let slope = -density * number(case, "domain.gravity.2") * or(number(case, "domain.slope"), 0.0);
    let force = or(mean("driving_force_x"), number(case, "fluid.body_force.0") + slope);
    let friction = (if has_bed { mean("bed_stress") } else { force * depth } / density).sqrt();
    if !list(case, "solids").is_empty() || or(friction * depth / viscosity, 0.0) < TURBULENT {
        return None;
    }

    let mut plots = Vec::new();
    if let Some(sand) = sand.as_ref().filter(|_| has_bed) {
        let unit = sand.diameter * (sand.gravity * sand.diameter).sqrt();
        plots.push(flume_laws(mean("shields_number"), mean("bed_load_flux") / unit));
    }
    let mut slabs = slabs(directory, case).unwrap_or_default();
    slabs.iter_mut().for_each(|slab| slab[0] -= level);
    slabs.retain(|slab| slab[0] > 0.0 && slab[0] < depth);
    let curve = |value: &dyn Fn(&[f64; 3]) -> f64| slabs.iter().map(|s| [s[0], value(s)]).collect();
    let roughness = match &sand {
        Some(sand) if has_bed => BED_ROUGHNESS * sand.diameter,
        _ => or(number(floor, "roughness"), 0.0),
    };
    let zero = roughness / 30.0 + viscosity / (9.0 * friction);
    if !slabs.is_empty() {
        let law = curve(&|slab| friction / KARMAN * (slab[0] / zero).ln_1p());
        let lines = vec![("run", curve(&|slab| slab[1])), ("law of the wall", law)];
        plots.push(plot("Flow", "m/s", "height above the bed (m)", lines));
    }
    let pin = slabs.iter().find(|slab| slab[0] >= REFERENCE_LEVEL * depth).filter(|s| s[2] > 0.0);
    if let Some((sand, pin)) = sand.zip(pin) {
        let exponent = sand.settling_speed(viscosity) / (KARMAN * friction);
        let shape = |height: f64| exponent * (depth / height - 1.0).log10();
        let mut rouse: Vec<_> = curve(&|slab| pin[2].log10() + shape(slab[0]) - shape(pin[0]));
        // It knows of no packing, and grows without bound toward the bed.
        rouse.retain(|point| point[1] < PACKED.log10());
        let lines = vec![("run", curve(&|slab| slab[2].log10())), ("Rouse", rouse)];
        plots.push(plot("Solid fraction", "log₁₀", "height above the bed (m)", lines));
    }
    (!plots.is_empty()).then_some(plots)
}
