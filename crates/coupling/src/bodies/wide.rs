//! The three-point stencil, stretched by a whole factor. Its sum and first moment stay exact.

use bytemuck::{must_cast, must_cast_ref};
use glam::DVec3;
use grid::{CellBox, Field};
use lanes::{Kernel, Lanes, Quad, Row, rounder};
use lbm_core::Setup;

use super::{Visitor, Visits};
use crate::Deposit;
use crate::stencil::{EVEN, has_fluid};
use crate::workspace::Workspace;

/// The parts of what a wide grain has read.
pub(crate) mod reading {
    /// As [`Flow`](crate::workspace::Flow) has it. The three gradients follow, and then the strain.
    pub const FLOW: usize = 0;
    pub const GRADIENTS: usize = 1;
    pub const STRAIN: usize = 4;
    /// The centroid of the weights from the grain, and their sum.
    pub const CENTROID: usize = 6;
    /// The sum of their squares, and the stretch less one.
    pub const WIDTH: usize = 7;
}

type Reading = [Quad; 8];

/// The wide grains of a block, and those that visit it.
#[derive(Default)]
pub(crate) struct Wide {
    pub visits: Visits,
    /// One past each particle's place among the callers; zero for those that are not wide.
    places: Vec<u32>,
    readings: Vec<Reading>,
    /// For each caller, one over the sum of its weights on cells with fluid.
    pub scales: Vec<f64>,
    /// The temperature that each has felt, and the sum of its weights.
    pub felt: Vec<Quad>,
    /// What each caller has to deposit.
    pub cargoes: Vec<[Quad; 4]>,
}

impl Wide {
    /// Notes which of so many particles are wide.
    pub fn enrol(&mut self, count: usize, callers: impl Iterator<Item = usize>) {
        self.places.clear();
        self.places.resize(count, 0);
        let count = (1..).zip(callers).map(|(place, index)| self.places[index] = place).count();
        self.scales.clear();
        self.scales.resize(count, 1.0);
        self.cargoes.clear();
        self.cargoes.resize(count, Default::default());
    }

    #[inline(always)]
    pub fn place_of(&self, index: usize) -> Option<usize> {
        (self.places[index] as usize).checked_sub(1)
    }

    /// One part of what a particle has read; zeros unless it is wide.
    #[inline(always)]
    pub fn read(&self, index: usize, part: usize) -> &Quad {
        self.place_of(index)
            .and_then(|place| self.readings.get(place))
            .map_or(&[0.0; 4], |own| &own[part])
    }

    pub fn take_readings(&mut self, inboxes: &[Vec<f64>], stretches: impl Iterator<Item = u32>) {
        self.readings.clear();
        for (total, stretch) in self.visits.totals::<32>(inboxes).into_iter().zip(stretches) {
            let mut own: Reading = must_cast(total);
            let scale = scale_of(own[reading::CENTROID][3]);
            own.as_flattened_mut().iter_mut().for_each(|number| *number *= scale);
            own[reading::WIDTH] =
                [own[reading::WIDTH][0] * scale, f64::from(stretch - 1), 0.0, 0.0];
            self.readings.push(own);
        }
    }

    pub fn take_temperatures(&mut self, inboxes: &[Vec<f64>]) {
        let totals = self.visits.totals(inboxes).into_iter().zip(&self.scales);
        self.felt =
            totals.map(|([sum, weight], scale)| [sum * scale, weight * scale, 0.0, 0.0]).collect();
    }

    pub fn take_weights(&mut self, inboxes: &[Vec<f64>]) {
        self.scales = self.visits.totals(inboxes).into_iter().map(|[sum]| scale_of(sum)).collect();
    }
}

fn scale_of(weight: f64) -> f64 {
    if weight > 1e-6 { 1.0 / weight } else { 0.0 }
}

/// Roma, Peskin and Berger's function, at a distance in stretched cells.
fn three_point(distance: f64) -> f64 {
    if distance <= 0.5 {
        (1.0 + (1.0 - 3.0 * distance * distance).sqrt()) / 3.0
    } else {
        let beyond = 1.0 - distance.min(1.5);
        (2.0 + 3.0 * beyond - (1.0 - 3.0 * beyond * beyond).sqrt()) / 6.0
    }
}

/// A visitor's weights on a block's cells along each axis: the cell, its weight, and its way from the
/// visitor. The faces mirror them.
#[derive(Default)]
struct Weights([Vec<(i32, f64, f64)>; 3]);

impl Weights {
    fn find(&mut self, visitor: &Visitor, cells: CellBox, domain: &Setup) {
        let (all, per_stretch) = (visitor.cells(), 1.0 / f64::from(visitor.stretch));
        for (a, line) in self.0.iter_mut().enumerate() {
            line.clear();
            let (count, is_periodic) = (domain.cells[a] as i32, domain.is_periodic(a));
            for cell in all.min[a]..all.max[a] {
                let way = |cell: i32| f64::from(cell) + 0.5 - visitor.place[a];
                let folded = cell.rem_euclid(if is_periodic { count } else { 2 * count });
                let inside = folded.min(2 * count - 1 - folded);
                if (cells.min[a]..cells.max[a]).contains(&inside) {
                    let weight = three_point(way(cell).abs() * per_stretch) * per_stretch;
                    match line.iter_mut().find(|entry| !is_periodic && entry.0 == inside) {
                        Some(entry) => entry.1 += weight,
                        None => line.push((
                            inside,
                            weight,
                            way(if is_periodic { cell } else { inside }),
                        )),
                    }
                }
            }
        }
    }

    /// Visits each cell that has fluid with its place in the fields, its weight and its way.
    #[inline(always)]
    fn for_each(&self, workspace: &Workspace, mut visit: impl FnMut(usize, f64, DVec3)) {
        let Self([xs, ys, zs]) = self;
        let (open, first) = (workspace.open.values(), workspace.open.cells().min[0]);
        let clear = workspace.clear.as_ref().map(Field::values);
        for &(z, along_z, way_z) in zs {
            for &(y, along_y, way_y) in ys {
                let (row, across) = (workspace.open.offset([first, y, z]), along_z * along_y);
                for &(x, along_x, way_x) in xs {
                    let at = row + (x - first) as usize;
                    if has_fluid(open[at]) {
                        let share =
                            clear.map_or(1.0, |clear| f64::from(clear[at]) / f64::from(EVEN));
                        visit(at, across * along_x * share, DVec3::new(way_x, way_y, way_z));
                    }
                }
            }
        }
    }
}

/// What a block does for the wide grains that visit it.
pub(crate) enum Service<'a> {
    Read,
    Weigh,
    /// Sums the first two numbers of the flow's field, which holds temperatures within this span.
    Feel(f64),
    /// Spreads each part of the cargo onto its deposit, with that one's rounder.
    Spread(Vec<(usize, &'a mut Deposit, Quad)>),
}

/// Returns the answers.
pub(crate) struct Serving<'a>(pub &'a Workspace, pub Service<'a>);

impl Kernel for Serving<'_> {
    type Output = Vec<f64>;

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Vec<f64> {
        let Self(workspace, mut service) = self;
        let (coupling, mut weights, mut answers) =
            (&*workspace.coupling, Weights::default(), Vec::new());
        let units = &coupling.units;
        let (speed, rate) = (4.0 * units.velocity(), 4.0 / units.time);
        let vector = |range: f64, last: f64| [range, range, range, last].map(rounder);
        let rounders: Reading = [
            vector(speed, 8.0),
            vector(4.0 * units.pressure_per_density() / units.length, 8.0),
            vector(rate, rate),
            vector(speed * rate, 8.0),
            vector(rate, rate),
            vector(rate, rate),
            vector(256.0, 8.0),
            vector(8.0, 8.0),
        ];
        for visitor in &workspace.wide.visits.visitors {
            weights.find(visitor, workspace.cells, &coupling.lattice);
            let term = |value: &Quad, weight: f64, rounder: &Quad| {
                let rounder = Row::of(lanes, rounder);
                Row::of(lanes, value).mul_add(Row::splat(lanes, weight), rounder) - rounder
            };
            match &mut service {
                Service::Read => {
                    let mut sums = [Row::splat(lanes, 0.0); 8];
                    let (flow, gradients) = (workspace.flow.values(), workspace.gradients.values());
                    weights.for_each(
                        workspace,
                        #[inline(always)]
                        |at, weight, way| {
                            let mut add = |part: usize, value: &Quad| {
                                sums[part] = sums[part] + term(value, weight, &rounders[part])
                            };
                            add(reading::FLOW, &flow[at][0]);
                            (0..3).for_each(|part| {
                                add(reading::GRADIENTS + part, &gradients[at][part])
                            });
                            if let Some(strain) = workspace.strain.values().get(at) {
                                (0..2).for_each(|part| add(reading::STRAIN + part, &strain[part]));
                            }
                            add(reading::CENTROID, &way.extend(1.0).into());
                            add(reading::WIDTH, &[weight; 4]);
                        },
                    );
                    answers.extend_from_slice(must_cast_ref::<Reading, [f64; 32]>(
                        &sums.map(Row::to_quad),
                    ));
                }
                Service::Weigh => {
                    let (mut sum, rounder) = (0.0, rounders[reading::CENTROID][3]);
                    weights.for_each(workspace, |_, weight, _| sum += (weight + rounder) - rounder);
                    answers.push(sum);
                }
                Service::Feel(span) => {
                    let (mut sum, rounder) =
                        (Row::splat(lanes, 0.0), [8.0 * *span, 8.0, 8.0, 8.0].map(rounder));
                    weights.for_each(
                        workspace,
                        #[inline(always)]
                        |at, weight, _| {
                            sum = sum + term(&workspace.flow.values()[at][0], weight, &rounder);
                        },
                    );
                    answers.extend_from_slice(&sum.to_quad()[..2]);
                }
                Service::Spread(deposits) => {
                    let ends = weights.0.each_ref().map(|line| {
                        line.iter().fold([i32::MAX - 2, i32::MIN + 2], |[min, max], entry| {
                            [min.min(entry.0), max.max(entry.0 + 1)]
                        })
                    });
                    let touched =
                        CellBox { min: ends.map(|ends| ends[0]), max: ends.map(|ends| ends[1]) };
                    for (part, deposit, rounder) in
                        deposits.iter_mut().filter(|(part, ..)| visitor.cargo[*part] != [0.0; 4])
                    {
                        deposit.occupied = deposit.occupied.hull(touched);
                        let (values, cargo) = (deposit.field.values_mut(), &visitor.cargo[*part]);
                        weights.for_each(
                            workspace,
                            #[inline(always)]
                            |at, weight, _| term(cargo, weight, rounder).add_to(&mut values[at]),
                        );
                    }
                }
            }
        }
        answers
    }
}
