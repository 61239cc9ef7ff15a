"""Holds that a case ends with the same hash on one rank and on many, all on this machine."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from .launch import CROWDED, ROOT, Run, fail, giving_way, positive


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/test-many-ranks", description=__doc__)
    add = parser.add_argument
    add("--ranks", type=positive, default=512, help="default: 512")
    add("--case", type=Path, default=ROOT / "configs/riverbed.toml", help="default: the riverbed")
    add("--steps", type=positive, default=3, help="default: 3")
    options = parser.parse_args()
    if options.ranks == 1:
        parser.error("--ranks must be at least 2")

    hashes = set()
    with TemporaryDirectory() as scratch:
        for ranks in (1, options.ranks):
            summary = Run(
                options.case,
                Path(scratch, str(ranks)),
                ranks,
                settings={"time.steps": options.steps},
                environment=CROWDED,
                prefix=giving_way(ranks),
            ).finish()
            print(f"ranks {ranks}, blocks {summary['blocks']}: {summary['state_hash']}", flush=True)
            hashes.add(summary["state_hash"])
    if len(hashes) > 1:
        fail("the hashes differ")
    print("The hashes agree.")


if __name__ == "__main__":
    main()
