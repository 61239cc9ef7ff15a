"""The paper's sphere that falls on a wall, which two studies share."""

from dataclasses import dataclass

import numpy as np

from validation import Array, Result

DIAMETER, DENSITY_RATIO, FLUID_DENSITY, GRAVITY, DRY_RESTITUTION = 0.003, 50.0, 1000.0, 9.81, 0.97


def extent(full: bool) -> tuple[int, int, int]:
    """The box, in diameters."""
    return (32, 32, 512) if full else (16, 16, 128)


def box_text(full: bool) -> str:
    return " × ".join(map(str, extent(full))) + " diameters"


def placement(full: bool, height: float) -> dict[str, object]:
    """The box, with the sphere on its axis at `height` diameters."""
    size = [DIAMETER * length for length in extent(full)]
    start = [size[0] / 2, size[1] / 2, height * DIAMETER]
    return {"domain.size": size, "particles.0.positions": [start]}


@dataclass(frozen=True)
class Rebound:
    """The first impact. Lengths are in diameters and speeds in the terminal speed u."""

    stokes: float
    # Since the impact, in d/u.
    time: Array
    gap: Array
    velocity: Array
    # Wet over dry.
    restitution: float
    height: float
    overlap: float


def rebound(result: Result) -> Rebound:
    track = result.track()
    gap = track["z"] / DIAMETER - 0.5
    if gap.min() > 0.01 and track["vz"].max() <= 0:
        raise ValueError(f"the sphere of {result.directory} has not reached the wall")
    # Eight diameters up, neither the film nor the kernel has met the wall.
    speed = float(-track["vz"][np.argmax(gap < 8)])
    time, velocity = track["time"] * speed / DIAMETER, track["vz"] / speed

    leaving = (velocity > 0) & (gap > 0) & (np.minimum.accumulate(gap) < 0.1)
    if leaving.any():
        first = int(np.argmax(leaving))
        impact = max(time[first] - gap[first] / velocity[first], time[first - 1])
        restitution = max(float(np.interp(impact + 0.1, time, velocity)), 0.0) / DRY_RESTITUTION
        height = float(gap[first:].max())
    else:
        impact, restitution, height = time[np.argmax(gap < 0.01)], 0.0, 0.0

    reynolds = FLUID_DENSITY * speed * DIAMETER / result.case["fluid"]["viscosity"]
    overlap = max(float(result.series["max_overlap"].max()), float(-gap.min()), 0.0)
    stokes = DENSITY_RATIO * reynolds / 9
    return Rebound(stokes, time - impact, gap, velocity, restitution, height, overlap)
