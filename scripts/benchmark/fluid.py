"""The fluid alone and out of cache, beside lbmpy and a loop that only moves memory."""

import math
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import lbmpy
import numpy as np
import pystencils
from pystencils.backends.simd_instruction_sets import get_supported_instruction_sets

from .race import BENCHES, Race, Ratio, ours, seconds_a_step

CELLS, STEPS = (160, 150, 150), 20
# 19 populations, each read and written once.
BYTES_A_CELL = 2 * 19 * 8
OURS, BOUND = "ours, ns a cell", "memory's bound, ns a cell"
# The streaming pattern, whether the inner loop is split, and whether stores bypass the cache.
VARIANTS = (("pull", True, True), ("pull", True, False), ("aa", False, False))


def lbmpy_runner(variant: tuple[str, bool, bool], cores: int) -> Callable[[], float]:
    """Times the bare kernel, without any exchange of ghost layers."""
    pattern, split, streaming = variant
    isa = {"avx2": "avx"}.get(os.environ.get("DPS_SIMD", ""), get_supported_instruction_sets()[-1])
    data = pystencils.create_data_handling(CELLS)
    fields = {}
    for name in ("src",) if pattern == "aa" else ("src", "dst"):
        fields[name] = data.add_array(name, values_per_cell=19, layout="fzyx", alignment=64)
        data.fill(name, 1e-4, ghost_layers=True)
    vectors = {
        "instruction_set": isa,
        "assume_aligned": pattern == "pull",
        "assume_inner_stride_one": True,
        "assume_sufficient_line_padding": pattern == "pull",
        "nontemporal": streaming,
    }
    kernels = [
        lbmpy.create_lb_function(
            lbm_config=lbmpy.LBMConfig(
                stencil=lbmpy.LBStencil(lbmpy.Stencil.D3Q19),
                relaxation_rate=1.9,
                subgrid_scale_model=(lbmpy.SubgridScaleModel.SMAGORINSKY, 0.1),
                force=(1e-7, 0, 0),
                force_model=lbmpy.ForceModel.GUO,
                streaming_pattern=pattern,
                timestep=timestep,
            ),
            lbm_optimisation=lbmpy.LBMOptimisation(
                split=split,
                cse_global=True,
                symbolic_field=fields["src"],
                symbolic_temporary_field=fields.get("dst"),
            ),
            config=pystencils.CreateKernelConfig(
                cpu_openmp=cores > 1 and cores, cpu_vectorize_info=vectors, ghost_layers=1
            ),
        )
        for timestep in lbmpy.advanced_streaming.get_timesteps(pattern)
    ]

    def run() -> float:
        start = time.perf_counter()
        for step in range(STEPS):
            data.run_kernel(kernels[step % len(kernels)])
            if "dst" in fields:
                data.swap("src", "dst")
        seconds = time.perf_counter() - start
        if not np.isfinite(data.cpu_arrays["src"][1:-1, 1:-1, 1:-1, 0]).all():
            raise ArithmeticError(f"lbmpy's {variant} has diverged")
        return seconds / STEPS

    return run


def race(scratch: Path, cores: int) -> Race:
    per_cell, loop = 1e9 / math.prod(CELLS), scratch / "bandwidth"
    flags = ["-O3", "-march=native", "-fopenmp", "-o", str(loop)]
    subprocess.run(["cc", *flags, BENCHES / "bandwidth.c"], check=True)
    theirs = {
        f"lbmpy, {v[0]}{', split' * v[1]}{', streaming' * v[2]}, ns a cell": lbmpy_runner(v, cores)
        for v in VARIANTS
    }

    def dps_mpi() -> dict[str, float]:
        settings = {"domain.size": [count / 1000 for count in CELLS], "time.steps": 2 * STEPS}
        summary = ours(BENCHES / "clear-fluid.toml", scratch, settings, cores)
        return {OURS: per_cell * seconds_a_step(summary)}

    def peers() -> dict[str, float]:
        rate = float(subprocess.check_output([loop, str(cores)]))
        times = {name: per_cell * run() for name, run in theirs.items()}
        return {**times, BOUND: 1e9 * BYTES_A_CELL / rate}

    ratios = [
        Ratio("lbmpy's best kernel", list(theirs), OURS, low=1.3),
        Ratio("Share of the memory's bandwidth", [BOUND], OURS, low=0.6),
    ]
    return Race([dps_mpi, peers], ratios)
