//! One block's part in the visits of grains that are wider than a cell.
//!
//! A visit is one round of messages out, [`Fluid::send_visitors`] and [`Fluid::receive_visitors`], and for
//! most errands one back, [`Fluid::send_answers`] and [`Fluid::receive_answers`].

use dem_core::{Grains, HEAT_CAPACITY, TEMPERATURE};
use glam::DVec3;
use grid::Cell;
use lbm_core::Grip;

use super::Fluid;
use crate::bodies::{self, Covering, Service, Serving, reading};
use crate::{Deposit, Errand, GHOST_LAYERS, Host};

impl Fluid {
    /// Sends the block's grains on an errand. A resolved one stays away if it `is_leaving` the run.
    pub fn send_visitors(
        &mut self,
        grains: &Grains,
        (errand, is_leaving): (Errand, impl Fn(DVec3) -> bool),
        hosts: &[Host],
        outboxes: &mut [Vec<f64>],
    ) {
        let workspace = &mut self.workspace;
        let (coupling, wide) = (&*workspace.coupling, &mut workspace.wide);
        if errand != Errand::Hold {
            let callers =
                bodies::callers(coupling, grains, false).zip(wide.cargoes.iter().zip(&wide.scales));
            let laden = callers.map(|((index, mut visitor), (cargo, scale))| {
                visitor.cargo = cargo.map(|part| part.map(|amount| amount * scale));
                (index, visitor)
            });
            return wide.visits.send(
                laden,
                (&coupling.lattice, workspace.cells, 0),
                hosts,
                outboxes,
            );
        }
        let temperatures = coupling
            .heat
            .as_ref()
            .map(|heat| (heat, grains.values(grains.column(&[TEMPERATURE, HEAT_CAPACITY]))));
        let callers = bodies::callers(coupling, grains, true)
            .filter(|&(index, _)| !is_leaving(grains.particle(index).position));
        let moving = callers.map(|(index, mut visitor)| {
            let [warmth, capacity] = temperatures.map_or([0.0; 2], |(heat, values)| {
                let displaced = heat.capacity * grains.particle(index).volume();
                [values[index][0] - heat.reference, values[index][1] / displaced]
            });
            visitor.cargo[0] = (grains.motion()[index].velocity() / coupling.units.velocity())
                .extend(warmth)
                .into();
            visitor.cargo[1] =
                (grains.angular_velocity(index) * coupling.units.time).extend(capacity).into();
            visitor.cargo[2] = grains.orientation(index).into();
            (index, visitor)
        });
        let margin = if workspace.clear.is_some() { GHOST_LAYERS } else { 0 };
        workspace.resolved.visits.send(
            moving,
            (&coupling.lattice, workspace.cells, margin),
            hosts,
            outboxes,
        );
    }

    /// Takes in the visitors, and does their errand on the block's cells.
    pub fn receive_visitors(&mut self, grains: &Grains, errand: Errand, inboxes: &[Vec<f64>]) {
        let workspace = &mut self.workspace;
        if errand == Errand::Hold {
            let (coupling, physics, resolved) =
                (&*workspace.coupling, grains.physics(), &mut workspace.resolved);
            resolved.visits.receive(inboxes);
            if let Some(clear) = &mut workspace.clear {
                resolved.mask(coupling, physics, clear);
            }
            let (cells, open, hold) = (workspace.cells, &workspace.open, self.lattice.hold_mut());
            return coupling.isa.run(Covering { resolved, coupling, physics, cells, open, hold });
        }
        workspace.wide.visits.receive(inboxes);
        let service = match errand {
            Errand::Read => Service::Read,
            Errand::Weigh => Service::Weigh,
            Errand::Feel => {
                Service::Feel(workspace.coupling.heat.as_ref().map_or(1.0, |heat| heat.span))
            }
            _ => Service::Spread(
                self.scheme.as_vans().map(|vans| vans.targets(workspace)).unwrap_or_default(),
            ),
        };
        workspace.wide.visits.answers = workspace.coupling.isa.run(Serving(workspace, service));
    }

    /// In place of that, spreads what [`Mixture::expect_load`](crate::Mixture::expect_load) has left to
    /// the wide grains.
    pub fn receive_loads(&mut self, load: &mut Deposit, inboxes: &[Vec<f64>]) {
        self.workspace.wide.visits.receive(inboxes);
        let service = Service::Spread(vec![(0, load, self.workspace.scale.load_rounder())]);
        self.workspace.coupling.isa.run(Serving(&self.workspace, service));
    }

    /// Answers the visitors of an errand.
    pub fn send_answers(&mut self, errand: Errand, outboxes: &mut [Vec<f64>]) {
        let workspace = &mut self.workspace;
        match errand {
            Errand::Hold => {
                workspace.resolved.sum_impulses(&workspace.coupling, self.lattice.hold())
            }
            Errand::Warm => {
                let thermal = self.scheme.as_vans().and_then(|vans| vans.thermal.as_mut());
                workspace.resolved.visits.answers = thermal
                    .map(|thermal| std::mem::take(&mut thermal.from_resolved))
                    .unwrap_or_default();
            }
            _ => return workspace.wide.visits.answer(outboxes),
        }
        workspace.resolved.visits.answer(outboxes);
    }

    /// Hands the block's grains the sums of the answers.
    pub fn receive_answers(&mut self, grains: &mut Grains, errand: Errand, inboxes: &[Vec<f64>]) {
        let workspace = &mut self.workspace;
        let (coupling, wide, resolved) =
            (&*workspace.coupling, &mut workspace.wide, &workspace.resolved.visits);
        match errand {
            Errand::Read => {
                wide.take_readings(
                    inboxes,
                    bodies::callers(coupling, grains, false).map(|(_, visitor)| visitor.stretch),
                );
                for &index in &wide.visits.callers {
                    let [x, y, z, _] = *wide.read(index, reading::CENTROID);
                    workspace.stencils[index].bias = [x, y, z].map(|way| way as f32);
                }
            }
            Errand::Weigh => wide.take_weights(inboxes),
            Errand::Feel => wide.take_temperatures(inboxes),
            Errand::Hold => {
                for (&index, given) in resolved.callers.iter().zip(resolved.totals(inboxes)) {
                    bodies::take_impulses(coupling, grains, index, given);
                }
            }
            Errand::Warm => {
                for (&index, [given]) in resolved.callers.iter().zip(resolved.totals(inboxes)) {
                    crate::heat::cool(coupling, grains, index, given);
                }
            }
            Errand::Spread => {}
        }
    }

    /// The velocity of the resolved grain that has one of the block's cells wholly in its hold, in lattice units.
    pub fn held_velocity(&self, cell: Cell) -> Option<DVec3> {
        let (grip, velocity) = self.lattice.hold().get(self.workspace.number_of(cell))?;
        (grip > 0.99 * Grip::FULL).then_some(velocity)
    }
}
