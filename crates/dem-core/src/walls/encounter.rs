//! The force of a surface on a particle within its reach.

use bytemuck::{Pod, Zeroable, must_cast_ref};
use geometry::Touch;
use glam::DVec3;
use lanes::{Lanes, MAX_WIDTH, Quad, Triple, Vector};

use super::film::{Facing, FilmMemory, Recollection};
use crate::clumps::Mobility;
use crate::contact::coefficients::Coefficients;
use crate::contact::law::Contact;
use crate::lubrication::jeffrey_onishi::law::{FilmLoad, Law};
use crate::store::bodies::Bodies;
use crate::{Physics, Surface};

/// A particle within reach of a surface, in the rows that vector registers load.
#[derive(Clone, Copy)]
pub(super) struct Encounter {
    pub particle: usize,
    pub surface: usize,
    /// From the surface's pivot to the periodic image of the particle's centre that meets it.
    pub arm: DVec3,
    /// Whether the surface wakes all that is within its reach.
    pub is_under_way: bool,
    pub nearest: Nearest,
    /// The direction of [`Nearest`] half a substep ago.
    pub midway_normal: Quad,
    pub surface_velocity: Quad,
    pub surface_spin: Quad,
    pub finish: Finish,
    /// The stretch of the tangential spring.
    pub shear: Quad,
    /// The stretch of the rolling spring.
    pub roll: Quad,
    /// The age of a cohesive contact.
    pub age: Quad,
    pub film: FilmMemory,
    pub force: Quad,
    pub torque_per_radius: Quad,
}

/// The way from a particle's centre to the nearest point of a surface.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Nearest {
    pub direction: DVec3,
    pub distance: f64,
}

/// Factors on a surface's friction and on its film: one where it has them, else zero.
#[derive(Clone, Copy)]
pub(super) struct Finish(Quad);

impl Finish {
    pub fn of(surface: &Surface) -> Self {
        Self([f64::from(surface.has_friction), f64::from(surface.lubricated), 0.0, 0.0])
    }
}

impl Encounter {
    pub fn touch(&self) -> Touch {
        Touch { normal: -self.nearest.direction, distance: self.nearest.distance }
    }
}

/// Fills in the force and torque of up to one vector of encounters, and advances their springs.
/// With a `pace` above one the particles rest, and the load is that of so many substeps.
#[inline(always)]
pub(super) fn evaluate<L: Lanes>(
    lanes: L,
    physics: &Physics,
    pace: f64,
    bodies: Bodies<'_>,
    encounters: &mut [Encounter],
) {
    let model = &physics.contact;
    let zero = Vector::splat(lanes, 0.0);
    let last = encounters.len() - 1;
    let of = |lane: usize| &encounters[lane.min(last)];
    let (_, radius) = Triple::gather(lanes, |lane| &bodies.motion[of(lane).particle].position);
    let (velocity, inverse_mass) =
        Triple::gather(lanes, |lane| &bodies.motion[of(lane).particle].velocity);
    let (spin, inverse_moment) = Triple::gather(lanes, |lane| &bodies.spin[of(lane).particle]);
    let (normal, distance) = Triple::gather(lanes, |lane| must_cast_ref(&of(lane).nearest));
    let (midway_normal, _) = Triple::gather(lanes, |lane| &of(lane).midway_normal);
    let (surface_velocity, _) = Triple::gather(lanes, |lane| &of(lane).surface_velocity);
    let [friction_factor, film_factor, ..] = Vector::gather(lanes, |lane| &of(lane).finish.0);
    let (shear, _) = Triple::gather(lanes, |lane| &of(lane).shear);
    let coefficients = Coefficients::gather(lanes, |lane| {
        if model.has_one_material() {
            return model.coefficients(0, 0);
        }
        let material = physics.surfaces[of(lane).surface].material;
        model.coefficients(bodies.labels[of(lane).particle].material, material)
    })
    .with_friction_times(friction_factor);

    let velocity = velocity - surface_velocity;
    let mut mobility = inverse_mass;
    if let Some(values) = bodies.mobility {
        mobility += Mobility::gather(lanes, values, |lane| of(lane).particle).along(normal);
    }
    let contact = Contact {
        touching: distance.lt(radius),
        normal,
        overlap: radius - distance,
        relative_velocity: (velocity + (spin * radius).cross(midway_normal)) * pace,
        reduced_radius: radius,
        reduced_mass: 1.0 / mobility,
    };
    let normal_force = model.normal_force(&contact, &coefficients);
    let trial = model.trial_friction(&contact, &coefficients, &normal_force, shear);
    let coulomb_factor = trial.coulomb_factor();
    let mut load = model.load(&contact, &coefficients, &normal_force, trial.force * coulomb_factor);

    if model.rolls {
        let (roll, _) = Triple::gather(lanes, |lane| &of(lane).roll);
        let (surface_spin, _) = Triple::gather(lanes, |lane| &of(lane).surface_spin);
        let rolling = model.rolling_friction(
            &contact,
            &coefficients,
            &normal_force,
            (spin - surface_spin) * pace,
            roll,
        );
        load.torque_per_radius += rolling.torque * (1.0 / radius);
        rolling.stretch.scatter(zero, |lane, roll| encounters[lane.min(last)].roll = roll);
    }
    if model.bonds() {
        let (age, _) = Triple::gather(lanes, |lane| &encounters[lane.min(last)].age);
        let bond = model.bond(&contact, &coefficients.cohesion, &normal_force, age);
        load.force += bond.force;
        bond.age.scatter(zero, |lane, age| encounters[lane.min(last)].age = age);
    }
    if pace > 1.0 {
        (load.force, load.torque_per_radius) = (load.force * pace, load.torque_per_radius * pace);
        encounters.iter_mut().for_each(|encounter| encounter.film = FilmMemory::default());
    } else if let Some(lubrication) = &physics.lubrication {
        let (surface_spin, _) =
            Triple::gather(lanes, |lane| &encounters[lane.min(last)].surface_spin);
        let mut isolation = [1.0; MAX_WIDTH];
        if let Some(values) = bodies.isolation {
            for lane in 0..L::WIDTH {
                isolation[lane] = values[encounters[lane.min(last)].particle][0];
            }
        }
        let facing = Facing {
            normal,
            distance,
            radius,
            velocity,
            spin,
            surface_spin,
            inverse_mass,
            inverse_moment,
            isolation: Vector::load(lanes, &isolation),
        };
        if let Some(law) = Law::at_surface(lubrication, physics.substep()) {
            let law = law.beside(physics.bulk.resolved);
            let film = if lubrication.stiff_films().any() {
                stiff_film(lanes, &law, &facing, film_factor, encounters)
            } else {
                facing.jeffrey_onishi(&law, None)
            };
            load.force += film.force * film_factor;
            load.torque_per_radius += film.torques_per_radius[0] * film_factor;
        } else {
            load.force += facing.ball_melrose(lubrication, physics.substep()) * film_factor;
        }
    }
    load.force.scatter(zero, |lane, force| encounters[lane.min(last)].force = force);
    load.torque_per_radius
        .scatter(zero, |lane, torque| encounters[lane.min(last)].torque_per_radius = torque);
    let shear = trial.stretch_left(&contact, coulomb_factor);
    shear.scatter(zero, |lane, shear| encounters[lane.min(last)].shear = shear);
}

/// The load of films that may be stiff. It advances their memory.
#[inline(always)]
fn stiff_film<L: Lanes>(
    lanes: L,
    law: &Law,
    facing: &Facing<L>,
    film_factor: Vector<L>,
    encounters: &mut [Encounter],
) -> FilmLoad<L> {
    let (last, none) = (encounters.len() - 1, Triple::splat(lanes, [0.0; 3]));
    let mut memory = Recollection { before: [none; 3], after: [none; 3] };
    for kind in 0..3 {
        memory.before[kind] =
            Triple::gather(lanes, |lane| &encounters[lane.min(last)].film[kind]).0;
    }
    let load = facing.jeffrey_onishi(law, Some(&mut memory));
    for kind in 0..3 {
        (memory.after[kind] * film_factor)
            .scatter(none.0[0], |lane, after| encounters[lane.min(last)].film[kind] = after);
    }
    load
}
