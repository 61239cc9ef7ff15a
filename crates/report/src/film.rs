//! The pictures behind the time slider: as many snapshots as fit, on common colour scales.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::Error;
use crate::colour::{GRAINS, Range, Scale};
use crate::page::files_in;
use crate::render::{Camera, Colouring, Scene, Survey};
use crate::slice::{Field, Slice};
use crate::snapshot::Snapshot;

/// With the plots and the case, this keeps a page under 20 MB.
const MOST_BYTES: usize = 14_000_000;
const MOST_FRAMES: usize = 101;
/// Snapshots that are read once more, to find the colour scales.
const MOST_SURVEYED: usize = 21;
const PICTURE_SIZE: [usize; 2] = [1100, 720];
const FIELDS: [Field; 4] =
    [Field::Speed, Field::Pressure, Field::SolidFraction, Field::Temperature];
/// The axes across the slices, with the vertical slices first.
const NORMALS: [usize; 3] = [1, 0, 2];

/// What all frames share.
struct Style {
    camera: Camera,
    colourings: Vec<(Colouring, Scale)>,
    fields: Vec<(Field, Scale)>,
}

struct Frame {
    json: Value,
    bytes: usize,
}

/// Null if there is no snapshot to show.
pub fn make(directory: &Path, notes: &mut Vec<String>) -> Value {
    let mut note = |error: Error| {
        let text = error.to_string().replace(&*directory.join("").to_string_lossy(), "");
        if !notes.contains(&text) {
            notes.push(text);
        }
    };
    let (paths, last) = list(directory, &mut note);
    let Some(last) = last else { return Value::Null };
    let style = Style::survey(&evenly(&paths, MOST_SURVEYED), &last, &mut note);
    let mut draw = |path: &PathBuf| style.frame(path).map_err(&mut note).ok();
    let final_frame = paths.last().and_then(&mut draw);
    let final_bytes = final_frame.as_ref().map_or(0, |frame| frame.bytes);
    let count = (MOST_BYTES / (final_bytes + final_bytes / 8).max(1)).clamp(2, MOST_FRAMES);
    let chosen = evenly(&paths, count);
    let mut frames: Vec<(usize, Frame)> = Vec::new();
    let mut stride = 1;
    for (index, path) in chosen[..chosen.len() - 1].iter().enumerate() {
        if index % stride == 0 {
            frames.extend(draw(path).map(|frame| (index, frame)));
        }
        // Earlier frames may be larger than the last, from which the count was guessed.
        while frames.len() > 1
            && final_bytes + frames.iter().map(|(_, f)| f.bytes).sum::<usize>() > MOST_BYTES
        {
            stride *= 2;
            frames.retain(|(index, _)| index % stride == 0);
        }
    }
    let frames = frames.into_iter().map(|(_, frame)| frame).chain(final_frame);
    let colouring = |&(colouring, scale): &(Colouring, Scale)| match colouring {
        Colouring::Speed => scale.to_json("speed"),
        Colouring::Diameter => scale.to_json("diameter"),
        Colouring::Temperature => scale.to_json("temperature"),
    };
    let field = |&(field, scale): &(Field, Scale)| scale.to_json(field.name());
    json!({
        "snapshots": paths.len(),
        "domain": last.domain_size.to_array(),
        "origin": last.origin.to_array(),
        "cells": last.cells,
        "normals": NORMALS,
        "colourings": style.colourings.iter().map(colouring).collect::<Value>(),
        "fields": style.fields.iter().map(field).collect::<Value>(),
        "frames": frames.map(|frame| frame.json).collect::<Value>(),
    })
}

/// The snapshots by step, each step once, and the last of them opened.
fn list(directory: &Path, note: &mut impl FnMut(Error)) -> (Vec<PathBuf>, Option<Snapshot>) {
    let mut paths = files_in(&directory.join("snapshots"), "h5");
    paths.extend(Some(directory.join("final.h5")).filter(|path| path.exists()));
    let mut by_step = std::collections::BTreeMap::new();
    let mut last: Option<Snapshot> = None;
    for path in paths {
        let Ok(snapshot) = Snapshot::open(&path).map_err(&mut *note) else { continue };
        by_step.insert(snapshot.step, path);
        if last.as_ref().is_none_or(|last| last.step <= snapshot.step) {
            last = Some(snapshot);
        }
    }
    (by_step.into_values().collect(), last)
}

/// The first, the last, and every nth between them: at most `most`, which is 2 or more.
fn evenly(paths: &[PathBuf], most: usize) -> Vec<PathBuf> {
    let Some((last, earlier)) = paths.split_last() else { return Vec::new() };
    let stride = earlier.len().div_ceil(most - 1).max(1);
    earlier.iter().step_by(stride).chain([last]).cloned().collect()
}

impl Style {
    fn survey(paths: &[PathBuf], last: &Snapshot, note: &mut impl FnMut(Error)) -> Self {
        let (mut speeds, mut diameters, mut temperatures) = (Vec::new(), Vec::new(), Vec::new());
        let mut fields = FIELDS.map(|_| Vec::new());
        let mut survey = |path: &Path| -> Result<(), Error> {
            let snapshot = Snapshot::open(path)?;
            let particles = Survey::of(&snapshot)?;
            speeds.push(particles.speed);
            diameters.push(particles.diameter);
            temperatures.push(particles.temperature);
            let Some(cells) = snapshot.cells else { return Ok(()) };
            for (field, ranges) in FIELDS
                .into_iter()
                .zip(&mut fields)
                .filter(|(field, _)| *field != Field::Temperature || snapshot.has_heat)
            {
                let mut range = Range::default();
                for normal in NORMALS {
                    let slice = Slice::read(&snapshot, cells, field, normal)?;
                    slice.values.iter().for_each(|&value| range.include(value));
                }
                ranges.push(range);
            }
            Ok(())
        };
        paths.iter().filter_map(|path| survey(path).err()).for_each(note);
        let diameter = Range::over_time(&diameters);
        let has_particles = diameter.width() >= 0.0;
        let mut colourings = Vec::new();
        if has_particles {
            colourings.push((Colouring::Speed, Scale::new(GRAINS, Range::over_time(&speeds))));
        }
        if !has_particles && last.has_solids {
            colourings.push((Colouring::Speed, Scale::new(GRAINS, Range { low: 0.0, high: 0.0 })));
        }
        if has_particles && last.has_heat {
            colourings.push((
                Colouring::Temperature,
                Scale::new(GRAINS, Range::over_time(&temperatures)),
            ));
        }
        if diameter.width() > 0.0 {
            colourings.push((Colouring::Diameter, Scale::new(GRAINS, diameter)));
        }
        Self {
            camera: Camera::new(last.domain_size, PICTURE_SIZE),
            colourings,
            fields: FIELDS
                .into_iter()
                .zip(fields)
                .filter(|(field, ranges)| {
                    !ranges.is_empty() && (has_particles || *field != Field::SolidFraction)
                })
                .map(|(field, ranges)| (field, field.scale(Range::over_time(&ranges))))
                .collect(),
        }
    }

    fn frame(&self, path: &Path) -> Result<Frame, Error> {
        let snapshot = Snapshot::open(path)?;
        let mut bytes = 0;
        let mut embed = |format: &str, image: Vec<u8>| {
            let address = format!("data:image/{format};base64,{}", STANDARD.encode(image));
            bytes += address.len();
            address
        };
        let mut pictures = Vec::new();
        if !self.colourings.is_empty() {
            let scene = Scene::of(&snapshot, &self.camera)?;
            for (colouring, scale) in &self.colourings {
                pictures.push(embed("jpeg", scene.paint(*colouring, scale).jpeg()));
            }
        }
        let mut slices = Vec::new();
        if let Some(cells) = snapshot.cells {
            for (field, scale) in &self.fields {
                let image = |&normal: &usize| {
                    Ok(embed("png", Slice::read(&snapshot, cells, *field, normal)?.png(scale)))
                };
                slices.push(NORMALS.iter().map(image).collect::<Result<Vec<_>, Error>>()?);
            }
        }
        let json = json!({
            "step": snapshot.step,
            "time": snapshot.time,
            "particles": snapshot.particles,
            "pictures": pictures,
            "slices": slices,
        });
        Ok(Frame { json, bytes })
    }
}
