"""The same turbulence and bed load at any step"""

from collections.abc import Callable, Sequence

import numpy as np

from validation import Findings, Kind, Lab, Result, Row, Run, new_figure

from ._grains import GRAVITY

ORDER = 33
KIND = Kind.SELF

SEEDS = (1, 2, 3)
CHOSEN, SHORT, FAST = "chosen", "a fifth of the step", "five times the lattice steps"
FLUX_UNIT = 0.001 * (1.65 * GRAVITY * 0.001) ** 0.5
DEVELOPING, AVERAGING = 0.4, 2.0

METHOD = f"""
Two turbulent flows run with the chosen steps, with a fifth of `time.step`, and with five times
`time.lattice_steps`. Each figure is the mean over three seeds, and beside it stands their range.
The riverbed takes all three only at the chosen steps, unless the study is run with `--full`.

In a clear channel, w′ is the r.m.s. vertical velocity in the middle third of the depth, from
snapshots over the second half of 3 s. Over the small riverbed, q* is the bed load over
{AVERAGING:g} s. A run cannot change its step on the way, so the three runs of a seed share their
bed and their first eddies, and each develops for {DEVELOPING:g} s by itself.
"""

REMARKS = """
A changed run is compared with the chosen ones of the same seeds. Neither flow is steady in this
time, since the seeded eddies must first become turbulence. One seed's bed load scatters widely:
with five times the lattice steps, the first seed alone carries 36% less, so the study misses
without `--full`. Do not rely on a single run of so small a patch to better than that.
"""


def variants(
    lab: Lab, case: str, settings: Callable[[int], dict[str, object]], seeds: Sequence[int]
) -> dict[tuple[str, int], Result]:
    runs = lab.run({(CHOSEN, seed): Run(case, settings(seed)) for seed in SEEDS})
    time = runs[CHOSEN, SEEDS[0]].case["time"]
    changes = {
        SHORT: {"time.step": time["step"] / 5},
        FAST: {"time.lattice_steps": 5 * time["lattice_steps"]},
    }
    return runs | lab.run(
        {
            (name, seed): Run(case, settings(seed) | change)
            for name, change in changes.items()
            for seed in seeds
        }
    )


def rising(result: Result) -> float:
    fields = [field for time, field in result.snapshots("fluid/velocity") if time > 1.5]
    return float(np.sqrt(np.mean(np.square(np.array(fields)[:, 4:8, ..., 2])))) / 0.05


def bed_load(result: Result) -> float:
    return float(result.mean("bed_load_flux", AVERAGING / (DEVELOPING + AVERAGING)) / FLUX_UNIT)


def study(lab: Lab) -> Findings:
    channel = variants(
        lab,
        "validation/channel.toml",
        lambda seed: {"fluid.profile.seed": seed, "output.snapshot_interval": 0.05},
        SEEDS,
    )
    riverbed = variants(
        lab,
        "riverbed-small.toml",
        lambda seed: {
            "fluid.profile.seed": seed,
            "particles.0.seed": seed,
            "time.end": DEVELOPING + AVERAGING,
        },
        SEEDS if lab.full else SEEDS[:1],
    )
    figure, panels = new_figure(2)
    rows = []
    flows = [("w′/u*", channel, rising, 0.1), ("q*", riverbed, bed_load, 0.25)]
    for axes, (quantity, results, measure, tolerance) in zip(panels, flows, strict=True):
        values = {
            name: [measure(results[name, seed]) for seed in SEEDS if (name, seed) in results]
            for name in (CHOSEN, SHORT, FAST)
        }
        for place, (name, own) in enumerate(values.items()):
            label, mean = f"{quantity}, {name}", float(np.mean(own))
            if name == CHOSEN:
                rows.append(Row.reported(label, mean))
            else:
                rows.append(
                    Row.relative(label, mean, float(np.mean(values[CHOSEN][: len(own)])), tolerance)
                )
            if len(own) > 1:
                rows.append(
                    Row.reported("Its range over the seeds", f"{min(own):.3g} to {max(own):.3g}")
                )
            axes.plot([place] * len(own), own, "o", label=name)
        axes.set(ylabel=quantity, xticks=[], ylim=(0, None))
    return Findings(METHOD, "36 × 18 × 12 and 24 × 12 × 14 cells", rows, figure, REMARKS)
