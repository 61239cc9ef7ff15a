//! The blocks of a case, in cells and in space.

use std::array::from_fn;
use std::sync::Arc;

use case_file::{Case, Group};
use coupling::GHOST_LAYERS;
use dem_core::{Grains, Neighbour, Physics, Property, Space, SpaceBox};
use glam::DVec3;
use grid::{Cell, CellBox};
use parallel::{Exchange, Layout, Phase, Reach, World, choose_block_counts};

use crate::InputError;
use crate::setup::{PACKED, sizes};

/// A block is cut further beyond this many particles, which bounds the memory that sorting takes.
const PARTICLES_PER_BLOCK: u64 = 400_000;

/// Below this many particles for each thread, a rank's threads share one block.
const PARTICLES_PER_THREAD: u64 = 1_000;

/// Blocks for each thread where the work is uneven.
const BLOCKS_TO_TRADE: usize = 4;

/// The division of a case into blocks. Without a fluid, cells are about one particle wide.
#[derive(Clone)]
pub struct Partition {
    /// The blocks and their owners.
    pub layout: Layout,
    space: Space,
    has_fluid: bool,
    /// Whether the ghost cells of a clear fluid are read.
    reads_ghost_cells: bool,
    visiting_reach: i32,
}

impl Partition {
    /// Cuts a case that starts with about so many `particles` into blocks.
    pub(crate) fn new(
        case: &Case,
        physics: &Physics,
        particles: u64,
        ranks: usize,
        threads: usize,
    ) -> Result<Self, InputError> {
        let space = physics.space;
        let cells = match case.fluid {
            Some(_) => case.cells(),
            None => case
                .domain
                .size
                .map(|length| ((length / physics.diameters[1]) as usize).clamp(1, 1 << 20)),
        };
        let counts = match case.parallel.blocks {
            Some(counts) => checked(counts, cells, ranks)?,
            None => chosen(case, particles, cells, ranks, threads)?,
        };
        Ok(Self {
            layout: Layout::new(cells, case.periodic(), counts, ranks),
            space,
            has_fluid: case.fluid.is_some(),
            reads_ghost_cells: case.model.wall_model || case.fluid.is_some() && case.has_heat(),
            visiting_reach: sizes::visiting_reach(case),
        })
    }

    /// The edges of a cell.
    pub fn cell_size(&self) -> DVec3 {
        self.space.size() / DVec3::from(self.layout.cells().map(|count| count as f64))
    }

    /// The cells of this rank's blocks.
    pub fn own_cells(&self, world: &World) -> Vec<CellBox> {
        self.layout.blocks_of(world.rank()).map(|block| self.layout.cells_of(block)).collect()
    }

    /// The cell of the domain that is nearest to `position`.
    pub fn cell_at(&self, position: DVec3) -> Cell {
        let place = position / self.cell_size();
        from_fn(|a| (place[a] as i32).clamp(0, self.layout.cells()[a] as i32 - 1))
    }

    /// The same, but to the last bit a cell of the block that owns `position`.
    pub(crate) fn owning_cell(&self, position: DVec3) -> Cell {
        let near = DVec3::from(self.cell_at(position).map(f64::from));
        let [min, max] =
            [near, near + 1.0].map(|corner| self.space.snap(corner * self.cell_size()));
        let step = DVec3::from(position.cmpge(max)) - DVec3::from(position.cmplt(min));
        self.cell_at((near + step + 0.5) * self.cell_size())
    }

    /// The space that a block owns. It has no end beyond a face that is not periodic.
    fn bounds_of(&self, block: usize) -> SpaceBox {
        let (cells, all) = (self.layout.cells_of(block), self.layout.cells());
        let corner =
            |cell: Cell| self.space.snap(DVec3::from(cell.map(f64::from)) * self.cell_size());
        let mut bounds = SpaceBox { min: corner(cells.min), max: corner(cells.max) };
        for (axis, periodic) in self.space.periodic().into_iter().enumerate() {
            if cells.min[axis] == 0 && !periodic {
                bounds.min[axis] = f64::NEG_INFINITY;
            }
            if cells.max[axis] as usize == all[axis] {
                bounds.max[axis] = if periodic { self.space.size()[axis] } else { f64::INFINITY };
            }
        }
        bounds
    }

    /// This rank's end of the messages.
    pub(crate) fn exchange(
        &self,
        world: &World,
        physics: &Physics,
        has_particles: bool,
    ) -> Exchange {
        let is_coupled = self.has_fluid && has_particles;
        let reach = Reach {
            particles: (f64::from(has_particles) * physics.ghost_width() / self.cell_size()).into(),
            flow: if is_coupled || self.reads_ghost_cells { GHOST_LAYERS } else { 0 },
            // Deposits reach two cells out of a block, and its neighbour reads three cells out.
            deposits: if is_coupled { 2 + GHOST_LAYERS } else { 0 },
            visits: self.visiting_reach,
        };
        Exchange::new(world, &self.layout, reach)
    }

    /// An empty set of particles for each of this rank's blocks.
    pub(crate) fn empty_grains(
        &self,
        world: &World,
        exchange: &Exchange,
        physics: &Arc<Physics>,
        properties: &[Property],
    ) -> Vec<Grains> {
        let grains = self.layout.blocks_of(world.rank()).enumerate().map(|(index, block)| {
            let neighbours: Vec<Neighbour> = (exchange.links(Phase::Ghosts, index).iter())
                .map(|link| {
                    let shift = DVec3::from(link.image.map(f64::from)) * self.space.size();
                    let SpaceBox { min, max } = self.bounds_of(link.block);
                    Neighbour { bounds: SpaceBox { min: min + shift, max: max + shift }, shift }
                })
                .collect();
            Grains::new(Arc::clone(physics), self.bounds_of(block), &neighbours)
                .with_properties(properties)
        });
        grains.collect()
    }
}

fn checked(counts: [usize; 3], cells: [usize; 3], ranks: usize) -> Result<[usize; 3], InputError> {
    if let Some(axis) = (0..3).find(|&axis| counts[axis] > cells[axis]) {
        return Err(InputError(format!(
            "`parallel.blocks` = {counts:?} asks for more blocks along {} than the {} that fit; lower it or leave it out",
            ["x", "y", "z"][axis],
            cells[axis]
        )));
    }
    let blocks: usize = counts.iter().product();
    if blocks < ranks {
        return Err(InputError(format!(
            "there are more ranks ({ranks}) than blocks ({blocks}); raise `parallel.blocks` = {counts:?}, \
             leave it out, or use fewer ranks"
        )));
    }
    Ok(counts)
}

fn chosen(
    case: &Case,
    particles: u64,
    cells: [usize; 3],
    ranks: usize,
    threads: usize,
) -> Result<[usize; 3], InputError> {
    // Particles gather at one end of the axis that gravity pulls along, unless it is periodic.
    let pull = DVec3::from(case.domain.gravity).abs();
    let layered = Some(pull.max_position()).filter(|&axis| {
        pull[axis] > 0.0 && !case.periodic()[axis] && particles >= PARTICLES_PER_THREAD
    });
    let workers = if particles >= PARTICLES_PER_THREAD * (ranks * threads) as u64 {
        ranks * threads
    } else {
        ranks
    };
    // Columns have equal work only if every group spans the plan; otherwise blocks must be traded.
    let spans_plan = |group: &Group| {
        (0..3).all(|axis| {
            layered == Some(axis) || group.region.size()[axis] == case.domain.size[axis]
        })
    };
    let is_even = case.solids.is_empty() && case.particles.iter().all(spans_plan);
    let trades = case.parallel.balance
        && ranks > 1
        && !is_even
        && particles >= PARTICLES_PER_THREAD * (BLOCKS_TO_TRADE * workers) as u64;
    let least = if trades { BLOCKS_TO_TRADE } else { 1 };
    let blocks =
        workers * least.max(particles.div_ceil(PARTICLES_PER_BLOCK * workers as u64) as usize);
    let volume = case.main_group().map_or(0.0, |group| group.mean_volume) * particles as f64;
    let bed = layered
        .map(|axis| (axis, cells[axis] as f64 * volume / (PACKED * case.domain.region().volume())));
    [blocks, ranks].into_iter().find_map(|blocks| choose_block_counts(cells, blocks, 2.0, bed)).ok_or_else(|| {
        InputError(format!(
            "there are more ranks ({ranks}) than blocks that {} × {} × {} cells can be cut into; use fewer ranks",
            cells[0], cells[1], cells[2]
        ))
    })
}
