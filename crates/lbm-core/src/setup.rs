//! What all blocks of a domain share.

use std::array::from_fn;
use std::fmt;
use std::sync::Arc;

use grid::{Cell, CellBox};

use crate::stencil::{VELOCITIES, point_on_link, wall_term};
use crate::{EffectiveViscosity, Reservoir, WallModel};

/// The fluid's equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equations {
    /// The generalised Navier–Stokes equations with the BGK collision, as Rettinger and Rüde
    /// print them.
    Gns,
    /// The volume-averaged Navier–Stokes equations for the mixture's volume flux.
    Vans,
}

/// The superficial velocity at a place on a face, given in cell sizes from the domain's origin.
pub type InflowProfile = Arc<dyn Fn([f64; 3]) -> [f64; 3] + Send + Sync>;

/// What multiplies the velocity of each face that is an inflow. One number stands for all.
#[derive(Clone, Copy, Debug)]
pub struct InflowFactors(pub [f64; 6]);

impl From<f64> for InflowFactors {
    fn from(factor: f64) -> Self {
        Self([factor; 6])
    }
}

/// A face of the domain. It lies half a cell beyond the last cell centres.
#[derive(Clone)]
pub enum Face {
    /// Joined to the opposite face by the caller's exchange.
    Periodic,
    /// A wall without slip.
    Wall {
        /// The speed at which the wall slides. The part normal to it is ignored.
        velocity: [f64; 3],
    },
    /// A wall without friction.
    Slip,
    /// A given flux.
    Inflow {
        /// The superficial velocity: zero where the face is a wall.
        velocity: InflowProfile,
    },
    /// An opening that holds a mean pressure and lets sound out.
    Outflow {
        /// The mean of ρ − 1, which is three times the pressure.
        density_deviation: f64,
    },
}

impl fmt::Debug for Face {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Periodic => write!(f, "Periodic"),
            Self::Wall { velocity } => write!(f, "Wall({velocity:?})"),
            Self::Slip => write!(f, "Slip"),
            Self::Inflow { .. } => write!(f, "Inflow"),
            Self::Outflow { density_deviation } => write!(f, "Outflow({density_deviation})"),
        }
    }
}

impl Face {
    /// Whether populations return along the link on which they came.
    pub(crate) fn bounces_back(&self) -> bool {
        matches!(self, Self::Wall { .. } | Self::Inflow { .. })
    }
}

/// The domain and the fluid, in lattice units.
#[derive(Clone, Debug)]
pub struct Setup {
    /// The domain's cells along each axis.
    pub cells: [usize; 3],
    /// The faces x_min, x_max, y_min, y_max, z_min and z_max.
    pub faces: [Face; 6],
    /// The equations.
    pub equations: Equations,
    /// The kinematic viscosity of the clear fluid.
    pub viscosity: f64,
    /// The Smagorinsky constant; zero for no eddy viscosity.
    pub smagorinsky: f64,
    /// The body force f_b, of which the fluid gets ε·f_b.
    pub body_force: [f64; 3],
    /// How the solid fraction raises the viscosity.
    pub effective_viscosity: EffectiveViscosity,
    /// `vans`: τ − ½ of the trace and the fourth moments, which damp what the cells cannot resolve.
    /// It is raised to that of the viscosity, and never above ½. Make it five times the top speed,
    /// and the damping in a second does not depend on the length of an update.
    pub damping: f64,
    /// What damps sound, if anything is to.
    pub reservoir: Option<Reservoir>,
    /// `None` leaves every wall without slip.
    pub wall_model: Option<WallModel>,
}

/// Keeps the place at which a link samples an inflow inside its own cell's part of the face, so
/// that a spout whose rim follows cell borders delivers exactly its area's flux.
const JUST_UNDER_HALF: f64 = 0.5 - 1.0 / (1u64 << 30) as f64;

impl Setup {
    /// A periodic box of the `vans` fluid, with no force and no added viscosity.
    pub fn periodic(cells: [usize; 3], viscosity: f64) -> Self {
        Self {
            cells,
            faces: from_fn(|_| Face::Periodic),
            equations: Equations::Vans,
            viscosity,
            smagorinsky: 0.0,
            body_force: [0.0; 3],
            effective_viscosity: EffectiveViscosity::None,
            damping: 0.5,
            reservoir: None,
            wall_model: None,
        }
    }

    pub(crate) fn domain(&self) -> CellBox {
        CellBox::from_size(self.cells)
    }

    pub(crate) fn face(&self, side: Side) -> &Face {
        &self.faces[side.index()]
    }

    /// Whether the two faces of an axis are joined.
    pub fn is_periodic(&self, axis: usize) -> bool {
        matches!(self.faces[2 * axis], Face::Periodic)
    }

    /// The cell of the domain of which `cell` is a periodic image.
    pub(crate) fn wrapped(&self, cell: Cell) -> Cell {
        from_fn(|a| cell[a].rem_euclid(self.cells[a] as i32))
    }

    /// The cells of `block` that touch a side of the domain.
    pub(crate) fn layer(&self, side: Side, block: CellBox) -> CellBox {
        let mut layer = block;
        layer.min[side.axis] = if side.outward > 0 { self.cells[side.axis] as i32 - 1 } else { 0 };
        layer.max[side.axis] = layer.min[side.axis] + 1;
        layer.intersection(block)
    }

    /// The sides, other than periodic ones, through which a link from `cell` leaves the domain.
    pub(crate) fn sides_crossed(&self, cell: Cell, link: [i32; 3]) -> impl Iterator<Item = Side> {
        (0..3)
            .filter(move |&a| {
                !self.is_periodic(a) && !(0..self.cells[a] as i32).contains(&(cell[a] + link[a]))
            })
            .map(move |axis| Side { axis, outward: link[axis] })
    }

    /// What a wall or an inflow adds to the population that enters `cell` in direction `q`.
    pub(crate) fn face_term(&self, side: Side, cell: Cell, q: usize) -> f64 {
        match self.face(side) {
            &Face::Wall { mut velocity } => {
                velocity[side.axis] = 0.0;
                wall_term(q, velocity)
            }
            Face::Inflow { velocity } => {
                let mut place = point_on_link(cell, VELOCITIES[q], -JUST_UNDER_HALF);
                place[side.axis] = place[side.axis].round();
                wall_term(q, velocity(place))
            }
            Face::Periodic | Face::Slip | Face::Outflow { .. } => 0.0,
        }
    }
}

/// One of the six sides of the domain.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    pub axis: usize,
    /// −1 at the lower end of the axis, 1 at the upper.
    pub outward: i32,
}

impl Side {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..3).flat_map(|axis| [-1, 1].map(|outward| Self { axis, outward }))
    }

    /// The side of one of [`Setup::faces`].
    pub fn of_face(face: usize) -> Self {
        Self { axis: face / 2, outward: if face.is_multiple_of(2) { -1 } else { 1 } }
    }

    /// Its place in [`Setup::faces`].
    pub fn index(self) -> usize {
        2 * self.axis + usize::from(self.outward > 0)
    }

    /// The outward normal.
    pub fn normal(self) -> [i32; 3] {
        from_fn(|a| if a == self.axis { self.outward } else { 0 })
    }

    /// The five directions that enter the domain through this side.
    pub fn entering(self) -> impl Iterator<Item = usize> {
        (0..VELOCITIES.len()).filter(move |&q| VELOCITIES[q][self.axis] == -self.outward)
    }
}
