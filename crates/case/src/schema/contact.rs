//! Contact laws and materials.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::key::key;
use super::{ContactLaw, Tangential};

/// The contact laws, which are the same for all materials.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Contact {
    /// The normal force.
    #[schemars(transform = key().default(ContactLaw::Linear))]
    pub law: ContactLaw,
    /// The friction force.
    #[schemars(transform = key().default(Tangential::History))]
    pub tangential: Tangential,
    /// 1 has the springs and the cohesion of release 0.1.0, for the runs that began with them.
    #[schemars(transform = key().at_least(1).at_most(2).default(2).formerly(1).kept_at_resume())]
    pub revision: u32,
}

/// The contact properties of a group, face or solid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Material {
    /// The name under `[materials]`; empty for `[contact]`.
    #[schemars(skip)]
    pub name: String,
    /// The duration of a collision under the linear law, s.
    ///
    /// Present exactly when the law is linear.
    #[schemars(transform = key().above(0).chosen().displaces("youngs_modulus"))]
    pub duration: Option<f64>,
    /// Pa. Needed for Hertz's law.
    ///
    /// Present exactly when the law is Hertz's.
    #[schemars(transform = key().above(0).displaces("duration"))]
    pub youngs_modulus: Option<f64>,
    /// Pa. It sets the area of a contact for heat, where the contacts are softer than the real ones.
    #[schemars(transform = key().above(0))]
    pub real_youngs_modulus: Option<f64>,
    /// Sets the tangential stiffness.
    #[schemars(transform = key().above(-1).at_most(0.5).default(0.3))]
    pub poisson_ratio: f64,
    /// Dry normal restitution.
    #[schemars(transform = key().above(0).at_most(1).default(0.9))]
    pub restitution: f64,
    /// Coulomb's coefficient.
    #[schemars(transform = key().at_least(0).default(0.3))]
    pub friction: f64,
    /// The coefficient of rolling friction.
    #[schemars(transform = key().at_least(0).default(0))]
    pub rolling_friction: f64,
    /// Surface energy, J/m².
    #[schemars(transform = key().at_least(0).default(0))]
    pub cohesion: f64,
}

impl Material {
    /// The modulus that sets a contact's area for heat, Pa. Without any, it is that of glass.
    pub fn real_modulus(&self) -> f64 {
        self.real_youngs_modulus.or(self.youngs_modulus).unwrap_or(70e9)
    }
}

/// The keys of `[contact]`, and of each table under `[materials]`.
#[derive(JsonSchema)]
#[expect(dead_code, reason = "only its keys are used")]
pub(super) struct ContactKeys {
    #[serde(flatten)]
    laws: Contact,
    #[serde(flatten)]
    material: Material,
}
