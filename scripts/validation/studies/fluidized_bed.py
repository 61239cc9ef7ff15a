"""Fluidized beds in water and in air"""

import numpy as np

from validation import Array, Findings, Lab, Result, Row, Run, new_figure

from ._grains import (
    AIR,
    BEAD,
    BEAD_EXPONENT,
    BEAD_SPEED,
    GRAVITY,
    WATER,
    Fluid,
    ergun,
    richardson_zaki,
    root,
    volume,
)

ORDER = 42

GLASS, DIAMETER = 2500.0, 0.001
FRACTIONS = (0.15, 0.3, 0.45)
# Each fluid, and how long its inflow takes to rise.
RAMPS = {"water": (WATER, 1.0), "air": (AIR, 0.4)}

METHOD = """
A settled bed of 1 mm glass, 12 diameters deep, lies on the inflow face, with `gidaspow` drag. The
inflow rises slowly to one and a half times the onset, and then stays. The pressure drop is taken
from the face, extrapolated from the first two cells, to the clear fluid above. The onset is the
speed at which the pressure drop first reaches the bed's buoyant weight, against Ergun's at the
solid fraction inside the settled bed.

For the expansion, a settled bed of the paper's beads is fluidized by water, with the default model,
at the speed for which Richardson and Zaki give each solid fraction. Ours is the beads' volume over
that of a column twice as high as their mean height.
"""


def column(
    diameter: float, width: int, height: int, speed: float, ramp: float
) -> dict[str, object]:
    """A bed 12 diameters deep, with probes in the first two cells and near the top."""
    side = width * diameter
    levels = {"first": 1, "second": 3, "top": height - 5}
    return {
        "domain.size": [side, side, height * diameter],
        "domain.cell_size": 2 * diameter,
        "boundary.z_min.velocity": [0, 0, speed],
        "boundary.z_min.ramp": ramp,
        "particles.0.diameter": diameter,
        "particles.0.region": {"min": [0, 0, 0], "max": [side, side, 13 * diameter]},
        "probes": [
            {"name": name, "position": [side / 2, side / 2, level * diameter]}
            for name, level in levels.items()
        ],
    }


def pressure_drop(result: Result) -> Array:
    first, second, top = (
        result.table(f"probes/{name}.csv")["pressure"] for name in ("first", "second", "top")
    )
    return 1.5 * first - 0.5 * second - top


def weight(result: Result, fluid: Fluid, diameter: float) -> float:
    """The bed's buoyant weight per area."""
    area = result.case["domain"]["size"][0] ** 2
    return float(
        result.summary["particles"] * volume(diameter) * (GLASS - fluid.density) * GRAVITY / area
    )


def onset(fluid: Fluid, fraction: float) -> float:
    load = fraction * (GLASS - fluid.density) * GRAVITY
    return root(lambda speed: ergun(fluid, DIAMETER, fraction, speed) - load, 0, 10)


REMARKS = """
The misses are not yet explained by a run. The bed is only six cells deep, so its two smoothed ends,
which resist less, are a large part of it and delay the onset. It is only three cells wide, so its
voidage waves are plane and the fluid cannot pass around the dense layers.
"""


def study(lab: Lab) -> Findings:
    width = 16 if lab.full else 6
    case = "fluidized-bed-liquid.toml"
    runs: dict[object, Run] = {}
    for name, (fluid, ramp) in RAMPS.items():
        bed = {
            **column(DIAMETER, width, 30, 1.5 * onset(fluid, 0.6), ramp),
            **fluid.settings(),
            "model.drag": "gidaspow",
        }
        runs[name] = Run(case, {**bed, "time.end": 2 * ramp, "output.series_interval": ramp / 500})
        runs[name, "at rest"] = Run(case, {**bed, "time.steps": 1})
    for fraction in FRACTIONS:
        runs[fraction] = Run(
            case, {**column(BEAD, width, 80, richardson_zaki(fraction), 0.02), "time.end": 2.0}
        )
    results = lab.run(runs)

    rows = []
    figure, (curve, expansion) = new_figure(2)
    for name, (fluid, ramp) in RAMPS.items():
        result, time = results[name], results[name].series["time"]
        carried = pressure_drop(result) / weight(result, fluid, DIAMETER)
        speed = 1.5 * onset(fluid, 0.6) * np.minimum(time / ramp, 1)
        fraction = float(results[name, "at rest"].final("fluid/solid_fraction")[1:5].mean())
        measured = float(speed[np.argmax(carried >= 1)])
        rows += [
            Row.relative(
                f"In {name}: pressure drop over weight", carried[time > 1.2 * ramp].mean(), 1, 0.03
            ),
            Row.relative(
                f"In {name}: onset at φ = {fraction:.3f}, m/s",
                measured,
                onset(fluid, fraction),
                0.1,
            ),
        ]
        curve.plot(speed[time <= ramp] / onset(fluid, fraction), carried[time <= ramp], label=name)
    curve.axhline(1, color="k", linewidth=0.5)
    curve.set(xlabel="speed over Ergun's onset", ylabel="pressure drop over weight")

    found = []
    for fraction in FRACTIONS:
        result = results[fraction]
        solids = result.summary["particles"] * volume(BEAD) / (width * BEAD) ** 2
        found.append(solids / (2 * result.mean("particle_position_z", last=0.25)))
        rows.append(
            Row.absolute(
                f"Solid fraction at {richardson_zaki(fraction):.4f} m/s", found[-1], fraction, 0.04
            )
        )
    speeds = np.linspace(0.004, 0.035, 50)
    expansion.plot(
        speeds, 1 - (speeds / BEAD_SPEED) ** (1 / BEAD_EXPONENT), "k", label="Richardson and Zaki"
    )
    expansion.plot(
        [richardson_zaki(fraction) for fraction in FRACTIONS], found, "o", label="dps-mpi"
    )
    expansion.set(xlabel="superficial speed, m/s", ylabel="solid fraction")
    return Findings(
        METHOD,
        f"{width} × {width} diameters in plan, periodic",
        rows,
        figure,
        "" if lab.full else REMARKS,
    )
