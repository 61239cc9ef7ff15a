//! Euler's equations, by a splitting that keeps the angular momentum to round-off.
//!
//! The energy is L²/2I_y, which turns the body about L, plus a term in L_x² and one in L_z², which each
//! turn it about that axis (McLachlan 1993). A symmetric top has no error but that of the tangent.

use lanes::{Kernel, Lanes, Triple, Vector};

use super::{Batch, Quaternions};
use crate::Grains;

/// Where a packing limits the speed, a clump's rim gets this share of that.
const RIM_SHARE: f64 = 0.2;

pub(super) struct Turning<'a>(pub &'a mut Grains);

/// tan(x)/x, from x².
#[inline(always)]
fn tangent_factor<L: Lanes>(square: Vector<L>) -> Vector<L> {
    square.mul_add(2.0 / 15.0, 1.0 / 3.0).mul_add(square, 1.0)
}

impl<L: Lanes> Quaternions<L> {
    /// Turned about the body's own `tangent` of half the angle. It is no longer of unit length.
    #[inline(always)]
    fn turned(self, tangent: Triple<L>) -> Self {
        let Self(real, vector) = self;
        Self(real - vector.dot(tangent), tangent.mul_add(real, vector + vector.cross(tangent)))
    }

    /// Turned about a principal axis by twice `half`, which the angular `momentum` in the body follows.
    #[inline(always)]
    fn turned_about(self, axis: usize, half: Vector<L>, momentum: &mut Triple<L>) -> Self {
        let (tangent, (a, b)) =
            (half * tangent_factor(half * half), ((axis + 1) % 3, (axis + 2) % 3));
        let scale = 2.0 / tangent.mul_add(tangent, 1.0);
        let (sine, cosine, before) = (tangent * scale, scale - 1.0, momentum.0);
        momentum.0[a] = cosine.mul_add(before[a], sine * before[b]);
        momentum.0[b] = cosine.mul_add(before[b], -(sine * before[a]));
        let mut along = [half.constant(0.0); 3];
        along[axis] = tangent;
        self.turned(Triple(along))
    }
}

impl Kernel for Turning<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self(grains) = self;
        Grains::gather(
            &grains.state.first_spheres,
            &grains.state.motion,
            &mut grains.scratch.loads,
        );
        let column = grains.state.orientation.expect("a run with clumps declares it");
        let (substep, mut first) = (grains.physics.substep(), 0);
        while let Some(batch) = Batch::at(grains, first, L::WIDTH) {
            first += batch.count;
            let Grains { physics, state, scratch, .. } = &*grains;
            let traits = state.traits[batch.first];
            let shape = physics.clump(traits.group).expect("clumps come first");
            let inverse = batch.inverse_moments(lanes, grains, shape);
            let mut turn = batch.orientations(lanes, state.properties.values(column));
            let (spin, _) = Triple::gather(lanes, |lane| &state.spin[batch.index(lane)]);
            let (_, radius) =
                Triple::gather(lanes, |lane| &state.motion[batch.index(lane)].position);
            let (mut twisting, _) =
                Triple::gather(lanes, |lane| &scratch.loads[batch.index(lane)].twisting);
            if physics.holds_film_torque() {
                twisting +=
                    Triple::gather(lanes, |lane| &scratch.slow_loads[batch.index(lane)].twisting).0;
            }
            let (outside, drag) = Triple::gather(lanes, |lane| {
                &scratch.implicit_drags[batch.index(lane)].torque_and_drag
            });

            let axes = turn.axes();
            let torque = axes.to_body(spin.mul_add(-drag, twisting.mul_add(radius, outside)));
            let mut body_spin = axes.to_body(spin);
            for axis in 0..3 {
                // The drag is implicit, with the mean of exp(−t) over the substep.
                let (gain, span) = (inverse.0[axis] * substep, inverse.0[axis] * substep * drag);
                let series = span.mul_add(1.0 / 6.0, 0.5).mul_add(span, 1.0);
                body_spin.0[axis] += torque.0[axis] * gain * series / span.mul_add(series, 1.0);
            }
            if let Some(limit) = physics.speed_limit {
                let rim_speed = body_spin.length() * radius * shape.extent();
                body_spin = body_spin * (RIM_SHARE * limit / rim_speed).min(1.0);
            }
            // Per moment of inertia about y, so that a fixed clump needs no division by zero.
            let (ratios, Triple([x, y, z])) = (shape.inertia / shape.inertia.y, body_spin);
            let mut momentum = Triple([x * ratios.x, y, z * ratios.z]);
            let (kept, half) = (axes.to_domain(momentum), momentum * (0.5 * substep));
            turn = turn.turned(half * tangent_factor(half.dot(half)));
            let rates = (1.0 / ratios - 1.0) * substep;
            turn = turn.turned_about(0, momentum.0[0] * (0.25 * rates.x), &mut momentum);
            turn = turn.turned_about(2, momentum.0[2] * (0.5 * rates.z), &mut momentum);
            turn = turn.turned_about(0, momentum.0[0] * (0.25 * rates.x), &mut momentum);
            let scale = 1.0 / turn.0.mul_add(turn.0, turn.1.dot(turn.1)).sqrt();
            let turn @ Quaternions(w, Triple([a, b, c])) =
                Quaternions(turn.0 * scale, turn.1 * scale);
            let axes = turn.axes();
            let Triple([x, y, z]) = axes.to_body(kept);
            let spin = axes.to_domain(Triple([x * (1.0 / ratios.x), y, z * (1.0 / ratios.z)]));

            let (spins, turns) =
                (spin.to_rows(radius.constant(0.0)), Vector::to_rows([w, a, b, c]));
            let mut orientations = grains.state.properties.values_mut(column);
            for lane in
                (0..batch.count).filter(|&lane| grains.state.motion[batch.first + lane].moves())
            {
                grains.state.spin[batch.first + lane] = spins[lane].to_quad();
                orientations[batch.first + lane].copy_from_slice(&turns[lane].to_quad());
            }
        }
    }
}
