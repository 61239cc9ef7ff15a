"""Sphere on a wall: the paper's table B0 to B5"""

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

from . import _rebound as wall

ORDER = 21
KIND = Kind.PAPER

# Diameters below the lid, and shifts from there in the travel of one substep.
START = 3.0
STARTS = (0.0, 0.2, 0.4, 0.6, 0.8)
PHASES = np.arange(25) / 25
# How far the sphere falls in a subcycle, in diameters.
SUBCYCLE_TRAVEL = 0.878 * 2.473e-5 / wall.DIAMETER
# Each case's description, its change to B0, and the paper's wet over dry restitution.
CASES: dict[str, tuple[str, dict[str, object], float]] = {
    "B0": ("baseline", {}, 0.792),
    "B1": ("5 substeps", {"time.substeps": 5}, 0.899),
    "B2": ("500 substeps", {"time.substeps": 500}, 0.803),
    "B3": ("no added mass", {"model.added_mass": 0}, 0.831),
    "B4": ("no lubrication", {"model.lubrication_cutoff": 0}, 0.976),
    "B5": ("half the cutoff", {"model.lubrication_cutoff": 0.5}, 0.797),
}

METHOD = """
The sphere falls from rest at d/Δx = ½ with the paper's settings, and one of them is changed at a
time. Each value is the wet over the dry restitution. It depends on where in a substep the impact
falls, so it is the mean over five starts about 3 diameters below the lid, evenly spread over the
travel of one substep. The reference is the paper's table.
"""

REMARKS = """
With 5 substeps the last one before contact samples the 1/gap of the film at a single point. Most
starts step over the peak and rebound higher than B0, as in the paper; a few land on it and lose
much of their speed. The right panel shows this over one substep's travel. A mean of five starts
therefore lies above or below B0 according to whether one of them lands there.

The paper does not give its density ratio, which matters; here it is 50. At that ratio and St = 125
the authors' own program (waLBerla 6.1) gives B0 0.830, B1 0.850, B3 0.815, B4 0.982 and B5 0.834.
At a ratio of 11 and St = 133 it gives 0.739, 0.811, 0.822 and 0.930 for the first four of these.
"""


def _case(full: bool, shift: float, changes: dict[str, object]) -> Run:
    length = {} if full else {"time.end": 0.68}
    start = START + shift * SUBCYCLE_TRAVEL / int(str(changes.get("time.substeps", 50)))
    placement = wall.placement(full, wall.extent(full)[2] - start)
    return Run("sphere-wall.toml", {**placement, **length, **changes})


def study(lab: Lab) -> Findings:
    results = lab.run(
        {
            (name, start): _case(lab.full, start, changes)
            for name, (_, changes, _) in CASES.items()
            for start in STARTS
        }
    )
    rebounds = {name: [wall.rebound(results[name, start]) for start in STARTS] for name in CASES}
    values = {name: np.array([each.restitution for each in rebounds[name]]) for name in CASES}
    ours = {name: float(values[name].mean()) for name in CASES}
    paper = {name: case[2] for name, case in CASES.items()}

    rows = [Row.reported("Stokes number", rebounds["B0"][0].stokes, 128)]
    tolerances = {"B0": 0.05, "B4": 0.02}
    for name, (description, _, _) in CASES.items():
        quantity = f"{name}, {description}"
        if name in tolerances:
            rows.append(Row.absolute(quantity, ours[name], paper[name], tolerances[name]))
        else:
            rows.append(Row.reported(quantity, ours[name], paper[name]))
    for name, bounds in {"B1": (0, np.inf), "B2": (-0.03, 0.03), "B5": (-0.03, 0.03)}.items():
        published = paper[name] - paper["B0"]
        rows.append(Row.between(f"{name} − B0", ours[name] - ours["B0"], *bounds, published))

    shifted = lab.run(
        {f"B1 at phase {phase}": _case(lab.full, phase, CASES["B1"][1]) for phase in PHASES}
    )
    sweep = np.array([wall.rebound(result).restitution for result in shifted.values()])
    across = f"B1 over {len(PHASES)} starts within one substep's travel"
    rows += [
        Row.reported(f"{across}: mean", float(sweep.mean())),
        Row.reported(f"{across}: median", float(np.median(sweep))),
    ]

    figure, (paths, table, phases) = new_figure(3)
    for name in CASES:
        middle = rebounds[name][int(np.argsort(values[name])[len(STARTS) // 2])]
        paths.plot(middle.time, middle.gap, linewidth=1, label=name)
    paths.set(xlabel="time since impact · u/d, the median start", ylabel="gap / d")
    paths.set(xlim=(-8, 45), ylim=(0, 10))
    places = np.arange(len(CASES))
    table.plot(places, list(paper.values()), "ks", label="the paper")
    every = np.concatenate(list(values.values()))
    table.plot(np.repeat(places, len(STARTS)) + 0.15, every, "o", mfc="none", label="five starts")
    table.plot(places + 0.15, list(ours.values()), "C3_", markersize=14, label="their mean")
    table.set_xticks(places, list(CASES))
    table.set(ylabel="wet / dry restitution")
    phases.plot(PHASES, sweep, "o", mfc="none", label="B1")
    phases.axhline(ours["B0"], color="k", linewidth=1, label="mean of B0")
    phases.set(xlabel="shift of the start / travel in a substep", ylabel="wet / dry restitution")
    return Findings(METHOD, wall.box_text(lab.full), rows, figure, REMARKS)
