//! A window: a run of consecutive particles with its own lists. It is the unit of threading, and
//! small enough that its loads stay in cache from the first force to the integration.

use glam::DVec3;
use lanes::{Kernel, Lanes, Quad, prefetch};

use crate::bodies::{Bodies, Load, Loads};
use crate::contact_loop::{SlotSprings, Stretch, add_contacts};
use crate::drive::{Brake, Drive, Stepping, Travel, integrate};
use crate::film_loop::add_lubrication;
use crate::lubrication::Share;
use crate::pair_list::{PairList, Partners};
use crate::particle::{Label, Motion, Spring};
use crate::search::{Bins, Found};
use crate::surface::SurfaceList;
use crate::{Physics, Tally};

/// Particles in a window.
pub(crate) const WINDOW: usize = 256;

/// Springs with the index of the particle that keeps each, ordered by particle and partner.
pub(crate) type Springs = Vec<(u32, Spring)>;

#[derive(Default)]
pub(crate) struct Window {
    pub first: usize,
    count: usize,
    /// Whether the lists are in use. Until then, the springs between particles are in `loose`.
    listed: bool,
    loose: Springs,
    contacts: PairList,
    springs: SlotSprings,
    fast_films: PairList,
    slow_films: PairList,
    surfaces: SurfaceList,
    pub tally: Tally,
}

/// Room that one thread reuses from window to window.
#[derive(Default)]
pub(crate) struct Scratch {
    found: Found,
    partners: [Partners; 3],
    order: Vec<u64>,
    loads: Vec<Load>,
}

impl Window {
    pub fn new(first: usize, count: usize, springs: Springs) -> Self {
        let mut window = Self { first, count, ..Self::default() };
        (window.loose, window.surfaces.springs) =
            springs.into_iter().partition(|(_, spring)| spring.partner < Spring::FIRST_SURFACE);
        window
    }

    pub fn is_listed(&self) -> bool {
        self.listed
    }

    /// Slots that a substep evaluates, each one vector of pairs.
    pub fn slots(&self) -> usize {
        self.contacts.slots.len() + self.fast_films.slots.len()
    }

    /// All springs that are not slack.
    pub fn springs(&self, labels: &[Label]) -> Springs {
        let mut springs = self.surfaces.springs.clone();
        springs.extend_from_slice(&self.loose);
        if self.listed {
            self.read_springs(labels, &mut springs);
        }
        springs.sort_by_key(|(particle, spring)| (*particle, spring.partner));
        springs
    }

    fn read_springs(&self, labels: &[Label], into: &mut Springs) {
        let read = |kind: &[Stretch], slot: usize, lane: usize| {
            kind.get(slot).map_or(DVec3::ZERO, |stretch| stretch.0.map(|axis| axis[lane]).into())
        };
        self.contacts.for_each_pair(|slot, lane, particle, partner| {
            if self.springs.engaged[slot] >> lane & 1 != 0 {
                let (shear, roll) =
                    (read(&self.springs.shear, slot, lane), read(&self.springs.roll, slot, lane));
                if shear != DVec3::ZERO || roll != DVec3::ZERO {
                    let partner = labels[partner].id;
                    into.push((
                        particle as u32,
                        Spring { partner, shear, roll, normal: DVec3::ZERO },
                    ));
                }
            }
        });
    }

    /// Gives up the lists. This must come before the indices in them change their meaning.
    pub fn unlist(&mut self, labels: &[Label]) {
        if std::mem::take(&mut self.listed) {
            let mut loose = Vec::new();
            self.read_springs(labels, &mut loose);
            self.loose = loose;
            self.springs = SlotSprings::default();
        }
    }

    /// Moves the loose springs into the slots of a new contact list.
    fn seat_springs(&mut self, bodies: Bodies<'_>, physics: &Physics) {
        let slots = self.contacts.slots.len();
        let room = |needed: bool| vec![Stretch::default(); if needed { slots } else { 0 }];
        self.springs = SlotSprings {
            engaged: vec![0; slots],
            shear: room(physics.contact.remembers_shear()),
            roll: room(physics.contact.rolls),
        };
        let loose = std::mem::take(&mut self.loose);
        let mut seats = [(0, 0, 0); WINDOW];
        for team in &self.contacts.teams {
            // In reverse, so that a lane that only repeats a member loses to the real one.
            for (lane, &member) in team.members.iter().enumerate().rev() {
                seats[member as usize - self.first] = (lane, team.slots.start, team.slots.end);
            }
        }
        for (particle, spring) in loose {
            let (lane, start, end) = seats[particle as usize - self.first];
            for slot in start..end {
                if bodies.labels[self.contacts.slots[slot][lane] as usize].id == spring.partner {
                    self.springs.engaged[slot] |= 1 << lane;
                    for (kind, stretch) in [
                        (&mut self.springs.shear, spring.shear),
                        (&mut self.springs.roll, spring.roll),
                    ] {
                        if let Some(seat) = kind.get_mut(slot) {
                            for axis in 0..3 {
                                seat.0[axis][lane] = stretch[axis];
                            }
                        }
                    }
                }
            }
        }
    }

    /// The deepest overlap of two listed particles, in the smaller diameter.
    pub fn overlap(&self, motion: &[Motion]) -> f64 {
        let mut deepest: f64 = 0.0;
        self.contacts.for_each_pair(|_, _, particle, partner| {
            let (a, b) = (&motion[particle], &motion[partner]);
            let overlap = a.radius() + b.radius() - a.position().distance(b.position());
            deepest = deepest.max(overlap / (2.0 * a.radius()));
        });
        deepest
    }
}

/// Builds a window's lists.
pub(crate) struct Listing<'a> {
    pub window: &'a mut Window,
    pub scratch: &'a mut Scratch,
    pub bins: &'a Bins,
    pub anchors: &'a [Quad],
    pub bodies: Bodies<'a>,
    pub physics: &'a Physics,
    /// Partners from this index on are left out: an interior window must not read ghosts.
    pub horizon: u32,
}

impl Kernel for Listing<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { window, scratch, bins, anchors, bodies, physics, horizon } = self;
        let Scratch { found, partners, order, .. } = scratch;
        partners.iter_mut().for_each(Partners::clear);
        let [contacts, fast, slow] = partners;
        window.surfaces.clear();
        for particle in window.first..window.first + window.count {
            let motion = &bodies.motion[particle];
            found.neighbours.clear();
            if motion.inverse_inertia() > 0.0 {
                bins.find(
                    lanes,
                    particle,
                    (&anchors[particle], motion.radius()),
                    bodies.labels,
                    found,
                );
                window.surfaces.push(particle, &anchors[particle], motion.radius(), physics);
            }
            let within = |cutoff: f64| {
                found.neighbours.iter().map(move |other| {
                    (
                        other.index,
                        (other.least_gap < cutoff * other.diameter) & (other.index < horizon),
                    )
                })
            };
            contacts.push(within(0.0));
            if let Some(lubrication) = &physics.lubrication {
                fast.push(within(lubrication.fast_cutoff()));
                if lubrication.is_split() {
                    slow.push(within(lubrication.cutoff));
                }
            }
        }
        window.contacts.pack(window.first, contacts, order);
        window.fast_films.pack(window.first, fast, order);
        window.slow_films.pack(window.first, slow, order);
        window.seat_springs(bodies, physics);
        window.listed = true;
    }
}

/// Advances a window by one substep.
pub(crate) struct Advance<'a> {
    pub window: &'a mut Window,
    pub scratch: &'a mut Scratch,
    pub bodies: Bodies<'a>,
    pub anchors: &'a [Quad],
    pub drives: &'a mut [Drive],
    pub brakes: Option<&'a mut [Brake]>,
    pub next_motion: &'a mut [Motion],
    pub next_spin: &'a mut [Quad],
    pub physics: &'a Physics,
    /// Whether the slow share of the lubrication is due.
    pub with_slow: bool,
}

impl Kernel for Advance<'_> {
    type Output = Travel;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Travel {
        let Self {
            window, scratch, bodies, anchors, drives, next_motion, next_spin, physics, ..
        } = self;
        let (first, substep) = (window.first, physics.substep());
        scratch.loads.clear();
        scratch.loads.resize(window.count, Load::default());
        let loads = &mut Loads { first, loads: &mut scratch.loads };

        // While the pairs keep the processor busy, memory delivers what the integration will need.
        let mut next = 0;
        let mut fetch_next = |drives: &[Drive]| {
            if next < drives.len() {
                prefetch(drives, next);
                prefetch(next_motion, next);
                prefetch(next_spin, next);
                prefetch(bodies.spin, first + next);
                prefetch(anchors, first + next);
                if let Some(brakes) = &self.brakes {
                    prefetch(brakes, next);
                }
                next += 1;
            }
        };

        if let Some(lubrication) = &physics.lubrication {
            let shares: &[Share] = match (lubrication.is_split(), self.with_slow) {
                (false, _) => &[Share::Whole],
                (true, false) => &[Share::Fast],
                (true, true) => &[Share::Slow, Share::Fast],
            };
            for &share in shares {
                let list =
                    if share == Share::Slow { &window.slow_films } else { &window.fast_films };
                add_lubrication(
                    lanes,
                    lubrication.between_particles(share, substep),
                    list,
                    bodies.motion,
                    loads,
                    || fetch_next(drives),
                );
                if share == Share::Slow {
                    for (drive, load) in drives.iter_mut().zip(loads.loads.iter_mut()) {
                        drive.set_slow_force(&std::mem::take(load).force);
                    }
                }
            }
        }
        let contacts = (&window.contacts, &mut window.springs);
        add_contacts(lanes, &physics.contact, contacts, bodies, loads, &mut window.tally, || {
            fetch_next(drives)
        });
        window.surfaces.add_loads(lanes, physics, bodies, loads, &mut window.tally);

        let own = first..first + window.count;
        let particles = Stepping {
            motion: &bodies.motion[own.clone()],
            spin: &bodies.spin[own.clone()],
            anchors: &anchors[own],
            drives,
            brakes: self.brakes,
            next_motion,
            next_spin,
        };
        integrate(lanes, physics, loads.loads, particles)
    }
}
