//! Consecutive particles, one in each lane, and how they read and write the fields.

use dem_core::{Forcing, Grains};
use glam::{DVec3, Vec3};
use grid::Field;
use lanes::{Lanes, MAX_WIDTH, Mask, Quad, Row, Triple, Vector, prefetch};

use crate::Coupling;
use crate::bodies::reading;
use crate::stencil::Stencil;
use crate::workspace::Workspace;

/// How many particles ahead of their use they are asked for.
const LOOKAHEAD: usize = 16;

/// Up to one vector of a block's particles. Spare lanes repeat the last, and are not written back.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a, L: Lanes> {
    pub lanes: L,
    first: usize,
    stencils: &'a [Stencil],
}

/// What the closures need to know of a particle.
pub(crate) struct Grain<L: Lanes> {
    /// Of the real grain.
    pub diameter: Vector<L>,
    /// Of all the grains that the particle stands for.
    pub volume: Vector<L>,
    /// The particle's diameter over the grain's, unless all are single grains.
    pub parcel: Option<Vector<L>>,
    /// Where it has the drag of natural sand, if any group has.
    pub is_sand: Option<Mask<L>>,
    /// Where it is a clump, if any group is.
    pub is_clump: Option<Mask<L>>,
    /// The share of its own deposit that it reads back, and the width of its stencil in narrow ones.
    /// [`Batch::gauged_grain`] fills it in, if the run has wide grains.
    pub wide: Option<[Vector<L>; 2]>,
    pub density: Vector<L>,
    pub velocity: Triple<L>,
}

impl<L: Lanes> Grain<L> {
    /// What the whole particle gets, where each of its grains gets `one`.
    #[inline(always)]
    pub fn in_all(&self, one: Vector<L>) -> Vector<L> {
        match self.parcel {
            Some(parcel) => one * (parcel * parcel * parcel),
            None => one,
        }
    }

    /// The density that its inertia has, without the added mass.
    #[inline(always)]
    pub fn inertial_density(&self, grains: &Grains) -> Vector<L> {
        let (least, mut diameter) = (grains.physics().least_inertia, self.diameter);
        if least == 0.0 {
            return self.density;
        }
        if let Some(parcel) = self.parcel {
            diameter *= parcel;
        }
        self.density.max(least / (diameter * diameter))
    }
}

/// A [`Forcing`] in each lane.
pub(crate) struct Forcings<L: Lanes> {
    pub force: Triple<L>,
    pub drag: Vector<L>,
    pub torque: Triple<L>,
    pub spin_drag: Vector<L>,
}

impl<'a, L: Lanes> Batch<'a, L> {
    #[inline(always)]
    pub fn all(lanes: L, stencils: &'a [Stencil]) -> impl Iterator<Item = Self> {
        let chunks = stencils.chunks(L::WIDTH).enumerate();
        chunks.map(move |(number, stencils)| Self { lanes, first: number * L::WIDTH, stencils })
    }

    /// Asks for the particles of a later batch. The many arrays are more than a processor follows.
    #[inline(always)]
    pub fn fetch_ahead(&self, grains: &Grains) {
        for lane in 0..L::WIDTH {
            grains.prefetch(self.first + LOOKAHEAD + lane);
            prefetch(self.stencils, LOOKAHEAD + lane);
        }
    }

    /// The particle in a lane.
    #[inline(always)]
    pub fn index(&self, lane: usize) -> usize {
        self.first + lane.min(self.stencils.len() - 1)
    }

    /// Whether a lane has a particle of its own.
    #[inline(always)]
    pub fn has(&self, lane: usize) -> bool {
        lane < self.stencils.len()
    }

    #[inline(always)]
    pub fn stencil(&self, lane: usize) -> &Stencil {
        &self.stencils[lane.min(self.stencils.len() - 1)]
    }

    /// A vector of space and a number for each particle.
    #[inline(always)]
    pub fn read(&self, of_particle: impl Fn(usize) -> (DVec3, f64)) -> (Triple<L>, Vector<L>) {
        let mut rows = [Row::splat(self.lanes, 0.0); MAX_WIDTH];
        for lane in 0..L::WIDTH {
            let (vector, number) = of_particle(self.index(lane));
            rows[lane] = Row::of(self.lanes, &vector.extend(number).to_array());
        }
        Triple::from_rows(&rows)
    }

    /// The reverse of [`Self::read`].
    #[inline(always)]
    pub fn write(
        &self,
        (vector, number): (Triple<L>, Vector<L>),
        mut put: impl FnMut(usize, DVec3, f64),
    ) {
        let rows = vector.to_rows(number);
        for lane in (0..L::WIDTH).filter(|&lane| self.has(lane)) {
            let [x, y, z, number] = rows[lane].to_quad();
            put(self.first + lane, DVec3::new(x, y, z), number);
        }
    }

    #[inline(always)]
    pub fn grain(&self, coupling: &Coupling, grains: &Grains) -> Grain<L> {
        let (motion, traits) = (grains.motion(), grains.traits());
        let (velocity, radius) =
            self.read(|index| (motion[index].velocity(), motion[index].radius()));
        let (_, density) = self.read(|index| (DVec3::ZERO, traits[index].density));
        let mut diameter = radius + radius;
        let volume = diameter * diameter * diameter * dem_core::sphere_volume(1.0);
        let mut parcel = None;
        if !coupling.parcels.is_empty() {
            let (_, width) =
                self.read(|index| (DVec3::ZERO, coupling.parcels[traits[index].group as usize]));
            (diameter, parcel) = (diameter / width, Some(width));
        }
        let mut is_sand = None;
        if !coupling.sand.is_empty() {
            let (_, sand) = self
                .read(|index| (DVec3::ZERO, coupling.sand[traits[index].group as usize].into()));
            is_sand = Some(sand.gt(0.0));
        }
        let mut is_clump = None;
        if !coupling.resistances.is_empty() {
            is_clump = Some(
                self.read(|index| (DVec3::ZERO, f64::from(index < grains.clump_count()))).1.gt(0.0),
            );
        }
        Grain { diameter, volume, parcel, is_sand, is_clump, wide: None, density, velocity }
    }

    /// The same with the width of its stencil, once the wide ones have read the flow.
    #[inline(always)]
    pub fn gauged_grain(&self, workspace: &Workspace, grains: &Grains) -> Grain<L> {
        let mut grain = self.grain(&workspace.coupling, grains);
        if workspace.coupling.has_wide() {
            let [own, further, ..] = Vector::gather(self.lanes, |lane| {
                workspace.wide.read(self.index(lane), reading::WIDTH)
            });
            grain.wide = Some([own + self.self_weight(), further + 1.0]);
        }
        grain
    }

    /// [`Self::interpolate`], with what the wide ones have read of that field from its `first` part on.
    #[inline(always)]
    pub fn read_field<const N: usize>(
        &self,
        workspace: &Workspace,
        field: &Field<[Quad; N]>,
        first: usize,
    ) -> [(Triple<L>, Vector<L>); N] {
        let mut parts = self.interpolate(field);
        if workspace.coupling.has_wide() {
            for part in 0..N {
                let (vector, number) = Triple::gather(self.lanes, |lane| {
                    workspace.wide.read(self.index(lane), first + part)
                });
                parts[part] = (parts[part].0 + vector, parts[part].1 + number);
            }
        }
        parts
    }

    /// [`Self::spread`], where the wide ones keep the amount as a `part` of their cargo.
    #[inline(always)]
    pub fn deposit(
        &self,
        (field, cargoes): (&mut Field<Quad>, &mut [[Quad; 4]]),
        (workspace, part): (&Workspace, usize),
        amount: (Triple<L>, Vector<L>),
        rounder: &Quad,
    ) {
        self.spread(field, amount, rounder);
        if !cargoes.is_empty() {
            self.write(amount, |index, vector, number| {
                if let Some(place) = workspace.wide.place_of(index) {
                    cargoes[place][part] = vector.extend(number).into();
                }
            });
        }
    }

    #[inline(always)]
    pub fn drive(&self, grains: &mut Grains, forcings: &Forcings<L>) {
        let pulls = forcings.force.to_rows(forcings.drag);
        let twists = forcings.torque.to_rows(forcings.spin_drag);
        for lane in (0..L::WIDTH).filter(|&lane| self.has(lane)) {
            let ([x, y, z, drag], [a, b, c, spin_drag]) =
                (pulls[lane].to_quad(), twists[lane].to_quad());
            let (force, torque) = (DVec3::new(x, y, z), DVec3::new(a, b, c));
            grains.set_forcing(self.first + lane, &Forcing { force, drag, torque, spin_drag });
        }
    }

    /// Each of the field's quads at the particles.
    #[inline(always)]
    pub fn interpolate<const N: usize>(
        &self,
        field: &Field<[Quad; N]>,
    ) -> [(Triple<L>, Vector<L>); N] {
        let mut rows = [[Row::splat(self.lanes, 0.0); MAX_WIDTH]; N];
        for lane in 0..L::WIDTH {
            let values = self.stencil(lane).interpolate(self.lanes, field);
            for part in 0..N {
                rows[part][lane] = values[part];
            }
        }
        let mut parts = [Triple::from_rows(&rows[0]); N];
        for part in 1..N {
            parts[part] = Triple::from_rows(&rows[part]);
        }
        parts
    }

    /// [`Stencil::least`] for each particle.
    #[inline(always)]
    pub fn least(&self, field: &Field<[Quad; 1]>, reach: usize) -> (Triple<L>, Vector<L>) {
        let mut rows = [Row::splat(self.lanes, 0.0); MAX_WIDTH];
        for lane in 0..L::WIDTH {
            rows[lane] = self.stencil(lane).least(self.lanes, field, reach);
        }
        Triple::from_rows(&rows)
    }

    #[inline(always)]
    pub fn spread(&self, field: &mut Field<Quad>, amount: (Triple<L>, Vector<L>), rounder: &Quad) {
        let rows = amount.0.to_rows(amount.1);
        for (stencil, &amount) in self.stencils.iter().zip(&rows) {
            stencil.spread(self.lanes, field, amount, rounder);
        }
    }

    /// How far from each particle it reads the fields, in cells.
    #[inline(always)]
    pub fn bias(&self) -> Triple<L> {
        self.read(|index| (Vec3::from(self.stencils[index - self.first].bias).as_dvec3(), 0.0)).0
    }

    /// The share of its own deposit that each particle reads back.
    #[inline(always)]
    pub fn self_weight(&self) -> Vector<L> {
        let mut weights = [0.0; MAX_WIDTH];
        for lane in 0..L::WIDTH {
            weights[lane] = self.stencil(lane).self_weight();
        }
        Vector::load(self.lanes, &weights)
    }
}
