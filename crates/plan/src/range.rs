//! Warnings where a case leaves what has been validated. `docs/trust.md` lists them.

use std::f64::consts::PI;

use case::schema::{
    Case, Drag, EffectiveViscosity, Equations, FaceKind, Fluid, Group, Lift, Lubrication, Packing,
    norm,
};
use case::{Item, short};

use crate::Scales;
use crate::closures::{CROWDED, FEWEST_CELLS_ACROSS, width};
use crate::estimates::{Expectation, Grain, TURBULENT, passage, pipes};
use crate::limits::SLACK;

const FINEST_GRAIN: f64 = 1e-5;
const WIDEST_SIZE_RATIO: f64 = 20.0;
const LEAST_DENSITY_RATIO: f64 = 0.1;
const HIGHEST_PARTICLE_REYNOLDS: f64 = 5000.0;
/// A third of the speed of sound in air, m/s.
const FASTEST_FLOW: f64 = 100.0;
/// The widest cell over a bed that a flow erodes, in median diameters: without
/// `model.bed_surface`, and with it.
const WIDEST_CELL_OVER_BED: [f64; 2] = [1.5, 5.0];
const DENSEST_SHEARED: f64 = 0.5;
/// The flow that a parcel induces at its own place, over its slip.
const STRONGEST_WAKE: f64 = 2.0;

/// The highest Reynolds number of a resolved grain, over the square of its width in cells.
const REYNOLDS_PER_SQUARE_CELL: f64 = 1.5;

struct Survey<'a> {
    case: &'a Case,
    expected: &'a Expectation,
    scales: &'a Scales,
    root: &'a Item<'a>,
}

pub(crate) fn warn(case: &Case, expected: &Expectation, scales: &Scales, root: &Item) {
    let survey = Survey { case, expected, scales, root };
    survey.sizes();
    let Some(fluid) = &case.fluid else { return };
    survey.stokes_drag();
    match case.model.equations {
        Equations::Gns => survey.gns(fluid),
        Equations::Vans => {
            survey.grains(fluid);
            survey.fixed_grains(fluid);
            survey.closures();
            survey.flow(fluid);
            survey.room_for_eddies(fluid);
            survey.bed();
            survey.parcels(fluid);
            survey.wide_grains(fluid);
        }
    }
}

fn warn_of_reynolds(group: &Item, reynolds: f64) {
    group.get("diameter").warn(format!(
        "gives a particle Reynolds number of {}, and the drag is validated up to {HIGHEST_PARTICLE_REYNOLDS}",
        short(reynolds)
    ));
}

impl Survey<'_> {
    fn moving(&self) -> impl Iterator<Item = (&Group, Item<'_>)> {
        let groups = self.case.particles.iter().zip(self.root.get("particles").items());
        groups.filter(|(group, _)| !group.fixed)
    }

    /// Of the particles that move, over the whole domain.
    fn solid_fraction(&self) -> f64 {
        let volumes = self.moving().map(|(group, _)| group.count as f64 * group.mean_volume);
        volumes.sum::<f64>() / self.case.domain.region().volume()
    }

    fn sizes(&self) {
        let finest =
            self.moving().min_by(|a, b| a.0.smallest_diameter.total_cmp(&b.0.smallest_diameter));
        let Some((group, item)) = finest else { return };
        let ratio = self.case.largest_diameter() / group.smallest_diameter;
        if ratio > SLACK * WIDEST_SIZE_RATIO {
            item.get("diameter").warn(format!(
                "gives a size ratio of {}, and only ratios up to {WIDEST_SIZE_RATIO} are validated; watch `max_overlap`",
                short(ratio)
            ));
        }
    }

    fn stokes_drag(&self) {
        let falling = self.scales.particle_reynolds.filter(|_| self.expected.moves);
        if let (Some(reynolds), Drag::Stokes) =
            (falling.filter(|&reynolds| reynolds > 1.0), self.case.model.drag)
        {
            self.root.get("model").get("drag").warn(format!(
                "is \"stokes\", which holds below a particle Reynolds number of 1, but that is {} here",
                short(reynolds)
            ));
        }
    }

    fn grains(&self, fluid: &Fluid) {
        let gravity = norm(self.case.domain.gravity);
        for (group, item) in self.moving() {
            let grain = Grain::of(group, group.diameter.median_by_mass());
            if SLACK * grain.real_diameter() < FINEST_GRAIN {
                item.get("diameter").warn(
                    "is below 10 µm, where nothing is validated; there is no Brownian motion, and no slip of a gas",
                );
            }
            if SLACK * grain.density < LEAST_DENSITY_RATIO * fluid.density {
                item.get("density").warn(
                    "is below a tenth of the fluid's, where nothing is validated; the drag is that of a solid sphere, and not of a bubble",
                );
            }
            // A short fall may end before the grain has its terminal speed.
            let speed = grain.terminal_speed(fluid, gravity).min(self.expected.fluid_speed.value);
            let reynolds = grain.reynolds(fluid, speed);
            // The estimate of the terminal speed is good to about a tenth.
            if reynolds > 1.1 * HIGHEST_PARTICLE_REYNOLDS {
                warn_of_reynolds(&item, reynolds);
            }
        }
    }

    /// A parcel pushes the fluid with all its grains' weight at one place.
    fn parcels(&self, fluid: &Fluid) {
        let (Some(cell), gravity) = (self.case.domain.cell_size, norm(self.case.domain.gravity))
        else {
            return;
        };
        for (group, item) in self.moving().filter(|(group, _)| group.parcel > 1.0) {
            let grain = Grain::of(group, group.diameter.median_by_mass());
            let speed = grain.terminal_speed(fluid, gravity);
            // Oseen's mobility of a force that is spread over a cell.
            let swept = 1.0 + 0.4 * cell * speed / fluid.kinematic_viscosity();
            let induced = grain.drag(fluid, speed) / (6.0 * PI * fluid.viscosity * cell * swept);
            if induced > STRONGEST_WAKE * speed {
                item.get("parcel").warn(format!(
                    "makes parcels that drag the fluid along at {} times their own slip, so where they are dilute they sink as clusters do; lower it, or raise `domain.cell_size`",
                    short(induced / speed)
                ));
            }
        }
    }

    /// Says how the fluid meets the grains that are wider than a cell.
    fn wide_grains(&self, fluid: &Fluid) {
        let (Some(cell), gravity) = (self.case.domain.cell_size, norm(self.case.domain.gravity))
        else {
            return;
        };
        for (group, item) in self.case.particles.iter().zip(self.root.get("particles").items()) {
            let cells = group.largest_diameter / cell;
            if group.largest_diameter < group.resolved_from {
                if cells > 12.0 && group.parcel == 1.0 {
                    item.get("resolved").warn(format!("is false for grains of {} cells, and stencils were checked up to 8; leave it out, or raise `domain.cell_size`", short(cells)));
                }
                if cells > group.narrow_cells() && group.resolved.is_none() {
                    item.get("resolved").note(
                        "false",
                        &format!(
                            "grains of up to {} cells get a stencil that spans three times their width",
                            short(cells)
                        ),
                    );
                }
                continue;
            }
            if group.resolved.is_none() {
                item.get("resolved").note(
                    "true",
                    &format!("for the grains from {} m on", short(group.resolved_from)),
                );
            }
            let grain = Grain::of(group, group.smallest_diameter.max(group.resolved_from));
            let falling = if group.fixed {
                0.0
            } else {
                grain.terminal_speed(fluid, gravity).min(self.expected.fluid_speed.value)
            };
            let (reynolds, cells) = (
                grain.reynolds(fluid, falling.max(f64::from(group.fixed) * self.expected.current)),
                grain.diameter / cell,
            );
            if reynolds > REYNOLDS_PER_SQUARE_CELL * cells * cells {
                item.warn(format!("is resolved by {} cells, too few for its boundary layer at a Reynolds number of {}, so its drag may be far too high; it takes {} cells, or set `resolved` = false", short(cells), short(reynolds), (reynolds / REYNOLDS_PER_SQUARE_CELL).sqrt().ceil()));
            }
        }
    }

    fn fixed_grains(&self, fluid: &Fluid) {
        let groups = self.case.particles.iter().zip(self.root.get("particles").items());
        for (group, item) in
            groups.filter(|(group, _)| group.fixed && group.smallest_diameter < group.resolved_from)
        {
            let speed = self.expected.imposed_speed.value;
            let reynolds =
                speed * group.largest_diameter / group.parcel / fluid.kinematic_viscosity();
            if reynolds > SLACK * HIGHEST_PARTICLE_REYNOLDS {
                warn_of_reynolds(&item, reynolds);
            }
        }
    }

    /// Laws that the case itself names, outside the range of their sources.
    fn closures(&self) {
        let (model, keys) = (&self.case.model, self.root.get("model"));
        let warn = |key: &str, holds: bool, problem: &str| {
            if holds && keys.get(key).given() {
                keys.get(key).warn(problem);
            }
        };
        let is_crowded = self.solid_fraction() > CROWDED;
        let is_bed = |group: &Group| group.fraction_of_region() > CROWDED;
        warn(
            "drag",
            (is_crowded || self.case.particles.iter().any(is_bed))
                && matches!(model.drag, Drag::Stokes | Drag::CliftGauvin),
            "is a lone sphere's, and leaves out how a crowd hinders it; remove it",
        );
        warn(
            "lift",
            model.lift == Lift::Saffman
                && self.scales.particle_reynolds.is_some_and(|re| re > 10.0),
            "is \"saffman\", which is several times too strong above a particle Reynolds number of 10; remove it",
        );
        let is_whole = matches!(
            model.effective_viscosity,
            EffectiveViscosity::EilersPacking | EffectiveViscosity::KriegerDougherty
        );
        warn(
            "effective_viscosity",
            is_crowded && is_whole && model.lubrication_cutoff > 0.0,
            "is that of a whole suspension, to which the films add once more; remove it",
        );
        warn(
            "lubrication",
            is_crowded && model.lubrication == Lubrication::BallMelrose,
            "is \"ball-melrose\", with which a sheared suspension is far too viscous; remove it",
        );
    }

    fn flow(&self, fluid: &Fluid) {
        let (case, speed) = (self.case, self.expected.fluid_speed);
        let cell_size = self.root.get("domain").get("cell_size");
        if self.expected.imposed_speed.value > FASTEST_FLOW {
            self.root.get("fluid").warn(format!(
                "moves at {} m/s, but the method takes it as incompressible, which a gas is not",
                short(self.expected.imposed_speed.value)
            ));
        }
        let slides = case.boundary.iter().any(
            |face| matches!(face.kind, FaceKind::Wall { velocity, .. } if velocity != [0.0; 3]),
        ) || case.solids.iter().any(|solid| solid.velocity != [0.0; 3]);
        if slides && self.solid_fraction() > SLACK * DENSEST_SHEARED {
            self.root.get("particles").warn(format!(
                "fill {} of the domain, and the viscosity in shear is validated up to {DENSEST_SHEARED}",
                short(self.solid_fraction())
            ));
        }

        // Among particles the drag shapes the flow, and the walls hardly do.
        let is_clear =
            case.particles.iter().map(|group| group.count as f64 * group.mean_volume).sum::<f64>()
                < 0.01 * case.domain.region().volume();
        let is_driven = self.expected.bed_stress > 0.0;
        let has_inflow = case.boundary.iter().any(|face| matches!(face.kind, FaceKind::Inflow(_)));
        let (Some(width), Some(cell)) = (passage(case), case.domain.cell_size) else { return };
        if !is_clear || !(is_driven || has_inflow) {
            return;
        }
        if SLACK * width < FEWEST_CELLS_ACROSS * cell {
            cell_size.warn(format!(
                "leaves {} cells across the flow, too few for its profile and its friction; it takes {FEWEST_CELLS_ACROSS}, and better 20",
                short(width / cell)
            ));
        }
        let reynolds = speed.value * width / fluid.kinematic_viscosity();
        // In wall units, for the first cell's centre.
        let height = 0.5 * cell * (self.expected.bed_stress / fluid.density).sqrt()
            / fluid.kinematic_viscosity();
        if is_driven && reynolds > TURBULENT && height > 5.0 && !case.model.wall_model {
            cell_size.warn(format!(
                "does not resolve the viscous layer at a Reynolds number of {}, and the wall model is off; the friction of a smooth wall, and so the flow's speed, may be off by a factor of two",
                short(reynolds)
            ));
        }
    }

    /// A pipe is left out: the wall model reaches its axis.
    fn room_for_eddies(&self, fluid: &Fluid) {
        let (case, Some(cell)) = (self.case, self.case.domain.cell_size) else { return };
        let is_turbulent =
            self.expected.current * width(case) >= TURBULENT * fluid.kinematic_viscosity();
        if !self.expected.is_channel || !is_turbulent || pipes(case).next().is_some() {
            return;
        }
        let periods = (0..3).filter(|&axis| case.periodic()[axis]);
        let shortest = periods.map(|axis| case.domain.size[axis]).fold(f64::INFINITY, f64::min);
        if SLACK * shortest < FEWEST_CELLS_ACROSS * cell {
            self.root.get("domain").get("size").warn(format!(
                "repeats after {} cells, where the eddies of this turbulent channel die out and its friction may be far too low; make it twice as long as it is deep, and about as wide",
                short(shortest / cell)
            ));
        }
    }

    fn bed(&self) {
        let (Some(cell), Some(0.03..)) = (self.case.domain.cell_size, self.scales.shields) else {
            return;
        };
        let volume = |group: &Group| group.count as f64 * group.mean_volume;
        let most = self.case.main_group().map_or(0.0, volume);
        let is_bed = |group: &Group| {
            (group.packing == Packing::Settled
                || group.fraction_of_region() > CROWDED
                    && group.region != self.case.domain.region())
                && volume(group) >= 0.2 * most
        };
        let beds = self.moving().filter(|(group, _)| is_bed(group));
        let finest = beds.map(|(group, _)| group.diameter.median_by_mass()).reduce(f64::min);
        let widest = WIDEST_CELL_OVER_BED[usize::from(self.case.model.bed_surface)];
        if let Some(diameter) = finest.filter(|diameter| cell > SLACK * widest * diameter) {
            self.root.get("domain").get("cell_size").warn(format!(
                "is {} median diameters, and bed load is validated up to {widest}",
                short(cell / diameter)
            ));
        }
    }

    fn gns(&self, fluid: &Fluid) {
        let (case, model) = (self.case, self.root.get("model"));
        if let Some(number) = self.scales.drag_number.filter(|&number| number > 2.0) {
            self.root.get("time").get("step").warn(format!(
                "gives a drag number of {}, and the explicit drag of \"gns\" diverges above 2; shorten it or use \"vans\"",
                short(number)
            ));
        }
        if self.moving().any(|(group, _)| group.density < case.model.added_mass * fluid.density) {
            model
                .get("added_mass")
                .warn("exceeds a particle's own mass, at which \"gns\" diverges; use \"vans\"");
        }
        let in_vessel =
            (0..3).any(|axis| case.domain.gravity[axis] != 0.0 && !case.periodic()[axis]);
        if in_vessel && self.solid_fraction() > CROWDED {
            model.get("equations").warn("is \"gns\", in which settling particles push no fluid aside and a bed's pressure drop is too low; in a vessel use \"vans\"");
        }
    }
}
