//! The fluid in SI units, for output. Nothing here changes the run.

use glam::DVec3;
use grid::{Cell, CellBox, Field};

use crate::Fluid;
use crate::flow::{fluid_velocity, vector_at};

/// One cell of fluid, in SI units.
#[derive(Clone, Copy, Debug, Default)]
pub struct CellSample {
    /// The fluid's own velocity u_f.
    pub velocity: DVec3,
    /// The pressure, less its hydrostatic part.
    pub pressure: f64,
    /// The solid fraction.
    pub solid_fraction: f64,
    /// The momentum of the fluid in the cell.
    pub momentum: DVec3,
    /// The particles' force on the fluid in the cell during the last step.
    pub force: DVec3,
}

impl Fluid {
    /// Visits the block's cells within `region` in order, with `None` for those in a solid.
    /// `has_stepped` is false at time zero, when no force has acted yet.
    pub fn sample(
        &self,
        region: CellBox,
        has_stepped: bool,
        mut visit: impl FnMut(Cell, Option<CellSample>),
    ) {
        let (coupling, region) =
            (&*self.fields.coupling, region.intersection(self.lattice.cells()));
        let units = &coupling.units;
        for z in region.min[2]..region.max[2] {
            let mut plane = region;
            (plane.min[2], plane.max[2]) = (z, z + 1);
            let mut moments = Field::new(plane, [0.0; 4]);
            self.lattice.moments(plane, &mut moments);
            for (cell, moments) in plane.cells().zip(moments.values()) {
                let sample = || {
                    let medium = &self.fields.medium.field[cell];
                    let source = if coupling.is_gns() {
                        0.0
                    } else {
                        medium[3] - self.fields.spare.field[cell][3]
                    };
                    CellSample {
                        velocity: fluid_velocity(
                            coupling,
                            moments,
                            medium,
                            if has_stepped { 0.5 } else { 0.0 },
                        ),
                        pressure: (moments[3] + 0.5 * source) * units.pressure_per_density(),
                        solid_fraction: medium[3],
                        momentum: vector_at(moments, 0) * units.momentum(),
                        force: vector_at(medium, 0) * units.force(),
                    }
                };
                visit(cell, (!self.lattice.is_solid(cell)).then(sample));
            }
        }
    }
}
