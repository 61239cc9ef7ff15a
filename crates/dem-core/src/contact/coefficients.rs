//! The coefficients of a contact, from the materials of its two sides.

use std::f64::consts::PI;

use lanes::{Lanes, Quad, Vector};

use super::cohesion::Cohesion;
use crate::{Material, NormalLaw};

/// The least restitution. Zero would take an endless damping.
const LEAST_RESTITUTION: f64 = 1e-6;

/// The coefficients of one pair of materials, or of one in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Coefficients<T> {
    pub elastic: Elastic<T>,
    pub sliding_friction: T,
    pub rolling_friction: T,
    pub cohesion: Cohesion<T>,
}

/// The springs and the dashpot, less what depends on the two bodies and their overlap.
#[derive(Clone, Copy)]
pub(crate) struct Elastic<T> {
    /// The normal stiffness k, over m under the linear law and over √(R·δ) under Hertz's.
    pub stiffness: T,
    /// The normal damping, over m under the linear law and over √(k·m) under Hertz's.
    pub damping: T,
    /// The tangential stiffness over the normal one.
    pub stiffness_ratio: T,
}

/// [`Coefficients`] in the rows that vector registers load.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PackedCoefficients([Quad; 2]);

impl Coefficients<f64> {
    /// Those between two of `materials`, by the rule of [`ContactModel::new`](crate::ContactModel::new).
    pub fn between(
        law: NormalLaw,
        materials: &[Material],
        [a, b]: [usize; 2],
        substep: f64,
    ) -> Self {
        let first = &materials[if a == 0 { b } else { a }];
        let second = &materials[if b == 0 { a } else { b }];
        let mean = |of: fn(&Material) -> f64| 0.5 * (of(first) + of(second));
        let restitution = mean(|m| m.restitution).max(LEAST_RESTITUTION);
        let log_restitution = libm::log(restitution);
        let duration = mean(|m| m.duration);
        let elastic = match law {
            NormalLaw::Linear => {
                Elastic::linear(log_restitution, duration, mean(|m| m.poisson_ratio), substep)
            }
            NormalLaw::Hertz => Elastic::hertz(log_restitution, &materials[a], &materials[b]),
        };
        Self {
            elastic,
            sliding_friction: mean(|m| m.friction),
            rolling_friction: mean(|m| m.rolling_friction),
            cohesion: Cohesion::new(law, mean(|m| m.cohesion), restitution, substep / duration),
        }
    }

    pub fn packed(self) -> PackedCoefficients {
        let Elastic { stiffness, damping, stiffness_ratio } = self.elastic;
        let Cohesion { pull, capture, ageing } = self.cohesion;
        PackedCoefficients([
            [stiffness, damping, stiffness_ratio, self.sliding_friction],
            [self.rolling_friction, pull, capture, ageing],
        ])
    }
}

impl Elastic<f64> {
    /// Such that the integrator's own recurrence has the roots exp((ln e ± iπ)·Δt/T). For short
    /// substeps these are Rettinger and Rüde's k and ξ.
    fn linear(log_restitution: f64, duration: f64, poisson_ratio: f64, substep: f64) -> Self {
        let share = substep / duration;
        let decay = libm::exp(log_restitution * share);
        let half_turn = libm::sin(0.5 * PI * share);
        let stiffness = (1.0 - decay) * (1.0 - decay) + 4.0 * decay * half_turn * half_turn;
        Self {
            stiffness: stiffness / (substep * substep),
            damping: (1.0 - decay * decay) / substep,
            stiffness_ratio: 2.0 * (1.0 - poisson_ratio) / (2.0 - poisson_ratio),
        }
    }

    /// Hertz's and Mindlin's springs, and Tsuji's dashpot with the exact factor of Antypov and
    /// Elliott (2011).
    fn hertz(log_restitution: f64, a: &Material, b: &Material) -> Self {
        let combined = |weight: fn(f64) -> f64| {
            let compliance = |m: &Material| weight(m.poisson_ratio) / m.youngs_modulus;
            1.0 / (compliance(a) + compliance(b))
        };
        let modulus = combined(|poisson| 1.0 - poisson * poisson);
        let shear_modulus = combined(|poisson| 2.0 * (2.0 - poisson) * (1.0 + poisson));
        let damping_ratio = -log_restitution / (log_restitution * log_restitution + PI * PI).sqrt();
        Self {
            stiffness: 4.0 / 3.0 * modulus,
            damping: 5.0_f64.sqrt() * damping_ratio,
            stiffness_ratio: 6.0 * shear_modulus / modulus,
        }
    }
}

impl PackedCoefficients {
    pub fn stiffness(&self) -> f64 {
        self.0[0][0]
    }

    pub fn without_sliding_friction(self) -> Self {
        let [[stiffness, damping, stiffness_ratio, _], rest] = self.0;
        Self([[stiffness, damping, stiffness_ratio, 0.0], rest])
    }
}

impl<L: Lanes> Coefficients<Vector<L>> {
    #[inline(always)]
    pub fn gather<'a>(lanes: L, of_lane: impl Fn(usize) -> &'a PackedCoefficients) -> Self {
        let [stiffness, damping, stiffness_ratio, sliding_friction] =
            Vector::gather(lanes, |lane| &of_lane(lane).0[0]);
        let [rolling_friction, pull, capture, ageing] =
            Vector::gather(lanes, |lane| &of_lane(lane).0[1]);
        let elastic = Elastic { stiffness, damping, stiffness_ratio };
        let cohesion = Cohesion { pull, capture, ageing };
        Self { elastic, sliding_friction, rolling_friction, cohesion }
    }

    /// The same with both frictions multiplied by `factor`.
    #[inline(always)]
    pub fn with_friction_times(mut self, factor: Vector<L>) -> Self {
        self.sliding_friction *= factor;
        self.rolling_friction *= factor;
        self
    }
}
