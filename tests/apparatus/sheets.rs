//! Open surfaces, which have two sides and no inside.

use std::fs;

use super::last;
use crate::support::{Case, assert_close};

/// A case with the faces of an OBJ file, in mm, as its first solid.
pub fn with_sheet(text: &str, obj: &str) -> Case {
    let case = Case::new(format!(
        "{text}\n[[solids]]\nname = 'sheet'\nshape = 'stl'\nfile = 'sheet.obj'\nscale = 0.001\n"
    ));
    fs::write(case.path("sheet.obj"), obj).unwrap();
    case
}

const TWO_GASES: &str = "
    domain = { size = [0.012, 0.008, 0.008], gravity = [0, 0, 0] }
    time.end = 0.006
    contact = { restitution = 1, friction = 0 }
    output.snapshot_interval = 2e-4
    particles = [
        { density = 2500, diameter = 7e-4, count = 50, velocity = [6, 3, 2], region = { min = [0, 0, 0], max = [0.004, 0.008, 0.008] } },
        { density = 2500, diameter = 7e-4, count = 50, velocity = [-6, 2, 3], region = { min = [0.008, 0, 0], max = [0.012, 0.008, 0.008] } },
    ]
";

#[test]
fn no_grain_passes_a_sheet_from_either_side_whether_it_is_still_or_shaken() {
    // It ends in the walls, so its rim is tried too.
    let still = with_sheet(TWO_GASES, "v 5 0 0\nv 7 8 0\nv 7 8 8\nv 5 0 8\nf 1 2 3 4\n");
    let shaken = still.set("solids.0.motion", "{ velocity = [2, 0, 0], period = 0.002 }");
    for (case, amplitude) in [(still, 0.0), (shaken, 0.004 / std::f64::consts::TAU)] {
        for snapshot in case.run().snapshots() {
            let shift = amplitude * (1.0 - (std::f64::consts::TAU * snapshot.time / 0.002).cos());
            for particle in snapshot.particles {
                let [x, y, _] = particle.position;
                assert_eq!(x < 0.005 + 0.25 * y + shift, particle.id < 50, "{particle:?}");
            }
        }
    }
}

#[test]
fn a_grain_that_meets_a_rim_rebounds_as_from_a_line() {
    let ball = crate::support::sphere(0.001, 2500.0, [0.0085, 0.004, 0.00425], [-1.0, 0.0, 0.0]);
    let case = with_sheet(
        &format!("{}{ball}", TWO_GASES.split("particles").next().unwrap()),
        "v 0 0 4\nv 6 0 4\nv 6 8 4\nv 0 8 4\nf 1 2 3 4\n",
    );
    let run = case.set("time.end", 0.003).set("contact.duration", 5e-6).run();
    // It meets the rim at 30° to its path, and so leaves at 60°.
    let [u, _, w] = run.last().particles[0].velocity;
    assert_close("u", u, 0.5, 0.02);
    assert_close("w", w, 0.75_f64.sqrt(), 0.02);
}

const CHANNEL: &str = "
    domain = { size = [0.024, 0.006, 0.004], cell_size = 0.001 }
    fluid = { density = 1000, viscosity = 0.05 }
    boundary = { x = 'outflow', x_min = { type = 'outflow', pressure = 2 }, z = 'periodic' }
    time = { steps = 1200, step = 1e-3 }
";

#[test]
fn no_fluid_leaks_through_a_sheet_that_spans_a_channel() {
    // Aslant, through the cells' centres, and between them.
    for [a, b] in [[9.3, 13.1], [10.5, 10.5], [10.0, 10.0]] {
        let case = with_sheet(
            CHANNEL,
            &format!("v {a} 0 0\nv {b} 6 0\nv {b} 6 4\nv {a} 0 4\nf 1 2 3 4\n"),
        );
        for side in ["wall", "slip"] {
            let run = case.set("boundary.y", side).run();
            let open = 2.0 / 0.024 * 0.006_f64.powi(3) * 0.004 / (12.0 * 0.05);
            assert!(last(run.series("x_max_flux")).abs() < 1e-6 * open, "{}", run.command);
            // The links through its very rim count for the walls.
            assert_close("the force", last(run.series("sheet_fluid_force_x")), 2.0 * 24e-6, 0.06);
        }
    }
}

#[test]
fn a_piston_pushes_out_what_it_sweeps_however_thin_it_is() {
    let sheet = with_sheet(CHANNEL, "v 5 0 0\nv 6 6 0\nv 6 6 4\nv 5 0 4\nf 1 2 3 4\n");
    let block = sheet
        .set("solids.0", "{ shape = 'box', min = [0.003, 0, 0], max = [0.008, 0.006, 0.004] }");
    for (case, viscosity) in [(&sheet, 1e-3), (&block, 0.05), (&block, 1e-3)] {
        let case =
            case.set("solids.0.motion.velocity", "[0.01, 0, 0]").set("boundary.x_min", "outflow");
        let fluxes = case.set("fluid.viscosity", viscosity).run().series("x_max_flux");
        assert_close(
            "the flux",
            crate::support::mean(&fluxes[fluxes.len() / 4..]),
            -0.01 * 24e-6,
            0.01,
        );
    }
}

#[test]
fn a_feed_comes_through_a_sheet() {
    let case = with_sheet(super::BOX, "v 1 1 8\nv 9 1 8\nv 1 9 8\nf 1 2 3\n")
        .set("solids", "auto")
        .set("domain.gravity", "[0,0,0]");
    let group = "[{ density = 2500, diameter = 5e-4, feed.rate = 2e-4, region = { shape = 'stl', file = 'sheet.obj', scale = 0.001 } }]";
    let particles =
        case.set("particles", group).set("contact.duration", 1e-4).run().last().particles;
    assert_close(
        "the count",
        particles.len() as f64,
        1e-5 / (2500.0 * crate::support::sphere_volume(5e-4)),
        0.02,
    );
    for [x, y, z] in particles.iter().map(|particle| particle.position) {
        assert!(x + y < 0.0105 && (z - 0.008).abs() < 1e-4, "{x} {y} {z}");
    }
}
