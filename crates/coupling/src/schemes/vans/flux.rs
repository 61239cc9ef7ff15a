//! Measuring and adding to the mixture's flux, for a flow that is held or seeded.

use glam::DVec3;
use grid::{Cell, Field};

use super::Mixture;
use super::velocity::volume_flux;

/// Between these solid fractions a suspension turns into a bed, in which an added flow does not start.
const BED: [f64; 2] = [0.35, 0.5];

impl Mixture<'_> {
    fn clear_share(&self, cell: Cell) -> f64 {
        ((BED[1] - self.scheme.state.medium.field[cell][3]) / (BED[1] - BED[0])).clamp(0.0, 1.0)
    }

    /// Visits each of the block's cells that has fluid, with its volume flux and the share of an
    /// added flow that it would take.
    pub fn visit_flux(&self, mut visit: impl FnMut(DVec3, f64)) {
        let (cells, coupling) = (self.lattice.cells(), &self.workspace.coupling);
        let (body_force, unit) = (coupling.lattice.body_force.into(), coupling.units.velocity());
        for z in cells.min[2]..cells.max[2] {
            let mut plane = cells;
            (plane.min[2], plane.max[2]) = (z, z + 1);
            let mut moments = Field::new(plane, [0.0; 4]);
            self.lattice.moments(plane, &mut moments);
            for (cell, moments) in plane.cells().zip(moments.values()) {
                if !self.lattice.is_solid(cell) && !self.workspace.is_hidden(cell) {
                    let flux =
                        volume_flux(moments, &self.scheme.state.medium.field[cell], body_force);
                    visit(flux * unit, self.clear_share(cell));
                }
            }
        }
    }

    /// Adds the velocity that `flow` gives for a position, outside any bed.
    pub fn add_flow(&mut self, flow: impl Fn(DVec3) -> DVec3) {
        let units = self.workspace.coupling.units;
        for cell in self.lattice.cells().cells() {
            let share = if self.lattice.is_solid(cell) { 0.0 } else { self.clear_share(cell) };
            if share > 0.0 {
                self.lattice.add_velocity(
                    cell,
                    (flow(units.centre_of(cell)) * (share / units.velocity())).into(),
                );
            }
        }
    }
}
