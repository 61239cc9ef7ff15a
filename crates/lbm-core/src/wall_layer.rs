//! The cells beside walls that the fluid slips along, with or without a turbulent friction.
//!
//! Bounce-back gives a wall the friction of a viscous layer that is half a cell thick. Where that
//! is not resolved, the links give back what they took along the wall, and the law of the wall
//! takes its place. Its drag is shared among the first three cells, each by its own speed, because
//! the lattice's eddies are too coarse to carry the stress so near a wall. No cell needs another.

use std::array::from_fn;
use std::collections::BTreeMap;

use grid::Cell;

use crate::cut_links::CutLinks;
use crate::populations::{Numbering, Populations};
use crate::setup::Side;
use crate::solids::{SolidCells, Solids};
use crate::stencil::{along, density_and_momentum, direction_of, dot, step};
use crate::wall_law::{Friction, WallLaw};
use crate::{Face, Load, Medium, Setup};

/// The depth of the layer, in cells.
pub(crate) const DEPTH: f64 = 3.0;
/// Between these solid fractions a bed takes over from the wall that it covers.
const COVERED: [f64; 2] = [0.3, 0.5];
/// Distances are rounded to so many in a cell, to share their laws.
const DISTANCES: f64 = 8.0;

/// A wall as one cell sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NearWall {
    /// From the cell's centre.
    pub distance: f64,
    /// The unit normal, into the fluid.
    pub normal: [f64; 3],
    /// The wall's velocity.
    pub velocity: [f64; 3],
    /// The wall's area over that of the parallel surface through the cell.
    pub area: f64,
    /// Nikuradse's k_s, or `None` if the fluid slips freely.
    pub roughness: Option<f64>,
    /// The solid's place in [`Lattice::solid_loads`](crate::Lattice::solid_loads).
    pub solid: Option<usize>,
}

/// One cell's part of one wall.
struct Patch {
    cell: Cell,
    index: usize,
    wall: NearWall,
    weight: f64,
    law: Option<usize>,
    links: Links,
    /// As of this update.
    slip: f64,
    drag: [f64; 3],
}

/// The links between a cell and its wall.
enum Links {
    None,
    /// For each axis along a face, the diagonals that enter with it and against it.
    Face([Option<(usize, usize, usize)>; 2]),
    /// The cell's number among those with cut links.
    Cut(usize),
}

#[derive(Default)]
pub(crate) struct WallLayer {
    patches: Vec<Patch>,
    laws: Vec<WallLaw>,
}

/// What a layer is built from.
pub(crate) struct Site<'a, S> {
    pub setup: &'a Setup,
    pub block: &'a Numbering,
    pub solid: &'a SolidCells,
    pub solids: Option<&'a S>,
}

impl<S: Solids> Site<'_, S> {
    /// Each cell near a face without slip, with its depth, unless a solid lies between the two.
    fn near_faces(&self) -> impl Iterator<Item = (Cell, Side, NearWall)> {
        let walls = Side::all().filter_map(|side| match self.setup.face(side) {
            Face::Wall { velocity } => Some((side, *velocity, self.setup.wall_model?)),
            _ => None,
        });
        walls.flat_map(move |(side, velocity, model)| {
            let inward = side.normal().map(|part| -part);
            let layer = self.setup.layer(side, self.setup.domain());
            (0..DEPTH as i32).flat_map(move |depth| {
                let wall = NearWall {
                    distance: f64::from(depth) + 0.5,
                    normal: inward.map(f64::from),
                    velocity,
                    area: 1.0,
                    roughness: Some(model.roughness[side.index()]),
                    solid: None,
                };
                let cells =
                    layer.shifted(inward.map(|part| part * depth)).intersection(self.block.cells);
                cells
                    .cells()
                    .filter(move |&cell| self.sees(cell, side, depth))
                    .map(move |cell| (cell, side, wall))
            })
        })
    }

    fn sees(&self, cell: Cell, side: Side, depth: i32) -> bool {
        let is_free = |solids: &S, layers: i32| {
            let on = step(cell, side.normal().map(|part| part * layers));
            let before = if layers == depth { 0.501 } else { f64::INFINITY };
            !solids.is_solid(on)
                && solids.crossing(on, side.normal()).is_none_or(|at| at.fraction > before)
        };
        self.solids.is_none_or(|solids| (0..=depth).all(|layers| is_free(solids, layers)))
    }

    /// The diagonals that bounce back from this face alone.
    fn diagonals(&self, cell: Cell, side: Side, cut: u32) -> Links {
        Links::Face([1, 2].map(|offset| {
            let axis = (side.axis + offset) % 3;
            let [with, against] = [1, -1].map(|sign| {
                let mut entering = side.normal().map(|part| -part);
                entering[axis] = sign;
                let leaving = entering.map(|part| -part);
                let is_plain = self.setup.sides_crossed(cell, leaving).count() == 1
                    && cut >> direction_of(leaving) & 1 == 0;
                is_plain.then(|| direction_of(entering))
            });
            Some((axis, with?, against?))
        }))
    }
}

impl WallLayer {
    pub fn new(site: &Site<impl Solids>, cuts: &mut CutLinks) -> Self {
        let (mut layer, mut known) = (Self::default(), BTreeMap::new());
        let mut add = |cell: Cell, wall: NearWall, links: Links| {
            let law = site.setup.wall_model.zip(wall.roughness).map(|(model, roughness)| {
                // A cell that is nearer than this still stands for a whole cell of fluid.
                let distance = (wall.distance.max(0.5) * DISTANCES).round();
                *known.entry((distance as u32, roughness.to_bits())).or_insert_with(|| {
                    layer.laws.push(WallLaw::new(
                        &model,
                        distance / DISTANCES,
                        roughness,
                        site.setup.viscosity,
                    ));
                    layer.laws.len() - 1
                })
            });
            let weight = wall.area * 2.0 / DEPTH * (1.0 - wall.distance / DEPTH);
            let index = site.block.index(cell);
            layer.patches.push(Patch {
                cell,
                index,
                wall,
                weight,
                law,
                links,
                slip: 0.0,
                drag: [0.0; 3],
            });
        };
        for (cell, side, wall) in site.near_faces() {
            let cut = cuts.of_cell(site.block.index(cell));
            add(
                cell,
                wall,
                if wall.distance < 1.0 { site.diagonals(cell, side, cut) } else { Links::None },
            );
        }
        let solids =
            site.solids.filter(|solids| site.setup.wall_model.is_some() || solids.may_slip());
        for cell in solids.iter().flat_map(|&solids| {
            crate::solids::cells_near(solids, site.block.cells, DEPTH as i32 + 1)
        }) {
            let index = site.block.index(cell);
            let wall = solids
                .filter(|_| !site.solid.contains(index))
                .and_then(|solids| solids.near_wall(cell, DEPTH));
            let Some(wall) =
                wall.filter(|wall| wall.roughness.is_none() || site.setup.wall_model.is_some())
            else {
                continue;
            };
            match cuts.let_slip(index, wall.normal) {
                Some(number) => add(cell, wall, Links::Cut(number)),
                None if wall.roughness.is_some() => add(cell, wall, Links::None),
                None => {}
            }
        }
        layer
    }

    /// Before the collision: puts the law's drag on the cells, and finds how far their links slip.
    pub fn rub(
        &mut self,
        populations: &mut Populations,
        medium: Option<Medium>,
        cuts: &mut CutLinks,
    ) {
        if self.patches.is_empty() {
            return;
        }
        let streamed = populations.all_mut();
        for patch in &mut self.patches {
            let occupied =
                medium.filter(|medium| patch.law.is_some() && medium.occupied.contains(patch.cell));
            let solid = occupied.map_or(0.0, |medium| medium.field[patch.cell][3]);
            let bare = ((COVERED[1] - solid) * (1.0 / (COVERED[1] - COVERED[0]))).clamp(0.0, 1.0);
            (patch.slip, patch.drag) = (0.0, [0.0; 3]);
            let mut state = (0.0, [0.0; 3]);
            if bare > 0.0 {
                state = density_and_momentum(&from_fn(|q| streamed[q][patch.index]));
                let NearWall { normal, velocity, .. } = patch.wall;
                let relative: [f64; 3] = from_fn(|a| state.1[a] - velocity[a]);
                let across = dot(relative, normal);
                let along_wall: [f64; 3] = from_fn(|a| relative[a] - across * normal[a]);
                let friction = match patch.law {
                    Some(law) => self.laws[law].at(dot(along_wall, along_wall).sqrt()),
                    None => Friction { share: 1.0, per_speed: 0.0 },
                };
                let rate = (bare * patch.weight * friction.per_speed).min(0.5);
                (patch.slip, patch.drag) =
                    (bare * friction.share, along_wall.map(|part| rate * part));
                for a in 0..3 {
                    streamed[along(a)][patch.index] -= 0.5 * patch.drag[a];
                    streamed[along(a) + 1][patch.index] += 0.5 * patch.drag[a];
                }
            }
            if let Links::Cut(number) = patch.links {
                cuts.set_slip(number, patch.slip, state);
            }
        }
    }

    /// After the faces have returned their populations: trades the two diagonals of each pair, as a
    /// mirror would.
    pub fn slip_along_faces(&self, populations: &mut Populations) {
        if self.patches.is_empty() {
            return;
        }
        let streamed = populations.all_mut();
        for patch in &self.patches {
            let Links::Face(pairs) = &patch.links else { continue };
            for &(axis, with, against) in pairs.iter().flatten() {
                let excess = streamed[with][patch.index] - streamed[against][patch.index];
                let moved = patch.slip * (patch.wall.velocity[axis] * (1.0 / 6.0) - excess);
                streamed[with][patch.index] += moved;
                streamed[against][patch.index] -= moved;
            }
        }
    }

    /// Adds the last update's drag to each solid's load.
    pub fn add_loads(&self, loads: &mut Vec<Load>) {
        for Patch { cell, wall, drag, .. } in &self.patches {
            let Some(solid) = wall.solid else { continue };
            loads.resize(loads.len().max(solid + 1), Load::default());
            loads[solid] += Load::at(cell.map(|index| f64::from(index) + 0.5), *drag);
        }
    }
}
