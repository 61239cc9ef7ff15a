//! All that a file of triangles holds: closed bodies, and sheets.

use std::io::{self, Write};

use glam::{DMat3, DVec3};

use super::image::{put, take};
use super::sheets::{self, Opening};
use super::{Hint, Mesh, Soup, needles, shells};
use crate::motion::turn;
use crate::surface::Side;
use crate::{Bounds, MeshFault, Touch};

/// What takes a file's vertices to their place: they are scaled, then turned, then moved.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Transform {
    /// About the file's origin.
    pub scale: f64,
    /// The axis, through the file's origin, and the degrees of the turn.
    pub rotate: (DVec3, f64),
    /// Added last.
    pub translate: DVec3,
}

impl Transform {
    /// It leaves every vertex where it is.
    pub const NONE: Self = Self { scale: 1.0, rotate: (DVec3::Z, 0.0), translate: DVec3::ZERO };

    /// Quarter turns are exact, so that a face which lay along the axes still does.
    fn rotation(&self) -> DMat3 {
        let (axis, degrees) = self.rotate;
        let (sine, cosine) = libm::sincos((degrees % 360.0).to_radians());
        turn(
            axis,
            if degrees % 90.0 == 0.0 { (sine.round(), cosine.round()) } else { (sine, cosine) },
        )
    }
}

/// At least one of the two meshes is there.
#[derive(Debug)]
pub(crate) struct Parts {
    closed: Option<Mesh>,
    sheets: Option<Mesh>,
    pub opening: Option<Opening>,
    pub bounds: Bounds,
}

impl Parts {
    pub fn new(soup: Soup, transform: Transform) -> Result<Self, MeshFault> {
        let (soup, is_closed) = soup.mend()?;
        let (mut vertices, all) = soup.into_parts();
        let (all, [mut closed, open]) = if is_closed {
            (Vec::new(), [all, Vec::new()])
        } else {
            let parts = sheets::split(&vertices, &all);
            (all, parts)
        };
        let mut shells = shells::orient(&vertices, &mut closed)?;
        if needles::merge(&vertices, &mut closed, &mut shells.twins) {
            shells = shells::orient(&vertices, &mut closed)?;
        }
        let rotation = transform.rotation();
        for vertex in &mut vertices {
            *vertex = rotation * (*vertex * transform.scale) + transform.translate;
        }
        let mut parts = Self { closed: None, sheets: None, opening: None, bounds: Bounds::EMPTY };
        if !open.is_empty() {
            let (triangles, twins) = sheets::doubled(&open);
            parts.opening = Some(Opening::of(&vertices, &open, &all));
            parts.sheets = Some(Mesh::new(vertices.clone(), triangles, twins, true)?);
        }
        if !closed.is_empty() {
            let mut mesh = Mesh::new(vertices, closed, shells.twins, false)?;
            mesh.mark_cavities(&shells.components);
            parts.closed = Some(mesh);
        }
        parts.bounds =
            Bounds::of(parts.meshes().flat_map(|mesh| [mesh.bounds.min, mesh.bounds.max]));
        Ok(parts)
    }

    pub fn write_image(&self, out: &mut dyn Write) -> io::Result<()> {
        let opening = self
            .opening
            .iter()
            .flat_map(|own| [DVec3::new(own.area, own.rim, 0.0)].into_iter().chain(own.near));
        put(out, &opening.collect::<Vec<_>>())?;
        self.meshes().try_for_each(|mesh| mesh.write_image(out))
    }

    pub fn from_image(mut image: &'static [u8]) -> Option<Self> {
        let numbers = take::<DVec3>(&mut image)?;
        let opening = numbers.first().map(|own| Opening {
            area: own.x,
            rim: own.y,
            near: numbers.get(1).copied(),
        });
        let mut parts = Self { closed: None, sheets: None, opening, bounds: Bounds::EMPTY };
        while parts.meshes().next().is_none() || !image.is_empty() {
            let mesh = Mesh::from_image(&mut image)?;
            parts.bounds = parts.bounds.including(mesh.bounds.min).including(mesh.bounds.max);
            let place = if mesh.is_sheet { &mut parts.sheets } else { &mut parts.closed };
            *place = Some(mesh);
        }
        Some(parts)
    }

    fn meshes(&self) -> impl Iterator<Item = &Mesh> {
        self.closed.iter().chain(&self.sheets)
    }

    pub fn has_inside(&self) -> bool {
        self.closed.is_some()
    }

    pub fn side(&self, point: DVec3) -> Side {
        self.closed.as_ref().map_or(Side::Outside, |mesh| mesh.side(point))
    }

    pub fn is_within(&self, point: DVec3, radius: f64) -> bool {
        self.meshes().any(|mesh| mesh.is_within(point, radius))
    }

    pub fn crossing(&self, from: DVec3, to: DVec3) -> Option<f64> {
        self.meshes().filter_map(|mesh| mesh.crossing(from, to)).reduce(f64::min)
    }

    /// The nearest surface as the fluid sees it, the normal of its face, and whether it is a sheet.
    pub fn nearest(&self, point: DVec3, fluid_inside: bool) -> (Touch, DVec3, bool) {
        let of_mesh = |mesh: &Mesh| {
            let (touch, face) = mesh.nearest(point);
            (
                if fluid_inside && !mesh.is_sheet { touch.reversed() } else { touch },
                face,
                mesh.is_sheet,
            )
        };
        let nearest =
            self.meshes().map(of_mesh).min_by(|a, b| a.0.distance.total_cmp(&b.0.distance));
        nearest.expect("there is a mesh")
    }

    /// Visits the local minima of the distance as the fluid sees them. The hint serves the larger mesh.
    #[inline]
    pub fn minima(
        &self,
        (centre, reach): (DVec3, f64),
        fluid_inside: bool,
        mut hint: Option<&mut Hint>,
        mut visit: impl FnMut(Touch),
    ) {
        let most = self.meshes().map(|mesh| mesh.triangles.len()).max();
        for mesh in self.meshes() {
            let facing = |touch: Touch| {
                let is_behind = if mesh.is_sheet { touch.distance < 0.0 } else { fluid_inside };
                visit(if is_behind { touch.reversed() } else { touch });
            };
            match hint.take_if(|_| Some(mesh.triangles.len()) == most) {
                Some(hint) => hint.minima(mesh, centre, reach, facing),
                None => mesh.minima(centre, reach, facing),
            }
        }
    }

    /// The vertices and the triangles, with each of a sheet's once.
    pub fn skin(&self) -> (Vec<DVec3>, Vec<[u32; 3]>) {
        let own = |mesh: &Mesh| 1 + usize::from(mesh.is_sheet);
        let triangles =
            self.meshes().flat_map(|mesh| mesh.triangles.iter().copied().step_by(own(mesh)));
        let vertices = self.meshes().next().map(|mesh| mesh.vertices.to_vec());
        (vertices.unwrap_or_default(), triangles.collect())
    }
}
