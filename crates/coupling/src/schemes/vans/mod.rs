//! The volume-averaged equations, on a lattice that carries the mixture's volume flux m = εu + J.

mod clumps;
mod deposits;
mod disturbance;
mod flux;
mod forces;
mod start;
mod velocity;
mod warming;

use dem_core::{Grains, Property};
use glam::DVec3;
use grid::{Cell, CellBox, Field};
use lanes::Quad;
use lbm_core::{Lattice, MIN_FLUID_FRACTION, Medium};

use self::deposits::DepositParticles;
pub(crate) use self::disturbance::isolation;
pub use self::disturbance::stencil_width;
use self::forces::{Forces, VANS_MEMORY};
pub use self::start::{Balanced, Mixture, Start};
use self::velocity::{Velocities, fluid_velocity, volume_flux};
use super::{InitialFlow, Occasion, Scheme, Stage};
use crate::cell_fields::{Declared, cell_fields};
use crate::deposit::FLUX_ROUNDER;
use crate::derivatives::{AtWalls, Derivatives, vector_of};
use crate::heat::Thermal;
use crate::stencil::{FaceRule, unhidden_neighbours};
use crate::workspace::Workspace;
use crate::{CellField, CellSample, Coupling, Deposit, GHOST_LAYERS, bodies};

/// So small a share of a cell pushes fluid aside at once.
const LEAST_VOLUME: f64 = 1e-9;

cell_fields! {
    /// What outlasts a step.
    struct State(coupling) {
        /// The force on the lattice, and the solid fraction.
        medium: Deposit = "force, 1",
        /// The particles' volume flux J, and among mixed sizes Σφ·d_min/d.
        solid_flux: Deposit = "velocity, 1" if coupling.has_particles,
        /// Last, the volume that has been fed, less that sunk, and has not yet pushed fluid aside.
        pending_volume: Deposit = "1" if coupling.turnover.as_ref().is_some_and(|rule| rule.release.is_some()),
        /// The level of the store of mass that damps sound.
        reservoir: Field<[f64; 1]> = "density" if coupling.lattice.reservoir.is_some(),
 /// The fluid's volume as heat counts it, its temperature above the start's, and the potential of the
 /// flux that holds that volume to the true one.
 fluid_heat: Field<[f64; 3]> = "1, K, 1" if coupling.heat.is_some(),
    }
}

impl State {
    fn solid_flux_in(&self, cell: Cell) -> Quad {
        let Deposit { field, occupied } = &self.solid_flux;
        if occupied.contains(cell) { field[cell] } else { [0.0; 4] }
    }
}

pub(crate) struct Vans {
    state: State,
    /// Scratch: the volume fed less that sunk in this step, as the last of the four numbers.
    turnover: Deposit,
    /// Scratch: `None` without heat.
    pub thermal: Option<Box<Thermal>>,
}

impl Vans {
    pub const PROPERTIES: &[Property] = VANS_MEMORY;

    pub fn fields(coupling: &Coupling) -> Vec<CellField> {
        State::declared(coupling)
    }

    pub fn stages(subcycles: u32) -> Vec<Stage> {
        let mut stages = vec![Stage::ReadFlow];
        for subcycle in 0..subcycles {
            stages.push(Stage::ApplyForces { begins_step: subcycle == 0 });
            stages.push(Stage::Substeps { subcycle });
        }
        stages.extend([Stage::Feed, Stage::Deposit(Occasion::EndOfStep), Stage::UpdateLattice]);
        stages
    }

    pub fn new(coupling: &Coupling, cells: CellBox) -> Self {
        let fed_or_sunk = if coupling.turnover.is_some() { cells } else { CellBox::EMPTY };
        Self {
            state: State::new(coupling, cells),
            turnover: Deposit::around(fed_or_sunk),
            thermal: None,
        }
    }

    /// What the wide grains deposit onto, by the part of their cargo.
    pub fn targets(&mut self, workspace: &Workspace) -> Vec<(usize, &mut Deposit, Quad)> {
        let State { medium, solid_flux, .. } = &mut self.state;
        let mut targets = vec![
            (0, medium, workspace.scale.rounder),
            (1, solid_flux, FLUX_ROUNDER),
            (2, &mut self.turnover, FLUX_ROUNDER),
        ];
        targets.extend(
            self.thermal.as_mut().map(|thermal| (3, &mut thermal.contact, thermal.rounder)),
        );
        targets
    }

    pub fn medium(&self) -> Medium<'_> {
        let Deposit { field, occupied } = &self.state.medium;
        Medium { field, solid_flux: None, occupied: *occupied }
    }

    /// Lets the volume that has been fed or sunk push fluid aside, a share in each update. All at
    /// once it would kick the particles around it, the harder the shorter the step. In a closed
    /// vessel it takes the fluid's place, and its momentum with it.
    fn make_way(&mut self, coupling: &Coupling, lattice: &mut Lattice, update: u32) {
        let Some(turnover) = &coupling.turnover else { return };
        let region = self.turnover.occupied.intersection(lattice.cells());
        let volumes = region.cells().map(|cell| (cell, self.turnover.field[cell][3]));
        let volumes = volumes.filter(|&(_, volume)| volume != 0.0);
        if let Some(share) = turnover.release {
            let Deposit { field: pending, occupied } = &mut self.state.pending_volume;
            if update == 0 {
                *occupied = occupied.hull(region);
                volumes.for_each(|(cell, volume)| pending[cell][3] += volume);
            }
            for cell in occupied.intersection(lattice.cells()).cells() {
                let left = &mut pending[cell][3];
                if *left != 0.0 {
                    let released = if left.abs() < LEAST_VOLUME { *left } else { share * *left };
                    *left -= released;
                    lattice.inject(cell, released);
                }
            }
        } else if update == 0 && !region.is_empty() {
            let mut moments = Field::new(region, [0.0; 4]);
            lattice.moments(region, &mut moments);
            for (cell, volume) in volumes {
                let flux = vector_of(&moments[cell]);
                lattice.add_stream(cell, (-volume * flux).into(), flux.into());
            }
        }
    }
}

/// Turns the lattice's moments in a `region` of the workspace into [m, ρ − 1].
fn make_fluxes(
    workspace: &mut Workspace,
    lattice: &Lattice,
    medium: &Field<Quad>,
    region: CellBox,
) {
    let (length, body_force) = (region.size()[0], workspace.coupling.lattice.body_force.into());
    for first in region.rows() {
        let number = workspace.number_of(first);
        let row = workspace.moments.row_mut(first, length);
        for (moments, medium) in row.iter_mut().zip(medium.row(first, length)) {
            *moments = volume_flux(moments, medium, body_force).extend(moments[3]).into();
        }
        if workspace.coupling.has_resolved() {
            for (number, moments) in (number..).zip(row) {
                if let Some((grip, velocity)) = lattice.hold().get(number) {
                    vector_of(moments).lerp(velocity, grip).write_to_slice(moments);
                }
            }
        }
    }
}

impl Scheme for Vans {
    fn state(&self) -> &dyn Declared {
        &self.state
    }

    fn state_mut(&mut self) -> &mut dyn Declared {
        &mut self.state
    }

    fn face_rule(&self) -> FaceRule {
        FaceRule::Mirror
    }

    fn start(&mut self, coupling: &Coupling, lattice: &mut Lattice, flow: InitialFlow) {
        let (units, state) = (coupling.units, &self.state);
        lattice.initialise(|cell| {
            let solid = state.medium.field[cell][3];
            let velocity = flow(units.centre_of(cell)) / units.velocity();
            let drift = solid * velocity - vector_of(&state.solid_flux_in(cell));
            let flux = velocity - drift * ((1.0 - solid).max(MIN_FLUID_FRACTION) + solid).recip();
            (0.0, flux.into(), 1.0)
        });
    }

    /// The moments leave as [m, ρ − 1], so that no neighbour needs a cell's force.
    fn measure_flow(&self, lattice: &Lattice, workspace: &mut Workspace) -> CellBox {
        let Deposit { field: medium, occupied } = &self.state.medium;
        let region = occupied.grown(GHOST_LAYERS).intersection(lattice.cells());
        lattice.moments(region, &mut workspace.moments);
        make_fluxes(workspace, lattice, medium, region);
        region
    }

    fn evaluate_flow(&mut self, workspace: &mut Workspace) {
        let Workspace {
            coupling,
            cells,
            open,
            hidden,
            moments,
            flow,
            gradients,
            strain,
            footprint,
            ..
        } = workspace;
        let Deposit { field: medium, occupied } = &self.state.medium;
        let solid_flux = &self.state.solid_flux.field;
        // With more subcycles than one, particles read the flow again after they have moved.
        let is_read_again = coupling.subcycle < 0.75 * coupling.step();
        let mut read =
            if is_read_again { occupied.grown(2).intersection(cells.grown(2)) } else { *footprint };
        if coupling.has_wide() {
            read = read.hull(occupied.grown(1).intersection(*cells));
        }
        let (units, region) = (&coupling.units, read.grown(1));
        coupling.isa.run(Velocities { units, region, open, moments, medium, solid_flux, flow });
        let unhidden = hidden.as_ref().map(|hidden| unhidden_neighbours(open, hidden));
        if unhidden.is_some() {
            gradients.fill(read, Default::default());
            strain.fill(read, Default::default());
        }
        coupling.isa.run(Derivatives {
            units,
            at_walls: AtWalls::OneSided,
            region: read,
            open: unhidden.as_ref().unwrap_or(open),
            moments,
            flow,
            solid_flux: Some(solid_flux),
            wants_strain: coupling.subgrid.dispersion.is_some(),
            up: coupling.subgrid.bed.map(|bed| bed.up()),
            gradients,
            strain,
        });
    }

    fn apply_forces(&mut self, workspace: &mut Workspace, grains: &mut Grains, begins_step: bool) {
        let coupling = &*workspace.coupling;
        if coupling.sizes.as_ref().is_none_or(|sizes| sizes.has_unresolved) {
            coupling.isa.run(Forces { workspace, grains, begins_step });
        }
        if coupling.has_resolved() {
            let indices: Vec<usize> =
                bodies::callers(coupling, grains, true).map(|(index, _)| index).collect();
            bodies::pay(coupling, grains, indices.into_iter(), begins_step);
        }
    }

    fn deposit(&mut self, workspace: &mut Workspace, grains: &mut Grains, occasion: Occasion) {
        let State { medium, solid_flux, .. } = &mut self.state;
        if occasion == Occasion::MissingFlux {
            medium.clear_outside(workspace.cells);
        } else {
            medium.clear();
        }
        solid_flux.clear();
        self.turnover.clear();
        medium.occupied = medium.occupied.hull(workspace.footprint);
        solid_flux.occupied = workspace.footprint;
        let mut cargoes = std::mem::take(&mut workspace.wide.cargoes);
        workspace.coupling.isa.run(DepositParticles {
            workspace,
            cargoes: &mut cargoes,
            medium: &mut medium.field,
            solid_flux: &mut solid_flux.field,
            turnover: &mut self.turnover,
            grains,
            occasion,
        });
        if let Some(thermal) = &mut self.thermal {
            thermal.deposit(workspace, grains, &mut cargoes, occasion == Occasion::EndOfStep);
        }
        workspace.wide.cargoes = cargoes;
    }

    fn fresh_deposits(&mut self) -> Vec<&mut Deposit> {
        let has_turnover = !self.turnover.field.cells().is_empty();
        let lasting = [&mut self.state.medium, &mut self.state.solid_flux];
        let contact = self.thermal.as_mut().map(|thermal| &mut thermal.contact);
        lasting
            .into_iter()
            .chain(has_turnover.then_some(&mut self.turnover))
            .chain(contact)
            .collect()
    }

    fn adopt_deposits(&mut self, _: Occasion) {}

    fn collide_and_stream(&mut self, coupling: &Coupling, lattice: &mut Lattice, update: u32) {
        if !coupling.has_particles && !coupling.is_buoyant() {
            // Only the start leaves a force in a clear fluid.

            self.state.medium.clear();
        }
        self.make_way(coupling, lattice, update);
        let State { medium, solid_flux, reservoir, .. } = &mut self.state;
        let occupied = medium.occupied;
        let medium = Medium {
            field: &medium.field,
            solid_flux: coupling.has_particles.then_some(&solid_flux.field),
            occupied,
        };
        let levels = reservoir.values_mut().as_flattened_mut();
        lattice.collide_and_stream_with((!occupied.is_empty()).then_some(medium), levels);
    }

    fn as_vans(&mut self) -> Option<&mut Vans> {
        Some(self)
    }

    fn sample(
        &self,
        coupling: &Coupling,
        cell: Cell,
        moments: &Quad,
        has_stepped: bool,
    ) -> CellSample {
        let (units, medium) = (&coupling.units, &self.state.medium.field[cell]);
        let solid_flux = self.state.solid_flux_in(cell);
        let [body_force, force] = match has_stepped {
            true => [coupling.lattice.body_force.into(), vector_of(medium)],
            false => [DVec3::ZERO; 2],
        };
        let flux = volume_flux(moments, medium, body_force);
        let reservoir = coupling.lattice.reservoir;
        let stored = reservoir.map_or(0.0, |store| store.capacity * self.state.reservoir[cell][0]);
        // Adding zero drops the sign of a zero, which may depend on the layout.
        CellSample {
            velocity: fluid_velocity(flux, medium[3], &solid_flux) * units.velocity() + 0.0,
            pressure: moments[3] * units.pressure_per_density() + 0.0,
            solid_fraction: medium[3],
            resolved_fraction: 0.0,
            temperature: coupling
                .heat
                .as_ref()
                .map_or(0.0, |heat| heat.reference + self.state.fluid_heat[cell][1]),
            volume_flux: flux * units.velocity(),
            compression: moments[3] + stored,
            momentum: (vector_of(moments) - vector_of(&solid_flux))
                * (units.momentum() * (coupling.density / units.density)),
            force: force * units.force(),
        }
    }
}
