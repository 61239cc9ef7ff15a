"""Closed triangle meshes, written as binary STL files for the studies."""

import hashlib

import numpy as np

from validation import Array
from validation.lab import OUTPUT


def _sheet(points: Array) -> Array:
    """Two triangles for each cell of a grid of points. Those that collapse at a pole stay in."""
    a, b, c, d = points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]
    halves = [np.stack(corners, axis=2) for corners in ((a, b, c), (a, c, d))]
    return np.concatenate(halves).reshape(-1, 3, 3)


def revolved(radii: Array, heights: Array, facets: int) -> Array:
    """A body of revolution about z. The outline begins and ends on the axis."""
    angles = 2 * np.pi * (np.arange(facets + 1) % facets) / facets
    x, y = np.outer(np.cos(angles), radii), np.outer(np.sin(angles), radii)
    return _sheet(np.stack([x, y, np.broadcast_to(heights, x.shape)], axis=-1))


def cylinder(radius: float, bottom: float, top: float, facets: int) -> Array:
    return revolved(radius * np.array([0, 1, 1, 0]), np.repeat([bottom, top], 2), facets)


def sphere(radius: float, bands: int) -> Array:
    """About 4·bands² triangles, in bands of latitude. Those near the poles are slivers."""
    latitudes = np.linspace(0, np.pi, bands + 1)
    radii = radius * np.sin(latitudes)
    radii[-1] = 0
    return revolved(radii, -radius * np.cos(latitudes), 2 * bands)


def box(low: list[float], high: list[float], cells: list[int]) -> Array:
    lines = [np.linspace(a, b, count + 1) for a, b, count in zip(low, high, cells, strict=True)]
    faces = []
    for axis in range(3):
        for end in (lines[axis][:1], lines[axis][-1:]):
            grid = np.meshgrid(*lines[:axis], end, *lines[axis + 1 :], indexing="ij")
            faces.append(_sheet(np.stack(grid, axis=-1).squeeze(axis)))
    return np.concatenate(faces)


def even_sphere(radius: float, cells: int) -> Array:
    """A cube blown up into a sphere: 12·cells² triangles of about one size and shape."""
    cube = box([-1.0] * 3, [1.0] * 3, [cells] * 3)
    return np.asarray(radius * cube / np.linalg.norm(cube, axis=-1, keepdims=True))


def solid(triangles: Array, **keys: object) -> dict[str, object]:
    """A `[[solids]]` table. The file is named after its content, so a new shape is a new run."""
    records = np.zeros(len(triangles), [("normal", "<f4", 3), ("at", "<f4", (3, 3)), ("_", "<u2")])
    records["at"] = triangles
    content = bytes(80) + len(triangles).to_bytes(4, "little") + records.tobytes()
    path = OUTPUT / "shapes" / f"{hashlib.sha256(content).hexdigest()[:12]}.stl"
    path.parent.mkdir(parents=True, exist_ok=True)
    if not path.exists() or path.stat().st_size != len(content):
        path.write_bytes(content)
    return {"shape": "stl", "file": str(path), **keys}
