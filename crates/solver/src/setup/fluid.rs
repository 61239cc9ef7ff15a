//! The fluid and its closures.

use std::sync::Arc;

use case_file::{
    Case, EffectiveViscosity, Equations, FaceKind, GrainShape, Group, Magnus, Packing, norm,
};
use coupling::{Coupling, Drag, GHOST_LAYERS, Lift, Turnover, Units};
use glam::DVec3;
use lbm_core::{Face, Reservoir, Setup, WallModel};

use super::{Problem, inflow};

/// Makes [`Setup::damping`] ½ at the fastest speed that a lattice should carry, 0.1.
const DAMPING_PER_SPEED: f64 = 5.0;

/// A fed particle makes its way while the fastest flow passes so many cells.
const RELEASE_CELLS: f64 = 10.0;
/// Cells from a wall to the fastest flow: too few to hold eddies, and enough.
const FOR_EDDIES: [f64; 2] = [10.0, 16.0];
/// The layers of cells that share a wall's friction, likewise.
const WALL_LAYERS: [f64; 2] = [8.0, 3.0];
/// A bed of so many diameters of solid takes the place of its floor's friction.
const COVER: f64 = 0.5;

pub(super) fn equations(case: &Case) -> lbm_core::Equations {
    match case.model.equations {
        Equations::Gns => lbm_core::Equations::Gns,
        Equations::Vans => lbm_core::Equations::Vans,
    }
}

/// The groups that lie on the floor from the start.
pub(super) fn beds(case: &Case) -> impl Iterator<Item = &Group> {
    case.particles.iter().filter(|group| group.fixed || group.packing == Packing::Settled)
}

pub(super) fn reference_pressure(case: &Case) -> f64 {
    let pressures = case.boundary.iter().filter_map(|face| match face.kind {
        FaceKind::Outflow { pressure } => Some(pressure),
        _ => None,
    });
    pressures.clone().sum::<f64>() / pressures.count().max(1) as f64
}

pub(super) fn coupling(problem: &Problem, body_force: DVec3) -> Option<Coupling> {
    let case = &problem.case;
    let (fluid, choices) = (case.fluid.as_ref()?, &case.model);
    let time = case.time.lattice_step();
    let units = Units { length: case.domain.cell_size?, time, density: case.lattice_density() };
    let unresolved =
        case.particles.iter().filter(|group| group.smallest_diameter < group.resolved_from);
    let real = unresolved.flat_map(|group| {
        [group.smallest_diameter, group.largest_diameter.min(group.resolved_from)]
            .map(|diameter| diameter / group.parcel)
    });
    let (smallest, largest) =
        (real.clone().fold(f64::INFINITY, f64::min), real.fold(0.0, f64::max));
    let parcels = case.particles.iter().map(|group| group.parcel).filter(|_| case.has_parcels());
    let sand: Vec<bool> =
        case.particles.iter().map(|group| group.shape == GrainShape::Sand).collect();
    let lift = match choices.lift {
        case_file::Lift::Saffman => Lift::Saffman,
        case_file::Lift::SaffmanMei => Lift::SaffmanMei,
        case_file::Lift::None => Lift::None,
    };
    Some(Coupling {
        isa: problem.physics.isa,
        units,
        lattice: lattice(problem, &units, fluid.viscosity / units.density, body_force),
        density: fluid.density,
        parcels: parcels.collect(),
        viscosity: fluid.viscosity,
        gravity: case.domain.gravity.into(),
        body_force,
        lattice_steps: case.time.lattice_steps,
        subcycle: case.time.subcycle(),
        drag: (problem.closures.drag.clone().or_else(|| Drag::named(choices.drag.name())))
            .expect("every drag law of the case file is in the list"),
        lift: problem.closures.lift.unwrap_or(lift),
        magnus: choices.magnus == Magnus::Loth,
        sand: if sand.contains(&true) { sand } else { Vec::new() },
        subgrid: problem.subgrid.clone(),
        added_mass: choices.added_mass,
        self_correction: choices.self_correction,
        viscous_torque: choices.viscous_torque,
        films_fade: super::lubrication::fades_in_crowds(case),
        mixed_sizes: (choices.equations == Equations::Vans && smallest < largest)
            .then_some(smallest),
        heaviest_density: problem
            .physics
            .inertial_density(problem.physics.heaviest_density, problem.physics.diameters[0]),
        has_particles: !case.particles.is_empty(),
        turnover: turnover(problem, &units),
        sizes: super::sizes::sizes(case),
        resistances: problem.resistances.clone(),
        heat: super::heat::of_fluid(case, &problem.scales),
    })
}

fn turnover(problem: &Problem, units: &Units) -> Option<Turnover> {
    let (case, sinks) = (&problem.case, problem.sinks.clone());
    let is_used = !case.particles.is_empty() && (!problem.feeders.is_empty() || !sinks.is_empty());
    let is_open = case.has_outflow();
    let speed = problem.scales.fluid_speed.unwrap_or(0.0) / units.velocity();
    is_used.then(|| Turnover {
        release: is_open.then_some((speed / RELEASE_CELLS).min(1.0)),
        is_sunk: Arc::new(move |position| sinks.iter().any(|sink| sink.contains(position))),
    })
}

fn wall_model(Problem { case, scales, .. }: &Problem, units: &Units) -> WallModel {
    let depth = |group: &Group| group.count as f64 * group.mean_volume / group.mean_diameter();
    let is_covered = |face: usize| {
        let axis = face / 2;
        let is_floor = case.domain.gravity[axis] * if face.is_multiple_of(2) { -1.0 } else { 1.0 }
            > 0.7 * norm(case.domain.gravity);
        is_floor
            && beds(case).map(depth).sum::<f64>()
                > COVER * case.domain.region().volume() / case.domain.size[axis]
    };
    let cells = scales.current.depth / units.length + 1e-6;
    let resolved = ((cells - FOR_EDDIES[0]) / (FOR_EDDIES[1] - FOR_EDDIES[0])).clamp(0.0, 1.0);
    let coarse = cells.floor().clamp(2.0, WALL_LAYERS[0]);
    WallModel {
        roughness: std::array::from_fn(|face| match case.boundary[face].kind {
            FaceKind::Wall { roughness, .. } if !is_covered(face) => Some(roughness / units.length),
            _ => None,
        }),
        depth: (coarse + resolved * (WALL_LAYERS[1] - coarse)).round() as u32,
        reach: (resolved * f64::from(GHOST_LAYERS)).round() as u32,
        speed: scales.fluid_speed.unwrap_or(0.0) / units.velocity(),
    }
}

fn lattice(problem: &Problem, units: &Units, viscosity: f64, body_force: DVec3) -> Setup {
    let Problem { case, scales, .. } = problem;
    let face = |index: usize| match &case.boundary[index].kind {
        FaceKind::Periodic => Face::Periodic,
        FaceKind::Slip | FaceKind::Wall { fluid_slip: true, .. } => Face::Slip,
        FaceKind::Wall { velocity, .. } => {
            Face::Wall { velocity: velocity.map(|speed| speed / units.velocity()) }
        }

        FaceKind::Inflow(opening) => {
            Face::Inflow { velocity: inflow::profile(case, index, opening, units) }
        }
        FaceKind::Outflow { pressure } => Face::Outflow {
            density_deviation: (pressure - reference_pressure(case)) / units.pressure_per_density(),
        },
    };
    Setup {
        cells: case.cells(),
        faces: std::array::from_fn(face),
        equations: equations(case),
        viscosity: viscosity / units.viscosity(),
        damping: DAMPING_PER_SPEED * scales.fluid_speed.unwrap_or(0.0) / units.velocity(),
        reservoir: (scales.sound_damping)
            .map(|damping| Reservoir { rate: damping.rate, capacity: damping.capacity }),
        wall_model: case.model.wall_model.then(|| wall_model(problem, units)),
        smagorinsky: case.model.smagorinsky,
        body_force: (body_force * (units.volume() / units.force())).into(),
        effective_viscosity: match case.model.effective_viscosity {
            EffectiveViscosity::Eilers => lbm_core::EffectiveViscosity::Eilers,
            EffectiveViscosity::EilersPacking => lbm_core::EffectiveViscosity::EilersPacking,
            EffectiveViscosity::Einstein => lbm_core::EffectiveViscosity::Einstein,
            EffectiveViscosity::KriegerDougherty => lbm_core::EffectiveViscosity::KriegerDougherty,
            EffectiveViscosity::FarField => lbm_core::EffectiveViscosity::far_field(
                dem_core::Lubrication::pair_viscosity(case.model.lubrication_cutoff),
            ),
            EffectiveViscosity::None => lbm_core::EffectiveViscosity::None,
        },
    }
}
