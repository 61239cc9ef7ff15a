//! Algorithm 1 of Rettinger and Rüde, to the letter.

mod forces;
mod velocity;

use std::mem::swap;

use dem_core::{Grains, Property};
use glam::DVec3;
use grid::{Cell, CellBox, Field};
use lanes::Quad;
use lbm_core::{Lattice, MIN_FLUID_FRACTION, Medium};

use self::forces::{DepositVolume, DragAndRest, GNS_MEMORY, LiftAndAddedMass};
use self::velocity::{Velocities, fluid_velocity};
use super::{InitialFlow, Occasion, Scheme, Stage};
use crate::cell_fields::{Declared, cell_fields};
use crate::derivatives::{AtWalls, Derivatives, vector_of};
use crate::stencil::FaceRule;
use crate::workspace::{Flow, Workspace};
use crate::{CellField, CellSample, Coupling, Deposit, GHOST_LAYERS};

cell_fields! {
    /// What outlasts a step.
    struct State(_) {
        /// The whole force on the fluid, and the solid fraction.
        medium: Deposit = "force, 1",
        /// The part of that force that answers lift and added mass.
        lift_reaction: Deposit = "force, 1",
    }
}

/// What does not outlast a step.
struct Scratch {
    /// The deposit that is being made.
    fresh: Deposit,
    /// The flow with the latest forces.
    revised_flow: Field<Flow>,
    /// Each particle's force but for the drag, between the two halves of a subcycle.
    forces: Vec<DVec3>,
}

pub(super) struct Gns {
    state: State,
    scratch: Scratch,
}

impl Gns {
    pub const PROPERTIES: &[Property] = GNS_MEMORY;

    pub fn fields(coupling: &Coupling) -> Vec<CellField> {
        State::declared(coupling)
    }

    pub fn stages(subcycles: u32) -> Vec<Stage> {
        let mut stages = vec![Stage::ReadFlow];
        for subcycle in 0..subcycles {
            let begins_step = subcycle == 0;
            stages.extend([
                Stage::Deposit(Occasion::BeforeForces { begins_step }),
                Stage::ApplyForces { begins_step },
                Stage::Substeps { subcycle },
            ]);
            if subcycle + 1 < subcycles {
                stages.push(Stage::Deposit(Occasion::WithinStep));
            }
        }
        stages.extend([Stage::Feed, Stage::Deposit(Occasion::EndOfStep), Stage::UpdateLattice]);
        stages
    }

    pub fn new(coupling: &Coupling, cells: CellBox) -> Self {
        let scratch = Scratch {
            fresh: Deposit::around(cells),
            revised_flow: Field::new(cells.grown(GHOST_LAYERS), [[0.0; 4]]),
            forces: Vec::new(),
        };
        Self { state: State::new(coupling, cells), scratch }
    }

    fn revise_flow(&mut self, workspace: &Workspace, region: CellBox) {
        let Workspace { coupling, open, moments, .. } = workspace;
        let medium = &self.state.medium.field;
        let flow = &mut self.scratch.revised_flow;
        coupling.isa.run(Velocities { coupling, region, open, moments, medium, flow });
    }

    /// Deposits the reaction to lift and added mass.
    fn deposit_lift(&mut self, workspace: &mut Workspace, grains: &mut Grains, begins_step: bool) {
        if !begins_step {
            self.revise_flow(workspace, workspace.footprint.grown(1));
            evaluate_gradients(workspace, Some(&self.scratch.revised_flow));
        }
        let Scratch { fresh, revised_flow, forces } = &mut self.scratch;
        fresh.occupied = workspace.footprint;
        workspace.coupling.isa.run(LiftAndAddedMass {
            workspace,
            flow: if begins_step { &workspace.flow } else { revised_flow },
            reaction: &mut fresh.field,
            grains,
            forces,
            begins_step,
        });
    }
}

/// The derivatives of `revised_flow`, or else of the flow at the start of the step.
fn evaluate_gradients(workspace: &mut Workspace, revised_flow: Option<&Field<Flow>>) {
    let Workspace { coupling, open, moments, flow, gradients, strain, footprint, .. } = workspace;
    coupling.isa.run(Derivatives {
        units: &coupling.units,
        at_walls: AtWalls::OwnValue,
        region: *footprint,
        open,
        moments,
        flow: revised_flow.unwrap_or(flow),
        solid_flux: None,
        wants_strain: false,
        up: None,
        gradients,
        strain,
    });
}

impl Scheme for Gns {
    fn state(&self) -> &dyn Declared {
        &self.state
    }

    fn state_mut(&mut self) -> &mut dyn Declared {
        &mut self.state
    }

    fn face_rule(&self) -> FaceRule {
        FaceRule::Rescale
    }

    fn start(&mut self, coupling: &Coupling, lattice: &mut Lattice, flow: InitialFlow) {
        let units = coupling.units;
        lattice.initialise(|cell| {
            let fraction = (1.0 - self.state.medium.field[cell][3]).max(MIN_FLUID_FRACTION);
            (0.0, (flow(units.centre_of(cell)) * fraction / units.velocity()).into(), fraction)
        });
    }

    fn measure_flow(&self, lattice: &Lattice, workspace: &mut Workspace) -> CellBox {
        let region = self.state.medium.occupied.grown(GHOST_LAYERS).intersection(lattice.cells());
        lattice.moments(region, &mut workspace.moments);
        region
    }

    fn evaluate_flow(&mut self, workspace: &mut Workspace) {
        let Workspace { coupling, cells, open, moments, flow, .. } = workspace;
        let Deposit { field: medium, occupied } = &self.state.medium;
        let region = occupied.grown(GHOST_LAYERS).intersection(cells.grown(GHOST_LAYERS));
        coupling.isa.run(Velocities { coupling, region, open, moments, medium, flow });
        evaluate_gradients(workspace, None);
    }

    fn apply_forces(&mut self, workspace: &mut Workspace, grains: &mut Grains, _: bool) {
        // The flow is also what the next step's Du/Dt starts from, wherever the particles are by then.
        let readable = self.state.medium.occupied.grown(1).intersection(workspace.cells.grown(2));
        self.revise_flow(workspace, readable);
        let Scratch { fresh, revised_flow, forces } = &mut self.scratch;
        fresh.occupied = workspace.footprint;
        workspace.coupling.isa.run(DragAndRest {
            workspace,
            flow: revised_flow,
            reaction: &mut fresh.field,
            grains,
            forces,
        });
    }

    fn deposit(&mut self, workspace: &mut Workspace, grains: &mut Grains, occasion: Occasion) {
        if let Occasion::BeforeForces { begins_step } = occasion {
            return self.deposit_lift(workspace, grains, begins_step);
        }
        let Scratch { fresh, revised_flow, .. } = &mut self.scratch;
        fresh.occupied = fresh.occupied.hull(workspace.footprint);
        workspace.coupling.isa.run(DepositVolume {
            workspace,
            flow_to_remember: (occasion == Occasion::EndOfStep).then_some(revised_flow),
            medium: &mut fresh.field,
            grains,
        });
    }

    fn fresh_deposits(&mut self) -> Vec<&mut Deposit> {
        vec![&mut self.scratch.fresh]
    }

    fn adopt_deposits(&mut self, occasion: Occasion) {
        let State { medium, lift_reaction, .. } = &mut self.state;
        let fresh = &mut self.scratch.fresh;
        if let Occasion::BeforeForces { .. } = occasion {
            // The drag meets a fluid that has felt the new lift and added mass, and the old drag.
            medium.add(lift_reaction, -1.0);
            medium.add(fresh, 1.0);
            swap(lift_reaction, fresh);
        } else {
            swap(medium, fresh);
            medium.add(lift_reaction, 1.0);
        }
        fresh.clear();
    }

    fn collide_and_stream(&mut self, _: &Coupling, lattice: &mut Lattice, _: u32) {
        let Deposit { ref field, occupied } = self.state.medium;
        let medium = Medium { field, solid_flux: None, occupied };
        lattice.collide_and_stream((!occupied.is_empty()).then_some(medium));
    }

    fn sample(
        &self,
        coupling: &Coupling,
        cell: Cell,
        moments: &Quad,
        has_stepped: bool,
    ) -> CellSample {
        let (units, medium) = (&coupling.units, &self.state.medium.field[cell]);
        CellSample {
            velocity: fluid_velocity(
                coupling,
                moments,
                medium,
                if has_stepped { 0.5 } else { 0.0 },
            ),
            pressure: moments[3] * units.pressure_per_density(),
            solid_fraction: medium[3],
            resolved_fraction: 0.0,
            temperature: 0.0,
            volume_flux: (vector_of(moments) + 0.5 * vector_of(medium)) * units.velocity(),
            compression: moments[3],
            momentum: vector_of(moments) * units.momentum(),
            force: vector_of(medium) * units.force(),
        }
    }
}
