"""Sphere on a wall"""

import math

from matplotlib.figure import Figure

from validation import Findings, Kind, Lab, Row, Run, new_figure

from . import _rebound as wall
from ._rebound import DENSITY_RATIO, DIAMETER, FLUID_DENSITY, GRAVITY, Rebound

ORDER = 20
KIND = Kind.PAPER

STOKES_NUMBERS = (10, 15, 25, 40, 70, 128, 300, 650, 1200, 2000)
RESOLUTIONS = {"¼": 0.25, "½": 0.5, "1": 1.0}
SHORT_FALL = 24

METHOD = """
A sphere of 50 times the fluid's density falls on the floor of a closed box, with the paper's model,
step, substeps and contact duration at each resolution. The viscosity sets the Stokes number,
St = (ρ_p/ρ_f)·Re/9. Rows are named by the St that Schiller and Naumann's drag predicts, and the
plot uses that of the speed u measured 8 diameters above the floor. The wet restitution is the speed
0.1·d/u after the contact ends, over u. The paper finds no rebound below St = 17, taken here as less
than a hundredth of a diameter, and nearly the dry restitution beyond 600. Each point is one start,
so it carries the scatter that the next study describes.
"""

DEPARTURES = f"""
The small box is too short for the fastest spheres to reach their terminal speed from rest, so
there each starts at that speed, {SHORT_FALL} diameters above the floor.
"""


def _case(full: bool, stokes: float, resolution: float) -> Run:
    reynolds = 9 * stokes / DENSITY_RATIO
    galileo = math.sqrt(18 * reynolds * (1 + 0.15 * reynolds**0.687))
    viscosity = DIAMETER * math.sqrt((DENSITY_RATIO - 1) * GRAVITY * DIAMETER) / galileo
    speed = reynolds * viscosity / DIAMETER
    cell = DIAMETER / resolution
    step = math.sqrt(1e-4 * cell / GRAVITY)
    height = wall.extent(full)[2] - 3 if full else SHORT_FALL
    # The fall, the film's drainage, and the flight of a rebound; from rest, the start as well.
    end = (1.05 * height + 4) * DIAMETER / speed + (3.0 if full else 1.6) * speed / GRAVITY
    settings = {
        **wall.placement(full, height),
        "particles.0.velocity": [0.0, 0.0, 0.0 if full else -speed],
        "domain.cell_size": cell,
        "fluid.viscosity": FLUID_DENSITY * viscosity,
        "time.end": end,
        "time.step": step,
        "time.substeps": round(25 / resolution),
        "contact.duration": resolution * step,
    }
    return Run("sphere-wall.toml", settings)


def _draw(rebounds: dict[tuple[int, str], Rebound]) -> Figure:
    figure, (paths, heights, speeds, curve) = new_figure(2, 2)
    for stokes in STOKES_NUMBERS:
        each = rebounds[stokes, "½"]
        paths.plot(each.time, each.gap, linewidth=1, label=f"St = {each.stokes:.0f}")
    paths.set(xlabel="time since impact · u/d, at d/Δx = ½", ylabel="gap / d")
    paths.set(xlim=(-20, 230), ylim=(0, 45))
    paths.legend(fontsize="x-small", loc="upper right")

    each = rebounds[128, "½"]
    speeds.plot(each.time, each.velocity, label=f"St = {each.stokes:.0f}, d/Δx = ½")
    speeds.plot(0.1, each.restitution * wall.DRY_RESTITUTION, "ko", label="the rebound speed")
    speeds.set(xlabel="time since impact · u/d", ylabel="velocity / u", xlim=(-0.6, 0.6))

    for name, marker in zip(RESOLUTIONS, "os^"):
        sweep = [rebounds[stokes, name] for stokes in STOKES_NUMBERS]
        numbers = [each.stokes for each in sweep]
        label = f"d/Δx = {name}"
        curve.plot(numbers, [each.restitution for each in sweep], marker, mfc="none", label=label)
        heights.plot(numbers, [each.height for each in sweep], marker, mfc="none", label=label)
    curve.plot(128, 0.792, "k*", label="the paper's B0")
    curve.plot(152, 0.8 / wall.DRY_RESTITUTION, "kx", label="Gondret and others (2002)")
    curve.set(xscale="log", xlabel="Stokes number", ylabel="wet / dry restitution")
    heights.set_yscale("symlog", linthresh=1e-3)
    heights.set(xscale="log", xlabel="Stokes number", ylabel="rebound height / d", ylim=(-3e-4, 99))
    return figure


def study(lab: Lab) -> Findings:
    results = lab.run(
        {
            (stokes, name): _case(lab.full, stokes, resolution)
            for name, resolution in RESOLUTIONS.items()
            for stokes in STOKES_NUMBERS
        }
    )
    rebounds = {key: wall.rebound(result) for key, result in results.items()}

    rows = []
    for name in RESOLUTIONS:
        sweep = {stokes: rebounds[stokes, name] for stokes in STOKES_NUMBERS}
        height = max(each.height for stokes, each in sweep.items() if stokes < 17)
        elastic = min(each.restitution for stokes, each in sweep.items() if stokes > 600)
        overlap = max(each.overlap for each in sweep.values())
        rows += [
            Row.between(f"d/Δx = {name}: highest rebound at St < 17, in d", height, high=0.01),
            Row.between(f"d/Δx = {name}: least wet/dry restitution at St > 600", elastic, low=0.9),
            Row.between(f"d/Δx = {name}: deepest overlap, in d", overlap, high=0.05).against(
                Kind.SELF
            ),
        ]
    method = METHOD if lab.full else METHOD + DEPARTURES
    return Findings(method, wall.box_text(lab.full), rows, _draw(rebounds))
