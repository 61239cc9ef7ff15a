//! Lubrication: two laws of a fluid film, each with its loop over pairs of particles.

pub(crate) mod ball_melrose;
pub(crate) mod jeffrey_onishi;
pub(crate) mod settings;

use self::jeffrey_onishi::law::{AVERAGED_WITHIN, Law};
use self::jeffrey_onishi::stiff::widest_onset;
use self::settings::Share;
use crate::neighbours::pair_list::Taken;
use crate::neighbours::sieve::FilmRange;
use crate::store::bodies::{Bodies, Load};
use crate::store::springs::SlotSprings;
use crate::{Lubrication, Physics};

/// Some lubricated pairs, and where their forces go.
pub(crate) struct Films<'a, 'b> {
    pub pairs: Taken<'a>,
    /// The memory of each pair, if their films may be stiff.
    pub springs: Option<&'a mut SlotSprings>,
    pub clock: f64,
    pub bodies: Bodies<'a>,
    pub loads: &'b mut [Load],
}

/// Where the fast share of the films acts, if it [only squeezes](Lubrication::only_squeezes).
pub(crate) fn squeezing_range(physics: &Physics) -> Option<FilmRange> {
    let (lubrication, substep) =
        (physics.lubrication.filter(Lubrication::only_squeezes)?, physics.substep());
    Some(FilmRange {
        widest: physics.contact_cutoff(),
        thin_time: 0.5 * AVERAGED_WITHIN * substep,
        stiff_gap: widest_onset(lubrication.viscosity, substep),
        substep,
    })
}

/// Adds `share` of the films' forces, by the run's law.
pub(crate) fn add_films(physics: &Physics, share: Share, films: Films<'_, '_>) {
    let Some(lubrication) = physics.lubrication.as_ref().filter(|_| !films.pairs.pairs.is_empty())
    else {
        return;
    };
    let ([smallest, largest], substep) = (physics.diameters, physics.substep());
    let (force_range, radius) =
        (physics.force_range(), (smallest == largest).then_some(0.5 * smallest));
    let law = Law::between_particles(lubrication, share, substep);
    match law.map(|law| law.beside(physics.bulk.resolved)) {
        Some(law) if law.only_squeezes() => {
            physics.isa.run(jeffrey_onishi::squeeze_loop::Squeezing { law, force_range, films })
        }
        Some(law) => physics.isa.run(jeffrey_onishi::pair_loop::Lubricating {
            law,
            force_range,
            radius,
            films,
        }),
        None => physics.isa.run(ball_melrose::pair_loop::Films {
            law: lubrication.between_particles(share, substep),
            force_range,
            radius,
            pairs: films.pairs.pairs,
            motion: films.bodies.motion,
            loads: films.loads,
        }),
    }
}
