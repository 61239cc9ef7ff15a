//! The speeds, pressures and drag that a case can be expected to reach.

use case::schema::*;

use super::estimator::{Estimator, extremes, initial_speed, is_moving, launch_speed};
use super::grain::Grain;
use super::loads::Load;

/// The impact speed that sizes the contacts when nothing in the case sets one, m/s.
const NOMINAL_IMPACT: f64 = 0.01;

#[derive(Clone, Copy)]
pub(crate) struct Speed {
    pub value: f64,
    pub cause: &'static str,
}

impl Speed {
    pub const REST: Self = Self { value: 0.0, cause: "rest" };

    pub fn or_faster(self, value: f64, cause: &'static str) -> Self {
        if value > self.value { Self { value, cause } } else { self }
    }
}

/// Explicit drag in the densest suspension to be expected.
#[derive(Clone, Copy)]
pub(crate) struct DenseDrag {
    /// β/(ρ_f·ε), 1/s.
    pub fluid_rate: f64,
    /// The particles' hindered response time, s.
    pub response_time: f64,
}

#[derive(Clone)]
pub(crate) struct Expectation {
    /// Whether any particle moves during the run.
    pub moves: bool,
    /// The extremes of size and density among the grains that move or are settled.
    pub grains: Vec<Grain>,
    /// The fastest that the case states outright.
    pub imposed_speed: Speed,
    /// The fastest of all that the lattice has to carry.
    pub fluid_speed: Speed,
    pub impact_speed: Speed,
    /// The speed of a flow that runs along walls: an imposed or a driven one, or a gravity current.
    pub current: f64,
    /// Whether a force drives that flow steadily along an axis.
    pub is_channel: bool,
    /// Of the fastest point on any solid.
    pub solid_speed: f64,
    /// All that presses on the contacts, but an impact between grains alike.
    pub loads: Vec<Load>,
    /// The acceleration of a flow that nothing resists, m/s².
    pub free_acceleration: f64,
    /// The mean stress that the drive puts on the floor of a channel, Pa.
    pub bed_stress: f64,
    /// The buoyant weight per area of the column of grains, Pa.
    pub column_weight: f64,
    /// The part of it that starts in suspension in a closed vessel, Pa.
    pub suspended_weight: f64,
    /// The difference in pressure across the domain, Pa.
    pub pressure: f64,
    /// The time in which the inflow changes by its own size, s.
    pub inflow_change: f64,
    /// The time in which pressure seeps through the beds that an open face feeds, times the square
    /// of the speed of sound, m²/s.
    pub seepage: f64,
    /// How many particles there may be.
    pub particles: f64,
    pub drag: Option<DenseDrag>,
}

impl Expectation {
    /// `solid_speed` is that of the fastest surface.
    pub fn of(case: &Case, solid_speed: f64) -> Self {
        let estimator = Estimator { case };
        let moves = case.particles.iter().any(is_moving);
        let collides = |group: &&Group| {
            is_moving(group) || (group.count > 0 && group.packing == Packing::Settled)
        };
        let grains: Vec<Grain> =
            case.particles.iter().filter(collides).flat_map(extremes).collect();
        let moving: Vec<Grain> = estimator.moving().flat_map(extremes).collect();
        let surfaces = Speed::REST
            .or_faster(estimator.wall_speed(), "a moving wall")
            .or_faster(solid_speed, "a moving solid");
        let thrown = estimator.moving().map(launch_speed).fold(0.0, f64::max);

        let fall = estimator.fall_speed(&grains, 1.0);
        let is_closed = !case.has_outflow();
        let is_suspended = |group: &&Group| {
            is_closed && is_moving(group) && group.count > 0 && group.packing != Packing::Settled
        };

        let mut expected = Self {
            moves,
            imposed_speed: surfaces,
            fluid_speed: Speed::REST,
            impact_speed: surfaces
                .or_faster(thrown.max(estimator.closing_speed()), "the particles' initial speed"),
            current: 0.0,
            is_channel: false,
            solid_speed,
            loads: Vec::new(),
            free_acceleration: 0.0,
            bed_stress: 0.0,
            column_weight: estimator.column_weight(collides),
            suspended_weight: estimator.column_weight(is_suspended),
            pressure: 0.0,
            inflow_change: estimator.inflow_change(),
            seepage: case.fluid.as_ref().map_or(0.0, |fluid| estimator.seepage_time(fluid)),
            particles: case
                .particles
                .iter()
                .map(|group| estimator.volume(group) / group.mean_volume)
                .sum(),
            drag: None,
            grains,
        };

        expected.impact_speed = expected.impact_speed.or_faster(fall, "a grain's fall");
        if let Some(fluid) = &case.fluid {
            let inflow = estimator.inflow_speed();
            expected.imposed_speed = surfaces
                .or_faster(inflow, "the inflow")
                .or_faster(initial_speed(fluid, &case.domain), "the initial flow");
            expected.fluid_speed = expected
                .imposed_speed
                .or_faster(inflow / (1.0 - estimator.densest()), "the inflow between the grains")
                .or_faster(thrown, "the particles' initial speed")
                .or_faster(
                    estimator.fall_speed(&moving, 2.0),
                    "twice a grain's terminal speed, or its free fall",
                );
            expected.pressure = estimator.column_weight(|group| is_moving(group))
                + estimator.applied_pressure(fluid);
            let slumping = estimator.slumping_speed(fluid);
            expected.fluid_speed =
                expected.fluid_speed.or_faster(slumping, "a suspension that slumps");
            let (rising, head) = crate::heat::convection(case, fluid);
            expected.fluid_speed = expected.fluid_speed.or_faster(rising, "warm fluid that rises");
            expected.pressure += head;
            expected.current = expected.imposed_speed.value.max(slumping).max(rising);
            match fluid.mean_velocity {
                Some(velocity) => estimator.add_held_flow(fluid, velocity, &mut expected),
                None => estimator.add_driven_flow(fluid, &mut expected),
            }
            if let Some(wave) = fluid.wave {
                expected.bed_stress += estimator.wave_stress(fluid, wave);
                expected.current += norm(wave.velocity);
                expected.imposed_speed =
                    expected.imposed_speed.or_faster(norm(wave.velocity), "the wave");
                expected.fluid_speed = expected.fluid_speed.or_faster(expected.current, "the wave");
            }
            expected.drag = estimator.dense_drag(fluid);
            let carried = moving.iter().map(|&grain| expected.carried_speed(case, fluid, grain));
            expected.impact_speed = expected
                .impact_speed
                .or_faster(carried.fold(0.0, f64::max), "the flow that carries the grains");
        }
        if expected.impact_speed.value == 0.0 {
            expected.impact_speed =
                Speed { value: NOMINAL_IMPACT, cause: "nominal, as nothing drives the grains" };
        }
        expected
    }
}
