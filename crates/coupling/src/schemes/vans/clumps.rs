//! The closure of the clumps among a vector of particles.

use std::f64::consts::PI;

use dem_core::Grains;
use glam::{DMat3, DVec3};
use lanes::{Lanes, MAX_WIDTH, Quad, Triple, Vector};

use crate::batch::Batch;
use crate::bodies::reading;
use crate::closures::{Encounter, Pull};
use crate::workspace::Workspace;

/// The slip and the drag per slip, the fluid's spin and the solid fraction, and the two parts of the strain.
type Surroundings = [Quad; 4];

/// The steady force and torque in the lanes of clumps, each with its stiffness; zeros in the others.
#[inline(always)]
pub(super) fn pulls<L: Lanes>(
    (workspace, batch, grains): (&Workspace, &Batch<'_, L>, &Grains),
    (slip, resistance): (Triple<L>, Vector<L>),
    (fluid_spin, solid_fraction): (Triple<L>, Vector<L>),
) -> [(Triple<L>, Vector<L>); 2] {
    let [normal, shear] = batch.read_field(workspace, &workspace.strain, reading::STRAIN);
    let mut all = [Surroundings::default(); MAX_WIDTH];
    for (part, (vector, number)) in
        [(slip, resistance), (fluid_spin, solid_fraction), normal, shear].into_iter().enumerate()
    {
        vector.scatter(number, |lane, quad| all[lane][part] = quad);
    }
    let mut pulls = [[[0.0; 4]; 2]; MAX_WIDTH];
    for lane in 0..L::WIDTH {
        pulls[lane] = of_one(workspace, grains, batch.index(lane), &all[lane]);
    }
    [
        Triple::gather(batch.lanes, |lane| &pulls[lane][0]),
        Triple::gather(batch.lanes, |lane| &pulls[lane][1]),
    ]
}

#[inline(never)]
fn of_one(
    workspace: &Workspace,
    grains: &Grains,
    index: usize,
    around: &Surroundings,
) -> [Quad; 2] {
    let (coupling, group) = (&*workspace.coupling, grains.traits()[index].group as usize);
    let Some(shape) = &coupling.resistances[group] else { return [[0.0; 4]; 2] };
    let &[slip, spin, [xx, yy, ..], [xy, yz, zx, _]] = around;
    let parcel = coupling.parcels.get(group).copied().unwrap_or(1.0);
    let diameter = 2.0 * grains.motion()[index].radius() / parcel;
    let flow = Encounter {
        axes: DMat3::from_quat(grains.orientation(index)),
        diameter,
        parcel,
        solid_fraction: spin[3],
        crowding: (slip[3] - 3.0 * PI * coupling.viscosity * diameter * parcel.powi(3)).max(0.0),
        slip: DVec3::from_slice(&slip),
        spin: DVec3::from_slice(&spin) - grains.angular_velocity(index),
        strain: DMat3::from_cols_array(&[xx, xy, zx, xy, yy, yz, zx, yz, -xx - yy]),
    };
    coupling
        .pull_on_clump(shape, &flow)
        .map(|Pull { steady, stiffness }| steady.extend(stiffness).into())
}
