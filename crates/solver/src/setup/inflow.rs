//! The velocity across an inflow face, and in time.

use std::sync::Arc;

use case_file::{Case, FACE_NAMES, FaceKind, Inflow, InflowProfile, Patch};
use coupling::Units;
use glam::{DVec2, DVec3};

use crate::InputError;

pub(crate) fn inflows(case: &Case) -> impl Iterator<Item = (usize, &Inflow)> {
    case.boundary.iter().enumerate().filter_map(|(index, face)| match &face.kind {
        FaceKind::Inflow(inflow) => Some((index, inflow)),
        _ => None,
    })
}

/// The lattice scales all inflows by one factor, so they must share their course in time.
pub(super) fn check(case: &Case) -> Result<(), InputError> {
    let mut all = inflows(case);
    let Some((first_face, first)) = all.next() else {
        return Ok(());
    };
    match all.find(|(_, other)| other.ramp != first.ramp || other.table != first.table) {
        Some((face, _)) => Err(InputError(format!(
            "`boundary.{}` and `boundary.{}` differ in `ramp` or `table`; give all inflows the same",
            FACE_NAMES[first_face], FACE_NAMES[face]
        ))),
        None => Ok(()),
    }
}

pub(super) fn factor(case: &Case, time: f64) -> f64 {
    inflows(case).next().map_or(1.0, |(_, inflow)| inflow.factor(time))
}

/// The superficial velocity on `face`, in lattice units.
pub(super) fn profile(
    case: &Case,
    face: usize,
    inflow: &Inflow,
    units: &Units,
) -> lbm_core::InflowProfile {
    let across = [(face / 2 + 1) % 3, (face / 2 + 2) % 3];
    let in_face = move |point: [f64; 3]| DVec2::from(across.map(|axis| point[axis]));
    let parabolic = inflow.profile == InflowProfile::Parabolic;
    // A whole face is flat toward a side that has no friction.
    let walls =
        across.map(|axis| [0, 1].map(|side| case.boundary[2 * axis + side].kind.is_no_slip()));
    let curved = walls.map(|walls| parabolic && (inflow.patch.is_some() || walls.contains(&true)));
    let (min, max, round) = match inflow.patch {
        None => {
            // With one wall only, the face holds half of a parabola, as an open channel does.
            let size = in_face(case.domain.size);
            let is_open = |side: usize| DVec2::from(walls.map(|walls| f64::from(!walls[side])));
            (-size * is_open(0), size + size * is_open(1), false)
        }
        Some(Patch::Rectangle { min, max }) => (in_face(min), in_face(max), false),
        Some(Patch::Disc { center, radius }) => {
            (in_face(center) - radius, in_face(center) + radius, true)
        }
    };
    let (centre, half) = (0.5 * (min + max) / units.length, 0.5 * (max - min) / units.length);
    let (velocity, whole) =
        (DVec3::from(inflow.velocity) / units.velocity(), inflow.patch.is_none());

    let shape = move |place: DVec2| {
        let off = (place - centre) / half;
        if round {
            let inside = 1.0 - off.length_squared();
            return if parabolic { 2.0 * inside.max(0.0) } else { f64::from(inside > 0.0) };
        }
        let along = |n: usize| match curved[n] {
            true => 1.5 * (1.0 - off[n] * off[n]).max(0.0),
            false => f64::from(whole || off[n].abs() < 1.0),
        };
        along(0) * along(1)
    };
    if whole {
        return Arc::new(move |place| (velocity * shape(in_face(place))).into());
    }
    // A patch's rim cuts through cells; each cell gets its mean, so that the flux is the patch's.
    Arc::new(move |place| {
        const SAMPLES: u32 = 16;
        let corner = in_face(place).floor();
        if (corner + 0.5 - centre).abs().cmpgt(half + 0.5).any() {
            return [0.0; 3];
        }
        let sample = |n: u32| {
            (DVec2::new(f64::from(n % SAMPLES), f64::from(n / SAMPLES)) + 0.5) / f64::from(SAMPLES)
        };
        let sum: f64 = (0..SAMPLES * SAMPLES).map(|n| shape(corner + sample(n))).sum();
        (velocity * (sum / f64::from(SAMPLES * SAMPLES))).into()
    })
}
