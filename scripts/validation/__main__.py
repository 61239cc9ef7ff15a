"""Runs the validation studies and rewrites their sections of docs/validation*.md."""

import argparse
import importlib
import os
import pkgutil
import shutil
import sys
import tempfile
import time
import traceback
from pathlib import Path
from types import ModuleType

from . import page, studies
from .findings import Findings, Kind
from .lab import OUTPUT, Lab, RunFailed
from .record import Record


def _names() -> list[str]:
    found = (module.name for module in pkgutil.iter_modules(studies.__path__))
    return [name.replace("_", "-") for name in found if not name.startswith("_")]


def _load(name: str) -> ModuleType:
    return importlib.import_module(f"{studies.__name__}.{name.replace('-', '_')}")


def _title(module: ModuleType) -> str:
    return (module.__doc__ or module.__name__).strip().splitlines()[0].rstrip(".")


def _passes(name: str, lab: Lab) -> bool:
    module = _load(name)
    # Before the runs, so that a study that lacks one of these fails at once.
    title, order, kind = _title(module), module.ORDER, Kind(module.KIND)
    print(f"{name}: {title}", flush=True)
    findings: Findings = module.study(lab)
    for row in findings.rows:
        wanted = f"{row.reference} {row.tolerance}".strip()
        against = f", against {wanted}" if wanted else ""
        print(f"  {row.verdict.strip('*'):8} {row.quantity}: {row.value}{against}")
    page.publish(Record.of(name, title, order, kind, findings, lab), findings.figure)
    return all(row.passed is not False for row in findings.rows)


def _options() -> argparse.Namespace:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    parser = argparse.ArgumentParser(prog="scripts/validate", description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help="default: all")
    parser.add_argument("--list", action="store_true", help="name the studies and run nothing")
    parser.add_argument("--pages", action="store_true", help="write the pages and run nothing")
    parser.add_argument("--full", action="store_true", help="use the published sizes and settings")
    parser.add_argument("--fresh", action="store_true", help="redo runs that are already done")
    parser.add_argument("--jobs", type=int, default=cores or 1, metavar="N", help="runs at a time")
    options = parser.parse_args()
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    for name in options.studies:
        if name.replace("_", "-") not in _names():
            parser.error(f"no study is named '{name}'; there are: {', '.join(_names())}")
    return options


def main() -> int:
    options = _options()
    if options.pages:
        page.write_pages()
        return 0
    names = [name.replace("_", "-") for name in options.studies]
    names = names or sorted(_names(), key=lambda name: _load(name).ORDER)
    if options.list:
        for name in names:
            print(f"{name:24} {_title(_load(name))}")
        return 0
    program = shutil.which(os.environ.get("DPS_MPI", "dps-mpi"))
    if program is None:
        sys.exit("error: DPS_MPI names no program; scripts/validate builds one")

    # A copy, so that a rebuild meanwhile cannot mix two solvers in one comparison.
    OUTPUT.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="program-", dir=OUTPUT) as folder:
        return _validate(names, Path(shutil.copy(program, folder)), options)


def _validate(names: list[str], program: Path, options: argparse.Namespace) -> int:
    stale_before = time.time() if options.fresh else 0.0
    missed = []
    for name in names:
        try:
            lab = Lab(program, options.full, options.jobs, stale_before)
            if _passes(name, lab):
                continue
        except RunFailed as failure:
            print(f"error: {failure}", file=sys.stderr)
        except Exception:  # One broken study must not cost the hours of those after it.
            traceback.print_exc()
        missed.append(name)
    verdict = f"; missed: {', '.join(missed)}" if missed else ""
    print(f"{len(names) - len(missed)} of {len(names)} studies passed{verdict}")
    return 1 if missed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        print("\nInterrupted. Finished runs are kept.", file=sys.stderr)
        sys.exit(130)
