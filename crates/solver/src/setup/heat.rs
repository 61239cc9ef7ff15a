//! Heat in the fluid and between the particles.

use case_file::{Case, FaceKind, Group, Placement, Scales};
use coupling::{Heat, Nusselt};
use dem_core::{Conduction, Conductor, Grains, HEAT_CAPACITY, TEMPERATURE};

/// Bounds every difference of temperature, and is never zero.
fn span(case: &Case) -> f64 {
    case.temperature_span().max(1e-6)
}

pub(super) fn of_fluid(case: &Case, scales: &Scales) -> Option<Heat> {
    let (fluid, thermal, [conductivity, capacity]) =
        (case.fluid.as_ref()?, scales.thermal?, case.thermal_fluid()?);
    let of_grains = |group: &Group| match &group.placement {
        Placement::File(file) => Some(file.density_range[1] * group.heat_capacity?),
        _ => Some(group.thermal()?[1]),
    };
    let reference = fluid.temperature?;
    Some(Heat {
        reference,
        span: span(case),
        range: [f64::min, f64::max]
            .map(|pick| case.temperatures().fold(reference, pick) - reference),
        capacity,
        greatest_capacity: case.particles.iter().filter_map(of_grains).fold(capacity, f64::max),
        conductivity,
        expansion: fluid.expansion.unwrap_or(0.0),
        nusselt: match case.model.nusselt {
            case_file::Nusselt::Gunn => Nusselt::Gunn,
            case_file::Nusselt::RanzMarshall => Nusselt::RanzMarshall,
            case_file::Nusselt::Wakao => Nusselt::Wakao,
        },
        interval: thermal.interval,
        parts: thermal.parts,
        has_eddies: thermal.has_eddies,
        surfaces: case.surface_temperatures().collect(),
    })
}

/// The place of each of the particles' surfaces among the solids and then the faces.
pub(crate) fn surface_numbers(case: &Case) -> impl Iterator<Item = usize> {
    let is_met = |&face: &usize| {
        !matches!(case.boundary[face].kind, FaceKind::Periodic | FaceKind::Outflow { .. })
    };
    (0..case.solids.len()).chain((0..6).filter(is_met).map(|face| case.solids.len() + face))
}

/// Kennard's (1938) distance for two surfaces in a diatomic gas: 0.28 µm in air. `None` in a liquid.
fn temperature_jump(case: &Case) -> Option<f64> {
    const ACCOMMODATION: f64 = 0.9;
    let gas = case.fluid.as_ref().filter(|fluid| fluid.is_gas())?;
    let (capacity, temperature) = (gas.heat_capacity?, gas.temperature?);
    let constant = capacity / 3.5;
    let per_speed = (std::f64::consts::TAU / (constant * temperature)).sqrt();
    Some(
        2.0 * (2.0 / ACCOMMODATION - 1.0) * gas.conductivity? * per_speed
            / (gas.density * (2.0 * capacity - constant)),
    )
}

/// `None` unless the run has heat and particles.
pub(super) fn conduction(case: &Case) -> Option<Conduction> {
    let conductor = |group: &Group| {
        Some(Conductor {
            conductivity: group.conductivity?,
            specific_heat: group.heat_capacity?,
            bare_share: group.clump.as_ref().map_or(1.0, |clump| clump.share()),
        })
    };
    let temperatures: Vec<_> = case.surface_temperatures().collect();
    // An inflow's temperature is that of its fluid.
    let is_inflow = |number: usize| {
        number.checked_sub(case.solids.len()).is_some_and(|face| case.boundary[face].kind.is_open())
    };
    Some(Conduction {
        groups: case
            .particles
            .iter()
            .map(conductor)
            .collect::<Option<Vec<_>>>()
            .filter(|all| !all.is_empty())?,
        compliances: case
            .materials
            .iter()
            .map(|material| (1.0 - material.poisson_ratio.powi(2)) / material.real_modulus())
            .collect(),
        fluid: case.thermal_fluid().map_or(0.0, |[conductivity, _]| conductivity),
        jump: temperature_jump(case).unwrap_or(0.0),
        surfaces: surface_numbers(case)
            .map(|number| temperatures[number].filter(|_| !is_inflow(number)))
            .collect(),
        span: span(case),
    })
}

/// Gives the particles that have just come their temperature and their heat capacity.
pub(crate) fn welcome(case: &Case, grains: &mut Grains) {
    if !case.has_heat() || grains.is_empty() {
        return;
    }
    let column = grains.column(&[TEMPERATURE, HEAT_CAPACITY]);
    for index in 0..grains.len() {
        if grains.values(column)[index][1] == 0.0 {
            let particle = grains.particle(index);
            let group = &case.particles[particle.traits.group as usize];
            let mut capacity = particle.traits.density * group.heat_capacity.unwrap_or(f64::NAN);
            if let Some([_, fluid]) =
                case.thermal_fluid().filter(|_| particle.diameter >= group.resolved_from)
            {
                // The fluid that is left in its cells has its temperature, and holds the rest.
                capacity = (capacity - Heat::PHANTOM * fluid).max(0.5 * capacity);
            }
            let temperature = group.temperature.unwrap_or(f64::NAN);
            grains.values_mut(column)[index]
                .copy_from_slice(&[temperature, capacity * particle.volume()]);
        }
    }
}
