//! Writing one snapshot from all ranks.

use std::path::Path;

use bytemuck::Pod;
use hdf5::Group;
use mpi::topology::SimpleCommunicator;

use super::mesh::SharedMesh;
use super::{
    BATCH, FORMAT_VERSION, FluidBlock, Header, Kind, PARTICLES, Particle, ParticleProperty,
    Quantity, Snapshot, VERTICES, fluid_quantities,
};
use crate::Result;

use crate::collective::Share;

use crate::filler::Filler;
use crate::shared_file::{
    SharedFile, allocate, check_cover, field_shape, set_scalar, set_triple, set_units,
};

pub(super) fn write(
    world: &SimpleCommunicator,
    path: &Path,
    snapshot: &Snapshot,
) -> Result<Header> {
    let &Snapshot {
        step, time, cell_size, domain_size, origin, fluid, particles, properties, ..
    } = snapshot;
    let given = [snapshot.contacts, snapshot.solids, snapshot.spheres];
    let meshes = [0, 1, 2].map(|kind| given[kind].map(|mesh| SharedMesh::new(world, mesh, kind)));
    let cells = fluid.map(|_| domain_size.map(|edge| (edge / cell_size).round() as usize));
    let blocks = fluid.unwrap_or_default();
    if let Some(cells) = cells {
        check_cover(world, path, cells, blocks.iter().map(|block| block.cells))?;
    }
    let share = Share::new(world, particles.len());
    let further = further_quantities(properties);
    let header = Header {
        step,
        time,
        cell_size,
        domain_size,
        cells,
        particles: share.total,
        origin,
        meshes: meshes.each_ref().map(|mesh| mesh.as_ref().map(SharedMesh::header)),
        properties: listed(properties),
        has_heat: snapshot.has_heat,
    };
    let bytes = |quantities: &[Quantity]| quantities.iter().map(|q| q.kind.bytes()).sum::<usize>();
    let cell_count = cells.map_or(0, |cells| cells.iter().product());
    let particle_bytes = bytes(&PARTICLES) + bytes(&further) + bytes(&[VERTICES]);
    let data_bytes = (cell_count * bytes(fluid_quantities(snapshot.has_heat))
        + share.total * particle_bytes
        + meshes.iter().flatten().map(SharedMesh::bytes).sum::<usize>())
        as u64;
    SharedFile { path, data_bytes, user_block: 0 }.publish(
        world,
        |file| {
            lay_out(file, &header, &further)?;
            meshes.iter().flatten().try_for_each(|mesh| mesh.lay_out(file))
        },
        |filler| {
            write_fluid(filler, blocks);
            write_particles(filler, share.first, particles);
            write_properties(filler, "particles", share, properties);
            meshes.iter().flatten().for_each(|mesh| mesh.write(filler));
        },
    )?;
    Ok(header)
}

pub(super) fn further_quantities(properties: &[ParticleProperty]) -> Vec<Quantity<'static>> {
    let quantity = |property: &ParticleProperty| Quantity {
        name: property.name,
        units: property.unit,
        kind: Kind::of_reals(property.width),
    };
    properties.iter().map(quantity).collect()
}

/// The name and kind of each, by name.
pub(super) fn listed(properties: &[ParticleProperty]) -> Vec<(String, Kind)> {
    let mut all: Vec<_> = properties
        .iter()
        .map(|property| (property.name.to_owned(), Kind::of_reals(property.width)))
        .collect();
    all.sort_by(|a, b| a.0.cmp(&b.0));
    all
}

fn lay_out(file: &hdf5::File, header: &Header, further: &[Quantity]) -> hdf5::Result<()> {
    set_scalar(file, "format_version", FORMAT_VERSION)?;
    set_scalar(file, "step", header.step)?;
    set_scalar(file, "time", header.time)?;
    set_scalar(file, "cell_size", header.cell_size)?;
    set_triple(file, "domain_size", header.domain_size)?;
    set_triple(file, "origin", header.origin)?;
    if let Some(cells) = header.cells {
        lay_out_group(
            &file.create_group("fluid")?,
            fluid_quantities(header.has_heat),
            &field_shape(cells, &[]),
        )?;
    }
    lay_out_group(&file.create_group("xdmf")?, &[VERTICES], &[header.particles])?;
    let particles = file.create_group("particles")?;
    lay_out_group(&particles, &PARTICLES, &[header.particles])?;
    lay_out_group(&particles, further, &[header.particles])
}

pub(super) fn lay_out_group(
    group: &Group,
    quantities: &[Quantity],
    items: &[usize],
) -> hdf5::Result<()> {
    for &Quantity { name, units, kind } in quantities {
        let shape = [items, kind.components()].concat();
        let dataset = match kind {
            Kind::Scalar | Kind::Vector | Kind::Row(_) => allocate::<f64>(group, name, &shape),
            Kind::Id => allocate::<u64>(group, name, &shape),
            Kind::Index => allocate::<u32>(group, name, &shape),
        }?;
        set_units(&dataset, units)?;
    }
    Ok(())
}

fn write_fluid(filler: &mut Filler, blocks: &[FluidBlock]) {
    for block in blocks {
        filler.cells("fluid/velocity", block.cells, block.velocity.as_flattened());
        filler.cells("fluid/pressure", block.cells, &block.pressure);
        filler.cells("fluid/solid_fraction", block.cells, &block.solid_fraction);
        if !block.temperature.is_empty() {
            filler.cells("fluid/temperature", block.cells, &block.temperature);
        }
    }
}

fn write_particles(filler: &mut Filler, first: usize, particles: &[Particle]) {
    for (first, particles) in (first..).step_by(BATCH).zip(particles.chunks(BATCH)) {
        let vertices: Vec<u64> = (first as u64..).take(particles.len()).collect();
        filler.rows("xdmf/vertices", first, vertices.len(), &vertices);
        let mut batch = Batch { filler, first, particles };
        batch.write("id", |p| p.id);
        batch.write("position", |p| p.position);
        batch.write("velocity", |p| p.velocity);
        batch.write("angular_velocity", |p| p.angular_velocity);
        batch.write("diameter", |p| p.diameter);
        batch.write("density", |p| p.density);
        batch.write("group", |p| p.group);
    }
}

pub(super) fn write_properties(
    filler: &mut Filler,
    group: &str,
    share: Share,
    properties: &[ParticleProperty],
) {
    for ParticleProperty { name, values, .. } in properties {
        filler.rows(&format!("{group}/{name}"), share.first, share.count, values);
    }
}

struct Batch<'a, 'b> {
    filler: &'a mut Filler<'b>,
    first: usize,
    particles: &'a [Particle],
}

impl Batch<'_, '_> {
    fn write<T: Pod>(&mut self, name: &str, property: fn(&Particle) -> T) {
        let values: Vec<T> = self.particles.iter().map(property).collect();
        self.filler.rows(&format!("particles/{name}"), self.first, values.len(), &values);
    }
}
