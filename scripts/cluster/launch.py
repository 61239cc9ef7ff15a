"""Starting the program on several ranks, on a laptop or inside a SLURM job."""

import json
import os
import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).resolve().parents[2]

# Lets more ranks than cores share one machine under Open MPI. Other libraries ignore these.
CROWDED = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
}


# Open MPI would bind a rank with all its threads to one core, and separate jobs to the same one.
UNBOUND = {"OMPI_MCA_hwloc_base_binding_policy": "none"}


def build_library(library: Path, *sources: Path) -> None:
    """Compiles a library for the ranks to preload."""
    compiler = os.environ.get("MPICC", "mpicc")
    subprocess.run([compiler, "-shared", "-fPIC", "-o", library, *sources], check=True)


def giving_way(ranks: int) -> list[str]:
    """A prefix that keeps a crowd of ranks, waiting in MPI_Init, from starving the launcher."""
    return ["chrt", "--idle", "0"] if ranks > 32 else []


def fail(message: str) -> NoReturn:
    sys.exit(f"error: {message}")


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def counts(text: str) -> list[int]:
    """A list such as 1,2,4."""
    return sorted({positive(word) for word in text.split(",")})


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text())
    except (OSError, tomllib.TOMLDecodeError) as cause:
        fail(f"cannot read {path}: {cause}")


def new_directory(path: Path) -> Path:
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        fail(f"{path} is in use; move it away, or name another directory with --output")
    path.mkdir(parents=True, exist_ok=True)
    return path.resolve()


def print_table(rows: Sequence[Mapping[str, object]]) -> None:
    """Prints Markdown."""
    lines = [list(rows[0]), ["---"] * len(rows[0])]
    lines += [[f"{v:.4g}" if isinstance(v, float) else str(v) for v in r.values()] for r in rows]
    widths = [max(map(len, column)) for column in zip(*lines)]
    print()
    for line in lines:
        print("| " + " | ".join(text.rjust(width) for text, width in zip(line, widths)) + " |")
    print()


@dataclass(frozen=True)
class Run:
    case: Path
    directory: Path
    ranks: int = 1
    threads: int = 1
    settings: Mapping[str, object] = field(default_factory=dict)
    resume: bool = False
    environment: Mapping[str, str] = field(default_factory=dict)
    # Words between the launcher and the program.
    prefix: Sequence[str] = ()

    @property
    def log(self) -> Path:
        return self.directory.with_name(self.directory.name + ".log")

    def _launcher(self) -> list[str]:
        ranks = ["-n", str(self.ranks)]
        if "MPIRUN" in os.environ:
            return shlex.split(os.environ["MPIRUN"]) + ranks
        if "SLURM_JOB_ID" not in os.environ or self.environment.keys() >= CROWDED.keys():
            return ["mpirun", *ranks]
        # Whole nodes are filled in turn, so that a rank has the same company at every size.
        nodes = -(-self.ranks * self.threads // int(os.environ["SLURM_CPUS_ON_NODE"]))
        return [
            "srun",
            f"--nodes={min(nodes, self.ranks, int(os.environ['SLURM_JOB_NUM_NODES']))}",
            f"--cpus-per-task={self.threads}",
            "--exact",
            "--kill-on-bad-exit",
            *ranks,
        ]

    def start(self, own_session: bool = False) -> subprocess.Popen[bytes]:
        words = [*self._launcher(), *self.prefix, os.environ["DPS_MPI"], str(self.case)]
        words += [f"--output={self.directory}", f"--threads={self.threads}"]
        words += [f"--set={key}={value}" for key, value in self.settings.items()]
        words += ["--resume"] * self.resume
        unbound = UNBOUND if self.threads > 1 else {}
        with self.log.open("w") as log:
            print(shlex.join(words), file=log, flush=True)
            try:
                return subprocess.Popen(
                    words,
                    env={**unbound, **self.environment, **os.environ},
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    start_new_session=own_session,
                )
            except OSError as cause:
                fail(f"cannot start {words[0]}: {cause}; name a launcher in MPIRUN")

    def expect(self, status: int, seconds: float | None = None) -> str:
        """Runs, holds the exit status to `status`, and returns what the program said."""
        with self.start() as process:
            try:
                process.wait(seconds)
            except subprocess.TimeoutExpired:
                process.terminate()
                fail(f"no end after {seconds} s:\n{self.log.read_text()}")
        if process.returncode != status:
            fail(f"exit status {process.returncode}, not {status}:\n{self.log.read_text()}")
        return self.log.read_text().partition("\n")[2]

    def finish(self, seconds: float | None = None) -> dict[str, Any]:
        """Runs to the end, and returns the summary."""
        self.expect(0, seconds)
        summary: dict[str, Any] = json.loads((self.directory / "summary.json").read_text())
        if summary["status"] != "finished":
            fail(f"the run in {self.directory} is {summary['status']}")
        if summary["ranks"] != self.ranks:
            fail("the launcher is from another MPI than the program; name the right one in MPIRUN")
        return summary
