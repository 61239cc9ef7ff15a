//! What `vans` adds for the flow that is too fine for the cells.

mod bed;
mod dispersion;
mod history;
mod noise;

use dem_core::{Column, Grains, Property};

pub use self::bed::BedSurface;
pub use self::dispersion::{Dispersion, NearestWall};
pub use self::history::History;

/// Each part is empty where it is off.
#[derive(Clone, Default)]
pub struct Subgrid {
    /// A particle's own boundary layer and wake, for each stretch of the stencil from one on.
    pub history: Vec<History>,
    /// The eddies.
    pub dispersion: Option<Dispersion>,
    /// The profile over a bed.
    pub bed: Option<BedSurface>,
}

/// The parts that are on, each with the column in which a block's particles remember it.
pub(crate) struct InBlock<'a> {
    pub history: Option<(&'a [History], Column)>,
    pub dispersion: Option<(&'a Dispersion, Column)>,
    pub bed: Option<(&'a BedSurface, Column)>,
}

impl Subgrid {
    pub(crate) fn in_block(&self, grains: &Grains) -> InBlock<'_> {
        let history = Some(&self.history[..]).filter(|all| !all.is_empty());
        InBlock {
            history: history.map(|all| (all, grains.column(&[history::MEMORY]))),
            dispersion: self
                .dispersion
                .as_ref()
                .map(|own| (own, grains.column(&[dispersion::EDDY]))),
            bed: self.bed.as_ref().map(|bed| (bed, grains.column(&[bed::GUST]))),
        }
    }

    /// The properties that the particles need for it.
    pub fn properties(&self) -> impl Iterator<Item = Property> {
        let history = self.history.first().map(|_| history::MEMORY);
        let eddy = self.dispersion.as_ref().map(|_| dispersion::EDDY);
        [history, eddy, self.bed.map(|_| bed::GUST)].into_iter().flatten()
    }
}
