"""Resolved grains"""

import math

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

ORDER = 91
KIND = Kind.EXACT
# The oil's density and viscosity, the time until past the peak, and the measured peak speed.
OILS = ((965.0, 0.212, 1.8, 0.0572), (960.0, 0.058, 1.0, 0.1222))
# The solid fraction, the box in cells, the time to a steady flow, and Zick and Homsy's K.
ARRAYS = ((0.027, 54, 2.6, 2.008), (0.125, 32, 0.4, 4.292), (0.343, 23, 0.1, 15.4))
DRAFTING = ((0.1, 0.038), (0.2, 0.0545), (0.3, 0.070))
MIXTURE = 1450.0

METHOD = """
A sphere of 12 cells falls through the two oils of ten Cate and others (2002). Creeping flow passes
cubic arrays of spheres of 20 cells, whose drag K over Stokes' is that of Zick and Homsy (1982). In
Glowinski's case a sphere of 10 cells drafts behind another, and the references are two published
simulations. Last, a ball of 10 cells lies among beads a tenth of its size, fluidized at a solid
fraction of 0.3. It is 5% lighter or heavier than the mixture, and its speed is relative to the
beads, over the last third of the run. Its contacts last 0.1 ms.
"""
REMARKS = """
The ball is heavier than it should be. Its surface is drawn in by half a cell, so the pressure that
bears the beads lifts a sixth too little of its volume. That error falls as the cells shrink.
"""


def _diameter(fraction: float, cells: int) -> float:
    return float(1e-3 * cells * (6 * fraction / math.pi) ** (1 / 3))


def _array(fraction: float, cells: int, end: float) -> Run:
    settings = {
        "domain.size": [1e-3 * cells] * 3,
        "particles.0.diameter": _diameter(fraction, cells),
    }
    return Run("validation/array.toml", {**settings, "time.end": end})


def _oil(density: float, viscosity: float, end: float) -> Run:
    settings = {"fluid.density": density, "fluid.viscosity": viscosity, "time.end": end}
    return Run("validation/ten-cate.toml", settings)


def _ball(share: float) -> Run:
    settings = {"particles.0.density": share * MIXTURE, "contact.duration": 1e-4}
    return Run("validation/intruder.toml", settings)


def study(lab: Lab) -> Findings:
    results = lab.run(
        {("oil", oil[1]): _oil(*oil[:3]) for oil in OILS}
        | {("array", array[0]): _array(*array[:3]) for array in ARRAYS}
        | {("ball", share): _ball(share) for share in (0.95, 1.05)}
        | {("drafting", 0.0): Run("validation/drafting.toml")}
    )
    figure, (falls, balls) = new_figure(2)
    rows = []
    for _, viscosity, _, peak in OILS:
        track = results["oil", viscosity].track()
        falls.plot(track["time"], -track["vz"] / peak, label=f"{viscosity} Pa·s")
        row = Row.relative(f"Peak speed in {viscosity} Pa·s, m/s", -track["vz"].min(), peak, 0.05)
        rows.append(row.against(Kind.EXPERIMENT))
    falls.set(xlabel="time, s", ylabel="speed over the measured peak")
    for fraction, cells, _, expected in ARRAYS:
        flux = results["array", fraction].final("fluid/velocity")[..., 0].mean()
        drag = 10 * (1e-3 * cells) ** 3 / (3 * math.pi * _diameter(fraction, cells) * flux)
        rows.append(Row.relative(f"K at a solid fraction of {fraction}", drag, expected, 0.03))
    track = results["drafting", 0.0].track()
    for time, expected in DRAFTING:
        speed = -float(np.interp(time, track["time"], track["vz"]))
        rows.append(Row.relative(f"The drafting sphere at {time} s, m/s", speed, expected, 0.07))
    rises, drift = [], 0.0
    for share in (0.95, 1.05):
        series = results["ball", share].series
        rise = series["ball_velocity_z"] - series["beads_velocity_z"]
        rises.append(float(rise[2 * len(rise) // 3 :].mean()))
        drift = max(drift, float(np.abs(series["momentum_z"]).max()))
        balls.plot(series["time"], rise, label=f"{share} of the mixture's density")
    balls.set(xlabel="time, s", ylabel="the ball's rise through the beads, m/s")
    neutral = MIXTURE * (0.95 + 0.1 * rises[0] / (rises[0] - rises[1]))
    rows += [
        Row.between("The lighter ball rises, m/s", rises[0], low=0),
        Row.between("The heavier ball sinks, m/s", -rises[1], low=0),
        Row.relative("The neutral density between them, kg/m³", neutral, MIXTURE, 0.05),
        Row.between("The total momentum, kg·m/s", drift, high=1e-14),
    ]
    return Findings(METHOD, "up to 80 × 80 × 128 cells; 15,000 beads", rows, figure, REMARKS)
