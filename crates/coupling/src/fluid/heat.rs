//! One block's part in the stages of heat.

use dem_core::Grains;
use lanes::ExactSum;

use super::Fluid;
use crate::HeatField;
use crate::heat::field;

impl Fluid {
    /// Tells whether heat will move on at the end of the coming step.
    pub fn announce_heat(&mut self, is_due: bool) {
        if let Some(thermal) = self.scheme.as_vans().and_then(|vans| vans.thermal.as_mut()) {
            thermal.is_due = is_due;
        }
    }

    /// If it will, and among particles, the caller then copies [`Self::noted_warmth`] into the neighbours'
    /// ghost layers.
    pub fn note_warmth(&mut self) {
        if let Some(vans) = self.scheme.as_vans() {
            vans.note_warmth();
        }
    }

    /// The cells' warmth at the start of the step.
    pub fn noted_warmth(&mut self) -> Option<&mut HeatField> {
        Some(&mut self.scheme.as_vans()?.thermal.as_mut()?.before)
    }

    /// Begins a part of a thermal step. The caller then copies [`Self::heat_fields`] into the neighbours'
    /// ghost layers, and calls [`Self::advance_heat`].
    pub fn begin_heat(&mut self, is_first: bool, inflow_factors: [f64; 6]) {
        if let Some(vans) = self.scheme.as_vans() {
            vans.begin_heat(&mut self.workspace, &self.lattice, is_first, inflow_factors);
        }
    }

    /// What has changed since the last part.
    pub fn heat_fields(&mut self, is_first: bool) -> &mut [HeatField] {
        let thermal = self.scheme.as_vans().and_then(|vans| vans.thermal.as_mut());
        thermal.map_or(&mut [], |thermal| {
            &mut thermal.transport.fields[..if is_first { field::COUNT } else { field::FLUX }]
        })
    }

    /// Ends a part, which may be the step's first and its last.
    pub fn advance_heat(&mut self, is_first: bool, is_last: bool) {
        if let Some(vans) = self.scheme.as_vans() {
            vans.advance_heat(&mut self.workspace, &self.lattice, [is_first, is_last]);
        }
    }

    /// Ends the thermal step for the unresolved particles, once the wide ones have felt their cells.
    pub fn warm_particles(&mut self, grains: &mut Grains) {
        if let Some(thermal) = self.scheme.as_vans().and_then(|vans| vans.thermal.as_ref()) {
            thermal.warm_particles(&self.workspace, grains);
        }
    }

    /// Gives the fluid its buoyancy, until the particles deposit or this is called again.
    pub fn buoy(&mut self) {
        if let Some(vans) = self.scheme.as_vans() {
            vans.buoy(&self.workspace);
        }
    }

    /// Moves the heat that each solid and then each face has given into `sums`.
    pub fn take_heat_given(&mut self, sums: &mut [ExactSum]) {
        if let Some(thermal) = self.scheme.as_vans().and_then(|vans| vans.thermal.as_mut()) {
            sums.iter_mut()
                .zip(&mut thermal.given)
                .for_each(|(sum, given)| *sum += std::mem::take(given));
        }
    }

    /// Visits the heat capacity and the temperature of each of the block's cells that has fluid.
    pub fn visit_heat(&self, mut visit: impl FnMut(f64, f64)) {
        let Some(heat) = &self.workspace.coupling.heat else { return };
        self.visit_field("fluid_heat", |cell, own| {
            if !self.lattice.is_solid(cell) {
                visit(own[0] * heat.per_cell(&self.workspace.coupling), heat.reference + own[1]);
            }
        });
    }
}
