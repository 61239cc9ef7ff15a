//! What the domain's faces return to a block from its own cells.

use grid::Cell;

use crate::exchange::{Route, Slots, routes};
use crate::medium::AtBoundary;
use crate::populations::{Numbering, Populations};
use crate::setup::Side;
use crate::stencil::opposite;
use crate::{Face, Medium, Setup};

/// What a face adds to one entering population.
struct Term {
    cell: Cell,
    index: usize,
    face: usize,
    direction: usize,
    amount: f64,
}

/// Halfway bounce-back at walls and inflows, reflection at slip faces, and copies at outflows.
///
/// A link through an edge of the domain bounces back if either face does, and takes the terms of
/// both. So the five links of every cell on a face sum to exactly that face's flux.
pub(crate) struct Faces {
    sources: Slots,
    targets: Slots,
    /// The sources' values, between the collision and their return.
    held: Vec<f64>,
    sliding: Vec<Term>,
    /// The share of the cell that the wall carries along, at each sliding term.
    carried_shares: Vec<f64>,
    inflow: Vec<Term>,
}

impl Faces {
    pub fn new(setup: &Setup, block: &Numbering) -> Self {
        let mut routes = routes(setup, block.cells, block.cells);
        routes.retain(|route| !route.is_straight());
        let (mut sliding, mut inflow) = (Vec::new(), Vec::new());
        for side in Side::all().filter(|&side| setup.face(side).bounces_back()) {
            let targets = setup.layer(side, block.cells);
            let is_wall = matches!(setup.face(side), Face::Wall { .. });
            let terms = if is_wall { &mut sliding } else { &mut inflow };
            for q in side.entering().filter(|_| !targets.is_empty()) {
                routes.push(Route { leaving: opposite(q), arriving: q, targets, shift: [0; 3] });
                for cell in targets.cells() {
                    let amount = setup.face_term(side, cell, q);
                    if amount != 0.0 {
                        terms.push(Term {
                            cell,
                            index: block.index(cell),
                            face: side.index(),
                            direction: q,
                            amount,
                        });
                    }
                }
            }
        }
        Self {
            sources: Slots::sources(&routes, block),
            targets: Slots::targets(&routes, block),
            held: Vec::new(),
            sliding,
            carried_shares: Vec::new(),
            inflow,
        }
    }

    /// Takes what has just left the collision for a face.
    pub fn hold(&mut self, populations: &Populations, setup: &Setup, medium: Option<Medium>) {
        self.held.clear();
        self.sources.read(populations, &mut self.held);
        self.carried_shares.clear();
        let share = |term: &Term| AtBoundary::of(setup, medium, term.cell).carried_share;
        self.carried_shares.extend(self.sliding.iter().map(share));
    }

    pub fn apply(&self, populations: &mut Populations, inflow_factors: [f64; 6]) {
        self.targets.write(populations, &self.held);
        for (term, share) in self.sliding.iter().zip(&self.carried_shares) {
            populations.streamed_mut(term.direction)[term.index] += share * term.amount;
        }
        for term in &self.inflow {
            populations.streamed_mut(term.direction)[term.index] +=
                inflow_factors[term.face] * term.amount;
        }
    }
}
