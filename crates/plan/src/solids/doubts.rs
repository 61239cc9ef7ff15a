//! Solids that can be run, but are probably not what the user means.

use std::f64::consts::PI;

use case::schema::{self, Case, Region, Shape};
use case::{Item, Source, short, triple};
use geometry::{Bounds, Solid};
use glam::DVec3;

use super::extent;

/// The share of a solid's box that may lie outside the domain: of a file, which is often drawn about
/// another origin, and of a simple shape, which may be sunk halfway into a face on purpose.
const MOST_OUTSIDE: [f64; 2] = [0.45, 0.7];
/// A surface is as good as closed if a disc with its rim has under this share of its area.
const PINHOLE: f64 = 0.02;
/// On a round shape of twenty facets, a spin has less than this share along the normal.
const ROUND: f64 = 0.2;
/// Times at which a moving solid is looked for in the domain.
const SIGHTINGS: u32 = 256;

/// A rim is rounded to whole cells, which matters for a blade of fewer than about four.
const FEWEST_CELLS: f64 = 3.9;

pub(super) fn warn(case: &Case, spec: &schema::Solid, solid: &Solid, item: &Item) {
    let warn = |problem: String| item.warn(format!("({}) {problem}", spec.name));
    let outside = share_outside(case, solid.bounds());
    let limit = MOST_OUTSIDE[usize::from(spec.shape.file().is_none())];
    let travels = spec.motion.as_ref().is_some_and(|motion| motion.velocity != [0.0; 3]);
    if let Some(cure) = way_in(case, &spec.shape, solid).filter(|_| outside > limit && !travels) {
        warn(format!(
            "spans {}, and {:.0}% of that lies outside the domain, where it does not count; it would fit {cure}",
            extent(case, solid),
            100.0 * outside
        ));
    }
    if let Some(opening) = solid.opening() {
        let place = opening.near.map(|point| triple(case.domain.stated(point)));
        let is_pinhole = opening.rim * opening.rim / (4.0 * PI) < PINHOLE * opening.area;
        if spec.fluid_inside && !solid.has_inside() {
            warn("is an open sheet, so `fluid_inside` cannot act: fluid and particles are on both its sides. Remove that key and give each group a `region`, or close the surface".into());
        } else if let Some(place) = place.filter(|_| is_pinhole) {
            warn(format!(
                "has a hole at {place} m, with {} m of open edges in all, so it is a hollow sheet with fluid and particles on both its sides; if it is to be solid, close it in a mesh editor",
                short(opening.rim)
            ));
        }
    }
    if let Some(cell) = case
        .domain
        .cell_size
        .filter(|_| case.fluid.is_some() && spec.stops_fluid() && spec.motion.is_some())
    {
        // The thickness of a plate does not count.
        let sides = (solid.bounds().size() / cell).to_array();
        if let Some(cells) = sides.into_iter().find(|cells| (1.5..FEWEST_CELLS).contains(cells)) {
            warn(format!(
                "moves, and is only {} cells across, so its load on the fluid may be off by 40%; lower `domain.cell_size`",
                short(cells)
            ));
        }
    }
    if is_out_of_round(case, spec, solid) {
        warn("is not round about the axis of its `angular_velocity`, which only slides its surface in place; to turn the shape itself, write motion = { angular_velocity = [...] }".into());
    }
    for probe in case.probes.iter().filter(|_| spec.is_lasting_wall()) {
        let depth = -solid.signed_distance(probe.position.into()).distance;
        if depth > 0.5 * case.domain.cell_size.unwrap_or(0.0) {
            warn(format!(
                "holds the probe `{}`, which lies inside it; move that into the fluid",
                probe.name
            ));
        }
    }
}

fn share_outside(case: &Case, Bounds { min, max }: Bounds) -> f64 {
    let inside = |axis: usize| {
        let (common, length) =
            (max[axis].min(case.domain.size[axis]) - min[axis].max(0.0), max[axis] - min[axis]);
        if length > 0.0 { (common / length).max(0.0) } else { f64::from(common >= 0.0) }
    };
    1.0 - inside(0) * inside(1) * inside(2)
}

/// How to bring all of a solid into the domain, if it is small enough.
pub(super) fn way_in(case: &Case, shape: &Shape, solid: &Solid) -> Option<String> {
    let (bounds, size) = (solid.bounds(), DVec3::from(case.domain.size));
    let shift = (-bounds.min).max(DVec3::ZERO) + (size - bounds.max).min(DVec3::ZERO);
    let origin = format!("with `domain.origin` = {}", triple(case.domain.stated(-shift)));
    bounds.size().cmple(1.001 * size).all().then(|| match *shape {
        Shape::Stl { translate, .. } => {
            format!(
                "with translate = {}, or {origin}",
                triple(case.domain.stated(DVec3::from(translate) + shift))
            )
        }
        _ => origin,
    })
}

/// Whether a spin in place would have to move much of the surface along its normal.
fn is_out_of_round(case: &Case, spec: &schema::Solid, solid: &Solid) -> bool {
    let spin = DVec3::from(spec.angular_velocity);
    if spin == DVec3::ZERO {
        return false;
    }
    let (vertices, triangles) = solid.skin();
    let (mut across, mut whole) = (0.0, 0.0);
    for triangle in triangles {
        let corners @ [a, b, c] = triangle.map(|vertex| vertices[vertex as usize]);
        if share_outside(case, Bounds::of(corners)) == 1.0 {
            continue;
        }
        // The ends of a long drum and the faces of a thin disc say nothing of its rim.
        let area = (b - a).cross(c - a).reject_from(spin);
        for velocity in corners.map(|corner| spin.cross(corner - solid.pivot())) {
            across += velocity.dot(area).abs();
            whole += velocity.length() * area.length();
        }
    }
    across > ROUND * whole
}

/// Warns of moving solids that never come into the domain.
pub(crate) fn warn_of_strangers(case: &Case, solids: &[Solid], source: &Source) {
    let size = DVec3::from(case.domain.size);
    for (solid, item) in solids.iter().zip(source.root().get("solids").items()) {
        let is_seen = |sighting: u32| {
            let time = case.time.end() * f64::from(sighting) / f64::from(SIGHTINGS);
            solid.at(time).has_surface_near(DVec3::ZERO, size, 0.0)
        };
        if solid.motion().is_some() && !(0..=SIGHTINGS).any(is_seen) {
            let domain: Region = case.domain.stated_region();
            item.warn(format!(
                "starts at {}, and its surface never comes into the domain, {domain}; check its place, its units and its `motion`",
                extent(case, solid)
            ));
        }
    }
}
