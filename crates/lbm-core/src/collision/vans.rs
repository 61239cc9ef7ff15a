//! The recursive regularised collision of the volume-averaged equations.
//!
//! The populations are rebuilt from their moments up to second order. ū is the superficial
//! velocity and u = ū/ε the velocity that carries momentum. The convective flux ūu, with Guo's
//! half step (Fu + uF)/2, is the symmetric product of u with ū − F before the collision, and with
//! ū + F after it.

use lanes::{Lanes, Vector};

use super::{Cells, Collision, Moments, State, Symmetric, inner};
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
    fn relax<L: Lanes>(f: &mut Cells<L>, local: Local<L>, state: &State<L>, rate: Vector<L>) {
        let State { density_deviation, mass_flux: superficial, stress, .. } = *state;
        let [mut momentum, mut velocity, mut carried] = [superficial; 3];
        for a in 0..3 {
            momentum[a] = local.force[a].mul_add(0.5, superficial[a]);
            velocity[a] = superficial[a] * local.inverse_fraction;
            carried[a] = superficial[a] + local.force[a];
        }

        // The trace relaxes at rate one, which damps sound. It relaxes to S/3, which leaves no
        // bulk stress where the fluid only makes way for the particles (∇·ū = S).
        let displacement = local.source * (1.0 / 9.0);
        let (mut flux, kept) = (stress, 1.0 - rate);
        for a in 0..3 {
            let convection = carried[a].mul_add(velocity[a], displacement);
            flux.normal[a] = stress.normal[a].mul_add(kept, convection);
            flux.shear[a] = stress.shear[a].mul_add(kept, sheared(carried, velocity, a) * 0.5);
        }
        rebuild(f, density_deviation + local.source, momentum, &flux, [superficial, velocity]);
    }
}

/// p_a·u_b + p_b·u_a for axis `a` and the next.
#[inline(always)]
fn sheared<L: Lanes>(p: [Vector<L>; 3], u: [Vector<L>; 3], a: usize) -> Vector<L> {
    p[a].mul_add(u[next(a)], p[next(a)] * u[a])
}

/// The traceless part of the momentum flux beyond convection: −(2/3)·τ times the strain rate.
#[inline(always)]
fn deviatoric_excess<L: Lanes>(
    mut flux: Symmetric<L>,
    carried: [Vector<L>; 3],
    velocity: [Vector<L>; 3],
) -> Symmetric<L> {
    for a in 0..3 {
        flux.normal[a] -= carried[a] * velocity[a];
        flux.shear[a] = sheared(carried, velocity, a).mul_add(-0.5, flux.shear[a]);
    }
    let trace = flux.trace();
    for a in 0..3 {
        flux.normal[a] = trace.mul_add(-1.0 / 3.0, flux.normal[a]);
    }
    flux
}

/// A quarter of Σ c_a² c_b f. The flow carries the second moments into the third, which is what
/// keeps the collision stable as τ nears ½.
#[inline(always)]
fn quarter_third_moment<L: Lanes>(
    [a, b]: [usize; 2],
    momentum: [Vector<L>; 3],
    [normal, shear]: [Vector<L>; 2],
    [superficial, velocity]: [[Vector<L>; 3]; 2],
) -> Vector<L> {
    let shear_beyond_convection = shear - superficial[a] * velocity[b];
    let carried = normal.mul_add(velocity[b] * 0.25, momentum[b] * (1.0 / 12.0));
    shear_beyond_convection.mul_add(velocity[a] * 0.5, carried)
}

/// The populations with this density, momentum, and momentum flux beyond the pressure.
#[inline(always)]
fn rebuild<L: Lanes>(
    f: &mut Cells<L>,
    density_deviation: Vector<L>,
    momentum: [Vector<L>; 3],
    flux: &Symmetric<L>,
    velocities: [[Vector<L>; 3]; 2],
) {
    let isotropic = flux.trace().mul_add(-1.5, density_deviation);
    f[0] = isotropic * REST_WEIGHT;

    // What each diagonal of a plane carries along the plane's first and second axis.
    let [mut first, mut second] = [momentum; 2];
    for a in 0..3 {
        let (b, shear) = (next(a), flux.shear[a]);
        first[a] = quarter_third_moment([b, a], momentum, [flux.normal[b], shear], velocities);
        second[a] = quarter_third_moment([a, b], momentum, [flux.normal[a], shear], velocities);
    }
    for a in 0..3 {
        let even = flux.normal[a].mul_add(0.25, isotropic * AXIS_WEIGHT);
        let odd = (first[a] + second[previous(a)]).mul_add(-2.0, momentum[a] * 0.5);
        set_pair(f, along(a), even, odd);
    }
    for a in 0..3 {
        let normal = flux.normal[a] + flux.normal[next(a)];
        let even = normal.mul_add(0.125, isotropic * DIAGONAL_WEIGHT);
        set_pair(f, diagonal(a), flux.shear[a].mul_add(0.25, even), first[a] + second[a]);
        set_pair(f, antidiagonal(a), flux.shear[a].mul_add(-0.25, even), first[a] - second[a]);
    }
}

#[inline(always)]
fn set_pair<L: Lanes>(f: &mut Cells<L>, q: usize, even: Vector<L>, odd: Vector<L>) {
    f[q] = even + odd;
    f[q + 1] = even - odd;
}
