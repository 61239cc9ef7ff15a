"""Spheroids, rods and dimers"""

import math

import numpy as np

from validation import Array, Findings, Kind, Lab, Result, Row, Run, new_figure

from ._grains import GRAVITY, volume

ORDER = 92
KIND = Kind.EXACT
LONE = "validation/lone-clump.toml"
SPHEROID = {"kind": "spheroid", "aspect": 2.0}
DIMER = {"kind": "clump", "spheres": [[0.0, 0.0, -0.5, 1.0], [0.0, 0.0, 0.5, 1.0]]}
AXES = {"along": [0.0, 0.0, 1.0], "across": [1.0, 0.0, 0.0]}
# Each shape's drag along its axis and across it, over that of the sphere with its volume.
SHAPES = {"spheroid": (SPHEROID, (0.9556, 1.0944)), "dimer": (DIMER, (1.0241, 1.1503))}
SHEAR, TILT = 10.0, 0.3

METHOD = """
In creeping flow a spheroid of aspect 2 and two touching spheres sink along their axis and across
it. Spheroids tumble between two sliding plates, with Jeffery's period. A rod of aspect 3 starts
nearly upright, and falls through water at a Reynolds number near 100. Frictionless dimers of aspect
1.4 are poured into a bed, whose solid fraction is counted between 2 and 9 diameters above the
floor; published packings have about 0.70.
"""


def _angle(result: Result) -> Array:
    track = result.track()
    turns = np.diff(track["time"]) * (track["wy"][1:] + track["wy"][:-1]) / 2
    return np.concatenate([[0.0], np.cumsum(turns)])


def _tumbling(aspect: float) -> Run:
    shape = {"kind": "spheroid", "aspect": aspect}
    group = {"density": 1000.0, "diameter": 5e-4, "shape": shape, "axis": AXES["along"]}
    settings = {"particles.0": group, "particles.0.positions": [[0.004, 0.003, 0.012]]}
    return Run("validation/shear-cell.toml", {**settings, "time.end": 2.2, "output.track": [0]})


def study(lab: Lab) -> Findings:
    rod = {
        "fluid.viscosity": 1e-3,
        "domain.size.2": 0.16,
        "time.end": 1.0,
        "particles.0.diameter": 1e-3,
        "particles.0.shape": {"kind": "rod", "aspect": 3.0},
        "particles.0.axis": [TILT, 0.0, 1.0],
        "particles.0.positions": [[0.02, 0.02, 0.155]],
    }
    results = lab.run(
        {"bed": Run("validation/dimers.toml"), "rod": Run(LONE, rod)}
        | {
            f"{name} {way}": Run(LONE, {"particles.0.shape": shape, "particles.0.axis": axis})
            for name, (shape, _) in SHAPES.items()
            for way, axis in AXES.items()
        }
        | {f"aspect {aspect}": _tumbling(aspect) for aspect in (0.5, 2.0)}
    )
    figure, (tumbles, turns) = new_figure(2)
    stokes = 1500 * GRAVITY * 5e-4**2 / (18 * 0.1)
    rows = [
        Row.relative(
            f"A {name}'s speed {way} its axis, m/s",
            -results[f"{name} {way}"].track()["vz"][-1],
            stokes / drag,
            0.05,
        )
        for name, (_, drags) in SHAPES.items()
        for way, drag in zip(AXES, drags, strict=True)
    ]
    for aspect in (0.5, 2.0):
        result = results[f"aspect {aspect}"]
        time, angle = result.track()["time"], _angle(result)
        tumbles.plot(time, np.degrees(angle), label=f"aspect {aspect}")
        period, exact = np.interp(math.tau, angle, time), math.tau * (aspect + 1 / aspect) / SHEAR
        rows.append(Row.relative(f"The period at aspect {aspect}, s", float(period), exact, 0.05))
    tumbles.set(xlabel="time, s", ylabel="turn in shear, degrees")
    tilt = np.degrees(math.atan(TILT) + _angle(results["rod"]))
    turns.plot(results["rod"].track()["time"], tilt, label="rod")
    turns.set(xlabel="time, s", ylabel="tilt of a falling rod, degrees")
    heights = results["bed"].final("particles/position")[:, 2]
    counted = np.clip((3.5e-3 - np.abs(heights - 5.5e-3)) / 1e-3 + 0.5, 0, 1).sum()
    rows += [
        Row.absolute("The rod's last tilt from upright, degrees", tilt[-1], 90, 5),
        Row.between(
            "The dimers' solid fraction", counted * volume(1e-3) / (64e-6 * 7e-3), 0.68, 0.72
        ),
    ]
    return Findings(METHOD, "one clump; 980 dimers", rows, figure)
