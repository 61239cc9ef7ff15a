//! How fast grains meet.

use case::schema::{Case, Fluid, Group};
use glam::DVec3;

use super::estimator::Estimator;
use super::expectation::Expectation;
use super::grain::Grain;

/// Above this ratio of densities the fluid is a gas, which grains do not follow.
pub(crate) const GAS: f64 = 100.0;

impl Estimator<'_> {
    /// The speed at which two groups start toward each other.
    pub fn closing_speed(&self) -> f64 {
        let velocities = || self.moving().map(|group| DVec3::from(group.velocity));
        velocities().flat_map(|a| velocities().map(move |b| a.distance(b))).fold(0.0, f64::max)
    }

    /// The speed after a free fall from the top of where a group starts.
    pub fn drop_speed(&self, group: &Group) -> f64 {
        let (domain, start) = (self.case.domain.region(), self.bed(group).region);
        let work = |axis: usize| match self.case.domain.gravity[axis] {
            gravity if self.case.periodic()[axis] => gravity.abs() * domain.size()[axis],
            gravity if gravity < 0.0 => gravity * (domain.min[axis] - start.max[axis]),
            gravity => gravity * (domain.max[axis] - start.min[axis]),
        };
        (2.0 * (0..3).map(work).sum::<f64>()).sqrt()
    }
}

impl Expectation {
    /// The speed of the open stream. The fluid's largest speed is that between the grains of a bed.
    pub fn stream_speed(&self) -> f64 {
        self.imposed_speed.value.max(0.5 * self.fluid_speed.value)
    }

    /// The speed at which the flow may throw a grain at something.
    pub fn carried_speed(&self, case: &Case, fluid: &Fluid, grain: Grain) -> f64 {
        if grain.density < GAS * fluid.density {
            return 0.25 * self.fluid_speed.value;
        }
        // A gas does not turn a grain aside, but it takes some way to speed it up.
        let stream = self.stream_speed();
        if case.periodic().contains(&true) {
            return stream;
        }
        let way = DVec3::from(case.domain.size).max_element();
        stream.min((2.0 * way * grain.drag(fluid, 0.5 * stream) / grain.mass(case)).sqrt())
    }
}
