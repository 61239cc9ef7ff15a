//! The means of a run's series over a span of time.

use std::io;
use std::ops::Range;

use crate::quantity;
use crate::table::Table;

#[derive(Clone)]
struct Column {
    name: String,
    mean: f64,
    /// The greatest size in the whole run.
    peak: f64,
}

/// The mean of each column of one run.
#[derive(Clone)]
pub struct Means {
    columns: Vec<Column>,
    /// A lever arm that is short for the domain, m.
    arm: f64,
}

impl Means {
    /// From the text of `series.csv`. The series is linear between its rows, so runs with other
    /// rows can be compared. `length` is the domain's longest side. Positions count from its `origin`.
    pub fn of_series(
        series: &str,
        span: Range<f64>,
        length: f64,
        origin: [f64; 3],
    ) -> io::Result<Self> {
        let mut table = Table::read(io::Cursor::new(series.to_owned()))?;
        let time = table.column("time").ok_or_else(|| io::Error::other("it has no `time`"))?;
        let blank = |name: &String| Column { name: name.clone(), mean: 0.0, peak: 0.0 };
        let mut columns: Vec<Column> = table.columns.iter().map(blank).collect();
        let (mut before, mut covered) = (Vec::<f64>::new(), 0.0);
        let offset = |name: &String| {
            let axis = ["_position_x", "_position_y", "_position_z"]
                .iter()
                .position(|end| name.ends_with(end));
            axis.map_or(0.0, |axis| origin[axis])
        };
        let offsets: Vec<f64> = table.columns.iter().map(offset).collect();
        while let Some(row) = table.next_row()? {
            let row: &Vec<f64> =
                &row.iter().zip(&offsets).map(|(value, offset)| value - offset).collect();
            for (column, value) in columns.iter_mut().zip(row) {
                column.peak = column.peak.max(value.abs());
            }
            let start = before.get(time).copied().unwrap_or(row[time]);
            let [from, to] = [start.max(span.start), row[time].min(span.end)];
            if to > from {
                let share = (0.5 * (from + to) - start) / (row[time] - start);
                for (column, (first, second)) in columns.iter_mut().zip(before.iter().zip(row)) {
                    column.mean += (to - from) * (first + share * (second - first));
                }
                covered += to - from;
            }
            before = row.to_vec();
        }
        for (column, last) in columns.iter_mut().zip(before) {
            column.mean = if covered > 0.0 { column.mean / covered } else { last };
        }
        columns.retain(|column| !["step", "time"].contains(&column.name.as_str()));
        Ok(Self { columns, arm: 0.1 * length })
    }

    #[cfg(test)]
    pub(super) fn steady(values: &[(&str, f64)]) -> Self {
        let column = |&(name, mean): &(&str, f64)| Column { name: name.into(), mean, peak: mean };
        Self { columns: values.iter().map(column).collect(), arm: 1.0 }
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// NaN if the run has no such column.
    pub(super) fn of(&self, name: &str) -> f64 {
        self.columns
            .iter()
            .find(|column| column.name == name)
            .map_or(f64::NAN, |column| column.mean)
    }

    /// The greatest size that any component of a quantity has had.
    fn peak(&self, quantity: &str) -> f64 {
        let components =
            self.columns.iter().filter(|column| quantity::split(&column.name).0 == quantity);
        components.map(|column| column.peak).fold(0.0, f64::max)
    }

    /// The size beside which a column's mean may be as good as zero.
    pub(super) fn scale(&self, column: &str) -> f64 {
        let (quantity, _) = quantity::split(column);
        let particles = self.peak("particle_velocity").hypot(self.peak("velocity_variance").sqrt());
        let speed = particles.max(self.peak("fluid_velocity"));
        let like = |kinds: &[&str]| {
            let names = self.columns().map(|name| quantity::split(name).0);
            let alike = names.filter(|name| kinds.iter().any(|kind| name.ends_with(kind)));
            alike.map(|name| self.peak(name)).fold(0.0, f64::max)
        };
        let force = like(&["_force"]);
        match quantity {
            "particle_velocity" | "fluid_velocity" => speed,
            // The spread matters beside the speed, so its square has a smaller scale.
            "velocity_variance" => self.peak(quantity).max(0.05 * speed * speed),
            // Twice the energy over the speed is the size of the particles' momentum.
            "momentum" if speed > 0.0 => {
                self.peak(quantity).max(2.0 * self.peak("kinetic_energy") / speed)
            }
            // A place is only zero by the choice of the origin.
            "particle_position" => 0.0,
            _ if quantity.ends_with("_force") => force,
            _ if quantity.ends_with("_torque") => like(&["_torque"]).max(force * self.arm),
            _ if quantity.ends_with("_pressure") => like(&["_pressure"]),
            _ => self.peak(quantity),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mean_does_not_depend_on_where_the_rows_fall() {
        for rows in ["0,0,1\n1,4,9\n", "0,0,1\n1,0.5,2\n2,1.5,4\n3,3.75,8.5\n4,4.5,10\n"] {
            let means =
                Means::of_series(&format!("step,time,a\n{rows}"), 1.0..4.0, 1.0, [0.0; 3]).unwrap();
            assert_eq!(means.columns().collect::<Vec<_>>(), ["a"]);
            assert!((means.of("a") - 6.0).abs() < 1e-14);
        }
    }
}
