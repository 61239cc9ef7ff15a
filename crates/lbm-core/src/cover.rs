//! Solids that move through the lattice.
//!
//! Their cells stay fluid, and a drag holds them to the solid's velocity. So no cell is made or lost,
//! and the force changes smoothly. At a distance d the drag is ν·exp(−2γ − d/w)/w², with Euler's
//! constant γ. A shear flow then follows Bessel's K₀, and from afar seems to end at d = 0 for any w.
//! Within the solid the drag grows without bound, whatever the viscosity.

use glam::DVec3;
use grid::{Cell, Field};

use crate::collision::stream_of;
use crate::medium::AtBoundary;
use crate::populations::{Numbering, Populations};
use crate::stencil::{DIRECTIONS, VELOCITIES, WEIGHTS, density_and_momentum, opposite};
use crate::{Load, Medium, Setup};

/// The signed distance below which a cell is wholly held, and that above which it feels no solid.
pub const COVER_RANGE: [f64; 2] = [-2.0, 2.0];
/// A wall that is thinner than this holds its cells sooner, so that nothing seeps through.
pub const THICK: f64 = 5.5;
/// The width w. A narrower drag would feel the cells, and a wider one the surface's curvature.
const WIDTH: f64 = 0.4;
const AT_SURFACE: f64 = 0.315_236_75 / (WIDTH * WIDTH);
/// The distances at which a cell begins to be held, and at which it is.
const HOLD: [f64; 2] = [0.25, COVER_RANGE[0]];
/// Where two solids run into each other, a held cell's density could grow without end. It stops here.
const DENSEST: f64 = 0.15;

/// A cell in or beside a solid, as the two were at some time near the present.
#[derive(Clone, Copy, Debug)]
pub struct Covered {
    /// The cell.
    pub cell: Cell,
    /// The solid's place in [`Lattice::solid_loads`](crate::Lattice::solid_loads).
    pub solid: usize,
    /// From the surface to the cell's centre; negative in the solid.
    pub distance: f64,
    /// The thickness of the solid there, up to [`THICK`]. Less than a cell counts as one.
    pub thickness: f64,
    /// The unit normal, into the fluid.
    pub normal: DVec3,
    /// From the solid's pivot to the cell's centre.
    pub arm: DVec3,
    /// The velocity with which the surface slides within itself.
    pub sliding: DVec3,
}

/// The motion of a solid in one update. Each pair is of its pivot, and about that.
#[derive(Clone, Copy, Debug)]
pub struct Rigid {
    /// Since the time of its [`Covered`] cells.
    pub travel: [DVec3; 2],
    /// The velocities.
    pub rates: [DVec3; 2],
    /// Their changes.
    pub accelerations: [DVec3; 2],
}

struct Entry {
    covered: Covered,
    index: usize,
    /// The directions in which a wall or a solid at rest cuts the cell's links, as bits.
    walled: u32,
    /// Those in which the fluid may slip along it.
    mirrored: u32,
}

/// A cell and its solid in the present update.
struct Meeting {
    distance: f64,
    arm: DVec3,
    velocity: DVec3,
    normal: DVec3,
    /// The share of its lag that the cell loses, along the surface and across it.
    grip: [f64; 2],
}

/// By how much a thin wall is thicker for the fluid, on each side.
#[inline]
pub fn swelling(thickness: f64) -> f64 {
    0.5 * (1.0 - thickness).max(0.0)
}

/// See [`Meeting::grip`].
#[inline]
fn grip(distance: f64, covered: &Covered, [viscosity, hold]: [f64; 2]) -> [f64; 2] {
    if distance <= HOLD[1] {
        return [1.0; 2];
    }
    let drag = viscosity * AT_SURFACE * libm::exp(-distance / WIDTH);
    let held = |distance: f64, depth: f64| {
        let outset = HOLD[0] + depth.max(0.0);
        let share = ((outset - distance) / (outset - depth)).clamp(0.0, 1.0).powi(3);
        // The sum of that drag and hold·share/(1 − share), taken at the middle of the update.
        let both = drag * (1.0 - share) + hold * share;
        both / (2.0 * (1.0 - share) + both)
    };
    // No link is long enough to leap over the cells that lie so deep.
    let link = covered.normal.abs().element_sum() - covered.normal.abs().min_element();
    let tight = (0.5 * (link - covered.thickness.max(1.0))).max(HOLD[1]);
    [held(distance + swelling(covered.thickness), HOLD[1]), held(distance, tight)]
}

impl Meeting {
    /// Lets the walls beside a covered cell go along with the solid, so that it slides on them and
    /// passes through them. Returns the momentum that this adds to the `populations`.
    fn drag_walls(&self, populations: &mut [f64; DIRECTIONS], walled: u32, mirrored: u32) -> DVec3 {
        let (velocity, mut added) = (self.velocity * self.grip[1], DVec3::ZERO);
        for (q, link) in links(walled) {
            let term = 6.0 * WEIGHTS[q] * link.dot(velocity);
            populations[opposite(q)] -= term;
            added += link * term;
        }
        // The links that bounce would have carried a sixth of a cell's flux along the wall. It is
        // put in ahead of the solid and taken out behind.
        let wall = area(walled);
        let along = self.velocity.reject_from_normalized(wall.normalize_or_zero());
        let ahead = along.dot(self.normal) * (1.0 - (self.distance - 0.5).abs()).max(0.0);
        let gained = ahead * wall.length() / 6.0 - velocity.dot(area(mirrored));
        populations
            .iter_mut()
            .zip(WEIGHTS)
            .for_each(|(population, weight)| *population += weight * gained);
        added
    }

    /// Half of the force on a cell whose flux would be `flux` without it.
    fn half_force(&self, flux: DVec3) -> DVec3 {
        let (lag, [along, across]) = (self.velocity - flux, self.grip);
        lag * along + lag.project_onto_normalized(self.normal) * (across - along)
    }
}

/// The cells of a block that moving solids cover.
#[derive(Default)]
pub(crate) struct Cover {
    /// In the order of their cells.
    entries: Vec<Entry>,
    /// By the solid's index. `None` for one that is not there.
    motions: Vec<Option<Rigid>>,
    /// The scales of the drag: the viscosity, and that of the hold.
    scales: [f64; 2],
    /// The momentum that each solid has taken since the count began, with the torque about its pivot.
    impulses: Vec<Load>,
}

impl Cover {
    /// `cells` has each cell with its index and the bits of its walled and its mirrored links, in their order.
    pub fn renew(
        &mut self,
        setup: &Setup,
        cells: impl Iterator<Item = (Covered, usize, [u32; 2])>,
    ) {
        self.entries.clear();
        self.entries.extend(cells.map(|(covered, index, [walled, mirrored])| Entry {
            covered,
            index,
            walled,
            mirrored,
        }));
        // Like the damping, the hold goes with the top speed, and so not with the length of an update.
        self.scales = [setup.viscosity, (4.0 * setup.damping).max(setup.viscosity)];
    }

    pub fn set_motions(&mut self, motions: &[Option<Rigid>]) {
        motions.clone_into(&mut self.motions);
        self.impulses.resize(motions.len(), Load::default());
    }

    #[inline]
    fn meet(&self, covered: &Covered) -> Option<Meeting> {
        let Rigid { travel: [shift, turn], rates: [velocity, spin], .. } =
            self.motions[covered.solid]?;
        let (arm, normal) = (covered.arm - shift, covered.normal);

        let distance = covered.distance
            - swelling(covered.thickness)
            - normal.dot(shift + turn.cross(covered.arm));
        (distance < COVER_RANGE[1]).then(|| Meeting {
            distance,
            arm,
            normal,
            velocity: velocity + spin.cross(arm) + covered.sliding,
            grip: grip(distance, covered, self.scales),
        })
    }

    /// Puts the solids' forces on the cells, before a collision.
    pub fn apply(&mut self, populations: &mut Populations, setup: &Setup, medium: Option<Medium>) {
        for &Entry { ref covered, index, walled, mirrored } in &self.entries {
            let Some((meeting, rigid)) = self.meet(covered).zip(self.motions[covered.solid]) else {
                continue;
            };
            let mut before = populations.of_cell(index);
            let from_walls = wall_force(&before, walled);
            let dragged = if walled | mirrored == 0 {
                DVec3::ZERO
            } else {
                meeting.drag_walls(&mut before, walled, mirrored)
            };
            let (density, momentum) = density_and_momentum(&before);
            let momentum = DVec3::from(momentum);
            let others = DVec3::from(AtBoundary::of(setup, medium, covered.cell).force);
            let force = 2.0 * meeting.half_force(momentum + 0.5 * others);
            let change = stream_of(force.into(), (2.0 * momentum + force).into());
            let excess = meeting.grip[1] * (density - density.clamp(-DENSEST, DENSEST));
            populations.set_cell(
                index,
                std::array::from_fn(|q| before[q] + change[q] - WEIGHTS[q] * excess),
            );

            // What only serves to carry the fluid within the solid along is no load on it.
            let ([linear, angular], spin) = (rigid.accelerations, rigid.rates[1]);
            let acceleration =
                linear + angular.cross(meeting.arm) + spin.cross(spin.cross(meeting.arm));
            let within = acceleration - DVec3::from(setup.body_force) - from_walls
                + area(mirrored) * (density / 3.0);
            let load = within * (0.5 - meeting.distance).clamp(0.0, 1.0) - force - dragged;
            self.impulses[covered.solid] += Load::at(meeting.arm.into(), load.into());
        }
    }

    /// Makes the momentum in `moments` the mean of that before and after the solids' forces.
    pub fn correct(&self, moments: &mut Field<[f64; 4]>, region: grid::CellBox, block: &Numbering) {
        if self.entries.is_empty() || region.is_empty() {
            return;
        }
        let [first, last] =
            [region.min, region.max.map(|end| end - 1)].map(|cell| block.index(cell));
        let entries = &self.entries[self.entries.partition_point(|entry| entry.index < first)..];
        for Entry { covered, .. } in entries.iter().take_while(|entry| entry.index <= last) {
            if let Some(meeting) = self.meet(covered).filter(|_| region.contains(covered.cell)) {
                let own = &mut moments[covered.cell];
                let flux = DVec3::from_slice(own);
                (flux + meeting.half_force(flux)).write_to_slice(own);
            }
        }
    }

    /// The velocity of the solid in a cell, if there is one.
    pub fn held_velocity(&self, index: usize) -> Option<DVec3> {
        let place = self.entries.binary_search_by_key(&index, |entry| entry.index).ok()?;
        let meeting = self.meet(&self.entries[place].covered)?;
        (meeting.distance <= 0.0).then_some(meeting.velocity)
    }

    pub fn visit_inside(&self, mut visit: impl FnMut(Cell, usize)) {
        for Entry { covered, .. } in &self.entries {
            if self.meet(covered).is_some_and(|meeting| meeting.distance <= 0.0) {
                visit(covered.cell, covered.solid);
            }
        }
    }

    pub fn begin_count(&mut self) {
        self.impulses.fill(Load::default());
    }

    pub fn impulses(&self) -> &[Load] {
        &self.impulses
    }
}

/// The directions that are set in `bits`, with their velocities.
fn links(bits: u32) -> impl Iterator<Item = (usize, DVec3)> {
    let set =
        (1..DIRECTIONS).take_while(move |&q| bits >> q != 0).filter(move |&q| bits >> q & 1 == 1);
    set.map(|q| (q, VELOCITIES[q].map(f64::from).into()))
}

/// The outward area of what cuts some links.
fn area(cut: u32) -> DVec3 {
    links(cut).map(|(q, link)| link * (6.0 * WEIGHTS[q])).sum()
}

/// The force of the walls that cut the links in `walled`, from what they have returned.
fn wall_force(populations: &[f64; DIRECTIONS], walled: u32) -> DVec3 {
    links(walled).map(|(q, link)| link * (-2.0 * populations[opposite(q)])).sum()
}
