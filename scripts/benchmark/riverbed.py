"""A riverbed in motion, beside LAMMPS doing only its dry particles."""

from pathlib import Path

from .developed import Developed
from .race import BENCHES, Race, Ratio

OURS, LAMMPS = (f"{who}, s a simulated s" for who in ("ours", "LAMMPS"))


def race(scratch: Path, cores: int) -> Race:
    bed = Developed(BENCHES / "riverbed-patch.toml", scratch / "riverbed", 1.0)
    runners = [lambda: {OURS: bed.ours(cores, 0.04)}, lambda: {LAMMPS: bed.lammps(cores, 600)}]
    return Race(runners, [Ratio("Dry LAMMPS", [LAMMPS], OURS, low=3)])
