//! Estimates for one sphere and for a bed of them. They set time steps and feed no force.

use std::f64::consts::PI;

use libm::pow;

use case::schema::{Case, Fluid, GrainShape, Group, Material, sphere_volume};

#[derive(Clone, Copy)]
pub(crate) struct Grain {
    /// Of the sphere that makes contacts, which may be a parcel.
    pub diameter: f64,
    pub density: f64,
    /// That diameter over the real grain's, whose drag it has.
    pub parcel: f64,
    pub is_sand: bool,
    /// The diameter of its finest sphere over its own.
    pub fineness: f64,
}

/// Ergun's pressure drop is viscous·u + inertial·u² at the superficial speed u.
pub(crate) struct Ergun {
    pub viscous: f64,
    pub inertial: f64,
}

impl Grain {
    /// Drag over Stokes' drag: Schiller and Naumann's, or Newton's C_d = 0.44 where that is more.
    /// For sand it is Ferguson and Church's.
    fn drag_factor(self, reynolds: f64) -> f64 {
        match self.is_sand {
            false => (1.0 + 0.15 * pow(reynolds, 0.687)).max(0.44 * reynolds / 24.0),
            true => (reynolds.sqrt() + (reynolds + 96.0).sqrt()).powi(2) / 96.0,
        }
    }

    /// The particle of a group whose real grains have this diameter.
    pub fn of(group: &Group, diameter: f64) -> Self {
        Self {
            diameter: diameter * group.parcel,
            density: group.density,
            parcel: group.parcel,
            is_sand: group.shape == GrainShape::Sand,
            fineness: group.thicknesses()[0],
        }
    }

    pub fn real_diameter(self) -> f64 {
        self.diameter / self.parcel
    }

    pub fn inertial_density(self, case: &Case) -> f64 {
        self.density.max(case.least_inertia() / (self.diameter * self.diameter))
    }

    /// The mass in its inertia, without the added mass.
    pub fn mass(self, case: &Case) -> f64 {
        self.inertial_density(case) * sphere_volume(self.diameter)
    }

    /// The mass that a contact sees, which in `vans` includes the added mass.
    pub fn inertia(self, case: &Case) -> f64 {
        (self.inertial_density(case) + case.added_density()) * sphere_volume(self.diameter)
    }

    /// What resists its acceleration, per volume.
    fn moving_density(self, case: &Case) -> f64 {
        self.inertial_density(case) + case.model.added_mass * case.lattice_density()
    }

    pub fn drag(self, fluid: &Fluid, slip: f64) -> f64 {
        let stokes = 3.0 * PI * fluid.viscosity * self.diameter * slip;
        stokes * self.drag_factor(self.reynolds(fluid, slip)) * (self.parcel * self.parcel)
    }

    pub fn reynolds(self, fluid: &Fluid, speed: f64) -> f64 {
        speed * self.real_diameter() / fluid.kinematic_viscosity()
    }

    pub fn galileo(self, fluid: &Fluid, gravity: f64) -> f64 {
        let speed =
            ((self.density / fluid.density - 1.0).abs() * gravity * self.real_diameter()).sqrt();
        self.reynolds(fluid, speed)
    }

    /// Solves Re·drag_factor(Re) = Ga²/18. In logarithms the left side has a slope between
    /// 1 and 2, so each geometric mean at least halves the error.
    pub fn terminal_speed(self, fluid: &Fluid, gravity: f64) -> f64 {
        let galileo = self.galileo(fluid, gravity);
        let stokes = galileo * galileo / 18.0;
        let reynolds = (0..60).fold(stokes, |reynolds, _| {
            reynolds.sqrt() * (stokes / self.drag_factor(reynolds)).sqrt()
        });
        reynolds * fluid.kinematic_viscosity() / self.real_diameter()
    }

    /// The acceleration from rest under gravity less buoyancy.
    pub fn acceleration(self, case: &Case, gravity: f64) -> f64 {
        let fluid_density = case.fluid.as_ref().map_or(0.0, |fluid| fluid.density);
        gravity * (self.density - fluid_density).abs() / self.moving_density(case)
    }

    /// The time in which Stokes' drag takes away a lone grain's slip.
    pub fn response_time(self, case: &Case, fluid: &Fluid) -> f64 {
        self.moving_density(case) * self.real_diameter() * self.real_diameter()
            / (18.0 * fluid.viscosity)
    }

    /// Drag in a suspension over Stokes' drag at the same slip: Carman and Kozeny's bed added
    /// to the lone sphere.
    pub fn hindrance(self, fluid: &Fluid, solid_fraction: f64, slip: f64) -> f64 {
        10.0 * solid_fraction / (1.0 - solid_fraction)
            + self.drag_factor(self.reynolds(fluid, slip))
    }

    /// The resistance of a bed of such grains, per metre.
    pub fn ergun(self, fluid: &Fluid, solid_fraction: f64) -> Ergun {
        let voids = 1.0 - solid_fraction;
        let surface = solid_fraction / self.real_diameter();
        let voids_cubed = voids * voids * voids;
        Ergun {
            viscous: 150.0 * fluid.viscosity * surface * surface / voids_cubed,
            inertial: 1.75 * fluid.density * surface / voids_cubed,
        }
    }

    /// Hertz's duration of a collision between two such grains: 2.868·(m*²/(R*·E*²·V))^(1/5).
    pub fn hertz_duration(self, case: &Case, material: &Material, speed: f64) -> Option<f64> {
        let compliance = 0.5 * self.mass(case) / hertz_modulus(material)?;
        Some(2.868 * pow(compliance * compliance / (0.25 * self.diameter * speed), 0.2))
    }
}

/// The combined modulus of two bodies of one material, under Hertz's law.
pub(crate) fn hertz_modulus(material: &Material) -> Option<f64> {
    Some(material.youngs_modulus? / (2.0 * (1.0 - material.poisson_ratio * material.poisson_ratio)))
}
