//! Speeds, weights and packings, estimated from what a case states.

use super::expectation::{DenseDrag, Speed};
use super::grain::Grain;
use crate::case::*;
use crate::keys::DENSEST_GROUP as PACKED;

const KARMAN: f64 = 0.41;

pub(super) fn is_moving(group: &Group) -> bool {
    !group.fixed && (group.count > 0 || matches!(group.placement, Placement::Feed(_)))
}

pub(super) fn extremes(group: &Group) -> Vec<Grain> {
    let densities = match &group.placement {
        Placement::File(file) => file.density_range,
        _ => [group.density; 2],
    };
    let diameters = [group.smallest_diameter, group.largest_diameter];
    diameters
        .into_iter()
        .flat_map(|diameter| densities.map(|density| Grain { diameter, density }))
        .collect()
}

fn mean_grain(group: &Group) -> Grain {
    Grain { diameter: group.mean_diameter(), density: group.density }
}

pub(super) fn launch_speed(group: &Group) -> f64 {
    let from_file =
        if let Placement::File(file) = &group.placement { file.largest_speed } else { 0.0 };
    from_file
        .max(norm(group.velocity))
        .max(0.5 * group.largest_diameter * norm(group.angular_velocity))
}

pub(super) fn initial_speed(fluid: &Fluid, domain: &Domain) -> f64 {
    match fluid.initial {
        InitialFlow::Uniform(velocity) => norm(velocity),
        InitialFlow::Linear { bottom, top } => norm(bottom).max(norm(top)),
        InitialFlow::Logarithmic { friction_velocity, bed_height, roughness, eddies, .. } => {
            let top = libm::log1p(30.0 * (domain.size[2] - bed_height) / roughness) / KARMAN;
            friction_velocity * top * (1.0 + eddies)
        }
    }
}

pub(super) fn across(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

fn area_across(region: &Region, axis: usize) -> f64 {
    region.volume() / region.size()[axis]
}

/// The fastest point of a solid's surface, or a bound on it.
fn solid_speed(solid: &Solid, domain: &Domain) -> f64 {
    let corners = |min: [f64; 3], max: [f64; 3]| {
        let corner = |bits: usize| {
            [0, 1, 2].map(|axis| if bits >> axis & 1 == 0 { min[axis] } else { max[axis] })
        };
        (0..8).map(|bits| (corner(bits), 0.0)).collect()
    };
    let balls: Vec<([f64; 3], f64)> = match solid.shape {
        Shape::Box { min, max } => corners(min, max),
        Shape::Sphere { center, radius } => vec![(center, radius)],
        Shape::Cylinder { start, end, radius } => vec![(start, radius), (end, radius)],
        Shape::Cone { start, end, start_radius, end_radius } => {
            vec![(start, start_radius), (end, end_radius)]
        }
        Shape::Stl { .. } => corners([0.0; 3], domain.size),
    };
    let (pivot, spin) =
        (solid.pivot.unwrap_or(domain.size.map(|length| 0.5 * length)), solid.angular_velocity);
    let rim_speed = |&(center, radius): &([f64; 3], f64)| {
        let swirl = [0, 1, 2]
            .map(across)
            .map(|[a, b]| spin[a] * (center[b] - pivot[b]) - spin[b] * (center[a] - pivot[a]));
        norm(swirl) + norm(spin) * radius
    };
    norm(solid.velocity) + balls.iter().map(rim_speed).fold(0.0, f64::max)
}

pub(super) struct Estimator<'a> {
    pub case: &'a Case,
    pub horizon: Option<f64>,
}

impl Estimator<'_> {
    pub fn moving(&self) -> impl Iterator<Item = &Group> {
        self.case.particles.iter().filter(|group| is_moving(group))
    }

    pub fn fixed(&self) -> impl Iterator<Item = &Group> {
        self.case.particles.iter().filter(|group| group.fixed && group.count > 0)
    }

    pub fn inflows(&self) -> impl Iterator<Item = (usize, &Inflow)> {
        self.case.boundary.iter().enumerate().filter_map(|(face, Face { kind, .. })| match kind {
            FaceKind::Inflow(inflow) => Some((face / 2, inflow)),
            _ => None,
        })
    }

    pub fn volume(&self, group: &Group) -> f64 {
        group.volume_by(self.horizon, &self.case.domain)
    }

    pub fn excess_density(&self, group: &Group) -> f64 {
        group.density - self.case.fluid.as_ref().map_or(0.0, |fluid| fluid.density)
    }

    /// The axes along which gravity presses the grains on a face.
    fn supported_axes(&self) -> impl Iterator<Item = usize> {
        (0..3).filter(|&axis| self.case.domain.gravity[axis] != 0.0 && !self.case.periodic()[axis])
    }

    pub fn surface_speed(&self) -> Speed {
        let walls = self.case.boundary.iter().map(|face| match face.kind {
            FaceKind::Wall { velocity } => norm(velocity),
            _ => 0.0,
        });
        let solids = self.case.solids.iter().map(|solid| solid_speed(solid, &self.case.domain));
        Speed::REST
            .or_faster(walls.fold(0.0, f64::max), "a moving wall")
            .or_faster(solids.fold(0.0, f64::max), "a moving solid")
    }

    /// The peak of the fastest inflow's profile.
    pub fn inflow_speed(&self) -> f64 {
        let peak = |(axis, inflow): (usize, &Inflow)| {
            let along = |other: usize| if self.case.periodic()[other] { 1.0 } else { 1.5 };
            let shape = match (inflow.profile, inflow.patch) {
                (InflowProfile::Uniform, _) => 1.0,
                (_, Some(Patch::Disc { .. })) => 2.0,
                (_, Some(Patch::Rectangle { .. })) => 2.25,
                (_, None) => across(axis).map(along).iter().product(),
            };
            shape * inflow.largest_factor() * norm(inflow.velocity)
        };
        self.inflows().map(peak).fold(0.0, f64::max)
    }

    /// A multiple of the fastest terminal speed, but no more than free fall through the domain.
    pub fn fall_speed(&self, grains: &[Grain], multiple: f64) -> f64 {
        let Domain { size, gravity, .. } = self.case.domain;
        let free_fall =
            (2.0 * (0..3).map(|axis| gravity[axis].abs() * size[axis]).sum::<f64>()).sqrt();
        let Some(fluid) = &self.case.fluid else { return free_fall };
        let speed = |grain: &Grain| {
            let terminal = multiple * grain.terminal_speed(fluid, norm(gravity));
            // A light grain can rise faster than anything falls.
            let lift = (grain.acceleration(fluid, self.case.model.added_mass, 1.0)).max(1.0).sqrt();
            if self.supported_axes().next().is_some() {
                terminal.min(lift * free_fall)
            } else {
                terminal
            }
        };
        grains.iter().map(speed).fold(0.0, f64::max)
    }

    /// All the groups spread over the floor, or the heaviest one on the floor of its own region.
    pub fn column_weight(&self, counts: impl Fn(&&Group) -> bool) -> f64 {
        let domain = &self.case.domain;
        let along = |axis: usize| {
            let (mut spread, mut heaviest) = (0.0, 0.0_f64);
            for group in self.case.particles.iter().filter(&counts) {
                let weight = (self.excess_density(group) * domain.gravity[axis]).abs();
                spread += weight * self.volume(group) / area_across(&domain.region(), axis);
                heaviest = heaviest.max(
                    weight * group.count as f64 * group.mean_volume
                        / area_across(&group.region, axis),
                );
            }
            heaviest.max(spread)
        };
        self.supported_axes().map(along).sum()
    }

    /// The box that a group's particles occupy at the start, and their share of it.
    pub fn bed(&self, group: &Group) -> (Region, f64) {
        let centres = match &group.placement {
            Placement::File(file) => Some(file.bounds),
            Placement::Positions(positions) => positions.first().map(|&first| {
                let corner = |pick: fn(f64, f64) -> f64| {
                    [0, 1, 2].map(|axis| positions.iter().map(|x| x[axis]).fold(first[axis], pick))
                };
                Region { min: corner(f64::min), max: corner(f64::max) }
            }),
            _ => None,
        };
        // The lattice sees no particle as smaller than a cell, nor a lone one as a bed.
        let margin = self.case.domain.cell_size.unwrap_or(group.largest_diameter);
        let region = centres.map_or(group.region, |Region { min, max }| Region {
            min: min.map(|x| x - margin),
            max: max.map(|x| x + margin),
        });
        (region, (group.count as f64 * group.mean_volume / region.volume()).min(PACKED))
    }

    /// The highest solid fraction: at the start, or in a cell of the sediment.
    pub fn densest(&self) -> f64 {
        let (groups, domain) = (&self.case.particles, &self.case.domain);
        let at_start = groups.iter().map(|group| self.bed(group).1).fold(0.0, f64::max);
        let volume: f64 = groups.iter().map(|group| self.volume(group)).sum();
        let settling =
            groups.iter().filter(|group| !group.fixed || group.packing == Packing::Settled);
        let sediment: f64 = settling.map(|group| self.volume(group)).sum();
        let layer = |axis| {
            sediment
                / (area_across(&domain.region(), axis) * domain.cell_size.unwrap_or(f64::INFINITY))
        };
        self.supported_axes()
            .map(layer)
            .fold(at_start.max(volume / domain.region().volume()), f64::max)
            .min(PACKED)
    }

    /// Ergun's two coefficients times the depth of a fixed group along an axis.
    pub fn resistance(&self, group: &Group, fluid: &Fluid, axis: usize) -> [f64; 2] {
        let (region, scattered) = self.bed(group);
        let fraction = if group.packing == Packing::Settled { PACKED } else { scattered };
        let depth = region.size()[axis] * scattered / fraction;
        mean_grain(group).ergun(fluid, fraction).map(|term| term * depth)
    }

    pub fn dense_drag(&self, fluid: &Fluid) -> Option<DenseDrag> {
        let (fraction, gravity) = (self.densest(), norm(self.case.domain.gravity));
        let drag = |group: &Group| {
            let grain = mean_grain(group);
            let slip = if group.fixed {
                self.inflow_speed()
            } else {
                grain.terminal_speed(fluid, gravity)
            };
            let hindrance = grain.hindrance(fluid, fraction, slip);
            let beta =
                18.0 * fluid.viscosity * fraction * hindrance / (grain.diameter * grain.diameter);
            DenseDrag {
                fluid_rate: beta / (fluid.density * (1.0 - fraction)),
                response_time: if group.fixed {
                    f64::INFINITY
                } else {
                    grain.response_time(fluid, self.case.model.added_mass) / hindrance
                },
            }
        };
        self.moving().chain(self.fixed()).map(drag).reduce(|a, b| DenseDrag {
            fluid_rate: a.fluid_rate.max(b.fluid_rate),
            response_time: a.response_time.min(b.response_time),
        })
    }
}
