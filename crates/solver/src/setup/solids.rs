//! The case's solids that stay in place, as the lattice sees them.

use case_file::Case;
use coupling::Units;
use geometry::{Nearest, Solid};
use glam::DVec3;
use grid::{Cell, CellBox};
use lbm_core::{Crossing, NearWall};

use super::Problem;

/// A surface this close to a face of the domain, in links, lies in it. An STL file is no more exact.
pub(super) const FLUSH: f64 = 1e-3;

/// The solids in lattice coordinates.
pub(crate) struct OnLattice<'a> {
    /// With their indices.
    solids: Vec<(usize, &'a Solid)>,
    specs: &'a [case_file::Solid],
    units: Units,
    cells: [usize; 3],
    periodic: [bool; 3],
    /// Whether fluid passes a face of each axis.
    is_through: [bool; 3],
}

/// A solid's index, the share of a link that comes before it, and the point where the two meet.
type Hit = (usize, f64, DVec3);

impl<'a> OnLattice<'a> {
    /// Those that are there at a time; `None` if there are none.
    pub fn of(problem: &'a Problem, units: Units, time: f64) -> Option<Self> {
        let (case, specs) = (&problem.case, &problem.case.solids);
        let is_wall = |spec: &case_file::Solid| {
            spec.stops_fluid() && spec.motion.is_none() && spec.is_there(time)
        };
        let solids: Vec<_> = problem
            .solids
            .iter()
            .enumerate()
            .filter(|&(index, _)| is_wall(&specs[index]))
            .collect();
        let (cells, periodic, is_through) = (case.cells(), case.periodic(), through_axes(case));
        (!solids.is_empty()).then_some(Self { solids, specs, units, cells, periodic, is_through })
    }

    /// Whether a point, given in cell sizes, lies in a solid.
    pub fn contain(&self, place: DVec3) -> bool {
        self.solids.iter().any(|(_, solid)| solid.contains(place * self.units.length))
    }

    /// The first surface on the part of a link from the share `begin` to the share `end`.
    fn first_hit(&self, cell: Cell, direction: [i32; 3], [begin, end]: [f64; 2]) -> Option<Hit> {
        let link = DVec3::from(direction.map(f64::from));
        let [from, to] = [begin, end].map(|at| (centre(cell) + at * link) * self.units.length);
        let hit = |&(index, solid): &(usize, &Solid)| {
            let buried = begin > 0.0 && solid.contains(from);
            let share = if buried { 0.0 } else { solid.crossing(from, to)? };
            Some((index, begin + share * (end - begin), from.lerp(to, share)))
        };
        self.solids.iter().filter_map(hit).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn solid(&self, index: usize) -> &Solid {
        self.solids[self.solids.partition_point(|&(other, _)| other < index)].1
    }

    /// A sheet that a link meets just where it goes through a periodic face to `image`.
    fn hit_in_face(&self, cell: Cell, image: Cell, direction: [i32; 3]) -> Option<Hit> {
        let link = DVec3::from(direction.map(f64::from));
        let along = DVec3::select(centre(cell).cmpeq(centre(image)), link, DVec3::ZERO);
        let from = (centre(cell) + (0.5 - FLUSH) * link) * self.units.length;
        let to = from + along * (2.0 * FLUSH * self.units.length);
        let mut sheets =
            self.solids.iter().filter(|(_, solid)| from != to && solid.opening().is_some());
        sheets.find_map(|&(index, solid)| solid.crossing(from, to).map(|_| (index, 0.5, from)))
    }

    /// The nearest point of a solid whose `lid` lies in or beyond a face, as it is found from a
    /// little farther into the domain. It is `None` if that is the same lid.
    fn beside_lid(&self, index: usize, point: DVec3, lid: Nearest, reach: f64) -> Option<Nearest> {
        let axis = lid.normal.abs().max_position();
        if lid.normal[axis].abs() < 0.99 {
            return Some(lid);
        }
        let shift = lid.normal * (reach * self.units.length);
        let at = self.solid(index).signed_distance(point + shift);
        (at.normal[axis].abs() < 0.5).then_some(Nearest { point: at.point - shift, ..at })
    }

    /// A link meets a face at its middle. Beyond a periodic one it goes on from the opposite face,
    /// so the lid of a pipe that ends in both faces is never met.
    fn hit(&self, cell: Cell, direction: [i32; 3]) -> Option<Hit> {
        let (mut image, mut leaves) = (cell, false);
        for axis in 0..3 {
            let (count, next) = (self.cells[axis] as i32, cell[axis] + direction[axis]);
            leaves |= !(0..count).contains(&next);
            if self.periodic[axis] {
                image[axis] = next.rem_euclid(count) - direction[axis];
            }
        }
        let hit = if image == cell {
            self.first_hit(cell, direction, [0.0, 1.0])
        } else {
            (self.first_hit(cell, direction, [0.0, 0.5 - FLUSH]))
                .or_else(|| self.hit_in_face(cell, image, direction))
                .or_else(|| self.first_hit(image, direction, [0.5 + FLUSH, 1.0]))
        };
        let is_flush = |fraction: f64| leaves && (fraction - 0.5).abs() <= 1.5 * FLUSH;
        hit.map(|(index, at, point)| (index, if is_flush(at) { 0.5 } else { at }, point))
    }
}

/// Whether fluid passes a face of each axis.
pub(super) fn through_axes(case: &Case) -> [bool; 3] {
    [0, 1, 2].map(|a| {
        case.periodic()[a] || case.boundary[2 * a..][..2].iter().any(|face| face.kind.is_open())
    })
}

fn centre(cell: Cell) -> DVec3 {
    DVec3::from(cell.map(f64::from)) + 0.5
}

impl lbm_core::Solids for OnLattice<'_> {
    fn is_solid(&self, cell: Cell) -> bool {
        self.contain(centre(cell))
    }

    fn crossing(&self, cell: Cell, direction: [i32; 3]) -> Option<Crossing> {
        let (index, fraction, point) = self.hit(cell, direction)?;
        let solid = self.solid(index);
        let moves = [DVec3::X, DVec3::Y]
            .into_iter()
            .any(|normal| solid.surface_velocity(point, normal) != DVec3::ZERO);
        let velocity = if moves {
            solid.surface_velocity(point, solid.signed_distance(point).normal)
        } else {
            DVec3::ZERO
        };
        Some(Crossing {
            fraction,
            velocity: (velocity / self.units.velocity()).into(),
            solid: index,
        })
    }

    fn near_wall(&self, cell: Cell, reach: f64) -> Option<NearWall> {
        let (cell_size, point) = (self.units.length, centre(cell) * self.units.length);
        let nearest =
            self.solids.iter().map(|&(index, solid)| (index, solid.signed_distance(point)));
        // The lid of a pipe that ends in a periodic or an open face is no wall.
        let is_within = |on: DVec3| {
            (0..3).all(|a| {
                !self.is_through[a]
                    || (FLUSH..self.cells[a] as f64 - FLUSH).contains(&(on[a] / cell_size))
            })
        };
        let (index, at) = nearest
            .filter_map(|(index, at)| {
                let at = if is_within(at.point) {
                    at
                } else {
                    self.beside_lid(index, point, at, reach)?
                };
                Some((index, at))
            })
            .min_by(|a, b| a.1.distance.total_cmp(&b.1.distance))?;
        if at.distance >= reach * cell_size {
            return None;
        }
        let (solid, spec) = (self.solid(index), &self.specs[index]);
        // The normals part over a convex wall, where a cell stands for less of it.
        let parting = |along: DVec3| {
            let normal = |shift: f64| solid.signed_distance(point + along * shift).normal;
            let turn = normal(0.5 * cell_size) - normal(-0.5 * cell_size);
            if turn.length() < 1.0 { turn.dot(along) } else { 0.0 }
        };
        let (first, second) = at.normal.any_orthonormal_pair();
        let distance = at.distance.max(0.0) / cell_size;
        Some(NearWall {
            distance,
            normal: at.normal.into(),
            velocity: (solid.surface_velocity(at.point, at.normal) / self.units.velocity()).into(),
            area: (1.0 - distance * (parting(first) + parting(second))).clamp(0.0, 6.0),
            roughness: (!spec.fluid_slip).then_some(spec.roughness / cell_size),
            solid: Some(index),
        })
    }

    fn may_slip(&self) -> bool {
        self.specs.iter().any(|spec| spec.fluid_slip)
    }

    fn may_have_surface(&self, cells: CellBox) -> bool {
        let [min, max] = [cells.min, cells.max]
            .map(|corner| DVec3::from(corner.map(f64::from)) * self.units.length);
        self.solids.iter().any(|(_, solid)| solid.has_surface_near(min, max, 0.0))
    }
}
