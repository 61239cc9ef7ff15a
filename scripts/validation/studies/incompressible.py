"""Seepage, and columns that must not ring"""

import numpy as np

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

from ._grains import GRAVITY, WATER, ergun

ORDER = 34
KIND = Kind.EXPERIMENT

METHOD = """
Water is as good as incompressible, and the lattice is not. These cases leave all steps to the
program.

Water seeps through a long, fixed bed, at a steady rate and at one that rises tenfold. The outflow
is held to the inflow in every row after the first hundredth of the run.

Sand of 0.1 mm in water and light beads of 0.4 mm in oil settle in closed columns at φ = 0.4. The
reference is Richardson and Zaki's speed with an exponent of 4.65. The swing is the farthest that
the grains' mean speed gets from its mean over the last half, from three response times on, or from
a hundredth of the run if that is later. The oil's column runs for a few of its 600 s.
"""


def column(diameter: float, height: float, end: float, changes: dict[str, object]) -> Run:
    settings = {
        "domain.size": [4 * diameter, 4 * diameter, height],
        "domain.cell_size": 2 * diameter,
        "particles.0.diameter": diameter,
        "particles.0.fraction": 0.4,
        "time.end": end,
        "output.series_interval": end / 500,
    }
    return Run("settling-column.toml", settings | changes)


def lost(result: Result) -> float:
    series = result.series
    late = series["time"] >= 0.01 * series["time"][-1]
    return float(np.abs(series["z_max_flux"][late] / series["z_min_flux"][late] + 1).max())


def study(lab: Lab) -> Findings:
    oil: dict[str, object] = {
        "fluid.density": 900,
        "fluid.viscosity": 0.039,
        "particles.0.density": 1100,
    }
    rising = {"boundary.z_min.table": [[0, 1], [20, 10]]}
    results = lab.run(
        {
            "Oil": column(4e-4, 0.04, 12 if lab.full else 3, oil),
            "Sand": column(1e-4, 0.02, 0.15, {"particles.0.density": 2650}),
            "Steady": Run("validation/seepage.toml"),
            "Rising": Run("validation/seepage.toml", rising),
        }
    )
    figure, (flow, fall) = new_figure(2)
    rows = []
    for name, speed in {"Steady": 1e-4, "Rising": 1e-3}.items():
        series = results[name].series
        drop = float(series["z_min_pressure"][-1] - series["z_max_pressure"][-1])
        rows += [
            Row.between(f"{name} inflow: outflow off by", lost(results[name]), high=0.02).against(
                Kind.EXACT
            ),
            Row.relative(
                f"{name} inflow: last pressure drop, Pa",
                drop,
                0.2 * ergun(WATER, 0.001, 0.58, speed),
                0.12,
            ),
        ]
        flow.plot(series["time"], -series["z_max_flux"] / series["z_min_flux"], label=name)
    flow.set(xlabel="time, s", ylabel="outflow over inflow", ylim=(0.9, 1.1))

    # A lone grain's speed: Clift and Gauvin's for the sand, and Stokes' for the beads.
    for name, lone in {"Sand": 7.97e-3, "Oil": 200 * GRAVITY * 4e-4**2 / (18 * 0.039)}.items():
        result = results[name]
        time, speeds = result.series["time"], -result.series["particle_velocity_z"]
        (grains,), fluid = result.case["particles"], result.case["fluid"]
        response = grains["density"] * grains["diameter"] ** 2 / (18 * fluid["viscosity"])
        steady, reference = -result.mean("particle_velocity_z", 0.5), lone * 0.6**4.65
        swing = np.abs(speeds[time >= max(3 * response, 0.01 * time[-1])] / steady - 1).max()
        rows += [
            Row.relative(f"{name}: settling speed, m/s", steady, reference, 0.12),
            Row.between(f"{name}: swing", float(swing), high=0.1).against(Kind.SELF),
        ]
        fall.plot(time / time[-1], speeds / reference, label=name)
    fall.set(xlabel="share of the run", ylabel="speed over Richardson and Zaki's")
    return Findings(METHOD, "4 × 4 diameters in plan", rows, figure)
