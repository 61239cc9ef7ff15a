//! The way back for what a block has summed on the large ghosts.
//!
//! A large particle's block sees only the large ones of its neighbours. Each neighbour works out the
//! pairs of its own particles with that guest. Their terms are rounded, so the sums are exact.

use bytemuck::Pod;

use crate::Grains;
use crate::store::bodies::Load;
use crate::store::particle::{put, take};

impl Grains {
    /// Whether each substep takes a second round of messages.
    pub fn has_guests(&self) -> bool {
        self.physics.bulk.large_beyond.is_some()
    }

    /// Appends to each neighbour's message a value for each of its large ghosts, by the ghost's number.
    pub(crate) fn send_back<T: Pod>(
        &self,
        messages: &mut [Vec<f64>],
        mut value: impl FnMut(usize) -> T,
    ) {
        let mut first = 0;
        for (border, message) in self.scratch.borders.iter().zip(messages) {
            for (ghost, _) in (first..).zip(&border.ghosts).filter(|(_, label)| label.is_large()) {
                put(message, &[value(ghost)]);
            }
            first += border.ghosts.len();
        }
    }

    /// What the neighbours' [`Self::send_back`] wrote, each with the index of its sphere.
    pub(crate) fn taken_back<'a, T: Pod>(
        borders: &'a [super::border::Border],
        messages: &'a [Vec<f64>],
    ) -> impl Iterator<Item = (usize, T)> {
        borders.iter().zip(messages).flat_map(|(border, message)| {
            let mut rest = message.as_slice();
            border.large.iter().map(move |&index| (index as usize, take(&mut rest)))
        })
    }

    /// Appends what this substep has put on the large ghosts to their owners' messages.
    pub fn return_loads(&mut self, messages: &mut [Vec<f64>]) {
        let of = |loads: &[Load], ghost: usize| loads.get(ghost).copied().unwrap_or_default();
        self.send_back(messages, |ghost| {
            self.scratch.guest_loads.each_ref().map(|loads| of(loads, ghost))
        });
        self.scratch.guest_loads.iter_mut().for_each(Vec::clear);
    }

    /// Adds what the neighbours' [`Self::return_loads`] wrote.
    pub fn collect_loads(&mut self, messages: &[Vec<f64>]) {
        let scratch = &mut self.scratch;
        for (index, [fast, slow]) in Self::taken_back::<[Load; 2]>(&scratch.borders, messages) {
            scratch.loads[index].add(&fast);
            if let Some(load) = scratch.slow_loads.get_mut(index) {
                load.add(&slow);
            }
        }
    }
}
