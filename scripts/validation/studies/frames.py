"""The same answer in any frame"""

import numpy as np

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

ORDER = 32
KIND = Kind.EXACT

DIAMETER = 0.001
STREAMS = {"an axis": [1.0, 0.0, 0.0], "a diagonal": [3**-0.5] * 3}
FRACTIONS, RESOLUTIONS = (0, 0.05, 0.3), (0.25, 0.5, 1.0)

METHOD = """
A uniform translation is an exact solution, and must change nothing. Neutral beads at φ = 0.3 drift
with water at 1 m/s for 0.4 s, and a slab of them at φ = 0.4 with oil at 0.1 m/s for 0.5 s. The
spread is the r.m.s. velocity of the beads about their mean, and the lag is their mean velocity
less the fluid's. Both are the greatest of the run, over the stream's speed.

Quartz of 1 mm then settles through water at rest, and through water that moves sideways at 1 m/s.
The slip is the mean over the last third of 0.12 s.
"""


def box(sides: list[float], cell: float, stream: list[float]) -> dict[str, object]:
    return {
        "domain.size": sides,
        "domain.cell_size": cell,
        "fluid.velocity": stream,
        "particles.0.diameter": DIAMETER,
        "particles.0.velocity": stream,
    }


def neutral(direction: list[float], is_slab: bool) -> Run:
    stream = [(0.1 if is_slab else 1) * part for part in direction]
    settings = box([0.008, 0.008, 0.032 if is_slab else 0.008], 0.002, stream)
    settings |= {"particles.0.density": 1000, "time.end": 0.5 if is_slab else 0.4}
    if is_slab:
        slab = {"min": [0, 0, 0.008], "max": [0.008, 0.008, 0.024]}
        settings |= {
            "fluid.viscosity": 0.1,
            "particles.0.fraction": 0.4,
            "particles.0.region": slab,
        }
    return Run("validation/box.toml", settings)


def quartz(fraction: float, resolution: float, speed: float) -> Run:
    cell = DIAMETER / resolution
    side = {0: 12 * cell, 0.05: 12 * DIAMETER, 0.3: 8 * DIAMETER}[fraction]
    amount = {"particles.0.fraction": fraction} if fraction else {"particles.0.count": 1}
    settings = {**box([side] * 3, cell, [speed, 0, 0]), **amount}
    return Run("validation/box.toml", {**settings, "particles.0.density": 2650, "time.end": 0.12})


def slip(result: Result) -> float:
    return result.mean("fluid_velocity_z", 1 / 3) - result.mean("particle_velocity_z", 1 / 3)


def study(lab: Lab) -> Findings:
    rows = []
    kinds = {"Beads": False, "A slab": True}
    drifts = lab.run(
        {
            f"{kind} along {name}": neutral(stream, is_slab)
            for kind, is_slab in kinds.items()
            for name, stream in STREAMS.items()
        }
    )
    for name, result in drifts.items():
        series, speed = result.series, np.linalg.norm(result.case["fluid"]["velocity"])
        lags = [series[f"particle_velocity_{a}"] - series[f"fluid_velocity_{a}"] for a in "xyz"]
        lag = np.linalg.norm(lags, axis=0).max() / speed
        spread = np.sqrt(series["velocity_variance"].max()) / speed
        rows.append(Row.between(f"{name}: spread", spread, high=1e-6))
        rows.append(Row.between(f"{name}: lag", lag, high=1e-6))

    results = lab.run(
        {
            (fraction, resolution, speed): quartz(fraction, resolution, speed)
            for fraction in FRACTIONS
            for resolution in RESOLUTIONS
            for speed in (0, 1)
        }
    )
    figure, (axes,) = new_figure()
    for fraction in FRACTIONS:
        ratios = []
        for resolution in RESOLUTIONS:
            still, carried = (slip(results[fraction, resolution, speed]) for speed in (0, 1))
            name = f"φ = {fraction}, d/Δx = {resolution:g}: slip in the stream, m/s"
            rows.append(Row.relative(name, carried, still, 0.05).against(Kind.SELF))
            ratios.append(carried / still)
        axes.plot(RESOLUTIONS, ratios, "o-", label=f"φ = {fraction}")
    axes.set(xlabel="d/Δx", ylabel="slip in the stream, over that at rest", ylim=(0.9, 1.1))
    return Findings(METHOD, "8 or 12 diameters a side, and 12 cells for a lone grain", rows, figure)
