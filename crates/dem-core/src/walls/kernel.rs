//! The surfaces' forces as one kernel.

use lanes::{Kernel, Lanes};

use super::Surfaces;
use super::list::SurfaceList;
use crate::store::bodies::{Bodies, Load};
use crate::store::particle::vector_of;
use crate::{ContactForce, Overlapped, Physics, Tally};

/// Adds the forces of `pace` substeps to `loads`, and advances the springs.
pub(crate) struct SurfaceLoads<'a> {
    pub list: &'a mut SurfaceList,
    pub physics: &'a Physics,
    pub time: f64,
    pub pace: f64,
    pub bodies: Bodies<'a>,
    pub loads: &'a mut [Load],
    pub tally: &'a mut Tally,
}

impl Kernel for SurfaceLoads<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { list, physics, time, pace, bodies, loads, tally } = self;
        list.add_loads(lanes, physics, [time, pace], bodies, loads, tally);
    }
}

impl Surfaces {
    /// The contacts with surfaces that the next substep would have, of `own` particles.
    pub fn contacts(
        &self,
        physics: &Physics,
        time: f64,
        bodies: Bodies<'_>,
        own: usize,
    ) -> Vec<ContactForce> {
        let (mut copy, physics) = (self.clone(), &Physics { lubrication: None, ..physics.clone() });
        let (list, loads, tally) =
            (copy.joined(), &mut vec![Load::default(); own], &mut Tally::default());
        physics.isa.run(SurfaceLoads { list, physics, time, pace: 1.0, bodies, loads, tally });
        let contacts = list.encounters.iter().map(|encounter| ContactForce {
            particle: encounter.particle,
            other: Overlapped::Surface(encounter.surface),
            is_mutual: false,
            offset: glam::DVec3::ZERO,
            normal: encounter.nearest.direction,
            distance: encounter.nearest.distance,
            length: encounter.nearest.distance,
            overlap: bodies.motion[encounter.particle].radius() - encounter.nearest.distance,
            force: vector_of(&encounter.force),
        });
        contacts.filter(|contact| contact.overlap > 0.0).collect()
    }
}
