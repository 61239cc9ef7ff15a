"""Bed load under cells much wider than the grains"""

import math

import numpy as np

from validation import Findings, Kind, Lab, Row, new_figure

from ._flume import BED, CRITICAL, DIAMETER, KARMAN, WEIGHT, band, held_flume, transport
from ._grains import GRAVITY, WATER

ORDER = 44
KIND = Kind.EXPERIMENT

# For the cell in diameters and the Shields number that is aimed at: the length of the plan in
# diameters, the water's mean speed, and the length of the run.
FLUMES = {
    (5, 0.2): (150, 1.0, 1.0),
    (2, 0.6): (48, 1.2, 1.4),
    (2, 0.4): (48, 0.92, 1.8),
    (2, 0.2): (48, 0.7, 2.0),
    (2, 0.1): (48, 0.57, 2.0),
    (1, 0.2): (32, 0.66, 1.4),
}

METHOD = """
A bed of 1 mm quartz, five diameters deep, lies under at least 15 cells of water. The flow is held,
so the stress is a result: the Shields number θ is that of the driving force on the water, over the
last half of the run. q* must lie in the band of the [flume laws](#bed-load-in-an-open-channel) at
that θ. The cells are compared by q*/(θ − 0.047)^1.5, since their θ differ. The threshold is where a
line through q*^(2/3) against θ, up to 0.4, meets zero. Its reference is Soulsby's curve.
"""

REMARKS = """
The runs are short, from one to five times depth/u*, and each has one seed. Under cells of five
diameters the bed is too smooth for the flow, and carries more sand than under narrower ones. Under
cells of two, the flux falls off too steeply at a low stress.
"""


def soulsby() -> float:
    size = DIAMETER * math.pow(1.65 * GRAVITY * (WATER.density / WATER.viscosity) ** 2, 1 / 3)
    return 0.30 / (1 + 1.2 * size) + 0.055 * (1 - math.exp(-0.02 * size))


def study(lab: Lab) -> Findings:
    results = lab.run({key: held_flume(key[0], *flume) for key, flume in FLUMES.items()})
    found = {key: transport(results[key]) for key in sorted(results)}
    rows = [
        Row.between(f"Cells of {cell}, θ = {shields:.3f}: q*", flux, *band(shields))
        for (cell, _), (shields, flux) in found.items()
    ]
    factors = [
        flux / (shields - CRITICAL) ** 1.5
        for (_, aim), (shields, flux) in found.items()
        if aim == 0.2
    ]
    row = Row.between(
        "The greatest over the least of the three cells", max(factors) / min(factors), high=1.5
    )
    rows.append(row.against(Kind.SELF))
    stresses, fluxes = np.array([found[2, aim] for aim in (0.1, 0.2, 0.4)]).T
    slope, offset = np.polyfit(stresses, fluxes ** (2 / 3), 1)
    limit = soulsby()
    rows.append(
        Row.between("Cells of 2: the threshold", -offset / slope, limit / 1.5, 1.5 * limit, limit)
    )
    for cell in (1, 2, 5):
        depth = results[cell, 0.2].case["domain"]["size"][2] - BED
        ratio = FLUMES[cell, 0.2][1] / math.sqrt(found[cell, 0.2][0] * WEIGHT / WATER.density)
        law = math.log(11 * depth / (2.5 * DIAMETER)) / KARMAN
        rows.append(Row.reported(f"Cells of {cell}: mean speed over u*", ratio, law))

    figure, (axes,) = new_figure()
    curve = np.linspace(0.055, 0.65, 80)
    low, high = np.array([band(shields) for shields in curve]).T
    axes.fill_between(curve, low, high, color="0.9", label="flume laws")
    for width in (1, 2, 5):
        points = np.array([pair for (cell, _), pair in found.items() if cell == width]).T
        axes.plot(points[0], points[1], "o", label=f"cells of {width} d")
    axes.set(xlabel="Shields number", ylabel="q*", yscale="log")
    return Findings(
        METHOD, "32, 48 and 150 diameters long, and half as wide", rows, figure, REMARKS
    )
