//! The heat that faces and solids give to the fluid.

use glam::DVec3;
use lanes::ExactSum;
use lbm_core::{Face, Lattice, Solids};

use super::{Heat, Transport, field};
use crate::Coupling;

/// A cell beside a surface.
struct Beside {
    /// Its place in the fields.
    at: usize,
    /// The solids come first, and then the faces.
    surface: usize,
    /// At a wall, one over the distance to it. At an inflow, the volume that enters in one update.
    measure: f64,
}

/// A block's cells at the surfaces that have a temperature, and at its open faces.
#[derive(Default)]
pub(crate) struct Walls {
    walls: Vec<Beside>,
    inflows: Vec<Beside>,
    outflows: Vec<Beside>,
}

/// How many times more heat a turbulent layer passes than a still one, from the Reynolds number of the
/// distance. It is Kader's (1981) law, with the seventh root's friction.
fn turbulent_gain(reynolds: f64, prandtl: f64) -> f64 {
    let height = libm::pow(reynolds / 8.3, 0.875).max(reynolds.sqrt());
    let offset = (3.85 * libm::cbrt(prandtl) - 1.3).powi(2) + 2.12 * libm::log(prandtl);
    (prandtl * height / (2.12 * libm::log(height.max(11.8).max(4.0 / prandtl)) + offset)).max(1.0)
}

impl Walls {
    pub fn new(
        coupling: &Coupling,
        heat: &Heat,
        lattice: &Lattice,
        solids: Option<&impl Solids>,
        transport: &Transport,
    ) -> Self {
        let (mut all, first_face) = (Self::default(), heat.surfaces.len() - 6);
        let place = |cell| transport.fields[0].offset(cell);
        for (face, kind) in coupling.lattice.faces.iter().enumerate() {
            let (outward, surface) = (2 * (face % 2) as i32 - 1, first_face + face);
            for cell in lattice
                .cells_on(face)
                .cells()
                .filter(|&cell| lattice.is_linked(cell, face / 2, outward))
            {
                let beside = |measure: f64| Beside { at: place(cell), surface, measure };
                match kind {
                    Face::Inflow { .. } => {
                        all.inflows.push(beside(lattice.inflow_into(cell, face)))
                    }
                    Face::Outflow { .. } => all.outflows.push(beside(0.0)),
                    Face::Periodic => {}
                    Face::Wall { .. } | Face::Slip => {
                        all.walls.extend(heat.surfaces[surface].map(|_| beside(2.0)))
                    }
                }
            }
        }
        let Some(solids) =
            solids.filter(|_| heat.surfaces[..first_face].iter().any(Option::is_some))
        else {
            return all;
        };
        for cell in lattice.cells().cells().filter(|&cell| !lattice.is_solid(cell)) {
            for (axis, outward) in (0..6).map(|side| (side / 2, 2 * (side % 2) as i32 - 1)) {
                let direction = [0, 1, 2].map(|a| if a == axis { outward } else { 0 });
                let crossing = (!lattice.is_linked(cell, axis, outward))
                    .then(|| solids.crossing(cell, direction))
                    .flatten();
                if let Some(crossing) =
                    crossing.filter(|crossing| heat.surfaces[crossing.solid].is_some())
                {
                    all.walls.push(Beside {
                        at: place(cell),
                        surface: crossing.solid,
                        measure: 1.0 / crossing.fraction.max(1e-3),
                    });
                }
            }
        }
        all
    }

    /// Lets in what the inflows bring in one part of a step, with these factors.
    pub fn let_in(
        &self,
        (coupling, heat): (&Coupling, &Heat),
        transport: &mut Transport,
        factors: [f64; 6],
        given: &mut [ExactSum],
    ) {
        let updates = heat.part() * f64::from(coupling.lattice_steps);
        for &Beside { at, surface, measure } in &self.inflows {
            let warmth =
                heat.surfaces[surface].map_or(0.0, |temperature| temperature - heat.reference);
            let volume = measure * factors[surface + 6 - heat.surfaces.len()] * updates;
            given[surface] += heat.held_by(coupling, transport.pour(at, volume, Some(warmth)));
        }
    }

    /// Lets out what the cells at the outflows have beyond the volumes in `wanted`.
    pub fn let_out(
        &self,
        (coupling, heat): (&Coupling, &Heat),
        transport: &mut Transport,
        wanted: impl Fn(usize) -> f64,
        given: &mut [ExactSum],
    ) {
        for &Beside { at, surface, .. } in &self.outflows {
            let warmth = heat.surfaces[surface].map(|temperature| temperature - heat.reference);
            let volume = wanted(at) - transport.values(field::VOLUME)[at];
            given[surface] += heat.held_by(coupling, transport.pour(at, volume, warmth));
        }
    }

    /// Conducts for one part of a step. `fractions` gives the fluid fraction at a place.
    pub fn conduct(
        &self,
        (coupling, heat): (&Coupling, &Heat),
        transport: &mut Transport,
        fraction: impl Fn(usize) -> f64,
        given: &mut [ExactSum],
    ) {
        let diffusion = heat.diffusion(coupling) * heat.part();
        let prandtl = coupling.viscosity / coupling.density * heat.capacity / heat.conductivity;
        for &Beside { at, surface, measure } in &self.walls {
            let mut conductance = diffusion * measure * fraction(at);
            if coupling.lattice.wall_model.is_some() {
                let speed =
                    DVec3::from([0, 1, 2].map(|axis| transport.values(field::FLUX + axis)[at]))
                        .length();
                conductance *= turbulent_gain(speed / (measure * diffusion * prandtl), prandtl);
            }
            let warmth =
                heat.surfaces[surface].map_or(0.0, |temperature| temperature - heat.reference);
            given[surface] += transport.join(at, conductance, warmth) * heat.per_cell(coupling);
        }
    }
}
