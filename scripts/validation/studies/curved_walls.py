"""Flow past curved walls"""

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

from . import _shapes

ORDER = 70
KIND = Kind.EXACT

RADIUS, LENGTH, GRADIENT, VISCOSITY, CELL = 0.01, 0.004, 4.0, 0.01, 0.001
AXIS = 0.011
FACETS = 256

METHOD = f"""
A pressure gradient drives a liquid through a periodic pipe 20 cells across, given once as a
cylinder and once as an STL file of {FACETS} facets. The flow rate is the sum over the cells, and
the reference is Hagen and Poiseuille's πGR⁴/8μ. The wall must take the whole driving force on the
cells that have fluid. The cylinder in a channel is case 2D-1 of Schäfer and Turek (1996), with 20
cells across the cylinder. All forces are read from `series.csv`.
"""


def study(lab: Lab) -> Findings:
    along_x = _shapes.cylinder(RADIUS, -0.01, 0.014, FACETS)[..., [2, 0, 1]]
    mesh = _shapes.solid(along_x, name="pipe", translate=[0.0, AXIS, AXIS], fluid_inside=True)
    pipes = lab.run(
        {
            "cylinder": Run("validation/pipe.toml"),
            "STL": Run("validation/pipe.toml", {"solids.0": mesh}),
        }
    )
    (channel,) = lab.run({"2D-1": Run("validation/cylinder.toml")}).values()

    figure, (profile, history) = new_figure(2)
    rows = []
    for (name, pipe), marker in zip(pipes.items(), "o+", strict=True):
        speed = pipe.final("fluid/velocity")[:, :, 0, 0]
        exact = np.pi * GRADIENT * RADIUS**4 / (8 * VISCOSITY)
        rows.append(Row.relative(f"Flow rate, {name}, m³/s", speed.sum() * CELL**2, exact, 0.01))
        radii = np.hypot(*((np.indices(speed.shape) + 0.5) * CELL - AXIS))
        wet = radii < RADIUS
        drive = GRADIENT * LENGTH * wet.sum() * CELL**2
        force = pipe.series["pipe_fluid_force_x"][-1]
        rows.append(Row.relative(f"Force on the pipe, {name}, N", force, drive, 0.01))
        profile.plot(radii[wet] / RADIUS, speed[wet], marker, fillstyle="none", label=name)
    share = np.linspace(0, 1)
    profile.plot(share, GRADIENT * RADIUS**2 * (1 - share**2) / (4 * VISCOSITY), "k", label="exact")
    profile.set(xlabel="r / R", ylabel="speed, m/s")

    dynamic = 0.5 * 0.2**2 * 0.1 * channel.case["domain"]["size"][2]
    drag = channel.series["cylinder_fluid_force_x"] / dynamic
    rows.append(Row.relative("Drag coefficient of the cylinder", drag[-1], 5.58, 0.02))
    lift = channel.series["cylinder_fluid_force_y"][-1] / dynamic
    rows.append(Row.reported("Its lift coefficient", lift, 0.0107))
    history.plot(channel.series["time"], drag)
    history.axhline(5.58, color="k", linewidth=1)
    history.set(xlabel="time, s", ylabel="drag coefficient", ylim=(5, 6.5))
    return Findings(METHOD, "4 × 22 × 22 and 440 × 82 × 1 cells", rows, figure)
