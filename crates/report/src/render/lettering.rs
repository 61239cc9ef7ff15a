//! The few letters that a picture needs, drawn with a pen so that no font is required.

use glam::Vec2;

use super::canvas::Canvas;

/// In units where a digit is 10 high and stands on y = 0.
enum Stroke {
    /// x and y of each point in turn.
    Line(&'static [f32]),
    /// Part of an ellipse: the centre, the two radii, and the first and last angle in degrees.
    Arc(f32, f32, f32, f32, f32, f32),
}

use Stroke::{Arc, Line};

/// The width and the strokes. Any other letter is a space.
#[rustfmt::skip]
fn glyph(letter: char) -> (f32, &'static [Stroke]) {
    match letter {
        '0' => (5.6, &[Arc(2.8, 5., 2.8, 5., 0., 360.)]),
        '1' => (4.6, &[Line(&[0.5, 8., 3.2, 10., 3.2, 0.])]),
        '2' => (5.6, &[Arc(2.8, 7.3, 2.6, 2.7, 165., -35.), Line(&[4.93, 5.75, 0., 0., 5.6, 0.])]),
        '3' => (5.6, &[Arc(2.6, 7.6, 2.5, 2.4, 155., -90.), Arc(2.6, 2.6, 2.9, 2.6, 90., -155.)]),
        '4' => (6.0, &[Line(&[4.5, 0., 4.5, 10., 0., 2.8, 6., 2.8])]),
        '5' => (5.6, &[Line(&[5., 10., 1., 10., 0.6, 5.4]), Arc(2.5, 3.1, 3., 3.1, 130., -145.)]),
        '6' => (5.6, &[Arc(2.8, 3., 2.8, 3., 0., 360.), Arc(4.4, 3.4, 4.4, 6.6, 88., 180.)]),
        '7' => (5.6, &[Line(&[0., 10., 5.6, 10., 1.8, 0.])]),
        '8' => (5.6, &[Arc(2.8, 7.7, 2.4, 2.3, 0., 360.), Arc(2.8, 2.7, 2.8, 2.7, 0., 360.)]),
        '9' => (5.6, &[Arc(2.8, 7., 2.8, 3., 0., 360.), Arc(1.2, 6.6, 4.4, 6.6, -92., 0.)]),
        '.' => (1.0, &[Arc(0.5, 0.3, 0.3, 0.3, 0., 360.)]),
        '-' => (3.6, &[Line(&[0., 4., 3.6, 4.])]),
        '=' => (5.6, &[Line(&[0., 3., 5.6, 3.]), Line(&[0., 6., 5.6, 6.])]),
        '/' => (3.6, &[Line(&[0., -1., 3.6, 10.])]),
        '(' => (2.0, &[Arc(5., 4.2, 5., 7.4, 127., 233.)]),
        ')' => (2.0, &[Arc(-3., 4.2, 5., 7.4, -53., 53.)]),
        'd' => (5.6, &[Arc(2.8, 3.5, 2.8, 3.5, 0., 360.), Line(&[5.6, 10.4, 5.6, 0.])]),
        'e' => (5.6, &[Arc(2.8, 3.5, 2.8, 3.5, 0., 315.), Line(&[0., 3.6, 5.6, 3.6])]),
        'm' => (8.4, &[
            Line(&[0., 0., 0., 7.]), Arc(2.1, 4.7, 2.1, 2.3, 0., 180.), Line(&[4.2, 0., 4.2, 4.7]),
            Arc(6.3, 4.7, 2.1, 2.3, 0., 180.), Line(&[8.4, 0., 8.4, 4.7]),
        ]),
        'p' => (5.6, &[Arc(2.8, 3.5, 2.8, 3.5, 0., 360.), Line(&[0., 7., 0., -3.])]),
        's' => (4.6, &[Arc(2.3, 5.3, 2.1, 1.7, 25., 270.), Arc(2.3, 1.8, 2.3, 1.8, 90., -155.)]),
        't' => (3.6, &[Line(&[1.3, 9.2, 1.3, 1., 2.1, 0., 3.6, 0.]), Line(&[0., 7., 3.6, 7.])]),
        'x' => (5.2, &[Line(&[0., 0., 5.2, 7.]), Line(&[0., 7., 5.2, 0.])]),
        'y' => (5.6, &[Line(&[0., 7., 2.9, 0.]), Line(&[5.6, 7., 1.8, -2.8, 0.5, -3.])]),
        'z' => (5.0, &[Line(&[0.2, 7., 5., 7., 0., 0., 5., 0.])]),
        _ => (2.0, &[]),
    }
}

impl Stroke {
    fn points(&self) -> Vec<Vec2> {
        match *self {
            Line(numbers) => numbers.chunks(2).map(Vec2::from_slice).collect(),
            Arc(x, y, wide, high, from, to) => (0..=24u8)
                .map(|step| (from + (to - from) * f32::from(step) / 24.0).to_radians())
                .map(|angle| Vec2::new(x, y) + Vec2::new(wide, high) * Vec2::from_angle(angle))
                .collect(),
        }
    }
}

impl Canvas {
    /// Writes text around `centre`, with digits that are `height` pixels high.
    pub fn write(&mut self, text: &str, centre: Vec2, height: f32) {
        const GAP: f32 = 2.2;
        let to_pixels = Vec2::new(height, -height) / 10.0;
        let width = text.chars().map(|letter| glyph(letter).0 + GAP).sum::<f32>() - GAP;
        let mut pen = Vec2::new(-width / 2.0, -4.5);
        for (width, strokes) in text.chars().map(glyph) {
            for stroke in strokes {
                let place = |point: Vec2| centre + (pen + point) * to_pixels;
                let points: Vec<_> = stroke.points().into_iter().map(place).collect();
                self.stroke(&points, height / 9.0);
            }
            pen.x += width + GAP;
        }
    }
}
