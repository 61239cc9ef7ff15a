//! The state of a block as named parts, and the one visitor that walks it.
//!
//! Every part is rows of numbers that each belong to a cell. The hash, checkpoints and balancing
//! know the state in no other way, so whatever is declared here reaches all three.

use bytemuck::cast_slice;
use coupling::CellField;
use dem_core::Property;
use glam::DVec3;
use grid::Cell;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use crate::MeanSums;
use crate::block::Block;
use crate::feed::FeedSite;
use crate::partition::Partition;
use crate::setup::Problem;

/// Some named numbers in each row of a [`Part`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Array {
    /// Its name in a checkpoint.
    pub name: &'static str,
    /// Its unit.
    pub unit: &'static str,
    /// Its numbers in each row.
    pub width: usize,
    /// What stands for each of them where a checkpoint has none.
    pub default: f64,
}

impl From<Property> for Array {
    fn from(Property { name, unit, width, default, .. }: Property) -> Self {
        Self { name, unit, width, default }
    }
}

/// What the rows of a [`Part`] stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rows {
    /// The block's cells, in their order. Such a part is one field.
    Cells,
    /// Its own particles.
    Particles,
    /// The contacts of those.
    Contacts,
    /// Its feeding sites.
    FeedSites,
    /// Its cells again, with the sums of the time means. They are output, and stay out of the hash.
    Means,
}

impl Rows {
    /// Whether there is one for each cell.
    pub fn are_cells(self) -> bool {
        matches!(self, Self::Cells | Self::Means)
    }
}

/// One part of a block's state.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    /// Its name in a checkpoint.
    pub name: &'static str,
    /// What its rows stand for.
    pub rows: Rows,
    /// What a row holds, from left to right.
    pub arrays: Vec<Array>,
}

impl Part {
    /// All parts of a run's state, in the order in which they are restored.
    pub fn all(problem: &Problem) -> Vec<Self> {
        let table = |name, rows, properties: Vec<Property>| Self {
            name,
            rows,
            arrays: properties.into_iter().map(Array::from).collect(),
        };
        let mut parts = vec![
            table("particles", Rows::Particles, dem_core::particle_row(&problem.properties)),
            table("contacts", Rows::Contacts, dem_core::contact_row(&problem.physics)),
        ];
        if !problem.feeders.is_empty() {
            let count = |name| Array { name, unit: "1", width: 1, default: 0.0 };
            let arrays = vec![count("feed"), count("next_particle")];
            parts.push(Self { name: "feed_sites", rows: Rows::FeedSites, arrays });
        }
        let fields = problem.coupling(DVec3::ZERO).map(|coupling| coupling.cell_fields());
        for CellField { name, unit, width } in fields.into_iter().flatten() {
            let arrays = vec![Array { name, unit, width, default: 0.0 }];
            parts.push(Self { name, rows: Rows::Cells, arrays });
        }
        let sums = [MeanSums::ARRAY]
            .into_iter()
            .chain(problem.case.has_heat().then_some(MeanSums::TEMPERATURES));
        parts.extend(sums.filter(|_| problem.keeps_means()).map(|array| Self {
            name: array.name,
            rows: Rows::Means,
            arrays: vec![array],
        }));
        parts
    }
}

impl Block {
    /// Visits each row of one part of the state, with the cell that the row belongs to.
    pub fn visit(
        &self,
        part: &Part,
        problem: &Problem,
        partition: &Partition,
        mut visit: impl FnMut(Cell, &[f64]),
    ) {
        let mut at_position = |position, row: &[f64]| visit(partition.cell_at(position), row);
        match part.rows {
            Rows::Particles => self.grains.for_each_particle_row(&mut at_position),
            Rows::Contacts => self.grains.for_each_contact_row(&mut at_position),
            Rows::FeedSites => {
                for site in self.queues.sites() {
                    let home = problem.feeders[site.feeder].home_of(site.next, partition);
                    visit(home, &[site.feeder as f64, site.next as f64]);
                }
            }
            Rows::Cells => {
                if let Some(fluid) = &self.fluid {
                    fluid.visit_field(part.name, visit);
                }
            }
            Rows::Means if part.name == MeanSums::TEMPERATURES.name => {
                let sums = self.mean_temperatures.iter().flat_map(|sums| sums.values());
                self.cells.cells().zip(sums).for_each(|(cell, sums)| visit(cell, sums));
            }
            Rows::Means => {
                let sums = self.means.iter().flat_map(|means| means.values());
                self.cells
                    .cells()
                    .zip(sums)
                    .for_each(|(cell, sums)| visit(cell, cast_slice(std::slice::from_ref(sums))));
            }
        }
    }

    /// Puts all rows of one part into a new block, or says why they do not belong there.
    pub fn restore(
        &mut self,
        part: &Part,
        problem: &Problem,
        rows: &[f64],
    ) -> Result<(), &'static str> {
        match part.rows {
            Rows::Particles => self.grains.insert_rows(rows),
            Rows::Contacts => {
                self.grains.restore_contacts(rows).ok_or("a contact is of no particle")?
            }
            Rows::FeedSites => {
                for &[feeder, next] in rows.as_chunks().0 {
                    let site = FeedSite { feeder: feeder as usize, next: next as u64 };
                    self.queues.restore(site, &problem.feeders).ok_or("a feed has no such site")?;
                }
            }
            Rows::Cells => {
                if let Some(fluid) = &mut self.fluid {
                    fluid.restore_field(part.name, rows);
                }
            }
            Rows::Means if part.name == MeanSums::TEMPERATURES.name => self
                .mean_temperatures
                .iter_mut()
                .for_each(|sums| sums.values_mut().copy_from_slice(cast_slice(rows))),
            Rows::Means => self
                .means
                .iter_mut()
                .for_each(|means| means.values_mut().copy_from_slice(cast_slice(rows))),
        }
        self.particles_changed();
        Ok(())
    }

    /// The sum of a hash of each row of the state, in two words. Sums of it do not depend on the
    /// layout, and a zero hashes alike whatever its sign.
    pub(crate) fn state_hash(&self, problem: &Problem, partition: &Partition) -> [u64; 2] {
        let (mut sum, mut words) = ([0_u64; 2], Vec::new());
        for part in Part::all(problem).into_iter().filter(|part| part.rows != Rows::Means) {
            let name = xxh3_64(part.name.as_bytes());
            self.visit(&part, problem, partition, |cell, row| {
                words.clear();
                words.push(name.to_le());
                words.extend(cell.map(|index| (index as u64).to_le()));
                words.extend(row.iter().map(|number| (number + 0.0).to_bits().to_le()));
                let hash = xxh3_128(cast_slice(&words));
                sum = [sum[0].wrapping_add((hash >> 64) as u64), sum[1].wrapping_add(hash as u64)];
            });
        }
        sum
    }

    /// The whole state as one message: each part's rows behind their length.
    pub(crate) fn pack(&self, problem: &Problem, partition: &Partition) -> Vec<f64> {
        let mut message = Vec::new();
        for part in Part::all(problem) {
            let head = message.len();
            message.push(0.0);
            self.visit(&part, problem, partition, |_, row| message.extend_from_slice(row));
            message[head] = (message.len() - head - 1) as f64;
        }
        message
    }

    /// Puts what [`Self::pack`] gave into a new block.
    pub(crate) fn unpack(&mut self, problem: &Problem, mut message: &[f64]) {
        for part in Part::all(problem) {
            let rows;
            (rows, message) = message[1..].split_at(message[0] as usize);
            self.restore(&part, problem, rows).expect("a block arrives as it was packed");
        }
    }
}
