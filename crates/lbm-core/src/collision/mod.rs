//! The collisions, and the moments that they share.

mod gns;
mod vans;

use std::array::from_fn;

use lanes::{Lanes, Vector};

pub(crate) use self::{gns::Gns, vans::Vans};
use crate::chunk::Slots;
use crate::instability::Vitals;
use crate::medium::Local;
use crate::stencil::{DIRECTIONS, WEIGHTS, along, antidiagonal, diagonal, dot, previous, project};
use crate::{MIN_FLUID_FRACTION, Model};

/// The populations of one cell in each lane, less their weights.
pub(crate) type Cells<L> = [Vector<L>; DIRECTIONS];

/// A collision in two halves, with the relaxation rate between them. The rate is long in coming, so
/// a pass takes several vectors that far before it relaxes any.
pub(crate) trait Collision {
    fn measure<L: Lanes>(f: &Cells<L>, local: Local<L>, smagorinsky: f64) -> (State<L>, Vitals<L>);

    fn relax<L: Lanes>(f: &mut Slots<L>, local: Local<L>, state: &State<L>, rate: Vector<L>);
}

/// What the first half of a collision hands to the second.
#[derive(Clone, Copy)]
pub(crate) struct State<L: Lanes> {
    density_deviation: Vector<L>,
    /// Σcf + F/2.
    mass_flux: [Vector<L>; 3],
    /// The part of the momentum flux that the viscosity relaxes.
    stress: Symmetric<L>,
    /// E², where the relaxation time solves τ² − τ₀τ = E/4.
    pub eddy_squared: Vector<L>,
}

impl<L: Lanes> State<L> {
    #[inline(always)]
    pub fn zero(lanes: L) -> Self {
        let zero = Vector::splat(lanes, 0.0);
        let stress = Symmetric { normal: [zero; 3], shear: [zero; 3] };
        Self { density_deviation: zero, mass_flux: [zero; 3], stress, eddy_squared: zero }
    }
}

/// A symmetric tensor.
#[derive(Clone, Copy)]
struct Symmetric<L: Lanes> {
    /// xx, yy and zz.
    normal: [Vector<L>; 3],
    /// xy, yz and zx.
    shear: [Vector<L>; 3],
}

impl<L: Lanes> Symmetric<L> {
    #[inline(always)]
    fn trace(&self) -> Vector<L> {
        self.normal[0] + self.normal[1] + self.normal[2]
    }

    /// T:T.
    #[inline(always)]
    fn squared(&self) -> Vector<L> {
        inner(self.shear, self.shear).mul_add(2.0, inner(self.normal, self.normal))
    }
}

#[inline(always)]
fn inner<L: Lanes>(a: [Vector<L>; 3], b: [Vector<L>; 3]) -> Vector<L> {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

/// The moments of f − w up to second order.
pub(crate) struct Moments<L: Lanes> {
    pub density_deviation: Vector<L>,
    pub momentum: [Vector<L>; 3],
    flux: Symmetric<L>,
}

impl<L: Lanes> Moments<L> {
    #[inline(always)]
    pub fn of(f: &Cells<L>) -> Self {
        // Sums over the pair on each axis and over the four diagonals of each plane.
        let [mut axis, mut plane, mut shear] = [[f[0]; 3]; 3];
        // Each plane's momentum along its first and its second axis.
        let [mut first, mut second] = [[f[0]; 3]; 2];
        for a in 0..3 {
            let (d, e) = (diagonal(a), antidiagonal(a));
            axis[a] = f[along(a)] + f[along(a) + 1];
            let (even_d, even_e) = (f[d] + f[d + 1], f[e] + f[e + 1]);
            (plane[a], shear[a]) = (even_d + even_e, even_d - even_e);
            let (odd_d, odd_e) = (f[d] - f[d + 1], f[e] - f[e + 1]);
            (first[a], second[a]) = (odd_d + odd_e, odd_d - odd_e);
        }
        let [mut momentum, mut normal, mut mass] = [axis; 3];
        for a in 0..3 {
            momentum[a] = (f[along(a)] - f[along(a) + 1]) + (first[a] + second[previous(a)]);
            mass[a] = axis[a] + plane[a];
            normal[a] = mass[a] + plane[previous(a)];
        }
        let density_deviation = (f[0] + mass[0]) + (mass[1] + mass[2]);
        Self { density_deviation, momentum, flux: Symmetric { normal, shear } }
    }
}

/// The porous equilibrium to second order, less the weights. The `vans` collision reads no higher
/// moment.
pub(crate) fn equilibrium(
    model: Model,
    (density_deviation, velocity, fluid_fraction): (f64, [f64; 3], f64),
) -> [f64; DIRECTIONS] {
    let inertia = match model {
        Model::Gns => 1.0 + density_deviation,
        Model::Vans => 1.0,
    };
    let inverse_fraction = 1.0 / fluid_fraction.max(MIN_FLUID_FRACTION);
    from_fn(|q| {
        let speed = project(q, velocity);
        let convection = (4.5 * speed * speed - 1.5 * dot(velocity, velocity)) * inverse_fraction;
        WEIGHTS[q] * (density_deviation + inertia * (3.0 * speed + convection))
    })
}
