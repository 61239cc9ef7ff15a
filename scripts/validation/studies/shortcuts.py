"""Resting grains, fewer substeps and scaled inertia"""

from collections.abc import Callable

import numpy as np

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

from ._flume import FLUX_UNIT, held_flume, transport

ORDER = 61
KIND = Kind.SELF

# Richardson and Zaki, for the viscous column.
FRONT_SPEED = 200 * 9.81 * 4e-4**2 / (18 * 0.039) * 0.6**4.65
SEEDS = (1, 2, 3, 4, 5, 6)

METHOD = """
Each case runs with `time.multirate`, and without it as the reference.

- The gas bed of the [races](performance.md), with a tenth of its grains. Its height is twice the
  grains' mean, and its swings are the standard deviation of the inlet's pressure, from 0.3 s on.
- A small flume in cells of two diameters, well above the threshold of motion, and near it. Near it,
  the first seed without must lie within the range of the first three with, and the mean of six
  with must lie within the range of six without.
- The same bed at rest under a wave that sets in. It is eroded when q* passes 0.05. A steady force
  that starts the water as quickly, with no seeded eddies, does the same.
- The example `dam-break`. Its heap has collapsed when the beads have moved 10 mm in the mean.
- The viscous column of the races has its inertia scaled. Its front is the height below which 98% of
  the beads lie, and is held to Richardson and Zaki's speed over 250 s.
"""

REMARKS = """
Near the threshold q* differs severalfold between seeds, with and without the shortcuts. One seed
would lie outside the range of three others half of the time even if the shortcuts changed nothing.
"""


def gas_bed(multirate: bool) -> Run:
    settings = {
        "domain.size": [0.015, 0.045, 0.25],
        "particles.0.count": 2500,
        "particles.0.region.max": [0.015, 0.045, 0.1],
        "time.end": 1.5,
        "time.multirate": multirate,
        "output.series_interval": 0.002,
    }
    return Run("../benches/gas-bed.toml", settings)


def wave(multirate: bool) -> Run:
    fluid = {"density": 1000, "viscosity": 1e-3, "wave": {"velocity": [1.2, 0, 0], "period": 2.4}}
    return held_flume(2, 24, 1, 0.5, {"fluid": fluid, "time.multirate": multirate})


def pushed(multirate: bool) -> Run:
    fluid = {"density": 1000, "viscosity": 1e-3, "body_force": [3140, 0, 0], "eddies": 0}
    return held_flume(2, 24, 1, 0.2, {"fluid": fluid, "time.multirate": multirate})


def collapse_time(result: Result) -> float:
    place = np.maximum.accumulate(result.series["particle_position_x"])
    return float(np.interp(place[0] + 0.01, place, result.series["time"]))


def erosion_time(result: Result) -> float:
    flux = np.maximum.accumulate(result.series["bed_load_flux"] / FLUX_UNIT)
    return float(np.interp(0.05, flux, result.series["time"]))


def study(lab: Lab) -> Findings:
    runs: dict[object, Run] = {}
    for on in (False, True):
        runs["gas", on], runs["wave", on] = gas_bed(on), wave(on)
        runs["pushed", on] = pushed(on)
        runs["heap", on] = Run("dam-break.toml", {"time.multirate": on, "time.end": 0.35})
        runs["load", on] = held_flume(2, 24, 1.1, 1.2, {"time.multirate": on})
        for seed in SEEDS:
            changes: dict[str, object] = {"time.multirate": on, "particles.1.seed": seed}
            changes["fluid.profile.seed"] = seed
            runs["threshold", on, seed] = held_flume(2, 24, 0.7, 0.8, changes)
    column = {"time.end": 250, "output.snapshot_interval": 25}
    runs["column"] = Run("../benches/viscous-column.toml", column)
    results = lab.run(runs)

    def both(name: str, measure: Callable[[Result], float]) -> tuple[float, float]:
        return measure(results[name, True]), measure(results[name, False])

    def swings(result: Result) -> float:
        return float(result.series["z_min_pressure"][result.series["time"] > 0.3].std())

    near, near_without = (
        [transport(results["threshold", on, seed])[1] for seed in SEEDS] for on in (True, False)
    )
    frames = list(results["column"].snapshots("particles/position"))
    times = np.array([time for time, _ in frames])
    front = np.array([np.quantile(position[:, 2], 0.98) for _, position in frames])
    rows = [
        Row.relative(
            "Gas bed: height, m",
            *both("gas", lambda r: 2 * r.mean("particle_position_z", 0.8)),
            0.05,
        ),
        Row.relative("Gas bed: pressure swings, Pa", *both("gas", swings), 0.15),
        Row.relative("Bed load, q*", *both("load", lambda r: transport(r)[1]), 0.15),
        Row.between(
            "Near the threshold: q* of one seed without",
            near_without[0],
            min(near[:3]),
            max(near[:3]),
        ),
        Row.between(
            "Near the threshold: the mean q* with",
            float(np.mean(near)),
            min(near_without),
            max(near_without),
            float(np.mean(near_without)),
        ),
        Row.relative("The time of erosion, s", *both("wave", erosion_time), 0.05),
        Row.relative("The same under a steady force, s", *both("pushed", erosion_time), 0.05),
        Row.relative("The time of the heap's collapse, s", *both("heap", collapse_time), 0.05),
        Row.relative(
            "The column's front, m/s", float(-np.polyfit(times, front, 1)[0]), FRONT_SPEED, 0.15
        ).against(Kind.EXPERIMENT),
    ]
    figure, (gas, bed, fall) = new_figure(3)
    for on, label in ((False, "without"), (True, "multirate")):
        series = results["gas", on].series
        gas.plot(series["time"], 2 * series["particle_position_z"], label=label)
        series = results["wave", on].series
        bed.plot(series["time"], series["bed_load_flux"] / FLUX_UNIT, label=label)
    fall.plot(times, front, "o", label="dps-mpi")
    fall.plot(times, front[0] - FRONT_SPEED * times, "k", label="Richardson and Zaki")
    gas.set(xlabel="time, s", ylabel="height of the gas bed, m")
    bed.set(xlabel="time, s", ylabel="q* under the wave")
    fall.set(xlabel="time, s", ylabel="height of the front, m")
    return Findings(METHOD, "From 1,200 to 2,500 grains", rows, figure, REMARKS)
