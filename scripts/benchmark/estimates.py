"""The time that `check` foresees for each example, beside the time that it takes."""

import os
import re
import subprocess
from functools import partial
from pathlib import Path

from cluster.launch import ROOT, Run, fail

from .race import Race, Ratio

# These would take a quarter of an hour or more, so both sides have only their start.
SHORTENED: dict[str, dict[str, object]] = {
    "riverbed": {"time.end": 0.2},
    "hindered-settling": {"time.steps": 100},
}
SECONDS = {"s": 1, "min": 60, "h": 3600}


def estimate(case: Path, cores: int) -> float:
    words = [os.environ["DPS_MPI"], "check", str(case), "--ranks", str(cores), "--threads", "1"]
    for key, value in SHORTENED.get(case.stem, {}).items():
        words += ["--set", f"{key}={value}"]
    done = subprocess.run(words, capture_output=True, text=True)
    found = re.search(r"wall clock +about ([^,]+),", done.stdout)
    if found is None:
        fail(f"{' '.join(words)} gave no estimate:\n{done.stderr}")
    parts = re.findall(r"([\d.]+) (\w+)", found[1])
    return sum(float(count) * SECONDS[unit] for count, unit in parts)


def both(case: Path, scratch: Path, cores: int) -> dict[str, float]:
    foreseen = estimate(case, cores)
    run = Run(case, scratch / case.stem, cores, settings=SHORTENED.get(case.stem, {}))
    taken = run.finish()["seconds"]["total"]
    return {f"{case.stem}, estimated s": foreseen, f"{case.stem}, s": taken}


def race(scratch: Path, cores: int) -> Race:
    cases = sorted((ROOT / "configs").glob("*.toml"))
    ratios = [
        Ratio(case.stem, [f"{case.stem}, estimated s"], f"{case.stem}, s", low=0.5, high=2)
        for case in cases
    ]
    return Race([partial(both, case, scratch, cores) for case in cases], ratios)
