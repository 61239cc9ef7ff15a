//! The collision of the volume-averaged equations, for the mixture's volume flux m = εu + J.
//!
//! The convective flux mm, with Guo's half step (Fm + mF)/2, is the symmetric product of m with
//! m − F before the collision, and with m + F after it. Where the phases slip, they carry a further
//! dd/(φε), with d = φm − J.
//!
//! The stress relaxes with the viscosity, and the third moments are rebuilt from the lower ones.
//! The trace and the fourth moments relax at the rate of [`Setup::damping`]: resetting them would
//! damp small eddies by a fixed share in every update, however short.

use lanes::{Lanes, Vector};

use super::{Cells, Collision, Constants, Moments, Symmetric, inner};
use crate::chunk::Slots;
use crate::instability::Vitals;
use crate::medium::Local;
use crate::stencil::{
    AXIS_WEIGHT, DIAGONAL_WEIGHT, REST_WEIGHT, along, antidiagonal, diagonal, next, previous,
};

/// Without `GRAINS` the terms that are zero in clear fluid are left out.
pub(crate) struct Vans<const GRAINS: bool>;

/// What the first half of the collision hands to the second.
#[derive(Clone, Copy)]
pub(crate) struct State<L: Lanes> {
    /// m = Σcf + F/2.
    volume_flux: [Vector<L>; 3],
    /// The traceless part of the momentum flux beyond its equilibrium: −(2/3)·τ times the strain rate.
    stress: Symmetric<L>,
    /// Half of what is kept of a third of that flux's trace.
    bulk_stress: Vector<L>,
    /// A quarter of what is kept of Σ c_a² c_b² f beyond the lower moments' share, in each plane.
    fourth_moments: [Vector<L>; 3],
}

impl<const GRAINS: bool> Collision for Vans<GRAINS> {
    type State<L: Lanes> = State<L>;

    #[inline(always)]
    fn blank<L: Lanes>(lanes: L) -> State<L> {
        let zero = Vector::splat(lanes, 0.0);
        let stress = Symmetric { normal: [zero; 3], shear: [zero; 3] };
        State { volume_flux: [zero; 3], stress, bulk_stress: zero, fourth_moments: [zero; 3] }
    }

    #[inline(always)]
    fn measure<L: Lanes>(
        f: &Cells<L>,
        local: Local<L>,
        constants: Constants,
        state: &mut State<L>,
    ) -> (Vitals<L>, Vector<L>) {
        let Moments { density_deviation, momentum, flux, planes } = Moments::of(f);
        let [mut volume_flux, mut carried, mut fourth_moments] = [momentum; 3];
        let common = flux.trace().mul_add(-1.0 / 3.0, density_deviation * (1.0 / 18.0));
        for a in 0..3 {
            volume_flux[a] = local.force[a].mul_add(0.5, momentum[a]);
            carried[a] = local.force[a].mul_add(-0.5, momentum[a]);
            let excess = flux.normal[previous(a)].mul_add(0.5, planes[a] + common);
            fourth_moments[a] = excess * (0.25 * constants.kept);
        }
        let mut stress = flux;
        for a in 0..3 {
            let b = next(a);
            stress.normal[a] = (-carried[a]).mul_add(volume_flux[a], stress.normal[a]);
            let sheared = carried[a].mul_add(volume_flux[b], carried[b] * volume_flux[a]);
            stress.shear[a] = sheared.mul_add(-0.5, stress.shear[a]);
        }
        if GRAINS {
            let drift = drift_flux(local, volume_flux);
            for a in 0..3 {
                stress.normal[a] -= drift.normal[a];
                stress.shear[a] -= drift.shear[a];
            }
        }
        let trace = stress.trace();
        for a in 0..3 {
            stress.normal[a] = trace.mul_add(-1.0 / 3.0, stress.normal[a]);
        }
        let bulk_stress = (trace - density_deviation) * (constants.kept / 6.0);
        *state = State { volume_flux, stress, bulk_stress, fourth_moments };

        // E = 18·C²·√(2 N:N).
        let eddy_factor = 18.0 * constants.smagorinsky * constants.smagorinsky;
        let vitals = Vitals { density_deviation, speed_squared: inner(volume_flux, volume_flux) };
        (vitals, stress.squared() * (2.0 * eddy_factor * eddy_factor))
    }

    #[inline(always)]
    fn relax<L: Lanes>(
        f: &mut Slots<L>,
        local: Local<L>,
        state: &State<L>,
        density_deviation: Vector<L>,
        rate: Vector<L>,
    ) {
        let State { volume_flux, stress, bulk_stress, fourth_moments } = *state;
        let kept = rate.mul_add(-0.5, 0.5);
        let [mut momentum, mut velocity, mut carried] = [volume_flux; 3];
        let mut flux = stress;
        for a in 0..3 {
            momentum[a] = local.force[a].mul_add(0.5, volume_flux[a]) * (1.0 / 12.0);
            velocity[a] = volume_flux[a] * 0.5;
            carried[a] = volume_flux[a] + local.force[a];
            let convection = carried[a].mul_add(velocity[a], bulk_stress);
            flux.normal[a] = stress.normal[a].mul_add(kept, convection);
        }
        for a in 0..3 {
            let (b, viscous) = (next(a), stress.shear[a] * (kept + kept));
            flux.shear[a] =
                carried[a].mul_add(velocity[b], carried[b].mul_add(velocity[a], viscous));
        }
        if GRAINS {
            let drift = drift_flux(local, volume_flux);
            for a in 0..3 {
                flux.normal[a] = drift.normal[a].mul_add(0.5, flux.normal[a]);
                flux.shear[a] += drift.shear[a];
            }
        }
        let mut beyond_convection = flux.shear;
        for a in 0..3 {
            beyond_convection[a] =
                (volume_flux[a] * -2.0).mul_add(velocity[next(a)], flux.shear[a]);
        }
        if GRAINS {
            // A disturbance of m travels with the fluid. One of the stress must travel with it, or
            // the two feed each other.
            let share = local.solid_fraction * local.drift_weight * 0.5;
            for a in 0..3 {
                let drift = local.solid_fraction.mul_add(volume_flux[a], -local.solid_flux[a]);
                velocity[a] = drift.mul_add(share, velocity[a]);
            }
        }
        Collided { density_deviation, momentum, velocity, flux, beyond_convection, fourth_moments }
            .rebuild(f);
    }
}

/// φε·(u − v)(u − v), the momentum that the two phases carry by slipping past each other.
#[inline(always)]
fn drift_flux<L: Lanes>(local: Local<L>, volume_flux: [Vector<L>; 3]) -> Symmetric<L> {
    let mut drift = volume_flux;
    for a in 0..3 {
        drift[a] = local.solid_fraction.mul_add(volume_flux[a], -local.solid_flux[a]);
    }
    let mut flux = Symmetric { normal: drift, shear: drift };
    for a in 0..3 {
        let slip = drift[a] * local.drift_weight;
        (flux.normal[a], flux.shear[a]) = (slip * drift[a], slip * drift[next(a)]);
    }
    flux
}

/// The moments after a collision, in the multiples that the populations take.
struct Collided<L: Lanes> {
    density_deviation: Vector<L>,
    /// A twelfth of Σcf.
    momentum: [Vector<L>; 3],
    /// Half of the fluid's own velocity.
    velocity: [Vector<L>; 3],
    /// The momentum flux beyond the pressure, with its normal parts halved.
    flux: Symmetric<L>,
    /// Its shear parts less mm.
    beyond_convection: [Vector<L>; 3],
    /// As in [`State`].
    fourth_moments: [Vector<L>; 3],
}

impl<L: Lanes> Collided<L> {
    /// A quarter of Σ c_a² c_b f, for the two axes of `plane`. The flow carries the second moments
    /// into the third, which is what keeps the collision stable as τ nears ½.
    #[inline(always)]
    fn quarter_third_moment(&self, plane: usize, [a, b]: [usize; 2]) -> Vector<L> {
        let carried = self.flux.normal[a].mul_add(self.velocity[b], self.momentum[b]);
        self.beyond_convection[plane].mul_add(self.velocity[a], carried)
    }

    /// Puts each population as soon as it is known, because there are too few registers for all.
    #[inline(always)]
    fn rebuild(&self, f: &mut Slots<L>) {
        let (Symmetric { normal, shear }, fourth) = (self.flux, self.fourth_moments);
        let isotropic = self.flux.trace().mul_add(-3.0, self.density_deviation);
        f.put(0, (fourth[0] + fourth[1] + fourth[2]).mul_add(4.0, isotropic * REST_WEIGHT));

        // What each diagonal of a plane carries along the plane's first and second axis.
        let [mut first, mut second] = [self.momentum; 2];
        for a in 0..3 {
            let b = next(a);
            first[a] = self.quarter_third_moment(a, [b, a]);
            second[a] = self.quarter_third_moment(a, [a, b]);
            let even = (normal[a] + normal[b])
                .mul_add(0.25, isotropic.mul_add(DIAGONAL_WEIGHT, fourth[a]));
            put_pair(f, diagonal(a), shear[a].mul_add(0.25, even), first[a] + second[a]);
            put_pair(f, antidiagonal(a), shear[a].mul_add(-0.25, even), first[a] - second[a]);
        }
        for a in 0..3 {
            let even = normal[a].mul_add(0.5, isotropic * AXIS_WEIGHT);
            let even = (fourth[a] + fourth[previous(a)]).mul_add(-2.0, even);
            let half_odd = self.momentum[a].mul_add(3.0, -(first[a] + second[previous(a)]));
            f.put(along(a), half_odd.mul_add(2.0, even));
            f.put(along(a) + 1, half_odd.mul_add(-2.0, even));
        }
    }
}

#[inline(always)]
fn put_pair<L: Lanes>(f: &mut Slots<L>, q: usize, even: Vector<L>, odd: Vector<L>) {
    f.put(q, even + odd);
    f.put(q + 1, even - odd);
}
