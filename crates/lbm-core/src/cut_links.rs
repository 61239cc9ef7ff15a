//! Interpolated bounce-back on the links that solids cut.
//!
//! The linear rule of Bouzidi, Firdaouss and Lallemand needs only the cell's own populations,
//! before and after streaming. The mass that it gains or loses goes back into the rest population.

use std::array::from_fn;
use std::ops::Range;

use glam::{DMat3, DVec3};
use grid::Cell;

use crate::medium::AtBoundary;
use crate::populations::Populations;
use crate::solids::{Cut, Survey};
use crate::stencil::{
    DIRECTIONS, VELOCITIES, WEIGHTS, dot, opposite, point_on_link, project, wall_term,
};
use crate::{Load, Medium, Setup, Solids};

/// What a step needs of a cut link.
struct Link {
    /// From the fluid toward the solid.
    direction: usize,
    /// The shares in the returning population: of the one that left for the solid, of the one
    /// that left the other way, and of the next one that arrives on its way to the solid.
    shares: [f64; 3],
    /// What the solid's motion adds, before the factor of the share that it carries.
    motion: f64,
    leaving: f64,
    returning: f64,
}

struct BorderCell {
    cell: Cell,
    index: usize,
    links: Range<usize>,
    /// The sums of the links' [`Gain`](crate::solids::Gain).
    gain: [f64; 3],
    carried_share: f64,
    slip: Option<Box<Slip>>,
}

/// How a cell's links give back the momentum that they took along the surface.
struct Slip {
    /// From that momentum to the velocity of a surface that would return it.
    response: DMat3,
    /// As of this update: the share that is given back, and the cell's ρ − 1 and Σcf.
    share: f64,
    state: (f64, [f64; 3]),
}

impl Slip {
    fn new(links: &[Link], normal: DVec3) -> Self {
        let outer = |v: DVec3| DMat3::from_cols(v * v.x, v * v.y, v * v.z);
        let along = DMat3::IDENTITY - outer(normal);
        let of_link =
            |link: &Link| outer(along * direction(link)) * (6.0 * WEIGHTS[link.direction]);
        // The links of a cell need not span the surface.
        let stiffness = links.iter().map(of_link).sum::<DMat3>() + DMat3::IDENTITY * 1e-4;
        Self { response: along * stiffness.inverse() * along, share: 0.0, state: (0.0, [0.0; 3]) }
    }

    fn give_back(&self, links: &mut [Link]) {
        let (density, velocity) = self.state;
        let isotropic = density - 1.5 * dot(velocity, velocity);
        // On a staircase, pressure and convection push along the surface too, and must stay.
        let friction = |link: &Link| {
            let (q, speed) = (link.direction, project(link.direction, velocity));
            direction(link)
                * (link.leaving + link.returning
                    - 2.0 * WEIGHTS[q] * (isotropic + 4.5 * speed * speed))
        };
        let sliding = self.response * links.iter().map(friction).sum::<DVec3>() * self.share;
        links
            .iter_mut()
            .for_each(|link| link.returning -= wall_term(link.direction, sliding.into()));
    }
}

fn direction(link: &Link) -> DVec3 {
    VELOCITIES[link.direction].map(f64::from).into()
}

#[derive(Default)]
pub(crate) struct CutLinks {
    /// In the order of their indices.
    cells: Vec<BorderCell>,
    links: Vec<Link>,
    /// The geometry of each link, which only the loads read.
    cuts: Vec<Cut>,
}

impl Link {
    fn new(direction: usize, cut: &Cut, is_cut_behind: bool) -> Self {
        let twice = 2.0 * cut.fraction;
        let (shares, motion_share) = if twice >= 1.0 {
            ([1.0 / twice, 1.0 - 1.0 / twice, 0.0], 1.0 / twice)
        } else if is_cut_behind {
            // A gap of one cell leaves nothing to interpolate from.
            ([1.0, 0.0, 0.0], 1.0)
        } else {
            ([twice, 0.0, 1.0 - twice], 1.0)
        };
        let motion = motion_share * wall_term(opposite(direction), cut.velocity);
        Self { direction, shares, motion, leaving: 0.0, returning: 0.0 }
    }
}

impl CutLinks {
    /// The cut links of the fluid cells `candidates`, which are in rising order.
    pub fn new(survey: &Survey<impl Solids>, candidates: &[usize]) -> Self {
        let mut all = Self::default();
        for &index in candidates {
            let cell = survey.block.cell(index);
            let cuts = survey.cuts(cell);
            let (first, mut gain) = (all.links.len(), [0.0; 3]);
            for q in 1..DIRECTIONS {
                let Some(cut) = cuts[q] else { continue };
                all.links.push(Link::new(q, &cut, cuts[opposite(q)].is_some()));
                all.cuts.push(cut);
                let terms = [cut.gain.surface, cut.gain.sliding, cut.gain.inflow];
                gain = from_fn(|term| gain[term] + terms[term]);
            }
            let links = first..all.links.len();
            if !links.is_empty() {
                all.cells.push(BorderCell {
                    cell,
                    index,
                    links,
                    gain,
                    carried_share: 1.0,
                    slip: None,
                });
            }
        }
        all
    }

    /// The cut directions that leave a cell, as bits.
    pub fn of_cell(&self, index: usize) -> u32 {
        let Ok(number) = self.cells.binary_search_by_key(&index, |cell| cell.index) else {
            return 0;
        };
        self.links[self.cells[number].links.clone()].iter().map(|link| 1 << link.direction).sum()
    }

    /// Lets the fluid slip in a cell, and returns its number if it has cut links.
    pub fn let_slip(&mut self, index: usize, normal: [f64; 3]) -> Option<usize> {
        let number = self.cells.binary_search_by_key(&index, |cell| cell.index).ok()?;
        let border = &mut self.cells[number];
        border.slip = Some(Box::new(Slip::new(&self.links[border.links.clone()], normal.into())));
        Some(number)
    }

    /// Says how far such a cell slips in this update, and gives its ρ − 1 and Σcf.
    pub fn set_slip(&mut self, number: usize, share: f64, state: (f64, [f64; 3])) {
        if let Some(slip) = &mut self.cells[number].slip {
            (slip.share, slip.state) = (share, state);
        }
    }

    /// Takes what the links need of the collision that has just ended.
    pub fn hold(&mut self, populations: &Populations, setup: &Setup, medium: Option<Medium>) {
        if self.cells.is_empty() {
            return;
        }
        let collided: [_; DIRECTIONS] = from_fn(|q| populations.collided(q));
        for border in &mut self.cells {
            let AtBoundary { carried_share, force } = AtBoundary::of(setup, medium, border.cell);
            border.carried_share = carried_share;
            for link in &mut self.links[border.links.clone()] {
                let q = link.direction;
                link.leaving = collided[q][border.index];
                // The other two populations differ from the leaving one by a step of the force.
                // Making up for it lets a fluid rest under gravity.
                let forcing = (1.0 - link.shares[0]) * 0.5 * wall_term(q, force);
                link.returning = link.shares[0] * link.leaving
                    + link.shares[1] * collided[opposite(q)][border.index]
                    + (carried_share * link.motion + forcing);
            }
        }
    }

    /// Returns the populations, once the neighbours' and the faces' have arrived.
    pub fn apply(&mut self, populations: &mut Populations, inflow_factor: f64) {
        if self.cells.is_empty() {
            return;
        }
        let streamed = populations.all_mut();
        for border in &self.cells {
            let [surface, sliding, inflow] = border.gain;
            let mut owed = surface + border.carried_share * sliding + inflow_factor * inflow;
            let links = &mut self.links[border.links.clone()];
            for link in links.iter_mut().filter(|link| link.shares[2] != 0.0) {
                link.returning += link.shares[2] * streamed[link.direction][border.index];
            }
            if let Some(slip) = border.slip.as_ref().filter(|slip| slip.share > 0.0) {
                slip.give_back(links);
            }
            for link in links {
                streamed[opposite(link.direction)][border.index] = link.returning;
                owed += link.leaving - link.returning;
            }
            streamed[0][border.index] += owed;
        }
    }

    /// The momentum that each solid took in the last step, counted in its surface's own frame.
    pub fn loads(&self) -> Vec<Load> {
        let mut loads = Vec::new();
        for border in &self.cells {
            for number in border.links.clone() {
                let (link, cut) = (&self.links[number], &self.cuts[number]);
                let Some(solid) = cut.solid else { continue };
                if loads.len() <= solid {
                    loads.resize(solid + 1, Load::default());
                }
                let exchanged = link.leaving + link.returning;
                let force = from_fn(|a| {
                    f64::from(cut.reach[a]) * exchanged + cut.velocity[a] * cut.gain.surface
                });
                loads[solid] +=
                    Load::at(point_on_link(border.cell, cut.reach, cut.fraction), force);
            }
        }
        loads
    }
}
