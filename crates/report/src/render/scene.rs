//! Spheres and solids in a depth buffer, lit once all of them are in it.

use glam::{Vec2, Vec3};

use super::camera::{Camera, OVERSAMPLING};
use super::canvas::{Canvas, PAPER};
use super::raster;
use crate::Error;
use crate::colour::{Scale, rgb};
use crate::snapshot::{Snapshot, Sphere};

/// Unit vectors to the lamp, and halfway between it and the viewer.
const LAMP: Vec3 = Vec3::new(-0.42, -0.58, 0.698);
const HALFWAY: Vec3 = Vec3::new(-0.228, -0.315, 0.921);
/// In samples. A sphere is drawn no smaller, so that a dilute cloud stays visible.
const LEAST_RADIUS: f32 = 1.2;
const STEEL: u32 = 0x9aa5b1;
const OUTLINE: u32 = 0x76818f;
/// The floor and the two far sides.
const BACKDROP: [Face; 3] = [
    Face { corner: 0, neighbours: [1, 2], colour: 0xe6eaef },
    Face { corner: 0, neighbours: [2, 4], colour: 0xf0f3f6 },
    Face { corner: 2, neighbours: [3, 6], colour: 0xf6f8fa },
];
const AXIS_LABELS: [AxisLabel; 3] = [
    AxisLabel { name: "x", edge: [0, 1], offset: Vec2::new(-8.0, 20.0) },
    AxisLabel { name: "y", edge: [1, 3], offset: Vec2::new(14.0, 16.0) },
    AxisLabel { name: "z", edge: [0, 4], offset: Vec2::new(-20.0, 0.0) },
];

/// A face of the domain, by three of the corners that [`Camera::corner`] numbers.
struct Face {
    corner: usize,
    neighbours: [usize; 2],
    colour: u32,
}

struct AxisLabel {
    name: &'static str,
    /// The corners at the ends of the edge that it stands beside.
    edge: [usize; 2],
    /// From the middle of that edge, in pixels.
    offset: Vec2,
}

#[derive(Clone, Copy)]
pub enum Colouring {
    Speed,
    Diameter,
    Temperature,
}

/// The nearest thing at one sample of the picture. A solid has no diameter.
#[derive(Clone, Copy, Default)]
struct Fragment {
    normal: Vec3,
    speed: f32,
    temperature: f32,
    diameter: f32,
}

pub struct Scene {
    camera: Camera,
    width: usize,
    height: usize,
    /// −∞ where there is no sphere.
    nearness: Vec<f32>,
    fragments: Vec<Fragment>,
    /// The share of the ambient light that reaches each sample.
    ambient: Vec<f32>,
    /// The share of the backdrop that shows through the vessels. They hide nothing else.
    clarity: Vec<f32>,
}

impl Scene {
    pub fn of(snapshot: &Snapshot, camera: &Camera) -> Result<Self, Error> {
        let [width, height] = camera.size.map(|pixels| pixels * OVERSAMPLING);
        let mut scene = Self {
            camera: *camera,
            width,
            height,
            nearness: vec![f32::NEG_INFINITY; width * height],
            fragments: vec![Fragment::default(); width * height],
            ambient: Vec::new(),
            clarity: vec![1.0; width * height],
        };
        snapshot.for_each_sphere(|sphere| scene.add(&sphere))?;
        snapshot.for_each_triangle(|corners, is_vessel| {
            raster::triangle(camera, corners, |sample, nearness, normal| {
                if is_vessel {
                    scene.clarity[sample] *= 0.68 + 0.24 * normal.dot(LAMP).max(0.0);
                } else if nearness > scene.nearness[sample] {
                    (scene.nearness[sample], scene.fragments[sample]) =
                        (nearness, Fragment { normal, ..Fragment::default() });
                }
            });
        })?;
        scene.ambient = (0..width * height).map(|sample| scene.ambient_at(sample)).collect();
        Ok(scene)
    }

    fn radius(&self, diameter: f64) -> f32 {
        ((diameter / 2.0 * self.camera.samples_per_metre) as f32).max(LEAST_RADIUS)
    }

    fn add(&mut self, sphere: &Sphere) {
        let centre = self.camera.project(sphere.centre);
        let radius = self.radius(sphere.diameter);
        if !(centre.is_finite() && radius.is_finite()) {
            return;
        }
        let covered = |middle: f32, end: usize| {
            (middle - radius) as usize..((middle + radius + 1.0) as usize).min(end)
        };
        let (speed, diameter) = (sphere.speed as f32, sphere.diameter as f32);
        for y in covered(centre.y, self.height) {
            for x in covered(centre.x, self.width) {
                let sample = y * self.width + x;
                if self.nearness[sample] >= centre.z + radius {
                    continue;
                }
                let offset = Vec2::new(x as f32, y as f32) + 0.5 - centre.truncate();
                let rise_squared = radius * radius - offset.length_squared();
                let rise = rise_squared.max(0.0).sqrt();
                if rise_squared > 0.0 && centre.z + rise > self.nearness[sample] {
                    self.nearness[sample] = centre.z + rise;
                    let normal = offset.extend(rise) / radius;
                    self.fragments[sample] = Fragment {
                        normal,
                        speed,
                        diameter,
                        temperature: sphere.temperature as f32,
                    };
                }
            }
        }
    }

    /// Ambient occlusion: nearer spheres close by darken a sample, which shows a bed's relief.
    fn ambient_at(&self, sample: usize) -> f32 {
        const TAPS: usize = 12;
        /// A turn by the golden angle, which spreads the taps on a spiral.
        const TURN: Vec2 = Vec2::new(-0.737_369, 0.675_490);
        let nearness = self.nearness[sample];
        if !nearness.is_finite() {
            return 1.0;
        }
        let (x, y) = (sample % self.width, sample / self.width);
        let reach = (3.0 * self.radius(self.fragments[sample].diameter.into())).clamp(10.0, 90.0);
        // The samples of a pixel start in different directions, and so average more taps.
        let mut direction = [Vec2::X, Vec2::Y, Vec2::NEG_Y, Vec2::NEG_X][x % 2 + 2 * (y % 2)];
        let mut hidden = 0.0;
        for tap in 1..=TAPS {
            direction = TURN.rotate(direction);
            let distance = reach * tap as f32 / TAPS as f32;
            let at = Vec2::new(x as f32, y as f32) + 0.5 + direction * distance;
            let column = (at.x as usize).min(self.width - 1);
            let row = (at.y as usize).min(self.height - 1);
            let rise = self.nearness[row * self.width + column] - nearness;
            if rise > 0.0 {
                hidden += rise / (rise + distance) / (1.0 + rise / (12.0 * reach));
            }
        }
        (1.0 - 1.1 * hidden / TAPS as f32).max(0.2)
    }

    pub fn paint(&self, colouring: Colouring, scale: &Scale) -> Canvas {
        let mut canvas = Canvas::new([self.width, self.height]);
        self.paint_backdrop(&mut canvas);
        for (sample, fragment) in self.fragments.iter().enumerate() {
            canvas.pixels[sample] = rgb(OUTLINE).lerp(canvas.pixels[sample], self.clarity[sample]);
            if self.nearness[sample].is_finite() {
                let value = match colouring {
                    Colouring::Speed => fragment.speed,
                    Colouring::Diameter => fragment.diameter,
                    Colouring::Temperature => fragment.temperature,
                };
                let light = 0.56 + 0.6 * fragment.normal.dot(LAMP).max(0.0);
                let gloss = 0.3 * fragment.normal.dot(HALFWAY).max(0.0).powi(40);
                let own =
                    if fragment.diameter > 0.0 { scale.colour(value.into()) } else { rgb(STEEL) };
                let colour = own * light + PAPER * gloss;
                canvas.pixels[sample] = (colour * self.ambient[sample]).min(PAPER);
            }
        }
        self.paint_outline(&mut canvas);
        let mut canvas = canvas.shrunk(OVERSAMPLING);
        for AxisLabel { name, edge: [from, to], offset } in AXIS_LABELS {
            let middle = self.camera.corner(from).midpoint(self.camera.corner(to)).truncate();
            canvas.write(name, middle / OVERSAMPLING as f32 + offset, 17.0);
        }
        canvas
    }

    fn paint_backdrop(&self, canvas: &mut Canvas) {
        let corner = |index| self.camera.corner(index).truncate();
        for face in BACKDROP {
            let origin = corner(face.corner);
            let [u, v] = face.neighbours.map(|neighbour| corner(neighbour) - origin);
            let to_face = glam::Mat2::from_cols(u, v).inverse();
            let colour = rgb(face.colour);
            for (y, row) in canvas.pixels.chunks_mut(self.width).enumerate() {
                for (x, pixel) in row.iter_mut().enumerate() {
                    let on_face = to_face * (Vec2::new(x as f32, y as f32) - origin);
                    if (on_face - 0.5).abs().max_element() <= 0.5 {
                        *pixel = colour;
                    }
                }
            }
        }
    }

    fn paint_outline(&self, canvas: &mut Canvas) {
        let edges = (0..8).flat_map(|corner| [1, 2, 4].map(|axis| (corner, corner | axis)));
        for (from, to) in edges.filter(|(from, to)| from != to) {
            let (from, to) = (self.camera.corner(from), self.camera.corner(to));
            let steps = (2.0 * from.distance(to)) as usize + 1;
            for step in 0..=steps {
                let point = from.lerp(to, step as f32 / steps as f32);
                for (right, down) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
                    let (x, y) = (point.x as usize + right, point.y as usize + down);
                    if self.nearness.get(y * self.width + x).is_some_and(|&near| near < point.z) {
                        canvas.blend(x, y, rgb(OUTLINE), 1.0);
                    }
                }
            }
        }
    }
}
