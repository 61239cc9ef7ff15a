//! What a column's name says: its quantity, component and unit.

/// Units by the quantity's name; a pure number has none.
const UNITS: [(&str, &str); 28] = [
    ("temperature", "K"),
    ("fluid_temperature", "K"),
    ("particle_temperature", "K"),
    ("thermal_energy", "J"),
    ("time", "s"),
    ("speed", "m/s"),
    ("diameter", "m"),
    ("kinetic_energy", "J"),
    ("max_overlap", "diameters"),
    ("position", "m"),
    ("particle_position", "m"),
    ("velocity", "m/s"),
    ("particle_velocity", "m/s"),
    ("fluid_velocity", "m/s"),
    ("angular_velocity", "rad/s"),
    ("velocity_variance", "m²/s²"),
    ("momentum", "kg·m/s"),
    ("bed_load_flux", "m²/s"),
    ("suspended_load_flux", "m²/s"),
    ("driving_force", "N/m³"),
    ("fluid_variance", "m²/s²"),
    ("reynolds_stress_xy", "Pa"),
    ("reynolds_stress_xz", "Pa"),
    ("reynolds_stress_yz", "Pa"),
    ("bed_height", "m"),
    ("bed_stress", "Pa"),
    ("pressure", "Pa"),
    ("collisions", "in one interval of the series"),
];

/// These follow the name of a solid or a face.
const LOADS: [(&str, &str); 7] = [
    ("_heat_flow", "W"),
    ("_particle_force", "N"),
    ("_fluid_force", "N"),
    ("_particle_torque", "N·m"),
    ("_fluid_torque", "N·m"),
    ("_flux", "m³/s"),
    ("_pressure", "Pa"),
];

/// These follow the name of a group.
const OF_GROUPS: [(&str, &str); 5] = [
    ("_temperature", "K"),
    ("_bed_load_flux", "m²/s"),
    ("_position", "m"),
    ("_velocity", "m/s"),
    ("_particles", ""),
];

/// Splits a column's name into the quantity and, for a vector, the axis.
pub fn split(column: &str) -> (&str, Option<&str>) {
    match column {
        "x" | "y" | "z" => ("position", Some(column)),
        "vx" | "vy" | "vz" => ("velocity", Some(&column[1..])),
        "wx" | "wy" | "wz" => ("angular_velocity", Some(&column[1..])),
        _ => match column.rsplit_once('_') {
            Some((quantity, axis @ ("x" | "y" | "z"))) => (quantity, Some(axis)),
            _ => (column, None),
        },
    }
}

/// What stands beside a plot or a colour bar.
pub struct Label {
    pub title: String,
    /// Empty for a pure number, and for a quantity that is not known.
    pub unit: &'static str,
}

pub fn label(quantity: &str) -> Label {
    if let Some(&(_, unit)) = UNITS.iter().find(|(name, _)| *name == quantity) {
        return Label { title: sentence(quantity), unit };
    }
    for (suffixes, word) in [(&OF_GROUPS[..], "of"), (&LOADS, "on")] {
        for &(suffix, unit) in suffixes {
            if let Some(owner) = quantity.strip_suffix(suffix) {
                return Label { title: format!("{} {word} {owner}", sentence(&suffix[1..])), unit };
            }
        }
    }
    Label { title: sentence(quantity), unit: "" }
}

fn sentence(name: &str) -> String {
    let mut text = name.replace('_', " ");
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    text
}
