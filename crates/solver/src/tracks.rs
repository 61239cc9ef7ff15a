//! The paths of chosen particles. Each rank keeps its rows until the next output.

use case_file::Case;
use dem_core::TEMPERATURE;
use parallel::World;

use crate::block::Block;

/// The rows of the tracked particles that have not been written yet.
pub struct Tracks {
    /// In rising order.
    ids: Vec<u64>,
    rows: Vec<[f64; 12]>,
    has_heat: bool,
}

impl Tracks {
    /// What a row holds.
    pub fn columns(&self) -> &'static [&'static str] {
        &["time", "id", "x", "y", "z", "vx", "vy", "vz", "wx", "wy", "wz", "temperature"]
            [..11 + usize::from(self.has_heat)]
    }

    pub(crate) fn new(case: &Case) -> Self {
        Self { ids: case.output.track.clone(), rows: Vec::new(), has_heat: case.has_heat() }
    }

    /// Notes the chosen particles that this rank has.
    pub fn record(&mut self, time: f64, blocks: &[Block]) {
        for Block { grains, .. } in blocks.iter().filter(|_| !self.ids.is_empty()) {
            for (index, traits) in grains.traits().iter().enumerate() {
                if self.ids.binary_search(&traits.id).is_ok() {
                    let particle = grains.particle(index);
                    let [[x, y, z], [u, v, w], [a, b, c]] =
                        [particle.position, particle.velocity, particle.angular_velocity]
                            .map(<[f64; 3]>::from);
                    let temperature = if self.has_heat {
                        grains.values(grains.column(&[TEMPERATURE]))[index][0]
                    } else {
                        0.0
                    };
                    self.rows.push([
                        time,
                        traits.id as f64,
                        x,
                        y,
                        z,
                        u,
                        v,
                        w,
                        a,
                        b,
                        c,
                        temperature,
                    ]);
                }
            }
        }
    }

    /// On the root, all ranks' rows by time and id. `None` if no particle is tracked.
    pub fn gather(&mut self, world: &World) -> Option<Vec<[f64; 12]>> {
        if self.ids.is_empty() {
            return None;
        }
        let mut rows = world.gather(&self.rows);
        self.rows.clear();
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        Some(rows)
    }
}
