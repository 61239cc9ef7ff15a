"""One sphere that falls on a wall, beside the same box without it."""

from pathlib import Path

from cluster.launch import ROOT

from .race import Race, Ratio, ours

CASE = ROOT / "configs/sphere-wall.toml"


def race(scratch: Path, cores: int) -> Race:
    def both() -> dict[str, float]:
        cases = {"with, s": {}, "without, s": {"particles": "[]", "output.track": "[]"}}
        return {
            name: ours(CASE, scratch, {"time.multirate": "true", **changes}, cores)["seconds"][
                "loop"
            ]
            for name, changes in cases.items()
        }

    return Race([both], [Ratio("With over without", ["with, s"], "without, s", high=1.5)])
