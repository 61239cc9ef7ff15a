//! Rigid clumps of spheres.
//!
//! A clump is a particle like any other, but it makes no contacts itself. Its spheres do, which stay in
//! its block and follow from its state. Their loads are summed, and it moves as one body.

mod placing;
mod turning;

use clump::Clump;
use glam::{DQuat, DVec3};
use lanes::{Lanes, MAX_WIDTH, Row, Triple, Vector};

use crate::integrate::drive::Travel;
use crate::store::bodies::Load;
use crate::store::particle::{Label, quad_of, vector_of};
use crate::{Grains, Motion, Particle, Property, Sent, Values, sphere_volume};

/// The unit quaternion (w, x, y, z) that turns a clump's principal axes into those of the domain.
pub const ORIENTATION: Property = Property::new("principal_orientation", "1", 4, Sent::OnMigration);
/// How readily a sphere yields to a force through its centre, less its inverse inertia: the tensor's
/// xx, yy, zz, xy, yz and zx. With it every collision of a clump has its material's restitution.
pub(crate) const MOBILITY: Property = Property::new("mobility", "1/kg", 6, Sent::EachSubstep);
/// What the particles of a run with clumps must have.
pub const CLUMP_PROPERTIES: [Property; 2] = [ORIENTATION, MOBILITY];

/// A [`MOBILITY`] in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Mobility<L: Lanes> {
    normal: Triple<L>,
    shear: Triple<L>,
}

impl<L: Lanes> Mobility<L> {
    #[inline(always)]
    pub fn gather(lanes: L, values: Values<&[f64]>, sphere: impl Fn(usize) -> usize) -> Self {
        let [mut first, mut last] = [[Row::splat(lanes, 0.0); MAX_WIDTH]; 2];
        for lane in 0..L::WIDTH {
            let own = &values[sphere(lane)][..6];
            first[lane] = Row::of(lanes, &[own[0], own[1], own[2], own[3]]);
            last[lane] = Row::of(lanes, &[own[2], own[3], own[4], own[5]]);
        }
        let [_, xy, yz, zx] = Vector::from_rows(&last);
        Self { normal: Triple::from_rows(&first).0, shear: Triple([xy, yz, zx]) }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self { normal: self.normal + other.normal, shear: self.shear + other.shear }
    }

    #[inline(always)]
    pub fn along(self, Triple([x, y, z]): Triple<L>) -> Vector<L> {
        let shear = self.shear.dot(Triple([x * y, y * z, z * x]));
        shear.mul_add(2.0, self.normal.dot(Triple([x * x, y * y, z * z])))
    }
}

/// A quaternion in each lane.
#[derive(Clone, Copy)]
struct Quaternions<L: Lanes>(Vector<L>, Triple<L>);

impl<L: Lanes> Quaternions<L> {
    /// The principal axes of a unit quaternion.
    #[inline(always)]
    fn axes(self) -> Axes<L> {
        let Self(w, Triple([x, y, z])) = self;
        let (a, b, c) = (x + x, y + y, z + z);
        let [xx, yy, zz, xy, yz, zx] = [a * x, b * y, c * z, a * y, b * z, c * x];
        Axes([
            Triple([1.0 - yy - zz, xy + c * w, zx - b * w]),
            Triple([xy - c * w, 1.0 - zz - xx, yz + a * w]),
            Triple([zx + b * w, yz - a * w, 1.0 - xx - yy]),
        ])
    }
}

#[derive(Clone, Copy)]
struct Axes<L: Lanes>([Triple<L>; 3]);

impl<L: Lanes> Axes<L> {
    #[inline(always)]
    fn to_body(self, vector: Triple<L>) -> Triple<L> {
        Triple([self.0[0].dot(vector), self.0[1].dot(vector), self.0[2].dot(vector)])
    }

    #[inline(always)]
    fn to_domain(self, Triple([x, y, z]): Triple<L>) -> Triple<L> {
        self.0[2].mul_add(z, self.0[1].mul_add(y, self.0[0] * x))
    }
}

/// Up to one vector of clumps of one group. Spare lanes repeat the last.
#[derive(Clone, Copy)]
struct Batch {
    first: usize,
    count: usize,
}

impl Batch {
    /// The one that begins at `first`, if there is a clump.
    #[inline(always)]
    fn at(grains: &Grains, first: usize, width: usize) -> Option<Self> {
        let traits = &grains.traits()[first..grains.clump_count()];
        let group = traits.first()?.group;
        Some(Self {
            first,
            count: traits.iter().take(width).take_while(|t| t.group == group).count(),
        })
    }

    #[inline(always)]
    fn index(self, lane: usize) -> usize {
        self.first + lane.min(self.count - 1)
    }

    #[inline(always)]
    fn orientations<L: Lanes>(self, lanes: L, values: Values<&[f64]>) -> Quaternions<L> {
        let mut rows = [Row::splat(lanes, 0.0); MAX_WIDTH];
        for lane in 0..L::WIDTH {
            let own = &values[self.index(lane)][..4];
            rows[lane] = Row::of(lanes, &[own[0], own[1], own[2], own[3]]);
        }
        let [w, x, y, z] = Vector::from_rows(&rows);
        Quaternions(w, Triple([x, y, z]))
    }

    /// One over the moment of inertia about each principal axis; zero for a fixed clump.
    #[inline(always)]
    fn inverse_moments<L: Lanes>(self, lanes: L, grains: &Grains, shape: &Clump) -> Triple<L> {
        let motion = &grains.state.motion;
        let (_, radius) = Triple::gather(lanes, |lane| &motion[self.index(lane)].position);
        let (_, inverse) = Triple::gather(lanes, |lane| &motion[self.index(lane)].velocity);
        // The added mass does not turn.
        let added = radius * radius * radius * (grains.physics.added_density * sphere_volume(2.0));
        let per_square = inverse / ((1.0 - inverse * added) * radius * radius);
        Triple::splat(lanes, (0.25 / shape.inertia).into()) * per_square
    }
}

impl Grains {
    /// What turns the principal axes of the particle at `index` into those of the domain.
    #[inline]
    pub fn orientation(&self, index: usize) -> DQuat {
        if index >= self.clump_count() {
            return DQuat::IDENTITY;
        }
        let own =
            &self.values(self.state.orientation.expect("a run with clumps declares it"))[index];
        DQuat::from_xyzw(own[1], own[2], own[3], own[0])
    }

    /// The angular momentum of a particle about its centre.
    pub fn angular_momentum(&self, index: usize) -> DVec3 {
        let particle = self.unwrapped(index);
        let Some(shape) = self.physics.clump(particle.traits.group) else {
            return particle.moment_of_inertia() * particle.angular_velocity;
        };
        let (turn, scale) = (self.orientation(index), particle.mass() * particle.diameter.powi(2));
        turn * (shape.inertia * scale * (turn.conjugate() * particle.angular_velocity))
    }

    /// The spheres that make a particle's contacts, beside its centre as [`Self::particle`] has it.
    pub fn spheres(&self, index: usize) -> impl Iterator<Item = Particle> {
        let (particle, centre) = (self.particle(index), self.state.motion[index].position());
        self.state.motion[self.spheres_of(index)].iter().map(move |sphere| Particle {
            position: particle.position + (sphere.position() - centre),
            velocity: sphere.velocity(),
            diameter: 2.0 * sphere.radius(),
            ..particle
        })
    }

    /// Hands the spheres of each clump its values in a column that is sent to ghosts.
    pub fn pass_to_spheres(&mut self, column: crate::Column) {
        for index in 0..self.clump_count() {
            for sphere in self.spheres_of(index) {
                let mut values = self.values_mut(column);
                (0..values[index].len()).for_each(|at| values[sphere][at] = values[index][at]);
            }
        }
    }

    /// Appends the spheres of the clumps, once the particles are in order.
    pub(crate) fn add_spheres(&mut self) {
        let (physics, state, labels) = (&*self.physics, &mut self.state, &mut self.scratch.labels);
        state.first_spheres.clear();
        for (index, traits) in state.traits.iter().enumerate() {
            let Some(shape) = physics.clump(traits.group) else { break };
            state.first_spheres.push(state.motion.len() as u32);
            let (diameter, share) = (2.0 * state.motion[index].radius(), shape.share());
            let density = physics.inertial_density(traits.density, diameter);
            for (number, sphere) in (1..).zip(&shape.spheres) {
                // Its films are as stable as those of a free sphere with its share of the clump.
                let radius = sphere.radius * diameter;
                let per_volume =
                    f64::from(traits.fixed == 0) / (share * sphere_volume(2.0 * radius));
                state.motion.push(Motion {
                    position: quad_of(DVec3::ZERO, radius),
                    velocity: quad_of(DVec3::ZERO, per_volume / (density + physics.added_density)),
                });
                state
                    .spin
                    .push(quad_of(DVec3::ZERO, per_volume / (0.4 * density * radius * radius)));
                labels.push(Label { id: traits.id + number * Label::SPHERE, ..labels[index] });
            }
        }
        if !state.first_spheres.is_empty() {
            state.first_spheres.push(state.motion.len() as u32);
            let spans = state.first_spheres.windows(2).enumerate();
            state.properties.add_spheres(
                spans.flat_map(|(index, span)| (span[0]..span[1]).map(move |_| index)),
            );
            self.place_spheres(false);
        }
    }

    /// Moves the loads on the spheres of each clump to the clump.
    #[inline(always)]
    fn gather(first_spheres: &[u32], motion: &[Motion], loads: &mut [Load]) {
        for (index, span) in first_spheres.windows(2).enumerate() {
            let (mut force, mut torque) = (DVec3::ZERO, DVec3::ZERO);
            for sphere in span[0] as usize..span[1] as usize {
                let load = std::mem::take(&mut loads[sphere]);
                let arm = motion[sphere].position() - motion[index].position();
                force += vector_of(&load.force);
                torque += arm.cross(vector_of(&load.force))
                    + vector_of(&load.twisting) * motion[sphere].radius();
            }
            let twisting = torque * (1.0 / motion[index].radius());
            loads[index]
                .add(&Load { force: quad_of(force, 0.0), twisting: quad_of(twisting, 0.0) });
        }
    }

    pub(crate) fn gather_slow_loads(&mut self) {
        if !self.scratch.slow_loads.is_empty() {
            Self::gather(
                &self.state.first_spheres,
                &self.state.motion,
                &mut self.scratch.slow_loads,
            );
        }
    }

    /// Sums the loads on each clump, and turns it for one substep.
    pub(crate) fn turn_clumps(&mut self) {
        let isa = self.physics.isa;
        isa.run(turning::Turning(self));
    }

    /// Puts the spheres where their clumps now have them. `has_moved` is true at the end of a substep.
    pub(crate) fn place_spheres(&mut self, has_moved: bool) -> Travel {
        let isa = self.physics.isa;
        match self.clump_count() {
            0 => Travel::default(),
            _ => isa.run(placing::Placing { grains: self, has_moved }),
        }
    }
}
