//! The velocity across an inflow face, and in time.

use std::sync::Arc;

use case_file::{Case, FaceKind, Inflow, InflowProfile, Jet, Patch};
use coupling::Units;
use glam::{DVec2, DVec3};

pub(crate) fn inflows(case: &Case) -> impl Iterator<Item = (usize, &Inflow)> {
    case.boundary.iter().enumerate().filter_map(|(index, face)| match &face.kind {
        FaceKind::Inflow(inflow) => Some((index, inflow)),
        _ => None,
    })
}

pub(super) fn factors(case: &Case, time: f64) -> [f64; 6] {
    let mut factors = [1.0; 6];
    inflows(case).for_each(|(face, inflow)| factors[face] = inflow.factor(time));
    factors
}

/// The superficial velocity on `face`, in lattice units.
pub(super) fn profile(
    case: &Case,
    face: usize,
    inflow: &Inflow,
    units: &Units,
) -> lbm_core::InflowProfile {
    let openings: Vec<_> = inflow.openings().map(|jet| opening(case, face, jet, units)).collect();
    Arc::new(move |place| {
        let laid_over = |below: DVec3, opening: &Opening| {
            let (velocity, share) = opening(place);
            below * (1.0 - share) + velocity
        };
        openings.iter().fold(DVec3::ZERO, laid_over).into()
    })
}

/// At a place on the face: what an opening adds to the velocity, and the share of the cell that it takes.
type Opening = Box<dyn Fn([f64; 3]) -> (DVec3, f64) + Send + Sync>;

fn opening(case: &Case, face: usize, inflow: Jet, units: &Units) -> Opening {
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
        return Box::new(move |place| (velocity * shape(in_face(place)), 1.0));
    }
    // A patch's rim cuts through cells; each cell gets its mean, so that the flux is the patch's.
    Box::new(move |place| {
        const SAMPLES: u32 = 16;
        let corner = in_face(place).floor();
        if (corner + 0.5 - centre).abs().cmpgt(half + 0.5).any() {
            return (DVec3::ZERO, 0.0);
        }
        let sample = |n: u32| {
            (DVec2::new(f64::from(n % SAMPLES), f64::from(n / SAMPLES)) + 0.5) / f64::from(SAMPLES)
        };
        let values = (0..SAMPLES * SAMPLES).map(|n| shape(corner + sample(n)));
        let sums = values
            .fold(DVec2::ZERO, |sums, value| sums + DVec2::new(value, f64::from(value > 0.0)));
        let [mean, share] = (sums / f64::from(SAMPLES * SAMPLES)).into();
        (velocity * mean, share)
    })
}
