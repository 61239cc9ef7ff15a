//! Where stiff films between particles keep their memory.

use lanes::{Lanes, MAX_WIDTH, Triple, Vector};

use super::stiff::{Memory, Remembered};
use crate::neighbours::pair_list::Taken;
use crate::store::springs::{SlotSprings, Stretch};

/// The springs of one vector of pairs.
pub(super) struct Slots<'a, L> {
    lanes: L,
    springs: &'a mut SlotSprings,
    slots: [usize; MAX_WIDTH],
    clock: f64,
}

impl<'a, L: Lanes> Slots<'a, L> {
    /// Those of the pairs from the place `first` on.
    #[inline(always)]
    pub fn new(
        lanes: L,
        springs: &'a mut SlotSprings,
        pairs: Taken<'_>,
        first: usize,
        clock: f64,
    ) -> Self {
        let mut slots = [0; MAX_WIDTH];
        for lane in 0..L::WIDTH {
            slots[lane] = pairs.slot(first + lane) as usize;
        }
        Self { lanes, springs, slots, clock }
    }
}

impl<L: Lanes> Memory<L> for Slots<'_, L> {
    #[inline(always)]
    fn recall(&self, what: Remembered) -> Triple<L> {
        let kind = match what {
            Remembered::Thickness => &self.springs.film_thickness,
            Remembered::Shear => &self.springs.film_shear,
            Remembered::Pump => &self.springs.film_pump,
        };

        let (value, date) = Triple::gather(self.lanes, |lane| &kind[self.slots[lane]].0);
        value.masked(date.gt(self.clock - 0.5))
    }

    #[inline(always)]
    fn remember(&mut self, what: Remembered, value: Triple<L>) {
        if let Remembered::Thickness = what {
            let lagging = value.dot(value).gt(0.0).bits();
            for lane in 0..L::WIDTH {
                self.springs.may_lag[self.slots[lane]] = lagging >> lane & 1 == 1;
            }
        }
        let kind = match what {
            Remembered::Thickness => &mut self.springs.film_thickness,
            Remembered::Shear => &mut self.springs.film_shear,
            Remembered::Pump => &mut self.springs.film_pump,
        };

        let rows = value.to_rows(Vector::splat(self.lanes, self.clock + 1.0));
        for lane in 0..L::WIDTH {
            kind[self.slots[lane]] = Stretch(rows[lane].to_quad());
        }
    }
}
