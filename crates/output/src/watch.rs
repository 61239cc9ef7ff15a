//! The run watches itself. A watcher is one file with a function `look`, and a line in
//! [`WATCHERS`]. It sees its own rank's blocks, and the worst finding of all ranks stands.

mod heat;
mod mach;
mod overlap;
mod peaks;
mod ringing;
mod solid_fraction;
mod spell;
mod volume;

use std::collections::BTreeMap;

use case_file::{Equations, short};
use glam::DVec3;
use parallel::World;
use serde::{Deserialize, Serialize};
use solver::Simulation;

pub(crate) use self::peaks::Peaks;
use crate::Row;

/// Besides what it sees, a watcher gets numbers of its own that outlast a pause. They start
/// empty, and must be the same on every rank.
type Watcher = fn(&Sight<'_>, &mut Vec<f64>) -> Option<Finding>;

/// Each with its topic, which is part of the checkpoint format.
const WATCHERS: &[(&str, Watcher)] = &[
    ("overlap", overlap::look),
    ("solid fraction", solid_fraction::look),
    ("mach", mach::look),
    ("volume", volume::look),
    ("ringing", ringing::look),
    ("heat", heat::look),
];

/// What a watcher sees: at each row of the series, and wherever the run stops between two.
pub(crate) struct Sight<'a> {
    pub simulation: &'a Simulation,
    /// The row, and the peaks of this rank's cells; `None` between two rows.
    pub output: Option<(&'a Row, &'a Peaks)>,
}

impl Sight<'_> {
    fn when(&self, step: u64) -> String {
        format!("t = {} s", short(step as f64 * self.simulation.problem.case.time.step))
    }

    /// A column of the row, or zero.
    fn column(&self, name: &str) -> f64 {
        let columns = self.output.into_iter().flat_map(|(row, _)| row);
        columns.filter(|(found, _)| found == name).map(|&(_, value)| value).sum()
    }

    /// What to change for a lattice whose sound is `factor` times as fast.
    fn quicken_sound(&self, factor: f64) -> String {
        let case = &self.simulation.problem.case;
        let (step, updates) = (case.time.step, f64::from(case.time.lattice_steps));
        match case.model.equations {
            Equations::Gns => {
                format!("Lower `time.step` from {} s to {} s", short(step), short(step / factor))
            }
            Equations::Vans => format!(
                "Raise `time.lattice_steps` from {updates} to {}",
                (updates * factor).ceil()
            ),
        }
    }

    fn place(&self, position: DVec3) -> String {
        let [x, y, z] = self.simulation.problem.case.domain.stated(position).map(short);
        format!("({x}, {y}, {z}) m")
    }
}

/// Something that is wrong.
struct Finding {
    /// Finite. A later finding of the same watcher displaces this one only if it is more severe.
    severity: f64,
    /// Among equally severe findings of several ranks, the least of these stands.
    precedence: [f64; 3],
    /// It names the quantity, and says where, when and what to change.
    text: String,
}

impl Finding {
    /// The text of the finding that stands, of those with the greatest severity. Collective.
    fn agree(world: &World, mut own: Option<Self>) -> Option<String> {
        for place in 0..3 {
            let mut best = [own.as_ref().map_or(f64::NEG_INFINITY, |own| -own.precedence[place])];
            world.max(&mut best);
            own = own.filter(|own| -own.precedence[place] == best[0]);
        }
        world.first_text(own.map(|own| (0.0, own.text)))
    }
}

#[derive(Serialize, Deserialize)]
struct Entry {
    severity: f64,
    text: String,
}

/// The warnings so far, and what the watchers remember. It is part of the checkpoint format.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Watch {
    /// By topic, so that their order does not depend on when the run looked.
    warnings: BTreeMap<String, Entry>,
    /// As bits, since JSON has no NaN.
    memories: BTreeMap<String, Vec<u64>>,
    /// The first text of each topic, until the user has been told.
    #[serde(skip)]
    pub news: Vec<String>,
}

impl Watch {
    /// Takes in the solver's warnings, and lets every watcher look. Collective.
    pub fn look(
        &mut self,
        world: &World,
        simulation: &mut Simulation,
        output: Option<(&Row, &Peaks)>,
    ) {
        for warning in std::mem::take(&mut simulation.warnings) {
            if self.is_worse(&warning.topic, 0.0) {
                self.enter(&warning.topic, 0.0, warning.text);
            }
        }
        let sight = Sight { simulation, output };
        let findings: Vec<_> =
            WATCHERS.iter().map(|&(topic, watcher)| self.ask(topic, watcher, &sight)).collect();
        let mut severities: Vec<f64> = (findings.iter())
            .map(|finding| finding.as_ref().map_or(f64::NEG_INFINITY, |finding| finding.severity))
            .collect();
        world.max(&mut severities);
        for ((&(topic, _), finding), severity) in WATCHERS.iter().zip(findings).zip(severities) {
            let own = finding.filter(|finding| finding.severity == severity);
            if self.is_worse(topic, severity)
                && let Some(text) = Finding::agree(world, own)
            {
                self.enter(topic, severity, text);
            }
        }
    }

    fn ask(&mut self, topic: &str, watcher: Watcher, sight: &Sight<'_>) -> Option<Finding> {
        let bits = self.memories.remove(topic).unwrap_or_default();
        let mut memory = bits.into_iter().map(f64::from_bits).collect();
        let finding = watcher(sight, &mut memory);
        if !memory.is_empty() {
            self.memories.insert(topic.into(), memory.into_iter().map(f64::to_bits).collect());
        }
        finding.filter(|finding| finding.severity.is_finite())
    }

    fn is_worse(&self, topic: &str, severity: f64) -> bool {
        severity > self.warnings.get(topic).map_or(f64::NEG_INFINITY, |entry| entry.severity)
    }

    fn enter(&mut self, topic: &str, severity: f64, text: String) {
        if self.warnings.insert(topic.into(), Entry { severity, text: text.clone() }).is_none() {
            self.news.push(text);
        }
    }

    /// One text for each topic: that of its worst finding.
    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        self.warnings.values().map(|entry| &entry.text)
    }
}
