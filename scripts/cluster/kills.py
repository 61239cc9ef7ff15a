"""Holds that a run ends as an unbroken one does after kill -9, a damaged checkpoint and a full
disk. The disk is a small file system in a mount namespace, which scripts/test-kills provides."""

import argparse
import os
import random
import shutil
import signal
import subprocess
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from .launch import CROWDED, Run, fail, positive, read_toml

CASE = Path(__file__).with_name("bed.toml")
STEPS = read_toml(CASE)["time"]["steps"]
TABLES = ("series.csv", "tracks.csv", "profiles/depth.csv", "fluid.xdmf", "particles.xdmf")
CHECKPOINTS = ("checkpoint.h5", "checkpoint.previous.h5")

# Far beyond what the case takes: a run that reaches it hangs.
PATIENCE = 300.0


def members_of(session: int) -> list[int]:
    """The living processes of a session. A launcher gives each rank a process group of its own."""
    members = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, _, its_session = path.read_text().rpartition(")")[2].split()[:4]
            if int(its_session) == session and state != "Z":
                members.append(int(path.parent.name))
    return members


def descendants_of(process: int) -> list[int]:
    """MPICH's ranks leave the launcher's session."""
    children: list[int] = []
    for path in Path(f"/proc/{process}/task").glob("*/children"):
        with suppress(OSError):
            children += map(int, path.read_text().split())
    return children + [later for child in children for later in descendants_of(child)]


def kill(processes: list[int]) -> None:
    for process in processes:
        with suppress(ProcessLookupError):
            os.kill(process, signal.SIGKILL)


def kill_in_mid_run(run: Run, row: int, trigger: str | None, delay: float) -> None:
    """Kills every process `delay` after the series has `row` and the file `trigger` exists."""
    series, deadline = run.directory / "series.csv", time.monotonic() + PATIENCE

    def await_that(holds: Callable[[], bool], nap: float) -> None:
        while not holds() and launcher.poll() is None:
            if time.monotonic() > deadline:
                fail(f"the run hangs:\n{run.log.read_text()}")
            time.sleep(nap)

    with run.start(own_session=True) as launcher:
        try:
            await_that(lambda: series.exists() and series.read_text().count("\n") > row, 0.005)
            ranks = descendants_of(launcher.pid)
            if trigger:
                await_that(lambda: any(run.directory.glob(trigger)), 0.0005)
            time.sleep(delay)
            if launcher.poll():
                fail(f"the run failed by itself:\n{run.log.read_text()}")
            kill(ranks)
        finally:
            while survivors := members_of(launcher.pid):
                kill(survivors)
                time.sleep(0.01)


class Trials:
    def __init__(self, scratch: Path) -> None:
        # A killed Open MPI leaves its session directory and shared memory behind.
        places = ("OMPI_MCA_orte_tmpdir_base", "OMPI_MCA_btl_vader_backing_directory")
        environment = CROWDED | dict.fromkeys(places, str(scratch))
        self.scratch = scratch
        self.unbroken = Run(CASE, scratch / "unbroken", environment=environment)
        self.hash = self.unbroken.finish(PATIENCE)["state_hash"]

    def run(self, name: str, ranks: int, settings: dict[str, object]) -> Run:
        return replace(self.unbroken, directory=self.scratch / name, ranks=ranks, settings=settings)

    def expect_unbroken_end(self, run: Run) -> None:
        if run.finish(PATIENCE)["state_hash"] != self.hash:
            fail(f"another hash than the unbroken run's:\n{run.log.read_text()}")
        for name in TABLES:
            if (run.directory / name).read_text() != (self.unbroken.directory / name).read_text():
                fail(f"{name} differs from the unbroken run's:\n{run.log.read_text()}")

    def kills(self, wanted: int, chance: random.Random) -> None:
        rows = (self.unbroken.directory / "series.csv").read_text().count("\n") - 1
        triggers = ["checkpoint.h5.partial", None, "checkpoint.h5.partial", "snapshots/*.partial"]
        hits: Counter[str] = Counter()
        for attempt in range(3 * wanted):
            run = self.run(f"killed-{attempt}", 2, {"output.checkpoint_minutes": 0.0005})
            trigger = triggers[attempt % len(triggers)]
            delay = chance.uniform(0, 0.002 if trigger else 0.02)
            kill_in_mid_run(run, chance.randrange(3, rows - 2), trigger, delay)
            has_checkpoint = any((run.directory / name).exists() for name in CHECKPOINTS)
            if (run.directory / "summary.json").exists() or not has_checkpoint:
                continue
            partial = next(run.directory.rglob("*.partial"), None)
            moment = f"writing {partial.relative_to(run.directory)}" if partial else "no write"
            ranks = 1 + attempt % 3
            self.expect_unbroken_end(replace(run, ranks=ranks, resume=True, settings={}))
            hits[moment] += 1
            print(f"ok: kill {hits.total()} during {moment}; resumed on {ranks}", flush=True)
            if hits.total() == wanted:
                break
        if hits.total() < wanted or not hits["writing checkpoint.h5.partial"]:
            fail(f"too few kills came in mid-run or during a checkpoint: {dict(hits)}")

    def two_checkpoints(self, name: str) -> Run:
        """Runs half of the case, and returns the run that goes on from there."""
        self.run(name, 1, {"time.steps": STEPS // 4}).finish(PATIENCE)
        replace(self.run(name, 1, {"time.steps": STEPS // 2}), resume=True).finish(PATIENCE)
        return replace(self.run(name, 2, {}), resume=True)

    def damage(self, chance: random.Random) -> None:
        def flip_a_bit(content: bytes) -> bytes:
            flipped = bytearray(content)
            flipped[chance.randrange(len(content))] ^= 1 << chance.randrange(8)
            return bytes(flipped)

        whole = self.two_checkpoints("whole")

        def damaged(name: str, files: tuple[str, ...], harm: Callable[[bytes], bytes]) -> Run:
            run = replace(whole, directory=shutil.copytree(whole.directory, self.scratch / name))
            for path in (run.directory / file for file in files):
                path.write_bytes(harm(path.read_bytes()))
            return run

        harms: dict[str, Callable[[bytes], bytes]] = {
            "flipped": flip_a_bit,
            "halved": lambda content: content[: len(content) // 2],
        }
        for name, harm in harms.items():
            run = damaged(name, CHECKPOINTS[:1], harm)
            self.expect_unbroken_end(run)
            if f"going on from step {STEPS // 4}," not in run.log.read_text():
                fail(f"the damage went unnoticed:\n{run.log.read_text()}")
            print(f"ok: a {name} checkpoint gives way to the previous one", flush=True)
        print("ok: two damaged:", error_of(damaged("both", CHECKPOINTS, flip_a_bit), 2))

    def full_disk(self) -> None:
        disk = self.scratch / "disk"
        disk.mkdir()
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk], check=True)
        try:
            run = self.two_checkpoints("disk/results")
            # The log must not share the disk.
            link = self.scratch / "on-disk"
            link.symlink_to(run.directory)
            run = replace(run, directory=link)
            stored = [(link / name).read_bytes() for name in CHECKPOINTS]
            room = len(stored[0]) // 2
            # The first write to fail is a checkpoint, a snapshot, and whatever comes first.
            for free, settings in [(room, {"output.snapshot_interval": 0}), (room, {}), (0, {})]:
                (disk / "ballast").write_bytes(bytes(shutil.disk_usage(disk).free - free))
                message = error_of(replace(run, settings=settings), 1)
                if "No space left" not in message or str(link) not in message:
                    fail(f"the message names no file or no cause: {message}")
                if stored != [(link / name).read_bytes() for name in CHECKPOINTS]:
                    fail(f"a checkpoint has changed after: {message}")
                (disk / "ballast").unlink()
                print(f"ok: {free} bytes free: {message}", flush=True)
            self.expect_unbroken_end(run)
            print("ok: resumed once there was room")
        finally:
            subprocess.run(["umount", "--lazy", disk], check=True)


def error_of(run: Run, status: int) -> str:
    said = run.expect(status, PATIENCE)
    errors = [line for line in said.splitlines() if line.startswith("error: ")]
    if len(errors) != 1:
        fail(f"not exactly one error message:\n{said}")
    return errors[0].removeprefix("error: ")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/test-kills", description=__doc__)
    parser.add_argument("--kills", type=positive, default=20, help="default: 20")
    parser.add_argument("--seed", type=int, default=1, help="of the moments and the damage")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        trials, chance = Trials(Path(scratch)), random.Random(options.seed)
        trials.damage(chance)
        trials.full_disk()
        trials.kills(options.kills, chance)
    print("Every run ended with the hash and the tables of the unbroken one.")


if __name__ == "__main__":
    main()
