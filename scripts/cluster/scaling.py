"""Weak or strong scaling: a table, a plot, and the share of each phase."""

import argparse
import csv
import math
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .launch import (
    ROOT,
    UNBOUND,
    Run,
    counts,
    fail,
    new_directory,
    positive,
    print_table,
    read_toml,
)

PHASES = ("fluid", "particles", "coupling", "exchange")

# The default case of each series, and how many copies of it lie side by side.
DEFAULTS = {"weak": ("riverbed-small.toml", 8), "strong": ("riverbed.toml", 1)}


def available_cores() -> int:
    if "SLURM_NTASKS" in os.environ:
        return int(os.environ["SLURM_NTASKS"]) * int(os.environ.get("SLURM_CPUS_PER_TASK", 1))
    # Hardware threads of one core count once, as they do for mpirun.
    siblings = "/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list"
    paths = [Path(siblings.format(cpu)) for cpu in os.sched_getaffinity(0)]
    return len({path.read_text() if path.exists() else path for path in paths})


def doubling_up_to(most: int) -> list[int]:
    return sorted({2**power for power in range(most.bit_length())} | {most})


def tiled(case: dict[str, Any], copies: int) -> dict[str, object]:
    """Settings that widen the case along x and y to `copies` times its plan."""
    if copies == 1:
        return {}
    groups = case.get("particles", [])
    if case.get("solids") or not all("fraction" in group for group in groups):
        fail("only a case without solids, and with a `fraction` in each group, can grow")
    across = max(n for n in range(1, math.isqrt(copies) + 1) if copies % n == 0)
    size = case["domain"]["size"]
    factors = [copies // across, across, 1] if size[0] <= size[1] else [across, copies // across, 1]

    def widened(corner: list[float]) -> list[float]:
        return [length * factor for length, factor in zip(corner, factors)]

    settings: dict[str, object] = {"domain.size": widened(size)}
    for number, group in enumerate(groups):
        for name, corner in group.get("region", {}).items():
            settings[f"particles.{number}.region.{name}"] = widened(corner)
    return settings


def measure(options: argparse.Namespace) -> list[dict[str, Any]]:
    """The summary of the quickest run of each layout. The layouts take turns, and each size of the
    case is packed only once: the timed runs resume from its first step."""
    case = read_toml(options.case)
    directory = new_directory(options.output)
    layouts = sorted(options.layouts, key=math.prod)
    common: dict[str, object] = {"output.snapshot_interval": 0, "output.series_interval": 1e9}
    starts: dict[int, Run] = {}

    def start_of(ranks: int, threads: int) -> Run:
        copies = options.tiles * (ranks * threads if options.kind == "weak" else 1)
        if copies not in starts:
            settings = {**tiled(case, copies), **common, "time.steps": 1}
            starts[copies] = Run(options.case, directory / f"{copies}", ranks, threads, settings)
            starts[copies].finish()
            # A step must be the same work at every size.
            time = read_toml(starts[copies].directory / "case.toml")["time"]
            common.update({f"time.{key}": time[key] for key in ("step", "subcycles", "substeps")})
        return starts[copies]

    def timed(ranks: int, threads: int, name: str, environment: dict[str, str]) -> dict[str, Any]:
        start = start_of(ranks, threads)
        place = shutil.copytree(start.directory, directory / name)
        settings = {**start.settings, "time.steps": 1 + options.steps}
        run = Run(options.case, place, ranks, threads, settings, True, environment)
        summary = run.finish() | {"steps": options.steps}
        shutil.rmtree(place)
        return summary

    def slowest_of_unconnected(copies: int) -> float:
        start_of(1, 1)
        with ThreadPoolExecutor(copies) as pool:
            runs = pool.map(lambda copy: timed(1, 1, f"copy{copy}", UNBOUND), range(copies))
            return float(max(run["seconds"]["loop"] for run in runs))

    start_of(*layouts[-1])
    summaries: dict[tuple[int, int], list[dict[str, Any]]] = {layout: [] for layout in layouts}
    unconnected: list[float] = []
    for _ in range(options.repeats):
        for ranks, threads in layouts:
            print(f"ranks: {ranks}, threads: {threads}", flush=True)
            summaries[ranks, threads].append(timed(ranks, threads, f"{ranks}x{threads}", {}))
        if options.unconnected:
            unconnected.append(slowest_of_unconnected(math.prod(layouts[-1])))
    for start in starts.values():
        shutil.rmtree(start.directory)
    quickest = [min(runs, key=lambda run: run["seconds"]["loop"]) for runs in summaries.values()]
    if unconnected:
        joined = (run["seconds"]["loop"] for run in summaries[layouts[-1]])
        ratios = ", ".join(f"{apart / time:.2f}" for apart, time in zip(unconnected, joined))
        print(f"The largest layout's efficiency over that of unconnected copies: {ratios}")
    return quickest


def tabulate(kind: str, summaries: list[dict[str, Any]]) -> list[dict[str, Any]]:
    def cost(summary: dict[str, Any]) -> float:
        cores = summary["ranks"] * summary["threads"]
        return float(summary["seconds"]["loop"] * (cores if kind == "strong" else 1))

    return [
        {key: summary[key] for key in ("ranks", "threads", "cells", "particles")}
        | {
            "seconds_a_step": summary["seconds"]["loop"] / summary["steps"],
            "efficiency": cost(summaries[0]) / cost(summary),
        }
        | {f"{p}_share": summary["seconds"][p] / summary["seconds"]["loop"] for p in PHASES}
        for summary in summaries
    ]


def plot(kind: str, rows: list[dict[str, Any]], path: Path) -> None:
    from validation.plots import new_figure, save

    figure, (efficiency, shares) = new_figure(columns=2)
    layouts = [f"{row['ranks']}×{row['threads']}" for row in rows]
    efficiency.plot(layouts, [row["efficiency"] for row in rows], "o-")
    efficiency.set(ylabel=f"{kind} efficiency", ylim=(0, 1.1 * max(r["efficiency"] for r in rows)))
    below = [0.0] * len(rows)
    for phase in PHASES:
        heights = [row[f"{phase}_share"] for row in rows]
        shares.bar(layouts, heights, bottom=below, label=phase)
        below = [a + b for a, b in zip(below, heights)]
    shares.set(ylabel="share of the time loop", ylim=(0, 1.25))
    shares.legend(ncols=2, loc="upper center", fontsize="small")
    for axes in (efficiency, shares):
        axes.set_xlabel("ranks × threads")
        axes.tick_params(axis="x", labelrotation=45)
    save(figure, path)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/scaling", description=__doc__)
    add = parser.add_argument
    add("kind", choices=DEFAULTS, help="weak widens the case with the cores; strong keeps it")
    add("--ranks", type=counts, help="such as 1,2,4 (default: doubling up to all cores)")
    add("--threads", type=counts, default=[1], help="of each rank, such as 1,2 (default: 1)")
    add("--case", type=Path, help="in a weak series, one core's share (default: the riverbed)")
    add("--tiles", type=positive, help="widen the case to so many times its plan first")
    add("--steps", type=positive, default=100, help="of each run (default: 100)")
    add("--repeats", type=positive, default=3, help="the quickest counts (default: 3)")
    add("--output", type=Path, help="default: output/scaling-KIND")
    add("--unconnected", action="store_true", help="weak: also run one-core copies side by side")
    options = parser.parse_args()
    if options.unconnected and (options.kind != "weak" or "SLURM_JOB_ID" in os.environ):
        parser.error("--unconnected is for a weak series on one machine, outside SLURM")
    name, tiles = DEFAULTS[options.kind]
    options.tiles = options.tiles or (1 if options.case else tiles)
    options.case = options.case or ROOT / "configs" / name
    options.output = options.output or Path(f"output/scaling-{options.kind}")
    ranks = options.ranks or doubling_up_to(max(1, available_cores() // max(options.threads)))
    layouts = [(count, threads) for count in ranks for threads in options.threads]
    options.layouts = [layout for layout in layouts if math.prod(layout) <= available_cores()]
    if not options.layouts:
        parser.error(f"no layout fits the {available_cores()} cores; lower --ranks or --threads")
    for count, threads in sorted(set(layouts) - set(options.layouts)):
        print(f"Too few cores for {count} ranks of {threads} threads; they are left out.")
    return options


def main() -> None:
    options = parse()
    summaries = measure(options)
    rows = tabulate(options.kind, summaries)
    print_table(rows)
    with (options.output / "scaling.csv").open("w") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    plot(options.kind, rows, options.output / "scaling.png")
    print(f"scaling.csv and scaling.png are in {options.output}")
    if options.kind == "strong" and len({summary["state_hash"] for summary in summaries}) > 1:
        fail("the layouts ended with different hashes")


if __name__ == "__main__":
    main()
