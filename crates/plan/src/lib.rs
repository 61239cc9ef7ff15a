//! From a checked case to one that can run. The solids are loaded first, since their size sets
//! the speed of their surfaces. Then the speeds and loads of the run are estimated, and from them
//! follow the steps, the contact's duration and the output's intervals. Only those intervals depend
//! on the run's length, so a run that is extended is the run that was long from the start.

mod choice;
mod closures;
mod duration;
mod estimates;
mod heat;
mod intervals;
mod length;
mod limits;
mod modulus;
mod range;
mod scales;
mod shortcuts;
mod solids;
mod sound;
mod steps;
mod stillness;

use case::schema::Case;
use case::{CaseError, Draft};

use estimates::Expectation;
pub use heat::Thermal;
pub use scales::{Current, Scales};
pub use solids::{MeshReader, extent};
pub use sound::SoundDamping;
pub use stillness::Stillness;

/// A mesh is held twice while it is shared.
const BUILDING: f64 = 2.0;

/// A case with its solids, and what there is to tell the user about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The case, with every chosen value filled in.
    pub case: Case,
    /// The surfaces of the case's solids, in their order.
    pub solids: Vec<geometry::Solid>,
    /// Those of its sinks.
    pub sinks: Vec<geometry::Solid>,
    /// Each group's region as a vessel, unless it is a box.
    pub zones: Vec<Option<geometry::Solid>>,
    /// Each chosen value, with the limit that set it.
    pub notes: Vec<String>,
    /// Where the case passes a limit or leaves the method's range.
    pub warnings: Vec<String>,
    /// The estimates behind the choices.
    pub scales: Scales,
}

/// Loads the solids and fills in what the case leaves to the program.
pub fn plan(Draft { mut case, source }: Draft, meshes: MeshReader) -> Result<Loaded, CaseError> {
    let solids = solids::build(&case, &source, meshes);
    let (sinks, zones) =
        (solids::sinks(&case, &source, meshes), solids::zones(&mut case, &source, meshes));
    source.verdict()?;
    heat::hold_still_bed(&mut case, &source);
    let solid_speed = solids::fastest_surface(&case, &solids);

    let real = Expectation::of(&case, solid_speed);
    shortcuts::drop_films(&mut case, &real, &source);
    shortcuts::scale_inertia(&mut case, &real, &source);
    let barriers = case.solids.iter().zip(&solids).filter(|(spec, _)| spec.stops_particles());
    let barriers: Vec<_> = barriers.map(|(_, solid)| solid.clone()).collect();
    let expected = Expectation::of(&case, solid_speed).with_loads(&case, &barriers);
    steps::choose(&mut case, &expected, &source);
    closures::choose(&mut case, &expected, &source);
    length::count_steps(&mut case, &expected, &source);
    shortcuts::warn_of_short_run(&case, &source);
    intervals::choose(&mut case, &source);
    solids::warn_of_strangers(&case, &solids, &source);
    let mut scales = Scales::of(&case, &expected, &barriers, &zones);
    let shapes = solids.iter().chain(&sinks).chain(zones.iter().flatten());
    scales.mesh_bytes = BUILDING * shapes.map(|solid| solid.bytes() as f64).sum::<f64>();
    range::warn(&case, &expected, &scales, &source.root());
    modulus::warn_if_soft(&case, &expected, &source.root());
    heat::warn(&case, &expected, &source.root());
    source.verdict()?;
    Ok(Loaded {
        case,
        solids,
        sinks,
        zones,
        scales,
        notes: source.notes(),
        warnings: source.warnings(),
    })
}
