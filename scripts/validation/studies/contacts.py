"""A heap, a Hertz collision and a bed that sorts itself"""

import math

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

from ._grains import volume

ORDER = 46
KIND = Kind.SELF

METHOD = """
A column of spheres collapses into a ridge, which is compared two seconds later and again ten
seconds after that. An elastic alumina sphere strikes glass at 3.9 m/s; Hertz's exact solution has a
deepest overlap of δ = (15·m·v²/(16·E·√r))^0.4 and lasts 2.9433·δ/v. Glass beads of 0.7 and 1.2 mm,
mixed in equal volumes, are fluidized by water.
"""


def study(lab: Lab) -> Findings:
    region = {"min": [0, 0, 0], "max": [0.006, 0.006, 0.024]}
    mixture = {
        "domain.size": [0.006, 0.006, 0.05],
        "particles": [
            {"density": 2500, "diameter": size, "fraction": 0.15, "region": region}
            for size in (0.0007, 0.0012)
        ],
        "probes": [],
        "boundary.z_min.velocity": [0, 0, 0.035],
    }
    elastic = {"contact.restitution": 1, "time.step": 6e-7, "time.substeps": 1}
    results = lab.run(
        {
            "heap formed": Run("validation/heap.toml", {"time.end": 2.0}),
            "heap later": Run("validation/heap.toml", {"time.end": 12.0}),
            "Hertz": Run("validation/impact.toml", elastic),
            "mixed": Run("fluidized-bed-liquid.toml", {**mixture, "time.steps": 1}),
            "sorted": Run("fluidized-bed-liquid.toml", {**mixture, "time.end": 2.0}),
        }
    )
    figure, (heap, hertz, bed) = new_figure(3)

    before, after = (
        results[name].final("particles/position") / 0.005 for name in ("heap formed", "heap later")
    )
    rows = [
        Row.between("The heap's height, in d", after[:, 2].max() + 0.5, low=4),
        Row.between(
            "The farthest that a sphere moves in ten seconds, in d",
            np.abs(after - before)[:, [0, 2]].max(),
            high=1e-3,
        ),
    ]
    heap.plot(before[:, 0], before[:, 2], "o", markersize=4, label="2 s")
    heap.plot(after[:, 0], after[:, 2], "k.", markersize=1, label="12 s")
    heap.set(xlabel="x/d", ylabel="z/d")

    track, radius, speed = results["Hertz"].track(), 0.0025, 3.9
    modulus = 1 / ((1 - 0.23**2) / 3.8e11 + (1 - 0.25**2) / 7e10)
    deepest = (
        15 * 4000 * volume(2 * radius) * speed**2 / (16 * modulus * math.sqrt(radius))
    ) ** 0.4
    overlap = radius - track["z"]
    peak = int(np.argmax(overlap))
    begin = np.interp(0, overlap[:peak], track["time"][:peak])
    end = np.interp(0, -overlap[peak:], track["time"][peak:])
    rows += [
        Row.relative("Hertz: deepest overlap, m", overlap.max(), deepest, 0.01).against(Kind.EXACT),
        Row.relative("Hertz: duration, s", end - begin, 2.9433 * deepest / speed, 0.01).against(
            Kind.EXACT
        ),
        Row.relative("Hertz: rebound, m/s", track["vz"][-1], speed, 0.01).against(Kind.EXACT),
    ]
    hertz.plot(1e6 * (track["time"] - begin), 1e6 * overlap, label="dps-mpi")
    hertz.plot(
        1e6 * 2.9433 * deepest / speed * np.array([0, 0.5, 1]),
        [0, 1e6 * deepest, 0],
        "ko",
        label="Hertz",
    )
    hertz.set(xlabel="time, µs", ylabel="overlap, µm", ylim=(-5, 1.2e6 * deepest), xlim=(-2, 25))

    for name, judged in (("mixed", False), ("sorted", True)):
        height, large = (
            results[name].final("particles/position")[:, 2],
            results[name].final("particles/diameter") > 0.001,
        )
        below = float(np.mean(height[large][:, None] < height[~large][None, :]))
        when = "after 2 s" if judged else "at the start"
        quantity = f"Chance that a large bead is below a small one, {when}"
        rows.append(
            Row.between(quantity, below, 0.9, 1.001) if judged else Row.reported(quantity, below)
        )
    bed.hist(
        [1e3 * height[large], 1e3 * height[~large]],
        15,
        orientation="horizontal",
        label=["1.2 mm", "0.7 mm"],
    )
    bed.set(xlabel="beads", ylabel="height, mm")
    return Findings(METHOD, "a ridge of 336 spheres; a bed of 6 × 6 mm in plan", rows, figure)
