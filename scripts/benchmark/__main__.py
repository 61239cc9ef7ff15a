"""Runs our benchmarks and the peers' in turn, and prints the ratios with their spread."""

import argparse
import importlib
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from cluster.launch import counts, positive, print_table

# Each race, and the cores that it runs on unless others are named.
RACES = {
    "gas-bed": [1, 2],
    "riverbed": [1, 2],
    "suspension": [1, 2],
    "chute": [1, 2],
    "fluid": [1, 2],
    "lone-sphere": [1],
    "features": [1],
    "growth": [1],
}
# These run only when they are named: one is long, and the other needs 21 GB.
LARGE_RACES = {"estimates": [1], "ten-million": [2]}


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    add = parser.add_argument
    known = RACES | LARGE_RACES
    add(
        "races",
        nargs="*",
        metavar="RACE",
        help=f"of {', '.join(known)}; the last two only if named",
    )
    add("--cores", type=counts, help="for each side (default: 1,2 against a peer)")
    add("--rounds", type=positive, default=3, help="default: 3")
    options = parser.parse_args()
    for name in set(options.races) - set(known):
        parser.error(f"no race is named '{name}'; there are: {', '.join(known)}")

    missed = False
    with TemporaryDirectory() as scratch:
        for name in options.races or RACES:
            module = importlib.import_module(f"{__package__}.{name.replace('-', '_')}")
            for cores in options.cores or known[name]:
                print(f"{module.__doc__} Cores: {cores}.", flush=True)
                measures, ratios = module.race(Path(scratch), cores).run(options.rounds)
                print_table(measures)
                print_table(ratios)
                missed |= any(ratio["result"] == "miss" for ratio in ratios)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
