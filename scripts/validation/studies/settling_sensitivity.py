"""Hindered settling: the paper's table A0 to A5"""

import numpy as np

from validation import Findings, Kind, Lab, Row, Run, new_figure

from . import _suspension as box

ORDER = 11
KIND = Kind.PAPER

SEEDS = (1, 2, 3)
SHORT_STOKES_TIMES, LONGER_STOKES_TIMES = 3, 10
# Each case's description, its change to A0, and the paper's slip.
CASES: dict[str, tuple[str, dict[str, object], float]] = {
    "A0": ("baseline", {}, 0.288),
    "A1": ("no lift", {"model.lift": "none"}, 0.297),
    "A2": ("no lubrication", {"model.lubrication_cutoff": 0}, 0.288),
    "A3": ("no turbulence model", {"model.smagorinsky": 0}, 0.288),
    "A4": ("no effective viscosity", {"model.effective_viscosity": "none"}, 0.289),
    "A5": ("one subcycle", {"time.subcycles": 1}, 0.288),
}

METHOD = """
The suspension at φ = 0.3 and d/Δx = ½, with the paper's model, step, subcycles and substeps, and
one switch changed at a time. Each value is the slip over 0.048 m/s, as the mean of three random
packings. The paper's rows differ by less than the tolerance, so each is also given as its
difference from A0 on the same packing, with the standard deviation over the three. A switch
changes the run if the particles end elsewhere than in A0 on every packing.
"""

DEPARTURES = f"""
In the small box a run lasts {SHORT_STOKES_TIMES} Stokes times instead of 30. The slip has
reached its level by then, but the effect of lift grows as the beads rearrange. Two rows show
both, from runs of {LONGER_STOKES_TIMES} Stokes times on one packing.
"""


def _case(full: bool, name: str, seed: int, stokes_times: float) -> Run:
    changes = {**CASES[name][1], "particles.0.seed": seed}
    return box.suspension(full, stokes_times=stokes_times, changes=changes)


def study(lab: Lab) -> Findings:
    length = 30 if lab.full else SHORT_STOKES_TIMES
    results = lab.run(
        {(name, seed): _case(lab.full, name, seed, length) for seed in SEEDS for name in CASES}
    )
    slips = {name: np.array([box.slip(results[name, seed]) for seed in SEEDS]) for name in CASES}
    ends = {key: result.final("particles/position") for key, result in results.items()}

    rows, differences, switches = [], [], []
    for name, (description, _, published) in CASES.items():
        rows.append(Row.absolute(f"{name}, {description}", slips[name].mean(), published, 0.012))
        if name == "A0":
            rows.append(Row.reported("A0, standard deviation", f"{slips[name].std(ddof=1):.5f}"))
            continue
        change = slips[name] - slips["A0"]
        shown = f"{change.mean():+.5f} ± {change.std(ddof=1):.5f}".replace("-", "−")
        differences.append(Row.reported(f"{name} − A0", shown, published - CASES["A0"][2]))
        moved = not any(np.allclose(ends[name, seed], ends["A0", seed]) for seed in SEEDS)
        switches.append(Row.holds(f"{name} changes the run", moved).against(Kind.SELF))
    rows += differences + switches
    if not lab.full:
        runs = {name: _case(lab.full, name, SEEDS[0], LONGER_STOKES_TIMES) for name in ("A0", "A1")}
        baseline, liftless = (box.slip(result) for result in lab.run(runs).values())
        rows += [
            Row.relative("A0, against the longer run", slips["A0"][0], baseline, 0.02).against(
                Kind.SELF
            ),
            Row.reported("A1 − A0 in the longer runs", liftless - baseline, 0.009),
        ]

    figure, (axes,) = new_figure()
    places, paper = np.arange(len(CASES)), [case[2] for case in CASES.values()]
    axes.errorbar(places, paper, 0.012, fmt="ks", capsize=4, label="the paper, with the tolerance")
    ours = np.concatenate(list(slips.values()))
    axes.plot(np.repeat(places, len(SEEDS)) + 0.15, ours, "o", mfc="none", label="three packings")
    axes.set_xticks(places, list(CASES))
    axes.set(ylabel="slip / 0.048 m/s")

    method = METHOD if lab.full else METHOD + DEPARTURES
    return Findings(method, f"{box.width(lab.full)}³ diameters", rows, figure)
