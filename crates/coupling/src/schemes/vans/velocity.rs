//! The fluid's own velocity, from the lattice's momentum.

use glam::DVec3;
use grid::{CellBox, Field};
use lanes::{Kernel, Lanes, Quad};
use lbm_core::MIN_FLUID_FRACTION;

use crate::Units;
use crate::derivatives::vector_of;
use crate::stencil::has_fluid;
use crate::workspace::Flow;

/// m = Σcf + F/2 (Guo's forcing), from a cell's [Σcf, ρ − 1] and [F, φ].
#[inline(always)]
pub(super) fn volume_flux(moments: &Quad, medium: &Quad, body_force: DVec3) -> DVec3 {
    let fraction = (1.0 - medium[3]).max(MIN_FLUID_FRACTION);
    vector_of(moments) + 0.5 * (vector_of(medium) + fraction * body_force)
}

/// u_f = (m − J)/ε, in a form that is the same in any frame also where ε is held at its floor.
#[inline(always)]
pub(super) fn fluid_velocity(volume_flux: DVec3, solid_fraction: f64, solid_flux: &Quad) -> DVec3 {
    let drift = solid_fraction * volume_flux - vector_of(solid_flux);
    volume_flux + drift * (1.0 / (1.0 - solid_fraction).max(MIN_FLUID_FRACTION))
}

/// Fills `region` of `flow`, and leaves zeros where there is no fluid.
pub(super) struct Velocities<'a> {
    pub units: &'a Units,
    pub region: CellBox,
    pub open: &'a Field<u32>,
    /// [m, ρ − 1].
    pub moments: &'a Field<Quad>,
    pub medium: &'a Field<Quad>,
    pub solid_flux: &'a Field<Quad>,
    pub flow: &'a mut Field<Flow>,
}

impl Kernel for Velocities<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let (length, unit) = (self.region.size()[0], self.units.velocity());
        for first in self.region.rows() {
            let moments = self.moments.row(first, length);
            let medium = self.medium.row(first, length);
            let solid_flux = self.solid_flux.row(first, length);
            let open = self.open.row(first, length);
            let flow = self.flow.row_mut(first, length);
            for x in 0..length {
                if has_fluid(open[x]) {
                    let solid = medium[x][3];
                    let u = fluid_velocity(vector_of(&moments[x]), solid, &solid_flux[x]) * unit;
                    flow[x] = [[u.x, u.y, u.z, solid]];
                }
            }
        }
    }
}
