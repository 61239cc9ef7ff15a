//! The fluid's force on a resolved grain.
//!
//! What the lattice loses in a step, the grain is owed. Added to that is what only served to move the
//! fluid in its place and its added mass, which its own inertia holds already (Schwarz, Kempe and
//! Fröhlich 2015). A share is paid in each step: the smaller the lighter the grain, which keeps it stable.

use dem_core::{Forcing, Grains, Property, Sent};
use glam::DVec3;

use crate::Coupling;

/// The momentum that the lattice has lost to a resolved grain, and that this has not got yet.
pub const OWED: [Property; 5] = [
    Property::new("owed_impulse", "N s", 3, Sent::OnMigration),
    Property::new("owed_angular_impulse", "N m s", 3, Sent::OnMigration),
    // The fluid that moved with it at the start of the step, once it has met the fluid.
    Property::new("carried_momentum", "N s", 3, Sent::OnMigration),
    Property::new("carried_angular_momentum", "N m s", 3, Sent::OnMigration),
    Property::new("has_met_fluid", "1", 1, Sent::OnMigration),
];

/// The most fluid that answers a change of a grain's velocity within a step, and of its spin, over that
/// in its place. It is the added mass beside a wall, and the layer of cells that the grain half holds.
const ANSWERING: [f64; 2] = [1.6, 1.0];

/// The momentum and the angular momentum of the fluid that moves with a grain.
fn carried(coupling: &Coupling, grains: &Grains, index: usize) -> [DVec3; 2] {
    let (grain, density) = (grains.particle(index), coupling.units.density);
    let mass = (1.0 + coupling.added_mass) * density * grain.volume();
    [grain.velocity * mass, grains.angular_momentum(index) * (density / grain.traits.density)]
}

/// Hands the grains at `indices` their forces for one subcycle.
pub(crate) fn pay(
    coupling: &Coupling,
    grains: &mut Grains,
    indices: impl Iterator<Item = usize>,
    begins_step: bool,
) {
    let (column, fluid) = (grains.column(&OWED), coupling.units.density);
    for index in indices {
        let (grain, carried) = (grains.particle(index), carried(coupling, grains, index));
        let density = grains.physics().inertial_density(grain.traits.density, grain.diameter);
        let inertias = [density + coupling.added_mass * fluid, density];
        let own = &mut grains.values_mut(column)[index];
        let [force, torque] = [0, 1].map(|kind| {
            let share = if grain.is_fixed() {
                1.0
            } else {
                (inertias[kind] / (density + ANSWERING[kind] * fluid)).min(1.0)
            };
            let owed = DVec3::from_slice(&own[3 * kind..]);
            let paid = owed * (share / coupling.step());
            (owed - paid * coupling.subcycle).write_to_slice(&mut own[3 * kind..]);
            if begins_step {
                carried[kind].write_to_slice(&mut own[6 + 3 * kind..]);
            }
            paid
        });
        own[12] = 1.0;
        let weight =
            coupling.gravity * ((grain.traits.density - coupling.density) * grain.volume());
        grains.set_forcing(index, &Forcing { force: force + weight, torque, ..Forcing::default() });
    }
}

/// Ends a step for the grain at `index`, which has `given` the lattice this momentum and angular momentum.
/// One that has just been fed takes its place for nothing.
pub(crate) fn take_impulses(
    coupling: &Coupling,
    grains: &mut Grains,
    index: usize,
    given: [f64; 6],
) {
    let (column, carried) = (grains.column(&OWED), carried(coupling, grains, index));
    let own = &mut grains.values_mut(column)[index];
    let units = [coupling.units.momentum(), coupling.units.momentum() * coupling.units.length];
    if own[12] == 0.0 {
        return;
    }
    for kind in 0..2 {
        let [owed, before] = [0, 6].map(|first| DVec3::from_slice(&own[first + 3 * kind..]));
        let lost = DVec3::from_slice(&given[3 * kind..]) * units[kind];
        (owed - lost + (carried[kind] - before)).write_to_slice(&mut own[3 * kind..]);
    }
}
