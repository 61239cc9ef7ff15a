//! Which material sets a contact.

use crate::cases::VOID;
use crate::support::{Case, assert_close, sphere};

const MATERIALS: &str = "
    time.end = 0.004
    contact = { restitution = 0.8, duration = 5e-4 }
    materials.dull = { restitution = 0.4 }
    materials.lively = { restitution = 0.96 }
    materials.rough = { friction = 0.9 }
";

/// The grain's material, its partner's, and their restitution.
const RULES: [(Option<&str>, Option<&str>, f64); 6] = [
    (None, None, 0.8),
    // Against the default the other material decides, on either side.
    (Some("dull"), None, 0.4),
    (None, Some("lively"), 0.96),
    // Two others take their mean.
    (Some("dull"), Some("lively"), 0.68),
    (Some("dull"), Some("dull"), 0.4),
    // A key that is left out is the default's.
    (Some("rough"), Some("dull"), 0.6),
];

/// Drops a grain on a partner whose top is at `height`, for each of [`RULES`]. `partner` is a
/// table that takes a material.
fn assert_rules_hold(partner: &str, height: f64) {
    let key = |name: Option<&str>| name.map(|name| format!("\nmaterial = '{name}'\n"));
    for (own, other, restitution) in RULES {
        let grain = sphere(0.01, 2500.0, [0.5, 0.5, height + 0.0052], [0.0, 0.0, -1.0]);
        let [own_key, other_key] = [own, other].map(|name| key(name).unwrap_or_default());
        let end =
            Case::new([VOID, MATERIALS, &grain, &own_key, partner, &other_key].concat()).run();
        let rises: Vec<f64> = end.last().particles.iter().map(|grain| grain.velocity[2]).collect();
        let parting = rises[0] - rises.get(1).unwrap_or(&0.0);
        assert_close(
            format!("the restitution of {own:?} on {other:?}"),
            parting,
            restitution,
            0.01,
        );
    }
}

#[test]
fn materials_combine_between_groups() {
    assert_rules_hold(&sphere(0.02, 1000.0, [0.5, 0.5, 0.49], [0.0; 3]), 0.5);
}

#[test]
fn materials_combine_at_a_fixed_particle() {
    assert_rules_hold(&(sphere(0.02, 1000.0, [0.5, 0.5, 0.49], [0.0; 3]) + "fixed = true"), 0.5);
}

#[test]
fn materials_combine_at_a_face() {
    assert_rules_hold("[boundary.z_min]\ntype = 'wall'", 0.0);
}

#[test]
fn materials_combine_at_a_solid() {
    assert_rules_hold(
        "[[solids]]\nshape = 'box'\nmin = [0.4, 0.4, 0.1]\nmax = [0.6, 0.6, 0.2]",
        0.2,
    );
}
