//! Solids that move: where they are at a time, and how fast they go.

use std::f64::consts::TAU;

use glam::{DMat3, DVec3};

/// What multiplies a motion's velocities in time.
#[derive(Debug, Clone)]
pub struct Course {
    start: f64,
    end: f64,
    period: Option<f64>,
    /// Time, factor, and the factor's integral from the first row on.
    rows: Vec<[f64; 3]>,
}

impl Course {
    /// Zero outside `start` to `end`. Between them it is a sine of the `period`, or else linear
    /// between the rows of `table` and constant beyond its ends, or else one.
    pub fn new(start: f64, end: f64, period: Option<f64>, table: &[[f64; 2]]) -> Self {
        let mut rows: Vec<[f64; 3]> = Vec::new();
        for &[time, factor] in if table.is_empty() { &[[0.0, 1.0]] } else { table } {
            let so_far = |&[t, f, sum]: &[f64; 3]| sum + 0.5 * (f + factor) * (time - t);
            rows.push([time, factor, rows.last().map_or(0.0, so_far)]);
        }
        Self { start, end, period, rows }
    }

    /// The factor and its integral, as if the motion had no start and no end.
    fn unbounded(&self, time: f64) -> [f64; 2] {
        if let Some(period) = self.period {
            let (sine, cosine) = libm::sincos(TAU * (time - self.start) / period);
            return [sine, -cosine * period / TAU];
        }
        let past = self.rows.partition_point(|row| row[0] <= time);
        let [t, f, sum] = self.rows[past.saturating_sub(1)];
        let next = self.rows.get(past).filter(|_| past > 0);
        let factor = next.map_or(f, |&[t1, f1, _]| f + (f1 - f) * (time - t) / (t1 - t));
        [factor, sum + 0.5 * (f + factor) * (time - t)]
    }

    fn factor(&self, time: f64) -> f64 {
        if (self.start..self.end).contains(&time) { self.unbounded(time)[0] } else { 0.0 }
    }

    fn integral(&self, time: f64) -> f64 {
        self.unbounded(time.clamp(self.start, self.end))[1] - self.unbounded(self.start)[1]
    }

    /// A bound on the size of the factor.
    pub fn largest_factor(&self) -> f64 {
        self.rows.iter().map(|row| row[1].abs()).fold(0.0, f64::max)
    }
}

/// A translation, and a turn about a pivot that goes along with it.
#[derive(Debug, Clone)]
pub struct Motion {
    /// Of the pivot.
    pub velocity: DVec3,
    /// About the pivot.
    pub angular_velocity: DVec3,
    /// What multiplies both.
    pub course: Course,
    /// The lengths with which the solid repeats; zero along an axis on which it does not.
    pub repeats: DVec3,
}

impl Motion {
    /// The velocity and the angular velocity at a time.
    pub fn rates(&self, time: f64) -> [DVec3; 2] {
        let factor = self.course.factor(time);
        [self.velocity * factor, self.angular_velocity * factor]
    }

    /// How far the pivot has come by a time, and the angle times the axis of the turn.
    pub fn travel(&self, time: f64) -> [DVec3; 2] {
        let integral = self.course.integral(time);
        [self.velocity * integral, self.angular_velocity * integral]
    }

    /// `pivot` and the `centre` of the shape are those of time zero.
    pub(crate) fn pose(&self, time: f64, pivot: DVec3, centre: DVec3) -> Pose {
        let (travel, [velocity, angular_velocity]) = (self.course.integral(time), self.rates(time));
        let angle = self.angular_velocity.length() * travel;
        let rotation = turn(self.angular_velocity, libm::sincos(angle));
        let mut anchor = pivot + self.velocity * travel;
        let (centre, mut window) = (anchor + rotation * (centre - pivot), DVec3::ZERO);
        for axis in (0..3).filter(|&axis| self.repeats[axis] > 0.0) {
            let length = self.repeats[axis];
            anchor[axis] -= centre[axis] - 0.5 * length;
            window[axis] = centre[axis].rem_euclid(length) - 0.5 * length;
        }
        Pose { rotation, pivot, anchor, window, velocity, angular_velocity }
    }
}

/// Rodrigues' formula, for the sine and the cosine of the angle.
pub(crate) fn turn(axis: DVec3, (sine, cosine): (f64, f64)) -> DMat3 {
    let Some(axis) = axis.try_normalize() else { return DMat3::IDENTITY };
    let turned = |v: DVec3| {
        let along = axis * axis.dot(v);
        along + (v - along) * cosine + axis.cross(v) * sine
    };
    DMat3::from_cols(turned(DVec3::X), turned(DVec3::Y), turned(DVec3::Z))
}

/// A solid's place at one time. Along a periodic axis it is seen through a window of one period
/// that goes along with it, and has the solid in its middle.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pose {
    pub rotation: DMat3,
    /// The pivot, in the shape's own coordinates and in the window's.
    pub pivot: DVec3,
    pub anchor: DVec3,
    /// Where the window begins in the domain.
    pub window: DVec3,
    pub velocity: DVec3,
    pub angular_velocity: DVec3,
}

impl Pose {
    pub fn onto_shape(&self, point: DVec3) -> DVec3 {
        self.rotation.transpose() * (point - self.anchor) + self.pivot
    }

    pub fn off_shape(&self, point: DVec3) -> DVec3 {
        self.rotation * (point - self.pivot) + self.anchor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_travel_is_the_sum_of_the_speeds() {
        let table = [[0.2, 1.0], [0.5, -2.0], [0.9, 0.5]];
        for course in [
            Course::new(0.1, 1.2, None, &table),
            Course::new(0.3, 0.8, Some(0.37), &[]),
            Course::new(0.25, f64::INFINITY, None, &[]),
        ] {
            let mut sum = 0.0;
            for step in 0..15_000 {
                sum += 1e-4 * course.factor((f64::from(step) + 0.5) * 1e-4);
                assert!((course.integral(f64::from(step + 1) * 1e-4) - sum).abs() < 1e-7);
            }
        }
    }
}
