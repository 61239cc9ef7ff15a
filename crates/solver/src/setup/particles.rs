//! The particles' laws and surroundings.

use case_file::{Case, ContactLaw, FACE_NAMES, FaceKind, Placement, Scales, Stillness, Tangential};
use dem_core::{
    ContactModel, Material, NormalLaw, Physics, Rest, Space, Surface, SurfaceShape, TangentialLaw,
};
use geometry::Solid;
use glam::DVec3;
use lanes::Isa;

use super::lubrication::lubrication;
use super::sizes;

/// The share of a free grain's speed at which one at rest wakes, in a quiet bed and under a stream. The
/// greater would lift the grain by 0.005 diameters, far too little to leave its pocket.
const WAKING_SPEED: [f64; 2] = [0.05, 0.1];
/// The share of a free grain's time for which one must be calm, likewise. A quiet bed is given the time
/// to stop ringing, which it would go on with for far longer at rest.
const CALM_TIME: [f64; 2] = [1.0, 0.25];

pub(super) fn physics(case: &Case, scales: &Scales, solids: &[Solid], isa: Isa) -> Physics {
    let space = Space::new(case.domain.size.into(), case.periodic());
    let no_particles = case.domain.cell_size.unwrap_or(1.0);
    let smallest = case
        .particles
        .iter()
        .map(|group| group.smallest_diameter * group.thicknesses()[0])
        .reduce(f64::min)
        .unwrap_or(no_particles);
    let speed = scales.impact_speed.unwrap_or(0.0).max(0.5 * scales.fluid_speed.unwrap_or(0.0));
    // A stray particle's stencil must stay within the block's ghost cells.
    let widest = case
        .fluid
        .as_ref()
        .and(case.domain.cell_size)
        .map_or(smallest, |cell| smallest.min(0.75 * cell));
    let added_density = case.added_density();
    let densities = case.particles.iter().map(|group| match &group.placement {
        Placement::File(file) => file.density_range[1],
        _ => group.density,
    });
    // Heat asks for the true stiffness of a fixed bed, to which no substep is fitted.
    let is_still = case.has_heat() && case.particles.iter().all(|group| group.fixed);
    Physics {
        isa,
        space,
        contact: contact(case, if is_still { 1e-9 } else { case.time.substep() }),
        lubrication: lubrication(case, added_density, speed),
        surfaces: surfaces(case, &space, solids).into_iter().map(|(_, surface)| surface).collect(),
        gravity: case.domain.gravity.into(),
        added_density,
        least_inertia: case.least_inertia(),
        heaviest_density: densities.fold(0.0, f64::max),
        diameters: [smallest, sizes::greatest_extent(case).max(smallest)],
        max_stray: (200.0 * speed * case.time.substep()).max(0.1 * smallest).min(widest),
        speed_limit: None,
        rest: rest(case, scales),
        bulk: sizes::bulk(case),
    }
}

fn rest(case: &Case, scales: &Scales) -> Option<Rest> {
    let (Stillness { speed, time, is_swept }, substeps) = (scales.stillness?, case.time.substeps);
    let [waking_speed, calm_time] =
        [WAKING_SPEED, CALM_TIME].map(|pair| pair[usize::from(is_swept)]);
    // Below three substeps the reviews cost more than they save.
    let period =
        (3..=Stillness::LONGEST_PERIOD).rev().find(|&period| substeps.is_multiple_of(period))?;
    let patience = (calm_time * time / (f64::from(period) * case.time.substep())).ceil().max(2.0);
    Some(Rest { period, patience, speed: waking_speed * speed })
}

pub(crate) fn materials(case: &Case) -> Vec<Material> {
    (case.materials.iter())
        .map(|material| Material {
            duration: material.duration.unwrap_or(f64::NAN),
            youngs_modulus: material.youngs_modulus.unwrap_or(f64::NAN),
            poisson_ratio: material.poisson_ratio,
            restitution: material.restitution,
            friction: material.friction,
            rolling_friction: material.rolling_friction,
            cohesion: material.cohesion,
        })
        .collect()
}

pub(crate) fn contact(case: &Case, substep: f64) -> ContactModel {
    let normal = match case.contact.law {
        ContactLaw::Linear => NormalLaw::Linear,
        ContactLaw::Hertz => NormalLaw::Hertz,
    };
    let tangential = match case.contact.tangential {
        Tangential::History => TangentialLaw::History,
        Tangential::Viscous => TangentialLaw::Viscous,
    };
    let model = ContactModel::new(normal, tangential, &materials(case), substep);
    if case.contact.revision == 1 { model.unrevised() } else { model }
}

/// The solids and then the faces that particles meet, with their names. The order is part of the
/// checkpoint format. Loads are tallied on solids and on faces that slide.
pub fn surfaces(case: &Case, space: &Space, solids: &[Solid]) -> Vec<(String, Surface)> {
    let solids = case.solids.iter().zip(solids).map(|(spec, solid)| {
        let surface = Surface {
            shape: SurfaceShape::Solid(solid.clone()),
            material: spec.material as u16,
            has_friction: true,
            lubricated: spec.stops_fluid(),
            pivot: Some(solid.pivot()),
            until: if spec.stops_particles() { spec.until.unwrap_or(f64::INFINITY) } else { 0.0 },
        };
        (spec.name.clone(), surface)
    });
    let faces = case.boundary.iter().enumerate().filter_map(|(index, face)| {
        let (velocity, has_friction, lubricated) = match face.kind {
            FaceKind::Periodic | FaceKind::Outflow { .. } => return None,
            FaceKind::Wall { velocity, .. } => (DVec3::from(velocity), true, true),
            FaceKind::Inflow(_) => (DVec3::ZERO, true, false),
            FaceKind::Slip => (DVec3::ZERO, false, false),
        };
        let axis = DVec3::AXES[index / 2];
        let normal = if index % 2 == 0 { axis } else { -axis };
        let middle = 0.5 * space.size() * (1.0 - normal);
        let surface = Surface {
            shape: SurfaceShape::Plane { normal, offset: normal.dot(middle), velocity },
            material: face.material as u16,
            has_friction,
            lubricated,
            pivot: (velocity != DVec3::ZERO).then_some(middle),
            until: f64::INFINITY,
        };
        Some((FACE_NAMES[index].to_owned(), surface))
    });
    solids.chain(faces).collect()
}
