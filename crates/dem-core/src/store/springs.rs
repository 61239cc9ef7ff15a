//! The memory of contacts between particles, and the slots of a list that hold it.

use glam::DVec3;
use lanes::Quad;

use crate::neighbours::pair_list::Pair;
use crate::store::bodies::Bodies;
use crate::store::loose::{END, LooseSprings};
use crate::store::particle::{Label, quad_of, take, vector_of};
use crate::{Motion, Physics, Property, Sent};

/// Declares what a contact remembers. Each entry is a vector that turns around with the pair: its
/// name, its unit, and whether a run uses it. Lists, migration, balancing, the hash and
/// checkpoints follow, and none of them holds an entry that the run does not use.
macro_rules! contact_memory {
    ($($(#[$doc:meta])* $name:ident: $unit:literal if $is_used:expr,)*) => {
        pub(super) const KINDS: usize = [$($unit),*].len();

        const DECLARED: [Property; KINDS] =
            [$(Property::new(stringify!($name), $unit, 3, Sent::OnMigration)),*];

        fn kinds_used(physics: &Physics) -> [bool; KINDS] {
            let tests: [fn(&Physics) -> bool; KINDS] = [$($is_used),*];
            tests.map(|is_used| is_used(physics))
        }

        /// The memory of one contact, as one of its two sides keeps it.
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub(crate) struct Spring {
            /// The other particle's id, or [`Spring::FIRST_SURFACE`] plus a surface's index.
            pub partner: u64,
            /// Tells several contacts with one surface apart. Zero between particles.
            pub normal: DVec3,
            $($(#[$doc])* pub $name: DVec3,)*
        }

        impl Spring {
            #[inline]
            pub(super) fn new(partner: u64, normal: DVec3, [$($name),*]: Stretches) -> Self {
                Self { partner, normal, $($name),* }
            }

            #[inline]
            pub(super) fn stretches(&self) -> Stretches {
                [$(self.$name),*]
            }
        }

        /// The springs of a contact list, slot by slot. A kind that the model lacks is empty.
        #[derive(Default)]
        pub(crate) struct SlotSprings {
            $(pub $name: Vec<Stretch>,)*
            /// False where a slot surely has no film's thickness. It spares the sieve a cache line.
            pub may_lag: Vec<bool>,
        }

        impl SlotSprings {
            #[inline]
            fn kinds(&self) -> [&[Stretch]; KINDS] {
                [$(&self.$name),*]
            }

            #[inline]
            fn kinds_mut(&mut self) -> [&mut Vec<Stretch>; KINDS] {
                [$(&mut self.$name),*]
            }
        }
    };
}

contact_memory! {
    /// Stretch of the tangential spring.
    shear: "m" if |physics| physics.contact.remembers_shear(),
    /// Stretch of the rolling spring.
    roll: "m" if |physics| physics.contact.rolls,
    /// The normal times the thickness of a stiff film.
    film_thickness: "m" if |physics| physics.stiff_films().any(),
    /// The force in a stiff film's spring against shearing.
    film_shear: "N" if |physics| physics.stiff_films().in_shear,
    /// The normal crossed with the force in its spring against pumping.
    film_pump: "N" if |physics| physics.stiff_films().in_shear,
    /// The age of a cohesive contact, in collisions, along its normal.
    age: "1" if |physics| physics.contact.bonds(),
}

type Stretches = [DVec3; KINDS];

impl Spring {
    /// Partners from here up are surfaces.
    pub const FIRST_SURFACE: u64 = 1 << 48;
}

/// How a run writes a [`Spring`] as numbers.
#[derive(Clone, Copy)]
pub(crate) struct SpringFormat {
    used: [bool; KINDS],
}

impl SpringFormat {
    pub fn of(physics: &Physics) -> Self {
        Self { used: kinds_used(physics) }
    }

    /// What the numbers are, in their order.
    pub fn properties(self) -> impl Iterator<Item = Property> {
        let identity = [
            Property::new("partner", "1", 1, Sent::OnMigration),
            Property::new("normal", "1", 3, Sent::OnMigration),
        ];
        let used = DECLARED.into_iter().zip(self.used).filter(|&(_, is_used)| is_used);
        identity.into_iter().chain(used.map(|(property, _)| property))
    }

    #[inline]
    pub fn put(self, spring: &Spring, numbers: &mut Vec<f64>) {
        let [x, y, z] = spring.normal.into();
        numbers.extend_from_slice(&[spring.partner as f64, x, y, z]);
        for (stretch, is_used) in spring.stretches().into_iter().zip(self.used) {
            if is_used {
                numbers.extend_from_slice(&stretch.to_array());
            }
        }
    }

    /// Takes a spring off the front of `numbers`.
    #[inline]
    pub fn take(self, numbers: &mut &[f64]) -> Spring {
        let partner = take::<f64>(numbers) as u64;
        let normal = take(numbers);
        let stretches = self.used.map(|is_used| if is_used { take(numbers) } else { DVec3::ZERO });
        Spring::new(partner, normal, stretches)
    }
}

/// The stretch of a spring as the first of its pair sees it, and the substep that it is good for.
/// A contact that ends need not be cleared, because its date runs out.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(crate) struct Stretch(pub Quad);

/// Whether the first of a pair holds their springs. Each side that moves does, but of a large one and
/// another only the other.
#[inline]
fn holds([first, second]: Pair, motion: &[Motion], labels: &[Label]) -> bool {
    match [first, second].map(|side| labels[side as usize].is_large()) {
        [false, true] => true,
        [true, false] => false,
        _ => motion[first as usize].moves(),
    }
}

impl SlotSprings {
    /// Gives each pair the spring that it has among `loose`.
    pub fn seat(
        &mut self,
        pairs: &[Pair],
        physics: &Physics,
        Bodies { motion, labels, .. }: Bodies<'_>,
        loose: &LooseSprings,
        clock: f64,
    ) {
        for (kind, needed) in self.kinds_mut().into_iter().zip(kinds_used(physics)) {
            let slots = if needed { pairs.len() } else { 0 };
            kind.clear();
            kind.shrink_to(slots + slots / 4);
            kind.reserve_exact(slots);
            kind.resize(slots, Stretch::default());
        }
        self.may_lag.clear();
        self.may_lag.resize(self.film_thickness.len(), false);
        if loose.is_empty() {
            return;
        }
        for (slot, &[first, second]) in pairs.iter().enumerate() {
            let (holder, partner, sign) = match holds([first, second], motion, labels) {
                true => (first, second, 1.0),
                false => (second, first, -1.0),
            };
            let partner = labels[partner as usize].id;
            let Some((record, side)) = loose.find(holder as usize, partner) else { continue };
            let sign = if side == 0 { sign } else { -sign };
            let mut kept = record.first as usize;
            for (kind, is_stretched) in self.kinds_mut().into_iter().zip(record.is_stretched) {
                if is_stretched {
                    kind[slot].0 = quad_of(sign * loose.stretches[kept], clock);
                    kept += 1;
                }
            }
            if let Some(thickness) = self.film_thickness.get(slot) {
                self.may_lag[slot] = thickness.0[3] > 0.0;
            }
        }
    }

    /// A copy of those in `slots`, with room for a vector of padding.
    pub fn picked(&self, slots: &[usize]) -> Self {
        let mut picked = Self::default();
        for (copy, kind) in
            picked.kinds_mut().into_iter().zip(self.kinds()).filter(|(_, kind)| !kind.is_empty())
        {
            copy.extend(slots.iter().map(|&slot| kind[slot]));
            copy.resize(slots.len() + lanes::MAX_WIDTH, Stretch::default());
        }
        picked
    }

    /// Makes those springs of `slots` that were good at `since` good at `clock`.
    pub fn prolong(&mut self, slots: &[u32], since: f64, clock: f64) {
        for kind in self.kinds_mut().into_iter().filter(|kind| !kind.is_empty()) {
            for &slot in slots {
                let date = &mut kind[slot as usize].0[3];
                *date = if *date >= since { clock } else { *date };
            }
        }
    }

    /// Forgets those in `slots`.
    pub fn clear(&mut self, slots: impl Iterator<Item = usize> + Clone) {
        for kind in self.kinds_mut().into_iter().filter(|kind| !kind.is_empty()) {
            slots.clone().for_each(|slot| kind[slot] = Stretch::default());
        }
        if !self.may_lag.is_empty() {
            slots.for_each(|slot| self.may_lag[slot] = false);
        }
    }

    /// Puts those of `more` into `slots`, in a list that has grown to `length`.
    pub fn absorb(&mut self, more: &Self, slots: &[u32], length: usize) {
        fn put<T: Copy + Default>(own: &mut Vec<T>, more: &[T], slots: &[u32], length: usize) {
            if !more.is_empty() {
                own.resize(length, T::default());
                slots.iter().zip(more).for_each(|(&slot, &value)| own[slot as usize] = value);
            }
        }
        for (own, more) in self.kinds_mut().into_iter().zip(more.kinds()) {
            put(own, more, slots, length);
        }
        put(&mut self.may_lag, &more.may_lag, slots, length);
    }

    /// Copies the springs that are in use to `loose`, for some `pairs` with their slots.
    pub fn copy_to(
        &self,
        pairs: impl Iterator<Item = (usize, Pair)>,
        clock: f64,
        Bodies { motion, labels, .. }: Bodies<'_>,
        loose: &mut LooseSprings,
    ) {
        let used: Vec<_> =
            self.kinds().into_iter().enumerate().filter(|(_, kind)| !kind.is_empty()).collect();
        for (slot, [first, second]) in pairs {
            let (mut is_stretched, start) = ([false; KINDS], loose.stretches.len());
            for &(number, kind) in &used {
                let quad = &kind[slot].0;
                if quad[3] == clock && vector_of(quad) != DVec3::ZERO {
                    is_stretched[number] = true;
                    loose.stretches.push(vector_of(quad));
                }
            }
            if loose.stretches.len() > start {
                let partners = [labels[second as usize].id, labels[first as usize].id];
                let holders = [[first, second], [second, first]]
                    .map(|pair| if holds(pair, motion, labels) { pair[0] } else { END });
                loose.link(holders, partners, start, is_stretched);
            }
        }
    }
}
