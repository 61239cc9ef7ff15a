//! Keys whose value is one of a few words.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
        pub enum $name {
            $($(#[$variant_doc])* #[serde(rename = $word)] $variant,)+
        }

        impl $name {
            /// The word in a case file.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }
    };
}

choice! {
    /// The fluid's equations.
    Equations {
        /// Volume-averaged Navier–Stokes.
        Vans = "vans",
        /// Generalised Navier–Stokes, as Rettinger and Rüde have them.
        Gns = "gns",
    }
}

choice! {
    /// The drag law.
    Drag {
        /// Di Felice.
        DiFelice = "di-felice",
        /// Tenneti, Garg and Subramaniam.
        Tenneti = "tenneti",
        /// Stokes' drag on a lone sphere.
        Stokes = "stokes",
        /// Wen and Yu.
        WenYu = "wen-yu",
        /// Ergun where dense, Wen and Yu where dilute.
        Gidaspow = "gidaspow",
        /// Beetstra, van der Hoef and Kuipers.
        Beetstra = "beetstra",
        /// Tang and others.
        Tang = "tang",
        /// Koch and Hill.
        KochHill = "koch-hill",
        /// Clift and Gauvin's lone sphere.
        CliftGauvin = "clift-gauvin",
        /// Clift and Gauvin's lone sphere, plus what the crowd adds in Di Felice's law.
        CliftDiFelice = "clift-di-felice",
    }
}

choice! {
    /// The shear lift.
    Lift {
        /// Saffman.
        Saffman = "saffman",
        /// Saffman, with Mei's correction for finite Reynolds numbers.
        SaffmanMei = "saffman-mei",
        /// No lift.
        None = "none",
    }
}

choice! {
    /// The force that a particle's past motion leaves behind.
    History {
        /// Basset's, which fades sooner at a finite Reynolds number (Mei and Adrian).
        MeiAdrian = "mei-adrian",
        /// Basset's, for creeping flow.
        Basset = "basset",
        /// No history force.
        None = "none",
    }
}

choice! {
    /// The lift on a spinning particle.
    Magnus {
        /// Loth.
        Loth = "loth",
        /// No such lift.
        None = "none",
    }
}

choice! {
    /// The law for the heat that passes between a grain and the fluid.
    Nusselt {
        /// Gunn, at any solid fraction.
        Gunn = "gunn",
        /// Ranz and Marshall's lone sphere.
        RanzMarshall = "ranz-marshall",
        /// Wakao and Kaguei's packed bed.
        Wakao = "wakao",
    }
}

choice! {
    /// The viscosity of the suspension.
    EffectiveViscosity {
        /// Eilers, as Rettinger and Rüde print it.
        Eilers = "eilers",
        /// Eilers' own form, which diverges at close packing.
        EilersPacking = "eilers-packing",
        /// Einstein's dilute limit.
        Einstein = "einstein",
        /// Krieger and Dougherty.
        KriegerDougherty = "krieger-dougherty",
        /// The fluid's own viscosity.
        None = "none",
        /// What the films of "jeffrey-onishi" leave to the fluid.
        FarField = "far-field",
    }
}

choice! {
    /// The resistance of the film between two close surfaces.
    Lubrication {
        /// Jeffrey and Onishi, with spin and torques.
        JeffreyOnishi = "jeffrey-onishi",
        /// Ball and Melrose, as Rettinger and Rüde print them: without spin.
        BallMelrose = "ball-melrose",
    }
}

choice! {
    /// The normal contact force.
    ContactLaw {
        /// A linear spring and dashpot.
        Linear = "linear",
        /// Hertz–Mindlin.
        Hertz = "hertz",
    }
}

choice! {
    /// The friction force.
    Tangential {
        /// A spring with memory.
        History = "history",
        /// A dashpot, under which a heap creeps.
        Viscous = "viscous",
    }
}

choice! {
    /// The state of a group at time zero.
    Packing {
        /// Scattered over its region.
        Random = "random",
        /// At rest under gravity.
        Settled = "settled",
    }
}

choice! {
    /// The velocity across an inflow.
    InflowProfile {
        /// The same everywhere.
        Uniform = "uniform",
        /// Parabolic, with the given velocity as its mean.
        Parabolic = "parabolic",
    }
}

choice! {
    /// What a solid stops.
    ActsOn {
        /// The fluid and the particles.
        Both = "both",
        /// The particles alone, as a screen does.
        Particles = "particles",
        /// The fluid alone.
        Fluid = "fluid",
    }
}

choice! {
    /// What a snapshot may add for each particle.
    ParticleField {
        /// The fluid's force.
        FluidForce = "fluid_force",
        /// The sum of its contacts' forces.
        ContactForce = "contact_force",
        /// The number of its contacts.
        Contacts = "contacts",
        /// The mean stress in it.
        Stress = "stress",
        /// The time since it came.
        Age = "age",
    }
}

choice! {
    /// A coordinate axis.
    Axis {
        /// Axis 0.
        X = "x",
        /// Axis 1.
        Y = "y",
        /// Axis 2.
        Z = "z",
    }
}

impl Axis {
    /// The index into a vector.
    pub fn index(self) -> usize {
        self as usize
    }
}
