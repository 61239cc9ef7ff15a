//! A flow that is too fast for the parts in which its heat moves.

use case_file::short;

use super::{Finding, Sight};

pub(super) fn look(sight: &Sight<'_>, _: &mut Vec<f64>) -> Option<Finding> {
    let (peak, problem) = (sight.output?.1.speed_squared, &sight.simulation.problem);
    let (thermal, [conductivity, capacity]) =
        (problem.scales.thermal?, problem.case.thermal_fluid()?);
    let (units, step) = (sight.simulation.coupling.as_ref()?.units, problem.case.time.step);
    let speed = peak.value.sqrt();
    let rate = (speed + 6.0 * conductivity / (capacity * units.length)) / units.length;
    let turnover = rate * step * f64::from(thermal.interval) / f64::from(thermal.parts);
    (turnover > 1.0).then(|| Finding {
        severity: turnover,
        precedence: peak.cell.map(f64::from),
        text: format!(
            "the fluid at {} moved at {} m/s at {}, which is faster than its heat can follow. \
             Lower `time.step` from {} s to {} s",
            sight.place(units.centre_of(peak.cell)),
            short(speed),
            sight.when(sight.simulation.step),
            short(step),
            short(0.5 / (rate * f64::from(thermal.longest_interval)))
        ),
    })
}
