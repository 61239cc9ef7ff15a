"""Figures of one look, stored small."""

from io import BytesIO
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image


def new_figure(columns: int = 1, rows: int = 1) -> tuple[Figure, list[Axes]]:
    """A figure and its panels, row by row. Labelled curves get a legend when it is saved."""
    width = 6.0 if columns == 1 else 4.4 * columns
    figure = Figure(figsize=(width, 3.6 * rows), layout="constrained")
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(rows * columns)]
    for axes in panels:
        axes.grid(alpha=0.25)
    return figure, panels


def save(figure: Figure, path: Path) -> None:
    for axes in figure.axes:
        if axes.get_legend() is None and axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize="small")
    picture = BytesIO()
    figure.savefig(picture, format="png", dpi=100)
    path.parent.mkdir(parents=True, exist_ok=True)
    # A palette makes the file a third of the size.
    palette = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    palette.save(path, optimize=True)
