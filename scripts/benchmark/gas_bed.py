"""A bubbling gas bed, beside LAMMPS doing only its dry particles, and beside DPMFoam."""

import gzip
import os
import re
import shutil
import subprocess
from pathlib import Path

from cluster.launch import fail

from .developed import Developed
from .race import BENCHES, Race, Ratio, ours

CASE = BENCHES / "gas-bed.toml"
OURS, LAMMPS, OUR_START, FOAM = (
    f"{who}, s a simulated s"
    for who in ("ours", "LAMMPS", "ours from the start", "DPMFoam from the start")
)
# Where Debian's packages put OpenFOAM's own version of this bed, and its settings.
TUTORIAL = Path("/usr/share/doc/openfoam-examples/examples/lagrangian/DPMFoam/Goldschmidt")
FOAM_ENVIRONMENT = {"WM_PROJECT_DIR": "/usr/share/openfoam"}
FOAM_STEP, FOAM_STEPS = 2e-5, 20


def dpmfoam(folder: Path, cores: int) -> float:
    """Its time after the first step, which also reads the case."""

    def call(*words: str) -> str:
        environment = FOAM_ENVIRONMENT | dict(os.environ)
        done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, text=True)
        if done.returncode != 0:
            fail(f"{' '.join(words)} failed:\n{done.stdout[-1500:]}{done.stderr}")
        return done.stdout

    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(TUTORIAL, folder)
    for packed in folder.rglob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    control = folder / "system/controlDict"
    end = f"endTime {FOAM_STEP * FOAM_STEPS};"
    control.write_text(re.sub(r"^endTime .*", end, control.read_text(), flags=re.MULTILINE))
    call("blockMesh")
    solver = ["DPMFoam"]
    if cores > 1:
        header = "FoamFile { version 2.0; format ascii; class dictionary; object cuts; }"
        cuts = f"numberOfSubdomains {cores}; method simple; coeffs {{ n (1 {cores} 1); }}"
        (folder / "system/decomposeParDict").write_text(f"{header}\n{cuts}\n")
        call("decomposePar")
        solver = ["mpirun", "-n", str(cores), *solver, "-parallel"]
    times = [float(time) for time in re.findall(r"ExecutionTime = (\S+)", call(*solver))]
    return (times[-1] - times[0]) / ((len(times) - 1) * FOAM_STEP)


def race(scratch: Path, cores: int) -> Race:
    bed = Developed(CASE, scratch / "gas-bed", 0.2)

    def from_the_start() -> dict[str, float]:
        summary = ours(CASE, scratch, {"time.end": 0.01}, cores)
        return {OUR_START: summary["seconds"]["loop"] / summary["time"]}

    runners = [
        lambda: {OURS: bed.ours(cores, 0.015)},
        lambda: {LAMMPS: bed.lammps(cores, 800)},
        from_the_start,
        lambda: {FOAM: dpmfoam(scratch / "foam", cores)},
    ]
    ratios = [
        Ratio("Dry LAMMPS", [LAMMPS], OURS, low=2),
        Ratio("DPMFoam", [FOAM], OUR_START, low=80),
    ]
    return Race(runners, ratios)
