//! Which populations pass from one box of cells to another.

use grid::{Cell, CellBox};

use crate::populations::{Numbering, Populations};
use crate::setup::Side;
use crate::stencil::{DIRECTIONS, VELOCITIES, direction_of};
use crate::{Face, Setup};

/// One direction's way from a box of cells to a box of the same shape.
pub(crate) struct Route {
    pub leaving: usize,
    pub arriving: usize,
    pub targets: CellBox,
    /// From a source to its target.
    pub shift: Cell,
}

impl Route {
    /// Whether the route is plain streaming, which meets no face.
    pub fn is_straight(&self) -> bool {
        self.shift == VELOCITIES[self.arriving]
    }
}

/// The routes from `sender` to `receiver`, in an order on which both agree.
///
/// Beyond a slip face lies the mirror image of the cells along it, and beyond an outflow their
/// copy. A population that enters there thus comes from a neighbour along the face.
pub(crate) fn routes(setup: &Setup, sender: CellBox, receiver: CellBox) -> Vec<Route> {
    let mut all = Vec::new();
    for q in 1..DIRECTIONS {
        let c = VELOCITIES[q];
        let mut routes = vec![Route { leaving: q, arriving: q, targets: receiver, shift: c }];
        for axis in (0..3).filter(|&axis| c[axis] != 0) {
            let side = Side { axis, outward: -c[axis] };
            let sign = match setup.face(side) {
                Face::Slip => -1,
                Face::Outflow { .. } => 1,
                Face::Periodic | Face::Wall { .. } | Face::Inflow { .. } => continue,
            };
            for number in 0..routes.len() {
                let Route { leaving, targets, mut shift, .. } = routes[number];
                let mut velocity = VELOCITIES[leaving];
                velocity[axis] *= sign;
                shift[axis] = 0;
                let targets = setup.layer(side, targets);
                routes.push(Route { leaving: direction_of(velocity), arriving: q, targets, shift });
            }
        }
        for mut route in routes {
            route.targets = route.targets.intersection(sender.shifted(route.shift));
            if !route.targets.is_empty() {
                all.push(route);
            }
        }
    }
    all
}

/// A list of populations of a block, as runs of one direction in many cells.
#[derive(Default)]
pub(crate) struct Slots {
    runs: Vec<(usize, Vec<u32>)>,
}

impl Slots {
    pub fn sources(routes: &[Route], block: &Numbering) -> Self {
        let sources = |route: &Route| route.targets.shifted(route.shift.map(|c| -c));
        Self { runs: routes.iter().map(|r| (r.leaving, block.indices(sources(r)))).collect() }
    }

    pub fn targets(routes: &[Route], block: &Numbering) -> Self {
        Self { runs: routes.iter().map(|r| (r.arriving, block.indices(r.targets))).collect() }
    }

    /// Appends the populations as they left the collision.
    pub fn read(&self, populations: &Populations, values: &mut Vec<f64>) {
        for (q, cells) in &self.runs {
            let collided = populations.collided(*q);
            values.extend(cells.iter().map(|&cell| collided[cell as usize]));
        }
    }

    /// Sets the populations that collide next.
    pub fn write(&self, populations: &mut Populations, mut values: &[f64]) {
        let count: usize = self.runs.iter().map(|(_, cells)| cells.len()).sum();
        assert_eq!(values.len(), count, "the populations were packed for another pair of blocks");
        for (q, cells) in &self.runs {
            let streamed = populations.streamed_mut(*q);
            for (&cell, &value) in cells.iter().zip(values) {
                streamed[cell as usize] = value;
            }
            values = &values[cells.len()..];
        }
    }
}

/// What a block sends to and receives from each neighbour that it has been asked about.
#[derive(Default)]
pub(crate) struct Neighbours(Vec<Neighbour>);

pub(crate) struct Neighbour {
    cells: CellBox,
    pub leaving: Slots,
    pub arriving: Slots,
}

impl Neighbours {
    pub fn get(&mut self, setup: &Setup, block: &Numbering, cells: CellBox) -> &Neighbour {
        let known = self.0.iter().position(|neighbour| neighbour.cells == cells);
        let number = known.unwrap_or_else(|| {
            self.0.push(Neighbour {
                cells,
                leaving: Slots::sources(&routes(setup, block.cells, cells), block),
                arriving: Slots::targets(&routes(setup, cells, block.cells), block),
            });
            self.0.len() - 1
        });
        &self.0[number]
    }
}
