"""The friction of turbulent channels and pipes"""

import math

import numpy as np

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

from ._grains import WATER

ORDER = 41
KIND = Kind.EXPERIMENT

HALF_HEIGHT, PIPE, KARMAN, ROUGHNESS = 0.02, 0.02, 0.41, 0.001
VISCOSITY = WATER.viscosity / WATER.density
# Lee and Moser (2015): the bulk speed over u* at each friction Reynolds number.
DNS = {543.5: 18.40, 1994.8: 21.80}
BLASIUS = 0.3164 * 20_000**-0.25

METHOD = """
Each flow is held by `fluid.mean_velocity`, and starts from the program's own eddies. The stress is
that of the driving force, over the last half of eight times h/u*. The channels have 20 cells a
half-height. The references are Lee and Moser's (2015) simulations, the logarithmic law with
z₀ = k_s/30 + ν/(9u*) for a rough wall of k_s = h/20, and Blasius' law for a smooth pipe at a
Reynolds number of 20,000.
"""

REMARKS = """
The first three cells are too slow, because the lattice has no eddies that fine. The pipes have too
few cells to keep any eddies, so their profile is the wall model's own.
"""


def channel(lab: Lab, speed: float, ratio: float, roughness: float) -> Run:
    length = (6.4 if lab.full else 2.4) * HALF_HEIGHT
    settings = {
        "domain.size": [length, length / 2, 2 * HALF_HEIGHT],
        "boundary.z": {"type": "wall", "roughness": roughness},
        "fluid.mean_velocity.0": speed,
        "time.end": 8 * HALF_HEIGHT * ratio / speed,
    }
    return Run("validation/held-channel.toml", settings)


def friction_velocity(result: Result) -> float:
    return math.sqrt(result.mean("driving_force_x", 0.5) * HALF_HEIGHT / WATER.density)


def study(lab: Lab) -> Findings:
    speeds = {f"Re_τ = {re:.0f}": ratio * re * VISCOSITY / HALF_HEIGHT for re, ratio in DNS.items()}
    ratios = dict(zip(speeds, DNS.values(), strict=True))
    runs = {name: channel(lab, speeds[name], ratios[name], 0) for name in speeds}
    speeds["rough"], runs["rough"] = 1.0, channel(lab, 1.0, 13, ROUGHNESS)
    for cells in (20, 10):
        settings = {"domain.cell_size": PIPE / cells, "domain.size.0": 0.032, "time.end": 1.4}
        runs[f"{cells} cells"] = Run("validation/held-pipe.toml", settings)
    results = lab.run(runs)

    height = ROUGHNESS / 30 + VISCOSITY / (9 * friction_velocity(results["rough"]))
    ratios["rough"] = (math.log(HALF_HEIGHT / height) - 1) / KARMAN
    figure, (mean, stress) = new_figure(2)
    rows = []
    for name, speed in speeds.items():
        result, friction = results[name], friction_velocity(results[name])
        quantity = f"Channel, {name}: bulk speed over u*"
        row = Row.relative(quantity, speed / friction, ratios[name], 0.08)
        rows.append(row if name == "rough" else row.against(Kind.EXACT))
        profile = result.table("profiles/depth.csv")
        level = profile["position"] / HALF_HEIGHT
        mean.plot(level, profile["fluid_velocity_x"] / friction, label=name)
        stress.plot(level, profile["reynolds_stress_xz"] / (WATER.density * friction**2))
    for cells, tolerance in ((20, 0.15), (10, 0.25)):
        factor = results[f"{cells} cells"].mean("driving_force_x", 0.5) * 2 * PIPE / WATER.density
        rows.append(Row.relative(f"Pipe, {cells} cells: Darcy's f", factor, BLASIUS, tolerance))
    errors = [
        results[name].series["fluid_velocity_x"] / speed - 1 for name, speed in speeds.items()
    ]
    worst = float(np.abs(np.concatenate(errors)).max())
    rows.append(Row.between("The held flows' greatest error", worst, high=0.005).against(Kind.SELF))
    mean.set(xlabel="height over h", ylabel="mean speed over u*")
    stress.plot([0, 2], [1, -1], "k", linewidth=0.5, label="the whole stress")
    stress.set(xlabel="height over h", ylabel="resolved stress over the wall's")
    plan = "6.4 × 3.2" if lab.full else "2.4 × 1.2"
    return Findings(METHOD, f"{plan} half-heights in plan", rows, figure, REMARKS)
