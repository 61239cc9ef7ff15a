//! What all blocks of a run share.

use std::sync::Arc;

use clump::Clump;
use glam::DVec3;
use lanes::Isa;

use crate::neighbours::search::diameter_bound;
use crate::rest::WAKING_GAP;
use crate::{ContactModel, Lubrication, Rest, Space, StiffFilms, Surface, sphere_volume};

/// What a run has besides spheres of like size. The default is nothing.
#[derive(Clone, Debug, Default)]
pub struct Bulk {
    /// The shape of each group that has one; empty if none has.
    pub clumps: Vec<Option<Arc<Clump>>>,
    /// A particle of greater extent is *large*. The ghost layers take no account of those: the blocks
    /// that one touches work out its contacts with the others, and return their sums.
    pub large_beyond: Option<f64>,
    /// The radius from which spheres are resolved by a lattice, and the gap down to which it holds
    /// the film between two such.
    pub resolved: Option<[f64; 2]>,
    /// The widest gap, in diameters, across which heat passes.
    pub conduction_gap: f64,
}

/// The laws and the surroundings of a run's particles.
#[derive(Clone, Debug)]
pub struct Physics {
    /// The instruction set of the kernels.
    pub isa: Isa,
    /// The domain.
    pub space: Space,
    /// The contact laws, and the length of a substep.
    pub contact: ContactModel,
    /// `None` in a dry run.
    pub lubrication: Option<Lubrication>,
    /// Walls and solids.
    pub surfaces: Vec<Surface>,
    /// Drives a particle until it is given a [`Forcing`](crate::Forcing).
    pub gravity: DVec3,
    /// Adds to a particle's density in its inertia: the added mass per volume.
    pub added_density: f64,
    /// A particle's density times the square of its diameter counts as no less than this in its
    /// inertia. It gives fine grains a longer response time; their weight stays.
    pub least_inertia: f64,
    /// The greatest density that any particle will have.
    pub heaviest_density: f64,
    /// The least diameter of any sphere, and the greatest extent that any particle will have.
    pub diameters: [f64; 2],
    /// How far a particle may move between two migrations. More makes them rarer and the ghost
    /// layers thicker. A quarter of it is the most that a particle may move in one substep.
    pub max_stray: f64,
    /// Holds every particle to this speed. It is for making packings, and is not physical.
    pub speed_limit: Option<f64>,
    /// `None` unless grains at rest take fewer substeps.
    pub rest: Option<Rest>,
    /// Shapes and large grains.
    pub bulk: Bulk,
}

impl Physics {
    /// The length of a substep.
    pub fn substep(&self) -> f64 {
        self.contact.substep
    }

    /// The density that a particle's inertia has, without the added mass.
    #[inline]
    pub fn inertial_density(&self, density: f64, diameter: f64) -> f64 {
        density.max(self.least_inertia / (diameter * diameter))
    }

    /// The longest way that a particle may move in one substep.
    pub fn max_stride(&self) -> f64 {
        0.25 * self.max_stray
    }

    /// How close two blocks must be to have particles in common.
    pub fn ghost_width(&self) -> f64 {
        self.ghost_range(0.5 * self.diameters[1], true)
    }

    /// How close to a block a particle must be for that block to need it before the next migration.
    pub(crate) fn ghost_range(&self, radius: f64, is_large: bool) -> f64 {
        let largest =
            0.5 * self.bulk.large_beyond.filter(|_| !is_large).unwrap_or(self.diameters[1]);
        let gap = self.cutoff().max(self.bulk.conduction_gap);
        radius + largest + gap * diameter_bound(radius, largest) + 2.0 * self.max_stray
    }

    /// The shape of a group's particles, unless they are spheres.
    #[inline]
    pub fn clump(&self, group: u32) -> Option<&Clump> {
        self.bulk.clumps.get(group as usize)?.as_deref()
    }

    /// Whether any group is of clumps.
    #[inline]
    pub fn has_clumps(&self) -> bool {
        !self.bulk.clumps.is_empty()
    }

    /// The diameter of the sphere about a particle's centre that holds it.
    pub fn extent(&self, group: u32, diameter: f64) -> f64 {
        diameter * self.clump(group).map_or(1.0, Clump::extent)
    }

    pub(crate) fn is_large(&self, group: u32, diameter: f64) -> bool {
        self.bulk.large_beyond.is_some_and(|most| self.extent(group, diameter) > most)
    }

    /// Times the cube of a radius, a force that no particle of that size can bear: it would throw it
    /// by several of the smallest diameters in one substep, or in a small part of a collision.
    pub(crate) fn force_range(&self) -> f64 {
        let [smallest, largest] = self.diameters;
        let inertia = (self.inertial_density(self.heaviest_density, smallest) + self.added_density)
            * sphere_volume(2.0);
        // The second bound keeps a needlessly short substep from rounding weak forces away.
        let flight = self.substep().max(self.contact.shortest_duration / 64.0);
        4.0 * inertia * largest.min(16.0 * smallest) / (self.substep() * flight)
    }

    pub(crate) fn stiff_films(&self) -> StiffFilms {
        self.lubrication.map(|lubrication| lubrication.stiff_films()).unwrap_or_default()
    }

    pub(crate) fn holds_film_torque(&self) -> bool {
        self.lubrication.is_some_and(|lubrication| lubrication.holds_torque())
    }

    /// The widest gap, in diameters, across which a particle feels anything.
    pub(crate) fn cutoff(&self) -> f64 {
        self.lubrication.map_or(0.0, |lubrication| lubrication.cutoff).max(self.contact_cutoff())
    }

    /// The same for the list of the pairs that may have a memory. It has the films that only squeeze too.
    pub(crate) fn contact_cutoff(&self) -> f64 {
        let squeezing = self.lubrication.filter(Lubrication::only_squeezes);
        (self.stiff_films().range.max(self.rest.map_or(0.0, |_| WAKING_GAP)))
            .max(squeezing.map_or(0.0, |films| films.fast_cutoff()))
    }
}
