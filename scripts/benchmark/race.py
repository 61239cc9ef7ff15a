"""Programs that do the same work in turn, and the ratios of their times."""

import math
import re
import shutil
import subprocess
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from cluster.launch import ROOT, Run, fail

BENCHES = ROOT / "benches"
QUIET: dict[str, object] = {"output.snapshot_interval": 0, "output.series_interval": 1e9}


@dataclass(frozen=True)
class Ratio:
    """The least of the measures named in `over`, divided by the measure `under`."""

    name: str
    over: Sequence[str]
    under: str
    low: float = 0.0
    high: float = math.inf

    @property
    def aim(self) -> str:
        if self.high == math.inf:
            return f"at least {self.low:g}"
        return f"{self.low:g} to {self.high:g}" if self.low else f"at most {self.high:g}"


@dataclass(frozen=True)
class Race:
    """Each runner takes one or more measures, under names that give their unit."""

    runners: Sequence[Callable[[], Mapping[str, float]]]
    ratios: Sequence[Ratio]

    def run(self, rounds: int) -> tuple[list[dict[str, object]], list[dict[str, object]]]:
        """A table of the measures and one of the ratios, which are taken round by round."""
        taken = [
            {name: value for runner in self.runners for name, value in runner().items()}
            for _ in range(rounds)
        ]
        measures = [{"measure": name, **_spread([t[name] for t in taken])} for name in taken[0]]
        ratios = []
        for ratio in self.ratios:
            values = [min(t[name] for name in ratio.over) / t[ratio.under] for t in taken]
            verdict = "pass" if ratio.low <= median(values) <= ratio.high else "miss"
            ratios.append(
                {"ratio": ratio.name, **_spread(values), "aim": ratio.aim, "result": verdict}
            )
        return measures, ratios


def _spread(values: list[float]) -> dict[str, object]:
    return {"median": median(values), "least": min(values), "most": max(values)}


def ours(
    case: Path,
    scratch: Path,
    settings: Mapping[str, object],
    ranks: int = 1,
    prefix: Sequence[str] = (),
) -> dict[str, Any]:
    """The summary of a run in `scratch`/run, where its files stay until the next."""
    shutil.rmtree(scratch / "run", ignore_errors=True)
    return Run(case, scratch / "run", ranks, settings={**QUIET, **settings}, prefix=prefix).finish()


def seconds_a_step(summary: Mapping[str, Any]) -> float:
    return float(summary["seconds"]["loop"] / summary["steps"])


def peer(program: str, script: Path, scratch: Path, ranks: int, **variables: object) -> str:
    """What LAMMPS or LIGGGHTS prints."""
    words = ["mpirun", "-n", str(ranks), program, "-in", str(script), "-log", "none"]
    for name, value in variables.items():
        words += ["-var", name, str(value)]
    done = subprocess.run(words, cwd=scratch, capture_output=True, text=True, input="")
    if done.returncode != 0 or "Loop time" not in done.stdout:
        fail(f"{' '.join(words)} failed:\n{done.stdout[-1500:]}{done.stderr}")
    return done.stdout


def last_loop_time(printed: str) -> float:
    return float(re.findall(r"^Loop time of (\S+)", printed, re.MULTILINE)[-1])
