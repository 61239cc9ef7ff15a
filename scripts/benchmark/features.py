"""Resolved grains, clumps and heat, each beside the same case without them."""

from collections.abc import Mapping
from pathlib import Path

from cluster.launch import ROOT

from .race import Race, Ratio, ours, seconds_a_step

BOX, DIMERS = (ROOT / f"configs/validation/{name}.toml" for name in ("box", "dimers"))
# 64³ cells, and grains of 12.
FINE = {"domain.cell_size": 3e-5, "domain.size": [1.92e-3] * 3, "particles.0.diameter": 3.6e-4}
SUSPENSION = {"domain.size": [0.0112] * 3, "time.steps": 60}
HEAT = {
    "fluid.conductivity": 0.6,
    "fluid.heat_capacity": 4180,
    "particles.0.temperature": 330,
    "particles.0.conductivity": 1,
    "particles.0.heat_capacity": 840,
}
# A dense, dry flow that a tilted gravity keeps going.
SLOPE = {
    "domain.size": [0.016, 0.016, 0.016],
    "domain.gravity": [6.0, 0.0, -7.8],
    "contact.friction": 0.3,
    "contact.duration": 4e-4,
    "particles.0.fraction": 0.45,
    "time.end": 0.08,
}


def race(scratch: Path, cores: int) -> Race:
    def per_update(changes: Mapping[str, object]) -> float:
        steps = {"time.step": 6e-5, "time.lattice_steps": 4, "time.steps": 25}
        return seconds_a_step(ours(BOX, scratch, {**FINE, **steps, **changes}, cores)) / 4

    def per_sphere(spheres: int, changes: Mapping[str, object]) -> float:
        substeps = {"time.step": 1e-3, "time.substeps": 50, "time.multirate": "false"}
        summary = ours(DIMERS, scratch, {**SLOPE, **substeps, **changes}, cores)
        return 1e9 * seconds_a_step(summary) / (50 * spheres * float(summary["particles"]))

    def each() -> dict[str, float]:
        return {
            "resolved, s": per_update({}),
            "clear, s": per_update({"particles": "[]", "fluid.body_force": [0, 0, 1]}),
            "in a dimer, ns": per_sphere(2, {}),
            "alone, ns": per_sphere(1, {"particles.0.shape": "sphere"}),
            "with heat, s": seconds_a_step(ours(BOX, scratch, {**SUSPENSION, **HEAT}, cores)),
            "without, s": seconds_a_step(ours(BOX, scratch, SUSPENSION, cores)),
        }

    ratios = [
        Ratio("Resolved cells' rate over clear ones'", ["clear, s"], "resolved, s", low=0.5),
        Ratio("A sphere in a dimer over one alone", ["in a dimer, ns"], "alone, ns", high=1.3),
        Ratio("A suspension with heat over without", ["with heat, s"], "without, s", high=1.3),
    ]
    return Race([each], ratios)
