//! Pictures of the particles and the solids.

mod camera;
mod canvas;
mod lettering;
mod raster;
mod scene;

use glam::Vec2;

pub use camera::Camera;
pub use scene::{Colouring, Scene};

use crate::Error;
use crate::colour::{self, GRAINS, Range, Scale};
use crate::snapshot::Snapshot;
use canvas::{Canvas, INK};

const FIGURE_SIZE: [usize; 2] = [1600, 1000];

/// The ranges that the colours of one snapshot's particles should cover.
pub struct Survey {
    /// From rest to the speed that one particle in 500 exceeds, so that a stray sets no scale.
    pub speed: Range,
    pub diameter: Range,
    pub temperature: Range,
}

impl Survey {
    pub fn of(snapshot: &Snapshot) -> Result<Self, Error> {
        let (mut diameter, mut temperature) = (Range::default(), Range::default());
        let mut speeds = Vec::new();
        let mut sampled = (0..snapshot.particles.div_ceil(100_000)).cycle();
        let mut fastest = Range { low: 0.0, high: 0.0 };
        snapshot.for_each_sphere(|sphere| {
            diameter.include(sphere.diameter);
            temperature.include(sphere.temperature);
            fastest.include(sphere.speed);
            if sampled.next() == Some(0) && sphere.speed.is_finite() {
                speeds.push(sphere.speed);
            }
        })?;
        speeds.sort_unstable_by(|a, b| b.total_cmp(a));
        let high = speeds.get(speeds.len() / 500).filter(|&&speed| speed > 0.0);
        Ok(Self {
            speed: high.map_or(fastest, |&high| Range { low: 0.0, high }),
            diameter,
            temperature,
        })
    }
}

/// A picture that stands on its own, with the time and a colour bar below the particles.
pub fn figure(snapshot: &Snapshot) -> Result<Canvas, Error> {
    const BAR: Vec2 = Vec2::new(420.0, 18.0);
    const TICK: Vec2 = Vec2::new(2.0, 6.0);
    const LETTER: f32 = 15.0;
    let scale = Scale::new(GRAINS, Survey::of(snapshot)?.speed);
    let camera = Camera::new(snapshot.domain_size, FIGURE_SIZE);
    let scene = Scene::of(snapshot, &camera)?.paint(Colouring::Speed, &scale);
    let mut canvas = scene.on_sheet([scene.width.max(820), scene.height + 110]);
    let corner = Vec2::new(canvas.width as f32 - BAR.x - 70.0, scene.height as f32 + 42.0);
    for x in 0..BAR.x as usize {
        let colour = colour::along(GRAINS, x as f32 / BAR.x);
        canvas.fill(corner + x as f32 * Vec2::X, Vec2::new(1.0, BAR.y), colour);
    }
    canvas.write("speed (m/s)", corner + Vec2::new(BAR.x / 2.0, -22.0), LETTER);
    let step = round_step(scale.range.high / 5.0);
    for value in (0..=5).map(|tick| f64::from(tick) * step).filter(|&v| v <= scale.range.high) {
        let foot = corner + BAR * Vec2::new(scale.share(value), 1.0);
        canvas.fill(foot - TICK.x / 2.0 * Vec2::X, TICK, INK);
        canvas.write(&short(value), foot + 22.0 * Vec2::Y, 0.8 * LETTER);
    }
    let time = format!("t = {} s", short(snapshot.time));
    canvas.write(&time, Vec2::new(150.0, corner.y + BAR.y / 2.0), LETTER);
    Ok(canvas)
}

/// The least of 1, 2 or 5 times a power of ten that reaches `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|m| m * power).into_iter().find(|&s| s >= least).unwrap_or(10.0 * power)
}

/// At most four digits.
fn short(value: f64) -> String {
    let value: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    let plain = value == 0.0 || (1e-3..1e5).contains(&value.abs());
    if plain { format!("{value}") } else { format!("{value:e}") }
}
