//! Finding the cells that solids fill and the links that they cut.

use grid::{Cell, CellBox};

use crate::chunk::CHUNK;
use crate::populations::Numbering;
use crate::setup::Side;
use crate::stencil::{DIRECTIONS, VELOCITIES, direction_of, opposite, step, wall_term};
use crate::{Face, NearWall, Setup};

/// Where a link from a fluid cell first meets a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    /// How far along the link, from 0 at the cell's centre to 1 at its neighbour's.
    pub fraction: f64,
    /// The surface's velocity there.
    pub velocity: [f64; 3],
    /// The solid's place in [`Lattice::solid_loads`](crate::Lattice::solid_loads).
    pub solid: usize,
}

/// Solids that stay in place, in lattice coordinates. Only cells of the domain are asked about.
pub trait Solids {
    /// Whether the centre of `cell` lies in a solid.
    fn is_solid(&self, cell: Cell) -> bool;

    /// The first surface between the centres of the fluid cell `cell` and of `cell + direction`,
    /// which may be fluid too.
    fn crossing(&self, cell: Cell, direction: [i32; 3]) -> Option<Crossing>;

    /// Whether a surface may pass through any of `cells`. Answering no only saves time.
    fn may_have_surface(&self, _cells: CellBox) -> bool {
        true
    }

    /// The nearest surface within `reach` of a fluid cell's centre. Without one the fluid sticks.
    fn near_wall(&self, _cell: Cell, _reach: f64) -> Option<NearWall> {
        None
    }

    /// Whether the fluid slips freely along any of them.
    fn may_slip(&self) -> bool {
        false
    }
}

/// The absence of solids.
pub(crate) enum NoSolids {}

impl Solids for NoSolids {
    fn is_solid(&self, _: Cell) -> bool {
        match *self {}
    }

    fn crossing(&self, _: Cell, _: [i32; 3]) -> Option<Crossing> {
        match *self {}
    }
}

/// All of `cells` that may have a surface within so many `layers`.
pub(crate) fn cells_near(solids: &impl Solids, cells: CellBox, layers: i32) -> Vec<Cell> {
    let (mut regions, mut near) = (vec![cells], Vec::new());
    while let Some(region) = regions.pop() {
        if solids.may_have_surface(region.grown(layers)) {
            match halves(region) {
                Some(halves) => regions.extend(halves),
                None => near.extend(region.cells()),
            }
        }
    }
    near
}

/// One bit for each solid cell of a block. Cells past the last count as solid.
pub(crate) struct SolidCells {
    words: Vec<u64>,
    any: bool,
}

impl SolidCells {
    pub fn none(block: &Numbering) -> Self {
        let mut words = vec![0; block.count() / CHUNK];
        words.push(u64::MAX << (block.count() % CHUNK));
        Self { words, any: false }
    }

    fn insert(&mut self, index: usize) {
        self.words[index / CHUNK] |= 1 << (index % CHUNK);
        self.any = true;
    }

    #[inline]
    pub fn any(&self) -> bool {
        self.any
    }

    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.chunk(index) >> (index % CHUNK) & 1 == 1
    }

    /// The bits of the chunk that has cell `index`.
    #[inline]
    pub fn chunk(&self, index: usize) -> u64 {
        self.words[index / CHUNK]
    }
}

/// A link that ends on a solid.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    pub fraction: f64,
    pub velocity: [f64; 3],
    /// `None` where the solids have a solid cell but name no surface before it.
    pub solid: Option<usize>,
    /// The part of the link along which the solid, and not a face, takes momentum.
    pub reach: [i32; 3],
    pub gain: Gain,
}

/// The mass that a cut link is to bring to its cell in a step. These terms cancel over a closed
/// vessel, whatever its shape.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gain {
    /// From the solid's own motion.
    pub surface: f64,
    /// From a sliding face that the link would have met, before the factor of the share that it carries.
    pub sliding: f64,
    /// From each inflow that the link would have met, before its factor, with its face. A link
    /// leaves through two faces at most.
    pub inflows: [(u8, f64); 2],
}

impl Cut {
    fn new(crossing: Option<Crossing>, link: [i32; 3]) -> Self {
        let velocity = crossing.map_or([0.0; 3], |crossing| crossing.velocity);
        let surface = wall_term(opposite(direction_of(link)), velocity);
        Self {
            fraction: crossing.map_or(0.5, |crossing| crossing.fraction.clamp(0.0, 1.0)),
            velocity,
            solid: crossing.map(|crossing| crossing.solid),
            reach: link,
            gain: Gain { surface, ..Gain::default() },
        }
    }
}

/// A surface that lies on a face of the domain, to within rounding, yields to the face.
const BEFORE_THE_FACE: f64 = 0.5 - 1e-6;

/// Regions are halved until no side is longer than this.
const LEAST_REGION: usize = 4;

pub(crate) struct Survey<'a, S> {
    pub setup: &'a Setup,
    pub block: &'a Numbering,
    pub solids: &'a S,
}

impl<S: Solids> Survey<'_, S> {
    /// The block's solid cells, and in order the fluid cells that may have a cut link.
    pub fn cells(&self) -> (SolidCells, Vec<usize>) {
        let (mut solid, mut near) = (SolidCells::none(self.block), Vec::new());
        let mut regions = vec![self.block.cells];
        while let Some(region) = regions.pop() {
            let reach = region.grown(2).intersection(self.setup.domain());
            let has_surface = self.solids.may_have_surface(reach);
            if has_surface && let Some(halves) = halves(region) {
                regions.extend(halves);
                continue;
            }
            let all_solid = !has_surface && self.solids.is_solid(region.min);
            for cell in region.cells() {
                if all_solid || has_surface && self.solids.is_solid(cell) {
                    solid.insert(self.block.index(cell));
                } else if has_surface || self.is_on_periodic_face(cell) {
                    near.push(self.block.index(cell));
                }
            }
        }
        near.sort_unstable();
        (solid, near)
    }

    fn is_on_periodic_face(&self, cell: Cell) -> bool {
        let is_outermost = |a: usize| cell[a] == 0 || cell[a] + 1 == self.setup.cells[a] as i32;
        (0..3).any(|a| self.setup.is_periodic(a) && is_outermost(a))
    }

    /// The cut, if any, on each link that leaves a fluid cell.
    pub fn cuts(&self, cell: Cell) -> [Option<Cut>; DIRECTIONS] {
        let mut cuts = [None; DIRECTIONS];
        for q in 1..DIRECTIONS {
            cuts[q] = match self.setup.sides_crossed(cell, VELOCITIES[q]).next() {
                None => self.between_cells(cell, VELOCITIES[q]),
                Some(side) => self.through_face(cell, q, side),
            };
        }
        cuts
    }

    /// A link is cut for both its ends or for neither, even if the solids answer differently for
    /// the two, as they may across a periodic face.
    fn between_cells(&self, cell: Cell, link: [i32; 3]) -> Option<Cut> {
        if let Some(crossing) = self.solids.crossing(cell, link) {
            return Some(Cut::new(Some(crossing), link));
        }
        let neighbour = self.setup.wrapped(step(cell, link));
        if self.solids.is_solid(neighbour) {
            return Some(Cut::new(None, link));
        }
        let back = self.solids.crossing(neighbour, link.map(|c| -c))?;
        Some(Cut::new(Some(Crossing { fraction: 1.0 - back.fraction, ..back }), link))
    }

    /// A solid that touches a face is taken to go on straight through it.
    fn through_face(&self, cell: Cell, q: usize, side: Side) -> Option<Cut> {
        let link = VELOCITIES[q];
        let mut along = link;
        let mut gain = Gain::default();
        for (number, side) in self.setup.sides_crossed(cell, link).enumerate() {
            along[side.axis] = 0;
            if self.before_face(cell, side.normal()).is_none() {
                let is_wall = matches!(self.setup.face(side), Face::Wall { .. });
                gain.inflows[number].0 = side.index() as u8;
                let term = if is_wall { &mut gain.sliding } else { &mut gain.inflows[number].1 };
                *term += self.setup.face_term(side, cell, opposite(q));
            }
        }
        let with_surface = |surface| Gain { surface, ..gain };

        if let Some(cover) = self.cover(cell, link) {
            let cut = Cut::new(self.before_face(cell, link).or(Some(cover)), link);
            return Some(Cut { gain: with_surface(cut.gain.surface), ..cut });
        }
        if along != [0; 3]
            && let Some(beside) = self.between_cells(cell, along)
        {
            let farthest = if self.setup.face(side).bounces_back() { 0.5 } else { 1.0 };
            let fraction = beside.fraction.min(farthest);
            // A diagonal has half the weight of an axis.
            return Some(Cut { fraction, gain: with_surface(0.5 * beside.gain.surface), ..beside });
        }
        if let Some(crossing) = self.before_face(cell, link) {
            return Some(Cut { gain, ..Cut::new(Some(crossing), link) });
        }
        if along != [0; 3] && matches!(self.setup.face(side), Face::Slip) {
            // The reflection reaches a neighbour, whose half of the way must be free too.
            let neighbour = self.setup.wrapped(step(cell, along));
            let back = step(side.normal(), along.map(|c| -c));
            let crossing = self.cover(neighbour, back).or(self.before_face(neighbour, back))?;
            let halfway = Crossing { fraction: 0.5, ..crossing };
            return Some(Cut { gain, ..Cut::new(Some(halfway), link) });
        }
        None
    }

    fn before_face(&self, cell: Cell, link: [i32; 3]) -> Option<Crossing> {
        self.solids.crossing(cell, link).filter(|crossing| crossing.fraction < BEFORE_THE_FACE)
    }

    /// A surface that shuts `cell` off from a face through which `link` leaves.
    fn cover(&self, cell: Cell, link: [i32; 3]) -> Option<Crossing> {
        self.setup.sides_crossed(cell, link).find_map(|side| self.before_face(cell, side.normal()))
    }
}

fn halves(region: CellBox) -> Option<[CellBox; 2]> {
    let size = region.size();
    let axis = (0..3).max_by_key(|&a| size[a]).filter(|&a| size[a] > LEAST_REGION)?;
    let [mut lower, mut upper] = [region; 2];
    lower.max[axis] = region.min[axis] + size[axis] as i32 / 2;
    upper.min[axis] = lower.max[axis];
    Some([lower, upper])
}
