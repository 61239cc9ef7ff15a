//! Means over slabs and over time, sampled at the rows of the series.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::fmt::Write;

use case_file::{Profile, Solid};
use dem_core::TEMPERATURE;
use glam::DVec3;
use lanes::ExactSum;
use parallel::World;
use serde::{Deserialize, Serialize};
use solver::Simulation;

const HEADER: &str = "position,solid_fraction,pressure,fluid_velocity_x,fluid_velocity_y,fluid_velocity_z,\
                      particle_velocity_x,particle_velocity_y,particle_velocity_z,fluid_variance_x,fluid_variance_y,fluid_variance_z,\
                      reynolds_stress_xy,reynolds_stress_xz,reynolds_stress_yz";

// What is summed in each slab. The fluid's are weighted by cells, the particles' by volume.
const CELLS: usize = 0;
const PRESSURE: usize = 1;
const FLUID: usize = 2;
const FLUID_FLUX: usize = 3;
const SOLID: usize = 6;
const SOLID_FLUX: usize = 7;
const SLAB: usize = 10;
const SUMS: usize = 11;
/// The fluid's weight, its velocity, and the products of that.
const MOMENTS: usize = 10;
/// The weight of the fluid and that times its temperature, and the same for the particles.
const HEAT: usize = 4;
const ALL: usize = SUMS + MOMENTS + HEAT;
const PRODUCTS: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [0, 1], [0, 2], [1, 2]];

/// The same for the fluid's fluctuations. An earlier release did not keep them.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Fluctuations(BTreeMap<String, Vec<[f64; MOMENTS]>>);

/// The same for the temperatures.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Temperatures(BTreeMap<String, Vec<[f64; HEAT]>>);

/// Adds the sums from `first` on to the totals of a profile, and returns those.
fn accumulate<'a, const N: usize>(
    all: &'a mut BTreeMap<String, Vec<[f64; N]>>,
    profile: &Profile,
    sums: &[[ExactSum; ALL]],
    first: usize,
) -> &'a mut [[f64; N]] {
    let totals = all.entry(profile.name.clone()).or_default();
    if totals.len() != profile.bins {
        *totals = vec![[0.0; N]; profile.bins];
    }
    for (totals, sums) in totals.iter_mut().zip(sums) {
        let terms = totals.iter_mut().zip(sums[first..].iter().map(|sum| sum.value()));
        terms.filter(|(_, sum)| sum.is_finite()).for_each(|(total, sum)| *total += sum);
    }
    totals
}

/// The sums over time of each profile's slabs, by the profile's name.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Profiles(BTreeMap<String, Vec<[f64; SUMS]>>);

impl Profiles {
    /// Adds a sample if averaging has begun, and returns each profile's file and its text.
    pub fn sample(
        &mut self,
        (fluctuations, temperatures): (&mut Fluctuations, &mut Temperatures),
        world: &World,
        simulation: &Simulation,
    ) -> Vec<(String, String)> {
        let case = &simulation.problem.case;
        let is_early = simulation.time() < case.output.average_from;
        if is_early && simulation.step < case.time.steps {
            return Vec::new();
        }
        // A run that ends before then shows its last state, which must not count if it is extended.
        let mut last_state = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        let (means, moments, heat) = if is_early {
            (&mut last_state.0, &mut last_state.1, &mut last_state.2)
        } else {
            (&mut self.0, &mut fluctuations.0, &mut temperatures.0)
        };
        let sample_one = |profile: &Profile| {
            let mut sums = slab_sums(simulation, profile);
            world.sum(&mut sums);
            let totals = accumulate(means, profile, &sums, 0);
            totals
                .iter_mut()
                .for_each(|totals| totals[SLAB] += profile.region.volume() / profile.bins as f64);
            let heat = if case.has_heat() {
                &*accumulate(heat, profile, &sums, SUMS + MOMENTS)
            } else {
                &[]
            };
            let text =
                table(simulation, profile, totals, accumulate(moments, profile, &sums, SUMS), heat);
            (format!("profiles/{}.csv", profile.name), text)
        };
        case.profiles.iter().map(sample_one).collect()
    }
}

fn slab_sums(simulation: &Simulation, profile: &Profile) -> Vec<[ExactSum; ALL]> {
    let (axis, region) = (profile.axis.index(), &profile.region);
    let thickness = region.size()[axis] / profile.bins as f64;
    let mut sums = vec![[ExactSum::default(); ALL]; profile.bins];
    // The slabs that a body of half-width `half` around `centre` cuts, each with the part within it.
    let slabs = |centre: DVec3, half: f64| {
        let level = centre[axis] - region.min[axis];
        let across =
            (0..3).all(|a| a == axis || (region.min[a]..=region.max[a]).contains(&centre[a]));
        let end = if across {
            (((level + half) / thickness).ceil() as usize).min(profile.bins)
        } else {
            0
        };
        (((level - half) / thickness) as usize..end).map(move |slab| {
            (
                slab,
                [slab, slab + 1].map(|edge| (edge as f64 * thickness - level).clamp(-half, half)),
            )
        })
    };
    let mut add = |slab: usize, first: usize, values: &[f64]| {
        sums[slab][first..].iter_mut().zip(values).for_each(|(sum, &value)| *sum += value);
    };

    let case = &simulation.problem.case;
    let period = DVec3::AXES[axis] * case.domain.size[axis];
    let shifts = &[DVec3::ZERO, period, -period][..if case.periodic()[axis] { 3 } else { 1 }];

    for block in &simulation.blocks {
        let temperatures =
            case.has_heat().then(|| block.grains.values(block.grains.column(&[TEMPERATURE])));
        for (index, particle) in
            (0..block.grains.len()).map(|index| (index, block.grains.particle(index)))
        {
            let radius = 0.5 * particle.diameter;
            let below = |level: f64| PI * level * (radius * radius - level * level / 3.0);
            let images = shifts.iter().map(|&shift| particle.position + shift);
            for (slab, [from, to]) in images.flat_map(|image| slabs(image, radius)) {
                let volume = below(to) - below(from);
                let [u, v, w] = (volume * particle.velocity).into();
                add(slab, SOLID, &[volume, u, v, w]);
                if let Some(values) = temperatures {
                    add(slab, ALL - 2, &[volume, volume * values[index][0]]);
                }
            }
        }
        let Some((fluid, coupling)) = block.fluid.as_ref().zip(simulation.coupling.as_ref()) else {
            continue;
        };
        let cell_size = coupling.units.length;
        fluid.sample(block.cells, simulation.step > 0, |cell, sample| {
            let Some(sample) = sample else { return };
            for (slab, [from, to]) in
                slabs((DVec3::from(cell.map(f64::from)) + 0.5) * cell_size, 0.5 * cell_size)
            {
                let share = (to - from) / cell_size;
                let fluid = share * (1.0 - sample.solid_fraction);
                let [u, v, w] = (fluid * sample.velocity).into();
                add(slab, CELLS, &[share, share * sample.pressure, fluid, u, v, w]);
                add(slab, SUMS, &[fluid, u, v, w]);
                if temperatures.is_some() {
                    add(slab, ALL - HEAT, &[fluid, fluid * sample.temperature]);
                }
                add(
                    slab,
                    SUMS + 4,
                    &PRODUCTS.map(|[a, b]| fluid * sample.velocity[a] * sample.velocity[b]),
                );
            }
        });
    }
    sums
}

fn table(
    simulation: &Simulation,
    profile: &Profile,
    totals: &[[f64; SUMS]],
    moments: &[[f64; MOMENTS]],
    heat: &[[f64; HEAT]],
) -> String {
    let density = simulation.coupling.as_ref().map_or(0.0, |coupling| coupling.density);
    let (axis, mut text) = (profile.axis.index(), HEADER.to_owned());
    text += if heat.is_empty() { "\n" } else { ",temperature,particle_temperature\n" };
    // Among solids a slab's room is that of its cells with fluid.
    let cell_volume = simulation
        .coupling
        .as_ref()
        .filter(|_| simulation.problem.case.solids.iter().any(Solid::stops_fluid))
        .map(|c| c.units.volume());
    for (slab, sums) in totals.iter().enumerate() {
        let position = simulation.problem.case.domain.origin[axis]
            + profile.region.min[axis]
            + (slab as f64 + 0.5) / profile.bins as f64 * profile.region.size()[axis];
        let solid_fraction =
            sums[SOLID] / cell_volume.map_or(sums[SLAB], |volume| volume * sums[CELLS]);
        let pressure = sums[PRESSURE] / sums[CELLS] + simulation.problem.reference_pressure();
        let [u, v, w] = (DVec3::from_slice(&sums[FLUID_FLUX..]) / sums[FLUID]).into();
        let [a, b, c] = (DVec3::from_slice(&sums[SOLID_FLUX..]) / sums[SOLID]).into();
        let _ = write!(
            text,
            "{position:?},{solid_fraction:?},{pressure:?},{u:?},{v:?},{w:?},{a:?},{b:?},{c:?}"
        );
        let mean = moments[slab].map(|sum| sum / moments[slab][0]);
        for (product, [a, b]) in mean[4..].iter().zip(PRODUCTS) {
            let covariance = product - mean[1 + a] * mean[1 + b];
            let _ = write!(
                text,
                ",{:?}",
                if a == b { covariance.abs() } else { -density * covariance + 0.0 }
            );
        }
        if let Some([fluid, in_fluid, solid, in_solid]) = heat.get(slab) {
            let _ = write!(text, ",{:?},{:?}", in_fluid / fluid, in_solid / solid);
        }
        text.push('\n');
    }
    text
}
