//! Random eddies, to start a turbulent flow with or to send through an inflow.

use std::f64::consts::TAU;

use case_file::{BodyForce, Case, Current, FaceKind};
use glam::DVec3;

use super::fluid::beds;
use super::subgrid::nearest_wall;
use super::{PACKED, Problem};
use crate::random::Random;

const MODES: u64 = 32;
/// The lattice would damp a shorter wave at once, in cells.
const SHORTEST: f64 = 5.0;
const ELONGATION: f64 = 2.0;

/// A flow without divergence and with a mean square speed of one: the curl of a few plane waves.
pub(crate) struct Eddies(Vec<Mode>);

struct Mode {
    wave: DVec3,
    potential: DVec3,
    phase: f64,
}

impl Eddies {
    /// Their waves are from a third of `width` to all of it long, and fit the periodic axes.
    /// Along `flow`, a unit vector or zero, they are longer, as the eddies that feed on a shear are.
    pub fn new(case: &Case, width: f64, flow: DVec3) -> Self {
        let seed = case.fluid.as_ref().map_or(0, |fluid| fluid.seed);
        let shortest = SHORTEST * case.domain.cell_size.unwrap_or(0.0);
        let mode = |number: u64| {
            let mut random = Random::new(seed, 0, number);
            let length = (width / (1.0 + 2.0 * random.uniform())).max(shortest);
            let mut wave = (random.point() - 0.5).normalize_or(DVec3::Z) * (TAU / length);
            wave -= flow * (wave.dot(flow) * (1.0 - 1.0 / ELONGATION));
            for axis in (0..3).filter(|&axis| case.periodic()[axis]) {
                let longest = TAU / case.domain.size[axis];
                wave[axis] = (wave[axis] / longest).round() * longest;
            }
            let direction = wave.cross(random.point() - 0.5).normalize_or_zero();
            let amplitude = (2.0 / MODES as f64).sqrt() / wave.length().max(TAU / (2.0 * width));
            Mode { wave, potential: direction * amplitude, phase: TAU * random.uniform() }
        };
        Self((0..MODES).map(mode).collect())
    }

    /// The vector potential and its curl.
    pub fn at(&self, point: DVec3) -> [DVec3; 2] {
        self.0.iter().fold([DVec3::ZERO; 2], |[potential, velocity], mode| {
            let (sine, cosine) = libm::sincos(mode.wave.dot(point) + mode.phase);
            [potential + mode.potential * sine, velocity + mode.wave.cross(mode.potential) * cosine]
        })
    }
}

fn flow_direction(case: &Case) -> DVec3 {
    let drive = case.fluid.as_ref().and_then(|fluid| match fluid.body_force {
        BodyForce::Constant(force) => fluid.mean_velocity.or(Some(force)),
        BodyForce::Balance => fluid.mean_velocity,
    });
    DVec3::from(drive.unwrap_or_default()).normalize_or_zero()
}

/// The shape of a turbulent flow, whose mean is about one: the seventh root of the walls' distance.
pub(crate) fn turbulent_profile(problem: &Problem) -> impl Fn(DVec3) -> f64 + Sync + use<> {
    let nearest = nearest_wall(&problem.case, &problem.solids, FaceKind::is_no_slip);
    // A bed raises the floor.
    let case = &problem.case;
    let up = -DVec3::from(case.domain.gravity).normalize_or_zero();
    let volume: f64 = beds(case).map(|group| group.count as f64 * group.mean_volume).sum();
    let bed =
        volume / (PACKED * case.domain.region().volume()) * up.abs().dot(case.domain.size.into());
    let depth = problem.scales.current.depth;
    let height = move |(distance, normal): (f64, DVec3)| distance - bed * normal.dot(up).max(0.0);
    move |point| {
        nearest(point).map(height).map_or(1.0, |distance| {
            8.0 / 7.0 * libm::pow((distance / depth).clamp(0.0, 1.0), 1.0 / 7.0)
        })
    }
}

/// The eddies that the case starts with, if any. Their potential fades toward the walls, so that
/// none passes through one.
pub(crate) fn at_start(problem: &Problem) -> Option<impl Fn(DVec3) -> DVec3 + Sync + use<>> {
    let (case, Current { speed, depth, .. }) = (&problem.case, problem.scales.current);
    let strength = Some(speed * case.fluid.as_ref()?.eddies).filter(|&strength| strength > 0.0)?;
    let nearest = nearest_wall(case, &problem.solids, |kind| *kind != FaceKind::Periodic);
    let (eddies, depth) = (Eddies::new(case, 2.0 * depth, flow_direction(case)), 0.4 * depth);
    Some(move |point: DVec3| {
        let (distance, normal) = nearest(point).unwrap_or((depth, DVec3::ZERO));
        let (x, [potential, velocity]) = ((distance / depth).clamp(0.0, 1.0), eddies.at(point));
        (velocity * (x * (2.0 - x)) + normal.cross(potential) * (2.0 * (1.0 - x) / depth))
            * strength
    })
}
