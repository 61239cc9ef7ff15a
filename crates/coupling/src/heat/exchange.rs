//! The heat that passes between the fluid and the grains that it does not resolve.
//!
//! A grain relaxes exponentially toward the temperature that its cells will have at the end of the step,
//! and each cell is solved for with all its grains. So any grain is stable, and none overshoots.
//!
//! A grain that met each cell of its stencil with one temperature would carry heat from the warm ones to
//! the cold, as a conductivity that grows with the square of the cells. So it offers each cell its own
//! temperature plus that cell's lead over the stencil's mean, as far as that makes no new extreme.

use std::f64::consts::PI;

use dem_core::{Grains, HEAT_CAPACITY, Property, Sent, TEMPERATURE};
use glam::DVec3;
use grid::Field;
use lanes::{Kernel, Lanes, Quad, Triple, Vector};

use super::{Heat, Nusselt, Thermal, field};
use crate::batch::Batch;
use crate::schemes::isolation;
use crate::stencil::has_fluid;
use crate::workspace::Workspace;
use crate::{Treatment, memory};

/// The slip, the solid fraction and the fluid's speed that a particle last met.
pub(crate) const SURROUNDINGS: Property =
    Property::new("surroundings", "m/s, 1, m/s", 3, Sent::OnMigration);
/// Each mode of the warmth that a particle has given its own cells, and then the share by which that
/// hides the difference to the fluid beyond.
pub(super) const OWN_WARMTH: Property =
    Property::new("own_warmth", "K, 1", MODES.len() + 1, Sent::OnMigration);

/// What a stencil reads of its own pulse of heat as that spreads over the cells, as five exponentials:
/// each one's share, and its rate per diffusivity. They are fitted to the exact sum over wave numbers.
const MODES: [[f64; 2]; 5] =
    [[0.7182, 3.8], [0.2429, 1.0], [0.03341, 0.2632], [0.004478, 0.06925], [0.001006, 0.0122]];
/// A stretched stencil is smooth on the cells, and its pulse spreads so much sooner.
const SMOOTH: f64 = 1.1;
/// A slip carries the pulse out of the stencil in so many cells: √π times its deviation.
const PASSAGE: f64 = 1.0;
/// What the transport adds to the diffusivity of so narrow a pulse, per speed.
const SMEARING: f64 = 0.1;

impl Nusselt {
    /// From the superficial slip's Reynolds number, and the cube root of the Prandtl number.
    #[inline(always)]
    fn number<L: Lanes>(self, reynolds: Vector<L>, solid: Vector<L>, root: f64) -> Vector<L> {
        let (fluid, tenth) = (1.0 - solid, reynolds.power(0.1));
        let fifth = tenth * tenth;
        match self {
            Self::Gunn => {
                let seventh = fifth * fifth * fifth * tenth;
                (7.0 + fluid * (fluid * 5.0 - 10.0)) * (1.0 + fifth * (0.7 * root))
                    + (1.33 + fluid * (fluid * 1.2 - 2.4)) * seventh * root
            }
            Self::RanzMarshall => 2.0 + reynolds.sqrt() * (0.6 * root),
            Self::Wakao => 2.0 + fifth * fifth * fifth * (1.1 * root),
        }
    }
}

impl Heat {
    /// What a cell with fluid shows the grains before they trade heat. The last two are never above the
    /// zeros of a cell without, so that their least values give a stencil's coldest and warmest cell.
    fn shown(&self, warmth: f64) -> Quad {
        [warmth, 1.0, warmth - self.range[1], self.range[0] - warmth]
    }

    /// The mean warmth of each grain's cells, and the greatest share of their lead over it that the grain
    /// can add to its own `warmth`. A wide grain adds none.
    #[inline(always)]
    fn following<L: Lanes>(
        &self,
        batch: &Batch<'_, L>,
        shown: &Field<[Quad; 1]>,
        warmth: Vector<L>,
    ) -> [Vector<L>; 2] {
        let ([coldest, warmest], least) = (self.range, 1e-12 * self.span);
        let [(Triple([felt, weight, _]), _)] = batch.interpolate(shown);
        let ((Triple([_, _, low]), high), (Triple([_, _, lower]), higher)) =
            (batch.least(shown, 1), batch.least(shown, 2));
        let [low, lower, high, higher] =
            [warmest + low, warmest + lower, coldest - high, coldest - higher];
        let mean = felt / weight.max(0.5);
        // The cells at the stencil's rim may come up to those beyond it.
        let above = (higher.max(high) - warmth) / (high - mean).max(least);
        let below = (warmth - lower.min(low)) / (mean - low).max(least);
        [mean, weight.gt(0.5).select(above.min(below).min(1.0).max(0.0), 0.0)]
    }
}

impl Thermal {
    /// Spreads each particle's conductance onto the cells, if a step `has_ended` in which heat moves on.
    pub fn deposit(
        &mut self,
        workspace: &mut Workspace,
        grains: &Grains,
        cargoes: &mut [[Quad; 4]],
        has_ended: bool,
    ) {
        self.contact.clear();
        let Workspace { coupling, flow, open, footprint, .. } = workspace;
        let Some(heat) = coupling.heat.as_ref().filter(|_| has_ended && self.is_due) else {
            return;
        };
        // The forces are done with the flow's field.
        let region = footprint.grown(1).intersection(open.cells());
        for first in region.rows() {
            for at in (open.offset(first)..).take(region.size()[0]) {
                let shown = heat.shown(self.before.values()[at][0]);
                flow.values_mut()[at] =
                    [if has_fluid(open.values()[at]) { shown } else { [0.0; 4] }];
            }
        }
        self.contact.occupied = *footprint;
        workspace.coupling.isa.run(Offering { thermal: self, workspace, grains, cargoes });
    }

    /// Solves each cell and ghost cell with its particles, and leaves the result in the flow's field.
    pub fn meet_particles(&mut self, workspace: &mut Workspace) {
        let region = self
            .contact
            .occupied
            .grown(1)
            .hull(workspace.footprint)
            .intersection(workspace.cells.grown(2));
        for first in region.rows() {
            for at in (workspace.open.offset(first)..).take(region.size()[0]) {
                if has_fluid(workspace.open.values()[at]) {
                    let ([conductance, offered, following, _], volume) =
                        (self.contact.field.values()[at], self.transport.values(field::VOLUME)[at]);
                    let offered = offered + following * self.before.values()[at][0];
                    let warmth = &mut self.transport.values_mut(field::WARMTH)[at];
                    *warmth += (offered - conductance * *warmth) / (volume + conductance);
                    workspace.flow.values_mut()[at] = [[*warmth, 1.0, 0.0, 0.0]];
                }
            }
        }
    }

    /// Gives the particles their part of that, once the wide ones have felt it.
    pub fn warm_particles(&self, workspace: &Workspace, grains: &mut Grains) {
        if let Some(heat) = &workspace.coupling.heat {
            workspace.coupling.isa.run(Warming { thermal: self, heat, workspace, grains });
        }
    }
}

struct Offering<'a> {
    thermal: &'a mut Thermal,
    workspace: &'a Workspace,
    grains: &'a Grains,
    cargoes: &'a mut [[Quad; 4]],
}

impl Kernel for Offering<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { thermal, workspace, grains, cargoes } = self;
        let coupling = &*workspace.coupling;
        let Some(heat) = &coupling.heat else { return };
        let [own, around, memory] =
            [&[TEMPERATURE, HEAT_CAPACITY][..], &[SURROUNDINGS], &[OWN_WARMTH]]
                .map(|run| grains.values(grains.column(run)));
        let root =
            libm::cbrt(coupling.viscosity / coupling.density * heat.capacity / heat.conductivity);
        let (zero, seconds) = (Vector::splat(lanes, 0.0), heat.thermal_step(coupling));
        thermal.conductances.resize(grains.len(), 0.0);
        for batch in Batch::all(lanes, &workspace.stencils) {
            batch.fetch_ahead(grains);
            let grain = batch.grain(coupling, grains);
            let (Triple([slip, solid, _]), hidden) =
                batch.read(|index| (DVec3::from_slice(&around[index]), memory[index][MODES.len()]));
            let (Triple([temperature, capacity, _]), _) =
                batch.read(|index| (DVec3::new(own[index][0], own[index][1], 0.0), 0.0));
            let reynolds =
                (1.0 - solid) * slip * grain.diameter * (coupling.density / coupling.viscosity);
            let mut conductance = grain
                .in_all(heat.nusselt.number(reynolds, solid, root) * grain.diameter)
                * (PI * heat.conductivity);
            if grain.is_clump.is_some() {
                let shape = |index: usize| {
                    coupling.resistances[grains.traits()[index].group as usize].as_ref()
                };
                // Between the sphere's conductance and that of the whole surface.
                conductance = conductance
                    / batch
                        .read(|index| {
                            (DVec3::ZERO, shape(index).map_or(1.0, |shape| shape.sphericity))
                        })
                        .1
                        .sqrt();
            }
            // The cells' backward step would fall short of their exponential decay, by (eˣ − 1)/x.
            let turnover = (conductance * solid * (seconds / heat.capacity)
                / ((1.0 - solid) * grain.volume))
                .min(2.0);
            let catching_up = turnover.mul_add(1.0 / 6.0, 0.5).mul_add(turnover, 1.0);
            let decay = conductance * (catching_up + hidden) * seconds / capacity;
            let lost = decay
                .lt(1e-2)
                .select(decay * (1.0 - decay * (0.5 - decay * (1.0 / 6.0))), 1.0 - (-decay).exp());
            let conductance = lost * capacity * (1.0 / heat.per_cell(coupling));
            let warmth = temperature - heat.reference;
            let [mean, share] = heat.following(&batch, &workspace.flow, warmth);
            let following = conductance * share;
            let offer = Triple([conductance, conductance * warmth - following * mean, following]);
            batch.write((offer, zero), |index, offer, _| thermal.conductances[index] = offer.x);
            batch.deposit(
                (&mut thermal.contact.field, cargoes),
                (workspace, 3),
                (offer, zero),
                &thermal.rounder,
            );
        }
    }
}

struct Warming<'a> {
    thermal: &'a Thermal,
    heat: &'a Heat,
    workspace: &'a Workspace,
    grains: &'a mut Grains,
}

impl Kernel for Warming<'_> {
    type Output = ();

    lanes::named_kernel!();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Self { thermal, heat, workspace, grains } = self;
        let coupling = &*workspace.coupling;
        let [own, around, memory] =
            [&[TEMPERATURE, HEAT_CAPACITY][..], &[SURROUNDINGS], &[OWN_WARMTH]]
                .map(|run| grains.column(run));
        let per_speed = heat.thermal_step(coupling) / coupling.units.length;
        let spreading = heat.diffusion(coupling) * f64::from(heat.interval);
        for batch in Batch::all(lanes, &workspace.stencils) {
            batch.fetch_ahead(grains);
            let [(mut felt, _)] = batch.interpolate(&workspace.flow);
            let (mut self_weight, mut stretch) = (batch.self_weight(), Vector::splat(lanes, 1.0));
            if coupling.has_wide() {
                let of_wide = |lane: usize| {
                    workspace
                        .wide
                        .place_of(batch.index(lane))
                        .map_or(&[0.0; 4], |place| &workspace.wide.felt[place])
                };
                felt += Triple::gather(lanes, of_wide).0;
                (_, stretch) = batch.read(|index| {
                    match coupling.treatment(
                        grains.traits()[index].group,
                        2.0 * grains.motion()[index].radius(),
                    ) {
                        Treatment::Wide(stretch) => (DVec3::ZERO, stretch.into()),
                        _ => (DVec3::ZERO, 1.0),
                    }
                });
                self_weight =
                    stretch.gt(1.0).select(0.125 / (stretch * stretch * stretch), self_weight);
            }
            let (Triple([temperature, capacity, conductance]), _) = batch.read(|index| {
                let own = &grains.values(own)[index];
                (DVec3::new(own[0], own[1], thermal.conductances[index]), 0.0)
            });
            let Triple([felt, weight, _]) = felt;
            let difference = felt - weight * (temperature - heat.reference);
            let gained = conductance * difference;
            let mut values = grains.values_mut(own);
            batch.write(
                (Triple([temperature + gained * heat.per_cell(coupling) / capacity; 3]), gained),
                |index, after, _| values[index][0] = after.x,
            );
            if !coupling.self_correction {
                continue;
            }
            let (Triple([slip, solid, speed]), _) =
                batch.read(|index| (DVec3::from_slice(&grains.values(around)[index]), 0.0));
            let mut modes = memory::load::<L, { MODES.len() + 1 }>(&batch, grains, memory);
            let (slip, per_square) =
                (slip * per_speed, stretch.gt(1.0).select(SMOOTH / (stretch * stretch), 1.0));
            let diffusion = (speed * per_square).mul_add(SMEARING * per_speed, spreading);
            let swept = slip * slip / (slip * stretch).mul_add(PASSAGE, diffusion * 4.0);
            let (pulse, mut warmth) =
                (-gained * self_weight * isolation(solid) / (1.0 - solid), slip.constant(0.0));
            for (mode, [share, rate]) in modes.iter_mut().zip(MODES) {
                let (present, decay) =
                    (pulse.mul_add(share, *mode), (diffusion * per_square).mul_add(rate, swept));
                warmth += present;
                *mode = present / decay.mul_add(decay.mul_add(0.5, 1.0), 1.0);
            }
            // As a factor on the conductance it can take no temperature beyond the others.
            let hidden = (-warmth / difference).max(-1.0).min(4.0);
            modes[MODES.len()] = difference.abs().gt(1e-12 * heat.span).select(hidden, 0.0);
            memory::store(&modes, &batch, grains, memory);
        }
    }
}
