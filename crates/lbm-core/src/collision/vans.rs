//! The recursive regularised collision of the volume-averaged equations.
//!
//! The populations are rebuilt from their moments up to second order. ū is the superficial
//! velocity and u = ū/ε the velocity that carries momentum. The convective flux ūu, with Guo's
//! half step (Fu + uF)/2, is the symmetric product of u with ū − F before the collision, and with
//! ū + F after it.

use lanes::{Lanes, Vector};

use super::{Cells, Collision, Moments, State, Symmetric, inner};
use crate::chunk::Slots;
use crate::instability::Vitals;
use crate::medium::Local;
use crate::stencil::{
    AXIS_WEIGHT, DIAGONAL_WEIGHT, REST_WEIGHT, along, antidiagonal, diagonal, next, previous,
};

pub(crate) struct Vans;

impl Collision for Vans {
    #[inline(always)]
    fn measure<L: Lanes>(f: &Cells<L>, local: Local<L>, smagorinsky: f64) -> (State<L>, Vitals<L>) {
        let Moments { density_deviation, momentum, flux } = Moments::of(f);
        let [mut superficial, mut velocity, mut carried] = [momentum; 3];
        for a in 0..3 {
            superficial[a] = local.force[a].mul_add(0.5, momentum[a]);
            velocity[a] = superficial[a] * local.inverse_fraction;
            carried[a] = local.force[a].mul_add(-0.5, momentum[a]);
        }
        let stress = deviatoric_excess(flux, carried, velocity);
        // E = 18·C²·√(2 N:N).
        let eddy_factor = 18.0 * smagorinsky * smagorinsky;
        let eddy_squared = stress.squared() * (2.0 * eddy_factor * eddy_factor);
        let vitals = Vitals {
            density_deviation: local.source.mul_add(0.5, density_deviation),
            speed_squared: inner(superficial, superficial),
        };
        (State { density_deviation, mass_flux: superficial, stress, eddy_squared }, vitals)
    }

    #[inline(always)]
    fn relax<L: Lanes>(f: &mut Slots<L>, local: Local<L>, state: &State<L>, rate: Vector<L>) {
        let State { density_deviation, mass_flux: superficial, stress, .. } = *state;
        // The trace relaxes at rate one, which damps sound. It relaxes to S/3, which leaves no
        // bulk stress where the fluid only makes way for the particles (∇·ū = S).
        let (displacement, kept) = (local.source * (1.0 / 18.0), rate.mul_add(-0.5, 0.5));
        let half_inverse = local.inverse_fraction * 0.5;
        let [mut momentum, mut velocity, mut carried] = [superficial; 3];
        let mut flux = stress;
        for a in 0..3 {
            momentum[a] = local.force[a].mul_add(0.5, superficial[a]) * (1.0 / 12.0);
            velocity[a] = superficial[a] * half_inverse;
            carried[a] = superficial[a] + local.force[a];
            let convection = carried[a].mul_add(velocity[a], displacement);
            flux.normal[a] = stress.normal[a].mul_add(kept, convection);
        }
        let mut beyond_convection = flux.shear;
        for a in 0..3 {
            let (b, viscous) = (next(a), stress.shear[a] * (kept + kept));
            flux.shear[a] =
                carried[a].mul_add(velocity[b], carried[b].mul_add(velocity[a], viscous));
            beyond_convection[a] = (superficial[a] * -2.0).mul_add(velocity[b], flux.shear[a]);
        }
        let density_deviation = density_deviation + local.source;
        Collided { density_deviation, momentum, velocity, flux, beyond_convection }.rebuild(f);
    }
}

/// The traceless part of the momentum flux beyond convection: −(2/3)·τ times the strain rate.
#[inline(always)]
fn deviatoric_excess<L: Lanes>(
    mut flux: Symmetric<L>,
    carried: [Vector<L>; 3],
    velocity: [Vector<L>; 3],
) -> Symmetric<L> {
    for a in 0..3 {
        flux.normal[a] = (-carried[a]).mul_add(velocity[a], flux.normal[a]);
        let sheared = carried[a].mul_add(velocity[next(a)], carried[next(a)] * velocity[a]);
        flux.shear[a] = sheared.mul_add(-0.5, flux.shear[a]);
    }
    let trace = flux.trace();
    for a in 0..3 {
        flux.normal[a] = trace.mul_add(-1.0 / 3.0, flux.normal[a]);
    }
    flux
}

/// The moments after a collision, in the multiples that the populations take.
struct Collided<L: Lanes> {
    density_deviation: Vector<L>,
    /// A twelfth of Σcf.
    momentum: [Vector<L>; 3],
    /// Half of u.
    velocity: [Vector<L>; 3],
    /// The momentum flux beyond the pressure, with its normal parts halved.
    flux: Symmetric<L>,
    /// Its shear parts less ūu.
    beyond_convection: [Vector<L>; 3],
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
        let Symmetric { normal, shear } = self.flux;
        let isotropic = self.flux.trace().mul_add(-3.0, self.density_deviation);
        f.put(0, isotropic * REST_WEIGHT);

        // What each diagonal of a plane carries along the plane's first and second axis.
        let [mut first, mut second] = [self.momentum; 2];
        for a in 0..3 {
            let b = next(a);
            first[a] = self.quarter_third_moment(a, [b, a]);
            second[a] = self.quarter_third_moment(a, [a, b]);
            let even = (normal[a] + normal[b]).mul_add(0.25, isotropic * DIAGONAL_WEIGHT);
            put_pair(f, diagonal(a), shear[a].mul_add(0.25, even), first[a] + second[a]);
            put_pair(f, antidiagonal(a), shear[a].mul_add(-0.25, even), first[a] - second[a]);
        }
        for a in 0..3 {
            let even = normal[a].mul_add(0.5, isotropic * AXIS_WEIGHT);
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
