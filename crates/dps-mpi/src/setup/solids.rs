//! The case's solids, as particles and the lattice see them.

use case_file::{Case, Shape};
use coupling::Units;
use geometry::Solid;
use glam::DVec3;
use grid::{Cell, CellBox};
use lbm_core::Crossing;

use crate::Error;

pub(super) fn build(case: &Case) -> Result<Vec<Solid>, Error> {
    let build_one = |(index, spec): (usize, &case_file::Solid)| {
        let fault =
            |cause: String| Error::Input(format!("`solids.{index}` ({}): {cause}", spec.name));
        let solid = match spec.shape {
            Shape::Box { min, max } => Solid::cuboid(min.into(), max.into()),
            Shape::Sphere { center, radius } => Solid::sphere(center.into(), radius),
            Shape::Cylinder { start, end, radius } => {
                Solid::cylinder(start.into(), end.into(), radius)
            }
            Shape::Cone { start, end, start_radius, end_radius } => {
                Solid::cone(start.into(), end.into(), start_radius, end_radius)
            }
            Shape::Stl { ref file, scale, translate } => {
                Solid::from_stl(file, scale, translate.into())
            }
        };
        let solid =
            solid.map_err(|error| fault(error.to_string()))?.with_fluid_inside(spec.fluid_inside);
        solid.check_reaches(case.domain.size.into()).map_err(|error| fault(error.to_string()))?;
        let pivot = pivot(spec, &solid);
        Ok(solid.with_velocity(spec.velocity.into()).with_spin(spec.angular_velocity.into(), pivot))
    };
    case.solids.iter().enumerate().map(build_one).collect()
}

/// The centre of a solid's spin and torque.
pub(crate) fn pivot(spec: &case_file::Solid, solid: &Solid) -> DVec3 {
    spec.pivot.map_or_else(|| solid.bounds().min.midpoint(solid.bounds().max), DVec3::from)
}

/// The solids in lattice coordinates.
pub(crate) struct OnLattice<'a> {
    pub solids: &'a [Solid],
    pub units: Units,
}

impl OnLattice<'_> {
    fn centre(&self, cell: Cell) -> DVec3 {
        (DVec3::from(cell.map(f64::from)) + 0.5) * self.units.length
    }
}

impl lbm_core::Solids for OnLattice<'_> {
    fn is_solid(&self, cell: Cell) -> bool {
        self.solids.iter().any(|solid| solid.contains(self.centre(cell)))
    }

    fn crossing(&self, cell: Cell, direction: [i32; 3]) -> Option<Crossing> {
        let (from, to) =
            (self.centre(cell), self.centre(std::array::from_fn(|a| cell[a] + direction[a])));
        let crossings = self
            .solids
            .iter()
            .enumerate()
            .filter_map(|(index, solid)| Some((index, solid.crossing(from, to)?)));
        let (index, fraction) = crossings.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let (solid, point) = (&self.solids[index], from.lerp(to, fraction));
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

    fn may_have_surface(&self, cells: CellBox) -> bool {
        let [min, max] = [cells.min, cells.max]
            .map(|corner| DVec3::from(corner.map(f64::from)) * self.units.length);
        let flipped = |solid: &Solid| solid.clone().with_fluid_inside(!solid.fluid_inside());
        self.solids
            .iter()
            .any(|solid| solid.is_near(min, max, 0.0) && flipped(solid).is_near(min, max, 0.0))
    }
}
