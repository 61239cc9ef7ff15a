//! The stages in which heat moves through the mixture of one block.

use glam::DVec3;
use grid::Cell;
use lanes::rounder;
use lbm_core::{Lattice, MIN_FLUID_FRACTION};

use super::{State, Vans, make_fluxes};
use crate::Heat;
use crate::derivatives::vector_of;
use crate::heat::{Carrying, field};
use crate::workspace::Workspace;

/// The potential flow that holds the volume: per excess, and its growth in each part per excess.
const HOLDING: [f64; 2] = [0.1, 0.004];

impl State {
    /// The share of one of the block's cells that unresolved grains leave.
    fn fraction(&self, cell: Cell) -> f64 {
        (1.0 - self.medium.field[cell][3]).max(MIN_FLUID_FRACTION)
    }

    /// The volume that its fluid should have.
    fn room(&self, workspace: &Workspace, cell: Cell, number: usize) -> f64 {
        (self.fraction(cell) - (1.0 - Heat::PHANTOM) * workspace.resolved.share(number))
            .max(Heat::PHANTOM)
    }
}

/// The cell at a place in the fields.
fn cell_at(workspace: &Workspace, at: usize) -> Cell {
    let ([_, row, plane], first) = (workspace.open.strides(), workspace.open.cells().min);
    [
        first[0] + (at % row) as i32,
        first[1] + (at % plane / row) as i32,
        first[2] + (at / plane) as i32,
    ]
}

impl Vans {
    /// Fills the cells with fluid at its first temperature, or in a resolved grain at the grain's.
    pub(crate) fn start_heat(&mut self, workspace: &Workspace) {
        if workspace.coupling.heat.is_none() {
            return;
        }
        for (number, cell) in self.state.fluid_heat.cells().cells().enumerate() {
            self.state.fluid_heat[cell] = [self.state.room(workspace, cell, number), 0.0, 0.0];
        }
        let (resolved, cells) = (&workspace.resolved, self.state.fluid_heat.values_mut());
        for (number, visitor) in resolved.visits.visitors.iter().enumerate() {
            resolved.for_each_cell(number, |index, _, _| {
                cells[index][1] =
                    visitor.cargo[0][3] * Heat::PHANTOM * resolved.share(index) / cells[index][0];
            });
        }
    }

    /// Notes the warmth of the block's own cells for the particles, at the start of a step.
    pub(crate) fn note_warmth(&mut self) {
        let (Some(thermal), own) = (&mut self.thermal, &self.state.fluid_heat) else { return };
        for first in own.cells().rows() {
            let row = own.row(first, own.cells().size()[0]);
            for (before, own) in thermal.before.row_mut(first, row.len()).iter_mut().zip(row) {
                *before = [own[1]];
            }
        }
    }

    /// Readies the block's own cells for one part of a step, up to the exchange with the neighbours.
    pub(crate) fn begin_heat(
        &mut self,
        workspace: &mut Workspace,
        lattice: &Lattice,
        is_first: bool,
        inflow_factors: [f64; 6],
    ) {
        let (cells, state) = (workspace.cells, &mut self.state);
        if is_first {
            lattice.moments(cells, &mut workspace.moments);
            make_fluxes(workspace, lattice, &state.medium.field, cells);
        }
        let coupling = &*workspace.coupling;
        let (Some(heat), Some(thermal)) = (&coupling.heat, &mut self.thermal) else { return };
        let (updates, diffusion) = (
            heat.part() * f64::from(coupling.lattice_steps),
            heat.part() * heat.diffusion(coupling),
        );
        let [volume, warmth, potential, x, y, z, .., conductivity] =
            thermal.transport.fields.each_mut().map(|field| field.values_mut().as_flattened_mut());
        let (length, has_resolved) = (cells.size()[0], coupling.has_resolved());
        for (row, first) in cells.rows().enumerate() {
            let (start, medium) =
                (workspace.open.offset(first), state.medium.field.row(first, length));
            for (along, own) in state.fluid_heat.row_mut(first, length).iter_mut().enumerate() {
                let (at, number) = (start + along, row * length + along);
                let fraction = (1.0 - medium[along][3]).max(MIN_FLUID_FRACTION);
                let share = if has_resolved {
                    (1.0 - Heat::PHANTOM) * workspace.resolved.share(number)
                } else {
                    0.0
                };
                if is_first {
                    let mut flux = vector_of(&workspace.moments.values()[at]);
                    flux -= state.solid_flux.field.values().get(at).map_or(DVec3::ZERO, vector_of);
                    if let Some((_, velocity)) = lattice.hold().get(number) {
                        flux -= velocity * share;
                    }
                    [x[at], y[at], z[at]] = (flux * updates).into();
                    conductivity[at] = if share > 0.5 * (1.0 - Heat::PHANTOM) {
                        0.0
                    } else {
                        diffusion * fraction
                    };
                    (volume[at], warmth[at]) = (own[0], own[1]);
                }
                let excess = volume[at] - (fraction - share).max(Heat::PHANTOM);
                own[2] += HOLDING[1] * excess;
                potential[at] = HOLDING[0] * excess + own[2];
            }
        }
        lattice.visit_stirred(|cell, solid| {
            if heat.surfaces[solid].is_none() {
                conductivity[workspace.open.offset(cell)] = 0.0;
            }
        });
        if is_first {
            thermal.from_resolved = vec![0.0; workspace.resolved.visits.visitors.len()];
        }
        thermal.walls.let_in(
            (coupling, heat),
            &mut thermal.transport,
            inflow_factors,
            &mut thermal.given,
        );
    }

    /// Ends that part.
    pub(crate) fn advance_heat(
        &mut self,
        workspace: &mut Workspace,
        lattice: &Lattice,
        [is_first, is_last]: [bool; 2],
    ) {
        let Some(thermal) = &mut self.thermal else { return };
        if is_first && workspace.coupling.has_particles {
            thermal.meet_particles(workspace);
        }
        let (coupling, state) = (&*workspace.coupling, &mut self.state);
        let (Some(heat), transport) = (&coupling.heat, &mut thermal.transport) else { return };
        let smagorinsky =
            if heat.has_eddies && is_first { coupling.lattice.smagorinsky } else { 0.0 };
        coupling.isa.run(Carrying { transport, smagorinsky });

        let room = |at: usize| {
            state.room(
                workspace,
                cell_at(workspace, at),
                workspace.number_of(cell_at(workspace, at)),
            )
        };
        thermal.walls.let_out((coupling, heat), transport, room, &mut thermal.given);
        thermal.walls.conduct(
            (coupling, heat),
            transport,
            |at| state.fraction(cell_at(workspace, at)),
            &mut thermal.given,
        );
        lattice.visit_stirred(|cell, solid| {
            if let Some(temperature) = heat.surfaces[solid] {
                let gained =
                    transport.join(workspace.open.offset(cell), 1e9, temperature - heat.reference);
                thermal.given[solid] += gained * heat.per_cell(coupling);
            }
        });
        let ([row, rows, _], diffusion) =
            (workspace.cells.size(), heat.part() * heat.diffusion(coupling));
        let ([_, wide_row, plane], first) =
            (workspace.open.strides(), workspace.open.offset(workspace.cells.min));
        for (number, visitor) in workspace.resolved.visits.visitors.iter().enumerate() {
            let rounder = rounder(16.0 * heat.span * visitor.reach.powi(3));
            // The grain's side is explicit, so in one step it warms fluid of half its capacity at most.
            let within = (Heat::PHANTOM + 1.5 / visitor.diameter) * f64::from(heat.parts);
            let share = 0.5 * visitor.cargo[1][3] / within;
            let most = share / (1.0 - share).max(1e-9);
            workspace.resolved.for_each_cell(number, |index, _, distance| {
                let at = first
                    + index % row
                    + index / row % rows * wide_row
                    + index / (row * rows) * plane;
                if distance < 1.0 && crate::stencil::has_fluid(workspace.open.values()[at]) {
                    // The links that meet the surface, as a mean over its slopes (Gibou and others 2002).
                    let links = 1.5 * (1.0 - distance.max(0.0).powi(2)) / distance.max(1e-9);
                    let conductance =
                        (diffusion * links).min(most * transport.values(field::VOLUME)[at]);
                    let gained = transport.join(at, conductance, visitor.cargo[0][3]);
                    thermal.from_resolved[number] += (gained + rounder) - rounder;
                }
            });
        }
        let cells = workspace.cells;
        for first in cells.rows().filter(|_| is_last) {
            let [volume, warmth] =
                [field::VOLUME, field::WARMTH].map(|kind| transport.fields[kind].row(first, row));
            for ((own, volume), warmth) in
                state.fluid_heat.row_mut(first, row).iter_mut().zip(volume).zip(warmth)
            {
                (own[0], own[1]) = (volume[0], warmth[0]);
            }
        }
    }

    /// Adds Boussinesq's buoyancy to what the particles have deposited.
    pub(crate) fn buoy(&mut self, workspace: &Workspace) {
        let (coupling, cells, state) = (&*workspace.coupling, workspace.cells, &mut self.state);
        let Some(heat) = &coupling.heat else { return };
        if !coupling.has_particles {
            state.medium.clear();
        }
        let per_heat = coupling.gravity
            * (-coupling.density * heat.expansion * coupling.units.volume()
                / coupling.units.force());
        state.medium.occupied = state.medium.occupied.hull(cells);
        for first in cells.rows() {
            let own = state.fluid_heat.row(first, cells.size()[0]);
            for (medium, &[_, warmth, _]) in
                state.medium.field.row_mut(first, own.len()).iter_mut().zip(own)
            {
                (vector_of(medium)
                    + per_heat * (warmth * (1.0 - medium[3]).max(MIN_FLUID_FRACTION)))
                .write_to_slice(medium);
            }
        }
    }
}
