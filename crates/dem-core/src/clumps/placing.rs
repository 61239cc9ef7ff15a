//! The spheres of the clumps, from their clumps' motion.

use lanes::{Kernel, Lanes, Triple, Vector};

use super::Batch;
use crate::integrate::drive::Travel;
use crate::{Grains, Runaway};

pub(super) struct Placing<'a> {
    pub grains: &'a mut Grains,
    /// Whether a substep has moved them, so that they have reference positions and a stride.
    pub has_moved: bool,
}

impl Kernel for Placing<'_> {
    type Output = Travel;

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Travel {
        let Self { grains, has_moved } = self;
        let columns = grains.state.orientation.zip(grains.state.mobility);
        let (orientation, mobility) = columns.expect("a run with clumps declares them");
        let zero = Vector::splat(lanes, 0.0);
        let rounder = zero.constant(grains.physics.space.rounder);
        let longest = grains.physics.max_stride() * grains.physics.max_stride();
        let (mut farthest, mut is_beyond_skin, mut first) = (zero, false, 0);
        while let Some(batch) = Batch::at(grains, first, L::WIDTH) {
            first += batch.count;
            let shape = grains
                .physics
                .clump(grains.state.traits[batch.first].group)
                .expect("clumps come first");
            let Triple(inverse_moments) = batch.inverse_moments(lanes, grains, shape);
            let state = &mut grains.state;
            let axes = batch.orientations(lanes, state.properties.values(orientation)).axes();
            let (centre, radius) =
                Triple::gather(lanes, |lane| &state.motion[batch.index(lane)].position);
            let (velocity, inverse_mass) =
                Triple::gather(lanes, |lane| &state.motion[batch.index(lane)].velocity);
            let (spin, _) = Triple::gather(lanes, |lane| &state.spin[batch.index(lane)]);
            let (spins, mut mobilities) =
                (spin.to_rows(zero), state.properties.values_mut(mobility));
            let (start, count) = (state.first_spheres[batch.first] as usize, shape.spheres.len());
            for (number, sphere) in shape.spheres.iter().enumerate() {
                let index = |lane: usize| start + lane.min(batch.count - 1) * count + number;
                let arm =
                    axes.to_domain(Triple::splat(lanes, (2.0 * sphere.centre).into()) * radius);
                let position = centre + arm.rounded(rounder);
                let (before, own_radius) =
                    Triple::gather(lanes, |lane| &state.motion[index(lane)].position);
                let (_, own_inverse) =
                    Triple::gather(lanes, |lane| &state.motion[index(lane)].velocity);
                if has_moved {
                    let stride = position - before;
                    let astray = (!stride.dot(stride).lt(longest * (1.0 + 1e-9))).bits();
                    if astray != 0 {
                        let lane = astray.trailing_zeros() as usize;
                        let (id, speed) = (
                            state.traits[batch.index(lane)].id,
                            stride.length().to_array()[lane] / grains.physics.substep(),
                        );
                        let position =
                            grains.physics.space.wrap(state.motion[batch.index(lane)].position());
                        grains.runaway.get_or_insert(Runaway { id, position, speed });
                        continue;
                    }
                    let (reference, skin) = Triple::gather(lanes, |lane| {
                        &grains.scratch.skin.references[index(lane)].0
                    });
                    let displacement = (position - reference).dot(position - reference);
                    is_beyond_skin |= displacement.gt(skin * skin).any();
                    farthest = farthest.max(displacement);
                }
                let (mut normal, mut shear) =
                    (Triple([inverse_mass - own_inverse; 3]), Triple([zero; 3]));
                for axis in 0..3 {
                    let Triple([x, y, z]) = arm.cross(axes.0[axis]);
                    normal = Triple([x * x, y * y, z * z]).mul_add(inverse_moments[axis], normal);
                    shear = Triple([x * y, y * z, z * x]).mul_add(inverse_moments[axis], shear);
                }
                let (positions, velocities) = (
                    position.to_rows(own_radius),
                    (velocity + spin.cross(arm)).to_rows(own_inverse),
                );
                let (normals, shears) = (normal.to_rows(zero), shear.to_rows(zero));
                for lane in 0..L::WIDTH {
                    let motion = &mut state.motion[index(lane)];
                    (motion.position, motion.velocity) =
                        (positions[lane].to_quad(), velocities[lane].to_quad());
                    state.spin[index(lane)][..3].copy_from_slice(&spins[lane].to_quad()[..3]);
                    let own = &mut mobilities[index(lane)][..6];
                    own[..3].copy_from_slice(&normals[lane].to_quad()[..3]);
                    own[3..].copy_from_slice(&shears[lane].to_quad()[..3]);
                }
            }
        }
        Travel { farthest: farthest.greatest().sqrt(), is_beyond_skin }
    }
}
