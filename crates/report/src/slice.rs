//! Slices through the middle of the fluid, as images with a pixel for each cell.

use hdf5::SliceOrIndex;

use crate::Error;
use crate::colour::{self, NO_VALUE, Range, Scale};
use crate::snapshot::Snapshot;

/// A longer edge is sampled at every second cell, or every third, and so on.
const MOST_PIXELS: usize = 320;
/// Colours in an image. The index after them marks a cell without a value.
const LEVELS: u8 = 127;

#[derive(Clone, Copy, PartialEq)]
pub enum Field {
    Speed,
    Pressure,
    SolidFraction,
    Temperature,
}

impl Field {
    pub fn name(self) -> &'static str {
        match self {
            Self::Speed => "speed",
            Self::Pressure => "pressure",
            Self::SolidFraction => "solid_fraction",
            Self::Temperature => "temperature",
        }
    }

    pub fn scale(self, range: Range) -> Scale {
        let from_zero = Range { low: 0.0, high: range.high.max(0.0) };
        match self {
            Self::Speed => Scale::new(colour::FLOW, from_zero),
            Self::SolidFraction => Scale::new(colour::PACKING, from_zero),
            Self::Temperature => Scale::new(colour::GRAINS, range),
            Self::Pressure => {
                let reach = range.high.max(-range.low);
                // The ramp's pale middle is kept for zero.
                if range.low < -0.1 * reach && range.high > 0.1 * reach {
                    Scale::new(colour::PRESSURE, Range { low: -reach, high: reach })
                } else {
                    Scale::new(colour::FLOW, range)
                }
            }
        }
    }
}

pub struct Slice {
    width: usize,
    /// Rows from the bottom up.
    pub values: Vec<f64>,
}

impl Slice {
    /// The middle layer across the axis `normal`. Of the other axes, the first runs to the right.
    pub fn read(
        snapshot: &Snapshot,
        cells: [usize; 3],
        field: Field,
        normal: usize,
    ) -> Result<Self, Error> {
        let step = cells.map(|count| count.div_ceil(MOST_PIXELS));
        let pixels = |axis: usize| cells[axis] / step[axis];
        let along = |axis: usize| {
            let (start, count) = ((cells[axis] - 1) % step[axis] / 2, pixels(axis));
            let (start, count) = if axis == normal { (cells[axis] / 2, 1) } else { (start, count) };
            SliceOrIndex::SliceCount { start, step: step[axis], count, block: 1 }
        };
        let mut part = vec![along(2), along(1), along(0)];
        let values = match field {
            Field::Pressure | Field::SolidFraction | Field::Temperature => {
                snapshot.read_fluid(field.name(), part)?
            }
            Field::Speed => {
                part.push((0..3).into());
                let velocity = snapshot.read_fluid("velocity", part)?;
                velocity.chunks_exact(3).map(|u| glam::DVec3::from_slice(u).length()).collect()
            }
        };
        Ok(Self { width: pixels(usize::from(normal == 0)), values })
    }

    pub fn png(&self, scale: &Scale) -> Vec<u8> {
        let top = f32::from(LEVELS - 1);
        let level = |&value: &f64| {
            if value.is_finite() { (scale.share(value) * top).round() as u8 } else { LEVELS }
        };
        let pixels: Vec<_> = self.values.chunks(self.width).rev().flatten().map(level).collect();
        let palette: Vec<_> = (0..LEVELS)
            .map(|level| colour::along(scale.ramp, f32::from(level) / top))
            .chain([colour::rgb(NO_VALUE)])
            .flat_map(|colour| colour.to_array().map(|channel| channel.round() as u8))
            .collect();
        let mut bytes = Vec::new();
        let height = pixels.len() / self.width;
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette);
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&pixels))
            .expect("the pixels fill the image");
        bytes
    }
}
