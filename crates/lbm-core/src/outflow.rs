//! Outflow faces that let sound out and hold the mean pressure.
//!
//! The populations that enter are first copies from along the face. They are then raised or
//! lowered together, so that the sound wave that runs into the domain, c_s·ρ − j·n, keeps its
//! value of the step before, less a pull toward the wanted density. That value is read from the
//! cell's own populations, so the face needs no memory.

use std::array::from_fn;

use grid::Cell;

use crate::collision::equilibrium;
use crate::cut_links::CutLinks;
use crate::populations::{Numbering, Populations};
use crate::setup::Side;
use crate::solids::SolidCells;
use crate::stencil::{
    DIRECTIONS, VELOCITIES, WEIGHTS, density_and_momentum, direction_of, dot, opposite, project,
};
use crate::{Equations, Face, Setup};

const SOUND_SPEED: f64 = 0.577_350_269_189_625_8;

/// The pull, in c_s over the domain's length, that damps the slowest sound wave critically: twice
/// the root of x·exp(x + 1) = 1.
const CRITICAL_PULL: f64 = 0.557;

/// The share of its stresses that a cell loses in an update, per speed outward: the viscosity of a cell
/// Reynolds number near one. Less lets the face feed ripples of three cells, which travel far upstream.
const CALMING: f64 = 12.0;
/// A fast flow has no such ripples, and with more than this its jets go unstable.
const MOST_CALMING: f64 = 0.12;
/// The face also feeds ripples where the flow through it is far slower than the case's top speed. A share
/// of [`Setup::damping`] stops that. In still fluid one above this would feed them itself.
const MOST_CALMING_AT_REST: f64 = 0.003;

struct Opening {
    index: usize,
    /// The directions that enter through the outflow, as bits.
    open: u32,
    /// Outward, and between the faces' normals where outflows meet.
    normal: [f64; 3],
    density_deviation: f64,
    pull: f64,
    /// How much the entering wave grows when each open population rises by its weight.
    response: f64,
    /// The entering wave that this step is to end with.
    wave: f64,
    /// The momentum along the face that backflow would bring in during this step.
    drawn_in: [f64; 3],
    calming_at_rest: f64,
    /// The calming that the fluid's own viscosity makes needless. `gns` has none.
    viscous_calming: f64,
    /// The faces that the cell opens onto, as bits.
    faces: u8,
    /// The mass that has come in since the count began.
    intake: f64,
}

pub(crate) struct Outflow(Vec<Opening>);

impl Outflow {
    pub fn new(setup: &Setup, block: &Numbering, solid: &SolidCells, cuts: &CutLinks) -> Self {
        let mut indices: Vec<u32> = Side::all()
            .filter(|&side| matches!(setup.face(side), Face::Outflow { .. }))
            .flat_map(|side| block.indices(setup.layer(side, block.cells)))
            .collect();
        indices.sort_unstable();
        indices.dedup();
        let fluid = indices.into_iter().map(|i| i as usize).filter(|&i| !solid.contains(i));
        Self(fluid.filter_map(|i| Opening::new(setup, block.cell(i), i, cuts.of_cell(i))).collect())
    }

    /// Reads the entering waves, before the collision.
    pub fn listen(&mut self, populations: &Populations) {
        for opening in &mut self.0 {
            let (density, momentum) = density_and_momentum(&populations.of_cell(opening.index));
            let outward = dot(momentum, opening.normal);
            // Fluid that turns back comes from rest: it has lost ½u² of pressure, and brings no
            // momentum along the face. Otherwise backflow would feed itself with energy.
            let backflow = if outward < 0.0 { -outward } else { 0.0 };
            let wanted = opening.density_deviation - 1.5 * backflow * backflow;
            opening.wave = SOUND_SPEED * (density - opening.pull * (density - wanted)) - outward;
            opening.drawn_in = from_fn(|a| backflow * (momentum[a] - outward * opening.normal[a]));
        }
    }

    /// Counts what has just left the collision for the face.
    pub fn count_leaving(&mut self, populations: &Populations) {
        for opening in &mut self.0 {
            let leaving = |q: usize| populations.collided(opposite(q))[opening.index];
            opening.intake -= directions(opening.open).map(leaving).sum::<f64>();
        }
    }

    pub fn begin_count(&mut self) {
        self.0.iter_mut().for_each(|opening| opening.intake = 0.0);
    }

    /// Each cell's intake through a face in an update, as the mean over the `updates` since the count
    /// began. Before the first it is the cell's momentum that tells.
    pub fn intakes(
        &self,
        face: usize,
        populations: &Populations,
        updates: u32,
    ) -> impl Iterator<Item = f64> {
        self.0.iter().filter(move |opening| opening.faces >> face & 1 == 1).map(move |opening| {
            if updates > 0 {
                return opening.intake / f64::from(updates * opening.faces.count_ones());
            }
            let momentum = density_and_momentum(&populations.of_cell(opening.index)).1[face / 2];
            if face.is_multiple_of(2) { momentum } else { -momentum }
        })
    }

    /// Corrects the copies, once every other population has arrived.
    pub fn apply(&mut self, populations: &mut Populations) {
        for opening in &mut self.0 {
            let mut f = populations.of_cell(opening.index);
            for q in directions(opening.open) {
                f[q] -= 18.0 * WEIGHTS[q] * project(q, opening.drawn_in);
            }
            let (density, momentum) = density_and_momentum(&f);
            let wave = SOUND_SPEED * density - dot(momentum, opening.normal);
            let rise = (opening.wave - wave) / opening.response;
            for q in directions(opening.open) {
                f[q] += WEIGHTS[q] * rise;
                opening.intake += f[q];
            }
            let needed = (CALMING * dot(momentum, opening.normal)).max(opening.calming_at_rest);
            let share = (needed - opening.viscous_calming).min(MOST_CALMING);
            if share > 0.0 {
                let (density, momentum) = density_and_momentum(&f);
                let calm = equilibrium(Equations::Vans, (density, momentum, 1.0));
                f = from_fn(|q| f[q] + share * (calm[q] - f[q]));
            }
            populations.set_cell(opening.index, f);
        }
    }
}

impl Opening {
    /// `None` if solids, which cut the leaving directions in `cut`, shut the cell off.
    fn new(setup: &Setup, cell: Cell, index: usize, cut: u32) -> Option<Self> {
        let is_open = |leaving: usize| {
            let faces = || setup.sides_crossed(cell, VELOCITIES[leaving]).map(|s| setup.face(s));
            cut >> leaving & 1 == 0
                && faces().any(|face| matches!(face, Face::Outflow { .. }))
                && !faces().any(Face::bounces_back)
        };
        let (mut faces, mut normal, mut density, mut pull) = (0_u8, [0.0; 3], 0.0, 0.0);
        for side in Side::all().filter(|side| is_open(direction_of(side.normal()))) {
            if let Face::Outflow { density_deviation } = setup.face(side) {
                faces |= 1 << side.index();
                normal[side.axis] += f64::from(side.outward);
                density += density_deviation;
                pull += CRITICAL_PULL * SOUND_SPEED / setup.cells[side.axis] as f64;
            }
        }
        let length = dot(normal, normal).sqrt().max(1.0);
        let normal = normal.map(|n| n / length);
        let open = (1..DIRECTIONS).filter(|&q| is_open(opposite(q))).map(|q| 1 << q).sum();
        let count = f64::from(faces.count_ones());
        (faces > 0).then(|| Self {
            index,
            open,
            normal,
            density_deviation: density / count,
            pull: pull / count,
            response: directions(open)
                .map(|q| WEIGHTS[q] * (SOUND_SPEED - project(q, normal)))
                .sum(),
            wave: 0.0,
            drawn_in: [0.0; 3],
            calming_at_rest: setup.damping.min(MOST_CALMING_AT_REST),
            viscous_calming: if setup.equations == Equations::Vans {
                4.0 * CALMING * setup.viscosity
            } else {
                f64::INFINITY
            },
            faces,
            intake: 0.0,
        })
    }
}

fn directions(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let q = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        q
    })
}
