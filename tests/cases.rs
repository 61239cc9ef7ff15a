//! Cases that several topics use.

use crate::support::{Case, sphere};

/// The box of [`streams`], which no number of blocks divides evenly along all axes.
pub const STREAMS_SIZE: [f64; 3] = [0.007, 0.006, 0.008];

/// Two streams of beads run through each other in water, for twenty steps. There are enough of
/// them for the program to use its threads.
pub fn streams(equations: &str, faces: &str) -> Case {
    Case::new(format!(
        r#"
        domain = {{ size = {STREAMS_SIZE:?}, cell_size = 0.001 }}
        boundary = {{ x = "{faces}", y = "{faces}", z = "{faces}" }}
        fluid = {{ density = 1000, viscosity = 1e-3 }}
        time = {{ steps = 20, step = 2e-4, subcycles = 2, substeps = 10 }}
        model = {{ equations = "{equations}" }}
        contact = {{ duration = 1.5e-4 }}
        output = {{ series_interval = 4e-4, snapshot_interval = 1e-3, track = [0, 700] }}
        particles = [
            {{ density = 8000, diameter = 4e-4, count = 600, velocity = [0.3, 0.2, 0.25] }},
            {{ density = 6000, diameter = 4e-4, count = 500, velocity = [-0.2, -0.3, -0.1], seed = 2 }},
        ]
        "#
    ))
}

/// Water flows up through a settled bed and past a rod. Some grains hit the bed and some leave.
pub fn vessel() -> Case {
    Case::new(
        r#"
        domain = { size = [0.006, 0.006, 0.009], cell_size = 0.001 }
        fluid = { density = 1000, viscosity = 1e-3 }
        time = { steps = 20, step = 2e-4, subcycles = 2, substeps = 10 }
        output = { series_interval = 4e-4, snapshot_interval = 1e-3, track = [0, 130, 200] }
        contact = { law = "hertz", youngs_modulus = 2e6, rolling_friction = 0.1 }
        materials.sticky = { cohesion = 0.005, restitution = 0.5, youngs_modulus = 1e6 }
        materials.smooth = { friction = 0.1, poisson_ratio = 0.2 }

        [boundary]
        x = "periodic"
        y_max = { type = "wall", velocity = [0.05, 0, 0], material = "smooth" }
        z_min = { type = "inflow", velocity = [0, 0, 0.02], ramp = 0.003 }
        z_max = "outflow"

        [[solids]]
        shape = "cylinder"
        start = [0.003, 0, 0.0055]
        end = [0.003, 0.006, 0.0055]
        radius = 0.001
        material = "smooth"

        [[particles]]
        density = 2650
        diameter = { distribution = "lognormal", median = 6e-4, sigma = 0.2, min = 4e-4, max = 9e-4 }
        count = 120
        region = { min = [0, 0, 0], max = [0.006, 0.006, 0.0015] }
        packing = "settled"

        [[particles]]
        density = 7800
        diameter = { distribution = "sieve", sizes = [3e-4, 5e-4, 7e-4], passing = [0, 0.5, 1] }
        count = 80
        region = { min = [0, 0, 0.0016], max = [0.006, 0.006, 0.004] }
        velocity = [0.2, 0.1, -0.3]
        material = "sticky"

        [[particles]]
        density = 7800
        diameter = 4e-4
        count = 100
        region = { min = [0, 0, 0.004], max = [0.006, 0.006, 0.009] }
        velocity = [-0.1, 0.1, 0.35]
        angular_velocity = [100, 0, 50]
        "#,
    )
}

/// The diameter of the spheres of [`pyramid`].
pub const PYRAMID_DIAMETER: f64 = 0.01;

/// One sphere on three, around the middle of the floor. It stands if the friction between them
/// is above √3 − √2 = 0.318.
pub fn pyramid() -> Case {
    let diameter = PYRAMID_DIAMETER;
    let reach = 1.001 * diameter / 3.0_f64.sqrt();
    let mut text = String::from(
        "domain.size = [0.08, 0.08, 0.04]\ntime.end = 1\n\
         contact = { duration = 1e-3, friction = 0.4, restitution = 0.3 }\n",
    );
    for angle in [10.0_f64, 130.0, 250.0].map(f64::to_radians) {
        let centre = [0.04 + reach * angle.cos(), 0.04 + reach * angle.sin(), 0.5 * diameter];
        text += &sphere(diameter, 2500.0, centre, [0.0; 3]);
    }
    let top = 0.5 * diameter + (diameter * diameter - reach * reach).sqrt();
    Case::new(text + &sphere(diameter, 2500.0, [0.04, 0.04, top], [0.0; 3]))
}

/// The head of a dry case in a closed box of one metre, without gravity.
pub const VOID: &str = "domain = { size = [1, 1, 1], gravity = [0, 0, 0] }\n";

/// The head of a case in which only Stokes' drag joins fluid and particles. More keys of `model`
/// may follow, as `model.KEY`.
pub const CREEPING: &str = "
    fluid = { density = 1000, viscosity = 1e-3 }
    model.drag = 'stokes'
    model.lift = 'none'
    model.added_mass = 0
";
