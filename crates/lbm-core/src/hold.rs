//! Resolved bodies: partially saturated cells (Noble and Torczynski 1998), as a drag in the collision.
//!
//! A shear flow along a plane obeys Δψ = κψ on the lattice, where ψ = (ν + (¼ − ν)·k)·u for the drag k
//! (Ginzburg 2008). [`Grip`] gives each cell the κ with which that flow ends at the plane, wherever
//! the plane lies among the cells and at any viscosity. It then draws the surface in by [`RETRACTION`].

use glam::DVec3;
use lanes::{Lanes, Vector};

use crate::chunk::CHUNK;

/// The drag deep in a body. A stronger one would make its cells ring.
const DRAG: f64 = 6.0;
/// The drag, per viscosity, where another surface is so near that fluid must be able to get away.
const LOOSE_DRAG: f64 = 2.0;

/// A curved body acts wider than it is, by a − b·√ν cells (as Ladd 1994 found for his). This is fitted
/// to creeping flow through spheres of 8 cells at a solid fraction of 0.064, for ν from 0.003 to 1/6.
const RETRACTION: [f64; 2] = [0.51, 0.97];

/// The share of its lag behind a body that a cell loses, by its distance from the surface.
#[derive(Clone, Copy, Debug)]
pub struct Grip {
    viscosity: f64,
    /// What is added to every distance.
    retraction: f64,
    /// One over the distance at which it ends.
    per_reach: f64,
}

impl Grip {
    /// No cell that is farther from a body feels it.
    pub const REACH: f64 = 1.25;
    /// The grip deep in a body.
    pub const FULL: f64 = DRAG / (2.0 + DRAG);

    /// For a fluid of this viscosity.
    pub fn new(viscosity: f64) -> Self {
        let within = DRAG / (viscosity + (0.25 - viscosity).max(0.0) * DRAG);
        // ψ falls by this factor from each cell in the body to the next.
        let decay = 1.0 + 0.5 * within - (within + 0.25 * within * within).sqrt();
        Self {
            viscosity,
            retraction: RETRACTION[0] - RETRACTION[1] * viscosity.sqrt(),
            per_reach: 1.0 - decay,
        }
    }

    /// The grip at a `distance`, which is negative within the body.
    #[inline(always)]
    pub fn at(self, distance: f64) -> f64 {
        let distance = distance + self.retraction;
        let left = (1.0 - self.per_reach * distance).max(0.0);
        let held = self.viscosity * left;
        let whole = 2.0 * distance - (0.5 - 3.0 * self.viscosity) * left;
        held / whole.max(held * (1.0 / Self::FULL)).max(f64::MIN_POSITIVE)
    }

    /// The most that it may be beside another surface.
    #[inline(always)]
    pub fn loose(self) -> f64 {
        LOOSE_DRAG * self.viscosity / (2.0 + LOOSE_DRAG * self.viscosity)
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct HeldChunk {
    grip: [f64; CHUNK],
    velocity: [[f64; CHUNK]; 3],
    /// What each cell has been given since its grip was set.
    impulse: [[f64; CHUNK]; 3],
    pub is_held: bool,
}

impl HeldChunk {
    const FREE: Self = Self {
        grip: [0.0; CHUNK],
        velocity: [[0.0; CHUNK]; 3],
        impulse: [[0.0; CHUNK]; 3],
        is_held: false,
    };

    /// Adds the drag to the `force` on the cells from `at`, which have this `momentum`.
    #[inline(always)]
    pub fn pull<L: Lanes>(
        &mut self,
        lanes: L,
        at: usize,
        momentum: [Vector<L>; 3],
        force: &mut [[f64; CHUNK]; 3],
    ) {
        let twice = Vector::load(lanes, &self.grip[at..]) * 2.0;
        for a in 0..3 {
            let others = Vector::load(lanes, &force[a][at..]);
            let pull = (Vector::load(lanes, &self.velocity[a][at..])
                - others.mul_add(0.5, momentum[a]))
                * twice;
            (others + pull).store(&mut force[a][at..]);
            (Vector::load(lanes, &self.impulse[a][at..]) + pull).store(&mut self.impulse[a][at..]);
        }
    }
}

/// How the bodies hold a block's cells, which are numbered with x running fastest.
#[derive(Default)]
pub struct Hold(pub(crate) Vec<HeldChunk>);

impl Hold {
    /// Lets go of all `count` cells.
    pub fn release(&mut self, count: usize) {
        self.0.resize(count.div_ceil(CHUNK), HeldChunk::FREE);
        for chunk in self.0.iter_mut().filter(|chunk| chunk.is_held) {
            (chunk.grip, chunk.impulse, chunk.is_held) = ([0.0; CHUNK], [[0.0; CHUNK]; 3], false);
        }
    }

    /// Holds a cell to a velocity.
    #[inline(always)]
    pub fn set(&mut self, index: usize, grip: f64, velocity: DVec3) {
        let (chunk, at) = (&mut self.0[index / CHUNK], index % CHUNK);
        (chunk.is_held, chunk.grip[at]) = (true, grip);
        (0..3).for_each(|a| chunk.velocity[a][at] = velocity[a]);
    }

    /// The grip on a cell and the velocity that it is held to, if it is.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<(f64, DVec3)> {
        let at = index % CHUNK;
        let chunk =
            self.0.get(index / CHUNK).filter(|chunk| chunk.is_held && chunk.grip[at] > 0.0)?;
        Some((chunk.grip[at], [0, 1, 2].map(|a| chunk.velocity[a][at]).into()))
    }

    /// The momentum that a cell has been given since it was set.
    #[inline(always)]
    pub fn impulse(&self, index: usize) -> DVec3 {
        let (impulse, at) = (&self.0[index / CHUNK].impulse, index % CHUNK);
        DVec3::new(impulse[0][at], impulse[1][at], impulse[2][at])
    }
}
