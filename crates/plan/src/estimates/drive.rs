//! The flow and the pressure that body forces, inflows and outflows bring about.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use case::DENSEST_GROUP as PACKED;
use case::schema::{BodyForce, Equations, Face, FaceKind, Fluid, Group, Inflow, Packing, norm};

use super::estimator::{Estimator, across};
use super::expectation::Expectation;
use super::grain::Ergun;
use super::walls::{TURBULENT, pipes};

/// A flow that nothing resists is planned for until it has passed through the domain so often.
const FREE_PASSES: f64 = 100.0;

impl Estimator<'_> {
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
    pub fn applied_pressure(&self, fluid: &Fluid) -> f64 {
        let mut pressure = 0.0;
        for (axis, inflow) in self.inflows() {
            let fastest =
                inflow.openings().map(|opening| opening.velocity[axis].abs()).fold(0.0, f64::max);
            let speed = inflow.largest_factor() * fastest;
            let drops = self
                .fixed()
                .map(|group| self.resistance(group, fluid, axis))
                .map(|bed| (bed.viscous + bed.inertial * speed) * speed);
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
        // `gns` counts zero as one of the levels.
        let level = outlets().next().filter(|_| self.case.model.equations == Equations::Vans);
        let level = level.unwrap_or(0.0);
        pressure + outlets().fold(level, f64::max) - outlets().fold(level, f64::min)
    }

    /// The shortest time in which a wave, a swing or an inflow changes by its own size, or by a tenth of its
    /// greatest.
    pub fn inflow_change(&self) -> f64 {
        let of_inflow = |(_, inflow): (usize, &Inflow)| {
            let mut times: Vec<f64> = inflow.table.iter().map(|row| row[0].max(0.0)).collect();
            times.extend([0.0, inflow.ramp]);
            times.sort_by(f64::total_cmp);
            times.dedup();
            let between = |ends: &[f64]| {
                let [before, after] = [ends[0], ends[1]].map(|time| inflow.factor(time));
                let size = before.abs().min(after.abs()).max(0.1 * inflow.largest_factor());
                size * (ends[1] - ends[0]) / (after - before).abs()
            };
            times.windows(2).map(between).fold(f64::INFINITY, f64::min)
        };
        let wave = self.case.fluid.as_ref().and_then(|fluid| fluid.wave);
        let swings = self.case.solids.iter().filter_map(|solid| solid.motion.as_ref()?.period);
        let periods = swings.chain(wave.map(|wave| wave.period)).map(|period| period / TAU);
        self.inflows().map(of_inflow).chain(periods).fold(f64::INFINITY, f64::min)
    }

    /// See [`Expectation::seepage`]. Half of the fluid along an axis is taken to lie before its beds.
    pub fn seepage_time(&self, fluid: &Fluid) -> f64 {
        let is_open = |face: &Face| face.kind.is_open();
        let is_bed = |group: &&Group| {
            group.count > 0
                && (group.fixed
                    || group.packing == Packing::Settled
                    || self.bed(group).solid_fraction > 0.5)
        };
        let along = |axis: usize| {
            let beds = self
                .case
                .particles
                .iter()
                .filter(is_bed)
                .map(|group| self.resistance(group, fluid, axis));
            let resistance: f64 =
                beds.map(|bed| bed.viscous + bed.inertial * self.inflow_speed()).sum();
            0.5 * self.case.domain.size[axis] * resistance / self.case.lattice_density()
        };
        let open = (0..3).filter(|&axis| self.case.boundary[2 * axis..][..2].iter().any(is_open));
        open.map(along).fold(0.0, f64::max)
    }

    /// The force per volume that drives the mixture along an axis that is open at both ends.
    fn drive(&self, fluid: &Fluid, axis: usize) -> f64 {
        let domain = &self.case.domain;
        let ends = self.open_ends(axis).map(|[low, high]| (low - high) / domain.size[axis]);
        let Some(gradient) = ends.or(self.case.periodic()[axis].then_some(0.0)) else { return 0.0 };
        let BodyForce::Constant(force) = fluid.body_force else { return gradient.abs() };
        // A bed on a slope rests on the floor.
        let is_carried =
            |group: &&Group| self.case.domain.slope == 0.0 || group.packing != Packing::Settled;
        let carried = self.moving().filter(is_carried);
        let excess_mass: f64 =
            carried.map(|group| self.excess_density(group) * self.volume(group)).sum();
        (gradient + force[axis] + excess_mass * domain.gravity[axis] / domain.region().volume())
            .abs()
    }

    fn has_obstacles(&self) -> bool {
        self.case.solids.iter().any(|solid| solid.stops_fluid())
    }

    /// The distance from a wall to the fastest flow along an axis, if anything resists that flow.
    fn channel_depth(&self, axis: usize) -> Option<f64> {
        let size = self.case.domain.size;
        let depth = |other: usize| {
            let holds =
                |face: &&Face| face.kind.is_no_slip() || matches!(face.kind, FaceKind::Inflow(_));
            let walls = self.case.boundary[2 * other..][..2].iter().filter(holds).count();
            (walls > 0).then(|| size[other] / walls as f64)
        };
        let obstructed = self.has_obstacles() || self.fixed().next().is_some();
        let widest = across(axis)
            .map(|other| size[other])
            .into_iter()
            .reduce(f64::max)
            .filter(|_| obstructed);
        // A channel of this depth has a pipe's laminar peak.
        let pipes = pipes(self.case).map(|diameter| 0.5 * FRAC_1_SQRT_2 * diameter);
        across(axis).into_iter().filter_map(depth).chain(pipes).reduce(f64::min).or(widest)
    }

    /// The speed between the grains of a fixed bed that spans the flow.
    fn seepage(&self, fluid: &Fluid, axis: usize, drive: f64) -> f64 {
        let size = self.case.domain.size;
        let spans = |group: &&Group| {
            across(axis)
                .iter()
                .all(|&other| self.bed(group).region.size()[other] >= 0.99 * size[other])
        };
        let speed = |group: &Group| {
            let Ergun { viscous: a, inertial: b } = self.resistance(group, fluid, axis);
            let drop = drive * size[axis];
            2.0 * drop / (a + (a * a + 4.0 * b * drop).sqrt()) / (1.0 - self.densest())
        };
        // Fluid can pass over a bed that has settled along its way.
        let blocks = |group: &&Group| {
            group.packing == Packing::Random
                && group.count as f64 * group.mean_volume > 0.01 * self.bed(group).region.volume()
        };
        self.fixed().filter(spans).filter(blocks).map(speed).fold(f64::INFINITY, f64::min)
    }

    /// The share of the domain that is left above all grains in a bed.
    fn clear_share(&self) -> f64 {
        let grains: f64 = self.case.particles.iter().map(|group| self.volume(group)).sum();
        (1.0 - grains / (PACKED * self.case.domain.region().volume())).max(0.0)
    }

    pub fn add_held_flow(&self, fluid: &Fluid, velocity: [f64; 3], expected: &mut Expectation) {
        let axis =
            (0..3).max_by(|&a, &b| velocity[a].abs().total_cmp(&velocity[b].abs())).unwrap_or(0);
        let bulk = norm(velocity) / self.clear_share().max(1.0 - PACKED);
        let mut peak = bulk;
        if let Some(depth) = self.channel_depth(axis).filter(|_| bulk > 0.0) {
            let depth = depth * self.clear_share().max(0.1);
            let is_laminar = 2.0 * bulk * depth < TURBULENT * fluid.kinematic_viscosity();
            peak *= if is_laminar || self.has_obstacles() && pipes(self.case).next().is_none() {
                2.0
            } else {
                1.25
            };
            expected.bed_stress = self.channel_stress(fluid, bulk, depth);
            expected.is_channel = true;
        }
        expected.current = expected.current.max(bulk);
        expected.imposed_speed = expected.imposed_speed.or_faster(norm(velocity), "the held flow");
        expected.fluid_speed = expected.fluid_speed.or_faster(peak, "the held flow");
    }

    pub fn add_driven_flow(&self, fluid: &Fluid, expected: &mut Expectation) {
        for axis in 0..3 {
            let drive = self.drive(fluid, axis);
            let speed = match self.channel_depth(axis) {
                _ if drive == 0.0 => 0.0,
                Some(depth) => {
                    let laminar = drive * depth * depth / (2.0 * fluid.viscosity);
                    let turbulent = 20.0 * (drive * depth / fluid.density).sqrt();
                    expected.bed_stress =
                        expected.bed_stress.max(drive * depth * self.clear_share());
                    let speed = laminar.min(turbulent).min(self.seepage(fluid, axis, drive));
                    (expected.current, expected.is_channel) = (expected.current.max(speed), true);
                    speed
                }
                None => {
                    expected.free_acceleration =
                        expected.free_acceleration.max(drive / fluid.density);
                    (2.0 * drive / fluid.density * FREE_PASSES * self.case.domain.size[axis]).sqrt()
                }
            };
            expected.fluid_speed = expected.fluid_speed.or_faster(speed, "the driven flow");
        }
    }
}
