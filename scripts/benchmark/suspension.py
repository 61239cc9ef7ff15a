"""The paper's main case, beside LAMMPS doing only its particles."""

from pathlib import Path

from cluster.launch import ROOT

from .race import BENCHES, Race, Ratio, last_loop_time, ours, peer, seconds_a_step

CASE = ROOT / "configs/hindered-settling.toml"
LAMMPS, EVERY_PAIR, MULTIRATE = (
    f"{who}, s a step" for who in ("LAMMPS", "every pair", "multirate")
)
CHOSEN = {"time.multirate": "true", "time.subcycles": "auto", "time.substeps": "auto"}


def race(scratch: Path, cores: int) -> Race:
    def lammps() -> dict[str, float]:
        return {LAMMPS: last_loop_time(peer("lmp", BENCHES / "lubrication.lmp", scratch, cores))}

    def every_pair() -> dict[str, float]:
        return {EVERY_PAIR: seconds_a_step(ours(CASE, scratch, {"time.steps": 4}, cores))}

    def multirate() -> dict[str, float]:
        return {MULTIRATE: seconds_a_step(ours(CASE, scratch, {"time.steps": 60, **CHOSEN}, cores))}

    ratios = [
        Ratio("LAMMPS over every pair at every substep", [LAMMPS], EVERY_PAIR, low=10),
        Ratio("LAMMPS over multirate", [LAMMPS], MULTIRATE, low=100),
    ]
    return Race([every_pair, lammps, multirate], ratios)
