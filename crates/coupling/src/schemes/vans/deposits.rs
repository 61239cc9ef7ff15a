//! What the particles give the lattice: their volume, its flux, and their force.

use dem_core::Grains;
use glam::DVec3;
use grid::{CellBox, Field};
use lanes::{Kernel, Lanes, Quad, Triple, Vector};

use super::forces::{VANS_MEMORY, VansMemory, settle_force};
use crate::batch::Batch;
use crate::deposit::FLUX_ROUNDER;
use crate::workspace::Workspace;
use crate::{Deposit, Occasion};

pub(super) struct DepositParticles<'a> {
    pub workspace: &'a Workspace,
    pub medium: &'a mut Field<Quad>,
    pub solid_flux: &'a mut Field<Quad>,
    pub turnover: &'a mut Deposit,
    /// What the wide grains keep for their visits, in the order of these three.
    pub cargoes: &'a mut [[Quad; 4]],
    pub grains: &'a mut Grains,
    pub occasion: Occasion,
}

impl Kernel for DepositParticles<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { workspace, medium, solid_flux, turnover, cargoes, grains, occasion } = self;
        let (coupling, scale) = (&*workspace.coupling, workspace.scale);
        let (zero, column) = (Vector::splat(lanes, 0.0), grains.column(VANS_MEMORY));
        let none = Triple([zero; 3]);
        for batch in Batch::all(lanes, &workspace.stencils) {
            batch.fetch_ahead(grains);
            let (grain, mut force) = (batch.grain(coupling, grains), none);
            let mut volume = grain.volume * scale.per_volume;
            let mut velocity = grain.velocity;
            if occasion == Occasion::EndOfStep {
                let mut memory = VansMemory::load(&batch, grains, column);
                force = settle_force(coupling, &batch, grains, &grain, &mut memory);
                memory.store(&batch, grains, column);
                velocity += -memory.withheld_velocity;

                if let Some(rule) = &coupling.turnover {
                    let is_sunk = |index: usize| (rule.is_sunk)(grains.particle(index).position);
                    let (_, sunk) = batch.read(|index| (DVec3::ZERO, f64::from(is_sunk(index))));
                    let gained = volume * (1.0 - memory.primed - sunk);
                    if (gained * gained).gt(0.0).any() {
                        turnover.occupied = turnover.occupied.hull(cells_of(workspace, &batch));
                        batch.deposit(
                            (&mut turnover.field, cargoes),
                            (workspace, 2),
                            (none, gained),
                            &FLUX_ROUNDER,
                        );
                    }
                    // A sunk particle takes its volume's momentum along.
                    let rate = coupling.units.density / coupling.step();
                    force = velocity.mul_add(sunk * grain.volume * rate, force);
                    volume *= 1.0 - sunk;
                }
            }
            if occasion != Occasion::MissingFlux {
                batch.deposit(
                    (medium, cargoes),
                    (workspace, 0),
                    (scale.reaction(force), volume),
                    &scale.rounder,
                );
            }
            let flux = velocity * (volume * (1.0 / coupling.units.velocity()));
            let mut fineness = zero;
            if let Some(smallest) = coupling.mixed_sizes {
                fineness = volume * smallest / grain.diameter;
            }
            batch.deposit((solid_flux, cargoes), (workspace, 1), (flux, fineness), &FLUX_ROUNDER);
        }
    }
}

/// The cells of a batch's stencils.
fn cells_of<L: Lanes>(workspace: &Workspace, batch: &Batch<'_, L>) -> CellBox {
    let stencils = (0..L::WIDTH).map(|lane| &workspace.stencils[batch.index(lane)]);
    stencils.fold(CellBox::EMPTY, |all, stencil| all.hull(stencil.cells_in(&workspace.open)))
}
