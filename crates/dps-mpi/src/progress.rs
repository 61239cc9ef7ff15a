//! What the user sees of a run: a bar on a terminal, and sparse lines in a batch log.

mod herald;
mod results;

use std::fs;
use std::io::IsTerminal;
use std::path::Path;
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use case_file::{Packing, short};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};
use log::Level;
use solver::{Overseer, Partition, Problem, Simulation};

pub(crate) use self::herald::Herald;
use crate::words::{count, duration, extent};
use crate::{Summary, interrupt};

/// Launchers that pass on what a rank writes as it comes.
const LAUNCHERS: [&str; 4] = ["mpirun", "mpiexec", "orterun", "prterun"];

/// Whether the standard error ends on a terminal that can redraw a line.
pub fn log_is_on_terminal() -> bool {
    let can_redraw = std::env::var_os("TERM").is_some_and(|term| term != "dumb");
    can_redraw && (std::io::stderr().is_terminal() || launcher_is_on_terminal())
}

/// A rank writes into a pipe, so only its launcher's own standard error can tell.
fn launcher_is_on_terminal() -> bool {
    let parent = Path::new("/proc").join(std::os::unix::process::parent_id().to_string());
    let name = fs::read_to_string(parent.join("comm")).unwrap_or_default();
    let leads_to = |link: &Path, kinds: &[&str]| {
        let target = fs::read_link(link).unwrap_or_default();
        kinds.iter().any(|kind| target.to_string_lossy().starts_with(kind))
    };
    LAUNCHERS.iter().any(|launcher| name.starts_with(launcher))
        && leads_to("/proc/self/fd/2".as_ref(), &["pipe:"])
        && leads_to(&parent.join("fd/2"), &["/dev/pts/", "/dev/tty"])
}

/// Logs the size of the run and its layout.
pub(crate) fn announce(problem: &Problem, partition: &Partition, ranks: usize, threads: usize) {
    let (case, counts) = (&problem.case, partition.layout.counts());
    let size = [
        case.fluid.as_ref().map(|_| format!("{} cells", extent(case.cells()))),
        (!case.particles.is_empty()).then(|| count(problem.scales.particles, "particle")),
        Some(format!("{} to t = {} s", count(case.time.steps, "step"), short(case.time.end()))),
    ];
    log::info!("{}", size.into_iter().flatten().collect::<Vec<_>>().join(", "));
    let blocks = if counts == [1; 3] { "1 block".into() } else { extent(counts) + " blocks" };
    let (ranks, threads) = (count(ranks, "rank"), count(threads, "thread"));
    log::info!("{blocks} on {ranks} of {threads}, with {}", problem.physics.isa.name());
}

/// What takes the time before the first step.
pub(crate) fn first_task(problem: &Problem) -> &'static str {
    match &problem.case.particles[..] {
        [] => "setting up the fluid",
        groups if groups.iter().any(|group| group.packing == Packing::Settled) => {
            "packing and settling the bed"
        }
        _ => "placing the particles",
    }
}

/// The latest word from a packing, which a signal stops.
#[derive(Default)]
struct Latest(Mutex<String>);

impl Overseer for Latest {
    fn goes_on(&self, progress: std::fmt::Arguments<'_>) -> bool {
        log::debug!("packing: {progress}");
        if let Ok(mut latest) = self.0.lock() {
            *latest = format!(": {progress}");
        }
        !interrupt::take_signal()
    }
}

/// Does `work`, and says what it is and how far it has come if that takes long.
pub(crate) fn while_busy<T>(task: &str, work: impl FnOnce(&dyn Overseer) -> T) -> T {
    let latest = &Latest::default();
    if !log::log_enabled!(Level::Info) {
        return work(latest);
    }
    let news =
        move || format!("{task}{}", latest.0.lock().map(|text| text.clone()).unwrap_or_default());
    let (working, done) = mpsc::channel::<()>();
    let began = Instant::now();
    let tell = move || {
        let goes_on = |wait| done.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        if !goes_on(Duration::from_secs(2)) {
            return;
        }
        if let Some(bar) = bar("{spinner} {msg}, {elapsed} so far", |style| style) {
            while goes_on(Duration::from_millis(200)) {
                bar.set_message(news());
                bar.tick();
            }
        } else {
            log::info!("{}", news());
            while goes_on(pause_after(began.elapsed())) {
                log::info!("{}, {} so far", news(), duration(began.elapsed().as_secs_f64()));
            }
        }
        log::info!("{task} took {}", duration(began.elapsed().as_secs_f64()));
    };
    std::thread::scope(|scope| {
        scope.spawn(tell);
        let _until_the_end = working;
        work(latest)
    })
}

/// A bar that wipes itself when dropped, if there is a terminal to draw it on.
fn bar(template: &str, extend: impl FnOnce(ProgressStyle) -> ProgressStyle) -> Option<ProgressBar> {
    if !log::log_enabled!(Level::Info) || !log_is_on_terminal() {
        return None;
    }
    // Unlike the ready-made target, this one also draws into a launcher's pipe.
    let target = ProgressDrawTarget::term_like_with_hz(Box::new(console::Term::stderr()), 5);
    let style = extend(ProgressStyle::with_template(template).ok()?);
    Some(ProgressBar::with_draw_target(None, target).with_style(style))
}

/// Lines in a batch log come ever more rarely.
fn pause_after(elapsed: Duration) -> Duration {
    (elapsed / 2).clamp(Duration::from_secs(10), Duration::from_secs(600))
}

/// How far the time loop has come.
pub(crate) struct Progress {
    began: Instant,
    first_step: u64,
    bar: Option<ProgressBar>,
    next_line: Duration,
}

impl Progress {
    pub fn new(simulation: &Simulation) -> Self {
        let (time, first_step) = (&simulation.problem.case.time, simulation.step);
        let (steps, time_step) = (time.steps, time.step);
        let status = move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            let step = state.pos();
            let _ = write!(out, "t = {} s", short(step as f64 * time_step));
            if step > first_step {
                let left = time_left(state.elapsed(), step - first_step, steps - step);
                let _ = write!(out, ", {left} left");
            }
        };
        let bar = bar("{percent:>3}% [{bar:28}] {status}", |style| {
            style.progress_chars("=> ").with_key("status", status)
        });
        if let Some(bar) = &bar {
            bar.set_length(steps);
            bar.set_position(first_step);
        }
        Self { began: Instant::now(), first_step, bar, next_line: pause_after(Duration::ZERO) }
    }

    pub fn update(&mut self, simulation: &Simulation) {
        let (step, steps) = (simulation.step, simulation.problem.case.time.steps);
        if let Some(bar) = &self.bar {
            return bar.set_position(step);
        }
        let elapsed = self.began.elapsed();
        if elapsed >= self.next_line {
            self.next_line = elapsed + pause_after(elapsed);
            log::info!(
                "{:3.0}%  step {step} of {steps}, t = {} s, about {} left",
                (100.0 * step as f64 / steps as f64).floor(),
                short(simulation.time()),
                time_left(elapsed, step - self.first_step, steps - step)
            );
        }
    }

    /// `last_row` is the series' last row.
    pub fn finish(self, summary: &Summary, last_row: &[(String, f64)], directory: &Path) {
        drop(self.bar);
        log::info!("{}", results::text(summary, last_row, directory));
    }
}

fn time_left(elapsed: Duration, done: u64, to_do: u64) -> String {
    duration(elapsed.as_secs_f64() * to_do as f64 / done as f64)
}
