"""Bed load in an open channel"""

import math

import numpy as np

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

from ._flume import (
    CRITICAL,
    DIAMETER,
    FLUX_UNIT,
    KARMAN,
    WEIGHT,
    band,
    meyer_peter_mueller,
    wong_parker,
)
from ._grains import WATER

ORDER = 43
KIND = Kind.EXPERIMENT

DEPTH, RESTING = 0.03, 0.02
# For each Shields number: the roughness of the profile that its flow starts from, in diameters,
# and the time that it takes to become steady, in depth/u*.
STARTS = {0.4: (2.5, 13), 0.2: (2.5, 2), 0.1: (2.5, 4), RESTING: (1.0, 2)}
AVERAGING, PROFILES_FROM = 5, 2

# Meyer-Peter and Müller (1948): the Shields number and q*.
FLUME = (
    (0.054, 0.063, 0.070, 0.087, 0.112, 0.145, 0.173, 0.228, 0.252),
    (0.0008, 0.0026, 0.0090, 0.026, 0.061, 0.103, 0.185, 0.406, 0.418),
)

METHOD = f"""
Water 30 diameters deep flows over 1 mm quartz, with the default model and cells of one diameter. A
slope drives it, and sets the Shields number θ. Means are taken over {AVERAGING} times depth/u*,
after two to 13 such times. The flow would take many more to find its speed from afar, so each run
starts from a logarithmic profile near it; the balance of stress and drive shows whether it is
steady.

q* is the volume flux per width over √((ρ_p/ρ_f − 1)·g·d³). It must lie between two thirds of Wong
and Parker's 4.93·(θ − 0.047)^1.6 and 1.5 times Meyer-Peter and Müller's 8·(θ − 0.047)^1.5. A bed
rests if it carries less than a tenth of the least flux that they measured. The mean speed is held
to the rough-bed law u*/κ·ln(11·h/k_s), with Engelund and Hansen's k_s = 2.5 d. The flow is
turbulent if its vertical fluctuation w′ at mid-depth ends above half of Nezu and Nakagawa's
0.77·u*.
"""


REMARKS = """
At θ = 0.4 the bed grows a ripple about two diameters high, and the flow slows until it has formed.

The flow over the resting bed is faster than the law. That law is for a fully rough bed, with
u*·k_s/ν above 70, and here it is 45. That explains only a part of the excess. The likely cause of
the rest is that the lattice sees a smooth layer of mean drag, and no wakes of single grains.
"""


def friction_velocity(shields: float) -> float:
    return math.sqrt(shields * WEIGHT / WATER.density)


def flume(shields: float) -> Run:
    speed = friction_velocity(shields)
    roughness, settling = STARTS[shields]

    settings = {
        "fluid.body_force": [shields * WEIGHT / DEPTH, 0, 0],
        "fluid.profile.friction_velocity": speed,
        "fluid.profile.roughness": roughness * DIAMETER,
        "time.end": (settling + AVERAGING) * DEPTH / speed,
        "output.average_from": PROFILES_FROM * DEPTH / speed,
    }
    return Run("validation/flume.toml", settings)


def mean(result: Result, column: str) -> float:
    turnover = DEPTH / result.case["fluid"]["profile"]["friction_velocity"]
    return result.mean(column, last=AVERAGING * turnover / result.summary["time"])


def flow_rows(shields: float, result: Result) -> list[Row]:
    name, bed = f"θ = {shields}", mean(result, "bed_height")
    depth, cell = result.case["domain"]["size"][2] - bed, result.case["domain"]["cell_size"]
    stress = result.case["fluid"]["body_force"][0] * depth
    friction = math.sqrt(stress / WATER.density)
    # The series' mean is over the bed too, where the water is nearly still.
    speed = mean(result, "fluid_velocity_x") * (depth + bed) / depth

    law = friction / KARMAN * math.log(11 * depth / (2.5 * DIAMETER))
    rising = result.final("fluid/velocity")[int((bed + depth / 2) / cell), ..., 2]
    return [
        Row.between(f"{name}: w′/u*", float(rising.std()) / friction, low=0.385, reference=0.77),
        Row.relative(f"{name}: mean speed, m/s", speed, law, 0.2),
        Row.relative(
            f"{name}: stress on the bed, Pa", mean(result, "bed_stress"), stress, 0.05
        ).against(Kind.EXACT),
    ]


def study(lab: Lab) -> Findings:
    results = dict(sorted(lab.run({shields: flume(shields) for shields in STARTS}).items()))
    fluxes = {key: mean(result, "bed_load_flux") / FLUX_UNIT for key, result in results.items()}
    rows = [Row.between(f"θ = {RESTING}: q*", abs(fluxes.pop(RESTING)), high=0.1 * FLUME[1][0])]
    for shields, flux in fluxes.items():
        low, high = band(shields)
        rows.append(Row.between(f"θ = {shields}: q*", flux, low, high))
    excess = np.array(list(fluxes)) - CRITICAL
    power = np.polyfit(np.log(excess), np.log(list(fluxes.values())), 1)[0]
    rows.append(Row.between("Power of the excess stress", float(power), 1.2, 1.9))
    for shields, result in results.items():
        rows += flow_rows(shields, result)

    figure, (transport, flow) = new_figure(2)
    curve = np.linspace(0.053, 0.45, 80)
    transport.plot(
        curve, list(map(meyer_peter_mueller, curve)), "k", label="Meyer-Peter and Müller"
    )
    transport.plot(curve, list(map(wong_parker, curve)), "k--", label="Wong and Parker")
    transport.plot(*FLUME, "k+", label="flume, 1948")
    transport.plot(list(fluxes), list(fluxes.values()), "o", label="dps-mpi")
    transport.set(xlabel="Shields number", ylabel="q*", yscale="log")
    for shields, result in results.items():
        profile = result.table("profiles/depth.csv")
        speeds = profile["fluid_velocity_x"] / friction_velocity(shields)
        flow.plot(speeds, profile["position"] / DIAMETER, label=f"θ = {shields}")
    flow.set(xlabel="mean speed over u*", ylabel="height, in diameters")
    resting = results[RESTING]
    box = f"60 × 30 diameters in plan, with {resting.summary['particles']} grains"
    return Findings(
        METHOD, f"{box} {mean(resting, 'bed_height') / DIAMETER:.1f} deep", rows, figure, REMARKS
    )
