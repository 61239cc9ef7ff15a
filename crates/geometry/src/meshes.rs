//! Closed triangle meshes of simple shapes, wound outwards, and STL writers for them.

use std::f64::consts::{PI, TAU};
use std::io::{self, BufWriter, Write};

use glam::DVec3;

/// Three corners, anticlockwise when seen from outside.
pub type Triangle = [DVec3; 3];

/// Two triangles for each cell of a grid of points, less those that collapse at a pole.
fn sheet(cells: [usize; 2], point: impl Fn(usize, usize) -> DVec3) -> Vec<Triangle> {
    let mut triangles = Vec::with_capacity(2 * cells[0] * cells[1]);
    for j in 0..cells[1] {
        for i in 0..cells[0] {
            let [a, b, c, d] = [point(i, j), point(i + 1, j), point(i + 1, j + 1), point(i, j + 1)];
            let halves = [[a, b, c], [a, c, d]].into_iter();
            triangles.extend(halves.filter(|[a, b, c]| a != b && b != c && c != a));
        }
    }
    triangles
}

/// A box with `cells` rectangles along each axis. With `[n, n, 1]` it is a finely triangulated slab.
pub fn cuboid(min: DVec3, max: DVec3, cells: [usize; 3]) -> Vec<Triangle> {
    let mut triangles = Vec::new();
    for axis in 0..3 {
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        for (level, u, v) in [(min[axis], v, u), (max[axis], u, v)] {
            triangles.extend(sheet([cells[u], cells[v]], |i, j| {
                let mut point = DVec3::splat(level);
                for (k, index) in [(u, i), (v, j)] {
                    let fraction = index as f64 / cells[k] as f64;
                    point[k] = (1.0 - fraction) * min[k] + fraction * max[k];
                }
                point
            }));
        }
    }
    triangles
}

/// A body of revolution about the line from `origin` along `direction`, with `facets` around it.
/// The `profile` lists (radius, height) from the axis and back to it.
pub fn revolved(
    origin: DVec3,
    direction: DVec3,
    profile: &[[f64; 2]],
    facets: usize,
) -> Vec<Triangle> {
    let axis = direction.normalize();
    let u = axis.any_orthonormal_vector();
    let spoke = |i| {
        let (sine, cosine) = libm::sincos(TAU * i as f64 / facets as f64);
        cosine * u + sine * axis.cross(u)
    };
    let spokes: Vec<DVec3> = (0..facets).map(spoke).collect();
    sheet([facets, profile.len().saturating_sub(1)], |i, j| {
        origin + profile[j][1] * axis + profile[j][0] * spokes[i % facets]
    })
}

/// A capped frustum with `facets` around it and `rings` along it.
pub fn cone(
    start: DVec3,
    end: DVec3,
    radii: [f64; 2],
    facets: usize,
    rings: usize,
) -> Vec<Triangle> {
    let length = start.distance(end);
    let side = (0..=rings)
        .map(|ring| ring as f64 / rings as f64)
        .map(|t| [(1.0 - t) * radii[0] + t * radii[1], t * length]);
    let profile: Vec<_> = [[0.0; 2]].into_iter().chain(side).chain([[0.0, length]]).collect();
    revolved(start, end - start, &profile, facets)
}

/// A capped cylinder of `2 * facets * (rings + 1)` triangles.
pub fn cylinder(
    start: DVec3,
    end: DVec3,
    radius: f64,
    facets: usize,
    rings: usize,
) -> Vec<Triangle> {
    cone(start, end, [radius; 2], facets, rings)
}

/// A sphere of `4 * bands * (bands - 1)` triangles, in `bands` of latitude.
pub fn sphere(centre: DVec3, radius: f64, bands: usize) -> Vec<Triangle> {
    let parallel = |band| {
        let (sine, cosine) = libm::sincos(PI * band as f64 / bands as f64);
        [if band == bands { 0.0 } else { radius * sine }, -radius * cosine]
    };
    revolved(centre, DVec3::Z, &(0..=bands).map(parallel).collect::<Vec<_>>(), 2 * bands)
}

fn normal([a, b, c]: Triangle) -> DVec3 {
    (b - a).cross(c - a).normalize_or_zero()
}

/// Writes binary STL, which rounds coordinates to single precision.
pub fn write_binary_stl(writer: impl Write, triangles: &[Triangle]) -> io::Result<()> {
    let mut writer = BufWriter::new(writer);
    write!(writer, "{:80}", "binary STL")?;
    writer.write_all(&u32::try_from(triangles.len()).map_err(io::Error::other)?.to_le_bytes())?;
    for &[a, b, c] in triangles {
        for number in [normal([a, b, c]), a, b, c].iter().flat_map(DVec3::to_array) {
            writer.write_all(&(number as f32).to_le_bytes())?;
        }
        writer.write_all(&[0; 2])?;
    }
    writer.flush()
}

/// Writes ASCII STL, with enough digits to keep every bit.
pub fn write_ascii_stl(writer: impl Write, triangles: &[Triangle]) -> io::Result<()> {
    let mut writer = BufWriter::new(writer);
    writeln!(writer, "solid shape")?;
    for &triangle in triangles {
        let DVec3 { x, y, z } = normal(triangle);
        writeln!(writer, "facet normal {x:e} {y:e} {z:e}\n outer loop")?;
        for DVec3 { x, y, z } in triangle {
            writeln!(writer, "  vertex {x:e} {y:e} {z:e}")?;
        }
        writeln!(writer, " endloop\nendfacet")?;
    }
    writeln!(writer, "endsolid shape")?;
    writer.flush()
}
