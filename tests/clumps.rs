//! Grains that are not spheres.

use std::f64::consts::PI;

use crate::support::{Case, Run, assert_close, distance, example, last, length};

const FREE: &str = "
domain = { size = [0.05, 0.05, 0.05], gravity = [0, 0, 0] }
output.track = [0]
[[particles]]
density = 1000
";

fn vector(run: &Run, file: &str, name: &str) -> [f64; 3] {
    run.dataset(file, name).try_into().unwrap()
}

#[test]
fn a_free_clump_keeps_its_angular_momentum_and_its_energy() {
    let spheres = "[[0, 0, 0, 0.002], [0.002, 0, 0, 0.0015], [0, 0.0013, 0.0004, 0.001]]";
    let case = Case::new(format!(
        "{FREE}shape = {{ kind = 'clump', spheres = {spheres} }}\n\
         positions = [[0.02, 0.02, 0.02]]\nangular_velocity = [30, 40, 50]"
    ));
    let case = case.set("contact.duration", 2e-3);
    let (first, run) = (case.set("time.steps", 1).run(), case.set("time.end", 9).run());
    let [before, after] =
        [&first, &run].map(|run| vector(run, "final.h5", "particles/angular_momentum"));
    assert!(distance(before, after) < 1e-9 * length(before), "{before:?} {after:?}");
    let energies = run.series("kinetic_energy");
    energies.iter().for_each(|&energy| assert_close("the energy", energy, energies[0], 1e-4));
    assert!(run.column("tracks.csv", "wx").iter().any(|spin| (spin - 30.0).abs() > 5.0));
}

#[test]
fn a_tilted_rod_rebounds_as_a_rigid_body() {
    // A cylinder of radius 1 and length 4, with round ends.
    let (barrel, caps) = (4.0 * PI, 4.0 / 3.0 * PI);
    let radius = 0.002 / (6.0 / PI * (barrel + caps)).cbrt();
    let gyration = (barrel * (0.25 + 16.0 / 12.0) + caps * (0.4 + 4.0 + 1.5)) / (barrel + caps);
    for (tilt, restitution) in [(0.6_f64, 0.9), (1.2, 0.5)] {
        let height = radius * (1.02 + 2.0 * tilt.cos());
        let run = Case::new(format!(
            "{FREE}diameter = 0.002\nshape = {{ kind = 'rod', aspect = 3 }}\nvelocity = [0, 0, -1]\n\
             positions = [[0.02, 0.02, {height}]]\naxis = [{}, 0, {}]", tilt.sin(), tilt.cos()
        ))
        .set("contact", format!("{{ friction = 0, restitution = {restitution}, duration = 1e-5 }}"))
        .set("time.end", 6e-5)
        .run();
        let arm = 2.0 * tilt.sin();
        let impulse = (1.0 + restitution) / (1.0 + arm * arm / gyration);
        let [gain, spin] = ["vz", "wy"].map(|name| last(run.column("tracks.csv", name)));
        assert_close("the impulse", gain + 1.0, impulse, 0.03);
        assert_close("the spin", spin, impulse * arm / (gyration * radius), 0.03);
    }
}

#[test]
fn a_spheroid_and_a_dimer_sink_at_their_exact_speeds() {
    let dimer = "{ kind = 'clump', spheres = [[0, 0, -0.5, 1], [0, 0, 0.5, 1]] }";
    let shapes =
        [("{ kind = 'spheroid', aspect = 2 }", [0.9556, 1.0944]), (dimer, [1.0241, 1.1503])];
    for (shape, drags) in shapes {
        for (axis, drag) in ["[0, 0, 1]", "[1, 0, 0]"].into_iter().zip(drags) {
            let run = example("validation/lone-clump")
                .set("particles.0.shape", shape)
                .set("particles.0.axis", axis)
                .run();
            let stokes = 1500.0 * 9.81 * 25e-8 / 1.8;
            assert_close(shape, -last(run.column("tracks.csv", "vz")), stokes / drag, 0.05);
        }
    }
}

#[test]
fn a_clump_is_read_from_a_file_and_a_bad_line_is_named() {
    let case = Case::new(format!(
        "time.steps = 1\n{FREE}shape = {{ kind = 'clump', file = 'pair.csv' }}\ncount = 3"
    ));
    let rows = "\u{feff}x;y;z;radius\r\n0;0;0;0,001\r\n0;0;0,002;0,001\r\n";
    std::fs::write(case.path("pair.csv"), rows).unwrap();
    let diameter = case.run().last().particles[0].diameter;
    assert_close("its diameter", diameter, 0.002 * 2.0_f64.cbrt(), 0.005);
    std::fs::write(case.path("pair.csv"), "0 0 0 0.002\n0 0 0.002\n").unwrap();
    case.fail(2).expect_error(&["pair.csv", "line 2"]);
}
