//! Speeds, weights and packings, estimated from what a case states.

use case::DENSEST_GROUP as PACKED;
use case::schema::*;

use super::expectation::DenseDrag;
use super::grain::{Ergun, Grain};

pub(super) const KARMAN: f64 = 0.41;

pub(crate) fn is_moving(group: &Group) -> bool {
    !group.fixed && (group.count > 0 || matches!(group.placement, Placement::Feed(_)))
}

pub(crate) fn extremes(group: &Group) -> Vec<Grain> {
    let densities = match &group.placement {
        Placement::File(file) => file.density_range,
        _ => [group.density; 2],
    };
    let diameters = [group.smallest_diameter, group.largest_diameter];
    diameters
        .into_iter()
        .flat_map(|diameter| {
            densities.map(|density| Grain { diameter, density, ..mean_grain(group) })
        })
        .collect()
}

pub(crate) fn mean_grain(group: &Group) -> Grain {
    Grain { diameter: group.mean_diameter(), ..Grain::of(group, 0.0) }
}

pub(crate) fn launch_speed(group: &Group) -> f64 {
    let from_file =
        if let Placement::File(file) = &group.placement { file.largest_speed } else { 0.0 };
    from_file
        .max(norm(group.velocity))
        .max(0.5 * group.largest_diameter * group.extent() * norm(group.angular_velocity))
}

pub(crate) fn initial_speed(fluid: &Fluid, domain: &Domain) -> f64 {
    match fluid.initial {
        InitialFlow::Uniform(velocity) => norm(velocity),
        InitialFlow::Linear { bottom, top } => norm(bottom).max(norm(top)),
        InitialFlow::Logarithmic { friction_velocity, bed_height, roughness, eddies, .. } => {
            let top = libm::log1p(30.0 * (domain.size[2] - bed_height) / roughness) / KARMAN;
            friction_velocity * top * (1.0 + eddies)
        }
    }
}

pub(crate) fn across(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}

pub(crate) fn area_across(region: &Region, axis: usize) -> f64 {
    region.volume() / region.size()[axis]
}

/// A group's volume at the start, or what it feeds by a time and fits in the domain.
pub(crate) fn volume_by(group: &Group, time: f64, domain: &Domain) -> f64 {
    let Placement::Feed(feed) = group.placement else {
        return group.count as f64 * group.mean_volume;
    };
    let end = feed.end.map_or(time, |end| end.min(time));
    let fed = feed.rate * (end - feed.start).max(0.0) / group.density;
    fed.min(PACKED * domain.region().volume())
}

/// A group at the start.
pub(crate) struct Bed {
    /// The box that its particles occupy.
    pub region: Region,
    pub solid_fraction: f64,
}

pub(crate) struct Estimator<'a> {
    pub case: &'a Case,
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

    /// A feed without an end counts as filling the vessel.
    pub fn volume(&self, group: &Group) -> f64 {
        volume_by(group, f64::INFINITY, &self.case.domain)
    }

    pub fn excess_density(&self, group: &Group) -> f64 {
        group.density - self.case.fluid.as_ref().map_or(0.0, |fluid| fluid.density)
    }

    /// The axes along which gravity presses the grains on a face.
    fn supported_axes(&self) -> impl Iterator<Item = usize> {
        (0..3).filter(|&axis| self.case.domain.gravity[axis] != 0.0 && !self.case.periodic()[axis])
    }

    /// The speed of the fastest wall.
    pub fn wall_speed(&self) -> f64 {
        let speed = |face: &Face| match face.kind {
            FaceKind::Wall { velocity, .. } => norm(velocity),
            _ => 0.0,
        };
        self.case.boundary.iter().map(speed).fold(0.0, f64::max)
    }

    /// The peak of the fastest inflow's profile.
    pub fn inflow_speed(&self) -> f64 {
        let peak = |axis: usize, opening: Jet| {
            let along = |other: usize| if self.case.periodic()[other] { 1.0 } else { 1.5 };
            let shape = match (opening.profile, opening.patch) {
                (InflowProfile::Uniform, _) => 1.0,
                (_, Some(Patch::Disc { .. })) => 2.0,
                (_, Some(Patch::Rectangle { .. })) => 2.25,
                (_, None) => across(axis).map(along).iter().product(),
            };
            (shape, norm(opening.velocity))
        };
        let peak = |(axis, inflow): (usize, &Inflow)| {
            let peaks = inflow.openings().map(|opening| peak(axis, opening));
            peaks.map(|(shape, speed)| shape * inflow.largest_factor() * speed).fold(0.0, f64::max)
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
            let lift = (grain.acceleration(self.case, 1.0)).max(1.0).sqrt();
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
            let mut spread = 0.0;
            let mut heaviest = 0.0_f64;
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

    pub fn bed(&self, group: &Group) -> Bed {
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
        let margin = self.case.domain.cell_size.unwrap_or(0.0).max(group.largest_diameter);
        let region = centres.map_or(group.region, |Region { min, max }| Region {
            min: min.map(|x| x - margin),
            max: max.map(|x| x + margin),
        });
        let solid_fraction = (group.count as f64 * group.mean_volume / region.volume()).min(PACKED);
        Bed { region, solid_fraction }
    }

    /// The highest solid fraction: at the start, or in a cell of the sediment.
    pub fn densest(&self) -> f64 {
        let Case { particles: groups, domain, .. } = self.case;
        let at_start =
            groups.iter().map(|group| self.bed(group).solid_fraction).fold(0.0, f64::max);
        let volume: f64 = groups.iter().map(|group| self.volume(group)).sum();
        let settling =
            groups.iter().filter(|group| !group.fixed || group.packing == Packing::Settled);
        let sediment: f64 = settling.map(|group| self.volume(group)).sum();
        let finest =
            groups.iter().map(|group| group.smallest_diameter).fold(f64::INFINITY, f64::min);
        let layer = |axis| {
            sediment
                / (area_across(&domain.region(), axis)
                    * domain.cell_size.map_or(f64::INFINITY, |cell| cell.max(finest)))
        };
        self.supported_axes()
            .map(layer)
            .fold(at_start.max(volume / domain.region().volume()), f64::max)
            .min(PACKED)
    }

    /// Ergun's two coefficients times the depth of a fixed group along an axis.
    pub fn resistance(&self, group: &Group, fluid: &Fluid, axis: usize) -> Ergun {
        let Bed { region, solid_fraction: scattered } = self.bed(group);
        let fraction = if group.packing == Packing::Settled { PACKED } else { scattered };
        let depth = region.size()[axis] * scattered / fraction;
        let Ergun { viscous, inertial } = mean_grain(group).ergun(fluid, fraction);
        Ergun { viscous: viscous * depth, inertial: inertial * depth }
    }

    pub fn dense_drag(&self, fluid: &Fluid) -> Option<DenseDrag> {
        let fraction = self.densest();
        let gravity = norm(self.case.domain.gravity);
        let drag = |group: &Group| {
            let grain = mean_grain(group);
            let slip = if group.fixed {
                self.inflow_speed()
            } else {
                grain.terminal_speed(fluid, gravity)
            };
            let hindrance = grain.hindrance(fluid, fraction, slip);
            let beta = 18.0 * fluid.viscosity * fraction * hindrance
                / (grain.real_diameter() * grain.real_diameter());
            DenseDrag {
                fluid_rate: beta / (self.case.lattice_density() * (1.0 - fraction)),
                response_time: if group.fixed {
                    f64::INFINITY
                } else {
                    grain.response_time(self.case, fluid) / hindrance
                },
            }
        };
        self.moving().chain(self.fixed()).map(drag).reduce(|a, b| DenseDrag {
            fluid_rate: a.fluid_rate.max(b.fluid_rate),
            response_time: a.response_time.min(b.response_time),
        })
    }
}
