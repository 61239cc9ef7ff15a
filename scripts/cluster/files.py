"""Counts from outside how the riverbed is written and read on 8 and on 64 ranks of this machine."""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from .launch import CROWDED, ROOT, Run, build_library, counts, fail, giving_way, print_table

CASE = ROOT / "configs/riverbed.toml"
LEAST_WRITE, MOST_GROWTH = 256_000, 0.3


def watched(run: Run, library: Path) -> list[tuple[str, int, str]]:
    """The kind, the bytes and the path of each call on the run's own files."""
    log = library.with_name("files.log")
    log.unlink(missing_ok=True)
    replace(
        run, prefix=[*giving_way(run.ranks), "env", f"LD_PRELOAD={library}", f"FILE_LOG={log}"]
    ).finish()
    calls = (line.split(" ", 3) for line in log.read_text().splitlines())
    own = (str(library.parent), str(CASE))
    return [(kind, int(size), path) for kind, _, size, path in calls if path.startswith(own)]


def measure(ranks: int, bed: Path, library: Path) -> dict[str, float]:
    group = f'{{file="{bed}"}}'
    settings = {"particles.0": group, "time.steps": 1, "output.snapshot_interval": 0}
    run = Run(CASE, library.with_name(str(ranks)), ranks, settings=settings, environment=CROWDED)
    start = watched(run, library)
    resume = watched(replace(run, resume=True), library)
    row: dict[str, float] = {"ranks": ranks}
    for name in ("final.h5", "checkpoint.h5"):
        sizes = [
            size
            for kind, size, path in start
            if kind == "write" and path.endswith(f"/{name}.partial")
        ]
        row |= {f"writes of {name}": len(sizes), f"kB a write of {name}": fmean(sizes) / 1e3}
    for name, calls in (("start", start), ("resume", resume)):
        read = [
            size for kind, size, path in calls if kind == "read" and not path.endswith(".partial")
        ]
        row[f"MB read at {name}"] = sum(read) / 1e6
    return row


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/count-files", description=__doc__)
    parser.add_argument("--ranks", type=counts, default=[8, 64], help="default: 8,64")
    parser.add_argument("--bed", type=Path, help="a snapshot of the riverbed, to save packing it")
    options = parser.parse_args()
    with TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        library, bed = scratch / "files.so", scratch / "bed" / "final.h5"
        build_library(library, ROOT / "tests/cluster/files.c")
        if options.bed:
            bed.parent.mkdir()
            bed.write_bytes(options.bed.read_bytes())
        else:
            Run(CASE, bed.parent, 2, settings={"time.steps": 1}, environment=CROWDED).finish()
        rows = [measure(ranks, bed, library) for ranks in options.ranks]
    print_table(rows)
    for name, value in rows[-1].items():
        if name.startswith("kB") and 1e3 * value < LEAST_WRITE:
            fail(f"only {value:.0f} {name}")
        if name.startswith("MB") and value > (1 + MOST_GROWTH) * rows[0][name]:
            fail(f"the {name} grow from {rows[0][name]:.1f} to {value:.1f}")
    print("The writes are large, and the reading does not grow with the ranks.")


if __name__ == "__main__":
    main()
