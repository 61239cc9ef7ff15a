"""Runs four ranks on four hosts, over TCP with a delay on the links. The hosts are network
namespaces within one of this script's own, which scripts/test-network provides."""

import argparse
import os
import signal
import subprocess
import time
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from .kills import CASE
from .launch import CROWDED, ROOT, Run, build_library, fail
from .messages import read_trace

HOSTS = [f"10.77.0.{number}" for number in range(1, 5)]
STEPS = 20
# Each message passes the sender's link and the receiver's.
DELAYS_MS = (1, 4)
AGENT = """#!/bin/sh
host=$1
shift
exec ip netns exec "$host" unshare --uts sh -c "hostname node${host##*.}; $*"
"""
ENVIRONMENT = CROWDED | {
    "OMPI_MCA_btl": "self,tcp",
    "OMPI_MCA_btl_tcp_if_include": "10.77.0.0/24",
    "OMPI_MCA_oob_tcp_if_include": "10.77.0.0/24",
    "OMPI_MCA_plm_rsh_no_tree_spawn": "1",
}


def make_hosts(scratch: Path) -> None:
    subprocess.run(["vde_switch", "--daemon", "--sock", scratch / "switch"], check=True)
    for host in HOSTS:
        subprocess.run(["ip", "netns", "add", host], check=True)
        for command in (
            "tuntap add wire mode tap",
            f"address add {host}/24 dev wire",
            "link set wire up",
            "link set lo up",
        ):
            subprocess.run(["ip", "-n", host, *command.split()], check=True)
        socket = ["vde_switch", "--daemon", "--tap", "wire", "--sock", f"{scratch}/{host}"]
        subprocess.run(["ip", "netns", "exec", host, *socket], check=True)
    (scratch / "agent").write_text(AGENT)
    (scratch / "agent").chmod(0o755)
    launcher = f"mpirun --mca plm_rsh_agent {scratch}/agent --host {','.join(HOSTS)}"
    os.environ["MPIRUN"] = f"{scratch}/agent {HOSTS[0]} exec {launcher}"


def connect(scratch: Path, delay: int) -> list[subprocess.Popen[bytes]]:
    ends = [f"{scratch}/{host}:{scratch}/switch" for host in HOSTS]
    wires = [
        subprocess.Popen(
            ["wirefilter", "-d", str(delay), "-v", end],
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        for end in ends
    ]
    time.sleep(1)
    return wires


def disconnect(wires: list[subprocess.Popen[bytes]]) -> None:
    for wire in wires:
        wire.terminate()
        wire.wait()


def kill_a_rank(run: Run) -> float:
    """Returns the seconds from the kill to the job's end."""
    with run.start() as job:
        while not (run.directory / "checkpoint.h5").exists():
            if job.poll() is not None:
                fail(f"the job ended before its first checkpoint:\n{run.log.read_text()}")
            time.sleep(0.01)
        members = subprocess.check_output(["ip", "netns", "pids", HOSTS[2]]).split()
        for process in map(int, members):
            if Path(f"/proc/{process}/exe").resolve() == Path(os.environ["DPS_MPI"]).resolve():
                os.kill(process, signal.SIGKILL)
        killed = time.monotonic()
        if job.wait(60) == 0:
            fail("the job ended without an error")
    return time.monotonic() - killed


def main() -> None:
    argparse.ArgumentParser(prog="scripts/test-network", description=__doc__).parse_args()
    with TemporaryDirectory() as name:
        scratch = Path(name)
        library = scratch / "interposer.so"
        build_library(library, ROOT / "tests/messages/interposer.c")
        settings = {
            "time.steps": 2 * STEPS,
            "output.series_interval": STEPS * 2e-4,
            "output.snapshot_interval": 0,
            "output.track": "auto",
        }
        unbroken = Run(CASE, scratch / "one", settings=settings, environment=CROWDED).finish()[
            "state_hash"
        ]
        make_hosts(scratch)
        prefix = ["env", f"LD_PRELOAD={library}", f"TRACE_DIRECTORY={scratch}"]
        spread = Run(
            CASE, scratch / "four", 4, settings=settings, environment=ENVIRONMENT, prefix=prefix
        )
        seconds = []
        for delay in DELAYS_MS:
            wires = connect(scratch, delay)
            summary = spread.finish(300)
            if summary["state_hash"] != unbroken:
                fail(f"the hash differs from that of one rank, with {delay} ms on each link")
            seconds.append(summary["seconds"]["loop"] / summary["steps"])
            disconnect(wires)
        rounds = fmean(
            read_trace(scratch / f"{rank}.trace", STEPS).rounds_a_step for rank in range(4)
        )
        measured, projected = seconds[1] - seconds[0], rounds * 2e-3 * (DELAYS_MS[1] - DELAYS_MS[0])
        print(
            f"The hashes agree. The longer delay costs {measured:.3g} s a step, "
            f"and {rounds:.1f} rounds project {projected:.3g} s."
        )

        wires = connect(scratch, DELAYS_MS[0])
        often = {**settings, "output.checkpoint_minutes": 1e-9}
        broken = replace(spread, directory=scratch / "killed", settings=often, prefix=())
        print(f"The job ends {kill_a_rank(broken):.1f} s after one rank is killed.")
        if replace(broken, settings=settings, resume=True).finish(300)["state_hash"] != unbroken:
            fail("the resumed run has another hash")
        disconnect(wires)
        print("It resumes to the unbroken hash.")
        if abs(measured / projected - 1) > 1 / 3:
            fail("the projection is off by over a third")


if __name__ == "__main__":
    main()
