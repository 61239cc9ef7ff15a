"""Draw the pictures of docs/examples.md from the reports of finished runs.

Run an example and `dps-mpi report` on its output, and then give this script that directory.
"""

import argparse
import base64
import io
import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from PIL import Image

PICTURES = Path(__file__).resolve().parent.parent / "docs" / "examples"
DATA = re.compile(r'<script type="application/json" id="data">(.*?)</script>', re.DOTALL)
COLOURS = 256  # a palette keeps a picture under 60 kB


@dataclass(frozen=True)
class View:
    """The time to draw, and the report's titles of the particles' colour and the fluid's field."""

    time: float
    colouring: str = "Speed"
    field: str | None = "Speed"


VIEWS = {
    "dam-break": View(0.32, field=None),
    "fluidized-rods": View(1.5, field="Pressure"),
    "gravel-in-sand": View(0.5),
    "hot-beads": View(2.1, "Temperature", "Temperature"),
    "settling-cloud": View(0.21),
    "sheet-flow": View(0.5),
    "slurry-pipe": View(0.39, field=None),
    "spouted-bed": View(0.4),
}


def decode(address: str) -> Image.Image:
    return Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))).convert("RGB")


def index_of(title: str, scales: list[dict[str, Any]]) -> int:
    return [scale["title"] for scale in scales].index(title)


def add_legend(figure: Figure, axes: Axes, owner: str, scale: dict[str, Any]) -> None:
    ramp = LinearSegmentedColormap.from_list("", scale["ramp"])
    colours = ScalarMappable(Normalize(scale["low"], scale["high"]), ramp)
    label = f"{owner} {scale['title'].lower()}, {scale['unit']}"
    figure.colorbar(colours, ax=axes, label=label, shrink=0.7)
    axes.set_axis_off()


def draw(film: dict[str, Any], view: View) -> tuple[Image.Image, float]:
    """The particles beside the fluid's middle plane across y, and the time that they show."""
    frame = min(film["frames"], key=lambda frame: abs(frame["time"] - view.time))
    figure = Figure(figsize=(8.0 if view.field else 5.5, 4.0), layout="compressed")
    panels = figure.subplots(1, 2 if view.field else 1, squeeze=False)[0]

    colouring = index_of(view.colouring, film["colourings"])
    panels[0].imshow(decode(frame["pictures"][colouring]))
    add_legend(figure, panels[0], "particles'", film["colourings"][colouring])
    if view.field:
        field = index_of(view.field, film["fields"])
        length, _, height = film["domain"]
        plane = frame["slices"][field][film["normals"].index(1)]
        panels[1].imshow(decode(plane), extent=(0, length, 0, height), interpolation="nearest")
        add_legend(figure, panels[1], "fluid's", film["fields"][field])

    png = io.BytesIO()
    figure.savefig(png, dpi=120, bbox_inches="tight")
    return Image.open(png).convert("RGB"), frame["time"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", type=Path, help="directories named as their examples")
    for run in parser.parse_args().runs:
        report = run / "report.html"
        if run.name not in VIEWS:
            sys.exit(f"{run.name} is none of {', '.join(VIEWS)}")
        data = DATA.search(report.read_text(encoding="utf-8")) if report.exists() else None
        if data is None:
            sys.exit(f"{run} has no report; make it with `dps-mpi report {run}`")
        picture, time = draw(json.loads(data[1])["film"], VIEWS[run.name])
        path = PICTURES / f"{run.name}.png"
        picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3).save(path, optimize=True)
        print(f"{path.name}: t = {time:.3g} s, {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
