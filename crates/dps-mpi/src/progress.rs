//! What the user sees while a run goes on.

use std::path::Path;
use std::time::{Duration, Instant};

use crate::simulation::Simulation;
use crate::{Status, Summary};

/// Lines in the log, ever more rarely.
pub(crate) struct Progress {
    began: Instant,
    first_step: u64,
    next_line: Duration,
}

impl Progress {
    pub fn new(simulation: &Simulation) -> Self {
        Self {
            began: Instant::now(),
            first_step: simulation.step,
            next_line: Duration::from_secs(5),
        }
    }

    pub fn update(&mut self, simulation: &Simulation) {
        let elapsed = self.began.elapsed();
        if elapsed >= self.next_line {
            self.next_line =
                elapsed + (elapsed / 2).clamp(Duration::from_secs(5), Duration::from_secs(600));
            let (step, steps) = (simulation.step, simulation.model.case.time.steps);
            let left =
                elapsed.as_secs_f64() * (steps - step) as f64 / (step - self.first_step) as f64;
            log::info!(
                "step {step} of {steps}, t = {:.4} s, about {left:.0} s left",
                simulation.time()
            );
        }
    }

    /// `last_row` is the series' last row.
    pub fn finish(self, summary: &Summary, last_row: &[(String, f64)], directory: &Path) {
        let verb = match summary.status {
            Status::Finished => "finished",
            Status::Paused => "paused; go on with --resume",
            Status::Unstable => "stopped",
        };
        log::info!(
            "{verb} at step {}, t = {:.4} s, after {:.1} s",
            summary.steps,
            summary.time,
            summary.seconds.total
        );
        log::debug!("{last_row:?}");
        log::info!("results are in {}", directory.display());
    }
}
