//! Contact and lubrication between particles and the surfaces that bound them.

mod faces;

use geometry::{Hint, Solid, Touch};
use glam::DVec3;
use lanes::{Lanes, Quad, Triple, Vector};

use crate::bodies::{Bodies, Loads, Sphere, accumulate};
use crate::contact::{Constants, Contact};
use crate::lubrication::Gap;
use crate::particle::{Spring, quad_of, vector_of};
use crate::{Physics, Tally};

/// Two contacts with a surface are one and the same if their normals are closer than this cosine.
const SAME_CONTACT: f64 = 0.9;

/// A wall or a solid.
#[derive(Clone, Debug)]
pub struct Surface {
    /// Where it is.
    pub shape: Shape,
    /// Index of its material.
    pub material: u16,
    /// Whether it has friction.
    pub grips: bool,
    /// Whether it holds a film of fluid. A porous or free surface does not.
    pub lubricated: bool,
    /// The point about which to tally its torque; `None` tallies no load.
    pub pivot: Option<DVec3>,
}

/// The form of a [`Surface`].
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a run has only a few")]
pub enum Shape {
    /// A plane without end.
    Plane {
        /// The unit normal, toward the particles.
        normal: DVec3,
        /// The normal times any point of the plane.
        offset: f64,
        /// The plane slides in itself.
        velocity: DVec3,
    },
    /// An obstacle or a vessel.
    Solid(Solid),
}

impl Surface {
    /// How far from a particle's centre the surface acts.
    fn reach(&self, radius: f64, physics: &Physics) -> f64 {
        if self.lubricated { radius * (1.0 + 2.0 * physics.cutoff()) } else { radius }
    }

    /// Whether the surface may act on a particle that stays within `leeway` of `anchor`.
    fn is_near(&self, anchor: DVec3, leeway: f64, radius: f64, physics: &Physics) -> bool {
        let range = (self.reach(radius, physics) + leeway) * (1.0 + 1e-9);
        match &self.shape {
            Shape::Plane { normal, offset, .. } => normal.dot(anchor) - offset < range,
            Shape::Solid(solid) => faces::images(&physics.space, physics.space.wrap(anchor), range)
                .any(|image| solid.has_surface_near(image, image, range)),
        }
    }
}

/// A particle and a surface that may meet before the lists are rebuilt.
struct Nearby {
    particle: u32,
    surface: u32,
    hint: Option<Box<Hint>>,
}

/// A particle within reach of a surface, as the kernel loads it.
#[derive(Clone, Copy)]
struct Encounter {
    particle: usize,
    surface: usize,
    /// The periodic image of the particle's centre that meets the surface.
    centre: DVec3,
    /// The unit vector toward the surface, and the distance to it.
    toward: Quad,
    /// The surface's velocity, and 1 where it has friction.
    velocity: Quad,
    /// The tangential spring, and 1 where the surface is lubricated.
    shear: Quad,
    roll: Quad,
    force: Quad,
    torque: Quad,
}

impl Encounter {
    fn touch(&self) -> Touch {
        Touch { normal: -vector_of(&self.toward), distance: self.toward[3] }
    }
}

/// The surfaces near some consecutive particles.
#[derive(Default)]
pub(crate) struct SurfaceList {
    nearby: Vec<Nearby>,
    /// The list before this one, in reverse, whose hints are still good.
    former: Vec<Nearby>,
    /// By particle and surface.
    pub springs: Vec<(u32, Spring)>,
    encounters: Vec<Encounter>,
    touches: Vec<Touch>,
}

impl SurfaceList {
    pub fn clear(&mut self) {
        self.former.clear();
        self.former.extend(self.nearby.drain(..).rev());
    }

    /// Lists the surfaces near the next particle.
    pub fn push(&mut self, particle: usize, anchor: &Quad, radius: f64, physics: &Physics) {
        for (index, surface) in physics.surfaces.iter().enumerate() {
            if surface.is_near(vector_of(anchor), anchor[3], radius, physics) {
                let key = (particle as u32, index as u32);
                let mut hint = None;
                while let Some(old) = self.former.pop_if(|old| (old.particle, old.surface) <= key) {
                    hint = old.hint;
                }
                self.nearby.push(Nearby { particle: key.0, surface: key.1, hint });
            }
        }
    }

    /// Finds what is within reach now, and hands each contact its spring.
    fn find_encounters(&mut self, bodies: Bodies<'_>, physics: &Physics) {
        self.encounters.clear();
        let mut springs = self.springs.as_slice();
        for nearby in &mut self.nearby {
            let surface = &physics.surfaces[nearby.surface as usize];
            let motion = &bodies.motion[nearby.particle as usize];
            let centre = physics.space.wrap(motion.position());
            let reach = surface.reach(motion.radius(), physics);
            let key = (nearby.particle, Spring::FIRST_SURFACE + u64::from(nearby.surface));
            let key_of = |(particle, spring): &(u32, Spring)| (*particle, spring.partner);
            springs = &springs[springs.iter().take_while(|held| key_of(held) < key).count()..];

            let meeting = |Touch { normal, distance }: Touch, centre: DVec3, velocity: DVec3| {
                let spring = springs
                    .iter()
                    .take_while(|held| key_of(held) == key)
                    .find(|(_, spring)| spring.normal.dot(normal) > SAME_CONTACT)
                    .map_or_else(Spring::default, |&(_, spring)| spring);
                Encounter {
                    particle: nearby.particle as usize,
                    surface: nearby.surface as usize,
                    centre,
                    toward: quad_of(-normal, distance),
                    velocity: quad_of(velocity, f64::from(surface.grips)),
                    shear: quad_of(spring.shear, f64::from(surface.lubricated)),
                    roll: quad_of(spring.roll, 0.0),
                    force: [0.0; 4],
                    torque: [0.0; 4],
                }
            };
            match (&surface.shape, &mut nearby.hint) {
                (&Shape::Plane { normal, offset, velocity }, _) => {
                    let touch = Touch { normal, distance: normal.dot(centre) - offset };
                    let mut earlier = (self.encounters.iter().rev())
                        .take_while(|earlier| earlier.particle == nearby.particle as usize);
                    if touch.distance < reach
                        && !earlier
                            .any(|other| faces::coincide(&physics.space, other.touch(), touch))
                    {
                        self.encounters.push(meeting(touch, centre, velocity));
                    }
                }
                (Shape::Solid(solid), hint) => {
                    for image in faces::images(&physics.space, centre, reach) {
                        if image == centre {
                            let hint = hint.get_or_insert_default();
                            solid.touches_with_hint(centre, reach, hint, &mut self.touches);
                        } else {
                            solid.touches(image, reach, &mut self.touches);
                        }
                        for &touch in &self.touches {
                            if faces::acts(physics, solid, [centre, image], touch) {
                                let point = image - touch.distance * touch.normal;
                                let velocity = solid.surface_velocity(point, touch.normal);
                                self.encounters.push(meeting(touch, image, velocity));
                            }
                        }
                    }
                }
            }
        }
    }

    /// Adds the surfaces' forces to `loads`.
    #[inline(always)]
    pub fn add_loads<L: Lanes>(
        &mut self,
        lanes: L,
        physics: &Physics,
        bodies: Bodies<'_>,
        loads: &mut Loads<'_>,
        tally: &mut Tally,
    ) {
        if self.nearby.is_empty() && self.springs.is_empty() {
            return;
        }
        self.find_encounters(bodies, physics);
        for encounters in self.encounters.chunks_mut(L::WIDTH) {
            respond(lanes, physics, bodies, encounters);
        }

        self.springs.clear();
        for encounter in &self.encounters {
            let load = loads.of(encounter.particle);
            accumulate(&mut load.force, encounter.force);
            accumulate(&mut load.torque, encounter.torque);
            let motion = &bodies.motion[encounter.particle];
            let overlap = motion.radius() - encounter.toward[3];
            if overlap > 0.0 {
                tally.max_overlap = tally.max_overlap.max(overlap / (2.0 * motion.radius()));
                let spring = Spring {
                    partner: Spring::FIRST_SURFACE + encounter.surface as u64,
                    shear: vector_of(&encounter.shear),
                    roll: vector_of(&encounter.roll),
                    normal: -vector_of(&encounter.toward),
                };
                self.springs.push((encounter.particle as u32, spring));
            }
            if let Some(pivot) = physics.surfaces[encounter.surface].pivot {
                let force = -vector_of(&encounter.force);
                let arm = encounter.centre - pivot;
                let torque = arm.cross(force) - vector_of(&encounter.torque);
                let terms = force.to_array().into_iter().chain(torque.to_array());
                for (sum, term) in tally.load_on(encounter.surface).iter_mut().zip(terms) {
                    *sum += term;
                }
            }
        }
    }
}

/// Fills in the force, torque and springs of up to one vector of encounters.
#[inline(always)]
fn respond<L: Lanes>(
    lanes: L,
    physics: &Physics,
    bodies: Bodies<'_>,
    encounters: &mut [Encounter],
) {
    let last = encounters.len() - 1;
    let of = |lane: usize| &encounters[lane.min(last)];
    let own = Sphere::gather(lanes, |lane| &bodies.motion[of(lane).particle]);
    let (spin, _) = Triple::gather(lanes, |lane| &bodies.spin[of(lane).particle]);
    let (normal, distance) = Triple::gather(lanes, |lane| &of(lane).toward);
    let (surface_velocity, roughness) = Triple::gather(lanes, |lane| &of(lane).velocity);
    let (shear, wetness) = Triple::gather(lanes, |lane| &of(lane).shear);
    let (mut roll, zero) = Triple::gather(lanes, |lane| &of(lane).roll);
    let constants = Constants::gather(lanes, |lane| {
        let material = physics.surfaces[of(lane).surface].material;
        physics.contact.pair(bodies.labels[of(lane).particle].material, material.into())
    });

    let velocity = own.velocity - surface_velocity;
    let contact = Contact {
        touching: distance.lt(own.radius),
        normal,
        overlap: own.radius - distance,
        slip: velocity + (spin * own.radius).cross(normal),
        reduced_radius: own.radius,
        reduced_mass: 1.0 / own.inverse_inertia,
    };
    let (model, constants) = (&physics.contact, constants.with_friction_times(roughness));
    let pressure = model.press(&contact, &constants);
    let trial = model.shear(&contact, (&pressure, &constants), shear);
    let grip = trial.grip();
    let (mut force, mut torque) = model.respond(&contact, (&pressure, &constants), (&trial, grip));
    torque = torque * own.radius;
    if model.rolls {
        torque += model.roll(&contact, (&pressure, &constants), spin, &mut roll);
    }
    if let Some(lubrication) = &physics.lubrication {
        let gap = Gap {
            separation: normal,
            inverse_distance: Vector::splat(lanes, 1.0),
            width: distance - own.radius,
            velocity,
            mean_radius: own.radius * 2.0,
            mobility: own.inverse_inertia,
        };
        let law = lubrication.at_surface(physics.substep());
        let narrowness = law.narrowness(&gap);
        force += law.force(&gap, narrowness, narrowness.ln()) * wetness;
    }
    force.scatter(zero, |lane, force| encounters[lane.min(last)].force = force);
    torque.scatter(zero, |lane, torque| encounters[lane.min(last)].torque = torque);
    trial
        .stretch(&contact, grip)
        .scatter(zero, |lane, shear| encounters[lane.min(last)].shear = shear);
    roll.scatter(zero, |lane, roll| encounters[lane.min(last)].roll = roll);
}
