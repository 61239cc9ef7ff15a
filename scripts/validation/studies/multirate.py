"""Multirate against every pair at every substep"""

from collections.abc import Callable

import h5py
import numpy as np

from validation import Array, Findings, Kind, Lab, Result, Row, Run, new_figure

from . import _rebound as wall
from . import _suspension as box

ORDER = 60
KIND = Kind.SELF

FULL_RATE, MULTIRATE, NO_FILM = "full rate", "multirate", "no lubrication"
CHOSEN = {"time.multirate": True, "time.subcycles": "auto", "time.substeps": "auto"}
VARIANTS: dict[str, dict[str, object]] = {
    FULL_RATE: {},
    MULTIRATE: CHOSEN,
    NO_FILM: {**CHOSEN, "model.lubrication_cutoff": 0},
}
# Two beads whose centres are this many diameters apart have left each other.
APART = 1.02
# Spread over the 7 µm that the sphere falls in a subcycle, and over its substeps.
START_SHIFTS = np.arange(10) * 2.41e-4 * 1.002

METHOD = """
The paper's model with its 10 subcycles of 50 substeps and every pair in each is the reference. It
is compared with `time.multirate`, and subcycles and substeps left to the program. The same without
lubrication shows that the comparison can fail: it must miss at least one of the bounds.

The settling beads are the paper's case A0. Its slip is the mean over the last third of the run, and
the velocity variance and the rate of collisions are over the last two thirds. Two beads collide
when a snapshot shows them overlapping for the first time since they were 0.02 diameters apart. The
same beads, without gravity, are sheared at 100/s between walls at φ = 0.4; the stress is that of
their contacts and films on the walls. The row in `vans` compares the chosen steps with and without
`time.multirate`. The wet restitution is that of case B0, as the mean of ten starts.
"""

REMARKS = """
The column `collisions` of the series counts every overlap that begins, and multirate does not keep
that count in a viscous suspension. Nearly all of them are pairs that stay together and rattle
between their film and their contact spring. A longer substep softens the film, which damps this.
"""


def sheared(changes: dict[str, object]) -> Run:
    side = 12 * box.DIAMETER
    speed = 100 * side / 2
    settings = {
        "domain.size": [side] * 3,
        "boundary": {
            "x": "periodic",
            "y": "periodic",
            "z_min": {"type": "wall", "velocity": [-speed, 0, 0]},
            "z_max": {"type": "wall", "velocity": [speed, 0, 0]},
        },
        "fluid.profile": {"type": "linear", "bottom": [-speed, 0, 0], "top": [speed, 0, 0]},
        "domain.gravity": [0, 0, 0],
        "particles.0.fraction": 0.4,
        "time.end": 0.2,
    }
    return Run("hindered-settling.toml", {**settings, **changes})


def falling(full: bool, shift: float, changes: dict[str, object]) -> Run:
    length = {} if full else {"time.end": 0.68}
    placement = wall.placement(full, wall.extent(full)[2] - 3 - shift)
    return Run("sphere-wall.toml", {**placement, **length, **changes})


def close_pairs(position: Array, side: float, distance: float) -> dict[tuple[int, int], float]:
    """How far apart the pairs within `distance` are, in a periodic cube."""
    order = np.argsort(position[:, 0] % side)
    position, pairs = position[order], {}
    for shift in range(1, len(position)):
        apart = (np.roll(position, -shift, axis=0) - position + side / 2) % side - side / 2
        if np.abs(apart[:, 0]).min() > distance:
            break
        length = np.linalg.norm(apart, axis=1)
        for first in np.flatnonzero(length < distance):
            a, b = sorted((int(order[first]), int(order[(first + shift) % len(order)])))
            pairs[a, b] = float(length[first])
    return pairs


def collision_rate(result: Result) -> float:
    """How often in a second a bead touches one that it has been apart from."""
    joined: set[tuple[int, int]] = set()
    times, counts = [], []
    for path in sorted((result.directory / "snapshots").glob("*.h5")):
        with h5py.File(path) as snapshot:
            position = snapshot["particles/position"][:][np.argsort(snapshot["particles/id"][:])]
            times.append(snapshot.attrs["time"])
        near = close_pairs(position, result.case["domain"]["size"][0], APART * box.DIAMETER)
        new = {pair for pair, distance in near.items() if distance < box.DIAMETER} - joined
        joined = (joined & near.keys()) | new
        counts.append(len(new))
    first = len(times) // 3
    return float(2 * sum(counts[first + 1 :]) / len(position) / (times[-1] - times[first]))


def contact_rate(result: Result) -> float:
    """How often in a second an overlap of a bead begins."""
    time, series = result.series["time"], result.series
    first = int(np.argmax(time >= time[-1] / 3))
    count = 2 * series["collisions"][first + 1 :].sum() / series["particles"][-1]
    return float(count / (time[-1] - time[first]))


def wall_stress(result: Result) -> float:
    low, high = (result.mean(f"{face}_particle_force_x", last=2 / 3) for face in ("z_min", "z_max"))
    return float((low - high) / (2 * result.case["domain"]["size"][0] ** 2))


def study(lab: Lab) -> Findings:
    runs: dict[object, Run] = {}
    for name, changes in VARIANTS.items():
        runs["settling", name] = box.suspension(
            lab.full, changes={**changes, "output.snapshot_interval": 0.004}
        )
        runs["shear", name] = sheared(changes)
        for start, shift in enumerate(START_SHIFTS):
            runs["wall", name, start] = falling(lab.full, shift, changes)
    for is_on in (False, True):
        runs["vans", is_on] = sheared(
            {**CHOSEN, "model.equations": "vans", "time.multirate": is_on}
        )
    results = lab.run(runs)

    def restitution(name: str) -> float:
        starts = range(len(START_SHIFTS))
        return float(np.mean([wall.rebound(results["wall", name, n]).restitution for n in starts]))

    def variance(name: str) -> float:
        return results["settling", name].mean("velocity_variance", last=2 / 3)

    measures: dict[str, tuple[Callable[[str], float], float]] = {
        "Slip": (lambda name: box.slip(results["settling", name]), 0.01),
        "Velocity variance, m²/s²": (variance, 0.05),
        "Collisions of a bead, 1/s": (lambda name: collision_rate(results["settling", name]), 0.05),
        "Stress in shear, Pa": (lambda name: wall_stress(results["shear", name]), 0.05),
        "Wet over dry restitution": (restitution, 0.05),
    }
    rows, controls = [], []
    for quantity, (measure, tolerance) in measures.items():
        reference = measure(FULL_RATE)
        rows.append(Row.relative(quantity, measure(MULTIRATE), reference, tolerance))
        controls.append(Row.relative(quantity, measure(NO_FILM), reference, tolerance))
    plain, quick = (wall_stress(results["vans", is_on]) for is_on in (False, True))
    rows.append(Row.relative("Stress in shear in `vans`, Pa", quick, plain, 0.05))
    plain, quick = (contact_rate(results["settling", name]) for name in (FULL_RATE, MULTIRATE))
    rows.append(Row.reported("Overlaps that begin, of a bead, 1/s", quick, plain))
    rows += [Row.reported(f"{row.quantity}, {NO_FILM}", row.value) for row in controls]
    rows.append(Row.holds("Without lubrication it fails", not all(c.passed for c in controls)))

    figure, (spread, stress) = new_figure(2)
    for name in VARIANTS:
        settling, shear = results["settling", name].series, results["shear", name].series
        spread.plot(settling["time"], settling["velocity_variance"], label=name)
        stress.plot(shear["time"], 1e6 * shear["z_min_particle_force_x"], label=name)
    spread.set(xlabel="time, s", ylabel="velocity variance, m²/s²")
    stress.set(xlabel="time, s", ylabel="the beads' force on the lower wall, µN")
    boxes = f"{box.width(lab.full)}³ diameters, 12³ in shear, and {wall.box_text(lab.full)}"
    return Findings(METHOD, boxes, rows, figure, REMARKS)
