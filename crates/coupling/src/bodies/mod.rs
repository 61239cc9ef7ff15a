//! Grains that are wider than a cell.
//!
//! Such a grain *visits* the blocks whose cells it touches. Each works on its own cells alone, and
//! returns sums of rounded terms, which are exact. So the ghost layers stay those of the narrow grains.

mod forces;
mod resolved;
mod visits;
mod wide;

use dem_core::Grains;

use grid::CellBox;

pub use self::forces::OWED;
pub(crate) use self::forces::{pay, take_impulses};
pub(crate) use self::resolved::{Covering, Resolved};
pub(crate) use self::visits::{Visitor, Visits};
pub(crate) use self::wide::{Service, Serving, Wide, reading};
use crate::Coupling;

/// How the fluid meets a particle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Treatment {
    /// Through the three-point stencil.
    Narrow,
    /// Through that stencil, stretched by this factor.
    Wide(u32),
    /// The cells that it covers are held to its motion.
    Resolved,
}

/// The diameters, in metres, at which a group's [`Treatment`] changes.
#[derive(Clone, Copy, Debug)]
pub struct Sizing {
    /// The widest that is narrow. Each multiple of it stretches the stencil further.
    pub narrow: f64,
    /// The least that is resolved.
    pub resolved: f64,
}

impl Sizing {
    /// That of a particle with this diameter.
    #[inline]
    pub fn treatment(self, diameter: f64) -> Treatment {
        if diameter >= self.resolved {
            Treatment::Resolved
        } else if diameter <= self.narrow {
            Treatment::Narrow
        } else {
            Treatment::Wide((diameter / self.narrow).ceil() as u32)
        }
    }
}

/// The sizes of a run's particles beside its cells.
#[derive(Clone, Debug)]
pub struct Sizes {
    /// One for each group.
    pub groups: Vec<Sizing>,
    /// Of any stencil.
    pub widest_stretch: u32,
    /// Whether any particle is resolved,
    pub has_resolved: bool,
    /// and whether any is not.
    pub has_unresolved: bool,
    /// Whether a stencil may lose weight to a solid or a resolved grain.
    pub has_obstacles: bool,
}

/// Why grains visit the blocks that they touch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Errand {
    /// Wide grains read the flow.
    Read,
    /// They find how much of their stencils has fluid.
    Weigh,
    /// They deposit. It has no answer.
    Spread,
    /// They read the temperature.
    Feel,
    /// Resolved grains take hold of their cells. The answer follows the lattice's updates.
    Hold,
    /// Only an answer: the heat that they have given to those cells.
    Warm,
}

/// The cells of the block behind a link, unless that is the own block or an earlier link has it.
pub type Host = Option<CellBox>;

/// The indices of a block's particles that have one treatment, and what they take along on a visit.
pub(crate) fn callers<'a>(
    coupling: &'a Coupling,
    grains: &'a Grains,
    is_resolved: bool,
) -> impl Iterator<Item = (usize, Visitor)> + 'a {
    let all = grains.motion().iter().zip(grains.traits()).enumerate();
    all.filter_map(move |(index, (motion, traits))| {
        let (diameter, physics) = (2.0 * motion.radius(), grains.physics());
        let per_length = 1.0 / coupling.units.length;
        let stretch = match coupling.treatment(traits.group, diameter) {
            Treatment::Wide(stretch) if !is_resolved => stretch,
            Treatment::Resolved if is_resolved => 0,
            _ => return None,
        };
        let reach = match is_resolved {
            true => {
                0.5 * physics.extent(traits.group, diameter) * per_length + lbm_core::Grip::REACH
            }
            false => 1.5 * f64::from(stretch),
        };
        // Whole quanta make the arm of every cell exact, wherever a block begins.
        let rounder = lanes::rounder(
            4.0 * coupling.lattice.cells.into_iter().max().unwrap_or(1) as f64 + 1024.0,
        );
        let visitor = Visitor {
            place: (physics.space.wrap(motion.position()) * per_length + rounder) - rounder,
            reach,
            diameter: diameter * per_length,
            id: traits.id,
            group: traits.group,
            stretch,
            cargo: [[0.0; 4]; 4],
        };
        Some((index, visitor))
    })
}
