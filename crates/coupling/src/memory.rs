//! What the coupling remembers of a particle. It travels as the particle's cargo.

use dem_core::Grains;
use lanes::{Lanes, MAX_WIDTH, Row, Triple, Vector};

use crate::batch::Batch;

/// Where each row of a cargo begins. The last overlaps, so that it ends with the cargo.
const ROWS: [usize; 5] = [0, 4, 8, 12, 15];

/// The order of the fields is part of the checkpoint format.
pub(crate) struct Memory<L: Lanes> {
    /// Zero until the particle has met the fluid.
    pub primed: Vector<L>,
    /// The last step's fluid velocity at the particle's present place.
    pub fluid_velocity_before: Triple<L>,
    /// Du/Dt at the particle.
    pub fluid_acceleration: Triple<L>,
    /// In `gns` the particle's velocity one subcycle ago; in `vans` the last step's mean drag.
    pub lagged: Triple<L>,
    /// `vans`: how much of the slip the particle's own force on the fluid hides.
    pub induced: Triple<L>,
    /// `vans`: the impulse of all but the drag so far in this step.
    pub impulse: Triple<L>,
    /// `vans`: the impulse of the drag so far in this step.
    pub drag_impulse: Triple<L>,
}

impl<L: Lanes> Memory<L> {
    #[inline(always)]
    pub fn load(batch: &Batch<'_, L>, grains: &Grains) -> Self {
        let mut numbers = [Vector::splat(batch.lanes, 0.0); 19];
        for first in ROWS {
            let mut rows = [Row::splat(batch.lanes, 0.0); MAX_WIDTH];
            for lane in 0..L::WIDTH {
                let part = &grains.traits()[batch.index(lane)].cargo[first..];
                rows[lane] = Row::of(batch.lanes, &[part[0], part[1], part[2], part[3]]);
            }
            numbers[first..][..4].copy_from_slice(&Vector::from_rows(&rows));
        }
        let triple =
            |first: usize| Triple([numbers[first], numbers[first + 1], numbers[first + 2]]);
        Self {
            primed: numbers[0],
            fluid_velocity_before: triple(1),
            fluid_acceleration: triple(4),
            lagged: triple(7),
            induced: triple(10),
            impulse: triple(13),
            drag_impulse: triple(16),
        }
    }

    #[inline(always)]
    pub fn store(&self, batch: &Batch<'_, L>, grains: &mut Grains) {
        let triples = [
            self.fluid_velocity_before.0,
            self.fluid_acceleration.0,
            self.lagged.0,
            self.induced.0,
            self.impulse.0,
            self.drag_impulse.0,
        ];
        let mut numbers = [self.primed; 19];
        numbers[1..].copy_from_slice(triples.as_flattened());
        for first in ROWS {
            let part = &numbers[first..];
            let rows = Vector::to_rows([part[0], part[1], part[2], part[3]]);
            // Spare lanes hold what the last particle's does.
            for lane in 0..L::WIDTH {
                grains.cargo_mut(batch.index(lane))[first..][..4]
                    .copy_from_slice(&rows[lane].to_quad());
            }
        }
    }
}
