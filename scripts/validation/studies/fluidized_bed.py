"""Fluidized beds in water and in air"""

import numpy as np

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

from ._grains import (
    AIR,
    BEAD,
    BEAD_EXPONENT,
    BEAD_SPEED,
    GRAVITY,
    WATER,
    Fluid,
    ergun,
    richardson_zaki,
    root,
    volume,
)

ORDER = 42
KIND = Kind.EXPERIMENT

CASE = "fluidized-bed-liquid.toml"
GLASS, DIAMETER = 2500.0, 0.001
FLUIDS = {"water": WATER, "air": AIR}
# Speeds over Ergun's onset.
FIXED, FLOATING = (0.3, 0.6, 0.9), (1.2, 1.5)
SPEEDS = FIXED + FLOATING
# How long a fixed bed is held, s. In water the pressure takes half a second to seep through it.
HELD = {"water": 1.0, "air": 0.3}
FRACTIONS = (0.15, 0.3, 0.45)
# The width, depth of the bed and height of the columns, in diameters.
DEEP, WIDE = (6, 48, 90), (16, 13, 80)

METHOD = """
A settled bed of 1 mm glass lies on the inflow face, with `gidaspow` drag. Each speed is a run of
its own. The pressure drop is taken from the face, extrapolated from the first two cells, to the
clear fluid above. As in an experiment, the onset is where the fixed bed's curve, a·U + b·U², meets
the buoyant weight. The reference is Ergun's at the solid fraction inside the bed at rest. The flow
relieves the soft contacts and so loosens the bed a little; Ergun's at the solid fraction just below
the onset is reported too. The bed must be many cells deep, because the cell at either end of it
resists less than the others.

For the expansion, a settled bed of the paper's beads is fluidized by water, with the default model,
at the speed for which Richardson and Zaki give each solid fraction. Ours is the beads' volume over
that of a column twice as high as their mean height. The column must be several cells wide: in one
of three cells the voidage waves are plane, the fluid cannot pass around the dense layers, and the
bed expands too far.
"""
REMARKS = """
In water the soft bed swells as the flow takes its weight, and at 0.9 times the onset it is still
rising after a second. That lowers its slip and its pressure drop, so the onset comes out too late.
Stiffer contacts swell less.
"""


def column(diameter: float, shape: tuple[int, int, int], speed: float) -> dict[str, object]:
    """With probes in the first two cells and near the top."""
    side, depth, height = (length * diameter for length in shape)
    levels = {"first": diameter, "second": 3 * diameter, "top": height - 5 * diameter}
    return {
        "domain.size": [side, side, height],
        "domain.cell_size": 2 * diameter,
        "boundary.z_min.velocity": [0, 0, speed],
        "boundary.z_min.ramp": 0.05,
        "particles.0.diameter": diameter,
        "particles.0.region": {"min": [0, 0, 0], "max": [side, side, depth]},
        "probes": [
            {"name": name, "position": [side / 2, side / 2, level]}
            for name, level in levels.items()
        ],
    }


def deep_bed(fluid: Fluid, speed: float, time: dict[str, object]) -> Run:
    settings = {**column(DIAMETER, DEEP, speed), **fluid.settings(), "model.drag": "gidaspow"}
    return Run(CASE, {**settings, **time})


def carried(result: Result, fluid: Fluid) -> float:
    """The mean pressure drop in the second half of the run, over the buoyant weight per area."""
    first, second, top = (
        result.table(f"probes/{name}.csv")["pressure"] for name in ("first", "second", "top")
    )
    drop = 1.5 * first - 0.5 * second - top
    weight = result.summary["particles"] * volume(DIAMETER) * (GLASS - fluid.density) * GRAVITY
    return float(drop[len(drop) // 2 :].mean() * (DEEP[0] * DIAMETER) ** 2 / weight)


def erguns_onset(result: Result, fluid: Fluid) -> tuple[float, float]:
    """The solid fraction inside the bed, and the speed at which Ergun's drop carries such a bed."""
    fraction = round(float(result.final("fluid/solid_fraction")[2:18].mean()), 3)
    load = fraction * (GLASS - fluid.density) * GRAVITY
    return fraction, root(lambda speed: ergun(fluid, DIAMETER, fraction, speed) - load, 0, 10)


def pressure_curve(
    lab: Lab, name: str, speeds: tuple[float, ...], changes: dict[str, object]
) -> tuple[Result, dict[float, Result]]:
    """The bed at rest, and at each of the speeds."""
    fluid = FLUIDS[name]
    start = deep_bed(fluid, 1e-3, {"time.steps": 1, **changes})
    (rest,) = lab.run({f"{name}, at rest": start}).values()
    _, onset = erguns_onset(rest, fluid)
    runs = {}
    for speed in speeds:
        time = {"time.end": HELD[name] if speed < 1 else 1.0, "output.series_interval": 1e-3}
        runs[speed] = deep_bed(fluid, speed * onset, {**time, **changes})
    return rest, lab.run(runs)


def onset_row(name: str, rest: Result, results: dict[float, Result]) -> tuple[Row, float]:
    """Also our onset."""
    at_rest, onset = erguns_onset(rest, FLUIDS[name])
    line = np.polyfit(FIXED, [carried(results[speed], FLUIDS[name]) / speed for speed in FIXED], 1)
    ours = onset * root(lambda speed: speed * float(np.polyval(line, speed)) - 1, 0, 2)
    return Row.relative(f"In {name}: onset at φ = {at_rest} at rest, m/s", ours, onset, 0.1), ours


def onset_rows(lab: Lab, name: str, fluid: Fluid) -> tuple[list[Row], list[float]]:
    """Also the pressure drop over the weight at each of SPEEDS."""
    rest, results = pressure_curve(lab, name, SPEEDS, {})
    drops = {speed: carried(results[speed], fluid) for speed in SPEEDS}
    onset, ours = onset_row(name, rest, results)
    loosened, later = erguns_onset(results[FIXED[-1]], fluid)
    rows = [
        onset,
        Row.reported(f"The same, against φ = {loosened} just below the onset", ours, later),
    ]
    rows = [row.using("`gidaspow` drag") for row in rows]
    if name == "water":
        stiff, _ = onset_row(name, *pressure_curve(lab, name, FIXED, {"contact.duration": 1e-4}))
        rows.append(stiff.using("`gidaspow` drag, contacts a third as long"))
    for speed in FLOATING:
        quantity = f"In {name}: pressure drop over weight, at {speed} times the onset"
        rows.append(Row.relative(quantity, drops[speed], 1, 0.03).against(Kind.EXACT))
    return rows, list(drops.values())


def study(lab: Lab) -> Findings:
    rows = []
    figure, (curve, expansion) = new_figure(2)
    for name, fluid in FLUIDS.items():
        own, drops = onset_rows(lab, name, fluid)
        rows += own
        curve.plot([0, *SPEEDS], [0, *drops], "o-", label=name)
    curve.axhline(1, color="k", linewidth=0.5)
    curve.set(xlabel="speed over Ergun's onset", ylabel="pressure drop over weight")

    speeds = {fraction: richardson_zaki(fraction) for fraction in FRACTIONS}
    results = lab.run(
        {
            fraction: Run(CASE, {**column(BEAD, WIDE, speed), "time.end": 2.0})
            for fraction, speed in speeds.items()
        }
    )
    found = []
    for fraction, result in results.items():
        solids = result.summary["particles"] * volume(BEAD) / (WIDE[0] * BEAD) ** 2
        found.append(solids / (2 * result.mean("particle_position_z", last=0.25)))
        quantity = f"Solid fraction at {speeds[fraction]:.4f} m/s"
        rows.append(Row.absolute(quantity, found[-1], fraction, 0.04))
    line = np.linspace(0.004, 0.035, 50)
    law = 1 - (line / BEAD_SPEED) ** (1 / BEAD_EXPONENT)
    expansion.plot(line, law, "k", label="Richardson and Zaki")
    expansion.plot(list(speeds.values()), found, "o", label="dps-mpi")
    expansion.set(xlabel="superficial speed, m/s", ylabel="solid fraction")
    deep, wide = (f"{side} × {side} × {height}" for side, _, height in (DEEP, WIDE))
    box = f"{deep} diameters, periodic in plan, and {wide} for the expansion"
    return Findings(METHOD, box, rows, figure, REMARKS)
