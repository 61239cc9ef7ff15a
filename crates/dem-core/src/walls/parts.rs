//! The surfaces near a block's awake particles, and apart from them those near its resting ones.

use std::mem::take;

use super::list::{LIST_LIFE, SurfaceList};
use crate::neighbours::skin::Reference;
use crate::store::springs::Spring;
use crate::{Motion, Physics};

#[derive(Clone, Default)]
pub(crate) struct Surfaces {
    awake: SurfaceList,
    resting: SurfaceList,
    is_sorted: bool,
    /// The times for which the lists hold, if a solid moves.
    spell: Option<std::ops::Range<f64>>,
}

impl Surfaces {
    /// All in one list, to be sorted again before the next substep.
    pub(super) fn joined(&mut self) -> &mut SurfaceList {
        let Self { awake, resting, is_sorted, .. } = self;
        *is_sorted = false;
        if !resting.is_idle() {
            // A stable sort merges two runs in one pass.
            awake.nearby.append(&mut resting.nearby);
            awake.nearby.sort_by_key(|nearby| nearby.particle);
            awake.springs.append(&mut resting.springs);
            awake.springs.sort_by_key(|&(particle, _)| particle);
        }
        awake
    }

    pub fn forget_sorting(&mut self) {
        self.is_sorted = false;
    }

    /// `is_still` is empty if no particle rests.
    pub fn sort(&mut self, is_still: &[bool]) {
        if self.is_sorted {
            return;
        }
        self.joined();
        let Self { awake, resting, is_sorted, .. } = self;
        *is_sorted = true;
        if !is_still.is_empty() {
            (resting.nearby, awake.nearby) = take(&mut awake.nearby)
                .into_iter()
                .partition(|nearby| is_still[nearby.particle as usize]);
            resting.springs.extend(awake.springs.extract_if(.., |held| is_still[held.0 as usize]));
        }
    }

    pub fn part_mut(&mut self, of_still: bool) -> &mut SurfaceList {
        if of_still { &mut self.resting } else { &mut self.awake }
    }

    pub fn is_idle(&self, of_still: bool) -> bool {
        if of_still { &self.resting } else { &self.awake }.is_idle()
    }

    pub fn list(
        &mut self,
        first: usize,
        references: &[Reference],
        motion: &[Motion],
        physics: &Physics,
        time: f64,
    ) {
        self.joined().list(first, references, motion, physics, time);
        let travels = physics.surfaces.iter().any(|surface| surface.travels());
        self.spell = travels.then(|| time..time + LIST_LIFE * physics.substep());
    }

    /// Whether no solid has gone too far since the lists were made.
    pub fn holds_at(&self, time: f64) -> bool {
        self.spell.as_ref().is_none_or(|spell| spell.contains(&time))
    }

    pub fn hold(&mut self, particle: u32, spring: Spring) {
        self.joined().hold(particle, spring);
    }

    pub fn reorder(&mut self, order: &[u32], count: usize) {
        self.joined().reorder(order, count);
    }

    pub fn springs_of(&self, particle: usize) -> impl Iterator<Item = Spring> {
        self.awake.springs_of(particle).chain(self.resting.springs_of(particle))
    }
}
