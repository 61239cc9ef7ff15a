//! The two ways to couple the fluid and the particles. Each owns its fields and its step.

mod gns;
mod vans;

use dem_core::{Grains, Property};
use glam::DVec3;
use grid::{Cell, CellBox};
use lanes::Quad;
use lbm_core::{Equations, Lattice};

use self::gns::Gns;
use self::vans::Vans;
pub(crate) use self::vans::isolation;
pub use self::vans::{Balanced, Mixture, Start, stencil_width};
use crate::cell_fields::Declared;
use crate::stencil::FaceRule;
use crate::workspace::Workspace;
use crate::{CellField, CellSample, Coupling, Deposit};

/// A part of a step that all blocks take together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The flow is measured, copied to the neighbours, and evaluated.
    ReadFlow,
    /// Each particle is handed its forces for one subcycle.
    ApplyForces {
        /// Whether the subcycle is the step's first.
        begins_step: bool,
    },
    /// The particles take the substeps of a subcycle.
    Substeps {
        /// Counted from zero in each step.
        subcycle: u32,
    },
    /// New particles come in.
    Feed,
    /// The particles deposit, the deposits are summed with the neighbours', and then adopted.
    Deposit(Occasion),
    /// The lattice collides and streams, [`Coupling::lattice_steps`] times.
    UpdateLattice,
}

/// When the particles deposit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occasion {
    /// Before a subcycle's forces.
    BeforeForces {
        /// Whether the subcycle is the step's first.
        begins_step: bool,
    },
    /// At time zero, or after a subcycle that is not the step's last.
    WithinStep,
    /// `vans`: for a stored state that has all but the particles' flux.
    MissingFlux,
    /// After the step's last subcycle.
    EndOfStep,
}

/// The velocity u_f at a position, in SI units.
pub(crate) type InitialFlow<'a> = &'a dyn Fn(DVec3) -> DVec3;

/// One block's part of a scheme. The methods are those of [`Fluid`](crate::Fluid).
pub(crate) trait Scheme: Send + Sync {
    fn state(&self) -> &dyn Declared;

    fn state_mut(&mut self) -> &mut dyn Declared;

    fn face_rule(&self) -> FaceRule;

    fn start(&mut self, coupling: &Coupling, lattice: &mut Lattice, flow: InitialFlow);

    fn measure_flow(&self, lattice: &Lattice, workspace: &mut Workspace) -> CellBox;

    fn evaluate_flow(&mut self, workspace: &mut Workspace);

    fn apply_forces(&mut self, workspace: &mut Workspace, grains: &mut Grains, begins_step: bool);

    fn deposit(&mut self, workspace: &mut Workspace, grains: &mut Grains, occasion: Occasion);

    fn fresh_deposits(&mut self) -> Vec<&mut Deposit>;

    fn adopt_deposits(&mut self, occasion: Occasion);

    /// `update` is counted from zero in each step.
    fn collide_and_stream(&mut self, coupling: &Coupling, lattice: &mut Lattice, update: u32);

    fn as_vans(&mut self) -> Option<&mut Vans> {
        None
    }

    /// `moments` is the cell's [Σcf, ρ − 1].
    fn sample(
        &self,
        coupling: &Coupling,
        cell: Cell,
        moments: &Quad,
        has_stepped: bool,
    ) -> CellSample;
}

/// The properties that the particles of a coupled run must have.
pub fn particle_properties(equations: Equations) -> &'static [Property] {
    match equations {
        Equations::Gns => Gns::PROPERTIES,
        Equations::Vans => Vans::PROPERTIES,
    }
}

impl Coupling {
    /// The stages of one step.
    pub fn stages(&self, subcycles: u32) -> Vec<Stage> {
        match self.lattice.equations {
            Equations::Gns => Gns::stages(subcycles),
            Equations::Vans => Vans::stages(subcycles),
        }
    }

    pub(crate) fn scheme_fields(&self) -> Vec<CellField> {
        match self.lattice.equations {
            Equations::Gns => Gns::fields(self),
            Equations::Vans => Vans::fields(self),
        }
    }

    pub(crate) fn scheme(&self, cells: CellBox) -> Box<dyn Scheme> {
        match self.lattice.equations {
            Equations::Gns => Box::new(Gns::new(self, cells)),
            Equations::Vans => Box::new(Vans::new(self, cells)),
        }
    }
}
