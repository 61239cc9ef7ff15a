"""Ten million grains in a packed bed under water: the memory for each."""

from functools import partial
from pathlib import Path

from cluster.launch import read_toml

from .growth import CASE, enlarged, measured, settled_tile
from .race import Race, Ratio, seconds_a_step

# The riverbed's sand on fifty times its plan. Two cells of water cover it.
TIMES, HEIGHT_IN_CELLS, STEPS = (10, 5), 8, 5


def cost(scratch: Path, cores: int, settings: dict[str, object]) -> dict[str, float]:
    summary, memory = measured(scratch, cores, {**settings, "time.steps": STEPS})
    return {
        "millions of particles": summary["particles"] / 1e6,
        "millions of cells": summary["cells"] / 1e6,
        "peak memory, MB": memory / 1e6,
        "seconds a step": seconds_a_step(summary),
    }


def race(scratch: Path, cores: int) -> Race:
    height = HEIGHT_IN_CELLS * read_toml(CASE)["domain"]["cell_size"]
    settings = enlarged(settled_tile(scratch), TIMES, height)
    each = Ratio("Bytes a particle", ["peak memory, MB"], "millions of particles", high=1500)
    return Race([partial(cost, scratch, cores, settings)], [each])
