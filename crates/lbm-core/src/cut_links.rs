//! Interpolated bounce-back on the links that solids cut.
//!
//! The linear rule of Bouzidi, Firdaouss and Lallemand needs only the cell's own populations,
//! before and after streaming. The mass that it gains or loses goes back into the rest population.

use std::array::from_fn;
use std::ops::Range;

use glam::DVec3;
use grid::Cell;

use crate::medium::AtBoundary;
use crate::populations::Populations;
use crate::solids::{Cut, Survey};
use crate::stencil::{DIRECTIONS, VELOCITIES, WEIGHTS, opposite, point_on_link, wall_term};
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
    gain: [f64; 2],
    /// Those from each face that is an inflow, if any is.
    inflows: Option<Box<[f64; 6]>>,
    carried_share: f64,
    slip: Option<Box<Slip>>,
}

/// How a cell's links reflect as a mirror would, as far as that keeps the cell's mass. The part of
/// the leaving populations that carries momentum along the flow changes its sign. That map is
/// orthogonal, so it adds no energy. A staircase that reflected across the flow too would feed waves.
struct Slip {
    /// The links' mean direction, which carries mass and pressure.
    mean: DVec3,
    velocity: [f64; 3],
    /// How far it takes the place of interpolated bounce-back, and the unit vector along the flow.
    share: f64,
    flow: DVec3,
}

impl Slip {
    fn new(links: &[Link], velocity: [f64; 3]) -> Self {
        let weight = |link: &Link| WEIGHTS[link.direction];
        let sum: DVec3 = links.iter().map(|link| direction(link) * weight(link)).sum();
        Self {
            mean: sum / links.iter().map(weight).sum::<f64>(),
            velocity,
            share: 0.0,
            flow: DVec3::ZERO,
        }
    }

    fn reflect(&self, links: &mut [Link]) {
        let motion = |link: &Link| wall_term(link.direction, self.velocity);
        let along = |link: &Link| (direction(link) - self.mean).dot(self.flow);
        let (mut carried, mut spread) = (0.0, 1e-9);
        for link in &*links {
            carried += along(link) * (link.leaving - 0.5 * motion(link));
            spread += along(link) * along(link) * WEIGHTS[link.direction];
        }
        let sliding = 2.0 * carried / spread;
        for link in links {
            let mirrored =
                link.leaving - motion(link) - WEIGHTS[link.direction] * along(link) * sliding;
            link.returning += self.share * (mirrored - link.returning);
        }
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
            let (first, mut gain, mut inflows) = (all.links.len(), [0.0; 2], [0.0; 6]);
            for q in 1..DIRECTIONS {
                let Some(cut) = cuts[q] else { continue };
                all.links.push(Link::new(q, &cut, cuts[opposite(q)].is_some()));
                all.cuts.push(cut);
                let terms = [cut.gain.surface, cut.gain.sliding];
                cut.gain
                    .inflows
                    .iter()
                    .for_each(|&(face, term)| inflows[usize::from(face)] += term);
                gain = from_fn(|term| gain[term] + terms[term]);
            }
            let links = first..all.links.len();
            if !links.is_empty() {
                all.cells.push(BorderCell {
                    cell,
                    index,
                    links,
                    gain,
                    inflows: (inflows != [0.0; 6]).then(|| Box::new(inflows)),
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

    /// Those of them that meet a solid at rest: as the first if they bounce, and as the second if they may slip.
    pub fn still_of_cell(&self, index: usize) -> [u32; 2] {
        let Ok(number) = self.cells.binary_search_by_key(&index, |cell| cell.index) else {
            return [0; 2];
        };
        let border = &self.cells[number];
        let still = border.links.clone().filter(|&link| self.cuts[link].velocity == [0.0; 3]);
        let bits = still.map(|link| 1 << self.links[link].direction).sum();
        if border.slip.is_some() { [0, bits] } else { [bits, 0] }
    }

    /// Lets the fluid slip in a cell, and returns its number if it has cut links.
    pub fn let_slip(&mut self, index: usize, velocity: [f64; 3]) -> Option<usize> {
        let number = self.cells.binary_search_by_key(&index, |cell| cell.index).ok()?;
        let border = &mut self.cells[number];
        border.slip = Some(Box::new(Slip::new(&self.links[border.links.clone()], velocity)));
        Some(number)
    }

    /// Says how far such a cell slips, and along which unit vector.
    pub fn set_slip(&mut self, number: usize, share: f64, flow: DVec3) {
        if let Some(slip) = &mut self.cells[number].slip {
            (slip.share, slip.flow) = (share, flow);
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
    pub fn apply(&mut self, populations: &mut Populations, inflow_factors: [f64; 6]) {
        if self.cells.is_empty() {
            return;
        }
        let streamed = populations.all_mut();
        for border in &self.cells {
            let [surface, sliding] = border.gain;
            let mut owed = surface + border.carried_share * sliding;
            if let Some(inflows) = &border.inflows {
                owed += (0..6).map(|face| inflow_factors[face] * inflows[face]).sum::<f64>();
            }
            let links = &mut self.links[border.links.clone()];
            for link in links.iter_mut().filter(|link| link.shares[2] != 0.0) {
                link.returning += link.shares[2] * streamed[link.direction][border.index];
            }
            if let Some(slip) = border.slip.as_ref().filter(|slip| slip.share > 0.0) {
                slip.reflect(links);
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
