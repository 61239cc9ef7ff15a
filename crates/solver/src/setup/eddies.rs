//! Random eddies, to start a turbulent flow with or to send through an inflow.

use std::f64::consts::TAU;

use case_file::{Case, Current, FaceKind};
use glam::DVec3;

use super::Problem;
use super::subgrid::nearest_wall;
use crate::random::Random;

const MODES: u64 = 32;
/// The lattice would damp a shorter wave at once, in cells.
const SHORTEST: f64 = 5.0;

/// A flow without divergence and with a mean square speed of one: the curl of a few plane waves.
pub(crate) struct Eddies(Vec<Mode>);

struct Mode {
    wave: DVec3,
    potential: DVec3,
    phase: f64,
}

impl Eddies {
    /// Their waves are from a third of `width` to all of it long, and fit the periodic axes.
    pub fn new(case: &Case, width: f64) -> Self {
        let seed = case.fluid.as_ref().map_or(0, |fluid| fluid.seed);
        let shortest = SHORTEST * case.domain.cell_size.unwrap_or(0.0);
        let mode = |number: u64| {
            let mut random = Random::new(seed, 0, number);
            let length = (width / (1.0 + 2.0 * random.uniform())).max(shortest);
            let mut wave = (random.point() - 0.5).normalize_or(DVec3::Z) * (TAU / length);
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

/// The eddies that the case starts with, if any. Their potential fades toward the walls, so that
/// none passes through one.
pub(crate) fn at_start(problem: &Problem) -> Option<impl Fn(DVec3) -> DVec3 + Sync + use<>> {
    let (case, Current { speed, width }) = (&problem.case, problem.scales.current);
    let strength = speed * case.fluid.as_ref()?.eddies;
    let nearest = nearest_wall(case, &problem.solids, |kind| *kind != FaceKind::Periodic);
    let (eddies, depth) = (Eddies::new(case, width), 0.25 * width);
    (strength > 0.0).then_some(move |point: DVec3| {
        let (distance, normal) = nearest(point).unwrap_or((depth, DVec3::ZERO));
        let (x, [potential, velocity]) = ((distance / depth).clamp(0.0, 1.0), eddies.at(point));
        (velocity * (x * (2.0 - x)) + normal.cross(potential) * (2.0 * (1.0 - x) / depth))
            * strength
    })
}
