//! What a fluid does to a clump that it does not resolve.

use std::f64::consts::PI;

use glam::{DMat3, DVec3};

use crate::algebra::inverse_products;
use crate::{Clump, Form, Sphere, ellipsoid, union};

/// Beads on the surface of a shape that has no exact solution.
const BEADS: usize = 260;
/// A bead's radius over the root of its area. With it, a bead's own mobility is what the sum over a
/// plane of beads lacks of the integral.
const BEAD_RADIUS: f64 = 0.255;

/// A shape's resistance, along its principal axes.
#[derive(Clone, Debug)]
pub struct Resistance {
    /// In Stokes flow and per viscosity: the force and the torque, from the slip, from the fluid's
    /// spin less the clump's, and from the strain rate's xx, yy, xy, yz and zx.
    pub stokes: [[f64; 11]; 6],
    /// The area of the sphere of equal volume, over its own.
    pub sphericity: f64,
    /// Hölzer and Sommerfeld's (2008) drag coefficient has this over √Re,
    pub skin_drag: f64,
    /// and this besides.
    pub form_drag: DVec3,
    /// The added-mass coefficients of the ellipsoid with the same inertia.
    pub added_mass: DVec3,
}

impl Resistance {
    /// It is exact for a spheroid. Other shapes get a shell of beads.
    pub fn of(clump: &Clump) -> Self {
        let axes = (clump.inertia.element_sum() - 2.0 * clump.inertia).map(f64::sqrt);
        let axes = axes * (0.5 / libm::cbrt(axes.element_product()));
        let (stokes, shadows) = match clump.form {
            Form::Spheroid(axes) => (of_ellipsoid(axes), PI * axes.element_product() / axes),
            Form::Rod { .. } | Form::Union => {
                (of_beads(&clump.spheres), union::shadows(&clump.spheres))
            }
        };
        let sphericity = clump.sphericity();
        let bluntness = 0.42 * libm::exp10(0.4 * libm::pow(-libm::log10(sphericity), 0.2));
        let lamb = ellipsoid::integrals(axes).1 * axes.element_product();
        Self {
            stokes,
            sphericity,
            skin_drag: 3.0 * libm::pow(sphericity, -0.75),
            form_drag: shadows * (bluntness / (0.25 * PI)),
            added_mass: lamb / (2.0 - lamb),
        }
    }
}

fn of_ellipsoid(axes: DVec3) -> [[f64; 11]; 6] {
    let ((whole, parts), squares) = (ellipsoid::integrals(axes), axes * axes);
    let mut matrix = [[0.0; 11]; 6];
    for a in 0..3 {
        let (b, c) = ((a + 1) % 3, (a + 2) % 3);
        let twisting = 16.0 / 3.0 * PI / (squares[b] * parts[b] + squares[c] * parts[c]);
        matrix[a][a] = 16.0 * PI / (whole + squares[a] * parts[a]);
        matrix[3 + a][3 + a] = twisting * (squares[b] + squares[c]);
        matrix[3 + a][8 + b] = twisting * (squares[b] - squares[c]);
    }
    matrix
}

/// The flow at a point that each column of [`Resistance::stokes`] stands for.
fn flows(point: DVec3) -> [DVec3; 11] {
    let ([x, y, z], [a, b, c]) = (point.into(), DVec3::AXES.map(|axis| axis.cross(point)));
    let strains = [[x, 0.0, -z], [0.0, y, -z], [y, x, 0.0], [0.0, z, y], [z, 0.0, x]];
    let [d, e, f, g, h] = strains.map(DVec3::from);
    [DVec3::X, DVec3::Y, DVec3::Z, a, b, c, d, e, f, g, h]
}

/// Rotne and Prager's (1969) mobility of two beads.
fn mobility(separation: DVec3, radius: f64) -> DMat3 {
    let (unit, distance) = (separation.normalize_or_zero(), separation.length() / radius);
    let [plain, along] = if distance < 2.0 {
        [1.0 - 9.0 / 32.0 * distance, 3.0 / 32.0 * distance]
    } else {
        let cube = distance * distance * distance;
        [0.75 / distance + 0.5 / cube, 0.75 / distance - 1.5 / cube]
    };
    let outer = DMat3::from_cols(unit * unit.x, unit * unit.y, unit * unit.z);
    (DMat3::IDENTITY * plain + outer * along) / (6.0 * PI * radius)
}

fn of_beads(spheres: &[Sphere]) -> [[f64; 11]; 6] {
    let (beads, area) = union::surface(spheres, BEADS);
    let radius = BEAD_RADIUS * area.sqrt();
    let entry = |row: usize, column: usize| {
        mobility(beads[row / 3] - beads[column / 3], radius).col(column % 3)[row % 3]
    };
    let flow = |column: usize| beads.iter().flat_map(|&at| flows(at)[column].to_array()).collect();
    let products: [[f64; 11]; 11] = inverse_products(entry, std::array::from_fn(flow));
    std::array::from_fn(|row| products[row])
}
