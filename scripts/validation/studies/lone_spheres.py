"""A lone sphere from creeping flow to a Reynolds number of 5000"""

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

from ._grains import GRAVITY, WATER, root, settling_slip

ORDER = 31
KIND = Kind.EXACT

REYNOLDS = (0.01, 0.1, 1, 10, 100, 1000, 5000)
QUARTZ = 2650.0

METHOD = """
A sphere of quartz falls through water in a periodic box, with the default models and cells of eight
diameters. The reference is the speed at which Clift and Gauvin's drag carries it, which is the
law that the program uses. In creeping flow the box's images slow it by about 1%.
"""


def speed(diameter: float) -> float:
    return settling_slip(WATER, diameter, QUARTZ, 0)


def falling(diameter: float) -> Run:
    response = speed(diameter) / GRAVITY * (QUARTZ + 500) / (QUARTZ - 1000)
    settings = {
        "domain.size": [128 * diameter] * 3,
        "domain.cell_size": 8 * diameter,
        "particles.0.diameter": diameter,
        "particles.0.density": QUARTZ,
        "particles.0.count": 1,
        # The flow around a slow sphere takes longer to form than the sphere to respond.
        "time.end": max(12 * response, min(0.2, (32 * diameter) ** 2 * 1e6)),
    }
    return Run("validation/box.toml", settings)


def diameter_at(reynolds: float) -> float:
    return root(lambda size: speed(size) * size * 1e6 - reynolds, 1e-6, 0.1)


def study(lab: Lab) -> Findings:
    diameters = {number: diameter_at(number) for number in REYNOLDS}
    results = lab.run({number: falling(size) for number, size in diameters.items()})
    ours = {number: -result.mean("particle_velocity_z", 0.1) for number, result in results.items()}
    rows = [
        Row.relative(f"Re = {number}: speed, m/s", ours[number], speed(size), 0.03)
        for number, size in diameters.items()
    ]
    figure, (axes,) = new_figure()
    curve = np.geomspace(1.5e-5, 0.01, 60)
    axes.loglog(curve, [speed(size) for size in curve], "k", label="Clift and Gauvin")
    axes.loglog(list(diameters.values()), list(ours.values()), "o", label="dps-mpi")
    axes.set(xlabel="diameter, m", ylabel="settling speed, m/s")
    return Findings(METHOD, "16³ cells", rows, figure)
