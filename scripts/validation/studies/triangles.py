"""Particles on triangles"""

import numpy as np

from validation import Array, Findings, Kind, Lab, Result, Row, Run, new_figure

from . import _shapes

ORDER = 72
KIND = Kind.SELF

CORNERS = 0.013 + 0.012 * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
FACES = np.array([np.delete(CORNERS, corner, axis=0) for corner in range(4)])

METHOD = """
A sphere of 2 mm skids and rolls over a slab whose top is cut into 80,000 triangles, and over a
plain box. Then 300 smooth, elastic spheres of 1 mm fly at 20 m/s inside an STL tetrahedron, which
has sharper edges and corners than a box. A sphere that got through would stay outside.
"""


def _speed(result: Result) -> Array:
    return np.sqrt(sum(result.tracks[name] ** 2 for name in ("vx", "vy", "vz")))


def _clearance(centres: Array) -> Array:
    """The distance of each centre from the nearest face, negative outside the tetrahedron."""
    inward = (CORNERS - 0.013) / np.linalg.norm(CORNERS[0] - 0.013)
    return np.asarray(np.min(centres @ inward.T - np.sum(FACES[:, 0] * inward, axis=1), axis=1))


def study(lab: Lab) -> Findings:
    slab = _shapes.box([0.001] * 3, [0.039, 0.039, 2**-8], [200, 200, 1])
    gas = {
        "solids.0": _shapes.solid(FACES, fluid_inside=True),
        "domain.gravity": [0.0, 0.0, 0.0],
        "particles.0": {"density": 2500.0, "diameter": 0.001, "count": 300},
        "particles.0.velocity": [16.0, 9.6, 7.2],
        "contact": {"restitution": 1.0, "friction": 0.0},
        "time.end": 0.03,
    }
    results = lab.run(
        {
            "box": Run("validation/slab.toml"),
            "triangles": Run("validation/slab.toml", {"solids.0": _shapes.solid(slab)}),
            "vessel": Run("validation/bowl.toml", gas),
        }
    )
    flat, meshed, vessel = results.values()
    difference = np.abs(_speed(meshed) / _speed(flat) - 1).max()
    clearance = _clearance(vessel.final("particles/position"))
    energy = vessel.series["kinetic_energy"]
    rows = [
        Row.absolute("Greatest relative difference in speed", difference, 0, 1e-6),
        Row.absolute("Spheres inside the vessel at the end", (clearance > 0).sum(), 300, 0).against(
            Kind.EXACT
        ),
        Row.between("Deepest overlap, in diameters", vessel.series["max_overlap"].max(), high=0.5),
        Row.reported("Kinetic energy at the end over the start", energy[-1] / energy[0], 1).against(
            Kind.EXACT
        ),
    ]

    figure, (rolling, inside) = new_figure(2)
    rolling.plot(flat.tracks["time"], _speed(flat), "k", label="box")
    rolling.plot(meshed.tracks["time"], _speed(meshed), "C1--", label="triangles")
    rolling.set(xlabel="time, s", ylabel="speed, m/s")
    inside.hist(clearance / 0.001, bins=np.arange(-0.5, 6.1, 0.25).tolist())
    inside.set(xlabel="from the centre to the nearest wall, in diameters", ylabel="spheres")
    return Findings(METHOD, "1 and 300 particles", rows, figure)
