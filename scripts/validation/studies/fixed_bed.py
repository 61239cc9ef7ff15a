"""Flow through a fixed bed"""

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

from ._grains import WATER, ergun

ORDER = 41
KIND = Kind.EXPERIMENT

REYNOLDS = (0.1, 1, 10, 100, 300)
DIAMETER, CELL = 0.001, 0.002
MIDDLE = slice(3, 15)

METHOD = """
A random bed rests on the inflow face, with the default drag. The pressure gradient is fitted to the
middle two thirds of the bed, and compared with Ergun's at the mean solid fraction there. The
Reynolds number is that of the superficial speed and the diameter.
"""


def study(lab: Lab) -> Findings:
    speeds = {number: number * WATER.viscosity / WATER.density / DIAMETER for number in REYNOLDS}
    results = lab.run(
        {
            number: Run(
                "validation/fixed-bed.toml",
                {"boundary.z_min.velocity": [0, 0, speed]},
            )
            for number, speed in speeds.items()
        }
    )
    rows, gradients = [], []
    fraction = float(results[1].final("fluid/solid_fraction")[MIDDLE].mean())
    for number, result in results.items():
        pressure = result.final("fluid/pressure").mean(axis=(1, 2))[MIDDLE]
        gradients.append(-np.polyfit(CELL * np.arange(len(pressure)), pressure, 1)[0])
        reference = ergun(WATER, DIAMETER, fraction, speeds[number])
        rows.append(
            Row.relative(f"Re = {number}: pressure gradient, Pa/m", gradients[-1], reference, 0.12)
        )
    rows.append(Row.reported("Solid fraction", fraction, 0.6).against(Kind.SELF))

    figure, (axes,) = new_figure()
    curve = np.geomspace(0.05, 500, 50)
    axes.loglog(
        curve,
        [ergun(WATER, DIAMETER, fraction, number * speeds[1]) for number in curve],
        "k",
        label="Ergun",
    )
    axes.loglog(REYNOLDS, gradients, "o", label="dps-mpi")
    axes.set(xlabel="Reynolds number", ylabel="pressure gradient, Pa/m")
    return Findings(METHOD, "8 × 8 × 48 diameters", rows, figure)
