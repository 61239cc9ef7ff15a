//! The speeds, pressures and drag that a case can be expected to reach.

use super::grain::Grain;
use crate::case::*;
use crate::keys::DENSEST_GROUP as PACKED;

/// Above this ratio of densities the fluid is a gas, which grains do not follow.
const GAS: f64 = 100.0;
/// The impact speed that sizes the contacts when nothing in the case sets one, m/s.
const NOMINAL_IMPACT: f64 = 0.01;
const KARMAN: f64 = 0.41;

#[derive(Clone, Copy)]
pub(super) struct Speed {
    pub value: f64,
    pub cause: &'static str,
}

impl Speed {
    const REST: Self = Self { value: 0.0, cause: "rest" };

    fn or_faster(self, value: f64, cause: &'static str) -> Self {
        if value > self.value { Self { value, cause } } else { self }
    }
}

/// Explicit drag in the densest suspension to be expected.
#[derive(Clone, Copy)]
pub(super) struct DenseDrag {
    /// β/(ρ_f·ε), 1/s.
    pub fluid_rate: f64,
    /// The particles' hindered response time, s.
    pub response_time: f64,
}

pub(super) struct Expectation {
    /// Whether any particle moves during the run.
    pub moves: bool,
    /// The extremes of size and density among the grains that move or are settled.
    pub grains: Vec<Grain>,
    /// The fastest that the case states outright.
    pub imposed_speed: Speed,
    /// The fastest of all that the lattice has to carry.
    pub fluid_speed: Speed,
    pub impact_speed: Speed,
    /// The acceleration of a flow that nothing resists, m/s².
    pub free_acceleration: f64,
    /// The mean stress that the drive puts on the floor of a channel, Pa.
    pub bed_stress: f64,
    /// The buoyant weight per area of the column of grains, Pa.
    pub column_weight: f64,
    /// The difference in pressure across the domain, Pa.
    pub pressure: f64,
    pub drag: Option<DenseDrag>,
}

impl Expectation {
    /// `horizon` is the length of the run, if that is known before the step is.
    pub fn of(case: &Case, horizon: Option<f64>) -> Self {
        let survey = Estimator { case, horizon };
        let moves = case.particles.iter().any(is_moving);
        let collides = |group: &&Group| {
            is_moving(group) || (group.count > 0 && group.packing == Packing::Settled)
        };
        let grains: Vec<Grain> =
            case.particles.iter().filter(collides).flat_map(extremes).collect();
        let moving: Vec<Grain> = survey.moving().flat_map(extremes).collect();
        let surfaces = survey.surface_speed();
        let thrown = survey.moving().map(launch_speed).fold(0.0, f64::max);

        let mut expected = Self {
            moves,
            imposed_speed: surfaces,
            fluid_speed: Speed::REST,
            impact_speed: surfaces.or_faster(thrown, "the particles' initial speed"),
            free_acceleration: 0.0,
            bed_stress: 0.0,
            column_weight: survey.column_weight(collides),
            pressure: 0.0,
            drag: None,
            grains,
        };
        let fall = survey.fall_speed(&expected.grains, 1.0);
        expected.impact_speed = expected.impact_speed.or_faster(fall, "a grain's fall");
        if let Some(fluid) = &case.fluid {
            let inflow = survey.inflow_speed();
            expected.imposed_speed = surfaces
                .or_faster(inflow, "the inflow")
                .or_faster(initial_speed(fluid, &case.domain), "the initial flow");
            expected.fluid_speed = expected
                .imposed_speed
                .or_faster(inflow / (1.0 - survey.densest()), "the inflow between the grains")
                .or_faster(thrown, "the particles' initial speed")
                .or_faster(
                    survey.fall_speed(&moving, 2.0),
                    "twice a grain's terminal speed, or its free fall",
                );
            expected.pressure =
                survey.column_weight(|group| is_moving(group)) + survey.applied_pressure(fluid);
            survey.add_driven_flow(fluid, &mut expected);
            expected.drag = survey.dense_drag(fluid);
            if moving.iter().any(|grain| grain.density < GAS * fluid.density) {
                let carried = 0.25 * expected.fluid_speed.value;
                expected.impact_speed =
                    expected.impact_speed.or_faster(carried, "a quarter of the fluid's speed");
            }
        }
        if expected.impact_speed.value == 0.0 {
            expected.impact_speed =
                Speed { value: NOMINAL_IMPACT, cause: "nominal, as nothing drives the grains" };
        }
        expected
    }
}

fn is_moving(group: &Group) -> bool {
    !group.fixed && (group.count > 0 || matches!(group.placement, Placement::Feed(_)))
}

fn extremes(group: &Group) -> Vec<Grain> {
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

fn launch_speed(group: &Group) -> f64 {
    let from_file =
        if let Placement::File(file) = &group.placement { file.largest_speed } else { 0.0 };
    from_file
        .max(norm(group.velocity))
        .max(0.5 * group.largest_diameter * norm(group.angular_velocity))
}

fn initial_speed(fluid: &Fluid, domain: &Domain) -> f64 {
    match fluid.initial {
        InitialFlow::Uniform(velocity) => norm(velocity),
        InitialFlow::Linear { bottom, top } => norm(bottom).max(norm(top)),
        InitialFlow::Logarithmic { friction_velocity, bed_height, roughness, eddies, .. } => {
            let top = libm::log1p(30.0 * (domain.size[2] - bed_height) / roughness) / KARMAN;
            friction_velocity * top * (1.0 + eddies)
        }
    }
}

fn across(axis: usize) -> [usize; 2] {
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

struct Estimator<'a> {
    case: &'a Case,
    horizon: Option<f64>,
}

impl Estimator<'_> {
    fn moving(&self) -> impl Iterator<Item = &Group> {
        self.case.particles.iter().filter(|group| is_moving(group))
    }

    fn fixed(&self) -> impl Iterator<Item = &Group> {
        self.case.particles.iter().filter(|group| group.fixed && group.count > 0)
    }

    fn inflows(&self) -> impl Iterator<Item = (usize, &Inflow)> {
        self.case.boundary.iter().enumerate().filter_map(|(face, Face { kind, .. })| match kind {
            FaceKind::Inflow(inflow) => Some((face / 2, inflow)),
            _ => None,
        })
    }

    fn volume(&self, group: &Group) -> f64 {
        group.volume_by(self.horizon, &self.case.domain)
    }

    fn excess_density(&self, group: &Group) -> f64 {
        group.density - self.case.fluid.as_ref().map_or(0.0, |fluid| fluid.density)
    }

    /// The axes along which gravity presses the grains on a face.
    fn supported_axes(&self) -> impl Iterator<Item = usize> {
        (0..3).filter(|&axis| self.case.domain.gravity[axis] != 0.0 && !self.case.periodic()[axis])
    }

    fn surface_speed(&self) -> Speed {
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
    fn inflow_speed(&self) -> f64 {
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
    fn fall_speed(&self, grains: &[Grain], multiple: f64) -> f64 {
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
    fn column_weight(&self, counts: impl Fn(&&Group) -> bool) -> f64 {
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
    fn bed(&self, group: &Group) -> (Region, f64) {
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
    fn densest(&self) -> f64 {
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
    fn resistance(&self, group: &Group, fluid: &Fluid, axis: usize) -> [f64; 2] {
        let (region, scattered) = self.bed(group);
        let fraction = if group.packing == Packing::Settled { PACKED } else { scattered };
        let depth = region.size()[axis] * scattered / fraction;
        mean_grain(group).ergun(fluid, fraction).map(|term| term * depth)
    }

    /// The pressures at the two ends of an axis, if both are outflows.
    fn open_ends(&self, axis: usize) -> Option<[f64; 2]> {
        match [0, 1].map(|side| &self.case.boundary[2 * axis + side].kind) {
            [&FaceKind::Outflow { pressure: low }, &FaceKind::Outflow { pressure: high }] => {
                Some([low, high])
            }
            _ => None,
        }
    }

    /// The drop over fixed beds under an inflow, a body force against closed ends, and the
    /// difference between outflows.
    fn applied_pressure(&self, fluid: &Fluid) -> f64 {
        let mut pressure = 0.0;
        for (axis, inflow) in self.inflows() {
            let speed = inflow.largest_factor() * inflow.velocity[axis].abs();
            let drops = self
                .fixed()
                .map(|group| self.resistance(group, fluid, axis))
                .map(|[a, b]| (a + b * speed) * speed);
            pressure += drops.sum::<f64>();
        }
        if let BodyForce::Constant(force) = fluid.body_force {
            let closed = (0..3)
                .filter(|&axis| !self.case.periodic()[axis] && self.open_ends(axis).is_none());
            pressure +=
                closed.map(|axis| force[axis].abs() * self.case.domain.size[axis]).sum::<f64>();
        }
        let outlets = || {
            self.case.boundary.iter().filter_map(|face| match face.kind {
                FaceKind::Outflow { pressure } => Some(pressure),
                _ => None,
            })
        };
        // The fluid starts at zero pressure, so that counts as one of the levels.
        pressure + outlets().fold(0.0, f64::max) - outlets().fold(0.0, f64::min)
    }

    /// The force per volume that drives the mixture along an axis that is open at both ends.
    fn drive(&self, fluid: &Fluid, axis: usize) -> f64 {
        let domain = &self.case.domain;
        let ends = self.open_ends(axis).map(|[low, high]| (low - high) / domain.size[axis]);
        let Some(gradient) = ends.or(self.case.periodic()[axis].then_some(0.0)) else { return 0.0 };
        let BodyForce::Constant(force) = fluid.body_force else { return gradient.abs() };
        let excess_mass: f64 =
            self.moving().map(|group| self.excess_density(group) * self.volume(group)).sum();
        (gradient + force[axis] + excess_mass * domain.gravity[axis] / domain.region().volume())
            .abs()
    }

    /// The distance from a wall to the fastest flow along an axis, if anything resists that flow.
    fn channel_depth(&self, axis: usize) -> Option<f64> {
        let size = self.case.domain.size;
        let depth = |other: usize| {
            let holds =
                |face: &&Face| matches!(face.kind, FaceKind::Wall { .. } | FaceKind::Inflow(_));
            let walls = self.case.boundary[2 * other..][..2].iter().filter(holds).count();
            (walls > 0).then(|| size[other] / walls as f64)
        };
        let obstructed = !self.case.solids.is_empty() || self.fixed().next().is_some();
        let widest = across(axis)
            .map(|other| size[other])
            .into_iter()
            .reduce(f64::max)
            .filter(|_| obstructed);
        across(axis).into_iter().filter_map(depth).reduce(f64::min).or(widest)
    }

    /// The speed between the grains of a fixed bed that spans the flow.
    fn seepage(&self, fluid: &Fluid, axis: usize, drive: f64) -> f64 {
        let size = self.case.domain.size;
        let spans = |group: &&Group| {
            across(axis).iter().all(|&other| self.bed(group).0.size()[other] >= 0.99 * size[other])
        };
        let speed = |group: &Group| {
            let ([a, b], drop) = (self.resistance(group, fluid, axis), drive * size[axis]);
            2.0 * drop / (a + (a * a + 4.0 * b * drop).sqrt()) / (1.0 - self.densest())
        };
        // Fluid can pass over a bed that has settled along its way.
        let blocks = |group: &&Group| {
            group.packing == Packing::Random
                && group.count as f64 * group.mean_volume > 0.01 * self.bed(group).0.volume()
        };
        self.fixed().filter(spans).filter(blocks).map(speed).fold(f64::INFINITY, f64::min)
    }

    /// The run's length bounds only a flow that nothing resists. Elsewhere a short trial thus
    /// takes the same step as the whole run.
    fn add_driven_flow(&self, fluid: &Fluid, expected: &mut Expectation) {
        for axis in 0..3 {
            let drive = self.drive(fluid, axis);
            let speed = match self.channel_depth(axis) {
                _ if drive == 0.0 => 0.0,
                Some(depth) => {
                    let laminar = drive * depth * depth / (2.0 * fluid.viscosity);
                    let turbulent = 20.0 * (drive * depth / fluid.density).sqrt();
                    let grains: f64 =
                        self.case.particles.iter().map(|group| self.volume(group)).sum();
                    let clear =
                        (1.0 - grains / (PACKED * self.case.domain.region().volume())).max(0.0);
                    expected.bed_stress = expected.bed_stress.max(drive * depth * clear);
                    laminar.min(turbulent).min(self.seepage(fluid, axis, drive))
                }
                None => {
                    expected.free_acceleration =
                        expected.free_acceleration.max(drive / fluid.density);
                    drive / fluid.density * self.horizon.unwrap_or(0.0)
                }
            };
            expected.fluid_speed = expected.fluid_speed.or_faster(speed, "the driven flow");
        }
    }

    fn dense_drag(&self, fluid: &Fluid) -> Option<DenseDrag> {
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
