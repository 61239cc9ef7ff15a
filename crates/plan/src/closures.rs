//! The closures that are on by default, but only where they earn their cost.

use case::schema::{
    Case, Face, FaceKind, Fluid, Group, History, InitialFlow, Lift, Magnus, Packing, norm,
};
use case::{Item, Source, short};

use crate::choice::Choice;
use crate::estimates::{Expectation, GAS, Grain, TURBULENT, passage, pipes};
use crate::limits::SLACK;
use crate::shortcuts::is_crowd;

/// Fewer cells hold no profile.
pub(crate) const FEWEST_CELLS_ACROSS: f64 = 6.0;
/// R.m.s. of seeded eddies, over the speed of the flow.
const EDDIES: f64 = 0.1;
/// Eddies smaller than a cell hardly lift a grain that falls faster than this share of the flow.
const LIFTED: f64 = 0.1;
/// From this solid fraction on, particles are a crowd.
pub(crate) const CROWDED: f64 = 0.05;

/// The way across the flow: between walls, or else the domain's middle side.
pub(crate) fn width(case: &Case) -> f64 {
    let mut sides = case.domain.size;
    sides.sort_by(f64::total_cmp);
    passage(case).unwrap_or(sides[1])
}

/// From a wall to the fastest flow.
pub(crate) fn depth(case: &Case) -> f64 {
    let walls = |axis: usize| {
        case.boundary[2 * axis..][..2].iter().filter(|face| face.kind.is_no_slip()).count()
    };
    let depths = (0..3)
        .filter(|&axis| walls(axis) > 0)
        .map(|axis| case.domain.size[axis] / walls(axis) as f64);
    depths
        .chain(pipes(case).map(|diameter| 0.5 * diameter))
        .reduce(f64::min)
        .unwrap_or(0.5 * width(case))
}

/// Turns a closure off for the first reason that holds, unless the case names it.
fn drop_if<T: PartialEq>(item: &Item, value: &mut T, off: (T, &str), reasons: &[(bool, &str)]) {
    let reason = reasons.iter().find(|(holds, _)| *holds);
    if let Some((_, reason)) = reason.filter(|_| !item.given() && *value != off.0) {
        *value = off.0;
        if !reason.is_empty() {
            item.note(off.1, reason);
        }
    }
}

pub(crate) fn choose(case: &mut Case, expected: &Expectation, source: &Source) {
    let Some(fluid) = case.fluid.clone().filter(|_| case.is_vans()) else { return };
    let (keys, cell) = (source.root().get("model"), case.domain.cell_size.unwrap_or(f64::NAN));
    let is_laminar = expected.current * width(case) < TURBULENT * fluid.kinematic_viscosity();
    let has_walls = case.boundary.iter().any(|face| face.kind.is_no_slip())
        || case
            .solids
            .iter()
            .any(|solid| solid.stops_fluid() && solid.motion.is_none() && !solid.fluid_slip);
    let is_narrow = SLACK * width(case) < FEWEST_CELLS_ACROSS * cell;
    let reasons =
        [(is_laminar || !has_walls, ""), (is_narrow, "too few cells lie between the walls")];
    drop_if(&keys.get("wall_model"), &mut case.model.wall_model, (false, "false"), &reasons);

    let gravity = norm(case.domain.gravity);
    let grains = || expected.grains.iter();
    let sinks = |grain: &Grain| grain.terminal_speed(&fluid, gravity) > LIFTED * expected.current;
    let reasons = [
        (is_laminar || !expected.moves || grains().all(|grain| grain.diameter > SLACK * cell), ""),
        (grains().all(sinks), "the grains fall too fast for small eddies to lift them"),
    ];
    drop_if(&keys.get("dispersion"), &mut case.model.dispersion, (false, "false"), &reasons);

    let is_gas = grains().all(|grain| grain.density > GAS * fluid.density);
    let reasons =
        [(!expected.moves || is_gas && is_crowd(expected) || case.model.lift == Lift::None, "")];
    drop_if(&keys.get("magnus"), &mut case.model.magnus, (Magnus::None, "\"none\""), &reasons);

    let is_dense =
        |group: &Group| group.fraction_of_region() > CROWDED || group.packing == Packing::Settled;
    let is_quick = |grain: &Grain| grain.response_time(case, &fluid) < case.time.step;
    let reasons = [
        (!expected.moves || is_gas || case.time.response_time > 0.0, ""),
        (
            case.model.added_mass == 0.0
                || case
                    .particles
                    .iter()
                    .all(|group| group.smallest_diameter >= group.resolved_from),
            "",
        ),
        (is_crowd(expected) && case.particles.iter().any(is_dense), ""),
        (is_crowd(expected) && grains().all(is_quick), "the grains follow the fluid within a step"),
    ];
    drop_if(&keys.get("history"), &mut case.model.history, (History::None, "\"none\""), &reasons);

    let reasons = [(!has_wide_cells_over_a_bed(case, expected), "")];
    drop_if(&keys.get("bed_surface"), &mut case.model.bed_surface, (false, "false"), &reasons);

    let is_seeded = expected.is_channel && !is_laminar && !is_narrow;
    seed_eddies(case, &fluid, is_seeded, source);
    warn_of_idle_keys(case, expected, source);
}

/// Whether a flow runs over a floor, on which grains that are narrower than a cell may lie.
fn has_wide_cells_over_a_bed(case: &Case, expected: &Expectation) -> bool {
    let gravity = case.domain.gravity;
    let is_floor = |axis: usize| {
        let face = &case.boundary[2 * axis + usize::from(gravity[axis] > 0.0)];
        gravity[axis].abs() > 0.7 * norm(gravity) && matches!(face.kind, FaceKind::Wall { .. })
    };
    let is_fine = |group: &Group| {
        case.domain.cell_size > Some(SLACK * group.parcel * group.diameter.median_by_mass())
    };
    let is_swept = expected.bed_stress > 0.0
        || case.boundary.iter().any(|face| matches!(face.kind, FaceKind::Inflow(_)));
    is_swept && (0..3).any(is_floor) && case.bed_group().is_some_and(is_fine)
}

fn seed_eddies(case: &mut Case, fluid: &Fluid, is_needed: bool, source: &Source) {
    let eddies = Choice::of(source, "fluid", "eddies");
    let has_its_own = matches!(fluid.initial, InitialFlow::Logarithmic { .. });
    let value = eddies.fixed().unwrap_or(if is_needed && !has_its_own { EDDIES } else { 0.0 });
    if value > 0.0 && !eddies.item.given() {
        eddies
            .item
            .note(&short(value), "the flow is turbulent, and would stay smooth without them");
    }
    case.fluid.iter_mut().for_each(|fluid| fluid.eddies = value);
}

fn warn_of_idle_keys(case: &Case, expected: &Expectation, source: &Source) {
    let is_rough =
        |face: &Face| matches!(face.kind, FaceKind::Wall { roughness, .. } if roughness > 0.0);
    let has_roughness =
        case.boundary.iter().any(is_rough) || case.solids.iter().any(|solid| solid.roughness > 0.0);
    if has_roughness && !case.model.wall_model {
        source.warn("a wall's `roughness` cannot act, because the wall model is off; it needs a turbulent flow and six cells across".into());
    }
    if expected.current == 0.0 && case.fluid.as_ref().is_some_and(|fluid| fluid.eddies > 0.0) {
        source
            .root()
            .get("fluid")
            .get("eddies")
            .warn("cannot act, because nothing makes the fluid flow");
    }
}
