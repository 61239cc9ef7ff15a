"""Suspended sand, and tracers, in a channel"""

import math

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

from ._grains import WATER

ORDER = 45
KIND = Kind.EXPERIMENT

DEPTH, START = 0.0645, 5.0
# Lyn (1988), run 1565: the volume fraction at each height over the depth.
LYN = {0.1: 1.84e-3, 0.2: 5.7e-4, 0.3: 2.9e-4, 0.5: 1.0e-4}

METHOD = f"""
Sand of 0.15 mm, and as many neutral tracers, start evenly spread in Lyn's (1988) flume, with 20
cells of depth. They are too few to act on the flow. They are counted from {START:.0f} s on.
The exponent Z is that of ((H − z)/z)^Z between a tenth and half of the depth H; Lyn's points give
1.34, and Rouse's theory 1.09. The tracers are counted in each layer of cells.
"""


def study(lab: Lab) -> Findings:
    run = Run("validation/suspension.toml", {"output.snapshot_interval": 0.06})
    (result,) = lab.run({"flume": run}).values()
    edges = np.linspace(0, 1, 21)
    counts = np.zeros((2, 20))
    frames = zip(
        result.snapshots("particles/position"), result.snapshots("particles/group"), strict=True
    )
    for (time, position), (_, group) in frames:
        for index in (0, 1) if time >= START else ():
            counts[index] += np.histogram(position[group == index, 2] / DEPTH, edges)[0]
    levels = 0.5 * (edges[1:] + edges[:-1])
    sand, tracers = counts / counts.mean(axis=1, keepdims=True)
    fitted = (levels > 0.1) & (levels < 0.5)
    exponent = np.polyfit(np.log((1 - levels) / levels)[fitted], np.log(sand[fitted]), 1)[0]
    friction = math.sqrt(result.mean("driving_force_x", 0.5) * DEPTH / WATER.density)
    rows = [
        Row.between("The sand's exponent", float(exponent), 0.9, 1.6, 1.34),
        Row.between(
            "The tracers' greatest departure", float(np.abs(tracers - 1).max()), high=0.1
        ).against(Kind.EXACT),
        Row.reported("u*, m/s", friction, 0.0358),
    ]
    figure, (left, right) = new_figure(2)
    left.semilogx(sand / np.interp(0.2, levels, sand), levels, label="dps-mpi")
    left.semilogx(np.array(list(LYN.values())) / LYN[0.2], list(LYN), "ks", label="Lyn")
    left.set(xlabel="sand, over that at a fifth of the depth", ylabel="height over depth")
    right.plot(tracers, levels)
    right.set(xlabel="tracers, over their mean", xlim=(0.5, 1.5))
    return Findings(METHOD, "2.4 × 1.2 depths in plan", rows, figure)
