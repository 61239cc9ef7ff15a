//! The case's solids, as the lattice sees them.

use coupling::Units;
use geometry::{Nearest, Solid};
use glam::DVec3;
use grid::{Cell, CellBox};
use lbm_core::{Crossing, NearWall};

use super::Problem;

/// A surface this close to a face of the domain, in links, lies in it. An STL file is no more exact.
const FLUSH: f64 = 1e-3;

/// The solids in lattice coordinates.
pub(crate) struct OnLattice<'a> {
    solids: &'a [Solid],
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
    /// `None` if the case has no solids.
    pub fn of(problem: &'a Problem, units: Units) -> Option<Self> {
        let Problem { solids, case, .. } = problem;
        let (cells, periodic) = (case.cells(), case.periodic());
        let is_through = [0, 1, 2].map(|a| {
            periodic[a] || case.boundary[2 * a..][..2].iter().any(|face| face.kind.is_open())
        });
        (!solids.is_empty()).then_some(Self {
            solids,
            specs: &case.solids,
            units,
            cells,
            periodic,
            is_through,
        })
    }

    /// Whether a point, given in cell sizes, lies in a solid.
    pub fn contain(&self, place: DVec3) -> bool {
        self.solids.iter().any(|solid| solid.contains(place * self.units.length))
    }

    /// The first surface on the part of a link from the share `begin` to the share `end`.
    fn first_hit(&self, cell: Cell, direction: [i32; 3], [begin, end]: [f64; 2]) -> Option<Hit> {
        let link = DVec3::from(direction.map(f64::from));
        let [from, to] = [begin, end].map(|at| (centre(cell) + at * link) * self.units.length);
        let hit = |(index, solid): (usize, &Solid)| {
            let buried = begin > 0.0 && solid.contains(from);
            let share = if buried { 0.0 } else { solid.crossing(from, to)? };
            Some((index, begin + share * (end - begin), from.lerp(to, share)))
        };
        self.solids.iter().enumerate().filter_map(hit).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The nearest point of a solid whose `lid` lies in or beyond a face, as it is found from a
    /// little farther into the domain. It is `None` if that is the same lid.
    fn beside_lid(&self, index: usize, point: DVec3, lid: Nearest, reach: f64) -> Option<Nearest> {
        let axis = lid.normal.abs().max_position();
        if lid.normal[axis].abs() < 0.99 {
            return Some(lid);
        }
        let shift = lid.normal * (reach * self.units.length);
        let at = self.solids[index].signed_distance(point + shift);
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
                .or_else(|| self.first_hit(image, direction, [0.5 + FLUSH, 1.0]))
        };
        let is_flush = |fraction: f64| leaves && (fraction - 0.5).abs() <= 1.5 * FLUSH;
        hit.map(|(index, at, point)| (index, if is_flush(at) { 0.5 } else { at }, point))
    }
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
        let solid = &self.solids[index];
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
        let nearest = self.solids.iter().map(|solid| solid.signed_distance(point)).enumerate();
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
        let (solid, spec) = (&self.solids[index], &self.specs[index]);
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
        self.solids.iter().any(|solid| solid.has_surface_near(min, max, 0.0))
    }
}
