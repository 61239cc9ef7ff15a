//! What both schemes work with in a step. None of it is state.

use std::sync::Arc;

use dem_core::Grains;
use glam::DVec3;
use grid::{Cell, CellBox, Field};
use lanes::{Kernel, Lanes, Quad};
use lbm_core::Solids;

use crate::Coupling;
use crate::deposit::Scale;
use crate::derivatives::Gradients;
use crate::stencil::{self, FaceRule, Locator, Stencil};

/// Layers of cells around a block: a particle may stray one cell out of it, its stencil reaches one
/// farther, and the derivatives one more.
pub const GHOST_LAYERS: i32 = 3;

/// [u_f, φ].
pub(crate) type Flow = [Quad; 1];

/// One block's cells as its particles see them.
pub(crate) struct Workspace {
    pub coupling: Arc<Coupling>,
    pub scale: Scale,
    /// The block's own cells.
    pub cells: CellBox,
    /// Which of the 27 cells around each have fluid.
    pub open: Field<u32>,
    /// Which cells lie in moving solids, if there are any. Their pressure has no meaning.
    pub hidden: Option<Field<bool>>,
    /// Each cell's share of a stencil beside solids.
    shares: Option<Field<u8>>,
    face_rule: FaceRule,
    /// [Σcf, ρ − 1], where particles may read them.
    pub moments: Field<Quad>,
    /// The flow at the start of the step.
    pub flow: Field<Flow>,
    pub gradients: Field<Gradients>,
    /// One for each particle.
    pub stencils: Vec<Stencil>,
    /// The cells of all stencils.
    pub footprint: CellBox,
}

impl Workspace {
    pub fn new(
        coupling: Arc<Coupling>,
        cells: CellBox,
        solids: Option<&impl Solids>,
        face_rule: FaceRule,
    ) -> Self {
        let wide = cells.grown(GHOST_LAYERS);
        Self {
            scale: Scale::new(&coupling),
            cells,
            open: stencil::open_neighbours(&coupling, wide, solids),
            hidden: None,
            shares: None,
            face_rule,
            moments: Field::new(wide, [0.0; 4]),
            flow: Field::new(wide, [[0.0; 4]]),
            gradients: Field::new(wide, [[0.0; 4]; 3]),
            stencils: Vec::new(),
            footprint: CellBox::EMPTY,
            coupling,
        }
    }

    /// Where the stencil keeps a suspension uniform up to the faces, makes it do so up to solids.
    pub fn fit_stencils_to(&mut self, is_solid: impl Fn(DVec3) -> bool) {
        self.shares = (self.face_rule == FaceRule::Mirror)
            .then(|| stencil::shares(self.open.cells(), &self.coupling.lattice, is_solid));
    }

    pub fn is_hidden(&self, cell: Cell) -> bool {
        self.hidden.as_ref().is_some_and(|hidden| hidden[cell])
    }

    pub fn locate(&mut self, grains: &Grains) {
        let isa = self.coupling.isa;
        isa.run(Locate { workspace: self, grains });
    }
}

struct Locate<'a> {
    workspace: &'a mut Workspace,
    grains: &'a Grains,
}

impl Kernel for Locate<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let Workspace { coupling, cells, open, shares, face_rule, stencils, footprint, .. } =
            self.workspace;
        let locator = Locator {
            coupling,
            space: self.grains.physics().space,
            open,
            shares: shares.as_ref(),
            face_rule: *face_rule,
            range: cells.grown(1),
        };
        let mut middles = CellBox { min: [i32::MAX - 2; 3], max: [i32::MIN + 2; 3] };
        stencils.clear();
        for motion in self.grains.motion() {
            let (stencil, cell) = locator.locate(motion.position());
            stencils.push(stencil);
            for axis in 0..3 {
                middles.min[axis] = middles.min[axis].min(cell[axis]);
                middles.max[axis] = middles.max[axis].max(cell[axis] + 1);
            }
        }
        *footprint = middles.grown(1);
    }
}
