"""The riverbed beside one of ten times its size: time and memory for each particle."""

import shutil
from functools import partial
from pathlib import Path
from typing import Any

from cluster.launch import ROOT, read_toml

from .race import Race, Ratio, ours, seconds_a_step
from .tiles import tiled, write_table

CASE = ROOT / "configs/riverbed.toml"
# The bed settles as one tile of so many along x and y.
TILES, STEPS = 5, 20


def settled_tile(scratch: Path) -> Path:
    case = read_toml(CASE)
    corners = {"domain.size": case["domain"]["size"]}
    corners["particles.0.region.max"] = case["particles"][0]["region"]["max"]
    shrunk = {key: [x / TILES, y / TILES, z] for key, (x, y, z) in corners.items()}
    ours(CASE, scratch, {**shrunk, "time.steps": 1})
    return Path(shutil.copy(scratch / "run/final.h5", scratch / "tile.h5"))


def enlarged(tile: Path, times: tuple[int, int], height: float | None = None) -> dict[str, object]:
    """Settings for a riverbed of so many `times` its length and width."""
    case, rows = read_toml(CASE), tiled(tile, (TILES * times[0], TILES * times[1]))
    table = write_table(tile.with_name(f"bed-{times[0]}-{times[1]}.csv"), rows)
    x, y, z = case["domain"]["size"]
    return {
        "domain.size": [x * times[0], y * times[1], height or z],
        "particles.0": f'{{file="{table}",density={case["particles"][0]["density"]}}}',
    }


def measured(scratch: Path, cores: int, settings: dict[str, object]) -> tuple[dict[str, Any], int]:
    """A run's summary, and the sum of its ranks' greatest resident memory in bytes."""
    peaks = scratch / "peaks"
    peaks.unlink(missing_ok=True)
    measure = ["time", "--append", f"--output={peaks}", "--format=%M"]
    summary = ours(CASE, scratch, settings, cores, prefix=measure)
    return summary, 1024 * sum(map(int, peaks.read_text().split()))


def cost(scratch: Path, cores: int, name: str, settings: dict[str, object]) -> dict[str, float]:
    summary, memory = measured(scratch, cores, {**settings, "time.steps": STEPS})
    return {
        f"{name}, thousands of particles": summary["particles"] / 1e3,
        f"{name}, ns a particle and step": 1e9 * seconds_a_step(summary) / summary["particles"],
        f"{name}, bytes a particle": memory / summary["particles"],
    }


def race(scratch: Path, cores: int) -> Race:
    tile, sizes = settled_tile(scratch), {"riverbed": (1, 1), "ten times": (2, 5)}
    runners = [partial(cost, scratch, cores, name, enlarged(tile, n)) for name, n in sizes.items()]
    ratios = [
        Ratio(f"Growth of the {what}", [f"ten times, {unit}"], f"riverbed, {unit}", high=1.3)
        for what, unit in (("time", "ns a particle and step"), ("memory", "bytes a particle"))
    ]
    return Race(runners, ratios)
