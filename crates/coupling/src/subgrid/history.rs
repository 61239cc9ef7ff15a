//! The history force, 3πμd·∫K(t − τ)·dw(τ), for the slip w.
//!
//! Basset's kernel a/√(πνt) is a sum of exponentials, so a few numbers remember all of the past.
//! The lattice holds the wake that is older than the stencil's viscous time, and that part is cut off.

use std::f64::consts::PI;

use dem_core::{Column, Grains, Property, Sent};
use lanes::{Lanes, MAX_WIDTH, Quad, Triple, Vector};

use crate::batch::{Batch, Grain};
use crate::{Coupling, memory};

const MODES: usize = 6;
const NUMBERS: usize = 3 * (MODES + 1);
/// The slip one subcycle ago, and then each mode's memory of its changes.
pub(super) const MEMORY: Property =
    Property::new("slip_history", "m/s", NUMBERS, Sent::OnMigration);

/// The lattice takes over at this rate, in ν/a² for the stencil's radius a. With it, the slowest
/// motions get the exact sum of both parts, less what the self-correction takes out.
const CUTOFF: f64 = 0.617;
/// The quickest mode's rate, in subcycles. Quicker ones are gone within one.
const QUICKEST: f64 = 1.5;
/// Mei and Adrian's kernel leaves Basset's at this time, in ν·f²/w² with f = 0.75 + 0.105·Re.
const WAKE_TIME: f64 = 1.084;
/// A mode stands for this share of its own time, which gives their kernel's tail.
const MODE_TIME: f64 = 0.68;

/// One exponential of the kernel.
#[derive(Clone, Copy, Debug)]
struct Mode<T> {
    /// Its weight over a/√ν, and the time that it stands for to the power ¾.
    weight: T,
    age: T,
    /// What a subcycle leaves of it, and its mean over one.
    kept: T,
    mean: T,
}

/// The history force of the grains that have one stencil.
#[derive(Clone, Debug)]
pub struct History {
    modes: [Quad; MODES],
    /// The same for the response to a change within the subcycle.
    present: Quad,
    has_wake: bool,
}

impl History {
    /// For a stencil of cells so wide. `has_wake` chooses Mei and Adrian's kernel over Basset's.
    pub fn new(subcycle: f64, cell_size: f64, diffusivity: f64, has_wake: bool) -> Self {
        let radius = cell_size / 0.843;
        let cutoff = CUTOFF * diffusivity / (radius * radius);
        let quickest = QUICKEST / subcycle;
        let spacing = (libm::log(4.0 * quickest / cutoff) / (MODES - 1) as f64).clamp(0.8, 2.5);
        let mode = |rate: f64, weight: f64| {
            let decay = (rate + cutoff) * subcycle;
            let age = libm::pow(MODE_TIME / rate, 0.75);
            [weight, age, libm::exp(-decay), -libm::expm1(-decay) / decay]
        };
        // The trapezoidal rule for 1/√(πt) = ∫ √s·exp(−st)/π d(ln s).
        let mut modes = std::array::from_fn(|number| {
            let rate = quickest * libm::exp(-spacing * number as f64);
            mode(rate, spacing * rate.sqrt() / PI)
        });
        // The last takes in all slower ones.
        let (last, ratio) =
            (quickest * libm::exp(-spacing * (MODES - 1) as f64), libm::exp(-0.5 * spacing));
        modes[MODES - 1] = mode(
            last * (1.0 - ratio) / (1.0 - ratio.powi(3)),
            spacing * last.sqrt() / PI / (1.0 - ratio),
        );
        // The mean of Basset's force over a steady change, per mean change.
        let weight =
            8.0 / 3.0 / (PI * subcycle * (1.0 + 16.0 / (9.0 * PI) * cutoff * subcycle)).sqrt();
        Self { modes, present: mode(3.0 * MODE_TIME / subcycle, weight), has_wake }
    }

    /// Remembers this subcycle's `slip`. Returns the force of the past, and the further force for
    /// each change of the slip within the subcycle. `known` is zero for a new particle.
    #[inline(always)]
    pub(crate) fn recall<L: Lanes>(
        all: &[Self],
        coupling: &Coupling,
        (batch, grains, column): (&Batch<'_, L>, &mut Grains, Column),
        grain: &Grain<L>,
        slip: Triple<L>,
        known: Vector<L>,
    ) -> (Triple<L>, Vector<L>) {
        let mut numbers = memory::load::<L, NUMBERS>(batch, grains, column);
        let change = (slip - Triple([numbers[0], numbers[1], numbers[2]])) * known;
        numbers[..3].copy_from_slice(&slip.0);

        let diffusivity = coupling.viscosity / coupling.density;
        let mut youth = known.constant(0.0);
        if all[0].has_wake {
            let speed = slip.length();
            let pace = speed / (speed * grain.diameter).mul_add(0.105 / diffusivity, 0.75)
                * (1.0 / (WAKE_TIME * diffusivity).sqrt());
            youth = pace * pace.sqrt();
        }
        let mut force = Triple([known.constant(0.0); 3]);
        let own = grain.wide.map(|[_, stretch]| {
            stretch.to_array().map(|stretch| &all[(stretch as usize).max(1) - 1])
        });
        for (number, numbers) in numbers[3..].as_chunks_mut::<3>().0.iter_mut().enumerate() {
            let mode = Mode::of(batch.lanes, &all[0], &own, |history| &history.modes[number]);
            let remembered = Triple(*numbers).mul_add(mode.kept, change * mode.mean);
            force = remembered.mul_add(mode.weight_at(youth) * mode.mean, force);
            *numbers = remembered.0;
        }
        memory::store(&numbers, batch, grains, column);
        let scale = grain.in_all(grain.diameter * grain.diameter)
            * (1.5 * PI * coupling.viscosity / diffusivity.sqrt());
        (
            force * scale,
            Mode::of(batch.lanes, &all[0], &own, |history| &history.present).weight_at(youth)
                * scale,
        )
    }
}

impl<L: Lanes> Mode<Vector<L>> {
    /// One mode of each lane's `own` history, or else of that of the `narrow` grains.
    #[inline(always)]
    fn of(
        lanes: L,
        narrow: &History,
        own: &Option<[&History; MAX_WIDTH]>,
        pick: impl Fn(&History) -> &Quad,
    ) -> Self {
        let [weight, age, kept, mean] = match own {
            Some(own) => Vector::gather(lanes, |lane| pick(own[lane])),
            None => {
                let &[a, b, c, d] = pick(narrow);
                [
                    Vector::splat(lanes, a),
                    Vector::splat(lanes, b),
                    Vector::splat(lanes, c),
                    Vector::splat(lanes, d),
                ]
            }
        };
        Self { weight, age, kept, mean }
    }

    /// `youth` is the time in which the wake is swept away, to the power −¾.
    #[inline(always)]
    fn weight_at(&self, youth: Vector<L>) -> Vector<L> {
        let root = youth.mul_add(self.age, 1.0);
        self.weight / (root * root)
    }
}
