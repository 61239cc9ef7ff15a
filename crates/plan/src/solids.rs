//! The case's solids, sinks and regions as surfaces, and how fast the solids move.

mod doubts;

use std::error::Error;

use case::Source;
use case::schema::{self, Case, Placement, Region, Shape};
use geometry::{Course, Misplaced, Motion, Solid, Transform};
use glam::DVec3;

pub(crate) use self::doubts::warn_of_strangers;

/// Gives the surface in a file, as [`Solid::from_file`] does.
pub type MeshReader<'a> = &'a dyn Fn(&std::path::Path, Transform) -> Result<Solid, geometry::Error>;

fn surface(shape: &Shape, read: MeshReader) -> Result<Solid, geometry::Error> {
    match *shape {
        Shape::Box { min, max } => Solid::cuboid(min.into(), max.into()),
        Shape::Sphere { center, radius } => Solid::sphere(center.into(), radius),
        Shape::Cylinder { start, end, radius } => Solid::cylinder(start.into(), end.into(), radius),
        Shape::Cone { start, end, start_radius, end_radius } => {
            Solid::cone(start.into(), end.into(), start_radius, end_radius)
        }
        Shape::Stl { ref file, scale, rotate, translate } => {
            let rotate =
                rotate.map_or(Transform::NONE.rotate, |turn| (turn.axis.into(), turn.degrees));
            read(file, Transform { scale, rotate, translate: translate.into() })
        }
    }
}

/// A solid that cannot be built is reported and left out.
pub(crate) fn build(case: &Case, source: &Source, read: MeshReader) -> Vec<Solid> {
    let mut solids = Vec::new();
    for (spec, item) in case.solids.iter().zip(source.root().get("solids").items()) {
        match solid(spec, case, read) {
            Ok(solid) => {
                doubts::warn(case, spec, &solid, &item);
                solids.push(solid);
            }
            Err(cause) => item.fault(format!("({}): {cause}", spec.name)),
        }
    }
    solids
}

fn solid(spec: &schema::Solid, case: &Case, read: MeshReader) -> Result<Solid, Box<dyn Error>> {
    let solid = surface(&spec.shape, read)?.with_fluid_inside(spec.fluid_inside);
    if spec.motion.is_none() {
        check_reaches(&solid, &spec.shape, case)?;
    }
    let motion = spec.motion.as_ref().map(|motion| Motion {
        velocity: motion.velocity.into(),
        angular_velocity: motion.angular_velocity.into(),
        course: Course::new(
            motion.start,
            motion.end.unwrap_or(f64::INFINITY),
            motion.period,
            &motion.table,
        ),
        repeats: DVec3::select(case.periodic().into(), case.domain.size.into(), DVec3::ZERO),
    });
    let pivot = spec.pivot.map_or(solid.bounds().centre(), DVec3::from);
    Ok(solid
        .with_velocity(spec.velocity.into())
        .with_spin(spec.angular_velocity.into(), pivot)
        .with_motion(motion))
}

fn check_reaches(solid: &Solid, shape: &Shape, case: &Case) -> Result<(), String> {
    solid.check_reaches(case.domain.size.into()).map_err(|mut fault: Misplaced| {
        fault.origin = case.domain.origin.into();
        let cure = doubts::way_in(case, shape, solid).filter(|_| !fault.millimetres_fit);
        format!("{fault}{}", cure.map(|cure| format!(". It would fit {cure}")).unwrap_or_default())
    })
}

/// A sink or a region, which needs an inside unless it `may_be_open`.
fn room(shape: &Shape, read: MeshReader, may_be_open: bool) -> Result<Solid, String> {
    let solid = surface(shape, read).map_err(|cause| format!("cannot be used: {cause}"))?;
    match solid.has_inside() || may_be_open {
        true => Ok(solid),
        false => Err("is an open sheet, and has no inside; give a closed shape".into()),
    }
}

/// The part of the domain within the box around a solid, and a margin.
fn within_domain(case: &Case, solid: &Solid, margin: f64) -> Result<Region, String> {
    let bounds = solid.bounds();
    let region = Region { min: (bounds.min - margin).into(), max: (bounds.max + margin).into() }
        .intersection(&case.domain.region());
    match region.size().iter().all(|&length| length >= 0.0) {
        true => Ok(region),
        false => Err(format!(
            "misses the domain: it spans {}; check `scale` and `translate`",
            extent(case, solid)
        )),
    }
}

/// The box around a solid at time zero, in the frame that the user has stated.
pub fn extent(case: &Case, solid: &Solid) -> Region {
    Region {
        min: case.domain.stated(solid.bounds().min),
        max: case.domain.stated(solid.bounds().max),
    }
}

pub(crate) fn sinks(case: &Case, source: &Source, read: MeshReader) -> Vec<Solid> {
    let sinks = case.sinks.iter().zip(source.root().get("sinks").items());
    let built = sinks.filter_map(|(sink, item)| {
        let solid = room(&sink.shape, read, false)
            .and_then(|solid| within_domain(case, &solid, 0.0).map(|_| solid));
        solid.map_err(|problem| item.fault(problem)).ok()
    });
    built.collect()
}

/// Each group's region as a vessel, unless it is a box. Only now is a file's extent known.
pub(crate) fn zones(case: &mut Case, source: &Source, read: MeshReader) -> Vec<Option<Solid>> {
    let items = source.root().get("particles").items();
    let zone = |(index, item): (usize, case::Item)| {
        let shape =
            Some(&case.particles[index]).filter(|group| group.is_shaped())?.zone.shape.clone();
        // A feed may come through a sheet, in a layer that is a particle thick.
        let is_fed = matches!(case.particles[index].placement, Placement::Feed(_));
        let built = room(&shape, read, is_fed).and_then(|solid| {
            let margin = if solid.has_inside() {
                0.0
            } else {
                0.56 * case.particles[index].largest_diameter
            };
            Ok((within_domain(case, &solid, margin)?, solid))
        });
        let (region, solid) = built.map_err(|problem| item.get("region").fault(problem)).ok()?;
        let group = &mut case.particles[index];
        group.region = region;
        if let Placement::Fraction(fraction) = group.placement {
            group.count = (fraction * region.volume() / group.mean_volume).round() as u64;
        }
        Some(solid.with_fluid_inside(true))
    };
    items.into_iter().enumerate().map(zone).collect()
}

/// The speed of the fastest point on any solid, or a bound on it, m/s.
pub(crate) fn fastest_surface(case: &Case, solids: &[Solid]) -> f64 {
    let of_solid = |(spec, solid): (&schema::Solid, &Solid)| {
        let top =
            |velocity: DVec3, spin: DVec3| velocity.length() + rim_speed(&spec.shape, solid, spin);
        let moving = |motion: &Motion| {
            top(motion.velocity, motion.angular_velocity) * motion.course.largest_factor()
        };
        top(spec.velocity.into(), spec.angular_velocity.into()) + solid.motion().map_or(0.0, moving)
    };
    case.solids.iter().zip(solids).map(of_solid).fold(0.0, f64::max)
}

/// The speed of a spin is convex in the position, so it peaks at a corner or on a rim.
fn rim_speed(shape: &Shape, solid: &Solid, spin: DVec3) -> f64 {
    let at = |point: DVec3| spin.cross(point - solid.pivot()).length();
    let around = |center: [f64; 3], radius: f64| at(center.into()) + spin.length() * radius;
    match *shape {
        _ if spin == DVec3::ZERO => 0.0,
        Shape::Sphere { center, radius } => around(center, radius),
        Shape::Cylinder { start, end, radius } => around(start, radius).max(around(end, radius)),
        Shape::Cone { start, end, start_radius, end_radius } => {
            around(start, start_radius).max(around(end, end_radius))
        }
        Shape::Box { .. } | Shape::Stl { .. } => {
            solid.skin().0.into_iter().map(at).fold(0.0, f64::max)
        }
    }
}
