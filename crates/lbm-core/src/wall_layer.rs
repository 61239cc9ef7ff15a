//! The cells beside walls that the fluid slips along, with or without a turbulent friction.
//!
//! Bounce-back gives a wall the friction of a viscous layer that is half a cell thick. Where that
//! is not resolved, the links reflect as a mirror does, and the law of the wall gives the friction.
//! The lattice has no eddies fine enough to carry the stress so near a wall. So the drag is shared
//! among the first few cells, and each takes it from the speed farther out, where the eddies are
//! resolved (Kawai and Larsson 2012).

use std::collections::BTreeMap;

use glam::DVec3;
use grid::{Cell, Field};

use crate::cut_links::CutLinks;
use crate::populations::{Numbering, Populations};
use crate::setup::Side;
use crate::solids::{SolidCells, Solids, cells_near};
use crate::stencil::{along, density_and_momentum, direction_of, step};
use crate::wall_law::WallLaw;
use crate::{Face, Load, Medium, Setup};

/// The drag is so slight that it may act once in so many updates.
pub const UPDATES_PER_RUB: u64 = 8;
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
    /// The cell whose speed sets its drag.
    sampled: Cell,
    wall: NearWall,
    weight: f64,
    law: Option<usize>,
    links: Option<Links>,
    /// State: the share of the cell's links that reflects, and the drag in an update.
    slip: f64,
    drag: DVec3,
}

/// The links between a cell and its wall.
enum Links {
    /// For each axis along a face, the diagonals that enter with it and against it.
    Face([Option<(usize, usize, usize)>; 2]),
    /// The cell's number among those with cut links.
    Cut(usize),
}

#[derive(Default)]
pub(crate) struct WallLayer {
    /// In the order of their cells.
    patches: Vec<Patch>,
    /// The places of those with links to a face.
    on_faces: Vec<usize>,
    /// The places of those that slip freely.
    free: Vec<usize>,
    laws: Vec<WallLaw>,
    /// The fastest flow that is expected.
    top_speed: f64,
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
            Face::Wall { velocity } => {
                let model = self.setup.wall_model?;
                Some((side, *velocity, model.depth, model.roughness[side.index()]?))
            }
            _ => None,
        });
        walls.flat_map(move |(side, velocity, layers, roughness)| {
            let inward = side.normal().map(|part| -part);
            let layer = self.setup.layer(side, self.setup.domain());
            (0..layers as i32).flat_map(move |depth| {
                let wall = NearWall {
                    distance: f64::from(depth) + 0.5,
                    normal: inward.map(f64::from),
                    velocity,
                    area: 1.0,
                    roughness: Some(roughness),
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

    /// The farthest cell along the normal, within the model's reach, that has only fluid before it.
    fn sampled(&self, cell: Cell, wall: &NearWall) -> Cell {
        let reach = self.setup.wall_model.map_or(0, |model| model.reach);
        let along = |cells: u32| {
            step(cell, wall.normal.map(|part| (part * f64::from(cells)).round() as i32))
        };
        let has_fluid = |cell: &Cell| {
            self.setup.sides_crossed(*cell, [0; 3]).next().is_none()
                && self.solids.is_none_or(|solids| !solids.is_solid(self.setup.wrapped(*cell)))
        };
        (0..=reach).map(along).take_while(has_fluid).last().unwrap_or(cell)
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
        let model = site.setup.wall_model;
        layer.top_speed = model.map_or(0.0, |model| model.speed);
        let depth = model.map_or(0, |model| model.depth).max(2);
        let mut add = |cell: Cell, wall: NearWall, links: Option<Links>| {
            let sampled = site.sampled(cell, &wall);
            let law = model.zip(wall.roughness).map(|(model, roughness)| {
                let farther: f64 =
                    (0..3).map(|a| f64::from(sampled[a] - cell[a]) * wall.normal[a]).sum();
                // A cell that is nearer than this still stands for a whole cell of fluid.
                let distance = ((wall.distance + farther).max(0.5) * DISTANCES).round();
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
            let weight =
                wall.area * 2.0 / f64::from(depth) * (1.0 - wall.distance / f64::from(depth));
            let (index, slip) = (site.block.index(cell), 0.0);
            if law.is_some() || links.is_some() {
                layer.patches.push(Patch {
                    cell,
                    index,
                    sampled,
                    wall,
                    weight,
                    law,
                    links,
                    slip,
                    drag: DVec3::ZERO,
                });
            }
        };
        for (cell, side, wall) in site.near_faces() {
            let cut = cuts.of_cell(site.block.index(cell));
            add(cell, wall, (wall.distance < 1.0).then(|| site.diagonals(cell, side, cut)));
        }
        if let Some(solids) = site.solids.filter(|solids| model.is_some() || solids.may_slip()) {
            let cells = cells_near(solids, site.block.cells, depth as i32 + 1).into_iter();
            for cell in cells.filter(|&cell| !site.solid.contains(site.block.index(cell))) {
                let wall = solids.near_wall(cell, depth.into());
                if let Some(wall) = wall.filter(|wall| wall.roughness.is_none() || model.is_some())
                {
                    add(
                        cell,
                        wall,
                        cuts.let_slip(site.block.index(cell), wall.velocity).map(Links::Cut),
                    );
                }
            }
        }
        layer.patches.sort_by_key(|patch| patch.index);
        let is_on_face =
            |&place: &usize| matches!(layer.patches[place].links, Some(Links::Face(_)));
        layer.on_faces = (0..layer.patches.len()).filter(is_on_face).collect();
        layer.free =
            (0..layer.patches.len()).filter(|&place| layer.patches[place].law.is_none()).collect();
        layer
    }

    fn hand_on_slips(&self, cuts: &mut CutLinks) {
        for patch in &self.patches {
            if let Some(Links::Cut(number)) = patch.links {
                cuts.set_slip(number, patch.slip, patch.drag.normalize_or_zero());
            }
        }
    }

    /// Puts the law's drag on the cells for the next updates, and finds how far their links reflect.
    pub fn rub(
        &mut self,
        populations: &mut Populations,
        (moments, medium): (&Field<[f64; 4]>, Option<Medium>),
        viscosity: f64,
        cuts: &mut CutLinks,
    ) {
        let streamed = populations.all_mut();
        for patches in self.patches.chunk_by_mut(|a, b| a.index == b.index) {
            let (cell, index) = (patches[0].cell, patches[0].index);
            let solid = medium
                .filter(|medium| medium.occupied.contains(cell))
                .map_or(0.0, |medium| medium.field[cell][3]);
            let bare = ((COVERED[1] - solid) * (1.0 / (COVERED[1] - COVERED[0]))).clamp(0.0, 1.0);
            let (mut share, mut runaway) = (0.0_f64, DVec3::ZERO);
            for patch in &mut *patches {
                let Some(law) = patch.law else { continue };
                let relative =
                    DVec3::from_slice(&moments[patch.sampled]) - DVec3::from(patch.wall.velocity);
                let velocity = relative.reject_from_normalized(patch.wall.normal.into());
                let friction = self.laws[law].at(velocity.length());
                if let Some(Links::Cut(_)) = patch.links {
                    // In the corner of a step, under a jet, a cell that slips could run away by itself.
                    let own = DVec3::from_slice(&moments[cell]) - DVec3::from(patch.wall.velocity);
                    let most = if patch.sampled == cell {
                        self.top_speed
                    } else {
                        relative.length() + 0.25 * self.top_speed
                    };
                    runaway = own - own.clamp_length_max(most);
                }
                patch.drag = velocity
                    * (bare * patch.weight * friction.per_speed).min(0.5 / UPDATES_PER_RUB as f64);
                for (a, half) in
                    (patch.drag * (0.5 * UPDATES_PER_RUB as f64)).to_array().into_iter().enumerate()
                {
                    streamed[along(a)][index] -= half;
                    streamed[along(a) + 1][index] += half;
                }
                share = share.max(bare * friction.share);
            }
            for (a, half) in (0.5 * runaway).to_array().into_iter().enumerate() {
                streamed[along(a)][index] -= half;
                streamed[along(a) + 1][index] += half;
            }
            // This leaves the wall just the other share of bounce-back's friction.
            let slip = share / (share + 6.0 * viscosity * (1.0 - share));
            patches
                .iter_mut()
                .filter(|patch| patch.law.is_some())
                .for_each(|patch| patch.slip = slip);
        }
        self.hand_on_slips(cuts);
    }

    /// Before a collision: finds the direction in which the fluid slips freely.
    pub fn aim(&self, populations: &Populations, cuts: &mut CutLinks) {
        for Patch { index, wall, links, .. } in self.free.iter().map(|&place| &self.patches[place])
        {
            if let Some(Links::Cut(number)) = *links {
                let (_, momentum) = density_and_momentum(&populations.of_cell(*index));
                let relative = DVec3::from(momentum) - DVec3::from(wall.velocity);
                cuts.set_slip(
                    number,
                    1.0,
                    relative.reject_from_normalized(wall.normal.into()).normalize_or_zero(),
                );
            }
        }
    }

    /// After the faces have returned their populations: trades the two diagonals of each pair, as a
    /// mirror would.
    pub fn slip_along_faces(&self, populations: &mut Populations) {
        if self.on_faces.is_empty() {
            return;
        }
        let streamed = populations.all_mut();
        for Patch { index, wall, links, slip, .. } in
            self.on_faces.iter().map(|&place| &self.patches[place])
        {
            let Some(Links::Face(pairs)) = links else { continue };
            for &(axis, with, against) in pairs.iter().flatten() {
                let excess = streamed[with][*index] - streamed[against][*index];
                let moved = slip * (wall.velocity[axis] * (1.0 / 6.0) - excess);
                streamed[with][*index] += moved;
                streamed[against][*index] -= moved;
            }
        }
    }

    /// Adds the drag to each solid's load.
    pub fn add_loads(&self, loads: &mut Vec<Load>) {
        for patch in &self.patches {
            let Some(solid) = patch.wall.solid else { continue };
            loads.resize(loads.len().max(solid + 1), Load::default());
            loads[solid] +=
                Load::at(patch.cell.map(|index| f64::from(index) + 0.5), patch.drag.into());
        }
    }

    /// For each of `count` cells, the drag of its solid and its slip.
    pub fn state(&self, count: usize) -> Vec<[f64; 4]> {
        let mut state = vec![[0.0; 4]; count];
        for patch in self.patches.iter().filter(|patch| patch.law.is_some()) {
            let drag = if patch.wall.solid.is_some() {
                patch.drag
            } else {
                DVec3::from_slice(&state[patch.index])
            };
            state[patch.index] = drag.extend(patch.slip).into();
        }
        state
    }

    pub fn restore(&mut self, state: &[[f64; 4]], cuts: &mut CutLinks) {
        for patch in self.patches.iter_mut().filter(|patch| patch.law.is_some()) {
            (patch.drag, patch.slip) =
                (DVec3::from_slice(&state[patch.index]), state[patch.index][3]);
        }
        self.hand_on_slips(cuts);
    }
}
