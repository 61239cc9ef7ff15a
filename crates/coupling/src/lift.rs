//! The lift on a sphere that slips through a shear flow.

use glam::DVec3;

/// A law for the shear lift.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Lift {
    /// No lift.
    None,
    /// Saffman (1965).
    Saffman,
    /// Saffman's, with Mei's (1992) factor for finite Reynolds numbers.
    SaffmanMei,
    /// Saffman's, times a function of the Reynolds numbers d·|u_f − u_p|/ν and d²·|∇×u_f|/ν.
    Custom(fn(f64, f64) -> f64),
}

impl Lift {
    /// The force at a `slip` of u_f − u_p.
    pub(crate) fn force(
        self,
        slip: DVec3,
        vorticity: DVec3,
        diameter: f64,
        (density, viscosity): (f64, f64),
    ) -> DVec3 {
        let shear = vorticity.length();
        if shear == 0.0 || slip == DVec3::ZERO {
            return DVec3::ZERO;
        }
        let with = |law: fn(f64, f64) -> f64| {
            let per_speed = density * diameter / viscosity;
            law(per_speed * slip.length(), per_speed * diameter * shear)
        };
        let factor = match self {
            Self::None => return DVec3::ZERO,
            Self::Saffman => 1.0,
            Self::SaffmanMei => with(mei),
            Self::Custom(law) => with(law),
        };
        slip.cross(vorticity)
            * (factor * 1.61 * diameter * diameter * (viscosity * density / shear).sqrt())
    }
}

fn mei(reynolds: f64, shear_reynolds: f64) -> f64 {
    if reynolds > 40.0 {
        return 0.0524 * (0.5 * shear_reynolds).sqrt();
    }
    let (inertial, decay) = (
        0.3314 * (0.5 * shear_reynolds / reynolds.max(1e-300)).sqrt(),
        libm::expm1(-0.1 * reynolds),
    );
    1.0 + decay - inertial * decay
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lagging_sphere_is_lifted_toward_the_faster_fluid() {
        // u = γz along x. Saffman: 6.46·μ·a²·slip·sqrt(γ/ν).
        let (slip, shear, diameter) = (1e-5, 4.0, 1e-4);
        let saffman = 6.46 * 1e-3 * 0.25 * diameter * diameter * slip * (shear / 1e-6_f64).sqrt();
        for law in [Lift::Saffman, Lift::SaffmanMei] {
            let force = law.force(DVec3::X * slip, DVec3::Y * shear, diameter, (1000.0, 1e-3));
            assert!((force / saffman - DVec3::Z).length() < 0.005, "{law:?}: {force}");
            assert_eq!(law.force(DVec3::X, DVec3::ZERO, diameter, (1000.0, 1e-3)), DVec3::ZERO);
        }
    }

    #[test]
    fn meis_two_branches_meet() {
        for shear_reynolds in [8.0, 32.0] {
            assert!((mei(40.0, shear_reynolds) - mei(40.001, shear_reynolds)).abs() < 0.02);
        }
    }
}
