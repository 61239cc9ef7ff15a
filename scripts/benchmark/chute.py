"""A dry, dense flow of 100,000 spheres down a rough slope, beside LAMMPS and LIGGGHTS."""

import re
from functools import cache, partial
from pathlib import Path

import numpy as np

from validation import Result

from .race import BENCHES, Race, Ratio, last_loop_time, ours, peer
from .tiles import tiled, write_table

CASE, COPIES, SIZE = BENCHES / "chute.toml", (8, 5), [80, 50, 32]
# As in the peers' inputs.
SUBSTEP, SUBSTEPS = 1e-4, 500
LAWS: dict[str, dict[str, object]] = {
    "linear": {"contact.duration": 4.97e-3},
    "hertz": {"contact.duration": "auto", "contact.law": "hertz", "contact.youngs_modulus": 5.46e6},
}


def start_from(folder: Path, law: str, copies: tuple[int, int], name: str) -> dict[str, object]:
    """Settings that go on from the last run, with the real contacts."""
    settings = {"time.step": 50 * SUBSTEP, "time.substeps": 50, **LAWS[law]}
    for group in (0, 1):
        rows = tiled(folder / "run/final.h5", copies, group)
        table = write_table(folder / f"{name}{group}.csv", rows)
        fixed = "true" if group == 0 else "false"
        settings[f"particles.{group}"] = f'{{file="{table}",density=1.90986,fixed={fixed}}}'
    return settings


@cache
def prepare(scratch: Path, law: str) -> dict[str, object]:
    """Brings a tile to flow, and lays it out for all three programs."""
    folder = scratch / law
    folder.mkdir()
    ours(CASE, folder, {})
    ours(CASE, folder, {**start_from(folder, law, (1, 1), "tile"), "time.end": 2})
    groups = [np.concatenate(list(tiled(folder / "run/final.h5", COPIES, n))) for n in (0, 1)]
    rows = np.concatenate(groups)
    ids, kinds = np.arange(len(rows)) + 1, np.repeat([2, 1], list(map(len, groups)))
    with (folder / "chute.data").open("w") as file:
        print(f"Chute\n\n{len(rows)} atoms\n2 atom types\n", file=file)
        for length, axis in zip(SIZE, "xyz"):
            print(f"0 {length} {axis}lo {axis}hi", file=file)
        print("\nAtoms\n", file=file)
        atoms = [ids, kinds, rows[:, 9], np.full(len(rows), 1.90986), rows[:, :3]]
        np.savetxt(file, np.column_stack(atoms), fmt="%.12g")
        print("\nVelocities\n", file=file)
        np.savetxt(file, np.column_stack([ids, rows[:, 3:9]]), fmt="%.12g")
    return {**start_from(folder, law, COPIES, "bed"), "domain.size": SIZE}


def race(scratch: Path, cores: int) -> Race:
    def measures(name: str, law: str, seconds: float, energy: float) -> dict[str, float]:
        return {f"{name}, {law}, ms a step": 1e3 * seconds, f"{name}, {law}, energy": energy}

    def dps_mpi(law: str) -> dict[str, float]:
        settings = {**prepare(scratch, law), "time.steps": SUBSTEPS // 50}
        seconds = ours(CASE, scratch, settings, cores)["seconds"]["loop"] / SUBSTEPS
        return measures("ours", law, seconds, Result(scratch / "run").series["kinetic_energy"][-1])

    def other(name: str, program: str, law: str) -> dict[str, float]:
        script = BENCHES / f"chute.{program}"
        printed = peer(program, script, scratch / law, cores, hertz=int(law == "hertz"))
        energies = re.findall(r"^ *\d+ +(\S+) +(\S+) *\nLoop time", printed, re.MULTILINE)[-1]
        return measures(name, law, last_loop_time(printed) / SUBSTEPS, sum(map(float, energies)))

    runners, ratios = [], []
    for law in LAWS:
        peers = {"LAMMPS": "lmp", "LIGGGHTS": "liggghts"}
        runners += [partial(dps_mpi, law), *(partial(other, *who, law) for who in peers.items())]
        theirs = [f"{name}, {law}, ms a step" for name in peers]
        ratios.append(Ratio(f"The faster peer, {law}", theirs, f"ours, {law}, ms a step", low=2))
    return Race(runners, ratios)
