//! Materials, and the contact laws that a run has chosen.

use super::coefficients::{Coefficients, PackedCoefficients};

/// The normal force of a contact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NormalLaw {
    /// A linear spring and dashpot with a given duration.
    Linear,
    /// Hertz's spring, with Mindlin's tangential stiffness.
    Hertz,
}

/// The tangential force of a contact, below Coulomb's limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TangentialLaw {
    /// A spring with memory, so that a heap stands.
    History,
    /// A dashpot alone, as Rettinger and Rüde have it.
    Viscous,
}

/// How a body behaves in a contact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    /// Duration of a collision under the linear law.
    pub duration: f64,
    /// Young's modulus, for Hertz's law.
    pub youngs_modulus: f64,
    /// Poisson's ratio.
    pub poisson_ratio: f64,
    /// Dry coefficient of restitution.
    pub restitution: f64,
    /// Coulomb's coefficient of sliding friction.
    pub friction: f64,
    /// Coefficient of rolling friction.
    pub rolling_friction: f64,
    /// Surface energy.
    pub cohesion: f64,
}

/// The contact laws of a run, and their coefficients for every pair of materials.
#[derive(Clone, Debug)]
pub struct ContactModel {
    pub(crate) normal: NormalLaw,
    pub(crate) tangential: TangentialLaw,
    pub(crate) substep: f64,
    /// One over the substep.
    pub(crate) substep_rate: f64,
    /// The duration of the shortest collision, or zero where that depends on its speed.
    pub(crate) shortest_duration: f64,
    pub(crate) rolls: bool,
    pub(crate) coheres: bool,
    /// See [`Self::unrevised`].
    pub(crate) is_revised: bool,
    material_count: usize,
    pairs: Vec<PackedCoefficients>,
}

impl ContactModel {
    /// Material 0 is the default. Against it any other material sets the contact's coefficients;
    /// two others take their mean. Elastic moduli always combine as Hertz has them.
    pub fn new(
        normal: NormalLaw,
        tangential: TangentialLaw,
        materials: &[Material],
        substep: f64,
    ) -> Self {
        let count = materials.len();
        let pairs = (0..count * count)
            .map(|pair| {
                Coefficients::between(normal, materials, [pair / count, pair % count], substep)
            })
            .map(Coefficients::packed)
            .collect();
        let durations = materials.iter().map(|material| material.duration);
        let shortest = durations.reduce(f64::min).filter(|_| normal == NormalLaw::Linear);
        Self {
            normal,
            tangential,
            substep,
            substep_rate: 1.0 / substep,
            shortest_duration: shortest.filter(|duration| duration.is_finite()).unwrap_or(0.0),
            rolls: materials.iter().any(|material| material.rolling_friction > 0.0),
            coheres: materials.iter().any(|material| material.cohesion > 0.0),
            is_revised: true,
            material_count: count,
            pairs,
        }
    }

    /// The same as release 0.1.0 had them, so that its runs go on as they began. Springs then act
    /// at the present normal and keep their stretch, and cohesion pulls from the first touch.
    pub fn unrevised(self) -> Self {
        Self { is_revised: false, ..self }
    }

    /// The same normal forces, with no friction of any kind and no cohesion.
    pub fn without_friction(&self) -> Self {
        Self {
            tangential: TangentialLaw::Viscous,
            rolls: false,
            coheres: false,
            pairs: self.pairs.iter().map(|pair| pair.without_sliding_friction()).collect(),
            ..*self
        }
    }

    #[inline(always)]
    pub(crate) fn coefficients(&self, a: u16, b: u16) -> &PackedCoefficients {
        &self.pairs[a as usize * self.material_count + b as usize]
    }

    /// The force of the spring alone.
    pub(crate) fn elastic_force(
        &self,
        [a, b]: [u16; 2],
        overlap: f64,
        [reduced_radius, reduced_mass]: [f64; 2],
    ) -> f64 {
        let factor = match self.normal {
            NormalLaw::Linear => reduced_mass,
            NormalLaw::Hertz => (reduced_radius * overlap).sqrt(),
        };
        self.coefficients(a, b).stiffness() * factor * overlap
    }

    #[inline(always)]
    pub(crate) fn has_one_material(&self) -> bool {
        self.material_count == 1
    }

    /// Whether cohesion sets in with a contact's age.
    #[inline(always)]
    pub(crate) fn bonds(&self) -> bool {
        self.coheres && self.is_revised
    }

    /// Whether spins act at the normal of half a substep ago.
    #[inline(always)]
    pub(crate) fn looks_back(&self) -> bool {
        self.remembers_shear() && self.is_revised
    }

    #[inline(always)]
    pub(crate) fn remembers_shear(&self) -> bool {
        self.tangential == TangentialLaw::History
    }
}
