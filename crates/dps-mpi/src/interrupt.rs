//! Reasons to leave the time loop between outputs: a fault, a signal, or the clock.
//!
//! A rank that has one calls a meeting, for a step far enough ahead that the call reaches every
//! rank in the ordinary messages. The ranks only learn at the meeting what it is about.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Instant;

use parallel::World;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
use solver::Simulation;

/// Set by a signal that asks for a pause. A second Ctrl-C ends the program at once.
static SIGNALLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let flag = Arc::new(AtomicBool::new(false));
    let hooked = signal_hook::flag::register_conditional_default(SIGINT, Arc::clone(&flag))
        .and_then(|_| {
            [SIGINT, SIGTERM, SIGUSR1].into_iter().try_for_each(|signal| {
                signal_hook::flag::register(signal, Arc::clone(&flag)).map(drop)
            })
        });
    if let Err(cause) = hooked {
        log::warn!("signals will not pause the run: {cause}");
    }
    flag
});

/// What a meeting has decided, the same on every rank.
pub(crate) struct Verdict {
    pub fault: Option<String>,
    pub pause: bool,
    pub checkpoint: bool,
}

pub(crate) struct Interrupts {
    began: Instant,
    last_checkpoint: Instant,
    /// This rank's first fault, with its step.
    fault: Option<(f64, String)>,
    /// Only the root watches the clock.
    has_clock: bool,
}

impl Interrupts {
    /// Starts to listen for signals. `began` is when the program started.
    pub fn new(world: &World, began: Instant) -> Self {
        LazyLock::force(&SIGNALLED);
        Self { began, last_checkpoint: Instant::now(), fault: None, has_clock: world.is_root() }
    }

    /// Whether this rank wants a pause, and whether it wants a checkpoint.
    fn wishes(&self, simulation: &Simulation) -> [bool; 2] {
        let case = &simulation.problem.case;
        let has_passed = |minutes: f64, since: Instant| {
            self.has_clock && minutes > 0.0 && since.elapsed().as_secs_f64() >= 60.0 * minutes
        };
        [
            SIGNALLED.load(Ordering::Relaxed)
                || has_passed(case.time.wall_clock_minutes.unwrap_or(0.0), self.began),
            has_passed(case.output.checkpoint_minutes, self.last_checkpoint),
        ]
    }

    /// Calls a meeting if this rank has a reason. It sends nothing itself.
    pub fn watch(&mut self, simulation: &mut Simulation) {
        if self.fault.is_none() {
            self.fault = simulation.fault().map(|fault| (simulation.step as f64, fault));
        }
        if self.fault.is_some() || self.wishes(simulation).contains(&true) {
            let time = &simulation.problem.case.time;
            let rounds = if simulation.has_particles() {
                u64::from(time.subcycles) * u64::from(time.substeps)
            } else {
                1
            };
            let lead = (simulation.partition.layout.diameter() as u64).div_ceil(rounds);
            simulation.swarm.exchange.call_meeting(simulation.step + lead);
        }
    }

    /// Collective.
    pub fn meet(&mut self, world: &World, simulation: &mut Simulation) -> Verdict {
        let mut wishes = self.wishes(simulation).map(u64::from);
        world.sum(&mut wishes);
        simulation.swarm.exchange.end_meeting();
        if wishes[0] > 0 {
            SIGNALLED.store(false, Ordering::Relaxed);
        }
        Verdict {
            fault: world.first_text(self.fault.take()),
            pause: wishes[0] > 0,
            checkpoint: wishes[1] > 0,
        }
    }

    /// Restarts the clock for the next checkpoint.
    pub fn checkpoint_written(&mut self) {
        self.last_checkpoint = Instant::now();
    }
}

/// Whether a signal has asked for a pause. It is then forgotten.
pub(crate) fn take_signal() -> bool {
    SIGNALLED.swap(false, Ordering::Relaxed)
}
