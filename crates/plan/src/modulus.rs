//! Hertz's law, whose stiffness is the user's: how far each load presses a contact in.

use case::schema::{Case, Material};
use case::{Item, short};
use libm::pow;

use crate::estimates::{
    Demand, Expectation, Grain, IMPACT_OVERLAP, Pressed, finest_fixed, hertz_modulus,
};

/// A collision lasts this many times its deepest overlap over its speed.
const DURATION_FACTOR: f64 = 2.943;

/// A contact at its deepest.
pub(crate) struct Indentation {
    /// In the smaller diameter.
    pub overlap: f64,
    /// Half the period at which the lighter grain then rings, s.
    pub duration: f64,
}

impl Pressed {
    /// Nothing under the linear law.
    pub fn indentation(&self, case: &Case, material: &Material) -> Option<Indentation> {
        let (modulus, inertia) = (hertz_modulus(material)?, self.grain.inertia(case));
        // The force is K·δ^(3/2), and the energy two fifths of that times δ.
        let factor = |radius: f64| 4.0 / 3.0 * modulus * radius.sqrt();
        let (factor, mass) = match self.demand {
            Demand::Force(_) => (factor(0.25 * self.diameter), 0.5 * inertia),
            Demand::Energy(_) => (factor(0.5 * self.diameter), inertia),
        };
        let depth = match self.demand {
            Demand::Force(force) => pow(force / factor, 2.0 / 3.0),
            Demand::Energy(energy) => pow(energy / (0.8 * factor), 0.4),
        };
        let duration = DURATION_FACTOR * (mass / (0.8 * factor * depth.sqrt())).sqrt();
        Some(Indentation { overlap: depth / self.diameter, duration })
    }
}

/// Warns of each modulus that lets a load overlap too far, and names the worst load.
pub(crate) fn warn_if_soft(case: &Case, expected: &Expectation, root: &Item) {
    let (speed, finest_fixed) = (expected.impact_speed.value, finest_fixed(case));
    let mut warned_of = Vec::new();
    for index in case.materials_in_use().into_iter().filter(|_| expected.moves) {
        let material = &case.materials[index];
        let Some(modulus) = material.youngs_modulus.filter(|own| !warned_of.contains(own)) else {
            continue;
        };
        let in_impact = |grain: &Grain| {
            let depth = speed * grain.hertz_duration(case, material, speed)? / DURATION_FACTOR;
            Some(depth / grain.diameter.min(finest_fixed))
        };
        let mut overlap = expected.grains.iter().filter_map(in_impact).fold(0.0, f64::max);
        let mut cause = format!("an impact at {} m/s", short(speed));
        for load in &expected.loads {
            let indentations = load.contacts.iter().filter_map(|at| at.indentation(case, material));
            let deepest = indentations.map(|at| at.overlap).fold(0.0, f64::max);
            if deepest > overlap {
                (overlap, cause) = (deepest, load.cause.clone());
            }
        }
        if overlap > IMPACT_OVERLAP {
            warned_of.push(modulus);
            let own = root.get("materials").get(&material.name).get("youngs_modulus");
            let item = if own.given() { own } else { root.get("contact").get("youngs_modulus") };
            item.warn(format!(
                "is so low that {cause} makes an overlap of {} of a diameter, and the limit is {IMPACT_OVERLAP}; raise it, or use the linear law",
                short(overlap)
            ));
        }
    }
}
