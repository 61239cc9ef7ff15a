//! The heat that passes between spheres that touch or nearly do, and from hot surfaces.
//!
//! It takes two ways: through the contact (Batchelor and O'Brien 1977), whose radius is Hertz's for its
//! force at the real modulus, and across the fluid beside it. `docs/heat.md` gives the method.

use std::f64::consts::TAU;

use glam::DVec3;
use lanes::{ExactSum, Kernel, Lanes};

use crate::neighbours::listing::{Among, SEARCH, Search};
use crate::neighbours::pair_list::Pair;
use crate::neighbours::skin::Reference;
use crate::store::particle::quad_of;
use crate::{Grains, Property, Sent, SurfaceShape};

/// A particle's temperature, which is the same throughout.
pub const TEMPERATURE: Property = Property::new("temperature", "K", 1, Sent::EachSubstep).shown();
/// The heat that warms it by one kelvin.
pub const HEAT_CAPACITY: Property = Property::new("heat_capacity", "J/K", 1, Sent::EachSubstep);

/// No neighbour takes more than this share of a difference in one go, so none can overshoot.
const MOST_SHARE: f64 = 1.0 / 16.0;

/// A group's material, as heat sees it.
#[derive(Clone, Copy, Debug)]
pub struct Conductor {
    /// Its conductivity.
    pub conductivity: f64,
    /// Its heat capacity per mass.
    pub specific_heat: f64,
    /// Its spheres' areas are multiplied by this, since those of a clump hide each other.
    pub bare_share: f64,
}

/// How heat passes between the particles of a run.
#[derive(Clone, Debug)]
pub struct Conduction {
    /// One for each group.
    pub groups: Vec<Conductor>,
    /// (1 − ν²)/E of each material, with its real modulus.
    pub compliances: Vec<f64>,
    /// The fluid's conductivity; zero without one.
    pub fluid: f64,
    /// How much wider a gap seems to a gas, whose temperature jumps at each surface.
    pub jump: f64,
    /// The temperature of each surface that has one.
    pub surfaces: Vec<Option<f64>>,
    /// No two temperatures differ by more.
    pub span: f64,
}

/// One side of a gap.
#[derive(Clone, Copy)]
struct Side {
    material: u16,
    /// These three are zero for a surface.
    curvature: f64,
    inverse_mass: f64,
    resistivity: f64,
}

impl Conduction {
    /// The widest gap that heat crosses, in a pair's mean diameter.
    pub const GAP: f64 = 0.25;

    /// The conductance of a lens of fluid around a `contact` of that radius, for the harmonic mean of
    /// two radii and of two conductivities. The grains' own resistance adds to its thickness: as a path in
    /// series with it, or, if they conduct far better, by Batchelor and O'Brien's limit.
    fn of_lens(&self, grain: f64, [radius, contact]: [f64; 2], [gap, widest]: [f64; 2]) -> f64 {
        let ratio = grain / self.fluid;
        // The contact draws its surroundings to one temperature: their ΔH = −0.05·β².
        let own = radius / (ratio / 1.5 + ratio * ratio / 49.0)
            + 0.05 * 49.0 * contact * contact / radius
            + self.jump;
        0.5 * TAU * self.fluid * radius * libm::log((widest + own) / (gap.clamp(0.0, widest) + own))
    }

    fn conductance(&self, grains: &Grains, [a, b]: [Side; 2], gap: f64, bare_share: f64) -> f64 {
        let reduced_radius = 1.0 / (a.curvature + b.curvature);
        let conductivity = 2.0 / (a.resistivity + b.resistivity);
        let (mut contact, mut through) = (0.0, 0.0);
        if gap < 0.0 {
            let sizes = [reduced_radius, 1.0 / (a.inverse_mass + b.inverse_mass)];
            let force = grains.physics.contact.elastic_force([a.material, b.material], -gap, sizes);
            let compliance = self.compliances[usize::from(a.material)]
                + self.compliances[usize::from(b.material)];
            contact = libm::cbrt(0.75 * force * reduced_radius * compliance).min(reduced_radius);
            // Their H is 0.22·β² for a small β = (k/k_f)·a/R, and 2β/π for a large one.
            let (wide, narrow) =
                (conductivity * contact, 8.0 * self.fluid * reduced_radius / (0.22 * TAU));
            through =
                2.0 * wide * wide / (wide * wide + narrow * narrow).sqrt().max(f64::MIN_POSITIVE);
        }
        if self.fluid == 0.0 {
            return through;
        }
        // The lattice conducts across the wider gaps between what it resolves.
        let resolved = grains
            .physics
            .bulk
            .resolved
            .filter(|[radius, _]| radius * a.curvature.max(b.curvature) < 1.0);
        let widest =
            (4.0 * Self::GAP * reduced_radius).min(resolved.map_or(f64::INFINITY, |[_, gap]| gap));
        through
            + bare_share
                * self.of_lens(conductivity, [2.0 * reduced_radius, contact], [gap, widest])
    }
}

struct Seeking<'a>(&'a Grains, &'a mut Vec<Pair>);

impl Kernel for Seeking<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self(grains, pairs) = self;
        let (motion, labels, physics) =
            (&grains.state.motion, &grains.scratch.labels, &*grains.physics);
        let references: Vec<_> =
            motion.iter().map(|sphere| Reference(quad_of(sphere.position(), 0.0))).collect();
        let (first, first_ghost) = (grains.clump_count(), grains.first_ghost());
        let (mut bins, mut found) = SEARCH.take();
        for (among, end) in [
            (Among::Themselves { first }, first_ghost),
            (Among::Ghosts { rim: &grains.scratch.rim, first_ghost }, motion.len()),
            (Among::Guests { first, first_ghost }, motion.len()),
        ] {
            let (references, cutoff) = (&references[..end], physics.bulk.conduction_gap);
            Search { references, motion, labels, physics, cutoff, with_fixed: true }
                .run(lanes, among, &mut bins, &mut found);
            pairs.extend_from_slice(found.pairs());
        }
        SEARCH.set((bins, found));
    }
}

impl Grains {
    fn side(&self, conduction: &Conduction, sphere: usize, capacity: f64) -> (Side, f64) {
        let label = self.scratch.labels[sphere];
        let Conductor { conductivity, specific_heat, bare_share } =
            conduction.groups[usize::from(label.group)];
        let motion = &self.state.motion[sphere];
        // The stiffness of a fixed bed is that with which it settled.
        let is_free = motion.moves() && label.id == label.particle();
        let inverse_mass =
            if is_free { motion.inverse_inertia() } else { specific_heat / capacity };
        let side = Side {
            material: label.material,
            curvature: 1.0 / motion.radius(),
            inverse_mass,
            resistivity: 1.0 / conductivity,
        };
        (side, bare_share)
    }

    /// The heat that each sphere and ghost gains from the others in `span`. The ghosts must be up to
    /// date. That of the large ghosts goes into their owners' messages. Call [`Self::warm`] next.
    pub fn conduct(
        &self,
        conduction: &Conduction,
        span: f64,
        messages: &mut [Vec<f64>],
    ) -> Vec<f64> {
        let values = self.values(self.column(&[TEMPERATURE, HEAT_CAPACITY]));
        let mut heats = vec![0.0; self.state.motion.len()];
        let mut pairs = Vec::new();
        if !self.is_empty() && self.runaway.is_none() {
            self.physics.isa.run(Seeking(self, &mut pairs));
        }
        let (motion, first_ghost) = (&self.state.motion, self.first_ghost());
        for [a, b] in pairs.into_iter().map(|pair| pair.map(|side| side as usize)) {
            let (difference, capacities) =
                (values[b][0] - values[a][0], [values[a][1], values[b][1]]);
            if difference == 0.0 {
                continue;
            }
            let gap = motion[a].position().distance(motion[b].position())
                - (motion[a].radius() + motion[b].radius());
            let [(first, first_share), (second, second_share)] =
                [0, 1].map(|side| self.side(conduction, [a, b][side], capacities[side]));
            let conductance =
                conduction.conductance(self, [first, second], gap, first_share * second_share);
            let heat = (conductance * span).min(MOST_SHARE * capacities[0].min(capacities[1]))
                * difference;
            // Whole quanta add up exactly, in any order.
            let rounder = lanes::rounder(64.0 * conduction.span * capacities[0].max(capacities[1]));
            let heat = ((heat.abs() + rounder) - rounder).copysign(heat);
            heats[a] += heat;
            // A ghost's own block has the pair too, unless the ghost is a guest.
            let labels = &self.scratch.labels;
            if b < first_ghost || labels[a].is_large() != labels[b].is_large() {
                heats[b] -= heat;
            }
        }

        self.send_back(messages, |ghost| heats[first_ghost + ghost]);
        heats
    }

    /// Adds the neighbours' sums and the surfaces' heat to `heats`, and changes the temperatures.
    /// `given` counts what each surface gives.
    pub fn warm(
        &mut self,
        conduction: &Conduction,
        [time, span]: [f64; 2],
        (mut heats, messages): (Vec<f64>, &[Vec<f64>]),
        given: &mut [ExactSum],
    ) {
        for (sphere, heat) in Self::taken_back::<f64>(&self.scratch.borders, messages) {
            heats[sphere] += heat;
        }
        let column = self.column(&[TEMPERATURE, HEAT_CAPACITY]);
        for (number, surface) in self.physics.surfaces.iter().enumerate() {
            let Some(temperature) = conduction.surfaces[number].filter(|_| time < surface.until)
            else {
                continue;
            };
            let solid = if let SurfaceShape::Solid(solid) = &surface.shape {
                Some(solid.at(time))
            } else {
                None
            };
            let wall = Side {
                material: surface.material,
                curvature: 0.0,
                inverse_mass: 0.0,
                resistivity: 0.0,
            };
            for sphere in self.clump_count()..self.first_ghost() {
                let (motion, own) = (&self.state.motion[sphere], &self.values(column)[sphere]);
                let (centre, reach) = (
                    self.physics.space.wrap(motion.position()),
                    motion.radius() * (1.0 + 4.0 * Conduction::GAP),
                );
                let distance = match (&surface.shape, &solid) {
                    (SurfaceShape::Plane { normal, offset, .. }, _) => normal.dot(centre) - offset,
                    (_, solid) => {
                        solid.as_ref().map_or(reach, |solid| distance_within(solid, centre, reach))
                    }
                };
                if distance < reach {
                    let (side, bare_share) = self.side(conduction, sphere, own[1]);
                    let conductance = conduction.conductance(
                        self,
                        [side, wall],
                        distance - motion.radius(),
                        bare_share,
                    );
                    let heat = (conductance * span).min(2.0 * MOST_SHARE * own[1])
                        * (temperature - own[0]);
                    heats[sphere] += heat;
                    given[number] += heat;
                }
            }
        }
        for index in 0..self.len() {
            let heat: f64 = heats[self.spheres_of(index)].iter().sum();
            let own = &mut self.values_mut(column)[index];
            own[0] += heat / own[1];
        }
    }
}

/// The distance from a solid, or `reach` if that is more.
fn distance_within(solid: &geometry::Solid, centre: DVec3, reach: f64) -> f64 {
    let centre = solid.in_window(centre);
    if solid.is_near(centre, centre, reach) {
        solid.signed_distance(centre).distance
    } else {
        reach
    }
}
