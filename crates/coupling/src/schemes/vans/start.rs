//! Starting the mixture from its pressure in balance, or from a state that lacks the particles' flux.

use dem_core::Grains;
use glam::DVec3;
use grid::{Cell, Field};
use lanes::{Kernel, Lanes, Quad, Triple};
use lbm_core::{Lattice, MIN_SOLID_FRACTION};

use super::Vans;
use super::disturbance::Disturbance;
use super::forces::{VANS_MEMORY, VansMemory, relative_size};
use crate::Deposit;
use crate::batch::Batch;
use crate::bodies::reading;
use crate::closures::bounded;
use crate::derivatives::vector_of;
use crate::workspace::Workspace;

/// From this solid fraction on, particles are taken to rest on each other.
const PACKED: f64 = 0.55;

/// What decides which forces the pressure must bear from the start.
pub struct Start<'a> {
    /// One over the angular frequency of the slowest sound, in seconds. The pressure follows by
    /// itself whatever takes longer.
    pub sound_time: f64,
    /// Whether each group has been settled into a bed.
    pub is_settled: &'a [bool],
}

/// A cell at the start, in lattice units.
#[derive(Clone, Copy)]
pub struct Balanced {
    /// The mixture's volume flux.
    pub flux: DVec3,
    /// ρ − 1.
    pub density_deviation: f64,
    /// The force that the pressure bears.
    pub force: DVec3,
}

/// One block's fluid in `vans`.
pub struct Mixture<'a> {
    pub(super) scheme: &'a mut Vans,
    pub(super) lattice: &'a mut Lattice,
    pub(super) workspace: &'a mut Workspace,
}

impl<'a> Mixture<'a> {
    pub(crate) fn new(
        scheme: &'a mut Vans,
        lattice: &'a mut Lattice,
        workspace: &'a mut Workspace,
    ) -> Self {
        Self { scheme, lattice, workspace }
    }

    /// What the block's particles will put on the lattice once sound has crossed the domain: the
    /// pressure gradient that bears them, and the drag per flux of those that cannot give way.
    /// The flow must have been evaluated. It also gives each particle its first drag.
    /// That of wide grains follows with [`Fluid::receive_loads`](crate::Fluid::receive_loads).
    pub fn expect_load(&mut self, grains: &mut Grains, start: &Start) -> Deposit {
        let mut cargoes = std::mem::take(&mut self.workspace.wide.cargoes);
        let workspace = &*self.workspace;
        let mut load = Deposit::around(workspace.cells);
        load.occupied = workspace.footprint;
        workspace.coupling.isa.run(ExpectLoad {
            workspace,
            start,
            grains,
            load: &mut load.field,
            cargoes: &mut cargoes,
        });
        self.workspace.wide.cargoes = cargoes;
        load
    }

    /// Starts each of the block's cells anew.
    pub fn start_from(&mut self, state: impl Fn(Cell) -> Balanced) {
        let (cells, fields) = (self.lattice.cells(), &mut self.scheme.state);
        fields.medium.occupied = fields.medium.occupied.hull(cells);
        self.lattice.initialise(|cell| {
            let Balanced { flux, density_deviation, force } = state(cell);
            fields.medium.field[cell][..3].copy_from_slice(&force.to_array());
            if fields.reservoir.cells().contains(cell) {
                fields.reservoir[cell] = [density_deviation];
            }
            (density_deviation, (flux - 0.5 * force).into(), 1.0)
        });
    }

    /// Turns populations that carry the fluid's flux εu into those of the mixture, once the
    /// particles have deposited for [`Occasion::MissingFlux`](crate::Occasion::MissingFlux).
    pub fn add_solid_flux(&mut self) {
        let fields = &mut self.scheme.state;
        for cell in self.lattice.cells().cells() {
            let (flux, solid) =
                (vector_of(&fields.solid_flux_in(cell)), fields.medium.field[cell][3]);
            if flux != DVec3::ZERO {
                self.lattice.add_stream(
                    cell,
                    flux.into(),
                    (flux / solid.max(MIN_SOLID_FRACTION)).into(),
                );
            }
            if fields.reservoir.cells().contains(cell) {
                fields.reservoir[cell] = [self.lattice.populations(cell).iter().sum()];
            }
        }
    }
}

struct ExpectLoad<'a> {
    workspace: &'a Workspace,
    start: &'a Start<'a>,
    grains: &'a mut Grains,
    load: &'a mut Field<Quad>,
    cargoes: &'a mut [[Quad; 4]],
}

impl Kernel for ExpectLoad<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { workspace, start, grains, load, cargoes } = self;
        let (coupling, column) = (&*workspace.coupling, grains.column(VANS_MEMORY));
        let (units, gravity) = (coupling.units, Triple::splat(lanes, coupling.gravity.into()));
        let rounder = workspace.scale.load_rounder();
        for batch in Batch::all(lanes, &workspace.stencils) {
            let [(fluid_velocity, deposited)] =
                batch.read_field(workspace, &workspace.flow, reading::FLOW);
            let [(_, fineness), _, _] =
                batch.read_field(workspace, &workspace.gradients, reading::GRADIENTS);
            let (grain, present) = (batch.gauged_grain(workspace, grains), bounded(deposited));
            let (slip, fluid) = (fluid_velocity - grain.velocity, 1.0 - present);
            let own = Disturbance::of(coupling, &batch, &grain, present, slip);
            let (slip, size) =
                (slip * own.slip_factor, relative_size(coupling, &grain, fineness, deposited));
            let resistance = coupling.drag_per_slip(&grain, slip, own.solid_fraction, size);

            let excess_density = grain.inertial_density(grains) - units.density;
            let weight = gravity * ((grain.density - coupling.density) * grain.volume);
            let unborne = slip.mul_add(resistance / fluid, weight);
            let (_, fixed) =
                batch.read(|index| (DVec3::ZERO, grains.particle(index).is_fixed().into()));
            let (_, settled) = batch.read(|index| {
                (DVec3::ZERO, start.is_settled[grains.traits()[index].group as usize].into())
            });
            let is_pressed_down = unborne.dot(weight).gt(0.0);
            let is_held = fixed.gt(0.0) | (settled.gt(0.0) | present.gt(PACKED)) & is_pressed_down;

            // A free particle keeps its first drag for its response time, and meanwhile its inertia
            // takes up a share of what the fluid does not bear. Later the fluid bears its weight.
            let inertia =
                fluid * excess_density + units.density * (1.0 + coupling.added_mass / fluid);
            let slowness = inertia * grain.volume * fluid / (resistance * start.sound_time);
            let lasting =
                is_held.select(present.constant(1.0), 1.0 - 1.0 / (1.0 + slowness * slowness));
            let taken_up = is_held.select(lasting, lasting * fluid * excess_density / inertia);
            let force = (weight - unborne * taken_up) * (1.0 / units.force());
            let per_flux = resistance / (fluid * fluid) * (units.velocity() / units.force());
            batch.deposit(
                (load, cargoes),
                (workspace, 0),
                (force, is_held.select(per_flux, 0.0)),
                &rounder,
            );

            let mut memory = VansMemory::load(&batch, grains, column);
            memory.mean_drag = slip * (resistance * lasting);
            memory.store(&batch, grains, column);
        }
    }
}
