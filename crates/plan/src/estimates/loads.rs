//! What the contacts must bear, whatever their law.

use std::f64::consts::PI;

use case::schema::{Case, Group, SizeDistribution, norm, sphere_volume};
use case::short;
use geometry::Solid;

use super::estimator::{Estimator, extremes, launch_speed};
use super::expectation::Expectation;
use super::grain::Grain;
use super::stresses::Vessel;

/// Overlaps, in the smaller diameter: in the hardest impact, and under a lasting load.
pub(crate) const IMPACT_OVERLAP: f64 = 0.05;
const RESTING_OVERLAP: f64 = 0.005;
/// A dense suspension's viscosity falls by a tenth for each per cent of overlap.
const SHEARED_OVERLAP: f64 = 0.003;
/// Under a load that few contacts ever bear.
const RARE_OVERLAP: f64 = 0.02;

/// Grains from beyond so many deviations at both ends of a lognormal hardly ever meet.
const COMMON_DEVIATIONS: f64 = 2.0;

#[derive(Clone, Copy)]
pub(crate) enum Demand {
    /// A lasting force on a contact between two grains alike, N.
    Force(f64),
    /// The energy of a heavy grain, which the two contacts of a light one must take up, J.
    Energy(f64),
}

/// One contact under a load.
#[derive(Clone, Copy)]
pub(crate) struct Pressed {
    /// The lighter of the grains that move.
    pub grain: Grain,
    /// The smaller diameter, which may be a fixed grain's.
    pub diameter: f64,
    pub demand: Demand,
    /// The overlap to allow, in that diameter.
    pub overlap: f64,
}

/// One cause of overlaps, and the contacts on which it may press hardest.
#[derive(Clone)]
pub(crate) struct Load {
    /// Worded to follow "under".
    pub cause: String,
    pub contacts: Vec<Pressed>,
}

/// The extremes of a group that are common enough to meet each other.
fn common(group: &Group) -> Vec<Grain> {
    let mut grains = extremes(group);
    if let SizeDistribution::Lognormal { median, sigma, min, max } = group.diameter {
        let spread = libm::exp(COMMON_DEVIATIONS * sigma);
        let centre = median.clamp(min, max) * group.parcel;
        for grain in &mut grains {
            grain.diameter = grain.diameter.clamp(centre / spread, centre * spread);
        }
    }
    grains
}

pub(crate) fn finest_fixed(case: &Case) -> f64 {
    let estimator = Estimator { case };
    estimator.fixed().map(|group| group.smallest_diameter).fold(f64::INFINITY, f64::min)
}

/// The grains that loads act on.
struct Bearers<'a> {
    all: &'a [Grain],
    common: Vec<Grain>,
    finest_fixed: f64,
}

impl Bearers<'_> {
    /// `force` on each grain's own contacts, and on those of any finer grain that lies in its way.
    fn under(&self, cause: String, overlap: f64, force: impl Fn(Grain) -> f64) -> Load {
        let greatest = self.common.iter().map(|&grain| force(grain)).fold(0.0, f64::max);
        let mut load = self.each_under(cause, overlap, force);
        load.contacts.extend(self.common.iter().map(|&grain| Pressed {
            grain,
            diameter: grain.diameter,
            demand: Demand::Force(greatest),
            overlap: RARE_OVERLAP,
        }));
        load
    }

    /// `force` on each grain's own contacts, those with fixed grains included.
    fn each_under(&self, cause: String, overlap: f64, force: impl Fn(Grain) -> f64) -> Load {
        let contacts = self.all.iter().flat_map(|&grain| {
            let demand = Demand::Force(force(grain));
            let own = Pressed { grain, diameter: grain.diameter, demand, overlap };
            let diameter = grain.diameter.min(self.finest_fixed);
            [own, Pressed { diameter, overlap: RARE_OVERLAP, ..own }]
        });
        Load { cause, contacts: contacts.collect() }
    }

    /// A contact carries a stress over the square of a diameter.
    fn under_stress(&self, cause: &str, overlap: f64, stress: f64) -> Load {
        let cause = format!("{cause} of {} Pa", short(stress));
        self.under(cause, overlap, |grain| stress * grain.diameter * grain.diameter)
    }
}

impl Expectation {
    /// Adds the loads, which also depend on the room that `solids` leave.
    pub fn with_loads(mut self, case: &Case, solids: &[Solid]) -> Self {
        if self.grains.is_empty() {
            return self;
        }
        let estimator = Estimator { case };
        let bearers = Bearers {
            all: &self.grains,
            common: estimator.moving().flat_map(common).collect(),
            finest_fixed: finest_fixed(case),
        };
        let vessel = Vessel { estimator: &estimator, solids };
        let fluid_density = case.fluid.as_ref().map_or(0.0, |fluid| fluid.density);
        let gravity = norm(case.domain.gravity);
        let bed = self.column_weight + vessel.weight_on_obstacles();
        let mut loads = vec![
            bearers.under_stress("the bed's weight", RESTING_OVERLAP, bed),
            bearers.under("a grain's weight".into(), RESTING_OVERLAP, |grain| {
                (grain.density - fluid_density).abs() * sphere_volume(grain.diameter) * gravity
            }),
        ];

        let in_use = case.materials_in_use().into_iter();
        let cohesion = in_use.map(|index| case.materials[index].cohesion).fold(0.0, f64::max);
        loads.push(bearers.each_under("the pull of cohesion".into(), RESTING_OVERLAP, |grain| {
            PI * cohesion * grain.diameter
        }));

        if let Some(fluid) = case.fluid.as_ref().filter(|_| self.moves) {
            let (seepage, shear) = (vessel.seepage(fluid), vessel.shear(fluid, &self));
            loads.push(bearers.under_stress("a cake's pressure drop", RESTING_OVERLAP, seepage));
            loads.push(bearers.under_stress("a viscous stress", SHEARED_OVERLAP, shear));
            if vessel.has_obstacles() || estimator.inflows().next().is_some() {
                let speed = self.stream_speed();
                let cause = format!("the drag on a grain that is held at {} m/s", short(speed));
                loads.push(bearers.under(cause, RARE_OVERLAP, |grain| grain.drag(fluid, speed)));
            }
        }
        loads.extend(self.blow(&estimator, &bearers.common));
        self.loads = loads;
        self
    }

    /// The grain with the most energy lands on each lighter one, which cannot give way.
    fn blow(&self, estimator: &Estimator, targets: &[Grain]) -> Option<Load> {
        let case = estimator.case;
        let energy = |&(grain, speed): &(Grain, f64)| 0.5 * grain.inertia(case) * speed * speed;
        let flights = estimator.moving().flat_map(|group| {
            let speed = move |grain| self.landing_speed(estimator, group, grain);
            common(group).into_iter().map(move |grain| (grain, speed(grain)))
        });
        let hardest @ (heavy, speed) = flights.max_by(|a, b| energy(a).total_cmp(&energy(b)))?;
        let lighter = targets.iter().filter(|grain| grain.inertia(case) < heavy.inertia(case));
        let contacts = lighter.map(|&grain| Pressed {
            grain,
            diameter: grain.diameter,
            demand: Demand::Energy(energy(&hardest)),
            overlap: IMPACT_OVERLAP,
        });
        let cause = format!(
            "a grain of {} m that lands on a lighter one at {} m/s",
            short(heavy.diameter),
            short(speed)
        );
        Some(Load { cause, contacts: contacts.collect() })
    }

    /// The speed at which a grain of `group` may meet what lies at rest.
    fn landing_speed(&self, estimator: &Estimator, group: &Group, grain: Grain) -> f64 {
        let case = estimator.case;
        let mut fall = estimator.fall_speed(&[grain], 1.0);
        let (launch, imposed) = (launch_speed(group), self.imposed_speed.value);
        let Some(fluid) = &case.fluid else {
            if launch == 0.0 && imposed == 0.0 {
                fall = fall.min(estimator.drop_speed(group));
            }
            return libm::hypot(fall, launch).max(imposed);
        };
        // A stream carries grains along its bed, and they land at a glancing angle.
        let carried = self.carried_speed(case, fluid, grain);
        fall.max(launch).max(estimator.wall_speed()).max(self.solid_speed).max(0.5 * carried)
    }
}
