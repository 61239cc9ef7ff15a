//! What a particle adds to the fields that it reads. A drag law wants them without it.

use std::f64::consts::PI;

use lanes::{Lanes, Triple, Vector};

use super::forces::VansMemory;
use crate::Coupling;
use crate::batch::{Batch, Grain};
use crate::closures::bounded;

/// The radius, in metres, of the sphere whose Stokes mobility a force spread by the stencil has. The
/// lattice slips past a concentrated force, the more so the higher its viscosity. Both numbers are
/// properties of the stencil and the collision; `docs/method.md` says how to measure them.
#[inline(always)]
fn stencil_radius<L: Lanes>(coupling: &Coupling, grain: &Grain<L>) -> Vector<L> {
    let (length, slipping) = (coupling.units.length, 1.015 * coupling.lattice.viscosity);
    let narrow = grain.volume.constant(length / (0.843 + slipping));
    let Some([_, stretch]) = grain.wide else { return narrow };
    let square = stretch * stretch;
    stretch.gt(1.0).select(
        square.mul_add(STRETCHING, 1.0 - STRETCHING).sqrt() * length / (slipping / square + 0.843),
        narrow,
    )
}

/// The share of that radius's square that is the stencil's own, and so is stretched with it. A Gaussian
/// of the stencil's variance has a radius of 0.97 cells. The rest is the lattice's.
const STRETCHING: f64 = 0.97 * 0.97 * 0.843 * 0.843;

/// The radius of a stencil that is stretched by a factor, over that of the narrow one.
pub fn stencil_width(stretch: u32) -> f64 {
    (1.0 + STRETCHING * (f64::from(stretch).powi(2) - 1.0)).sqrt()
}

/// The share of a stream's speed by which the lattice lags in carrying a disturbance as narrow as the
/// stencil: 1 − sin(k)/k, at the wave number k = 1.4 of the stencil's half power.
const DISPERSION: f64 = 0.3;

/// How much of a particle's own volume stands out from its surroundings, the rest being made up
/// for by the neighbours that it keeps away: the hard-sphere structure factor at long wavelengths
/// (Percus and Yevick 1958).
#[inline(always)]
pub(crate) fn isolation<L: Lanes>(solid_fraction: Vector<L>) -> Vector<L> {
    let fluid = 1.0 - solid_fraction;
    let root = fluid * fluid / (1.0 + 2.0 * solid_fraction);
    root * root
}

/// A particle's own part in what it reads.
pub(super) struct Disturbance<L: Lanes> {
    /// The solid fraction without the particle.
    pub solid_fraction: Vector<L>,
    /// The slip that its volume would not have raised by narrowing the way, over that which it reads.
    pub slip_factor: Vector<L>,
    isolation: Vector<L>,
    /// The share of Stokes' induced flow that is not swept away.
    oseen: Vector<L>,
}

impl<L: Lanes> Disturbance<L> {
    /// `present` is the solid fraction that the particle reads.
    #[inline(always)]
    pub fn of(
        coupling: &Coupling,
        batch: &Batch<'_, L>,
        grain: &Grain<L>,
        present: Vector<L>,
        slip: Triple<L>,
    ) -> Self {
        if !coupling.self_correction {
            let (zero, one) = (present.constant(0.0), present.constant(1.0));
            return Self { solid_fraction: present, slip_factor: one, isolation: zero, oseen: one };
        }
        let (weight, lagging) = match grain.wide {
            Some([weight, stretch]) => (weight, DISPERSION / (stretch * stretch)),
            None => (batch.self_weight(), present.constant(DISPERSION)),
        };
        let own = weight * grain.volume * (1.0 / coupling.units.volume());
        let isolation = isolation(bounded(present - own));
        let diffusivity = coupling.viscosity / coupling.units.density;
        let (per_speed, speed) =
            (0.4 * stencil_radius(coupling, grain) / diffusivity, slip.length());
        // The speed at which the particle leaves its disturbance behind. A viscous disturbance is
        // wide, and the lattice carries it without lag.
        let narrow = 1.0 - 1.0 / (1.0 + per_speed * speed);
        let lag = (grain.velocity + slip) * (lagging * narrow * narrow);
        let sweep = speed.mul_add(speed, lag.dot(lag)).sqrt();
        // Joins Oseen's first correction, 3/8, to the far limit for a Gaussian force, 4/(3π).
        let oseen = 1.0 / (1.0 + per_speed * sweep);
        // Viscosity keeps m smooth. Without it, two thirds of the particle's flux stay in m, as in
        // any potential flow around a sphere, and only the rest narrows the way.
        let followed = speed / sweep.max(f64::MIN_POSITIVE);
        let narrowing = isolation * own * (1.0 - (1.0 - oseen) * followed * (2.0 / 3.0));
        Self {
            solid_fraction: bounded(present - isolation * own),
            slip_factor: (1.0 - present) / (1.0 - present + narrowing),
            isolation,
            oseen,
        }
    }

    /// The flow that the particle's drag induces at its own place, one step on.
    #[inline(always)]
    pub fn induced_velocity(
        &self,
        coupling: &Coupling,
        grain: &Grain<L>,
        memory: &VansMemory<L>,
    ) -> Triple<L> {
        let radius = stencil_radius(coupling, grain);
        let diffusivity = coupling.viscosity / coupling.units.density;
        let mobility = 1.0 / (6.0 * PI * coupling.viscosity * radius);
        let steady = memory.mean_drag * (self.isolation * self.oseen * mobility);
        let rise_steps = 2.0 / PI * radius * radius / (diffusivity * coupling.step()) * self.oseen;
        (steady - memory.induced_velocity)
            .mul_add(1.0 / (1.0 + rise_steps), memory.induced_velocity)
    }
}
