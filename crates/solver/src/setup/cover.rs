//! The cells that the moving solids cover, and their motion, in lattice units.

use std::f64::consts::TAU;

use coupling::{Fluid, Units};
use geometry::{Motion, Nearest, Solid};
use glam::{DVec3, IVec3};
use grid::{Cell, CellBox};
use lbm_core::{COVER_RANGE, Covered, Rigid, THICK, swelling};

use super::Problem;
use super::solids::{FLUSH, through_axes};

/// The cells are surveyed anew whenever the fastest solid has come so many cells.
const TRAVEL: f64 = 0.7;
const LONGEST_SPELL: f64 = 4096.0;
/// The distances within which a cell may be covered at some time of a spell. A sheet reaches half a cell farther.
const BAND: [f64; 2] = [COVER_RANGE[0] - 0.5 * TRAVEL, COVER_RANGE[1] + 0.5 * TRAVEL];
/// The edge of the boxes that a survey begins with. They are the same on any layout.
const TILE: i32 = 16;
const RAYS: u32 = 8;

/// The solids whose shapes move through the fluid.
pub(crate) struct Stirrers<'a> {
    /// By the solid's index.
    solids: Vec<Option<&'a Solid>>,
    units: Units,
    domain: CellBox,
    periodic: [bool; 3],
    is_through: [bool; 3],
    /// The updates that one survey serves.
    spell: u64,
}

impl<'a> Stirrers<'a> {
    /// Those that are there at a time. `None` if the case never has any.
    pub fn of(problem: &'a Problem, units: Units, time: f64) -> Option<Self> {
        let case = Some(&problem.case).filter(|case| case.has_stirrers())?;
        let stirs = |(spec, solid): (&case_file::Solid, &'a Solid)| {
            (spec.motion.is_some() && spec.stops_fluid() && spec.is_there(time)).then_some(solid)
        };
        let solids: Vec<_> = case.solids.iter().zip(&problem.solids).map(stirs).collect();
        let speed = solids.iter().flatten().map(|solid| solid.top_speed()).fold(0.0, f64::max);
        Some(Self {
            solids,
            units,
            domain: CellBox::from_size(case.cells()),
            periodic: case.periodic(),
            is_through: through_axes(case),
            spell: (TRAVEL * units.velocity() / speed).clamp(1.0, LONGEST_SPELL) as u64,
        })
    }

    /// The number of the survey that serves an update.
    pub fn spell_of(&self, update: u64) -> u64 {
        update / self.spell
    }

    fn middle_of(&self, spell: u64) -> f64 {
        ((spell * self.spell) as f64 + 0.5 * (self.spell - 1) as f64) * self.units.time
    }

    /// How each solid moves in an update.
    pub fn motions(&self, update: u64) -> Vec<Option<Rigid>> {
        let (Units { length, time, .. }, surveyed) =
            (self.units, self.middle_of(self.spell_of(update)));
        let now = update as f64 * time;
        let change = |[a, b]: [DVec3; 2], [c, d]: [DVec3; 2]| [a - c, b - d];
        let scaled =
            |[linear, angular]: [DVec3; 2], by: f64| [linear * (by / length), angular * by];
        let rigid = |motion: &Motion| Rigid {
            travel: scaled(change(motion.travel(now), motion.travel(surveyed)), 1.0),
            rates: scaled(motion.rates(now), time),
            accelerations: scaled(
                change(motion.rates(now), motion.rates((now - time).max(0.0))),
                time,
            ),
        };
        self.solids.iter().map(|&solid| solid?.motion().map(rigid)).collect()
    }

    /// Tells the fluid of a block which cells are covered during a spell.
    pub fn survey(&self, spell: u64, fluid: &mut Fluid) {
        let (own, hidden) = (fluid.lattice().cells(), fluid.hidden_mut());
        let (wide, counts) = (hidden.cells(), IVec3::from(self.domain.max));
        hidden.fill(wide, false);
        let [first, last] = [IVec3::from(wide.min), IVec3::from(wide.max) - 1].map(|corner| {
            IVec3::select(self.periodic.into(), corner.div_euclid(counts), IVec3::ZERO)
        });
        let mut covered = Vec::new();
        for (index, solid) in self.solids.iter().enumerate() {
            let Some(solid) = solid.map(|solid| solid.at(self.middle_of(spell))) else { continue };
            for image in (CellBox { min: first.into(), max: (last + 1).into() }).cells() {
                let shift = IVec3::from(image) * counts;
                let sought = wide.shifted((-shift).into()).intersection(self.domain);
                let mut visit = |found: Covered| {
                    hidden[(IVec3::from(found.cell) + shift).into()] |=
                        found.distance < swelling(found.thickness);
                    covered.extend((image == [0; 3] && own.contains(found.cell)).then_some(found));
                };
                let [min, max] = [IVec3::from(sought.min), IVec3::from(sought.max) + (TILE - 1)]
                    .map(|corner| (corner / TILE).into());
                for tile in (CellBox { min, max }).cells() {
                    self.search(
                        (index, &solid),
                        (tile.map(|n| n * TILE), TILE),
                        sought,
                        &mut visit,
                    );
                }
            }
        }
        covered.sort_by(|a, b| {
            let order = |Covered { cell: [x, y, z], .. }: &Covered| [*z, *y, *x];
            order(a).cmp(&order(b)).then(a.distance.total_cmp(&b.distance))
        });
        covered.dedup_by_key(|covered| covered.cell);
        fluid.lattice_mut().set_cover(covered.into_iter());
    }

    /// Visits the `sought` cells of a cube: those that may be covered during the spell.
    fn search(
        &self,
        (index, solid): (usize, &Solid),
        (corner, edge): (Cell, i32),
        sought: CellBox,
        visit: &mut impl FnMut(Covered),
    ) {
        let cube = CellBox { min: corner, max: corner.map(|n| n + edge) }.intersection(self.domain);
        if cube.intersection(sought).is_empty() {
            return;
        }
        let (length, [min, max]) =
            (self.units.length, [cube.min, cube.max].map(|corner| IVec3::from(corner).as_dvec3()));
        let point = solid.in_window(min.midpoint(max) * length);
        if cube.count() == 1 {
            let (at, thickness) = self.nearest(solid, point);
            let (distance, thickness) = (at.distance / length, thickness / length);
            if distance < BAND[1] + swelling(thickness) {
                let sliding = solid.sliding_velocity(at.point, at.normal) / self.units.velocity();
                let arm = (point - solid.pivot()) / length;
                visit(Covered {
                    cell: cube.min,
                    solid: index,
                    distance,
                    thickness,
                    normal: at.normal,
                    arm,
                    sliding,
                });
            }
            return;
        }
        let radius = 0.5 * (max - min - 1.0).length();
        let reach = (radius + BAND[1] + 0.5) * length;
        let distance = solid.signed_distance(point).distance;
        // Across the seam of a periodic solid's window, one side's distance says nothing of the other.
        let [first, last] = [min + 0.5, max - 0.5].map(|centre| solid.in_window(centre * length));
        let is_whole = (last - first).abs_diff_eq((max - min - 1.0) * length, 0.5 * length);
        if is_whole && distance < (BAND[0] - radius) * length {
            for cell in cube.intersection(sought).cells() {
                let arm = (solid.in_window(self.units.centre_of(cell)) - solid.pivot()) / length;
                let (normal, sliding) = (DVec3::ZERO, DVec3::ZERO);
                visit(Covered {
                    cell,
                    solid: index,
                    distance: BAND[0],
                    thickness: THICK,
                    normal,
                    arm,
                    sliding,
                });
            }
        } else if distance < reach || !is_whole {
            for half in CellBox::from_size([2; 3]).cells() {
                let corner = (IVec3::from(corner) + IVec3::from(half) * (edge / 2)).into();
                self.search((index, solid), (corner, edge / 2), sought, visit);
            }
        }
    }

    /// Whether a point lies in or beyond a face across `axis`.
    fn is_outside(&self, point: DVec3, axis: usize) -> bool {
        !(FLUSH..f64::from(self.domain.max[axis]) - FLUSH)
            .contains(&(point[axis] / self.units.length))
    }

    /// The nearest point, and the thickness there. A solid goes on through the faces that it ends in, and so
    /// does a vessel through those that the fluid passes. Beside such a lid the nearest is sought in its plane.
    fn nearest(&self, solid: &Solid, point: DVec3) -> (Nearest, f64) {
        let length = self.units.length;
        let (at, thickness) = solid.gauged(point, THICK * length);
        let axis = at.normal.abs().max_position();
        let is_open = |axis: usize| self.is_through[axis] || at.distance < 0.0;
        // One that comes in through a face is felt before it does.
        let is_coming = at.distance > 0.0 && !self.periodic[axis] && !solid.fluid_inside();
        if !is_open(axis)
            || is_coming
            || at.normal[axis].abs() < 0.99
            || !self.is_outside(at.point, axis)
        {
            return (at, thickness);
        }
        let reach = 1.1 * length * (BAND[usize::from(at.distance > 0.0)].abs() + 0.5);
        let hit = |ray: u32| {
            let (sine, cosine) = libm::sincos(TAU * f64::from(ray) / f64::from(RAYS));
            let way =
                (DVec3::AXES[(axis + 1) % 3] * cosine + DVec3::AXES[(axis + 2) % 3] * sine) * reach;
            let way = way * solid.crossing(point, point + way)?;
            (0..3).all(|axis| !is_open(axis) || !self.is_outside(point + way, axis)).then_some(way)
        };
        let Some(way) = (0..RAYS).filter_map(hit).min_by(|a, b| a.length().total_cmp(&b.length()))
        else {
            return (Nearest { distance: reach.copysign(at.distance), ..at }, THICK * length);
        };
        let short = way.clamp_length_max(1e-3 * length);
        let (beside, thickness) = solid.gauged(point + way - short, THICK * length);
        (Nearest { distance: beside.normal.dot(point - beside.point), ..beside }, thickness)
    }
}
