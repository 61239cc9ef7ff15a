//! One substep of a block, and the upkeep of its lists.

use std::cell::RefCell;
use std::mem::swap;
use std::ops::Range;

use glam::DVec3;
use lanes::Quad;
use rayon::prelude::*;

use crate::bodies::Bodies;
use crate::drive::Travel;
use crate::particle::{quad_of, vector_of};
use crate::search::Bins;
use crate::window::{Advance, Listing, Scratch, WINDOW, Window};
use crate::{Grains, Motion, Physics};

/// Substeps that lists should last: a rebuild costs about as much as five.
const LIST_LIFE: f64 = 64.0;

/// Fewer windows than this are not worth waking a thread for.
const WINDOWS_PER_TASK: usize = 4;

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
    static BINS: RefCell<Bins> = RefCell::default();
}

/// A particle that moved farther in one substep than the method allows. Its block stands still
/// from then on, so that no later substep meets a position out of range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Runaway {
    /// The particle's id.
    pub id: u64,
    /// Where it was.
    pub position: DVec3,
    /// Its speed, which may not be a number.
    pub speed: f64,
}

/// What decides when lists are rebuilt and particles migrate. None of it changes the result.
#[derive(Default)]
pub(crate) struct Listkeeper {
    /// Where each particle and ghost was when it was listed, and its leeway.
    pub anchors: Vec<Quad>,
    /// The least leeway, adapted to how long the lists last.
    least_leeway: f64,
    /// Whether the anchors still hold.
    anchored: bool,
    substeps_since_anchoring: u32,
    /// How far any particle has moved from its anchor.
    displacement: f64,
    /// How far any particle had moved between the last migration and the anchoring, at most.
    stray: f64,
    substeps_since_migration: u64,
    migrating: bool,

    next_motion: Vec<Motion>,
    next_spin: Vec<Quad>,
    /// What [`Grains::advance_interior`] found, if it could run.
    interior: Option<Travel>,
    runaway: Option<Runaway>,
}

impl Listkeeper {
    pub fn new(physics: &Physics) -> Self {
        Self { least_leeway: 0.02 * physics.diameters[0], ..Self::default() }
    }

    /// Notes that the particles are in another order now.
    pub fn forget(&mut self) {
        self.anchors.clear();
        self.anchored = false;
    }

    pub fn is_forgotten(&self) -> bool {
        self.anchors.is_empty()
    }

    pub fn begin_migration(&mut self) {
        (self.stray, self.displacement, self.substeps_since_migration) = (0.0, 0.0, 0);
        self.migrating = true;
    }

    /// Whether this block has just emigrated.
    pub fn end_migration(&mut self) -> bool {
        std::mem::take(&mut self.migrating)
    }

    /// Notes that a particle has used up its leeway, and widens the leeways if that came too soon.
    fn expire(&mut self, physics: &Physics) {
        if std::mem::take(&mut self.anchored) {
            let life = f64::from(self.substeps_since_anchoring) / LIST_LIFE;
            let leeway = self.least_leeway / life.clamp(0.25, 2.0).sqrt();
            self.least_leeway =
                leeway.clamp(0.005 * physics.diameters[0], 0.15 * physics.diameters[0]);
        }
    }

    /// A fast particle gets a wide leeway, so that a few of them do not wear out everyone's lists.
    fn anchor_of(&self, motion: &Motion, physics: &Physics) -> Quad {
        let ahead = motion.velocity().length() * physics.substep() * (1.5 * LIST_LIFE);
        quad_of(motion.position(), ahead.min(motion.radius() * 1.5).max(self.least_leeway))
    }
}

impl Grains {
    /// Whether the block must migrate before the substep after this one. `clock` counts the
    /// substeps of the run. Blocks ask at multiples of a power of two where they can, so that
    /// neighbours tend to migrate together and renew their lists once rather than once each.
    pub fn wants_migration(&self, clock: u64) -> bool {
        let lists = &self.lists;
        let stray = lists.stray + lists.displacement;
        let until_next_chance = (1_u64 << clock.trailing_zeros().min(40)) as f64;
        let rate = stray / lists.substeps_since_migration.max(1) as f64;
        let limit = self.physics.max_stray - self.physics.max_stride();
        !self.borders.is_empty() && stray + rate * until_next_chance > limit
            // Without neighbours a migration only restores the order in memory.
            || stray > 8.0 * self.physics.diameters[1]
    }

    /// The first particle that moved too fast.
    pub fn runaway(&self) -> Option<Runaway> {
        self.lists.runaway
    }

    /// Starts a substep with the particles that need no ghosts. `with_slow` tells whether the slow
    /// share of the lubrication is due.
    pub fn advance_interior(&mut self, with_slow: bool) {
        if self.lists.anchored && self.interior_windows > 0 && self.lists.runaway.is_none() {
            self.lists.interior = Some(self.advance(0..self.interior_windows, with_slow));
        }
    }

    /// Ends the substep, once [`Self::receive_ghosts`] has run.
    pub fn advance_border(&mut self, with_slow: bool) {
        if self.is_empty() || self.lists.runaway.is_some() {
            return;
        }
        self.update_lists();
        let travel = match self.lists.interior.take() {
            Some(interior) => {
                // Its travel was measured from anchors that may have been renewed since.
                let renewed = self.lists.substeps_since_anchoring == 0;
                let interior =
                    if renewed { self.travel_after_anchoring(interior) } else { interior };
                interior.merge(self.advance(self.interior_windows..self.windows.len(), with_slow))
            }
            None => self.advance(0..self.windows.len(), with_slow),
        };
        if travel.stride.sqrt() > self.physics.max_stride() {
            self.lists.runaway = self.find_runaway();
            return;
        }

        let lists = &mut self.lists;
        lists.next_motion.resize(self.motion.len(), Motion::default());
        lists.next_spin.resize(self.spin.len(), Quad::default());
        swap(&mut self.motion, &mut lists.next_motion);
        swap(&mut self.spin, &mut lists.next_spin);
        lists.displacement = travel.displacement.sqrt();
        lists.substeps_since_anchoring = lists.substeps_since_anchoring.saturating_add(1);
        lists.substeps_since_migration += 1;
        if travel.off_anchor {
            lists.expire(&self.physics);
        }
    }

    fn travel_after_anchoring(&self, interior: Travel) -> Travel {
        let off_anchor = interior.stride.sqrt() > self.lists.least_leeway;
        Travel { displacement: interior.stride, off_anchor, ..interior }
    }

    /// The deepest overlap of two particles, once [`Self::receive_ghosts`] has run.
    pub fn overlap(&mut self) -> f64 {
        self.update_lists();
        self.windows.iter().map(|window| window.overlap(&self.motion)).fold(0.0, f64::max)
    }

    /// Anchors new ghosts, and checks that the old ones keep to their leeway.
    pub(crate) fn watch_ghosts(&mut self, renewed: bool) {
        let own = self.len();
        let (lists, ghosts) = (&mut self.lists, &self.motion[own..]);
        if !lists.anchored {
            return;
        }
        if renewed {
            lists.anchors.truncate(own);
            for ghost in ghosts {
                lists.anchors.push(lists.anchor_of(ghost, &self.physics));
            }
            return;
        }
        let off_anchor =
            ghosts.iter().zip(&lists.anchors[own..]).fold(false, |off, (ghost, anchor)| {
                off | (ghost.position().distance_squared(vector_of(anchor)) > anchor[3] * anchor[3])
            });
        if off_anchor {
            lists.expire(&self.physics);
        }
    }

    fn update_lists(&mut self) {
        let (lists, physics) = (&mut self.lists, &*self.physics);
        let relist_all = !lists.anchored;
        if relist_all {
            let mut anchors = std::mem::take(&mut lists.anchors);
            anchors.clear();
            anchors.extend(self.motion.iter().map(|motion| lists.anchor_of(motion, physics)));
            lists.anchors = anchors;
            lists.stray += std::mem::take(&mut lists.displacement);
            (lists.anchored, lists.substeps_since_anchoring) = (true, 0);
        } else if self.windows.last().is_none_or(Window::is_listed) {
            return;
        }

        // Taken out, because this thread may list another block while it waits for its windows.
        let mut bins = BINS.take();
        bins.fill(&lists.anchors, &self.motion, physics.cutoff());
        let bodies = Bodies { motion: &self.motion, spin: &self.spin, labels: &self.labels };
        let (interior, own) = (self.interior_windows * WINDOW, self.traits.len() as u32);
        let list = |window: &mut Window| {
            if relist_all || !window.is_listed() {
                window.unlist(bodies.labels);
                let horizon = if window.first < interior { own } else { u32::MAX };
                SCRATCH.with_borrow_mut(|scratch| {
                    physics.isa.run(Listing {
                        window,
                        scratch,
                        bins: &bins,
                        anchors: &lists.anchors,
                        bodies,
                        physics,
                        horizon,
                    });
                });
            }
        };
        if is_worth_threads(self.windows.len()) {
            self.windows.par_iter_mut().for_each(list);
        } else {
            self.windows.iter_mut().for_each(list);
        }
        BINS.set(bins);
    }

    fn advance(&mut self, windows: Range<usize>, with_slow: bool) -> Travel {
        let (own, physics) = (self.len(), &*self.physics);
        let Listkeeper { anchors, next_motion, next_spin, .. } = &mut self.lists;
        if next_motion.len() < own {
            next_motion.resize(own, Motion::default());
            next_spin.resize(own, Quad::default());
        }
        let particles = (windows.start * WINDOW).min(own)..own.min(windows.end * WINDOW);
        let bodies = Bodies { motion: &self.motion, spin: &self.spin, labels: &self.labels };
        let braked = self.braked;
        let step = |window, (drives, brakes): (_, &mut [_]), next_motion, next_spin| {
            let brakes = braked.then_some(brakes);
            SCRATCH.with_borrow_mut(|scratch| {
                physics.isa.run(Advance {
                    window,
                    scratch,
                    bodies,
                    anchors,
                    drives,
                    brakes,
                    next_motion,
                    next_spin,
                    physics,
                    with_slow,
                })
            })
        };

        let windows = &mut self.windows[windows];
        let (drives, brakes) =
            (&mut self.drives[particles.clone()], &mut self.brakes[particles.clone()]);
        let (motion, spin) = (&mut next_motion[particles.clone()], &mut next_spin[particles]);
        if is_worth_threads(windows.len()) {
            (
                windows,
                drives.par_chunks_mut(WINDOW).zip(brakes.par_chunks_mut(WINDOW)),
                motion.par_chunks_mut(WINDOW),
                spin.par_chunks_mut(WINDOW),
            )
                .into_par_iter()
                .map(|(window, drives, motion, spin)| step(window, drives, motion, spin))
                .reduce(Travel::default, Travel::merge)
        } else {
            let chunks = drives
                .chunks_mut(WINDOW)
                .zip(brakes.chunks_mut(WINDOW))
                .zip(motion.chunks_mut(WINDOW).zip(spin.chunks_mut(WINDOW)));
            (windows.iter_mut().zip(chunks))
                .map(|(window, (drives, (motion, spin)))| step(window, drives, motion, spin))
                .fold(Travel::default(), Travel::merge)
        }
    }

    fn find_runaway(&self) -> Option<Runaway> {
        let moves = self.motion.iter().zip(&self.lists.next_motion).zip(&self.traits);
        moves
            .filter(|((before, after), _)| {
                let stride = before.position().distance(after.position());
                stride.is_nan() || stride > self.physics.max_stride() * (1.0 - 1e-12)
            })
            .map(|((before, after), traits)| Runaway {
                id: traits.id,
                position: self.physics.space.wrap(before.position()),
                speed: after.velocity().length(),
            })
            .min_by_key(|runaway| runaway.id)
    }
}

fn is_worth_threads(windows: usize) -> bool {
    windows >= WINDOWS_PER_TASK && rayon::current_num_threads() > 1
}
