//! How long a run will take: its work, counted from the case, at the pace of this machine.

use case_file::{Case, Group, History, Packing, Placement};
use dem_core::Film;
use solver::{PACKED, Partition, Problem};

use crate::pace::Pace;

// As measured on the examples: these in the pace of a cell,
const PER_UPDATE: f64 = 350.0;
const PER_CELL: f64 = 3.0;
const PER_LADEN_CELL: f64 = 1.8;
const PER_WALL_CELL: f64 = 14.0;
// and these in that of a sphere.
const PER_COUPLED_CELL: f64 = 1.7;
const PER_COUPLED_PARTICLE: f64 = 10.0;
const PER_WIDE_CELL: f64 = 0.2;
const PER_RESOLVED_CELL: f64 = 0.9;
const PER_WARM_CELL: f64 = 1.3;
const PER_SUBSTEP: f64 = 35.0;
const PER_PARTICLE: f64 = 0.45;
const PER_CONTACT: f64 = 0.3;
const PER_FILM: f64 = 0.35;
const PER_SQUEEZED_FILM: f64 = 0.1;
const PER_SOLID: f64 = 0.22;
const PER_ROW: f64 = 4.0;
const PER_SETTLED_PARTICLE: f64 = 2500.0;
/// The share of a bed's work that is left when its grains may rest.
const AT_REST: f64 = 0.45;
/// A round of messages between ranks, s.
const LATENCY: f64 = 1e-5;

/// The seconds of each kind of work.
pub(crate) struct Cost(pub [(&'static str, f64); 6]);

fn has_floor(case: &Case) -> bool {
    (0..3).any(|axis| case.domain.gravity[axis] != 0.0 && !case.periodic()[axis])
}

/// The particles of a typical step, and the solid fraction around them.
fn crowd(Problem { case, scales, .. }: &Problem) -> (f64, f64) {
    let at_start = case.particle_count() as f64;
    let particles = 0.5 * (at_start + scales.particles as f64);
    let fraction = |group: &Group| match group.placement {
        _ if group.packing == Packing::Settled || case.fluid.is_none() && has_floor(case) => PACKED,
        Placement::Feed(_) => 0.25 * PACKED,
        _ => group.fraction_of_region().min(PACKED),
    };
    (particles, case.particles.iter().map(fraction).fold(0.0, f64::max))
}

/// The cells of all stretched stencils, and those that resolved grains cover.
fn covered_cells(case: &Case) -> (f64, f64) {
    let Some(cell) = case.fluid.as_ref().and(case.domain.cell_size) else { return (0.0, 0.0) };
    case.particles.iter().fold((0.0, 0.0), |(wide, resolved), group| {
        let (count, cells) = (group.count as f64, group.mean_diameter() / cell);
        match (cells / group.narrow_cells()).ceil() {
            _ if group.mean_diameter() >= group.resolved_from => {
                (wide, resolved + 0.5 * count * (cells * group.extent() + 2.5).powi(3))
            }
            stretch if stretch > 1.0 => (wide + count * (3.0 * stretch).powi(3), resolved),
            _ => (wide, resolved),
        }
    })
}

/// The work on one particle in one substep.
fn per_particle(problem: &Problem, fraction: f64) -> f64 {
    let (case, physics) = (&problem.case, &problem.physics);
    // Grains that sink spend a part of the run in a bed.
    let around = if has_floor(case) { fraction.max(0.5 * PACKED) } else { fraction };
    let pairs = |gap: f64| 4.0 * around * (1.2 + gap).powi(3);
    let films = physics.lubrication.map_or(0.0, |films| {
        let slow = pairs(films.cutoff) / f64::from(films.slow_interval);
        let is_squeezed = matches!(films.film, Film::Floored(_) | Film::Rough { .. });
        let each = if is_squeezed { PER_SQUEEZED_FILM } else { PER_FILM };
        each * if films.slow_interval > 1 { slow + pairs(0.0) } else { slow }
    });
    let is_stirred = case.fluid.is_none()
        || problem.scales.current.speed > 0.0
        || case.boundary[4].kind.is_open()
        || fraction < PACKED;
    let awake = if physics.rest.is_some() && !is_stirred { AT_REST } else { 1.0 };
    awake
        * (PER_PARTICLE
            + PER_CONTACT * pairs(0.0)
            + films
            + PER_SOLID * case.solids.len().min(4) as f64)
}

/// The power of two beyond which twice the ranks no longer save a quarter of the time.
pub(crate) fn paying_ranks(problem: &Problem, threads: usize, pace: Pace) -> usize {
    let seconds = |ranks: usize| {
        Some(
            Cost::of(problem, &problem.partition(ranks, threads).ok()?, [ranks, threads], pace)
                .seconds(),
        )
    };
    let (mut ranks, mut now) = (1, seconds(1));
    while let Some(next) =
        seconds(2 * ranks).filter(|&next| ranks < 1 << 16 && Some(next / 0.75) < now)
    {
        (ranks, now) = (2 * ranks, Some(next));
    }
    ranks
}

impl Cost {
    pub fn of(
        problem: &Problem,
        partition: &Partition,
        [ranks, threads]: [usize; 2],
        pace: Pace,
    ) -> Self {
        let (case, time) = (&problem.case, &problem.case.time);
        let (steps, (particles, fraction)) = (time.steps as f64, crowd(problem));
        let spheres = |group: &Group| {
            group.clump.as_ref().map_or(1.0, |clump| 1.3 * clump.spheres.len() as f64)
        };
        let per_clump = case.main_group().map_or(1.0, spheres);
        let (wide_cells, resolved_cells) = covered_cells(case);
        let heat = problem
            .scales
            .thermal
            .map_or(0.0, |heat| f64::from(heat.parts) / f64::from(heat.interval));
        let cells =
            case.fluid.as_ref().map_or(0.0, |_| case.cells().iter().map(|&n| n as f64).product());
        let volume: f64 =
            case.particles.iter().map(|group| group.mean_volume).fold(0.0, f64::max) * particles;
        let laden = (2.0 * volume / (fraction.max(1e-9) * case.domain.region().volume())).min(1.0);
        let laden_cells = (laden * cells).min(100.0 * particles + wide_cells);
        let updates = if cells > 0.0 { steps * f64::from(time.lattice_steps) } else { 0.0 };
        let couplings = if cells > 0.0 { steps * f64::from(time.subcycles) } else { 0.0 };
        let moves = case.particles.iter().any(|group| !group.fixed);
        let substeps =
            f64::from(moves) * steps * f64::from(time.subcycles) * f64::from(time.substeps);

        let walled = (0..6).filter(|&face| case.boundary[face].kind.is_no_slip());
        let wall_cells: f64 = walled.map(|face| cells / case.cells()[face / 2] as f64).sum();
        let walls = f64::from(case.model.wall_model) * wall_cells * PER_WALL_CELL;
        let closures = 1.0
            + 0.5 * f64::from(case.model.dispersion)
            + 0.2 * f64::from(case.model.history != History::None);
        let beds = case.particles.iter().filter(|group| group.packing == Packing::Settled);
        let rows = steps / case.series_steps() as f64 * (1 + case.profiles.len()) as f64;

        // A block's ghosts are work too, which grows as the blocks shrink.
        let blocks: usize = partition.layout.counts().iter().product();
        let side = |axis: usize| case.domain.size[axis] / partition.layout.counts()[axis] as f64;
        let is_cut = |&axis: &usize| partition.layout.counts()[axis] > 1 || case.periodic()[axis];
        let swelling = |layer: f64| {
            (0..3).filter(is_cut).map(|axis| 1.0 + layer / side(axis)).product::<f64>()
        };
        let cell_size = case.domain.cell_size.unwrap_or(0.0);
        let [with_halo, with_deposits, with_ghosts] =
            [cell_size, 3.0 * cell_size, case.largest_diameter()].map(swelling);
        let workers = (ranks * threads).min(blocks) as f64;
        let fluid_workers = (ranks * threads) as f64;

        Self([
            (
                "the lattice",
                pace.cell
                    * updates
                    * (PER_UPDATE
                        + (with_halo * cells * PER_CELL + laden_cells * PER_LADEN_CELL + walls)
                            / fluid_workers.min(workers.max(cells / 2e4))),
            ),
            (
                "the coupling",
                pace.sphere
                    * couplings
                    * (with_deposits * laden_cells * PER_COUPLED_CELL
                        + closures * particles * PER_COUPLED_PARTICLE
                        + wide_cells * PER_WIDE_CELL
                        + resolved_cells * PER_RESOLVED_CELL
                        + heat * cells * PER_WARM_CELL)
                    / workers,
            ),
            (
                "the particles' substeps",
                pace.sphere
                    * substeps
                    * (PER_SUBSTEP
                        + with_ghosts * particles * per_clump * per_particle(problem, fraction)
                            / workers),
            ),
            ("messages", f64::from(ranks > 1) * LATENCY * (substeps + updates + 2.0 * couplings)),
            ("output", pace.sphere * rows * (cells + particles) * PER_ROW / ranks as f64),
            (
                "settling the bed",
                pace.sphere
                    * beds.map(|group| group.count as f64).sum::<f64>()
                    * PER_SETTLED_PARTICLE
                    / workers,
            ),
        ])
    }

    pub fn seconds(&self) -> f64 {
        self.0.iter().map(|(_, seconds)| seconds).sum()
    }

    /// The costliest kind of work, and its share.
    pub fn dominant(&self) -> (&'static str, f64) {
        let (name, seconds) =
            self.0.into_iter().fold(self.0[0], |a, b| if b.1 > a.1 { b } else { a });
        (name, seconds / self.seconds().max(f64::MIN_POSITIVE))
    }
}
