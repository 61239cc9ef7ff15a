//! Lines, triangles and points in a snapshot: the contacts, the solids, and the spheres of clumps.

use hdf5::Group;
use mpi::topology::SimpleCommunicator;

use super::write::{further_quantities, lay_out_group, listed, write_properties};
use super::{Kind, ParticleProperty, Quantity};
use crate::collective::Share;
use crate::filler::Filler;
use crate::shared_file::{allocate, set_units};

/// Each mesh's group in a snapshot, its XDMF file, and the corners of one of its elements.
pub(crate) const MESHES: [(&str, &str, usize); 3] = [
    ("contacts", "contacts.xdmf", 2),
    ("solids", "solids.xdmf", 3),
    ("spheres", "spheres.xdmf", 1),
];

pub(super) const POINTS: Quantity = Quantity { name: "points", units: "m", kind: Kind::Vector };
pub(super) const CORNERS: &str = "corners";

/// One rank's part of a set of points, lines or triangles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// In m.
    pub points: Vec<[f64; 3]>,
    /// The corners of each element in turn, as places in `points`.
    pub corners: Vec<u64>,
    /// Numbers for each element.
    pub properties: Vec<ParticleProperty>,
}

/// What the XDMF files need to know of a mesh.
#[derive(Clone, Debug)]
pub(super) struct MeshHeader {
    pub points: usize,
    pub elements: usize,
    pub properties: Vec<(String, Kind)>,
}

/// A mesh, with its place among those of all ranks.
pub(super) struct SharedMesh<'a> {
    mesh: &'a Mesh,
    name: &'static str,
    corners: usize,
    points: Share,
    elements: Share,
}

impl<'a> SharedMesh<'a> {
    /// `kind` is its place in [`MESHES`]. Collective.
    pub fn new(world: &SimpleCommunicator, mesh: &'a Mesh, kind: usize) -> Self {
        let (name, _, corners) = MESHES[kind];
        let [points, elements] =
            [mesh.points.len(), mesh.corners.len() / corners].map(|count| Share::new(world, count));
        Self { mesh, name, corners, points, elements }
    }

    pub fn header(&self) -> MeshHeader {
        MeshHeader {
            points: self.points.total,
            elements: self.elements.total,
            properties: listed(&self.mesh.properties),
        }
    }

    pub fn bytes(&self) -> usize {
        let width: usize = self.mesh.properties.iter().map(|property| property.width).sum();
        8 * (3 * self.points.total + (self.corners + width) * self.elements.total)
    }

    pub fn lay_out(&self, file: &Group) -> hdf5::Result<()> {
        let group = file.create_group(self.name)?;
        lay_out_group(&group, &[POINTS], &[self.points.total])?;
        let corners = allocate::<u64>(&group, CORNERS, &[self.elements.total, self.corners])?;
        set_units(&corners, "1")?;
        lay_out_group(&group, &further_quantities(&self.mesh.properties), &[self.elements.total])
    }

    pub fn write(&self, filler: &mut Filler) {
        let Self { mesh, name, points, elements, .. } = self;
        filler.rows(&format!("{name}/{}", POINTS.name), points.first, points.count, &mesh.points);
        let corners: Vec<u64> =
            mesh.corners.iter().map(|corner| corner + points.first as u64).collect();
        filler.rows(&format!("{name}/{CORNERS}"), elements.first, elements.count, &corners);
        write_properties(filler, name, *elements, &mesh.properties);
    }
}
