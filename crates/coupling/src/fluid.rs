//! One block's fluid, and its part in each stage of a step.

mod heat;
mod visits;

use std::sync::Arc;

use dem_core::Grains;
use glam::DVec3;
use grid::{Cell, CellBox, Field};
use lanes::Quad;
use lbm_core::{DIRECTIONS, Lattice, Solids};

use crate::heat::Thermal;
use crate::schemes::Scheme;
use crate::workspace::Workspace;
use crate::{CellField, Coupling, Deposit, Mixture, Occasion};

/// f − w, in the order of the lattice's velocities.
const POPULATIONS: CellField = CellField { name: "populations", unit: "1", width: DIRECTIONS };

/// The drag of the wall model on a solid, and how far a wall reflects.
const WALL_LAYER: CellField = CellField { name: "wall_layer", unit: "force, 1", width: 4 };

impl Coupling {
    /// The fields that make up the state of a cell between two steps.
    pub fn cell_fields(&self) -> Vec<CellField> {
        let walls = self.lattice.wall_model.map(|_| WALL_LAYER);
        [POPULATIONS].into_iter().chain(walls).chain(self.scheme_fields()).collect()
    }
}

/// One cell of fluid, in SI units.
#[derive(Clone, Copy, Debug, Default)]
pub struct CellSample {
    /// The fluid's own velocity u_f.
    pub velocity: DVec3,
    /// The pressure, less its hydrostatic part.
    pub pressure: f64,
    /// The solid fraction.
    pub solid_fraction: f64,
    /// The part of that which resolved grains fill.
    pub resolved_fraction: f64,
    /// Zero without heat.
    pub temperature: f64,
    /// The volume flux that the lattice carries.
    pub volume_flux: DVec3,
    /// The share of the cell's volume that its fluid has lost by being compressed.
    pub compression: f64,
    /// The momentum of the fluid in the cell.
    pub momentum: DVec3,
    /// The particles' force on the lattice in the cell during the last step.
    pub force: DVec3,
}

/// One block's fluid, with the fields that join it to the block's particles.
pub struct Fluid {
    lattice: Lattice,
    scheme: Box<dyn Scheme>,
    workspace: Workspace,
}

impl Fluid {
    /// A clear fluid at rest in `cells`.
    pub fn new(coupling: Arc<Coupling>, cells: CellBox, solids: Option<&impl Solids>) -> Self {
        let mut lattice = Lattice::new(coupling.isa, &coupling.lattice, cells);
        if let Some(solids) = solids {
            lattice.set_solids(solids);
        }
        let mut scheme = coupling.scheme(cells);
        let workspace = Workspace::new(coupling, cells, solids, scheme.face_rule());
        if let Some(vans) = scheme.as_vans() {
            vans.thermal = Thermal::new(&workspace.coupling, &lattice, solids).map(Box::new);
        }
        Self { lattice, scheme, workspace }
    }

    /// In `vans`, corrects the stencils beside solids, so that a uniform suspension stays uniform up
    /// to them. `is_solid` takes a point of the domain, in cell sizes.
    pub fn fit_stencils_to(&mut self, is_solid: impl Fn(DVec3) -> bool) {
        self.workspace.fit_stencils_to(is_solid);
    }

    /// `vans`: which of the block's cells and ghost cells lie in moving solids, to be changed.
    pub fn hidden_mut(&mut self) -> &mut Field<bool> {
        let cells = self.workspace.open.cells();
        self.workspace.hidden.get_or_insert_with(|| Field::new(cells, false))
    }

    /// Whether a cell lies in a moving solid.
    pub fn is_hidden(&self, cell: Cell) -> bool {
        self.workspace.is_hidden(cell)
    }

    /// Goes on under a coupling that differs in its body force alone.
    pub fn set_body_force(&mut self, coupling: Arc<Coupling>) {
        self.lattice.set_body_force(coupling.lattice.body_force);
        self.workspace.coupling = coupling;
    }

    /// The block's lattice.
    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    /// The block's lattice, for the exchange of populations and its boundaries.
    pub fn lattice_mut(&mut self) -> &mut Lattice {
        &mut self.lattice
    }

    /// Starts the fluid at the velocity u_f that `flow` gives for a position, once the particles'
    /// volume has been deposited.
    pub fn start(&mut self, flow: impl Fn(DVec3) -> DVec3) {
        self.scheme.start(&self.workspace.coupling, &mut self.lattice, &flow);
        for (number, cell) in self
            .workspace
            .cells
            .cells()
            .enumerate()
            .filter(|_| self.workspace.coupling.has_resolved())
        {
            if let Some((_, velocity)) = self.lattice.hold().get(number) {
                let lag = velocity
                    - flow(self.workspace.coupling.units.centre_of(cell))
                        / self.workspace.coupling.units.velocity();
                self.lattice
                    .add_velocity(cell, (lag * self.workspace.resolved.share(number)).into());
            }
        }
        if let Some(vans) = self.scheme.as_vans() {
            vans.start_heat(&self.workspace);
        }
    }

    /// Finds the particles' stencils. Call it whenever they have moved or changed.
    pub fn locate(&mut self, grains: &Grains) {
        self.workspace.locate(grains);
    }

    /// Begins a step: takes the moments of the block's cells that any block's particles may read,
    /// and returns them with those cells. The caller copies them into the neighbours' ghost layers.
    pub fn measure_flow(&mut self) -> (&Field<Quad>, CellBox) {
        let region = self.scheme.measure_flow(&self.lattice, &mut self.workspace);
        (&self.workspace.moments, region)
    }

    /// Takes the moments of all the block's cells, for [`Self::rub_walls`]. The caller copies them
    /// into the neighbours' ghost layers.
    pub fn measure_all(&mut self) -> &Field<Quad> {
        self.lattice.moments(self.lattice.cells(), &mut self.workspace.moments);
        &self.workspace.moments
    }

    /// Puts the wall model's friction on the fluid.
    pub fn rub_walls(&mut self) {
        self.lattice
            .rub_walls(&self.workspace.moments, self.scheme.as_vans().map(|vans| vans.medium()));
    }

    /// Where the neighbours' moments go.
    pub fn moments_mut(&mut self) -> &mut Field<Quad> {
        &mut self.workspace.moments
    }

    /// Evaluates the velocity and the derivatives wherever a particle may come during the step.
    pub fn evaluate_flow(&mut self) {
        self.scheme.evaluate_flow(&mut self.workspace);
    }

    /// Hands each particle its forces for one subcycle.
    pub fn apply_forces(&mut self, grains: &mut Grains, begins_step: bool) {
        self.scheme.apply_forces(&mut self.workspace, grains, begins_step);
    }

    /// Spreads what the occasion calls for onto the cells. The caller sums
    /// [`Self::fresh_deposits`] and then calls [`Self::adopt_deposits`].
    pub fn deposit(&mut self, grains: &mut Grains, occasion: Occasion) {
        self.scheme.deposit(&mut self.workspace, grains, occasion);
    }

    /// What has just been deposited. Each must be summed over all blocks that share a cell.
    pub fn fresh_deposits(&mut self) -> Vec<&mut Deposit> {
        self.scheme.fresh_deposits()
    }

    /// Puts the summed deposits to use.
    pub fn adopt_deposits(&mut self, occasion: Occasion) {
        self.scheme.adopt_deposits(occasion);
    }

    /// One of the step's lattice Boltzmann updates, counted from zero, up to the exchange of
    /// populations.
    pub fn collide_and_stream(&mut self, update: u32) {
        if update == 0 {
            self.lattice.begin_count();
        }
        self.scheme.collide_and_stream(&self.workspace.coupling, &mut self.lattice, update);
    }

    /// The fluid as a lattice that carries the mixture, if its scheme is such a one.
    pub fn mixture(&mut self) -> Option<Mixture<'_>> {
        let Self { lattice, scheme, workspace } = self;
        scheme.as_vans().map(|vans| Mixture::new(vans, lattice, workspace))
    }

    /// Visits each of the block's cells, with x running fastest, with its numbers in the one of
    /// [`Coupling::cell_fields`] that has this name.
    pub fn visit_field(&self, name: &str, mut visit: impl FnMut(Cell, &[f64])) {
        let cells = self.lattice.cells();
        if name == POPULATIONS.name {
            return cells.cells().for_each(|cell| visit(cell, &self.lattice.populations(cell)));
        }
        if name == WALL_LAYER.name {
            return cells
                .cells()
                .zip(self.lattice.wall_state())
                .for_each(|(cell, state)| visit(cell, &state));
        }
        for (_, store) in self.scheme.state().each().iter().filter(|(field, _)| field.name == name)
        {
            cells.cells().for_each(|cell| visit(cell, store.get(cell)));
        }
    }

    /// Restores what [`Self::visit_field`] gave, into a new fluid. When all fields are in, the caller
    /// sums [`Self::lasting_deposits`], which fills their ghost layers.
    pub fn restore_field(&mut self, name: &str, values: &[f64]) {
        let cells = self.lattice.cells().cells();
        if name == POPULATIONS.name {
            let all = cells.zip(values.as_chunks().0);
            return all
                .for_each(|(cell, &populations)| self.lattice.set_populations(cell, populations));
        }
        if name == WALL_LAYER.name {
            return self.lattice.set_wall_state(values.as_chunks().0);
        }
        let mut stores = self.scheme.state_mut().each_mut();
        if let Some((field, store)) = stores.iter_mut().find(|(field, _)| field.name == name) {
            cells
                .zip(values.chunks_exact(field.width))
                .for_each(|(cell, own)| store.restore(cell, own));
        }
    }

    /// Every deposit that outlasts a step.
    pub fn lasting_deposits(&mut self) -> Vec<&mut Deposit> {
        let stores = self.scheme.state_mut().each_mut().into_iter();
        stores.filter_map(|(_, store)| store.as_deposit()).collect()
    }

    /// Empties the ghost layers of [`Self::lasting_deposits`], so that summing fills them anew.
    pub fn clear_ghost_deposits(&mut self) {
        let cells = self.lattice.cells();
        self.lasting_deposits().into_iter().for_each(|deposit| deposit.clear_outside(cells));
    }

    /// Like [`Self::sample_all`], with `None` also for the cells in moving solids.
    pub fn sample(
        &self,
        region: CellBox,
        has_stepped: bool,
        mut visit: impl FnMut(Cell, Option<CellSample>),
    ) {
        self.sample_all(region, has_stepped, |cell, sample| {
            visit(cell, sample.filter(|_| !self.is_hidden(cell)))
        });
    }

    /// Visits the block's cells within `region` in order, with `None` for those in a solid at rest.
    /// `has_stepped` is false at time zero, when no force has acted yet. It changes nothing.
    pub fn sample_all(
        &self,
        region: CellBox,
        has_stepped: bool,
        mut visit: impl FnMut(Cell, Option<CellSample>),
    ) {
        let region = region.intersection(self.lattice.cells());
        for z in region.min[2]..region.max[2] {
            let mut plane = region;
            (plane.min[2], plane.max[2]) = (z, z + 1);
            let mut moments = Field::new(plane, [0.0; 4]);
            self.lattice.moments(plane, &mut moments);
            for (cell, moments) in plane.cells().zip(moments.values()) {
                visit(
                    cell,
                    (!self.lattice.is_solid(cell))
                        .then(|| self.sample_cell(cell, moments, has_stepped)),
                );
            }
        }
    }

    #[inline]
    fn sample_cell(&self, cell: Cell, moments: &Quad, has_stepped: bool) -> CellSample {
        let coupling = &*self.workspace.coupling;
        let mut sample = self.scheme.sample(coupling, cell, moments, has_stepped);
        if coupling.has_resolved() {
            let number = self.workspace.number_of(cell);
            if let Some((grip, velocity)) = self.lattice.hold().get(number) {
                let change = (velocity * coupling.units.velocity() - sample.volume_flux) * grip;
                (sample.volume_flux, sample.velocity) =
                    (sample.volume_flux + change, sample.velocity + change);
            }
            sample.resolved_fraction =
                self.workspace.resolved.share(number).min(1.0 - sample.solid_fraction).max(0.0);
            sample.solid_fraction += sample.resolved_fraction;
        }
        sample
    }
}
