//! Heat in the fluid, and its exchange with the particles. `docs/heat.md` gives the method.
//!
//! On the cells, volumes are in cells, temperatures count from the fluid's first one, and heat is their
//! product.

mod carrying;
mod exchange;
mod transport;
mod walls;

use dem_core::{Grains, HEAT_CAPACITY, Property, TEMPERATURE};
use grid::{CellBox, Field};
use lanes::{ExactSum, Quad, rounder};
use lbm_core::{Lattice, Solids};

pub(crate) use self::carrying::Carrying;
pub(crate) use self::exchange::SURROUNDINGS;
pub(crate) use self::transport::{Transport, field};
pub(crate) use self::walls::Walls;
use crate::{Coupling, Deposit, GHOST_LAYERS};

/// One number in each cell and ghost cell.
pub type HeatField = Field<[f64; 1]>;

/// The law for the heat that passes between a grain and the fluid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nusselt {
    /// Gunn (1978), at any solid fraction.
    Gunn,
    /// Ranz and Marshall (1952), for a lone sphere.
    RanzMarshall,
    /// Wakao and Kaguei (1982), for a packed bed.
    Wakao,
}

/// What all blocks of a run with heat share.
#[derive(Clone, Debug)]
pub struct Heat {
    /// The fluid's temperature at the start.
    pub reference: f64,
    /// No temperature is farther from that.
    pub span: f64,
    /// The least and the greatest temperature of the case, less the reference.
    pub range: [f64; 2],
    /// The fluid's heat capacity per volume.
    pub capacity: f64,
    /// The greatest of a particle, likewise.
    pub greatest_capacity: f64,
    /// The fluid's conductivity.
    pub conductivity: f64,
    /// Its expansion per kelvin.
    pub expansion: f64,
    /// The law between grains and fluid.
    pub nusselt: Nusselt,
    /// Heat moves on once in so many steps,
    pub interval: u32,
    /// in so many parts.
    pub parts: u32,
    /// Whether eddies that are finer than the cells carry heat.
    pub has_eddies: bool,
    /// The temperature of each solid and then of each face, if it has one.
    pub surfaces: Vec<Option<f64>>,
}

impl Heat {
    /// What the particles need for it, besides their temperature and their heat capacity.
    pub const PROPERTIES: [Property; 2] = [SURROUNDINGS, exchange::OWN_WARMTH];
    /// The share of a resolved grain's volume that stays fluid for heat, so that no cell is empty.
    pub const PHANTOM: f64 = 0.1;

    /// The heat that warms a cell of fluid by one kelvin.
    pub(crate) fn per_cell(&self, coupling: &Coupling) -> f64 {
        self.capacity * coupling.units.volume()
    }

    /// The heat in a volume of fluid that has a warmth, in joules.
    fn held_by(&self, coupling: &Coupling, [volume, warmth]: [f64; 2]) -> f64 {
        volume * (self.reference + warmth) * self.per_cell(coupling)
    }

    /// The seconds after which heat moves on.
    fn thermal_step(&self, coupling: &Coupling) -> f64 {
        f64::from(self.interval) * coupling.step()
    }

    /// The fluid's diffusivity, in cells and steps.
    pub(crate) fn diffusion(&self, coupling: &Coupling) -> f64 {
        self.conductivity / self.capacity * coupling.step() / coupling.units.length.powi(2)
    }

    /// The steps in one part.
    pub(crate) fn part(&self) -> f64 {
        f64::from(self.interval) / f64::from(self.parts)
    }
}

/// One block's scratch for heat.
pub(crate) struct Thermal {
    pub transport: Transport,
    pub walls: Walls,
    /// Whether heat moves on at the end of the present step.
    pub is_due: bool,
    /// The cells' warmth at its start, in a run with particles.
    pub before: HeatField,
    /// The particles' conductance over a thermal step, that times the warmth that they offer to any cell,
    /// and the part of it with which the offer follows the cell's own warmth.
    pub contact: Deposit,
    pub rounder: Quad,
    /// That conductance of each particle.
    conductances: Vec<f64>,
    /// The heat that each resolved visitor has given.
    pub from_resolved: Vec<f64>,
    /// The heat that each solid and face has given, in joules.
    pub given: Vec<ExactSum>,
}

impl Thermal {
    /// `None` in a run without heat.
    pub fn new(
        coupling: &Coupling,
        lattice: &Lattice,
        solids: Option<&impl Solids>,
    ) -> Option<Self> {
        let heat = coupling.heat.as_ref()?;
        let (transport, range) = (
            Transport::new(&coupling.lattice, lattice),
            8.0 * heat.greatest_capacity / heat.capacity,
        );
        Some(Self {
            walls: Walls::new(coupling, heat, lattice, solids, &transport),
            transport,
            is_due: false,
            before: Field::new(
                if coupling.has_particles {
                    lattice.cells().grown(GHOST_LAYERS)
                } else {
                    CellBox::EMPTY
                },
                [0.0],
            ),
            contact: Deposit::around(if coupling.has_particles {
                lattice.cells()
            } else {
                CellBox::EMPTY
            }),
            rounder: [range, range * heat.span, range, range].map(rounder),
            conductances: Vec::new(),
            from_resolved: Vec::new(),
            given: vec![ExactSum::default(); heat.surfaces.len()],
        })
    }
}

/// Takes from the particle at `index` the heat that it has `given` to the cells.
pub(crate) fn cool(coupling: &Coupling, grains: &mut Grains, index: usize, given: f64) {
    let column = grains.column(&[TEMPERATURE, HEAT_CAPACITY]);
    let own = &mut grains.values_mut(column)[index];
    own[0] -= given * coupling.heat.as_ref().map_or(0.0, |heat| heat.per_cell(coupling)) / own[1];
}
