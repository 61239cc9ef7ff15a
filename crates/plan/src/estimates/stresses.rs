//! The stresses that a flow puts on the skeleton of the grains.

use std::f64::consts::PI;

use case::DENSEST_GROUP as PACKED;
use case::schema::{BodyForce, FaceKind, Fluid, Group, Placement, Region};
use geometry::Solid;
use glam::DVec3;

use super::estimator::{Estimator, area_across, mean_grain};
use super::expectation::Expectation;
use super::grain::Ergun;

/// Points at which a region is tried for solids.
const SAMPLES: u32 = 1024;
/// Steps of a sequence that fills a cube evenly: the powers of 1/x, where x⁴ = x + 1.
const STRIDES: DVec3 =
    DVec3::new(0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_97);

/// Fixed grains that fill this share of the open section leave the flow no easy way around.
const SPANNED: f64 = 0.7;

/// Where a sheared suspension jams (Boyer, Guazzelli and Pouliquen 2011), and the densest that is
/// planned for.
const JAMMED: f64 = 0.585;
const DENSEST_SHEARED: f64 = 0.56;
/// The force with which two lone spheres meet in shear, over μ·γ̇·d².
const LONE_PAIR: f64 = 5.0;

/// The share of a region that no solid takes, from so many points. It is never zero.
pub(crate) fn open_share<'a>(
    region: &Region,
    solids: impl Iterator<Item = &'a Solid> + Clone,
    samples: u32,
) -> f64 {
    let is_open = |&sample: &u32| {
        let share = (0.5 + STRIDES * f64::from(sample)).fract();
        let point = DVec3::from(region.min) + share * DVec3::from(region.size());
        !solids.clone().any(|solid| solid.contains(point))
    };
    (0..samples).filter(is_open).count().max(1) as f64 / f64::from(samples)
}

/// A case with the room that its solids leave.
pub(crate) struct Vessel<'a> {
    pub estimator: &'a Estimator<'a>,
    pub solids: &'a [Solid],
}

impl Vessel<'_> {
    pub fn has_obstacles(&self) -> bool {
        !self.solids.is_empty() || self.estimator.fixed().next().is_some()
    }

    fn open_share(&self, region: &Region) -> f64 {
        open_share(region, self.solids.iter(), SAMPLES)
    }

    /// A group's volume, less what would lie in solids.
    fn volume(&self, group: &Group) -> f64 {
        let volume = self.estimator.volume(group);
        let domain = self.estimator.case.domain.region();
        match group.placement {
            Placement::Fraction(_) => volume * self.open_share(&group.region),
            Placement::Feed(_) => volume.min(PACKED * domain.volume() * self.open_share(&domain)),
            _ => volume,
        }
    }

    /// Along a periodic axis only obstacles can carry the grains' weight, Pa.
    pub fn weight_on_obstacles(&self) -> f64 {
        let case = self.estimator.case;
        let weight = |axis: usize| {
            let excess =
                |group| self.estimator.excess_density(group).abs() * self.estimator.volume(group);
            self.estimator.moving().map(excess).sum::<f64>() * case.domain.gravity[axis].abs()
                / area_across(&case.domain.region(), axis)
        };
        (0..3).filter(|&axis| case.periodic()[axis] && self.has_obstacles()).map(weight).sum()
    }

    /// The greatest drop in pressure over a cake of all the grains that move, Pa.
    pub fn seepage(&self, fluid: &Fluid) -> f64 {
        let case = self.estimator.case;
        let [mut entering, mut leaving] = [0.0; 2];
        let mut filters = Vec::new();
        for (index, face) in case.boundary.iter().enumerate() {
            if let FaceKind::Inflow(inflow) = &face.kind {
                let axis = index / 2;
                let face = area_across(&case.domain.region(), axis);
                let area = inflow.patch.map_or(face, |patch| patch.area(axis).min(face));
                let flux = inflow.flux(axis, face).abs() * inflow.largest_factor();
                if (inflow.flux(axis, face) > 0.0) == (index % 2 == 0) {
                    entering += flux;
                } else if flux > 0.0 {
                    // A face that draws fluid off holds the grains back.
                    leaving += flux;
                    filters.push((axis, area));
                }
            }
        }
        for axis in 0..3 {
            let areas = self.estimator.fixed().filter_map(|group| self.filter_area(group, axis));
            filters.extend(areas.map(|area| (axis, area)));
        }
        let drop = |(axis, area): (usize, f64)| {
            let speed = f64::max(entering, leaving) / area;
            let layer = |group: &Group| {
                let Ergun { viscous, inertial } = mean_grain(group).ergun(fluid, PACKED);
                (viscous + inertial * speed) * speed * self.volume(group) / (PACKED * area)
            };
            self.estimator.moving().map(layer).sum::<f64>() + self.pressure_head(fluid, axis)
        };
        filters.into_iter().map(drop).fold(0.0, f64::max)
    }

    /// What outflows and a body force can put across a filter.
    fn pressure_head(&self, fluid: &Fluid, axis: usize) -> f64 {
        let case = self.estimator.case;
        let pressures = || {
            case.boundary.iter().filter_map(|face| match face.kind {
                FaceKind::Outflow { pressure } => Some(pressure),
                _ => None,
            })
        };
        let range = pressures().reduce(f64::max).zip(pressures().reduce(f64::min));
        let force =
            if let BodyForce::Constant(force) = fluid.body_force { force[axis] } else { 0.0 };
        range.map_or(0.0, |(high, low)| high - low) + force.abs() * case.domain.size[axis]
    }

    /// The open section of a fixed group, if it can catch the grains that a flow brings along `axis`.
    fn filter_area(&self, group: &Group, axis: usize) -> Option<f64> {
        let case = self.estimator.case;
        let (domain, bed) = (case.domain.region(), self.estimator.bed(group).region);
        let layer = Region {
            min: DVec3::from(bed.min).max(domain.min.into()).into(),
            max: DVec3::from(bed.max).min(domain.max.into()).into(),
        };
        let middle = 0.5 * (layer.min[axis] + layer.max[axis]);
        let clearances = [layer.min[axis] - domain.min[axis], domain.max[axis] - layer.max[axis]];
        for side in 0..2 {
            let lies_between = |moving: &Group| {
                let region = self.estimator.bed(moving).region;
                [region.min[axis] < middle, region.max[axis] > middle][side]
            };
            let catches_nothing = match &case.boundary[2 * axis + side].kind {
                // A rough floor.
                FaceKind::Wall { .. } | FaceKind::Slip => clearances[side] < group.largest_diameter,
                // A distributor, with all the grains downstream.
                FaceKind::Inflow(inflow) => {
                    (inflow.velocity[axis] > 0.0) == (side == 0)
                        && !self.estimator.moving().any(lies_between)
                }
                _ => false,
            };
            if catches_nothing {
                return None;
            }
        }
        let mut slab = domain;
        (slab.min[axis], slab.max[axis]) = (layer.min[axis], layer.max[axis]);
        let [covered, section] =
            [layer, slab].map(|region| area_across(&region, axis) * self.open_share(&region));
        let widest =
            self.estimator.moving().map(|group| group.largest_diameter).fold(0.0, f64::max);
        let reach = group.mean_diameter() + widest;
        let shadows = self.volume(group) / group.mean_volume * 0.25 * PI * reach * reach;
        (covered >= SPANNED * section && shadows >= section).then_some(section)
    }

    /// The stress on the contacts of a suspension that is sheared across the vessel, Pa.
    pub fn shear(&self, fluid: &Fluid, expected: &Expectation) -> f64 {
        let case = self.estimator.case;
        let (domain, size) = (case.domain.region(), case.domain.size);
        let open = self.open_share(&domain);
        let bounded = (0..3).filter(|&axis| !case.periodic()[axis]).map(|axis| size[axis]);
        let width = open * bounded.reduce(f64::min).unwrap_or(DVec3::from(size).min_element());
        // What is fed into a stream leaves with it.
        let has_exit = case.has_outflow();
        let stays = |group: &&Group| !has_exit || !matches!(group.placement, Placement::Feed(_));
        let volume: f64 = case.particles.iter().filter(stays).map(|group| self.volume(group)).sum();
        let fraction = (volume / (open * domain.volume())).min(DENSEST_SHEARED);
        let crowding = fraction / (JAMMED - fraction);
        // A crowd raises the stress only where the speed is imposed. Elsewhere it slows the flow.
        let speed = ((LONE_PAIR + crowding * crowding) * expected.imposed_speed.value)
            .max(LONE_PAIR * expected.fluid_speed.value);
        fluid.viscosity * speed / (0.5 * width)
    }
}
