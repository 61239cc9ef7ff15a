//! The network of contacts as lines, the solids as triangles, and the spheres of clumps as points.

use dem_core::{ContactForce, Overlapped, TEMPERATURE};
use solver::Simulation;
use storage::{Mesh, ParticleProperty};

fn property(name: &'static str, unit: &'static str, width: usize) -> ParticleProperty {
    ParticleProperty { name, unit, width, values: Vec::new() }
}

/// Each contact once: from a particle's centre to the other's, or to the surface.
pub(super) fn network(simulation: &Simulation, contacts: &[Vec<ContactForce>]) -> Mesh {
    let mut properties = [
        property("particle", "1", 1),
        property("other", "1", 1),
        property("force", "N", 3),
        property("normal_force", "N", 1),
        property("overlap", "m", 1),
    ];
    let mut points = Vec::new();
    for (block, contacts) in simulation.blocks.iter().zip(contacts) {
        for contact in contacts {
            let particle = block.grains.particle(contact.particle);
            let other = match contact.other {
                Overlapped::Particle(id) if contact.is_mutual && id < particle.traits.id => {
                    continue;
                }
                Overlapped::Particle(id) => id as f64,
                Overlapped::Surface(index) => -1.0 - index as f64,
            };
            let ends = [0.0, contact.length]
                .map(|way| particle.position + contact.offset + contact.normal * way);
            points.extend(ends.map(|end| simulation.problem.case.domain.stated(end)));
            let pressing = -contact.force.dot(contact.normal);
            let values: [&[f64]; 5] = [
                &[particle.traits.id as f64],
                &[other],
                &contact.force.to_array(),
                &[pressing],
                &[contact.overlap],
            ];
            properties
                .iter_mut()
                .zip(values)
                .for_each(|(property, values)| property.values.extend(values));
        }
    }
    Mesh { corners: (0..points.len() as u64).collect(), points, properties: properties.into() }
}

/// The spheres that make the particles' contacts.
pub(super) fn spheres(simulation: &Simulation) -> Mesh {
    let case = &simulation.problem.case;
    let mut properties = vec![
        property("particle", "1", 1),
        property("group", "1", 1),
        property("diameter", "m", 1),
        property("velocity", "m/s", 3),
    ];
    properties.extend(case.has_heat().then(|| property("temperature", "K", 1)));
    let mut points = Vec::new();
    for grains in simulation.blocks.iter().map(|block| &block.grains) {
        let temperatures = case.has_heat().then(|| grains.values(grains.column(&[TEMPERATURE])));
        for (index, sphere) in (0..grains.len())
            .flat_map(|index| grains.spheres(index).map(move |sphere| (index, sphere)))
        {
            points.push(case.domain.stated(sphere.position));
            let values: [&[f64]; 5] = [
                &[sphere.traits.id as f64],
                &[sphere.traits.group.into()],
                &[sphere.diameter],
                &sphere.velocity.to_array(),
                &[temperatures.map_or(0.0, |values| values[index][0])],
            ];
            properties
                .iter_mut()
                .zip(values)
                .for_each(|(property, values)| property.values.extend(values));
        }
    }
    Mesh { corners: (0..points.len() as u64).collect(), points, properties }
}

/// The solids that are there, in their poses. Only the root shows them.
pub(super) fn solids(simulation: &Simulation, is_root: bool) -> Mesh {
    let (problem, time) = (&simulation.problem, simulation.time());
    let mut mesh = Mesh {
        properties: vec![property("solid", "1", 1), property("is_vessel", "1", 1)],
        ..Mesh::default()
    };
    for (index, (spec, solid)) in problem.case.solids.iter().zip(&problem.solids).enumerate() {
        if is_root && spec.is_there(time) {
            let ((vertices, triangles), first) = (solid.at(time).skin(), mesh.points.len() as u64);
            mesh.points
                .extend(vertices.into_iter().map(|vertex| problem.case.domain.stated(vertex)));
            mesh.corners
                .extend(triangles.as_flattened().iter().map(|&corner| first + u64::from(corner)));
            let is_vessel = solid.fluid_inside() || !solid.has_inside() && solid.motion().is_none();
            for (property, value) in
                mesh.properties.iter_mut().zip([index as f64, is_vessel.into()])
            {
                property.values.resize(mesh.corners.len() / 3, value);
            }
        }
    }
    mesh
}
