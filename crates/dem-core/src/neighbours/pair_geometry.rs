//! Where the two particles of a pair are, and how they move, relative to each other.

use lanes::{Lanes, MAX_WIDTH, Row, Triple, Vector};

use crate::Motion;
use crate::neighbours::bounded::Bounded;

/// One pair in each lane. Taking the second of a pair first only turns the vectors around.
#[derive(Clone, Copy)]
pub(crate) struct PairGeometry<L: Lanes> {
    /// From the first to the second.
    pub separation: Triple<L>,
    pub radii_sum: Vector<L>,
    pub smaller_radius: Vector<L>,
    /// The first one's velocity less the second's.
    pub velocity: Triple<L>,
    /// A fixed particle adds nothing to it.
    pub inverse_reduced_mass: Vector<L>,
}

impl<L: Lanes> PairGeometry<L> {
    /// All zero, to fill a batch with.
    #[inline(always)]
    pub fn blank(lanes: L) -> Self {
        let (zero, none) = (Vector::splat(lanes, 0.0), Triple::splat(lanes, [0.0; 3]));
        Self {
            separation: none,
            radii_sum: zero,
            smaller_radius: zero,
            velocity: none,
            inverse_reduced_mass: zero,
        }
    }

    /// Subtracts before it transposes, which halves the shuffling.
    #[inline(always)]
    pub fn of(lanes: L, motion: &[Motion], pairs: Bounded<'_>) -> Self {
        let signs = Row::of(lanes, &[-1.0, -1.0, -1.0, 1.0]);
        let [mut places, mut least, mut velocities] = [[signs; MAX_WIDTH]; 3];
        for lane in 0..L::WIDTH {
            let [first, second] = pairs.of(motion, lane);
            let (here, there) = (Row::of(lanes, &first.position), Row::of(lanes, &second.position));
            (places[lane], least[lane]) = (here.mul_add(signs, there), here.min(there));
            velocities[lane] =
                Row::of(lanes, &second.velocity).mul_add(signs, Row::of(lanes, &first.velocity));
        }
        let (separation, radii_sum) = Triple::from_rows(&places);
        let (velocity, inverse_reduced_mass) = Triple::from_rows(&velocities);
        Self {
            separation,
            radii_sum,
            smaller_radius: Triple::from_rows(&least).1,
            velocity,
            inverse_reduced_mass,
        }
    }

    /// The product of the radii.
    #[inline(always)]
    pub fn radii_product(&self) -> Vector<L> {
        self.smaller_radius * (self.radii_sum - self.smaller_radius)
    }
}
