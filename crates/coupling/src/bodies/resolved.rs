//! The cells that resolved grains cover. Each belongs to the grain whose surface is nearest.

use std::ops::Range;

use dem_core::Physics;
use glam::{DMat3, DQuat, DVec3};
use grid::{CellBox, Field};
use lanes::{Kernel, Lanes, rounder};
use lbm_core::{Grip, Hold};

use super::{Visitor, Visits};
use crate::Coupling;
use crate::stencil::{ALL_OPEN, EVEN};

/// A cell that is nearer than this to a second grain holds loosely, and so does one beside a wall.
/// Fluid can then leave any gap, and the lattice's resistance stops growing at about a cell.
const CROWDED: f64 = 0.7;
const FAR: f64 = 2.0 * Grip::REACH;

/// Cells along x that a visitor may hold.
struct Run {
    /// The first one's number in the block.
    first: u32,
    length: u32,
    /// From the visitor to that one's centre.
    arm: DVec3,
}

/// What is nearest to a cell.
#[derive(Clone, Copy)]
struct Nearest {
    distance: f64,
    /// The second nearest grain, or zero beside a wall.
    second: f32,
    /// The number of the nearest grain's run.
    run: u32,
}

impl Nearest {
    const NOTHING: Self = Self { distance: FAR, second: FAR as f32, run: u32::MAX };
}

/// The resolved grains of a block, and those that visit it.
#[derive(Default)]
pub(crate) struct Resolved {
    pub visits: Visits,
    runs: Vec<Run>,
    /// The runs of each visitor.
    spans: Vec<Range<usize>>,
    /// One for each of the block's cells.
    nearest: Vec<Nearest>,
    is_walled: Vec<bool>,
}

/// A visitor's cargo is its velocity and temperature, its spin and its heat capacity over the fluid's,
/// and its orientation.
impl Visitor {
    fn velocity_at(&self, arm: DVec3) -> DVec3 {
        DVec3::from_slice(&self.cargo[0]) + DVec3::from_slice(&self.cargo[1]).cross(arm)
    }

    /// Visits the rows of `cells` that it may reach: the first cell, the length, and the arm there.
    #[inline(always)]
    fn for_each_row(
        &self,
        cells: CellBox,
        coupling: &Coupling,
        mut visit: impl FnMut([i32; 3], usize, DVec3),
    ) {
        for shift in self.images(cells, &coupling.lattice) {
            let own = self.cells().intersection(cells.shifted(shift.map(|n| -n)));
            for [_, y, z] in own.rows() {
                let across = DVec3::new(
                    0.0,
                    f64::from(y) + 0.5 - self.place.y,
                    f64::from(z) + 0.5 - self.place.z,
                );
                let half = (self.reach * self.reach - across.length_squared()).max(0.0).sqrt();
                let first = ((self.place.x - half - 0.5).ceil() as i32).max(own.min[0]);
                let end = ((self.place.x + half + 0.5).floor() as i32).min(own.max[0]);
                if first < end {
                    let arm = across.with_x(f64::from(first) + 0.5 - self.place.x);
                    visit(
                        [first + shift[0], y + shift[1], z + shift[2]],
                        (end - first) as usize,
                        arm,
                    );
                }
            }
        }
    }

    /// The distance from its surface to the end of an arm.
    #[inline(always)]
    fn gauge<'a>(&self, physics: &'a Physics) -> impl Fn(DVec3) -> f64 + 'a {
        let (diameter, shape) = (self.diameter, physics.clump(self.group));
        let to_body =
            DMat3::from_quat(DQuat::from_array(self.cargo[2]).conjugate()) * (1.0 / diameter);
        #[inline(always)]
        move |arm| {
            shape.map_or_else(
                || arm.length() - 0.5 * diameter,
                |shape| diameter * shape.distance(to_body * arm),
            )
        }
    }
}

impl Resolved {
    /// `open` tells which of the block's `cells` are beside a wall or a solid.
    pub fn new(cells: CellBox, open: &Field<u32>) -> Self {
        Self {
            nearest: vec![Nearest::NOTHING; cells.count()],
            is_walled: cells.cells().map(|cell| open[cell] != ALL_OPEN).collect(),
            ..Self::default()
        }
    }

    /// From the surface of the nearest grain to the centre of one of the block's cells, up to a few cells.
    #[inline]
    pub fn distance(&self, index: usize) -> f64 {
        self.nearest.get(index).map_or(FAR, |nearest| nearest.distance)
    }

    /// The share of that cell that grains fill.
    #[inline]
    pub fn share(&self, index: usize) -> f64 {
        (0.5 - self.distance(index)).clamp(0.0, 1.0)
    }

    /// Visits the cells that a visitor holds, with their arms and distances.
    #[inline(always)]
    pub fn for_each_cell(&self, visitor: usize, mut visit: impl FnMut(usize, DVec3, f64)) {
        for number in self.spans[visitor].clone() {
            let Run { first, length, arm } = self.runs[number];
            for (along, nearest) in
                self.nearest[first as usize..][..length as usize].iter().enumerate()
            {
                if nearest.run == number as u32 {
                    visit(first as usize + along, arm + DVec3::X * along as f64, nearest.distance);
                }
            }
        }
    }

    /// The share of each cell of `clear` that the visitors leave to the stencils of other grains.
    pub fn mask(&self, coupling: &Coupling, physics: &Physics, clear: &mut Field<u8>) {
        clear.values_mut().fill(EVEN);
        for visitor in &self.visits.visitors {
            let gauge = visitor.gauge(physics);
            visitor.for_each_row(clear.cells(), coupling, |first, length, arm| {
                for (along, share) in clear.row_mut(first, length).iter_mut().enumerate() {
                    let outside = 0.5 + gauge(arm + DVec3::X * along as f64);
                    *share = (*share).min((outside * f64::from(EVEN) + 0.5) as u8);
                }
            });
        }
    }

    /// Answers each visitor with the momentum and the angular momentum that it has given the lattice.
    pub fn sum_impulses(&mut self, coupling: &Coupling, hold: &Hold) {
        self.visits.answers = coupling.isa.run(Summing(self, hold, coupling.lattice_steps.into()));
    }
}

/// Gives the cells of a block to its visitors.
pub(crate) struct Covering<'a> {
    pub resolved: &'a mut Resolved,
    pub coupling: &'a Coupling,
    pub physics: &'a Physics,
    pub cells: CellBox,
    pub open: &'a Field<u32>,
    pub hold: &'a mut Hold,
}

impl Kernel for Covering<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let Self { resolved, coupling, physics, cells, open, hold } = self;
        let Resolved { visits, runs, spans, nearest, .. } = resolved;
        for Run { first, length, .. } in runs.drain(..) {
            nearest[first as usize..][..length as usize].fill(Nearest::NOTHING);
        }
        // A tie goes to the lesser id.
        let mut order: Vec<usize> = (0..visits.visitors.len()).collect();
        order.sort_unstable_by_key(|&number| visits.visitors[number].id);
        spans.resize(order.len(), 0..0);
        let [row, rows, _] = cells.size();
        for number in order {
            let (visitor, begun) = (&visits.visitors[number], runs.len());
            let gauge = visitor.gauge(physics);
            visitor.for_each_row(
                cells,
                coupling,
                #[inline(always)]
                |cell, length, arm| {
                    let [x, y, z] = [0, 1, 2].map(|a| (cell[a] - cells.min[a]) as usize);
                    let (first, run) = (x + row * (y + rows * z), runs.len() as u32);
                    runs.push(Run { first: first as u32, length: length as u32, arm });
                    for (along, nearest) in nearest[first..][..length].iter_mut().enumerate() {
                        let distance = gauge(arm + DVec3::X * along as f64);
                        nearest.second = nearest.second.min(distance.max(nearest.distance) as f32);
                        if distance < nearest.distance.min(Grip::REACH) {
                            (nearest.distance, nearest.run) = (distance, run);
                        }
                    }
                },
            );
            spans[number] = begun..runs.len();
        }
        let grip = Grip::new(coupling.lattice.viscosity);
        let (resolved, loose) = (&*resolved, grip.loose());

        hold.release(cells.count());
        for (number, visitor) in resolved.visits.visitors.iter().enumerate() {
            resolved.for_each_cell(
                number,
                #[inline(always)]
                |index, arm, distance| {
                    let mut own = grip.at(distance);
                    if resolved.is_walled[index] {
                        let cell = [index % row, index / row % rows, index / row / rows];
                        let has_fluid = crate::stencil::has_fluid(
                            open[[0, 1, 2].map(|a| cells.min[a] + cell[a] as i32)],
                        );
                        own = own.min(if has_fluid { loose } else { 0.0 });
                    } else if resolved.nearest[index].second < CROWDED as f32 {
                        own = own.min(loose);
                    }
                    hold.set(index, own, visitor.velocity_at(arm));
                },
            );
        }
    }
}

struct Summing<'a>(&'a Resolved, &'a Hold, f64);

impl Kernel for Summing<'_> {
    type Output = Vec<f64>;

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, _: L) -> Vec<f64> {
        let Self(resolved, hold, updates) = self;
        let mut answers = Vec::with_capacity(6 * resolved.spans.len());
        for (number, visitor) in resolved.visits.visitors.iter().enumerate() {
            // No cell gains half a lattice speed in each update.
            let range = 2.0 * updates * visitor.reach.powi(3);
            let [linear, angular] = [range, range * visitor.reach].map(rounder);
            let [mut impulse, mut moment] = [DVec3::ZERO; 2];
            resolved.for_each_cell(
                number,
                #[inline(always)]
                |index, arm, _| {
                    let own = hold.impulse(index);
                    impulse += (own + linear) - linear;
                    moment += (arm.cross(own) + angular) - angular;
                },
            );
            answers.extend(impulse.to_array().into_iter().chain(moment.to_array()));
        }
        answers
    }
}
