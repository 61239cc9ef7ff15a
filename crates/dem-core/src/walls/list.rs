//! Which of a block's particles are near which surface, and the springs of those that touch.

use geometry::{Hint, Touch};
use glam::DVec3;
use lanes::{Lanes, Row, prefetch};

use super::encounter::{Encounter, Finish, Nearest, evaluate};
use super::faces;
use super::film::FilmMemory;
use super::surface::Placed;
use crate::neighbours::skin::Reference;
use crate::rest::{Company, WAKING_GAP};
use crate::store::bodies::{Bodies, Load};
use crate::store::particle::{Motion, quad_of, vector_of};
use crate::store::springs::Spring;
use crate::{DeepOverlap, Overlapped, Physics, Surface, SurfaceShape, Tally};

/// Two contacts with a surface are one and the same if their normals are closer than this cosine.
const SAME_CONTACT: f64 = 0.9;

/// The substeps for which a list holds, if a solid moves.
pub(super) const LIST_LIFE: f64 = 64.0;

/// How many places ahead of their use particles are asked for.
const LOOKAHEAD: usize = 24;

/// A particle and a surface that may meet before the lists are rebuilt.
#[derive(Clone)]
pub(super) struct Nearby {
    pub particle: u32,
    pub surface: u32,
    /// How far the surface acts.
    reach: f64,
    hint: Option<Box<Hint>>,
}

/// The surfaces near a block's particles.
#[derive(Clone, Default)]
pub(crate) struct SurfaceList {
    pub(super) nearby: Vec<Nearby>,
    /// By particle and surface.
    pub(super) springs: Vec<(u32, Spring)>,
    pub(super) encounters: Vec<Encounter>,
    touches: Vec<Touch>,
}

impl SurfaceList {
    /// Lists the surfaces near each moving sphere from the index `first` on. Those that were listed keep
    /// their hints.
    pub fn list(
        &mut self,
        first: usize,
        references: &[Reference],
        motion: &[Motion],
        physics: &Physics,
        time: f64,
    ) {
        let surfaces = (0..).zip(&physics.surfaces).filter(|(_, surface)| time < surface.until);
        let surfaces: Vec<_> =
            surfaces.map(|(index, surface)| (index, surface.at(time, physics))).collect();
        let mut former = std::mem::take(&mut self.nearby).into_iter().peekable();
        for (particle, (reference, motion)) in (0..).zip(references.iter().zip(motion)).skip(first)
        {
            for &(index, ref surface) in &surfaces {
                if motion.moves() && surface.is_near(reference, motion.radius(), LIST_LIFE, physics)
                {
                    let mut hint = None;
                    while let Some(old) =
                        former.next_if(|old| (old.particle, old.surface) <= (particle, index))
                    {
                        hint = old.hint;
                    }
                    self.nearby.push(Nearby {
                        particle,
                        surface: index,
                        reach: surface.reach(motion.radius(), physics),
                        hint,
                    });
                }
            }
        }
    }

    /// Takes a spring of a particle that comes after all others.
    pub fn hold(&mut self, particle: u32, spring: Spring) {
        self.springs.push((particle, spring));
    }

    pub fn springs_of(&self, particle: usize) -> impl Iterator<Item = Spring> {
        let first = self.springs.partition_point(|&(holder, _)| (holder as usize) < particle);
        let own = self.springs[first..].iter().take_while(move |held| held.0 as usize == particle);
        own.map(|&(_, spring)| spring)
    }

    /// Follows a rearrangement, in which `order` picks from `count` particles.
    pub fn reorder(&mut self, order: &[u32], count: usize) {
        let mut new_index = vec![u32::MAX; count];
        for (new, &old) in (0..).zip(order).filter(|&(_, &old)| old != u32::MAX) {
            new_index[old as usize] = new;
        }
        let stays = |particle: &mut u32| {
            *particle = new_index[*particle as usize];
            *particle != u32::MAX
        };
        self.springs.retain_mut(|(particle, _)| stays(particle));
        self.springs.sort_by_key(|&(particle, _)| particle);
        self.nearby.retain_mut(|nearby| stays(&mut nearby.particle));
        self.nearby.sort_by_key(|nearby| nearby.particle);
    }

    /// Finds what is within reach now, and hands each contact its spring.
    #[inline(always)]
    fn find_encounters(
        &mut self,
        bodies: Bodies<'_>,
        loads: &[Load],
        physics: &Physics,
        time: f64,
    ) {
        let travels = physics.surfaces.iter().any(Surface::travels);
        let moved = physics.surfaces.iter().filter(|_| travels);
        let moved: Vec<_> = moved.map(|surface| surface.at(time, physics)).collect();
        self.encounters.clear();
        let mut springs = self.springs.as_slice();
        for place in 0..self.nearby.len() {
            if let Some(coming) = self.nearby.get(place + LOOKAHEAD) {
                prefetch(bodies.motion, coming.particle as usize);
            }
            let nearby = &mut self.nearby[place];
            let placed = moved.get(nearby.surface as usize);
            let surface = &physics.surfaces[nearby.surface as usize];
            let motion = &bodies.motion[nearby.particle as usize];
            let reach = nearby.reach;
            if time >= surface.until {
                continue;
            }
            // No plane lies across a periodic axis, so the image does not matter.
            if let SurfaceShape::Plane { normal, offset, .. } = surface.shape
                && normal.dot(motion.position()) - offset >= reach
            {
                continue;
            }
            prefetch(bodies.spin, nearby.particle as usize);
            prefetch(loads, nearby.particle as usize);
            let centre = physics.space.wrap(motion.position());
            let key = (nearby.particle, Spring::FIRST_SURFACE + u64::from(nearby.surface));
            let key_of = |(particle, spring): &(u32, Spring)| (*particle, spring.partner);
            springs = &springs[springs.iter().take_while(|held| key_of(held) < key).count()..];

            let encounter = |Touch { normal, distance }: Touch,
                             arm: DVec3,
                             [velocity, spin]: [DVec3; 2]| {
                let spring = springs
                    .iter()
                    .take_while(|held| key_of(held) == key)
                    .find(|(_, spring)| spring.normal.dot(normal) > SAME_CONTACT)
                    .map_or_else(Spring::default, |&(_, spring)| spring);
                let has_past = physics.contact.looks_back() && spring.normal != DVec3::ZERO;
                let midway_normal = if has_past { normal.midpoint(spring.normal) } else { normal };
                Encounter {
                    particle: nearby.particle as usize,
                    surface: nearby.surface as usize,
                    arm,
                    is_under_way: placed.is_some_and(|placed| placed.is_under_way),
                    nearest: Nearest { direction: -normal, distance },
                    midway_normal: quad_of(-midway_normal, 0.0),
                    surface_velocity: quad_of(velocity, 0.0),
                    surface_spin: quad_of(spin, 0.0),
                    finish: Finish::of(surface),
                    shear: quad_of(spring.shear, 0.0),
                    roll: quad_of(spring.roll, 0.0),
                    age: quad_of(spring.age, 0.0),
                    film: [spring.film_thickness, spring.film_shear, spring.film_pump]
                        .map(|memory| quad_of(memory, 0.0)),
                    force: [0.0; 4],
                    torque_per_radius: [0.0; 4],
                }
            };
            match (&surface.shape, &mut nearby.hint) {
                (&SurfaceShape::Plane { normal, offset, velocity }, _) => {
                    let touch = Touch { normal, distance: normal.dot(centre) - offset };
                    let mut earlier = (self.encounters.iter().rev())
                        .take_while(|earlier| earlier.particle == nearby.particle as usize);
                    if !earlier.any(|other| faces::coincide(&physics.space, other.touch(), touch)) {
                        let arm = centre - surface.pivot.unwrap_or_default();
                        self.encounters.push(encounter(touch, arm, [velocity, DVec3::ZERO]));
                    }
                }
                (SurfaceShape::Solid(solid), hint) => {
                    let solid = placed.and_then(Placed::solid).unwrap_or(solid);
                    let centre = solid.in_window(centre);
                    for image in faces::images(&physics.space, centre, reach) {
                        if image == centre {
                            let hint = hint.get_or_insert_default();
                            solid.touches_with_hint(centre, reach, hint, &mut self.touches);
                        } else {
                            solid.touches(image, reach, &mut self.touches);
                        }
                        for &touch in &self.touches {
                            if faces::acts(physics, solid, centre, image, touch) {
                                let point = image - touch.distance * touch.normal;
                                let velocity = solid.surface_velocity(point, touch.normal);
                                self.encounters.push(encounter(
                                    touch,
                                    image - solid.pivot(),
                                    [velocity, solid.angular_velocity()],
                                ));
                            }
                        }
                    }
                }
            }
        }
    }

    pub fn is_idle(&self) -> bool {
        self.nearby.is_empty() && self.springs.is_empty()
    }

    /// Notes what the last [`Self::add_loads`] has met, if a review is on.
    pub fn note_company(&self, physics: &Physics, bodies: Bodies<'_>, company: &mut [Company]) {
        let Some(rest) = physics.rest.filter(|_| !company.is_empty()) else { return };
        for encounter in &self.encounters {
            let (motion, company) =
                (&bodies.motion[encounter.particle], &mut company[encounter.particle]);
            let gap = encounter.nearest.distance - motion.radius();
            let velocity = motion.velocity() - vector_of(&encounter.surface_velocity);
            company.touches |= gap < 0.0;
            company.is_stirred |= encounter.is_under_way
                || gap < 2.0 * WAKING_GAP * motion.radius()
                    && velocity.length_squared() > rest.speed * rest.speed;
        }
    }

    /// Adds the surfaces' forces of `pace` substeps from `time` on to `loads`.
    #[inline(always)]
    pub fn add_loads<L: Lanes>(
        &mut self,
        lanes: L,
        physics: &Physics,
        [time, pace]: [f64; 2],
        bodies: Bodies<'_>,
        loads: &mut [Load],
        tally: &mut Tally,
    ) {
        self.find_encounters(bodies, loads, physics, time);
        for encounters in self.encounters.chunks_mut(L::WIDTH) {
            evaluate(lanes, physics, pace, bodies, encounters);
        }

        self.springs.clear();
        for encounter in &self.encounters {
            let load = &mut loads[encounter.particle];
            let motion = &bodies.motion[encounter.particle];
            Row::of(lanes, &encounter.force).add_to(&mut load.force);
            Row::of(lanes, &encounter.torque_per_radius).add_to(&mut load.twisting);
            let overlap = motion.radius() - encounter.nearest.distance;
            if overlap > 0.0 {
                let depth = overlap / (2.0 * motion.radius());
                tally.max_overlap = tally.max_overlap.max(depth);
                if depth > DeepOverlap::LIMIT {
                    let particle = bodies.labels[encounter.particle].particle();
                    let other = Overlapped::Surface(encounter.surface);
                    DeepOverlap { depth, particle, other, position: motion.position() }
                        .challenge(&mut tally.deep_overlap);
                }
            }
            if overlap > 0.0 || encounter.film != FilmMemory::default() {
                let [film_thickness, film_shear, film_pump] =
                    encounter.film.each_ref().map(vector_of);
                let spring = Spring {
                    partner: Spring::FIRST_SURFACE + encounter.surface as u64,
                    shear: vector_of(&encounter.shear),
                    roll: vector_of(&encounter.roll),
                    age: vector_of(&encounter.age),
                    film_thickness,
                    film_shear,
                    film_pump,
                    normal: -encounter.nearest.direction,
                };
                self.springs.push((encounter.particle as u32, spring));
            }
            if physics.surfaces[encounter.surface].pivot.is_some() {
                let force = -vector_of(&encounter.force);

                let torque = encounter.arm.cross(force)
                    - vector_of(&encounter.torque_per_radius) * motion.radius();
                let terms = force.to_array().into_iter().chain(torque.to_array());
                for (sum, term) in tally.load_on(encounter.surface).iter_mut().zip(terms) {
                    *sum += term;
                }
            }
        }
    }
}
