"""Solids that move"""

import numpy as np

from validation import Array, Findings, Kind, Lab, Result, Row, Run, new_figure

from . import _shapes

ORDER = 75
KIND = Kind.SELF

TANK, DRUM = "validation/towing-tank.toml", "validation/drum.toml"
DIAMETER, SPEED, WIDTH = 0.01, 0.1, 0.04
TOWS = ((16, 20), (8, 20), (8, 2), (16, 40))
SIDES, TURNING = (24, 96), 1.4

METHOD = """
A cylinder is towed between two slip faces four diameters apart, and the same one is held in a
stream, where it is a wall at rest. Its jumps are the range of its force in every step, about a
straight line, while it passes its last ten cells. A piston fills the same channel and pushes the
fluid out of one end. Last, a drum that spins in place is compared with polygons that really turn.
The bed's slope is the direction from the axis to its centre of mass, as a mean over four seconds.
"""


def _tow(cells: int, reynolds: float, towed: bool) -> Run:
    cell = DIAMETER / cells
    settings: dict[str, object] = {
        "domain.cell_size": cell,
        "domain.size.2": cell,
        "fluid.viscosity": 1000 * SPEED * DIAMETER / reynolds,
        "output.series_interval": 1e-9 if towed else 0.01,
    }
    if not towed:
        settings |= {
            "boundary.x_min": {"type": "inflow", "velocity": [SPEED, 0.0, 0.0]},
            "solids.0.motion": "auto",
            "solids.0.start.0": 0.06,
            "solids.0.end.0": 0.06,
        }
    return Run(TANK, settings)


def _piston() -> Run:
    piston = {"shape": "box", "min": [0.05, -0.01, -0.01], "max": [0.06, 0.07, 0.01]}
    motion = {"velocity": [SPEED, 0.0, 0.0], "table": [[0.0, 0.0], [0.2, 1.0]]}
    settings = {"solids.0": piston, "solids.0.motion": motion, "boundary.x_min": "outflow"}
    return Run(
        TANK,
        {**settings, "boundary.y": "wall", "domain.cell_size": 0.0025, "domain.size.2": 0.0025},
    )


def _polygon(sides: int) -> Run:
    prism = _shapes.cylinder(0.05, -0.01, 0.03, sides)[..., [0, 2, 1]]
    motion = {"angular_velocity": [0.0, TURNING, 0.0]}
    return Run(DRUM, {"solids.0": _shapes.solid(prism, fluid_inside=True, motion=motion)})


def _slope(result: Result) -> Array:
    x, z = (result.series[f"particle_position_{axis}"] for axis in "xz")
    return np.asarray(np.degrees(np.arctan2(np.abs(x), -z)))


def study(lab: Lab) -> Findings:
    tows = lab.run({(*tow, towed): _tow(*tow, towed) for tow in TOWS for towed in (True, False)})
    rows = []
    figure, (forces, slopes) = new_figure(2)
    for cells, reynolds in TOWS:
        towed, held = tows[cells, reynolds, True], tows[cells, reynolds, False]
        time, force = towed.series["time"], towed.series["body_fluid_force_x"]
        drag = held.mean("body_fluid_force_x", 0.05)
        late = time > time[-1] - 10 * DIAMETER / cells / SPEED
        jumps = np.ptp(force[late] - np.polyval(np.polyfit(time[late], force[late], 1), time[late]))
        name = f"{cells} cells, Re = {reynolds}"
        rows.append(
            Row.relative(f"{name}: towed drag over held", force[late].mean() / drag, 1, 0.03)
        )
        rows.append(Row.between(f"{name}: jumps over the drag", jumps / drag, high=0.03))
        forces.plot(
            (time[late] - time[-1]) * SPEED * cells / DIAMETER, force[late] / drag, label=name
        )
    forces.set(xlabel="travel, cells", ylabel="towed drag over held")

    others = lab.run(
        {"piston": _piston(), "smooth": Run(DRUM)} | {f"{n} sides": _polygon(n) for n in SIDES}
    )
    series = others.pop("piston").series
    flux, time = -series["x_max_flux"], series["time"]
    pushed = np.sum(np.diff(time) * (flux[1:] + flux[:-1]) / 2)
    rows.append(
        Row.relative(
            "Pushed out over swept volume",
            pushed / (SPEED * (time[-1] - 0.1) * WIDTH * 0.0025),
            1,
            0.01,
        ).against(Kind.EXACT)
    )
    means = {}
    for name, result in others.items():
        means[name] = _slope(result)[result.series["time"] >= 2].mean()
        slopes.plot(result.series["time"], _slope(result), label=name)
    smooth = means.pop("smooth")
    rows += [
        Row.absolute(f"Slope in a drum of {name}, degrees", mean, smooth, 2)
        for name, mean in means.items()
    ]
    slopes.set(xlabel="time, s", ylabel="slope of the bed, degrees")
    return Findings(METHOD, "384 × 64 cells; 1,100 particles", rows, figure)
