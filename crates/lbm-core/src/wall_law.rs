//! The friction of a turbulent boundary layer, from the speed at some distance from its wall.

const KARMAN: f64 = 0.41;
/// The first cell's distance in wall units up to which the viscous layer is resolved, and that
/// from which the law alone gives the friction.
const RESOLVED: f64 = 5.0;
const UNRESOLVED: f64 = 12.0;
/// A roughness of so many wall units counts as one of that distance.
const ROUGHNESS_PER_DISTANCE: f64 = 5.0;
/// The table's steps, which are even in the root of the speed.
const STEPS: usize = 48;
/// No stable lattice is faster, unless the case expects it to be far slower.
const FASTEST: f64 = 0.5;
const FASTEST_OVER_EXPECTED: f64 = 5.0;

/// What makes walls follow the law of the wall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WallModel {
    /// Nikuradse's k_s of each of [`Setup::faces`](crate::Setup::faces); `None` leaves one out.
    pub roughness: [Option<f64>; 6],
    /// The layers of cells that share a wall's friction.
    pub depth: u32,
    /// How many cells farther out each of them reads the speed.
    pub reach: u32,
    /// The fastest flow that is expected.
    pub speed: f64,
}

/// The law at one distance from a wall of one roughness.
pub(crate) struct WallLaw {
    per_speed: f64,
    nodes: [Friction; STEPS + 1],
}

#[derive(Clone, Copy)]
pub(crate) struct Friction {
    /// How far the law takes the place of no-slip, from 0 to 1.
    pub share: f64,
    /// That share of u*², over the speed.
    pub per_speed: f64,
}

/// u/u*: the logarithmic law with z₀ = k_s/30 + ν/(9u*), or nearer the wall Reichardt's (1951).
fn speed_ratio(friction: f64, [distance, roughness, viscosity]: [f64; 3]) -> f64 {
    let logarithmic = libm::log1p(distance / (roughness / 30.0 + viscosity / (9.0 * friction)));
    let y = distance * friction / viscosity;
    let buffer = 1.0 - libm::exp(-y / 11.0) - y / 11.0 * libm::exp(-y / 3.0);
    (logarithmic / KARMAN).min(libm::log1p(KARMAN * y) / KARMAN + 7.8 * buffer)
}

impl WallLaw {
    pub fn new(model: &WallModel, distance: f64, roughness: f64, viscosity: f64) -> Self {
        let fastest = (FASTEST_OVER_EXPECTED * model.speed).clamp(1e-12, FASTEST);
        let node = |step: usize| {
            let speed = fastest * ((step as f64).max(0.01) / STEPS as f64).powi(2);
            // The speed rises with u* to a power between 1 and 2, so each mean halves the error.
            let friction = (0..24).fold(speed, |friction: f64, _| {
                (friction * speed / speed_ratio(friction, [distance, roughness, viscosity])).sqrt()
            });
            let height = (roughness / ROUGHNESS_PER_DISTANCE).max(0.5) * friction / viscosity;
            let share = ((height - RESOLVED) / (UNRESOLVED - RESOLVED)).clamp(0.0, 1.0);
            Friction { share, per_speed: share * friction * friction / speed }
        };
        Self { per_speed: 1.0 / fastest, nodes: std::array::from_fn(node) }
    }

    #[inline]
    pub fn at(&self, speed: f64) -> Friction {
        let place = STEPS as f64 * (speed * self.per_speed).sqrt();
        let step = (place as usize).min(STEPS - 1);
        let (below, above, part) = (self.nodes[step], self.nodes[step + 1], place - step as f64);
        Friction {
            share: (below.share + part * (above.share - below.share)).min(1.0),
            per_speed: below.per_speed + part * (above.per_speed - below.per_speed),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_law_returns_the_stress_of_a_logarithmic_profile() {
        let model = WallModel { roughness: [None; 6], depth: 3, reach: 3, speed: 0.1 };
        let (friction, viscosity) = (0.004, 1e-5);
        let smooth = friction * (libm::log(1.5 * friction / viscosity) / 0.41 + 5.3);
        let rough = friction * (libm::log(1.5 / 0.5) / 0.4 + 8.5);
        for (speed, roughness) in [(smooth, 0.0), (rough, 0.5)] {
            let found = WallLaw::new(&model, 1.5, roughness, viscosity).at(speed);
            let ratio = (found.per_speed * speed).sqrt() / friction;
            assert!(found.share == 1.0 && (ratio - 1.0).abs() < 0.03, "{ratio}");
        }
        assert_eq!(WallLaw::new(&model, 0.5, 0.0, 1e-3).at(0.02).share, 0.0);
    }
}
