//! What a case says of heat.

use super::{Case, Group};

impl Case {
    /// Every temperature that the case gives, K.
    pub fn temperatures(&self) -> impl Iterator<Item = f64> {
        let groups = self.particles.iter().map(|group| group.temperature);
        let fluid = self.fluid.iter().map(|fluid| fluid.temperature);
        fluid.chain(groups).chain(self.surface_temperatures()).flatten()
    }

    /// That of each solid and then of each face, if it has one.
    pub fn surface_temperatures(&self) -> impl Iterator<Item = Option<f64>> {
        let solids = self.solids.iter().map(|solid| solid.temperature);
        solids.chain(self.boundary.iter().map(|face| face.temperature))
    }

    /// Whether the run has heat. A checked case then has the thermal keys of its fluid and its groups.
    pub fn has_heat(&self) -> bool {
        self.temperatures().next().is_some()
    }

    /// From the lowest of its temperatures to the highest, K.
    pub fn temperature_span(&self) -> f64 {
        let ends = [f64::max, f64::min].map(|pick| self.temperatures().reduce(pick).unwrap_or(0.0));
        ends[0] - ends[1]
    }

    /// The fluid's conductivity in W/(m·K) and its heat capacity in J/(m³·K), in a run with heat.
    pub fn thermal_fluid(&self) -> Option<[f64; 2]> {
        let fluid = self.fluid.as_ref()?;
        Some([fluid.conductivity?, fluid.density * fluid.heat_capacity?])
    }
}

impl Group {
    /// Its conductivity in W/(m·K) and its heat capacity in J/(m³·K), in a run with heat.
    pub fn thermal(&self) -> Option<[f64; 2]> {
        Some([self.conductivity?, self.density * self.heat_capacity?])
    }
}
