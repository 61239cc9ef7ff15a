//! What heat asks of the steps, and the numbers that say whether its closures hold.

use std::f64::consts::PI;

use case::schema::{
    BodyForce, Case, FaceKind, Fluid, Group, InitialFlow, Nusselt, Packing, norm, sphere_volume,
};
use case::{Item, Source, short};

use crate::choice::round_up;
use crate::estimates::{Expectation, Grain, creeping_exchange};
use crate::limits::{Limit, limit};
use crate::stillness::FEWEST_PARTICLES;

/// The share of a cell's fluid that may leave it or trade heat in one part of a step.
const TURNOVER: f64 = 0.8;
/// The fluid's heat moves on at least once in so many steps, and grains conduct once in the second.
const LONGEST_INTERVALS: [f64; 2] = [16.0, 10.0];
/// The longest thermal step among grains: over the time in which the fluid in a packed bed takes their
/// temperature, and over that in which a grain takes the fluid's.
const EXCHANGE: [f64; 2] = [1.0, 0.01];
const PACKED: f64 = 0.6;
/// Between two exchanges with the grains, the fluid's heat spreads by this square of a cell at most.
const SPREADING: f64 = 0.5;
/// A grain trades at most this share of its heat with one neighbour in one go.
const SHARE: f64 = 0.05;
/// Beyond this a grain's own temperature is not uniform.
const HIGHEST_BIOT: f64 = 0.1;
/// The range of Gunn's data.
const PRANDTL: [f64; 2] = [0.6, 380.0];

/// The pace and the numbers of a run with heat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Thermal {
    /// The fluid's heat moves on once in so many steps,
    pub interval: u32,
    /// which a shorter step would raise up to this,
    pub longest_interval: u32,
    /// in so many parts.
    pub parts: u32,
    /// The grains conduct once in so many steps.
    pub conduction_steps: u32,
    /// Whether eddies that are finer than the cells carry heat to speak of.
    pub has_eddies: bool,
    /// ν/α of the fluid.
    pub prandtl: Option<f64>,
    /// h·d/(6k) of the group where that is greatest.
    pub biot: Option<f64>,
}

/// The speed at which warm fluid may rise, and the pressure that its lightness makes.
pub(crate) fn convection(case: &Case, fluid: &Fluid) -> (f64, f64) {
    let lightness = fluid.density * fluid.expansion.unwrap_or(0.0).abs() * case.temperature_span();
    let Case { domain, .. } = case;
    let head =
        lightness * (0..3).map(|axis| domain.gravity[axis].abs() * domain.size[axis]).sum::<f64>();
    let width = domain.size.into_iter().fold(0.0, f64::max);
    let creeping = creeping_exchange(fluid, lightness * norm(domain.gravity), width);
    (creeping.min(0.5 * (head / fluid.density).sqrt()), head)
}

/// Holds a bed in place if nothing can disturb it, so that only heat limits its steps.
pub(crate) fn hold_still_bed(case: &mut Case, source: &Source) {
    let is_calm = |fluid: &Fluid| {
        fluid.initial == InitialFlow::Uniform([0.0; 3])
            && fluid.body_force == BodyForce::Constant([0.0; 3])
            && fluid.mean_velocity.is_none()
            && fluid.wave.is_none()
            && fluid.expansion.is_none_or(|expansion| expansion == 0.0)
    };
    let is_quiet = |kind: &FaceKind| match *kind {
        FaceKind::Wall { velocity, .. } => velocity == [0.0; 3],
        FaceKind::Outflow { pressure } => pressure == 0.0,
        FaceKind::Inflow(_) => false,
        FaceKind::Periodic | FaceKind::Slip => true,
    };
    let items = source.root().get("particles").items();
    let rests = |(group, item): (&Group, &Item)| {
        let is_thrown = norm(group.velocity) + norm(group.angular_velocity) > 0.0;
        group.fixed || group.packing == Packing::Settled && !is_thrown && !item.get("fixed").given()
    };
    let is_still = case.has_heat()
        && case.time.multirate
        && (0..3).all(|axis| case.domain.gravity[axis] == 0.0 || !case.periodic()[axis])
        && case.sinks.is_empty()
        && case.fluid.as_ref().is_none_or(is_calm)
        && case.boundary.iter().all(|face| is_quiet(&face.kind))
        && case.solids.iter().all(|solid| {
            solid.motion.is_none()
                && solid.until.is_none()
                && norm(solid.velocity) + norm(solid.angular_velocity) == 0.0
        })
        && case.particles.iter().zip(&items).all(rests);
    for (group, item) in case.particles.iter_mut().zip(&items).filter(|_| is_still) {
        if !std::mem::replace(&mut group.fixed, true) {
            item.get("fixed")
                .note("true", "nothing disturbs the bed, so only heat limits its steps");
        }
    }
}

/// The longest time over which the grains may conduct in one go.
fn conduction_time(case: &Case) -> f64 {
    let of_group = |group: &Group| {
        let ([conductivity, capacity], diameter) = (group.thermal()?, group.smallest_diameter);
        // A lens of fluid, and twice the contact that Hertz gives under a bed as deep as the domain.
        let depth: f64 =
            (0..3).map(|axis| case.domain.gravity[axis].abs() * case.domain.size[axis]).sum();
        let strain = group.density * depth / case.materials[group.material].real_modulus();
        let contact = (4.0 * libm::cbrt(0.2 * strain)).clamp(0.02, 1.0);
        let lens = case
            .thermal_fluid()
            .map_or(0.0, |[fluid, _]| PI * fluid * libm::log1p(conductivity / fluid));
        Some(
            SHARE * capacity * sphere_volume(diameter)
                / (diameter * (lens.min(2.0 * conductivity) + contact * conductivity)),
        )
    };
    case.particles.iter().filter_map(of_group).fold(f64::INFINITY, f64::min)
}

/// The time in which the fluid's heat spreads over a cell.
fn spreading_time(case: &Case) -> Option<f64> {
    let [conductivity, capacity] = case.thermal_fluid()?;
    Some(case.domain.cell_size?.powi(2) * capacity / conductivity)
}

pub(crate) fn on_step(case: &Case) -> impl Iterator<Item = Limit> {
    let spreading = spreading_time(case).filter(|_| !case.particles.is_empty());
    let limits = [
        limit(conduction_time(case), "heat: a grain gives a twentieth of it to a neighbour".into()),
        spreading.and_then(|time| {
            limit(SPREADING * time, "heat: it spreads over half a cell of the fluid".into())
        }),
    ];
    limits.into_iter().flatten()
}

/// The Reynolds number of a group's `grain` at its expected slip, and the cube root of the Prandtl number.
fn flow_past(case: &Case, expected: &Expectation, group: &Group, grain: Grain) -> Option<[f64; 2]> {
    let (fluid, [conductivity, capacity]) = (case.fluid.as_ref()?, case.thermal_fluid()?);
    let (inflow, falling) =
        (expected.imposed_speed.value, grain.terminal_speed(fluid, norm(case.domain.gravity)));
    let slip = if group.fixed {
        inflow
    } else if inflow > 0.0 {
        falling.min(inflow)
    } else {
        falling
    };
    let prandtl = fluid.kinematic_viscosity() * capacity / conductivity;
    Some([grain.reynolds(fluid, slip), libm::cbrt(prandtl)])
}

fn biot(case: &Case, expected: &Expectation, group: &Group) -> Option<f64> {
    let grain = Grain::of(group, group.diameter.median_by_mass());
    let [reynolds, root] = flow_past(case, expected, group, grain)?;
    Some(
        (2.0 + 0.6 * reynolds.sqrt() * root) * case.thermal_fluid()?[0]
            / (6.0 * group.conductivity?),
    )
}

/// The longest that a crowd of unresolved grains may wait to trade heat with the fluid.
fn exchange_time(case: &Case, expected: &Expectation) -> Option<f64> {
    let [conductivity, capacity] = case.thermal_fluid()?;
    let of_group = |group: &Group| {
        let diameter = group.smallest_diameter;
        let [reynolds, root] = flow_past(case, expected, group, Grain::of(group, diameter))?;
        // Wakao and Kaguei's, which at rest is half of a bed's.
        let nusselt = 4.0 + 1.1 * libm::pow(reynolds, 0.6) * root;
        let per_volume = 6.0 * nusselt * conductivity / (diameter * diameter);
        let in_bed = capacity * (1.0 - PACKED) / PACKED;
        Some((EXCHANGE[0] * in_bed).min(EXCHANGE[1] * group.thermal()?[1]) / per_volume)
    };
    let may_wait =
        case.time.multirate && expected.particles >= FEWEST_PARTICLES && !case.has_resolved();
    let times = case.particles.iter().filter_map(of_group);
    may_wait.then_some(times.fold(SPREADING * spreading_time(case)?, f64::min))
}

impl Thermal {
    /// `None` in a run without heat.
    pub(crate) fn of(case: &Case, expected: &Expectation) -> Option<Self> {
        let (step, cell) = (case.time.step, case.domain.cell_size.unwrap_or(f64::INFINITY));
        let (spreading, passing) = (
            spreading_time(case).map_or(0.0, |time| step / time),
            expected.fluid_speed.value * step / cell,
        );
        // A cell at a resolved grain may be half full.
        let turnover =
            (if case.has_resolved() { 9.0 } else { 6.0 } * spreading + 1.5 * passing) / TURNOVER;
        let patience = match case.particles.is_empty() {
            true => f64::INFINITY,
            false => exchange_time(case, expected).unwrap_or(0.0),
        };
        let longest = (patience / step).clamp(1.0, LONGEST_INTERVALS[0]);
        let prandtl = case.fluid.as_ref().zip(case.thermal_fluid());
        case.has_heat().then(|| Self {
            interval: (1.0 / turnover).clamp(1.0, longest) as u32,
            longest_interval: longest as u32,
            parts: round_up(turnover).max(1.0) as u32,
            conduction_steps: (conduction_time(case) / step).clamp(1.0, LONGEST_INTERVALS[1])
                as u32,
            has_eddies: case.model.smagorinsky.powi(2) * passing > 0.05 * spreading,
            prandtl: prandtl.map(|(fluid, [conductivity, capacity])| {
                fluid.kinematic_viscosity() * capacity / conductivity
            }),
            biot: case
                .particles
                .iter()
                .filter_map(|group| biot(case, expected, group))
                .reduce(f64::max),
        })
    }
}

/// Warns where the case leaves the closures' range.
pub(crate) fn warn(case: &Case, expected: &Expectation, root: &Item) {
    let Some(thermal) = Thermal::of(case, expected) else { return };
    for (group, item) in case.particles.iter().zip(root.get("particles").items()) {
        if let Some(biot) = biot(case, expected, group).filter(|&biot| biot > HIGHEST_BIOT) {
            item.get("conductivity").warn(format!(
                "gives a Biot number of {}, and above {HIGHEST_BIOT} a grain's surface lags its core; it will trade heat about {:.0}% too fast",
                short(biot),
                60.0 * biot
            ));
        }
    }
    let fluid = root.get("fluid");
    if let Some(prandtl) = thermal.prandtl.filter(|prandtl| {
        !(PRANDTL[0]..=PRANDTL[1]).contains(prandtl) && !case.particles.is_empty()
    }) {
        fluid.get("conductivity").warn(format!(
            "gives a Prandtl number of {}, and the laws for a grain's heat were measured from {} to {}",
            short(prandtl), PRANDTL[0], PRANDTL[1]
        ));
    }
    let is_fixed_bed = case.particles.iter().any(|group| group.fixed && group.count > 100);
    if case.model.nusselt == Nusselt::RanzMarshall && is_fixed_bed {
        root.get("model")
            .get("nusselt")
            .warn("is a law for lone grains, and gives a bed about a third of its heat; remove it");
    }
    let is_gas = case.fluid.as_ref().is_some_and(Fluid::is_gas);
    let ratio = 1.0 + case.temperature_span() / case.temperatures().fold(f64::INFINITY, f64::min);
    if is_gas && ratio > 1.3 {
        fluid.get("density").warn(format!("stays as it is, but that of a gas changes by a factor of {} between these temperatures", short(ratio)));
    }
    let change = case.fluid.as_ref().and_then(|fluid| fluid.expansion).unwrap_or(0.0).abs()
        * case.temperature_span();
    if change > 0.1 {
        fluid.get("expansion").warn(format!(
            "changes the density by {:.0}%, and Boussinesq's buoyancy holds up to a tenth",
            100.0 * change
        ));
    }
    if thermal.interval > 1 && !case.particles.is_empty() {
        let reason = format!("grains and fluid trade heat once in {} steps", thermal.interval);
        root.get("time").get("multirate").note("true", &reason);
    }
    let materials = case.materials_in_use().into_iter().map(|index| &case.materials[index]);
    if let Some(material) = materials
        .filter(|_| !case.particles.is_empty())
        .find(|material| material.real_youngs_modulus.is_none())
    {
        let modulus = format!("{} Pa", short(material.real_modulus()));
        let reason = if material.youngs_modulus.is_some() {
            "the contacts' own, which must not be softened"
        } else {
            "that of glass"
        };
        root.get("contact").get("real_youngs_modulus").note(&modulus, reason);
    }
}
