//! Distributions of diameter.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use libm::{erfc, exp, expm1, log};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::key::{key, tag};

/// The diameters of a group, m.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "distribution", rename_all = "kebab-case")]
#[schemars(transform = tag("The kind of distribution."))]
pub enum SizeDistribution {
    /// Normal in ln d by number, cut at both ends.
    Lognormal {
        /// By number, m.
        ///
        /// It is the median before the cut.
        #[schemars(transform = key().above(0))]
        median: f64,
        /// The standard deviation of ln d.
        ///
        /// It is that before the cut.
        #[schemars(transform = key().at_least(1e-6).at_most(2))]
        sigma: f64,
        /// The lower cut, m; by default 3 sigma below the median.
        #[schemars(transform = key().above(0).optional())]
        min: f64,
        /// The upper cut, m; by default 3 sigma above the median.
        #[schemars(transform = key().above(0).optional())]
        max: f64,
    },
    /// A sieve curve, linear in ln d between sieves.
    Sieve {
        /// Rising sieve sizes, m.
        #[schemars(transform = key().above(0).entries(2, 1000))]
        sizes: Vec<f64>,
        /// The share of the mass through each sieve, from 0 to 1.
        #[schemars(transform = key().at_least(0).at_most(1).entries(2, 1000))]
        passing: Vec<f64>,
    },
    /// One diameter.
    #[serde(untagged)]
    Single(f64),
}

impl SizeDistribution {
    /// The diameter below which the share `u` of the particles lies, by number.
    pub fn quantile(&self, u: f64) -> f64 {
        let u = u.clamp(0.0, 1.0);
        let diameter = match *self {
            Self::Single(diameter) => diameter,
            Self::Lognormal { median, sigma, min, max } => {
                let [low, high] = [min, max].map(|cut| normal_below(log(cut / median) / sigma));
                median * exp(sigma * normal_quantile(low + u * (high - low)))
            }
            Self::Sieve { .. } => self.sieve_quantile(u),
        };
        diameter.max(self.smallest()).min(self.largest())
    }

    /// The smallest diameter that occurs.
    pub fn smallest(&self) -> f64 {
        match *self {
            Self::Single(min) | Self::Lognormal { min, .. } => min,
            Self::Sieve { .. } => self.classes().next().map_or(0.0, |class| class.lower),
        }
    }

    /// The largest diameter that occurs.
    pub fn largest(&self) -> f64 {
        match *self {
            Self::Single(max) | Self::Lognormal { max, .. } => max,
            Self::Sieve { .. } => self.classes().last().map_or(0.0, |class| class.upper),
        }
    }

    /// The mean volume of a particle, by number, m³.
    pub fn mean_volume(&self) -> f64 {
        let mean_cube = match *self {
            Self::Single(diameter) => cube(diameter),
            Self::Lognormal { median, sigma, min, max } => {
                let [low, high] = [min, max].map(|cut| log(cut / median) / sigma);
                let share = |shift: f64| normal_below(high - shift) - normal_below(low - shift);
                cube(median) * exp(4.5 * sigma * sigma) * share(3.0 * sigma) / share(0.0)
            }
            Self::Sieve { .. } => 1.0 / self.classes().map(|class| class.number()).sum::<f64>(),
        };
        PI / 6.0 * mean_cube
    }

    /// The diameter below which half of the mass lies: the d50 of a sieve analysis.
    pub fn median_by_mass(&self) -> f64 {
        match *self {
            Self::Single(diameter) => diameter,
            Self::Lognormal { median, sigma, min, max } => {
                // Weighting by d³ shifts a normal distribution of ln d by 3σ².
                Self::Lognormal { median: median * exp(3.0 * sigma * sigma), sigma, min, max }
                    .quantile(0.5)
            }
            Self::Sieve { .. } => {
                let mut remaining = 0.5;
                for class in self.classes() {
                    if remaining <= class.mass {
                        return class.lower
                            * exp(remaining / class.mass * log(class.upper / class.lower));
                    }
                    remaining -= class.mass;
                }
                self.largest()
            }
        }
    }

    /// The diameters that part its size classes: the inner sieves, or three even steps in ln d.
    pub fn class_limits(&self) -> Vec<f64> {
        let sieves: Vec<f64> = self.classes().skip(1).map(|class| class.lower).collect();
        let (least, span) = (self.smallest(), log(self.largest() / self.smallest()));
        if !sieves.is_empty() || span == 0.0 {
            return sieves;
        }
        [0.25, 0.5, 0.75].map(|share| least * exp(share * span)).into()
    }

    /// The spans between neighbouring sieves that hold any mass.
    fn classes(&self) -> impl Iterator<Item = SieveClass> {
        let (sizes, passing): (&[f64], &[f64]) = match self {
            Self::Sieve { sizes, passing } => (sizes, passing),
            _ => (&[], &[]),
        };
        sizes
            .windows(2)
            .zip(passing.windows(2))
            .map(|(d, p)| SieveClass { lower: d[0], upper: d[1], mass: p[1] - p[0] })
            .filter(|class| class.mass > 0.0)
    }

    fn sieve_quantile(&self, u: f64) -> f64 {
        let mut remaining = u * self.classes().map(|class| class.number()).sum::<f64>();
        for class in self.classes() {
            if remaining < class.number() {
                // Within a class the number below d grows as lower⁻³ − d⁻³.
                let share = remaining / class.number();
                let inverse_cube = (1.0 - share) / cube(class.lower) + share / cube(class.upper);
                return 1.0 / libm::cbrt(inverse_cube);
            }
            remaining -= class.number();
        }
        self.largest()
    }
}

struct SieveClass {
    lower: f64,
    upper: f64,
    mass: f64,
}

impl SieveClass {
    /// The integral of d⁻³ over the class's mass, which is proportional to its particles.
    fn number(&self) -> f64 {
        let width = 3.0 * log(self.upper / self.lower);
        -self.mass * expm1(-width) / (width * cube(self.lower))
    }
}

/// The volume of a sphere.
pub fn sphere_volume(diameter: f64) -> f64 {
    PI / 6.0 * cube(diameter)
}

fn cube(x: f64) -> f64 {
    x * x * x
}

/// The standard normal distribution function.
fn normal_below(z: f64) -> f64 {
    0.5 * erfc(-z * FRAC_1_SQRT_2)
}

/// The inverse of [`normal_below`], by Newton's method on its logarithm. That is concave and
/// the start lies below the root, so the iterates rise to it.
fn normal_quantile(p: f64) -> f64 {
    let tail = p.min(1.0 - p).max(1e-300);
    let mut z = -(-2.0 * log(tail)).sqrt();
    for _ in 0..6 {
        let below = normal_below(z);
        let density = exp(-0.5 * z * z) / (2.0 * PI).sqrt();
        z += log(tail / below) * below / density;
    }
    if p < 0.5 { z } else { -z }
}
