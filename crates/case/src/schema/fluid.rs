//! The fluid.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ZERO;
use super::key::{Need, key, tag};

/// The fluid's properties, drive and start.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Fluid {
    /// kg/m³.
    #[schemars(transform = key().above(0))]
    pub density: f64,
    /// Dynamic viscosity, Pa·s.
    #[schemars(transform = key().above(0))]
    pub viscosity: f64,
    /// N/m³; "balance" carries the particles' weight.
    #[schemars(transform = key().default(ZERO))]
    pub body_force: BodyForce,
    /// The velocity at time zero.
    #[serde(flatten, with = "Start")]
    pub initial: InitialFlow,
    /// m/s. A body force holds the volume flux over the open section at this.
    #[schemars(transform = key().needs(Need::Vans))]
    pub mean_velocity: Option<[f64; 3]>,
    /// A free stream that swings to and fro.
    #[schemars(transform = key().needs(Need::Vans))]
    pub wave: Option<Wave>,
    /// R.m.s. of the eddies that a channel or pipe starts with, over its speed.
    #[schemars(transform = key().at_least(0).at_most(1).chosen().needs(Need::Vans).formerly(0))]
    pub eddies: f64,
    /// Seed of those eddies, of an inflow's, and of dispersion.
    #[schemars(transform = key().default(1))]
    pub seed: u64,
    /// At the start, K. Giving any temperature turns heat on.
    #[schemars(transform = key().above(0).needs(Need::Vans))]
    pub temperature: Option<f64>,
    /// W/(m·K). Needed with heat.
    #[schemars(transform = key().above(0).needs(Need::Vans))]
    pub conductivity: Option<f64>,
    /// J/(kg·K). Needed with heat.
    #[schemars(transform = key().above(0).needs(Need::Vans))]
    pub heat_capacity: Option<f64>,
    /// 1/K, for the buoyancy of fluid that is warmer than at the start.
    #[schemars(transform = key().needs(Need::Vans))]
    pub expansion: Option<f64>,
}

/// A free stream of `velocity`·sin(2πt/`period`), which a body force drives.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Wave {
    /// The amplitude, m/s.
    pub velocity: [f64; 3],
    /// s.
    #[schemars(transform = key().above(0))]
    pub period: f64,
}

impl Fluid {
    /// Whether it counts as a gas: it is lighter than 100 kg/m³.
    pub fn is_gas(&self) -> bool {
        self.density < 100.0
    }

    /// m²/s.
    pub fn kinematic_viscosity(&self) -> f64 {
        self.viscosity / self.density
    }
}

/// A force on every unit of volume.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum BodyForce {
    /// Whatever carries the particles' buoyant weight.
    Balance,
    /// An imposed pressure gradient, N/m³.
    #[serde(untagged)]
    Constant([f64; 3]),
}

/// The fluid's velocity at time zero.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "kebab-case")]
#[schemars(transform = tag("How the velocity varies along z."))]
pub enum InitialFlow {
    /// One velocity everywhere, m/s.
    #[serde(skip)]
    Uniform([f64; 3]),
    /// The rough-wall law: flow along x, height along z.
    Logarithmic {
        /// u*, m/s. The flow is along x.
        #[schemars(transform = key().above(0))]
        friction_velocity: f64,
        /// The fluid rests below this height above the floor, m.
        #[schemars(transform = key().at_least(0).default(0))]
        bed_height: f64,
        /// Nikuradse's k_s, m.
        #[schemars(transform = key().above(0))]
        roughness: f64,
        /// R.m.s. of the eddies over the bulk speed.
        #[schemars(transform = key().at_least(0).at_most(1).default(0.1))]
        eddies: f64,
        /// Seed of the eddies.
        #[schemars(transform = key().default(1))]
        seed: u64,
    },
    /// Linear in z.
    Linear {
        /// The velocity at the bottom, m/s.
        bottom: [f64; 3],
        /// The velocity at the top, m/s.
        top: [f64; 3],
    },
}

/// The two keys that give an [`InitialFlow`].
#[derive(Serialize, Deserialize, JsonSchema)]
struct Start {
    /// At the start, m/s.
    #[schemars(transform = key().default(ZERO).displaces("profile"))]
    velocity: Option<[f64; 3]>,
    /// At the start, in place of velocity.
    #[schemars(transform = key().displaces("velocity"))]
    profile: Option<InitialFlow>,
}

impl Start {
    fn serialize<S: Serializer>(flow: &InitialFlow, out: S) -> Result<S::Ok, S::Error> {
        match *flow {
            InitialFlow::Uniform(velocity) => Self { velocity: Some(velocity), profile: None },
            profile => Self { velocity: None, profile: Some(profile) },
        }
        .serialize(out)
    }

    fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<InitialFlow, D::Error> {
        let Self { velocity, profile } = Deserialize::deserialize(input)?;
        Ok(profile.unwrap_or(InitialFlow::Uniform(velocity.unwrap_or_default())))
    }
}
