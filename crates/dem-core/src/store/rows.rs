//! A block's state as rows of named numbers: one for each particle, and one for each contact.
//! The hash, checkpoints and balancing see particles in no other way.

use std::collections::HashMap;

use glam::DVec3;

use crate::store::bodies::Bodies;
use crate::store::loose::LooseSprings;
use crate::store::particle::take;
use crate::store::properties::Properties;
use crate::store::rearrange::Arrivals;
use crate::store::springs::{Spring, SpringFormat};
use crate::{Grains, Particle, Physics, Property, Sent};

/// What the row of a particle holds, in a run that has `declared` these properties.
pub fn particle_row(declared: &[Property]) -> Vec<Property> {
    Particle::PROPERTIES.into_iter().chain(Properties::new(declared).of_state()).collect()
}

/// What the row of a contact holds. Each side that holds its springs has a row of its own.
pub fn contact_row(physics: &Physics) -> Vec<Property> {
    let holder = Property::new("particle", "1", 1, Sent::OnMigration);
    [holder].into_iter().chain(SpringFormat::of(physics).properties()).collect()
}

impl Particle {
    /// Appends what a [`particle_row`] begins with. The declared properties come next.
    pub fn begin_row(&self, rows: &mut Vec<f64>) {
        rows.extend_from_slice(&self.to_numbers());
    }
}

impl Grains {
    /// Visits the position and the [`particle_row`] of every own particle.
    pub fn for_each_particle_row(&self, mut visit: impl FnMut(DVec3, &[f64])) {
        let mut row = Vec::new();
        for index in 0..self.len() {
            let particle = self.particle(index);
            row.clear();
            particle.begin_row(&mut row);
            self.state.properties.append_state(index, &mut row);
            visit(particle.position, &row);
        }
    }

    /// Visits the [`contact_row`]s of every own particle, with its position.
    pub fn for_each_contact_row(&self, mut visit: impl FnMut(DVec3, &[f64])) {
        let mut loose = self.state.loose.clone();
        for pairs in self.scratch.all_pairs() {
            pairs.copy_springs(
                self.scratch.clock,
                Bodies::of(&self.state, &self.scratch.labels),
                &mut loose,
            );
        }
        let format = SpringFormat::of(&self.physics);
        let (mut springs, mut row) = (Vec::new(), Vec::new());
        for sphere in self.clump_count()..self.first_ghost() {
            self.springs_of(sphere, &loose, &mut springs);
            let position =
                self.physics.space.wrap(self.state.motion[self.particle_of(sphere)].position());
            for spring in &springs {
                row.clear();
                row.push(self.scratch.labels[sphere].id as f64);
                format.put(spring, &mut row);
                visit(position, &row);
            }
        }
    }

    /// Adds the particles of these [`particle_row`]s, which lie within the block's bounds.
    pub fn insert_rows(&mut self, rows: &[f64]) {
        let mut arrivals = Arrivals::default();
        for mut row in rows.chunks_exact(Particle::WIDTH + self.state.properties.state_width()) {
            let particle = Particle::from_numbers(&take(&mut row));
            arrivals.push(self.newcomer(particle), row);
        }
        self.admit(arrivals);
    }

    /// Gives their [`contact_row`]s back to the particles that a new block has just taken in.
    /// `None` if a contact is of none of them.
    pub fn restore_contacts(&mut self, rows: &[f64]) -> Option<()> {
        if rows.is_empty() {
            return Some(());
        }
        let index_of: HashMap<u64, u32> = self.scratch.labels[..self.first_ghost()]
            .iter()
            .map(|label| label.id)
            .zip(0..)
            .collect();
        let format = SpringFormat::of(&self.physics);
        let mut by_holder = Vec::new();
        for row in
            rows.chunks_exact(1 + format.properties().map(|property| property.width).sum::<usize>())
        {
            by_holder.push((*index_of.get(&(row[0] as u64))?, &row[1..]));
        }
        by_holder.sort_by_key(|&(holder, _)| holder);
        for (holder, mut numbers) in by_holder {
            self.hold_spring(holder, format.take(&mut numbers));
        }
        Some(())
    }

    /// Replaces `springs` by those that one sphere holds, ordered by partner.
    pub(crate) fn springs_of(&self, index: usize, loose: &LooseSprings, springs: &mut Vec<Spring>) {
        springs.clear();
        springs.extend(loose.of(index));
        springs.sort_unstable_by_key(|spring| spring.partner);
        springs.extend(self.scratch.surfaces.springs_of(index));
    }
}
