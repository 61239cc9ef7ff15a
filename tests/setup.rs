//! The state at time zero, and the case as it is written back.

use crate::cases::{pyramid, vessel};
use crate::support::{Case, assert_close, assert_same_state, length};

#[test]
fn a_packing_at_the_highest_fraction_has_no_overlap() {
    const SIDE: f64 = 0.01;
    let case = Case::new(format!(
        "domain = {{ size = [{SIDE}, {SIDE}, {SIDE}], gravity = [0, 0, 0] }}\ntime.steps = 1\n\
         particles = [{{ density = 2500, diameter = 1e-3, fraction = 0.6 }}]"
    ));
    let periodic = case.set("boundary", "{ x = 'periodic', y = 'periodic', z = 'periodic' }");
    let graded = "{ distribution = 'lognormal', median = 1e-3, sigma = 0.2 }";
    // Walls loosen a packing, so between them it takes a wider box to reach this fraction.
    let walled = case.set("boundary.x", "periodic").set("domain.size", "[0.004, 0.024, 0.024]");
    let cases = [
        (periodic.set("particles.0.diameter", graded), [SIDE; 3], [true; 3]),
        (periodic.ranks(2), [SIDE; 3], [true; 3]),
        (walled, [0.004, 0.024, 0.024], [true, false, false]),
    ];
    for (case, size, wraps) in cases {
        let start = case.run().snapshots().remove(0);
        let fraction = start.particle_volume() / size.iter().product::<f64>();
        assert_close("the fraction", fraction, 0.6, 0.01);
        for (index, a) in start.particles.iter().enumerate() {
            for axis in (0..3).filter(|&axis| !wraps[axis]) {
                let clearance = a.position[axis].min(size[axis] - a.position[axis]);
                assert!(clearance >= 0.5 * a.diameter, "{a:?} is in a wall");
            }
            for b in &start.particles[..index] {
                let apart = [0, 1, 2].map(|axis| {
                    let direct = (a.position[axis] - b.position[axis]).abs();
                    if wraps[axis] { direct.min(size[axis] - direct) } else { direct }
                });
                assert!(length(apart) >= 0.5 * (a.diameter + b.diameter), "{a:?} overlaps {b:?}");
            }
        }
    }
}

#[test]
fn the_written_case_runs_again_to_the_same_bits() {
    let chosen = vessel().set("time", "{ end = 1e-3 }").set("output", "auto");
    let dry = pyramid().set("contact", "auto").set("time.end", 0.02);
    for case in [chosen, dry] {
        let first = case.run();
        let again = Case::from_file(first.directory.join("case.toml")).ranks(2).run();
        assert_same_state(&first, &again);
        assert_eq!(first.case()["time"], again.case()["time"]);
    }
}
