"""Counts a rank's messages, bytes and memory in a uniform suspension of a fixed size per rank,
holds them flat within 10%, and projects the weak efficiency. All ranks run on this machine."""

import argparse
import json
import math
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from .launch import (
    CROWDED,
    ROOT,
    Run,
    build_library,
    counts,
    fail,
    giving_way,
    positive,
    print_table,
    read_toml,
)

CASE = ROOT / "configs/validation/box.toml"
SOURCES = [ROOT / "tests/messages/interposer.c", ROOT / "scripts/cluster/heap.c"]
STEP = 2.0e-4
RIVERBED, RIVERBED_STEP = ROOT / "configs/riverbed.toml", 4.08e-4
TOLERANCE = 0.1
# What a rank spends on a message at both its ends, s.
HANDLING = 2e-6
PROJECTED_RANKS = (1_000, 10_000, 100_000)


@dataclass
class Traffic:
    """Of one rank."""

    rounds_a_step: float
    messages_a_step: float
    bytes_a_step: float
    collectives_a_row: int


def read_trace(path: Path, steps: int) -> Traffic:
    """Of a run that has `steps` steps, a row of the series, and `steps` steps again."""
    calls = [line.split() for line in path.read_text().splitlines()[1:]]
    stretches = [list(s) for _, s in groupby(calls, lambda call: call[0] == "collective")]
    first, row, second, _ = stretches[-4:]
    sizes = [int(call[3]) for call in first + second if call[0].endswith("send")]
    rounds = sum(is_send for is_send, _ in groupby(call[0] == "send" for call in first + second))
    return Traffic(
        rounds / (2 * steps), len(sizes) / (2 * steps), sum(sizes) / (2 * steps), len(row)
    )


def suspension(side: int, scratch: Path, options: argparse.Namespace) -> Run:
    """A cube of `side` ranks along each axis."""
    length = side * options.cells * read_toml(CASE)["domain"]["cell_size"]
    settings = {
        "domain.size": [length] * 3,
        "parallel.blocks": [side] * 3,
        "time.step": STEP,
        "time.steps": 2 * options.steps,
        "output.series_interval": STEP * options.steps,
        "output.snapshot_interval": 0,
    }
    return Run(CASE, scratch / f"side-{side}", side**3, settings=settings, environment=CROWDED)


def count(run: Run, library: Path, steps: int) -> tuple[list[Traffic], list[int]]:
    """Each rank's traffic, and its greatest heap in bytes."""
    scratch = run.directory.parent
    preload = [f"LD_PRELOAD={library}", f"TRACE_DIRECTORY={scratch}", f"HEAP_PREFIX={scratch}/heap"]
    replace(run, prefix=[*giving_way(run.ranks), "env", *preload]).finish()
    ranks = range(run.ranks)
    heaps = [int((scratch / f"heap{rank}").read_text()) for rank in ranks]
    return [read_trace(scratch / f"{rank}.trace", steps) for rank in ranks], heaps


def exchange_time(traffic: list[Traffic], options: argparse.Namespace) -> float:
    """Of the busiest rank. The messages of a round travel together, and none overlaps with work."""
    latency, bandwidth = float(options.latency) * 1e-6, float(options.bandwidth) * 1e9
    return max(
        t.rounds_a_step * latency + t.messages_a_step * HANDLING + t.bytes_a_step / bandwidth
        for t in traffic
    )


def project_riverbed(scratch: Path, library: Path, options: argparse.Namespace) -> None:
    """An eighth of the riverbed on 64 ranks has the blocks of the whole on 512."""
    patch: dict[str, object] = {
        "domain.size": [0.049, 0.049, 0.0392],
        "particles.0.region.max": [0.049, 0.049, 0.008],
        "time.step": RIVERBED_STEP,
        "output.snapshot_interval": 0,
        "output.series_interval": RIVERBED_STEP * options.row_steps,
    }
    seconds = []
    for side in (1, 8):
        settings = {**patch, "parallel.blocks": [side, side, 1], "time.steps": 100}
        summary = Run(RIVERBED, scratch / f"river-{side}", settings=settings).finish()
        seconds.append(summary["seconds"]["loop"] / (100 * 64))
    patch |= {
        "parallel.blocks": [8, 8, 1],
        "particles.0": f"{{file='{scratch}/river-1/final.h5'}}",
        "time.steps": 2 * options.steps,
        "output.series_interval": RIVERBED_STEP * options.steps,
    }
    run = Run(RIVERBED, scratch / "river-ranks", 64, settings=patch, environment=CROWDED)
    exchange = exchange_time(count(run, library, options.steps)[0], options)
    imbalance = json.loads((run.directory / "summary.json").read_text())["imbalance"]
    row = {"share of one block, s": seconds[0], "own block, s": seconds[1], "imbalance": imbalance}
    efficiency = seconds[0] / (imbalance * seconds[1] + exchange)
    print_table([{**row, "exchange, s": exchange, "projected efficiency": efficiency}])


def project(traffic: list[Traffic], work: float, options: argparse.Namespace) -> None:
    """A collective goes up a tree and down."""
    latency, exchange = options.latency * 1e-6, exchange_time(traffic, options)
    collectives = max(t.collectives_a_row for t in traffic)
    print(
        f"Projection for {work:.3g} s of work a step (one rank, timed here), {options.latency} µs "
        f"of latency, {options.bandwidth} GB/s a rank, and {collectives} collectives every "
        f"{options.row_steps} steps:"
    )
    rows = []
    for ranks in PROJECTED_RANKS:
        meeting = collectives * 2 * math.log2(ranks) * latency / options.row_steps
        seconds = {"exchange, s a step": exchange, "collectives, s a step": meeting}
        rows.append({"ranks": ranks, **seconds, "efficiency": work / (work + exchange + meeting)})
    print_table(rows)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/count-messages", description=__doc__)
    add = parser.add_argument
    add("--sides", type=counts, default=[3, 4, 6, 8], help="ranks along an axis (default: 3,4,6,8)")
    add("--cells", type=positive, default=8, help="along a rank's block (default: 8)")
    add("--steps", type=positive, default=3, help="between two rows (default: 3)")
    add("--latency", type=float, default=2.0, help="µs a message (default: 2)")
    add("--bandwidth", type=float, default=0.2, help="GB/s for each rank (default: 0.2)")
    add("--row-steps", type=positive, default=100, help="between projected rows (default: 100)")
    add("--riverbed", action="store_true", help="project its strong efficiency on 512 instead")
    options = parser.parse_args()
    if options.sides[0] < 3:
        parser.error("--sides begins at 3, where a rank first has 26 neighbours")
    if options.cells < 5:
        parser.error("--cells begins at 5; narrower blocks have more than 26 neighbours")
    if not (options.bandwidth > 0 and options.latency >= 0):
        parser.error("--bandwidth must be above 0, and --latency at least 0")
    return options


def main() -> None:
    options = parse()
    rows: list[dict[str, float]] = []
    with TemporaryDirectory() as name:
        scratch, library = Path(name), Path(name, "counters.so")
        build_library(library, *SOURCES)
        if options.riverbed:
            return project_riverbed(scratch, library, options)
        alone = suspension(1, scratch, options).finish()
        for side in options.sides:
            print(f"ranks: {side**3}", flush=True)
            traffic, heaps = count(suspension(side, scratch, options), library, options.steps)
            rows.append(
                {
                    "ranks": side**3,
                    "messages a step": fmean(t.messages_a_step for t in traffic),
                    "kB a step": fmean(t.bytes_a_step for t in traffic) / 1e3,
                    "mean heap, MB": fmean(heaps) / 1e6,
                    "greatest heap, MB": max(heaps) / 1e6,
                    "heap of rank 0, MB": heaps[0] / 1e6,
                }
            )
    print(f"\nEach rank has {alone['cells']} cells and about {alone['particles']} particles.")
    print_table(rows)
    project(traffic, alone["seconds"]["loop"] / alone["steps"], options)

    columns = {heading: [row[heading] for row in rows] for heading in list(rows[0])[1:]}
    uneven = [name for name, c in columns.items() if not 0 < max(c) <= (1 + TOLERANCE) * min(c)]
    if uneven:
        fail(f"not flat within {TOLERANCE:.0%}: {'; '.join(uneven)}")
    print(f"All are flat within {TOLERANCE:.0%}." if len(rows) > 1 else "One size shows no trend.")


if __name__ == "__main__":
    main()
