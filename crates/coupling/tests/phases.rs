//! The phases of a step on one closed block, which needs no exchange.

use std::sync::Arc;

use coupling::{Coupling, Drag, Fluid, Lift, Occasion, Stage, Units};
use dem_core::*;
use glam::DVec3;
use grid::{Cell, CellBox};
use lanes::Isa;
use lbm_core::{Crossing, Equations, Face, Setup, Solids};

const CELLS: [usize; 3] = [5, 4, 6];

struct NoSolids;

impl Solids for NoSolids {
    fn is_solid(&self, _: Cell) -> bool {
        false
    }

    fn crossing(&self, _: Cell, _: [i32; 3]) -> Option<Crossing> {
        None
    }
}

/// Beads in every corner, along the edges and faces and inside, thrown through a fluid at rest.
fn beads(isa: Isa, size: DVec3, equations: Equations) -> Grains {
    let added_density = if equations == Equations::Vans { 0.5 } else { 0.0 };
    let material = Material {
        duration: 20.0,
        youngs_modulus: f64::NAN,
        poisson_ratio: 0.3,
        restitution: 0.9,
        friction: 0.0,
        rolling_friction: 0.0,
        cohesion: 0.0,
    };
    let physics = Physics {
        isa,
        space: Space::new(size, [false; 3]),
        contact: ContactModel::new(NormalLaw::Linear, TangentialLaw::Viscous, &[material], 1.0),
        lubrication: None,
        surfaces: Vec::new(),
        gravity: DVec3::ZERO,
        added_density,
        heaviest_density: 2.5,
        diameters: [0.3, 0.3],
        max_stray: 0.5,
        speed_limit: None,
        least_inertia: 0.0,
        rest: None,
        bulk: Default::default(),
    };
    let mut grains = Grains::new(Arc::new(physics), SpaceBox::EVERYWHERE, &[])
        .with_properties(coupling::particle_properties(equations));
    grains.insert((0..).zip(CellBox::from_size([4; 3]).cells()).map(|(id, site)| {
        let position = 0.2 + DVec3::from(site.map(f64::from)) / 3.0 * (size - 0.4);
        let traits = Traits { id, density: 2.5, ..Traits::default() };
        let velocity = 1e-3 * DVec3::new(1.0, -2.0, 0.1 * id as f64);
        Particle { position, velocity, diameter: 0.3, traits, ..Particle::default() }
    }));
    grains
}

/// Every cell's state after some steps, having checked what each step deposits.
fn run(isa: Isa, equations: Equations) -> Vec<f64> {
    let mut lattice = Setup { equations, ..Setup::periodic(CELLS, 0.005) };
    lattice.faces.fill(Face::Wall { velocity: [0.0; 3] });
    let coupling = Coupling {
        magnus: false,
        sand: Vec::new(),
        subgrid: Default::default(),
        isa,
        units: Units { length: 1.0, time: 1.0, density: 1.0 },
        lattice,
        density: 1.0,
        parcels: Vec::new(),
        viscosity: 0.005,
        gravity: DVec3::ZERO,
        body_force: DVec3::ZERO,
        subcycle: 1.0,
        drag: Drag::DiFelice,
        lift: Lift::Saffman,
        added_mass: 0.5,
        self_correction: true,
        viscous_torque: true,
        films_fade: false,
        mixed_sizes: None,
        heaviest_density: 2.5,
        lattice_steps: if equations == Equations::Vans { 2 } else { 1 },
        has_particles: true,
        turnover: None,
        sizes: None,
        resistances: Vec::new(),
        heat: None,
    };
    let (cells, updates) = (CellBox::from_size(CELLS), f64::from(coupling.lattice_steps));
    let mut grains = beads(isa, CELLS.map(|n| n as f64).into(), equations);
    let (stages, fields) = (coupling.stages(1), coupling.cell_fields());
    let mut fluid = Fluid::new(Arc::new(coupling), cells, None::<&NoSolids>);
    // The lattice of `vans` carries the momentum of fluid in the beads' place.
    let carried = if equations == Equations::Vans { sphere_volume(0.3) } else { 0.0 };
    let momentum = |grains: &Grains| {
        (0..64)
            .map(|n| grains.particle(n))
            .map(|p| (p.mass() - carried) * p.velocity)
            .sum::<DVec3>()
    };
    fluid.locate(&grains);
    fluid.deposit(&mut grains, Occasion::WithinStep);
    fluid.adopt_deposits(Occasion::WithinStep);
    fluid.start(|_| DVec3::ZERO);
    for step in 0..5 {
        let before = momentum(&grains);
        for &stage in &stages {
            take(stage, &mut fluid, &mut grains);
        }

        let (mut volume, mut force) = (0.0, DVec3::ZERO);
        fluid.sample(cells, true, |_, sample| {
            volume += sample.unwrap().solid_fraction;
            force += sample.unwrap().force;
        });
        assert!((volume - 64.0 * sphere_volume(0.3)).abs() < 1e-13);
        // The paper's fluid gets no reaction to the pressure force, which is zero at first.
        if equations == Equations::Vans || step == 0 {
            assert!(
                force.length() > 1e-4
                    && (updates * force).distance(before - momentum(&grains)) < 1e-14,
                "{equations:?}"
            );
        }
    }
    let mut state = Vec::new();
    for field in fields {
        fluid.visit_field(field.name, |_, values| state.extend_from_slice(values));
    }
    state
}

fn take(stage: Stage, fluid: &mut Fluid, grains: &mut Grains) {
    match stage {
        Stage::ReadFlow => {
            fluid.measure_flow();
            fluid.evaluate_flow();
        }
        Stage::ApplyForces { begins_step } => fluid.apply_forces(grains, begins_step),
        Stage::Substeps { .. } => {
            grains.advance_interior(dem_core::Due::default());
            grains.receive_ghosts(&[]);
            grains.advance_border(dem_core::Due::default());
            fluid.locate(grains);
        }
        Stage::Feed => {}
        Stage::Deposit(occasion) => {
            fluid.deposit(grains, occasion);
            fluid.adopt_deposits(occasion);
        }
        Stage::UpdateLattice => {
            fluid.collide_and_stream(0);
            fluid.lattice_mut().apply_boundaries(1.0);
        }
    }
}

#[test]
fn volume_and_force_are_kept_at_walls_with_the_same_bits_on_every_instruction_set() {
    for equations in [Equations::Gns, Equations::Vans] {
        let widest = run(Isa::widest(), equations);
        for isa in Isa::available() {
            assert!(run(isa, equations) == widest, "{} differs in {equations:?}", isa.name());
        }
    }
}
