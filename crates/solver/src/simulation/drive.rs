//! What drives the fluid and changes in time: the force of a held flow or a wave, and the eddies of
//! an inflow.

use std::f64::consts::TAU;
use std::sync::Arc;

use case_file::{BodyForce, Wave};
use coupling::{Coupling, Fluid};
use glam::DVec3;
use parallel::{World, for_each_block};

use super::Simulation;
use crate::setup::{eddies, inflow};
use crate::timers::Work;

/// A held flow is measured once in so many updates of the lattice.
const UPDATES_PER_MEASURE: u32 = 16;
/// The shares of the error, and of its last change, that the next force makes up for.
const GAINS: [f64; 2] = [0.3, 0.7];
/// Sums of fluxes are whole numbers, of which the fastest flow has so many.
const QUANTA: f64 = (1_u64 << 26) as f64;
/// With a smaller share of clear fluid, a held flow is left to its force from the start.
const LEAST_CLEAR: f64 = 0.05;
/// An inflow's eddies are renewed whenever it has come so many cells.
const EDDY_TRAVEL: f64 = 0.25;

impl Simulation {
    /// The mean volume flux along the periodic axes, and the share of the fluid that is outside a
    /// bed. Collective.
    fn mean_flux(&mut self, world: &World) -> (DVec3, f64) {
        let quantum = self.problem.scales.fluid_speed.unwrap_or(0.0).max(1e-30) / QUANTA;
        let mut sums = [0_i64; 5];
        let fluids = self.blocks.iter_mut().filter_map(|block| block.fluid.as_mut());
        for mixture in fluids.filter_map(Fluid::mixture) {
            mixture.visit_flux(|flux, clear| {
                let [x, y, z] = (flux * (1.0 / quantum)).to_array().map(|part| part as i64);
                let terms = [x, y, z, (clear * QUANTA) as i64, 1];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum = sum.wrapping_add(term));
            });
        }
        world.sum(&mut sums);
        let [x, y, z, clear, _] = sums.map(|sum| sum as f64 / sums[4].max(1) as f64);
        let periodic = DVec3::from(self.problem.case.periodic().map(f64::from));
        (DVec3::new(x, y, z) * quantum * periodic, clear / QUANTA)
    }

    fn add_flow(&mut self, flow: impl Fn(DVec3) -> DVec3 + Sync) {
        for_each_block(true, &mut self.blocks, |block| {
            if let Some(mut mixture) = block.fluid.as_mut().and_then(Fluid::mixture) {
                mixture.add_flow(&flow);
            }
        });
    }

    /// Adds the seeded eddies, and what a held flow lacks. Collective.
    pub(super) fn start_flow(&mut self, world: &World) {
        let eddies = eddies::at_start(&self.problem);
        let profile = eddies.is_some().then(|| eddies::turbulent_profile(&self.problem));
        if let Some(eddies) = eddies {
            self.add_flow(eddies);
        }
        let Some(held) = self.held_flow() else { return };
        // The second, even round makes the mean exact.
        for profile in [profile, None] {
            let (flux, clear) = self.mean_flux(world);
            if clear > LEAST_CLEAR {
                self.add_flow(|point| {
                    (held - flux) * (profile.as_ref().map_or(1.0, |shape| shape(point)) / clear)
                });
            }
        }
    }

    fn held_flow(&self) -> Option<DVec3> {
        self.problem.case.fluid.as_ref()?.mean_velocity.map(DVec3::from)
    }

    /// Sets the solids and the body force of the coming step. Collective.
    pub fn steer(&mut self, world: &World) {
        self.open_gates(world);
        let (Some(fluid), Some(coupling)) = (&self.problem.case.fluid, self.coupling.clone())
        else {
            return;
        };
        let force = match (fluid.wave, fluid.body_force, self.held_flow()) {
            (Some(wave), BodyForce::Constant(steady), _) => {
                Some(DVec3::from(steady) + self.wave_force(wave, &coupling))
            }
            (_, _, Some(held)) => self.holding_force(world, held, &coupling),
            _ => None,
        };
        let Some(force) = force else { return };
        let coupling = Arc::new(Coupling::clone(&coupling).with_body_force(force));
        for fluid in self.blocks.iter_mut().filter_map(|block| block.fluid.as_mut()) {
            fluid.set_body_force(Arc::clone(&coupling));
        }
        self.coupling = Some(coupling);
        self.lap(Work::Fluid);
    }

    /// The mean over the step of what accelerates the free stream.
    fn wave_force(&self, wave: Wave, coupling: &Coupling) -> DVec3 {
        let step = self.problem.case.time.step;
        let [before, after] =
            [0, 1].map(|more| libm::sin(TAU * (self.step + more) as f64 * step / wave.period));
        DVec3::from(wave.velocity) * (coupling.units.density * (after - before) / step)
    }

    fn holding_force(&mut self, world: &World, held: DVec3, coupling: &Coupling) -> Option<DVec3> {
        let steps = UPDATES_PER_MEASURE.div_ceil(coupling.lattice_steps);
        if !self.step.is_multiple_of(steps.into()) {
            return None;
        }
        let (flux, _) = self.mean_flux(world);
        let before = std::mem::replace(&mut self.last_flux, flux);
        let change = if self.step == 0 { DVec3::ZERO } else { flux - before };
        let inertia = coupling.units.density / (f64::from(steps) * coupling.step());
        // In a tight bed the flow answers a force through its resistance, and not its inertia.
        let resistance = (coupling.body_force.dot(held) / held.length_squared()).max(0.0);
        let gain = GAINS[0] * (inertia + resistance);
        Some(coupling.body_force + (held - flux) * gain - change * (GAINS[1] * inertia))
    }

    /// Gives the cells at each inflow the eddies that it has carried in, as a frozen pattern.
    pub(super) fn stir_inflows(&mut self, update: u64, factors: [f64; 6]) {
        let (Some(eddies), Some(coupling)) = (&self.problem.inflow_eddies, &self.coupling) else {
            return;
        };
        let (units, case) = (coupling.units, &self.problem.case);
        for (face, inflow) in inflow::inflows(case).filter(|(_, inflow)| inflow.eddies > 0.0) {
            let velocities = inflow.openings().map(|opening| DVec3::from(opening.velocity));
            let fastest =
                velocities.max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default();
            let (velocity, factor) = (fastest / units.velocity(), factors[face]);
            let updates = (EDDY_TRAVEL / (velocity.length() * inflow.largest_factor()))
                .clamp(1.0, 1e6) as u64;
            if !update.is_multiple_of(updates) {
                continue;
            }
            let travel = velocity * (update as f64 * units.length);
            let strength = inflow.eddies * velocity.length() * factor * updates as f64;
            for_each_block(true, &mut self.blocks, |block| {
                let Some(lattice) = block.fluid.as_mut().map(Fluid::lattice_mut) else { return };
                for cell in lattice.cells_on(face).cells() {
                    let intake = factor * lattice.inflow_into(cell, face);
                    if intake > 0.0 {
                        let [_, eddy] = eddies.at(units.centre_of(cell) - travel);
                        lattice.add_velocity(cell, (eddy * (strength * intake)).into());
                    }
                }
            });
        }
    }
}
