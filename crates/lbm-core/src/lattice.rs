//! One block's lattice and the phases of its step.

use grid::{Cell, CellBox, Field};
use lanes::Isa;

use crate::collision::{equilibrium, stream_of};
use crate::cover::Cover;
use crate::cut_links::CutLinks;
use crate::exchange::Neighbours;
use crate::faces::Faces;
use crate::moments::MomentsKernel;
use crate::outflow::Outflow;
use crate::populations::{Numbering, Populations};
use crate::setup::Side;
use crate::solids::{NoSolids, SolidCells, Survey};
use crate::stencil::{WEIGHTS, density_and_momentum, direction_of};
use crate::sweep::Sweep;
use crate::wall_layer::{Site, WallLayer};
use crate::{
    Covered, DIRECTIONS, Face, Hold, InflowFactors, Instability, Load, Medium, Rigid, Setup,
    Solids, VELOCITIES,
};

/// The fluid in one block of the domain.
///
/// A step is [`collide_and_stream`](Self::collide_and_stream), then
/// [`pack_leaving`](Self::pack_leaving) for every neighbour, then
/// [`unpack_arriving`](Self::unpack_arriving) for every neighbour, and last
/// [`apply_boundaries`](Self::apply_boundaries). The other methods belong between steps.
pub struct Lattice {
    isa: Isa,
    setup: Setup,
    numbering: Numbering,
    populations: Populations,
    solid: SolidCells,
    neighbours: Neighbours,
    faces: Faces,
    cut_links: CutLinks,
    outflow: Outflow,
    wall_layer: WallLayer,
    cover: Cover,
    hold: Hold,
    instability: Option<(Cell, Instability)>,
    /// Since the count of what passes the outflows began.
    counted_updates: u32,
}

impl Lattice {
    /// A fluid at rest at ρ = 1 in the block `cells`, which may be as thin as one cell.
    ///
    /// # Panics
    /// If the block is empty or not inside the domain, or a periodic face has no partner.
    pub fn new(isa: Isa, setup: &Setup, cells: CellBox) -> Self {
        let is_inside = !cells.is_empty() && cells.intersection(setup.domain()) == cells;
        assert!(is_inside, "{cells:?} is no block of a domain of {:?} cells", setup.cells);
        for a in 0..3 {
            let is_periodic = matches!(setup.faces[2 * a + 1], Face::Periodic);
            assert_eq!(setup.is_periodic(a), is_periodic, "axis {a} has one periodic face");
        }
        let numbering = Numbering::new(cells);
        let (solid, mut cut_links) = (SolidCells::none(&numbering), CutLinks::default());
        let site = Site { setup, block: &numbering, solid: &solid, solids: None::<&NoSolids> };
        let wall_layer = WallLayer::new(&site, &mut cut_links);
        Self {
            isa,
            setup: setup.clone(),
            numbering,
            populations: Populations::new(&numbering),
            neighbours: Neighbours::default(),
            faces: Faces::new(setup, &numbering),
            outflow: Outflow::new(setup, &numbering, &solid, &cut_links),
            solid,
            cut_links,
            wall_layer,
            cover: Cover::default(),
            hold: Hold::default(),
            instability: None,
            counted_updates: 0,
        }
    }

    /// The block's cells.
    pub fn cells(&self) -> CellBox {
        self.numbering.cells
    }

    /// Puts each cell at the equilibrium of its (ρ − 1, volume flux, ε), so that Σcf is that flux,
    /// times ρ in `gns`.
    pub fn initialise(&mut self, mut state: impl FnMut(Cell) -> (f64, [f64; 3], f64)) {
        for (index, cell) in self.cells().cells().enumerate() {
            self.populations.set_cell(index, equilibrium(self.setup.equations, state(cell)));
        }
        self.instability = None;
    }

    /// Places the solids, instead of any earlier ones.
    pub fn set_solids(&mut self, solids: &impl Solids) {
        let survey = Survey { setup: &self.setup, block: &self.numbering, solids };
        let (solid, near_surface) = survey.cells();
        for index in (0..self.numbering.count()).filter(|&index| self.solid.contains(index)) {
            self.populations.set_cell(index, [0.0; DIRECTIONS]);
        }
        self.cut_links = CutLinks::new(&survey, &near_surface);
        self.outflow = Outflow::new(&self.setup, &self.numbering, &solid, &self.cut_links);
        let site = Site {
            setup: &self.setup,
            block: &self.numbering,
            solid: &solid,
            solids: Some(solids),
        };
        self.wall_layer = WallLayer::new(&site, &mut self.cut_links);
        self.solid = solid;
    }

    /// `vans`: names the block's cells that are in a moving solid or [beside it](crate::COVER_RANGE),
    /// in their order, instead of any earlier ones. Call [`Self::move_solids`] next.
    pub fn set_cover(&mut self, cells: impl Iterator<Item = Covered>) {
        let Self { setup, numbering, solid, cut_links, cover, .. } = self;
        let core = setup.domain().grown(-1);
        let entry = |covered: Covered| {
            let index =
                Some(numbering.index(covered.cell)).filter(|&index| !solid.contains(index))?;
            let mut bits = cut_links.still_of_cell(index);
            for q in if core.contains(covered.cell) { 0..0 } else { 1..DIRECTIONS } {
                let closed = setup
                    .sides_crossed(covered.cell, VELOCITIES[q])
                    .filter(|&side| !matches!(setup.face(side), Face::Outflow { .. }));
                let slips = |side: Side| {
                    !setup.face(side).bounces_back()
                        || setup
                            .wall_model
                            .is_some_and(|model| model.roughness[side.index()].is_some())
                };
                if let Some(slips) =
                    closed.map(slips).min().filter(|_| cut_links.of_cell(index) >> q & 1 == 0)
                {
                    bits[usize::from(slips)] |= 1 << q;
                }
            }
            Some((covered, index, bits))
        };
        cover.renew(setup, cells.filter_map(entry));
    }

    /// Says how each solid moves in the coming update.
    pub fn move_solids(&mut self, motions: &[Option<Rigid>]) {
        self.cover.set_motions(motions);
    }

    /// The velocity to which a moving solid holds one of the block's cells, if one does.
    pub fn held_velocity(&self, cell: Cell) -> Option<[f64; 3]> {
        self.cover.held_velocity(self.numbering.index(cell)).map(Into::into)
    }

    /// Visits the block's cells that lie in a moving solid, with that solid's index.
    pub fn visit_stirred(&self, visit: impl FnMut(Cell, usize)) {
        self.cover.visit_inside(visit);
    }

    /// `vans`: how resolved bodies hold the block's cells.
    pub fn hold(&self) -> &Hold {
        &self.hold
    }

    /// The same, to be changed between two updates.
    pub fn hold_mut(&mut self) -> &mut Hold {
        &mut self.hold
    }

    /// This block's share of the momentum that each moving solid has taken since
    /// [`Self::begin_count`]. Its torque about the domain's origin is that about the solid's pivot.
    pub fn moving_impulses(&self) -> &[Load] {
        self.cover.impulses()
    }

    /// Puts the wall model's friction on the fluid, once in [`UPDATES_PER_RUB`](crate::UPDATES_PER_RUB)
    /// updates. `moments` has [`Self::moments`] of the block and of all cells within the model's reach.
    pub fn rub_walls(&mut self, moments: &Field<[f64; 4]>, medium: Option<Medium>) {
        self.wall_layer.rub(
            &mut self.populations,
            (moments, medium),
            self.setup.viscosity,
            &mut self.cut_links,
        );
    }

    /// What the wall model keeps between those times, for each of the block's cells.
    pub fn wall_state(&self) -> Vec<[f64; 4]> {
        self.wall_layer.state(self.numbering.count())
    }

    /// Restores what [`Self::wall_state`] gave.
    pub fn set_wall_state(&mut self, state: &[[f64; 4]]) {
        self.wall_layer.restore(state, &mut self.cut_links);
    }

    /// Changes [`Setup::body_force`].
    pub fn set_body_force(&mut self, force: [f64; 3]) {
        self.setup.body_force = force;
    }

    /// Whether one of the block's cells lies in a solid.
    pub fn is_solid(&self, cell: Cell) -> bool {
        self.solid.contains(self.numbering.index(cell))
    }

    /// Collides every fluid cell and streams within the block. `None` is a clear fluid.
    pub fn collide_and_stream(&mut self, medium: Option<Medium>) {
        self.collide_and_stream_with(medium, &mut []);
    }

    /// The same in a fluid that has a [`Reservoir`](crate::Reservoir). `levels` has one for each of
    /// the block's cells, with x running fastest.
    ///
    /// # Panics
    /// If the levels do not suit the fluid or the block.
    pub fn collide_and_stream_with(&mut self, medium: Option<Medium>, levels: &mut [f64]) {
        assert_eq!(levels.len(), self.setup.reservoir.map_or(0, |_| self.numbering.count()));
        let Self { isa, ref setup, ref numbering, ref solid, .. } = *self;
        let medium = medium
            .map(|all| Medium { occupied: all.occupied.intersection(numbering.cells), ..all })
            .filter(|medium| !medium.occupied.is_empty());

        self.cover.apply(&mut self.populations, setup, medium);
        self.wall_layer.aim(&self.populations, &mut self.cut_links);
        self.outflow.listen(&self.populations);
        let sweep = Sweep { isa, setup, numbering, solid, medium };
        let finding = sweep.collide_and_stream(&mut self.populations, levels, &mut self.hold.0);
        self.outflow.count_leaving(&self.populations);
        self.counted_updates = self.counted_updates.saturating_add(1);
        self.faces.hold(&self.populations, setup, medium);
        self.cut_links.hold(&self.populations, setup, medium);

        let finding = finding.map(|(index, cause)| (numbering.cell(index), cause));
        self.instability = self.instability.or(finding);
    }

    /// Appends the populations that cross into `neighbour`: another block, or a periodic image of
    /// any block, in this block's coordinates. A block must pack for all its neighbours before it
    /// unpacks from any.
    pub fn pack_leaving(&mut self, neighbour: CellBox, message: &mut Vec<f64>) {
        let neighbour = self.neighbours.get(&self.setup, &self.numbering, neighbour);
        neighbour.leaving.read(&self.populations, message);
    }

    /// Takes in what `neighbour`, given in this block's coordinates, packed for this block.
    ///
    /// # Panics
    /// If `message` is not exactly as long as that.
    pub fn unpack_arriving(&mut self, neighbour: CellBox, message: &[f64]) {
        let neighbour = self.neighbours.get(&self.setup, &self.numbering, neighbour);
        neighbour.arriving.write(&mut self.populations, message);
    }

    /// Ends the step at the domain's faces and at solids. Each inflow's velocity is multiplied by its
    /// factor.
    pub fn apply_boundaries(&mut self, inflow_factors: impl Into<InflowFactors>) {
        let InflowFactors(factors) = inflow_factors.into();
        self.faces.apply(&mut self.populations, factors);
        self.wall_layer.slip_along_faces(&mut self.populations);
        self.cut_links.apply(&mut self.populations, factors);
        self.outflow.apply(&mut self.populations);
    }

    /// Adds a volume of fluid without momentum to one of the block's cells.
    pub fn inject(&mut self, cell: Cell, volume: f64) {
        self.add_to(cell, WEIGHTS.map(|weight| weight * volume));
    }

    /// `vans`: adds a volume flux that moves at `velocity` to one of the block's cells.
    pub fn add_stream(&mut self, cell: Cell, flux: [f64; 3], velocity: [f64; 3]) {
        self.add_to(cell, stream_of(flux, velocity));
    }

    /// `vans`: makes one of the block's cells faster, and keeps it as near to equilibrium as it was.
    pub fn add_velocity(&mut self, cell: Cell, change: [f64; 3]) {
        let (_, before) = density_and_momentum(&self.populations(cell));
        self.add_stream(cell, change, std::array::from_fn(|a| 2.0 * before[a] + change[a]));
    }

    fn add_to(&mut self, cell: Cell, terms: [f64; DIRECTIONS]) {
        let index = self.numbering.index(cell);
        let populations = self.populations.of_cell(index);
        self.populations.set_cell(index, std::array::from_fn(|q| populations[q] + terms[q]));
    }

    /// Whether fluid can pass from one of the block's cells along an axis, `outward` being ±1. At a
    /// face of the domain it tells whether the cell touches the face.
    pub fn is_linked(&self, cell: Cell, axis: usize, outward: i32) -> bool {
        let index = self.numbering.index(cell);
        let direction = direction_of(Side { axis, outward }.normal());
        !self.solid.contains(index) && self.cut_links.of_cell(index) >> direction & 1 == 0
    }

    /// The block's cells that touch a face of the domain.
    pub fn cells_on(&self, face: usize) -> CellBox {
        self.setup.layer(Side::of_face(face), self.cells())
    }

    /// The volume that an inflow `face` gives one of the block's cells in an update, before its factor.
    pub fn inflow_into(&self, cell: Cell, face: usize) -> f64 {
        let side = Side::of_face(face);
        if !self.is_linked(cell, side.axis, side.outward) {
            return 0.0;
        }
        side.entering().map(|q| self.setup.face_term(side, cell, q)).sum()
    }

    /// Begins anew to count what passes the outflows, and what the moving solids take.
    pub fn begin_count(&mut self) {
        self.outflow.begin_count();
        self.cover.begin_count();
        self.counted_updates = 0;
    }

    /// Visits the volume that each of the block's cells on an open `face` takes in through it in an
    /// update. At an outflow that is the mean since [`Self::begin_count`].
    pub fn intakes(&self, face: usize, inflow_factor: f64, visit: impl FnMut(f64)) {
        if let Face::Inflow { .. } = self.setup.faces[face] {
            self.cells_on(face)
                .cells()
                .map(|cell| inflow_factor * self.inflow_into(cell, face))
                .for_each(visit);
        } else {
            self.outflow.intakes(face, &self.populations, self.counted_updates).for_each(visit);
        }
    }

    /// The first cell that a collision has found out of range: that of the earliest step, and
    /// then of the least z, y and x.
    pub fn instability(&self) -> Option<(Cell, Instability)> {
        self.instability
    }

    /// This block's share of the fluid's load on each solid in the last step, by the solid's
    /// index. The list ends with the last solid that the block touches.
    pub fn solid_loads(&self) -> Vec<Load> {
        let mut loads = self.cut_links.loads();
        self.wall_layer.add_loads(&mut loads);
        loads
    }

    /// Writes [Σcf, Σf − 1] of the populations that collide next, or zeros in a solid, for the
    /// cells of `region` that both the block and the field have.
    pub fn moments(&self, region: CellBox, into: &mut Field<[f64; 4]>) {
        let Self { populations, numbering, solid, .. } = self;
        let region = region.intersection(numbering.cells).intersection(into.cells());
        self.isa.run(MomentsKernel { populations, numbering, solid, region, into });
        self.cover.correct(into, region, numbering);
    }

    /// f − w of one of the block's cells, in the order of [`VELOCITIES`](crate::VELOCITIES), or
    /// zeros in a solid. These are the whole state of the lattice.
    pub fn populations(&self, cell: Cell) -> [f64; DIRECTIONS] {
        let index = self.numbering.index(cell);
        if self.solid.contains(index) { [0.0; DIRECTIONS] } else { self.populations.of_cell(index) }
    }

    /// Restores what [`Self::populations`] gave, at any step and on any layout.
    pub fn set_populations(&mut self, cell: Cell, populations: [f64; DIRECTIONS]) {
        self.populations.set_cell(self.numbering.index(cell), populations);
    }
}
