//! Drag laws.
//!
//! A law gives the drag over Stokes' 3πμd·(u_f − u_p), from the solid fraction φ and the Reynolds
//! number of the superficial slip, ε·d·|u_f − u_p|/ν. The drag excludes the pressure force, so a
//! uniform suspension settles where it equals ε·V·(ρ_p − ρ_f)·g.

use std::fmt;
use std::sync::Arc;

macro_rules! drag_laws {
    ($($module:ident $Law:ident $name:literal,)+) => {
        $(mod $module;)+

        /// A drag law: the drag over Stokes' 3πμd·(u_f − u_p), without the pressure force.
        #[derive(Clone)]
        #[non_exhaustive]
        pub enum Drag {
            $(#[doc = concat!("`", $name, "` in a case file.")] $Law,)+
            /// A function of the Reynolds number ε·d·|u_f − u_p|/ν and the solid fraction. It
            /// must be finite at zero of either.
            Custom(Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>),
        }

        impl Drag {
            /// The law that a case file calls `name`.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$Law),)+
                    _ => None,
                }
            }

            /// The drag over Stokes', among particles of one size.
            #[inline]
            pub fn factor(&self, reynolds: f64, solid_fraction: f64) -> f64 {
                match self {
                    $(Self::$Law => $module::factor(reynolds, solid_fraction),)+
                    Self::Custom(law) => law(reynolds, solid_fraction),
                }
            }
        }

        impl fmt::Debug for Drag {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self {
                    $(Self::$Law => $name,)+
                    Self::Custom(_) => "custom",
                })
            }
        }
    };
}

drag_laws! {
    beetstra Beetstra "beetstra",
    di_felice DiFelice "di-felice",
    gidaspow Gidaspow "gidaspow",
    koch_hill KochHill "koch-hill",
    stokes Stokes "stokes",
    tang Tang "tang",
    tenneti Tenneti "tenneti",
    wen_yu WenYu "wen-yu",
}

impl Drag {
    /// The factor for a particle of `size` times the Sauter mean diameter around it.
    ///
    /// What the crowd adds to a lone sphere's drag is shared out by εy + φy² (van der Hoef,
    /// Beetstra and Kuipers 2005), so a bed loses the pressure of one made of the Sauter diameter,
    /// and a dilute mixture settles as lone spheres do.
    pub(crate) fn factor_in_mixture(&self, reynolds: f64, solid_fraction: f64, size: f64) -> f64 {
        let mean_reynolds = reynolds / size;
        let crowding = self.factor(mean_reynolds, solid_fraction) - self.factor(mean_reynolds, 0.0);
        self.factor(reynolds, 0.0)
            + crowding * size * (1.0 - solid_fraction + solid_fraction * size)
    }
}

/// `base` to a power, for a base that is not negative. Twice as fast as a correctly rounded power.
#[inline]
fn power(base: f64, exponent: f64) -> f64 {
    libm::exp(exponent * libm::log(base))
}

/// A lone sphere's drag over Stokes' (Schiller and Naumann 1933).
fn schiller_naumann(reynolds: f64) -> f64 {
    1.0 + 0.15 * power(reynolds, 0.687)
}

/// A random array in creeping flow, per superficial slip (van der Hoef, Beetstra and Kuipers 2005).
fn creeping_array(solid: f64) -> f64 {
    let fluid = 1.0 - solid;
    10.0 * solid / (fluid * fluid) + fluid * fluid * (1.0 + 1.5 * solid.sqrt())
}

#[cfg(test)]
mod tests;
