//! The law of the films, and how often the distant ones are evaluated.

use std::f64::consts::E;

use case_file::{Case, Equations, Placement};
use dem_core::{Film, FilmLoading, Lubrication, StiffFilms};

/// The Stokes number up to which a collision ends in its film.
const FELT_STOKES: f64 = 10.0;

/// `speed` is the greatest that particles are expected to have against each other.
pub(super) fn lubrication(case: &Case, added_density: f64, speed: f64) -> Option<Lubrication> {
    let viscosity = case.lubricant()?.viscosity;
    let (cutoff, roughness) = (case.model.lubrication_cutoff, case.model.roughness);
    let least_gap = 1e-5 * case.domain.cell_size?;
    let stiff_films = |substep: f64| {
        // The spheres of a clump share its added mass too.
        let shares = case.particles.iter().filter_map(|group| Some(group.clump.as_ref()?.share()));
        let added_density = added_density * shares.fold(1.0, f64::min);
        let loading = FilmLoading { viscosity, cutoff, roughness, substep, added_density };
        let stiff =
            finest_grains(case).map(|(diameter, density)| loading.stiff_films(diameter, density));
        stiff.fold(StiffFilms::default(), StiffFilms::or)
    };
    let mut film = match (case.model.equations, case.model.lubrication) {
        (Equations::Vans, case_file::Lubrication::JeffreyOnishi) => {
            Film::JeffreyOnishi { roughness, stiff: stiff_films(case.time.substep()) }
        }
        (Equations::Vans, case_file::Lubrication::BallMelrose) => {
            Film::Rough { absolute: 0.0, relative: roughness }
        }
        // This roughness takes the same impulse from a closing pair as the paper's least gap.
        (Equations::Gns, _) if case.time.multirate => {
            Film::Rough { absolute: least_gap / E, relative: 0.0 }
        }
        (Equations::Gns, _) => Film::Floored(least_gap),
    };

    let is_jeffrey_onishi = matches!(film, Film::JeffreyOnishi { .. });
    // Distant pairs may wait for a tenth of a grain's response time, or a twentieth of its diameter.
    let mut patience = (case.particles.iter().filter(|group| !group.fixed))
        .map(|group| {
            let diameter = group.smallest_diameter * group.thicknesses()[0];
            let density =
                group.density.max(case.least_inertia() / (diameter * diameter)) + added_density;
            let response = density * diameter * diameter / (18.0 * viscosity);
            // A faster pair hardly feels a distant film, however that is sampled.
            let felt = if is_jeffrey_onishi {
                0.5 * FELT_STOKES * diameter / response
            } else {
                f64::INFINITY
            };
            (0.1 * response).min(0.05 * diameter / speed.min(felt))
        })
        .fold(f64::INFINITY, f64::min);
    if is_jeffrey_onishi {
        // Their torque may wait for half the response time of a spin, which no added mass slows.
        let spin_responses = finest_grains(case)
            .map(|(diameter, density)| density * diameter * diameter / (60.0 * viscosity));
        patience = spin_responses.fold(patience, |least, response| least.min(0.5 * response));
    }
    let substeps = ((patience / case.time.substep()) as u32).min(case.time.substeps);
    let evenly = case.time.substeps.div_ceil(case.time.substeps.div_ceil(substeps.max(1)));
    if let Film::JeffreyOnishi { stiff, .. } = &mut film {
        // That test allows for eighteen neighbours. The logarithms fade in a crowd, and never
        // weigh more than those of three.
        *stiff = stiff.with_slow_share(stiff_films(f64::from(evenly) * case.time.substep() / 6.0));
    }
    Some(Lubrication {
        viscosity,
        cutoff,
        film,
        only_dissipates: case.model.equations == Equations::Vans,
        // Below three the second list costs more than it saves.
        slow_interval: if case.time.multirate && evenly >= 3 { evenly } else { 1 },
    })
}

/// Whether the films need to know how crowded each particle is.
pub(super) fn fades_in_crowds(case: &Case) -> bool {
    case.lubricant().is_some() && case.model.lubrication == case_file::Lubrication::JeffreyOnishi
}

/// The least diameter and the least density of each group that moves.
fn finest_grains(case: &Case) -> impl Iterator<Item = (f64, f64)> {
    case.particles.iter().filter(|group| !group.fixed).map(|group| {
        let density = match &group.placement {
            Placement::File(file) => file.density_range[0],
            _ => group.density,
        };
        let diameter = group.smallest_diameter;
        let share = group.clump.as_ref().map_or(1.0, |clump| clump.share());
        (
            diameter * group.thicknesses()[0],
            share * density.max(case.least_inertia() / (diameter * diameter)),
        )
    })
}
