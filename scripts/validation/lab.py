"""Runs cases with the program, each at most once."""

import fcntl
import hashlib
import json
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import numpy as np

from .result import Result

ROOT = Path(__file__).resolve().parents[2]
OUTPUT = ROOT / "output" / "validation"

Key = TypeVar("Key")


class RunFailed(Exception):
    """The program refused a case or did not finish it."""


def _toml(value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}={_toml(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(_toml(entry) for entry in value) + "]"
    if isinstance(value, float):
        # Twelve digits, so that a last bit that differs between machines names the same run.
        return repr(float(f"{value:.12g}"))
    return json.dumps(value)


@dataclass(frozen=True)
class Run:
    """A case, by its path under `configs/`, and the values that `--set` gives it, in order."""

    case: str
    settings: Mapping[str, object] = field(default_factory=dict)

    @property
    def path(self) -> Path:
        return ROOT / "configs" / self.case

    def arguments(self) -> list[str]:
        settings = {"output.snapshot_interval": 0, **self.settings}
        return [
            word
            for key, value in settings.items()
            for word in ("--set", f"{key}={value if isinstance(value, str) else _toml(value)}")
        ]

    def directory(self) -> Path:
        identity = self.path.read_bytes() + "\0".join(self.arguments()).encode()
        return OUTPUT / f"{self.path.stem}-{hashlib.sha256(identity).hexdigest()[:12]}"


class Lab:
    """Runs the cases of one study. `full` asks for the published sizes."""

    def __init__(self, program: Path, full: bool, jobs: int, stale_before: float) -> None:
        self.full = full
        self.used: dict[Path, Run] = {}
        self._program, self._jobs, self._stale_before = program, jobs, stale_before
        self._build = hashlib.sha256(program.read_bytes()).hexdigest()
        self._running: dict[Path, str] = {}

    def run(self, runs: Mapping[Key, Run]) -> dict[Key, Result]:
        """The result of each run, under its key, which also labels it in the progress."""
        labels = {run.directory(): str(key) for key, run in runs.items()}
        self.used |= {run.directory(): run for run in runs.values()}
        done = [directory for directory in labels if self._is_done(directory)]
        if done:
            older = sum((directory / "done").read_text() != self._build for directory in done)
            note = f", {older} by another build (--fresh redoes them)" if older else ""
            print(f"  {len(done)} of {len(labels)} runs are already done{note}", flush=True)
        self._run_all({place: label for place, label in labels.items() if place not in done})
        return {key: Result(run.directory()) for key, run in runs.items()}

    def _is_done(self, directory: Path) -> bool:
        mark = directory / "done"
        return mark.exists() and mark.stat().st_mtime >= self._stale_before

    def _run_all(self, labels: dict[Path, str]) -> None:
        pool = ThreadPoolExecutor(self._jobs)
        waiting = {pool.submit(self._run_one, *entry): entry[1] for entry in labels.items()}
        failures = []
        clear_line = "\r\033[K" if sys.stdout.isatty() else ""
        try:
            while waiting:
                for future in wait(waiting, timeout=1, return_when=FIRST_COMPLETED).done:
                    label = waiting.pop(future)
                    try:
                        outcome = f"{future.result():.1f} s"
                    except RunFailed as failure:
                        outcome = "failed"
                        failures.append(f"{label}: {failure}")
                    count = f"{len(labels) - len(waiting)}/{len(labels)}"
                    print(f"{clear_line}  [{count}] {label}: {outcome}", flush=True)
                if clear_line and waiting:
                    print(clear_line + self._status(), end="", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
        if failures:
            raise RunFailed(f"{len(failures)} of the runs failed, first {failures[0]}")

    def _status(self) -> str:
        parts = []
        for directory, label in self._running.copy().items():
            try:
                step = int((directory / "series.csv").read_text().splitlines()[-1].split(",")[0])
            except (OSError, IndexError, ValueError):
                step = 0
            parts.append(f"{label}: step {step}")
        return ("  " + "; ".join(parts))[: shutil.get_terminal_size().columns - 1]

    def _run_one(self, directory: Path, label: str) -> float:
        run, started = self.used[directory], time.monotonic()
        command = [str(self._program), str(run.path), *run.arguments()]
        command += ["--output", str(directory), "--threads", "1"]
        directory.mkdir(parents=True, exist_ok=True)
        log = directory / "log.txt"
        with log.open("a", encoding="utf-8") as stream:
            # Another `validate` may be at the same run; wait for it and take its result.
            fcntl.flock(stream, fcntl.LOCK_EX)
            if not self._is_done(directory):
                (directory / "done").unlink(missing_ok=True)
                stream.truncate(0)
                print(shlex.join(["dps-mpi", *command[1:]]), file=stream, flush=True)
                self._running[directory] = label
                status = subprocess.call(command, stdout=stream, stderr=stream, cwd=ROOT)
                del self._running[directory]
                if status != 0 or Result(directory).summary["status"] != "finished":
                    tail = "\n".join(log.read_text(errors="replace").splitlines()[1:][-12:])
                    raise RunFailed(f"not finished (exit status {status}); {log} ends:\n{tail}")
                (directory / "done").write_text(self._build)
        return time.monotonic() - started
