"""A coupled case that has run until it is developed, beside LAMMPS on its dry particles."""

import math
import shutil
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

from cluster.launch import Run
from validation import Result

from .race import BENCHES, QUIET, last_loop_time, peer

# As the program's own linear law has them without `time.multirate`.
SUBSTEPS_IN_CONTACT = 15
# LAMMPS's settings to try: the skin in mean diameters, and whether a pair is evaluated once.
SETTINGS = tuple(product((0.1, 0.2, 0.4), ("on", "off")))


@dataclass(frozen=True)
class Developed:
    """`start` is the simulated time from which it is raced."""

    case: Path
    folder: Path
    start: float

    @cache  # noqa: B019
    def state(self) -> Result:
        self.folder.mkdir(exist_ok=True)
        settings = {**QUIET, "time.end": self.start}
        Run(self.case, self.folder / "start", 2, settings=settings).finish()
        state = Result(self.folder / "start")
        _write_data(state, self.folder / "bed.data")
        return state

    def ours(self, cores: int, span: float) -> float:
        """Seconds of the whole time loop for one simulated second."""
        state, directory = self.state(), self.folder / "run"
        shutil.rmtree(directory, ignore_errors=True)
        shutil.copytree(state.directory, directory)
        settings = {**QUIET, "time.end": self.start + span}
        summary = Run(self.case, directory, cores, settings=settings, resume=True).finish()
        return float(summary["seconds"]["loop"] / (summary["time"] - state.summary["time"]))

    def lammps(self, cores: int, steps: int) -> float:
        """The same for LAMMPS, with the quickest of its settings."""
        return self._lammps(cores, steps, *self._best_settings(cores))

    @cache  # noqa: B019
    def _best_settings(self, cores: int) -> tuple[float, str]:
        return min(SETTINGS, key=lambda settings: self._lammps(cores, 200, *settings))

    def _lammps(self, cores: int, steps: int, skin: float, newton: str) -> float:
        state = self.state()
        case, contact = state.case, state.case["contact"]
        density, duration = case["particles"][0]["density"], contact["duration"]
        diameter = float(np.cbrt(np.mean(state.final("particles/diameter") ** 3)))
        decay = math.log(contact["restitution"])
        stiffness = density * math.pi / 12 * diameter**3 * (math.pi**2 + decay**2) / duration**2
        damping, step = -2 * decay / duration, duration / SUBSTEPS_IN_CONTACT
        variables = {
            "sides": "p" if case["boundary"]["x_min"]["type"] == "periodic" else "f",
            "newton": newton,
            "skin": skin * diameter,
            "kn": stiffness,
            "kt": 0.82 * stiffness,
            "gn": damping,
            "gt": 2 / 7 * damping,
            "mu": contact["friction"],
            "gravity": 9.81 * (1 - case["fluid"]["density"] / density),
            "dt": step,
            "steps": steps,
            **dict(zip(("lx", "ly", "lz"), case["domain"]["size"])),
        }
        printed = peer("lmp", BENCHES / "dry-bed.lmp", self.folder, cores, **variables)
        return float(last_loop_time(printed) / (steps * step))


def _write_data(state: Result, path: Path) -> None:
    names = ("diameter", "density", "position", "velocity", "angular_velocity")
    rows = np.column_stack([state.final(f"particles/{name}") for name in names])
    ids = np.arange(len(rows)) + 1
    with path.open("w") as file:
        print(f"Bed\n\n{len(rows)} atoms\n1 atom types\n", file=file)
        for length, axis in zip(state.case["domain"]["size"], "xyz"):
            print(f"0 {length} {axis}lo {axis}hi", file=file)
        print("\nAtoms\n", file=file)
        np.savetxt(file, np.column_stack([ids, np.ones(len(rows)), rows[:, :5]]), fmt="%.12g")
        print("\nVelocities\n", file=file)
        np.savetxt(file, np.column_stack([ids, rows[:, 5:]]), fmt="%.12g")
