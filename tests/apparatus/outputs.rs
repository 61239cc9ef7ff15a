//! Forces, stresses, ages and means, and packings in any shape.

use super::{BOX, block, last};
use crate::support::{Case, assert_close, distance, mean, sphere, sphere_volume};

#[test]
fn the_stresses_in_a_resting_bed_bear_its_weight() {
    let bed = "[[particles]]\ndensity = 2500\ndiameter = 0.001\ncount = 700\npacking = 'settled'\n";
    let run = (Case::new(format!("{BOX}{bed}"))
        .set("boundary", "{ x = 'periodic', y = 'periodic' }"))
    .set("output", "{ particle_fields = ['stress', 'contact_force', 'contacts'], contacts = true }")
    .set("contact.restitution", 0.4)
    .set("time.end", 0.4)
    .ranks(2)
    .run();
    let read = |name: &str| run.dataset("final.h5", name);
    let (volume, weight) = (sphere_volume(0.001), 2500.0 * 9.81 * sphere_volume(0.001));
    // The stress at a height is the weight above it, so its integral is the weight's moment.
    let moment: f64 =
        read("particles/position").chunks(3).map(|position| weight * position[2]).sum();
    assert_close(
        "the stress",
        read("particles/stress").chunks(9).map(|stress| stress[8] * volume).sum(),
        moment,
        0.02,
    );
    assert_close(
        "the forces",
        read("particles/contact_force").chunks(3).map(|force| force[2]).sum(),
        700.0 * weight,
        0.02,
    );
    let (others, forces) = (read("contacts/other"), read("contacts/normal_force"));
    let on_floor = others.iter().zip(&forces).filter(|(other, _)| **other < 0.0);
    assert_close(
        "the floor's load",
        on_floor.clone().map(|(_, force)| force).sum(),
        700.0 * weight,
        0.02,
    );
    assert_eq!(
        read("particles/contacts").iter().sum::<f64>() as usize,
        2 * others.len() - on_floor.count()
    );
}

#[test]
fn the_fluid_carries_the_weight_of_a_grain_that_falls_steadily() {
    let grain = sphere(2e-4, 2500.0, [0.005, 0.005, 0.008], [0.0; 3]);
    let run =
        (Case::new(format!("{BOX}{grain}")).set("domain.cell_size", 0.001).set("time.end", 0.15))
            .set("fluid", "{ density = 1000, viscosity = 1e-3 }")
            .set("output.particle_fields", "['fluid_force']")
            .run();
    assert_close(
        "the force",
        run.dataset("final.h5", "particles/fluid_force")[2],
        2500.0 * 9.81 * sphere_volume(2e-4),
        0.01,
    );
}

#[test]
fn the_mean_age_of_those_that_leave_is_the_hold_up_over_the_feed_rate() {
    let feed = "[[particles]]\ndensity = 2500\ndiameter = 5e-4\nfeed.rate = 4e-4\n\
                region = { shape = 'cylinder', start = [0.005, 0.005, 0.008], end = [0.005, 0.005, 0.01], radius = 0.003 }\n";
    let roof = "[[solids]]\nshape = 'sphere'\ncenter = [0.005, 0.005, 0.004]\nradius = 0.002\n";
    let case = Case::new(format!("{BOX}{feed}{roof}"))
        .set("boundary.z_min", "outflow")
        .set("time.end", 0.8);
    let run = case.set("output.average_from", 0.3).run();
    let (times, ages) = (run.column("removed.csv", "time"), run.column("removed.csv", "age"));
    assert_eq!(ages.len() as f64, last(run.series("removed")));
    assert!(run.text("removed.csv").lines().skip(1).all(|row| row.ends_with(",z_min")));
    let counts = run.series("particles");
    let (hold_up, rate) =
        (mean(&counts[3 * counts.len() / 8..]), 4e-4 / (2500.0 * sphere_volume(5e-4)));
    assert_close(
        "the residence time",
        mean(&ages[times.partition_point(|&time| time < 0.3)..]),
        hold_up / rate,
        0.03,
    );
    assert_close(
        "the mean solid fraction",
        mean(&run.dataset("mean.h5", "mean/solid_fraction")),
        hold_up * sphere_volume(5e-4) / 1e-6,
        0.01,
    );
}

#[test]
fn the_mixing_index_is_zero_for_layers_and_one_for_a_random_mixture() {
    let group = "[[particles]]\ndensity = 2500\ndiameter = 4e-4\ncount = 800\n";
    let mixed = Case::new(format!("{BOX}{group}{group}seed = 2\n")).set("time.steps", 1);
    let layers = (mixed
        .set("particles.0.region", "{ min = [0, 0, 0], max = [0.01, 0.01, 0.005] }"))
    .set("particles.1.region", "{ min = [0, 0, 0.005], max = [0.01, 0.01, 0.01] }");
    assert_close("the mixture", mixed.run().series("mixing_index")[0], 1.0, 0.05);
    assert!(layers.run().series("mixing_index")[0].abs() < 1e-9);
}

#[test]
fn a_packing_fills_a_shape_and_avoids_a_slot_that_is_too_narrow() {
    let group = "[[particles]]\ndensity = 2500\ndiameter = 0.001\nfraction = 0.4\n";
    let case =
        Case::new(format!("{BOX}{group}")).set("time.steps", 1).set("domain.gravity", "[0,0,0]");
    let ball = case.set(
        "particles.0.region",
        "{ shape = 'sphere', center = [0.005, 0.005, 0.005], radius = 0.004 }",
    );
    let particles = ball.run().last().particles;
    assert_close("the count", particles.len() as f64, 0.4 * 512.0, 0.01);
    assert!(particles.iter().all(|particle| distance(particle.position, [0.005; 3]) < 0.0036));
    let slot = block("lid", [0.002, 0.002, 0.0006], [0.008, 0.008, 0.003]);
    let run = Case::new(format!("{BOX}{group}{slot}")).set("time.steps", 1).run();
    assert_eq!(run.series("max_overlap")[0], 0.0);
}
