//! One block: its particles and its fluid.

use coupling::{Deposit, Fluid, GHOST_LAYERS};
use dem_core::Grains;
use grid::{CellBox, Field};
use parallel::{Link, halo};

use crate::MeanSums;
use crate::feed::Queues;

/// A part of the domain, with all that is in it.
pub struct Block {
    /// Its cells.
    pub cells: CellBox,
    /// Its particles, and ghosts of its neighbours'.
    pub grains: Grains,
    /// `None` in a dry run.
    pub fluid: Option<Fluid>,
    /// What the time means are made from, if the run keeps them.
    pub means: Option<Field<MeanSums>>,
    /// With heat, the same for the fluid's share and for the particles' volume, times their temperatures.
    pub mean_temperatures: Option<Field<[f64; 2]>>,
    /// The spell for which the fluid knows the cells of the moving solids.
    pub(crate) surveyed: Option<u64>,
    /// Its feeding sites.
    pub(crate) queues: Queues,
    /// Whether the weights of the fluid's stencil are those of the particles as they are now.
    located: bool,
}

impl AsMut<Grains> for Block {
    fn as_mut(&mut self) -> &mut Grains {
        &mut self.grains
    }
}

impl Block {
    pub(crate) fn new(cells: CellBox, grains: Grains, fluid: Option<Fluid>) -> Self {
        Self {
            cells,
            grains,
            fluid,
            means: None,
            mean_temperatures: None,
            surveyed: None,
            queues: Queues::default(),
            located: false,
        }
    }

    /// Notes that particles have moved, come or gone.
    pub fn particles_changed(&mut self) {
        self.located = false;
    }

    /// Runs a phase of the coupling, with the stencil's weights up to date.
    pub fn couple(&mut self, phase: impl FnOnce(&mut Fluid, &mut Grains)) {
        if let Some(fluid) = &mut self.fluid {
            if !std::mem::replace(&mut self.located, true) {
                fluid.locate(&self.grains);
            }
            phase(fluid, &mut self.grains);
        }
    }
}

/// Packs each deposit's part of every neighbour's cells and ghost cells.
pub(crate) fn send_deposits(
    deposits: Vec<&mut Deposit>,
    links: &[Link],
    outboxes: &mut [Vec<f64>],
) {
    for deposit in deposits {
        for (link, outbox) in links.iter().zip(&mut *outboxes) {
            halo::pack(&deposit.field, deposit.occupied, link, GHOST_LAYERS, outbox);
        }
    }
}

/// Adds what the neighbours' [`send_deposits`] packed.
pub(crate) fn receive_deposits(deposits: Vec<&mut Deposit>, links: &[Link], inboxes: &[Vec<f64>]) {
    let mut unread: Vec<&[f64]> = inboxes.iter().map(Vec::as_slice).collect();
    for deposit in deposits {
        for (link, message) in links.iter().zip(&mut unread) {
            deposit.occupied = deposit.occupied.hull(halo::add(&mut deposit.field, link, message));
        }
    }
}
