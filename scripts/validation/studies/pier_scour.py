"""Scour at a pier"""

import h5py
import numpy as np
from matplotlib.patches import Circle

from validation import Array, Findings, Kind, Lab, Row, Run, new_figure

ORDER = 78
KIND = Kind.SELF

# In millimetres.
DIAMETER, PIER, RADIUS, RECESS, WIDTH = 2.0, (72.0, 36.0), 12.0, (30.0, 114.0), 72.0
PLACES = {"In front": 0, "Beside": 90, "Behind": 180}

METHOD = """
Water 24 mm deep flows at about 0.14 m/s over plastic grains of 2 mm, past a pier of 24 mm. The
bed's level at a point is the top of the highest slow grain within one diameter. Depths are the mean
fall of that level within two diameters of the pier and 30° of each direction, less its fall in the
first 10 mm of the bed, which the pier does not disturb. The pier is only 8 cells and 12 grains
across, so this shows where the hole begins, and not how deep it would become in a river.
"""

REMARKS = """
The depth in front depends on `model.bed_surface`, which takes the flow over the bed as logarithmic.
The flow that dives down a pier's face is not. Without that model the depths in front and beside are
3.0 and 2.4 diameters, and without `time.multirate` they are 1.3 and 1.9, in one run each.
"""


def _level(snapshot: h5py.File, x: Array, y: Array) -> Array:
    centres = 1e3 * snapshot["particles/position"][:]
    resting = centres[np.linalg.norm(snapshot["particles/velocity"][:], axis=1) < 0.02]
    level = np.zeros_like(x)
    for grain in resting:
        across = (y - grain[1] + WIDTH / 2) % WIDTH - WIDTH / 2
        covered = np.hypot(x - grain[0], across) < DIAMETER
        level[covered] = np.maximum(level[covered], grain[2] + DIAMETER / 2)
    return level


def study(lab: Lab) -> Findings:
    (result,) = lab.run({"pier": Run("pier-scour.toml", {"output.snapshot_interval": 1})}).values()
    x, y = np.meshgrid(np.arange(RECESS[0] + 0.5, RECESS[1]), np.arange(0.5, WIDTH))
    gap = np.hypot(x - PIER[0], y - PIER[1]) - RADIUS
    angle = np.degrees(np.arctan2(abs(y - PIER[1]), PIER[0] - x))
    times, levels = [], []
    for path in sorted((result.directory / "snapshots").glob("*.h5")):
        with h5py.File(path) as snapshot:
            times.append(snapshot.attrs["time"])
            levels.append(_level(snapshot, x, y))
    rises = (np.array(levels) - levels[0]) / DIAMETER

    figure, (plan, history) = new_figure(2)
    rows = []
    undisturbed = rises[:, x < RECESS[0] + 10].mean(axis=1)
    for name, direction in PLACES.items():
        near = (gap > 0) & (gap < 2 * DIAMETER) & (abs(angle - direction) < 30)
        depths = undisturbed - rises[:, near].mean(axis=1)
        history.plot(times, depths, "o-", label=name.lower())
        quantity = f"{name}, depth in diameters"
        judged = Row.between(quantity, depths[-1], low=1)
        rows.append(Row.reported(quantity, depths[-1]) if name == "Behind" else judged)
    rows.append(Row.reported("Fall of the undisturbed bed, in diameters", -undisturbed[-1]))
    history.set(xlabel="time, s", ylabel="depth at the pier, in diameters")

    picture = plan.pcolormesh(x, y, rises[-1], cmap="RdBu_r", vmin=-5, vmax=5)
    plan.add_patch(Circle(PIER, RADIUS, color="0.3"))
    plan.set(xlabel="x, mm; the flow is to the right", ylabel="y, mm", aspect="equal")
    plan.grid(False)
    figure.colorbar(picture, ax=plan, label=f"rise in {times[-1]:.0f} s, in diameters", shrink=0.8)
    box = f"50 × 24 × 13 cells, {result.series['particles'][0]:.0f} particles"
    return Findings(METHOD, box, rows, figure, REMARKS)
