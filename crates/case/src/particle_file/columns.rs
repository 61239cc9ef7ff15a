//! What the columns of a table or dump mean, and how a row becomes a record.

use crate::schema::{ParticleRecord, sphere_volume};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Position(usize),
    Velocity(usize),
    Spin(usize),
    Diameter,
    Radius,
    Density,
    Mass,
}

impl Quantity {
    /// The meaning of a heading, in any case and with any punctuation, and its unit if it has one.
    pub fn of(heading: &str) -> Option<(Self, &str)> {
        let heading = heading.trim();
        let with_unit = |(name, unit): (&str, _)| Some((Self::named(name)?, unit));
        let bracketed = heading.split_once(['(', '[', '/']);
        let suffixed =
            heading.rsplit_once(['_', ' ']).filter(|(_, unit)| metres_in(unit).is_some());
        with_unit((heading, "")).or_else(|| with_unit(bracketed?)).or_else(|| with_unit(suffixed?))
    }

    fn named(name: &str) -> Option<Self> {
        let name: String = name.chars().filter(|letter| letter.is_alphanumeric()).collect();
        let name = name.to_lowercase();
        match name.as_str() {
            "diameter" | "diam" | "d" => return Some(Self::Diameter),
            "radius" | "r" => return Some(Self::Radius),
            "density" | "rho" => return Some(Self::Density),
            "mass" => return Some(Self::Mass),
            _ => {}
        }
        let by_letter = name.strip_suffix(['x', 'y', 'z']);
        // ParaView numbers the components; `v1` alone could count from 0 or from 1.
        let stem =
            by_letter.or(name.strip_suffix(['0', '1', '2']).filter(|stem| stem.len() > 1))?;
        let axis = "xyz012".find(&name[stem.len()..])? % 3;
        match stem {
            "" | "points" | "position" | "pos" => Some(Self::Position(axis)),
            "v" | "velocity" | "vel" => Some(Self::Velocity(axis)),
            "w" | "omega" | "angularvelocity" => Some(Self::Spin(axis)),
            _ => None,
        }
    }

    /// Refuses a unit that is not this quantity's SI unit, with lengths in units of `scale`.
    pub fn check_unit(self, unit: &str, scale: f64) -> Result<(), String> {
        let unit = unit.to_lowercase().replace(['(', ')', '[', ']', ' ', '^', '*', '·'], "");
        let (spellings, length): (&[&str], _) = match self {
            Self::Position(_) | Self::Diameter | Self::Radius => (&["m"], metres_in(&unit)),
            Self::Velocity(_) => {
                (&["m/s"], unit.strip_suffix("/s").or(unit.strip_suffix("s-1")).and_then(metres_in))
            }
            Self::Spin(_) => (&["rad/s", "1/s", "s-1", "rads-1"], None),
            Self::Density => (&["kg/m3", "kg/m³", "kgm-3"], None),
            Self::Mass => (&["kg"], None),
        };
        match length {
            Some(metres) if metres == scale => Ok(()),
            Some(metres) => Err(format!(
                "is in \"{unit}\"; set `scale` = {metres}, if all lengths and velocities are in that unit"
            )),
            None if unit.is_empty() || unit == "-" || spellings.contains(&unit.as_str()) => Ok(()),
            None => Err(format!("is in \"{unit}\"; convert it to {}", spellings[0])),
        }
    }

    /// The meaning of each heading. Only together are `u`, `v` and `w` a velocity.
    pub fn of_all(headings: &[String]) -> Vec<Option<(Self, &str)>> {
        let split = |heading| str::split_once(heading, ['(', '[']).unwrap_or((heading, ""));
        let axis = |heading| {
            ["u", "v", "w"]
                .iter()
                .position(|name| split(heading).0.trim().eq_ignore_ascii_case(name))
        };
        let has_all =
            (0..3).all(|wanted| headings.iter().any(|heading| axis(heading) == Some(wanted)));
        let velocity =
            |heading| Some((Self::Velocity(axis(heading).filter(|_| has_all)?), split(heading).1));
        headings.iter().map(|heading| Self::of(heading).or_else(|| velocity(heading))).collect()
    }
}

fn metres_in(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "m" | "metre" | "metres" | "meter" | "meters" => Some(1.0),
        "cm" => Some(0.01),
        "mm" => Some(0.001),
        "um" | "µm" | "μm" => Some(1e-6),
        "in" => Some(0.0254),
        _ => None,
    }
}

/// The index of the column that holds each quantity.
pub(super) struct Columns {
    position: [usize; 3],
    velocity: Option<[usize; 3]>,
    spin: Option<[usize; 3]>,
    diameter: Option<usize>,
    radius: Option<usize>,
    density: Option<usize>,
    mass: Option<usize>,
    /// Metres in one unit of length.
    scale: f64,
}

impl Columns {
    pub fn new(quantities: &[Option<Quantity>], scale: f64) -> Result<Self, String> {
        let find = |quantity| quantities.iter().position(|&other| other == Some(quantity));
        for (index, quantity) in quantities.iter().enumerate() {
            if let Some(first) = quantity.and_then(find).filter(|&first| first != index) {
                return Err(format!(
                    "columns {} and {} hold the same quantity; remove one",
                    first + 1,
                    index + 1
                ));
            }
        }
        let vector = |component: fn(usize) -> Quantity, names: &str| match [0, 1, 2]
            .map(|axis| find(component(axis)))
        {
            [Some(x), Some(y), Some(z)] => Ok(Some([x, y, z])),
            [None, None, None] => Ok(None),
            _ => Err(format!("only some of the columns {names} are there; give all three")),
        };
        Ok(Self {
            position: vector(Quantity::Position, "x, y, z")?
                .ok_or("the columns x, y, z are missing")?,
            velocity: vector(Quantity::Velocity, "vx, vy, vz")?,
            spin: vector(Quantity::Spin, "wx, wy, wz")?,
            diameter: find(Quantity::Diameter),
            radius: find(Quantity::Radius),
            density: find(Quantity::Density),
            mass: find(Quantity::Mass),
            scale,
        })
    }

    /// Whether there is a mass but no size with which to turn it into a density.
    pub fn mass_is_unused(&self) -> bool {
        self.mass.is_some() && self.density.or(self.diameter).or(self.radius).is_none()
    }

    /// The record of a row, from a reader of the number in a column.
    pub fn record(
        &self,
        mut number: impl FnMut(usize) -> Result<f64, String>,
    ) -> Result<ParticleRecord, String> {
        let mut vector =
            |[x, y, z]: [usize; 3]| Ok::<_, String>([number(x)?, number(y)?, number(z)?]);
        let mut record = ParticleRecord::at(vector(self.position)?);
        record.velocity = self.velocity.map(&mut vector).transpose()?;
        record.angular_velocity = self.spin.map(&mut vector).transpose()?;

        let diameter = self.diameter.map(&mut number).transpose()?;
        let twice_radius = self.radius.map(&mut number).transpose()?.map(|radius| 2.0 * radius);
        if let (Some(diameter), Some(twice_radius)) = (diameter, twice_radius)
            && (diameter - twice_radius).abs() > 1e-3 * diameter.abs()
        {
            return Err(
                "the diameter is not twice the radius; remove one of the two columns".into()
            );
        }
        record.diameter = diameter.or(twice_radius);
        record.scale_by(self.scale);
        record.density = match (self.density, self.mass, record.diameter) {
            (Some(column), ..) => Some(number(column)?),
            (None, Some(column), Some(diameter)) => Some(number(column)? / sphere_volume(diameter)),
            _ => None,
        };
        Ok(record)
    }
}
