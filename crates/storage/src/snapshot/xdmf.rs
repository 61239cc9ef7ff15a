//! XDMF, which tells ParaView and VisIt what the datasets of each snapshot mean.

use super::mesh::{CORNERS, MeshHeader, POINTS};
use super::{Header, Kind, MEAN, MESHES, Means, PARTICLES, Quantity, VERTICES, fluid_quantities};
use crate::shared_file::field_shape;

/// The series of the fluid in the named files, if there is a fluid.
pub(super) fn fluid(files: &[(String, Header)]) -> Option<String> {
    let grids = files.iter().filter_map(|(file, header)| {
        let source = Source { file, group: "fluid", items: field_shape(header.cells?, &[]) };
        Some(grid(
            "fluid",
            header.time,
            &source.cells(header.origin, [header.cell_size; 3], fluid_quantities(header.has_heat)),
        ))
    });
    let last = &files.last()?.1;
    series("fluid", [last.origin, last.domain_size], grids.collect())
}

/// The one grid of the time means.
pub(super) fn means(means: &Means, quantities: &[Quantity]) -> String {
    let source = Source { file: MEAN, group: "mean", items: field_shape(means.cells, &[]) };
    let spacing = [0, 1, 2].map(|axis| means.domain_size[axis] / means.cells[axis] as f64);
    let grid = grid("mean", means.time, &source.cells(means.origin, spacing, quantities));
    series("mean", [means.origin, means.domain_size], grid).unwrap_or_default()
}

/// The series of one of the [`MESHES`] in the named files, if any has it.
pub(super) fn mesh(files: &[(String, Header)], kind: usize) -> Option<String> {
    let (group, _, corners) = MESHES[kind];
    let (topology, center) =
        [("Polyvertex", "Node"), ("Polyline", "Cell"), ("Triangle", "Cell")][corners - 1];
    let grids = files.iter().filter_map(|(file, header)| {
let MeshHeader { points, elements, properties } = header.meshes[kind].as_ref()?;
let source = |items: &[usize]| Source { file, group, items: items.into() };
// Without elements it is one that has no extent.
let count = elements.max(&1);
let mut lines = vec![
format!(r#"<Topology TopologyType="{topology}" NumberOfElements="{count}" NodesPerElement="{corners}">"#),
source(&[*elements, corners]).data(&Quantity { name: CORNERS, units: "", kind: Kind::Id }),
"</Topology>".into(),
];
lines.extend(source(&[*points]).geometry(&POINTS));
for (name, kind) in properties {
lines.extend(source(&[*elements]).attribute(&Quantity { name, units: "", kind: *kind }, center));
}
Some(grid(group, header.time, &lines))
});
    let last = &files.last()?.1;
    series(group, [last.origin, last.domain_size], grids.collect())
}

/// The series of the particles in the named files, if there are any files.
pub(super) fn particles(files: &[(String, Header)]) -> Option<String> {
    let grids = files.iter().map(|(file, header)| {
        let count = header.particles;
        let source = Source { file, group: "particles", items: vec![count] };
        let mut lines = vec![format!(
            r#"<Topology TopologyType="Polyvertex" NumberOfElements="{count}" NodesPerElement="1">"#
        )];
        if count > 0 {
            lines.push(Source { file, group: "xdmf", items: vec![count] }.data(&VERTICES));
        }
        lines.push("</Topology>".into());
        for quantity in &PARTICLES {
            lines.extend(match quantity.name {
                "position" => source.geometry(quantity),
                _ => source.attribute(quantity, "Node"),
            });
        }
        for (name, kind) in &header.properties {
            lines.extend(source.attribute(&Quantity { name, units: "", kind: *kind }, "Node"));
        }
        grid("particles", header.time, &lines)
    });
    let last = &files.last()?.1;
    series("particles", [last.origin, last.domain_size], grids.collect())
}

/// A group of datasets in a snapshot.
struct Source<'a> {
    file: &'a str,
    group: &'a str,
    /// The axes that count cells or particles.
    items: Vec<usize>,
}

impl Source<'_> {
    /// A grid of cells with its fields. XDMF lists z first.
    fn cells(&self, origin: [f64; 3], spacing: [f64; 3], fields: &[Quantity]) -> Vec<String> {
        let nodes = dimensions(&self.items.iter().map(|count| count + 1).collect::<Vec<_>>());
        let triple = |[x, y, z]: [f64; 3]| {
            let format = r#"Dimensions="3" NumberType="Float" Precision="8" Format="XML""#;
            format!("  <DataItem {format}>{z:?} {y:?} {x:?}</DataItem>")
        };
        let mut lines = vec![
            format!(r#"<Topology TopologyType="3DCoRectMesh" Dimensions="{nodes}"/>"#),
            r#"<Geometry GeometryType="ORIGIN_DXDYDZ">"#.into(),
            triple(origin),
            triple(spacing),
            "</Geometry>".into(),
        ];
        lines.extend(fields.iter().flat_map(|quantity| self.attribute(quantity, "Cell")));
        lines
    }

    fn geometry(&self, quantity: &Quantity) -> [String; 3] {
        [r#"<Geometry GeometryType="XYZ">"#.into(), self.data(quantity), "</Geometry>".into()]
    }

    fn attribute(&self, quantity: &Quantity, center: &str) -> [String; 3] {
        let name = quantity.name;
        let kind = match quantity.kind {
            Kind::Vector => "Vector",
            Kind::Row(9) => "Tensor",
            Kind::Row(_) => "Matrix",
            Kind::Scalar | Kind::Id | Kind::Index => "Scalar",
        };
        [
            format!(r#"<Attribute Name="{name}" AttributeType="{kind}" Center="{center}">"#),
            self.data(quantity),
            "</Attribute>".into(),
        ]
    }

    fn data(&self, quantity: &Quantity) -> String {
        let Self { file, group, items } = self;
        // XDMF 2 has no unsigned integer of eight bytes; HDF5 converts as it reads.
        let number = match quantity.kind {
            Kind::Scalar | Kind::Vector | Kind::Row(_) => r#"NumberType="Float" Precision="8""#,
            Kind::Id => r#"NumberType="Int" Precision="8""#,
            Kind::Index => r#"NumberType="UInt" Precision="4""#,
        };
        // ParaView's XDMF 2 reader fails on an array without entries. So a time without particles
        // has one point, of diameter 0, that belongs to no vertex and is not drawn.
        let (items, format, values) = match &items[..] {
            [0, rest @ ..] => {
                let zeros = vec!["0"; rest.iter().chain(quantity.kind.components()).product()];
                ([&[1], rest].concat(), "XML", zeros.join(" "))
            }
            items => (items.to_vec(), "HDF", format!("{file}:/{group}/{}", quantity.name)),
        };
        let shape = dimensions(&[&items, quantity.kind.components()].concat());
        format!(
            r#"  <DataItem Dimensions="{shape}" {number} Format="{format}">{values}</DataItem>"#
        )
    }
}

fn dimensions(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" ")
}

fn grid(name: &str, time: f64, lines: &[String]) -> String {
    let body = lines.join("\n        ");
    format!(
        r#"      <Grid Name="{name}" GridType="Uniform">
        <Time Value="{time:?}"/>
        {body}
      </Grid>
"#
    )
}

fn series(name: &str, [[a, b, c], [x, y, z]]: [[f64; 3]; 2], grids: String) -> Option<String> {
    (!grids.is_empty()).then(|| {
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="3.0">
  <Domain>
    <Information Name="domain_size" Value="{x:?} {y:?} {z:?}"/>
    <Information Name="origin" Value="{a:?} {b:?} {c:?}"/>
    <Grid Name="{name}" GridType="Collection" CollectionType="Temporal">
{grids}    </Grid>
  </Domain>
</Xdmf>
"#
        )
    })
}
