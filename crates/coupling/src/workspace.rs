//! What both schemes work with in a step. None of it is state.

use std::sync::Arc;

use dem_core::Grains;
use glam::DVec3;
use grid::{Cell, CellBox, Field};
use lanes::{Kernel, Lanes, Quad};
use lbm_core::Solids;

use crate::bodies::{Resolved, Wide};
use crate::deposit::Scale;
use crate::derivatives::Gradients;
use crate::stencil::{self, FaceRule, Locator, Stencil};
use crate::{Coupling, Treatment};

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
    /// The same beside resolved grains, if there are others too.
    pub clear: Option<Field<u8>>,
    face_rule: FaceRule,
    /// [Σcf, ρ − 1], where particles may read them.
    pub moments: Field<Quad>,
    /// The flow at the start of the step.
    pub flow: Field<Flow>,
    pub gradients: Field<Gradients>,
    /// The strain rate's xx, yy, xy, yz and zx, in a run with clumps.
    pub strain: Field<[Quad; 2]>,
    pub wide: Wide,
    pub resolved: Resolved,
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
        let open = stencil::open_neighbours(&coupling, wide, solids);
        let is_mixed =
            coupling.sizes.as_ref().is_some_and(|sizes| sizes.has_resolved && sizes.has_unresolved);
        Self {
            scale: Scale::new(&coupling),
            cells,
            clear: is_mixed.then(|| Field::new(wide, stencil::EVEN)),
            strain: Field::new(
                if coupling.resistances.is_empty() { CellBox::EMPTY } else { wide },
                [[0.0; 4]; 2],
            ),
            wide: Wide::default(),
            resolved: if coupling.has_resolved() {
                Resolved::new(cells, &open)
            } else {
                Resolved::default()
            },
            open,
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

    /// The number of one of the block's own cells, with x running fastest.
    #[inline]
    pub fn number_of(&self, cell: Cell) -> usize {
        let ([row, rows, _], [x, y, z]) =
            (self.cells.size(), [0, 1, 2].map(|a| (cell[a] - self.cells.min[a]) as usize));
        x + row * (y + rows * z)
    }

    pub fn is_hidden(&self, cell: Cell) -> bool {
        self.hidden.as_ref().is_some_and(|hidden| hidden[cell])
    }

    pub fn locate(&mut self, grains: &Grains) {
        let isa = self.coupling.isa;
        isa.run(Locate { workspace: self, grains });
        if self.coupling.sizes.is_none() {
            return;
        }
        let treatments =
            grains.motion().iter().zip(grains.traits()).map(|(motion, traits)| {
                self.coupling.treatment(traits.group, 2.0 * motion.radius())
            });
        let mut narrow = CellBox::EMPTY;
        for (stencil, treatment) in self.stencils.iter_mut().zip(treatments.clone()) {
            match treatment {
                Treatment::Narrow => narrow = narrow.hull(stencil.cells_in(&self.open)),
                _ => stencil.disable(),
            }
        }
        self.footprint = narrow;
        let wide =
            treatments.enumerate().filter(|(_, treatment)| matches!(treatment, Treatment::Wide(_)));
        self.wide.enrol(grains.len(), wide.map(|(index, _)| index));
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
        let Workspace {
            coupling, cells, open, shares, clear, face_rule, stencils, footprint, ..
        } = self.workspace;
        let locator = Locator {
            coupling,
            space: self.grains.physics().space,
            open,
            shares: shares.as_ref(),
            clear: clear.as_ref(),
            face_rule: *face_rule,
            range: cells.grown(1),
        };
        let mut middles = CellBox { min: [i32::MAX - 2; 3], max: [i32::MIN + 2; 3] };
        stencils.clear();
        for (index, motion) in self.grains.motion().iter().enumerate() {
            lanes::prefetch(self.grains.motion(), index + 16);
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
