//! The potential ψ for which the flux K·(D − ∇ψ) has no divergence, by conjugate gradients.
//!
//! D is a drive and K a mobility. Fluxes pass between cells that share a side and that no solid
//! parts. An inflow gives its flux, and the cells on an outflow have a given potential. Sums are
//! exact, so the result has the same bits on any layout. Where K is zero, D is a given flux: that of a
//! moving solid.

use glam::DVec3;
use grid::{Cell, CellBox, Field};
use lanes::{ExactSum, Quad};
use lbm_core::{Face, Lattice, Setup};
use parallel::{Exchange, Phase, World, for_each_block, halo};

/// The residual at which the search ends, beside the first.
const TOLERANCE: f64 = 1e-6;
/// The most iterations, for each cell along the domain's three sides.
const ITERATIONS_PER_CELL: usize = 20;

/// What lies on one of the six sides of a cell.
#[derive(Clone, Copy, PartialEq)]
enum Beyond {
    Fluid,
    Wall,
    Inflow,
    Outflow,
}

/// A cell whose potential is sought.
struct Unknown {
    /// Its place in the fields.
    offset: usize,
    /// K on each side, or zero.
    conductances: [f64; 6],
    /// One over their sum, which is Jacobi's preconditioner.
    inverse_diagonal: f64,
    residual: f64,
    /// The operator applied to the direction of search.
    product: f64,
}

/// One block's part of the problem.
pub(super) struct Projection {
    cells: CellBox,
    sides: Field<[Beyond; 6]>,
    /// The flux into each cell on an inflow, by the face.
    inflows: [Field<f64>; 6],
    /// [D, K], with a layer of ghosts as the next two have.
    drive: Field<Quad>,
    potential: Field<[f64; 1]>,
    direction: Field<[f64; 1]>,
    unknowns: Vec<Unknown>,
    /// What the block adds to the next sum over all.
    sum: ExactSum,
    most_iterations: usize,
}

/// The axis of one of the six sides, and +1 if it is the upper one, else −1.
fn axis_and_sign(side: usize) -> (usize, i32) {
    (side / 2, 2 * (side % 2) as i32 - 1)
}

fn neighbour(mut cell: Cell, side: usize) -> Cell {
    let (axis, outward) = axis_and_sign(side);
    cell[axis] += outward;
    cell
}

impl Projection {
    /// `drive` gives D and K. The inflows are scaled by `inflow_factors`, and `outflows` has each
    /// face's potential.
    pub fn new(
        setup: &Setup,
        lattice: &Lattice,
        drive: impl Fn(Cell) -> (DVec3, f64),
        inflow_factors: [f64; 6],
        outflows: [f64; 6],
    ) -> Self {
        let cells = lattice.cells();
        let (domain, wide) = (CellBox::from_size(setup.cells), cells.grown(1));
        let inflows = std::array::from_fn(|side| {
            let across = neighbour([0; 3], side).map(|n| n * (setup.cells[side / 2] as i32 - 1));
            let is_inflow = matches!(setup.faces[side], Face::Inflow { .. });
            Field::new(
                if is_inflow { domain.shifted(across).intersection(cells) } else { CellBox::EMPTY },
                0.0,
            )
        });
        let mut part = Self {
            cells,
            sides: Field::new(cells, [Beyond::Wall; 6]),
            inflows,
            drive: Field::new(wide, [0.0, 0.0, 0.0, 1.0]),
            potential: Field::new(wide, [0.0]),
            direction: Field::new(wide, [0.0]),
            unknowns: Vec::new(),
            sum: ExactSum::default(),
            most_iterations: ITERATIONS_PER_CELL * setup.cells.iter().sum::<usize>(),
        };
        for cell in cells.cells().filter(|&cell| !lattice.is_solid(cell)) {
            let (vector, mobility) = drive(cell);
            part.drive[cell] = vector.extend(mobility).into();
            for side in 0..6 {
                let (axis, outward) = axis_and_sign(side);
                part.sides[cell][side] = match &setup.faces[side] {
                    _ if !lattice.is_linked(cell, axis, outward) => Beyond::Wall,
                    _ if domain.contains(neighbour(cell, side)) => Beyond::Fluid,
                    Face::Periodic => Beyond::Fluid,
                    Face::Wall { .. } | Face::Slip => Beyond::Wall,
                    Face::Inflow { .. } => {
                        part.inflows[side][cell] =
                            inflow_factors[side] * lattice.inflow_into(cell, side);
                        Beyond::Inflow
                    }
                    Face::Outflow { .. } => {
                        part.potential[cell] = [outflows[side]];
                        Beyond::Outflow
                    }
                };
            }
        }
        part
    }

    /// K between a cell and its neighbour.
    fn conductance(&self, cell: Cell, side: usize) -> f64 {
        let [own, other] = [cell, neighbour(cell, side)].map(|cell| self.drive[cell][3]);
        2.0 * (own * other) / (own + other)
    }

    /// The flux along the axis through a side of a cell, as the part of the drive and the rest.
    fn flux(&self, cell: Cell, side: usize) -> [f64; 2] {
        let ((axis, outward), own) = (axis_and_sign(side), self.drive[cell]);
        if own[3] == 0.0 {
            return [0.0; 2];
        }
        let given = match self.sides[cell][side] {
            Beyond::Fluid if self.drive[neighbour(cell, side)][3] == 0.0 => {
                self.drive[neighbour(cell, side)][axis]
            }
            Beyond::Fluid => {
                let other = neighbour(cell, side);
                let fall =
                    f64::from(outward) * (self.potential[cell][0] - self.potential[other][0]);
                let drive = 0.5 * (own[axis] + self.drive[other][axis]);
                return [drive, fall].map(|force| self.conductance(cell, side) * force);
            }
            Beyond::Outflow if self.sides[cell][side ^ 1] != Beyond::Outflow => {
                return self.flux(cell, side ^ 1);
            }
            Beyond::Outflow => own[3] * own[axis],
            Beyond::Inflow => -f64::from(outward) * self.inflows[side][cell],
            Beyond::Wall => 0.0,
        };
        [own[3] * own[axis], given - own[3] * own[axis]]
    }

    /// The mean over each axis's two sides of something of their fluxes.
    fn at_centre(&self, cell: Cell, of_flux: fn([f64; 2]) -> f64) -> DVec3 {
        DVec3::from([0, 2, 4].map(|side| {
            0.5 * (of_flux(self.flux(cell, side)) + of_flux(self.flux(cell, side + 1)))
        }))
    }

    /// What the potential adds to the flux K·D of one of the block's cells.
    pub fn correction(&self, cell: Cell) -> DVec3 {
        self.at_centre(cell, |[_, rest]| rest)
    }

    /// ψ.
    pub fn potential(&self, cell: Cell) -> f64 {
        self.potential[cell][0]
    }

    /// ∇ψ, as the part of the drive that moves no fluid.
    pub fn gradient(&self, cell: Cell) -> DVec3 {
        let own = self.drive[cell];
        let moved = self.at_centre(cell, |[driven, rest]| driven + rest);
        if own[3] == 0.0 { DVec3::ZERO } else { DVec3::from_slice(&own) - moved / own[3] }
    }

    /// Lists the unknowns, with the flux that gathers in each as its residual.
    fn assemble(&mut self) {
        for cell in self.cells.cells() {
            let sides = self.sides[cell];
            if sides.contains(&Beyond::Outflow) || self.drive[cell][3] == 0.0 {
                continue;
            }
            let conductances: [f64; 6] = std::array::from_fn(|side| match sides[side] {
                Beyond::Fluid => self.conductance(cell, side),
                _ => 0.0,
            });
            if conductances == [0.0; 6] {
                continue;
            }
            let through = |side: usize| self.flux(cell, side).iter().sum::<f64>();
            self.unknowns.push(Unknown {
                offset: self.potential.offset(cell),
                conductances,
                inverse_diagonal: 1.0 / conductances.iter().sum::<f64>(),
                residual: [0, 2, 4].map(|side| through(side) - through(side + 1)).iter().sum(),
                product: 0.0,
            });
        }
    }

    /// The greatest flux that the drive gives, which sets the scale of round-off.
    fn greatest_flux(&self) -> f64 {
        let flux = |cell: Cell| {
            DVec3::from_slice(&self.drive[cell]).abs().max_element() * self.drive[cell][3]
        };
        let residuals = self.unknowns.iter().map(|unknown| unknown.residual.abs());
        self.cells.cells().map(flux).chain(residuals).fold(0.0, f64::max)
    }

    /// Goes `length` along the direction, and sums the squared residual in units of `1/scale`.
    fn advance(&mut self, length: f64, scale: f64) {
        for unknown in &mut self.unknowns {
            self.potential.values_mut()[unknown.offset][0] +=
                length * self.direction.values()[unknown.offset][0];
            unknown.residual -= length * unknown.product;
            self.sum += (unknown.residual * scale).powi(2) * unknown.inverse_diagonal;
        }
    }

    fn turn(&mut self, kept: f64) {
        for unknown in &self.unknowns {
            let [direction] = &mut self.direction.values_mut()[unknown.offset];
            *direction = unknown.residual * unknown.inverse_diagonal + kept * *direction;
        }
    }

    /// Applies the operator to the direction, and sums their product.
    fn apply(&mut self, scale: f64) {
        let (strides, direction) =
            (self.direction.strides(), self.direction.values().as_flattened());
        for unknown in &mut self.unknowns {
            let (at, own) = (unknown.offset, direction[unknown.offset]);
            unknown.product = 0.0;
            for axis in 0..3 {
                unknown.product += unknown.conductances[2 * axis]
                    * (own - direction[at - strides[axis]])
                    + unknown.conductances[2 * axis + 1] * (own - direction[at + strides[axis]]);
            }
            self.sum += (unknown.product * scale) * (own * scale);
        }
    }
}

/// Fills the ghost layer of one field of each part.
fn share<const N: usize>(
    exchange: &mut Exchange,
    parts: &mut [Projection],
    field: fn(&mut Projection) -> &mut Field<[f64; N]>,
) {
    exchange.round(
        Phase::Cells,
        true,
        parts,
        |part, links, outboxes| {
            let cells = part.cells;
            for (link, outbox) in links.iter().zip(outboxes) {
                halo::pack(field(part), cells, link, 1, outbox);
            }
        },
        |_| {},
        |part, links, inboxes| {
            for (link, inbox) in links.iter().zip(inboxes) {
                halo::copy(field(part), link, &mut inbox.as_slice());
            }
        },
    );
}

/// The sum over all ranks of what `work` adds up in each part.
fn total(world: &World, parts: &mut [Projection], work: impl Fn(&mut Projection) + Sync) -> f64 {
    for_each_block(true, parts, work);
    let mut sum = [ExactSum::default()];
    parts.iter_mut().for_each(|part| sum[0] += std::mem::take(&mut part.sum));
    world.sum(&mut sum);
    sum[0].value()
}

/// Solves for the potential in each of this rank's blocks, and tells whether there is one. Where no
/// outflow sets its level, its mean is zero. Collective.
pub(super) fn project(world: &World, exchange: &mut Exchange, parts: &mut [Projection]) -> bool {
    share(exchange, parts, |part| &mut part.drive);
    share(exchange, parts, |part| &mut part.potential);
    for_each_block(true, parts, Projection::assemble);
    let most = |of_part: fn(&Projection) -> f64| parts.iter().map(of_part).fold(0.0, f64::max);
    let mut greatest = [
        most(Projection::greatest_flux),
        most(|part| part.sides.values().as_flattened().contains(&Beyond::Outflow).into()),
        most(|part| part.most_iterations as f64),
    ];
    world.max(&mut greatest);
    let [flux, has_outflow, most_iterations] = greatest;
    let scale = 1.0 / flux.max(1e-100);

    let mut residual = total(world, parts, |part| part.advance(0.0, scale));
    let (goal, mut kept) = ((TOLERANCE * TOLERANCE * residual).max(1e-22), 0.0);
    for _ in 0..most_iterations as usize {
        if residual.is_nan() || residual <= goal {
            break;
        }
        for_each_block(true, parts, |part| part.turn(kept));
        share(exchange, parts, |part| &mut part.direction);
        let length = residual / total(world, parts, |part| part.apply(scale));
        let next = total(world, parts, |part| part.advance(length, scale));
        (kept, residual) = (next / residual, next);
    }

    if has_outflow == 0.0 {
        let count = total(world, parts, |part| part.sum += part.unknowns.len() as f64);
        let mean = total(world, parts, |part| {
            for unknown in &part.unknowns {
                part.sum += part.potential.values()[unknown.offset][0];
            }
        }) / count;
        for part in &mut *parts {
            for unknown in &part.unknowns {
                part.potential.values_mut()[unknown.offset][0] -= mean;
            }
        }
    }
    share(exchange, parts, |part| &mut part.potential);
    // A search that has come a hundredth as far as it should is still far better than none.
    residual <= 1e4 * goal
}
