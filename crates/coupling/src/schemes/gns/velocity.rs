//! The fluid's own velocity, from the lattice's momentum.

use glam::DVec3;
use grid::{CellBox, Field};
use lanes::{Kernel, Lanes, Quad};
use lbm_core::MIN_FLUID_FRACTION;

use crate::Coupling;
use crate::derivatives::vector_of;
use crate::stencil::has_fluid;
use crate::workspace::Flow;

/// u_f in SI units, from a cell's [Σcf, ρ − 1] and [F, φ]. `lead` is ½, for Guo's forcing.
#[inline(always)]
pub(super) fn fluid_velocity(
    coupling: &Coupling,
    moments: &Quad,
    medium: &Quad,
    lead: f64,
) -> DVec3 {
    let fraction = (1.0 - medium[3]).max(MIN_FLUID_FRACTION);
    let force = vector_of(medium) + fraction * DVec3::from(coupling.lattice.body_force);
    let density = 1.0 + moments[3];
    (vector_of(moments) + lead * force) * (coupling.units.velocity() / (density * fraction))
}

/// Fills `region` of `flow`, and leaves zeros where there is no fluid.
pub(super) struct Velocities<'a> {
    pub coupling: &'a Coupling,
    pub region: CellBox,
    pub open: &'a Field<u32>,
    pub moments: &'a Field<Quad>,
    pub medium: &'a Field<Quad>,
    pub flow: &'a mut Field<Flow>,
}

impl Kernel for Velocities<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let length = self.region.size()[0];
        for first in self.region.rows() {
            let moments = self.moments.row(first, length);
            let medium = self.medium.row(first, length);
            let open = self.open.row(first, length);
            let flow = self.flow.row_mut(first, length);
            for x in 0..length {
                if has_fluid(open[x]) {
                    let u = fluid_velocity(self.coupling, &moments[x], &medium[x], 0.5);
                    flow[x] = [[u.x, u.y, u.z, medium[x][3]]];
                }
            }
        }
    }
}
