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
HOT_BEADS = ROOT / "configs/hot-beads.toml"
COLD_BEADS = {
    "fluid": "{density=1.2,viscosity=1.8e-5}",
    "boundary.z_min": '{type="inflow",velocity=[0,0,1.2],ramp=0.05}',
    "particles.0": "{density=2500,diameter=0.0012,count=1630,"
    "region={min=[0,0,0],max=[0.04,0.006,0.014]}}",
}
# 48³ cells of water without particles.
STREAM = {
    "domain.size": [0.0336] * 3,
    "particles": "[]",
    "fluid.body_force": [0, 0, 0],
    "fluid.velocity": [0.1, 0, 0],
    "time.steps": 640,
}
WARM_STREAM = {"fluid.conductivity": 0.6, "fluid.heat_capacity": 4180, "fluid.temperature": 300}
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
    def per_step(case: Path, settings: Mapping[str, object]) -> float:
        return seconds_a_step(ours(case, scratch, settings, cores))

    def per_update(changes: Mapping[str, object]) -> float:
        steps = {"time.step": 6e-5, "time.lattice_steps": 4, "time.steps": 25}
        return per_step(BOX, {**FINE, **steps, **changes}) / 4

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
            "with heat, s": per_step(BOX, {**SUSPENSION, **HEAT}),
            "without, s": per_step(BOX, SUSPENSION),
            "hot beads, s": per_step(HOT_BEADS, {"time.end": 0.2}),
            "cold beads, s": per_step(HOT_BEADS, {"time.end": 0.2, **COLD_BEADS}),
            "stream with heat, s": per_step(BOX, {**STREAM, **WARM_STREAM}),
            "stream without, s": per_step(BOX, STREAM),
        }

    ratios = [
        Ratio("Resolved cells' rate over clear ones'", ["clear, s"], "resolved, s", low=0.5),
        Ratio("A sphere in a dimer over one alone", ["in a dimer, ns"], "alone, ns", high=1.3),
        Ratio("A suspension with heat over without", ["with heat, s"], "without, s", high=1.3),
        Ratio("A gas bed with heat over without", ["hot beads, s"], "cold beads, s", high=1.3),
        Ratio(
            "A stream with heat over without",
            ["stream with heat, s"],
            "stream without, s",
            high=1.3,
        ),
    ]
    return Race([each], ratios)
