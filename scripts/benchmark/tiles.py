"""Large beds, made by laying a small periodic one side by side."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.float64]
HEADER = "x,y,z,vx,vy,vz,wx,wy,wz,diameter"


def tiled(snapshot: Path, copies: tuple[int, int], group: int = 0) -> Iterator[Rows]:
    """The rows of one group's particles under HEADER, for each tile."""
    with h5py.File(snapshot) as file:
        names = ("position", "velocity", "angular_velocity", "diameter")
        rows = np.column_stack([file["particles"][name][:] for name in names])
        rows, size = rows[file["particles/group"][:] == group], file.attrs["domain_size"]
    for place in product(*map(range, copies)):
        yield rows + np.pad(size[:2] * place, (0, rows.shape[1] - 2))


def write_table(path: Path, tiles: Iterator[Rows]) -> Path:
    with path.open("w") as file:
        print(HEADER, file=file)
        for rows in tiles:
            np.savetxt(file, rows, fmt="%.12g", delimiter=",")
    return path
