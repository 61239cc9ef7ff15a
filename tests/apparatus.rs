//! Solids, inflows, feeds, probes and the user's own particles.

mod feeding;
mod fluid;
mod motion;
mod outputs;
mod sheets;
mod stl_files;

use std::fs;

use crate::support::{Case, assert_close, last, sphere, sphere_volume};

/// A dry box of 10 mm.
const BOX: &str = "[domain]\nsize = [0.01, 0.01, 0.01]\n[time]\nend = 0.05\n";

fn block(name: &str, min: [f64; 3], max: [f64; 3]) -> String {
    format!("\n[[solids]]\nname = '{name}'\nshape = 'box'\nmin = {min:?}\nmax = {max:?}\n")
}

#[test]
fn a_solid_carries_the_weight_of_a_grain_and_its_moment() {
    let table = block("table", [0.001; 3], [0.009, 0.009, 0.003]);
    let grain = sphere(0.001, 2500.0, [0.007, 0.005, 0.0035], [0.0; 3]);
    let run = Case::new(format!("{BOX}{table}{grain}")).set("contact.restitution", 0.3).run();
    let weight = 2500.0 * sphere_volume(0.001) * 9.81;
    assert_close("the force", last(run.series("table_particle_force_z")), -weight, 1e-3);
    assert_close("the torque", last(run.series("table_particle_torque_y")), 0.002 * weight, 1e-3);
}

#[test]
fn a_belt_through_periodic_faces_brings_a_ball_to_two_sevenths_of_its_speed() {
    let belt = block("belt", [0.0; 3], [0.01, 0.01, 0.003]) + "velocity = [0.1, 0, 0]\n";
    let grain = sphere(0.001, 2500.0, [0.0095, 0.0002, 0.0035], [0.0; 3]);
    let case = Case::new(format!("{BOX}{belt}{grain}")).set("contact.restitution", 0.3);
    let ball = case.set("boundary", "{x='periodic',y='periodic'}").run().last().particles[0];
    assert!(ball.position[0] < 0.005, "it has not crossed the face");
    assert_close("the speed", ball.velocity[0], 0.1 * 2.0 / 7.0, 0.01);
    assert!(ball.velocity[1].abs() < 1e-12 && ball.velocity[2].abs() < 1e-6, "{ball:?}");
}

#[test]
fn a_solid_is_felt_across_a_periodic_face() {
    let grain = sphere(0.001, 2500.0, [0.008, 0.005, 0.005], [0.1, 0.0, 0.0]);
    for start in [0.0, 0.0002] {
        let step = block("step", [start, 0.001, 0.001], [0.002, 0.009, 0.009]);
        let case = Case::new(format!("{BOX}{step}{grain}")).set("domain.gravity", "[0,0,0]");
        let ball = case.set("boundary.x", "periodic").run().last().particles[0];
        assert_close("the rebound", ball.velocity[0], -0.09, 0.02);
    }
}

#[test]
fn a_vessel_that_stands_on_the_floor_makes_one_contact_with_it() {
    let grain = sphere(0.001, 2500.0, [0.005, 0.005, 0.002], [0.0, 0.0, -0.1]);
    let vessel = block("vessel", [0.001, 0.001, 0.0], [0.009, 0.009, 0.01]) + "fluid_inside = true";
    let [bare, within] = ["", &vessel].map(|solid| {
        Case::new(format!("{BOX}{grain}{solid}")).set("contact.restitution", 0.5).run().last()
    });
    let height = |snapshot: &crate::support::Snapshot| snapshot.particles[0].position[2];
    assert_close("the height", height(&within), height(&bare), 1e-9);
}

#[test]
fn particles_start_alike_from_a_table_a_dump_and_a_snapshot() {
    let case = Case::new(format!("{BOX}[[particles]]\nfile = 'bed.csv'\n"))
        .set("domain.gravity", "[0,0,0]")
        .set("time.steps", 1);
    let rows = "0.002 0.003 0.004 0.0005 2000\n0.007 0.006 0.005 0.001 3000\n";
    let head = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS ff ff ff\n\
                0 0.01\n0 0.01\n0 0.01\nITEM: ATOMS x y z radius density\n";
    fs::write(case.path("bed.csv"), format!("x y z radius density\n{rows}").replace(' ', ","))
        .unwrap();
    fs::write(case.path("bed.dump"), format!("{head}{rows}")).unwrap();
    let run = case.run();
    let particles = run.last().particles;
    assert_close("x", particles[1].position[0], 0.007, 1e-12);
    assert_eq!([particles[1].diameter, particles[1].density], [0.002, 3000.0]);
    for file in [case.path("bed.dump"), run.directory.join("final.h5")] {
        let again = case.set("particles.0.file", format!("'{}'", file.display())).run();
        assert_eq!(again.last().particles, particles, "{}", file.display());
    }
}

#[test]
fn a_profile_counts_a_particle_on_both_sides_of_a_periodic_face() {
    let grain = sphere(0.002, 2500.0, [0.0, 0.005, 0.005], [0.0; 3]);
    let run = Case::new(format!("{BOX}{grain}[[profiles]]\nname = 'x'\naxis = 'x'\nbins = 2\n"))
        .set("boundary.x", "periodic")
        .set("time.steps", 1)
        .run();
    for fraction in run.column("profiles/x.csv", "solid_fraction") {
        assert_close("the solid fraction", fraction, sphere_volume(0.002) / 1e-6, 1e-6);
    }
}
