"""The viscosity of a suspension"""

import numpy as np

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

ORDER = 35
KIND = Kind.EXPERIMENT

FRACTIONS = (0.2, 0.3, 0.4, 0.5)
RATE, STRAIN, GAP, AREA, VISCOSITY = 10.0, 8.0, 0.02, 0.008 * 0.006, 0.1

METHOD = """
Neutral beads in oil are sheared between two plates, with the default models, at a particle
Reynolds number of 0.1. The relative viscosity is the mean force on the plates over that of the oil
alone, between strains of 4 and 8. It must lie between 0.9 times Krieger and Dougherty's (1 −
φ/0.64)^−1.6 and 1.1 times the law of Boyer, Guazzelli and Pouliquen (2011). Rigid spheres in
creeping flow have no time of their own, so neither the substep nor the rate may matter.
"""

REMARKS = """
The plates are smooth, and at φ = 0.5 the suspension slips along them. The beads start with many
more near contacts than a real suspension has, which raises the viscosity during the first few
strains.
"""


def krieger_dougherty(fraction: float) -> float:
    return float((1 - fraction / 0.64) ** -1.6)


def boyer(fraction: float) -> float:
    crowding = fraction / (0.585 - fraction)
    friction = 0.32 + (0.7 - 0.32) / (1 + 0.005 * crowding**2)
    return 1 + 2.5 * 0.585 * crowding + friction * crowding**2


def sheared(fraction: float, rate: float = RATE, changes: dict[str, object] | None = None) -> Run:
    speed = 0.5 * rate * GAP
    settings = {
        "particles.0.fraction": fraction,
        "solids.0.velocity": [-speed, 0, 0],
        "solids.1.velocity": [speed, 0, 0],
        "fluid.profile.bottom": [-1.2 * speed, 0, 0],
        "fluid.profile.top": [1.2 * speed, 0, 0],
        "time.end": STRAIN / rate,
    }
    return Run("validation/shear-cell.toml", settings | (changes or {}))


def viscosity(result: Result) -> float:
    lower, upper = (
        sum(result.mean(f"{plate}_{phase}_force_x", 0.5) for phase in ("fluid", "particle"))
        for plate in ("lower", "upper")
    )
    rate = 2 * result.case["solids"][1]["velocity"][0] / GAP
    return float(0.5 * (lower - upper) / (AREA * VISCOSITY * rate))


def study(lab: Lab) -> Findings:
    chosen = lab.run({fraction: sheared(fraction) for fraction in FRACTIONS})
    runs = {}
    for fraction in FRACTIONS[::-1] if lab.full else (0.5, 0.3):
        substeps = 4 * chosen[fraction].case["time"]["substeps"]
        runs[fraction, "a tenth of the rate"] = sheared(fraction, RATE / 10)
        runs[fraction, "four times the substeps"] = sheared(
            fraction, RATE, {"time.substeps": substeps}
        )
    changed = lab.run(runs)

    ours = {fraction: viscosity(result) for fraction, result in chosen.items()}
    rows = [
        Row.between(
            f"φ = {fraction}", value, 0.9 * krieger_dougherty(fraction), 1.1 * boyer(fraction)
        )
        for fraction, value in ours.items()
    ]
    for (fraction, change), result in sorted(changed.items()):
        row = Row.relative(f"φ = {fraction}, with {change}", viscosity(result), ours[fraction], 0.1)
        rows.append(row.against(Kind.SELF))
    deepest = max(
        result.series["max_overlap"].max() for result in [*chosen.values(), *changed.values()]
    )
    rows.append(Row.between("Deepest overlap of all, in d", deepest, high=0.07).against(Kind.SELF))

    figure, (axes,) = new_figure()
    curve = np.linspace(0.1, 0.52, 50)
    axes.semilogy(curve, list(map(boyer, curve)), "k", label="Boyer and others")
    axes.semilogy(curve, list(map(krieger_dougherty, curve)), "k--", label="Krieger and Dougherty")
    axes.semilogy(list(ours), list(ours.values()), "o", label="dps-mpi")
    axes.set(xlabel="solid fraction", ylabel="relative viscosity")
    return Findings(METHOD, "8 × 6 × 20 diameters", rows, figure, REMARKS)
