//! The equations and closures.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::key::{Need, key};
use super::{Drag, EffectiveViscosity, Equations, History, Lift, Lubrication, Magnus, Nusselt};

/// Equations and closures.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Model {
    /// The fluid's equations.
    #[schemars(transform = key().default(Equations::Vans))]
    pub equations: Equations,
    /// The drag law.
    #[schemars(transform = key().default(Drag::CliftDiFelice).default_in_gns(Drag::DiFelice))]
    pub drag: Drag,
    /// The shear lift.
    #[schemars(transform = key().default(Lift::SaffmanMei).default_in_gns(Lift::Saffman))]
    pub lift: Lift,
    /// The added-mass coefficient; 0 turns it off.
    #[schemars(transform = key().at_least(0).default(0.5))]
    pub added_mass: f64,
    /// The suspension's viscosity.
    #[schemars(transform = key().default(EffectiveViscosity::FarField).default_in_gns(EffectiveViscosity::Eilers))]
    pub effective_viscosity: EffectiveViscosity,
    /// Smagorinsky's constant; 0 turns it off.
    #[schemars(transform = key().at_least(0).at_most(1).default(0.1))]
    pub smagorinsky: f64,
    /// The law of the film between two close surfaces.
    #[schemars(transform = key()
        .default(Lubrication::JeffreyOnishi)
        .default_in_gns(Lubrication::BallMelrose)
        .formerly(Lubrication::BallMelrose))]
    pub lubrication: Lubrication,
    /// In diameters; 0 turns lubrication off.
    ///
    /// It is the gap beyond which there is none.
    #[schemars(transform = key().at_least(0).at_most(10).default(0.5))]
    pub lubrication_cutoff: f64,
    /// Bounds lubrication, in diameters. Only "vans".
    ///
    /// It is the gap at which lubrication stops growing.
    #[schemars(transform = key().above(0).at_most(1).default(1e-4).needs(Need::Vans))]
    pub roughness: f64,
    /// Remove a particle's own disturbance. Only "vans".
    #[schemars(transform = key().default(true).needs(Need::Vans))]
    pub self_correction: bool,
    /// The fluid brakes spin. Only "vans".
    #[schemars(transform = key().default(true).needs(Need::Vans))]
    pub viscous_torque: bool,
    /// The history force. Only "vans".
    #[schemars(transform = key().default(History::MeiAdrian).needs(Need::Vans).formerly(History::None))]
    pub history: History,
    /// The lift on a spinning particle. Only "vans".
    #[schemars(transform = key().default(Magnus::Loth).needs(Need::Vans).formerly(Magnus::None))]
    pub magnus: Magnus,
    /// Walls have the friction of a turbulent boundary layer. Only "vans".
    #[schemars(transform = key().default(true).needs(Need::Vans).formerly(false))]
    pub wall_model: bool,
    /// Eddies that are smaller than a cell stir the particles. Only "vans".
    #[schemars(transform = key().default(true).needs(Need::Vans).formerly(false))]
    pub dispersion: bool,
    /// Grains on a bed feel the flow at their own height within a cell. Only "vans".
    #[schemars(transform = key().default(true).needs(Need::Vans).formerly(false))]
    pub bed_surface: bool,
    /// The law for the heat that passes between a grain and the fluid.
    #[schemars(transform = key().default(Nusselt::Gunn).needs(Need::Vans))]
    pub nusselt: Nusselt,
}
