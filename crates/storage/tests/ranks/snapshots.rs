//! Snapshots and their XDMF files.

use std::fs;
use std::path::Path;

use grid::CellBox;
use hdf5::types::VarLenUnicode;
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator;
use storage::{Error, FluidBlock, Particle, Snapshot, SnapshotParticles, SnapshotSeries};

use crate::layout::{CELLS, alone, blocks, common_error, is_mine, value};

fn particle(id: u64) -> Particle {
    let n = id as f64;
    Particle {
        id: id + (1 << 40),
        position: [n, n + 0.1, n + 0.2],
        velocity: [n + 0.3, n + 0.4, n + 0.5],
        angular_velocity: [n + 0.6, n + 0.7, n + 0.8],
        diameter: n + 0.9,
        density: -n,
        group: id as u32 % 5,
    }
}

fn particles(world: &SimpleCommunicator, count: u64) -> Vec<Particle> {
    (0..count).filter(|&id| is_mine(world, id)).map(particle).collect()
}

fn fluid_in(cells: CellBox) -> FluidBlock {
    FluidBlock {
        cells,
        velocity: cells.cells().map(|cell| [0, 1, 2].map(|a| value(cell, a))).collect(),
        pressure: cells.cells().map(|cell| value(cell, 3)).collect(),
        solid_fraction: cells.cells().map(|cell| value(cell, 4)).collect(),
        temperature: Vec::new(),
    }
}

fn fluid(world: &SimpleCommunicator) -> Vec<FluidBlock> {
    blocks(world).into_iter().map(fluid_in).collect()
}

fn snapshot<'a>(step: u64, fluid: &'a [FluidBlock], particles: &'a [Particle]) -> Snapshot<'a> {
    let (time, domain_size) = (0.25 * step as f64, [0.7, 0.5, 0.4]);
    Snapshot {
        step,
        time,
        cell_size: 0.1,
        domain_size,
        fluid: Some(fluid),
        particles,
        properties: &[],
        origin: [0.0; 3],
        contacts: None,
        solids: None,
        spheres: None,
        has_heat: false,
    }
}

pub fn a_snapshot_holds_every_cell_and_particle(world: &SimpleCommunicator, root: &Path) {
    // More than one batch, on rank 0 and in the reader.
    const COUNT: u64 = 70_000;
    let (fluid, particles) = (fluid(world), particles(world, COUNT));
    SnapshotSeries::new(root).write(world, &snapshot(123, &fluid, &particles)).unwrap();

    let path = root.join("snapshots/step_0000000123.h5");
    let file = hdf5::File::open(&path).unwrap();
    let attribute = |name| file.attr(name).unwrap().read_raw::<f64>().unwrap();
    assert_eq!(
        ["time", "cell_size", "format_version", "step", "domain_size"].map(attribute).concat(),
        [30.75, 0.1, 1.0, 123.0, 0.7, 0.5, 0.4]
    );
    let whole = fluid_in(CellBox::from_size(CELLS));
    for (name, shape, units, values) in [
        ("fluid/velocity", &[4, 5, 7, 3][..], "m/s", whole.velocity.as_flattened()),
        ("fluid/pressure", &[4, 5, 7], "Pa", &whole.pressure),
        ("fluid/solid_fraction", &[4, 5, 7], "1", &whole.solid_fraction),
    ] {
        let dataset = file.dataset(name).unwrap();
        assert_eq!(dataset.shape(), shape);
        assert_eq!(dataset.read_raw::<f64>().unwrap(), values);
        assert_eq!(dataset.attr("units").unwrap().read_scalar::<VarLenUnicode>().unwrap(), units);
    }
    let vertices = file.dataset("xdmf/vertices").unwrap().read_raw::<u64>().unwrap();
    assert!(vertices.into_iter().eq(0..COUNT));
    // HDF5 refuses one process a file both with and without locks.
    drop(file);
    let mut found: Vec<_> = SnapshotParticles::open(&path).unwrap().map(Result::unwrap).collect();
    found.sort_by_key(|particle| particle.id);
    assert!(found.into_iter().eq((0..COUNT).map(particle)));
}

pub fn a_snapshot_needs_no_fluid_and_no_particle(world: &SimpleCommunicator, root: &Path) {
    let nothing = Snapshot { fluid: None, ..snapshot(0, &[], &[]) };
    SnapshotSeries::new(root).write_final(world, &nothing).unwrap();
    assert_eq!(SnapshotParticles::open(&root.join("final.h5")).unwrap().count(), 0);
    assert!(!root.join("fluid.xdmf").exists());
    assert!(fs::read_to_string(root.join("particles.xdmf")).unwrap().contains("<Time "));
}

pub fn a_resumed_series_equals_an_unbroken_one(world: &SimpleCommunicator, root: &Path) {
    let fluid = fluid(world);
    let run = |series: &mut SnapshotSeries, steps: &[u64], end| {
        for &step in steps {
            series.write(world, &snapshot(step, &fluid, &particles(world, step))).unwrap();
        }
        series.write_final(world, &snapshot(end, &fluid, &particles(world, end))).unwrap();
    };
    let indexes = |directory: &Path| {
        ["fluid.xdmf", "particles.xdmf"].map(|n| fs::read_to_string(directory.join(n)).unwrap())
    };
    let times = |directory| indexes(directory).map(|text| text.matches("<Time ").count());
    let (unbroken, broken) = (&root.join("unbroken"), &root.join("broken"));
    run(&mut SnapshotSeries::new(unbroken), &[0, 10, 20], 25);
    run(&mut SnapshotSeries::new(broken), &[0, 10, 15], 15);
    assert_eq!((times(unbroken), times(broken)), ([4, 4], [3, 3]));

    alone(world, || fs::write(broken.join("snapshots/step_0000000005.h5"), "spoilt").unwrap());
    let mut series = SnapshotSeries::resume(world, broken, 10).unwrap();
    assert_eq!(times(broken), [2, 2]);
    assert!(!broken.join("snapshots/step_0000000015.h5").exists());
    assert!(!broken.join("final.h5").exists());
    run(&mut series, &[20], 25);
    assert_eq!(indexes(broken), indexes(unbroken));
    SnapshotSeries::resume(world, broken, 25).unwrap();
    assert_eq!(indexes(broken), indexes(unbroken));
}

pub fn a_fault_on_one_rank_is_the_error_of_all(world: &SimpleCommunicator, root: &Path) {
    let mut series = SnapshotSeries::new(root);
    let mut fluid = fluid(world);
    let last = world.rank() == world.size() - 1;
    if last {
        fluid[0].pressure.pop();
    }
    let message = common_error(world, series.write(world, &snapshot(1, &fluid, &[])));
    assert!(message.contains("step_0000000001.h5") && message.contains("pressure"), "{message}");
    if last {
        fluid.remove(0);
    }
    assert!(common_error(world, series.write(world, &snapshot(1, &fluid, &[]))).contains("blocks"));
    assert_eq!(fs::read_dir(root.join("snapshots")).unwrap().count(), 0);
}

pub fn a_file_that_is_no_snapshot_is_refused(world: &SimpleCommunicator, root: &Path) {
    let (fluid, particles) = (fluid(world), particles(world, 9));
    SnapshotSeries::new(root).write_final(world, &snapshot(1, &fluid, &particles)).unwrap();
    alone(world, || {
        let path = &root.join("final.h5");
        let refusal = |path: &Path| SnapshotParticles::open(path).unwrap_err();
        assert!(refusal(&root.join("absent.h5")).to_string().contains("absent.h5"));
        assert!(refusal(&root.join("fluid.xdmf")).to_string().contains("not a whole snapshot"));
        let edit = |change: fn(&hdf5::File) -> hdf5::Result<()>| {
            change(&hdf5::File::open_rw(path).unwrap()).unwrap();
        };
        edit(|file| {
            file.unlink("particles/density")?;
            file.new_dataset::<f64>().shape(8).create("particles/density").map(drop)
        });
        assert!(refusal(path).to_string().contains("/particles/density has shape [8]"));
        edit(|file| file.attr("format_version")?.write_scalar(&2));
        assert!(matches!(refusal(path), Error::LaterFormat { found: 2, .. }));
    });
}
